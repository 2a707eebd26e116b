"""A dust table's sizes in metres, and the class edges that they stand for."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from caution.names import quoted
from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.dusts import labels, meshes
from cyclonelab.io.dusts.labels import Label, is_rising, is_size_title, size_label, unit_in
from cyclonelab.io.dusts.layout import Layout, Strip
from cyclonelab.io.dusts.options import MAX_CLASSES, MEAN_SIZE, UNITS, FileOptions, stated
from cyclonelab.io.dusts.vocabulary import unit_said
from cyclonelab.io.grids import Cell, is_number
from cyclonelab.io.tables import text_of
from physics.arrays import Array

_ENDLESS = labels.words("inf|∞|>")
_PLAUSIBLE = (1e-10, 0.2)  # m


@dataclass(frozen=True)
class Sizes:
    """Rows by rising size. `lower` and `upper` are equal where a row gives only one size.

    `means` is what single sizes are known to be: "upper" or "lower" edges, or nothing.
    """

    lower: Array
    upper: Array
    order: np.ndarray  # of the file's rows
    means: str | None
    title: str
    note: str
    unit: float  # in metres
    disorder: str = ""  # names the first size that is out of order
    is_shuffled: bool = False  # too many are for slips of the pen
    stated: Array | None = None  # each row's mean size, from a column of its own

    @property
    def are_classes(self) -> bool:
        return self.means == "classes"


def gather_sizes(layout: Layout) -> None:
    """Take any further column of sizes out of the layout's others."""
    if partner := _partner(layout):
        layout.others.remove(partner)
        layout.sizes = _joined(layout.sizes, partner)

    def is_amount(title: str) -> bool:
        numbered = labels.MESH.search(title) or labels.SERIAL.search(title)
        return not (is_size_title(title) or (numbered and "%" not in title))

    further = (other for other in layout.others if is_size_title(other.title))
    layout.mean_sizes = next((each for each in further if labels.MIDDLE.search(each.title)), None)
    layout.others = [other for other in layout.others if is_amount(other.title)] or layout.others


def with_mean_sizes(sizes: Sizes, strip: Strip | None, reader: NumberReader) -> Sizes:
    """Add a column of mean sizes, unless it only repeats the midpoints of the classes."""
    if strip is None or not all(is_number(cell) or is_missing(cell) for cell in strip.cells):
        return sizes
    means = strip.numbers(reader)[sizes.order] * UNITS.get(unit_in(strip.title) or "", sizes.unit)
    upper = np.where(np.isinf(sizes.upper), 2 * sizes.lower, sizes.upper)
    is_midway = np.allclose(means, (sizes.lower + upper) / 2, rtol=1e-3, atol=0)
    return sizes if is_midway and strip.title != MEAN_SIZE else replace(sizes, stated=means)


def read_sizes(strip: Strip, reader: NumberReader, options: FileOptions) -> Sizes:
    if len(strip.cells) > MAX_CLASSES + 1:
        raise ValueError(f"has {len(strip.cells):,} size classes; the limit is {MAX_CLASSES:,}")
    found = [size_label(cell) for cell in strip.cells]
    if None in found:
        row = found.index(None)
        raise ValueError(
            f"line {strip.lines[row]}: {quoted(strip.cells[row])} is not a size; write a number, "
            'or a class such as "<2", "2-5", ">50" or "pan"'
        )
    written = [label for label in found if label]
    ends = [[(label.numbers or (0.0,))[end] for label in written] for end in (0, -1)]
    both = Strip(strip.title, ends[0] + ends[1], strip.lines * 2).numbers(reader).reshape(2, -1)
    if series := _sieve_series(strip.title, written, both, options):
        metres, unit = meshes.openings(both, series), 1e-6
        note, title = f"The sizes are sieve numbers, taken as {series}.", f"{strip.heading} sieve"
    else:
        scale, note = _scale(strip, written, both.max(), options)
        metres, unit, title = both * scale, scale[0], strip.heading
    lower, upper = np.sort(metres, axis=0)
    kinds = np.array([label.kind for label in written])
    # A Camsizer ends its open top class at a metre or more.
    endless = (kinds == "range") & (upper >= _PLAUSIBLE[1]) & (upper > 20 * lower) & (lower > 0)
    upper, kinds = np.where(endless, lower, upper), np.where(endless, "above", kinds)
    if not (_PLAUSIBLE[0] < upper.max() < _PLAUSIBLE[1]):
        raise ValueError(
            f"the largest size would be {upper.max():g} m; correct it, or check the unit and give "
            f"the true one with {stated('unit', 'nm', 'um', 'mm', 'm')}"
        )
    lower, upper, means = _edges(lower, upper, kinds)
    order = _order(lower, upper, strip.lines)
    disorder = _disorder(strip, upper, np.flatnonzero(kinds == "one"))
    return Sizes(lower[order], upper[order], order, means, title, note, unit, *disorder)


def _disorder(strip: Strip, sizes: Array, rows: np.ndarray) -> tuple[str, bool]:
    steps = np.diff(sizes[rows])
    if not len(wrong := np.flatnonzero(steps * (np.sign(steps).sum() or 1) < 0)):
        return "", False
    first, second = rows[wrong[0] : wrong[0] + 2]
    earlier, later = text_of(strip.cells[first]), text_of(strip.cells[second])
    text = (
        f"line {strip.lines[second]}: the sizes are out of order, as {later} "
        f"follows {earlier}; correct the mistyped one, or sort the table"
    )
    return text, not labels.few_are_wrong(steps)


def _sieve_series(
    title: str, written: list[Label], numbers: Array, options: FileOptions
) -> str | None:
    """Return the series of sieves, if the sizes are their numbers and not their openings."""
    units = {label.unit for label in written if label.unit}
    if "mesh" not in units and (units or options.unit or unit_in(title)):
        return None
    series = meshes.series_of(numbers, title) if units <= {"mesh"} else None
    if units or labels.MESH.search(title):
        if series is None:
            raise ValueError(
                f"{quoted(title)} holds mesh numbers that are not all of one known series; write "
                "the sieves' openings instead, with µm or mm in the heading"
            )
        return series
    # A stack is listed from the coarsest sieve down to the pan.
    rises_to_pan = written[-1].kind == "pan" and (np.diff(numbers[0, :-1]) > 0).all()
    return series if rises_to_pan else None


def _partner(layout: Layout) -> Strip | None:
    """Return the column that holds each class's other edge: the sizes again, moved by a row."""
    own = layout.sizes.cells
    for other in layout.others:
        if len(own) > 2 and (own[1:] == other.cells[:-1] or own[:-1] == other.cells[1:]):
            return other
    return None


def _joined(first: Strip, second: Strip) -> Strip:
    """Write two columns of edges as one column of classes; an empty edge is an open end."""
    rising, cells = is_rising(first.cells), list[Cell]()
    for row, pair in enumerate(zip(first.cells, second.cells, strict=True)):
        given = [cell for cell in pair if not is_missing(cell) and not _ENDLESS.match(str(cell))]
        sign = "<" if (row == 0) == rising else ">"
        at_an_end = len(given) == 1 and row in (0, len(first.cells) - 1)
        cells.append(f"{sign}{given[0]}" if at_an_end else f"{pair[0]} to {pair[1]}")
    return first._replace(title=f"{first.title} {second.title}", cells=cells)


def _scale(
    strip: Strip, written: list[Label], largest: float, options: FileOptions
) -> tuple[Array, str]:
    unit = options.unit.replace("µ", "u") if options.unit else unit_in(strip.title)
    beside = {label.unit for label in written if label.unit}
    unit = unit or (None if beside else unit_said(strip.remarks))
    note = f"Sizes are in {unit}."
    if not unit and len(beside) == 1:
        unit, note = min(beside), f"Sizes are in {min(beside)}."
    elif not unit and beside and all(label.unit or not label.numbers for label in written):
        unit, note = "um", "Each size has its own unit."
    elif not unit and (largest < 5 or beside):
        raise ValueError(
            f"the sizes, up to {largest:g}, have no unit and may be µm, mm or m; put it in the "
            f"header, or give {stated('unit', 'um', 'mm', 'm')}"
        )
    elif not unit:
        unit, note = "um", "The sizes have no unit, so µm is assumed."
    return np.array([UNITS[label.unit or unit] for label in written]), note.replace(" um", " µm")


def _edges(lower: Array, upper: Array, kinds: np.ndarray) -> tuple[Array, Array, str | None]:
    """Open the ends that the labels leave open, and say what the rows are."""
    below, above = np.isin(kinds, ("below", "pan")), kinds == "above"
    single = kinds == "one"
    if (kinds == "range").any():
        if single.any():  # a spreadsheet drops the plus sign of a top sieve
            above = above | (single & (upper == upper.max()))
            below = below | (single & (upper == upper.min()))
        upper = np.where(kinds == "pan", lower[~below].min(), upper)
        return np.where(below, 0, lower), np.where(above, np.inf, upper), "classes"
    if (kinds == "pan").any() or (below.sum() == 1 and upper[below][0] in upper[~below]):
        return np.where(below, 0, lower), np.where(below, 0, upper), "lower"
    if above.sum() == 1 and upper[above][0] in upper[~above]:
        return np.where(above, np.inf, lower), np.where(above, np.inf, upper), "upper"
    return lower, upper, "upper" if below.any() else "lower" if above.any() else None


def _order(lower: Array, upper: Array, lines: list[int]) -> np.ndarray:
    order = np.lexsort((upper, lower))
    for first, second in pairwise(order):
        if lower[second] < upper[first] * (1 - 1e-9) or upper[second] == upper[first]:
            raise ValueError(
                f"the sizes on lines {lines[first]} and {lines[second]} repeat or overlap; give "
                "each size once, and further samples in columns of their own"
            )
    return order
