"""The duty of a whole line, and the operating conditions of one of its cyclones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from physics.arrays import Array, Batch, Values
from physics.cyclone.geometry import Geometry
from physics.dust import Dust, Passed
from physics.gas import GRAVITY, Gas
from physics.plant.cost import Prices
from physics.plant.ducts import Duct
from physics.plant.emission import Basis
from physics.plant.fan import Fan

T = TypeVar("T")


@dataclass(frozen=True)
class Duty(Batch):
    """What the equipment has to treat (the gas, its flow and its dust), and the plant around it.

    Parameters
    ----------
    gas : Gas
        The gas at the inlet.
    dust : Dust
        The dust that it carries.
    flow : float or array_like
        The total flow in actual m³/s. Where the fan curve sets the flow, it is only a first guess.
    fan_efficiency : float, default 1
        Air power divided by shaft power. At 1, `fan_power` is the air power. In a case file, the
        default is 0.65.
    ducts : sequence of Duct, optional
        Ducts in series with the line.
    fan : Fan, optional
        The fan's curve.
    permit : Basis, optional
        The basis on which the `emission` is stated.
    prices : Prices, optional
        Prices for the capital and annual costs.
    fixed_feed : bool, default False
        Whether the dust's mass flow is fixed, so that the loading rises as the gas flow falls.
    """

    gas: Gas
    dust: Dust
    flow: Values
    fan_efficiency: float = 1.0
    ducts: tuple[Duct, ...] = ()
    fan: Fan | None = None
    permit: Basis | None = None
    prices: Prices | None = None
    fixed_feed: bool = False
    _in_service: int | None = None  # the most units of a stage that take gas; by default, all
    _diplegs: bool = False  # whether each stage returns its catch to a fluid bed

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "ducts", tuple(self.ducts))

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
        if not self.dust.has_sizes:
            return self
        sizes = self.dust.distribution
        loading = None if self.dust.loading is None else self.dust.loading * sizes.mean(passing)
        if isinstance(sizes, Passed):
            passing, sizes = sizes.passing * passing, sizes.feed
        dust = replace(self.dust, distribution=Passed(sizes, passing), loading=loading)
        return replace(self, dust=dust)


def in_service(installed: Values, duty: Duty) -> Values:
    """Return how many of a stage's units share the flow; any others are shut off."""
    most = duty._in_service  # noqa: SLF001
    return installed if most is None else np.minimum(installed, most)


@dataclass(frozen=True)
class Operation(Batch):
    """One cyclone at its operating conditions, which is the input of every model.

    A model of your own receives one. Any number in it may be an array, with a value for each
    design.

    Parameters
    ----------
    geometry : Geometry
        The dimensions in m.
    flow : float or array_like
        The flow through this one cyclone in actual m³/s.
    gas : Gas
        The gas at the inlet.
    dust : Dust
        The dust that reaches this cyclone.

    Attributes
    ----------
    inlet_velocity, finder_velocity : float or ndarray
        Mean velocities in m/s.
    velocity_head : float or ndarray
        The inlet's dynamic pressure in Pa.
    density_difference : float or ndarray
        The particle density minus the gas density, in kg/m³.
    reynolds : float or ndarray
        The Reynolds number based on the inlet velocity and the barrel diameter.
    mass_loading : float or ndarray
        The dust in kg per kg of gas.
    """

    geometry: Geometry
    flow: Values
    gas: Gas
    dust: Dust

    def __post_init__(self) -> None:
        super().__post_init__()
        # The models' loading effects depend on the sizes, so without them the gas counts as clean.
        if self.dust.loading is not None and not self.dust.has_sizes:
            object.__setattr__(self, "dust", replace(self.dust, loading=None))

    @cached_property
    def inlet_velocity(self) -> Values:
        return self.flow / self.geometry.inlet_area

    @cached_property
    def _worked_out(self) -> dict[object, Any]:
        return {}

    def shared(self, work: Callable[["Operation"], T]) -> T:
        """Return something that several models need of this cyclone, worked out only once."""
        if work not in self._worked_out:
            found = work(self)
            if found is self:  # a reference to itself would keep a batch's arrays in memory
                return found
            self._worked_out[work] = found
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
        """Return the inlet velocity vi over Kalen and Zielinski's saltation velocity vs.

        ::

            W  = (4 g mu (rp - rho)/(3 rho²))^(1/3)
            vs = 4.913 W (b/D)^0.4 (1 - b/D)^(-1/3) D^0.067 vi^(2/3)

        The constant holds in SI units only: m, m/s, Pa s and kg/m³. Above a ratio of 1.35 the gas
        is expected to pick collected dust up again, though small laboratory cyclones exceed that
        and still work. We know the equation second-hand, and checked it against an independent
        implementation.
        """
        gas, width = self.gas, self.geometry.ratio("inlet_width")
        buoyancy = 4 * GRAVITY * gas.viscosity * self.density_difference / (3 * gas.density**2)
        # Logarithms take a third of the time of the powers that they stand for.
        shape = 0.4 * np.log(width) + 0.067 * np.log(self.geometry.diameter)
        speed = np.log(self.inlet_velocity * (1 - width) / buoyancy) / 3
        return np.asarray(np.exp(speed - shape) / 4.913)
