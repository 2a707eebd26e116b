"""The [optimize] table."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from cyclonelab.case.cyclone import require_dimensions
from cyclonelab.case.filter import FilterRanges
from cyclonelab.io.fields import (
    AnyNumberOf,
    Count,
    Fraction,
    Height,
    Length,
    Loading,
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
from optimize.space import DEFAULT_RATIOS, DEFAULT_VELOCITY, Space, default_diameters
from physics.families import DIMENSIONS
from physics.filter import Filter
from physics.geometry import Shape
from physics.operation import Duty


class OptimizeTable(Table):
    constraints: AnyNumberOf[Annotated[str, one_of("constraint", RULE_SETS)]] = ["zhu-lee"]
    diameter: Span[Length] | None = None
    count: Span[Count] | None = None
    inlet_velocity: Span[Velocity] = DEFAULT_VELOCITY
    max_height: Height | None = None
    max_pressure_drop: PressureDrop | None = None
    min_efficiency: Fraction | None = None
    max_cut_size: ParticleSize | None = None
    ratios: Annotated[dict[str, Span[Ratio]], keyed_by("dimension", DIMENSIONS)] | None = None
    max_outlet_concentration: Loading | None = None
    min_cyclone_efficiency: Fraction | None = None
    filter: FilterRanges = Field(default_factory=FilterRanges)
    designs: Annotated[Count, Field(ge=2, le=2000)] = 60
    population: Annotated[Count, Field(ge=8, le=10_000)] = 40
    generations: Annotated[Count, Field(le=100_000)] = 20

    def limits(self, duty: Duty) -> Constraints:
        outlet = self.max_outlet_concentration
        if outlet and not duty.dust.loading:
            raise ValueError("[optimize] max_outlet_concentration needs [dust] loading")
        return Constraints(
            tuple(self.constraints),
            self.inlet_velocity,
            self.max_height,
            self.max_pressure_drop,
            self.min_efficiency,
            self.max_cut_size,
            outlet and float(outlet.value / outlet.expansion(duty.gas)),
            self.min_cyclone_efficiency,
        )

    def space(self, shape: Shape, count: int, flow: float, filter: Filter | None) -> Space:
        """Return the space around the case's own cyclone, which gives whatever is not free."""
        counts = self.count or (count, count)
        diameters = self.diameter or default_diameters(flow, counts, self.inlet_velocity)
        ratios = {name: DEFAULT_RATIOS[name] for name in shape.dimensions}
        ratios = ratios if self.ratios is None else self.ratios
        require_dimensions(shape, ratios, "[optimize.ratios]")
        usual = "mr-deduster-2" if shape.inlet_type == "axial" else "stairmand-he"
        shape = replace(shape, family=shape.family or usual)
        mat = self.filter.ranges(flow)
        if not filter and (mat or self.min_cyclone_efficiency):
            raise ValueError("[optimize.filter] and min_cyclone_efficiency need a [filter] table")
        return Space(shape, {"diameter": diameters, "count": counts, **ratios, **mat}, filter)
