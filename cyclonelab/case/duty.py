"""The duty that [gas], [dust] and [fan] describe, and the duties near it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cyclonelab.case.dust import DustTable
from cyclonelab.case.gas import FanTable, GasTable
from cyclonelab.case.plant import OperatingPoint
from cyclonelab.io.units import Amount
from physics.arrays import Values
from physics.dust import Distribution, Dust, LogNormal
from physics.gas import Gas
from physics.operation import Duty


@dataclass(frozen=True)
class DataSheet:
    gas: GasTable
    dust: DustTable
    fan: FanTable
    sizes: Distribution

    def duty_of(self, gas: Gas, flow: Amount) -> Duty:
        table = self.dust
        if np.any(table.density <= gas.density):
            raise ValueError(
                f"[dust] density = {table.density:g} kg/m3: must exceed the gas's density; give "
                "the density of the particles, not their concentration"
            )
        if gas.moisture == 1 and any(
            a and a.reference and a.reference.dry for a in (flow, table.loading)
        ):
            raise ValueError("[gas] is all steam, so it has no dry volume")
        dust = Dust(table.density, self.sizes, bulk_density=table.bulk_density)
        if table.loading:
            dust = replace(dust, loading=table.loading.value / table.loading.expansion(gas))
        return Duty(gas, dust, flow.value * flow.expansion(gas), self.fan.efficiency)

    def duty(self, settings: Mapping[str, Values]) -> Duty:
        """A flow or loading stated at normal conditions follows a new temperature or pressure."""
        if self.gas.flow is None:
            raise ValueError('[gas] flow is missing; add flow = "9000 m3/h", for example')
        gas = self.gas.gas(settings.get("temperature"), settings.get("pressure"))
        duty, sizes = self.duty_of(gas, self.gas.flow), self.sizes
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
        return replace(duty, dust=dust, flow=settings.get("flow", duty.flow))

    def duty_at(self, point: OperatingPoint) -> Duty:
        given = point.given("temperature", "median", "dust_density")
        settings = {name: getattr(point, name) for name in given}
        duty = self.duty(settings | ({"pressure": point.pressure.value} if point.pressure else {}))
        if isinstance(point.flow, Amount):
            duty = replace(duty, flow=point.flow.value * point.flow.expansion(duty.gas))
        elif point.flow:
            duty = replace(duty, flow=duty.flow * point.flow)
        if point.loading:
            loading = point.loading.value / point.loading.expansion(duty.gas)
            duty = replace(duty, dust=replace(duty.dust, loading=loading))
        return duty
