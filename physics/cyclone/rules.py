"""Rules that a cyclone's proportions should keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics.arrays import Values
from physics.cyclone.dimensions import INLETS, TANGENTIAL, Inlet
from physics.cyclone.geometry import Geometry, length_of

SALTATION_LIMIT = 1.35  # inlet over saltation velocity; above it, collected dust is picked up
_ROUNDING = 1e-7  # of the diameter: a design that sits on a limit keeps it


@dataclass(frozen=True)
class Limit:
    """The rule `smaller <= larger`, between two lengths of a geometry."""

    rule: str  # in the keys of a case
    in_words: str  # with {} for a length of `ratio` diameters, if it has one
    smaller: Callable[[Geometry], Values]
    larger: Callable[[Geometry], Values]
    harm: str = ""
    code: str = ""  # of the caution, for a rule with a harm
    remedy: str = ""
    strict: bool = False
    inlets: tuple[Inlet, ...] = INLETS
    ratio: float | None = None
    given: str = ""  # the optional dimension that a cyclone must have for the rule to hold
    unless: str = ""  # one with which another rule takes this one's place

    def holds_for(self, geometry: Geometry) -> bool:
        has, is_replaced = (vars(geometry).get(n) is not None for n in (self.given, self.unless))
        return geometry.inlet in self.inlets and (has or not self.given) and not is_replaced

    def excess(self, geometry: Geometry) -> Values:
        """Return by how many diameters the rule is broken; negative where it is kept."""
        return (self.smaller(geometry) - self.larger(geometry)) / geometry.diameter

    def broken(self, geometry: Geometry) -> np.ndarray:
        if not self.holds_for(geometry):
            return np.array(False)
        return np.asarray(self.excess(geometry) > (-_ROUNDING if self.strict else _ROUNDING))


def _wall_at(g: Geometry, depth: Values) -> Values:
    """Return the body's diameter at a depth, with any bend in the cone."""
    if g.mid_cone_diameter is None:
        return g.diameter_at(depth)
    middle = (g.barrel_height + g.total_height) / 2
    nearness = np.maximum(1 - 2 * np.abs(depth - middle) / np.maximum(g.cone_height, 1e-12), 0)
    bulge = g.mid_cone_diameter - g.diameter_at(middle)
    return np.asarray(g.diameter_at(depth) + nearness * bulge)


def _finder_at(g: Geometry, depth: Values) -> Values:
    """Return the vortex finder's bore at a depth; below the finder, that of its lip."""
    flare = length_of(g, "finder_lip_diameter") - g.finder_diameter
    return np.asarray(g.finder_diameter + flare * np.minimum(depth / g.finder_length, 1))


def _bend_or_lip(g: Geometry) -> Values:
    return np.minimum((g.barrel_height + g.total_height) / 2, g.finder_length)


BUILDABLE = (
    Limit(
        "finder_diameter + 2 finder_wall < diameter",
        "the vortex finder must fit in the barrel",
        lambda g: g.finder_diameter + 2 * g.finder_wall,
        lambda g: g.diameter,
        strict=True,
        inlets=("axial",),
    ),
    Limit(
        "vanes × vane_thickness < the room between the vanes",
        "the vanes must leave room for the gas",
        lambda g: 0.0,
        lambda g: g.inlet_height if g.vanes else g.diameter,
        strict=True,
        inlets=("axial",),
    ),
    Limit(
        "finder_length < total_height",
        "the vortex finder must end above the dust outlet",
        lambda g: g.finder_length,
        lambda g: g.total_height,
        strict=True,
    ),
    Limit(
        "barrel_height <= total_height",
        "the barrel must not be taller than the cyclone",
        lambda g: g.barrel_height,
        lambda g: g.total_height,
    ),
    Limit(
        "dust_outlet_diameter <= diameter",
        "the dust outlet must not be wider than the barrel",
        lambda g: g.dust_outlet_diameter,
        lambda g: g.diameter,
    ),
    Limit(
        "finder_diameter < diameter",
        "the vortex finder must fit in the barrel",
        lambda g: g.finder_diameter,
        lambda g: g.diameter,
        strict=True,
        inlets=TANGENTIAL,
    ),
    Limit(
        "finder_diameter < the cone's diameter at finder_length",
        "the vortex finder must not touch the cone",
        lambda g: g.finder_diameter,
        lambda g: _wall_at(g, g.finder_length),
        strict=True,
        unless="finder_lip_diameter",
    ),
    Limit(
        "inlet_width < diameter",
        "the inlet must be narrower than the barrel",
        lambda g: g.mouth[1],
        lambda g: g.diameter,
        strict=True,
        inlets=TANGENTIAL,
    ),
    Limit(
        "inlet_height <= total_height",
        "the inlet must not be taller than the cyclone",
        lambda g: g.mouth[0],
        lambda g: g.total_height,
        inlets=TANGENTIAL,
    ),
    Limit(
        "barrel_height < total_height, as mid_cone_diameter is that of a cone",
        "a cyclone with a mid-cone diameter must have a cone",
        lambda g: g.barrel_height,
        lambda g: g.total_height,
        strict=True,
        given="mid_cone_diameter",
    ),
    Limit(
        "mid_cone_diameter <= diameter",
        "the cone must not be wider than the barrel",
        lambda g: length_of(g, "mid_cone_diameter"),
        lambda g: g.diameter,
        given="mid_cone_diameter",
    ),
    Limit(
        "finder_lip_diameter < the body's diameter at finder_length",
        "the vortex finder's lip must not touch the wall",
        lambda g: length_of(g, "finder_lip_diameter"),
        lambda g: _wall_at(g, g.finder_length),
        strict=True,
        given="finder_lip_diameter",
    ),
    Limit(
        "the vortex finder's diameter at the cone's mid-height < mid_cone_diameter",
        "the vortex finder must not touch the middle of the cone",
        lambda g: _finder_at(g, _bend_or_lip(g)),
        lambda g: _wall_at(g, _bend_or_lip(g)),
        strict=True,
        given="mid_cone_diameter",
    ),
    Limit(
        "dust_outlet_diameter <= dustbin_diameter",
        "the dustbin must not be narrower than the dust outlet",
        lambda g: np.where(length_of(g, "dustbin_height") > 0, g.dust_outlet_diameter, 0.0),
        lambda g: length_of(g, "dustbin_diameter"),
        given="dustbin_diameter",
    ),
)

_JET_ON_FINDER = Limit(
    "inlet_width <= (diameter - finder_diameter)/2",
    "the inlet jet must not strike the vortex finder",
    lambda g: g.mouth[1] - g.overhang,
    lambda g: (g.diameter - g.finder_diameter) / 2 - g.finder_wall,
    "The inlet jet strikes the vortex finder, which wears it and lowers the efficiency",
    "jet-on-finder",
    "Narrow the inlet or the vortex finder, counting any finder_wall as part of it",
    inlets=("slot", "round", "half-scroll"),
    unless="finder_lip_diameter",
)


def _gap_beside_inlet(g: Geometry) -> Values:
    widest = np.maximum(g.finder_diameter, _finder_at(g, g.mouth[0]))
    return np.asarray((g.diameter - widest) / 2 - g.finder_wall)


SOUND = (
    Limit(
        "inlet_height <= finder_length",
        "the vortex finder must reach the bottom of the inlet",
        lambda g: g.mouth[0],
        lambda g: g.finder_length,
        "Short circuit: the inlet reaches below the vortex finder, so dust can leave unseparated. "
        "No model allows for that, so the true efficiency is lower",
        "short-circuit",
        "Lengthen the vortex finder",
        inlets=TANGENTIAL,
    ),
    _JET_ON_FINDER,
    Limit(
        "inlet_height <= barrel_height",
        "the inlet must end above the cone",
        lambda g: g.mouth[0],
        lambda g: g.barrel_height,
        "The inlet reaches into the cone, which no model allows for",
        "inlet-in-cone",
        "Lengthen the barrel",
        inlets=TANGENTIAL,
    ),
    replace(
        _JET_ON_FINDER,
        rule="inlet_width <= the narrowest gap around the tapered finder, beside the inlet",
        larger=_gap_beside_inlet,
        given="finder_lip_diameter",
        unless="",
    ),
)


def buildable(geometry: Geometry, rules: Sequence[Limit] = BUILDABLE) -> np.ndarray:
    return np.asarray(
        ~np.any(np.broadcast_arrays(*(rule.broken(geometry) for rule in rules)), axis=0)
    )


def _between(
    words: str, length: Callable[[Geometry], Values], low: float, high: float
) -> list[Limit]:
    least, most = words.format("at least {}"), words.format("at most {}")
    lower, upper = least.format(f"{low:g} D"), most.format(f"{high:g} D")
    return [
        Limit(f"{lower} (Zhu and Lee)", least, lambda g: low * g.diameter, length, ratio=low),
        Limit(f"{upper} (Zhu and Lee)", most, length, lambda g: high * g.diameter, ratio=high),
    ]


# Zhu and Lee (1999), as tabulated by Hussein et al. (2020). They come from small cyclones and
# every slot-inlet family breaks S/D >= 1, so they apply to a search but never to a rating.
ZHU_LEE = (
    *_between("the barrel must be {} high", lambda g: g.barrel_height, 1, 2),
    *_between("the vortex finder must be {} long", lambda g: g.finder_length, 1, 1.5),
    *_between(
        "the barrel must reach {} below the vortex finder",
        lambda g: g.barrel_height - g.finder_length,
        0.5,
        1,
    ),
)
