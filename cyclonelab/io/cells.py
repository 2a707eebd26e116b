"""A grid's cells as numbers, with the decimal mark that the file itself shows."""

import math
from collections.abc import Iterable
from functools import cached_property

from caution.errors import InputError, about
from caution.names import quoted
from cyclonelab.io.grids import Cell, Grid
from cyclonelab.io.numbers import read_number
from cyclonelab.io.workbooks import Percent, Uncalculated

MISSING = {
    "",
    "-",
    "--",
    "–",
    "—",
    "*",
    "?",
    ".",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "none",
    "#n/a",
}
DECIMALS = {"point": ".", "comma": ","}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def require_value(cell: Cell) -> None:
    if isinstance(cell, Uncalculated):
        raise ValueError(
            f"the formula {quoted(cell)} has no stored value; open the workbook in a spreadsheet "
            "program, let it calculate, and save it"
        )


def _require_one_scale(cells: list[Cell], lines: list[int], name: str) -> None:
    """Among cells formatted as per cent, a plain 0.7 may be 70 % or 0.7 %."""
    if any(isinstance(cell, Percent) for cell in cells):
        for cell, line in zip(cells, lines, strict=True):
            if not isinstance(cell, str) and 0 < abs(cell) <= 1:
                raise ValueError(
                    f"line {line}, column {quoted(name)}: {cell:g} may be {cell:g} % or "
                    f"{100 * cell:g} %, as other cells are formatted as per cent; format all alike"
                )


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks shown by cells that can be read in only one way."""
    found = set()
    typed = (cell for cell in cells if isinstance(cell, str) and not isinstance(cell, Percent))
    for text in {cell.removesuffix("%") for cell in typed}:
        readable = [mark for mark in ".," if read_number(text, mark) is not None]
        if len(readable) == 1:
            found.add(readable[0])
    return found


class NumberReader:
    """`1,500` takes its meaning from the rest of its column, or else of the file."""

    remedy = "Say which mark is decimal, with --decimal point or comma (in a case, decimal)"

    def __init__(self, grid: Grid, decimal: str | None = None) -> None:
        if decimal is not None and decimal not in DECIMALS:
            raise ValueError(f'decimal = {quoted(decimal)}: give "point" or "comma"')
        self._grid, self._stated = grid, {DECIMALS[decimal]} if decimal else set()

    @property
    def is_told(self) -> bool:
        return bool(self._stated)

    @cached_property
    def file_marks(self) -> set[str]:
        return decimal_marks(cell for row in self._grid.rows for cell in row.cells)

    def column(self, cells: list[Cell], lines: list[int], name: str) -> list[float]:
        """Return a column's numbers, with NaN for an empty cell."""
        _require_one_scale(cells, lines, name)
        marks, known = self._stated or decimal_marks(cells), dict[Cell, float]()
        for cell, line in zip(cells, lines, strict=True):
            if cell not in known:
                try:
                    known[cell] = self._number(cell, marks)
                except ValueError:
                    with about(f"line {line}, column {quoted(name)}"):
                        raise
        return [known[cell] for cell in cells]

    def _number(self, cell: Cell, marks: set[str]) -> float:
        if not isinstance(cell, str):
            return cell
        require_value(cell)
        if isinstance(cell, Percent):
            return float(cell.removesuffix("%"))
        if is_missing(cell):
            return math.nan
        readings = {
            mark: read_number(cell.removesuffix("%"), mark) for mark in self._stated or ".,"
        }
        values = {
            value for value in readings.values() if value is not None and math.isfinite(value)
        }
        if not values:
            reason = f"{quoted(cell)} is not a number; correct it or leave the cell empty"
            raise InputError(reason, "not-a-number")
        if len(values) == 1:
            return values.pop()
        marks = marks or self.file_marks
        if not marks and "." in cell and self._grid.delimiter != ";":
            marks = {"."}
        if len(marks) != 1:
            raise InputError(
                f"{quoted(cell)} is ambiguous: it may be {min(values):g} or {max(values):g}. "
                + self.remedy,
                "ambiguous-number",
            )
        return readings[next(iter(marks))] or 0.0
