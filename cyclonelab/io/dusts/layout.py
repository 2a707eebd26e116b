"""Finding a size table in a grid: down the page, or across it as a Mastersizer writes it."""

import re
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.labels import size_label
from cyclonelab.io.errors import quoted
from cyclonelab.io.grids import Cell, Grid, Row, is_number
from cyclonelab.io.numbers import read_number
from cyclonelab.io.tables import TOTAL, first_text, is_remark, text_of

_WIDE = 8  # this many sizes in a row settle that the table runs across
_IN_GRAMS = re.compile(r"([\d.,]+) ?g")


class Strip(NamedTuple):
    """A column of a table that runs down the page, or a row of one that runs across."""

    title: str
    cells: list[Cell]
    lines: list[int]

    def numbers(self, reader: NumberReader) -> np.ndarray:
        return np.array(reader.column(self.cells, self.lines, self.title))


@dataclass
class Layout:
    sizes: Strip
    others: list[Strip]
    notes: list[str] = field(default_factory=list)
    by_number: bool = False


def find_layout(grid: Grid, reader: NumberReader) -> Layout:
    across, sure = _across(grid)
    layout = across if across and sure else _down(grid, reader) or across
    if layout is None:
        raise ValueError(
            "found no size distribution. It needs a column of sizes in rising or falling order, "
            "and beside it a column of shares, masses or cumulative values"
        )
    # Instruments state their basis in a cell of its own.
    settings = (
        row.cells
        for row in grid.rows[:300]
        if any(map(_is_token, row.cells)) or len(row.cells) == 2
    )
    layout.by_number = any(
        str(cell).lower() == "number"
        and (layout is across or re.search("bas[ei]|type", str(cells[0]), re.IGNORECASE))
        for cells in settings
        for cell in cells[1:]
    )
    return layout


def _is_token(cell: Cell) -> bool:
    return cell != "" and (
        is_number(cell) or bool(size_label(cell) or _IN_GRAMS.fullmatch(str(cell)))
    )


def _steps(cells: list[Cell], decimal: str = ".") -> np.ndarray:
    """Return the steps between sizes, good enough to tell their order."""
    values = []
    for label in filter(None, map(size_label, cells)):
        texts = [text_of(number) for number in label.numbers]
        ends = [read_number(t, decimal) or read_number(t, ",.".strip(decimal)) or 0 for t in texts]
        size = np.mean(ends or [0]) * labels.UNITS[label.unit or "um"]
        values.append(size * {"below": 0.999, "above": 1.001}.get(label.kind, 1))
    return np.diff(values)


def _in_order(cells: list[Cell]) -> bool:
    return any(
        len(set(np.sign(_steps(cells, decimal)))) == 1 and _steps(cells).any() for decimal in ".,"
    )


def is_rising(cells: list[Cell]) -> bool:
    return bool(np.sign(_steps(cells)).sum() > 0)


def _is_counter(cells: list[Cell]) -> bool:
    texts = [text_of(cell) for cell in cells]
    return any(texts == [str(n) for n in range(first, first + len(texts))] for first in (0, 1))


def _across(grid: Grid) -> tuple[Layout | None, bool]:
    """Return the table read across the page, if it can be, and whether it surely runs so."""
    index = next((i for i, row in enumerate(grid.rows) if len(_longest_run(row)) > 2), None)
    if index is None:
        return None, False
    row, columns = grid.rows[index], _longest_run(grid.rows[index])
    cells = [row.cell(column) for column in columns]
    if not _in_order(cells) or _is_counter(cells):
        return None, False
    above = [text_of(other.cell(columns[0])) for other in grid.rows[max(index - 1, 0) : index]]
    title = " ".join([*above, text_of(row.cell(columns[0] - 1)) if columns[0] else ""]).strip()
    others = []
    for sample in grid.rows[index + 1 :]:
        values = [sample.cell(column) for column in columns]
        if 2 * sum(map(is_number, values)) > len(values):
            name = text_of(sample.cell(0)) if columns[0] else ""
            others.append(Strip(name or f"line {sample.line}", values, [sample.line] * len(values)))
    note = f"The sizes run across line {row.line}."
    layout = Layout(Strip(title, cells, [row.line] * len(cells)), others, [note])
    sure = len(cells) >= _WIDE or (columns[0] > 0 and len(cells) > len(others) + 1)
    return layout if others else None, sure


def _longest_run(row: Row) -> list[int]:
    runs = groupby(range(len(row.cells)), lambda column: size_label(row.cells[column]) is not None)
    return max((list(run) for sizes, run in runs if sizes), key=len, default=[])


def _down(grid: Grid, reader: NumberReader) -> Layout | None:
    rows = [row for row in grid.rows if not is_remark(row)]
    runs = groupby(range(len(rows)), lambda index: sum(map(_is_token, rows[index].cells)) > 1)
    core = max((list(run) for full, run in runs if full), key=len, default=[])
    if len(core) < 2:
        return None
    width = max(len(rows[index].cells) for index in core)
    columns = [
        c for c in range(width) if 2 * sum(_is_token(rows[i].cell(c)) for i in core) >= len(core)
    ]
    start = _first_row(rows, core[0], columns)
    headers = _header_rows(rows[:start], columns)
    titles = {
        c: " ".join(filter(None, (text_of(row.cell(c)).strip("-") for row in headers)))
        for c in columns
    }
    body = [row for row in rows[start:] if not any(row.cells == header.cells for header in headers)]
    size = _size_column({c: [rows[i].cell(c) for i in core if i >= start] for c in columns}, titles)
    if size is None:
        return None
    values = [c for c in columns if c != size]
    body, notes = _without_footer(body, size, values, reader)
    if grid.delimiter in (",", " ") and headers:
        _require_whole_rows(body, len(headers[0].cells))

    def strip(column: int) -> Strip:
        title = titles[column] or f"column {column + 1}"
        cells = [row.cell(column) for row in body]
        if all(masses := [_IN_GRAMS.fullmatch(str(cell)) for cell in cells]):
            title, cells = f"{title} (g)", [mass[1] for mass in masses if mass]
        return Strip(title, cells, [row.line for row in body])

    others = [strip(column) for column in values]
    return Layout(
        strip(size), [s for s in others if len(others) == 1 or not _is_counter(s.cells)], notes
    )


def _first_row(rows: list[Row], start: int, columns: list[int]) -> int:
    """Return where the data begin, so that a faulty early row is reported and not skipped."""

    def tokens(index: int) -> list[bool]:
        return [_is_token(rows[index].cell(column)) for column in columns]

    def is_header(index: int) -> bool:
        return (
            index >= 0
            and not any(tokens(index))
            and all(rows[index].cell(c) != "" for c in columns[1:])
        )

    repeated = [
        i for i in range(start - 1) if is_header(i) and rows[i].cells == rows[start - 1].cells
    ]
    start = repeated[0] + 1 if repeated else start
    earlier = start
    while earlier > 0 and any(tokens(earlier - 1)):
        earlier -= 1
    if is_header(earlier - 1) or all(tokens(index)[0] for index in range(earlier, start)):
        start = earlier
    # Samples may be named by numbers: "size, 1, 2".
    named = not is_header(start - 1) and not tokens(start)[0] and rows[start].cell(columns[0]) != ""
    return start + named


def _header_rows(above: list[Row], columns: list[int]) -> list[Row]:
    """Return the header, with the row of units below it if there is one."""
    if not above or sum(above[-1].cell(column) != "" for column in columns) < 1:
        return []
    short = all(
        len(text_of(cell).strip("()[] ")) < 4
        or (labels.unit_in(f"({cell})") and len(text_of(cell)) < 10)
        for cell in above[-1].cells
    )
    if short and len(above) > 1 and all(above[-2].cell(column) != "" for column in columns):
        return above[-2:]
    return above[-1:] if len(above[-1].cells) > 1 else []


def _size_column(columns: dict[int, list[Cell]], titles: dict[int, str]) -> int | None:
    def merit(column: int) -> tuple[bool, ...]:
        title, cells = titles[column], columns[column]
        spans = any((label := size_label(cell)) and label.kind == "range" for cell in cells)
        named = is_size_title(title)
        return (
            spans,
            named and not labels.MIDDLE.search(title) and bool(labels.unit_in(title)),
            named,
            not _is_counter(cells),
        )

    # A column that says it holds sizes keeps that role when one is out of order, to be named later.
    ordered = [c for c, cells in columns.items() if _in_order(cells) or is_size_title(titles[c])]
    return max(ordered, key=merit) if ordered and len(columns) > 1 else None


def is_size_title(title: str) -> bool:
    amounts = (labels.UNDERSIZE, labels.OVERSIZE, labels.CUMULATIVE, labels.GRAMS, labels.RETAINED)
    if "%" in title or any(words.search(title) for words in amounts):
        return False
    return bool(
        labels.unit_in(title) or (labels.SIZE.search(title) and not labels.AMOUNT.search(title))
    )


def _without_footer(
    body: list[Row], size: int, values: list[int], reader: NumberReader
) -> tuple[list[Row], list[str]]:
    """Drop totals and remarks below the last size. Another word under falling sizes is the pan."""
    end = max(index for index, row in enumerate(body) if size_label(row.cell(size))) + 1
    kept, notes = body[:end], []
    falling = not is_rising([row.cell(size) for row in kept])
    for row in body[end:]:
        word = first_text(row)
        filled = [column for column in values if is_number(row.cell(column))]
        if filled and (TOTAL.fullmatch(word) or _adds_up(kept, row, filled[0], reader)):
            notes.append(f"Skipped line {row.line} as a total.")
        elif not filled or row is not body[end] or labels.STATISTIC.search(word):
            notes.append(f"Skipped line {row.line}: {quoted(word)}.")
        elif falling and not is_missing(row.cell(size)) and not re.search(r"\d", word):
            kept.append(Row(row.line, [*row.cells[:size], "pan", *row.cells[size + 1 :]]))
            notes.append(f"Took {quoted(word)} on line {row.line} for the pan.")
        else:
            kept.append(row)  # reported later as a faulty size
    return kept, notes


def _adds_up(rows: list[Row], last: Row, column: int, reader: NumberReader) -> bool:
    cells = Strip(
        "", [row.cell(column) for row in (*rows, last)], [row.line for row in (*rows, last)]
    )
    if not all(is_number(cell) or is_missing(cell) for cell in cells.cells):
        return False
    numbers = cells.numbers(reader)
    return bool(np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=0.01))


def _require_whole_rows(rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) > width and is_number(row.cells[width]):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells and the header {width}; put quotes "
                "around a number that holds a comma"
            )
