"""What the words and signs of a dust table say."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from cyclonelab.io.dusts.options import UNITS
from cyclonelab.io.grids import Cell, is_number
from cyclonelab.io.headings import readings
from cyclonelab.io.numbers import plain_signs, read_number
from cyclonelab.io.tables import text_of

_UNIT_WORDS = {
    "um": r"[µμu]m|[µμ]|mu|mi[ck]r[oó](?:ns?|met(?:er|re)s?)|мкм|微米",
    "mm": r"mm|millimet(?:er|re)s?|мм",
    "nm": r"nm|nanomet(?:er|re)s?|нм",
    "cm": r"cm",
    "in": r"inch(?:es)?",
    "m": r"(?<![^(\[_ /])m|met(?:er|re)s?",
}


def words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


SIZE = words(
    r"size|diam|sieve|apert|opening|edge|^dp?\b|gr[öo]+(ß|ss)e|durchmesser|sieb|taille|tama[ñn]o"
    r"|cut.?(off|point)|\becd\b"
)
MESH = words(
    r"mesh|tyler|(sieve|screen)\W*(no\b|nr\b|num|#)|^\W*(astm|u\.?s\b|b\.?s\.?s?\b)"
    r".*(sieve|screen|no\b|standard|std|e.?11)|^(astm|bss)$"
)
SERIAL = words(r"\bno\b(?!\.? of)|#(?! ?/)")
UPPER = words(r"upper|\bmax\b|\bup to\b")
RETAINED = words(r"retain|r[üu]e?ckstand|refus|retenido")
LOWER = words(rf"lower|\bfrom\b|\bmin\b|sieve|screen|mesh|apert|sieb|tami[sz]|{RETAINED.pattern}")
MIDDLE = words(
    r"mid|mean|average|cent(er|re)|representative|mitt(el|ler|e\b)|moyen|promedio"
    r"|(?<![a-z])(avg?|ave|m[eé]di[oa])(?![a-z])"
)
UNDERSIZE = words(
    r"(?<![a-z])(less|under(size)?|passing|finer|below|smaller|pasa)(?![a-z])|[<≤](?![a-z/]+>)|durchgang|passant"
)
OVERSIZE = words(r"(?<![a-z])((over(size)?|greater|coarser|above|larger)(?![a-z])|[>≥])")
CUMULATIVE = words(r"[ck]umul|(?<![a-z])cum(?![a-z])|summe")
SHARES = words(r"in class|channel|interval|differential|individual|frequency|between")
AMOUNT = words(r"mass|weight|wt|vol|share|fraction|anteil|masa")
GRAMS = words(
    r"[(\[_ /]([mµμunk]?g|mcg|(micro|milli|kilo)?gram(me)?s?|gr|lbs?|oz)"
    r"( ?/ ?[ns]?(m\^?[3³]|l))?[)\]]?$"
)
IN_GRAMS = re.compile(r"([\d.,]+) ?([mµμuk]?g)")
_PER = words(r"/ ?d(log|ln|lg|[dx])|[1#] ?/|m(\^?-|⁻)")
_NO_LENGTH = words(
    r"\b([hkm]pa|m?bar|psi)\b|[(\[]pa[)\]]|h2o|(mm|in) ?(w[cgs]|hg|aq)\b|m ?/ ?(s|h|min)\b"
)
STATISTIC = words(r"^[dx][vn]?\W*(v\W*)?\d|mean|median|mode|span")
_PAN = words(
    r"(the |bottom )?(pan|receiver|bottom|fines|(sieb)?boden|pfanne|fond[o]?|fundo|bandeja|поддон)"
    r"|((back.?up|after|final|end|absolute)[ -]?)?filter( stage)?|back.?up|moc"
)

_WIDEST = 10  # the ratio of one size to the next
_NUMBER = r"\d[\d.,]*(?:e[+-]?\d+)?|[.,]\d+"
_ONE = rf"({_NUMBER}) ?(?:{'|'.join(_UNIT_WORDS.values())})?"
_SIEVE_NUMBER = words(r"(?:no\.? ?|# ?)(\d{1,3})|(\d{1,3}) ?(?:mesh|#)")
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


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str | None:
    """Return the length unit that a heading or a cell names.

    >>> [unit_in(text) for text in ("Size [µm]", "size_mm", "d (m)", "Diam", "63um")]
    ['um', 'mm', 'm', None, 'um']
    """
    for _, written, _ in readings(text, anywhere=True):
        for unit, spellings in _UNIT_WORDS.items():
            if re.search(rf"(?i)(?<![a-z])(?:{spellings})(?![^\W_])", written):
                return unit
    return "in" if re.search(r"(?i)[(\[]in[)\]]", text) else None


@lru_cache(maxsize=2**15, typed=True)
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
    if sieve := _SIEVE_NUMBER.fullmatch(text):
        return Label("one", (sieve[1] or sieve[2],), "mesh")
    for kind, form in _FORMS.items():
        if parts := re.fullmatch(form, text):
            numbers = tuple(part for part in parts.groups() if part)
            units = {unit_in(word) for word in re.findall(r"[^\W\d]+", text) if word != "m"}
            if len(units - {None}) > 1:
                return None
            return Label("range" if kind == "sieved" else kind, numbers, unit_in(text))  # type: ignore[arg-type]
    return Label("one", (cell,)) if is_number(cell) and not text.endswith("%") else None


def is_token(cell: Cell) -> bool:
    return cell != "" and (
        is_number(cell) or bool(size_label(cell) or IN_GRAMS.fullmatch(str(cell)))
    )


def _sizes(cells: list[Cell], decimal: str = ".") -> list[float]:
    """Return sizes well enough to tell their order."""
    values = []
    for label in filter(None, map(size_label, cells)):
        texts = [text_of(number) for number in label.numbers]
        ends = [read_number(t, decimal) or read_number(t, ",.".strip(decimal)) or 0 for t in texts]
        size = np.mean(ends or [0]) * UNITS.get(label.unit or "um", 1e-6)
        values.append(size * {"below": 0.999, "above": 1.001}.get(label.kind, 1))
    return values


def _steps(cells: list[Cell], decimal: str = ".") -> np.ndarray:
    return np.diff(_sizes(cells, decimal))


def in_order(cells: list[Cell]) -> bool:
    return any(
        len(set(np.sign(_steps(cells, decimal)))) == 1 and _steps(cells).any() for decimal in ".,"
    )


def nearly_in_order(cells: list[Cell]) -> bool:
    """Return whether sizes are in order, or would be but for a mistyped one here and there."""
    steps = _steps(cells)
    # A cumulative column often ends level, and a size is seldom typed twice just there.
    return in_order(cells) or bool(few_are_wrong(steps) and steps[0] and steps[-1])


def few_are_wrong(steps: np.ndarray) -> bool:
    """Return whether steps have a direction, against which only a few go."""
    wrong = np.count_nonzero(steps * np.sign(steps).sum() <= 0)
    return bool(len(steps) > 2 and wrong <= max(1, len(steps) // 6))


def goes_on(sizes: list[Cell], cell: Cell) -> bool:
    """Return whether a cell can be the next of these sizes."""
    if not (label := size_label(cell)) or label.kind != "one":
        return label is not None
    last, following = _sizes([sizes[-1], cell])
    ratio = following / last if last else 0
    return bool(1 < ratio <= _WIDEST if is_rising(sizes) else ratio < 1 and last)


def is_rising(cells: list[Cell]) -> bool:
    return bool(np.sign(_steps(cells)).sum() > 0)


def is_size_title(title: str) -> bool:
    amounts = (UNDERSIZE, OVERSIZE, CUMULATIVE, GRAMS, RETAINED, _PER, _NO_LENGTH)
    if "%" in title or any(pattern.search(title) for pattern in amounts):
        return False
    named = SIZE.search(title) or MESH.search(title)
    return bool(unit_in(title) or (named and not AMOUNT.search(title)))
