"""Finding the name that a user means, and saying so when there is none."""

import re
from collections.abc import Callable, Collection, Container, Iterable, Mapping
from difflib import SequenceMatcher, get_close_matches
from itertools import chain, count
from typing import Any
from unicodedata import normalize

from caution.errors import InputError

# An "outlet" may be either. Every layer offers both, also those below the table of settings.
OUTLETS = {"finder_diameter": "the gas outlet", "dust_outlet_diameter": "the dust outlet"}


class UnknownNameError(InputError, KeyError):
    """Bad input, and also a failed look-up, so that a program may catch it as either."""

    what: str = ""
    name: object = None
    known: Collection[str] = ()
    meanings: Mapping[str, str] = {}  # the names that may be meant, with any words on each


def quoted(value: object) -> str:
    """Return a user's value for a message, cut short if it is long."""
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def joined(words: Iterable[str], by: str = "and") -> str:
    """Return some words as a sentence lists them.

    >>> joined(["gas"]), joined(["gas", "flow", "dust"])
    ('gas', 'gas, flow and dust')
    """
    each = list(words)
    return f" {by} ".join(filter(None, [", ".join(each[:-1]), *each[-1:]]))


def nearest(name: object, known: Collection[str]) -> list[str]:
    """Return the known name that is spelt most alike, and all that are nearly as close.

    >>> nearest("inlet_hight", ["inlet_height", "inlet_width"])
    ['inlet_height']
    >>> nearest("swift", ["swift-gp", "swift-he", "lapple"])
    ['swift-he', 'swift-gp']
    """
    typed, options = loosely(str(name)[:100]), {loosely(option): option for option in known}
    if (lettered := typed.replace("0", "o")) in options:  # as in "C02"
        return [options[lettered]]
    close = get_close_matches(typed, options, n=6, cutoff=0.55)
    scores = {option: SequenceMatcher(None, option, typed).ratio() for option in close}
    best = max(scores.values(), default=0)
    if best >= 0.85:  # a slip of the pen
        return [options[option] for option in close if scores[option] >= best - 0.04]
    close = [option for option in close if scores[option] >= best - 0.08]
    longer = [option for option in options if typed and f" {typed} " in f" {option} "]
    shorter = [option for option in options if len(option) > 3 and f" {option} " in f" {typed} "]
    close = [option for option in close if option in longer] if longer else close
    return [options[option] for option in dict.fromkeys(close + longer + shorter)][:6]


def is_slip(typed: str, name: str) -> bool:
    """Return whether a word is a misspelt or shortened name, and not another thing's.

    >>> is_slip("inlet_hight", "inlet_height"), is_slip("cone_angle", "vane_angle")
    (True, False)
    """
    typed, name = loosely(typed[:100]), loosely(name)
    own, words = typed.split(), name.split()
    if (digits := re.findall(r"\d+", typed)) and digits != re.findall(r"\d+", name):
        return False  # d5 is no d50
    if len(own) == len(words):
        return all(map(_is_like, own, words))
    # Words may be left off at either end; without its middle one, a name may be another's.
    return f" {typed} " in f" {name} " or SequenceMatcher(None, typed, name).ratio() >= 0.9


def _is_like(typed: str, word: str) -> bool:
    is_close = typed[0] == word[0] and SequenceMatcher(None, typed, word).ratio() >= 0.75
    return is_close or (word.startswith(typed) and typed != "dust")  # which is no dustbin


def _may_mean(typed: object, name: str) -> bool:
    """A name of several words must agree in each, or "gas outlet" would suggest "dust outlet"."""
    own, words = loosely(str(typed)[:100]).split(), loosely(name).split()
    if len(own) < 2 or sorted(own) == sorted(words):
        return True
    is_same = SequenceMatcher(None, "".join(own), "".join(words)).ratio() >= 0.9
    # A unit or a suffix may be left off, and a unit may be another.
    shared = len(own) - (len(own) <= len(words) and len(own[-1]) <= 3)
    return is_same or (len(words) >= shared and all(map(_is_like, own[:shared], words)))


def _outlets(name: object, known: Collection[str]) -> dict[str, str]:
    parts = re.fullmatch(r"(.*?)(?:outlet|exit)_diameter(.*)", str(name)[:100])
    each = {f"{parts[1]}{own}{parts[2]}": words for own, words in OUTLETS.items()} if parts else {}
    return {own: words for own, words in each.items() if own in known}


def unknown(
    what: str, name: object, known: Collection[str], meanings: Mapping[str, str] | None = None
) -> UnknownNameError:
    """Return the error for a name that is not among the known ones.

    `meanings` replaces the nearest spellings by the names that may be meant, with words on each.

    >>> print(unknown("family", "laple", ["lapple", "swift-he"]))
    unknown family "laple". Did you mean "lapple"? Choose from: lapple, swift-he
    """
    if meanings is None:
        close = {near: "" for near in nearest(name, known) if _may_mean(name, near)}
        meanings = _outlets(name, known) or close
    each = (f'"{option}"' + (words and f" ({words})") for option, words in meanings.items())
    hint = f" Did you mean {' or '.join(each)}?" if meanings else ""
    options = ", ".join(map(str, list(known)[:40])) + (", ..." if len(known) > 40 else "")
    reason = f"unknown {what} {quoted(name)}.{hint} Choose from: {options}"
    error = UnknownNameError(reason, "unknown-name", list(meanings))
    error.what, error.name, error.known, error.meanings = what, name, list(known), meanings
    return error


def loosely(text: object) -> str:
    """Return a name without its letter case and separators."""
    return " ".join(str(text).lower().replace("_", " ").replace("-", " ").split())


def choose(what: str, name: object, known: Collection[str]) -> str:
    """Return the known name that the user means, whatever the letter case and separators."""
    if isinstance(name, str) and name in known:
        return name
    typed = {loosely(name), loosely(normalize("NFKC", str(name)))}  # full-width letters too
    matches = [option for option in known if loosely(option) in typed]
    if len(matches) != 1:
        raise unknown(what, name, known)
    return matches[0]


def kept_as(name: object, taken: Container[Any]) -> str:
    """Return the name under which a user's column is kept, when a result needs its own.

    >>> kept_as("efficiency", []), kept_as("efficiency", ["efficiency_given"])
    ('efficiency_given', 'efficiency_given_2')
    """
    names = chain([f"{name}_given"], (f"{name}_given_{number}" for number in count(2)))
    return next(new for new in names if new not in taken)


def name_of(function: Callable[..., Any]) -> str:
    """Return the function's own name, or "custom" for a lambda or any other callable."""
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if name.isidentifier() else "custom"
