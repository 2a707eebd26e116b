"""Steel, capital and yearly costs. Every price is the user's, in any one currency."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Values
from physics.cyclone.geometry import DUCT_LENGTH, FINDER_STUB, WRAP_ANGLES, Geometry, added_walls

STEEL_DENSITY = 7850.0  # kg/m³


@dataclass(frozen=True)
class Prices:
    """The prices and terms of a cost estimate, in any one currency.

    Parameters
    ----------
    electricity : float
        The price of one joule, which is the price of a kWh divided by 3.6e6.
    steel : float
        The price of one kg of fabricated steel.
    per_cyclone : float
        A fixed cost for each cyclone.
    filter_area : float
        The price of one m² of filter.
    product : float
        The value of one kg of the dust that escapes.
    running : float
        The operating time in seconds per year.
    thickness : float
        The plate thickness in m.
    years : float
        The number of years over which the capital is repaid.
    interest : float
        The annual interest rate, as a fraction.
    """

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
    """Return the area of all of one cyclone's walls, with any scroll, dipleg and dustbin."""
    radius, finder = geometry.radius, geometry.finder_radius
    outlet, (height, width) = geometry.dust_outlet_diameter / 2, geometry.mouth
    cone = (radius + outlet) * np.hypot(radius - outlet, geometry.cone_height)
    tube = 2 * finder * (geometry.finder_length + FINDER_STUB * geometry.finder_diameter)
    body = np.pi * (2 * radius * geometry.barrel_height + cone + tube + radius**2 - finder**2)
    body = body + added_walls(geometry)[0]
    if geometry.inlet in WRAP_ANGLES:
        return np.asarray(body + _scroll_area(geometry))
    girth = {"axial": 0.0, "round": np.pi * width}.get(geometry.inlet, 2 * (height + width))
    # About a third of the duct's length lies where the barrel is its wall.
    return np.asarray(body + girth * DUCT_LENGTH * geometry.diameter * 2 / 3)


def _scroll_area(geometry: Geometry) -> Values:
    """Return the plates of a scroll and its duct, less the part of the barrel that they replace."""
    radius, overhang, (height, width) = geometry.radius, geometry.overhang, geometry.mouth
    length = DUCT_LENGTH * geometry.diameter
    # The duct's inner wall meets the barrel this far before the scroll begins.
    tongue = np.arccos(np.clip((radius + overhang - width) / radius, -1, 1))
    wrap = np.minimum(geometry.wrap_angle, 2 * np.pi - tongue)
    around = np.hypot(wrap * (radius + overhang / 2), overhang)
    walls = 2 * length + around - radius * (np.sin(tongue) + tongue + wrap)
    duct = width * length - radius**2 * (2 * tongue - np.sin(2 * tongue)) / 4
    spiral = wrap * overhang * (radius / 2 + overhang / 6)
    return np.asarray(height * walls + 2 * (duct + spiral))
