"""The [cyclone] table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from caution.names import choose, loosely, unknown
from cyclonelab.io.fields import (
    Angle,
    Count,
    Height,
    Length,
    Positive,
    Ratio,
    Reader,
    Table,
    Thickness,
    key,
    keyed_by,
    one_of,
    toml_line,
)
from physics.arrays import Values
from physics.cyclone.families import (
    ANY_DIMENSIONS,
    FAMILIES,
    INLETS,
    TEXTBOOK_NAMES,
    Inlet,
    family_named,
)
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

NO_DIAMETER = '[cyclone] diameter is missing; add `diameter = "1 m"`, for example'
_INLETS = {name: name for name in INLETS} | {
    "volute": "scroll",
    "rectangular": "slot",
    "circular": "round",
}


def _inlet(name: object) -> str:
    if loosely(name) == "tangential":
        raise unknown("inlet", name, INLETS, {"slot": "rectangular", "round": "a pipe"})
    return _INLETS[choose("inlet", name, _INLETS)]


class CycloneTable(Table):
    family: (
        Annotated[str, Reader(family_named, lambda: {"enum": [*FAMILIES, *TEXTBOOK_NAMES]})] | None
    ) = key("A standard family, which sets the proportions.", "stairmand-he")
    diameter: Length | None = key("The barrel's inner diameter, D.", "1 m")
    count: Count | None = key("The number of cyclones in parallel.", 1)
    inlet: Annotated[Inlet, Reader(_inlet, lambda: {"enum": list(_INLETS)})] | None = key(
        "The kind of inlet; by default the family's.", "slot"
    )
    inlet_height: Length | None = key("The inlet's height, a.", "500 mm")
    inlet_width: Length | None = key("The inlet's width, b.", "200 mm")
    inlet_diameter: Length | None = key("The diameter of a round inlet.", "300 mm")
    scroll_angle: Angle | None = key("How far a scroll wraps the barrel, in degrees.", "180 deg")
    vanes: Annotated[Count, Field(le=200)] | None = key("The number of an axial cell's vanes.", 8)
    vane_angle: Angle | None = key(
        "The angle between the vanes and the roof, in degrees.", "25 deg"
    )
    vane_thickness: Thickness | None = key("The thickness of a vane.", "2 mm")
    vane_shape: Annotated[str, one_of("vane shape", VANE_CONSTRICTIONS)] | None = key(
        "The form of the vanes.", "straight"
    )
    finder_diameter: Length | None = key(
        "The diameter of the gas outlet, or vortex finder, De.", "500 mm"
    )
    finder_length: Length | None = key(
        "How far the vortex finder reaches below the roof, S.", "500 mm"
    )
    barrel_height: Height | None = key("The height of the cylinder alone, h.", "1500 mm")
    total_height: Height | None = key("The height of barrel and cone together, H.", "4 m")
    dust_outlet_diameter: Length | None = key(
        "The diameter of the dust outlet at the cone's tip, B.", "375 mm"
    )
    finder_wall: Thickness = key("The thickness of the vortex finder's wall.", "2 mm", 0.0)
    turns: Annotated[Positive, Field(le=100)] | None = key("The number of turns of the vortex.", 2)
    wall_roughness: Thickness = key(
        "The wall roughness, which the muschelknautz model uses.", "0.046 mm", STEEL_ROUGHNESS
    )
    ratios: Annotated[dict[str, Ratio], keyed_by("dimension", ANY_DIMENSIONS)] = key(
        "Dimensions as ratios to the diameter.", {"finder_diameter": 0.5}, {}
    )

    def shape(self) -> Shape:
        lengths = {name: getattr(self, name) for name in self.given(*ANY_DIMENSIONS)}
        if twice := [name for name in lengths if name in self.ratios]:
            raise ValueError(f"[cyclone] {twice[0]} is both a length and a ratio; keep one")
        inlet = self.inlet or ("round" if "inlet_diameter" in {*lengths, *self.ratios} else None)
        inlet = inlet or ("axial" if self.vanes else None)
        shape = Shape(
            self.family,
            self.ratios,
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
            raise ValueError(
                '[cyclone] give both vanes and vane_angle: `vanes = 8` and `vane_angle = "25 deg"`'
            )
        if not 5 <= round(np.degrees(self.vane_angle), 6) <= 60:
            raise ValueError(
                "[cyclone] vane_angle is measured from the plane of the roof; give 5 to 60 degrees"
            )
        return Vanes(
            self.vanes, self.vane_angle, self.vane_thickness or 0.0, self.vane_shape or "straight"
        )

    def _require_fitting_inlet(self, inlet: Inlet) -> None:
        if inlet == "axial" and self.turns is None and not self.vanes:
            raise ValueError(
                "[cyclone] turns is missing. An axial cell needs its vanes, as in `vanes = 8` and "
                '`vane_angle = "25 deg"`, or else the number of vortex turns, as in `turns = 2`'
            )
        if inlet != "axial" and self.family and FAMILIES[self.family].inlet == "axial":
            raise ValueError(f"[cyclone] {self.family} has an axial inlet; remove the key inlet")
        if inlet != "axial" and self.vanes:
            raise ValueError('[cyclone] vanes apply only to inlet = "axial"')
        if self.scroll_angle is not None and inlet not in WRAP_ANGLES:
            raise ValueError(
                '[cyclone] scroll_angle applies only to inlet = "scroll" or "half-scroll"'
            )
        if (
            self.scroll_angle is not None
            and not 30 <= round(np.degrees(self.scroll_angle), 6) <= 360
        ):
            raise ValueError("[cyclone] scroll_angle: give 30 to 360 degrees")

    def stage(self, settings: Mapping[str, Values]) -> Cyclones:
        """Return the cyclones with some settings changed; a new diameter scales the ratios."""
        lengths = {name: settings[name] for name in ANY_DIMENSIONS if name in settings}
        ratios = {n: settings[f"{n}_ratio"] for n in ANY_DIMENSIONS if f"{n}_ratio" in settings}
        cell: dict[str, Any] = {n: settings[n] for n in ("finder_wall", "turns") if n in settings}
        shape = replace(self.shape().changed(ratios, lengths), **cell)
        require_dimensions(shape, settings, "cannot vary")
        if (diameter := settings.get("diameter", self.diameter)) is None:
            raise ValueError(NO_DIAMETER)
        require_complete(shape)
        return Cyclones(shape.at(diameter), settings.get("count", self.count or 1))

    def notes(self) -> list[str]:
        notes = self._inlet_notes() + self._unused_keys()
        if self.family and (doubt := FAMILIES[self.family].doubt):
            notes.append(f"Of the family {self.family}, {doubt}.")
        return notes

    def _inlet_notes(self) -> list[str]:
        inlet = self.shape().inlet_type
        if inlet == "axial" and "finder_wall" not in self.model_fields_set:
            return ["No finder_wall is given, so the vortex finder is taken to have no thickness."]
        if inlet in WRAP_ANGLES and self.scroll_angle is None:
            return [f"No scroll_angle is given, so {np.degrees(WRAP_ANGLES[inlet]):g}° is assumed."]
        if inlet == "round":
            return ["The round inlet is rated as a square slot of the same area."]
        return []

    def _unused_keys(self) -> list[str]:
        if self.vanes and self.turns is not None:
            return ["The models consensus and vdi take the swirl from the vanes, and ignore turns."]
        return []


def require_dimensions(shape: Shape, names: Iterable[str], table: str) -> None:
    reasons = {
        "axial": "an axial cell's inlet is the ring around its vortex finder; give "
        "finder_diameter and finder_wall instead",
        "round": "a round inlet has only an inlet_diameter",
    }
    for name in names:
        if name.removesuffix("_ratio") in set(ANY_DIMENSIONS) - set(shape.dimensions):
            reason = reasons.get(shape.inlet_type, 'it applies only to inlet = "round"')
            raise ValueError(f"{table} {name}: {reason}")


def require_complete(shape: Shape) -> None:
    given = {*shape.ratios, *shape.lengths}
    missing = [name for name in shape.dimensions if name not in given]
    if missing and not shape.family:
        family = toml_line("family", usual_family(shape))
        raise ValueError(
            f"[cyclone] needs a family, as in `{family}`, or else {', '.join(missing)}"
        )


def usual_family(shape: Shape) -> str:
    return "mr-deduster-2" if shape.inlet_type == "axial" else "stairmand-he"


def require_buildable(geometry: Geometry) -> None:
    if fault := problems(Line((Cyclones(geometry),)))[0]:
        raise ValueError(f"[cyclone] is an impossible geometry: it {fault}")
