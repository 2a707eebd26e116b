"""Runs as a sheet: numbered, in blocks and whole plots, with a random order to make them in."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from caution.names import unknown

BOOKKEEPING = ("run", "order", "block")
NUMBERING = (*BOOKKEEPING, "whole_plot")  # every column that a sheet may have beside its factors

# The headings of each such column: ours first, then Minitab's, JMP's and Design-Expert's.
HEADINGS = {
    "run": ("run", "StdOrder", "Std", "Standard Order"),
    "order": ("order", "RunOrder"),
    "block": ("block", "Blocks", "Blk", "Random Block", "Blöcke", "Bloques", "Blocs", "Blocos"),
    "whole_plot": ("whole_plot", "WP", "Whole Plots", "Group"),
    "point_type": ("PtType", "CenterPt"),
}


def bare(heading: object) -> str:
    """Return a heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(heading)).casefold()


def numbering(runs: pd.DataFrame, factors: Collection[str]) -> dict[str, str]:
    """Return the heading of each of `HEADINGS`' columns that a table has beside its factors."""
    spare = {bare(title): title for title in runs.columns.drop_duplicates(keep=False)[::-1]}
    spare = {key: title for key, title in spare.items() if title not in factors}
    if "std" in spare and not _counts(runs[spare["std"]]):  # a standard deviation
        del spare["std"]
    found = {
        role: titles
        for role, names in HEADINGS.items()
        if (titles := [spare[bare(name)] for name in names if bare(name) in spare])
    }
    if "order" not in found and len(found.get("run", ())) > 1 and "run" in spare:
        found["order"] = [found["run"].pop(0)]  # beside Std, Design-Expert's Run is the order
    headings = {role: titles[0] for role, titles in found.items()}
    if (plots := headings.get("whole_plot", "whole_plot")) != "whole_plot":
        # Another program's heading may mean something else, so the runs must bear it out.
        held = _held(runs, factors, headings)
        is_design = len(held) < len(factors) and bool({"run", "order"} & set(headings))
        if not held or runs[plots].nunique() < 2 or (bare(plots) == "group" and not is_design):
            del headings["whole_plot"]
    return headings


def _counts(column: pd.Series) -> bool:
    return bool((pd.to_numeric(column, errors="coerce") % 1 == 0).all() and column.is_unique)


def with_own_headings(runs: pd.DataFrame, factors: Collection[str]) -> pd.DataFrame:
    """Return the runs with their blocks and whole plots under the headings of our own sheets."""
    headings = numbering(runs, factors)
    roles = [role for role in ("block", "whole_plot") if role in headings and role not in runs]
    return runs.rename(columns={headings[role]: role for role in roles}) if roles else runs


def laid_out(
    runs: pd.DataFrame,
    blocks: np.ndarray,
    random: np.random.Generator,
    plots: np.ndarray | None = None,
) -> pd.DataFrame:
    """Blocks follow one another. Whole plots are shuffled within them, and runs within those."""
    keys = [random.random(len(runs)), blocks]
    if plots is not None:
        keys.insert(1, random.permutation(plots.max() + 1)[plots])
    sequence = np.lexsort(keys)
    order = np.argsort(sequence) + 1
    front = {"run": np.arange(1, len(runs) + 1), "order": order}
    if blocks.any():
        front["block"] = blocks + 1
    if plots is not None:
        front["whole_plot"] = pd.factorize(plots[sequence])[0][order - 1] + 1
    return pd.DataFrame(front).join(runs)


def whole_plots(runs: pd.DataFrame, hard: Sequence[str], replicates: int) -> np.ndarray:
    """Number the groups of runs that share a setting of the hard factors within a replicate."""
    if strangers := [name for name in hard if name not in runs]:
        raise unknown("whole-plot factor", strangers[0], list(runs))
    if "whole_plot" in runs:
        raise ValueError("whole_plot is the column that numbers whole plots; rename that factor")
    if set(hard) == set(runs):
        raise ValueError("whole_plot names every factor; leave out those that are easy to change")
    replicate = np.arange(len(runs)) // (len(runs) // replicates)
    return np.asarray(runs.groupby([replicate, *(runs[name] for name in hard)]).ngroup())


def hard_factors(runs: pd.DataFrame, factors: Sequence[str]) -> list[str]:
    """Return the factors that stay the same within each of a sheet's whole plots."""
    headings = numbering(runs, factors)
    return _held(runs, factors, headings) if "whole_plot" in headings else []


def _held(runs: pd.DataFrame, factors: Collection[str], headings: dict[str, str]) -> list[str]:
    marks = [headings[role] for role in ("block", "whole_plot") if role in headings]
    plots = runs.groupby(marks, dropna=False, sort=False)  # each block may number its own
    if plots.ngroups == len(runs) and marks[-1] != "whole_plot":
        return []
    return [name for name in factors if plots[name].nunique().max() == 1]
