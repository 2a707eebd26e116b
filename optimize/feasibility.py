"""Finding a first feasible design, or the constraints that rule out all of them."""

from functools import cache
from itertools import compress
from typing import Any

import numpy as np
from scipy.optimize import minimize

from optimize.local import whole_number_bounds
from optimize.problem import SHAPE_RULES, TOLERANCE, Bound, Constraint, LogProblem
from physics.arrays import Array

_STEP = 1e-6
_ITERATIONS = 30  # a smooth problem takes under ten; on a kink, more only zigzag


class ConflictError(Exception):
    """No design keeps every constraint."""

    def __init__(
        self, broken: list[Constraint], opposed: list[Constraint | Bound], nearest: dict[str, Array]
    ) -> None:
        self.broken, self.opposed, self.nearest = broken, opposed, nearest
        self.limits = [*broken, *opposed]
        super().__init__(f"no design keeps {', '.join(limit.text for limit in self.limits)}")


def _linearised(problem: LogProblem, point: Array) -> tuple[Array, Array]:
    """Return the constraints' values and central-difference slopes, from one batch."""
    size = len(point)
    offsets = _STEP * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    table = problem.scores(point + offsets).excesses
    return table[0], (table[1 : size + 1] - table[size + 1 :]).T / (2 * _STEP)


def _least_violation(problem: LogProblem, start: Array, bounds: Array, weights: Array) -> Any:
    """Minimise weights @ s over a point and its slacks s >= 0, which no constraint may exceed."""
    size, gradient = len(start), np.append(np.zeros_like(start), weights)
    at = cache(lambda *point: _linearised(problem, np.array(point)))
    return minimize(
        lambda z: gradient @ z,
        np.append(start, np.maximum(at(*start)[0], 0)),
        jac=lambda _: gradient.copy(),
        method="SLSQP",
        bounds=[*bounds, *[(0, np.inf)] * len(weights)],
        constraints={
            "type": "ineq",
            "fun": lambda z: z[size:] - at(*z[:size])[0],
            "jac": lambda z: np.hstack([-at(*z[:size])[1], np.eye(len(weights))]),
        },
        options={"ftol": TOLERANCE / 3, "maxiter": _ITERATIONS},
    )


def feasible_point(problem: LogProblem, starts: Array) -> Array:
    """Return a feasible point, found by minimising the summed violation from each start."""
    constraints = problem.constraints
    # Rules of geometry give way last, so that the nearest design is one that could be built.
    weights = np.array([10.0 if each.kind in SHAPE_RULES else 1.0 for each in constraints])
    free, attempts = problem.bounds(1)[0], []
    for start in starts:
        relaxed = _least_violation(problem, start, free, weights).x[: len(start)]
        for bounds in whole_number_bounds(problem, relaxed, free):
            result = _least_violation(problem, np.clip(relaxed, *bounds.T), bounds, weights)
            point = np.clip(result.x[: len(start)], *bounds.T)
            if (scores := problem.scores(point[None])).feasible[0]:
                return np.asarray(point)
            attempts.append((weights @ scores.excesses[0].clip(0), point, result.multipliers))

    _, point, multipliers = min(attempts, key=lambda attempt: attempt[0])
    excess, gradients = _linearised(problem, point)
    broken = [each for each, g in zip(constraints, excess, strict=True) if g > 1e-7]
    pushing = [each for each, force in zip(constraints, multipliers, strict=True) if force > 1e-5]
    opposed: list[Constraint | Bound] = [each for each in pushing if each not in broken]
    opposed += _active_bounds(problem, point, np.abs(multipliers @ gradients) > 1e-4)
    raise ConflictError(
        list(dict.fromkeys(broken)), list(dict.fromkeys(opposed)), problem.values(point[None])
    )


def _active_bounds(
    problem: LogProblem, point: Array, among: np.ndarray, within: float = 1e-5
) -> list[Bound]:
    """Return the bounds on which a point lies."""
    return [
        Bound(variable, upper)
        for variable, value, counts in zip(problem.variables, np.exp(point), among, strict=True)
        for upper, end in ((False, variable.low), (True, variable.high))
        if counts and np.isclose(value, end, rtol=within, atol=0)
    ]


def binding(problem: LogProblem, point: Array, within: float = 1e-5) -> list[Constraint | Bound]:
    """Return the constraints and bounds that are active at a design."""
    excess, slopes = _linearised(problem, point)
    active = (excess > -within) & (np.abs(slopes).max(axis=1) > 1e-6)
    constraints = dict.fromkeys(compress(problem.constraints, active))
    return [*constraints, *_active_bounds(problem, point, np.ones(len(point), bool), within)]
