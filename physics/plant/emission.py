"""The basis on which a permit states a concentration."""

from dataclasses import dataclass

from physics.arrays import Values
from physics.gas import ATMOSPHERE, Gas

NORMAL_TEMPERATURE = 273.15  # K
OXYGEN_IN_AIR = 0.21  # as most permits take it
# By its key in [emission]: the quantity that a limit is on, and the largest aerodynamic size in m.
# A limit on the mass flow is on the quantity whose name ends in "_rate".
LIMITS = {
    "limit": ("emission", None),
    "pm10_limit": ("pm10_emission", 10e-6),
    "pm2_5_limit": ("pm2_5_emission", 2.5e-6),
}
LIMIT_KEYS = {
    quantity + end: f"[emission] {key}"
    for key, (quantity, _) in LIMITS.items()
    for end in ("", "_rate")
}
FINES = [name for name in LIMIT_KEYS if name.startswith("pm")]


@dataclass(frozen=True)
class Basis:
    """The basis on which a permit states an emission: per normal m³, at 0 °C and 1 atm.

    Parameters
    ----------
    moisture : float or array_like, default 0
        The volume fraction of water vapour to leave out for a dry basis; 0 gives a wet basis.
    oxygen : float or array_like, default 0
        The actual volume fraction of oxygen in the dry gas.
    reference_oxygen : float, optional
        The volume fraction of oxygen to which the concentration is corrected.
    """

    moisture: Values = 0.0
    oxygen: Values = 0.0
    reference_oxygen: float | None = None

    def factor(self, gas: Gas) -> Values:
        """Return the concentration per normal m³ on this basis, divided by that per actual m³.

        >>> round(50 * Basis(0.12, 0.09, 0.06).factor(Gas(0.76, 2e-5, 453.15, 99e3)), 1)
        120.6
        """
        normal = gas.temperature / NORMAL_TEMPERATURE * ATMOSPHERE / gas.pressure
        dry = normal * gas.compressibility / (1 - self.moisture)
        if self.reference_oxygen is None:
            return dry
        return dry * (OXYGEN_IN_AIR - self.reference_oxygen) / (OXYGEN_IN_AIR - self.oxygen)
