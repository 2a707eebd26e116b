"""How much single runs sway a fit, and how much its terms overlap.

Both come from the fit's own triangle: statsmodels would fit again for each run and each column.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from doe.analysis.linear.least_squares import LeastSquares
from doe.coding import Array, triangular

_MOST_OUTLIERS = 30


def influence_table(fit: LeastSquares, index: pd.Index) -> pd.DataFrame:
    """Return each run's leverage, externally studentised residual and Cook's distance."""
    residuals, remaining = np.asarray(fit.ols.resid), _nonzero(1 - fit.leverage)
    cooks = (residuals / fit.rmse / remaining) ** 2 * fit.leverage / len(fit.columns)
    table = {
        "leverage": fit.leverage,
        "studentized": _studentized(fit, residuals, remaining, fit.residual_df),
        "cooks_distance": cooks,
        "outlier": _outliers(fit, cooks > 0.5),
    }
    return pd.DataFrame(table, index)


def _nonzero(remaining: Array) -> Array:
    return np.where(remaining > 1e-9, remaining, np.nan)


def _studentized(fit: LeastSquares, residuals: Array, remaining: Array, df: int) -> Array:
    total = residuals @ residuals
    if df < 2 or total <= fit.rounding + 1e-12 * fit.ols.ssr:
        return np.full(len(residuals), np.nan)
    others = np.maximum(total - residuals**2 / remaining, 1e-12 * total) / (df - 1)
    return np.asarray(residuals / np.sqrt(others * remaining))


def _outliers(fit: LeastSquares, sways: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Test the farthest run by Bonferroni's rule: at 5 %, or at 10 % if it also `sways` the fit.

    An outlier drags its neighbours' residuals along, so it is taken out before the next is tested.
    """
    residuals, remaining = np.array(fit.ols.resid), 1 - fit.leverage
    found, taken = np.zeros(len(residuals), bool), fit.ols.model.exog @ fit.root
    for df in range(fit.residual_df, 2, -1)[:_MOST_OUTLIERS]:
        sizes = np.nan_to_num(np.abs(_studentized(fit, residuals, _nonzero(remaining), df)))
        worst = sizes.argmax()
        tied = sizes >= (1 - 1e-6) * sizes[worst]  # runs that the design cannot tell apart
        level = 0.1 if sways[tied].any() and not found.any() else 0.05
        if 2 * stats.t.sf(sizes[worst], df - 1) * len(sizes) >= level:
            break
        found |= tied
        # Leaving a run out is fitting one more column, which is 1 at that run alone.
        own = ((np.arange(len(sizes)) == worst) - taken @ taken[worst]) / np.sqrt(remaining[worst])
        residuals, remaining = residuals - own * (own @ residuals), remaining - own**2
        taken = np.column_stack([taken, own])
    return found


def inflation(fit: LeastSquares) -> Array:
    """Return each coded column's variance inflation factor.

    A term of several columns has its generalised factor to the power 1/df, which does not depend
    on the names of its levels.
    """
    factors = np.full(len(fit.columns), np.nan)
    for indices in () if fit.lost else fit.members.values():
        spread, error = triangular(fit.triangle[1:, indices]), triangular(fit.root[indices].T)
        factors[indices] = stats.gmean((np.diag(spread) * np.diag(error)) ** 2)
    return factors
