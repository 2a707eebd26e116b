"""Solving each stage of a line, and rating the line on those solutions."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cyclonelab.case.case import Case
from physics.correlations.cfd import curve_of
from physics.cyclone.dimensions import DIMENSIONS
from physics.flow.cache import Run
from physics.flow.outcome import outcome_of
from physics.flow.solution import Solution
from physics.flow.solver import solve
from physics.operation import Duty, Operation
from physics.passage import settled
from physics.registry import DILUTE, Model, Models

Progress: TypeAlias = Callable[[str], object]

# The Euler number goes about as Re^0.1, so a flow that is this near leaves it within 0.3 %.
_SAME_FLOW = 0.03
_FAN_ROUNDS = 4


class Solved(NamedTuple):
    """The stages' solutions by index. Without `models`, the last of them did not converge."""

    solutions: dict[int, Solution]
    duty: Duty
    models: Models | None


def require_solvable(case: Case) -> None:
    case.stages.require_dimensions("flow")
    if not case.has_cyclones:
        raise ValueError("flow solves cyclones, and the case has none; add a [cyclone] table")
    inlets = Models.named("cfd", []).efficiency[0].inlets
    for index, shape in case.stages.shapes.items():
        with case.stages.about(index):
            if shape.inlet_type not in inlets:
                raise ValueError(
                    f"the flow model cannot represent this {shape.inlet_type} inlet, only a "
                    f"{' or '.join(inlets)} inlet; use 'cyclonelab rate' for this cyclone"
                )


def solve_line(case: Case, resolution: float, progress: Progress | None) -> Solved:
    """Solve every stage. A fan's flow follows the pressure drop, so it may take a second round."""
    duty, solutions = case.duty, dict[int, Solution]()
    for _ in range(_FAN_ROUNDS):
        for index, stage in case.line.cyclone_stages.items():
            name = f"stage {index + 1}" if case.line.numbered else "the flow"
            report = partial(_report, progress, name) if progress else None
            run = _run_of(stage.under(duty))
            solutions[index] = solve(*run[:2], resolution, solutions.get(index), report)
            if not solutions[index].converged:
                return Solved({index: solutions[index]}, duty, None)
        models, solved_at = _holding(solutions, len(case.line.stages)), duty.flow
        duty = settled(case.line, case.duties["nominal"], models)
        duty = duty.at_flow(np.ravel(duty.flow)[0])
        if np.allclose(duty.flow, solved_at, rtol=_SAME_FLOW, atol=0):
            break
    return Solved(solutions, duty, models)


def _run_of(operation: Operation) -> Run:
    inputs = (*map(operation.geometry.ratio, DIMENSIONS), operation.reynolds)
    return Run.near(*(np.ravel(value)[0] for value in inputs))


def _report(progress: Progress, name: str, solution: Solution) -> None:
    progress(
        f"Solving {name} on {solution.mesh.size} cells: step {solution.steps}, "
        f"residual {solution.imbalance:.1e}"
    )


def _holding(solutions: Mapping[int, Solution], stages: int) -> Models:
    """Return the model `cfd` with each stage's answer in it, so that a rating solves nothing."""

    def held(model: Model[Any], functions: Mapping[int, Callable[..., Any]]) -> Model[Any]:
        # The loading gets a warning of its own, which says how much it matters.
        ranges = {name: span for name, span in model.ranges.items() if name not in DILUTE}
        model = replace(model, ranges=ranges, constants={}, is_slow=False)
        each = {index: replace(model, function=function) for index, function in functions.items()}
        return replace(model, per_stage=tuple(map(each.get, range(stages))))

    outcomes = {index: outcome_of(solution) for index, solution in solutions.items()}
    curves = {i: partial(curve_of, log_odds=np.array([o.log_odds])) for i, o in outcomes.items()}
    drops = {i: partial(lambda euler, _: euler, o.euler_number) for i, o in outcomes.items()}
    efficiency, pressure_drop = Models.named("cfd", "cfd").every
    return Models((held(efficiency, curves),), (held(pressure_drop, drops),))
