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
from optimize.search import Search
from optimize.space import DEFAULT_RATIOS, DEFAULT_VELOCITY, Range, Space, default_diameters
from physics.arrays import Values
from physics.families import ANY_DIMENSIONS
from physics.filter import Filter
from physics.geometry import Shape
from physics.limits import SOUND
from physics.operation import Duty
from physics.stages import Cyclones

MOST_UNASKED = 16  # cyclones in parallel
_CHANGEABLE = ("diameter", "count", *ANY_DIMENSIONS)


class OptimizeTable(Table):
    constraints: AnyNumberOf[Annotated[str, one_of("constraint", RULE_SETS)]] | None = None
    change: OneOrMore[Annotated[str, one_of("dimension", _CHANGEABLE)]] | None = None
    diameter: Span[Length] | None = None
    count: Span[Count] | None = None
    inlet_velocity: Span[Velocity] | None = None
    max_height: Height | None = None
    max_pressure_drop: PressureDrop | None = None
    min_efficiency: Fraction | None = None
    max_cut_size: ParticleSize | None = None
    ratios: Annotated[dict[str, Span[Ratio]], keyed_by("dimension", ANY_DIMENSIONS)] | None = None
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
        usual = [] if self.change else ["zhu-lee"]
        return Constraints(
            tuple(usual if self.constraints is None else self.constraints),
            self.inlet_velocity or DEFAULT_VELOCITY,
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
        diameters = self.diameter or default_diameters(
            flow, counts, self.inlet_velocity or DEFAULT_VELOCITY
        )
        ratios = {name: DEFAULT_RATIOS[name] for name in shape.dimensions}
        ratios = ratios if self.ratios is None else self.ratios
        require_dimensions(shape, ratios, "[optimize.ratios]")
        usual = "mr-deduster-2" if shape.inlet_type == "axial" else "stairmand-he"
        shape = replace(shape, family=shape.family or usual)
        mat = self.filter.ranges(flow)
        if not filter and (mat or self.min_cyclone_efficiency):
            raise ValueError("[optimize.filter] and min_cyclone_efficiency need a [filter] table")
        return Space(shape, {"diameter": diameters, "count": counts, **ratios, **mat}, filter)

    def retrofit(self, search: Search, built: Cyclones) -> Search:
        """Return a search in which all but the `change` list stays as built."""
        change, geometry, space = self.change or [], built.geometry, search.space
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
        velocities = [built.under(duty).inlet_velocity for duty in search.duties]
        limits = replace(
            search.constraints,
            inlet_velocity=self.inlet_velocity or _including(DEFAULT_VELOCITY, velocities, 1.001),
            waived=tuple(limit.rule for limit in SOUND if limit.broken(geometry)),
        )
        space = Space(space.shape.changed({}, lengths), ranges, space.filter, retrofit=True)
        return replace(search, space=space, constraints=limits)


def _including(span: Range, values: list[Values], room: float = 1.0) -> Range:
    return min(span[0], float(min(values)) / room), max(span[1], float(max(values)) * room)
