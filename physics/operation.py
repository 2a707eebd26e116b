"""What a line must handle, and one cyclone of it at work."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from physics.arrays import Array, Values
from physics.cost import Prices
from physics.ducts import Duct
from physics.dust import Dust, Passed
from physics.emission import Basis
from physics.fan import Fan
from physics.gas import GRAVITY, Gas
from physics.geometry import Geometry

T = TypeVar("T")


@dataclass(frozen=True)
class Duty:
    """The gas, its dust, and the total flow in actual m³/s; and the plant around the line.

    Where a fan drives the flow, `flow` is only a first guess until the duty is `settled`.
    """

    gas: Gas
    dust: Dust
    flow: Values
    fan_efficiency: float = 1.0
    ducts: tuple[Duct, ...] = ()
    fan: Fan | None = None
    permit: Basis | None = None
    prices: Prices | None = None
    fixed_feed: bool = False  # the dust's mass flow is given, so its loading follows the gas's flow

    @property
    def is_driven(self) -> bool:
        return bool(self.fan and self.fan.drives)

    def at_flow(self, flow: Values) -> "Duty":
        """Return the duty at a flow that no fan then changes."""
        dust, fan = self.dust, self.fan and replace(self.fan, drives=False)
        if self.fixed_feed and dust.loading is not None:
            dust = replace(dust, loading=dust.loading * self.flow / flow)
        return replace(self, flow=flow, dust=dust, fan=fan)

    def duct_pressure_drop(self) -> Values:
        return sum((duct.pressure_drop(self.flow, self.gas) for duct in self.ducts), 0.0)

    def behind(self, passing: Array) -> "Duty":
        """Return the duty that is left once only a share of each size class has passed."""
        sizes = self.dust.distribution
        loading = None if self.dust.loading is None else self.dust.loading * sizes.mean(passing)
        if isinstance(sizes, Passed):
            passing, sizes = sizes.passing * passing, sizes.feed
        dust = replace(self.dust, distribution=Passed(sizes, passing), loading=loading)
        return replace(self, dust=dust)


@dataclass(frozen=True)
class Operation:
    """One cyclone with its own flow: all that a correlation may depend on."""

    geometry: Geometry
    flow: Values
    gas: Gas
    dust: Dust

    @cached_property
    def inlet_velocity(self) -> Values:
        return self.flow / self.geometry.inlet_area

    @cached_property
    def _worked_out(self) -> dict[object, Any]:
        return {}

    def shared(self, work: Callable[["Operation"], T]) -> T:
        """Return something that several models need of this cyclone, worked out only once."""
        if work not in self._worked_out:
            self._worked_out[work] = work(self)
        return cast(T, self._worked_out[work])

    @property
    def clean(self) -> "Operation":
        """Return the same cyclone with too little dust to matter."""
        if self.dust.loading is None:
            return self
        return replace(self, dust=replace(self.dust, loading=None))

    @cached_property
    def finder_velocity(self) -> Values:
        return self.flow / (np.pi * self.geometry.finder_radius**2)

    @property
    def velocity_head(self) -> Values:
        return self.gas.density / 2 * self.inlet_velocity**2

    @property
    def density_difference(self) -> Values:
        return self.dust.density - self.gas.density

    @property
    def mass_loading(self) -> Values:
        """Return kg of dust per kg of gas."""
        return 0.0 if self.dust.loading is None else self.dust.loading / self.gas.density

    @property
    def reynolds(self) -> Values:
        return self.gas.density * self.inlet_velocity * self.geometry.diameter / self.gas.viscosity

    def stokes(self, size: Values) -> Values:
        """Return rp d² vi Cc/(18 mu D), with Cunningham's factor Cc."""
        inertia = self.dust.density * self.inlet_velocity / (18 * self.gas.viscosity)
        return inertia / self.geometry.diameter * size**2 * self.gas.slip_correction(size)

    @property
    def saltation_ratio(self) -> Values:
        """Return the inlet velocity over Kalen and Zielinski's saltation velocity (SI form)."""
        gas, width = self.gas, self.geometry.ratio("inlet_width")
        buoyancy = 4 * GRAVITY * gas.viscosity * self.density_difference / (3 * gas.density**2)
        shape = width**0.4 / np.cbrt(1 - width) * self.geometry.diameter**0.067
        return np.asarray(np.cbrt(self.inlet_velocity / buoyancy) / (4.913 * shape))
