"""The hypervolume of some designs, and those that add most to it."""

from collections.abc import Iterator

import numpy as np
from pymoo.indicators.hv import HV
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from physics.arrays import Array

_REFERENCE = 1.1  # where the front spans 0 to 1
_WIDEST = 1e4  # an objective that spans more is taken to reach zero, where logarithms fail
_WORTHWHILE = 1e-4  # of the box that the front spans


def scaled(objectives: Array) -> Array:
    """Return F so that its front spans 0 to 1, in logarithms where an objective keeps its sign."""
    values, best = objectives.copy(), find_non_dominated(objectives)
    for column in values.T:
        sizes = np.abs(column[best])
        if ((column > 0).all() or (column < 0).all()) and sizes.max() < _WIDEST * sizes.min():
            column[:] = np.sign(column) * np.log(np.abs(column))
    span, whole = np.ptp(values[best], axis=0), np.ptp(values, axis=0)
    span = np.where(span > 1e-6 * whole, span, whole)  # the front may be a single design
    return np.asarray((values - values.min(axis=0)) / np.where(span > 0, span, 1))


def volume(values: Array) -> float:
    """Return the hypervolume of scaled objectives."""
    return float(HV(ref_point=np.full(values.shape[1], _REFERENCE))(values)) if len(values) else 0


def growth(objectives: Array, feasible: np.ndarray) -> Array:
    """Return the hypervolume of the feasible runs after each run, as a share of the last."""
    if not feasible.any():
        return np.zeros(len(objectives))
    values = scaled(objectives[feasible])
    volumes = np.array([volume(values[:count]) for count in range(len(values) + 1)])
    return np.asarray(np.maximum.accumulate(volumes)[feasible.cumsum()] / volumes.max())


def by_gain(candidates: Array, reached: Array) -> Iterator[int]:
    """Yield the candidate that adds most hypervolume, then the next, while any adds enough."""
    values, front = np.split(scaled(np.vstack([candidates, reached])), [len(candidates)])
    gains = np.full(len(values), np.inf)
    while True:
        # A gain can only shrink as the front grows, so only the largest need be renewed.
        before, renewed = volume(front), set()
        while (best := int(gains.argmax())) not in renewed:
            gains[best] = volume(np.vstack([front, values[best]])) - before
            renewed.add(best)
        if gains[best] < _WORTHWHILE:
            return
        yield best
        front = np.vstack([front, values[best]])
