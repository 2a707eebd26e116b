"""Finding a size table in a grid: down the page, or across it as a Mastersizer writes it."""

import re
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.headings import heading_rows, pairs, regrouped, remarks_of
from cyclonelab.io.dusts.labels import in_order, is_rising, is_size_title, is_token, size_label
from cyclonelab.io.dusts.reports import reports_in
from cyclonelab.io.dusts.vocabulary import meaning_of, own_name
from cyclonelab.io.errors import quoted
from cyclonelab.io.grids import Cell, Grid, Row, is_number
from cyclonelab.io.tables import TOTAL, first_text, is_remark, text_of

_STAGE = labels.words(r"(impactor )?stage( no\.?| number| #)?")
_WIDE = 8  # this many sizes in a row settle that the table runs across


class Strip(NamedTuple):
    """A column of a table that runs down the page, or a row of one that runs across."""

    title: str
    cells: list[Cell]
    lines: list[int]
    names: tuple[str, ...] = ()  # by which it can be chosen, besides its title
    remarks: tuple[str, ...] = ()  # the lines around the table that concern it
    beside: str = ""  # words of its heading that stand apart from the title

    @property
    def heading(self) -> str:
        return f"{self.title} {self.beside}".strip()

    def numbers(self, reader: NumberReader) -> np.ndarray:
        return np.array(reader.column(self.cells, self.lines, self.title))


@dataclass
class Layout:
    sizes: Strip
    others: list[Strip]
    notes: list[str] = field(default_factory=list)
    name: str = ""


def find_layouts(grid: Grid, reader: NumberReader) -> list[Layout]:
    """Return the table of each report on a page."""
    layouts = []
    for name, rows in reports_in(grid.rows):
        report = grid._replace(rows=rows)
        across, sure = _across(report)
        layout = across if across and sure else _down(report, reader) or across
        if layout is None:
            raise ValueError(
                "found no size distribution. It needs a column of sizes in rising or falling "
                "order, and beside it a column of shares, masses or cumulative values"
            )
        layout.name = name
        layouts.append(layout)
    return layouts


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
    if not in_order(cells) or _is_counter(cells):
        return None, False
    above = [text_of(other.cell(columns[0])) for other in grid.rows[max(index - 1, 0) : index]]
    title = " ".join([*above, text_of(row.cell(columns[0] - 1)) if columns[0] else ""]).strip()
    samples = [
        sample
        for sample in grid.rows[index + 1 :]
        if 2 * sum(is_number(sample.cell(column)) for column in columns) > len(columns)
    ]
    end = samples[-1].line if samples else 0
    around = [*grid.rows[:index], *(r for r in grid.rows[index + 1 :] if r.line > end)]
    remarks = (*remarks_of(around), title[:400])
    # A sample's own settings stand under names in the row of the sizes, or in the one above.
    keys = row if any(row.cells[: max(columns[0] - 1, 0)]) or not index else grid.rows[index - 1]
    others = []
    for sample in samples:
        lead = [text_of(cell) for cell in sample.cells[: columns[0]]]
        kinds = [text for text in lead[1:] if not own_name(text) and any(meaning_of(text))]
        own = pairs(keys, Row(0, sample.cells[: columns[0]]))
        others.append(
            Strip(
                "".join(lead[:1]) or f"line {sample.line}",
                [sample.cell(column) for column in columns],
                [sample.line] * len(columns),
                tuple(text for text in lead[1:] if text and not is_number(text)),
                (*own, *remarks),
                " ".join(kinds),
            )
        )
    sizes = Strip(title, cells, [row.line] * len(cells), remarks=remarks)
    layout = Layout(sizes, others, [f"The sizes run across line {row.line}."])
    sure = len(cells) >= _WIDE or (columns[0] > 0 and len(cells) > len(others) + 1)
    return layout if others else None, sure


def _longest_run(row: Row) -> list[int]:
    runs = groupby(range(len(row.cells)), lambda column: size_label(row.cells[column]) is not None)
    return max((list(run) for sizes, run in runs if sizes), key=len, default=[])


def _down(grid: Grid, reader: NumberReader) -> Layout | None:
    rows = [row for row in grid.rows if not is_remark(row)]
    runs = groupby(range(len(rows)), lambda index: sum(map(is_token, rows[index].cells)) > 1)
    core = max((list(run) for full, run in runs if full), key=len, default=[])
    if len(core) < 2:
        return None
    width = max(len(rows[index].cells) for index in core)
    columns = [
        c for c in range(width) if 2 * sum(is_token(rows[i].cell(c)) for i in core) >= len(core)
    ]
    start = _first_row(rows, core[0], columns)
    above, first = rows[:start], rows[min(start, len(rows) - 1)]
    if grid.delimiter == " " and above:
        above[-1] = regrouped(above[-1], width)
    before = grid.rows[: grid.rows.index(first)]
    headers = heading_rows(above, list(filter(is_remark, before)), columns)
    titles = {
        c: " ".join(filter(None, (text_of(row.cell(c)).strip("-") for row in headers)))
        for c in columns
    }
    body = [row for row in rows[start:] if not any(row.cells == header.cells for header in headers)]
    size = _size_column({c: [rows[i].cell(c) for i in core if i >= start] for c in columns}, titles)
    if size is None:
        return None
    values = [c for c in columns if c != size]
    body = [_with_pan(row, size) for row in body]
    if not any(size_label(row.cell(size)) for row in body):
        return None
    body, notes = _without_footer(body, size, values, reader)
    values = [c for c in values if not any(_is_pan(row.cell(c)) for row in body)]
    used = {row.line for row in (*headers, *body)}
    around = [row for row in grid.rows if row.line not in used]
    worded = [text_of(cell) for cell in first.cells if not is_token(cell)]
    over = above[-len(headers) - 1 :][:1] if len(above) > len(headers) else []
    if grid.delimiter in (",", " ") and headers:
        _require_whole_rows(body, max(len(row.cells) for row in headers))

    def strip(column: int) -> Strip:
        title = titles[column] or f"column {column + 1}"
        cells = [row.cell(column) for row in body]
        masses = [labels.IN_GRAMS.fullmatch(str(cell)) for cell in cells]
        if all(masses) and len({mass[2] for mass in masses if mass}) == 1:
            title, cells = f"{title} (g)", [mass[1] for mass in masses if mass]
        names = tuple(filter(None, (text_of(row.cell(column)) for row in (*over, *headers))))
        remarks = (*remarks_of(around, column), *worded)
        return Strip(title, cells, [row.line for row in body], names, remarks)

    others = [strip(column) for column in values]
    others = [s for s in others if len(others) == 1 or not _is_counter(s.cells)]
    stages = [c for row in headers for c in row.cells if _STAGE.fullmatch(text_of(c))]
    return Layout(strip(size)._replace(beside="Stage" * bool(stages)), others, notes)


def _is_pan(cell: Cell) -> bool:
    return (label := size_label(cell)) is not None and label.kind == "pan"


def _with_pan(row: Row, size: int) -> Row:
    """Move the word for the pan from the column of sieve or stage numbers to that of sizes."""
    named = any(_is_pan(cell) or cell == "F" for cell in row.cells)
    if named and is_missing(row.cell(size)):
        return Row(row.line, [*row.cells[:size], "pan", *row.cells[size + 1 :]])
    return row


def _first_row(rows: list[Row], start: int, columns: list[int]) -> int:
    """Return where the data begin, so that a faulty early row is reported and not skipped."""

    def tokens(index: int) -> list[bool]:
        return [is_token(rows[index].cell(column)) for column in columns]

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
    ordered = [c for c, cells in columns.items() if in_order(cells) or is_size_title(titles[c])]
    return max(ordered, key=merit) if ordered and len(columns) > 1 else None


def _without_footer(
    body: list[Row], size: int, values: list[int], reader: NumberReader
) -> tuple[list[Row], list[str]]:
    """Drop totals and remarks below the last size. Another word under falling sizes is the pan."""
    sized = [index for index, row in enumerate(body) if size_label(row.cell(size))]
    end = max((i for i in sized if not TOTAL.fullmatch(first_text(body[i]))), default=0) + 1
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
