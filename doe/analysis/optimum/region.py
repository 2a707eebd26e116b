"""Searching the box that every response's runs span.

The order of factors and rows has no say in it.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from doe.analysis.inference.reduction import SIGNIFICANT
from doe.analysis.model.regression import Fit
from doe.coding import Array, from_logs, in_logs
from doe.terms import CURVATURE

Measure = Callable[[pd.DataFrame], Array]

_POINTS = 4000
_STARTS = 4
_STEP = 1e-6
_NOISE = 1e-9  # of a range

Known = tuple[float, float] | list[Any]  # a factor's range, or else its only levels


class NoOverlapError(ValueError):
    """The responses were measured at settings that have nothing in common."""


def bending_factors(fit: Fit) -> list[str]:
    """Return the factors for which nothing is known between the levels.

    Centre points show that the response bends, but not with which of these factors.
    """
    is_bent = CURVATURE in fit.terms and not fit.curvature_p > SIGNIFICANT
    return fit.centre_factors if is_bent else []


def idle_setting(known: Known) -> Any:
    """Return the setting to show for a factor that is in no model."""
    return known[0] if isinstance(known, list) else (known[0] + known[1]) / 2


def known_settings(model: Any) -> dict[str, Known]:
    """Return where a fit or a surrogate had runs, in the factors that were constant too."""
    if not isinstance(model, Fit):
        return {name: (low, high) for name, (low, high) in model.ranges.items()}
    known: dict[str, Known] = dict(model.ranges)
    known |= {name: list(known[name]) for name in bending_factors(model)}
    for name in model.runs:
        if name not in known and (name in model.factors or model.runs[name].nunique() == 1):
            known[name] = sorted(model.runs[name].unique().tolist())
    return known


def is_within(values: pd.Series, known: Known) -> pd.Series:
    return values.isin(known) if isinstance(known, list) else values.between(*known)


def shared_settings(models: Collection[Any], name: str) -> Known:
    """Return the settings of a factor at which none of the models extrapolates."""
    each = [known[name] for known in map(known_settings, models) if name in known]
    if not (levels := next((known for known in each if isinstance(known, list)), None)):
        low, high = max(low for low, _ in each), min(high for _, high in each)
        if low < high:
            return low, high
        levels = [low]
    values = pd.Series(levels, dtype=object)
    for known in each:
        values = values[is_within(values, known)]
    if values.empty:
        raise NoOverlapError(f"the responses were measured at no common setting of {name}")
    return list(values)


def shared_region(fits: Collection[Fit]) -> dict[str, Known]:
    """Return the shared settings of every factor, in the order of their names."""
    names = {name for fit in fits for name in known_settings(fit)}
    return {name: shared_settings(fits, name) for name in sorted(names)}


def without_noise(values: Any, measured: pd.Series) -> Any:
    """Return zero for what differs from it only by rounding, where the runs reach zero."""
    low, high = measured.min(), measured.max()
    return np.where((low <= 0) & (np.abs(values) < _NOISE * (high - low)), 0.0, values)


def predicted_within(fit: Fit, points: pd.DataFrame) -> Array:
    """Return a fit's mean at some points, with NaN at those beyond its own runs."""
    means = without_noise(fit.mean(points), fit.runs[fit.response])
    for name, known in known_settings(fit).items():
        if name in points:
            means[~is_within(points[name], known).to_numpy(bool)] = np.nan
    return np.asarray(means)


class Region:
    """Numbers are free within the range that the fits share, and categories take their levels."""

    def __init__(self, fits: Sequence[Fit]) -> None:
        self.factors = list(dict.fromkeys(name for fit in fits for name in fit.factors))
        known = {name: each for name, each in shared_region(fits).items() if name in self.factors}
        used = {name for fit in fits for name in fit.used_factors}
        idle = {name: idle_setting(each) for name, each in known.items() if name not in used}
        known |= {name: [setting] for name, setting in idle.items()}
        levels = {name: each for name, each in known.items() if isinstance(each, list)}
        self._free = [name for name in known if name not in levels]
        self._ends = pd.DataFrame({name: known[name] for name in self._free}, range(2), dtype=float)
        self._logs = {name for fit in fits for name in fit.log}
        self._low, high = in_logs(self._ends, self._logs).to_numpy(float)
        self._span = high - self._low

        runs = pd.concat([fit.runs[fit.factors] for fit in fits], ignore_index=True)
        tried = runs[list(known)].dropna().assign(**idle).drop_duplicates()
        for name, each in known.items():
            tried = tried[is_within(tried[name], each)]
        tried = tried.sort_values(list(known))
        self._points = pd.concat([self._scattered(levels), tried], ignore_index=True)

    def _scattered(self, levels: dict[str, list[Any]]) -> pd.DataFrame:
        random = np.random.default_rng(0)
        if prod(map(len, levels.values())) <= _POINTS:
            cells = pd.DataFrame(list(product(*levels.values())), columns=list(levels))
        else:
            cells = pd.DataFrame({name: random.choice(x, _POINTS) for name, x in levels.items()})
        # Stretched and cut off, so that faces and corners are tried too.
        count = _POINTS // len(cells) if self._free else 1
        units = (1.5 * random.random((count, len(self._free))) - 0.25).clip(0, 1)
        return cells.merge(self._settings(units), how="cross")

    def best_starts(self, merit: Measure, more: Sequence[pd.DataFrame] = ()) -> list[pd.DataFrame]:
        """Return the best few points that lie well apart, each as a table of one row."""
        points = pd.concat([self._points, *more], ignore_index=True)
        merits = np.nan_to_num(merit(points), nan=-np.inf)
        units = self._units(points)
        fixed, starts = points.drop(columns=self._free), list[pd.DataFrame]()
        while len(starts) < _STARTS and (not starts or merits.max() > -np.inf):
            best = int(merits.argmax())
            starts.append(points.iloc[[best]])
            near = np.abs(units - units[best]).max(axis=1, initial=0) < 0.5
            merits[near & (fixed == fixed.iloc[best]).all(axis=1).to_numpy(bool)] = -np.inf
        return starts

    def _units(self, points: pd.DataFrame) -> Array:
        numbers = in_logs(points[self._free], self._logs).to_numpy(float)
        return np.asarray((numbers - self._low) / self._span)

    def _settings(self, units: Array) -> pd.DataFrame:
        numbers = pd.DataFrame(self._low + self._span * units, columns=self._free)
        values = from_logs(numbers, self._logs).to_numpy(float)
        for unit, end in enumerate(self._ends.to_numpy()):  # an end is spared the rounding
            values = np.where(np.abs(units - unit) < _NOISE, end, values)
        return pd.DataFrame(values, columns=self._free)

    def _moved(self, point: pd.DataFrame, units: Array) -> pd.DataFrame:
        numbers = dict(self._settings(units).items())
        return pd.DataFrame(point.to_dict("records")[0] | numbers, index=range(len(units)))

    def _sloped(self, measure: Measure, start: pd.DataFrame) -> Callable[[Array], Any]:
        """Return a function that gives a measure's value and slopes, from one batch of points."""
        steps = _STEP * np.eye(len(self._free))

        def at(unit: Array) -> tuple[Array, Array]:
            values = measure(self._moved(start, np.vstack([unit, unit + steps, unit - steps])))
            values = np.nan_to_num(values, nan=-1e9).clip(-1e9, 1e9)
            above, below = np.split(values[1:], 2)
            return values[0], (above - below).T / (2 * _STEP)

        return at

    def extreme(self, fit: Fit, sign: int) -> pd.DataFrame:
        """Return the point where a fit is highest; with a sign of -1, lowest."""
        middle, spread = fit.measured.mean(), np.ptp(fit.measured)

        def height(points: pd.DataFrame) -> Array:
            return np.asarray(sign * (fit.mean(points) - middle) / spread)

        found = starts = self.best_starts(height)
        for start in starts if self._free else ():
            loss = self._sloped(lambda points: -height(points), start)
            bounds = [(0, 1)] * len(self._free)
            options = {"ftol": 1e-14, "gtol": 1e-8, "maxfun": 80}
            first = self._units(start)[0]
            unit = minimize(loss, first, jac=True, bounds=bounds, options=options).x
            found = [*found, self._moved(start, unit[None])]
        return max(found, key=lambda point: np.nan_to_num(height(point)[0], nan=-np.inf))

    def balanced(
        self, start: pd.DataFrame, ramps: Measure, owners: Any, weights: Array
    ) -> pd.DataFrame:
        """Return the nearby point of highest weighted geometric mean of scores.

        Each score is a variable that its ramps hold down, so the search meets no kink.
        """
        if not (size := len(self._free)):
            return start
        sloped, owned = self._sloped(ramps, start), np.eye(len(weights))[owners]
        first = ramps(start)[0]
        scores = [first[owners == index].min(initial=1) for index in range(len(weights))]
        found = minimize(
            lambda x: -weights @ np.log(x[size:]),
            np.r_[self._units(start)[0], np.nan_to_num(scores).clip(1e-3, 1)],
            jac=lambda x: np.r_[np.zeros(size), -weights / x[size:]],
            bounds=[(0, 1)] * size + [(1e-6, 1)] * len(weights),
            constraints={
                "type": "ineq",
                "fun": lambda x: sloped(x[:size])[0] - owned @ x[size:],
                "jac": lambda x: np.hstack([sloped(x[:size])[1], -owned]),
            },
            method="SLSQP",
            options={"ftol": 1e-13, "maxiter": 40},
        )
        return self._moved(start, np.nan_to_num(found.x[None, :size]).clip(0, 1))
