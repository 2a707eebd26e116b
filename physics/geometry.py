"""The dimensions of a reverse-flow cyclone, in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from physics.arrays import Values
from physics.families import (
    CELL_DIMENSIONS,
    DIMENSIONS,
    FAMILIES,
    ROUND_DIMENSIONS,
    Inlet,
    inlet_ring,
)

STEEL_ROUGHNESS = 4.6e-5  # m, commercial steel
SQUARE_OVER_BORE = float(np.sqrt(np.pi)) / 2  # a round inlet is rated as the square of its area
WRAP_ANGLES = {"scroll": 1.5 * np.pi, "half-scroll": np.pi}
# No model sees these two lengths, so they are our own choice.
FINDER_STUB = 0.5  # of the finder's diameter, above the roof
DUCT_LENGTH = 0.75  # of the diameter, from the inlet's mouth to the axis

VANE_CONSTRICTIONS = {"straight": 0.85, "curved": 0.95, "twisted": 1.05}


@dataclass(frozen=True)
class Vanes:
    """An axial cell's vanes; the angle is to the lid, in radians."""

    count: Values
    angle: Values
    thickness: Values = 0.0
    shape: str = "straight"

    def passages(self, circumference: Values) -> Values:
        """Return the summed height of the passages between the vanes."""
        return np.asarray(circumference * np.sin(self.angle) - self.count * self.thickness)


@dataclass(frozen=True)
class Geometry:
    """One cyclone, or a batch of them."""

    diameter: Values
    inlet_height: Values
    inlet_width: Values
    finder_diameter: Values
    finder_length: Values
    barrel_height: Values
    total_height: Values
    dust_outlet_diameter: Values
    inlet: Inlet = "slot"
    finder_wall: Values = 0.0
    stated_turns: Values | None = None
    wall_roughness: Values = STEEL_ROUGHNESS
    scroll_angle: Values | None = None
    vanes: Vanes | None = None

    @staticmethod
    def from_family(name: str, diameter: Values) -> "Geometry":
        return Shape(name).at(diameter)

    @cached_property
    def inlet_area(self) -> Values:
        return self.inlet_height * self.inlet_width

    @property
    def inlet_diameter(self) -> Values:
        """Return the bore of a round inlet of this area."""
        return np.asarray(np.sqrt(self.inlet_area) / SQUARE_OVER_BORE)

    @property
    def mouth(self) -> tuple[Values, Values]:
        """Return the height and the width that the inlet takes up."""
        if self.inlet == "round":
            return self.inlet_diameter, self.inlet_diameter
        return self.inlet_height, self.inlet_width

    @property
    def wrap_angle(self) -> Values:
        return WRAP_ANGLES[self.inlet] if self.scroll_angle is None else self.scroll_angle

    @property
    def overhang(self) -> Values:
        """Return how far the inlet's outer wall stands outside the barrel."""
        return {"scroll": 1.0, "half-scroll": 0.5}.get(self.inlet, 0.0) * self.inlet_width

    @cached_property
    def radius(self) -> Values:
        return self.diameter / 2

    @cached_property
    def finder_radius(self) -> Values:
        return self.finder_diameter / 2

    @property
    def inlet_radius(self) -> Values:
        """Return the distance from the axis to the middle of the inlet."""
        return (self.diameter - self.inlet_width) / 2

    @property
    def cone_height(self) -> Values:
        return self.total_height - self.barrel_height

    @property
    def free_height(self) -> Values:
        """Return the distance from the vortex finder's mouth to the dust outlet."""
        return self.total_height - self.finder_length

    @property
    def turns(self) -> Values:
        """Return the turns of the outer vortex: as stated, or Lapple's (h + (H - h)/2)/a."""
        if self.stated_turns is not None:
            return self.stated_turns
        return (self.barrel_height + self.total_height) / (2 * self.inlet_height)

    @property
    def natural_vortex_length(self) -> Values:
        """Return Alexander's vortex length below the finder, 2.3 De (D²/(a b))^(1/3)."""
        return 2.3 * self.finder_diameter * (self.diameter**2 / self.inlet_area) ** (1 / 3)

    def diameter_at(self, depth: Values) -> Values:
        """Return the body's diameter at a depth below the roof."""
        down_cone = (depth - self.barrel_height) / np.maximum(self.cone_height, 1e-12)
        taper = self.diameter - self.dust_outlet_diameter
        return self.diameter - taper * np.asarray(np.clip(down_cone, 0, 1))

    def volume_to(self, depth: Values) -> Values:
        """Return the body's volume from the roof down to a depth, vortex finder included."""
        barrel, top, bottom = (
            np.minimum(depth, self.barrel_height),
            self.diameter,
            self.diameter_at(depth),
        )
        cone = (depth - barrel) * (top**2 + top * bottom + bottom**2) / 3
        return np.asarray(np.pi / 4 * (top**2 * barrel + cone))

    def ratio(self, dimension: str) -> Values:
        length: Values = getattr(self, dimension)
        return length / self.diameter


@dataclass(frozen=True)
class Shape:
    """A cyclone without its size: `lengths` override `ratios`, which override the family."""

    family: str | None = None
    ratios: Mapping[str, Values] = field(default_factory=dict)
    lengths: Mapping[str, Values] = field(default_factory=dict)
    inlet: Inlet | None = None
    finder_wall: Values = 0.0
    turns: Values | None = None
    wall_roughness: Values = STEEL_ROUGHNESS
    scroll_angle: Values | None = None
    vanes: Vanes | None = None

    @property
    def inlet_type(self) -> Inlet:
        return self.inlet or (FAMILIES[self.family].inlet if self.family else "slot")

    @property
    def dimensions(self) -> tuple[str, ...]:
        """Return the dimensions that define this kind of cyclone."""
        return {"axial": CELL_DIMENSIONS, "round": ROUND_DIMENSIONS}.get(
            self.inlet_type, DIMENSIONS
        )

    def changed(self, ratios: Mapping[str, Values], lengths: Mapping[str, Values]) -> "Shape":
        """Return the shape with some dimensions replaced, however they were given before."""
        kept = {name: length for name, length in self.lengths.items() if name not in ratios}
        return replace(self, ratios={**self.ratios, **ratios}, lengths={**kept, **lengths})

    def at(self, diameter: Values) -> Geometry:
        """Return the geometry at a body diameter.

        >>> Shape("lapple", ratios={"total_height": 3.5}).at(2.0).total_height
        7.0
        """
        lengths = FAMILIES[self.family].lengths(diameter, self.finder_wall) if self.family else {}
        lengths |= {name: ratio * diameter for name, ratio in self.ratios.items()}
        lengths |= self.lengths
        if (bore := lengths.pop("inlet_diameter", None)) is not None:
            lengths["inlet_height"] = lengths["inlet_width"] = SQUARE_OVER_BORE * bore
        elif self.inlet_type == "round":  # of the family's area
            side = (lengths["inlet_height"] * lengths["inlet_width"]) ** 0.5
            lengths["inlet_height"] = lengths["inlet_width"] = side
        elif self.inlet_type == "axial":
            if self.turns is None and not self.vanes:
                raise ValueError("an axial cell needs its vanes, or its number of turns")
            around, width = inlet_ring(diameter, lengths["finder_diameter"], self.finder_wall)
            lengths["inlet_height"] = self.vanes.passages(around) if self.vanes else around
            lengths["inlet_width"] = width
        return Geometry(
            diameter,
            **lengths,
            inlet=self.inlet_type,
            finder_wall=self.finder_wall,
            stated_turns=self.turns,
            wall_roughness=self.wall_roughness,
            scroll_angle=self.scroll_angle,
            vanes=self.vanes,
        )
