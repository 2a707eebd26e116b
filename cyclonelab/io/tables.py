"""Named columns from a table file, wherever its header is."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.errors import about, choose, quoted, unknown
from cyclonelab.io.grids import MAX_ROWS, Cell, Grid, Row, is_number, read_grids
from cyclonelab.io.text import read_bytes
from physics.caution import Caution

TableLike: TypeAlias = pd.DataFrame | str | os.PathLike[str]

TOTAL = re.compile(
    r"(grand )?(totals?|totale|totaal|sum|summe|suma|soma|somme|gesamt|mean|average"
    r"|σ|итого|всего|合计|合計):?",
    re.IGNORECASE,
)
_HEADER_SEARCH = 200  # rows


@dataclass(frozen=True)
class ReadOptions:
    """What settles an ambiguous file: the sheet, and whether "point" or "comma" is decimal."""

    sheet: str | None = None
    decimal: str | None = None


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def first_text(row: Row) -> str:
    return text_of(next(cell for cell in row.cells if cell != ""))


def plain_name(name: Cell) -> str:
    return re.sub(r"[\s_]+", " ", text_of(name)).strip().casefold()


def is_remark(row: Row) -> bool:
    """Return whether a row is a comment or a ruled line."""
    return bool(re.match(r"#(\s|$)|[-=:]{3,}$", first_text(row)))


def sheets_of(path: Path, sheet: str | None, most_rows: int = MAX_ROWS) -> list[Grid]:
    grids = read_grids(read_bytes(path), most_rows)
    if sheet is None:
        return grids
    if not grids[0].sheet:
        raise ValueError(f"it is not a workbook, so it has no sheet {quoted(sheet)}")
    name = choose("sheet", sheet, [grid.sheet for grid in grids])
    return [grid for grid in grids if grid.sheet == name]


def which_sheet(grids: Sequence[Grid]) -> ValueError:
    names = ", ".join(quoted(grid.sheet) for grid in grids)
    return ValueError(f"several sheets would do: {names}. Choose with --sheet (in a case, sheet)")


def read_table(
    table: TableLike,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    text: Collection[str] = (),
    options: ReadOptions | None = None,
    everything: bool = False,
    numeric: Callable[[str], bool] | None = None,
) -> tuple[pd.DataFrame, list[Caution]]:
    """Return columns under the names asked for, indexed by line, and what was skipped.

    Only the columns in `text` may hold words. `everything` adds all other columns: as numbers
    where `numeric` accepts the title or, without it, where most cells are.
    """
    if isinstance(table, pd.DataFrame):
        if missing := [name for name in required if name not in table]:
            raise unknown("column", missing[0], list(map(str, table)))
        wanted = [name for name in dict.fromkeys([*required, *optional]) if name in table]
        return table if everything else table[wanted], []
    options, path = options or ReadOptions(), Path(table)
    with about(str(path)):
        wanted = list(dict.fromkeys([*required, *optional]))
        grid, start = _find_header(sheets_of(path, options.sheet), wanted)
        header = [text_of(cell) for cell in grid.rows[start].cells]
        positions = {name: _position(name, header, name in required) for name in wanted}
        found = {name: position for name, position in positions.items() if position is not None}
        rows, notes = _body(grid, start, list(found.values()))
        words: list[str] = []
        if everything:
            titled = {title: _position(title, header, True) or 0 for title in header if title}
            others = {title: i for title, i in titled.items() if i not in found.values()}
            words = [title for title in others if numeric and not numeric(title)]
            text = [*text, *(() if numeric else others)]
            found = dict(sorted((others | found).items(), key=lambda item: item[1]))
        reader, lines = NumberReader(grid, options.decimal), [row.line for row in rows]
        columns: dict[str, object] = {}
        for name, position in found.items():
            cells = [row.cell(position) for row in rows]
            filled = {cell for cell in cells if not is_missing(cell)}
            if name in words or (name in text and 2 * sum(map(is_number, filled)) < len(filled)):
                columns[name] = _labels(cells)
            else:
                columns[name] = reader.column(cells, lines, name)
        return pd.DataFrame(columns, index=pd.Index(lines, name="line")), notes


def _find_header(grids: list[Grid], wanted: list[str]) -> tuple[Grid, int]:
    names = {plain_name(name) for name in wanted}

    def merit(row: Row) -> tuple[int, int]:
        words = sum(cell != "" and not is_number(cell) for cell in row.cells)
        return len(names & set(map(plain_name, row.cells))), words

    headers = []
    for grid in grids:
        merits = [merit(row) for row in grid.rows[:_HEADER_SEARCH]]
        headers.append((max(merits)[0], grid, merits.index(max(merits))))
    most = max(matches for matches, *_ in headers)
    best = [(grid, start) for matches, grid, start in headers if matches == most]
    if len(best) > 1 and most:
        raise which_sheet([grid for grid, _ in best])
    return best[0]


def _position(name: str, header: list[str], required: bool) -> int | None:
    exact = [index for index, title in enumerate(header) if title == name]
    loose = [index for index, title in enumerate(header) if plain_name(title) == plain_name(name)]
    if len(matches := exact or loose) > 1:
        raise ValueError(f"{len(matches)} columns are called {quoted(name)}; rename all but one")
    if not matches and required:
        raise unknown("column", name, [title for title in header if title])
    return matches[0] if matches else None


def _body(grid: Grid, start: int, used: list[int]) -> tuple[list[Row], list[Caution]]:
    """Return the rows of data, without repeated headers, comments, units, totals and footnotes."""
    header, rows, notes = grid.rows[start], list[Row](), []
    last = max((r.line for r in grid.rows[start:] if any(map(is_number, r.cells))), default=0)
    for row in grid.rows[start + 1 :]:
        first = first_text(row)
        if row.cells == header.cells or is_remark(row):
            continue
        filled = [row.cell(column) for column in used if not is_missing(row.cell(column))]
        wordy = not any(map(is_number, row.cells)) and (not rows or row.line > last or not filled)
        if TOTAL.fullmatch(first) and row.line >= last:
            notes.append(_skipped(row, " as a total"))
        elif wordy:
            notes.append(_skipped(row, f", which holds no number: {quoted(first)}"))
        elif len(row.cells) > len(header.cells) and grid.delimiter in (",", " "):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells and the header {len(header.cells)}; "
                "put quotes around a cell that holds the delimiter"
            )
        elif len(row.cells) < len(header.cells) and grid.delimiter == " ":
            raise ValueError(
                f"line {row.line} lacks a cell, and spaces do not show which; write NA"
            )
        else:
            rows.append(row)
    if not rows:
        raise ValueError(f"there are no rows of numbers under the header on line {header.line}")
    return rows, notes


def _skipped(row: Row, why: str) -> Caution:
    text, remedy = f"Skipped line {row.line}{why}.", "Correct the line if it holds a run."
    return Caution("skipped-line", text, remedy, "note", {"line": row.line})


def _labels(cells: list[Cell]) -> list[str | None]:
    """Return categories, of which `Steel` and `steel` are one."""
    spellings: dict[str, str] = {}
    labels = [text_of(cell) for cell in cells]
    return [spellings.setdefault(label.casefold(), label) if label else None for label in labels]
