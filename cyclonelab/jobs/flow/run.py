"""`flow`: checking the request, solving it, and the warnings about the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from caution import Caution
from cyclonelab.case.case import CaseLike, load_for
from cyclonelab.io.tables import TableLike
from cyclonelab.jobs.flow.result import Flow
from cyclonelab.jobs.flow.solving import Progress, Solved, require_solvable, solve_line
from cyclonelab.jobs.rating import Rating, particle_sizes, rate
from cyclonelab.jobs.search.picking import pick
from cyclonelab.present.display import percent
from physics.rating import rate_designs
from physics.registry import DILUTE, Models
from physics.validity import doubts

RESOLUTIONS = 0.1, 10.0
# The changes by which a loading matters, in the dust that escapes and in the pressure drop.
_MORE_DUST, _MORE_DROP = 0.1, 0.05


def flow(
    case: CaseLike | Rating,
    sizes_um: Sequence[float] = (),
    *,
    front: TableLike | None = None,
    row: int | None = None,
    resolution: float = 1.0,
    progress: Progress | None = None,
) -> Flow:
    """Solve the flow in a case's cyclones, and compare the result with the default model.

    The model is axisymmetric, with Reynolds stresses, and takes some seconds for each stage.

    Parameters
    ----------
    case : path, dict, Case or Rating
        A design with slot or round inlets. Its [models] are not used.
    sizes_um : list of float, optional
        Particle sizes in µm at which to give the grade efficiency.
    front : path or DataFrame, optional
        The case's `pareto.csv`, to solve one of its rows in place of the case's own design.
    row : int, optional
        That row; by default the recommended one.
    resolution : float, default 1
        A factor on the number of cells, from 0.1 to 10. The model was validated at 1, which is
        about 3000 cells.
    progress : callable, optional
        Receives a line of text every few steps.

    Returns
    -------
    Flow
        If it has not `converged`, it has a warning and no figures.
    """
    low, high = RESOLUTIONS
    if not low <= resolution <= high:
        raise ValueError(f"resolution = {resolution:g}: give a factor from {low:g} to {high:g}")
    if front is None and row is not None:
        raise ValueError("a row needs a front, the pareto.csv to pick it from")
    sizes, of_front = particle_sizes(sizes_um).tolist(), []
    case = case.case if isinstance(case, Rating) else case
    case = load_for("rate" if front is None else None, case)
    if front is not None:
        quick = case.with_models(Models.default()) if case.models.are_slow else case
        picked = pick(quick, front, row)
        case, of_front = picked.case, [c for c in picked.cautions if c.code == "other-flow"]
    require_solvable(case)
    default = rate(case.with_models(Models.default()))
    solved = solve_line(default.case, resolution, progress)
    return Flow(
        default=default,
        resolution=resolution,
        cautions=_cautions(default, solved) + of_front + default.case.cautions,
        _solved=solved,
        _sizes_um=sizes,
        _inputs=case.inputs,
    )


def _cautions(default: Rating, solved: Solved) -> list[Caution]:
    line = default.case.line
    if solved.models:
        return _loading_cautions(default) + doubts(line, solved.duty, solved.models)
    ((index, solution),) = solved.solutions.items()
    remedy = "Try another resolution, or use 'cyclonelab rate'."
    text = f"The flow did not converge in {solution.steps} steps. {remedy}"
    caution = Caution("not-converged", text, remedy, subject="cfd")
    return [caution.at(f"Stage {index + 1}") if line.numbered else caution]


def _loading_cautions(default: Rating) -> list[Caution]:
    """Warn of a dense dust, or of one whose loading changes the default model's rating."""
    case, duty, names = default.case, default.duty, ["efficiency", "pressure_drop"]
    if not (duty.dust.loading and duty.dust.has_sizes):
        return []
    names[0] = "cyclone_efficiency" if "cyclone_efficiency" in default.values else names[0]
    (loaded, loaded_drop), (clean, clean_drop) = (
        [x.item() for x in rate_designs(case.line, at, case.models, names).values()]
        for at in (duty, replace(duty, dust=replace(duty.dust, loading=None)))
    )
    change = loaded_drop / clean_drop - 1
    is_dense = np.max(duty.dust.loading / duty.gas.density) > DILUTE["loading (kg/kg)"][1]
    matters = abs(loaded - clean) > _MORE_DUST * (1 - clean) or abs(change) > _MORE_DROP
    remedy = "Use the default model's figures for this dust loading."
    text = (
        "The flow model ignores the dust loading. In the default model (consensus), the loading "
        f"changes the cyclones' efficiency from {percent(clean)} to {percent(loaded)} %, and "
        f"the pressure drop by {100 * change:+.0f} %. {remedy}"
    )
    figures = {"clean_efficiency": clean, "efficiency": loaded, "pressure_drop_change": change}
    caution = Caution("clean-gas", text, remedy, figures=figures, subject="cfd")
    return [caution] if is_dense or matters else []
