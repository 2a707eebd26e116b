"""Finding a first feasible design, or the constraints that rule out all of them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize

from optimize.local import whole_number_bounds
from optimize.problem import TOLERANCE, Problem, Scores
from physics.arrays import Array

_STEP = 1e-6
_ITERATIONS = 30  # a smooth problem takes under ten; on a kink, more only zigzag


class ConflictError(Exception):
    """No design keeps every constraint."""

    def __init__(self, broken: list[str], opposed: list[str], nearest: dict[str, Array]) -> None:
        super().__init__(f"no design keeps {', '.join(broken + opposed)}")
        self.broken, self.opposed, self.nearest = broken, opposed, nearest


class _Slopes:
    """Values and central-difference slopes of some scores, from one batch for each point."""

    def __init__(self, problem: Problem, columns: Callable[[Scores], Array]) -> None:
        size = len(problem.variables)
        self._problem, self._columns = problem, columns
        self._offsets = _STEP * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        self._known: dict[bytes, tuple[Array, Array]] = {}

    def __call__(self, point: Array) -> tuple[Array, Array]:
        key = point.tobytes()
        if key not in self._known:
            table = self._columns(self._problem.scores(point + self._offsets))
            ahead, behind = table[1 : len(point) + 1], table[len(point) + 1 :]
            self._known[key] = table[0], (ahead - behind).T / (2 * _STEP)
        return self._known[key]


def _minimize_slack(
    slopes: _Slopes, start: Array, bounds: Array, slack: Array, weights: Array, floor: float
) -> Any:
    """Minimise weights @ s, where the scores must not exceed slack @ s, and s >= floor."""
    size = len(start)
    gradient = np.append(np.zeros(size), weights)
    first = np.maximum(np.where(slack > 0, slopes(start)[0][:, None], -np.inf).max(axis=0), floor)
    return minimize(
        lambda z: gradient @ z,
        np.append(start, first),
        jac=lambda _: gradient.copy(),
        method="SLSQP",
        bounds=[*bounds, *[(floor, np.inf)] * len(weights)],
        constraints={
            "type": "ineq",
            "fun": lambda z: slack @ z[size:] - slopes(z[:size])[0],
            "jac": lambda z: np.hstack([-slopes(z[:size])[1], slack]),
        },
        options={"ftol": TOLERANCE / 3, "maxiter": _ITERATIONS},
    )


def feasible_point(problem: Problem, starts: Array) -> Array:
    """Return a feasible point, found by minimising the summed violation from each start."""
    slopes = _Slopes(problem, lambda scores: scores.excesses)
    names = problem.constraint_names
    # Rules of geometry give way last, so that the nearest design is one that could be built.
    weights = np.array([10.0 if name in problem.firm else 1.0 for name in names])
    free = np.column_stack([problem.lower, problem.upper])
    attempts = []
    for start in starts:
        relaxed = _minimize_slack(slopes, start, free, np.eye(len(names)), weights, 0).x
        for bounds in whole_number_bounds(problem, relaxed[: len(start)], free):
            origin = np.clip(relaxed[: len(start)], *bounds.T)
            result = _minimize_slack(slopes, origin, bounds, np.eye(len(names)), weights, 0)
            point = np.clip(result.x[: len(start)], *bounds.T)
            if problem.scores(point[None]).feasible[0]:
                return np.asarray(point)
            attempts.append((weights @ np.maximum(slopes(point)[0], 0), point, result.multipliers))

    _, point, multipliers = min(attempts, key=lambda attempt: attempt[0])
    excess, gradients = slopes(point)
    broken = [name for name, g in zip(names, excess, strict=True) if g > 1e-7]
    pushing = [name for name, force in zip(names, multipliers, strict=True) if force > 1e-5]
    opposed = [name for name in pushing if name not in broken]
    opposed += active_bounds(problem, point, np.abs(multipliers @ gradients) > 1e-4)
    raise ConflictError(
        list(dict.fromkeys(broken)), list(dict.fromkeys(opposed)), problem.values(point[None])
    )


def active_bounds(problem: Problem, point: Array, among: np.ndarray) -> list[str]:
    """Return the bounds on which a point lies."""
    found = []
    for variable, value, counts in zip(problem.variables, np.exp(point), among, strict=True):
        for sign, bound in ((">=", variable.low), ("<=", variable.high)):
            if counts and np.isclose(value, bound, rtol=1e-5, atol=0):
                found.append(f"{variable.name} {sign} {bound:.4g}{variable.unit}")
    return found


def holding(problem: Problem, point: Array) -> list[str]:
    """Return the constraints and bounds that hold a design where it is."""
    excess = problem.scores(point[None]).excesses[0]
    active = [name for name, g in zip(problem.constraint_names, excess, strict=True) if g > -1e-5]
    return [*dict.fromkeys(active), *active_bounds(problem, point, np.ones(len(point), bool))]
