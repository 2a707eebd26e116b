"""The duty that a case describes, and the duties near it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from caution import Caution, assumption
from caution.errors import Fault, refusal
from cyclonelab.case.tables.dust import DustTable
from cyclonelab.case.tables.emission import EmissionTable
from cyclonelab.case.tables.gas import GasTable, volume_flow
from cyclonelab.case.tables.plant import OperatingPoint
from cyclonelab.io.units import Amount
from physics.arrays import Values
from physics.dust import Distribution, Dust, LogNormal
from physics.gas import Gas
from physics.operation import Duty

NO_FLOW = Fault(
    "missing",
    '[gas] flow is missing; add `flow = "9000 m3/h"`, a [fan] curve, or an inlet_velocity '
    "for the cyclone",
    ("gas", "flow"),
)
BY_MASS = assumption(
    "loading-by-mass",
    "A loading in % or ppm by mass is taken as the dust's share of gas and dust together. For "
    "dust per mass of gas alone, write kg/kg or g/kg.",
)


@dataclass(frozen=True)
class DataSheet:
    gas: GasTable
    dust: DustTable
    sizes: Distribution
    plant: Mapping[str, Any]  # the other fields of a duty
    moisture: float | None = None  # as [emission] states it, in place of the composition's

    def duty_of(self, gas: Gas, flow: Amount) -> Duty:
        table = self.dust
        if np.any(table.density <= gas.density):
            raise ValueError(
                f"[dust] density = {table.density:g} kg/m3: must exceed the gas's density; give "
                "the density of the particles, not their concentration"
            )
        gas = gas if self.moisture is None else replace(gas, moisture=self.moisture)
        if gas.moisture == 1 and any(
            a and a.reference and a.reference.dry for a in (flow, table.loading)
        ):
            raise ValueError("[gas] is all steam, so it has no dry volume")
        dust = Dust(
            table.density,
            self.sizes,
            bulk_density=table.bulk_density,
            aerodynamic=bool(table.aerodynamic),
        )
        duty = Duty(gas, dust, volume_flow(flow, gas), **self.plant)
        return _loaded(duty, table.loading) if table.loading else duty

    def duty(self, settings: Mapping[str, Values], flow: Amount | None = None) -> Duty:
        """A flow or loading by mass or normal volume follows a new temperature or pressure."""
        gas, sizes = self.gas.gas(settings.get("temperature"), settings.get("pressure")), self.sizes
        if flow := flow or self.gas.flow:
            duty = self.duty_of(gas, flow)
        elif fan := self.plant["fan"]:
            duty = replace(
                self.duty_of(gas, Amount(sum(fan.span) / 2)), fan=replace(fan, drives=True)
            )
        else:
            raise refusal(NO_FLOW)
        duty = duty.at_flow(settings["flow"]) if "flow" in settings else duty
        if "gsd" in settings:
            if not isinstance(sizes, LogNormal):
                raise ValueError("gsd can vary only for a dust given by median and gsd")
            sizes = replace(sizes, gsd=settings["gsd"])
        if "median" in settings:
            sizes = sizes.scaled(settings["median"] / sizes.percentile(0.5))
        dust = replace(
            duty.dust,
            density=settings.get("dust_density", duty.dust.density),
            loading=settings.get("loading", duty.dust.loading),
            distribution=sizes,
        )
        return replace(duty, dust=dust, fixed_feed=duty.fixed_feed and "loading" not in settings)

    def notes(self) -> list[Caution]:
        stated = (each for each in (self.gas.flow, self.dust.loading) if each)
        water = self.gas.mole_fractions.get("water", 0.0)
        if self.moisture is None or abs(self.moisture - water) < 0.01:
            return []
        text = (
            f"Dry volumes are converted with the [emission] moisture, {100 * self.moisture:g} %. "
            "To allow for that water in the gas's density too, put it in [gas] composition."
        )
        return (
            [assumption("dry-volumes", text)] if any(each.basis == "dry" for each in stated) else []
        )

    def duty_at(self, point: OperatingPoint, emission: EmissionTable | None) -> Duty:
        """Return an operating point's duty, with its own gas and its own basis for the emission."""
        gas, plant = self.gas.of_composition(point.composition), dict(self.plant)
        plant["_in_service"] = point.count
        own = {key: getattr(point, key) for key in point.given("moisture", "oxygen")}
        moisture = None
        if emission:
            from_gas = dict.fromkeys(("moisture", "oxygen") if point.composition else ())
            table = emission.model_copy(update=from_gas | own)
            plant["permit"], moisture = table.permit(gas.mole_fractions).basis, table.moisture
        elif own:
            raise ValueError(
                f"{min(own)} sets the basis of the emission, so it needs an [emission] table; to "
                "change the gas itself, give a composition"
            )
        return replace(self, gas=gas, plant=plant, moisture=moisture).changed_by(point)

    def changed_by(self, point: OperatingPoint) -> Duty:
        given = point.given("temperature", "median", "dust_density")
        settings = {name: getattr(point, name) for name in given}
        settings |= {"pressure": point.pressure.value} if point.pressure else {}
        stated = point.flow if isinstance(point.flow, Amount) else None
        duty, share = self.duty(settings, stated), 1.0 if stated else point.flow or 1.0
        if point.fan_speed and not duty.fan:
            raise ValueError("fan_speed needs a [fan] curve")
        if duty.fan:
            fan = replace(duty.fan, speed=point.fan_speed or duty.fan.speed)
            duty = replace(duty, fan=replace(fan, share=share) if fan.drives else fan)
        duty = duty if duty.is_driven else duty.at_flow(duty.flow * share)
        return _loaded(duty, point.loading) if point.loading else duty


def _loaded(duty: Duty, stated: Amount) -> Duty:
    dust = replace(duty.dust, loading=stated.per_actual_volume(duty.gas, duty.flow))
    return replace(duty, dust=dust, fixed_feed=stated.form == "mass flow")
