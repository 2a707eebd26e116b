"""Errors and their wording. Bad input raises ValueError; an impossible request, InfeasibleError."""

from collections.abc import Iterator
from contextlib import contextmanager

from caution import CautionWarning

__all__ = ["CautionWarning", "InfeasibleError", "about"]


class InfeasibleError(Exception):
    """Raised when a case is valid, but no design can meet its limits or targets.

    The message says what cannot be met. Invalid input raises `ValueError` instead.
    """


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the file or key at fault in front of any error raised inside."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{subject}: {error}") from None
