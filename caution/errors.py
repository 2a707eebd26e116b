"""Bad input as data, so that no code needs to read a message."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple


class Fault(NamedTuple):
    """One of the faults that an `InputError` reports."""

    code: str
    reason: str
    place: tuple[Any, ...] = ()  # the tables, list positions and key that lead to it
    offers: tuple[Any, ...] = ()  # the values, or the keys with their values, that may be meant
    heading: str = ""  # the place in words, where the reason does not give it

    def __str__(self) -> str:
        return f"{self.heading} {self.reason}".strip()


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
    faults : tuple of Fault
        Each fault, where several are reported at once, as they are for a case.
    """

    def __init__(self, reason: str, code: str = "", offers: Sequence[Any] = ()) -> None:
        super().__init__(reason)
        self.reason, self.code, self.offers = reason, code, tuple(offers)
        self.place: tuple[str, ...] = ()
        self.faults: tuple[Fault, ...] = ()

    def __str__(self) -> str:
        return ": ".join((*self.place, self.reason))


def refusal(*faults: Fault, reason: str = "") -> InputError:
    """Return one error for some faults; unless a reason is given, it has a line for each."""
    error = InputError(reason or "\n".join(map(str, faults)), faults[0].code, faults[0].offers)
    error.faults = faults
    return error


def refuse(faults: Iterable[str | ValueError | Fault]) -> None:
    """Raise one error with a line for each fault, if there are any."""
    each = (ValueError(fault) if isinstance(fault, str) else fault for fault in faults)
    if found := [
        f for item in each for f in ([item] if isinstance(item, Fault) else faults_of(item))
    ]:
        raise refusal(*found)


def faults_of(error: ValueError) -> list[Fault]:
    """Return the faults that any error reports, each headed by what the error is about."""
    if not isinstance(error, InputError):
        return [Fault("invalid", str(error))]
    subjects = "".join(f"{subject}: " for subject in error.place)
    faults = error.faults or [Fault(error.code or "invalid", error.reason, offers=error.offers)]
    return [fault._replace(heading=f"{subjects}{fault.heading}".strip()) for fault in faults]


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the file or key at fault in front of any error raised inside, and keep its code."""
    try:
        yield
    except ValueError as error:
        inner = error if isinstance(error, InputError) else InputError(str(error))
        placed = InputError(inner.reason, inner.code, inner.offers)
        placed.place, placed.faults = (subject, *inner.place), inner.faults
        placed.args = (str(placed),)  # which its repr shows
        raise placed from None
