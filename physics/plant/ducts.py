"""Round ducts, by Colebrook's friction and Rennels' bends, both from the package fluids."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.arrays import Array, Values
from physics.gas import Gas

# m. Hose is taken fully stretched, at the rough end of ASHRAE's range; slack, it loses 4 to 10
# times as much. Galvanised duct is also ASHRAE's, seen second-hand. The others are recalled.
ROUGHNESSES = {"galvanised": 1.5e-4, "steel": 4.6e-5, "plastic": 1.5e-6, "hose": 3e-3}
_LOG_REYNOLDS = np.linspace(0, 20, 5000)
_BEND_RADIUS = 1.5  # diameters


@dataclass(frozen=True)
class Duct:
    """A round duct that carries the whole flow.

    Parameters
    ----------
    diameter, length : float
        The inside diameter and the length in m.
    roughness : float
        The wall roughness in m, such as 1.5e-4 for galvanised steel.
    bends : sequence of float, optional
        The angle of each bend in degrees. The bend radius is 1.5 diameters.
    loss_coefficient : float, default 0
        Any other losses, such as those of a hood, in velocity heads.
    """

    diameter: float
    length: float
    roughness: float
    bends: tuple[float, ...] = ()
    loss_coefficient: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "bends", tuple(self.bends))

    def velocity(self, flow: Values) -> Values:
        return flow / (np.pi / 4 * self.diameter**2)

    def pressure_drop(self, flow: Values, gas: Gas) -> Values:
        """Return the duct's loss in Pa, at a flow in actual m³/s.

        ::

            dp        = (f L/D + sum(K_bend) + K) rho v²/2
            1/sqrt(f) = -2 log10(roughness/(3.7 D) + 2.51/(Re sqrt(f)))

        Lengths are in m, the velocity v in m/s and the density rho in kg/m³. The second line is
        Colebrook's equation; laminar flow has f = 64/Re. It and Rennels' K_bend come from the
        package fluids. The loss is that of clean, incompressible gas at Re from 1 to 5e8.

        >>> round(float(Duct(0.2, 10.0, 1.5e-4).pressure_drop(0.5, Gas(1.2, 1.8e-5))))
        151
        """
        velocity = self.velocity(flow)
        reynolds = gas.density * velocity * self.diameter / gas.viscosity
        heads = np.exp(np.interp(np.log(reynolds), _LOG_REYNOLDS, self._log_heads))
        return np.asarray(heads * gas.density / 2 * velocity**2)

    @cached_property
    def _log_heads(self) -> Array:
        """Return the loss as a table, since fluids takes one flow at a time. It is true to 1e-7."""
        from fluids.fittings import bend_rounded
        from fluids.friction import friction_factor

        relative = self.roughness / self.diameter
        friction = np.array(
            [friction_factor(re, relative) for re in np.exp(_LOG_REYNOLDS).tolist()]
        )
        # A bend's loss is a straight line in the friction factor.
        still, rubbing = (
            sum(bend_rounded(self.diameter, a, f, bend_diameters=_BEND_RADIUS) for a in self.bends)
            for f in (0.0, 1.0)
        )
        heads = friction * (self.length / self.diameter + rubbing - still) + still
        return np.asarray(np.log(heads + self.loss_coefficient + 1e-300))


def lowest_velocity(ducts: Iterable[Duct], flow: Values) -> Values:
    """Return the velocity in the widest duct, where dust settles first."""
    return max(ducts, key=lambda duct: duct.diameter).velocity(flow)
