from .cross_checks import every_fault

__all__ = ["every_fault"]
