"""A grid's cells as numbers, with the decimal mark that the file itself shows."""

import math
import re
from collections.abc import Iterable
from functools import cached_property

from caution import Caution
from caution.errors import InputError, about
from caution.names import quoted
from cyclonelab.io.grids import Cell, Grid, Measured
from cyclonelab.io.numbers import DECIMALS, read_number
from cyclonelab.io.workbooks import Percent, Uncalculated

_DASHES = {"-", "--", "–", "—"}
_MISSING = _DASHES | {"", "*", "?", ".", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a"}
_SAY_DECIMAL = "Say which mark is decimal, with --decimal point or comma (in a case, decimal)"
_GROUPED = re.compile(r"[-−+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.600 may be 1600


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


def in_one_unit(cell: Cell, number: float) -> float:
    """Return a cell's number in the unit of its column, where it was typed with another."""
    return cell.scale * number + cell.shift if isinstance(cell, Measured) else number


def _fit_as_thousands(doubtful: list[float], others: list[float]) -> bool:
    """Return whether numbers such as 1.200 would continue a column's others if they were 1200.

    >>> _fit_as_thousands([1.2], [800, 950]), _fit_as_thousands([1.125, 45.312], [100])
    (True, False)
    """
    if not others:
        return False
    step_up, step_down = 1000 * min(doubtful) / max(others), min(others) / max(doubtful)
    return step_up <= max(step_down, 10)


class NumberReader:
    """`1,500` takes its meaning from the rest of its column, or else of the file."""

    def __init__(self, grid: Grid, decimal: str | None = None, remedy: str = _SAY_DECIMAL) -> None:
        if decimal is not None and decimal not in DECIMALS:
            raise ValueError(f'decimal = {quoted(decimal)}: give "point" or "comma"')
        self.remedy, self.cautions = remedy, list[Caution]()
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
        numbers = [in_one_unit(cell, known[cell]) for cell in cells]
        if not marks:
            self._check_thousands(cells, numbers, lines, name, largest)
        return numbers

    def _check_thousands(
        self, cells: list[Cell], numbers: list[float], lines: list[int], name: str, largest: float
    ) -> None:
        """Refuse or report a 1.200 that was read as 1.2, in a column that shows no decimal mark."""
        grouped = {
            cell for cell in set(cells) if isinstance(cell, str) and _GROUPED.fullmatch(cell)
        }
        grouped = {cell for cell in grouped if abs(self._number(cell, set())) < 1000}
        if not grouped:
            return
        sizes = [(cell, abs(x)) for cell, x in zip(cells, numbers, strict=True) if abs(x) > 0]
        doubtful = [size for cell, size in sizes if cell in grouped]
        others = [size for cell, size in sizes if cell not in grouped]
        line, first = next((n, str(c)) for n, c in zip(lines, cells, strict=True) if c in grouped)
        place = f"line {line}, column {quoted(name)}"
        is_unsettled = not self._file_marks or max(others, default=0) >= 100
        is_usual = is_unsettled and 1000 * min(doubtful) <= largest
        if is_usual or _fit_as_thousands(doubtful, others):
            with about(place):
                raise self._ambiguous(first)
        if not (others or largest or self._file_marks or self._grid.delimiter == ","):
            text = (
                f"In {place}, {quoted(first)} is read as a decimal, but no number in the file "
                f"shows whether the point marks decimals or thousands. {self.remedy}."
            )
            self.cautions.append(Caution("ambiguous-number", text, f"{self.remedy}.", subject=name))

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
