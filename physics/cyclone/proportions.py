"""One cyclone in units of its diameter, and the one outline of its walls.

The flow's mesh, the drawing, the flat patterns, the solids and the OpenFOAM cases all take their
walls from here. A point is a radius and a depth below the roof.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from physics.arrays import Array
from physics.cyclone.geometry import Geometry

Point: TypeAlias = tuple[float, float]
RADIUS = 0.5


class Proportions(NamedTuple):
    """A cyclone's dimensions over its diameter. A part that it lacks is 0."""

    inlet_height: float
    inlet_width: float
    finder_diameter: float
    finder_length: float
    barrel_height: float
    total_height: float
    dust_outlet_diameter: float
    mid_cone_diameter: float = 0.0
    finder_lip_diameter: float = 0.0
    dipleg_length: float = 0.0
    dustbin_diameter: float = 0.0
    dustbin_height: float = 0.0

    @classmethod
    def of(cls, geometry: Geometry) -> "Proportions":
        """Return the proportions of a single cyclone."""
        return cls(*(float(np.ravel(ratio)[0]) for ratio in ratios_of(geometry)))

    @property
    def finder_radius(self) -> float:
        return self.finder_diameter / 2

    @property
    def lip_radius(self) -> float:
        return (self.finder_lip_diameter or self.finder_diameter) / 2

    @property
    def has_dustbin(self) -> bool:
        return self.dustbin_diameter > 0 and self.dustbin_height > 0

    @property
    def finder(self) -> list[Point]:
        """Return the vortex finder's bore at the roof and at its lip. Above, it is straight."""
        return [(self.finder_radius, 0.0), (self.lip_radius, self.finder_length)]

    @property
    def body(self) -> list[Point]:
        """Return the corners of the barrel and the cone, from the roof to the dust outlet."""
        middle = (self.mid_cone_diameter / 2, (self.barrel_height + self.total_height) / 2)
        bend = [middle] if self.mid_cone_diameter else []
        outlet = (self.dust_outlet_diameter / 2, self.total_height)
        return [(RADIUS, 0.0), (RADIUS, self.barrel_height), *bend, outlet]

    @property
    def dipleg(self) -> list[Point]:
        """Return the lower end of any dipleg, which is as wide as the dust outlet."""
        end = (self.dust_outlet_diameter / 2, self.total_height + self.dipleg_length)
        return [end] if self.dipleg_length else []

    @property
    def dustbin(self) -> list[Point]:
        """Return the outer corners of any dustbin's flat lid and flat floor."""
        radius, lid = self.dustbin_diameter / 2, self.total_height + self.dipleg_length
        return [(radius, lid), (radius, lid + self.dustbin_height)] if self.has_dustbin else []

    @property
    def wall(self) -> list[Point]:
        """Return every corner of the outer wall, from the roof down."""
        return [*self.body, *self.dipleg, *self.dustbin]

    @property
    def bottom(self) -> float:
        """Return the depth of the lowest point."""
        return self.wall[-1][1]

    def wall_radius(self, depth: Array | float) -> Array:
        """Return the body's radius at a depth. Below the cone, it is that of the dust outlet."""
        radii, depths = zip(*self.body, strict=True)
        return np.asarray(np.interp(depth, depths, radii))

    def finder_radius_at(self, depth: Array | float) -> Array:
        """Return the radius of the finder's bore at a depth. Below it, it is that of the lip."""
        radii, depths = zip(*self.finder, strict=True)
        return np.asarray(np.interp(depth, depths, radii))


def ratios_of(geometry: Geometry) -> list[Array | float]:
    """Return the fields of `Proportions` for a batch of cyclones."""
    lengths = (getattr(geometry, name) for name in Proportions._fields)
    return [0.0 if length is None else length / geometry.diameter for length in lengths]
