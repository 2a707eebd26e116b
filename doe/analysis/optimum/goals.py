"""One score over several responses: Derringer and Suich's desirability."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from caution.names import unknown
from doe.analysis.model.regression import Fit
from doe.analysis.optimum.region import Region, predicted_within
from doe.arguments import listed, numbers, weights_by_name, with_columns
from doe.coding import Array

# Limits are (worst, best), which may rise or fall, or (low, target, high).
Goal: TypeAlias = Literal["max", "min"] | float | Sequence[float]


def check_goals(goals: Mapping[str, Goal], weights: Mapping[str, float]) -> None:
    for name, goal in goals.items():
        if isinstance(goal, str):
            valid = goal in ("max", "min")
        else:
            values = np.array([x if isinstance(x, Real) else np.nan for x in listed(goal)], float)
            steps = np.diff(values)
            ordered = (steps != 0).all() if len(values) < 3 else (steps > 0).all()
            valid = bool(0 < len(values) <= 3 and np.isfinite(values).all() and ordered)
        if not valid:
            raise ValueError(
                f"the goal for {name} must be max, min, a target, two different limits "
                "(worst, best), or three that rise (low, target, high)"
            )
    for name, weight in weights.items():
        if name not in goals:
            raise ValueError(
                f"{name} has a weight but no goal; the goals are: {', '.join(goals) or 'none'}"
            )
        if not (isinstance(weight, Real) and 0 < weight < np.inf):
            raise ValueError(f"the weight of {name} must be a number above zero")


def limits_of(goal: Goal) -> list[float]:
    """Return the numbers in a goal: none, a target, or its limits."""
    return [] if isinstance(goal, str) else np.atleast_1d(np.asarray(goal, float)).tolist()


def seeks_low(goal: Goal) -> bool:
    limits = limits_of(goal)
    return limits[1] < limits[0] if len(limits) == 2 else not limits and goal == "min"


class Scoring:
    """Goals as ramps. One without limits runs from the worst that was `observed`."""

    def __init__(
        self, goals: Mapping[str, Goal], observed: pd.DataFrame, weights: Mapping[str, float] | None
    ) -> None:
        if not goals:
            raise ValueError('give at least one goal, as in {"cost": "min"}')
        weights = weights_by_name(weights, goals)
        check_goals(goals, weights)
        shares = np.array([weights.get(name, 1.0) for name in goals])
        self.weights = shares / shares.sum()
        ramps = []
        for index, (name, goal) in enumerate(goals.items()):
            low, high, limits = observed[name].min(), observed[name].max(), limits_of(goal)
            if len(limits) < 2:
                target = limits[0] if limits else high if goal == "max" else low
                if not low <= target <= high:
                    raise ValueError(f"the target for {name} must lie within {low:g} to {high:g}")
                limits = [low, target, high]
            # Each side of a goal scores 0 at its worst end, and 1 at the best value.
            ramps += [(index, worst, limits[1]) for worst in limits[::2] if worst != limits[1]]
        owners, self._worst, self._best = np.reshape(ramps, (-1, 3)).T
        self.owners = owners.astype(int)  # the response of each ramp

    def ramps(self, responses: Array) -> Array:
        """Return each ramp's score, not yet cut off at 0 and 1."""
        return np.asarray((responses[:, self.owners] - self._worst) / (self._best - self._worst))

    def scores(self, responses: Array) -> Array:
        ramps, owners = self.ramps(responses), range(len(self.weights))
        return np.column_stack([ramps[:, self.owners == i].min(1, initial=1e6) for i in owners])

    def desirability(self, responses: Array) -> Array:
        return np.asarray(np.prod(self.scores(responses).clip(0, 1) ** self.weights, axis=1) + 0.0)

    def merit(self, responses: Array) -> Array:
        """Return the desirability, made to tell points apart even where it is 0 or 1."""
        scores = self.scores(responses).clip(-1e6, 1e6)
        beyond = (np.minimum(scores, 0) + 1e-9 * np.tanh(scores)) @ self.weights
        return np.asarray(np.nan_to_num(self.desirability(responses) + beyond, nan=-np.inf))


def desirability(
    responses: pd.DataFrame,
    goals: Mapping[str, Goal],
    observed: pd.DataFrame | None = None,
    *,
    weights: Mapping[str, float] | None = None,
) -> pd.Series:
    """Score each row by Derringer and Suich's desirability.

    Parameters
    ----------
    responses : DataFrame
        One row for each run or design.
    goals : mapping
        The goal of each column: "max", "min", a target, or limits as (worst, best) or
        (low, target, high). Numbers are in the units of the column.
    observed : DataFrame, optional
        The runs whose range sets the scale of a goal without limits. By default, `responses`.
    weights : mapping or list, optional
        The importance of each goal, by column or in the order of the goals. The default is 1.

    Returns
    -------
    Series
        The weighted geometric mean of scores that run from 0 to 1, with the table's index.

    Examples
    --------
    >>> desirability(pd.DataFrame({"y": [1.0, 2.0, 5.0]}), {"y": 2.0}).tolist()
    [0.0, 1.0, 0.0]
    >>> desirability(pd.DataFrame({"y": [1.0, 2.0, 5.0]}), {"y": (0, 4)}).tolist()
    [0.25, 0.5, 1.0]
    """
    goals = dict(goals)
    responses = with_columns(responses, goals, "response")
    values = numbers(responses, goals)
    observed = responses if observed is None else with_columns(observed, goals, "response")
    return pd.Series(Scoring(goals, observed, weights).desirability(values), responses.index)


def best_run(
    runs: pd.DataFrame, goals: Mapping[str, Goal], weights: Mapping[str, float] | None = None
) -> pd.Series:
    """Return the most desirable run or, where all score 0, the one that misses by least."""
    scored = runs.dropna(subset=list(goals))
    if scored.empty:
        raise ValueError(f"no run has a value for each of {', '.join(goals)}")
    responses = scored[list(goals)]
    targets = {n: limits for n, goal in goals.items() if len(limits := limits_of(goal)) == 1}
    scoring = Scoring(goals, pd.concat([responses, pd.DataFrame(targets, dtype=float)]), weights)
    values = responses.to_numpy(float)
    scored = scored.assign(desirability=scoring.desirability(values))
    return scored.iloc[scoring.merit(values).argmax()]


def best_settings(
    fits: Sequence[Fit] | Mapping[str, Fit],
    goals: Mapping[str, Goal],
    *,
    weights: Mapping[str, float] | None = None,
) -> dict[str, float]:
    """Find the settings with the highest predicted desirability, within the factors' ranges.

    Where the fits have different runs, the search keeps to the ranges that they share.

    Parameters
    ----------
    fits : list or dict of Fit
        The fitted model of each response that has a goal.
    goals : dict
        The goal of each response: "max", "min", a target, or limits as (worst, best) or
        (low, target, high). Numbers are in the units of the response.
    weights : dict, optional
        The relative importance of each goal. The default is 1.

    Returns
    -------
    dict
        Each factor's setting, each response's prediction there, and the `desirability`.
    """
    goals, fits = dict(goals), listed(fits.values() if isinstance(fits, Mapping) else fits)
    check_goals(goals, weights_by_name(weights, goals))
    by_name = {fit.response: fit for fit in fits}
    if strangers := [name for name in goals if name not in by_name]:
        raise unknown("response", strangers[0], by_name)
    region, aimed = Region(fits), [by_name[name] for name in goals]

    # A maximum scores 1 only at the fitted maximum, which may well lie above every run.
    reach, extremes = {}, []
    for fit, goal in zip(aimed, goals.values(), strict=True):
        reach[fit.response] = ends = [fit.measured.min(), fit.measured.max()]
        limits = limits_of(goal)
        if len(limits) == 3 or (len(limits) == 1 and ends[0] <= limits[0] <= ends[1]):
            continue
        low = limits[0] < ends[0] if len(limits) == 1 else seeks_low(goal)
        extremes.append(region.extreme(fit, -1 if low else 1))
        if np.isfinite(value := fit.mean(extremes[-1])[0]):
            ends[not low] = min(ends[0], value) if low else max(ends[1], value)
    scoring = Scoring(goals, pd.DataFrame(reach), weights)

    def responses(points: pd.DataFrame) -> Array:
        return np.column_stack([fit.mean(points) for fit in aimed])

    def merit(points: pd.DataFrame) -> Array:
        return scoring.merit(responses(points))

    def ramps(points: pd.DataFrame) -> Array:
        return scoring.ramps(responses(points))

    starts = region.best_starts(merit, extremes)
    polished = [region.balanced(start, ramps, scoring.owners, scoring.weights) for start in starts]
    found = pd.concat([*polished, *starts, *extremes], ignore_index=True)
    best = found.iloc[[merit(found).argmax()]]
    predicted = {fit.response: float(predicted_within(fit, best)[0]) for fit in fits}
    score = float(scoring.desirability(responses(best))[0])
    return {**best[region.factors].to_dict("records")[0], **predicted, "desirability": score}
