"""Solving a line on three meshes, to estimate the error that its mesh causes."""

import math
from collections.abc import Iterator
from typing import Any

from cyclonelab.case.case import Case
from cyclonelab.io.columns import of_stage
from cyclonelab.jobs.flow.solving import (
    Progress,
    Solved,
    duty_under,
    holding,
    solve_stage,
    values_of,
)
from cyclonelab.present.flow_study import MESHES, NOUNS
from physics.correlations.cfd import RESOLUTIONS
from physics.flow.convergence import convergence_of, refinement_ratios
from physics.flow.solution import Solution

_TOLERANCE = 1e-4  # the solver's usual one would blur steps of 1 %
_ITERATION_ERROR = 5e-4  # of a step; each figure still lacks up to about twice the tolerance


def resolutions_about(resolution: float) -> list[float]:
    """Return half, once and twice a resolution, moved up or down where it is near a limit."""
    low, high = RESOLUTIONS
    first = 1 if resolution / 2 < low else 1 / 4 if 2 * resolution > high else 1 / 2
    return [resolution * first * factor for factor in (1, 2, 4)]


def study(
    case: Case, solved: Solved, resolution: float, progress: Progress | None
) -> tuple[Solved, list[dict[str, Any]]]:
    """Return the line iterated further on its own mesh, and a row for each stage and quantity.

    Every mesh gets the same flow, even where a fan sets it.
    """
    resolutions, starts = resolutions_about(resolution), dict(solved.solutions)
    meshes, lines = list[dict[int, Solution]](), list[Solved]()
    for each in resolutions:
        starts = dict(solved.solutions) if each == resolution else starts
        own = {
            index: solve_stage(case, solved.duty, index, each, start, progress, _TOLERANCE)
            for index, start in starts.items()
        }
        good = {index: solution for index, solution in own.items() if solution.converged}
        starts |= good
        meshes.append(own)
        lines.append(Solved(usable := solved.solutions | good, solved.duty, holding(usable, case)))
    chosen = lines[resolutions.index(resolution)]
    assert chosen.models
    duty = duty_under(case, chosen.models)
    values = [values_of(case.line, line._replace(duty=duty)) for line in lines]
    rows = []
    for index in solved.solutions:
        solutions = [own[index] for own in meshes]
        figures = [of_stage(each, index) if case.line.numbered else each for each in values]
        rows += [{"stage": index + 1} | row for row in _rows(resolutions, solutions, figures)]
    return chosen._replace(duty=duty), rows


def _rows(
    resolutions: list[float], solutions: list[Solution], figures: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Yield one stage's rows. Each list runs from the coarse mesh to the fine one."""
    cells = [solution.mesh.size for solution in solutions]
    ratios = refinement_ratios(cells)
    known = [
        own | {"euler_number": solution.euler_number} if solution.converged else {}
        for own, solution in zip(figures, solutions, strict=True)
    ]
    for quantity in NOUNS:
        series = [own.get(quantity, math.nan) for own in known]
        yield {
            "quantity": quantity,
            **_by_mesh("resolution", resolutions),
            **_by_mesh("cells", cells),
            "refinement_ratio_coarse": ratios[0],
            "refinement_ratio_fine": ratios[1],
            **_by_mesh("value", [x if math.isfinite(x) else None for x in series]),
            "iteration_error": _ITERATION_ERROR,
            **convergence_of(cells, series, _ITERATION_ERROR)._asdict(),
        }


def _by_mesh(name: str, values: list[Any]) -> dict[str, Any]:
    return {f"{name}_{mesh}": value for mesh, value in zip(MESHES, values, strict=True)}
