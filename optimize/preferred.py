"""Giving standard values to the dimensions that the models ignore."""

import numpy as np

from optimize.problem import LogProblem
from physics.arrays import Array

_PROBE = 1e-4
_TRIALS = np.linspace(0, 1, 9)[1:]


def settle_ignored(problem: LogProblem, points: Array) -> Array:
    """Move each variable towards its preferred value for as long as that costs nothing.

    A move must stay feasible and make no model's figure worse. So B and S under Lapple end at
    the feasible value nearest the family's, and not wherever the solver left them.
    """
    points = points.copy()
    before = problem.scores(points)
    # Constraints that the solver left a hair over zero may stay there.
    ceiling = np.hstack([before.losses, before.costs, np.maximum(before.excesses, 0)]) + 1e-13
    for index, variable in enumerate(problem.variables):
        if variable.preferred is None:
            continue
        step = np.log(np.clip(variable.preferred, variable.low, variable.high)) - points[:, index]
        tried = np.array([_PROBE])  # most variables matter at once, which a small move shows
        for _ in range(9):  # each further round narrows the last free value eightfold
            if not len(rows := np.flatnonzero(step)):
                break
            trials = np.repeat(points[None, rows], len(tried), axis=0)
            trials[..., index] += tried[:, None] * step[rows]
            table = np.hstack(problem.scores(trials.reshape(-1, points.shape[1])))
            harmless = (table.reshape(len(tried), len(rows), -1) <= ceiling[rows]).all(axis=2)
            taken = harmless.cumprod(axis=0).sum(axis=0)
            if tried is _TRIALS:
                points[rows, index] += taken / len(tried) * step[rows]
                step[rows] *= (taken < len(tried)) / len(tried)
            else:
                step[rows] *= taken
            tried = _TRIALS
    return points
