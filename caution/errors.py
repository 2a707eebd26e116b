"""Bad input as data, so that no code needs to read a message."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Bad input. Code tests its `code`, never its text, which may be reworded.

    Attributes
    ----------
    reason : str
        What is wrong, and what to do about it.
    code : str
        A stable name for the kind of fault, such as "not-a-number".
    place : tuple of str
        The file, table, line or key at fault, from the outermost inwards.
    offers : tuple
        The values or names that may have been meant.
    """

    def __init__(self, reason: str, code: str = "", offers: Sequence[Any] = ()) -> None:
        super().__init__(reason)
        self.reason, self.code, self.offers = reason, code, tuple(offers)
        self.place: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ": ".join((*self.place, self.reason))


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the file or key at fault in front of any error raised inside, and keep its code."""
    try:
        yield
    except ValueError as error:
        inner = error if isinstance(error, InputError) else InputError(str(error))
        placed = InputError(inner.reason, inner.code, inner.offers)
        placed.place = (subject, *inner.place)
        raise placed from None
