"""Numbers as people type them, with a decimal point or a decimal comma."""

import re

from caution.errors import InputError

DECIMALS = {"point": ".", "comma": ","}

# After a multiplication sign, 10-5 is a power whose raised type was lost. 105 stays unread.
_TIMES_TEN = (
    r" ?[×xX*·⋅∙•] ?10(?: ?(?:\^|\*\*) ?[({]?[-+–]? ?\d{1,3}[)}]?|[-+–]\d{1,3}(?![\d.,]\d)"
    r"|[⁻⁺-]?[⁰¹²³⁴-⁹]{1,3})"
)
NUMBER = rf"[+-]?(?:\d[\d.,' ]*\d\.?|\d\.?|[.,]\d+)(?:[eE][+-]?\d{{1,3}}|{_TIMES_TEN})?"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺–", "0123456789-+-", "^*(){} ")
_DIGITS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?"),
}
_PARTS = re.compile(rf"([+-]?)([\d.,' ]{{1,40}}?)(?:[eE]([+-]?\d{{1,3}})|({_TIMES_TEN}))?")
_LOOKALIKES = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_LOOKALIKES |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # East Asian forms


def plain_signs(text: str) -> str:
    """Return text with typographic minus signs, spaces and apostrophes made plain."""
    return text.translate(_LOOKALIKES).strip()


def read_number(text: str, decimal: str) -> float | None:
    """Return the number that text spells with the given decimal mark, if it spells one.

    >>> read_number("1.234,5", ","), read_number("1.234,5", ".")
    (1234.5, None)
    >>> read_number("1.8 × 10-5", "."), read_number("1,8·10⁻⁵", ",")
    (1.8e-05, 1.8e-05)
    """
    parts = _PARTS.fullmatch(plain_signs(text))
    if not parts or not _DIGITS[decimal].fullmatch(parts[2]) or not parts[2].strip(decimal):
        return None
    digits = re.sub(rf"[^\d{decimal}]", "", parts[2]).replace(",", ".")
    power = parts[4].partition("10")[2].translate(_RAISED) if parts[4] else parts[3]
    return float(f"{parts[1]}{digits}e{power or 0}")


def parse_number(text: str) -> float:
    """Return a number that stands alone. A point is decimal; a comma may be, if that is clear.

    >>> parse_number("1,5"), parse_number("160 000"), parse_number("1,250,000")
    (1.5, 160000.0, 1250000.0)
    """
    with_point, with_comma = read_number(text, "."), read_number(text, ",")
    if with_point is not None and with_comma not in (None, with_point) and "," in text:
        raise InputError(
            f"{text} is ambiguous: the comma may mark thousands or decimals. "
            f"Write {with_point:.10g} or {with_comma:.10g}",
            "ambiguous-number",
        )
    number = with_point if with_point is not None else with_comma
    if number is None:
        raise InputError(f"{text} is not a number", "not-a-number")
    return number
