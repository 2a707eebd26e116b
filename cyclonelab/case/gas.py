"""The [gas] table."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from cyclonelab.io import units
from cyclonelab.io.errors import choose
from cyclonelab.io.fields import Flow, Number, Pressure, Share, Table, Temperature, quantity
from physics.arrays import Values
from physics.caution import Caution
from physics.gas import (
    ATMOSPHERE,
    SPECIES,
    Gas,
    compressibility,
    pressure_at_altitude,
    viscosity_range,
)

_NAMES = (
    {name: name for name in SPECIES}
    | {species.formula: name for name, species in SPECIES.items()}
    | {"steam": "water", "water-vapor": "water", "water-vapour": "water"}
    | {"sulphur-dioxide": "sulfur-dioxide"}
)
_NEARLY_IDEAL = 1.1 * ATMOSPHERE  # below this, no gas that we list is 2 % off
_THIN_GAS = 50e5  # Pa; above this, the viscosity rises with the pressure


class GasTable(Table):
    name: str | None = None
    composition: dict[str, Share] | None = None
    temperature: Temperature | None = None
    pressure: Pressure | None = None
    altitude: Annotated[float, quantity(units.ALTITUDE), Field(le=11_000)] | None = None
    flow: Flow | None = None
    density: Annotated[float, quantity(units.GAS_DENSITY)] | None = None
    viscosity: Annotated[float, quantity(units.VISCOSITY)] | None = None
    compressibility: Annotated[Number, Field(ge=0.1, le=3)] | None = None

    @field_validator("name")
    @classmethod
    def _known_gas(cls, name: str) -> str:
        return _NAMES[choose("gas", name, _NAMES)]

    @field_validator("composition")
    @classmethod
    def _mole_fractions(cls, given: dict[str, float]) -> dict[str, float]:
        total, fractions = sum(given.values()), dict[str, float]()
        if abs(total - 1) > 0.0101 and abs(total - 100) > 1.01:
            raise ValueError(f"the mole fractions add up to {total:g}; make them add up to 1")
        for name, share in given.items():
            species = cls._known_gas(name)
            fractions[species] = fractions.get(species, 0) + share / total
        return {name: share for name, share in fractions.items() if share}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for pair in (
            ("name", "composition"),
            ("pressure", "altitude"),
            ("density", "compressibility"),
        ):
            if len(self.given(*pair)) == 2:
                raise ValueError(f"give {' or '.join(pair)}, not both")
        if len(self.given("density", "viscosity")) < 2:
            if not self.mole_fractions:
                raise ValueError('add name = "air", a composition, or density and viscosity')
            if self.temperature is None:
                raise ValueError('temperature is missing; add temperature = "20 °C", for example')
        return self

    @property
    def mole_fractions(self) -> dict[str, float]:
        return {self.name: 1.0} if self.name else self.composition or {}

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

    def notes(self) -> list[str]:
        notes = []
        if not self.given("pressure", "altitude") and self.density is None:
            notes.append("No pressure or altitude is given, so 1 atm is assumed.")
        if self.pressure and self.pressure.gauge:
            notes.append("The gauge pressure is counted from 1 atm.")
        if self.flow and self.flow.reference:
            notes.append(f"The flow is converted from {self.flow.reference.name}.")
        return notes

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
                text = f"An ideal gas is {100 * abs(real - 1):.0f} % off in density here. {remedy}"
                found.append(Caution("real-gas", text, remedy, figures={"compressibility": real}))
        if pressure > _THIN_GAS and self.viscosity is None:
            remedy = "Set [gas] viscosity."
            text = f"Above 50 bar the gas is more viscous than we take it to be. {remedy}"
            found.append(Caution("dense-gas", text, remedy))
        return found
