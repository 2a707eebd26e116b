"""Reasons to doubt a rating."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain
from typing import Any

import numpy as np

from caution import Caution, distinct
from physics.arrays import Array, Values, as_row, batch_size, require_one_length, take
from physics.cyclone.dimensions import MAY_BE_ZERO
from physics.cyclone.geometry import Geometry, optional_dimensions, plain_length
from physics.cyclone.rules import SALTATION_LIMIT, SOUND
from physics.dust import Binned, Distribution
from physics.faults import impossible, problems
from physics.fiber.cell import PACKING_RANGE, PECLET_RANGE
from physics.fiber.filter import Filtration
from physics.gas import Gas
from physics.operation import Duty, Operation
from physics.passage import Passage, settled
from physics.practice import troubles_in_service
from physics.registry import CONDITIONS, Model, Models
from physics.stages import Cyclones, Design, Line, Vendor, as_line, staged

Troubles = Iterator[tuple[Any, Caution]]  # each design's excess, positive where it is affected

_SAME_LENGTH = 1e-3  # of the diameter; leaves room for a length that was typed to three digits

# What a condition below, and above, a model's range means to the user.
_BEYOND = {
    "a/D": ("the inlet is too low", "the inlet is too tall"),
    "b/D": ("the inlet is too narrow", "the inlet is too wide"),
    "De/D": ("the vortex finder is too narrow", "the vortex finder is too wide"),
    "diameter (m)": ("the cyclone is too small", "the cyclone is too large"),
    "inlet velocity (m/s)": ("the inlet velocity is too low", "the inlet velocity is too high"),
    "loading (kg/kg)": ("the dust loading is too low", "the dust loading is too high"),
}


def cautions(design: Design | Line, duty: Duty, models: Models) -> list[str]:
    """Return the warnings about a design, or about any design in a batch.

    Parameters
    ----------
    design : Design or Line
        The equipment.
    duty : Duty
        The gas, the dust and the flow.
    models : Models
        The models whose ranges of validity are checked.

    Returns
    -------
    list of str
        The text of each warning. Any designs that cannot exist are reported first.
    """
    line, found = as_line(design), []
    require_one_length(line, duty)
    count = batch_size(line, duty)
    if (blank := impossible(line, duty, count)).any():
        first = int(blank.argmax())
        which = f"{blank.sum()} of {count} designs are" if count > 1 else "The design is"
        it = f"The first, at index {first}," if count > 1 else "It"
        found = [
            f"{which} impossible, and so not rated. {it} {problems(line, duty, count)[first]}."
        ]
        if blank.all():
            return found
        line, duty = take(line, ~blank), take(duty, ~blank)
    return found + [caution.text for caution in doubts(line, duty, models)]


def doubts(line: Line, duty: Duty, models: Models, in_service: bool = True) -> list[Caution]:
    """Return the cautions of a batch; `in_service` adds those of plant practice."""
    count, found = batch_size(line, duty), []
    passage = Passage(line, settled(line, duty, models), models)
    for excess, caution in all_troubles(passage) if in_service else _troubles(passage):
        if hits := int(np.broadcast_to(excess > 0, count).sum()):
            ending = f" ({hits} of {count} designs)." if count > 1 else "."
            found.append(replace(caution, text=f"{caution.text}{ending} {caution.remedy}"))
    return distinct(found)


def gravity_of_doubts(line: Line, duty: Duty, models: Models) -> Array:
    """Return how far each design (columns) exceeds the limit of each caution (rows)."""
    passage = Passage(line, settled(line, duty, models), models)
    count, troubles = batch_size(line, duty), all_troubles(passage)
    return np.array([np.broadcast_to(np.maximum(excess, 0.0), count) for excess, _ in troubles])


def all_troubles(passage: Passage) -> Troubles:
    return chain(_troubles(passage), troubles_in_service(passage))


def _troubles(passage: Passage) -> Troubles:
    if passage.duty.dust.loading is not None and not passage.dust.is_known:
        text = "The dust loading is ignored, because its effect depends on the particle sizes"
        yield True, Caution("loading-left-out", text, "Add a size distribution to [dust].")
    yield from _unseen_dimensions(passage)
    for index in passage.indices:
        for affected, caution in _stage_troubles(passage, index):
            if passage.line.numbered and len(passage.indices) > 1:
                caution = replace(caution, subject=f"stage {index + 1} {caution.subject}".strip())
                caution = caution.at(f"Stage {index + 1}")
            yield affected, caution


def _departures(geometry: Geometry) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each optional dimension, and the designs in which it is not the plain cyclone's."""
    for name in optional_dimensions(geometry):
        deciding = "dustbin_height" if name == "dustbin_diameter" else name
        gap = geometry.ratio(deciding) - plain_length(geometry, deciding) / geometry.diameter
        if (differs := np.abs(as_row(gap)) > _SAME_LENGTH).any():
            yield name, differs


def _unseen_dimensions(passage: Passage) -> Troubles:
    """Yield one caution for the whole line, on the dimensions that a correlation passes over."""
    kinds: dict[str, tuple[Model[Any], ...]] = {
        "efficiency": passage.models.efficiency,
        "pressure drop": passage.models.pressure_drop,
    }
    unseen, blind = dict[str, np.ndarray](), set[str]()
    for index, stage in passage.line.cyclone_stages.items():
        own = {k for k in kinds if any(m.at_stage(index).is_correlation for m in kinds[k])}
        for name, differs in _departures(stage.geometry) if own else ():
            unseen[staged(index, name) if passage.line.numbered else name] = differs
            blind |= own
    if unseen:
        figures = " and the ".join(sorted(blind))
        text = (
            f"The correlations cannot see {', '.join(unseen)}, so they give the {figures} of the "
            "plain cyclone"
        )
        remedy = f"The model cfd sees {'them' if len(unseen) > 1 else 'it'}: name it under [models]"
        remedy += ", or run 'cyclonelab flow'."
        caution = Caution("unseen-dimensions", text, remedy, subject=" and ".join(sorted(blind)))
        yield sum(unseen.values()), caution


def _stage_troubles(passage: Passage, index: int) -> Troubles:
    stage = passage.line.stages[index]
    if isinstance(stage, Vendor):
        yield from stage.under(passage.duty).troubles()
        return
    if not isinstance(stage, Cyclones):
        yield from _filter_troubles(stage.under(passage.duty), passage.dust)
        return
    # A later stage's dust depends on the model, so the least efficient model is used.
    worst = passage.chosen[0]
    if index and len(passage.chosen) > 1 and passage.duty.dust.has_sizes:
        passing = {m: passage.dust.mean(passage.passing(m, slice(index))) for m in passage.chosen}
        worst = max(passing, key=lambda model: np.max(passing[model]))
    operation = passage.operation(index, worst)
    yield from _flow_troubles(operation)
    for model in passage.models.every:
        yield from _model_troubles(model.at_stage(index), operation)


def _beyond(values: Values, low: float, high: float) -> Array:
    """Return how far values lie outside a range, as a fraction of its upper end, or zero."""
    least, most = low * (1 - 1e-6), high * (1 + 1e-6)
    if not np.any((values < least) | (values > most)):  # the usual case, and far quicker
        return np.zeros(1)
    return np.asarray(np.fmax(np.maximum(least - values, values - most), 0) / (high or 1))


def _span(values: Values) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (np.min(values), np.max(values))))


def incompressible_speed(gas: Gas) -> Values:
    """Return the m/s of Mach 0.3, roughly: an isothermal speed of sound is used."""
    return np.asarray(0.3 * np.sqrt(gas.pressure / gas.density))


def _flow_troubles(operation: Operation) -> Troubles:
    geometry, gas = operation.geometry, operation.gas
    for limit in SOUND:
        broken = limit.broken(geometry)
        excess = np.where(broken, limit.excess(geometry), 0) if broken.any() else 0.0
        yield excess, Caution(limit.code, limit.harm, f"{limit.remedy}, so that {limit.rule}.")
    fastest = np.maximum(operation.inlet_velocity, operation.finder_velocity)
    caution = Caution(
        "compressible",
        f"The gas reaches {np.max(fastest):.0f} m/s, and every model assumes incompressible flow",
        "Use larger or more cyclones.",
        figures={"velocity_m_s": np.max(fastest)},
    )
    yield fastest / incompressible_speed(gas) - 1, caution
    if geometry.inlet == "axial":  # all below is for a tangential inlet
        return
    text = "With a tangential inlet, no model of efficiency or pressure drop sees finder_wall"
    remedy = "It counts only in the gap around the vortex finder, and in drawings."
    yield geometry.finder_wall > 0, Caution("finder-wall-unused", text, remedy, "note")
    ratio = operation.saltation_ratio
    caution = Caution(
        "saltation",
        f"Saltation: the inlet velocity is {np.max(ratio):.2f} times the saltation velocity, so "
        "the gas may pick collected dust up from the wall again. No model allows for this",
        "Lower the inlet velocity or widen the inlet.",
        figures={"ratio": np.max(ratio), "limit": SALTATION_LIMIT},
    )
    yield ratio / SALTATION_LIMIT - 1 - 1e-6, caution
    reach = _vortex_reach(geometry)
    caution = Caution(
        "natural-vortex",
        f"The natural vortex is longer than the body, by {100 * (np.max(reach) - 1):.3g} % of the "
        "height below the vortex finder, so it may stir up collected dust and wear the cone",
        "Lengthen the body or narrow the vortex finder.",
        figures={"ratio": np.max(reach)},
    )
    yield reach - 1 - 1e-6, caution


def _vortex_reach(geometry: Geometry) -> Values:
    """Return the natural vortex's length over the free height, or a bound if that is below 1."""
    # The smallest inlet gives the longest vortex. One root for all designs is much quicker.
    smallest = np.min(geometry.inlet_area / geometry.diameter**2)
    unit = replace(geometry, diameter=1.0, inlet_height=1.0, inlet_width=smallest)
    if np.max(bound := unit.natural_vortex_length / geometry.free_height) < 1:
        return bound
    return geometry.natural_vortex_length / geometry.free_height


def _filter_troubles(filtration: Filtration, dust: Distribution) -> Troubles:
    size, test = filtration.most_penetrating_size, "Use the manufacturer's test data instead."
    for name, values, (low, high) in [
        ("packing", as_row(filtration.filter.packing), PACKING_RANGE),
        ("Peclet number at the most penetrating size", filtration.peclet(size), PECLET_RANGE),
    ]:
        text = (
            f"The filter's {name} is {_span(values)}, which is outside the range of the "
            f"diffusion model, {low:g} to {high:g}"
        )
        span = {"low": low, "high": high}
        yield _beyond(values, low, high), Caution("filter-range", text, test, "note", span, name)
    reynolds = filtration.fiber_reynolds
    caution = Caution(
        "filter-reynolds",
        f"The filter model assumes creeping flow, but the fiber Reynolds number reaches "
        f"{np.max(reynolds):.2g}",
        "Increase the filter area.",
        figures={"reynolds": np.max(reynolds)},
    )
    yield reynolds > 1, caution
    if not isinstance(dust, Binned):
        return
    first = int(np.flatnonzero(dust.shares)[0])
    measure = "Measure the size distribution of the fines."
    lower, upper = (edge * dust.scale for edge in dust.edges[first : first + 2])
    caution = Caution(
        "coarse-fines",
        "The dust that passes the filter comes from the finest size class, up to "
        f"{_span(1e6 * upper)} µm, whose mass is assumed to be spread evenly. The outlet "
        "concentration may therefore be wrong by a large factor",
        measure,
        figures={"size_um": 1e6 * np.max(upper)},
    )
    yield (upper > 3 * lower) & (lower < 3 * size), caution
    text = (
        "The size distribution has no dust near the filter's most penetrating size. If the real "
        "dust has such fines, the outlet concentration is higher than predicted"
    )
    yield lower >= 3 * size, Caution("no-fines", text, measure)


def flow_model_limits(geometry: Geometry) -> Caution:
    """Return the known biases of `cfd`."""
    text = (
        "The model cfd is for clean gas, and takes the contraction of the inlet jet from a "
        "correlation. It underestimates the benefit of a small vortex finder, and "
        "overestimates that of a small inlet and the efficiency on coarse dust"
    )
    if any(part in MAY_BE_ZERO for part, _ in _departures(geometry)):
        text += (
            ". Its vortex always reaches the bottom and picks no dust up again, so a dipleg or "
            "a dustbin improves its cut size. No measurement has checked that gain"
        )
    compare = "Compare it with the default model (consensus)."
    return Caution("cfd-limits", text, compare, "note", subject="cfd")


def _model_troubles(model: Model[Any], operation: Operation) -> Troubles:
    inlet, name = operation.geometry.inlet, (model.best or model).name
    remedy = "Use the default model (consensus), or calibrate this one on your own measurements."
    if model.is_default or (inlet == "axial" and not operation.geometry.vanes):
        remedy = "Stay within that range, or test a unit before you build."
    text = f"The model {name} is for {' and '.join(model.inlets)} inlets, not this {inlet} inlet"
    yield inlet not in (*model.inlets, "round"), Caution("model-inlet", text, remedy, subject=name)
    text = f"The model {name} is reconstructed. {model.note[:-1]}"
    yield model.status == "reconstructed", Caution("reconstructed", text, remedy, subject=name)
    if model.is_slow:
        yield True, flow_model_limits(operation.geometry)
    beyond, how = _breaches(model, operation)
    text = f"The model {name} is outside its range: {how}"
    yield beyond, Caution("model-range", text, remedy, subject=name)


def _breaches(model: Model[Any], operation: Operation) -> tuple[Array, str]:
    ranges = model.ranges_for(operation.geometry.inlet).items()
    each = (operation.shared(_RangeCheck(condition, *span)) for condition, span in ranges)
    found = [breach for breach in each if breach]
    total = reduce(np.add, (beyond for beyond, _ in found)) if found else np.array(0.0)
    return total, "; ".join(how for _, how in found)


@dataclass(frozen=True)
class _RangeCheck:
    """Equal checks are one, so that models with the same range share the work."""

    condition: str
    low: float
    high: float

    def __call__(self, operation: Operation) -> tuple[Array, str] | None:
        condition, low, high = self.condition, self.low, self.high
        values = as_row(CONDITIONS[condition](operation))
        beyond = _beyond(values, low, high)
        if not len(values := values[np.flatnonzero(beyond > 0)]):
            return None
        name, _, unit, is_ratio = CONDITIONS[condition]
        usual = (f"the {name} is too low", f"the {name} is too high")
        too_low, too_high = _BEYOND.get(condition, usual)
        words = too_high if values[0] > high else too_low
        symbol = f"{name} = " if is_ratio else ""
        unit = f" {unit}" if unit else ""
        shown = f"{symbol}{_span(values)}{unit}"
        return beyond, f"{words} ({shown}, where the range is {low:g} to {high:g}{unit})"
