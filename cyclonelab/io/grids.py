"""Any table file as rows of cells. The one place where delimiters and workbooks are read."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from cyclonelab.io.numbers import NUMBER, plain_signs, read_number
from cyclonelab.io.text import decode
from cyclonelab.io.workbooks import Percent, Uncalculated, read_sheets
from cyclonelab.io.write import FORMULA_STARTS

Cell: TypeAlias = str | float  # an empty cell is ""

MAX_ROWS = 5_100_000
_MAX_COLUMNS = 20_000  # more than a spreadsheet holds
_SAMPLE = 400  # lines from which the delimiter is judged
_DELIMITERS = ("\t", ";", ",", "|")
_GAP = re.compile(r"\s\s+")
_WITH_UNIT = re.compile(rf"({NUMBER}) ?((?:[^\W\d_]|[°\"'(\[]|1/)[^;,|\t]{{0,24}})")


class Spaced(str):
    """Text whose inner spaces were tidied; `typed` is how the file has it."""

    __slots__ = ("typed",)
    typed: str


class Measured(Spaced):
    """The number of a cell such as `1.2 kPa`. `scale` and `shift` bring it to its column's unit."""

    __slots__ = ("scale", "shift")
    scale: float
    shift: float


class Figure(str):
    """Text that stands in a table as a number does, such as `2-5` or `12 m/s`."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Grid(NamedTuple):
    """The rows of a text file or of one sheet, without the empty ones."""

    rows: list[Row]
    sheet: str = ""
    delimiter: str = ""
    is_padded: bool = False  # every line has as many cells, as when a spreadsheet saved it

    def with_figures(self, is_figure: Callable[[str], bool]) -> "Grid":
        """Return the grid with such words marked, so that the table finder counts them as data."""

        def marked(cell: Cell) -> Cell:
            is_text = isinstance(cell, str) and not is_number(cell)
            return Figure(cell) if is_text and is_figure(str(cell)) else cell

        return self._replace(rows=[Row(r.line, list(map(marked, r.cells))) for r in self.rows])


def read_grids(content: bytes, most_rows: int = MAX_ROWS) -> list[Grid]:
    """Return a text file's one grid, or a grid for each visible sheet with something in it."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("an old or password-protected workbook; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        grids = [
            Grid([row for line in sorted(rows) for row in _row(line, rows[line])], name)
            for name, rows in read_sheets(content, most_rows).items()
        ]
    else:
        text = decode(content)
        if text.count("\n") > most_rows:
            raise ValueError(f"has more than the limit of {most_rows:,} lines")
        grids = [_delimited(text)]
    if not any(grid.rows for grid in grids):
        raise ValueError("the file is empty")
    return [grid for grid in grids if grid.rows]


def is_number(cell: Cell) -> bool:
    """Return whether a cell holds a number, or a formula or figure that stands in for one."""
    if not isinstance(cell, str) or isinstance(cell, Uncalculated | Figure):
        return True
    return _spells_number(cell.removesuffix("%"))


def number_and_unit(cell: Cell) -> tuple[str, str] | None:
    """Return the two parts of a cell that is a number and then a word, which may be a unit.

    >>> number_and_unit("1,5 m3/h"), number_and_unit("20°C"), number_and_unit("1e5")
    (('1,5', 'm3/h'), ('20', '°C'), None)
    """
    if not isinstance(cell, str) or len(cell) > 60 or is_number(cell):
        return None
    parts = _WITH_UNIT.fullmatch(plain_signs(cell))
    return (parts[1], parts[2]) if parts and is_number(parts[1]) else None


@lru_cache(maxsize=4096)
def _spells_number(text: str) -> bool:
    if text.isascii() and len(text) < 40 and text.replace(".", "", 1).isdigit():
        return True  # most cells, without the slower search
    return read_number(text, ".") is not None or read_number(text, ",") is not None


def _tidy(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, Percent | Uncalculated):
        return value
    typed = "" if value is None else _unwrapped(str(value).strip())
    if (text := " ".join(typed.split())) == typed:
        return text
    spaced = Spaced(text)
    spaced.typed = typed
    return spaced


def _unwrapped(text: str) -> str:
    text = text.strip("\u200b\u200e\u200f\ufeff")
    if text[:1] == "'" and (text[1:].startswith(FORMULA_STARTS) or is_number(text[1:])):
        return text[1:]  # a spreadsheet's mark for text, which we write too
    return text[2:-1] if text[:2] == '="' and text[-1] == '"' else text


def _row(line: int, values: Any) -> Iterator[Row]:
    if len(values) > _MAX_COLUMNS:
        raise ValueError(f"line {line} has more than the limit of {_MAX_COLUMNS:,} columns")
    cells = [_tidy(value) for value in values]
    while cells and cells[-1] == "":
        cells.pop()
    if cells:
        yield Row(line, cells)


def _delimited(text: str) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[^\S\n]*\n', text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter == " ":
        return Grid(_spaced_rows(text.split("\n")), "", delimiter)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    rows, line, unpaired_quote = list[Row](), 1, text.count('"') % 2
    widths = set()
    try:
        for values in reader:
            widths.add(len(values))
            if reader.line_num > line and unpaired_quote:
                raise csv.Error("a quotation mark is never closed")
            rows.extend(_row(line, values))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: {error}") from None
    return Grid(rows, "", delimiter, len(widths - {0}) == 1)


def _spaced_rows(lines: list[str]) -> list[Row]:
    """Split lines at spaces. Wider gaps part the headings, unless that leaves too few of them."""
    rows, below = list[Row](), ""
    for number, line in reversed(list(enumerate(lines, start=1))):
        words = _words(line)
        if any(map(is_number, line.split())):
            below = line
        elif _GAP.search(line.strip()) and not _heads_each_cell(line, below):
            words = _GAP.split(_closed_up(line))
        rows += _row(number, words)
    return rows[::-1]


def _heads_each_cell(heading: str, below: str) -> bool:
    """Return whether a heading has one word for each cell below, though its gaps do not show it."""
    cells, gaps = _words(below), [len(_GAP.findall(line.strip())) for line in (heading, below)]
    has_units = gaps[0] == gaps[1] and not all(map(is_number, cells[1::2]))  # as in "10 m/s  5 Pa"
    if len(_words(heading)) != len(cells) or has_units:
        return False
    # A last column of words may be remarks, which need no heading.
    return is_number(cells[-1]) or len(heading.rstrip()) > below.rfind(cells[-1])


def _closed_up(line: str) -> str:
    return re.sub(r"(?<=\d) (-|–|to) (?=\d)", "-", re.sub(r"([<>≤≥]) ", r"\1", line.strip()))


def _words(line: str) -> list[str]:
    """Split at spaces, keeping `2 - 5`, `< 2` and `size (µm)` whole."""
    words = re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]{0,20}[)\]]| %)?', _closed_up(line))
    return [word.strip('"') for word in words]


def _is_whole(cell: str) -> bool:
    """Return whether a cell is a number, a class such as `2,5-5`, or `2,5 m/s`."""
    if (parts := number_and_unit(cell)) and not any(map(is_number, parts[1].split())):
        return True
    return is_number(cell) or all(map(is_number, cell.split("-", 1)))


def _delimiter(text: str) -> str:
    """Return the delimiter that cuts the most whole numbers out of the file's last lines."""
    lines = [line[:20_000] for line in text.rsplit("\n", _SAMPLE)[-_SAMPLE:]]
    lines = [line for line in lines if re.search(r"\d", line) and "\n" not in line]

    def cells(delimiter: str) -> list[list[str]]:
        if delimiter == " ":
            return [line.split() for line in lines]
        return [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines
        ]

    def score(delimiter: str) -> float:
        rows = [row for row in cells(delimiter) if len(row) > 1]
        found = [cell for row in rows for cell in row if re.search(r"\d", cell)]
        return (
            sum(1 if _is_whole(cell) else -0.25 for cell in found)
            if 2 * len(rows) > len(lines)
            else -1e9
        )

    scores = {delimiter: score(delimiter) for delimiter in (*_DELIMITERS, " ")}
    best = max(_DELIMITERS, key=scores.__getitem__)
    all_numbers = 2 * sum(all(map(is_number, row)) for row in cells(" ")) > len(lines)
    if scores[" "] > scores[best] and (scores[best] == -1e9 or (best == "," and all_numbers)):
        return " "
    return best if scores[best] > -1e9 else max(_DELIMITERS, key=text.count)
