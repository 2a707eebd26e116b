"""The [filter] and [optimize.filter] tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from cyclonelab.case.settings import OF_FILTER
from cyclonelab.io import units
from cyclonelab.io.fields import Fraction, ParticleSize, Span, Table, quantity
from optimize.space import Range
from physics.arrays import Values
from physics.filter import Filter

MAX_PACKING = 0.6  # above it, the value is most likely a porosity

MatThickness = Annotated[float, quantity(units.MAT_THICKNESS)]
FaceVelocity = Annotated[float, quantity(units.FACE_VELOCITY)]
Area = Annotated[float, quantity(units.AREA)]


class FilterTable(Table):
    fiber_diameter: ParticleSize
    packing: Fraction
    thickness: MatThickness
    face_velocity: FaceVelocity | None = None
    area: Area | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if len(self.given("face_velocity", "area")) != 1:
            raise ValueError("give either face_velocity or area")
        require_packing(self.packing)
        return self

    def stage(self, settings: Mapping[str, Values], flow: Values) -> Filter:
        """Whichever of face velocity and area is stated stays as it is when the flow varies."""
        area = flow / self.face_velocity if self.face_velocity else self.area
        assert area is not None
        changes = {field: settings[name] for name, field in OF_FILTER.items() if name in settings}
        if "face_velocity" in changes:
            changes["area"] = flow / changes.pop("face_velocity")
        return replace(Filter(self.fiber_diameter, self.packing, self.thickness, area), **changes)


def require_packing(packing: float) -> None:
    if packing > MAX_PACKING:
        raise ValueError(
            f"packing = {packing:g} is too dense for fibers; it is the solid share, so give one "
            "less the porosity"
        )


class FilterRanges(Table):
    fiber_diameter: Span[ParticleSize] | None = None
    packing: Span[Fraction] | None = None
    thickness: Span[MatThickness] | None = None
    face_velocity: Span[FaceVelocity] | None = None
    area: Span[Area] | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.face_velocity and self.area:
            raise ValueError("face_velocity and area fix each other; give only one")
        require_packing(self.packing[1] if self.packing else 0)
        return self

    def ranges(self, flow: float) -> dict[str, Range]:
        """Return ranges for the fields of `Filter`."""
        spans = {name: span for name, span in self if span}
        if velocities := spans.pop("face_velocity", None):
            spans["area"] = flow / velocities[1], flow / velocities[0]
        return spans
