"""A fitted linear model: coefficients, goodness of fit and predictions."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from caution import Caution
from caution.names import unknown
from doe.analysis.inference.anova import (
    LACK_OF_FIT,
    anova_table,
    gains,
    lack_of_fit,
    unfitted_curvature,
)
from doe.analysis.inference.comparisons import tukey_table
from doe.analysis.inference.diagnostics import influence_table
from doe.analysis.inference.estimates import (
    coefficient_table,
    polynomial,
    power_law,
    prediction_table,
)
from doe.analysis.inference.noise import real_outliers
from doe.analysis.inference.reduction import SIGNIFICANT, chances, lenth_table
from doe.analysis.linear.least_squares import LeastSquares
from doe.analysis.linear.transform import BoxCox, Transform, box_cox, log_likelihood
from doe.analysis.model.formula import formula_result
from doe.analysis.model.surface import StationaryPoint, Surface, stationary_point, surface_of
from doe.arguments import as_points, numbers
from doe.coding import Array, Coding, in_logs
from doe.terms import CURVATURE, Term, label, precedence

_NOTABLE_SHARE = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The fitted model of one response, as `fit` returns it.

    All intervals are at 95 %. After a transformation, predictions are in the response's own
    units, and everything else is on the transformed scale.

    Attributes
    ----------
    response, model, block : str
        The response's column, the model's name, and the column of blocks (or None).
    factors : list of str
        The factors that vary in the runs.
    log : list of str
        The factors whose logarithms were fitted. Settings are always in the factors' own units.
    ranges : dict
        The lowest and highest setting of each numeric factor.
    runs : DataFrame
        The rows that were fitted, with their index.
    anova : DataFrame
        Each term's sum of squares, F test and `share` of the variance (from 0 to 1).
    coefficients : DataFrame
        The coefficients with their confidence intervals, in natural and in coded units.
    r_squared, adjusted_r_squared, predicted_r_squared : float
        The measures of fit. The last predicts each run from the others.
    rmse : float
        The residual standard deviation. It is NaN if the model is saturated or fits exactly.
    fitted, residuals : ndarray
        The fitted value and the residual of each run.
    influence : DataFrame
        Each run's leverage, studentised residual and Cook's distance.
    comparisons : DataFrame
        Tukey's pairwise comparisons between the levels of each categorical factor.
    lenth : DataFrame or None
        Lenth's tests, for an orthogonal design with at most one residual degree of freedom.
    box_cox : BoxCox or None
        The Box-Cox estimate of the best power of the response.
    transform : Transform or None
        The transformation that was applied to the response.
    surface : Surface or None
        The slope and curvature at the centre of the design.
    stationary_point : StationaryPoint or None
        The maximum, minimum or saddle point of a quadratic model.
    dropped : dict
        The terms that backward elimination removed, each with its p-value.
    doubts : list of Caution
        The problems met in fitting; `warnings` has their text. See also `model_doubts`.
    """

    response: str
    model: str
    factors: list[str]
    block: str | None
    runs: pd.DataFrame
    _solved: LeastSquares
    doubts: list[Caution] = field(default_factory=list)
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
        return [caution.text for caution in self.doubts]

    @property
    def numeric_factors(self) -> list[str]:
        """Return the factors that are taken as numbers, not as categories."""
        return list(self._solved.coding.scales)

    @property
    def log(self) -> list[str]:
        """Return the factors whose logarithms were fitted."""
        return list(self._solved.coding.logs)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Return the lowest and highest setting of each numeric factor in the runs."""
        runs = self.runs[self.numeric_factors].astype(float)
        return {name: (float(runs[name].min()), float(runs[name].max())) for name in runs}

    @property
    def terms(self) -> list[Term]:
        """Return the model's terms, in the order of the first rows of `anova`."""
        return list(self._solved.members)

    @property
    def used_factors(self) -> list[str]:
        """Return the factors that appear in at least one term."""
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

    @property
    def _settings(self) -> pd.DataFrame:
        return self.runs[[*self.factors, *filter(None, [self.block])]]

    @cached_property
    def _residual_parts(self) -> list[dict[str, Any]]:
        curvature = unfitted_curvature(self._solved, self._settings, self.centre_factors)
        return curvature + lack_of_fit(self._solved, self._settings)

    @cached_property
    def anova(self) -> pd.DataFrame:
        """Return sums of squares, F tests, and each term's share of the variance."""
        return anova_table(self._solved, self._residual_parts)

    @cached_property
    def lenth(self) -> pd.DataFrame | None:
        """Return Lenth's tests, for an orthogonal design with at most one error df."""
        return lenth_table(self._solved, self.block)

    @cached_property
    def p_values(self) -> dict[Term, float]:
        """Return the p-value of each term except the blocks, by Lenth's method if it applies."""
        return chances(self._solved, self.block)

    @cached_property
    def shares(self) -> dict[Term, float]:
        """Return each term's share of the variance, the largest first."""
        pairs = zip(self.terms, self.anova["share"], strict=False)
        return dict(sorted(pairs, key=lambda pair: (-round(pair[1], 10), precedence(pair[0]))))

    @property
    def is_tested(self) -> bool:
        """Return whether there is an estimate of error to test the terms against."""
        return not self.noiseless and (self.lenth is not None or bool(np.isfinite(self.rmse)))

    @cached_property
    def active_terms(self) -> list[Term]:
        """Return the significant terms, largest first; without tests, those of 1 % or more."""
        shares = {term: share for term, share in self.shares.items() if term in self.p_values}
        if self.is_tested:
            return [term for term in shares if self.p_values[term] < SIGNIFICANT]
        return [term for term, share in shares.items() if share >= _NOTABLE_SHARE]

    @property
    def levers(self) -> list[str]:
        """Return the numeric factors that appear in an active term."""
        active = {name for term in self.active_terms for name, _ in term}
        return [name for name in self.numeric_factors if name in active]

    def _residual_p(self, part: str) -> float:
        return next((row["p"] for row in self._residual_parts if row["term"] == part), np.nan)

    @property
    def lack_of_fit_p(self) -> float:
        return self._residual_p(LACK_OF_FIT)

    @property
    def curvature_p(self) -> float:
        """Return the p of the centre points' test, or NaN without one."""
        return self.p_values.get(CURVATURE, self._residual_p(label(CURVATURE)))

    @property
    def misses_curvature(self) -> bool:
        """Return whether unfitted curvature is significant; it can make runs look like outliers."""
        return self._residual_p(label(CURVATURE)) < SIGNIFICANT

    def p_if_added(self, terms: Sequence[Term]) -> Array:
        """Return the p that each further term in the numeric factors would have by itself."""
        for name in {name for term in terms for name, _ in term} - set(self.numeric_factors):
            raise unknown("numeric factor", name, self.numeric_factors)
        settings = in_logs(self.runs[self.numeric_factors], self.log)
        coding = Coding.of(settings, (), ())
        matrix = coding.matrix(settings, coding.columns(terms)[1:])
        gain, df = gains(self._solved, matrix), self.residual_df - 1
        rest = np.maximum(self._solved.ols.ssr - gain, self._solved.rounding)
        return np.asarray(stats.f.sf(gain * df / rest, 1, df))

    @cached_property
    def influence(self) -> pd.DataFrame:
        """Return each run's `leverage`, `studentized` residual, `cooks_distance` and `outlier`."""
        table = influence_table(self._solved, self.runs.index)
        if self.noiseless or self.misses_curvature or not table["outlier"].any():
            return table.assign(outlier=False)
        remaining = np.maximum(1 - table["leverage"].to_numpy(), 1e-9)
        misses = self.measured - self.untransformed(self.observed - self.residuals / remaining)
        misses = np.nan_to_num(misses, nan=np.ptp(self.measured))  # beyond a transform's reach
        suspects = table["outlier"].to_numpy()
        return table.assign(outlier=real_outliers(suspects, self._settings, self.measured, misses))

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
        """Find the path of steepest ascent or, for a quadratic model, the ridge.

        Parameters
        ----------
        descend : bool, default False
            Whether to seek a lower response instead of a higher one.

        Returns
        -------
        DataFrame or None
            The settings and the predicted response, indexed by the coded distance from the centre.
            It is None if the model has no slope in a numeric factor.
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
        return coefficient_table(self._solved)

    def equation(self, *, coded: bool = False, digits: int = 6) -> str:
        """Write the fitted model as an equation.

        `A[x]` is +1 at level x and -1 at A's first level, `A[=x]` is 1 at x and 0 elsewhere, and
        `Curvature` is the mean square of the coded `centre_factors`. A model that is linear in the
        logarithms of the response and of factors is written as a product of powers.

        Parameters
        ----------
        coded : bool, default False
            Whether the factors are in coded units, from -1 to +1.
        digits : int, default 6
            The number of significant digits in each coefficient.

        Returns
        -------
        str
            The equation.
        """
        in_powers = self.log and self.transform == Transform(0.0) and not coded
        if in_powers and (law := power_law(self._solved, digits)):
            return f"{self.response} = {law}"
        return f"{self.label} = {polynomial(self.coefficients, coded, digits)}"

    def predict(self, points: pd.DataFrame | ArrayLike) -> pd.DataFrame:
        """Predict the response at some points, with intervals.

        Parameters
        ----------
        points : DataFrame, mapping or array
            The factors in their own units. Columns are found by name, and any others are ignored.
            An array's columns are in the order of `factors`.

        Returns
        -------
        DataFrame
            The mean's `estimate`, `std_error` and interval (`low`, `high`), the interval of one new
            run (`run_low`, `run_high`), and whether the point is `extrapolated`. The numbers are
            NaN where an empty cell leaves the mean not estimable.
        """
        points = as_points(points, self.factors, self.used_factors)
        outside, ranges = np.zeros(len(points), bool), self.ranges
        for name in (name for name in (*self.factors, self.block) if name and name in points):
            if name not in self._solved.coding.levels:
                values, (low, high) = numbers(points, [name])[:, 0], ranges[name]
                outside |= ~((low <= values) & (values <= high))
                if name in self.log and (values <= 0).any():
                    raise ValueError(f"{name} is fitted in logarithms, so it must be above zero")
            elif not points[name].isin(levels := self._solved.coding.levels[name]).all():
                raise ValueError(f"{name} can be predicted only at its levels: {levels}")
        table = prediction_table(self._solved, points, self.transform)
        return table.assign(extrapolated=np.asarray(outside)).set_axis(points.index)

    def mean(self, points: pd.DataFrame | ArrayLike) -> Array:
        """Return `predict`'s estimate alone, and faster. A missing category is averaged over."""
        needed = [name for name in self.used_factors if name in self.numeric_factors]
        points = as_points(points, self.factors, needed)
        return self.untransformed(self._solved.rows(points) @ self._solved.coded)

    def to_statsmodels(self) -> Any:
        """Return the same model as a result of statsmodels' formula API.

        Returns
        -------
        statsmodels.regression.linear_model.RegressionResults
            Its terms are named as in `anova`, which `anova_lm(result, typ=3)` reproduces. Its
            `params` are the coded coefficients, for factors from -1 to +1. Its `predict` takes
            the factors in their own units, and gives the response as fitted, such as ln(y).
            Its `model.formula` gives the same fit again on the table of runs.

        Raises
        ------
        ValueError
            For a split plot, or a term that is only partly estimable: `anova_lm` would be wrong.
        """
        return formula_result(self._solved, self.runs, self.response, self.transform)
