"""A dust table's sizes in metres, and the class edges that they stand for."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.labels import UNITS, Label, size_label, unit_in
from cyclonelab.io.dusts.layout import Layout, Strip, is_rising, is_size_title
from cyclonelab.io.dusts.options import MAX_CLASSES, FileOptions, stated
from cyclonelab.io.errors import quoted
from cyclonelab.io.grids import Cell
from physics.arrays import Array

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

    @property
    def are_classes(self) -> bool:
        return self.means == "classes"


def read_sizes(layout: Layout, reader: NumberReader, options: FileOptions) -> Sizes:
    """Read the size column, and take any further column of sizes out of the layout's others."""
    strip = layout.sizes
    if len(strip.cells) > MAX_CLASSES + 1:
        raise ValueError(f"has {len(strip.cells):,} size classes; the limit is {MAX_CLASSES:,}")
    if partner := _partner(layout):
        layout.others.remove(partner)
        strip = _joined(strip, partner)
    layout.others = [
        other
        for other in layout.others
        if not (is_size_title(other.title) or labels.MESH.search(other.title))
    ] or layout.others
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
    scale, note = _scale(strip.title, written, both.max(), options)
    lower, upper = np.sort(both * scale, axis=0)
    if not (_PLAUSIBLE[0] < upper.max() < _PLAUSIBLE[1]):
        raise ValueError(
            f"the largest size would be {upper.max():g} m; check the unit, or give "
            f"{stated('unit', 'um')}"
        )
    kinds = np.array([label.kind for label in written])
    lower, upper, means = _edges(lower, upper, kinds)
    order = _order(lower, upper, strip.lines)
    return Sizes(lower[order], upper[order], order, means, strip.title, note)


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
        given = [
            cell for cell in pair if not is_missing(cell) and str(cell).lower() not in ("inf", "∞")
        ]
        sign = "<" if (row == 0) == rising else ">"
        at_an_end = len(given) == 1 and row in (0, len(first.cells) - 1)
        cells.append(f"{sign}{given[0]}" if at_an_end else f"{pair[0]} to {pair[1]}")
    return Strip(f"{first.title} {second.title}", cells, first.lines)


def _scale(
    title: str, written: list[Label], largest: float, options: FileOptions
) -> tuple[Array, str]:
    unit = options.unit.replace("µ", "u") if options.unit else unit_in(title)
    beside = {label.unit for label in written if label.unit}
    note = f"Sizes are in {unit}."
    if not unit and len(beside) == 1:
        unit, note = min(beside), f"Sizes are in {min(beside)}."
    elif not unit and beside and all(label.unit or not label.numbers for label in written):
        unit, note = "um", "Each size has its own unit."
    elif not unit and labels.MESH.search(title):
        raise ValueError(
            f"{quoted(title)} holds mesh numbers; give the sieves' openings in µm or mm"
        )
    elif not unit and (largest < 5 or beside):
        raise ValueError(
            f"the sizes, up to {largest:g}, name no unit and may be µm, mm or m; put it in the "
            f"header, or give {stated('unit', 'um', 'mm', 'm')}"
        )
    elif not unit:
        unit, note = "um", "The sizes name no unit, so µm is assumed."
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
