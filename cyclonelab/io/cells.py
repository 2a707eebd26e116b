"""A grid's cells as numbers, with the decimal mark that the file itself shows."""

import math
import re
from collections.abc import Iterable
from functools import cached_property

from caution.errors import InputError, about
from caution.names import quoted
from cyclonelab.io.grids import Cell, Grid
from cyclonelab.io.numbers import DECIMALS, read_number
from cyclonelab.io.workbooks import Percent, Uncalculated

_DASHES = {"-", "--", "–", "—"}
_MISSING = _DASHES | {"", "*", "?", ".", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a"}
_SAY_DECIMAL = "Say which mark is decimal, with --decimal point or comma (in a case, decimal)"
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1.600 may be 1600


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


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

    def __init__(self, grid: Grid, decimal: str | None = None, remedy: str = _SAY_DECIMAL) -> None:
        if decimal is not None and decimal not in DECIMALS:
            raise ValueError(f'decimal = {quoted(decimal)}: give "point" or "comma"')
        self.remedy = remedy
        self._grid, self._stated = grid, {DECIMALS[decimal]} if decimal else set()

    @cached_property
    def _file_marks(self) -> set[str]:
        return decimal_marks(cell for row in self._grid.rows for cell in row.cells)

    def column(
        self, cells: list[Cell], lines: list[int], name: str, largest: float = 0
    ) -> list[float]:
        """Return a column's numbers, with NaN for an empty cell.

        Where the caller knows the `largest` usual value, 1.600 is refused if 1600 is usual too.
        """
        _require_one_scale(cells, lines, name)
        marks, known = self._stated or decimal_marks(cells), dict[Cell, float]()
        for cell, line in zip(cells, lines, strict=True):
            if cell not in known:
                try:
                    known[cell] = self._number(cell, marks)
                except ValueError:
                    with about(f"line {line}, column {quoted(name)}"):
                        raise
        if not marks and (cell := self._doubtful(known, largest)):
            with about(f"line {lines[cells.index(cell)]}, column {quoted(name)}"):
                raise self._ambiguous(cell)
        return [known[cell] for cell in cells]

    def _doubtful(self, known: dict[Cell, float], largest: float) -> str:
        """Return the first cell that was read as a decimal, but may as well be in thousands."""
        among_hundreds = any(number >= 100 and number % 1 == 0 for number in known.values())
        for cell, number in known.items():
            is_grouped = isinstance(cell, str) and _GROUPED.fullmatch(cell) and number < 1000
            if is_grouped and 1000 * number <= largest and (among_hundreds or not self._file_marks):
                return str(cell)
        return ""

    def _ambiguous(self, cell: str) -> InputError:
        low, high = sorted(read_number(cell.removesuffix("%"), mark) or 0 for mark in ".,")
        reason = f"{quoted(cell)} is ambiguous: it may be {low:g} or {high:g}. {self.remedy}"
        return InputError(reason, "ambiguous-number", (low, high))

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
        marks = marks or self._file_marks
        if not marks and "." in cell and self._grid.delimiter != ";":
            marks = {"."}
        if len(marks) != 1:
            raise self._ambiguous(cell)
        return readings[next(iter(marks))] or 0.0
