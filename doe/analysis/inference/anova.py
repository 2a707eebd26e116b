"""The analysis of variance of a fit."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from doe.analysis.inference.shares import explained
from doe.analysis.linear.least_squares import LeastSquares, basis
from doe.analysis.linear.split_plot import SplitPlot
from doe.coding import Array, Coding
from doe.terms import CURVATURE, Term, label

LACK_OF_FIT = "Lack of fit"


class Test(NamedTuple):
    df: int
    sum_sq: float
    f: float
    error_df: float
    p: float


def term_tests(fit: LeastSquares) -> dict[Term, Test]:
    """Test each term after all others (type III), or with an empty cell by type II."""
    rows = []
    for term in fit.members:
        directions, plain = _directions(fit, term), fit.plain
        df, tested = directions.shape[1], float(np.sum((fit.components @ directions) ** 2))
        own = directions if plain is fit else _directions(plain, term)
        sum_sq = float(np.sum((plain.components @ own) ** 2))
        error_df = fit.joint_df(directions.T @ fit.triangle) if df else np.nan
        f = tested / df / fit.rmse**2 if error_df > 0 else np.nan
        rows.append((df, sum_sq, f, error_df))
    dfs, _, fs, error_dfs = np.reshape(rows, (-1, 4)).T
    ps = stats.f.sf(fs, dfs, error_dfs).tolist()
    return {term: Test(*row, p) for term, row, p in zip(fit.members, rows, ps, strict=True)}


def _directions(fit: LeastSquares, term: Term) -> Array:
    """Return what a term adds to the terms that it is tested after, as orthonormal columns."""
    if not fit.lost:
        return np.asarray(np.linalg.qr(fit.root[fit.members[term]].T)[0])
    others = [span for other, span in fit.spans.items() if not set(term) <= set(other)]
    before, own = basis(np.hstack([fit.triangle[:, :1], *others])), basis(fit.spans[term])
    left, sizes, _ = np.linalg.svd(own - before @ (before.T @ own), full_matrices=False)
    return np.asarray(left[:, sizes > 1e-8])


def _row(name: str, df: int, sum_sq: float, *error: float) -> dict[str, Any]:
    mean_sq = sum_sq / df if df else np.nan
    f = mean_sq / error[0] if error else np.nan
    p = stats.f.sf(f, df, error[1]) if error else np.nan
    return {"term": name, "df": df, "sum_sq": sum_sq, "mean_sq": mean_sq, "f": f, "p": p}


def anova_table(fit: LeastSquares, residual_parts: list[dict[str, Any]]) -> pd.DataFrame:
    """Return a row for each term, then the residual, its parts, and the total.

    The shares add up to one even where the design is not orthogonal and the sums do not.
    """
    plain = fit.plain
    total, sums, rows = plain.ols.centered_tss, explained(plain), []
    for term, test in term_tests(fit).items():
        row = _row(label(term), test.df, test.sum_sq)
        row |= {"f": test.f, "p": test.p, "share": sums[term] / total}
        rows.append(row if plain is fit else row | {"error_df": test.error_df})
    errors = {"Residual": (plain.residual_df, plain.ols.ssr)}
    if isinstance(fit, SplitPlot):
        errors = {"Whole-plot error": fit.between, "Residual": fit.within}
    rows += [_row(name, *error) | {"share": error[1] / total} for name, error in errors.items()]
    last = _row("Total", len(fit.observed) - 1, total) | {"share": 1.0}
    return pd.DataFrame([*rows, *residual_parts, last])


def lack_of_fit(fit: LeastSquares, settings: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the residual's two parts, where some runs repeat the same settings in one block."""
    groups = settings.groupby(list(settings), sort=False, observed=True).ngroup().to_numpy()
    centred = fit.observed - fit.observed.mean()
    means = np.bincount(groups, centred) / np.bincount(groups)
    pure, pure_df = float(np.sum((centred - means[groups]) ** 2)), len(groups) - len(means)
    if not 0 < pure_df < fit.residual_df or fit.plain is not fit:
        return []
    noise = pure / pure_df if pure > fit.rounding else np.nan
    lack = max(fit.ols.ssr - pure, 0)
    return [
        _row(LACK_OF_FIT, fit.residual_df - pure_df, lack, noise, pure_df),
        _row("Pure error", pure_df, pure),
    ]


def unfitted_curvature(
    fit: LeastSquares, settings: pd.DataFrame, pooled: Collection[str]
) -> list[dict[str, Any]]:
    """Return the centre points' part of the residual, where the model has no term for it."""
    if not pooled or fit.plain is not fit:
        return []
    coding = Coding.of(settings[list(pooled)], (), (), pooled)
    (sum_sq,) = gains(fit, coding.matrix(settings, coding.columns([CURVATURE])[1:]))
    if np.isnan(sum_sq):
        return []
    rest, df = fit.ols.ssr - sum_sq, fit.residual_df - 1
    noise = rest / df if df and rest > fit.rounding + 1e-12 * sum_sq else np.nan
    return [_row(label(CURVATURE), 1, sum_sq, noise, df)]


def gains(fit: LeastSquares, columns: Array) -> Array:
    """Return what each further column would explain by itself; NaN if the model holds it."""
    new = fit.unexplained(columns)
    lengths = np.sum(new**2, axis=0)
    lengths[lengths <= 1e-12 * np.sum(columns**2, axis=0)] = np.nan
    return np.asarray((fit.ols.resid @ new) ** 2 / lengths)
