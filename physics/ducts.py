"""Round ducts, by Colebrook's friction and Rennels' bends, both from the package fluids."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Values
from physics.gas import Gas

# m. Hose is taken fully stretched, at the rough end of ASHRAE's range; slack, it loses 4 to 10
# times as much. Galvanised duct is also ASHRAE's, seen second-hand. The others are recalled.
ROUGHNESSES = {"galvanised": 1.5e-4, "steel": 4.6e-5, "plastic": 1.5e-6, "hose": 3e-3}
_BEND_RADIUS = 1.5  # diameters


@dataclass(frozen=True)
class Duct:
    """A duct that carries the whole flow. `bends` are angles in degrees."""

    diameter: float
    length: float
    roughness: float
    bends: tuple[float, ...] = ()
    loss_coefficient: float = 0.0

    def velocity(self, flow: Values) -> Values:
        return flow / (np.pi / 4 * self.diameter**2)

    def pressure_drop(self, flow: Values, gas: Gas) -> Values:
        velocity = self.velocity(flow)
        reynolds = gas.density * velocity * self.diameter / gas.viscosity
        heads = np.vectorize(self._heads, otypes=[float])(reynolds)
        return np.asarray(heads * gas.density / 2 * velocity**2)

    def _heads(self, reynolds: float) -> float:
        from fluids.fittings import bend_rounded
        from fluids.friction import friction_factor

        if not reynolds > 0:
            return np.nan
        friction = friction_factor(reynolds, self.roughness / self.diameter)
        bends = sum(
            bend_rounded(self.diameter, angle, friction, bend_diameters=_BEND_RADIUS)
            for angle in self.bends
        )
        return float(friction * self.length / self.diameter + bends + self.loss_coefficient)
