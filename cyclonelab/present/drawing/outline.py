"""The inside of one cyclone, from which its drawing, patterns and solids are all made.

Lengths are in metres. The roof's centre is the origin and z points up. The gas enters along +y on
the side of -x, and turns clockwise as seen from above. Angles run with it, from the -x axis.
A counterclockwise cyclone is the mirror image: whatever is made from this multiplies x by `mirror`.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.cyclone.geometry import DUCT_LENGTH, FINDER_STUB, WRAP_ANGLES, Geometry
from physics.cyclone.hopper import Hopper
from physics.cyclone.proportions import Proportions

Point = tuple[float, float]
HANDS = {"clockwise": 1, "counterclockwise": -1}
_LEAD = 6  # hydraulic diameters by which the gas's volume runs on beyond the steel
_THIN_WALL = 0.005  # of the diameter: a vortex finder of no stated thickness
_SAME = 1e-6  # of the diameter


@dataclass(frozen=True)
class Outline:
    geometry: Geometry
    thickness: float = 0.0
    hopper: Hopper | None = None
    hand: str = "clockwise"

    @property
    def mirror(self) -> int:
        return HANDS[self.hand]

    @cached_property
    def radius(self) -> float:
        return float(self.geometry.radius)

    @cached_property
    def shape(self) -> Proportions:
        return Proportions.of(self.geometry)

    def in_metres(self, corners: list[Point]) -> list[Point]:
        """Return the radius and z of some corners of `shape`."""
        return [(2 * self.radius * r, 0 - 2 * self.radius * depth) for r, depth in corners]

    @property
    def lip(self) -> Point:
        return self.in_metres(self.shape.finder)[-1]

    @property
    def is_tapered(self) -> bool:
        return abs(self.shape.lip_radius - self.shape.finder_radius) > _SAME

    @property
    def dust_outlet(self) -> Point:
        return self.in_metres(self.shape.body)[-1]

    @property
    def leg_end(self) -> Point:
        """Return where the dust leaves any dipleg, or else the cone."""
        return self.in_metres(self.shape.body + self.shape.dipleg)[-1]

    @property
    def finder_radius(self) -> float:
        return float(self.geometry.finder_radius)

    @property
    def finder_top(self) -> float:
        return FINDER_STUB * 2 * self.finder_radius

    @property
    def finder_sheet(self) -> float:
        return max(self.thickness, float(self.geometry.finder_wall))

    @property
    def finder_room(self) -> float:
        """Return the gap between the vortex finder's bore and the body, where it is least."""
        shape = self.shape
        depths = np.minimum([depth for _, depth in shape.body], shape.finder_length)
        gaps = shape.wall_radius(depths) - shape.finder_radius_at(depths)
        return 2 * self.radius * float(gaps.min())

    @property
    def finder_wall(self) -> float:
        """Return the finder's thickness in a solid, which cannot be none."""
        return self.finder_sheet or min(_THIN_WALL * 2 * self.radius, self.finder_room / 2)

    @property
    def finder_width(self) -> float:
        """Return that thickness as measured along a radius, which a taper makes greater."""
        radius, z = self.lip
        return self.finder_wall * math.hypot(1, (radius - self.finder_radius) / z)

    @property
    def profile(self) -> list[Point]:
        """Return the wall's radius and z at each corner, from the roof down through any hopper."""
        corners, (outlet, bottom) = self.in_metres(self.shape.wall), self.leg_end
        if hopper := self.hopper:
            lid, wide = bottom - hopper.neck_height, hopper.diameter / 2
            corners += [(outlet, lid), (wide, lid), (wide, lid - hopper.drum_height)]
            corners.append((outlet, bottom - hopper.height))
        return corners

    @property
    def inlet_height(self) -> float:
        return float(self.geometry.mouth[0])

    @property
    def inlet_width(self) -> float:
        return float(self.geometry.mouth[1])

    @property
    def below_inlet(self) -> float:
        """Return the barrel's height under the inlet; negative if that reaches into the cone."""
        height = float(self.geometry.barrel_height) - self.inlet_height
        return height if abs(height) > _SAME * 2 * self.radius else 0.0

    @property
    def outer_x(self) -> float:
        return -self.radius - float(self.geometry.overhang)

    @property
    def inner_x(self) -> float:
        return -self.radius + (self.inlet_width - float(self.geometry.overhang))

    @property
    def duct_length(self) -> float:
        """Return how far before the axis the steel inlet begins."""
        return DUCT_LENGTH * 2 * self.radius

    @property
    def hydraulic_diameter(self) -> float:
        return 2 / (1 / self.inlet_height + 1 / self.inlet_width)

    @property
    def gas_ends(self) -> tuple[float, float]:
        """Return how far before the axis the gas's volume begins, and how high it ends."""
        duct = self.duct_length + _LEAD * self.hydraulic_diameter
        return duct, self.finder_top + _LEAD * 2 * self.finder_radius

    @property
    def has_solids(self) -> bool:
        """An axial cell has none, since its vanes are not designed."""
        return self.geometry.inlet != "axial"

    @property
    def is_scroll(self) -> bool:
        return self.geometry.inlet in WRAP_ANGLES

    def _spiral(self, angles: np.ndarray) -> np.ndarray:
        left = 1 - angles / float(self.geometry.wrap_angle)
        reach = self.radius + float(self.geometry.overhang) * left
        return np.column_stack([-reach * np.cos(angles), reach * np.sin(angles)])

    @cached_property
    def _meets_duct_at(self) -> float | None:
        """Return the angle at which a scroll runs into its own inlet duct, if it does."""
        if not self.is_scroll or (wrap := float(self.geometry.wrap_angle)) <= 1.5 * math.pi:
            return None
        angles = np.linspace(1.5 * math.pi, wrap, 2000)
        clear = self._spiral(angles)[:, 0] - self.inner_x
        if not (first := int(np.argmax(clear <= 0))):
            return None
        return float(np.interp(0, clear[[first, first - 1]], angles[[first, first - 1]]))

    @property
    def wraps_fully(self) -> bool:
        """Return whether a scroll leaves nothing of the barrel beside it."""
        return self._meets_duct_at is not None

    @property
    def sweep(self) -> float:
        """Return the angle over which a scroll's wall runs; none for any other inlet."""
        return self._meets_duct_at or (float(self.geometry.wrap_angle) if self.is_scroll else 0.0)

    def outer_wall(self, segments: int) -> list[Point]:
        """Return a scroll's wall in plan, at `segments` to a turn; or else where it would begin."""
        if not self.is_scroll:
            return [(self.outer_x, 0.0)]
        steps = max(round(segments * self.sweep / math.tau), segments // 4)
        return [(x, y) for x, y in self._spiral(np.linspace(0, self.sweep, steps + 1)).tolist()]

    @property
    def tongue_angle(self) -> float:
        """Return how far before the -x axis the duct's inner wall reaches the barrel."""
        return math.acos(-self.inner_x / self.radius)

    @property
    def tongue(self) -> Point:
        """Return where the duct's inner wall ends."""
        if self.wraps_fully:
            return self.inner_x, float(self._spiral(np.array([self.sweep]))[0, 1])
        return self.inner_x, -self.radius * math.sin(self.tongue_angle)
