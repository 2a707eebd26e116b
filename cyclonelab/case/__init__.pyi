from .search import Effort, search_for

__all__ = ["Effort", "search_for"]
