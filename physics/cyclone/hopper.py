"""A bin under one cyclone. No model sees it, so its proportions are our own choice."""

import math
from dataclasses import dataclass

FILL = 2 / 3  # of its volume when due for emptying, so that the vortex stays clear of the dust
WALL_ANGLE = math.radians(60)  # of its cone, to the level
_LEAST_WIDTH = 1.5  # dust outlets
_CONE = math.pi * math.tan(WALL_ANGLE) / 24  # the volume of a whole cone of unit diameter


@dataclass(frozen=True)
class Hopper:
    """A neck, a drum as high as it is wide, and a cone. Neck and discharge are `outlet` wide."""

    diameter: float
    outlet: float

    @classmethod
    def holding(cls, dust_volume: float, outlet: float) -> "Hopper":
        """Return the least hopper for a bulk volume of dust.

        >>> round(Hopper.holding(2.0, outlet=0.3).volume, 9)
        3.0
        """
        cube = (dust_volume / FILL + _CONE * outlet**3) / (math.pi / 4 + _CONE)
        return cls(max(math.cbrt(cube), _LEAST_WIDTH * outlet), outlet)

    @property
    def neck_height(self) -> float:
        return self.outlet / 2

    @property
    def drum_height(self) -> float:
        return self.diameter

    @property
    def cone_height(self) -> float:
        return (self.diameter - self.outlet) / 2 * math.tan(WALL_ANGLE)

    @property
    def height(self) -> float:
        return self.neck_height + self.drum_height + self.cone_height

    @property
    def volume(self) -> float:
        """Return the volume below the neck."""
        return math.pi / 4 * self.diameter**3 + _CONE * (self.diameter**3 - self.outlet**3)
