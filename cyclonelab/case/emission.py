"""The [emission] table."""

from typing import Annotated, NamedTuple

from cyclonelab.io import units
from cyclonelab.io.fields import Loading, Table, quantity
from physics.emission import NORMAL_TEMPERATURE, OXYGEN_IN_AIR, Basis

Part = Annotated[float, quantity(units.PART)]


class Permit(NamedTuple):
    """A limit in kg per normal m³ on its basis, and the words in which the user stated it."""

    basis: Basis
    limit: float | None
    words: str


def per_normal_volume(limit: units.Amount) -> float:
    """Return kg per m³ at 0 °C. A permit's plain m³ is a normal one."""
    if limit.form or not limit.value:
        raise ValueError('give a concentration above zero, such as "50 mg/Nm3"')
    return limit.value * (
        limit.reference.temperature / NORMAL_TEMPERATURE if limit.reference else 1
    )


class EmissionTable(Table):
    limit: Loading | None = None
    dry: bool = True
    moisture: Part | None = None
    oxygen: Part | None = None
    reference_oxygen: Part | None = None

    def permit(self, mole_fractions: dict[str, float]) -> Permit:
        water = mole_fractions.get("water", 0.0)
        moisture = (water if self.moisture is None else self.moisture) * self.dry
        if moisture == 1:
            raise ValueError("the gas is all steam, so it has no dry volume; set dry = false")
        words = "dry" if self.dry else "wet"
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
        return Permit(basis, self.limit and per_normal_volume(self.limit), words)
