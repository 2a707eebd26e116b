"""A design's conditions and figures at each operating point, with their 90 % intervals."""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.io.columns import QUANTITIES, column, column_scale, entry, worst_of
from cyclonelab.present.performance import Conditions, Prediction
from physics.arrays import Array, Values, batch_size
from physics.operation import Duty
from physics.passage import settled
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
    return [dict(zip(each, design, strict=True)) for design in zip(*each.values(), strict=True)]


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
    return [{column(name): prediction(name, row) for name in figures} for row in rows]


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
    if duty.dust.loading is not None and "efficiency" in ends:
        outlet = [duty.dust.loading * (1 - end) for end in ends["efficiency"]]
        ends["outlet_concentration"] = outlet
        if duty.permit:
            ends["emission"] = [end * duty.permit.factor(duty.gas) for end in outlet]
            ends["emission_rate"] = [end * duty.flow for end in outlet]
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
        emitted = _one(outlet * duty.flow)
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
        finder_velocities={
            index: _one(stage.under(duty).finder_velocity)
            for index, stage in line.cyclone_stages.items()
        },
    )
