"""The analysis of variance of a fit, and Lenth's method for when there is no error to test on."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from doe.coding import Array, column_label, term_of, triangular
from doe.least_squares import LeastSquares
from doe.terms import Term, label


def _contrasts(fit: LeastSquares) -> Array:
    """Return the response's component along each column, once earlier columns are taken out."""
    return np.asarray(fit.triangle @ fit.ols.params * np.sign(np.diag(fit.triangle)))


def anova_table(fit: LeastSquares, settings: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each term, then the residual, its parts, and the total.

    `share` counts each term after those above it, so that the shares add up to R² even where
    the design is not orthogonal and the type III sums of squares do not.
    """
    total, residual = fit.ols.centered_tss, fit.ols.ssr
    contrasts, members = _contrasts(fit), defaultdict[Term, list[int]](list)
    for index, column in enumerate(fit.columns[1:], start=1):
        members[term_of(column)].append(index)

    def row(name: str, df: int, sum_sq: float, *error: float) -> dict[str, Any]:
        mean_sq = sum_sq / df if df else np.nan
        f = mean_sq / error[0] if error else np.nan
        p = stats.f.sf(f, df, error[1]) if error else np.nan
        return {"term": name, "df": df, "sum_sq": sum_sq, "mean_sq": mean_sq, "f": f, "p": p}

    rows = []
    for term, indices in members.items():
        triangle = triangular(fit.root[indices].T)
        sum_sq = np.sum(np.linalg.solve(triangle.T, fit.coded[indices]) ** 2)
        share = np.sum(contrasts[indices] ** 2) / total
        tested = row(label(term), len(indices), sum_sq, fit.rmse**2, fit.residual_df)
        rows.append(tested | {"share": share})
    rows.append(row("Residual", fit.residual_df, residual) | {"share": residual / total})

    pure, pure_df = _pure_error(fit, settings)
    if 0 < pure_df < fit.residual_df:
        noise = pure / pure_df if pure > fit.rounding else np.nan
        lack = max(residual - pure, 0)
        rows.append(row("Lack of fit", fit.residual_df - pure_df, lack, noise, pure_df))
        rows.append(row("Pure error", pure_df, pure))
    rows.append(row("Total", len(fit.observed) - 1, total) | {"share": 1.0})
    return pd.DataFrame(rows)


def _pure_error(fit: LeastSquares, settings: pd.DataFrame) -> tuple[float, int]:
    """Return the scatter among runs that repeat the same settings in the same block."""
    groups = settings.groupby(list(settings), sort=False).ngroup().to_numpy()
    centred = fit.observed - fit.observed.mean()
    means = np.bincount(groups, centred) / np.bincount(groups)
    return float(np.sum((centred - means[groups]) ** 2)), len(groups) - len(means)


def lenth_table(fit: LeastSquares) -> pd.DataFrame | None:
    """Test each effect against a noise estimated from the small ones (Lenth, 1989).

    For a two-level factorial, `effect` is the usual high minus low. Returns None with fewer
    than three effects, or where most are exactly zero.
    """
    effects = 2 * _contrasts(fit)[1:] / np.sqrt(len(fit.observed))
    sizes = np.abs(effects)
    if len(effects) < 3 or np.median(sizes) <= 1e-12 * sizes.max():
        return None
    pseudo_error = 1.5 * np.median(sizes[sizes < 2.5 * 1.5 * np.median(sizes)])
    if pseudo_error <= 1e-12 * sizes.max():
        return None
    df = len(effects) / 3
    return pd.DataFrame(
        {
            "term": [column_label(column) for column in fit.columns[1:]],
            "effect": effects,
            "pseudo_std_error": pseudo_error,
            "margin": stats.t.ppf(0.975, df) * pseudo_error,
            "p": 2 * stats.t.sf(sizes / pseudo_error, df),
        }
    )
