"""The [cyclone] table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from cyclonelab.io.errors import choose
from cyclonelab.io.fields import (
    Angle,
    Count,
    Height,
    Length,
    Positive,
    Ratio,
    Table,
    Thickness,
    keyed_by,
    one_of,
)
from physics.arrays import Values, as_row
from physics.families import ANY_DIMENSIONS, FAMILIES, INLETS, Inlet
from physics.geometry import (
    STEEL_ROUGHNESS,
    VANE_CONSTRICTIONS,
    WRAP_ANGLES,
    Geometry,
    Shape,
    Vanes,
)
from physics.limits import BUILDABLE
from physics.stages import Cyclones, Line


def _inlet(name: object) -> str:
    return choose("inlet", name, (*INLETS, "volute")).replace("volute", "scroll")


class CycloneTable(Table):
    family: Annotated[str, one_of("family", FAMILIES)] | None = None
    diameter: Length | None = None
    count: Count | None = None
    inlet: Annotated[Inlet, PlainValidator(_inlet)] | None = None
    inlet_height: Length | None = None
    inlet_width: Length | None = None
    inlet_diameter: Length | None = None
    scroll_angle: Angle | None = None
    vanes: Annotated[Count, Field(le=200)] | None = None
    vane_angle: Angle | None = None
    vane_thickness: Thickness | None = None
    vane_shape: Annotated[str, one_of("vane shape", VANE_CONSTRICTIONS)] | None = None
    finder_diameter: Length | None = None
    finder_length: Length | None = None
    barrel_height: Height | None = None
    total_height: Height | None = None
    dust_outlet_diameter: Length | None = None
    finder_wall: Thickness = 0.0
    turns: Annotated[Positive, Field(le=100)] | None = None
    wall_roughness: Thickness = STEEL_ROUGHNESS
    ratios: Annotated[dict[str, Ratio], keyed_by("dimension", ANY_DIMENSIONS)] = {}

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
                '[cyclone] give both vanes and vane_angle: vanes = 8, vane_angle = "25 deg"'
            )
        if not 5 <= round(np.degrees(self.vane_angle), 6) <= 60:
            raise ValueError("[cyclone] vane_angle is measured from the lid; give 5 to 60 degrees")
        return Vanes(
            self.vanes, self.vane_angle, self.vane_thickness or 0.0, self.vane_shape or "straight"
        )

    def _require_fitting_inlet(self, inlet: Inlet) -> None:
        if inlet == "axial" and self.turns is None and not self.vanes:
            raise ValueError(
                "[cyclone] turns is missing. An axial cell needs its vanes, as in vanes = 8 with "
                'vane_angle = "25 deg", or else its vortex\'s turns, as in turns = 2'
            )
        if inlet != "axial" and self.family and FAMILIES[self.family].inlet == "axial":
            raise ValueError(f"[cyclone] {self.family} has an axial inlet; remove the key inlet")
        if inlet != "axial" and self.vanes:
            raise ValueError('[cyclone] vanes belong to inlet = "axial"')
        if self.scroll_angle is not None and inlet not in WRAP_ANGLES:
            raise ValueError('[cyclone] scroll_angle belongs to inlet = "scroll" or "half-scroll"')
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
            raise ValueError('[cyclone] diameter is missing; add diameter = "1 m", for example')
        require_complete(shape)
        return Cyclones(shape.at(diameter), settings.get("count", self.count or 1))

    def notes(self) -> list[str]:
        doubt = FAMILIES[self.family].doubt if self.family else ""
        return self._inlet_notes() + [f"Of the family {self.family}, {doubt}."] * bool(doubt)

    def _inlet_notes(self) -> list[str]:
        inlet = self.shape().inlet_type
        if inlet == "axial" and "finder_wall" not in self.model_fields_set:
            return ["No finder_wall is given, so the vortex finder is taken to have no thickness."]
        if inlet in WRAP_ANGLES and self.scroll_angle is None:
            return [f"No scroll_angle is given, so {np.degrees(WRAP_ANGLES[inlet]):g}° is assumed."]
        return ["The round inlet is rated as a square slot of the same area."] * (inlet == "round")


def require_dimensions(shape: Shape, names: Iterable[str], table: str) -> None:
    reasons = {
        "axial": "an axial cell's inlet is the ring around its vortex finder; give "
        "finder_diameter and finder_wall instead",
        "round": "a round inlet has only an inlet_diameter",
    }
    for name in names:
        if name.removesuffix("_ratio") in set(ANY_DIMENSIONS) - set(shape.dimensions):
            reason = reasons.get(shape.inlet_type, 'it belongs to inlet = "round"')
            raise ValueError(f"{table} {name}: {reason}")


def require_complete(shape: Shape) -> None:
    given = {*shape.ratios, *shape.lengths}
    missing = [name for name in shape.dimensions if name not in given]
    if missing and not shape.family:
        raise ValueError(
            f'[cyclone] needs a family, such as "stairmand-he", or else {", ".join(missing)}'
        )


def require_buildable(geometry: Geometry) -> None:
    if fault := build_faults(Line((Cyclones(geometry),)))[0]:
        raise ValueError(f"[cyclone] is an impossible geometry: it {fault}")


def build_faults(line: Line, count: int = 1) -> list[str]:
    """Return, for each design of a batch, why it cannot be built; empty where it can."""
    faults = [""] * count
    geometries = [stage.geometry for stage in line.stages if isinstance(stage, Cyclones)]
    for geometry, limit in product(geometries, reversed(BUILDABLE)):
        sides = [as_row(side(geometry)) for side in (limit.smaller, limit.larger)]
        smaller, larger = (np.broadcast_to(side, count) for side in sides)
        for row in np.flatnonzero(np.broadcast_to(limit.broken(geometry), count)):
            faults[row] = (
                f"needs {limit.rule}, but has {smaller[row]:.4g} m and {larger[row]:.4g} m"
            )
    return faults
