"""One score over several responses: Derringer and Suich's desirability."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from doe.coding import Array
from doe.regression import Fit

Goal: TypeAlias = Literal["max", "min"] | float


def desirability(
    responses: pd.DataFrame, goals: Mapping[str, Goal], observed: pd.DataFrame | None = None
) -> pd.Series:
    """Return each row's geometric mean of scores that run from 0 (worst observed) to 1 (the goal).

    >>> desirability(pd.DataFrame({"y": [1.0, 2.0, 5.0]}), {"y": 2.0}).tolist()
    [0.0, 1.0, 0.0]
    """
    observed = responses if observed is None else observed
    scores = []
    for name, goal in goals.items():
        low, high, values = observed[name].min(), observed[name].max(), responses[name]
        target = high if goal == "max" else low if goal == "min" else goal
        if not low <= target <= high:
            raise ValueError(f"the target for {name} must lie within {low:g} to {high:g}")
        rising = (values - low) / (target - low) if target > low else 0 * values + 1
        falling = (high - values) / (high - target) if target < high else 0 * values + 1
        scores.append(np.minimum(rising, falling).clip(0, 1))
    return pd.Series(np.prod(scores, axis=0) ** (1 / len(scores)), responses.index)


def best_settings(fits: Sequence[Fit], goals: Mapping[str, Goal]) -> dict[str, float]:
    """Return the most desirable settings within the factors' ranges, as the fits predict them."""
    runs = max((fit.runs for fit in fits), key=len)
    factors = list(dict.fromkeys(name for fit in fits for name in fit.factors))
    free = [name for name in factors if all(name in fit.numeric_factors for fit in fits)]
    observed = pd.DataFrame(
        {fit.response: [fit.observed.min(), fit.observed.max()] for fit in fits}
    )
    low, span = runs[free].min().to_numpy(), (runs[free].max() - runs[free].min()).to_numpy()

    def predicted(points: pd.DataFrame) -> pd.DataFrame:
        responses = pd.DataFrame({fit.response: fit.mean(points) for fit in fits})
        responses["desirability"] = desirability(responses, goals, observed)
        return points.reset_index(drop=True).join(responses)

    # Start from the best of the runs and of random points, then polish the numeric factors.
    starts = (
        runs[factors].sample(4000, replace=True, random_state=0).astype(dict.fromkeys(free, float))
    )
    scattered = low + span * np.random.default_rng(0).random((2000, len(free)))
    starts.iloc[2000:, [factors.index(name) for name in free]] = scattered
    start = starts.iloc[[predicted(starts)["desirability"].argmax()]]

    def at(unit: Array) -> pd.DataFrame:
        point = start.iloc[np.zeros(len(unit), int)].copy()
        point[free] = low + span * unit
        return predicted(point)

    def loss_and_slope(unit: Array) -> tuple[float, Array]:
        steps = 1e-6 * np.vstack([np.zeros(len(free)), np.eye(len(free))])
        losses = -at(unit + steps)["desirability"].to_numpy()
        return losses[0], (losses[1:] - losses[0]) / 1e-6

    unit = (start[free].to_numpy()[0] - low) / span
    if free:
        bounds = [(0, 1)] * len(free)
        unit = minimize(loss_and_slope, unit, jac=True, bounds=bounds, options={"maxfun": 50}).x
    return dict(at(unit[None]).to_dict("records")[0])
