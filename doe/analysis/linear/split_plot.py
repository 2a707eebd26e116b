"""Split plots: runs within one whole plot share an error, so there are two errors to test on.

The variances are found by REML, and degrees of freedom by Satterthwaite's rule. On a balanced
design that is exactly the classical analysis in two strata.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from caution.errors import InputError
from doe.analysis.linear.least_squares import LeastSquares, regress
from doe.coding import Array, triangular

Plots = NDArray[np.intp]  # each run's whole plot, numbered from 0


def _sums(values: Array, plots: Plots) -> Array:
    sums = np.zeros((plots.max() + 1, *values.shape[1:]))
    np.add.at(sums, plots, values)
    return sums


def _whitened(values: Array, plots: Plots, ratio: float) -> Array:
    sizes = np.bincount(plots)
    shrink = (1 - 1 / np.sqrt(1 + sizes * ratio)) / sizes
    return np.asarray(values - (_sums(values, plots).T * shrink).T[plots])


@dataclass(frozen=True, eq=False)
class SplitPlot(LeastSquares):
    """Generalised least squares: `triangle` and `ols` are those of the whitened runs."""

    independent: LeastSquares
    plots: Plots
    ratio: float  # the whole plots' variance over the runs'
    between: tuple[int, float]  # each error's degrees of freedom and sum of squares
    within: tuple[int, float]

    @property
    def plain(self) -> LeastSquares:
        return self.independent

    @property
    def run_deviation(self) -> float:
        return float(self.rmse * np.sqrt(1 + self.ratio))

    def whitened(self, values: Array) -> Array:
        return _whitened(values, self.plots, self.ratio)

    @cached_property
    def _spread(self) -> Array:
        """Return each whole plot's variance, in the whitened runs and per unit of the ratio."""
        sizes = np.bincount(self.plots)
        return np.asarray(sizes / (1 + sizes * self.ratio))

    @cached_property
    def _loadings(self) -> Array:
        """Return how each whole plot's error enters the coordinates of `triangle`."""
        sums = _sums(self.ols.model.exog @ self.root, self.plots)
        return np.asarray(sums * np.sqrt(self._spread / np.bincount(self.plots))[:, None])

    def _exposure(self, weights: Array) -> Array:
        directions = weights @ self.root
        exposed = np.sum((directions @ self._loadings.T) ** 2, axis=1)
        return np.asarray(exposed / np.sum(directions**2, axis=1))

    @cached_property
    def _information(self) -> Array:
        # The trace of diag(spread) - LL' and of its square, without a matrix of plots by plots.
        spread, loadings = self._spread, self._loadings
        own = np.sum(loadings**2, axis=1)
        trace = spread.sum() - own.sum()
        square = spread @ (spread - 2 * own) + np.sum((loadings.T @ loadings) ** 2)
        return np.array([[self.residual_df, trace], [trace, square]])

    def _df(self, exposure: Array) -> Array:
        if not self.between[0]:  # only what is compared within whole plots can be tested
            return np.where(exposure < 1e-9, self.residual_df, np.nan)
        if not self.within[0]:  # and here only what is compared between them
            return np.where(exposure > self._spread.min() - 1e-9, self.residual_df, np.nan)
        slopes = np.array([np.ones_like(exposure), exposure])
        df = 1 / np.sum(slopes * (np.linalg.inv(self._information) @ slopes), axis=0)
        return np.asarray(df.round(6))

    def error_df(self, weights: Array) -> Array:
        return self._df(self._exposure(weights))

    def joint_df(self, weights: Array) -> float:
        return float(self._df(self._exposure(weights).mean(keepdims=True))[0])


def whole_plots(runs: pd.DataFrame, hard: list[str], marks: list[str]) -> Plots:
    """Number the whole plots that the columns `marks` tell apart."""
    groups = runs.groupby(list(dict.fromkeys(marks)), sort=False)
    for name in (name for name in hard if name not in marks):
        if groups[name].nunique().max() > 1:
            raise InputError(
                f"{name} changes within a whole plot, so it is not a whole-plot factor",
                "not-whole-plot",
            )
    if groups.ngroups == len(runs):
        raise ValueError("every whole plot has one run, so this is not a split plot")
    return np.asarray(groups.ngroup(), np.intp)


def split_plot(fit: LeastSquares, plots: Plots) -> SplitPlot:
    matrix, response, sizes = fit.ols.model.exog, fit.ols.model.endog, np.bincount(plots)
    both = np.column_stack([matrix, response])
    means = _sums(both, plots) / sizes[:, None]
    inside = triangular(both - means[plots])
    left, lengths, _ = np.linalg.svd(inside[:, :-1], full_matrices=False)
    left = left[:, lengths > 1e-9 * np.linalg.norm(matrix)]
    rest = inside[:, -1] - left @ (left.T @ inside[:, -1])
    within = len(plots) - len(sizes) - left.shape[1], float(rest @ rest)
    between = fit.residual_df - within[0], max(fit.ols.ssr - within[1], 0.0)

    def ratio_at(step: float) -> float:
        return float(np.expm1(step) / sizes.max())

    def deviance(step: float) -> Any:
        spread = 1 + sizes * ratio_at(step)
        stacked = np.vstack([inside, means * np.sqrt(sizes / spread)[:, None]])
        logs = 2 * np.log(np.abs(np.diag(triangular(stacked))))
        return fit.residual_df * logs[-1] + logs[:-1].sum() + np.log(spread).sum()

    ratio = 0.0
    if between[0] and within[0] and np.isfinite(fit.rmse):
        # The classical analysis lets whole plots scatter less than their runs would explain.
        lowest = -20 if np.ptp(sizes) == 0 and _in_strata(matrix, means[plots, :-1]) else 0
        best = minimize_scalar(deviance, bounds=(lowest, 30), options={"xatol": 1e-9})
        ratio = ratio_at(best.x)
    white = _whitened(both, plots, ratio)
    solved = triangular(white[:, :-1]), regress(white[:, :-1], white[:, -1]), fit.lost
    return SplitPlot(
        fit.coding, fit.columns, fit.observed, *solved, fit, plots, ratio, between, within
    )


def _in_strata(matrix: Array, means: Array) -> bool:
    """Return whether the model parts cleanly into what lies between and within whole plots."""
    misfit = means - matrix @ np.linalg.lstsq(matrix, means)[0]
    return bool(np.abs(misfit).max() < 1e-8 * np.abs(matrix).max())
