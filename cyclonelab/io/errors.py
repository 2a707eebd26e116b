"""Errors and their wording. Bad input raises ValueError; an impossible request, InfeasibleError."""

from caution import CautionWarning
from caution.errors import InputError, about

__all__ = ["CautionWarning", "InfeasibleError", "InputError", "about"]


class InfeasibleError(Exception):
    """Raised when a case is valid, but no design can meet its limits or targets.

    The message says what cannot be met. Invalid input raises `ValueError` instead.
    """
