"""A fan's curve, taken as straight between its points and scaled by the fan laws."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Array, Values, as_row


@dataclass(frozen=True)
class Fan:
    """`drives` is whether it sets the flow, of which a damper may then let a `share` through."""

    flows: tuple[float, ...]
    pressures: tuple[float, ...]
    density: float = 1.2  # of the curve
    speed: float = 1.0  # over the curve's
    drives: bool = False
    share: float = 1.0

    @property
    def span(self) -> tuple[float, float]:
        return self.speed * self.flows[0], self.speed * self.flows[-1]

    def _scale(self, density: Values) -> Values:
        return self.speed**2 * density / self.density

    def pressure(self, flow: Values, density: Values) -> Array:
        """Return (rho/rho0) n² dp0(Q/n), for a speed n times the curve's."""
        return as_row(
            self._scale(density) * np.interp(flow / self.speed, self.flows, self.pressures)
        )

    def meets(self, square: Array, linear: Array, density: Values) -> Array:
        """Return the greatest flow at which it gives square × Q² + linear × Q.

        Beyond the curve's ends its end pressures are kept, so that a search has a slope to follow.
        """
        flows = self.speed * np.array([0.0, *self.flows, np.inf])[:, None]
        heads = np.array([self.pressures[0], *self.pressures, self.pressures[-1]])[:, None]
        with np.errstate(all="ignore"):
            slopes = np.nan_to_num(np.diff(heads, axis=0) / np.diff(flows, axis=0))
            at_zero = self._scale(density) * (heads[:-1] - slopes * flows[:-1])
            b = linear - self._scale(density) * slopes
            roots = (np.sqrt(b**2 + 4 * square * at_zero) - b) / (2 * square)
        on_segment = (roots >= flows[:-1] * (1 - 1e-12)) & (roots <= flows[1:] * (1 + 1e-12))
        return np.asarray(np.where(on_segment, roots, 1e-9).max(axis=0))
