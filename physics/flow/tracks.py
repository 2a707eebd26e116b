"""Single particles, followed through a computed flow.

A particle at x with velocity v feels Stokes drag towards the velocity u of the gas and its eddies:

    dx/dt = v,    dv/dt = (u - v)/Stk + (w²/r) e_r,    d(r w)/dt = r (u_t - w)/Stk

Stk includes the slip correction. With u and w²/r held over a step these are integrated exactly, so
a step may be any number of relaxation times. Gravity is left out: it is about a hundredth of w²/r.

A particle rebounds from the walls and is caught by the rule in `dust`, of which this is an
independent check. One that is still inside after `_PATIENCE` times the gas's mean residence time,
or is among the last `_STRAGGLERS`, has not escaped, and counts as caught.
"""

from typing import NamedTuple

import numpy as np

from physics.arrays import Array
from physics.cyclone.proportions import Proportions
from physics.flow.eddies import Eddies
from physics.flow.mesh import Indices
from physics.flow.solution import OUTLET_DEPTH, Solution

LOST, CAUGHT, UNFINISHED = range(3)
_PATIENCE, _STRAGGLERS = 6, 0.005
_RESTITUTION = 0.8  # assumed; near the cut size, drag undoes a rebound within one step
_CORE = 0.005  # particles are mirrored this far from the axis, where the equations are singular


class Tracks(NamedTuple):
    """The `fates` have a row for each Stokes number, of which the first is 0, a tracer's.

    Each of the `paths` has the rows time, depth, radius and angle, and its key indexes `fates`.
    """

    stokes: Array
    fates: Indices
    paths: dict[tuple[int, int], Array]

    @property
    def efficiency(self) -> Array:
        """Return the reduced efficiency, which leaves out the share of tracers that is caught."""
        lost = (self.fates == LOST).mean(axis=1)
        return np.asarray(1 - lost / lost[0]).clip(0)

    @property
    def cut_stokes(self) -> float:
        """Return the Stokes number at which half is caught, or NaN if it is not among ours."""
        rising = np.maximum.accumulate(self.efficiency[1:])
        return float(np.exp(np.interp(0.5, rising, np.log(self.stokes[1:]), np.nan, np.nan)))


class Outline:
    """The straight pieces of the walls and the axis, from `start` to `start + along`."""

    def __init__(self, shape: Proportions) -> None:
        pipe = [(shape.finder_radius, 2 * OUTLET_DEPTH), *shape.finder]
        vessel = [shape.finder[0], *shape.wall, (_CORE, shape.bottom), (_CORE, 2 * OUTLET_DEPTH)]
        ends = np.hstack([[line[:-1], line[1:]] for line in (pipe, vessel)])[..., ::-1]
        is_finder = np.arange(ends.shape[1]) < len(pipe) - 1
        real = (ends[0] != ends[1]).any(axis=1)  # a dustbin as wide as the outlet has no lid
        self.start, end = ends[:, real]
        self.along = end - self.start
        self.normal = self.along[:, ::-1] * [-1, 1] / np.hypot(*self.along.T)[:, None]
        self.offset = (self.normal * self.start).sum(axis=1, keepdims=True)
        self.is_body = ~is_finder[real] & (self.along[:, 0] > 0)
        self.collects = np.minimum(self.start, end)[:, 0] >= shape.total_height

    def crossed(self, old: Array, new: Array) -> tuple[Indices, Indices]:
        """Return the moves that cross a piece, and a piece that each of them crosses."""
        before, after = self.normal @ old - self.offset, self.normal @ new - self.offset
        piece, move = np.nonzero(before * after < 0)
        if not len(move):
            return move, piece
        share = before[piece, move] / (before[piece, move] - after[piece, move])
        point = (old[:, move] + share * (new[:, move] - old[:, move])).T
        along = self.along[piece]
        reach = ((point - self.start[piece]) * along).sum(axis=1) / (along**2).sum(axis=1)
        within = (reach >= 0) & (reach <= 1)
        move, first = np.unique(move[within], return_index=True)
        return move, piece[within][first]


def track(
    solution: Solution,
    stokes: Array,
    count: int = 400,
    recorded: int = 0,
    seed: int = 1,
    walls_catch: bool = False,
) -> Tracks:
    """Follow `count` tracers and `count` particles of each of some rising Stokes numbers.

    The paths of the first `recorded` of each are kept.
    """
    eddies, outline = Eddies(solution), Outline(solution.mesh.shape)
    random, stokes = np.random.default_rng(seed), np.append(0, stokes)
    step = eddies.step

    # Only the particles that are still inside are kept in these.
    number = np.arange(len(stokes) * count)
    place = np.tile(_released(solution, count, random), len(stokes))
    velocity = np.outer([0, 0, solution.ports.swirl], np.ones(len(number)))
    xi, angle = random.standard_normal(velocity.shape), np.zeros(len(number))
    fates, history = np.full(len(number), UNFINISHED), []

    for time in np.arange(step, _PATIENCE * eddies.residence, step):
        cell, tau = eddies.cell_at(place), stokes[number // count] + 1e-12
        xi = eddies.renewed(xi, cell, random)
        gas = eddies.velocity(place, cell, xi)
        mean, velocity = _dragged(velocity, gas, tau, step, place[1])
        new = place + step * mean[:2]

        hit, piece = outline.crossed(place, new)
        fate = np.where(new[0] < OUTLET_DEPTH, LOST, UNFINISHED)
        if walls_catch:  # what drifts onto a wall; an eddy alone never reaches one
            drifted, onto = outline.crossed(place, place + step * (mean - gas)[:2])
            fate[drifted[outline.is_body[onto]]] = CAUGHT
        else:
            fate[hit[outline.collects[piece]]] = CAUGHT

        normal = outline.normal[piece].T
        new[:, hit] -= 2 * normal * ((normal * new[:, hit]).sum(axis=0) - outline.offset[piece, 0])
        velocity[:2, hit] -= (1 + _RESTITUTION) * normal * (normal * velocity[:2, hit]).sum(axis=0)
        xi[:, hit] = eddies.mirrored(xi[:, hit], cell[hit], normal)
        cornered = hit[outline.crossed(place[:, hit], new[:, hit])[0]]
        new[:, cornered] = place[:, cornered]

        velocity[2] *= place[1] / new[1]
        place, angle = new, angle + step * mean[2] / place[1]
        history.append(
            np.vstack([number, 0 * angle + time, place, angle])[:, number % count < recorded]
        )
        fates[number] = fate
        if not (inside := fate == UNFINISHED).all():
            number, place, velocity, xi, angle = (
                each.compress(inside, -1) for each in (number, place, velocity, xi, angle)
            )
        if len(number) <= _STRAGGLERS * len(fates):
            break

    points = np.hstack(history)
    points = points[:, np.argsort(points[0], kind="stable")]
    numbers, starts = np.unique(points[0], return_index=True)
    each = zip(numbers, np.split(points[1:], starts, axis=1)[1:], strict=True)
    paths = {divmod(int(n), count): path for n, path in each}
    return Tracks(stokes, fates.reshape(-1, count), paths)


def _released(solution: Solution, count: int, random: np.random.Generator) -> Array:
    """Return points (z, r) in the inlet's ring, each of which stands for an equal flow."""
    mesh, inflow = solution.mesh, solution.ports.inflow
    shares = (random.permutation(count) + 0.5) / count
    cell = np.searchsorted(inflow.cumsum() / inflow.sum(), shares)
    return np.asarray(mesh.centre[:, cell])


def _dragged(
    velocity: Array, gas: Array, tau: Array, step: float, radius: Array
) -> tuple[Array, Array]:
    """Return the particles' mean velocity over a step, and their velocity at its end."""
    forgotten = -np.expm1(-step / tau)
    lag = forgotten * tau / step
    swirl = gas[2] + lag * (velocity[2] - gas[2])
    terminal = np.array([gas[0], gas[1] + tau * swirl**2 / radius, gas[2]])
    return terminal + lag * (velocity - terminal), velocity + forgotten * (terminal - velocity)
