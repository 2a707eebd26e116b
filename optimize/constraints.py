"""The constraints on a design, each with a value g that must not exceed zero."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from optimize.problem import TOLERANCE, Constraint, Kind, Threshold
from optimize.space import CycloneSpace, Range
from physics.arrays import Values
from physics.cyclone.geometry import Geometry
from physics.cyclone.rules import BUILDABLE, SALTATION_LIMIT, SOUND, ZHU_LEE
from physics.line_quantities import escaping_at
from physics.operation import Duty, Operation
from physics.plant.ducts import lowest_velocity
from physics.plant.emission import FINES, LIMIT_KEYS
from physics.practice import CONVEYING, NARROWEST_PASSAGE, SMALLEST_TUBE, passages
from physics.registry import CONDITIONS, Models
from physics.validity import incompressible_speed

RULE_SETS = ("zhu-lee", "saltation", "natural-vortex", "model-range", "finder-depth")
FINDER_DEPTH = 1.1  # inlet heights below the roof
RULES_IN_WORDS = {
    "saltation": f"the inlet velocity must be at most {SALTATION_LIMIT} times that of saltation",
    "natural-vortex": "the natural vortex must end within the cyclone",
    "finder-depth": "the vortex finder must end a tenth of the inlet's height below the inlet",
    "compressible": "the gas must stay below Mach 0.3",
}
_OF_TANGENTIAL = ("saltation", "natural-vortex", "finder-depth")
SHAPE_LIMITS = {Kind.BUILDABLE: BUILDABLE, Kind.SOUND: SOUND, Kind.ZHU_LEE: ZHU_LEE}
KEPT_FLOW = 0.9  # of a built line's, where a fan drives it and no min_flow is given
_CLEARANCE = 0.01  # of the diameter, between parts that must not touch

Excesses = Iterator[tuple[Constraint, Values]]


def _over(value: Values, limit: float) -> Values:
    """Return the relative excess, tightened so that rounding cannot break the user's limit."""
    return np.asarray(np.log(value / limit) + 2 * TOLERANCE)


def _under(value: Values, limit: float) -> Values:
    return _over(1 / value, 1 / limit)


def _at_most(kind: Kind, quantity: str, most: float, wording: str) -> Constraint:
    return Constraint(
        kind, f"max_{quantity}", wording, threshold=Threshold(quantity, most, upper=True)
    )


def _at_least(kind: Kind, quantity: str, least: float, wording: str) -> Constraint:
    return Constraint(
        kind, f"min_{quantity}", wording, threshold=Threshold(quantity, least, upper=False)
    )


@dataclass(frozen=True)
class Constraints:
    """The optional rule sets and the limits of the site, in SI units.

    The `preferred` rules, each named for the warning that it avoids, hold where they can.
    """

    rule_sets: tuple[str, ...] = ("zhu-lee",)
    max_height: float | None = None
    max_pressure_drop: float | None = None
    min_efficiency: float | None = None
    max_cut_size: float | None = None
    max_outlet_concentration: float | None = None
    min_cyclone_efficiency: float | None = None
    emissions: Mapping[str, float] = field(default_factory=dict)  # a permit's, by their quantity
    min_flow: float | None = None
    min_duct_velocity: float | None = None
    built_flow: float | None = None  # what the fan drives today
    kept_flow: float = KEPT_FLOW
    preferred: tuple[str, ...] = ()

    @property
    def emission_is_rate(self) -> bool:
        return "emission_rate" in self.emissions

    def _rule(self, name: str, wording: str, geometry: Geometry) -> Constraint | None:
        """Return a rule that holds for a cyclone, whether it was asked for or is preferred."""
        fits = geometry.inlet != "axial" or name not in _OF_TANGENTIAL
        if name not in self.rule_sets and not (fits and name in self.preferred):
            return None
        return Constraint(
            Kind.WARNING, name, f"{name}: {wording}", yields=name not in self.rule_sets
        )

    def on_shape(self, geometry: Geometry) -> Excesses:
        for kind, limits in SHAPE_LIMITS.items():
            if kind is Kind.ZHU_LEE and "zhu-lee" not in self.rule_sets:
                continue
            for number, limit in enumerate(limits):
                if limit.holds_for(geometry):
                    clearance = _CLEARANCE if limit.strict else 0.0
                    yield Constraint(kind, number, limit.rule), limit.excess(geometry) + clearance
        if rule := self._rule("natural-vortex", "the vortex ends within the body", geometry):
            reach = (geometry.natural_vortex_length - geometry.free_height) / geometry.diameter
            yield rule, reach
        rule = self._rule("finder-depth", f"S >= {FINDER_DEPTH} a", geometry)
        if rule and geometry.inlet != "axial":
            short = FINDER_DEPTH * geometry.mouth[0] - geometry.finder_length
            yield rule, short / geometry.diameter
        if most := self.max_height:
            height = _at_most(Kind.SITE, "total_height", most, f"max_height = {most:g} m")
            yield height, _over(geometry.total_height, most)

    def on_flow(self, duty: Duty) -> Excesses:
        if least := self.min_flow:
            limit = _at_least(Kind.SITE, "flow", least, f"min_flow = {3600 * least:.4g} m³/h")
            yield limit, _under(duty.flow, least)
        elif built := self.built_flow:
            wording = f"flow >= {100 * self.kept_flow:g} % of the existing one"
            limit = _at_least(Kind.BUILT_FLOW, "flow", self.kept_flow * built, wording)
            yield (
                limit,
                _under(duty.flow, self.kept_flow * built) - 2 * TOLERANCE,
            )  # as built will do
        if least := self.min_duct_velocity:
            limit = _at_least(
                Kind.SITE, "duct_velocity", least, f"min_duct_velocity = {least:.3g} m/s"
            )
            yield limit, _under(lowest_velocity(duty.ducts, duty.flow), least)
        elif "slow-duct" in self.preferred:
            wording = f"duct velocity >= {CONVEYING:g} m/s (rule of thumb)"
            limit = _at_least(Kind.WARNING, "duct_velocity", CONVEYING, wording)
            yield (
                replace(limit, yields=True),
                _under(lowest_velocity(duty.ducts, duty.flow), CONVEYING),
            )
        if duty.fan:
            (low, high), flow = duty.fan.span, duty.flow / duty.fan.share
            limit = Constraint(Kind.FAN, "flow", "the flow lies on the fan's curve")
            yield limit, np.maximum(low / flow, flow / high) - 1

    def on_duty(self, operation: Operation, models: Models, velocities: Range) -> Excesses:
        (low, high), velocity = velocities, operation.inlet_velocity
        room = 2 * TOLERANCE if low == high else 0  # a fixed one needs some room
        if low > 0:
            limit = _at_least(Kind.SITE, "inlet_velocity", low, f"inlet_velocity >= {low:g} m/s")
            yield limit, _under(velocity, low) - room
        if high < np.inf:
            limit = _at_most(Kind.SITE, "inlet_velocity", high, f"inlet_velocity <= {high:g} m/s")
            yield limit, _over(velocity, high) - room
        if rule := self._rule("saltation", f"vi/vs <= {SALTATION_LIMIT}", operation.geometry):
            yield rule, _over(operation.saltation_ratio, SALTATION_LIMIT)
        if rule := self._rule("compressible", "Mach <= 0.3", operation.geometry):
            yield rule, _over(operation.finder_velocity / incompressible_speed(operation.gas), 1)
        if rule := self._rule("model-range", "", operation.geometry):
            yield from dict(_within_model_ranges(operation, models, rule.yields)).items()  # once

    def on_penetration(self, penetration: Values, duty: Duty) -> Excesses:
        """Return the limits on one model's figure. Taking each model alone keeps them smooth."""
        penetration = penetration + 1e-300
        outlet = penetration * (1.0 if duty.dust.loading is None else duty.dust.loading)
        if least := self.min_efficiency:
            wording = f"min_efficiency = {100 * least:g} %"
            limit = _at_least(Kind.TARGET, "efficiency", least, wording)
            yield limit, _over(penetration, 1 - least)
        if most := self.max_outlet_concentration:
            limit = _at_most(Kind.TARGET, "outlet_concentration", most, "max_outlet_concentration")
            yield limit, _over(outlet + 1e-300, most)
        if self.emissions:  # for PM10 and PM2.5, this is the least that can be counted on
            yield from self.on_emissions(escaping_at(duty, penetration))

    @property
    def fines(self) -> list[str]:
        """Return the limited quantities of PM10 and PM2.5."""
        return [quantity for quantity in self.emissions if quantity in FINES]

    def on_emissions(self, emitted: Mapping[str, Values]) -> Excesses:
        """Return the permit's limits on those of its quantities that are given."""
        for quantity, value in emitted.items():
            if most := self.emissions.get(quantity):
                limit = _at_most(Kind.TARGET, quantity, most, LIMIT_KEYS[quantity])
                yield limit, _over(value + 1e-300, most)

    def on_cyclone_efficiency(self, efficiency: Values) -> Excesses:
        if least := self.min_cyclone_efficiency:
            wording = f"min_cyclone_efficiency = {100 * least:g} %"
            limit = _at_least(Kind.TARGET, "cyclone_efficiency", least, wording)
            yield limit, _over(1 - efficiency + 1e-300, 1 - least)

    def on_cut_size(self, cut_size: Values, duty: Duty) -> Excesses:
        if most := self.max_cut_size:
            unit = "µm aerodynamic" if duty.dust.aerodynamic else "µm"
            wording = f"max_cut_size = {1e6 * most:g} {unit}"
            limit = _at_most(Kind.TARGET, duty.dust.as_stated("cut_size"), most, wording)
            yield limit, _over(cut_size, most)

    def on_pressure_drop(self, pressure_drop: Values) -> Excesses:
        if most := self.max_pressure_drop:
            wording = f"max_pressure_drop = {most:g} Pa"
            limit = _at_most(Kind.PRESSURE_DROP, "pressure_drop", most, wording)
            yield limit, _over(pressure_drop, most)


def _within_model_ranges(operation: Operation, models: Models, yields: bool) -> Excesses:
    for model in models.every:
        for condition, (low, high) in model.ranges_for(operation.geometry.inlet).items():
            value = CONDITIONS[condition](operation)
            wording = f"model-range: {model.name}: {condition}"
            if low > 0:
                key = (model.name, condition, "min", low)
                yield (
                    Constraint(Kind.MODEL_RANGE, key, f"{wording} >= {low:g}", yields=yields),
                    1 - value / low,
                )
            key, excess = (model.name, condition, "max", high), value / high - 1 if high else value
            yield Constraint(Kind.MODEL_RANGE, key, f"{wording} <= {high:g}", yields=yields), excess


def on_outlets(part: CycloneSpace, velocity: Values, solids_flux: Values) -> Excesses:
    """Return the limits on the gas in the vortex finder and on the solids in the dust outlet."""
    if most := part.max_outlet_velocity:
        limit = _at_most(Kind.SITE, "outlet_velocity", most, f"max_outlet_velocity = {most:g} m/s")
        yield limit, _over(velocity, most)
    if most := part.max_solids_flux:
        limit = _at_most(Kind.SITE, "solids_flux", most, f"max_solids_flux = {most:g} kg/(m² s)")
        yield limit, _over(solids_flux + 1e-300, most)


def wide_passages(geometry: Geometry, least: float, kind: Kind) -> Excesses:
    for name, width in passages(geometry).items():
        wording = f"{name} >= {1000 * least:.3g} mm (rule of thumb)"
        threshold = Threshold("passage", least, upper=False)
        limit = Constraint(kind, name, wording, threshold=threshold, yields=kind is Kind.WARNING)
        yield limit, 1 + 2 * TOLERANCE - width / least


def against_plugging(geometry: Geometry) -> Excesses:
    """Return the rules of thumb for the tubes of a bank."""
    wording = f"diameter >= {SMALLEST_TUBE:g} m (rule of thumb)"
    limit = _at_least(Kind.PLUGGING, "diameter", SMALLEST_TUBE, wording)
    yield limit, _under(geometry.diameter, SMALLEST_TUBE)
    yield from wide_passages(geometry, NARROWEST_PASSAGE, Kind.PLUGGING)
