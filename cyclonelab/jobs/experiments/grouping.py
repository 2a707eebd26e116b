"""The blocks and whole plots that a table of runs records."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from caution import Caution
from cyclonelab.io.cells import is_missing
from cyclonelab.io.tables import ReadOptions, TableLike, plain_name, read_table
from cyclonelab.present.experiments.next_runs import as_option
from cyclonelab.present.terminal import command_line
from doe.arguments import as_table
from doe.design.layout import HEADINGS, bare, hard_factors, numbering
from doe.failed_runs import without_failed

NONE = "none"  # in place of a column or a factor, it leaves the table's own groups unused
_TITLES = {bare(title) for titles in HEADINGS.values() for title in titles}


def table_or_file(table: Any) -> TableLike:
    """Return a file's name as it is, and records or columns as a DataFrame."""
    return table if isinstance(table, str | os.PathLike) else as_table(table)


def read_runs(
    table: TableLike,
    factors: list[str],
    blocks: list[str],
    measured: list[str],
    options: ReadOptions,
) -> tuple[pd.DataFrame, list[Caution]]:
    """Read the named columns and those of a sheet's order and groups, without the failed runs."""
    named = list(dict.fromkeys([*factors, *blocks, *measured]))
    cells, notes = read_table(
        table,
        named,
        text=[*factors, *blocks],
        labels=blocks,
        options=options,
        everything=True,
        numeric=lambda _: False,  # a fault in a column that nobody asked for stops nothing
    )
    is_typed = cells is table
    cells, failed = without_failed(cells, named)
    runs, taken = cells[named].copy(), set(map(plain_name, named))
    for title in cells.columns.drop_duplicates(keep=False):
        if bare(title) in _TITLES and plain_name(str(title)) not in taken:
            runs[title] = cells[title] if is_typed else _as_typed(cells[title])
    return runs, notes + failed


def _as_typed(cells: pd.Series) -> pd.Series:
    """Return a column as numbers, unless it holds labels such as Day 1 or 007."""
    cells = cells.mask(cells.map(is_missing).astype(bool))
    is_plain = cells.dropna().astype(str).str.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?").all()
    return pd.to_numeric(cells) if is_plain else cells


@dataclass(frozen=True)
class Grouping:
    """The groups to fit, with sentences on those that were found and warnings of those unused."""

    block: str | None
    hard: list[str]
    sentences: list[str]
    cautions: list[Caution]


def grouping(
    runs: pd.DataFrame, factors: list[str], named: list[str], block: str | None, hard: list[str]
) -> Grouping:
    """Use the groups under other programs' headings. Our own columns need their options."""
    table = runs.drop(columns=[name for name in named if name not in factors], errors="ignore")
    headings, sentences, cautions = numbering(table, factors), [], []
    counts = {role: runs[title].nunique() for role, title in headings.items()}
    found = {role: headings[role] for role, count in counts.items() if 1 < count < len(runs)}
    if block is None and (title := found.get("block")):
        if title == "block" or runs[title].isna().any():
            remedy = f"Add --block {command_line([title])}."
            remedy = remedy if title == "block" else f"Fill in the empty cells of {title}."
            text = f"The table has blocks, but the model does not include them. {remedy}"
            cautions.append(Caution("unused-blocks", text, remedy))
        else:
            block = title
            sentences.append(
                f"The column {title} gives {counts['block']} blocks, which are included in the "
                "model. To ignore it, add --block none."
            )
    title, declined = found.get("whole_plot"), hard == [NONE] and NONE not in factors
    if title and not declined and (names := hard or hard_factors(table, factors)):
        if title != "whole_plot":
            sentences.append(
                f"The column {title} gives the whole plots, with {', '.join(names)} as hard to "
                "change." + ("" if hard else " To ignore it, add --whole-plot none.")
            )
            hard = names
        elif not hard:
            remedy = f"Add --whole-plot {command_line([as_option(names)])}."
            text = (
                "The table has whole plots that the analysis ignores, so the significance of "
                f"{', '.join(names)} is overstated. {remedy}"
            )
            cautions.append(Caution("unused-whole-plots", text, remedy))
    block = None if block == NONE and NONE not in runs else block
    return Grouping(block, [] if declined else hard, sentences, cautions)


def analyze_flags(runs: pd.DataFrame, factors: Sequence[str]) -> str:
    """Return the options with which `analyze` takes a sheet's blocks and whole plots."""
    block, hard = numbering(runs, factors).get("block"), hard_factors(runs, factors)
    flags = {"--block": block, "--whole-plot": as_option(hard)}
    return "".join(f" {flag} {command_line([value])}" for flag, value in flags.items() if value)
