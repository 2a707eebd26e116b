"""The constrained local solver: from many starts at once, and with whole numbers kept whole."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from optimize.problem import TOLERANCE, LogProblem
from optimize.sqp import descend
from physics.arrays import Array, Values

LOSS, COST = 0, 1
_NO_CAP = 500.0  # in logarithms
_PROBE = 1e-4
_TRIALS = np.linspace(0, 1, 9)[1:]


class Solution(NamedTuple):
    point: Array
    loss: float
    cost: float

    def objective(self, goal: int) -> float:
        return self.loss if goal == LOSS else self.cost


def whole_number_bounds(problem: LogProblem, point: Array, free: Array) -> list[Array]:
    """Return bounds that pin the whole-number variables on either side of a relaxed point."""
    values = np.exp(point[problem.whole]).round(6)
    choices = []
    for pinned in product(*(sorted({np.floor(value), np.ceil(value)}) for value in values)):
        bounds = free.copy()
        bounds[problem.whole] = np.log(pinned)[:, None]
        choices.append(bounds)
    return choices


def solve_all(
    problem: LogProblem,
    starts: Array,
    goal: int,
    caps: Array,
    bounds: Array | None = None,
    eased: Array | None = None,
) -> list[Solution | None]:
    """Return the feasible point of least LOSS or COST near each start, with the other one capped.

    A whole number is first relaxed, and then tried on either side. Each start may have its own
    `bounds`, and an amount by which each constraint is `eased`.
    """
    goals, others = problem.widths[goal], problem.widths[1 - goal]

    def table(points: Array) -> Array:
        scores = problem.scores(points)
        return np.hstack([scores[goal], scores[1 - goal], scores.excesses])

    shifts = np.zeros((len(starts), sum(problem.widths)))
    shifts[:, goals : goals + others] = TOLERANCE - np.minimum(caps, _NO_CAP)[:, None]
    shifts[:, goals + others :] = 0 if eased is None else -eased
    free = problem.bounds(len(starts)) if bounds is None else bounds
    points, lanes = descend(table, goals, starts, free, shifts), np.arange(len(starts))
    if problem.whole.any():
        pinned = [whole_number_bounds(problem, *lane) for lane in zip(points, free, strict=True)]
        lanes = lanes.repeat([len(choices) for choices in pinned])
        points = descend(table, goals, points[lanes], np.concatenate(pinned), shifts[lanes])
    found: list[Solution | None] = [None] * len(starts)
    rated = _rated(problem, problem.rounded(points), shifts[lanes, goals + others :])
    for lane, item in zip(lanes, rated, strict=True):
        found[lane] = best([found[lane], item], goal, caps[lane])
    return found


def solve(problem: LogProblem, start: Array, goal: int, cap: float = np.inf) -> Solution | None:
    return solve_all(problem, start[None], goal, np.array([cap]))[0]


def _rated(problem: LogProblem, points: Array, shifts: Values = 0.0) -> list[Solution | None]:
    scores = problem.scores(points)
    scores = scores._replace(excesses=scores.excesses + shifts)
    rows = zip(points, scores.objectives.tolist(), scores.feasible, strict=True)
    return [
        Solution(point, *objectives) if feasible else None for point, objectives, feasible in rows
    ]


def solutions(problem: LogProblem, points: Array) -> list[Solution]:
    """Return the feasible ones among some points."""
    return [item for item in _rated(problem, points) if item]


def best(found: Iterable[Solution | None], goal: int, cap: float = np.inf) -> Solution | None:
    """Return the solution of least LOSS or COST whose other objective keeps the cap."""
    within = (item for item in found if item and item.objective(1 - goal) <= cap)
    return min(within, key=lambda item: item.objective(goal), default=None)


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
                step[rows] *= np.where(taken < len(tried), 1 / len(tried), 0.0)
            else:
                step[rows] *= taken
            tried = _TRIALS
    return points
