"""A page that wraps one table or holds several, as plain tables of one report each."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from cyclonelab.io.dusts.labels import in_order, is_size_title, is_token, size_label, words
from cyclonelab.io.dusts.surroundings import number_runs, within
from cyclonelab.io.grids import Cell, Row, is_number
from cyclonelab.io.tables import first_text, text_of

_NAME = words(r"\W*(sample|probe|(result )?file|data)?[ _]?(name|id)?\W*")
_SEARCHED = 300  # rows, for a heading


class Report(NamedTuple):
    name: str
    rows: list[Row]


def reports_in(rows: list[Row]) -> list[Report]:
    for arrangement in (_one_to_a_row, _side_by_side, _wrapped, _stacked):
        if reports := arrangement(rows):
            return reports
    return [Report("", rows)]


def _size_titles(row: Row) -> list[int]:
    if any(map(is_number, row.cells)):
        return []
    return [
        c for c, cell in enumerate(row.cells) if not is_token(cell) and is_size_title(str(cell))
    ]


def _continue(parts: list[list[Cell]]) -> bool:
    """Return whether runs of sizes are the pieces of one."""
    sizes = [cell for part in parts for cell in part]
    distinct = [cell for cell, _ in groupby(sizes)]  # a piece may begin where the last one ended
    return len(distinct) > 2 and in_order(distinct)


def _one_to_a_row(rows: list[Row]) -> list[Report]:
    """Horiba: each row has a summary, and then the last few headings over and over."""
    for index, (heading, below) in enumerate(pairwise(rows[:_SEARCHED])):
        if len(below.cells) < len(heading.cells) + 4 or not (titles := _size_titles(heading)):
            continue
        start, step = titles[-1], len(heading.cells) - titles[-1]
        sizes, numeric = below.cells[start::step], all(map(is_number, below.cells[start:]))
        if step > 1 and numeric and len(sizes) > 3 and in_order(sizes):
            samples = [row for row in rows[index + 1 :] if is_number(row.cell(start))]
            return [_unrolled(rows[:index], heading, row, start) for row in samples]
    return []


def _unrolled(above: list[Row], heading: Row, row: Row, start: int) -> Report:
    summary = [Row(0, [name, row.cell(c)]) for c, name in enumerate(heading.cells[:start]) if name]
    step = len(heading.cells) - start
    table = [Row(row.line, row.cells[c : c + step]) for c in range(start, len(row.cells), step)]
    texts = (str(cell) for cell in row.cells[:start] if re.match(r"[^\W\d]", str(cell)))
    name = _named(summary) or next(texts, f"line {row.line}")
    return Report(name, [*above, *summary, Row(heading.line, heading.cells[start:]), *table])


def _block_starts(heading: Row) -> list[int]:
    titles = _size_titles(heading)
    starts = [c for c in titles if heading.cells[c] == heading.cells[titles[0]]]
    apart = len(starts) > 1 and all(b - a > 1 for a, b in pairwise([*starts, len(heading.cells)]))
    return starts if apart and not any(heading.cells[: starts[0]]) else []


def _side_by_side(rows: list[Row]) -> list[Report]:
    """Malvern: the size heading comes again, for another sample or for the table's next piece."""
    index = next((i for i, row in enumerate(rows[:_SEARCHED]) if _block_starts(row)), None)
    if index is None:
        return []
    heading, starts = rows[index], _block_starts(rows[index])
    spans = list(pairwise([*starts, len(heading.cells)]))
    blocks = [_columns(rows[index:], *span) for span in spans]
    data = [[row for row in block[1:] if size_label(row.cells[0])] for block in blocks]
    if _continue([[row.cells[0] for row in part] for part in data]) and data[0]:
        top = [row for row in blocks[0] if row.line < data[0][0].line]
        same_size = groupby((row for part in data for row in part), lambda row: row.cells[0])
        joined = [max(same, key=lambda row: len(row.cells)) for _, same in same_size]
        last = max(row.line for row in joined)
        return [Report("", [*rows[:index], *top, *joined, *(r for r in rows if r.line > last)])]
    reports = []
    for span, block in zip(spans, blocks, strict=True):
        shared = [row for row in rows[:index] if len(row.cells) <= starts[1]]
        own = _columns([row for row in rows[:index] if len(row.cells) > starts[1]], *span)
        name = _named(own) or (text_of(own[-1].cells[-1]) if own else "")
        reports.append(Report(name, [*shared, *(Row(0, row.cells) for row in own), *block]))
    return reports


def _columns(rows: list[Row], start: int, end: int) -> list[Row]:
    return [Row(row.line, row.cells[start:]) for row in within(rows, start, end)]


def _wrapped(rows: list[Row]) -> list[Report]:
    """Cilas: a table across the page is broken into blocks, whose rows repeat their names."""
    named = [
        row
        for row in rows
        if len(row.cells) > 1 and not is_token(row.cells[0]) and all(map(is_number, row.cells[1:]))
    ]
    first = next((row for row in named if len(row.cells) > 3), None)
    if first is None:
        return []
    pieces: dict[Cell, list[Row]] = {}
    for row in named[named.index(first) :]:
        pieces.setdefault(row.cells[0], []).append(row)
    sizes = pieces[first.cells[0]]
    table = [part for part in pieces.values() if len(part) > 1]
    if len(sizes) < 2 or len(table) < 2 or not in_order([c for r in sizes for c in r.cells[1:]]):
        return []
    for part in table:
        if [len(row.cells) for row in part] != [len(row.cells) for row in sizes]:
            raise ValueError(
                f"the rows named as on line {part[0].line} do not have one value for each size"
            )
    used = {row.line for part in table for row in part}
    joined = [Row(p[0].line, [p[0].cells[0], *(c for r in p for c in r.cells[1:])]) for p in table]
    return [Report("", [*(row for row in rows if row.line not in used), *joined])]


def _like_tables(rows: list[Row]) -> list[tuple[int, int, list[Cell]]]:
    """Return each size table's heading, the index past its numbers, and its sizes."""
    tables = []
    for run in number_runs(rows):
        near = [i for i in (run[0] - 1, run[0] - 2) if i >= 0 and len(rows[i].cells) > 1]
        if len(run) > 2 and near and not any(map(is_number, rows[near[0]].cells)):
            top = next((i for i in near if _size_titles(rows[i])), near[0])
            size = [*_size_titles(rows[top]), 0][0]
            tables.append((top, run[-1] + 1, [rows[i].cell(size) for i in run]))
    if tables:  # a report may also hold a short table of percentiles
        main, _, most = max(tables, key=lambda table: len(table[2]))
        tables = [
            (top, end, sizes)
            for top, end, sizes in tables
            if in_order(sizes)
            and (rows[top].cells == rows[main].cells or 2 * len(sizes) > len(most))
            and _size_titles(rows[top])[:1] == _size_titles(rows[main])[:1]
        ]
    return tables


def _stacked(rows: list[Row]) -> list[Report]:
    """Reports follow each other down the page, each with its heading."""
    tables = _like_tables(rows)
    if len(tables) < 2 or _continue([sizes for *_, sizes in tables]):
        return []
    preamble = tables[0][0]
    keys, starts = {_key(row) for row in rows[:preamble]}, [0]
    for (_, end, _), (top, _, _) in pairwise(tables):
        known = next((i for i in range(end, top) if _key(rows[i]) in keys), top)
        starts.append(min(known, max(end, top - preamble)))
    tops = [rows[start:top] for start, (top, _, _) in zip(starts, tables, strict=True)]
    common = set.intersection(*({str(row.cells) for row in top} for top in tops))
    reports = []
    for above, (start, end) in zip(tops, pairwise([*starts, len(rows)]), strict=True):
        own = [row for row in above if str(row.cells) not in common]
        name = _named(own) or (_value(own[0]) if own else "")
        reports.append(Report(name, rows[start:end]))
    return reports


def _key(row: Row) -> str:
    return re.split("[:=]", first_text(row))[0].strip()


def _value(row: Row) -> str:
    cells = [text_of(cell) for cell in row.cells if cell != ""]
    return cells[1] if len(cells) > 1 else re.split("[:=]", cells[0], maxsplit=1)[-1].strip("# ")


def _named(rows: list[Row]) -> str:
    """Return the value of the row that names the sample, or else its file."""
    naming = [row for row in rows if _NAME.fullmatch(_key(row)[:40]) and _value(row) != _key(row)]
    naming.sort(key=lambda row: "sample" not in _key(row).lower())
    return _value(naming[0]) if naming else ""
