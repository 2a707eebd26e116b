from .measured.results import read_columns
from .search import Effort, search_for

__all__ = ["Effort", "read_columns", "search_for"]
