from .tabular.problem import Problem

__all__ = ["Problem"]
