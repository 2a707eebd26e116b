"""Named columns from a table file, wherever its header is."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, Union

from cyclonelab.io.cells import NumberReader, is_missing, require_value
from cyclonelab.io.design_points import legend, short_names
from cyclonelab.io.errors import about, choose, quoted, unknown
from cyclonelab.io.frames import pd
from cyclonelab.io.grids import MAX_ROWS, Cell, Grid, Row, Spaced, is_number, read_grids
from cyclonelab.io.text import read_bytes
from physics.caution import Caution

TableLike: TypeAlias = Union["pd.DataFrame", str, os.PathLike[str]]

TOTAL = re.compile(
    r"(grand )?(totals?|totale|totaal|sum|summe|suma|soma|somme|gesamt|mean|average"
    r"|σ|итого|всего|合计|合計):?",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"# \d+\w?")  # a label, such as a sample's or a sieve's number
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
    """Return whether a row is a comment or a ruled line, and not data labelled like `# 2`."""
    if _NUMBERED.fullmatch(first_text(row)) and sum(map(is_number, row.cells)) > 1:
        return False
    return _is_marked(row)


def _is_marked(row: Row) -> bool:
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
    verbatim: bool = False,
) -> tuple[pd.DataFrame, list[Caution]]:
    """Return columns under the names asked for, indexed by line, and what was skipped.

    Only the columns in `text` may hold words. `everything` adds all other columns: as numbers
    where `numeric` accepts the title or, without it, where most cells are. `verbatim` keeps
    labels as they were typed. `attrs["percent"]` lists the columns whose cells say %.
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
        typed = [text_of(cell) for cell in grid.rows[start].cells]
        explained = legend(grid.rows[: start + 1])[1]
        header = [explained.get(title, title) for title in typed]
        positions = {name: _position(name, header, name in required) for name in wanted}
        found = {name: position for name, position in positions.items() if position is not None}
        rows, notes = _body(grid, start, list(found.values()))
        words: list[str] = []
        if everything:
            titled = {title: _position(title, header, True) or 0 for title in header if title}
            names = typed if verbatim else _without_codes(header)
            others = {names[i]: i for i in titled.values() if i not in found.values()}
            words = [title for title in others if numeric and not numeric(title)]
            text = [*text, *(() if numeric else others)]
            found = dict(sorted((others | found).items(), key=lambda item: item[1]))
        reader, lines = NumberReader(grid, options.decimal), [row.line for row in rows]
        columns, percent = dict[str, object](), []
        for name, position in found.items():
            cells = [row.cell(position) for row in rows]
            if name in words:
                columns[name] = _categories(cells)
            elif name in text and _are_labels(cells):
                with about(f"column {quoted(name)}"):
                    columns[name] = _labels(cells, verbatim)
            else:
                columns[name] = reader.column(cells, lines, name)
                percent += [name] * any(isinstance(c, str) and c.endswith("%") for c in cells)
        result = pd.DataFrame(columns, index=pd.Index(lines, name="line"))
        result.attrs["percent"] = percent
        return result, notes


def _without_codes(header: list[str]) -> list[str]:
    names = [next(iter(short_names(title)), title) for title in header]
    counts = Counter(names)
    return [name if counts[name] == 1 else title for name, title in zip(names, header, strict=True)]


def _find_header(grids: list[Grid], wanted: list[str]) -> tuple[Grid, int]:
    names = {plain_name(name) for name in wanted}

    def merit(row: Row) -> tuple[int, int]:
        words = sum(cell != "" and not is_number(cell) for cell in row.cells)
        titles = [text_of(cell) for cell in row.cells]
        titles += [name for title in titles for name in short_names(title)]
        return len(names & set(map(plain_name, titles))), words

    headers = []
    for grid in grids:
        merits = [merit(row) for row in grid.rows[:_HEADER_SEARCH]]
        coded, _ = legend(grid.rows[:_HEADER_SEARCH])
        headers.append((max(merits)[0], grid, coded or merits.index(max(merits))))
    most = max(matches for matches, *_ in headers)
    best = [(grid, start) for matches, grid, start in headers if matches == most]
    if len(best) > 1 and most:
        raise which_sheet([grid for grid, _ in best])
    return best[0]


def _position(name: str, header: list[str], required: bool) -> int | None:
    exact = [index for index, title in enumerate(header) if title == name]
    loose = [index for index, title in enumerate(header) if plain_name(title) == plain_name(name)]
    short = [
        index
        for index, title in enumerate(header)
        if required and plain_name(name) in map(plain_name, short_names(title))
    ]  # only on demand, since an optional name must not take a column and lose its unit
    if len(matches := exact or loose or short) > 1:
        raise ValueError(f"{len(matches)} columns are called {quoted(name)}; rename all but one")
    if not matches and required:
        raise unknown("column", name, [title for title in header if title])
    return matches[0] if matches else None


def _body(grid: Grid, start: int, used: list[int]) -> tuple[list[Row], list[Caution]]:
    """Return the rows of data, without repeated headers, comments, units, totals and footnotes."""
    header, rows, notes = grid.rows[start], list[Row](), []
    last = max((r.line for r in grid.rows[start:] if any(map(is_number, r.cells))), default=0)
    body = [row for row in grid.rows[start + 1 :] if row.cells != header.cells]
    comments = _comments(body, len(header.cells))
    for row in body:
        first = first_text(row)
        if row.line in comments:
            if sum(map(is_number, row.cells)) >= max(len(header.cells) // 2, 1):
                notes.append(_skipped(row, f" as a comment, for it starts with {quoted(first)}"))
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


def _comments(body: list[Row], width: int) -> set[int]:
    """Return the lines of comments and rules. A `#` may also begin a run's label."""
    marked = [row for row in body if _is_marked(row)]
    plain = [row for row in body if not _is_marked(row)] if marked else []
    firsts = [first_text(row) for row in plain if any(map(is_number, row.cells))]
    among_numbers = bool(firsts) and all(map(is_number, firsts))

    def is_run(row: Row) -> bool:
        first, numbers = first_text(row), any(map(is_number, row.cells))
        if not first.startswith("#"):
            return numbers
        if among_numbers:  # a run that was commented out
            return False
        if not numbers:
            return len(row.cells) == width and bool(_NUMBERED.fullmatch(first))
        return first != "#" and (not firsts or first[2].isdigit())

    return {row.line for row in marked if not is_run(row)}


def _skipped(row: Row, why: str) -> Caution:
    text, remedy = f"Skipped line {row.line}{why}.", "Correct the line if it holds a run."
    return Caution("skipped-line", text, remedy, "note", {"line": row.line})


def _are_labels(cells: list[Cell]) -> bool:
    filled = {cell for cell in cells if not is_missing(cell)}
    return 2 * sum(map(is_number, filled)) < len(filled)


def _labels(cells: list[Cell], verbatim: bool) -> list[str | None]:
    for cell in cells:
        require_value(cell)
    if not verbatim:
        return _categories(cells)
    return [cell.typed if isinstance(cell, Spaced) else text_of(cell) or None for cell in cells]


def _categories(cells: list[Cell]) -> list[str | None]:
    """Return categories, of which `Steel` and `steel` are one, as are both ways to store `é`."""
    spellings: dict[str, str] = {}
    labels = [unicodedata.normalize("NFC", text_of(cell)) for cell in cells]
    return [spellings.setdefault(label.casefold(), label) if label else None for label in labels]
