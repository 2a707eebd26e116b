"""The one place where a heading, or a key, is cut into a name and a unit.

Text alone does not always show where the unit starts, so a heading has several readings. A
reader takes the first one whose unit it can use.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cyclonelab.io.numbers import plain_signs

_LONGEST = 200  # characters that are read of a title
_STATED = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]]|(?:,| /| in) (.+)|(%))")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_AERODYNAMIC = re.compile(
    r"(?i)(?<![a-z])(a[eé]ro(d[yi]n[^\W_]*)?|aed|ae)(?![a-z])\.?|(?<=[µμu]m)(?-i:A)(?![a-z])"
)
_AERODYNAMIC_SYMBOL = re.compile(r"(?i)(?<![a-z])(mmad|d[ _]?(ae?|pa)|d[ _]?50[ _,]?a)(?![a-z])")
_DRY_OR_WET = re.compile(
    r"(?i)([^(\[]*?),? ?\b(dry|wet)\b(?: basis)?(.*[(\[].*(?:m[3³]|cf|%).*)([)\]])"
)
# Units as they are written where a name may hold no signs.
_WITHOUT_SIGNS = {
    f"{n}m3{per}": f"{n.upper()}m3/{per}" for n in ("", "n") for per in ("h", "s", "min")
}
_WITHOUT_SIGNS |= {"kgm3": "kg/m3", "gm3": "g/m3", "ms": "m/s", "percent": "%", "pct": "%"}


class Heading(NamedTuple):
    """One reading of a title. The `unit` is as typed, and may be no unit at all.

    The `basis` is "aerodynamic", "dry" or "wet" where the title says so. The last two also stay
    in the unit, as in "Nm3/h dry", since they bear on its conversion.
    """

    name: str
    unit: str = ""
    basis: str = ""


def read_heading(title: str) -> Heading:
    """Return the usual reading, whose unit is set off by brackets, a comma, a slash or "in".

    >>> [read_heading(title)[:2] for title in ("Size [µm]", "flow, cfm", "a/D (-)", "flow_cfm")]
    [('Size', 'µm'), ('flow', 'cfm'), ('a/D', ''), ('flow_cfm', '')]
    """
    parts = _STATED.fullmatch(plain_signs(title[:_LONGEST]))
    if not parts:
        return Heading(title.strip(), "", _basis(title))
    return Heading(parts[1], (parts[2] or parts[3] or parts[4] or "").strip(" -–"), _basis(title))


def readings(title: str, anywhere: bool = False) -> Iterator[Heading]:
    """Yield the usual reading, and then one for each bracket and each ending, longest first.

    With `anywhere`, the name and then each single word may be the unit too, as in "CFM rated".

    >>> [each[:2] for each in readings("flow_m3_h")]
    [('flow_m3_h', ''), ('flow', 'm3/h'), ('flow', 'm3 h'), ('flow_m3', 'h')]
    >>> next(readings("dry flow (Nm3/h)"))
    Heading(name='flow', unit='Nm3/h dry', basis='dry')
    >>> next(readings("d50 (µm, aerodynamic)"))
    Heading(name='d50', unit='µm', basis='aerodynamic')
    """
    basis, text = _basis(title), _without_basis(plain_signs(title[:_LONGEST]))
    # Before a unit, "in" means the inlet: "Dust in (g/m3)".
    text = re.sub(r"(?i) in(?=\s*[(\[,])", " inlet", text)
    usual = read_heading(text)
    cuts = [usual[:2], *_bracketed(text), *_endings(text)]
    if anywhere:
        cuts += [(usual.unit, usual.name), *_single_words(text)]
    return (Heading(name, unit, basis) for name, unit in dict.fromkeys(cuts))


def is_aerodynamic(title: str) -> bool:
    """Return whether a title says, by a word or a symbol, that a size is aerodynamic.

    >>> [is_aerodynamic(title) for title in ("MMAD", "size, dae (µm)", "d50 (µmA)", "MMD")]
    [True, True, True, False]
    """
    return any(form.search(title[:_LONGEST]) for form in (_AERODYNAMIC, _AERODYNAMIC_SYMBOL))


def _basis(title: str) -> str:
    if is_aerodynamic(title):
        return "aerodynamic"
    said = re.search(r"(?i)(?<![a-z])(dry|wet)(?![a-z])", title[:_LONGEST])
    return said[1].lower() if said else ""


def _without_basis(text: str) -> str:
    """Return a title without the word "aerodynamic", and with "dry" or "wet" in its unit."""
    if _AERODYNAMIC.search(text):
        text = re.sub(r"[ ,;_]*\0(?= *([()\[\],;_]|$))|\0[ ,;_]*", "", _AERODYNAMIC.sub("\0", text))
        text = re.sub(r" ?(\(\)|\[\])", "", text)
    based = _DRY_OR_WET.fullmatch(text)
    is_in_name = based and not re.search(r"[(\[]", based[1])
    return based.expand(r"\1\3 \2\4").strip() if based and is_in_name else text


def _bracketed(text: str) -> Iterator[tuple[str, str]]:
    for found in _BRACKETS.finditer(text):
        yield f"{text[: found.start()].strip()}{text[found.end() :]}".strip(), found[1].strip()


def _endings(text: str) -> Iterator[tuple[str, str]]:
    """Between the words of a unit, `_` may stand for a slash or for a space."""
    for cut in re.finditer(r"[ _/(\[]", text):
        name, ending = text[: cut.start()], text[cut.end() :].strip(" ()[]")
        if re.search(r"[^\W\d]|%", ending):
            slashed = re.sub(r"_(per_)?", "/", ending)
            yield name, _WITHOUT_SIGNS.get(slashed.lower(), slashed)
            yield name, ending.replace("_", " ")


def _single_words(text: str) -> Iterator[tuple[str, str]]:
    for word in re.finditer(r"[^\s\d_,;:()\[\]][^\s_,;:()\[\]]*", text):
        yield f"{text[: word.start()]}{text[word.end() :]}".strip(" _"), word[0]
