"""The basis on which a permit states a concentration."""

from dataclasses import dataclass

from physics.arrays import Values
from physics.gas import ATMOSPHERE, Gas

NORMAL_TEMPERATURE = 273.15  # K
OXYGEN_IN_AIR = 0.21  # as most permits take it


@dataclass(frozen=True)
class Basis:
    """Shares by volume: the `moisture` to leave out, and the oxygen in the dry gas."""

    moisture: float = 0.0
    oxygen: float = 0.0
    reference_oxygen: float | None = None

    def factor(self, gas: Gas) -> Values:
        """Return the concentration per normal m³ on this basis, over that per actual m³.

        >>> round(50 * Basis(0.12, 0.09, 0.06).factor(Gas(0.76, 2e-5, 453.15, 99e3)), 1)
        120.6
        """
        normal = gas.temperature / NORMAL_TEMPERATURE * ATMOSPHERE / gas.pressure
        dry = normal * gas.compressibility / (1 - self.moisture)
        if self.reference_oxygen is None:
            return dry
        return dry * (OXYGEN_IN_AIR - self.reference_oxygen) / (OXYGEN_IN_AIR - self.oxygen)
