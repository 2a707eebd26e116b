"""A design's conditions and figures at each operating point, with their 90 % intervals."""

from collections.abc import Container, Mapping, Sequence
from functools import reduce

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.io.columns import QUANTITIES, column, column_scale, entry, worst_of
from cyclonelab.present.performance import Conditions, Prediction
from physics.arrays import Array, Values, batch_size
from physics.line_quantities import escaping_at
from physics.operation import Duty, in_service
from physics.passage import settled
from physics.plant.emission import FINES
from physics.practice import LEAST_PENETRATION
from physics.quantities import Layout, Quantity, recipes_for
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line

_ENDS = (0.05, 0.95)
_PREDICTED = [name for name, own in QUANTITIES.items() if own.error]
_OF_DUST = [name for name in _PREDICTED if entry(name).error == "efficiency"]
_OF_GAS = [name for name in _PREDICTED if entry(name).error == "pressure_drop"]
_WITH_END_COLUMNS = ("efficiency", "cut_size", "aerodynamic_cut_size")

Points = dict[str, dict[str, Prediction]]  # by operating point, then by column


def predictions(case: Case, designs: Line) -> list[Points]:
    """Return the figures of each design in a batch."""
    each = {name: _at(designs, duty, case.models) for name, duty in case.duties.items()}
    for name, counts in _counts_in_service(designs, case.duties).items():
        for own, count in zip(each[name], counts.tolist(), strict=True):
            own["count"] = Prediction(count)
    return [dict(zip(each, design, strict=True)) for design in zip(*each.values(), strict=True)]


def _counts_in_service(designs: Line, duties: Mapping[str, Duty]) -> dict[str, Array]:
    """Return each design's number in service at each point, if any point has its own."""
    if all(np.isinf(in_service(np.inf, duty)) for duty in duties.values()):
        return {}
    counts = (getattr(stage, "count", 1) for stage in designs.stages)
    installed = np.broadcast_to(reduce(np.maximum, counts), batch_size(designs)).astype(float)
    return {name: np.asarray(in_service(installed, duty)) for name, duty in duties.items()}


def _at(line: Line, given: Duty, models: Models) -> list[dict[str, Prediction]]:
    best = models.best
    duty = settled(line, given, best)
    figures, ends = _rated(line, duty, best, _PREDICTED), dict[str, list[Array]]()
    bounds = [best.cautious(end) for end in _ENDS]
    if any(model.has_interval for model in best.pressure_drop):
        # A fan drives less gas through more resistance, so each end settles it again.
        rated = [
            _rated(line, given, Models(best.efficiency, b.pressure_drop), _OF_GAS) for b in bounds
        ]
        ends |= {name: [end[name] for end in rated] for name in rated[0]}
    if any(model.has_interval for model in best.efficiency):
        rated = [
            _rated(line, duty, Models(b.efficiency, best.pressure_drop), _OF_DUST) for b in bounds
        ]
        ends |= {name: [end[name] for end in rated] for name in rated[0]}
        ends |= _ends_of_line(line, duty, best, figures)
    is_cautious = any(model.best for model in models.every)
    cautious = _rated(line, given, models, _OF_DUST + _OF_GAS) if is_cautious else {}

    def prediction(name: str, row: int) -> Prediction:
        scale = column_scale(name)
        own, *others = (
            float(values[row] * scale) for values in (figures[name], *ends.get(name, ()))
        )
        low, high = min([own, *others]), max([own, *others])
        wary = float(cautious[name][row] * scale) if name in cautious else None
        return Prediction(own, (low, high) if low < high else None, wary)

    rows = range(batch_size(line, duty))
    found = [{column(name): prediction(name, row) for name in figures} for row in rows]
    for name, limits in _at_ceiling(line, duty, figures).items():
        each = np.broadcast_to(limits * column_scale(name), len(found))
        for own, limit in zip(found, each.tolist(), strict=True):
            if (key := column(name)) in own:
                own[key] = _no_better_than(limit, own[key], entry(name).goal == "max")
    return found


def _at_ceiling(line: Line, duty: Duty, rated: Mapping[str, Array]) -> dict[str, Values]:
    """Return the figures of a line whose cyclones collect 99.99 %. A filter takes its share."""
    least: Values = LEAST_PENETRATION
    if line.filter:
        if "cyclone_efficiency" not in rated:
            return {}
        least *= (1 - rated["efficiency"]) / np.maximum(1 - rated["cyclone_efficiency"], 1e-16)
    shares = {"cyclone_efficiency": 1 - LEAST_PENETRATION, "efficiency": 1 - least}
    return shares | escaping_at(duty, least)


def _no_better_than(limit: float, own: Prediction, is_more_better: bool) -> Prediction:
    worse = min if is_more_better else max
    if worse(own.best, limit) == own.best:
        return own
    low, high = (worse(end, limit) for end in own.interval or (limit, limit))
    cautious = None if own.cautious is None else worse(own.cautious, limit)
    return Prediction(limit, (low, high) if low < high else None, cautious, own.best)


def _rated(line: Line, given: Duty, models: Models, kinds: Sequence[str]) -> dict[str, Array]:
    """Return the quantities of some kinds that apply, of the line and of each stage."""
    duty = settled(line, given, models)
    every = map(Quantity.named, recipes_for(Layout.of(line, duty), models, None))
    names = [quantity for quantity in every if quantity.base in kinds and not quantity.model]
    found = line.described(duty.flow) | rate_designs(line, duty, models, names)
    return {
        name: np.broadcast_to(values, batch_size(line, duty))
        for name, values in found.items()
        if Quantity.named(name).base in kinds
    }


def _ends_of_line(
    line: Line, duty: Duty, models: Models, known: Container[str]
) -> Mapping[str, list[Array]]:
    """Return the intervals that the public columns hold, and those that follow from them."""

    def worst(quantity: str) -> list[Array]:
        names = [
            [
                Quantity(quantity, m.key + end if m.has_interval else m.key)
                for m in models.efficiency
            ]
            for end in ("_low", "_high")
        ]
        rated = rate_designs(line, duty, models, [*names[0], *names[1]])
        return [worst_of(quantity, [rated[name] for name in end]) for end in names]

    ends = {quantity: worst(quantity) for quantity in _WITH_END_COLUMNS if quantity in known}
    escaping = [escaping_at(duty, 1 - end) for end in ends.get("efficiency", ())]
    for end in escaping:
        for name, values in end.items():
            if name not in FINES:  # they pass more easily than the whole dust
                ends.setdefault(name, []).append(np.asarray(values))
    return ends


def _one(values: Values) -> float:
    return float(np.ravel(values)[0])


def conditions(line: Line, given: Duty, models: Models) -> Conditions:
    """Return one design's conditions, at the flow that any fan drives."""
    duty = settled(line, given, models)
    gas, dust, basis = duty.gas, duty.dust, duty.permit
    loading = feed = caught = emitted = None
    if dust.loading is not None and dust.has_sizes:
        [outlet] = rate_designs(line, duty, models, ["outlet_concentration"]).values()
        loading, feed = _one(dust.loading), _one(dust.loading * duty.flow)
        shares = _rated(line, duty, models, ["efficiency", "cyclone_efficiency"])
        least = _at_ceiling(line, duty, shares).get("outlet_concentration", 0.0)
        emitted = _one(np.maximum(outlet, least) * duty.flow)
        caught = feed - emitted
    return Conditions(
        temperature=_one(gas.temperature),
        pressure=_one(gas.pressure),
        density=_one(gas.density),
        viscosity=_one(gas.viscosity),
        moisture=_one(basis.moisture or gas.moisture) if basis else None,
        oxygen=_one(basis.oxygen) if basis and basis.reference_oxygen is not None else None,
        dust_density=_one(dust.density),
        median=_one(dust.distribution.percentile(0.5)) if dust.has_sizes else None,
        loading=loading,
        feed=feed,
        caught=caught,
        emitted=emitted,
    )
