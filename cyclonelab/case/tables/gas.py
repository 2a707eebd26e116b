"""The [gas] table."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from caution import Caution, assumption
from caution.errors import Fault, refuse
from cyclonelab.case.tables.humidity import Humidity
from cyclonelab.io import units
from cyclonelab.io.fields import (
    Flow,
    Number,
    Pressure,
    Reader,
    Share,
    Table,
    Temperature,
    key,
    quantity,
)
from physics.arrays import Values
from physics.gas import (
    ATMOSPHERE,
    GAS_NAMES,
    Gas,
    checked_composition,
    compressibility,
    dew_point,
    known_gas,
    pressure_at_altitude,
    viscosity_range,
)

_NEARLY_IDEAL = 1.1 * ATMOSPHERE  # below this, no gas that we list is 2 % off
_THIN_GAS = 50e5  # Pa; above this, the viscosity rises with the pressure


Composition = Annotated[dict[str, Share], AfterValidator(checked_composition)]


def _gas_named(name: Any) -> str:
    if re.search("flue|exhaust", str(name).lower()):
        raise ValueError(
            "its composition varies, so give that in place of name, as in `composition = "
            "{ N2 = 0.74, CO2 = 0.12, H2O = 0.08, O2 = 0.06 }`, or else rate it as air"
        )
    return known_gas(name)


class GasTable(Table):
    name: Annotated[str, Reader(_gas_named, lambda: {"enum": list(GAS_NAMES)})] | None = key(
        "The gas, by its name or formula.", "air"
    )
    composition: Composition | None = key(
        "Mole fractions, in place of name.", {"N2": 0.74, "CO2": 0.12, "H2O": 0.08, "O2": 0.06}
    )
    temperature: Temperature | None = key("The gas's temperature at the inlet.", "20 C")
    pressure: Pressure | None = key(
        "The gas pressure. It is absolute, unless the unit says gauge.", "1 atm"
    )
    humidity: Annotated[Humidity, Reader(Humidity.read)] | None = key(
        "Water vapour, in % RH, % by volume, or g/kg of dry gas.", "10 g/kg"
    )
    altitude: Annotated[float, quantity(units.ALTITUDE), Field(le=11_000)] | None = key(
        "The altitude of the site, in place of the pressure.", "1000 m"
    )
    flow: Flow | None = key("The gas flow through all cyclones together.", "9000 m3/h")
    density: Annotated[float, quantity(units.GAS_DENSITY)] | None = key(
        "The gas density, in place of the computed one.", "1.2 kg/m3"
    )
    viscosity: Annotated[float, quantity(units.VISCOSITY)] | None = key(
        "The dynamic viscosity of the gas, in place of the computed one.", "0.018 cP"
    )
    compressibility: Annotated[Number, Field(ge=0.1, le=3)] | None = key(
        "The compressibility factor, Z.", 0.95
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[Fault]:
        for pair in (
            ("name", "composition"),
            ("pressure", "altitude"),
            ("density", "compressibility"),
        ):
            if len(self.given(*pair)) == 2:
                yield Fault("conflict", f"give {' or '.join(pair)}, not both", pair[:1])
        named = self.given("name", "composition")
        if len(self.given("density", "viscosity")) < 2 or self.humidity:
            if not named:
                text = 'add `name = "air"`, a composition, or density and viscosity'
                yield Fault("missing", text, ("name",))
            if self.temperature is None:
                text = 'temperature is missing; add `temperature = "20 C"`, for example'
                yield Fault("missing", text, ("temperature",))
        if self.humidity and (self.name == "water" or "water" in (self.composition or {})):
            yield Fault(
                "conflict", "the gas already contains water; remove humidity", ("humidity",)
            )
        elif self.humidity and named and self.temperature:
            for text in self.humidity.faults(**self.conditions):
                yield Fault("ambiguous", text, ("humidity",))

    @property
    def mole_fractions(self) -> dict[str, float]:
        stated = {self.name: 1.0} if self.name else self.composition or {}
        return self.humidity.added_to(stated, **self.conditions) if self.humidity else stated

    def of_composition(self, composition: dict[str, float] | None) -> Self:
        """Return the table for another gas, to which no stated density or viscosity applies."""
        if composition is None:
            return self
        if self.temperature is None:
            raise ValueError("a composition needs [gas] temperature")
        unknown = dict.fromkeys(("name", "density", "viscosity", "humidity"))
        return self.model_copy(update={**unknown, "composition": composition})

    @property
    def conditions(self) -> dict[str, Any]:
        pressure = self.pressure.value if self.pressure else ATMOSPHERE
        if self.altitude is not None:
            pressure = pressure_at_altitude(self.altitude)
        return {"temperature": self.temperature or 293.15, "pressure": pressure}

    def gas(self, temperature: Values | None = None, pressure: Values | None = None) -> Gas:
        """Return the gas, by default at the case's own conditions.

        Elsewhere a stated density follows the ideal gas law, and a stated viscosity follows the
        named gas's, or else air's.
        """
        own = self.conditions
        temperature = own["temperature"] if temperature is None else temperature
        pressure = own["pressure"] if pressure is None else pressure
        fractions = self.mole_fractions or {"air": 1.0}
        here = Gas.from_composition(fractions, temperature, pressure)
        base = Gas.from_composition(fractions, **own)
        density = self.density * (here.density / base.density) if self.density else here.density
        density = density / self.compressibility if self.compressibility else density
        viscosity = here.viscosity
        if self.viscosity:
            viscosity = self.viscosity * (here.viscosity / base.viscosity)
        # A named gas has a known mass in each normal volume, which its stated density must keep.
        real = here.density / density if self.mole_fractions else 1.0
        moisture = fractions.get("water", 0.0)
        return Gas(density, viscosity, temperature, pressure, real, moisture)

    def notes(self) -> Iterator[Caution]:
        reference = self.flow.reference if self.flow else None
        if not self.given("pressure", "altitude") and (self.density is None or reference):
            yield assumption(
                "no-pressure", "No pressure or altitude is given, so 1 atm is assumed."
            )
        if self.pressure and self.pressure.gauge:
            yield assumption("gauge-pressure", "The gauge pressure is taken relative to 1 atm.")
        if self.humidity:
            water = 100 * self.mole_fractions.get("water", 0.0)
            text = f"The humidity gives {water:.3g} % of water vapour by volume."
            yield assumption("humidity", text)
        if reference:
            yield assumption("flow-converted", f"The flow is converted from {reference.name}.")

    def cautions(self, gas: Gas) -> list[Caution]:
        """Return the doubts about the gas at some conditions, or at a batch of them."""
        found = []
        if self.flow and self.flow.reference and self.temperature is None:
            remedy = "Give [gas] temperature."
            text = (
                f"The flow is converted to actual conditions as if the gas were at 20 °C. {remedy}"
            )
            found.append(Caution("no-temperature", text, remedy))
        for name in self.mole_fractions if self.viscosity is None else ():
            low, high = viscosity_range(name)
            if np.min(gas.temperature) < low or np.max(gas.temperature) > high:
                text = (
                    f"The viscosity of {name} is fitted from {low:g} to {high:g} K and is "
                    "extrapolated here; set [gas] viscosity if you know it."
                )
                span, remedy = {"low_k": low, "high_k": high}, "Set [gas] viscosity."
                found.append(Caution("viscosity-range", text, remedy, figures=span, subject=name))
        pressure, temperature = float(np.max(gas.pressure)), float(np.min(gas.temperature))
        if pressure > _NEARLY_IDEAL and not self.given("density", "compressibility"):
            real = compressibility(self.mole_fractions, temperature, pressure)
            if abs(real - 1) > 0.02:
                remedy = f"Set [gas] compressibility, about {real:.2f} by our estimate, or density."
                text = (
                    f"The ideal gas law gives a density error of {100 * abs(real - 1):.0f} % "
                    f"here. {remedy}"
                )
                found.append(Caution("real-gas", text, remedy, figures={"compressibility": real}))
        if pressure > _THIN_GAS and self.viscosity is None:
            remedy = "Set [gas] viscosity."
            text = f"Above 50 bar, the computed gas viscosity is too low. {remedy}"
            found.append(Caution("dense-gas", text, remedy))
        return found + _near_dew_point(gas)


def _near_dew_point(gas: Gas) -> list[Caution]:
    water, temperature = float(np.max(gas.moisture * gas.pressure)), float(np.min(gas.temperature))
    # Our own margin in K, which is smaller where the gas is hardly warmer than the walls.
    margin = np.clip(temperature - 293.15, 5, 10)
    if not water or temperature - margin > (dew := dew_point(water)):
        return []
    remedy = "Keep the gas and the walls warmer, or the dust will cake."
    text = (
        f"The gas, at {temperature - 273.15:.0f} °C, is {'near' if temperature >= dew else 'below'}"
        f" its water dew point of {dew - 273.15:.0f} °C. {remedy}"
    )
    return [Caution("dew-point", text, remedy, figures={"dew_point_k": dew})]


def volume_flow(flow: units.Amount, gas: Gas) -> Values:
    return flow.value / gas.density if flow.form else flow.value * flow.expansion(gas)
