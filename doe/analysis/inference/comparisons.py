"""Tukey's comparisons between the levels of each category."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from doe.analysis.linear.least_squares import LeastSquares, t_quantile
from doe.coding import from_logs, in_logs

MOST_LEVELS = 30  # each pair's p is a double integral
_COLUMNS = ["factor", "first", "second", "difference", "low", "high", "p"]


@cache
def _multiplier(levels: int, df: float) -> float:
    if levels == 2:
        return float(t_quantile(np.array(df)))
    return float(stats.studentized_range.ppf(0.95, levels, df) / np.sqrt(2))


def _chance(t: float, levels: int, df: float) -> float:
    alone = 2 * stats.t.sf(t, df)
    bound = alone * levels * (levels - 1) / 2
    if levels == 2 or bound < 1e-10:  # past the integral's accuracy, Bonferroni's bound is close
        return float(bound)
    return float(stats.studentized_range.sf(t * np.sqrt(2), levels, df))


def tukey_table(fit: LeastSquares, runs: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """Return `first` less `second` for each pair of levels, the higher first.

    The means are the model's: other categories count equally, and numbers are at their mean. A
    pair that an empty cell keeps from being compared is left out.
    """
    means = in_logs(runs[list(fit.coding.scales)], fit.coding.logs).mean().to_frame().T
    rows, centre = [], from_logs(means, fit.coding.logs).iloc[0].to_dict()
    for name in factors if np.isfinite(fit.rmse) else ():
        levels = fit.coding.levels.get(name, [])
        if ((name, 1),) not in fit.members or not 1 < len(levels) <= MOST_LEVELS:
            continue
        points = pd.DataFrame(centre | {name: levels})
        matrix, unknown = fit.coding.matrix(points, fit.columns), fit.unknown_part(points)
        for i, j in combinations(np.argsort(-(matrix @ fit.coded), kind="stable"), 2):
            weights = matrix[[i]] - matrix[[j]]
            if np.abs(unknown[i] - unknown[j]).max(initial=0) > 1e-7 or not weights.any():
                continue
            if np.isnan(df := fit.error_df(weights)[0]):
                continue
            difference, error = fit.estimates(weights).iloc[0, :2]
            margin = _multiplier(len(levels), round(df, 4)) * error
            p = _chance(abs(difference) / error, len(levels), df)
            ends = difference - margin, difference + margin
            rows.append((name, levels[i], levels[j], difference, *ends, p))
    table = pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
    return table.astype(dict.fromkeys(_COLUMNS[3:], float))
