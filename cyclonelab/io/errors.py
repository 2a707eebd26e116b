"""Errors and their wording. Bad input raises ValueError; an impossible request, InfeasibleError."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InfeasibleError(Exception):
    """The input is valid, but no design meets it."""


def quoted(value: object) -> str:
    """Return a user's value for a message, cut short if it is long."""
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def unknown(what: str, name: object, known: Collection[str]) -> ValueError:
    """Return the error for a name that is not among the known ones.

    >>> print(unknown("family", "laple", ["lapple", "swift-he"]))
    unknown family "laple". Did you mean "lapple"? Choose from: lapple, swift-he
    """
    by_lower_case = {option.lower(): option for option in known}
    close = get_close_matches(str(name)[:100].lower(), by_lower_case, n=1, cutoff=0.55)
    hint = f' Did you mean "{by_lower_case[close[0]]}"?' if close else ""
    options = ", ".join(list(known)[:40]) + (", ..." if len(known) > 40 else "")
    return ValueError(f"unknown {what} {quoted(name)}.{hint} Choose from: {options}")


def loosely(text: object) -> str:
    """Return a name without its letter case and separators."""
    return " ".join(str(text).lower().replace("_", " ").replace("-", " ").split())


def choose(what: str, name: object, known: Collection[str]) -> str:
    """Return the known name that the user means, whatever the letter case and separators."""

    if isinstance(name, str) and name in known:
        return name
    matches = [option for option in known if loosely(option) == loosely(name)]
    if len(matches) != 1:
        raise unknown(what, name, known)
    return matches[0]


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put the file or key at fault in front of any error raised inside."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{subject}: {error}") from None
