"""Steel, capital and yearly costs. Every price is the user's, in any one currency."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Values
from physics.geometry import DUCT_LENGTH, FINDER_STUB, Geometry

STEEL_DENSITY = 7850.0  # kg/m³


@dataclass(frozen=True)
class Prices:
    """Per joule, per kg and per m²; `running` is the seconds of work in a year."""

    electricity: float
    steel: float
    per_cyclone: float
    filter_area: float
    product: float
    running: float
    thickness: float
    years: float
    interest: float

    @property
    def recovery(self) -> float:
        """Return the share of the capital that is paid each year, i/(1 - (1 + i)^-n)."""
        if not self.interest:
            return 1 / self.years
        return float(self.interest / (1 - (1 + self.interest) ** -self.years))


def plate_area(geometry: Geometry) -> Values:
    """Return the area of one cyclone's barrel, cone, vortex finder, roof and inlet duct."""
    radius, finder = geometry.radius, geometry.finder_radius
    outlet, (height, width) = geometry.dust_outlet_diameter / 2, geometry.mouth
    cone = (radius + outlet) * np.hypot(radius - outlet, geometry.cone_height)
    tube = 2 * finder * (geometry.finder_length + FINDER_STUB * geometry.finder_diameter)
    body = np.pi * (2 * radius * geometry.barrel_height + cone + tube + radius**2 - finder**2)
    girth = {"axial": 0.0, "round": np.pi * width}.get(geometry.inlet, 2 * (height + width))
    # About a third of the duct's length lies where the barrel is its wall.
    return np.asarray(body + girth * DUCT_LENGTH * geometry.diameter * 2 / 3)
