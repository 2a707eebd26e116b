"""Reasons to doubt a rating."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from physics.arrays import Values, as_row, batch_size
from physics.caution import Caution, distinct
from physics.dust import Binned, Distribution
from physics.fiber.cell import PACKING_RANGE, PECLET_RANGE
from physics.filter import Filtration
from physics.limits import SALTATION_LIMIT, SOUND
from physics.operation import Duty, Operation
from physics.passage import Passage, settled
from physics.registry import CONDITIONS, Model, Models
from physics.stages import Cyclones, Design, Line, as_line

_COMPRESSIBLE_SPEED = 0.3  # Mach number, roughly: an isothermal speed of sound is used


Troubles = Iterator[tuple[Any, Caution]]  # which designs are affected, and by what

# What a condition below, and above, a model's range means to the user.
_BEYOND = {
    "a/D": ("the inlet is too low", "the inlet is too tall"),
    "b/D": ("the inlet is too narrow", "the inlet is too wide"),
    "De/D": ("the vortex finder is too narrow", "the vortex finder is too wide"),
    "diameter (m)": ("the cyclone is too small", "the cyclone is too large"),
    "inlet velocity (m/s)": ("the inlet is too slow", "the inlet is too fast"),
    "loading (kg/kg)": ("the gas carries too little dust", "the gas carries too much dust"),
}


def cautions(design: Design | Line, duty: Duty, models: Models) -> list[str]:
    """Return a sentence for each reason to doubt the rating of any design in a batch."""
    return [caution.text for caution in doubts(as_line(design), duty, models)]


def doubts(line: Line, duty: Duty, models: Models) -> list[Caution]:
    count, found = batch_size(line, duty), []
    for affected, caution in _troubles(Passage(line, settled(line, duty, models), models)):
        if hits := int(np.broadcast_to(affected, count).sum()):
            ending = f" ({hits} of {count} designs)." if count > 1 else "."
            found.append(replace(caution, text=f"{caution.text}{ending} {caution.remedy}"))
    return distinct(found)


def _troubles(passage: Passage) -> Troubles:
    for index in passage.indices:
        for affected, caution in _stage_troubles(passage, index):
            if passage.line.numbered and len(passage.indices) > 1:
                caution = replace(caution, subject=f"stage {index + 1} {caution.subject}".strip())
                caution = caution.at(f"Stage {index + 1}")
            yield affected, caution


def _stage_troubles(passage: Passage, index: int) -> Troubles:
    stage = passage.line.stages[index]
    if not isinstance(stage, Cyclones):
        yield from _filter_troubles(stage.under(passage.duty), passage.dust)
        return
    operation = passage.operation(index, passage.chosen[0])
    yield from _flow_troubles(operation)
    for model in passage.models.every:
        yield from _model_troubles(model.at_stage(index), operation)


def _outside(values: Values, low: float, high: float) -> np.ndarray:
    return np.asarray((values < low * (1 - 1e-6)) | (values > high * (1 + 1e-6)))


def _span(values: Values) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (np.min(values), np.max(values))))


def _flow_troubles(operation: Operation) -> Troubles:
    geometry, gas = operation.geometry, operation.gas
    for limit in SOUND:
        yield limit.broken(geometry), Caution(limit.code, limit.harm, f"Keep {limit.rule}.")
    fastest = np.maximum(operation.inlet_velocity, operation.finder_velocity)
    caution = Caution(
        "compressible",
        f"The gas reaches {np.max(fastest):.0f} m/s, and every model assumes incompressible flow",
        "Use larger or more cyclones.",
        figures={"velocity_m_s": np.max(fastest)},
    )
    yield fastest > _COMPRESSIBLE_SPEED * np.sqrt(gas.pressure / gas.density), caution
    if geometry.inlet == "axial":  # both correlations below are for a tangential inlet
        return
    ratio = operation.saltation_ratio
    caution = Caution(
        "saltation",
        f"Saltation: the inlet is fast enough to pick dust up from the wall again "
        f"({np.max(ratio):.2f} times the saltation velocity), which no model allows for",
        'Slow the inlet or widen it; in a search, add the constraint "saltation".',
        figures={"ratio": np.max(ratio), "limit": SALTATION_LIMIT},
    )
    yield ratio > SALTATION_LIMIT * (1 + 1e-6), caution
    reach = geometry.natural_vortex_length / geometry.free_height
    caution = Caution(
        "natural-vortex",
        f"The natural vortex is longer than the body, by {100 * (np.max(reach) - 1):.3g} % of the "
        "space below the vortex finder, so it may stir up collected dust and wear the cone",
        "Lengthen the body or narrow the vortex finder.",
        figures={"ratio": np.max(reach)},
    )
    yield reach > 1 + 1e-6, caution


def _filter_troubles(filtration: Filtration, dust: Distribution) -> Troubles:
    size, test = filtration.most_penetrating_size, "Take the efficiency from the maker's test."
    for name, values, (low, high) in [
        ("packing", as_row(filtration.filter.packing), PACKING_RANGE),
        ("Peclet number at the most penetrating size", filtration.peclet(size), PECLET_RANGE),
    ]:
        text = (
            f"The filter's {name} is outside the diffusion surrogate's range: {_span(values)}, "
            f"not {low:g} to {high:g}"
        )
        span = {"low": low, "high": high}
        yield _outside(values, low, high), Caution("filter-range", text, test, "note", span, name)
    reynolds = filtration.fiber_reynolds
    caution = Caution(
        "filter-reynolds",
        f"The filter's theory is for creeping flow, and the fibers' Reynolds number reaches "
        f"{np.max(reynolds):.2g}",
        "Enlarge the filter's area.",
        figures={"reynolds": np.max(reynolds)},
    )
    yield reynolds > 1, caution
    if not isinstance(dust, Binned):
        return
    first = int(np.flatnonzero(dust.shares)[0])
    lower, upper = (edge * dust.scale for edge in dust.edges[first : first + 2])
    caution = Caution(
        "coarse-fines",
        f"What passes the filter comes from the dust's finest class, up to {_span(1e6 * upper)} "
        "µm, and we spread its mass evenly. The outlet may be wrong several times over",
        "Measure the fines.",
        figures={"size_um": 1e6 * np.max(upper)},
    )
    yield (upper > 3 * lower) & (lower < 3 * size), caution
    text = (
        "The dust's classes hold nothing near the filter's most penetrating size, so the "
        "outlet is too low if the real dust has such fines"
    )
    yield lower >= 3 * size, Caution("no-fines", text, "Measure the fines.")


def _model_troubles(model: Model[Any], operation: Operation) -> Troubles:
    inlet, name = operation.geometry.inlet, (model.best or model).name
    remedy = "Use consensus, or calibrate it on your own measurements."
    if name.startswith("consensus") or (inlet == "axial" and not operation.geometry.vanes):
        remedy = "Stay within that range, or test a unit before you build."
    text = f"{name} is for {' and '.join(model.inlets)} inlets, not this {inlet} inlet"
    yield inlet not in (*model.inlets, "round"), Caution("model-inlet", text, remedy, subject=name)
    text = f"{name} is reconstructed. {model.note[:-1]}"
    yield model.status == "reconstructed", Caution("reconstructed", text, remedy, subject=name)
    affected, breaches = beyond_range(model, operation)
    text = f"{name} is outside its range: {breaches}"
    yield affected, Caution("model-range", text, remedy, subject=name)


def beyond_range(model: Model[Any], operation: Operation) -> tuple[np.ndarray, str]:
    """Return which designs lie outside a model's range, and in what."""
    affected, breaches = np.array(False), []
    for condition, (low, high) in model.ranges_for(operation.geometry.inlet).items():
        values = as_row(CONDITIONS[condition](operation))
        outside = _outside(values, low, high)
        if outside.any():
            affected = affected | outside
            shown = f"{condition.replace('(', 'in ').rstrip(')')}: {_span(values[outside])}"
            usual = (f"the {condition} is too low", f"the {condition} is too high")
            words = _BEYOND.get(condition, usual)[int(values[outside][0] > high)]
            breaches.append(f"{words} ({shown} against {low:g} to {high:g})")
    return affected, "; ".join(breaches)
