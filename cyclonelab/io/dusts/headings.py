"""The text around a table's numbers: its heading, however folded, and the remarks."""

import re

from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.labels import is_size_title, is_token
from cyclonelab.io.dusts.vocabulary import HEADING_PART, own_name
from cyclonelab.io.grids import Cell, Row, is_number
from cyclonelab.io.tables import first_text, text_of

_MOST_FOLDS = 6
_MOST_REMARKS = 300
_SIZE_FIRST = labels.words(r"(.*?(?:diam|size|\bdp?\b)\S*(?: (?:in )?[µμumn]m| microns?)?) (.+)")


def heading_rows(above: list[Row], comments: list[Row], columns: list[int]) -> list[Row]:
    """Return the rows of the heading, from those above the numbers or else from the comments."""
    folded = _folded(above, columns)
    if any(is_size_title(text_of(cell)) for row in folded for cell in row.cells):
        return folded
    comments = [row for row in comments if not folded or row.line > folded[-1].line]
    bare = [row for row in map(_uncommented, comments) if not any(map(is_number, row.cells))]
    for end in range(len(bare), max(len(bare) - _MOST_FOLDS, 0), -1):
        rows = [*bare[: end - 1], regrouped(bare[end - 1], len(columns))]
        if len(rows[-1].cells) > 1 and any(is_size_title(text_of(c)) for c in rows[-1].cells):
            return _folded(rows, columns)
    return folded


def _uncommented(row: Row) -> Row:
    first = text_of(row.cells[0]).lstrip("# ")
    return Row(row.line, [first, *row.cells[1:]] if first else row.cells[1:])


def regrouped(row: Row, count: int) -> Row:
    """Return a heading that spaces have cut into words, or not cut at all, as `count` titles."""
    text = " ".join(map(text_of, row.cells))
    if len(row.cells) == count or len(text) > 300:
        return row
    cuts = [re.split(r"[,;] ?", text), re.split(r"(?<=[)\]%]) (?![(\[%])", text)]
    if size := _SIZE_FIRST.match(text):
        cuts.append(list(size.groups()))
    return next((Row(row.line, list[Cell](cut)) for cut in cuts if len(cut) == count), row)


def _is_fragment(row: Row) -> bool:
    return all(
        len(text.strip("()[] ")) < 4
        or (labels.unit_in(f"({text})") and len(text) < 10)
        or re.fullmatch(r"[(\[].*[)\]]", text)
        for text in map(text_of, row.cells)
    )


def _folded(above: list[Row], columns: list[int]) -> list[Row]:
    if not above or all(above[-1].cell(column) == "" for column in columns):
        return []
    rows = above[-1:]
    for row in above[-2 : -_MOST_FOLDS - 1 : -1]:
        filled, first = [row.cell(c) != "" for c in columns], text_of(row.cell(columns[0]))
        last = "" if own_name(first) else text_of(row.cell(columns[-1]))  # the sizes may be last
        units_below = len(rows) == 1 and _is_fragment(rows[0]) and all(filled)
        goes_on = (
            rows[0].line - row.line <= 1 + (above[-1].line - above[-2].line > 1)
            and any(filled)
            and not any(map(is_number, row.cells))
            and not first.endswith(":")
            and (not first or any(HEADING_PART.fullmatch(text[:80]) for text in (first, last)))
        )
        if not (units_below or goes_on):
            break
        rows.insert(0, row)
    return rows if any(len(row.cells) > 1 for row in rows) else []


def remarks_of(rows: list[Row], column: int | None = None) -> list[str]:
    """Return rows as lines of text, with each statistic's name next to its value.

    Where a row gives a statistic for each sample, only that in `column` is kept.
    """
    rows, lines = rows[:_MOST_REMARKS], []
    for row, below in zip(rows, [*rows[1:], Row(0, [])], strict=False):
        names = sum(bool(labels.STATISTIC.search(text_of(cell))) for cell in row.cells[:60])
        each = len(row.cells) > 2 and all(is_number(c) or c == "" for c in row.cells[1:])
        if names > 1 and not any(map(is_token, row.cells)) and any(map(is_token, below.cells)):
            lines += pairs(row, below)
        elif each and names and column is not None:
            lines.append(f"{first_text(row)} | {text_of(row.cell(column))}")
        else:
            lines.append(" | ".join(text_of(cell) for cell in row.cells[:60] if cell != ""))
    return [line[:400] for line in lines]


def pairs(heading: Row, values: Row) -> list[str]:
    both = zip(heading.cells[:_MOST_REMARKS], values.cells, strict=False)
    return [f"{text_of(name)} | {text_of(value)}"[:400] for name, value in both if value != ""]
