"""A clean fibrous filter, by single-fiber theory. Dust cake, bounce and charge are not modelled."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Array, Batch, Values, bisect, log_columns
from physics.fiber.cell import PACKING_RANGE, PECLET_RANGE, kuwabara
from physics.gas import Gas
from physics.operation import Duty
from physics.weights import shipped

BOLTZMANN = 1.380649e-23  # J/K

# Each part's name, status and source.
CORRELATIONS = (
    (
        "diffusion",
        "checked",
        "a network fitted to our solution of the Kuwabara cell, with Cunningham's slip correction",
    ),
    ("interception", "unchecked", "Lee and Liu (1982)"),
    ("impaction", "unchecked", "Stechkina, Kirsch and Fuchs (1969)"),
    ("penetration", "unchecked", "the exponential law for a uniform mat"),
    ("pressure drop", "unchecked", "Davies (1952)"),
)


@dataclass(frozen=True)
class Filter(Batch):
    """A clean fibrous filter: a uniform mat of fibers of one diameter.

    Parameters
    ----------
    fiber_diameter : float or array_like
        The fiber diameter in m.
    packing : float or array_like
        The packing density: the fraction of the mat's volume that is fiber.
    thickness : float or array_like
        The thickness of the mat in m.
    area : float or array_like
        The face area in m².
    """

    fiber_diameter: Values
    packing: Values
    thickness: Values
    area: Values

    def under(self, duty: Duty) -> "Filtration":
        return Filtration(self, duty.flow, duty.gas, duty.dust.density)

    def described(self, flow: Values) -> dict[str, Values]:
        return {
            "flow": flow,
            "fiber_diameter": self.fiber_diameter,
            "packing": self.packing,
            "filter_thickness": self.thickness,
            "filter_area": self.area,
            "face_velocity": flow / self.area,
        }


def diffusion(peclet: Values, packing: Values) -> Array:
    """Return the single-fiber efficiency by diffusion, from the surrogate of our solver.

    ::

        eta = (2/Pe) × the integral of dn/dr over the fiber's surface, from 0 to pi

    n is the concentration in Kuwabara's cell, as Filletti, Silva and Ferreira (2015) pose the
    problem; nothing here has a unit. Beyond `PECLET_RANGE` and `PACKING_RANGE`, eta follows its
    limits: 1/Pe below, Pe^(-2/3) above, and ((1 - alpha)/Ku)^(1/3) with the packing alpha.

    >>> round(float(diffusion(20.0, 0.1)), 2)
    0.5
    """
    near, alike = np.clip(peclet, *PECLET_RANGE), np.clip(packing, *PACKING_RANGE)
    inside = np.exp(shipped("fiber").predict(log_columns([near, alike])))
    crowding = (1 - packing) / kuwabara(packing) / ((1 - alike) / kuwabara(alike))
    return np.asarray(
        inside * (near / peclet) ** np.where(peclet < near, 1, 2 / 3) * np.cbrt(crowding)
    )


@dataclass(frozen=True)
class Filtration:
    """A filter with the gas flow through it."""

    filter: Filter
    flow: Values
    gas: Gas
    dust_density: Values

    @property
    def face_velocity(self) -> Values:
        return self.flow / self.filter.area

    @property
    def fiber_reynolds(self) -> Values:
        return (
            self.gas.density * self.face_velocity * self.filter.fiber_diameter / self.gas.viscosity
        )

    @property
    def pressure_drop(self) -> Values:
        """Return the pressure drop of the clean mat in Pa.

        ::

            dp = 64 mu U L alpha^1.5 (1 + 56 alpha³)/df²

        The viscosity mu is in Pa s, the face velocity U in m/s, and the thickness L and the fiber
        diameter df in m; alpha is the packing. It holds for creeping flow around the fibers.
        Davies (1952) is recalled and unchecked.

        >>> mat = Filter(fiber_diameter=1e-5, packing=0.04, thickness=0.01, area=1.0)
        >>> round(Filtration(mat, 0.1, Gas(1.2, 1.8e-5), 1000.0).pressure_drop, 1)
        92.5
        """
        mat = self.filter
        resistance = 64 * mat.packing**1.5 * (1 + 56 * mat.packing**3) / mat.fiber_diameter**2
        return resistance * self.gas.viscosity * self.face_velocity * mat.thickness

    def peclet(self, size: Values) -> Values:
        """Return Pe = U df/diffusivity for a particle size d in m.

        The diffusivity in m²/s is Stokes and Einstein's, k T Cc/(3 pi mu d), with the slip
        correction Cc.
        """
        mobility = self.gas.slip_correction(size) / (3 * np.pi * self.gas.viscosity * size)
        return (
            self.face_velocity
            * self.filter.fiber_diameter
            / (BOLTZMANN * self.gas.temperature * mobility)
        )

    def mechanisms(self, size: Values) -> dict[str, Values]:
        """Return the single-fiber efficiency by each mechanism, for a particle size d in m.

        With r = d/df, the packing alpha, Kuwabara's factor Ku and the slip correction Cc::

            interception = ((1 - alpha)/Ku) r²/(1 + r)
            impaction    = Stk J/(2 Ku²)
            Stk          = rp d² Cc U/(18 mu df)
            J            = (29.6 - 28 alpha^0.62) r² - 27.5 r^2.8, up to r = 0.4

        All units are SI, and the flow around the fibers must be creeping. Interception and
        impaction together cannot exceed 1 + r, the fiber's whole shadow. The first is Lee and Liu's
        (1982), and the second Stechkina, Kirsch and Fuchs' (1969); both are recalled and unchecked.
        The third mechanism is `diffusion`.
        """
        packing, fiber = self.filter.packing, self.filter.fiber_diameter
        ratio, ku = size / fiber, kuwabara(packing)
        interception = np.minimum((1 - packing) / ku * ratio**2 / (1 + ratio), 1 + ratio)
        inertia = (
            self.dust_density * size**2 * self.gas.slip_correction(size) / (18 * self.gas.viscosity)
        )
        # The fit for J ends at a ratio of 0.4, or at its own peak in a dense mat; it is held there.
        lead = np.maximum(29.6 - 28 * packing**0.62, 0)
        held = np.minimum(ratio, np.minimum((lead / 38.5) ** 1.25, 0.4))
        impaction = (
            inertia * self.face_velocity / fiber * (lead * held**2 - 27.5 * held**2.8) / (2 * ku**2)
        )
        return {
            "diffusion": diffusion(self.peclet(size), packing),
            "interception": interception,
            "impaction": np.minimum(impaction, 1 + ratio - interception),
        }

    def _single_fiber(self, size: Values) -> Values:
        return sum(self.mechanisms(size).values())

    def penetration(self, size: Values) -> Array:
        """Return the share of a particle size in m that passes a uniform mat.

        ::

            P = exp(-4 alpha eta L/(pi (1 - alpha) df))

        eta is the sum of the `mechanisms` and alpha the packing; the thickness L and the fiber
        diameter df are in m. The law is recalled and unchecked.
        """
        mat = self.filter
        depth = 4 * mat.packing * mat.thickness / (np.pi * (1 - mat.packing) * mat.fiber_diameter)
        return np.asarray(np.exp(-depth * self._single_fiber(size)))

    @property
    def most_penetrating_size(self) -> Array:
        return bisect(
            lambda d: self._single_fiber(d * 1.01) - self._single_fiber(d / 1.01), 2e-9, 5e-5
        )
