"""The iteration to a steady flow: first on a coarse mesh, which spins the vortex up cheaply."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, replace
from itertools import count

import numpy as np

from physics.arrays import Array
from physics.cyclone.proportions import Proportions
from physics.flow.inlet import ports_of
from physics.flow.mesh import Mesh, mesh_of
from physics.flow.momentum import Momentum
from physics.flow.operators import Operators
from physics.flow.solution import Solution
from physics.flow.start import carried_over, first_guess
from physics.flow.state import State, velocity_gradient
from physics.flow.stepping import Stepper, time_step
from physics.flow.turbulence import Turbulence
from physics.flow.walls import Walls

Progress = Callable[[Solution], None]

TOLERANCE = 0.004  # of the imbalance, and of the range of the pressure drop and the peak swirl
_WINDOW, _REPORT = 100, 20  # steps over which that range is taken, and between two looks at it
_COURANT = 0.9
_COARSE, _COARSE_STEPS = 0.2, 400  # that mesh's share of the cells
_MOST_STEPS = 2500
_GROWTH = 10  # of the imbalance over its least, when the time step is too long for a fine mesh
_SETTLING, _SWING, _SAMPLE = 200, 320, 40  # steps before the first mean, in it, and apart


def solve(
    shape: Proportions,
    reynolds: float,
    resolution: float = 1.0,
    start: Solution | None = None,
    progress: Progress | None = None,
    tolerance: float = TOLERANCE,
) -> Solution:
    """Return the flow at a Reynolds number V D/nu, perhaps from the `start` of a like cyclone.

    `resolution` scales the number of cells, and `tolerance` says when the flow is steady. An
    iteration that fails goes on with half the time step, or begins again if it diverged.
    """
    mesh, coarse = mesh_of(shape, resolution), mesh_of(shape, _COARSE * max(resolution, 1))
    patience = max(resolution, 1) ** 0.5 * max(np.log(tolerance) / np.log(TOLERANCE), 1)
    with np.errstate(all="ignore"):  # a divergence is reported, not raised
        for courant in (_COURANT, _COURANT / 2):
            if start is None:
                rough = _iterations(coarse, reynolds, 0.8 * courant, None)
                spin_up = _COARSE_STEPS * (2 if shape.has_dustbin else 1) * _COURANT / courant
                start = _until_steady(rough, spin_up, TOLERANCE, progress)
            steps = _iterations(mesh, reynolds, courant, start if _is_bounded(start) else None)
            solution = _until_steady(steps, _MOST_STEPS * patience, tolerance, progress)
            if solution.converged:
                break
            start = solution if _is_bounded(solution) else None
    return solution


def _is_bounded(solution: Solution) -> bool:
    shape = solution.mesh.shape
    through_finder = shape.inlet_height * shape.inlet_width / shape.finder_diameter**2
    return bool(np.abs(solution.state.velocity[:2]).max() < 5 + 25 * through_finder)


def _until_steady(
    steps: Iterator[Solution], most: float, tolerance: float, progress: Progress | None
) -> Solution:
    """The figures swing as they settle, so their range counts, and not their last change."""
    seen, least = [], np.inf
    while True:
        solution = next(steps)
        if progress:
            progress(solution)
        least = min(least, solution.imbalance)
        is_growing = solution.imbalance > _GROWTH * max(least, TOLERANCE)
        if solution.steps >= most or is_growing or not _is_bounded(solution):
            return solution
        seen.append((solution.euler_number, solution.peak_swirl[0]))
        window = np.array(seen[-1 - _WINDOW // _REPORT :])
        is_level = solution.steps > _WINDOW and all(np.ptp(window, 0) < tolerance * window[-1])
        if is_level and solution.imbalance < tolerance:
            return replace(solution, converged=True)


def _iterations(
    mesh: Mesh, reynolds: float, courant: float, start: Solution | None
) -> Iterator[Solution]:
    """Advance the equations in turn, and yield the solution every few steps."""
    operators, ports, walls = Operators(mesh), ports_of(mesh), Walls(mesh, 1 / reynolds)
    momentum = Momentum(operators, ports, walls, 1 / reynolds)
    turbulence = Turbulence(operators, ports, walls, 1 / reynolds)
    if start:
        state, ramp = carried_over(start.mesh, start.state, operators, ports), 20
    else:
        state, ramp = first_guess(operators, ports), 100
    for _ in range(8):
        walls.update(state.velocity)
    gradient, stepper = velocity_gradient(operators, state.velocity), None
    recent: list[tuple[Array, ...]] = []
    for step in count():
        # A long core swings slowly about its steady state, and the mean of a swing lies near it.
        if step > _SETTLING and step % _SAMPLE == 0:
            recent.append(astuple(state))
        if len(recent) == _SWING // _SAMPLE:
            state, recent = State(*(np.mean(x, axis=0) for x in zip(*recent, strict=True))), []
            gradient = velocity_gradient(operators, state.velocity)
        is_due = step % (10 if step <= ramp else 50) == 0
        if stepper is None or is_due or stepper.is_stale(state):
            dt = courant * min(0.1 + step / ramp, 1) * time_step(operators, state, gradient)
            if stepper and step > ramp:  # it may shrink at once, but grows gently
                dt = np.minimum(dt, 0.7 * stepper.step + 0.3 * dt)
            stepper = Stepper(operators, ports, state, dt, 1 / reynolds, walls.cells)
        walls.update(state.velocity)
        imbalance = momentum.advance(state, gradient, stepper)
        gradient = velocity_gradient(operators, state.velocity)
        turbulence.advance(state, gradient, stepper)
        solution = Solution(mesh, ports, reynolds, state, False, step + 1, imbalance)
        if solution.steps % _REPORT == 0 or not _is_bounded(solution):
            yield solution
