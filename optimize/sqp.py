"""Sequential quadratic programming on many problems at once, which share one batch of ratings.

Each lane minimises the largest of some functions, with others kept at or below zero. That is the
epigraph form, in which the worst of several models is a smooth problem. Variables and functions
should be of order one, as logarithms are: a step is at most 1 in each variable.

The method is Han and Powell's, with a damped BFGS update and an L1 merit function. As in Kraft's
SLSQP [1], each quadratic programme becomes a least-distance problem, solved by non-negative least
squares [2]. In place of SLSQP's line search there is a trust region, in which a step need only
improve on the worse of the last two points, as in the nonmonotone rule of [3].

[1] Kraft (1988), A Software Package for Sequential Quadratic Programming, DFVLR-FB 88-28.
[2] Lawson and Hanson (1974), Solving Least Squares Problems, Prentice-Hall.
[3] Grippo, Lampariello and Lucidi (1986), SIAM J. Numer. Anal. 23, 707-716.
[1] and [2] are cited from the header of Kraft's code; [3] is recalled and unchecked.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np
from scipy.optimize import nnls

from optimize.problem import TOLERANCE
from physics.arrays import Array

_STEP = 1e-5  # of the forward differences; a surrogate's last digits are noise
_ITERATIONS, _LAST = 45, 5  # the last ones only restore feasibility
_GAIN = 2e-8  # a lane is done once a step promises less
_OBJECTIVE_SCALE = 5.0  # the objective's change gets the slight curvature of 1/5²
_LEAST_WEIGHT = 0.1  # heavier ones refuse good steps along a curved constraint
_PENALTY = 1e3  # on a broken constraint; above any multiplier that we meet


@dataclass
class _Lanes:
    """The lanes that are still at work; every array has one along its first axis."""

    index: np.ndarray
    points: Array
    bounds: Array
    shifts: Array
    values: Array
    slopes: Array
    curvature: Array
    reach: Array  # of the trust region
    weights: Array  # of each constraint's violation, in the merit of a point
    before: Array  # the values at the last two points

    def keep(self, wanted: np.ndarray) -> None:
        for part in fields(self):
            setattr(self, part.name, getattr(self, part.name)[wanted])


def descend(
    table: Callable[[Array], Array], goals: int, starts: Array, bounds: Array, shifts: Array
) -> Array:
    """Return each lane's best feasible point, or else its last.

    `table` gives a row for each point: first the `goals`, then the constraints. A lane adds its
    `shifts` to that row.
    """
    count, size = starts.shape
    offsets = _STEP * np.eye(size + 1, size, -1)

    def evaluate(points: Array, shifts: Array) -> tuple[Array, Array]:
        rows = table((points[:, None] + offsets).reshape(-1, size)).reshape(
            len(points), size + 1, -1
        )
        return rows[:, 0] + shifts, (rows[:, 1:] - rows[:, :1]).transpose(0, 2, 1) / _STEP

    points = np.clip(starts, bounds[..., 0], bounds[..., 1])
    values, slopes = evaluate(points, shifts)
    lanes = _Lanes(
        np.arange(count),
        points,
        bounds,
        shifts,
        values,
        slopes,
        curvature=np.tile(0.2 * np.eye(size), (count, 1, 1)),
        reach=np.full(count, 0.5),
        weights=np.ones_like(values[:, goals:]),
        before=np.tile(values[:, None], (1, 2, 1)),
    )
    found, least = points.copy(), np.full(count, np.inf)
    for iteration in range(_ITERATIONS):
        objective, violation = _standing(lanes.values, goals).T
        feasible = violation <= TOLERANCE
        better = np.where(feasible, objective < least[lanes.index], np.isinf(least[lanes.index]))
        found[lanes.index[better]] = lanes.points[better]
        least[lanes.index[better & feasible]] = objective[better & feasible]
        if iteration == _ITERATIONS - _LAST:
            lanes.curvature += 1e4 * np.eye(size)
        steps, gains, left, multipliers = _steps(lanes, goals)
        stuck = ~feasible & (left > 0.999 * violation) & (left > TOLERANCE)
        going = ~(feasible & (gains < _GAIN)) & ~stuck & (lanes.reach > 1e-7)
        if not going.all():
            lanes.keep(going)
            steps, multipliers = steps[going], multipliers[going]
        if not len(steps):
            break
        _move(lanes, steps, multipliers, evaluate, goals)
    return found


def _standing(values: Array, goals: int) -> Array:
    return np.column_stack(
        [values[:, :goals].max(axis=1), values[:, goals:].max(axis=1, initial=0)]
    )


def _steps(lanes: _Lanes, goals: int) -> tuple[Array, Array, Array, Array]:
    """Return each lane's step, the gain and the violation that it promises, and the multipliers.

    Beside the step, the unknowns are the change of the objective and a slack on all constraints.
    Each programme is brought to a least distance, which non-negative least squares solves.
    """
    count, width, size = lanes.slopes.shape
    swing = np.abs(lanes.slopes).sum(axis=2) * lanes.reach[:, None]
    room = -lanes.values
    room[:, :goals] -= room[:, :goals].min(axis=1, keepdims=True)
    near = np.flatnonzero((swing >= room).any(axis=0) | (np.arange(width) < goals))
    scale = _inverse_root(lanes.curvature)

    rows = np.zeros((count, len(near) + 2 * size + 1, size + 3))
    rows[:, : len(near), :size] = lanes.slopes[:, near] @ scale
    rows[:, len(near) : -1, :size] = np.concatenate([scale, -scale], axis=1)
    rows[:, :goals, size] = -_OBJECTIVE_SCALE
    rows[:, goals : len(near), size + 1] = rows[:, -1:, size + 1] = -1 / _PENALTY
    ahead = (lanes.bounds - lanes.points[..., None]) * [-1, 1]
    limits = np.minimum(ahead, lanes.reach[:, None, None])
    rows[:, :-1, -1] = np.hstack([room[:, near], limits[..., 1], limits[..., 0]])
    # Moving the origin to the unconstrained minimum leaves a plain distance.
    rows[..., -1] += rows[..., size] * _OBJECTIVE_SCALE + rows[..., size + 1]
    lengths = np.linalg.norm(rows[..., :-1], axis=2, keepdims=True)
    systems = np.ascontiguousarray((-rows / lengths).transpose(0, 2, 1))

    target, duals = np.eye(size + 3)[-1], np.zeros(rows.shape[:2])
    for lane, system in enumerate(systems):
        with suppress(RuntimeError):  # the lane then takes no step
            duals[lane] = nnls(system, target)[0]
    residual = (systems @ duals[..., None])[..., 0] - target
    factor = 1 / np.maximum(-residual[:, -1:], 1e-15)
    solution = residual[:, :-1] * factor
    steps = np.clip((scale @ solution[:, :size, None])[..., 0], -limits[..., 0], limits[..., 1])
    multipliers = np.zeros((count, width))
    multipliers[:, near] = (duals * factor / lengths[..., 0])[:, : len(near)]
    promised = _standing(lanes.values + (lanes.slopes @ steps[..., None])[..., 0], goals)
    return steps, lanes.values[:, :goals].max(axis=1) - promised[:, 0], promised[:, 1], multipliers


def _inverse_root(curvature: Array) -> Array:
    """Return the matrix that turns a plain distance into one measured by the curvature."""
    try:
        return np.asarray(np.linalg.inv(np.linalg.cholesky(curvature)).transpose(0, 2, 1))
    except np.linalg.LinAlgError:  # rounding, after an update across a kink
        values, vectors = np.linalg.eigh(curvature)
        return np.asarray(vectors / np.sqrt(np.maximum(values, 1e-6))[:, None])


def _move(
    lanes: _Lanes,
    steps: Array,
    multipliers: Array,
    evaluate: Callable[[Array, Array], tuple[Array, Array]],
    goals: int,
) -> None:
    """Try each step, learn the curvature from it, and take it if it betters a recent point."""
    trial = np.clip(lanes.points + steps, lanes.bounds[..., 0], lanes.bounds[..., 1])
    values, slopes = evaluate(trial, lanes.shifts)
    lanes.weights = np.maximum(0.5 * lanes.weights, _LEAST_WEIGHT + 1.5 * multipliers[:, goals:])
    rows = np.concatenate([values[:, None], lanes.before], axis=1)
    broken = np.maximum(rows[..., goals:], 0) @ lanes.weights[..., None]
    merits = rows[..., :goals].max(axis=2) + broken[..., 0]
    smooth = np.abs(slopes).max(axis=(1, 2)) < 1e6  # and not at the edge of the possible
    taken = smooth & (merits[:, 0] < merits[:, 1:].max(axis=1))

    # Where the constraints cannot all be met, the multipliers are the penalty's and tell nothing.
    tempered = multipliers / np.maximum(multipliers.sum(axis=1, keepdims=True) / 100, 1)
    change = (tempered[:, None] @ (slopes - lanes.slopes))[:, 0]
    learned = _damped_bfgs(lanes.curvature, trial - lanes.points, change)
    lanes.curvature[smooth] = learned[smooth]
    length = np.abs(steps).max(axis=1)
    lanes.reach = np.where(taken, np.clip(3 * length, lanes.reach, 1.0), 0.3 * length)
    lanes.before[taken] = np.stack([lanes.before[taken, 1], values[taken]], axis=1)
    lanes.points[taken], lanes.values[taken], lanes.slopes[taken] = (
        trial[taken],
        values[taken],
        slopes[taken],
    )


def _damped_bfgs(curvature: Array, step: Array, change: Array) -> Array:
    """Return Powell's update, which stays positive definite."""
    expected = (curvature @ step[..., None])[..., 0]
    own = np.maximum((step * expected).sum(axis=1, keepdims=True), 1e-16)
    seen = (step * change).sum(axis=1, keepdims=True)
    share = np.where(seen < 0.2 * own, 0.8 * own / np.maximum(own - seen, 1e-300), 1)
    change = share * change + (1 - share) * expected
    gained = change / np.sqrt(np.maximum(share * seen + (1 - share) * own, 1e-16))
    lost = expected / np.sqrt(own)
    update = gained[:, :, None] * gained[:, None] - lost[:, :, None] * lost[:, None]
    sound = np.abs(update).max(axis=(1, 2), keepdims=True) < 1e6  # and not across a jump
    return np.asarray(curvature + np.where(sound, update, 0) + 1e-6 * np.eye(step.shape[1]))
