"""Levels of a category that differ only by a stray mark, and so are probably one level."""

import re
from collections.abc import Iterable

import pandas as pd

from caution import Caution
from caution.names import quoted
from doe.arguments import named_rows

# A sign or a comparison is part of a level, as is any mark within a number.
_MARK = re.compile(r"([+<>=≤≥%]|(?<!\w)[-−.,]+(?=\d)|(?<=\d)[\W_]+(?=\d))|[\W_]")
_MEANINGLESS = re.compile(r"[\s.,;:`\u200b\ufeff]")  # unlike the marks in A', A* and A-


def near_levels(table: pd.DataFrame, names: Iterable[str]) -> list[Caution]:
    """Warn of each level in these columns that looks like a commoner one, mistyped."""
    cautions = []
    for name in names:
        if pd.api.types.is_numeric_dtype(table[name]):
            continue
        counts = table[name].value_counts()
        levels = [level for level in counts.index if isinstance(level, str) and counts[level]]
        usual: dict[str, str] = {}
        for level in sorted(levels, key=lambda level: (-counts[level], len(level))):
            letters = _MARK.sub(lambda mark: mark[1] or "", level)
            other = usual.setdefault(letters.casefold() if len(letters) > 2 else letters, level)
            if not letters or level == other:
                continue
            is_rare_word = (len(letters) > 2 or letters.isdigit()) and counts[level] < counts[other]
            if is_rare_word or _MEANINGLESS.sub("", level) == _MEANINGLESS.sub("", other):
                cautions.append(_caution(table[name], level, other))
    return cautions


def _caution(cells: pd.Series, level: str, other: str) -> Caution:
    rows = cells.index[cells.isin([level])]
    remedy = "If they are one level, spell them alike."
    text = (
        f"{cells.name} is {quoted(level)} at {named_rows(rows)} and {quoted(other)} elsewhere, "
        f"and these were taken as two levels. {remedy}"
    )
    figures = {"levels": [level, other], "rows": rows.tolist()}
    return Caution("near-level", text, remedy, figures=figures, subject=str(cells.name))
