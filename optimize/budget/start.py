"""Designs that meet the rules, and the choice of those farthest from any run."""

import numpy as np
from scipy.spatial.distance import cdist

from caution.errors import InputError
from optimize.budget.task import Task
from physics.arrays import Array

_SAMPLE, _WALKERS = 2000, 400
_STAGES, _STEPS, _MIXING = 60, 4, 30
_SAME = 1e-9


def allowed_sample(task: Task, random: np.random.Generator) -> Array:
    """Return the coordinates of many designs, spread over all that meet the rules.

    Where few random designs do, the better half of them walk at random without getting worse, in
    stages, until all do. This is subset simulation, and it finds a sliver of the box.
    """
    units = random.random((_SAMPLE, len(task.free)))
    excesses = task.excesses(task.designs(units))
    if (allowed := (excesses <= 0).all(axis=1)).sum() >= _WALKERS:
        return np.asarray(units[allowed])
    scale = np.median(np.abs(excesses), axis=0) + 1e-12

    def violation(points: Array) -> Array:
        return np.asarray((task.excesses(task.designs(points)).clip(0) / scale).sum(axis=1))

    broken = violation(units)
    for _ in range(_STAGES):
        better = np.tile(np.argsort(broken, kind="stable")[: _WALKERS // 2], 2)
        units, broken, level = units[better], broken[better], broken[better].max()
        for _ in range(_STEPS if level else _MIXING):
            # The difference of two walkers has the region's own shape, however thin that is.
            across = random.permutation(units) - random.permutation(units)
            moved = (units + across * 10 ** random.uniform(-1.5, 0, (_WALKERS, 1))).clip(0, 1)
            taken = (found := violation(moved)) <= level
            units[taken], broken[taken] = moved[taken], found[taken]
        if not level:
            break
    if broken.all():
        raise InputError(
            "no design within the bounds meets the constraints on the variables, so nothing was "
            "run; widen the bounds, or relax a constraint",
            "no-design-meets-rules",
        )
    return np.asarray(units[broken == 0])


def gaps(units: Array, others: Array) -> Array:
    """Return the distance from each design to the nearest of some others."""
    return np.asarray(cdist(units, others).min(axis=1, initial=np.inf))


def farthest(candidates: Array, taken: Array, count: int, apart: float = _SAME) -> Array:
    """Return up to `count` candidates, each the farthest from those taken and those before it."""
    distances, chosen = gaps(candidates, taken), list[int]()
    while len(chosen) < count and distances.max(initial=0) > apart:
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, gaps(candidates, candidates[chosen[-1:]]))
    return candidates[chosen]
