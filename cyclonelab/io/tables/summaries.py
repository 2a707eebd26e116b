"""Rows such as Mean, SD, Min and Max, and how they differ from runs with such a label."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cyclonelab.io.cells import decimal_marks, in_one_unit, is_missing
from cyclonelab.io.grids import Cell, Row, is_number
from cyclonelab.io.numbers import read_number
from cyclonelab.io.tables.rows import is_word, text_of
from physics.arrays import Array

# Without accents or full stops, in lower case.
_WORDS = {
    "mean": r"means?|averages?|avg|ave?|avrg|x ?bar|mittel(wert)?|mw|durchschnitt|moy(enne)?"
    r"|medi[ao]|promedio|gemiddelde?|gem|medel(varde)?|gennemsnit|keskiarvo|srednia|prumer"
    r"|ortalama|среднее( значение)?|平均[值値]?|均值|평균|ø|⌀",
    "median": r"median[aeo]?|mediaan|медиана|中位数|中央値",
    "min": r"min(imum|imo|imal)?|lowest|smallest|мин(имум)?|最小[值値]?|최소",
    "max": r"ma(x|ks)(imum|imo|imal)?|massimo|highest|largest|макс(имум)?|最大[值値]?|최대",
    "sd": r"s ?d|std? ?(dev(iation)?)?( ?[sp])?|stand(ard)? ?dev(iation)?|sigma|σ|stabwn?( s)?"
    r"|st(andar)?d ?abw(eichung)?|ecart type|desv(iacion|io)? ?(est(andar)?|tipica|padrao)?"
    r"|dev(iazione)? ?st(d|andard)?|standaard(afwijking|deviatie)|odchylenie standardowe"
    r"|ско|ст(андартное)? откл(онение)?|标准偏?差|標準偏差|표준편차",
    "variance": r"var(iance|ianz|ianza|iancia)?( [sp])?|дисперсия|方差|分散",
    "cv": r"c ?o? ?v|rsd|coef(f|ficient)? (of )?var(iation)?|variationskoeffizient",
    "error": r"sem?|se mean|st(andar)?d err(or)?|standardfehler",
    "range": r"range|spannweite|etendue|rango",
    "sum": r"(sub ?)?totals?|overall|totale|totaal|sum|summ[ea]|suma|somm?[ae]|gesamt"
    r"|итого|всего|сумма|合计|合計|总计",
    "count": r"n|count|anzahl|nombre|aantal",
    "ci": r"(9\d )?(ci|confidence( interval| level| limit)?)( 9\d)?",
    "other": r"iqr|skew(ness)?|kurtosis|(\w+ )?(quartile|percentile)( \d+)?",
}
_ANY = "|".join(f"(?P<{kind}>{words})" for kind, words in _WORDS.items())
_ALONE = re.compile(rf"(?:(?:grand|overall|arithmetic|sample) )?(?:{_ANY})(?: values?)?")
_IN_PHRASE = re.compile(rf"(?<!\S)(?=\S{{3}}|sd|cv)(?:{_ANY})(?!\S)")
_INITIALS = re.compile(r"([^\W\d]\.? ?){1,3}")
_LEVELS = ("min", "max", "mean", "median", "count")  # words that are a factor's levels too


def _margins(values: Array) -> list[float]:
    """Return half the mean's 95 % confidence interval, by Student's and the normal distribution."""
    from scipy.special import stdtrit

    error = values.std(ddof=1) / len(values) ** 0.5
    return [error * stdtrit(len(values) - 1, 0.975), error * 1.96]


_STATISTICS: dict[str, Callable[[Array], list[float]]] = {
    "mean": lambda x: [x.mean()],
    "median": lambda x: [np.median(x)],
    "min": lambda x: [x.min()],
    "max": lambda x: [x.max()],
    "sd": lambda x: [x.std(ddof=1), x.std(), x.sum()],  # Σ and σ are one in lower case
    "variance": lambda x: [x.var(ddof=1), x.var()],
    "cv": lambda x: [k * x.std(ddof=d) / (x.mean() or 1) for k in (1, 100) for d in (0, 1)],
    "error": lambda x: [x.std(ddof=1) / len(x) ** 0.5],
    "range": lambda x: [x.max() - x.min()],
    "sum": lambda x: [x.sum()],
    "count": lambda x: [len(x)],
    "ci": _margins,
    "other": lambda x: [],
}
_TAIL = 15  # rows at a table's end that may be a summary without a known label
_BY_HAND = 5000  # rows; a program wrote a longer table


class _Label(NamedTuple):
    column: int
    text: str
    kind: str
    alone: bool  # and not in a phrase, such as "Mean of day 1" or "max load"


@lru_cache(maxsize=4096)
def _meaning(text: str) -> tuple[str, bool] | None:
    letters = (c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    plain = unicodedata.normalize("NFC", "".join(letters)).casefold()
    plain = " ".join(re.sub(r"\(.*\)|\[.*\]|[-.:=_%±+/]", " ", plain).split())
    found = _ALONE.fullmatch(plain) or _IN_PHRASE.search(plain)
    return (str(found.lastgroup), found.re is _ALONE) if found else None


def is_summary_label(text: str) -> bool:
    meaning = _meaning(text[:60])
    return meaning is not None and meaning[1]


def _labels(row: Row, columns: Sequence[int]) -> list[_Label]:
    cells = ((column, row.cell(column)) for column in columns)
    words = ((c, text_of(cell)[:60]) for c, cell in cells if is_word(cell))
    return [_Label(c, word, *meaning) for c, word in words if (meaning := _meaning(word))]


def _value(cell: Cell) -> float:
    text = text_of(cell).removesuffix("%")
    readings = (read_number(text, mark) for mark in ".,")
    return in_one_unit(cell, next((value for value in readings if value is not None), np.nan))


def _with_comma(cell: Cell) -> Cell:
    value = read_number(cell, ",") if isinstance(cell, str) else None
    return cell if value is None else in_one_unit(cell, value)


def _values(runs: Sequence[Row], column: int) -> Array:
    values = (_value(run.cell(column)) for run in runs)
    return np.array([value for value in values if math.isfinite(value)])


def _places(value: float) -> int:
    return len(f"{value:.8f}".rstrip("0").partition(".")[2])


def _is_statistic(
    row: Row, kind: str, runs: Sequence[Row], numeric: Sequence[int], labelled: bool = False
) -> bool:
    """Return whether each of a row's numbers is that statistic of the runs, as it is rounded.

    A `labelled` one may also come from more decimals than the runs show.
    """
    columns = [column for column in numeric if is_number(row.cell(column))]
    relative = 0.005 if kind == "ci" else 1e-7  # Student's t may come from a printed table
    for column in reversed(columns):
        values, shown = _values(runs, column), _value(row.cell(column))
        if len(values) < 2:
            return False
        rounding = 0.51 * 10.0 ** -_places(shown)
        if labelled and kind not in ("min", "max", "count"):
            each = 0.5 * 10.0 ** -max(map(_places, values[:_TAIL]))
            rounding += each * len(values) if kind == "sum" else each
        with np.errstate(all="ignore"):
            expected = np.array(_STATISTICS[kind](values))
            slack = np.minimum(rounding, 0.1 * abs(expected)) + relative * abs(expected) + 1e-12
            is_setting = len(columns) > 1 and np.all(values == shown)  # of a block of repeats
            if not is_setting and not np.any(abs(expected - shown) <= slack):
                return False
    return bool(columns)


def summary_rows(
    rows: Sequence[Row], columns: Sequence[int], numeric: Sequence[int], factors: Collection[int]
) -> dict[int, str]:
    """Return the label of each summary row, by its line; it may have none."""
    if len(rows) > _BY_HAND:
        return _by_labels(rows, columns, numeric, factors)
    if decimal_marks(row.cell(column) for row in rows for column in numeric) == {","}:
        rows = [Row(row.line, list(map(_with_comma, row.cells))) for row in rows]
    found = _by_labels(rows, columns, numeric, factors)
    for start in range(max(len(rows) - _TAIL, 4), len(rows)):
        runs = [row for row in rows[:start] if row.line not in found]
        if closing := _closing(rows[start:], runs, numeric, found):
            words = {row.line: next(filter(is_word, row.cells), "") for row in closing}
            return {line: text_of(word) for line, word in words.items()} | found
    return found


def unlike_its_label(
    runs: Sequence[Row], columns: Sequence[int], factors: Collection[int]
) -> dict[int, str]:
    """Return the label of each last run that is named like a summary, and not like the others."""
    found = {}
    for row in reversed(runs[1:][-_TAIL:]):
        labels = [label for label in _labels(row, columns) if label.alone]
        if not labels:
            break
        for label in labels:
            others = [text_of(run.cell(label.column)) for run in runs if run is not row]
            is_level = label.text in others or (label.column in factors and label.kind in _LEVELS)
            if not is_level and not _are_initials(label, runs[:1]):
                found[row.line] = label.text
    return found


def _are_initials(label: _Label, runs: Sequence[Row]) -> bool:
    """Return whether a label looks like initials, in a column where those of the runs do too."""
    texts = [label.text, *(text_of(run.cell(label.column)) for run in runs)]
    return bool(runs) and all(_INITIALS.fullmatch(text) and text.isupper() for text in texts)


def _closing(
    rest: Sequence[Row], runs: Sequence[Row], numeric: Sequence[int], found: Collection[int]
) -> list[Row]:
    """Return the rest of a table if it is a summary of the runs, whatever its labels' language."""

    def kinds(row: Row) -> set[str]:
        filled = sum(is_number(row.cell(column)) for column in numeric)
        known = _STATISTICS.keys() - {"ci"}
        return {k for k in known if filled > 1 and _is_statistic(row, k, runs, numeric)}

    def is_unnumbered(row: Row) -> bool:
        return any(is_word(row.cell(c)) and is_number(runs[-1].cell(c)) for c in numeric[:1])

    if len(runs) < 4 or not (rest[0].line in found or _is_mean(rest[0], runs, numeric)):
        return []
    if not all(row.line in found or is_unnumbered(row) or kinds(row) for row in rest):
        return []
    if rest[0].line in found or any("sd" in kinds(row) for row in rest[1:]):
        return list(rest)
    # A centre point may equal the mean by chance, but it is numbered and rounded like the others.
    first = rest[0]
    shown = {c: _value(first.cell(c)) for c in numeric if is_number(first.cell(c))}
    is_finer = any(_places(x) > max(map(_places, _values(runs, c))) + 1 for c, x in shown.items())
    is_named = any(label.kind == "mean" for label in _labels(first, range(len(first.cells))))
    return list(rest) if is_finer or is_named or numeric[0] not in shown else []


def _is_mean(row: Row, runs: Sequence[Row], numeric: Sequence[int]) -> bool:
    """Return whether a row is the mean of some results, and not just the centre of a design."""
    filled = [column for column in numeric if is_number(row.cell(column))]
    if len(filled) < 2 or not _is_statistic(row, "mean", runs, numeric):
        return False
    levels = (np.unique(_values(runs, column)) for column in filled)
    return any(len(x) > 3 and not np.allclose(x + x[::-1], x[0] + x[-1]) for x in levels)


def _by_labels(
    rows: Sequence[Row], columns: Sequence[int], numeric: Sequence[int], factors: Collection[int]
) -> dict[int, str]:
    """Return the summary rows that have a known label.

    A label may as well be a level or someone's initials, so the row's numbers must be that
    statistic, or the row must lack a number that every run has.
    """
    margins = [c for c in (columns[0] - 1, columns[-1] + 1) if c >= 0]
    labelled = {row.line: own for row in rows if (own := _labels(row, [*columns, *margins]))}
    if not labelled:
        return {}
    plain = [row for row in rows if row.line not in labelled]
    settings = sorted({*numeric, *factors})
    always = [c for c in settings if not any(is_missing(row.cell(c)) for row in plain or rows[:1])]
    counts = Counter((x.column, x.kind) for its in labelled.values() for x in its)
    runs, certain, likely = _Runs(plain, numeric, counts), {}, []
    for row in rows:
        labels = labelled.get(row.line, [])
        named = [label for label in labels if not _are_initials(label, plain[:1])]
        if label := next((x for x in named if _is_no_run(row, x, always, numeric, factors)), None):
            certain[row.line] = label.text
        elif label := next(
            (x for x in labels if x.column <= columns[-1] and runs.sum_up(row, x)), None
        ):
            likely.append((row.line, label))
        runs.note(row, labels, is_summary=label is not None)
    return certain | {line: x.text for line, x in likely if (x.column, x.kind) not in runs.levels}


def _is_no_run(
    row: Row, label: _Label, always: list[int], numeric: Sequence[int], factors: Collection[int]
) -> bool:
    """Return whether a labelled row lacks a value which every run has."""
    end = max((c for c in numeric if is_number(row.cell(c))), default=0)
    lacks_setting = any(row.cell(column) == "" for column in always if column < end)
    may_be_level = label.column in factors and label.kind in _LEVELS
    return lacks_setting or (label.column in numeric and label.alone and not may_be_level)


@dataclass
class _Runs:
    """The runs above a row, by which it is judged. `plain` are all rows without a known label."""

    plain: list[Row]
    numeric: Sequence[int]
    counts: Counter[tuple[int, str]]  # of each column's kinds of label
    above: list[Row] = field(default_factory=list)
    block: list[Row] = field(default_factory=list)  # those since the last summary
    levels: set[tuple[int, str]] = field(default_factory=set)  # the labels that runs have
    after_summary: bool = False

    def note(self, row: Row, labels: list[_Label], is_summary: bool) -> None:
        if not is_summary:
            self.levels |= {(each.column, each.kind) for each in labels if each.alone}
            self.block = [] if self.after_summary else self.block
            self.block.append(row)
            self.above.append(row)
        self.after_summary = is_summary

    def sum_up(self, row: Row, label: _Label) -> bool:
        """Return whether a row is the statistic of these runs that its label names."""
        key, runs, numeric = (label.column, label.kind), self.above, self.numeric
        is_last = self.counts[key] == 1 and all(row.line > run.line for run in self.plain[-1:])
        if key in self.levels:
            return False
        if label.kind in _LEVELS and any(column == label.column for column, _ in self.levels):
            has_results = is_last and any(len({r.cell(c) for r in runs}) > 3 for c in numeric)
            is_mean = label.kind == "mean" and has_results
            return is_mean and _is_statistic(row, label.kind, runs, numeric)
        pools = [self.block] if self.counts[key] > 50 else [self.block, runs, self.plain]
        if any(_is_statistic(row, label.kind, pool, numeric, labelled=True) for pool in pools):
            return True
        return label.kind in ("ci", "other") and label.alone and self.after_summary
