"""The dimensions of a reverse-flow cyclone, in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from caution.errors import InputError
from caution.names import choose
from physics.arrays import Batch, Values, as_values
from physics.cyclone.dimensions import (
    ANY_DIMENSIONS,
    DIMENSIONS,
    OPTIONAL_DIMENSIONS,
    Inlet,
    required_dimensions,
)
from physics.cyclone.families import FAMILIES, family_named, inlet_ring

STEEL_ROUGHNESS = 4.6e-5  # m, commercial steel
SQUARE_OVER_BORE = float(np.sqrt(np.pi)) / 2  # a round inlet is rated as the square of its area
WRAP_ANGLES = {"scroll": 1.5 * np.pi, "half-scroll": np.pi}
# No model sees these two lengths, so they are our own choice.
FINDER_STUB = 0.5  # of the finder's diameter, above the roof
DUCT_LENGTH = 0.75  # of the diameter, from the inlet's mouth to the axis

VANE_CONSTRICTIONS = {"straight": 0.85, "curved": 0.95, "twisted": 1.05}


@dataclass(frozen=True)
class Vanes(Batch):
    """The swirl vanes of an axial cell.

    Parameters
    ----------
    count : float or array_like
        The number of vanes.
    angle : float or array_like
        The angle between a vane and the lid, in radians.
    thickness : float or array_like, default 0
        The thickness of one vane in m.
    shape : {"straight", "curved", "twisted"}, default "straight"
        The form of the vanes, which sets the contraction of the flow between them.
    """

    count: Values
    angle: Values
    thickness: Values = 0.0
    shape: str = "straight"

    def passages(self, circumference: Values) -> Values:
        """Return the summed height of the passages between the vanes."""
        return np.asarray(circumference * np.sin(self.angle) - self.count * self.thickness)


@dataclass(frozen=True)
class Geometry(Batch):
    """The inside dimensions of one cyclone, or of a batch of cyclones.

    Give each length as one number, or as an array with a value for each design. Heights are
    measured down from the roof. For a standard family, use `from_family`. For a round or an axial
    inlet, use `Shape`, which works out the equivalent `inlet_height` and `inlet_width`.

    Parameters
    ----------
    diameter : float or array_like
        The barrel diameter D in m.
    inlet_height, inlet_width : float or array_like
        The inlet's height a and width b in m.
    finder_diameter, finder_length : float or array_like
        The vortex finder's diameter De and its length S below the roof, in m.
    barrel_height, total_height : float or array_like
        The barrel's height h, and the height H of the barrel and cone together, in m.
    dust_outlet_diameter : float or array_like
        The diameter B at the bottom of the cone, in m.
    inlet : {"slot", "round", "scroll", "half-scroll", "axial"}, default "slot"
        The kind of inlet.
    finder_wall : float or array_like, default 0
        The wall thickness of the vortex finder in m.
    stated_turns : float or array_like, optional
        The number of turns that the gas makes, in place of Lapple's estimate.
    wall_roughness : float or array_like, default 4.6e-5
        The roughness of the wall in m; the default is that of commercial steel.
    scroll_angle : float or array_like, optional
        The wrap angle in radians; by default 270° for a scroll and 180° for a half scroll.
    vanes : Vanes, optional
        The vanes of an axial cell.
    mid_cone_diameter : float or array_like, optional
        The cone's diameter at half its height in m; by default the cone is straight. Only the flow
        model sees this and the next four dimensions.
    finder_lip_diameter : float or array_like, optional
        The bore in m at the lower end of a vortex finder that tapers from the roof down.
    dipleg_length : float or array_like, optional
        The length in m of a pipe below the cone, which is as wide as the dust outlet.
    dustbin_diameter, dustbin_height : float or array_like, optional
        The size in m of a closed cylinder below the cone and any dipleg.

    Attributes
    ----------
    inlet_area : float or ndarray
        The inlet's cross-section in m².
    cone_height : float or ndarray
        H - h, in m.
    turns : float or ndarray
        The number of turns of the outer vortex.
    natural_vortex_length : float or ndarray
        Alexander's length of the vortex below the vortex finder, in m.

    Examples
    --------
    >>> geometry = Geometry.from_family("lapple", diameter=2.0)
    >>> geometry.inlet_height, geometry.inlet_width, geometry.turns
    (1.0, 0.5, 6.0)
    """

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
    mid_cone_diameter: Values | None = None
    finder_lip_diameter: Values | None = None
    dipleg_length: Values | None = None
    dustbin_diameter: Values | None = None
    dustbin_height: Values | None = None

    @staticmethod
    def from_family(name: str, diameter: Values) -> "Geometry":
        """Return a cyclone of a standard family.

        Parameters
        ----------
        name : str
            A key of `FAMILIES`, such as "stairmand-he". An axial cell needs `Shape` instead.
        diameter : float or array_like
            The barrel diameter in m.

        Returns
        -------
        Geometry
            The family's proportions at that diameter.
        """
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
        """Return the length in m below the vortex finder at which the vortex turns by itself.

        ::

            l = 2.3 De (D²/(a b))^(1/3)

        It holds in any one unit of length, and we know no published range. Alexander (1949), Proc.
        Australas. Inst. Min. Metall. 152, is known second-hand, from the tabulated factors of
        Leith and Licht's model.

        >>> round(Geometry.from_family("stairmand-he", 1.0).natural_vortex_length, 2)
        2.48
        """
        return 2.3 * self.finder_diameter * (self.diameter**2 / self.inlet_area) ** (1 / 3)

    def diameter_at(self, depth: Values) -> Values:
        """Return the body's diameter at a depth below the roof, with a straight cone."""
        down_cone = (as_values(depth) - self.barrel_height) / np.maximum(self.cone_height, 1e-12)
        taper = self.diameter - self.dust_outlet_diameter
        return self.diameter - taper * np.asarray(np.clip(down_cone, 0, 1))

    def volume_to(self, depth: Values) -> Values:
        """Return the volume down to a depth, with a straight cone and the vortex finder."""
        barrel, top, bottom = (
            np.minimum(depth, self.barrel_height),
            self.diameter,
            self.diameter_at(depth),
        )
        cone = (depth - barrel) * (top**2 + top * bottom + bottom**2) / 3
        return np.asarray(np.pi / 4 * (top**2 * barrel + cone))

    def ratio(self, dimension: str) -> Values:
        """Return a dimension divided by the barrel diameter.

        Parameters
        ----------
        dimension : str
            One of `DIMENSIONS`, such as "inlet_width".

        Returns
        -------
        float or ndarray
            The ratio, for each design.
        """
        return length_of(self, dimension) / self.diameter


def plain_length(geometry: Geometry, name: str) -> Values:
    """Return what an optional dimension measures in a cyclone that lacks it."""
    if name == "mid_cone_diameter":
        return (geometry.diameter + geometry.dust_outlet_diameter) / 2
    if name == "dustbin_diameter":  # of a dustbin that has no height
        return geometry.dust_outlet_diameter
    return geometry.finder_diameter if name == "finder_lip_diameter" else 0.0


def length_of(geometry: Geometry, name: str) -> Values:
    length: Values | None = getattr(geometry, name)
    return plain_length(geometry, name) if length is None else length


def added_walls(geometry: Geometry) -> tuple[Values, Values]:
    """Return the plate area and the volume that the optional dimensions add to a plain cyclone."""
    if not optional_dimensions(geometry):
        return 0.0, 0.0
    middle, lip, dipleg, dustbin, deep = (length_of(geometry, n) for n in OPTIONAL_DIMENSIONS)
    outlet, half = geometry.dust_outlet_diameter, geometry.cone_height / 2
    finder, depth = geometry.finder_diameter, geometry.finder_length

    def side(top: Values, bottom: Values, height: Values) -> Values:
        return np.asarray(np.pi / 2 * (top + bottom) * np.hypot((top - bottom) / 2, height))

    def inside(top: Values, bottom: Values, height: Values) -> Values:
        return np.pi / 12 * (top**2 + top * bottom + bottom**2) * height

    area, volume = (
        of(geometry.diameter, middle, half)
        + of(middle, outlet, half)
        - of(geometry.diameter, outlet, 2 * half)
        + of(outlet, outlet, dipleg)
        + of(dustbin, dustbin, deep)
        for of in (side, inside)
    )
    lid_and_floor = np.where(deep > 0, np.pi / 4 * (2 * dustbin**2 - outlet**2), 0)
    return area + lid_and_floor + side(finder, lip, depth) - side(finder, finder, depth), volume


def optional_dimensions(cyclone: "Geometry | Shape") -> tuple[str, ...]:
    """Return the optional dimensions that a cyclone is given."""
    given = {**cyclone.ratios, **cyclone.lengths} if isinstance(cyclone, Shape) else vars(cyclone)
    return tuple(name for name in OPTIONAL_DIMENSIONS if given.get(name) is not None)


def dimensions_of(geometry: Geometry) -> tuple[str, ...]:
    """Return the dimensions that a cyclone has: the seven, a round inlet's, and optional ones."""
    of_inlet = ("inlet_diameter",) if geometry.inlet == "round" else ()
    return (*DIMENSIONS, *of_inlet, *optional_dimensions(geometry))


@dataclass(frozen=True)
class Shape(Batch):
    """The proportions of a cyclone, from which `at` makes a `Geometry` of any diameter.

    `lengths` override `ratios`, which override the `family`.

    Parameters
    ----------
    family : str, optional
        A key of `FAMILIES`. Without one, `ratios` and `lengths` must give every dimension.
    ratios : dict, optional
        Dimensions divided by the barrel diameter, by their names in `DIMENSIONS`. A round inlet has
        an "inlet_diameter" in place of its height and width, and an axial cell has neither. The
        optional dimensions of a `Geometry`, such as "dipleg_length", may be added.
    lengths : dict, optional
        Dimensions in m that do not scale with the diameter, by the same names.
    inlet : {"slot", "round", "scroll", "half-scroll", "axial"}, optional
        The kind of inlet; by default the family's, or else a slot.
    finder_wall : float or array_like, default 0
        The wall thickness of the vortex finder in m.
    turns : float or array_like, optional
        The number of turns that the gas makes. An axial cell needs either this or `vanes`.
    wall_roughness : float or array_like, default 4.6e-5
        The roughness of the wall in m.
    scroll_angle : float or array_like, optional
        The wrap angle of a scroll in radians.
    vanes : Vanes, optional
        The vanes of an axial cell.
    """

    family: str | None = None
    ratios: Mapping[str, Values] = field(default_factory=dict)
    lengths: Mapping[str, Values] = field(default_factory=dict)
    inlet: Inlet | None = None
    finder_wall: Values = 0.0
    turns: Values | None = None
    wall_roughness: Values = STEEL_ROUGHNESS
    scroll_angle: Values | None = None
    vanes: Vanes | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.family:
            object.__setattr__(self, "family", family_named(self.family))
        for kind in ("ratios", "lengths"):
            given = getattr(self, kind).items()
            rows = {choose("dimension", name, ANY_DIMENSIONS): as_values(x) for name, x in given}
            object.__setattr__(self, kind, rows)

    @property
    def inlet_type(self) -> Inlet:
        return self.inlet or (FAMILIES[self.family].inlet if self.family else "slot")

    @property
    def dimensions(self) -> tuple[str, ...]:
        """Return the dimensions that define this kind of cyclone."""
        return required_dimensions(self.inlet_type)

    def changed(self, ratios: Mapping[str, Values], lengths: Mapping[str, Values]) -> "Shape":
        """Return the shape with some dimensions replaced, however they were given before."""
        kept = {name: length for name, length in self.lengths.items() if name not in ratios}
        return replace(self, ratios={**self.ratios, **ratios}, lengths={**kept, **lengths})

    def at(self, diameter: Values) -> Geometry:
        """Return the geometry at a barrel diameter.

        Parameters
        ----------
        diameter : float or array_like
            The barrel diameter in m.

        Returns
        -------
        Geometry
            The dimensions in m.

        Examples
        --------
        >>> Shape("lapple", ratios={"total_height": 3.5}).at(2.0).total_height
        7.0
        """
        diameter = as_values(diameter)
        lengths = FAMILIES[self.family].lengths(diameter, self.finder_wall) if self.family else {}
        lengths |= {name: ratio * diameter for name, ratio in self.ratios.items()}
        lengths |= self.lengths
        if not self.family and (missing := [n for n in self.dimensions if n not in lengths]):
            raise InputError(
                f"the shape needs a family, or else {', '.join(missing)}", "missing-dimensions"
            )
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
