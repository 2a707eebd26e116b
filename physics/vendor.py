"""A bought unit, which is known by the grade curve and the pressure drop that its vendor quotes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from caution import Caution
from physics.arrays import Array, Batch, Values, as_row
from physics.grade import GradeCurve, logistic_curve
from physics.operation import Duty, in_service

USUAL_SLOPE = 2.0
# How far each condition may lie from the quoted one without a warning. These are our judgement.
_NEAR = {"flow": 1.5, "gas_density": 2.0, "viscosity": 1.5, "dust_density": 2.0}


class Quoted(NamedTuple):
    """A quotation of one unit, in SI units.

    Both `sizes` and `efficiencies` rise. A single point is the cut size, and takes the `slope`.
    """

    sizes: tuple[float, ...]
    efficiencies: tuple[float, ...]
    slope: float
    pressure_drop: float
    flow: float
    gas_density: float
    viscosity: float
    dust_density: float

    def curve(self) -> GradeCurve:
        if len(self.sizes) == 1:
            return logistic_curve(self.sizes[0], self.slope)
        return GradeCurve(self._penetration)

    def _penetration(self, size: Array) -> Array:
        """Interpolate the logit in ln d, and continue the slope of each end.

        A quoted 0 or 100 % has no logit, so the efficiency itself is interpolated next to one.
        """
        at, places, shares = np.log(size), np.log(self.sizes), np.array(self.efficiencies)
        inner = (shares > 0) & (shares < 1)
        x, y = places[inner], np.log(shares[inner] / (1 - shares[inner]))
        slopes = np.diff(y) / np.diff(x) if len(x) > 1 else [self.slope]
        below, above = np.minimum(at - x[0], 0), np.maximum(at - x[-1], 0)
        logit = np.interp(at, x, y) + slopes[0] * below + slopes[-1] * above
        is_plain = ((below < 0) & ~inner[0]) | ((above > 0) & ~inner[-1])
        caught = np.where(is_plain, np.interp(at, places, shares), (1 + np.tanh(logit / 2)) / 2)
        return np.asarray(1 - caught)


@dataclass(frozen=True)
class Vendor(Batch):
    """One stage of identical bought units in parallel, which share the flow evenly."""

    quoted: Quoted
    count: Values = 1

    def under(self, duty: Duty) -> "Scaled":
        own = self.quoted
        return Scaled(
            own,
            flow=duty.flow / in_service(self.count, duty) / own.flow,
            gas_density=duty.gas.density / own.gas_density,
            viscosity=duty.gas.viscosity / own.viscosity,
            dust_density=duty.dust.density / own.dust_density,
        )

    def described(self, flow: Values) -> dict[str, Values]:
        return {"count": self.count, "flow": flow}


@dataclass(frozen=True)
class Scaled:
    """A quotation at a constant Stokes and Euler number, as in Stairmand's scaling.

    Each condition is a ratio to the quoted one, and q is the flow through one unit::

        size at a given efficiency ~ sqrt(mu/(rp q));   dp ~ rho q²
    """

    quoted: Quoted
    flow: Values
    gas_density: Values
    viscosity: Values
    dust_density: Values

    @property
    def pressure_drop(self) -> Values:
        return self.quoted.pressure_drop * self.gas_density * self.flow**2

    @property
    def curve(self) -> GradeCurve:
        own, shift = self.quoted.curve(), np.sqrt(self.viscosity / (self.dust_density * self.flow))
        return GradeCurve(lambda size: own.penetration(size / shift), own.cut_size * shift)

    def troubles(self) -> Iterator[tuple[Values, Caution]]:
        for name, near in _NEAR.items():
            ratios = as_row(getattr(self, name))
            reach = np.maximum(ratios, 1 / ratios)
            ratio = float(ratios[reach.argmax()])
            noun = "flow through each unit" if name == "flow" else name.replace("_", " ")
            caution = Caution(
                "far-from-quoted",
                f"The {noun} is {ratio:.2f} times the quoted one, and scaling the vendor's "
                "figures that far is uncertain",
                "Ask the vendor for figures at this duty.",
                figures={"ratio": ratio},
                subject=name,
            )
            yield reach / near - 1 - 1e-6, caution
