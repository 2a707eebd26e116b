"""A fitted linear model: coefficients, goodness of fit and predictions."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from doe.anova import anova_table, gains, lack_of_fit, unfitted_curvature
from doe.coding import Array, Coding, column_label
from doe.comparisons import tukey_table
from doe.diagnostics import inflation, influence_table
from doe.doubt import Doubt
from doe.least_squares import LeastSquares, t_quantile
from doe.lenth import lenth_table
from doe.reduction import SIGNIFICANT, chances
from doe.stationary import StationaryPoint, stationary_point
from doe.surface import Surface, surface_of
from doe.terms import CURVATURE, Term, label, precedence
from doe.transform import BoxCox, Transform, box_cox, log_likelihood

_NOTABLE_SHARE = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """One response fitted by least squares. Intervals are at 95 %.

    With a `transform`, predictions are in the response's own units, and all else is transformed.
    """

    response: str
    model: str
    factors: list[str]
    block: str | None
    runs: pd.DataFrame
    _solved: LeastSquares
    doubts: list[Doubt] = field(default_factory=list)
    _: KW_ONLY
    transform: Transform | None = None
    dropped: dict[str, float] = field(default_factory=dict)  # by reduction, each with its p
    noiseless: bool = False
    centre_factors: list[str] = field(default_factory=list)  # two levels and centre points
    run_order: pd.Series | None = None
    _likeliest: BoxCox | None = None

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
    def terms(self) -> list[Term]:
        """Return the model's terms, in the order of the first rows of `anova`."""
        return list(self._solved.members)

    @property
    def used_factors(self) -> list[str]:
        """Return the factors that some term holds."""
        return [name for name in self.factors if name in self._solved.used]

    @property
    def sums_of_squares(self) -> str:
        """Return their type: III, or II where an empty cell leaves type III undefined."""
        return "II" if self._solved.lost else "III"

    @property
    def is_split_plot(self) -> bool:
        return self._solved.plain is not self._solved

    @property
    def measured(self) -> Array:
        """Return the response in its own units."""
        return np.asarray(self.runs[self.response], float)

    def untransformed(self, values: Array) -> Array:
        return self.transform.undo(values) if self.transform else values

    @property
    def observed(self) -> Array:
        return self._solved.observed

    @property
    def residuals(self) -> Array:
        plain = self._solved.plain.ols
        return np.asarray(plain.model.endog - plain.model.exog @ self._solved.ols.params)

    @property
    def predicted(self) -> Array:
        """Return the fitted values in the response's own units."""
        return self.untransformed(self.fitted)

    @property
    def label(self) -> str:
        """Return the name of what was fitted, such as ln(y)."""
        return self.transform.label(self.response) if self.transform else self.response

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
        return float(self._solved.plain.ols.rsquared)

    @property
    def adjusted_r_squared(self) -> float:
        return float(self._solved.plain.ols.rsquared_adj) if self.residual_df else np.nan

    @cached_property
    def predicted_r_squared(self) -> float:
        """Return R² with each run predicted from the others; NaN if some run cannot be."""
        plain = self._solved.plain
        remaining = 1 - plain.leverage
        if remaining.min() < 1e-9:
            return np.nan
        return float(1 - np.sum((plain.ols.resid / remaining) ** 2) / plain.ols.centered_tss)

    @cached_property
    def _relative_deviations(self) -> Array:
        misses = self.measured - self.predicted if self.transform else self.residuals
        return np.abs(misses / np.where(self.measured == 0, np.nan, self.measured))

    @property
    def mean_relative_deviation(self) -> float:
        return float(self._relative_deviations.mean())

    @property
    def max_relative_deviation(self) -> float:
        return float(self._relative_deviations.max())

    @cached_property
    def _residual_parts(self) -> list[dict[str, Any]]:
        settings = self.runs[[*self.factors, *filter(None, [self.block])]]
        curvature = unfitted_curvature(self._solved, settings, self.centre_factors)
        return curvature + lack_of_fit(self._solved, settings)

    @cached_property
    def anova(self) -> pd.DataFrame:
        """Return sums of squares, F tests, and each term's share of the variance."""
        return anova_table(self._solved, self._residual_parts)

    @cached_property
    def lenth(self) -> pd.DataFrame | None:
        """Return Lenth's tests, for an orthogonal design with next to no error to test on."""
        return lenth_table(self._solved, self.block)

    @cached_property
    def p_values(self) -> dict[Term, float]:
        """Return the p to go by for each term but the blocks: Lenth's if there is one."""
        return chances(self._solved, self.block)

    @cached_property
    def shares(self) -> dict[Term, float]:
        """Return each term's share of the variance, the largest first."""
        pairs = zip(self.terms, self.anova["share"], strict=False)
        return dict(sorted(pairs, key=lambda pair: (-round(pair[1], 10), precedence(pair[0]))))

    @property
    def is_tested(self) -> bool:
        """Return whether the runs hold noise to test the terms against."""
        return not self.noiseless and (self.lenth is not None or bool(np.isfinite(self.rmse)))

    @cached_property
    def active_terms(self) -> list[Term]:
        """Return the terms that matter, the largest first: by p or, untested, by their share."""
        shares = {term: share for term, share in self.shares.items() if term in self.p_values}
        if self.is_tested:
            return [term for term in shares if self.p_values[term] < SIGNIFICANT]
        return [term for term, share in shares.items() if share >= _NOTABLE_SHARE]

    @property
    def levers(self) -> list[str]:
        """Return the numeric factors that some active term holds."""
        active = {name for term in self.active_terms for name, _ in term}
        return [name for name in self.numeric_factors if name in active]

    def _residual_p(self, part: str) -> float:
        return next((row["p"] for row in self._residual_parts if row["term"] == part), np.nan)

    @property
    def lack_of_fit_p(self) -> float:
        return self._residual_p("Lack of fit")

    @property
    def curvature_p(self) -> float:
        """Return the p of the centre points' test, or NaN without one."""
        return self.p_values.get(CURVATURE, self._residual_p(label(CURVATURE)))

    @property
    def misses_curvature(self) -> bool:
        """Return whether the residuals hold a curvature, which makes sound runs look far out."""
        return self._residual_p(label(CURVATURE)) < SIGNIFICANT

    def p_if_added(self, terms: Sequence[Term]) -> Array:
        """Return the p that each further term in the numeric factors would have by itself."""
        coding = Coding.of(self.runs[self.numeric_factors], (), ())
        matrix = coding.matrix(self.runs, coding.columns(terms)[1:])
        gain, df = gains(self._solved, matrix), self.residual_df - 1
        rest = np.maximum(self._solved.ols.ssr - gain, self._solved.rounding)
        return np.asarray(stats.f.sf(gain * df / rest, 1, df))

    @cached_property
    def influence(self) -> pd.DataFrame:
        """Return each run's `leverage`, `studentized` residual, `cooks_distance` and `outlier`."""
        table = influence_table(self._solved, self.runs.index)
        return table.assign(outlier=False) if self.misses_curvature else table

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Return Tukey's comparisons between the levels of each category."""
        return tukey_table(self._solved, self.runs, [] if self.noiseless else self.factors)

    @cached_property
    def box_cox(self) -> BoxCox | None:
        """Return the power of the measured response that suits the model best."""
        return self._likeliest or box_cox(self._solved, self.measured)

    def box_cox_likelihood(self, powers: Array) -> Array:
        return log_likelihood(self._solved, self.measured, powers)

    @cached_property
    def stationary_point(self) -> StationaryPoint | None:
        point = stationary_point(self._solved, self.runs)
        return point and replace(point, value=float(self.untransformed(np.array(point.value))))

    @cached_property
    def surface(self) -> Surface | None:
        return surface_of(self._solved, self.runs)

    def path(self, *, descend: bool = False) -> pd.DataFrame | None:
        """Return the best settings at each coded distance from the centre, which is the index.

        For a quadratic that is its ridge, as far as the runs reach; else the steepest ascent,
        with the response that the slope at the centre would give.
        """
        surface = self.surface
        if surface is None or (surface.curvature is None and not surface.steepest_ascent):
            return None
        distances = np.arange(1.0, 6)
        if surface.curvature is not None:
            distances = np.arange(0.25, max(surface.reach, 1) + 0.125, 0.25)
        coded = np.array([surface.best_at(far, -1 if descend else 1) for far in distances])
        points = surface.settings(coded).set_axis(pd.Index(distances, name="distance"))
        straight = self.untransformed(surface.height + coded @ surface.slope)
        expected = straight if surface.curvature is None else self.mean(points)
        return points.assign(**{self.response: expected})

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """Return the coefficients in real units and, as `coded_*`, for factors of -1 to +1."""
        weights = self._solved.coding.to_real(self._solved.columns)
        real = self._solved.estimates(np.array(list(weights.values())))
        real.insert(0, "term", [column_label(column) for column in weights])
        coded = self._solved.estimates(np.eye(len(self._solved.columns)))
        df = self._solved.error_df(np.eye(len(coded)))
        coded["p"] = 2 * stats.t.sf((coded["estimate"] / coded["std_error"]).abs(), df)
        coded = coded.add_prefix("coded_").assign(vif=inflation(self._solved.plain))
        positions = {column: row for row, column in enumerate(self._solved.columns)}
        coded = coded.reindex([positions.get(column, -1) for column in weights])
        return real.join(coded.reset_index(drop=True))

    def equation(self, *, coded: bool = False, digits: int = 6) -> str:
        """Return the model as text.

        `A[x]` is +1 at level x and -1 at A's first level, `A[=x]` is 1 at x and else 0, and
        `Curvature` is the mean square of the coded `centre_factors`.
        """
        rows = self.coefficients.dropna(subset="coded_estimate") if coded else self.coefficients
        values = rows["coded_estimate" if coded else "estimate"].tolist()
        rest = zip(rows["term"].iloc[1:], values[1:], strict=True)
        parts = (
            f" {'-' if value < 0 else '+'} {abs(value):.{digits}g} {t}"
            for t, value in rest
            if value
        )
        return f"{self.label} = {values[0]:.{digits}g}{''.join(parts)}"

    def predict(self, points: pd.DataFrame) -> pd.DataFrame:
        """Return the mean with its interval (`low`, `high`), and the interval for one new run.

        All are NaN where an empty cell leaves the mean not estimable.
        """
        if missing := [name for name in self.used_factors if name not in points]:
            raise ValueError(f"a prediction needs a value for {', '.join(missing)}")
        outside = np.zeros(len(points), bool)
        for name in (name for name in (*self.factors, self.block) if name and name in points):
            if name not in self._solved.coding.levels:
                outside |= ~points[name].between(self.runs[name].min(), self.runs[name].max())
            elif not points[name].isin(levels := self._solved.coding.levels[name]).all():
                raise ValueError(f"{name} can be predicted only at its levels: {levels}")
        rows = self._solved.rows(points)
        table = self._solved.estimates(rows)
        deviation = np.hypot(table["std_error"], self._solved.run_deviation)
        margin = t_quantile(self._solved.error_df(rows)) * deviation
        table = table.assign(
            run_low=table["estimate"] - margin, run_high=table["estimate"] + margin
        )
        if scale := self.transform:
            ends = table.columns.drop("std_error")
            table[ends] = scale.undo(table[ends].to_numpy())
            table["std_error"] *= scale.unit * (table["estimate"] / scale.unit) ** (1 - scale.power)
        return table.assign(extrapolated=np.asarray(outside)).set_axis(points.index)

    def mean(self, points: pd.DataFrame) -> Array:
        """Return the fitted response at some points, without intervals or checks."""
        return self.untransformed(self._solved.rows(points) @ self._solved.coded)
