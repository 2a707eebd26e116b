"""The standard shapes."""

import re
from dataclasses import dataclass
from typing import ClassVar
from unicodedata import normalize

import numpy as np

from caution.names import is_slip, nearest, unknown
from physics.arrays import Values
from physics.cyclone.dimensions import DIMENSIONS, Inlet


def inlet_ring(diameter: Values, finder_diameter: Values, wall: Values) -> tuple[Values, Values]:
    """Return the mean circumference and width of an axial inlet; their product is its area."""
    outside = finder_diameter + 2 * wall
    return np.pi * (diameter + outside) / 2, (diameter - outside) / 2


@dataclass(frozen=True)
class Family:
    """A shape with a tangential inlet, as ratios to the diameter in the order of `DIMENSIONS`."""

    proportions: tuple[float, ...]
    inlet: Inlet = "slot"
    doubt: str = ""  # which of its ratios are unchecked
    design_velocity: float | None = None  # m/s at the inlet, in standard air
    rival: bool = True  # whether a search is held against it

    def lengths(self, diameter: Values, wall: Values) -> dict[str, Values]:
        return {n: ratio * diameter for n, ratio in zip(DIMENSIONS, self.proportions, strict=True)}


@dataclass(frozen=True)
class CellFamily:
    """An axial-entry cell of Hussein et al. (2020), whose heights follow from its inlet area A."""

    finder: float  # De/D
    barrel: float  # h D/A
    cone: float  # (H - h)/h
    barrel_over_finder: float  # h/S
    dust_outlet: float  # B/D
    inlet: ClassVar[Inlet] = "axial"
    doubt: ClassVar[str] = ""
    design_velocity: ClassVar[float | None] = None
    rival: ClassVar[bool] = True

    def lengths(self, diameter: Values, wall: Values) -> dict[str, Values]:
        circumference, width = inlet_ring(diameter, self.finder * diameter, wall)
        barrel = self.barrel * circumference * width / diameter
        return {
            "finder_diameter": self.finder * diameter,
            "finder_length": barrel / self.barrel_over_finder,
            "barrel_height": barrel,
            "total_height": barrel * (1 + self.cone),
            "dust_outlet_diameter": self.dust_outlet * diameter,
        }


FAMILIES: dict[str, Family | CellFamily] = {
    "stairmand-he": Family((0.5, 0.2, 0.5, 0.5, 1.5, 4.0, 0.375)),
    "stairmand-ht": Family((0.75, 0.375, 0.75, 0.875, 1.5, 4.0, 0.375), "scroll"),
    "swift-he": Family((0.44, 0.21, 0.4, 0.5, 1.4, 3.9, 0.4)),
    "swift-gp": Family((0.5, 0.25, 0.5, 0.6, 1.75, 3.75, 0.4)),
    "swift-ht": Family((0.8, 0.35, 0.75, 0.85, 1.7, 3.7, 0.4), "scroll"),
    "lapple": Family((0.5, 0.25, 0.5, 0.625, 2.0, 4.0, 0.25)),
    "peterson-whitby": Family((0.583, 0.208, 0.5, 0.583, 1.333, 3.17, 0.5)),
    # Texas A&M's. The first two velocities are Wang and others' (2002).
    "1d3d": Family(
        (0.5, 0.25, 0.5, 0.625, 1.0, 4.0, 0.25),
        "slot",
        "S is recalled and unchecked, and the other ratios are second-hand",
        16.3,
        rival=False,
    ),
    "2d2d": Family((0.5, 0.25, 0.5, 0.625, 2.0, 4.0, 0.25), design_velocity=15.2, rival=False),
    "1d2d": Family(
        (0.5, 0.25, 0.625, 0.625, 1.0, 3.0, 0.5),
        "slot",
        "De, S and B are recalled and unchecked, and the rest is second-hand",
        12.2,
        rival=False,
    ),
    # Lorenz's, as in the program pychemqt.
    "lorenz-1": Family((0.533, 0.133, 0.333, 0.733, 0.693, 2.58, 0.333), rival=False),
    "lorenz-2": Family((0.533, 0.133, 0.233, 0.733, 0.693, 2.58, 0.333), rival=False),
    "lorenz-3": Family((0.4, 0.1, 0.233, 0.733, 0.693, 2.58, 0.333), rival=False),
    "mr-deduster-1": CellFamily(0.5, 13.62, 1.67, 3, 0.375),
    "mr-deduster-2": CellFamily(0.75, 7.27, 1.67, 1.71, 0.375),
    "mr-deduster-3": CellFamily(0.4, 12.58, 1.79, 2.8, 0.4),
    "mr-deduster-4": CellFamily(0.5, 12.73, 1.14, 2.92, 0.4),
    "mr-deduster-5": CellFamily(0.75, 9, 1.18, 2, 0.4),
    "mr-deduster-6": CellFamily(0.5, 13.33, 1, 3.2, 0.25),
}

TEXTBOOK_NAMES = {
    "Stairmand high efficiency": "stairmand-he",
    **dict.fromkeys(
        ("Stairmand high throughput", "Stairmand high flow", "Stairmand high capacity"),
        "stairmand-ht",
    ),
    "Swift high efficiency": "swift-he",
    **dict.fromkeys(("Swift general purpose", "Swift conventional", "Swift standard"), "swift-gp"),
    **dict.fromkeys(
        ("Swift high throughput", "Swift high flow", "Swift high capacity"), "swift-ht"
    ),
    **dict.fromkeys(
        ("Lapple general purpose", "Lapple conventional", "Lapple standard", "Lapple GP"), "lapple"
    ),
    **dict.fromkeys(("Peterson and Whitby", "Peterson-Whitby conventional"), "peterson-whitby"),
    **{name.upper(): name for name in ("1d3d", "2d2d", "1d2d")},
    **{f"Lorenz {'I' * number}": f"lorenz-{number}" for number in (1, 2, 3)},
}
_PURPOSES = {"-he": "high efficiency", "-gp": "general purpose", "-ht": "high throughput"}
# Names that stand for several shapes, by how those begin or end.
_GROUPS = {
    "stairmand": ("stairmand",),
    "swift": ("swift",),
    "lorenz": ("lorenz",),
    **dict.fromkeys(("highefficiency", "he"), ("-he",)),
    **dict.fromkeys(("highthroughput", "highflow", "highcapacity", "ht"), ("-ht",)),
    **dict.fromkeys(("conventional", "generalpurpose", "standard", "gp"), ("lapple", "-gp")),
    **dict.fromkeys(("multicyclone", "multiclone", "multi", "axial", "mrdeduster"), ("deduster",)),
}


def _letters(name: object) -> str:
    return re.sub(r"'s\b|\bcyclone\b|[\W_]", "", normalize("NFKC", str(name)[:100]).lower())


def _in_words(name: str) -> str:
    family = FAMILIES[name]
    if isinstance(family, CellFamily):
        height = family.lengths(1.0, 0.0)["total_height"]
        return f"axial, De/D = {family.finder:g}, H/D = {height:.2g}"
    ending = "-gp" if name == "lapple" else name[-3:]
    _, width, finder, *_ = family.proportions
    return _PURPOSES.get(ending, f"b/D = {width:g}, De/D = {finder:g}")


def family_named(name: object) -> str:
    """Return the key of `FAMILIES` for its own or a textbook's name; never one of several.

    >>> family_named("Swift (conventional)"), family_named("2D-2D")
    ('swift-gp', '2d2d')
    """
    if isinstance(name, str) and name in FAMILIES:
        return name
    known = {_letters(key): key for key in FAMILIES}
    known |= {_letters(text): key for text, key in TEXTBOOK_NAMES.items()}
    if (typed := _letters(name)) in known:
        return known[typed]
    meant: list[str] = []
    if re.search(r"\b(low|medium|moderate)\b", str(name)[:100].lower().replace("-", " ")):
        raise unknown("family", name, FAMILIES, {})  # spelt like a "high" one, but its opposite
    closest = [typed] if typed in _GROUPS else nearest(typed, [*known, *_GROUPS])
    for close in closest:
        if not (close in typed or typed in close or is_slip(typed, close)):
            continue  # a name that is merely alike, such as "zenz", is another author's shape
        if close in _GROUPS:
            meant += [key for key in FAMILIES if any(part in key for part in _GROUPS[close])]
        else:
            meant.append(known[close])
    raise unknown("family", name, FAMILIES, {key: _in_words(key) for key in meant})
