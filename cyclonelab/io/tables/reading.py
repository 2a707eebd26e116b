"""A table file's columns under the names that a caller asks for."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypeAlias, Union

from caution import Caution
from caution.names import choose, quoted, unknown
from cyclonelab.io.cells import NumberReader, is_missing, require_value
from cyclonelab.io.errors import InputError, about
from cyclonelab.io.frames import as_table, pd
from cyclonelab.io.grids import MAX_ROWS, Cell, Grid, Measured, Row, Spaced, is_number, read_grids
from cyclonelab.io.tables.bodies import read_body
from cyclonelab.io.tables.headers import Header, Wanted, fitness, without_code
from cyclonelab.io.tables.rows import is_word, plain_name, text_of
from cyclonelab.io.tables.unit_cells import find_header_with_units, require_units
from cyclonelab.io.text import read_bytes

TableLike: TypeAlias = Union["pd.DataFrame", str, os.PathLike[str]]

_CHOOSE_SHEET = "Choose with --sheet (in a case, sheet)"
_SAY_DECIMAL = "Say which mark is decimal, with --decimal point or comma"
_RETYPE = "Write it without a mark for thousands, or with another decimal place"
_PADDED = re.compile(r"0\d+")


@dataclass(frozen=True)
class ReadOptions:
    """What settles an ambiguous file: the sheet, and whether "point" or "comma" is decimal."""

    sheet: str | None = None
    decimal: str | None = None


def sheets_of(path: Path, sheet: str | None, most_rows: int = MAX_ROWS) -> list[Grid]:
    grids = read_grids(read_bytes(path), most_rows)
    if sheet is None:
        return grids
    if not grids[0].sheet:
        raise ValueError(f"it is not a workbook, so it has no sheet {quoted(sheet)}")
    name = choose("sheet", sheet, [grid.sheet for grid in grids])
    return [grid for grid in grids if grid.sheet == name]


def which_sheet(grids: Sequence[Grid], remedy: str = _CHOOSE_SHEET) -> InputError:
    names = ", ".join(quoted(grid.sheet) for grid in grids)
    reason = f"several sheets hold suitable data: {names}. {remedy}"
    return InputError(reason, "several-sheets", [grid.sheet for grid in grids])


def only_table(grids: Sequence[Grid], wanted: Wanted, remedy: str) -> Header:
    """Return the header on the one sheet that would serve; if none would, on the nearest."""
    headers = [find_header_with_units(grid, wanted) for grid in grids]
    merits = [fitness(header, wanted) for header in headers]
    best = [header for header, merit in zip(headers, merits, strict=True) if merit == max(merits)]
    needed = 1 if wanted.serves else len(set(map(plain_name, wanted.required)))
    if len(best) > 1 and max(merits)[0] >= needed:
        raise which_sheet([header.grid for header in best], remedy)
    return best[0]


def read_table(
    table: TableLike,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    text: Collection[str] = (),
    labels: Collection[str] = (),
    options: ReadOptions | None = None,
    everything: bool = False,
    numeric: Callable[[str], bool] | None = None,
    verbatim: bool = False,
) -> tuple[pd.DataFrame, list[Caution]]:
    """Return columns under the names asked for, indexed by line, and what was skipped.

    A row of units, or a unit in each cell, makes each title `name (unit)`; a required column is
    found by either.

    Parameters
    ----------
    text, labels : collections of str
        The columns that may hold words, and those of them in which even 090 is a label.
    options : ReadOptions, optional
        Without them, no message advises `--sheet` or `--decimal`.
    everything : bool
        Whether to add all other columns, as numbers where `numeric` accepts the title or,
        without it, where the cells are numbers.
    verbatim : bool
        Whether headings and labels stay as they were typed.

    Returns
    -------
    DataFrame, list of Caution
        `attrs["percent"]` lists the columns whose cells say %, and `attrs["titles"]` has the
        title of each column that is returned without its unit.
    """
    names = list(dict.fromkeys([*required, *optional]))
    if not isinstance(table, str | os.PathLike):
        table = as_table(table)
        if missing := [name for name in required if name not in table]:
            raise unknown("column", missing[0], list(map(str, table)))
        return table if everything else table[[name for name in names if name in table]], []
    with about(str(table := Path(table))):
        chosen = options or ReadOptions()
        grids = sheets_of(table, chosen.sheet)
        remedy = "Choose with --sheet" if options else "Save the right one as a file of its own"
        header = only_table(grids, Wanted(required, numeric), remedy)
        asked = _positions(header, names, required, text)
        roles = _Roles(required, asked, text, labels, numeric, verbatim)
        header, notes = _with_units_of_numbers(header, roles)
        others = _others(header, asked.values(), verbatim, numeric) if everything else {}
        found = dict(sorted((others | asked).items(), key=lambda x: x[1])) if others else asked
        factors = [asked[name] for name in required if name in text]
        used = asked if required and numeric else found  # the others then decide on no row
        body = read_body(header, list(used.values()) or header.columns, factors)
        reader = NumberReader(header.grid, chosen.decimal, _SAY_DECIMAL if options else _RETYPE)
        frame = _frame(header, found, body.rows, reader, roles)
        return frame, body.notes + notes + reader.cautions


class _Roles(NamedTuple):
    """What the caller of `read_table` said about the columns."""

    required: Collection[str]
    asked: dict[str, int]
    text: Collection[str]
    labels: Collection[str]
    numeric: Callable[[str], bool] | None
    verbatim: bool


def _with_units_of_numbers(header: Header, roles: _Roles) -> tuple[Header, list[Caution]]:
    """Keep the cells' units only in columns that are wanted as numbers. Others stay as typed.

    A factor's `5 mm` and `10 mm` are names of levels, unless the results have such units too.
    """
    names, numbers, factors = {column: name for name, column in roles.asked.items()}, [], []
    for column in header.cell_units:
        if (name := names.get(column)) is None:
            if roles.numeric and roles.numeric(header.names(column)[0]):
                numbers.append(column)
        elif name not in roles.text:
            numbers.append(column)
        elif name in roles.required and name not in roles.labels:
            factors.append(column)
    units = {column: header.cell_units[column] for column in numbers + factors if numbers}
    text = "{} is read as a category, because its cells hold a unit. {}"
    remedy = "To use it as a number, move the unit to its heading."
    levels = [names[column] for column in factors if not numbers]
    notes = [
        Caution("unit-in-level", text.format(quoted(n), remedy), remedy, "note", subject=n)
        for n in levels
    ]
    return replace(header, cell_units=units), notes


def _frame(
    header: Header, found: dict[str, int], rows: list[Row], reader: NumberReader, roles: _Roles
) -> pd.DataFrame:
    lines = [row.line for row in rows]
    columns, percent, titles = dict[str, object](), [], {}
    for name, position in found.items():
        cells, title = [row.cell(position) for row in rows], header.title(position)
        # A factor may have a level that is a word, as "none" is beside "5 mm".
        words = (plain_name(cell) == "none" or is_word(cell) for cell in cells)
        if position in header.cell_units and not (name in roles.text and any(words)):
            require_units(header, position, rows)
        else:
            cells = [cell.typed if isinstance(cell, Measured) else cell for cell in cells]
        has_unit = position in header.units or position in header.cell_units
        if title != name and (has_unit or name in roles.required):
            titles[name] = title
        columns[name] = values = _values(name, titles.get(name, name), cells, lines, reader, roles)
        is_numbers = isinstance(values[0], float)
        if is_numbers and any(isinstance(cell, str) and cell.endswith("%") for cell in cells):
            percent.append(name)
    frame = pd.DataFrame(columns, index=pd.Index(lines, name="line"))
    frame.attrs |= {"percent": percent, "titles": titles}
    return frame


def _values(
    name: str, title: str, cells: list[Cell], lines: list[int], reader: NumberReader, roles: _Roles
) -> list[float] | list[str | None]:
    """Return a column as numbers or as labels, whichever its role and its cells make it."""
    required, asked, text, labels, numeric, verbatim = roles
    is_needed = name in asked or (numeric(title) if numeric else verbatim)
    if numeric and not is_needed and not verbatim:
        return _categories(cells)
    is_free = name not in asked and (verbatim or not numeric)
    if (name in text or is_free) and _are_labels(cells, name in labels or name not in required):
        with about(f"column {quoted(name)}"):
            return _labels(cells, verbatim)
    try:
        return reader.column(cells, lines, name)
    except InputError as error:
        if is_needed or error.code != "not-a-number":
            raise
        return _labels(cells, verbatim=True)  # it is only passed on


def _positions(
    header: Header, names: list[str], required: Collection[str], text: Collection[str]
) -> dict[str, int]:
    """Return the column of each name. An optional one never takes a column and loses its unit."""
    known = {column: header.names(column) for column in header.columns}
    plain = {column: list(map(plain_name, each)) for column, each in known.items()}
    found = {}
    for name in names:
        key, depth = plain_name(name), None if name in required else 2 if name in text else 1
        matches = (
            [column for column, each in known.items() if each[0] == name]
            or [column for column, each in plain.items() if each[0] == key]
            or [column for column, each in known.items() if name in each[:depth]]
            or [column for column, each in plain.items() if key in each[:depth]]
        )
        if len(matches) > 1:
            titles = dict.fromkeys(quoted(known[column][0]) for column in matches)
            remedy = f"name one of {', '.join(titles)}" if len(titles) > 1 else "rename all but one"
            raise ValueError(f"{len(matches)} columns are called {quoted(name)}; {remedy}")
        if matches:
            found[name] = matches[0]
        elif name in required:
            raise unknown("column", name, [each[0] for each in known.values()])
    return found


def _others(
    header: Header, taken: Collection[int], verbatim: bool, numeric: Callable[[str], bool] | None
) -> dict[str, int]:
    """Return the other columns, each under its shortest name that no other column has."""
    titles = {column: header.title(column) for column in header.columns}
    short = {
        column: header.typed[column] if verbatim else without_code(title)
        for column, title in titles.items()
    }
    counts, seen = Counter(short.values()), Counter[str]()
    repeats = Counter(map(plain_name, titles.values()))
    found = {}
    for column, title in titles.items():
        name = short[column] if short[column] and counts[short[column]] == 1 else title
        seen[name] += 1
        if seen[name] > 1 and (not numeric or numeric(title)):
            count = repeats[plain_name(title)]
            raise ValueError(f"{count} columns are called {quoted(title)}; rename all but one")
        if column not in taken:
            found[name if seen[name] == 1 else f"{name} #{seen[name]}"] = column
    return found


def _are_labels(cells: list[Cell], any_zero: bool) -> bool:
    """Return whether most cells are words, or are padded as 007 is; 090 and 110 may be sizes."""
    filled = {cell for cell in cells if not is_missing(cell)}
    padded = [cell for cell in filled if isinstance(cell, str) and _PADDED.fullmatch(cell)]
    if padded and (any_zero or len(padded) == len(filled) or min(padded).startswith("00")):
        return True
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
