"""The [optimize] table."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from cyclonelab.case.cyclone import require_dimensions
from cyclonelab.case.duty import volume_flow
from cyclonelab.case.filter import FilterRanges
from cyclonelab.io.fields import (
    AnyNumberOf,
    Count,
    Flow,
    Fraction,
    Height,
    Length,
    Loading,
    OneOrMore,
    ParticleSize,
    PressureDrop,
    Ratio,
    Span,
    Table,
    Velocity,
    keyed_by,
    one_of,
)
from optimize.constraints import RULE_SETS, Constraints
from optimize.space import DEFAULT_RATIOS, DEFAULT_VELOCITY, CycloneSpace, Range, default_diameters
from physics.arrays import Values
from physics.families import ANY_DIMENSIONS
from physics.geometry import Shape
from physics.limits import SOUND
from physics.operation import Duty
from physics.stages import Cyclones

MOST_UNASKED = 16  # cyclones in parallel
_CHANGEABLE = ("diameter", "count", *ANY_DIMENSIONS)


class StageRanges(Table):
    """What may vary in one stage of cyclones. Those of [optimize] hold where a stage has none."""

    change: OneOrMore[Annotated[str, one_of("dimension", _CHANGEABLE)]] | None = None
    diameter: Span[Length] | None = None
    count: Span[Count] | None = None
    inlet_velocity: Span[Velocity] | None = None
    ratios: Annotated[dict[str, Span[Ratio]], keyed_by("dimension", ANY_DIMENSIONS)] | None = None

    def over(self, others: "StageRanges") -> "StageRanges":
        own = {key: getattr(self, key) for key in self.given(*StageRanges.model_fields)}
        return others.model_copy(update=own)

    def space(self, shape: Shape, counts: Range, flows: Range) -> CycloneSpace:
        """Return the space around the case's own cyclone, which gives whatever is not free."""
        counts, velocities = self.count or counts, self.inlet_velocity or DEFAULT_VELOCITY
        low, high = (default_diameters(flow, counts, velocities) for flow in flows)
        ratios = {name: DEFAULT_RATIOS[name] for name in shape.dimensions}
        ratios = ratios if self.ratios is None else self.ratios
        require_dimensions(shape, ratios, "[optimize.ratios]")
        usual = "mr-deduster-2" if shape.inlet_type == "axial" else "stairmand-he"
        ranges = {"diameter": self.diameter or (low[0], high[1]), "count": counts, **ratios}
        return CycloneSpace(replace(shape, family=shape.family or usual), ranges, velocities)

    def retrofit(self, space: CycloneSpace, built: Cyclones, duties: list[Duty]) -> CycloneSpace:
        """Return a space in which all but the `change` list stays as built."""
        change, geometry = self.change or [], built.geometry
        require_dimensions(space.shape, change, "[optimize] change =")
        lengths = {name: getattr(geometry, name) for name in space.shape.dimensions}
        ranges = {name: span for name, span in space.ranges.items() if name not in lengths}
        if "diameter" not in change:
            ranges["diameter"] = (float(geometry.diameter),) * 2
        counts = self.count or (1, max(MOST_UNASKED, float(built.count)))
        ranges["count"] = counts if "count" in change else (float(built.count),) * 2
        for name in (name for name in lengths if name in change):
            stated = (self.ratios or {}).get(name)
            ranges[name] = stated or _including(DEFAULT_RATIOS[name], [geometry.ratio(name)])
        velocities = [built.under(duty).inlet_velocity for duty in duties]
        return CycloneSpace(
            space.shape.changed({}, lengths),
            ranges,
            self.inlet_velocity or _including(DEFAULT_VELOCITY, velocities, 1.001),
            retrofit=True,
            waived=tuple(limit.rule for limit in SOUND if limit.broken(geometry)),
        )


def _including(span: Range, values: list[Values], room: float = 1.0) -> Range:
    known = np.hstack(values)
    return min(span[0], known.min() / room), max(span[1], known.max() * room)


class OptimizeTable(StageRanges):
    objective: Annotated[str, one_of("objective", ("pressure_drop", "cost"))] = "pressure_drop"
    stages: OneOrMore[Count] | None = None
    constraints: AnyNumberOf[Annotated[str, one_of("constraint", RULE_SETS)]] | None = None
    max_height: Height | None = None
    max_pressure_drop: PressureDrop | None = None
    min_efficiency: Fraction | None = None
    max_cut_size: ParticleSize | None = None
    max_outlet_concentration: Loading | None = None
    min_cyclone_efficiency: Fraction | None = None
    min_flow: Flow | None = None
    min_duct_velocity: Velocity | None = None
    filter: FilterRanges = Field(default_factory=FilterRanges)
    designs: Annotated[Count, Field(ge=2, le=2000)] = 60
    population: Annotated[Count, Field(ge=8, le=10_000)] = 40
    generations: Annotated[Count, Field(le=100_000)] = 10

    def limits(self, duty: Duty, max_emission: float | None, retrofit: bool = False) -> Constraints:
        outlet = self.max_outlet_concentration
        if outlet and outlet.form:
            raise ValueError("[optimize] max_outlet_concentration: give it per volume of gas")
        if self.min_duct_velocity and not duty.ducts:
            raise ValueError("[optimize] min_duct_velocity needs [[ducts]]")
        usual = [] if retrofit else ["zhu-lee"]
        return Constraints(
            tuple(usual if self.constraints is None else self.constraints),
            self.max_height,
            self.max_pressure_drop,
            self.min_efficiency,
            self.max_cut_size,
            outlet and float(outlet.value / outlet.expansion(duty.gas)),
            self.min_cyclone_efficiency,
            max_emission,
            self.min_flow and float(volume_flow(self.min_flow, duty.gas)),
            self.min_duct_velocity,
        )
