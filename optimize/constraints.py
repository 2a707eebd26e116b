"""The constraints on a design, each as a name and a value g that must not exceed zero."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from optimize.problem import TOLERANCE
from optimize.space import Range
from physics.arrays import Array, Values
from physics.geometry import Geometry
from physics.limits import BUILDABLE, SALTATION_LIMIT, SOUND, ZHU_LEE
from physics.operation import Duty, Operation
from physics.registry import CONDITIONS, Models

RULE_SETS = ("zhu-lee", "saltation", "natural-vortex", "model-range")
_CLEARANCE = 0.01  # of the diameter, between parts that must not touch

Excesses = Iterator[tuple[str, Values]]


def _over(value: Values, limit: float) -> Values:
    """Return the relative excess, tightened so that rounding cannot break the user's limit."""
    return np.asarray(np.log(value / limit) + 2 * TOLERANCE)


@dataclass(frozen=True)
class Constraints:
    """The optional rule sets and the limits of the site, in SI units."""

    rule_sets: tuple[str, ...] = ("zhu-lee",)
    max_height: float | None = None
    max_pressure_drop: float | None = None
    min_efficiency: float | None = None
    max_cut_size: float | None = None
    max_outlet_concentration: float | None = None
    min_cyclone_efficiency: float | None = None
    max_emission: float | None = None
    min_flow: float | None = None
    min_duct_velocity: float | None = None

    def on_shape(self, geometry: Geometry, waived: tuple[str, ...]) -> Excesses:
        for limit in (*BUILDABLE, *SOUND, *(ZHU_LEE if "zhu-lee" in self.rule_sets else ())):
            if geometry.inlet in limit.inlets and limit.rule not in waived:
                yield limit.rule, limit.excess(geometry) + limit.strict * _CLEARANCE
        if "natural-vortex" in self.rule_sets:
            reach = (geometry.natural_vortex_length - geometry.free_height) / geometry.diameter
            yield "natural-vortex: the vortex ends within the body", reach

    def on_height(self, geometry: Geometry) -> Excesses:
        if self.max_height:
            yield (
                f"max_height = {self.max_height:g} m",
                _over(geometry.total_height, self.max_height),
            )

    def on_duty(self, operation: Operation, models: Models, velocities: Range) -> Excesses:
        yield from self._on_velocity(operation, velocities)
        yield from self._on_model_ranges(operation, models)

    def on_flow(self, duty: Duty) -> Excesses:
        if least := self.min_flow:
            yield f"min_flow = {3600 * least:.4g} m³/h", _over(1 / duty.flow, 1 / least)
        if least := self.min_duct_velocity:
            widest = max(duty.ducts, key=lambda duct: duct.diameter)
            yield (
                f"min_duct_velocity = {least:.3g} m/s",
                _over(1 / widest.velocity(duty.flow), 1 / least),
            )
        if duty.fan:
            low, high = duty.fan.span
            flow = duty.flow / duty.fan.share
            yield "the flow lies on the fan's curve", np.maximum(low / flow, flow / high) - 1

    def _on_velocity(self, operation: Operation, velocities: Range) -> Excesses:
        low, high = velocities
        room = 2 * TOLERANCE * (low == high)  # a fixed velocity cannot be tightened from both sides
        yield f"inlet_velocity >= {low:g} m/s", _over(1 / operation.inlet_velocity, 1 / low) - room
        yield f"inlet_velocity <= {high:g} m/s", _over(operation.inlet_velocity, high) - room
        if "saltation" in self.rule_sets:
            excess = _over(operation.saltation_ratio, SALTATION_LIMIT)
            yield f"saltation: vi/vs <= {SALTATION_LIMIT}", excess

    def _on_model_ranges(self, operation: Operation, models: Models) -> Excesses:
        if "model-range" not in self.rule_sets:
            return
        for model in {(model.name, str(model.ranges)): model for model in models.every}.values():
            for condition, (low, high) in model.ranges_for(operation.geometry.inlet).items():
                value, name = CONDITIONS[condition](operation), f"{model.name}: {condition}"
                if low > 0:
                    yield f"model-range: {name} >= {low:g}", 1 - value / low
                yield f"model-range: {name} <= {high:g}", value / high - 1 if high else value

    def on_performance(self, rated: Mapping[str, Array], duty: Duty) -> Excesses:
        """Limit each model's figure by itself, which keeps every constraint smooth."""
        loading = 0.0 if duty.dust.loading is None else duty.dust.loading
        for quantity, values in rated.items():
            kind = quantity.partition(":")[0]
            if kind == "pressure_drop" and (most := self.max_pressure_drop):
                yield f"max_pressure_drop = {most:g} Pa", _over(values, most)
            if kind == "penetration" and (least := self.min_efficiency):
                yield f"min_efficiency = {100 * least:g} %", _over(values + 1e-300, 1 - least)
            if kind == "penetration" and (most := self.max_outlet_concentration):
                yield "max_outlet_concentration", _over(values * loading + 1e-300, most)
            if kind == "penetration" and duty.permit and (most := self.max_emission):
                emission = values * loading * duty.permit.factor(duty.gas)
                yield "[emission] limit", _over(emission + 1e-300, most)
            if kind == "system_pressure_drop":
                yield "the fan gives the pressure", np.log(values / rated["fan_pressure"])
            if kind == "cyclone_efficiency" and (least := self.min_cyclone_efficiency):
                yield (
                    f"min_cyclone_efficiency = {100 * least:g} %",
                    _over(1 - values + 1e-300, 1 - least),
                )
            if kind == "cut_size" and (most := self.max_cut_size):
                yield f"max_cut_size = {1e6 * most:g} µm", _over(values, most)
