"""A fitted linear model: coefficients, goodness of fit and predictions."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from doe.anova import anova_table, lenth_table
from doe.coding import Array, column_label
from doe.doubt import Doubt
from doe.least_squares import LeastSquares
from doe.stationary import StationaryPoint, stationary_point


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """One response fitted by least squares. Intervals are at 95 %."""

    response: str
    model: str
    factors: list[str]
    block: str | None
    runs: pd.DataFrame
    _solved: LeastSquares
    doubts: list[Doubt] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Fit {self.equation()}>"

    @property
    def warnings(self) -> list[str]:
        return [doubt.text for doubt in self.doubts]

    @property
    def numeric_factors(self) -> list[str]:
        """Return the factors that are taken as numbers, not as categories."""
        return list(self._solved.coding.scales)

    @property
    def observed(self) -> Array:
        return self._solved.observed

    @property
    def residuals(self) -> Array:
        return np.asarray(self._solved.ols.resid)

    @property
    def fitted(self) -> Array:
        return self.observed - self.residuals

    @property
    def residual_df(self) -> int:
        return self._solved.residual_df

    @property
    def rmse(self) -> float:
        """Return the residual standard deviation: NaN if the fit is saturated or exact."""
        return self._solved.rmse

    @property
    def r_squared(self) -> float:
        return float(self._solved.ols.rsquared)

    @property
    def adjusted_r_squared(self) -> float:
        return float(self._solved.ols.rsquared_adj) if self.residual_df else np.nan

    @cached_property
    def predicted_r_squared(self) -> float:
        """Return R² with each run predicted from the others; NaN if some run cannot be."""
        remaining = 1 - np.square(self._solved.ols.model.exog @ self._solved.root).sum(axis=1)
        if remaining.min() < 1e-9:
            return np.nan
        return float(1 - np.sum((self.residuals / remaining) ** 2) / self._solved.ols.centered_tss)

    @cached_property
    def _relative_deviations(self) -> Array:
        return np.abs(self.residuals / np.where(self.observed == 0, np.nan, self.observed))

    @property
    def mean_relative_deviation(self) -> float:
        return float(self._relative_deviations.mean())

    @property
    def max_relative_deviation(self) -> float:
        return float(self._relative_deviations.max())

    @cached_property
    def anova(self) -> pd.DataFrame:
        """Return type III sums of squares, F tests, and each term's share of the variance."""
        return anova_table(self._solved, self.runs[[*self.factors, *filter(None, [self.block])]])

    @cached_property
    def lenth(self) -> pd.DataFrame | None:
        """Return Lenth's tests, which stand in for F tests when the fit is saturated."""
        return lenth_table(self._solved) if self.residual_df == 0 else None

    @cached_property
    def stationary_point(self) -> StationaryPoint | None:
        return stationary_point(self._solved, self.runs[self.factors], self.block)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """Return the coefficients in real units and, as `coded_*`, for factors of -1 to +1."""
        weights = self._solved.coding.to_real(self._solved.columns)
        real = self._solved.estimates(np.array(list(weights.values())))
        real.insert(0, "term", [column_label(column) for column in weights])
        coded = self._solved.estimates(np.eye(len(self._solved.columns)))
        coded["p"] = 2 * stats.t.sf(
            (coded["estimate"] / coded["std_error"]).abs(), self.residual_df
        )
        positions = {column: row for row, column in enumerate(self._solved.columns)}
        coded = coded.reindex([positions.get(column, -1) for column in weights])
        return real.join(coded.add_prefix("coded_").reset_index(drop=True))

    def equation(self, *, coded: bool = False, digits: int = 6) -> str:
        """Return the model as text. `A[x]` is +1 at level x and -1 at A's first level."""
        rows = self.coefficients.dropna(subset="coded_estimate") if coded else self.coefficients
        values = rows["coded_estimate" if coded else "estimate"].tolist()
        rest = zip(rows["term"].iloc[1:], values[1:], strict=True)
        parts = (
            f" {'-' if value < 0 else '+'} {abs(value):.{digits}g} {t}"
            for t, value in rest
            if value
        )
        return f"{self.response} = {values[0]:.{digits}g}{''.join(parts)}"

    def predict(self, points: pd.DataFrame) -> pd.DataFrame:
        """Return the mean with its interval (`low`, `high`), and the interval for one new run."""
        if missing := [name for name in self.factors if name not in points]:
            raise ValueError(f"a prediction needs a value for {', '.join(missing)}")
        outside = np.zeros(len(points), bool)
        for name in self.factors:
            if name not in self._solved.coding.levels:
                outside |= ~points[name].between(self.runs[name].min(), self.runs[name].max())
            elif not points[name].isin(levels := self._solved.coding.levels[name]).all():
                raise ValueError(f"{name} can be predicted only at its levels: {levels}")
        table = self._solved.estimates(self._solved.coding.matrix(points, self._solved.columns))
        margin = stats.t.ppf(0.975, self.residual_df) * np.hypot(table["std_error"], self.rmse)
        return table.assign(
            run_low=table["estimate"] - margin,
            run_high=table["estimate"] + margin,
            extrapolated=np.asarray(outside),
        ).set_axis(points.index)

    def mean(self, points: pd.DataFrame) -> Array:
        """Return the fitted response at some points, without intervals or checks."""
        return self._solved.coding.matrix(points, self._solved.columns) @ self._solved.coded
