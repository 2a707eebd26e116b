"""The linear algebra of a fit, which its tables and tests share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, stats

from doe.coding import Array, Coding, Column


@dataclass(frozen=True, eq=False)
class LeastSquares:
    coding: Coding
    columns: list[Column]
    observed: Array
    triangle: Array  # R of the model matrix
    ols: Any  # statsmodels' result, for the response less its mean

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
        margin = stats.t.ppf(0.975, self.residual_df) * error
        columns = {"std_error": error, "low": estimate - margin, "high": estimate + margin}
        return pd.DataFrame({"estimate": estimate, **columns})
