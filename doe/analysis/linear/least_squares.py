"""The linear algebra of a fit, which its tables and tests share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, stats
from statsmodels.regression.linear_model import OLS

from doe.coding import Array, Coding, Column, term_of
from doe.terms import Term


def t_quantile(df: Array) -> Array:
    """Return the multiple of a standard error that bounds a 95 % interval."""
    return np.asarray(stats.t.ppf(0.975, df))


def basis(matrix: Array) -> Array:
    """Return orthonormal columns that span the same space, however many are dependent."""
    left, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(left[:, sizes > 1e-9 * sizes.max(initial=0)])


@dataclass(frozen=True, eq=False)
class LeastSquares:
    coding: Coding
    columns: list[Column]
    observed: Array
    triangle: Array  # R of the model matrix
    ols: Any  # statsmodels' result, for the response less its mean
    # Columns that an empty cell leaves without data, each as weights on `columns`.
    lost: dict[Column, Array]

    @property
    def plain(self) -> "LeastSquares":
        """Return the fit that takes the runs as independent."""
        return self

    @property
    def run_deviation(self) -> float:
        """Return the standard deviation of one new run."""
        return self.rmse

    def whitened(self, values: Array) -> Array:
        """Return a value for each run, in the form whose errors are independent."""
        return values

    def error_df(self, weights: Array) -> Array:
        """Return the degrees of freedom in the error of each weighted sum of coefficients."""
        return np.full(len(weights), float(self.residual_df))

    def joint_df(self, weights: Array) -> float:
        """Return the degrees of freedom of the error against which sums are tested together."""
        return self.residual_df

    @cached_property
    def members(self) -> dict[Term, list[int]]:
        """Return the positions of each term's columns, without the intercept."""
        members: dict[Term, list[int]] = {}
        for index, column in enumerate(self.columns[1:], start=1):
            members.setdefault(term_of(column), []).append(index)
        return members

    @cached_property
    def used(self) -> set[str]:
        """Return the factors that some term holds."""
        named = {name for term in self.members for name, power in term if power}
        return named | {name for column in self.lost for name, *_ in column} | {*self.coding.pooled}

    @cached_property
    def spans(self) -> dict[Term, Array]:
        """Return all of each term's columns, lost ones too, in the coordinates of `triangle`."""
        spans = {term: self.triangle[:, indices] for term, indices in self.members.items()}
        for column, weights in self.lost.items():
            if (term := term_of(column)) in spans:
                spans[term] = np.column_stack([spans[term], self.triangle @ weights])
        return spans

    @cached_property
    def components(self) -> Array:
        """Return the fitted response in the coordinates of `triangle`."""
        return np.asarray(self.triangle @ self.ols.params)

    @cached_property
    def leverage(self) -> Array:
        return np.asarray(np.square(self.ols.model.exog @ self.root).sum(axis=1))

    def unexplained(self, values: Array) -> Array:
        """Return the residuals that the model leaves of any response, or of each of several."""
        matrix, values = self.ols.model.exog, self.whitened(values)
        return np.asarray(values - matrix @ (self.root @ (self.root.T @ (matrix.T @ values))))

    def rows(self, points: pd.DataFrame) -> Array:
        """Return the model matrix at some points, with NaN where the runs cannot tell the mean."""
        matrix = self.coding.matrix(points, self.columns)
        if self.lost:
            matrix[np.abs(self.unknown_part(points)).max(axis=1) > 1e-7] = np.nan
        return matrix

    def unknown_part(self, points: pd.DataFrame) -> Array:
        """Return how far the mean at each point rests on each lost column."""
        weights = np.reshape(list(self.lost.values()), (-1, len(self.columns))).T
        matrix = self.coding.matrix(points, self.columns)
        return np.asarray(self.coding.matrix(points, list(self.lost)) - matrix @ weights)

    @property
    def residual_df(self) -> int:
        return len(self.observed) - len(self.columns)

    @cached_property
    def rounding(self) -> float:
        """Return the sum of squares that rounding alone could leave."""
        resolution = 8 * np.finfo(float).eps * np.abs(self.observed).max()
        return float(len(self.observed) * resolution**2 + 1e-24 * self.ols.centered_tss)

    @cached_property
    def rmse(self) -> float:
        """Return the residual standard deviation: NaN if the fit is saturated or exact."""
        if self.residual_df == 0 or self.ols.ssr <= self.rounding:
            return np.nan
        return float(np.sqrt(self.ols.ssr / self.residual_df))

    @cached_property
    def coded(self) -> Array:
        coefficients = np.array(self.ols.params)
        # A term with no effect comes out as rounding noise; call it zero.
        effects = np.abs(coefficients) * np.linalg.norm(self.triangle, axis=0)
        coefficients[effects < 1e-13 * np.sqrt(self.ols.centered_tss)] = 0
        coefficients[0] += self.observed.mean()
        return coefficients

    @cached_property
    def root(self) -> Array:
        """Return R⁻¹, whose square is (X'X)⁻¹; the square itself would lose half the digits."""
        return np.asarray(linalg.solve_triangular(self.triangle, np.eye(len(self.triangle))))

    def estimates(self, weights: Array) -> pd.DataFrame:
        """Return weighted sums of the coded coefficients, with their errors and intervals."""
        estimate = weights @ self.coded
        error = self.rmse * np.linalg.norm(weights @ self.root, axis=1)
        margin = t_quantile(self.error_df(weights)) * error
        columns = {"std_error": error, "low": estimate - margin, "high": estimate + margin}
        return pd.DataFrame({"estimate": estimate, **columns})


def regress(matrix: Array, response: Array) -> Any:
    return OLS(response, matrix, hasconst=True).fit(method="qr")
