"""The effects in a fit: the size of each term, and the mean response at each level."""

from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from doe.analysis.model.regression import Fit
from doe.terms import CURVATURE, label

MOST_DRAWN = 40  # levels of one category
_AT_ONCE = 5000  # points


def sample(table: pd.DataFrame, most: int = 3000) -> pd.DataFrame:
    return table.sample(most, random_state=0) if len(table) > most else table


def effect_sizes(fit: Fit, tested: bool) -> tuple[pd.Series, float | None, str]:
    """Return each term's size by its name, the size that is significant at 5 %, and their unit."""
    rows = fit.anova.iloc[: len(fit.terms)].set_index("term")
    if tested and fit.lenth is not None:
        lenth = fit.lenth.set_axis([label(term) for term in fit.p_values])
        # An effect that is measured less well, as a curvature is, shrinks to the same margin.
        margin = lenth["margin"].min()
        return lenth["effect"].abs() * margin / lenth["margin"], margin, "absolute effect"
    if tested and rows["p"].notna().any():
        # The t value with the same p, so that terms of several degrees of freedom compare.
        sizes = stats.t.isf(rows["p"].clip(lower=1e-100) / 2, fit.residual_df)
        limit = stats.t.isf(0.025, fit.residual_df)
        return pd.Series(sizes, rows.index).dropna(), limit, "standardised effect"
    return 2 * np.sqrt(rows["mean_sq"].dropna() / len(fit.runs)), None, "absolute effect"


def _levels(fit: Fit, name: str) -> list[Any]:
    levels = fit.runs[name].drop_duplicates().sort_values().tolist()
    if name in fit.centre_factors and CURVATURE in fit.terms:  # the bend belongs to no one factor
        return [levels[0], levels[-1]]
    if len(levels) > 5 and name in fit.numeric_factors:
        return list(np.linspace(levels[0], levels[-1], 3))
    return list(levels[:MOST_DRAWN])


def at_centre(fit: Fit) -> pd.Series:
    """Return which runs are centre points with a term of their own."""
    if CURVATURE not in fit.terms:
        return pd.Series(False, fit.runs.index)
    name = fit.centre_factors[0]
    return ~fit.runs[name].isin(_levels(fit, name))


def fitted_means(fit: Fit, *names: str) -> pd.DataFrame:
    """Return the fitted response at each combination of levels, averaged over the other factors."""
    grid = pd.DataFrame(product(*(_levels(fit, name) for name in names)), columns=list(names))
    others = sample(fit.runs[~at_centre(fit)].drop(columns=[*names]), 250)
    others = others.drop(columns=fit.response).assign(**{fit.response: 1})
    if rest := list(others.columns[:-1]):  # alike settings are computed once, with their count
        others = others.groupby(rest, as_index=False, observed=True).sum()
    else:
        others = others.head(1)
    step = max(_AT_ONCE // len(others), 1)
    parts = (grid[i : i + step].merge(others, how="cross") for i in range(0, len(grid), step))
    fitted = np.concatenate([fit.mean(part) for part in parts]).reshape(len(grid), -1)
    means = np.average(fitted, axis=1, weights=others[fit.response])
    return grid.assign(**{fit.response: means})


def strongest_pairs(fit: Fit, numeric: bool = False) -> list[tuple[str, ...]]:
    """Return pairs of factors, by their interaction or, for contours, by their main effects."""
    if numeric:
        names = [name for name in fit.factors if name in fit.numeric_factors]
        names.sort(key=lambda name: -fit.shares.get(((name, 1),), 0))
        return list(combinations(names, 2))
    terms = {(a, b): ((a, 1), (b, 1)) for a, b in combinations(fit.factors, 2)}
    shares = {pair: fit.shares[term] for pair, term in terms.items() if term in fit.shares}
    return [*sorted(shares, key=lambda pair: -shares[pair])]
