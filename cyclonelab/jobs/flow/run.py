"""`flow`: checking the request, solving it, and the warnings about the result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from caution import Caution
from cyclonelab.case.case import CaseLike, load_for
from cyclonelab.io.tables import TableLike
from cyclonelab.io.text import files_of
from cyclonelab.jobs.flow.measurements import read_measurements
from cyclonelab.jobs.flow.mesh_study import study
from cyclonelab.jobs.flow.result import Flow
from cyclonelab.jobs.flow.solving import (
    Progress,
    Solved,
    fields_of,
    require_solvable,
    solve_line,
    values_of,
)
from cyclonelab.jobs.rating import Rating, particle_sizes, rate
from cyclonelab.jobs.search.picking import pick
from cyclonelab.present.display import percent
from cyclonelab.present.flow_study import study_cautions
from cyclonelab.present.flow_tracks import FlowTracks
from physics.correlations.cfd import checked_resolution
from physics.rating import rate_designs
from physics.registry import DILUTE, Models
from physics.validity import doubts

# The changes by which a loading matters, in the dust that escapes and in the pressure drop.
_MORE_DUST, _MORE_DROP = 0.1, 0.05


def flow(
    case: CaseLike | Rating,
    sizes_um: Sequence[float] = (),
    *,
    front: TableLike | None = None,
    row: int | None = None,
    resolution: float | None = None,
    mesh_study: bool = False,
    tracks: bool = False,
    measured: TableLike | None = None,
    progress: Progress | None = None,
) -> Flow:
    """Solve the flow in a case's cyclones, and compare the result with the default model.

    The model is axisymmetric, with Reynolds stresses, and takes some seconds for each stage.

    Parameters
    ----------
    case : path, dict, Case or Rating
        A design with slot or round inlets. Of its [models], only the resolution is used.
    sizes_um : list of float, optional
        Particle sizes in µm at which to give the grade efficiency.
    front : path or DataFrame, optional
        The case's `pareto.csv`, to solve one of its rows in place of the case's own design.
    row : int, optional
        That row; by default the recommended one.
    resolution : float, optional
        A factor on the number of cells, from 0.1 to 10; by default that of the case's
        [models.constants.cfd], or else 1. The model was validated at 1, which is about 3000 cells.
    mesh_study : bool, default False
        Whether to solve also at half and twice the resolution, and give the observed order and the
        grid convergence index. They are in `to_dict()["mesh_study"]`.
    tracks : bool, default False
        Whether to follow particles through the field, for their paths and a second cut size.
    measured : path or DataFrame, optional
        Measured velocities to compare with: a column of the depth below the roof, one of the
        radius, and the tangential or axial velocity (positive upwards), each with its unit.
    progress : callable, optional
        Receives a line of text every few steps.

    Returns
    -------
    Flow
        If it has not `converged`, it has a warning and no figures.
    """
    if front is None and row is not None:
        raise ValueError("a row needs a front, the pareto.csv to pick it from")
    sizes, of_front = particle_sizes(sizes_um).tolist(), []
    case = case.case if isinstance(case, Rating) else case
    case = load_for("rate" if front is None else None, case)
    resolution = checked_resolution(case._resolution if resolution is None else resolution)  # noqa: SLF001
    if front is not None:
        quick = case.with_models(Models.default()) if case.models.are_slow else case
        picked = pick(quick, front, row)
        case, of_front = picked.case, [c for c in picked.cautions if c.code == "other-flow"]
    require_solvable(case)
    inputs = case.inputs | files_of(front, measured)
    default = rate(case.with_models(Models.default()))
    case, geometries = default.case, {i: s.geometry for i, s in case.line.cyclone_stages.items()}
    points = None if measured is None else read_measurements(measured, geometries)
    solved, records = solve_line(case, resolution, progress), list[dict[str, Any]]()
    if mesh_study and solved.models:
        solved, records = study(case, solved, resolution, progress)
    of_extras = study_cautions(records, case.line.numbered)
    fields = fields_of(case, solved, values_of(case.line, solved)) if solved.models else {}
    compared = points.beside(fields) if points and fields else None
    of_extras += points.cautions + compared.cautions if points and compared else []
    if tracks and progress:
        progress("Following the particles")
    return Flow(
        default=default,
        resolution=resolution,
        cautions=_cautions(default, solved) + of_extras + of_front + case.cautions,
        _solved=solved,
        _sizes_um=sizes,
        _study=records if mesh_study else None,
        _measured=compared,
        _tracks={index: FlowTracks.of(field) for index, field in fields.items() if tracks},
        _inputs=inputs,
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
