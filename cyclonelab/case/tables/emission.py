"""The [emission] table."""

from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from cyclonelab.io import units
from cyclonelab.io.fields import Loading, Table, key, quantity
from physics.arrays import Values
from physics.gas import Gas
from physics.plant.emission import LIMITS, NORMAL_TEMPERATURE, OXYGEN_IN_AIR, Basis

Part = Annotated[float, quantity(units.PART)]


class Permit(NamedTuple):
    """The limits as stated, by their keys; their basis, and that basis in words."""

    basis: Basis
    limits: dict[str, units.Amount]
    words: str

    def limits_in(self, gas: Gas) -> dict[str, float]:
        """Return each limit by its quantity, in kg per normal m³ on the basis, or in kg/s."""
        found = {}
        for name, limit in self.limits.items():
            if limit.form == "mass flow":
                found[f"{LIMITS[name][0]}_rate"] = limit.value
            else:
                found[LIMITS[name][0]] = float(per_normal_volume(limit, gas))
        return found


def _is_of_actual_gas(limit: units.Amount) -> bool:
    return limit.basis == "actual" or limit.form == "mass ratio"


def _says_dry(limit: units.Amount) -> bool | None:
    """Return whether a limit's unit is on dry gas, or None if it leaves that open."""
    return limit.basis == "dry" if limit.basis or _is_of_actual_gas(limit) else None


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
    pm10_limit: Loading | None = key(
        "The limit on the dust below 10 µm aerodynamic, on the same basis.", "30 mg/Nm3"
    )
    pm2_5_limit: Loading | None = key(
        "The limit on the dust below 2.5 µm aerodynamic, on the same basis.", "20 mg/Nm3"
    )
    dry: bool = key("Whether the limit is on dry gas, if its unit does not say.", True, True)
    moisture: Part | None = key("The water in the gas by volume; by default that of [gas].", "12 %")
    oxygen: Part | None = key("The oxygen in the dry gas; by default that of [gas].", "9 %")
    reference_oxygen: Part | None = key(
        "The oxygen content to which the limit is corrected.", "6 %"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, limit in self.limits.items():
            if not limit.value:
                raise ValueError(f'give a limit above zero, such as {name} = "50 mg/Nm3"')
            if _says_dry(limit) not in (None, self._is_dry):
                raise ValueError(
                    f"{name} is on {'wet' if self._is_dry else 'dry'} gas, but the limit before it "
                    "is not; give all the limits on one basis"
                )
        if "dry" in self.model_fields_set and self.dry != self._is_dry:
            raise ValueError(
                f"dry = {str(self.dry).lower()} contradicts the limit, whose unit is on "
                f"{'dry' if self._is_dry else 'wet'} gas; remove dry, or change the unit"
            )
        return self

    @property
    def limits(self) -> dict[str, units.Amount]:
        return {name: getattr(self, name) for name in self.given(*LIMITS)}

    @property
    def _is_dry(self) -> bool:
        """Return the basis of the first limit on a concentration, which the others share."""
        said = (_says_dry(limit) for limit in self.limits.values() if limit.form != "mass flow")
        return self.dry if (first := next(said, None)) is None else first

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
        return Permit(basis, self.limits, words)
