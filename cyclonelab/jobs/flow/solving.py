"""Solving each stage of a line, and rating the line on those solutions."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.jobs.tables import rating_columns
from cyclonelab.present.flow import WALL_DROP
from cyclonelab.present.flow_field import FlowField
from physics.correlations.cfd import curve_of, require_turbulent
from physics.cyclone.proportions import Proportions
from physics.flow.outcome import outcome_of
from physics.flow.solution import Solution
from physics.flow.solver import TOLERANCE, solve
from physics.operation import Duty
from physics.passage import settled
from physics.registry import DILUTE, Model, Models
from physics.stages import Line, staged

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
            require_turbulent(case.line.cyclone_stages[index].under(case.duty))


def solve_line(case: Case, resolution: float, progress: Progress | None) -> Solved:
    """Solve every stage. A fan's flow follows the pressure drop, so it may take a second round."""
    duty, solutions = case.duty, dict[int, Solution]()
    for _ in range(_FAN_ROUNDS):
        for index in case.line.cyclone_stages:
            start = solutions.get(index)
            solutions[index] = solve_stage(case, duty, index, resolution, start, progress)
            if not solutions[index].converged:
                return Solved({index: solutions[index]}, duty, None)
        models, solved_at = holding(solutions, case), duty.flow
        duty = duty_under(case, models)
        if np.allclose(duty.flow, solved_at, rtol=_SAME_FLOW, atol=0):
            break
    return Solved(solutions, duty, models)


def solve_stage(
    case: Case,
    duty: Duty,
    index: int,
    resolution: float,
    start: Solution | None,
    progress: Progress | None,
    tolerance: float = TOLERANCE,
) -> Solution:
    operation = case.line.cyclone_stages[index].under(duty)
    shape, reynolds = Proportions.of(operation.geometry), float(np.ravel(operation.reynolds)[0])
    name = f"stage {index + 1}" if case.line.numbered else "the flow"
    report = partial(_report, progress, name) if progress else None
    return solve(shape, reynolds, resolution, start, report, tolerance)


def duty_under(case: Case, models: Models) -> Duty:
    """Return the nominal duty, at the flow that any fan gives against these models."""
    duty = settled(case.line, case.duties["nominal"], models)
    return duty.at_flow(np.ravel(duty.flow)[0])


def values_of(line: Line, solved: Solved) -> dict[str, Any]:
    """Return the columns of a rating, and the flow's own figures."""
    solutions, duty, models = solved
    if models is None:
        return {}
    values = {n: x.item() for n, x in rating_columns(line, duty, models, None).items()}
    each, recovered = dict[int, dict[str, float]](), 0.0
    for index, solution in solutions.items():
        stage = line.cyclone_stages[index]
        head = np.ravel(stage.under(duty).velocity_head)[0].item()
        recovered += head * (solution.euler_number - solution.wall_euler_number)
        each[index] = {
            WALL_DROP: head * solution.wall_euler_number,
            "peak_swirl_ratio": solution.peak_swirl[0],
            "peak_swirl_radius_ratio": solution.peak_swirl[1],
            "peak_swirl_depth_m": solution.swirl_depth * float(stage.geometry.diameter),
            "reynolds_number": solution.reynolds,
            "cells": solution.mesh.size,
        }
        if line.numbered:
            values |= {staged(index, name): value for name, value in each[index].items()}
    return values | each[min(each)] | {WALL_DROP: values["pressure_drop_pa"] - recovered}


def fields_of(case: Case, solved: Solved, values: Mapping[str, Any]) -> dict[int, FlowField]:
    return {
        index: FlowField(
            solution,
            case.line.cyclone_stages[index].under(solved.duty),
            values[case.stages.name_of(index, "cut_size_um")],
        )
        for index, solution in solved.solutions.items()
    }


def _report(progress: Progress, name: str, solution: Solution) -> None:
    progress(
        f"Solving {name} on {solution.mesh.size} cells: step {solution.steps}, "
        f"residual {solution.imbalance:.1e}"
    )


def holding(solutions: Mapping[int, Solution], case: Case) -> Models:
    """Return the model `cfd` with each stage's answer in it, so that a rating solves nothing."""

    def held(model: Model[Any], functions: Mapping[int, Callable[..., Any]]) -> Model[Any]:
        # The loading gets a warning of its own, which says how much it matters.
        ranges = {name: span for name, span in model.ranges.items() if name not in DILUTE}
        model = replace(model, ranges=ranges, constants={}, is_slow=False)
        each = {index: replace(model, function=function) for index, function in functions.items()}
        return replace(model, per_stage=tuple(map(each.get, range(len(case.line.stages)))))

    outcomes = {index: outcome_of(solution) for index, solution in solutions.items()}
    curves = {i: partial(curve_of, log_odds=np.array([o.log_odds])) for i, o in outcomes.items()}
    drops = {i: partial(lambda euler, _: euler, o.euler_number) for i, o in outcomes.items()}
    efficiency, pressure_drop = Models.named("cfd", "cfd").every
    return Models((held(efficiency, curves),), (held(pressure_drop, drops),))
