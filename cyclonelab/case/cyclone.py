"""The [cyclone] table."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cyclonelab.io.fields import (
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
from physics.families import DIMENSIONS, FAMILIES, Inlet
from physics.geometry import STEEL_ROUGHNESS, Geometry, Shape
from physics.limits import BUILDABLE
from physics.stages import Cyclones, Line


class CycloneTable(Table):
    family: Annotated[str, one_of("family", FAMILIES)] | None = None
    diameter: Length | None = None
    count: Count | None = None
    inlet: Annotated[Inlet, one_of("inlet", ("slot", "scroll", "axial"))] | None = None
    inlet_height: Length | None = None
    inlet_width: Length | None = None
    finder_diameter: Length | None = None
    finder_length: Length | None = None
    barrel_height: Height | None = None
    total_height: Height | None = None
    dust_outlet_diameter: Length | None = None
    finder_wall: Thickness = 0.0
    turns: Annotated[Positive, Field(le=100)] | None = None
    wall_roughness: Thickness = STEEL_ROUGHNESS
    ratios: Annotated[dict[str, Ratio], keyed_by("dimension", DIMENSIONS)] = {}

    def shape(self) -> Shape:
        lengths = {name: getattr(self, name) for name in self.given(*DIMENSIONS)}
        if twice := [name for name in lengths if name in self.ratios]:
            raise ValueError(f"[cyclone] {twice[0]} is both a length and a ratio; keep one")
        shape = Shape(
            self.family,
            self.ratios,
            lengths,
            self.inlet,
            self.finder_wall,
            self.turns,
            self.wall_roughness,
        )
        if shape.inlet_type == "axial":
            require_dimensions(shape, [*lengths, *self.ratios], "[cyclone]")
            if self.turns is None:
                raise ValueError(
                    "[cyclone] turns is missing. An axial cell's vanes set its vortex's turns, "
                    "and no formula gives them; add turns = 2, for example"
                )
        elif self.family and FAMILIES[self.family].inlet == "axial":
            raise ValueError(f"[cyclone] {self.family} has an axial inlet; remove the key inlet")
        return shape

    def stage(self, settings: Mapping[str, Values]) -> Cyclones:
        """Return the cyclones with some settings changed; a new diameter scales the ratios."""
        lengths = {name: settings[name] for name in DIMENSIONS if name in settings}
        ratios = {n: settings[f"{n}_ratio"] for n in DIMENSIONS if f"{n}_ratio" in settings}
        cell: dict[str, Any] = {n: settings[n] for n in ("finder_wall", "turns") if n in settings}
        shape = replace(self.shape().changed(ratios, lengths), **cell)
        require_dimensions(shape, settings, "cannot vary")
        if (diameter := settings.get("diameter", self.diameter)) is None:
            raise ValueError('[cyclone] diameter is missing; add diameter = "1 m", for example')
        require_complete(shape)
        return Cyclones(shape.at(diameter), settings.get("count", self.count or 1))

    def notes(self) -> list[str]:
        if self.shape().inlet_type != "axial" or "finder_wall" in self.model_fields_set:
            return []
        return ["No finder_wall is given, so the vortex finder is taken to have no thickness."]


def require_dimensions(shape: Shape, names: Iterable[str], table: str) -> None:
    for name in names:
        if name.removesuffix("_ratio") in set(DIMENSIONS) - set(shape.dimensions):
            raise ValueError(
                f"{table} {name}: an axial cell's inlet is the ring around its vortex finder; "
                "give finder_diameter and finder_wall instead"
            )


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
