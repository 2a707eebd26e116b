"""Rules that a cyclone's proportions should keep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from physics.arrays import Values
from physics.families import INLETS, TANGENTIAL, Inlet
from physics.geometry import Geometry

SALTATION_LIMIT = 1.35  # inlet over saltation velocity; above it, collected dust is picked up
_ROUNDING = 1e-7  # of the diameter: a design that sits on a limit keeps it


@dataclass(frozen=True)
class Limit:
    """The rule `smaller <= larger`, between two lengths of a geometry."""

    rule: str
    smaller: Callable[[Geometry], Values]
    larger: Callable[[Geometry], Values]
    harm: str = ""
    code: str = ""  # of the caution, for a rule with a harm
    strict: bool = False
    inlets: tuple[Inlet, ...] = INLETS

    def excess(self, geometry: Geometry) -> Values:
        """Return by how many diameters the rule is broken; negative where it is kept."""
        return (self.smaller(geometry) - self.larger(geometry)) / geometry.diameter

    def broken(self, geometry: Geometry) -> np.ndarray:
        margin = -_ROUNDING if self.strict else _ROUNDING
        return np.asarray((self.excess(geometry) > margin) & (geometry.inlet in self.inlets))


BUILDABLE = (
    Limit(
        "finder_diameter + 2 finder_wall < diameter",
        lambda g: g.finder_diameter + 2 * g.finder_wall,
        lambda g: g.diameter,
        strict=True,
        inlets=("axial",),
    ),
    Limit(
        "vanes × vane_thickness < the room between the vanes",
        lambda g: 0.0,
        lambda g: g.inlet_height if g.vanes else g.diameter,
        strict=True,
        inlets=("axial",),
    ),
    Limit(
        "finder_length < total_height",
        lambda g: g.finder_length,
        lambda g: g.total_height,
        strict=True,
    ),
    Limit("barrel_height <= total_height", lambda g: g.barrel_height, lambda g: g.total_height),
    Limit(
        "dust_outlet_diameter <= diameter", lambda g: g.dust_outlet_diameter, lambda g: g.diameter
    ),
    Limit(
        "finder_diameter < diameter",
        lambda g: g.finder_diameter,
        lambda g: g.diameter,
        strict=True,
        inlets=TANGENTIAL,
    ),
    Limit(
        "finder_diameter < the cone's diameter at finder_length",
        lambda g: g.finder_diameter,
        lambda g: g.diameter_at(g.finder_length),
        strict=True,
    ),
    Limit(
        "inlet_width < diameter",
        lambda g: g.mouth[1],
        lambda g: g.diameter,
        strict=True,
        inlets=TANGENTIAL,
    ),
    Limit(
        "inlet_height <= total_height",
        lambda g: g.mouth[0],
        lambda g: g.total_height,
        inlets=TANGENTIAL,
    ),
)

SOUND = (
    Limit(
        "inlet_height <= finder_length",
        lambda g: g.mouth[0],
        lambda g: g.finder_length,
        "Short circuit: the inlet reaches below the vortex finder, so dust can leave unseparated",
        "short-circuit",
        inlets=TANGENTIAL,
    ),
    Limit(
        "inlet_width <= (diameter - finder_diameter)/2",
        lambda g: g.mouth[1] - g.overhang,
        lambda g: (g.diameter - g.finder_diameter) / 2,
        "The inlet jet strikes the vortex finder, which wears it and costs efficiency",
        "jet-on-finder",
        inlets=("slot", "round", "half-scroll"),
    ),
    Limit(
        "inlet_height <= barrel_height",
        lambda g: g.mouth[0],
        lambda g: g.barrel_height,
        "The inlet reaches into the cone, which no model allows for",
        "inlet-in-cone",
        inlets=TANGENTIAL,
    ),
)


def buildable(geometry: Geometry, rules: Sequence[Limit] = BUILDABLE) -> np.ndarray:
    return np.asarray(
        ~np.any(np.broadcast_arrays(*(rule.broken(geometry) for rule in rules)), axis=0)
    )


def _between(label: str, length: Callable[[Geometry], Values], *span: float) -> list[Limit]:
    low, high = span
    return [
        Limit(f"zhu-lee: {label} >= {low:g}", lambda g: low * g.diameter, length),
        Limit(f"zhu-lee: {label} <= {high:g}", length, lambda g: high * g.diameter),
    ]


# Zhu and Lee (1999), as tabulated by Hussein et al. (2020). They come from small cyclones and
# every slot-inlet family breaks S/D >= 1, so they bind a search but never a rating.
ZHU_LEE = (
    *_between("h/D", lambda g: g.barrel_height, 1, 2),
    *_between("S/D", lambda g: g.finder_length, 1, 1.5),
    *_between("(h - S)/D", lambda g: g.barrel_height - g.finder_length, 0.5, 1),
)
