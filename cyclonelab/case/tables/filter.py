"""The [filter] and [optimize.filter] tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from caution.errors import InputError
from cyclonelab.case.tables.settings import OF_FILTER
from cyclonelab.io import units
from cyclonelab.io.fields import Fraction, ParticleSize, Span, Table, key, quantity
from physics.arrays import Values
from physics.fiber.filter import Filter

MAX_PACKING = 0.6  # above it, the value is most likely a porosity


def _of_fibers(packing: float) -> float:
    if packing > MAX_PACKING:
        raise ValueError("is too dense for fibers; it is the solid fraction, 1 minus the porosity")
    return packing


Packing = Annotated[Fraction, AfterValidator(_of_fibers)]
MatThickness = Annotated[float, quantity(units.MAT_THICKNESS)]
FaceVelocity = Annotated[float, quantity(units.FACE_VELOCITY)]
Area = Annotated[float, quantity(units.AREA)]


class FilterTable(Table):
    fiber_diameter: ParticleSize = key("The fibers' diameter.", "5 um", ...)
    packing: Packing = key(
        "The packing density: the fraction of the filter's volume that is fiber.", 0.08, ...
    )
    thickness: MatThickness = key("The thickness of the filter medium.", "2 mm", ...)
    face_velocity: FaceVelocity | None = key(
        "The face velocity: the flow divided by the filter area.", "5 cm/s"
    )
    area: Area | None = key("The filter's area.", "12 m2")

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if len(self.given("face_velocity", "area")) != 1:
            raise InputError(
                "give either face_velocity or area", "conflict" if self.area else "missing"
            )
        return self

    def stage(self, settings: Mapping[str, Values], flow: Values) -> Filter:
        """Whichever of face velocity and area is stated stays as it is when the flow varies."""
        area = flow / self.face_velocity if self.face_velocity else self.area
        assert area is not None
        changes = {field: settings[name] for name, field in OF_FILTER.items() if name in settings}
        if "face_velocity" in changes:
            changes["area"] = flow / changes.pop("face_velocity")
        return replace(Filter(self.fiber_diameter, self.packing, self.thickness, area), **changes)


class FilterRanges(Table):
    fiber_diameter: Span[ParticleSize] | None = key(
        "The range of the fibers' diameter.", ["2 um", "10 um"]
    )
    packing: Span[Packing] | None = key("The range of the packing density.", [0.03, 0.1])
    thickness: Span[MatThickness] | None = key("The range of the thickness.", ["1 mm", "5 mm"])
    face_velocity: Span[FaceVelocity] | None = key(
        "The range of the face velocity.", ["2 cm/s", "10 cm/s"]
    )
    area: Span[Area] | None = key("The range of the area.", ["5 m2", "20 m2"])

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.face_velocity and self.area:
            raise InputError(
                "face_velocity and area determine each other; give only one", "conflict"
            )
        return self

    def ranges(self, flow: float) -> dict[str, tuple[float, float]]:
        """Return ranges for the fields of `Filter`."""
        spans = {name: span for name, span in self if span}
        if velocities := spans.pop("face_velocity", None):
            spans["area"] = flow / velocities[1], flow / velocities[0]
        return spans
