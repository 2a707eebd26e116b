"""The values in an .xlsx workbook, as its user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, TypeAlias

from cyclonelab.io.text import MAX_BYTES

Sheets: TypeAlias = dict[str, dict[int, list[Any]]]  # by name, then by row number

_MAX_CELLS = 25_000_000
_LARGEST = 1e306  # a hundred times this is still a float
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ >/]")
_ZEROS = re.compile(r"0{2,15}")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # in a number format


class Percent(str):
    """A number formatted as per cent, spelt as in a CSV export: 0.62 is `62%`."""

    __slots__ = ()


class Uncalculated(str):
    """A formula for which the workbook stores no value."""

    __slots__ = ()


def read_sheets(content: bytes, most_rows: int) -> Sheets:
    """Return the rows that hold something, of each visible sheet."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise OverflowError(f"larger than the limit of {MAX_BYTES / 1e6:g} MB once unpacked")
        parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
        sheets: Sheets = {}
        with warnings.catch_warnings(action="ignore"):  # about features that we do not read
            for name, line, cells in _rows(content, stored=True):
                rows = sheets.setdefault(name, {})
                if any(cell.value is not None or cell.data_type == "str" for cell in cells):
                    rows[line] = [_shown(cell) for cell in cells]
                if len(rows) > most_rows:
                    raise OverflowError(f"has more than the limit of {most_rows:,} rows")
            if any(map(_FORMULA.search, parts)):
                postponed = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)
                _mark_formulas(sheets, content, postponed)
    except OverflowError as error:
        raise ValueError(str(error)) from None
    except Exception:  # a damaged archive can fail anywhere in zipfile, zlib or the XML parser
        raise ValueError("not a readable .xlsx workbook; save it again as .xlsx or CSV") from None
    return sheets


def _rows(content: bytes, stored: bool) -> Iterator[tuple[str, int, Any]]:
    from openpyxl import load_workbook

    book, seen = load_workbook(io.BytesIO(content), read_only=True, data_only=stored), 0
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        sheet.reset_dimensions()  # some programs record a wrong or huge extent
        for line, cells in enumerate(sheet.iter_rows(), start=1):
            if (seen := seen + len(cells) + 10) > _MAX_CELLS:
                raise OverflowError(f"spans more than the limit of {_MAX_CELLS:,} cells")
            yield sheet.title, line, cells


def _shown(cell: Any) -> Any:
    if cell.value is None:
        return "" if cell.data_type == "str" else None  # "str": a formula gave empty text
    if cell.data_type == "n" and not abs(cell.value) < _LARGEST:
        return "#NUM!"
    if cell.data_type == "n" and _is_percent(cell.number_format):
        return Percent(f"{100 * cell.value:.15g}%")
    if type(cell.value) is int and cell.value >= 0 and _ZEROS.fullmatch(cell.number_format):
        return f"{cell.value:0{len(cell.number_format)}d}"  # a label, such as 007
    return cell.value


@lru_cache
def _is_percent(number_format: str) -> bool:
    """Return whether a format multiplies by 100, which a quoted per cent sign does not."""
    return "%" in _LITERALS.sub("", number_format)


def _mark_formulas(sheets: Sheets, content: bytes, postponed: bool) -> None:
    """Put each formula that was never calculated in its cell.

    Some programs store 0 for every formula, and ask for a calculation on opening: `postponed`.
    """
    formulas = []
    for name, line, cells in _rows(content, stored=False):
        for column, cell in enumerate(cells):
            if cell.data_type == "f":
                values = sheets[name].setdefault(line, [None] * len(cells))
                formulas.append((values, column, getattr(cell.value, "text", cell.value)))
    all_zero = postponed and all(values[column] in (0, "0%") for values, column, _ in formulas)
    for values, column, formula in formulas:
        if all_zero or values[column] is None:
            values[column] = Uncalculated(formula)
