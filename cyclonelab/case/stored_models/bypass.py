"""A bypass and a cut size factor, from the amount of the escaping dust and its median size."""

from collections.abc import Callable
from typing import Any

import numpy as np

import doe
from caution import Caution
from cyclonelab.case.stored_models.points import FARTHEST, WORST_FACTOR, Points, logs
from cyclonelab.io.frames import pd
from physics.arrays import Array
from physics.registry import Model

_WEIGHT = 5.0  # where no fit meets both, the amount of dust counts for more than its median
_SCATTER = 0.03  # judgement: the least standard error of one measurement, in logarithms
_FINEST = 0.5  # a smaller factor is taken only if the test demands it
_WANTED = 0.1, 0.03  # standard errors of the factor's logarithm and of the bypass


def fit_bypass(points: Points, model_with: Callable[..., Model[Any]]) -> "doe.CurveFit":
    """Return the fit of the efficiencies; `model_with` takes a `factor` and a `bypass`."""
    from scipy.optimize import least_squares

    observed = np.array(points.measured)
    escaping, count = 1 - observed.mean(), len(observed)

    def misses(values: Array) -> Array:
        model = model_with(factor=np.exp(values[0]), bypass=values[1])
        amounts = logs("efficiency", points.rated(model)) - logs("efficiency", observed)
        return np.append(_WEIGHT * amounts, points.median_misses(model))

    bounds = [-np.log(FARTHEST), 0], [np.log(FARTHEST), 1 - observed.min()]
    sound = points.rated(model_with(factor=_FINEST, bypass=0.0)).mean()
    starts = [np.log(_FINEST), max(1 - observed.mean() / sound, 0)], [0.7, 0.01 * escaping]
    solved = [least_squares(misses, x, bounds=bounds, x_scale=(1, escaping)) for x in starts]
    # At a high loading two may fit alike. That without a bypass, or else nearer to 1, is likelier.
    best = min(solved, key=lambda s: s.cost + 1e-4 * (s.x[0] ** 2 + (s.x[1] > 0.02 * escaping)))
    weights = np.where(np.arange(len(best.fun)) < count, _WEIGHT, 1.0)
    scatter = np.sqrt(np.sum((best.fun / weights) ** 2) / max(len(weights) - 2, 1))
    sensitivity = np.linalg.norm(np.linalg.pinv(best.jac) * weights, axis=1)
    rivals = [abs(s.x - best.x) / 1.96 for s in solved if s.cost < best.cost + _SCATTER**2 / 2]
    values, errors = best.x, np.max([max(scatter, _SCATTER) * sensitivity, *rivals], axis=0)
    if not _FINEST < np.exp(values[0]) < WORST_FACTOR:
        alone = least_squares(lambda f: misses(np.append(0.0, f)), escaping / 2, bounds=(0, 1))
        if abs(alone.fun[count:].mean()) < 3 * _SCATTER:  # the bypass hides the cut size
            values, errors = np.append(0.0, alone.x), np.full(2, np.nan)
    return _as_fit(points, model_with, values, errors, bounds)


def _as_fit(
    points: Points, model_with: Callable[..., Model[Any]], values: Array, errors: Array, bounds: Any
) -> "doe.CurveFit":
    factor, bypass = np.exp(values[0]), round(values[1], 6)
    low, high = (np.clip(values + reach * errors, *bounds) for reach in (-1.96, 1.96))
    table = {
        "estimate": [factor, bypass],
        "std_error": errors * [factor, 1],
        "low": [np.exp(low[0]), low[1]],
        "high": [np.exp(high[0]), high[1]],
    }
    constants = pd.DataFrame(table, index=pd.Index(["factor", "bypass"], name="constant"))
    remedy = "Repair any leak and test again, or measure a grade efficiency curve."
    text = "The test cannot determine the cut size, so its factor is left at 1."
    if not np.isnan(errors).any():
        text = (
            "The test determines the fit only loosely: the factor may lie from "
            f"{np.exp(low[0]):.2g} to {np.exp(high[0]):.2g}, and the bypass from "
            f"{100 * low[1]:.0f} to {100 * high[1]:.0f} %."
        )
    loose = Caution("undetermined", f"{text} {remedy}", remedy, "note")
    notes = [] if np.all(errors < _WANTED) else [loose]
    fitted = points.rated(model_with(factor=factor, bypass=bypass))
    return doe.CurveFit(
        constants, np.array(points.measured), fitted, [n.text for n in notes], notes
    )
