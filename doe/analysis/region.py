"""Searching the box that the runs span. The order of factors and rows has no say in it."""

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from doe.analysis.reduction import SIGNIFICANT
from doe.analysis.regression import Fit
from doe.coding import Array
from doe.terms import CURVATURE

Measure = Callable[[pd.DataFrame], Array]

_POINTS = 4000
_STARTS = 4
_STEP = 1e-6


def bending_factors(fit: Fit) -> list[str]:
    """Return the factors for which nothing is known between the levels.

    Centre points show that the response bends, but not with which of these factors.
    """
    is_bent = CURVATURE in fit.terms and not fit.curvature_p > SIGNIFICANT
    return fit.centre_factors if is_bent else []


class Region:
    """Numbers are free within their range, and categories take their levels."""

    def __init__(self, fits: Sequence[Fit]) -> None:
        self.factors = list(dict.fromkeys(name for fit in fits for name in fit.factors))
        runs = pd.concat([fit.runs[fit.factors] for fit in fits], ignore_index=True)
        names, used = sorted(self.factors), {name for fit in fits for name in fit.used_factors}
        categories = {n for fit in fits for n in fit.factors if n not in fit.numeric_factors}
        bent = {name for fit in fits for name in bending_factors(fit)}
        self._free = [name for name in names if name in used - categories - bent]
        self._low = runs[self._free].min().to_numpy(float)
        self._span = runs[self._free].max().to_numpy(float) - self._low

        levels: dict[str, list[Any]] = {}
        for name in (name for name in names if name not in self._free):
            values = sorted(runs[name].dropna().unique().tolist())
            if name in bent:
                values = [values[0], values[-1]]
            elif name not in used:
                values = values[:1] if name in categories else [(values[0] + values[-1]) / 2]
            levels[name] = values
        idle = {name: levels[name][0] for name in names if name not in used}
        tried = runs[names].dropna().assign(**idle).drop_duplicates().sort_values(names)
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
        numbers = pd.DataFrame(self._low + self._span * units, columns=self._free)
        return cells.merge(numbers, how="cross")

    def best_starts(self, merit: Measure, more: Sequence[pd.DataFrame] = ()) -> list[pd.DataFrame]:
        """Return the best few points that lie well apart, each as a table of one row."""
        points = pd.concat([self._points, *more], ignore_index=True)
        merits = np.nan_to_num(merit(points), nan=-np.inf)
        units = (points[self._free].to_numpy(float) - self._low) / self._span
        fixed, starts = points.drop(columns=self._free), list[pd.DataFrame]()
        while len(starts) < _STARTS and (not starts or merits.max() > -np.inf):
            best = int(merits.argmax())
            starts.append(points.iloc[[best]])
            near = np.abs(units - units[best]).max(axis=1, initial=0) < 0.5
            merits[near & (fixed == fixed.iloc[best]).all(axis=1).to_numpy(bool)] = -np.inf
        return starts

    def _unit(self, point: pd.DataFrame) -> Array:
        return np.asarray((point[self._free].to_numpy(float)[0] - self._low) / self._span)

    def _moved(self, point: pd.DataFrame, units: Array) -> pd.DataFrame:
        numbers = dict(zip(self._free, (self._low + self._span * units).T, strict=True))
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
            unit = minimize(loss, self._unit(start), jac=True, bounds=bounds, options=options).x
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
            np.r_[self._unit(start), np.nan_to_num(scores).clip(1e-3, 1)],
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
