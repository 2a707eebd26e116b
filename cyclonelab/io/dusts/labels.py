"""What the words and signs of a dust table say. Numbers decide; words only settle a doubt."""

import re
from typing import Literal, NamedTuple

from cyclonelab.io.grids import Cell, is_number
from cyclonelab.io.numbers import plain_signs

UNITS = {"um": 1e-6, "mm": 1e-3, "nm": 1e-9, "cm": 1e-2, "in": 0.0254, "m": 1.0}
_UNIT_WORDS = {
    "um": r"[µμu]m|[µμ]|mi[ck]r[oó](?:ns?|met(?:er|re)s?)|мкм|微米",
    "mm": r"mm|millimet(?:er|re)s?|мм",
    "nm": r"nm|nanomet(?:er|re)s?|нм",
    "cm": r"cm",
    "in": r"inch(?:es)?|(?<=[(\[])in(?=[)\]])",
    "m": r"(?<![^(\[_ /])m|met(?:er|re)s?",
}


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


SIZE = _words(
    r"size|diam|sieve|apert|opening|edge|^dp?\b|gr[öo]+(ß|ss)e|durchmesser|sieb|taille|tama[ñn]o"
)
MESH = _words(r"mesh|\bno\b|#")
LOWER = _words(
    r"lower|\bfrom\b|\bmin\b|sieve|apert|retain|sieb|r[üu]e?ckstand|refus|retenido|tami[sz]"
)
MIDDLE = _words(r"mid|mean|average|cent(er|re)")
UNDERSIZE = _words(
    r"(?<![a-z])(less|under(size)?|passing|finer|below|smaller|pasa)(?![a-z])|[<≤](?![a-z/]+>)|durchgang|passant"
)
OVERSIZE = _words(r"(?<![a-z])((over(size)?|greater|coarser|above|larger)(?![a-z])|[>≥])")
RETAINED = _words(r"retain|r[üu]e?ckstand|refus|retenido")
CUMULATIVE = _words(r"[ck]umul|(?<![a-z])cum(?![a-z])|summe")
SHARES = _words(r"in class|channel|interval|differential|individual|frequency|between")
AMOUNT = _words(r"mass|weight|wt|vol|share|fraction|anteil|masa")
GRAMS = _words(r"[(\[_ /](m?g|kg|grams?|gr)[)\]]?$")
BY_NUMBER = _words(r"(?<![a-z])(number|counts?|anzahl|nombre)(?![a-z])")
STATISTIC = _words(r"^[dx]\W*\d|mean|median|mode|span")
_PAN = _words(
    r"(the |bottom )?(pan|receiver|bottom|fines|(sieb)?boden|pfanne|fond[o]?|fundo|bandeja|поддон)"
)

_NUMBER = r"\d[\d.,]*(?:e[+-]?\d+)?|[.,]\d+"
_ONE = rf"({_NUMBER}) ?(?:{'|'.join(_UNIT_WORDS.values())})?"
_FORMS = {
    "range": rf">? ?{_ONE} ?(?:-|–|—|to|bis|à|a|\.\.\.?|…|~) ?<?=? ?{_ONE}",
    "sieved": rf"- ?{_ONE} ?/? ?\+ ?{_ONE}",
    "below": rf"(?:<=?|≤|-|less than|under|below|up to) ?{_ONE}",
    "above": rf"(?:>=?|≥|\+|more than|greater than|over|above) ?{_ONE}|{_ONE} ?\+",
    "one": _ONE,
}


class Label(NamedTuple):
    """A size as written: its kind, its numbers still as cells, and any unit beside them."""

    kind: Literal["one", "range", "below", "above", "pan"]
    numbers: tuple[Cell, ...] = ()
    unit: str | None = None


def unit_in(text: str) -> str | None:
    """Return the length unit that a heading or a cell names.

    >>> [unit_in(text) for text in ("Size [µm]", "size_mm", "d (m)", "Diam", "63um")]
    ['um', 'mm', 'm', None, 'um']
    """
    for unit, words in _UNIT_WORDS.items():
        if re.search(rf"(?<![a-z])(?:{words})(?![^\W_])", plain_signs(text[:300]), re.IGNORECASE):
            return unit
    return None


def size_label(cell: Cell) -> Label | None:
    """Return what a cell says as a size, if it can be one.

    >>> size_label("2 - 5 µm"), size_label("-45+38").kind, size_label("Total")
    (Label(kind='range', numbers=('2', '5'), unit='um'), 'range', None)
    """
    if not isinstance(cell, str):
        return Label("one", (cell,)) if cell >= 0 else Label("below", (-cell,))
    if len(text := plain_signs(cell).lower()) > 40:
        return None
    if _PAN.fullmatch(text):
        return Label("pan")
    for kind, form in _FORMS.items():
        if parts := re.fullmatch(form, text):
            numbers = tuple(part for part in parts.groups() if part)
            units = {unit_in(word) for word in re.findall(r"[^\W\d]+", text) if word != "m"} - {
                None
            }
            if len(units) > 1:
                return None
            return Label("range" if kind == "sieved" else kind, numbers, unit_in(text))  # type: ignore[arg-type]
    return Label("one", (cell,)) if is_number(cell) and not text.endswith("%") else None
