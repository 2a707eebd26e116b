"""What rows and cells look like, and the blocks that they form."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from cyclonelab.io.cells import is_missing
from cyclonelab.io.grids import Cell, Row, is_number

TOTAL = re.compile(
    r"(grand )?(totals?|totale|totaal|sum|summe|suma|soma|somme|gesamt|mean|average"
    r"|σ|итого|всего|合计|合計):?",
    re.IGNORECASE,
)
NUMBERED = re.compile(r"# \d+\w?")  # a label, such as a sample's or a sieve's number


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def first_text(row: Row) -> str:
    return text_of(next(cell for cell in row.cells if cell != ""))


def plain_name(name: Cell) -> str:
    return re.sub(r"[\s_]+", " ", text_of(name)).strip().casefold()


def is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def is_marked(row: Row) -> bool:
    return bool(re.match(r"#(\s|$)|[-=:]{3,}$", first_text(row)))


def is_remark(row: Row) -> bool:
    """Return whether a row is a comment or a ruled line, and not data labelled like `# 2`."""
    if NUMBERED.fullmatch(first_text(row)) and sum(map(is_number, row.cells)) > 1:
        return False
    return is_marked(row)


def number_columns(rows: Sequence[Row], columns: Iterable[int]) -> list[int]:
    """Return the columns in which these rows hold numbers, and no more words than numbers."""
    found = []
    for column in columns:
        cells = [row.cell(column) for row in rows]
        if sum(map(is_number, cells)) >= max(sum(map(is_word, cells)), 1):
            found.append(column)
    return found


def runs(count: int, test: Callable[[int], object]) -> list[list[int]]:
    """Return each run of neighbours, among so many rows or columns, that pass a test."""
    return [list(run) for passes, run in groupby(range(count), lambda i: bool(test(i))) if passes]


def first_block(
    rows: list[Row],
    columns: Sequence[int],
    is_figure: Callable[[Cell], bool] = is_number,
    least: int = 2,
) -> list[Row]:
    """Return the first rows of figures, up to a heading or, after the `least`, an empty line."""
    block: list[Row] = []
    for row in rows:
        cells = [row.cell(column) for column in columns]
        is_apart = len(block) >= least and row.line > block[-1].line + 1
        if any(map(is_figure, cells)) and not is_apart:
            block.append(row)
        elif is_apart or (block and sum(map(is_word, cells)) > 1):
            break
    return block


def too_many_cells(row: Row, width: int) -> ValueError:
    return ValueError(
        f"line {row.line} has {len(row.cells)} cells and the header {width}; put quotes around a "
        "cell that holds the delimiter, such as a number with a comma"
    )


def lines_text(lines: Sequence[int]) -> str:
    """Return line numbers for a message.

    >>> lines_text([4]), lines_text([4, 5, 6, 9])
    ('line 4', 'lines 4 to 6, 9')
    """
    spans: list[list[int]] = []
    for line in lines:
        if spans and line == spans[-1][-1] + 1:
            spans[-1].append(line)
        else:
            spans.append([line])
    parts = [f"{s[0]} to {s[-1]}" if len(s) > 2 else ", ".join(map(str, s)) for s in spans[:12]]
    return f"line{'s' * (len(lines) > 1)} {', '.join(parts)}{' and more' * (len(spans) > 12)}"
