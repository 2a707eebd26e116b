"""The [optimize] table."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from caution.errors import InputError
from cyclonelab.case.tables.cyclone import NOT_ZERO, require_dimensions, usual_family
from cyclonelab.case.tables.emission import Permit
from cyclonelab.case.tables.filter import FilterRanges
from cyclonelab.case.tables.gas import volume_flow
from cyclonelab.case.tables.services import SERVICES, Service
from cyclonelab.case.tables.settings import unknown_setting
from cyclonelab.io import units
from cyclonelab.io.fields import (
    AnyNumberOf,
    Count,
    Flow,
    Fraction,
    Height,
    Length,
    Loading,
    MassFlux,
    OneOrMore,
    ParticleSize,
    PressureDrop,
    Ratio,
    Span,
    Table,
    Velocity,
    key,
    keyed_by,
    one_of,
)
from optimize.constraints import KEPT_FLOW, RULE_SETS, Constraints
from optimize.space import DEFAULT_VELOCITY, CycloneSpace, Range, default_diameters
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.cyclone.geometry import Shape, optional_dimensions
from physics.operation import Duty
from physics.practice import SAMPLING_FLOW
from physics.registry import Models
from physics.stages import Cyclones

MOST_UNASKED = 16  # cyclones in parallel
# The keys that limit one stage, with the quantity of each and what it measures.
STAGE_LIMITS = {
    "inlet_velocity": ("inlet_velocity", units.VELOCITY),
    "max_outlet_velocity": ("outlet_velocity", units.VELOCITY),
    "max_solids_flux": ("solids_flux", units.MASS_FLUX),
}
_CHANGEABLE = ("diameter", "count", *ANY_DIMENSIONS)


class StageRanges(Table):
    """What may vary in one stage of cyclones. Those of [optimize] hold where a stage has none."""

    change: OneOrMore[Annotated[str, one_of("dimension", _CHANGEABLE, unknown_setting)]] | None = (
        key("In a retrofit, the dimensions that may change.", ["finder_diameter"])
    )
    diameter: Span[Length] | None = key("The range of the diameter.", ["0.5 m", "2 m"])
    count: Span[Count] | None = key("The range of the number in parallel.", [1, 4])
    inlet_velocity: Span[Velocity] | None = key(
        "The range of the inlet velocity.", ["10 m/s", "30 m/s"]
    )
    max_outlet_velocity: Velocity | None = key(
        "The limit on the gas's mean velocity in the vortex finder.", "25 m/s"
    )
    max_solids_flux: MassFlux | None = key(
        "The limit on the collected dust per area of the dust outlet.", "150 kg/m2/s"
    )
    ratios: (
        Annotated[
            dict[str, Span[Ratio]], keyed_by("dimension", ANY_DIMENSIONS, unknown_setting), NOT_ZERO
        ]
        | None
    ) = key(
        "Ranges of ratios to the diameter; only those listed are free.",
        {"finder_diameter": [0.3, 0.75]},
    )

    def over(self, others: "StageRanges") -> "StageRanges":
        own = {key: getattr(self, key) for key in self.given(*StageRanges.model_fields)}
        return others.model_copy(update=own)

    def space(self, shape: Shape, counts: Range, flows: Range) -> CycloneSpace:
        """Return the space around the case's own cyclone, which gives whatever is not free."""
        counts, velocities = self.count or counts, self.inlet_velocity or DEFAULT_VELOCITY
        low, high = (default_diameters(flow, counts, velocities) for flow in flows)
        ratios = {name: ANY_DIMENSIONS[name].usual_ratios for name in shape.dimensions}
        ratios = ratios if self.ratios is None else self.ratios
        require_dimensions(shape, ratios, "[optimize.ratios]")
        if (
            len(
                {"dustbin_diameter", "dustbin_height"}
                & {*ratios, *(self.change or ()), *optional_dimensions(shape)}
            )
            == 1
        ):
            raise InputError("a dustbin needs both dustbin_diameter and dustbin_height", "missing")
        ranges = {"diameter": self.diameter or (low[0], high[1]), "count": counts, **ratios}
        # Left to itself, a search takes ever more and smaller tubes, which would plug.
        tubes = (
            counts[0] < counts[1] and not self.diameter and flows[1] >= SAMPLING_FLOW * counts[0]
        )
        shape = replace(shape, family=shape.family or usual_family(shape))
        return CycloneSpace(
            shape, ranges, velocities, False, tubes, self.max_outlet_velocity, self.max_solids_flux
        )

    def retrofit(self, space: CycloneSpace, built: Cyclones, duties: list[Duty]) -> CycloneSpace:
        """Return a space in which all but the `change` list stays as built."""
        change, geometry = self.change or [], built.geometry
        require_dimensions(space.shape, change, "[optimize] change =")
        names = (*space.shape.dimensions, *optional_dimensions(geometry))
        lengths = {name: getattr(geometry, name) for name in names}
        ranges = {name: span for name, span in space.ranges.items() if name not in ANY_DIMENSIONS}
        if "diameter" not in change:
            ranges["diameter"] = (float(geometry.diameter),) * 2
        counts = self.count or (1, max(MOST_UNASKED, float(built.count)))
        ranges["count"] = counts if "count" in change else (float(built.count),) * 2
        for name in (name for name in dict.fromkeys([*names, *ANY_DIMENSIONS]) if name in change):
            stated = (self.ratios or {}).get(name)
            own = [geometry.ratio(name)] if name in lengths else []
            ranges[name] = stated or including(ANY_DIMENSIONS[name].usual_ratios, own)
        velocities = [built.under(duty).inlet_velocity for duty in duties]
        return replace(
            space,
            shape=space.shape.changed({}, lengths),
            ranges=ranges,
            inlet_velocity=self.inlet_velocity or including(DEFAULT_VELOCITY, velocities, 1.001),
            retrofit=True,
            tubes=space.tubes and {"count", "diameter"} <= set(change),
        )


def including(span: Range, values: list[Values], room: float = 1.0) -> Range:
    """Return a range that is widened to take in some values, with a factor of room."""
    known = np.hstack([*values, []])
    return float(np.min(known / room, initial=span[0])), float(
        np.max(known * room, initial=span[1])
    )


class OptimizeTable(StageRanges):
    service: Annotated[str, one_of("service", SERVICES)] | None = key(
        "What the cyclones are for. It sets the defaults of other keys by rules of thumb.",
        "general",
    )
    objective: Annotated[str, one_of("objective", ("pressure_drop", "cost"))] = key(
        "What to minimize while the efficiency is maximized.", "pressure_drop", "pressure_drop"
    )
    stages: OneOrMore[Count] | None = key("The stages that vary, counted from 1.", [1])
    constraints: AnyNumberOf[Annotated[str, one_of("constraint", RULE_SETS)]] | None = key(
        "The sets of design rules that a design must meet.", ["zhu-lee"]
    )
    max_height: Height | None = key("The limit on the height of barrel and cone.", "6 m")
    max_pressure_drop: PressureDrop | None = key("The limit on the pressure drop.", "1800 Pa")
    min_efficiency: Fraction | None = key("The minimum overall efficiency.", "75 %")
    max_cut_size: ParticleSize | None = key("The maximum cut size.", "8 um")
    max_outlet_concentration: Loading | None = key(
        "The maximum dust concentration at the outlet.", "500 mg/m3"
    )
    min_cyclone_efficiency: Fraction | None = key(
        "The minimum efficiency of the cyclones before a filter.", "80 %"
    )
    min_flow: Flow | None = key("The minimum flow, where a fan curve sets the flow.", "1500 m3/h")
    min_duct_velocity: Velocity | None = key("The minimum velocity in any duct.", "18 m/s")
    filter: FilterRanges = key(
        "What may vary in the filter.", {"thickness": ["1 mm", "5 mm"]}, FilterRanges
    )
    designs: Annotated[Count, Field(ge=2, le=2000)] = key(
        "The number of designs on the Pareto front.", 60, 60
    )
    population: Annotated[Count, Field(ge=8, le=10_000)] = key("NSGA-II's population.", 40, 40)
    generations: Annotated[Count, Field(le=100_000)] = key("NSGA-II's generations.", 10, 10)
    refine: Annotated[bool, Field(strict=True)] = key(
        "Whether to refine the Pareto front by SQP.", True, True
    )

    @model_validator(mode="before")
    @classmethod
    def _longer_if_alone(cls, data: Any) -> Any:
        """Without the refinement, NSGA-II has the whole search to do."""
        alone = isinstance(data, dict) and data.get("refine") is False
        return {"population": 100, "generations": 200} | data if alone else data

    @property
    def practice(self) -> Service | None:
        return SERVICES[self.service] if self.service else None

    def preferred(self, duty: Duty, models: Models) -> tuple[str, ...]:
        """Return the rules that keep a search clear of warnings, unless the case names its own."""
        is_default = all(model.is_default for model in models.best.efficiency)
        if self.constraints is not None or not (self.service or is_default):
            return ()
        rules = [*(self.practice.constraints if self.practice else ["saltation"])]
        rules += ["natural-vortex", "compressible"]
        if all(model.is_default for model in models.best.every):
            rules.append("model-range")
        if duty.is_driven or duty.flow >= SAMPLING_FLOW:
            rules.append("narrow-passage")
        if duty.is_driven and duty.ducts:
            rules.append("slow-duct")
        return tuple(rules)

    def limits(self, duty: Duty, permit: Permit | None, retrofit: bool = False) -> Constraints:
        outlet = self.max_outlet_concentration
        if outlet and outlet.form:
            raise ValueError(
                "[optimize] max_outlet_concentration: give it per volume of gas, or move it to "
                "[emission] limit"
            )
        if self.min_duct_velocity and not duty.ducts:
            raise ValueError("[optimize] min_duct_velocity needs [[ducts]]")
        usual = [] if retrofit or self.service else ["zhu-lee"]
        return Constraints(
            tuple(usual if self.constraints is None else self.constraints),
            self.max_height,
            self.max_pressure_drop,
            self.min_efficiency,
            self.max_cut_size,
            outlet and float(outlet.value / outlet.expansion(duty.gas)),
            self.min_cyclone_efficiency,
            permit.limits_in(duty.gas) if permit else {},
            self.min_flow and float(volume_flow(self.min_flow, duty.gas)),
            self.min_duct_velocity,
            kept_flow=self.practice.kept_flow if self.practice else KEPT_FLOW,
        )
