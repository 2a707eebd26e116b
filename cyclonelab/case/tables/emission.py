"""The [emission] table."""

from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from cyclonelab.io import units
from cyclonelab.io.fields import Loading, Table, key, quantity
from physics.arrays import Values
from physics.gas import Gas
from physics.plant.emission import NORMAL_TEMPERATURE, OXYGEN_IN_AIR, Basis

Part = Annotated[float, quantity(units.PART)]


class Permit(NamedTuple):
    """A limit as it was stated, its basis, and that basis in words."""

    basis: Basis
    limit: units.Amount | None
    words: str

    @property
    def is_rate(self) -> bool:
        return self.limit is not None and self.limit.form == "mass flow"

    def limit_in(self, gas: Gas) -> float | None:
        """Return the limit in kg per normal m³ on its basis, or in kg/s if it is a rate."""
        if self.limit is None:
            return None
        return self.limit.value if self.is_rate else float(per_normal_volume(self.limit, gas))


def _is_of_actual_gas(limit: units.Amount) -> bool:
    return limit.basis == "actual" or limit.form == "mass ratio"


def per_normal_volume(dust: units.Amount, gas: Gas) -> Values:
    """Return a concentration in kg per m³ at 0 °C. A permit's plain m³ is a normal one."""
    if _is_of_actual_gas(dust):
        return dust.per_actual_volume(gas, 1.0) * Basis().factor(gas)
    return dust.value * (dust.reference.temperature / NORMAL_TEMPERATURE if dust.reference else 1)


class EmissionTable(Table):
    limit: Loading | None = key(
        "The emission limit, as a concentration or a mass flow: "
        '"50 mg/Nm3", "0.1 gr/dscf" or "5 lb/h".',
        "50 mg/Nm3",
    )
    dry: bool = key("Whether the limit is on dry gas, if its unit does not say.", True, True)
    moisture: Part | None = key("The water in the gas by volume; by default that of [gas].", "12 %")
    oxygen: Part | None = key("The oxygen in the dry gas; by default that of [gas].", "9 %")
    reference_oxygen: Part | None = key(
        "The oxygen content to which the limit is corrected.", "6 %"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.limit and not self.limit.value:
            raise ValueError('give a limit above zero, such as limit = "50 mg/Nm3"')
        if "dry" in self.model_fields_set and self.dry != self._is_dry:
            raise ValueError(
                f"dry = {str(self.dry).lower()} contradicts the limit, whose unit is on "
                f"{'dry' if self._is_dry else 'wet'} gas; remove dry, or change the unit"
            )
        return self

    @property
    def _is_dry(self) -> bool:
        if self.limit and (self.limit.basis or _is_of_actual_gas(self.limit)):
            return self.limit.basis == "dry"
        return self.dry

    def permit(self, mole_fractions: dict[str, float]) -> Permit:
        water = mole_fractions.get("water", 0.0)
        moisture = (water if self.moisture is None else self.moisture) * self._is_dry
        if moisture == 1:
            raise ValueError("the gas is all steam, so it has no dry volume; set dry = false")
        words = "dry" if self._is_dry else "wet"
        basis = Basis(moisture)
        if self.reference_oxygen is not None:
            oxygen = self.oxygen
            if oxygen is None and not {"air", "water"} >= set(mole_fractions):
                present = mole_fractions.get("oxygen", 0) + 0.2095 * mole_fractions.get("air", 0)
                oxygen = present / (1 - water)
            if oxygen is None or max(oxygen, self.reference_oxygen) > OXYGEN_IN_AIR - 0.002:
                raise ValueError(
                    "reference_oxygen needs a flue gas with less oxygen than air; give the gas's "
                    'composition, or its dry oxygen, as in oxygen = "9 %"'
                )
            basis = Basis(moisture, oxygen, self.reference_oxygen)
            words += f", at {100 * self.reference_oxygen:g} % oxygen"
        return Permit(basis, self.limit, words)
