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
from cyclonelab.present.display import signature, with_unit
from cyclonelab.present.patterns import Plate, dxf_bytes, plates
from cyclonelab.present.section import Section
from physics.caution import Caution
from physics.geometry import DUCT_LENGTH, FINDER_STUB


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Drawings(Result):
    """`save` writes `drawing.svg`, `drawing.png` and the flat patterns, `patterns.dxf`."""

    rating: Rating
    thickness_m: float
    _plates: dict[int, list[Plate]]  # by stage

    def to_dict(self) -> dict[str, Any]:
        cut = {
            parts.file_of(plate.name, index, self._plates): plate.quantity
            for index, each in self._plates.items()
            for plate in each
        }
        return self.rating.values | {
            "thickness_m": self.thickness_m,
            "plates": cut,
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        names = dict.fromkeys(plate.name for each in self._plates.values() for plate in each)
        sentences = [
            f"{', '.join(names).capitalize()}; in millimetres.",
            "Rolled plates are developed for a sheet of "
            f"{with_unit('diameter_m', self.thickness_m, units)}.",
            "There is no allowance for seams or flanges.",
            f"The vortex finder stands {FINDER_STUB:g} De above the roof, and an inlet duct starts "
            f"{DUCT_LENGTH:g} D from the axis.",
        ]
        return [
            *parts.dimensions_sections(self.rating.values, units),
            Section("Flat patterns", sentences if names else []),
        ]

    def _files(self, units: Units) -> dict[str, bytes]:
        signed = signature(provenance("draw", self.rating.case))
        files = self.rating.drawings(units, "svg", signed) | self.rating.drawings(
            units, "png", signed
        )
        # Written even if empty, lest an earlier design's patterns stay beside this drawing.
        for index, each in self._plates.items():
            files[parts.file_of("patterns.dxf", index, self._plates)] = dxf_bytes(each)
        return files


def draw(design: Rating | CaseLike, *, thickness: str | float = 0.0) -> Drawings:
    """Return the drawing and flat patterns of a case, or of a rating such as a front's pick."""
    rating = design if isinstance(design, Rating) else rate(design)
    if not rating.design.has_cyclones:
        raise ValueError("the case has no [cyclone] to draw")
    with about(f"thickness = {quoted(thickness)}"):
        sheet = typed.parse_quantity(thickness, typed.THICKNESS)
    cut, warnings = dict[int, list[Plate]](), list(rating.cautions)
    for index, stage in (stages := rating.case.line.cyclone_stages).items():
        if stage.geometry.finder_diameter + 2 * sheet >= stage.geometry.diameter:
            raise ValueError(
                f"thickness = {quoted(thickness)}: the finder's wall would fill the barrel"
            )
        try:
            cut[index] = plates(stage.geometry, sheet)
        except ValueError as error:
            cut[index], name = [], parts.file_of("patterns.dxf", index, stages)
            warnings.insert(
                0,
                Caution("no-patterns", f"{name} is empty, since {error}.", "Develop them by hand."),
            )
    return Drawings(rating=rating, thickness_m=sheet, cautions=warnings, _plates=cut)
