"""`draw`: what a workshop needs."""

from dataclasses import dataclass
from typing import Any

from cyclonelab.case.case import CaseLike
from cyclonelab.io import units as typed
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import about, quoted
from cyclonelab.jobs.provenance import provenance
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.result import Result
from cyclonelab.present import design as parts
from cyclonelab.present import plots
from cyclonelab.present.display import signature, with_unit
from cyclonelab.present.patterns import DUCT_LENGTH, FINDER_STUB, Plate, dxf_bytes, plates
from cyclonelab.present.section import Section
from physics.caution import Caution


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Drawings(Result):
    """`save` writes `drawing.svg`, `drawing.png` and the flat patterns, `patterns.dxf`."""

    rating: Rating
    thickness_m: float
    _plates: list[Plate]

    def to_dict(self) -> dict[str, Any]:
        cut = {plate.name: plate.quantity for plate in self._plates}
        return self.rating.values | {
            "thickness_m": self.thickness_m,
            "plates": cut,
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"{', '.join(plate.name for plate in self._plates).capitalize()}; in millimetres.",
            "Rolled plates are developed for a sheet of "
            f"{with_unit('diameter_m', self.thickness_m, units)}.",
            "There is no allowance for seams or flanges.",
            f"The vortex finder stands {FINDER_STUB:g} De above the roof, and an inlet duct starts "
            f"{DUCT_LENGTH:g} D from the axis.",
        ]
        return [
            parts.dimensions_section(self.rating.values, units),
            Section("Flat patterns", sentences if self._plates else []),
        ]

    def _files(self, units: Units) -> dict[str, bytes]:
        signed = signature(provenance("draw", self.rating.case))
        files = {
            f"drawing.{form}": plots.drawing_bytes(
                self.rating.values, self.rating.case.shape.inlet_type, units, form, signed
            )
            for form in ("svg", "png")
        }
        # Written even if empty, lest an earlier design's patterns stay beside this drawing.
        return files | {"patterns.dxf": dxf_bytes(self._plates)}


def draw(design: Rating | CaseLike, *, thickness: str | float = 0.0) -> Drawings:
    """Return the drawing and flat patterns of a case, or of a rating such as a front's pick."""
    rating = design if isinstance(design, Rating) else rate(design)
    if not rating.design.has_cyclones:
        raise ValueError("the case has no [cyclone] to draw")
    with about(f"thickness = {quoted(thickness)}"):
        sheet = typed.parse_quantity(thickness, typed.THICKNESS)
    geometry, warnings = rating.case.line.cyclones.geometry, list(rating.cautions)
    if geometry.finder_diameter + 2 * sheet >= geometry.diameter:
        raise ValueError(
            f"thickness = {quoted(thickness)}: the finder's wall would fill the barrel"
        )
    try:
        cut = plates(geometry, sheet)
    except ValueError as error:
        cut = []
        warnings.insert(
            0,
            Caution(
                "no-patterns", f"patterns.dxf is empty, since {error}.", "Develop them by hand."
            ),
        )
    return Drawings(rating=rating, thickness_m=sheet, cautions=warnings, _plates=cut)
