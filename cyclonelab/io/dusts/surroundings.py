"""Telling a size table from the notes, helper cells and other tables around it."""

from itertools import pairwise
from typing import NamedTuple

from caution.names import quoted
from cyclonelab.io.dusts.labels import goes_on, is_size_title, is_token, nearly_in_order, size_label
from cyclonelab.io.grids import Cell, Row
from cyclonelab.io.tables import TOTAL, first_text, text_of
from cyclonelab.io.tables.rows import is_word, lines_text, runs

_NEAR = 12  # rows on each side of a break, by which it is judged
_SHORT = 3  # rows; a table of so few is one of percentiles, and no second sample


class _Band(NamedTuple):
    """Neighbouring columns of numbers, the rows that they fill, and the titles over them."""

    columns: list[int]
    rows: list[int]
    titles: list[str]
    size: int | None  # the column that is called a size, and is in order

    @property
    def is_table(self) -> bool:
        has_amounts = not all(map(is_size_title, self.titles))
        return self.size is not None and len(self.rows) > _SHORT and has_amounts


def _bands(rows: list[Row], run: list[int]) -> list[_Band]:
    def is_filled(column: int) -> bool:
        return any(is_token(rows[index].cell(column)) for index in run)

    bands, width = [], max(len(rows[index].cells) for index in run)
    for columns in runs(width, is_filled):
        own = [i for i in run if any(is_token(rows[i].cell(c)) for c in columns)]
        above = rows[max(own[0] - 2, 0) : own[0]]
        above = [row for row in above if not any(is_token(row.cell(c)) for c in columns)]
        above = [row for row in above if len(row.cells) > 1]
        titles = [" ".join(text_of(row.cell(c)) for row in above).strip() for c in columns]
        sizes = (
            column
            for column, title in zip(columns, titles, strict=True)
            if is_size_title(title) and nearly_in_order([rows[i].cell(column) for i in own])
        )
        bands.append(_Band(columns, own, titles, next(sizes, None)))
    return bands


def number_runs(rows: list[Row]) -> list[list[int]]:
    """Return the indices of each run of rows that hold two or more sizes or amounts."""
    return runs(len(rows), lambda index: sum(map(is_token, rows[index].cells)) > 1)


def core_rows(rows: list[Row]) -> list[int]:
    """Return the longest run of rows of numbers, preferably one that has a heading of sizes."""

    def merit(run: list[int]) -> tuple[bool, int]:
        return len(run) > _SHORT and any(band.is_table for band in _bands(rows, run)), len(run)

    found = number_runs(rows)
    return max(found, key=merit, default=[]) if len(found) != 1 else found[0]


def tables_beside(rows: list[Row]) -> tuple[list[list[Row]], list[Row]]:
    """Return the page once for each size table that stands on it, and the cells of none."""
    core = core_rows(rows)
    if len(core) < 2 or len(bands := _bands(rows, core)) < 2:
        return [rows], []
    if (main := _main_band(bands)) is None:
        return [rows], []

    def has_own_sizes(band: _Band) -> bool:
        if band is main or not band.is_table or band.size is None or main.size is None:
            return False
        return any(rows[i].cell(band.size) != rows[i].cell(main.size) for i in core)

    own = [band for band in bands if _is_level(band, main) and not has_own_sizes(band)]
    tables = [(own[0].columns[0], own[-1].columns[-1] + 1)]
    tables += [(band.columns[0], band.columns[-1] + 1) for band in filter(has_own_sizes, bands)]
    if len(own) == len(bands):
        return [rows], []
    top, bottom, pages = max(core[0] - 2, 0), core[-1] + 1, []
    for start, end in tables:
        # Columns of words before a table, such as the sieves' names, belong to it.
        first = max((b.columns[-1] + 1 for b in bands if b.columns[-1] < start), default=0)
        pages.append([*rows[:top], *within(rows[top:bottom], first, end), *rows[bottom:]])
    outside = [band for band in bands if band not in own and not band.is_table]
    spans = [(max(b.columns[0] - 1, 0), b.columns[-1] + 2) for b in outside]
    beside = [row for span in spans for row in within(rows[top:bottom], *span)]
    return pages, [row for row in beside if any(map(is_token, row.cells))]


def _main_band(bands: list[_Band]) -> _Band | None:
    """Return the band that holds the size table; None if its sizes stand apart from its amounts."""
    wide = [
        band for band in bands if band.is_table or (len(band.columns) > 1 and band.size is None)
    ]
    if not wide:
        return None
    main = next((band for band in wide if band.is_table), max(wide, key=lambda b: len(b.rows)))
    sizes_alone = (band for band in bands if band.size is not None and not band.is_table)
    return None if any(_is_level(band, main) for band in sizes_alone) else main


def _is_level(band: _Band, main: _Band) -> bool:
    """Return whether a band fills the table's rows; one with headings may leave some empty."""
    filled, needed = set(band.rows), set(main.rows)
    if main.is_table and all(main.titles) and not any(band.titles):
        return False
    if all(band.titles) and band.size is None and filled <= needed:
        return 2 * len(filled) > len(needed)
    return len(filled ^ needed) <= (1 if len(needed) > _SHORT + 1 else 0)


def within(rows: list[Row], start: int, end: int) -> list[Row]:
    """Return the rows that have cells in these columns, with the other columns emptied."""
    cut = [Row(row.line, [""] * start + row.cells[start:end]) for row in rows]
    for row in cut:
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
    return [row for row in cut if row.cells]


def above_the_rest(
    body: list[Row], size: int, values: list[int], comments: set[int]
) -> tuple[list[Row], list[str]]:
    """Return the table's rows, up to an empty line or a heading after which it does not go on."""

    def is_heading(row: Row) -> bool:
        return all(_is_title(row, column) for column in (size, *values[:1]))

    spacing = min((below.line - row.line for row, below in pairwise(body)), default=1)
    sizes = []
    for index, (row, below) in enumerate(pairwise(body), start=1):
        sizes += [row.cell(size)] if size_label(row.cell(size)) else []
        is_apart = len(set(range(row.line, below.line)[:99]) - comments) > spacing
        if len(sizes) < 2 or not (
            is_heading(below) or is_apart or not any(map(is_token, below.cells))
        ):
            continue
        rest = [each for each in body[index : index + _NEAR] if any(map(is_token, each.cells))]
        is_last = all(TOTAL.fullmatch(first_text(each)) for each in rest[1:])
        if not rest or TOTAL.fullmatch(first_text(below)) or (is_last and _is_title(rest[0], size)):
            continue  # a total, or perhaps the pan
        ahead = [each.cell(size) for each in rest if any(is_token(each.cell(c)) for c in values)]
        over_rest = (r for r in body[index : index + 9] if r.line == rest[0].line - spacing)
        titles = [text_of(r.cell(size)) for r in over_rest if is_heading(r)]
        others = [title for title in titles if not is_size_title(title)]
        is_foreign = any(is_apart or title.endswith((")", "]")) for title in others)
        if is_foreign or not _are_more_sizes(sizes, ahead):
            lines = lines_text([each.line for each in body[index:]])
            return body[:index], [f"Skipped {lines} below the table: {quoted(first_text(below))}."]
    return body, []


def _are_more_sizes(sizes: list[Cell], ahead: list[Cell]) -> bool:
    # Sizes that start again are another sample's, which is reported and not passed over.
    is_repeat = len(ahead) > _SHORT and all(map(size_label, ahead)) and nearly_in_order(ahead)
    return is_repeat or any(goes_on(sizes[-_NEAR:], cell) for cell in ahead[:2])


def _is_title(row: Row, column: int) -> bool:
    return is_word(row.cell(column)) and not is_token(row.cell(column))
