"""Where a table's header is, what it calls each column, and how wide the table is."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product

from cyclonelab.io.grids import Grid, Row, is_number
from cyclonelab.io.headings import read_heading
from cyclonelab.io.tables.rows import (
    first_block,
    has_number,
    is_marked,
    is_word,
    number_columns,
    plain_name,
    runs,
    text_of,
)
from cyclonelab.io.tables.unit_rows import (
    holds_units,
    is_multiplier,
    may_hold_units,
    own_unit,
    unit_text,
    with_unit,
)

_SEARCHED = 200  # rows
_SAMPLED = 20  # rows that show which columns hold numbers
_MOST_ROWS = 4  # of a header
_LETTERED = re.compile(r"[A-Z]: ?\w")  # as Design-Expert heads a factor
_CODE = re.compile(r"\b(P\d+) - ")  # as ANSYS Workbench names a parameter


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader looks for: by name, by a test of each title, or of all titles."""

    required: Sequence[str] = ()
    knows: Callable[[str], bool] | None = None
    serves: Callable[[list[str]], bool] | None = None

    def matches(self, names: list[list[str]]) -> int:
        """Return how well some columns would serve; each has its title first, then other names."""
        titles = [each[0] for each in names if each[0]]
        if self.serves:
            return int(self.serves(titles))
        plain = {plain_name(name) for each in names for name in each}
        if self.required:
            return len(plain & set(map(plain_name, self.required)))
        return min(sum(map(self.knows, titles)), 2) if self.knows else 0


@dataclass(frozen=True)
class Header:
    """`grid.rows[start:end]` are the header's rows. `units` are those of a row of units."""

    grid: Grid
    start: int
    end: int
    typed: list[str]
    numeric: list[int]  # the columns that hold numbers
    units: dict[int, str] = field(default_factory=dict)
    explained: dict[str, str] = field(default_factory=dict)
    beside: tuple[str, ...] = ()  # the first cell of each group of cells beside the table
    cell_units: dict[int, list[str]] = field(default_factory=dict)  # as in "10 m/s"

    @property
    def row(self) -> Row:
        return self.grid.rows[self.start]

    @property
    def columns(self) -> list[int]:
        return [index for index, name in enumerate(self.typed) if name or self.units.get(index)]

    def title(self, column: int) -> str:
        """Return a column's heading with its unit."""
        typed = self.typed[column]
        title = with_unit(self.explained.get(typed, typed), self.units.get(column, ""))
        # Each of the cells' units is checked against the heading's; they are read in the first.
        titles = [with_unit(title, unit) for unit in self.cell_units.get(column, ())]
        return titles[0] if titles else title

    def names(self, column: int) -> list[str]:
        """Return a column's title, and then all else that it may be called."""
        typed = self.typed[column]
        title = heading = self.explained.get(typed, typed)
        with suppress(ValueError):  # a contradiction matters only in a column that is read
            title = self.title(column)
        names = [title, heading]
        if code := _CODE.match(heading):
            short = without_code(heading)
            names += [short, read_heading(short).name, code[1]]
        if (parts := read_heading(heading)).unit:
            names.append(parts.name)
        return names + [each[2:].strip() for each in names if _LETTERED.match(each)]

    def matches(self, wanted: Wanted, columns: Sequence[int] | None = None) -> int:
        return wanted.matches([self.names(column) for column in columns or self.columns])

    def block(self) -> list[Row]:
        """Return the first rows of numbers, as far as they follow one another."""
        return first_block(self.grid.rows[self.end : self.end + _SEARCHED], self.columns)


def find_header(grid: Grid, wanted: Wanted) -> Header:
    """Return the first header that has the wanted columns and stands above a table of numbers."""
    rows = grid.rows[:_SEARCHED]
    coded, explained = _legend(rows)
    if coded:
        return replace(_header_at(grid, coded), explained=explained)
    starts = [index for index, row in enumerate(rows) if _may_be_header(row, wanted)] or [0]
    headers = [_header_at(grid, start) for start in starts]

    def merit(header: Header) -> tuple[int, bool, bool, int, int]:
        heads, matches = _heads(header), header.matches(wanted)
        above = is_above_numbers(header)
        titled = 2 * heads > len(header.numeric)
        is_named = matches and (wanted.required or wanted.serves)
        size = 0 if is_named else min(heads, 2) * min(len(header.block()), 3)
        return matches, above, titled, size, 0 if above else sum(map(is_word, header.row.cells))

    best = max(headers, key=merit)
    first = next(header for header in headers if header.typed == best.typed)
    return _without_side_cells(first, wanted)


def _legend(rows: list[Row]) -> tuple[int, dict[str, str]]:
    """Return which row is a header of codes that a comment explains, and their titles; or 0, {}."""
    titles: dict[str, str] = {}
    for index, row in enumerate(rows):
        if any(cell in titles for cell in row.cells):
            return index, titles
        _, *parts = _CODE.split(" ".join(map(str, row.cells)))
        for code, name in zip(parts[::2], parts[1::2], strict=True):
            titles[code] = f"{code} - {name.strip(' ,;')}"
    return 0, {}


def without_code(title: str) -> str:
    return title[code.end() :] if (code := _CODE.match(title)) else title


def fitness(header: Header, wanted: Wanted) -> tuple[int, bool, bool]:
    """Return how well a sheet would serve. A cover sheet's list of keys and values ranks low."""
    matches, is_table = header.matches(wanted), _heads(header) > 0
    if matches:
        return matches, is_table, True
    is_list = _heads(header) < 2 and header.numeric[:1] != header.columns[:1]
    return 0, is_table, not is_list


def _may_be_header(row: Row, wanted: Wanted) -> bool:
    words = [text_of(cell) for cell in row.cells if is_word(cell)]
    if len(words) > sum(map(is_number, row.cells)):
        return True
    cells = map(text_of, row.cells) if wanted.required and words else words
    return bool(words) and bool(wanted.serves or wanted.matches([[cell] for cell in cells]))


def _heads(header: Header) -> int:
    """Return how many columns of numbers have a word above them."""
    named = set(header.columns)
    cells = (header.units.get(c) or header.typed[c] for c in header.numeric if c in named)
    return sum(not is_number(cell) for cell in cells)


def is_above_numbers(header: Header) -> bool:
    if not _heads(header):
        return False
    below = header.grid.rows[header.start + 1 : header.end + _MOST_ROWS]
    for index, row in enumerate(below, header.start + 1):
        if index >= header.end and any(is_number(row.cell(c)) for c in header.numeric):
            return True
        is_label = is_marked(row) or sum(cell != "" for cell in row.cells) < min(_heads(header), 2)
        if not is_label and any(is_word(row.cell(c)) for c in header.numeric):
            return index < header.end and any(holds_units(r, header.numeric) for r in below)
    return False


def _header_at(grid: Grid, start: int) -> Header:
    """Return the header that starts at a row, with any row of units below it."""
    typed = [text_of(cell) for cell in grid.rows[start].cells]
    below = grid.rows[start + 1 : start + 1 + _MOST_ROWS + _SAMPLED]
    if grid.delimiter == " " and typed[0] in ("#", "%") and len(typed) == _width(below) + 1:
        del typed[0]  # the sign of a comment, as NumPy and gnuplot put before the headings
    titled = [column for column, name in enumerate(typed) if name]
    sample = first_block(below, titled)
    numeric = number_columns(sample, range(max((len(row.cells) for row in sample), default=0)))
    header = Header(grid, start, start + 1, typed, numeric)
    inside = [c for c in numeric if c < len(typed) and (typed[c] or c - 1 in titled)]
    leading = []
    for row in below[: _MOST_ROWS - 1]:
        if may_hold_units(row, inside):
            leading.append(row)
        elif has_number(row):
            break
    known = [row for row in leading if holds_units(row, inside)]
    unknown = [row for row in leading if _may_be_unknown_units(row, header)]
    if not (known or unknown):
        return header
    row = (known or unknown)[0]
    if known and len(titled) == 1 < sum(cell != "" for cell in row.cells):
        return header  # a title, above headings that are only units
    return _with_other_rows(_with_units(header, row, bool(known)), leading)


def _width(rows: list[Row]) -> int:
    return next((len(row.cells) for row in rows if has_number(row) and not is_marked(row)), 0)


def _with_other_rows(header: Header, rows: list[Row]) -> Header:
    """Add a multiplier, or the "drop" of "Pressure drop", that has a row of its own."""
    typed, units, end = list(header.typed), dict(header.units), header.end
    for row, column in product(rows, header.units):
        text = unit_text(row.cell(column))
        if text == header.units[column]:
            continue
        if is_multiplier(text):
            units[column] = f"{text} {units[column]}"
            end = max(end, header.grid.rows.index(row, header.start) + 1)
        elif plain_name(f"{typed[column]} {text}") in ("pressure drop", "pressure loss"):
            typed[column] += f" {text}"
    return replace(header, typed=typed, units=units, end=end)


def _may_be_unknown_units(row: Row, header: Header) -> bool:
    """Return whether a row has short words above numbers alone, and is no label of a block."""
    filled = [column for column, cell in enumerate(row.cells) if unit_text(cell)]
    if is_marked(row) or (filled == header.columns[:1] and row.cells[1:] == []):
        return False
    allowed = set(header.numeric) & set(header.columns)
    return all(column in allowed and len(text_of(row.cells[column])) <= 20 for column in filled)


def _with_units(header: Header, row: Row, known: bool) -> Header:
    end = header.grid.rows.index(row, header.start) + 1
    sample = first_block(header.grid.rows[end : end + _SAMPLED], header.columns)
    typed = header.typed + [""] * (len(row.cells) - len(header.typed))
    units: dict[int, str] = {}
    for column, cell in enumerate(row.cells):
        is_text = column not in header.numeric and any(is_word(r.cell(column)) for r in sample)
        if is_text or not (unit := unit_text(cell)) or is_number(unit):
            continue
        if not typed[column] and column not in header.numeric:
            continue
        if not typed[column] and column - 1 in units:  # under a merged heading
            typed[column] = typed[column - 1]
        if known or not own_unit(typed[column]):
            units[column] = unit
    return replace(header, end=end, typed=typed, units=units)


def _without_side_cells(header: Header, wanted: Wanted) -> Header:
    """Return the header without those groups of headings, beyond an empty one, that stand apart."""
    groups = runs(len(header.typed), set(header.columns).__contains__)
    if len(groups) < 2:
        return header
    rows = header.grid.rows[header.end : header.end + _SEARCHED]
    main = max(
        groups,
        key=lambda g: (
            header.matches(wanted, g),
            len(first_block(rows, g)) * len({*g} & {*header.numeric}),
        ),
    )
    apart = [group for group in groups if not _belongs(group, main, header, wanted)]
    dropped = {column for group in apart for column in group}
    return replace(
        header,
        typed=["" if column in dropped else name for column, name in enumerate(header.typed)],
        units={column: unit for column, unit in header.units.items() if column not in dropped},
        beside=tuple(header.names(group[0])[0] for group in apart),
    )


def _belongs(group: list[int], main: list[int], header: Header, wanted: Wanted) -> bool:
    """Return whether a group of columns is part of the same table as the main one."""
    own, titles = ([header.names(column)[0] for column in each] for each in (group, main))
    adds = header.matches(wanted, main + group) > header.matches(wanted, main)
    if own == titles or (adds and not wanted.knows):
        return True
    if wanted.serves and header.matches(wanted, group):
        return True
    if any(map(is_number, own)) or set(own) & set(titles):
        return False
    rows = header.grid.rows[header.end : header.end + _SEARCHED]
    filled = {row.line for row in rows if any(row.cell(column) != "" for column in group)}
    if not filled or not first_block(rows, group):
        return True
    lines = {row.line for row in first_block(rows, main)}
    is_list = group[0] not in header.numeric
    return lines <= filled if is_list else 2 * len(filled & lines) > len(lines)
