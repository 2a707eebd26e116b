"""Taguchi's signal-to-noise ratios, and the response table that ranks the factors by them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from caution.names import unknown
from doe.arguments import named_rows

FORMULAS = {
    "larger": "-10 log10(mean of 1/y²)",
    "smaller": "-10 log10(mean of y²)",
    "nominal": "10 log10(mean² / s²)",
}


def ratio_kind(name: str) -> str:
    """Return a key of `FORMULAS`, however its phrase is written.

    >>> ratio_kind("Larger is better"), ratio_kind("nominal-the-best")
    ('larger', 'nominal')
    """
    kind = re.sub(r"[\W_]+((is|the)[\W_]+)?(better|best)$", "", str(name).strip().lower())
    if kind not in FORMULAS:
        raise unknown("signal-to-noise ratio", name, FORMULAS)
    return kind


def ratios(values: pd.Series, kind: str) -> pd.Series:
    """Return each run's ratio in dB. The index of `values` names the run that each repeats."""

    def refuse(faulty: pd.Series, needs: str) -> None:
        if faulty.any():
            raise ValueError(
                f"the signal-to-noise ratio {kind} of {values.name} is undefined for the run at "
                f"{named_rows(faulty.index[faulty].unique())}: it needs {needs}"
            )

    values = values.dropna().astype(float)
    size = values.abs().groupby(level=0, sort=False).max()
    if kind == "nominal":
        runs = (values / size[values.index].to_numpy()).fillna(0).groupby(level=0, sort=False)
        refuse(runs.count() < 2, "two or more repeats, in columns named as repeats or in rows")
        refuse(runs.std() < 1e-14, "repeats that differ")
        refuse(runs.mean().abs() < 1e-14, "a mean other than zero")
        return 20 * (runs.mean().abs() / runs.std()).apply(np.log10)
    if kind == "larger":
        refuse(values <= 0, "every value to be above zero")
        values = 1 / values
    else:
        refuse(values < 0, "values of zero or more")
        refuse(size == 0, "some value above zero")
    return -10 * (values**2).groupby(level=0, sort=False).mean().apply(np.log10)


def response_table(runs: pd.DataFrame, factors: Sequence[str], response: str) -> pd.DataFrame:
    """Return the `mean` at each `level` of each `factor`, and the factor's `delta` and `rank`.

    Delta is a factor's highest mean less its lowest, and the largest delta has rank 1.
    """
    runs = runs.dropna(subset=[*factors, response])
    means = {name: runs.groupby(name, observed=True)[response].mean() for name in factors}
    deltas = pd.Series({name: each.max() - each.min() for name, each in means.items()})
    ranks = (deltas / (deltas.max() or 1)).round(10).rank(method="min", ascending=False)
    rows = [
        (name, level, mean, deltas[name], int(ranks[name]))
        for name, each in means.items()
        for level, mean in each.items()
    ]
    table = pd.DataFrame(rows, columns=["factor", "level", "mean", "delta", "rank"], dtype=object)
    return table.astype({"mean": float, "delta": float, "rank": int})


def best_levels(table: pd.DataFrame) -> dict[str, object]:
    """Return each factor's level of highest mean in a response table."""
    best = table.loc[table.groupby("factor", sort=False)["mean"].idxmax()]
    return dict(zip(best["factor"], best["level"], strict=True))
