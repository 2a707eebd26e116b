"""Finding a size table in a grid: down the page, or across it as a Mastersizer writes it."""

import re
from dataclasses import dataclass, field
from heapq import merge
from typing import NamedTuple

import numpy as np

from caution.names import quoted
from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.headings import heading_rows, pairs, regrouped, remarks_of
from cyclonelab.io.dusts.labels import (
    in_order,
    is_rising,
    is_size_title,
    is_token,
    nearly_in_order,
    size_label,
)
from cyclonelab.io.dusts.options import adds_up
from cyclonelab.io.dusts.reports import reports_in
from cyclonelab.io.dusts.surroundings import above_the_rest, core_rows, tables_beside
from cyclonelab.io.dusts.vocabulary import NO_AMOUNT, meaning_of, own_name
from cyclonelab.io.grids import Cell, Grid, Row, is_number
from cyclonelab.io.numbers import read_number
from cyclonelab.io.tables import TOTAL, first_text, is_remark, text_of
from cyclonelab.io.tables.rows import first_block, runs, too_many_cells

_STAGE = labels.words(r"(impactor )?stage( no\.?| number| #)?")
_MOST_IN_PAN = 10  # times the other classes together
_ENOUGH = 5  # rows, to judge the columns by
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
    mean_sizes: Strip | None = None  # a further column, beside the edges of the classes


def find_layouts(grid: Grid, reader: NumberReader) -> list[Layout]:
    """Return the table of each report on a page."""
    layouts = []
    for name, rows in reports_in(grid.rows):
        found = _tables(grid._replace(rows=rows), reader)
        if not found:
            raise ValueError(
                "found no size distribution. It needs a column of sizes in rising or falling "
                "order, and beside it a column of shares, masses or cumulative values"
            )
        for layout in found:
            layout.name = name
        layouts += found
    return [x for x in layouts if not all(NO_AMOUNT.search(s.title) for s in x.others)] or layouts


def _tables(report: Grid, reader: NumberReader) -> list[Layout]:
    across, sure = _across(report)
    if across and sure and (len(across.sizes.cells) >= _WIDE or is_size_title(across.sizes.title)):
        return [across]
    pages, beside = tables_beside([row for row in report.rows if not is_remark(row)])
    comments = list(filter(is_remark, report.rows))
    pages = [list(merge(page, comments, key=lambda row: row.line)) for page in pages]
    found = [_down(report._replace(rows=page), reader, beside) for page in pages]
    down = [layout for layout in found if layout]
    if across and sure and down:
        sizes = down[0].sizes
        is_larger = len(sizes.cells) > len(across.sizes.cells)
        return down if is_larger or is_size_title(sizes.title) else [across]
    return down or ([across] if across else [])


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
    above = [text_of(other.cell(columns[0])) for other in grid.rows[max(index - 1, 0) : index]]
    lead = text_of(row.cell(columns[0] - 1)) if columns[0] else ""
    title = " ".join([*above, lead]).strip()
    is_likely = is_size_title(lead) or len(cells) > len(grid.rows)
    if not (nearly_in_order if is_likely else in_order)(cells) or _is_counter(cells):
        return None, False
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
    others = [_sample_across(sample, columns, keys, remarks) for sample in samples]
    sizes = Strip(title, cells, [row.line] * len(cells), remarks=remarks)
    layout = Layout(sizes, others, [f"The sizes run across line {row.line}."])
    sure = len(cells) >= _WIDE or (columns[0] > 0 and len(cells) > len(others) + 1)
    return layout if others else None, sure


def _sample_across(row: Row, columns: list[int], keys: Row, remarks: tuple[str, ...]) -> Strip:
    """Return a row of amounts, with what the cells before them say of it."""
    texts = [text_of(cell) for cell in row.cells[: columns[0]]]
    kinds = [text for text in texts[1:] if not own_name(text) and any(meaning_of(text))]
    own = pairs(keys, Row(0, row.cells[: columns[0]]))
    name, lines = "".join(texts[:1]) or f"line {row.line}", [row.line] * len(columns)
    amounts = [row.cell(column) for column in columns]
    names = tuple(text for text in texts[1:] if text and not is_number(text))
    return Strip(name, amounts, lines, names, (*own, *remarks), " ".join(kinds))


def _longest_run(row: Row) -> list[int]:
    return max(runs(len(row.cells), lambda c: size_label(row.cells[c])), key=len, default=[])


def _down(grid: Grid, reader: NumberReader, beside: list[Row]) -> Layout | None:
    rows = [row for row in grid.rows if not is_remark(row)]
    if len(core := core_rows(rows)) < 2:
        return None
    columns = _filled_columns([rows[index] for index in core])
    start = _first_row(rows, core[0], columns)
    above, first = rows[:start], rows[min(start, len(rows) - 1)]
    if grid.delimiter == " " and above:
        above[-1] = regrouped(above[-1], max(len(rows[index].cells) for index in core))
    comments = list(filter(is_remark, grid.rows[: grid.rows.index(first)]))
    headers = heading_rows(above, comments, columns)
    own = first_block([rows[i] for i in core if i >= start], columns, is_token, _ENOUGH)
    titles = {column: _title(headers, column) for column in columns}
    size = _size_column({c: [row.cell(c) for row in own] for c in columns}, titles)
    if size is None:
        return None
    values = [column for column in columns if column != size]
    body, notes = _body(grid, rows[start:], headers, size, values, reader)
    if not body:
        return None
    if beside:
        notes.append("Skipped the cells beside the table.")
    used = {row.line for row in (*headers, *body)}
    around = [*(row for row in grid.rows if row.line not in used), *beside]
    worded = [text_of(cell) for cell in first.cells if not is_token(cell)]
    naming = list(headers)
    if len(above) > len(headers):  # the row above the heading may name the samples
        naming.insert(0, above[-len(headers) - 1])

    def strip(column: int) -> Strip:
        remarks = (*remarks_of(around, column), *worded)
        return _strip(body, column, titles[column], naming)._replace(remarks=remarks)

    sizes = strip(size)._replace(beside="Stage" if _has_stages(headers) else "")
    return Layout(sizes, _amounts(list(map(strip, values))), notes)


def _filled_columns(rows: list[Row]) -> list[int]:
    columns = range(max(len(row.cells) for row in rows))
    return [c for c in columns if 2 * sum(is_token(row.cell(c)) for row in rows) >= len(rows)]


def _title(headers: list[Row], column: int) -> str:
    return " ".join(filter(None, (text_of(row.cell(column)).strip("-") for row in headers)))


def _has_stages(headers: list[Row]) -> bool:
    return any(_STAGE.fullmatch(text_of(cell)) for row in headers for cell in row.cells)


def _body(
    grid: Grid,
    rows: list[Row],
    headers: list[Row],
    size: int,
    values: list[int],
    reader: NumberReader,
) -> tuple[list[Row], list[str]]:
    """Return the rows of the classes, and notes on those that are left out."""
    end = max([size, *values]) + 1
    headings = [header.cells[:end] for header in headers if any(header.cells[:end])]
    body = [_with_pan(row, size) for row in rows if row.cells[:end] not in headings]
    if not any(size_label(row.cell(size)) for row in body):
        return [], []
    passed = {row.line for row in grid.rows} - {row.line for row in body}
    body, below = above_the_rest(body, size, values, passed)
    body, notes = _without_footer(body, size, values, reader)
    if grid.delimiter in (",", " ") and headers:
        width = max(len(header.cells) for header in headers)
        if slipped := next((row for row in body if is_number(row.cell(width))), None):
            raise too_many_cells(slipped, width)
    return body, notes + below


def _strip(body: list[Row], column: int, title: str, naming: list[Row]) -> Strip:
    title, cells = title or f"column {column + 1}", [row.cell(column) for row in body]
    masses = [mass for cell in cells if (mass := labels.IN_GRAMS.fullmatch(str(cell)))]
    if len(masses) == len(cells) and len({mass[2] for mass in masses}) == 1:
        title, cells = f"{title} (g)", [mass[1] for mass in masses]
    names = tuple(filter(None, (text_of(row.cell(column)) for row in naming)))
    return Strip(title, cells, [row.line for row in body], names)


def _amounts(strips: list[Strip]) -> list[Strip]:
    """Leave out the columns that number the sieves or the rows."""
    strips = [strip for strip in strips if not any(map(_is_pan, strip.cells))]
    return [strip for strip in strips if len(strips) == 1 or not _is_counter(strip.cells)]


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

    def may_hold_sizes(column: int) -> bool:
        """One that is out of order keeps that role, so that its faulty line is named later."""
        title, cells = titles[column], columns[column]
        if "%" in title:
            return False
        is_mistyped = nearly_in_order(cells) and not adds_up(_total(cells))
        is_last_left = sum("%" not in other for other in titles.values()) == 1
        return is_size_title(title) or in_order(cells) or is_mistyped or is_last_left

    found = list(filter(may_hold_sizes, columns))
    found = found or [column for column, cells in columns.items() if in_order(cells)]
    return max(found, key=merit) if found and len(columns) > 1 else None


def _total(cells: list[Cell]) -> float:
    texts = (text_of(cell).removesuffix("%") for cell in cells)
    return sum(read_number(text, ".") or read_number(text, ",") or 0 for text in texts)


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
        if filled and (TOTAL.fullmatch(word) or _ends_in_total([*kept, row], filled[0], reader)):
            notes.append(f"Skipped line {row.line} as a total.")
        elif not filled or row is not body[end] or _is_note(row, kept, size):
            notes.append(f"Skipped line {row.line}: {quoted(word)}.")
        elif falling and not is_missing(row.cell(size)) and not re.search(r"\d", word):
            kept.append(Row(row.line, [*row.cells[:size], "pan", *row.cells[size + 1 :]]))
            notes.append(f"Took {quoted(word)} on line {row.line} for the pan.")
        else:
            kept.append(row)  # reported later as a faulty size
    return kept, notes


def _is_note(row: Row, table: list[Row], size: int) -> bool:
    """Return whether the row under a table is a key with its value, and not its last class."""
    word = first_text(row)
    if labels.STATISTIC.search(word) or re.search(r"[:=]$", word):
        return True
    if not re.match(r"[^\W\d]{3}", word):
        return False
    width = max(len(each.cells) for each in table)
    units = [*map(text_of, row.cells[width:]), *re.findall(r"[(\[](.*)[)\]]$", word)]
    if _is_pan(table[-1].cell(size)) or any(re.search(r"[/%°]|^.{1,2}$", unit) for unit in units):
        return True
    for column in set(range(len(row.cells))) - {size}:
        cells = [each.cell(column) for each in table]
        if adds_up(total := _total(cells)) or _total([row.cell(column)]) > _MOST_IN_PAN * total:
            return True
        if in_order(cells) and 95 < max(_total([cell]) for cell in cells) <= 100:
            return True  # a cumulative column needs no pan
    return False


def _ends_in_total(rows: list[Row], column: int, reader: NumberReader) -> bool:
    cells = [row.cell(column) for row in rows]
    if not all(is_number(cell) or is_missing(cell) for cell in cells):
        return False
    numbers = reader.column(cells, [row.line for row in rows], "")
    return bool(np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=0.01))
