"""A fan's curve, taken as straight between its points and scaled by the fan laws."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from physics.arrays import Array, Values, as_row

Pairs: TypeAlias = tuple[tuple[float, float], ...]  # of a flow and a value, by rising flow


class Curve(NamedTuple):
    """A fan's data at one speed and density."""

    pressures: Pairs
    powers: Pairs = ()
    efficiencies: Pairs = ()


@dataclass(frozen=True)
class Fan:
    """A fan curve, which is linear between its points and is scaled by the fan laws.

    Parameters
    ----------
    flows : sequence of float
        The flows of the curve's points in m³/s, in rising order.
    pressures : sequence of float
        The fan's pressure rise at each flow, in Pa.
    density : float, default 1.2
        The gas density in kg/m³ at which the curve was measured.
    speed : float, default 1
        The fan's speed divided by the speed of the curve.
    drives : bool, default False
        Whether the flow is found where the fan curve meets the system curve. Otherwise the duty's
        flow is used.
    share : float, default 1
        If the fan sets the flow, the fraction of that flow to which a damper reduces it.
    powers : tuple of (float, float), optional
        Pairs of a flow in m³/s and the shaft power in W, at the curve's speed and density.
    efficiencies : tuple of (float, float), optional
        Pairs of a flow in m³/s and the fan efficiency as a fraction; used if there are no `powers`.
    """

    flows: tuple[float, ...]
    pressures: tuple[float, ...]
    density: float = 1.2  # of the curve
    speed: float = 1.0  # over the curve's
    drives: bool = False
    share: float = 1.0
    powers: Pairs = ()
    efficiencies: Pairs = ()

    def __post_init__(self) -> None:
        # As tuples they belong to every design; an array would be taken for a batch.
        object.__setattr__(self, "flows", tuple(self.flows))
        object.__setattr__(self, "pressures", tuple(self.pressures))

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

    @property
    def has_power(self) -> bool:
        return bool(self.powers or self.efficiencies)

    def power(self, flow: Values, density: Values) -> Array:
        """Return (rho/rho0) n³ P0(Q/n), from the powers or else from the efficiencies."""
        if self.powers:
            flows, powers = np.transpose(self.powers)
            own = np.interp(flow / self.speed, flows, powers)
            return as_row(self.speed * self._scale(density) * own)
        low, high = self.span  # at either end, the air power and the efficiency may both be zero
        flow = np.clip(flow, low + 1e-6 * high, high - 1e-6 * high)
        flows, shares = np.transpose(self.efficiencies)
        share = np.maximum(np.interp(flow / self.speed, flows, shares), 1e-9)
        return as_row(flow * self.pressure(flow, density) / share)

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
