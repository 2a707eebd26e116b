"""How much single runs sway a fit, and how much its terms overlap.

Both come from the fit's own triangle: statsmodels would fit again for each run and each column.
"""

import numpy as np
import pandas as pd
from scipy import stats

from doe.coding import Array, triangular
from doe.least_squares import LeastSquares


def influence_table(fit: LeastSquares, index: pd.Index) -> pd.DataFrame:
    """Return each run's leverage, externally studentised residual and Cook's distance."""
    leverage, df = fit.leverage, fit.residual_df
    remaining = np.where(leverage < 1 - 1e-9, 1 - leverage, np.nan)
    internal = fit.ols.resid / (fit.rmse * np.sqrt(remaining))
    others = np.maximum(df - internal**2, 1e-12) / (df - 1) if df > 1 else np.nan
    studentized = internal / np.sqrt(others)
    cooks = internal**2 * leverage / (remaining * len(fit.columns))
    # Bonferroni's chance that some run lies this far out. One that also moves the fit needs less.
    chance = 2 * stats.t.sf(np.abs(studentized), df - 1) * len(index)
    outlier = (df > 2) & (chance < np.where(cooks > 0.5, 0.1, 0.05))
    columns = {"studentized": studentized, "cooks_distance": cooks, "outlier": outlier}
    return pd.DataFrame({"leverage": leverage, **columns}, index)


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
