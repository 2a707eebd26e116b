"""The Pareto front of a cheap, smooth problem: NSGA-II's, with each point then refined by SQP."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from optimize.problem import TOLERANCE
from optimize.sqp import descend
from optimize.tabular.problem import Problem
from physics.arrays import Array

POPULATION, GENERATIONS = 100, 60
_IGNORED = 1e3  # spans of an objective: so far below the others that it never is the largest
_AT_BOUND = 1e-6  # of a variable's range
_DIGITS = 6  # of an objective's span, within which two designs are the same


def refined_front(problem: Problem, seed: int = 1) -> Array:
    """Return the non-dominated rows of X by the rising first objective; none if none is feasible.

    The constraints should be of order one.
    """
    found = minimize(problem, NSGA2(POPULATION), ("n_gen", GENERATIONS), seed=seed)
    if found.X is None:
        return np.empty((0, problem.n_var))
    points, values = np.atleast_2d(found.X), np.atleast_2d(found.F)
    scale = np.ptp(values, axis=0) + 1e-3 * np.abs(values).max(axis=0) + 1e-300
    width, goals = problem.xu - problem.xl, problem.n_obj

    def table(units: Array) -> Array:
        objectives, excesses = problem.scores(problem.xl + width * units)
        return np.hstack([objectives / scale, excesses + 2 * TOLERANCE, -np.ones((len(units), 1))])

    # Each design gains alike in every objective. The best in each also goes on in that one alone.
    units = (points - problem.xl) / width
    starts = np.vstack([units, units[values.argmin(axis=0)]])
    shifts = -table(starts)
    shifts[:, goals:] = 0
    shifts[len(units) :, :goals] -= _IGNORED * (1 - np.eye(goals))
    bounds = np.tile([0.0, 1.0], (*starts.shape, 1))
    refined = descend(table, goals, starts, bounds, shifts)

    units = np.vstack([refined, units])  # the search's own stay only where SQP failed
    points = np.clip(problem.xl + width * units, problem.xl, problem.xu)
    # SQP stops just short of a bound, which would show as 2.5e-14 for a bound of 0.
    is_near = [units < _AT_BOUND, units > 1 - _AT_BOUND]
    snapped = np.select(is_near, [problem.xl, problem.xu], points)
    points = np.where((problem.scores(snapped)[1] <= 0).all(axis=1, keepdims=True), snapped, points)
    objectives, excesses = problem.scores(points)
    kept = (excesses <= 0).all(axis=1)
    values, first = np.unique((objectives / scale)[kept].round(_DIGITS), axis=0, return_index=True)
    return np.asarray(points[kept][first][np.sort(find_non_dominated(values))])
