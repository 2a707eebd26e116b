"""Which files have been read, so that no result is written over its own input."""

from collections.abc import Iterable
from pathlib import Path

_all: set[Path] = set()
_unclaimed: set[Path] = set()


def note(path: Path) -> None:
    _all.add(path.resolve())
    _unclaimed.add(path.resolve())


def claim() -> frozenset[Path]:
    """Return the files read since the last claim: the inputs of the result being made."""
    claimed = frozenset(_unclaimed)
    _unclaimed.difference_update(claimed)
    return claimed


def forget() -> None:
    _all.clear()
    _unclaimed.clear()


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Compare the files themselves, since links and letter case give one file many names."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def was_read(path: Path) -> bool:
    return is_among(path, tuple(_all))
