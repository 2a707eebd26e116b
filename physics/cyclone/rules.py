"""Rules that a cyclone's proportions should keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from physics.arrays import Values
from physics.cyclone.dimensions import INLETS, TANGENTIAL, Inlet
from physics.cyclone.geometry import Geometry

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

    def excess(self, geometry: Geometry) -> Values:
        """Return by how many diameters the rule is broken; negative where it is kept."""
        return (self.smaller(geometry) - self.larger(geometry)) / geometry.diameter

    def broken(self, geometry: Geometry) -> np.ndarray:
        margin = -_ROUNDING if self.strict else _ROUNDING
        broken = np.asarray(self.excess(geometry) > margin)
        return broken if geometry.inlet in self.inlets else np.zeros_like(broken)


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
        lambda g: g.diameter_at(g.finder_length),
        strict=True,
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
)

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
    Limit(
        "inlet_width <= (diameter - finder_diameter)/2",
        "the inlet jet must not strike the vortex finder",
        lambda g: g.mouth[1] - g.overhang,
        lambda g: (g.diameter - g.finder_diameter) / 2 - g.finder_wall,
        "The inlet jet strikes the vortex finder, which wears it and lowers the efficiency",
        "jet-on-finder",
        "Narrow the inlet or the vortex finder, counting any finder_wall as part of it",
        inlets=("slot", "round", "half-scroll"),
    ),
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
