"""Runs as a sheet: numbered, in blocks and whole plots, with a random order to make them in."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

BOOKKEEPING = ("run", "order", "block")
NUMBERING = (*BOOKKEEPING, "whole_plot")  # every column that a sheet may have beside its factors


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
    if unknown := [name for name in hard if name not in runs]:
        raise ValueError(
            f"whole_plot: {unknown[0]} is not a factor; choose from: {', '.join(runs.columns)}"
        )
    if "whole_plot" in runs:
        raise ValueError("whole_plot is the column that numbers whole plots; rename that factor")
    if set(hard) == set(runs):
        raise ValueError("whole_plot names every factor; leave out those that are easy to change")
    replicate = np.arange(len(runs)) // (len(runs) // replicates)
    return np.asarray(runs.groupby([replicate, *(runs[name] for name in hard)]).ngroup())


def hard_factors(runs: pd.DataFrame, factors: Sequence[str]) -> list[str]:
    """Return the factors that stay the same within each of a sheet's whole plots."""
    if "whole_plot" not in runs or "whole_plot" in factors:
        return []
    return [name for name in factors if runs.groupby("whole_plot")[name].nunique().max() == 1]
