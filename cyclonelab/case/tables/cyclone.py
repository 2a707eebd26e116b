"""The [cyclone] table."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, create_model

from caution import Caution, assumption
from caution.errors import Fault, InputError, refusal
from caution.names import is_slip, loosely, unknown
from cyclonelab.case.tables.settings import unknown_setting
from cyclonelab.io import units
from cyclonelab.io.fields import (
    Count,
    Height,
    HeightOrZero,
    Length,
    Positive,
    Ratio,
    Reader,
    Sheet,
    Table,
    Thickness,
    Velocity,
    key,
    keyed_by,
    one_of,
    toml_line,
)
from cyclonelab.io.gauges import gauge_notes
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS, INLETS, MAY_BE_ZERO, Inlet
from physics.cyclone.families import FAMILIES, TEXTBOOK_NAMES, family_named
from physics.cyclone.geometry import (
    STEEL_ROUGHNESS,
    VANE_CONSTRICTIONS,
    WRAP_ANGLES,
    Geometry,
    Shape,
    Vanes,
)
from physics.faults import problems
from physics.stages import Cyclones, Line

NO_DIAMETER = Fault(
    "missing",
    'diameter is missing; add `diameter = "1 m"`, for example',
    ("cyclone", "diameter"),
    heading="[cyclone]",
)
WITH_RATIOS = (*ANY_DIMENSIONS, "cone_height")
_INLETS: dict[str, Inlet] = {name: name for name in INLETS} | {
    "volute": "scroll",
    "wrap-around": "scroll",
    "half-volute": "half-scroll",
    "rectangular": "slot",
    "circular": "round",
}
# What a word in any other name points to. The first that fits decides.
_INLET_WORDS = {
    "helic|helix|radial": {},  # none of ours
    "double|dual|twin|two|multi": {},  # nor are several inlets
    "half|semi|partial|180": {"half-scroll": "half of the inlet lies outside the barrel"},
    "scroll|volut|wrap|spiral|snail": {"scroll": "the whole inlet lies outside the barrel"},
    "axial|vane|swirl": {"axial": "with guide vanes"},
    r"\bround|circ|pipe|tub|cylind": {"round": "a pipe"},
    "rect|square|slot|slit": {"slot": "rectangular"},
    "tangent|side|standard": {"slot": "rectangular", "round": "a pipe"},
}


def _inlet(name: object) -> Inlet:
    typed = loosely(name)
    for known, inlet in _INLETS.items():
        if loosely(known).replace(" ", "") == typed.removesuffix(" inlet").replace(" ", ""):
            return inlet
    slips: dict[str, str] = {
        inlet: "" for known, inlet in _INLETS.items() if typed and is_slip(typed, known)
    }
    by_word = (meant for words, meant in _INLET_WORDS.items() if re.search(words, typed))
    raise unknown("inlet", name, INLETS, next(by_word, slips))


def _degrees(low: int, high: int, origin: str = "") -> Reader:
    def read(typed: object) -> float:
        angle = units.parse_angle(typed)
        if not low <= round(np.degrees(angle), 6) <= high:
            raise InputError(f"give {low} to {high} degrees{origin}", "out-of-range")
        return angle

    return Reader(read)


def _fault(name: str, code: str, reason: str) -> InputError:
    return refusal(Fault(code, reason, ("cyclone", name), heading="[cyclone]"))


def _not_zero(ratios: dict[str, Any]) -> dict[str, Any]:
    for name, values in ratios.items():
        if name not in MAY_BE_ZERO and np.min(values, initial=1) < 1e-3:
            raise InputError(f"{name} must be at least 0.001", "out-of-range")
    return ratios


NOT_ZERO = AfterValidator(_not_zero)  # for a table of ratios, by their dimensions

if TYPE_CHECKING:
    _Dimensions = Table
else:
    # A bare number may be larger for a dimension that usually exceeds the diameter.
    _TALL = {name: Height for name, d in ANY_DIMENSIONS.items() if d.usual_ratios[0] >= 1}
    _TALL |= dict.fromkeys(MAY_BE_ZERO, HeightOrZero)
    _KEYS = {
        name: (_TALL.get(name, Length) | None, key(d.description, d.example))
        for name, d in ANY_DIMENSIONS.items()
    }
    _Dimensions = create_model("_Dimensions", __base__=Table, **_KEYS)


class CycloneTable(_Dimensions):
    family: (
        Annotated[str, Reader(family_named, lambda: {"enum": [*FAMILIES, *TEXTBOOK_NAMES]})] | None
    ) = key("A standard family, which sets the proportions.", "stairmand-he")
    diameter: Length | None = key("The barrel's inner diameter, D.", "1 m")
    # It is converted to another height before the table is read, wherever that can be done.
    cone_height: Height | None = key("The height of the cone alone.", "2.5 m")
    count: Count | None = key("The number of cyclones in parallel.", 1)
    inlet: Annotated[Inlet, Reader(_inlet, lambda: {"enum": list(_INLETS)})] | None = key(
        "The kind of inlet; by default the family's.", "slot"
    )
    inlet_velocity: Velocity | None = key(
        "The gas's mean velocity in the inlet, in place of [gas] flow.", "15 m/s"
    )
    scroll_angle: Annotated[float, _degrees(30, 360)] | None = key(
        "How far a scroll wraps the barrel, in degrees.", "180 deg"
    )
    vanes: Annotated[Count, Field(le=200)] | None = key("The number of an axial cell's vanes.", 8)
    vane_angle: Annotated[float, _degrees(5, 60, " from the plane of the roof")] | None = key(
        "The angle between the vanes and the roof, in degrees.", "25 deg"
    )
    vane_thickness: Sheet | None = key("The thickness of a vane.", "2 mm")
    vane_shape: Annotated[str, one_of("vane shape", VANE_CONSTRICTIONS)] | None = key(
        "The form of the vanes.", "straight"
    )
    finder_wall: Sheet = key("The thickness of the vortex finder's wall.", "2 mm", 0.0)
    turns: Annotated[Positive, Field(le=100)] | None = key("The number of turns of the vortex.", 2)
    wall_roughness: Thickness = key(
        "The wall roughness, which the muschelknautz model uses.", "0.046 mm", STEEL_ROUGHNESS
    )
    ratios: Annotated[
        dict[str, Ratio], keyed_by("dimension", WITH_RATIOS, unknown_setting), NOT_ZERO
    ] = key("Dimensions as ratios to the diameter.", {"finder_diameter": 0.5}, {})

    def require_no_loose_cone(self) -> None:
        if self.cone_height or "cone_height" in self.ratios:
            barrel = 'barrel_height = "1.5 m"' if self.cone_height else "barrel_height_ratio = 1.5"
            text = f"cone_height needs the barrel's height beside it; add your own `{barrel}`"
            raise _fault("barrel_height", "missing", text)

    def shape(self) -> Shape:
        lengths = {name: getattr(self, name) for name in self.given(*ANY_DIMENSIONS)}
        if twice := [name for name in lengths if name in self.ratios]:
            raise _fault(twice[0], "conflict", f"{twice[0]} is both a length and a ratio; keep one")
        inlet = self.inlet or ("round" if "inlet_diameter" in {*lengths, *self.ratios} else None)
        inlet = inlet or ("axial" if self.vanes else None)
        shape = Shape(
            self.family,
            {name: ratio for name, ratio in self.ratios.items() if name in ANY_DIMENSIONS},
            lengths,
            inlet,
            self.finder_wall,
            self.turns,
            self.wall_roughness,
            self.scroll_angle,
            self._vanes(),
        )
        require_dimensions(shape, [*lengths, *self.ratios], "[cyclone]")
        self._require_fitting_inlet(shape.inlet_type)
        return shape

    def _vanes(self) -> Vanes | None:
        if not self.given("vanes", "vane_angle", "vane_thickness", "vane_shape"):
            return None
        if self.vanes is None or self.vane_angle is None:
            raise _fault(
                "vanes",
                "missing",
                'give both vanes and vane_angle: `vanes = 8` and `vane_angle = "25 deg"`',
            )
        return Vanes(
            self.vanes, self.vane_angle, self.vane_thickness or 0.0, self.vane_shape or "straight"
        )

    def _require_fitting_inlet(self, inlet: Inlet) -> None:
        if inlet == "axial" and self.turns is None and not self.vanes:
            raise _fault(
                "turns",
                "missing",
                "turns is missing. An axial cell needs its vanes, as in `vanes = 8` and "
                '`vane_angle = "25 deg"`, or else the number of vortex turns, as in `turns = 2`',
            )
        if inlet != "axial" and self.family and FAMILIES[self.family].inlet == "axial":
            raise _fault(
                "inlet", "conflict", f"{self.family} has an axial inlet; remove the key inlet"
            )
        if inlet != "axial" and self.vanes:
            raise _fault("vanes", "conflict", 'vanes apply only to inlet = "axial"')
        if self.scroll_angle is not None and inlet not in WRAP_ANGLES:
            raise _fault(
                "scroll_angle",
                "conflict",
                'scroll_angle applies only to inlet = "scroll" or "half-scroll"',
            )

    def stage(self, settings: Mapping[str, Values]) -> Cyclones:
        """Return the cyclones with some settings changed; a new diameter scales the ratios."""
        lengths = {name: settings[name] for name in ANY_DIMENSIONS if name in settings}
        ratios = {n: settings[f"{n}_ratio"] for n in ANY_DIMENSIONS if f"{n}_ratio" in settings}
        cell: dict[str, Any] = {n: settings[n] for n in ("finder_wall", "turns") if n in settings}
        shape = replace(self.shape().changed(ratios, lengths), **cell)
        require_dimensions(shape, settings, "cannot vary")
        if (diameter := settings.get("diameter", self.diameter)) is None:
            raise refusal(NO_DIAMETER)
        require_complete(shape)
        return Cyclones(shape.at(diameter), settings.get("count", self.count or 1))

    def notes(self) -> Iterator[Caution]:
        yield from gauge_notes(finder_wall=self.finder_wall, vane_thickness=self.vane_thickness)
        inlet = self.shape().inlet_type
        if inlet == "axial" and "finder_wall" not in self.model_fields_set:
            text = "No finder_wall is given, so the vortex finder is taken to have no thickness."
            yield assumption("no-finder-wall", text)
        if inlet in WRAP_ANGLES and self.scroll_angle is None:
            text = f"No scroll_angle is given, so {np.degrees(WRAP_ANGLES[inlet]):g}° is assumed."
            yield assumption("no-scroll-angle", text)
        if inlet == "round":
            text = "The round inlet is rated as a square slot of the same area."
            yield assumption("round-inlet", text)
        if self.vanes and self.turns is not None:
            text = "The models consensus and vdi take the swirl from the vanes, and ignore turns."
            yield assumption("turns-unused", text)
        if self.family and (doubt := FAMILIES[self.family].doubt):
            yield assumption("family-in-doubt", f"Of the family {self.family}, {doubt}.")
        if self.inlet_velocity:
            text = (
                "The flow follows from the inlet velocity in the cyclone as stated. Where "
                "dimensions vary, it is this flow that stays the same."
            )
            yield assumption("flow-by-velocity", text)


def require_dimensions(shape: Shape, names: Iterable[str], table: str) -> None:
    reasons = {
        "axial": "an axial cell's inlet is the ring around its vortex finder; give "
        "finder_diameter and finder_wall instead",
        "round": "a round inlet has only an inlet_diameter",
    }
    for name in names:
        record = ANY_DIMENSIONS.get(name.removesuffix("_ratio"))
        if record and shape.inlet_type not in record.inlets:
            reason = reasons.get(shape.inlet_type, 'it applies only to inlet = "round"')
            raise refusal(Fault("conflict", f"{name}: {reason}", heading=table))


def require_complete(shape: Shape) -> None:
    given = {*shape.ratios, *shape.lengths}
    missing = [name for name in shape.dimensions if name not in given]
    if missing and not shape.family:
        family = toml_line("family", usual_family(shape))
        raise _fault(
            "family", "missing", f"needs a family, as in `{family}`, or else {', '.join(missing)}"
        )


def usual_family(shape: Shape) -> str:
    return "mr-deduster-2" if shape.inlet_type == "axial" else "stairmand-he"


def require_buildable(geometry: Geometry) -> None:
    if fault := problems(Line((Cyclones(geometry),)))[0]:
        text = f"is an impossible geometry: it {fault}"
        raise refusal(Fault("impossible-geometry", text, ("cyclone",), heading="[cyclone]"))
