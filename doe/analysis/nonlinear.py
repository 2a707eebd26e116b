"""Nonlinear least squares, with intervals for the constants."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import least_squares

from caution import Caution
from doe.coding import Array

_INDISTINCT = 1e-7  # smallest singular value of the Jacobian, with its columns of unit length
_TIGHT = 1e-15  # scipy's default tolerances stop at four or five digits on hard problems


@dataclass(frozen=True, repr=False, eq=False)
class CurveFit:
    """A function's constants, as `fit_curve` found them.

    Attributes
    ----------
    constants : DataFrame
        Each constant's `estimate`, `std_error`, and 95 % confidence interval from `low` to `high`.
    values : dict
        The estimates by name, to pass to the function.
    observed, fitted : ndarray
        The observations, and the function's values for them.
    r_squared, rmse : float
        R², and the residual standard deviation in the units of the observations.
    warnings : list of str
        Reasons to doubt the fit. `doubts` has them as records.
    """

    constants: pd.DataFrame
    observed: Array
    fitted: Array
    warnings: list[str] = field(default_factory=list)
    doubts: list[Caution] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<CurveFit {self.values}>"

    @property
    def values(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.constants["estimate"].items()}

    @property
    def r_squared(self) -> float:
        total = np.sum((self.observed - self.observed.mean()) ** 2)
        return float(1 - np.sum((self.fitted - self.observed) ** 2) / total) if total else np.nan

    @property
    def rmse(self) -> float:
        """Return the residual standard deviation."""
        freedom = len(self.observed) - len(self.constants)
        squares = np.sum((self.fitted - self.observed) ** 2)
        return float(np.sqrt(squares / freedom)) if freedom else np.nan

    @property
    def relative_errors(self) -> Array:
        return self.fitted / np.where(self.observed == 0, np.nan, self.observed) - 1

    @property
    def error_distribution(self) -> dict[str, float]:
        """Return the mean and the five-number summary of the relative errors."""
        names = ("least", "lower_quartile", "median", "upper_quartile", "largest")
        quartiles = np.nanpercentile(self.relative_errors, [0, 25, 50, 75, 100]).tolist()
        mean = float(np.nanmean(self.relative_errors))
        return {"mean": mean, **dict(zip(names, quartiles, strict=True))}


def fit_curve(
    predict: Callable[..., ArrayLike], observed: ArrayLike, start: Mapping[str, float]
) -> CurveFit:
    """Fit the constants of any function by nonlinear least squares.

    Parameters
    ----------
    predict : callable
        Takes the constants as keywords, and returns a value for each observation.
    observed : array_like
        The observations.
    start : mapping
        The starting value of each constant, by name.

    Returns
    -------
    CurveFit
        The estimates with their 95 % confidence intervals, and the fitted values.

    Examples
    --------
    >>> x = np.array([1.0, 2.0, 3.0, 4.0])
    >>> fit = fit_curve(lambda k, n: k * x**n, [2.1, 7.9, 18.2, 31.9], {"k": 1, "n": 1})
    >>> {name: round(value, 2) for name, value in fit.values.items()}
    {'k': 2.04, 'n': 1.98}
    """
    if not hasattr(start, "keys"):
        raise ValueError('give each constant\'s name and first guess, as in {"k": 1.0}')
    start, measured = dict(start), np.asarray(observed, dtype=float)
    names = list(start)
    if measured.ndim != 1:
        raise ValueError("give the observations as one row of numbers")
    if not names or len(measured) <= len(names):
        raise ValueError(
            f"too few points: {len(measured)} for {len(names)} constants. Give at least "
            f"{len(names) + 1} points, or fit fewer constants"
        )
    scale = np.array([abs(value) or 1.0 for value in start.values()])
    spread = np.abs(measured).max() or 1.0

    def residuals(scaled: Array) -> Array:
        with np.errstate(all="ignore"):  # the solver backs off from a step that overflows
            predicted = predict(**dict(zip(names, scaled * scale, strict=True)))
            if np.shape(predicted) not in (measured.shape, (), (1,)):
                raise ValueError(
                    f"the function must return one value for each of the {len(measured)} "
                    f"observations, not an array of shape {np.shape(predicted)}"
                )
            return np.asarray((np.asarray(predicted) - measured) / spread)

    first = np.array(list(start.values())) / scale
    if not np.isfinite(residuals(first)).all():
        raise ValueError("every observation, and the prediction at the start, must be finite")
    with np.errstate(over="ignore"):
        result = least_squares(
            residuals, first, "3-point", ftol=_TIGHT, xtol=_TIGHT, gtol=_TIGHT, max_nfev=5000
        )
    covariance = _inverse_information(result.jac, names)
    if not result.success:
        raise ValueError("the fit did not converge; try other starting values, or fewer constants")

    freedom = len(measured) - len(names)
    estimate = result.x * scale
    error = np.sqrt(2 * result.cost / freedom * np.diag(covariance)) * scale
    margin = stats.t.ppf(0.975, freedom) * error
    ends = {"low": estimate - margin, "high": estimate + margin}
    table = {"estimate": estimate, "std_error": error, **ends}
    constants = pd.DataFrame(table, index=pd.Index(names, name="constant"))
    cautions = []
    for name in constants.index[margin > np.abs(estimate)]:
        text = f"{name} is poorly determined: its confidence interval includes zero."
        cautions.append(Caution("undetermined", text, "Fit fewer constants."))
    if freedom < 3:
        text = f"With only {len(measured)} points, R² and the intervals mean little."
        cautions.append(Caution("few-points", text, "Measure more points."))
    fitted = measured + result.fun * spread
    return CurveFit(constants, measured, fitted, [caution.text for caution in cautions], cautions)


def _inverse_information(jacobian: Array, names: list[str]) -> Array:
    """Return (J'J)⁻¹, or name the constants that the data cannot tell apart."""
    lengths = np.linalg.norm(jacobian, axis=0)
    if idle := [name for name, length in zip(names, lengths, strict=True) if length < 1e-10]:
        raise ValueError(
            f"the data cannot determine {', '.join(idle)}: it has no effect on the fit"
        )
    _, singular, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    if (flat := singular < _INDISTINCT).any():
        tangled = np.array(names)[np.linalg.norm(directions[flat], axis=0) > 1e-3]
        raise ValueError(
            f"the data cannot tell {' and '.join(tangled)} apart. Add points in which their "
            "inputs vary independently, or fit fewer constants"
        )
    root = directions.T / singular / lengths[:, None]
    return np.asarray(root @ root.T)
