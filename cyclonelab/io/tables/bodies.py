"""The rows of data under a header, without the comments, notes and other tables among them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median_low

from caution import Caution
from caution.errors import InputError
from caution.names import quoted
from cyclonelab.io.cells import is_missing
from cyclonelab.io.grids import Row, is_number
from cyclonelab.io.tables.headers import Header
from cyclonelab.io.tables.rows import (
    NUMBERED,
    first_text,
    has_number,
    is_marked,
    is_word,
    lines_text,
    plain_name,
    text_of,
    too_many_cells,
)
from cyclonelab.io.tables.summaries import is_summary_label, summary_rows, unlike_its_label
from cyclonelab.io.tables.unit_rows import holds_units, unit_text

_REMEDY = "Correct the line if it holds a run."
_KEY = re.compile(r"[^\W\d]{2}.*|.*[:=]")  # begins a note, and is no mistyped number


@dataclass
class Body:
    """`others` are the rows of other tables below, from their headings on."""

    rows: list[Row] = field(default_factory=list)
    notes: list[Caution] = field(default_factory=list)
    others: list[Row] = field(default_factory=list)


def read_body(header: Header, used: Collection[int], factors: Collection[int] = ()) -> Body:
    """Return the rows of data. The columns that are `used` may hold no stray word."""
    body, table = Body(), _Table(header, used)
    below = header.grid.rows[header.end :]
    comments = _comments(below, len(header.typed))
    for row in below:
        if row.line in comments and sum(map(is_number, row.cells)) >= max(table.width // 2, 1):
            why = f" as a comment, because it starts with {quoted(first_text(row))}"
            body.notes.append(_skipped([row], why))
    remarks: list[Row] = []
    for is_first, rows in _blocks(below, comments, table):
        table.sort(rows, is_first, body, remarks)
    summed = summary_rows(body.rows, table.columns, table.numeric, factors)
    body.rows = [row for row in body.rows if row.line not in summed]
    if not body.rows:
        line = header.row.line
        raise InputError(f"there are no rows of numbers under the header on line {line}", "no-rows")
    for row in body.rows:
        table.require_width(row)
    named = {row.line: first_text(row) for row in remarks if is_summary_label(first_text(row))}
    remarks = [row for row in remarks if row.line not in named]
    if summed or named:
        body.notes.append(_summed(dict(sorted((summed | named).items()))))
    doubtful = unlike_its_label(body.rows, table.columns, factors)
    body.notes += [_kept(line, doubtful[line]) for line in sorted(doubtful)]
    above = [row for row in header.grid.rows[: header.start] if table.numbers(row) > 1]
    for rows, what in (
        (above if len(above) > 1 else [], "a table above the headings"),
        (remarks, "a note"),
        (body.others, "another table"),
    ):
        if rows:
            body.notes.append(_skipped(rows, f" as {what}: {quoted(first_text(rows[0]))}"))
    if header.beside:
        text = f"Skipped the cells beside the table: {', '.join(map(quoted, header.beside[:6]))}."
        remedy = "If they belong to the table, remove the empty column."
        body.notes.append(Caution("ignored-column", text, remedy, "note", subject="beside"))
    return body


class _Table:
    """Tells a table's own rows from others, by the columns that hold numbers in its first rows."""

    def __init__(self, header: Header, used: Collection[int]) -> None:
        self.header, self.used, self.columns = header, used, header.columns
        self.width = self.columns[-1] + 1
        after = range(max(used, default=0), self.width + 1)
        self._end = next(column for column in after if column not in self.columns)
        self.numeric = [column for column in header.numeric if column in self.columns]
        self._usual = median_low(list(map(self.numbers, header.block())) or [0])
        self._labels = {row.cell(self.columns[0]) for row in header.block()} - {""}
        self._own = [self._words(row) for row in header.grid.rows[header.start : header.end]]
        self._is_other = False

    def _words(self, row: Row) -> list[str]:
        return [plain_name(row.cell(column)) for column in self.columns]

    def numbers(self, row: Row) -> int:
        return sum(is_number(row.cell(column)) for column in self.numeric)

    def is_wordy(self, row: Row) -> bool:
        return not any(is_number(row.cell(column)) for column in self.columns)

    def is_inside(self, row: Row) -> bool:
        return any(row.cell(column) != "" for column in self.columns)

    def repeats_header(self, row: Row) -> bool:
        is_candidate = self.is_wordy(row) or row.cells == self.header.row.cells
        return is_candidate and self._words(row) in self._own

    def is_whole(self, row: Row) -> bool:
        return self.numbers(row) >= self._usual and not self._has_stray_word(row, self.numeric)

    def _has_stray_word(self, row: Row, columns: Collection[int]) -> bool:
        return any(is_word(row.cell(column)) for column in self.numeric if column in columns)

    def _is_label(self, row: Row) -> bool:
        """Return whether a row of words names a block of runs, and is no run itself."""
        filled = {column for column in self.columns if not is_missing(row.cell(column))}
        return len(filled) == 1 < len(self.columns) or filled.isdisjoint(self.used)

    def _is_short_summary(self, row: Row) -> bool:
        """Return whether a summary lacks cells, where spaces do not show which."""
        is_short = self.header.grid.delimiter == " " and len(row.cells) < self._end
        return is_short and is_summary_label(first_text(row))

    def _is_note(self, row: Row, apart: bool) -> bool:
        """Return whether a row is a key with its value, or a stray number, and so no run."""
        first, count = text_of(row.cell(self.columns[0])), self.numbers(row)
        if first.endswith((":", "=")) and count < max(self._usual, 2):
            return True
        is_short = count < self._usual and 2 * count < len(self.numeric) + apart
        if self.columns[0] in self.numeric and _KEY.fullmatch(first):
            return is_short or (apart and count <= 1 < self._usual)
        is_key = count == 1 and not first[:1].isdigit() and first not in self._labels
        if count == 1 and is_number(first):  # a numbered note
            is_key = any(is_word(c) and " " in text_of(c) for c in map(row.cell, self.numeric))
        return apart and is_short and (is_key or not first)

    def _heads_another_table(self, row: Row, below: Sequence[Row], begun: bool) -> bool:
        if begun and (not below or any(map(self.is_whole, below))):
            return False  # the runs go on
        words = sum(is_word(row.cell(column)) for column in self.columns)
        data = [each for each in below if not self.is_wordy(each)]
        if not data or words < min(2, len(self.columns)):
            return False
        if sorted(self._words(row)) in map(sorted, self._own[:1]):
            raise InputError(
                f"line {row.line} repeats the headings in another order; give every block of rows "
                "the same order of columns",
                "headings-reordered",
            )
        if all(plain_name(row.cell(c)) == plain_name(self.header.typed[c]) for c in self.used):
            return False
        covers = all(is_word(row.cell(c)) for c in self.numeric if is_number(data[0].cell(c)))
        is_label = any(text_of(cell).endswith((":", "=")) for cell in row.cells)
        return (covers and not is_label) or not any(map(self.is_whole, data))

    def _require_same_units(self, row: Row) -> None:
        if holds_units(row, self.numeric):
            for column in self.used:
                unit, title = unit_text(row.cell(column)), self.header.names(column)[0]
                if unit and column in self.numeric and unit.casefold() not in title.casefold():
                    raise InputError(
                        f"line {row.line} gives {quoted(title)} the unit {quoted(unit)}; state "
                        "one unit for each column, in its heading or directly under it",
                        "two-units",
                    )

    def sort(self, rows: list[Row], is_first: bool, body: Body, remarks: list[Row]) -> None:
        """Put the rows between two empty lines among the data, the other tables or the remarks."""
        runs = [row.line for row in rows if not self.is_wordy(row) and not self._is_note(row, True)]
        begun, repeated = False, False
        if self._is_other and rows and all(map(self.is_whole, rows)):
            self._is_other = self.is_whole(body.others[-1])
        for index, row in enumerate(rows):
            if self.repeats_header(row):
                self._is_other, repeated, begun = False, True, False
                continue
            wordy, is_outer = self.is_wordy(row), not runs or not runs[0] < row.line < runs[-1]
            if wordy and (repeated or not body.rows) and not begun:
                self._require_same_units(row)
            elif wordy and body.rows and not self._is_other:
                self._is_other = self._heads_another_table(row, rows[index + 1 : index + 20], begun)
            if self._is_other:
                body.others.append(row)
            elif wordy:
                (remarks if is_outer or self._is_label(row) else body.rows).append(row)
            elif self._is_short_summary(row) or (
                is_outer and body.rows and self._is_note(row, not begun and not is_first)
            ):
                remarks.append(row)
            else:
                body.rows.append(row)
                begun = True

    def require_width(self, row: Row) -> None:
        """Refuse a row whose cells may have slipped into the wrong columns."""
        grid, width = self.header.grid, self._end
        extra, last = row.cell(width), width - 1
        is_remark = is_word(extra) and is_number(row.cell(last)) == (last in self.numeric)
        if extra != "" and grid.delimiter in (",", " ") and not (grid.is_padded or is_remark):
            raise too_many_cells(row, width)
        if len(row.cells) < width and grid.delimiter == " ":
            raise ValueError(
                f"line {row.line} lacks a cell, and spaces do not show which; write NA"
            )


def _blocks(rows: list[Row], comments: set[int], table: _Table) -> Iterator[tuple[bool, list[Row]]]:
    """Yield the rows between empty lines. A heading stays with the numbers that follow it."""
    block, line, is_first, has_data = list[Row](), 0, True, False
    for row in filter(table.is_inside, rows):
        if has_data and row.line > line + 1:
            yield is_first, block
            block, is_first, has_data = [], False, False
        line = row.line
        if row.line not in comments:
            block.append(row)
            has_data = has_data or not table.is_wordy(row)
    yield is_first, block


def _comments(body: list[Row], width: int) -> set[int]:
    """Return the lines of comments and rules. A `#` may also begin a run's label."""
    marked = [row for row in body if is_marked(row)]
    plain = [row for row in body if not is_marked(row)] if marked else []
    firsts = [first_text(row) for row in plain if has_number(row)]
    among_numbers = bool(firsts) and all(map(is_number, firsts))

    def is_run(row: Row) -> bool:
        first, numbers = first_text(row), has_number(row)
        if not first.startswith("#"):
            return numbers
        if among_numbers:  # a run that was commented out
            return False
        if not numbers:
            return len(row.cells) == width and bool(NUMBERED.fullmatch(first))
        return first != "#" and (not firsts or first[2].isdigit())

    return {row.line for row in marked if not is_run(row)}


def _summed(summed: dict[int, str]) -> Caution:
    labels = ", ".join(map(quoted, [*dict.fromkeys(filter(None, summed.values()))][:12]))
    text = f"Left out {lines_text(list(summed))} as a summary of the other rows"
    text += f": {labels}." if labels else "."
    remedy = "If such a line is a run, label it like the other runs."
    figures = {"line": min(summed), "lines": list(summed)}
    return Caution("skipped-line", text, remedy, "note", figures)


def _kept(line: int, label: str) -> Caution:
    text = (
        f"Line {line} is labelled {quoted(label)}, but its numbers are not that statistic of the "
        "other rows, so it is read as a run. Delete it if it is none."
    )
    return Caution(
        "summary-label", text, "Delete the line if it is no run.", figures={"line": line}
    )


def _skipped(rows: Sequence[Row], why: str) -> Caution:
    lines = [row.line for row in rows]
    figures = {"line": lines[0], "lines": lines}
    return Caution("skipped-line", f"Skipped {lines_text(lines)}{why}.", _REMEDY, "note", figures)
