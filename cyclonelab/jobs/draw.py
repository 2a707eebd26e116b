"""`draw`: what a workshop, a printer and a CFD solver need."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cyclonelab.case.case import CaseLike, load_case
from cyclonelab.case.runs import with_run
from cyclonelab.io import units as typed
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import about, quoted
from cyclonelab.io.frames import pd
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.hoppers import Filled, size_hoppers
from cyclonelab.jobs.provenance import provenance
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.result import Result
from cyclonelab.present import design as parts
from cyclonelab.present import plots, solids, workshop
from cyclonelab.present.cutting import LIST_COLUMNS, cutting_list, dxf_bytes
from cyclonelab.present.display import signature
from cyclonelab.present.openfoam import case_files
from cyclonelab.present.outline import Outline
from cyclonelab.present.page import fragment
from cyclonelab.present.patterns import Plate, plates
from cyclonelab.present.section import Section
from cyclonelab.present.sketch import sketch
from physics.caution import Caution
from physics.stages import Cyclones

_DEFAULT_CELLS = 30
_CELLS = range(8, 401)


@dataclass(frozen=True)
class _Stage:
    """One stage's cyclone as it is to be made."""

    cyclones: Cyclones
    outline: Outline
    plates: list[Plate]
    filled: Filled | None
    prefix: str  # of its files

    @property
    def cutting_list(self) -> list[dict[str, Any]]:
        return cutting_list(self.plates, round(float(self.cyclones.count)))

    def pictures(self, units: Units, forms: list[str], signed: str = "") -> dict[str, bytes]:
        marks = sketch(self.cyclones, units, self.outline.hopper)
        pictures = {f"drawing.{form}": plots.drawing_bytes(marks, form, signed) for form in forms}
        if self.outline.has_solids:
            pictures["solid.png"] = solids.view_png(self.outline)
        return {self.prefix + name: content for name, content in pictures.items()}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Drawings(Result):
    """`save` writes the drawing, the flat patterns, the cutting list and the solids."""

    rating: Rating
    thickness_m: float
    seam_m: float = 0.0
    _stages: dict[int, _Stage]
    _cells: int | None = None  # across the barrel, if an OpenFOAM case is wanted

    @property
    def cutting_list(self) -> "pd.DataFrame":
        """Return each stage's plates: `mass_kg` is of one, and `total_mass_kg` of all."""
        return pd.DataFrame(self._cut, columns=["stage", *LIST_COLUMNS])

    @property
    def _cut(self) -> list[dict[str, Any]]:
        each = self._stages.items()
        return [{"stage": index + 1} | row for index, stage in each for row in stage.cutting_list]

    def to_dict(self) -> dict[str, Any]:
        stages, cut = self._stages, self._cut
        return self.rating.values | {
            "thickness_m": self.thickness_m,
            "seam_m": self.seam_m,
            "plates": {s.prefix + p.name: p.quantity for s in stages.values() for p in s.plates},
            "cutting_list": cut,
            "plate_mass_kg": workshop.total_mass(cut),
            "hoppers": [
                {"stage": i + 1} | s.filled.to_dict() for i, s in stages.items() if s.filled
            ],
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        sections, prices = [], self.rating.duty.prices
        dimensions = parts.dimensions_sections(self.rating.values, units)
        for (index, stage), sizes in zip(self._stages.items(), dimensions, strict=True):
            which = f" of stage {index + 1}" * (len(self._stages) > 1)
            hopper, rows = stage.filled and stage.filled.to_dict(), stage.cutting_list
            sections += [
                sizes,
                workshop.hopper_section(f"Hopper{which}", hopper or None, units),
                workshop.cutting_section(f"Cutting list{which}", rows, self.seam_m, units),
            ]
        if prices and self.thickness_m:
            sections.append(workshop.cost_section(self.rating["steel_kg"], prices.thickness, units))
        return [*sections, Section("Solids", self._of_solids())]

    def _of_solids(self) -> list[str]:
        if not (made := [stage for stage in self._stages.values() if stage.outline.has_solids]):
            return []
        body = "body.stl is the shell, in millimetres."
        sentences = [
            "fluid.stl is the gas's volume, in metres. "
            + (body if self.thickness_m else "Give a thickness for the shell, body.stl.")
        ]
        if self._cells:
            scripts = " and ".join(f"{stage.prefix}openfoam/Allrun" for stage in made)
            sentences.append(
                f"Run {scripts} to mesh it, {self._cells} cells across the barrel, and solve it. "
                "Coarse meshes have given far too low a pressure drop; refine until it settles."
            )
        return sentences

    def _repr_html_(self) -> str:
        each = (stage.pictures("si", ["svg"]) for stage in self._stages.values())
        pictures = {name: content for drawn in each for name, content in drawn.items()}
        return fragment(self.sections("si"), self.warnings, pictures)

    def _files(self, units: Units) -> dict[str, bytes]:
        return self._files_in(Path(), units)

    def _files_in(self, folder: Path, units: Units) -> dict[str, bytes]:
        signed, files = signature(provenance("draw", self.rating.case)), dict[str, bytes]()
        for stage in self._stages.values():
            # Written even if empty, lest an earlier design's patterns stay beside this drawing.
            own = {
                "patterns.dxf": dxf_bytes(stage.plates),
                "cutting_list.csv": csv_bytes(
                    pd.DataFrame(stage.cutting_list, columns=LIST_COLUMNS)
                ),
            }
            if stage.outline.has_solids:
                own["fluid.stl"] = solids.fluid_stl(stage.outline)
                own |= {"body.stl": solids.body_stl(stage.outline)} if self.thickness_m else {}
                own |= self._openfoam(stage, own["fluid.stl"], folder)
            files |= stage.pictures(units, ["svg", "png"], signed)
            files |= {stage.prefix + name: content for name, content in own.items()}
        return files

    def _openfoam(self, stage: _Stage, surface: bytes, folder: Path) -> dict[str, bytes]:
        if not self._cells:
            return {}
        name, operation = f"{stage.prefix}openfoam", stage.cyclones.under(self.rating.duty)
        options = ["--openfoam", "--cells", str(self._cells)]
        options += ["--thickness", f"{self.thickness_m:.9g} m"]
        options += ["--hopper", f"{stage.filled.hours:.9g} h"] if stage.filled else []
        source = self.rating.case.file_from(folder / name)
        files = case_files(stage.outline, operation, self._cells, name, source, options)
        files["constant/triSurface/fluid.stl"] = surface
        return {f"openfoam/{path}": content for path, content in files.items()}


def draw(
    design: Rating | CaseLike,
    *,
    thickness: str | float = 0.0,
    seam: str | float = 0.0,
    hopper: str | float | None = None,
    openfoam: bool = False,
    cells: int | None = None,
    inputs: str | os.PathLike[str] | None = None,
) -> Drawings:
    """Return the drawing, patterns and solids of a case, or of a rating such as a front's pick.

    `seam` is the lap of each rolled plate, and `hopper` the hours between emptyings. `openfoam`
    adds a CFD case with `cells` across the barrel. `inputs` is the JSON of one run of `simulate`.
    """
    if inputs is not None:
        case = design.case if isinstance(design, Rating) else load_case(design)
        design = with_run(case, Path(inputs))
    rating = design if isinstance(design, Rating) else rate(design)
    if not (cyclones := rating.case.line.cyclone_stages):
        raise ValueError("the case has no [cyclone] to draw")
    with about(f"thickness = {quoted(thickness)}"):
        sheet = typed.parse_quantity(thickness, typed.THICKNESS)
    with about(f"seam = {quoted(seam)}"):
        lap = typed.parse_quantity(seam, typed.THICKNESS)
    with about(f"hopper = {quoted(hopper)}"):
        hours = None if hopper is None else typed.parse_hours(hopper)
    hoppers, cautions = size_hoppers(rating.case, hours) if hours else ({}, [])

    stages = {}
    for index, each in cyclones.items():
        filled, prefix = hoppers.get(index), parts.file_of("", index, cyclones)
        outline = Outline(each.geometry, sheet, filled.hopper if filled else None)
        with rating.case.stages.about(index):
            _require_room(outline, lap, thickness, seam)
        cut, lacking = _plates(outline, lap, prefix)
        stages[index] = _Stage(each, outline, cut, filled, prefix)
        cautions = lacking + cautions
    return Drawings(
        rating=rating,
        thickness_m=sheet,
        seam_m=lap,
        cautions=cautions + rating.cautions,
        _stages=stages,
        _cells=_mesh_cells(openfoam, cells, list(stages.values())),
    )


def _require_room(outline: Outline, lap: float, thickness: object, seam: object) -> None:
    if outline.finder_sheet >= outline.finder_room * (1 - 1e-4):
        cause = f"thickness = {quoted(thickness)}"
        cause = cause if outline.thickness == outline.finder_sheet else "finder_wall"
        raise ValueError(f"{cause}: the finder's wall would fill the barrel")
    if lap > 2 * outline.finder_radius:
        raise ValueError(
            f"seam = {quoted(seam)}: it is wider than the vortex finder; check the unit"
        )


def _plates(outline: Outline, lap: float, prefix: str) -> tuple[list[Plate], list[Caution]]:
    """Return a stage's plates, and what could not be made of it."""
    try:
        cut = plates(outline, lap)
    except ValueError as error:
        text = f"{prefix}patterns.dxf and {prefix}cutting_list.csv are empty, since {error}."
        return [], [Caution("no-patterns", text, "Make the barrel at least as high as the inlet.")]
    if outline.has_solids:
        return cut, []
    text = (
        f"An axial cell's vanes are not designed here, so it has no {prefix}fluid.stl, "
        f"{prefix}body.stl or OpenFOAM case, and its plates leave out the vanes and the lid."
    )
    return cut, [Caution("no-solids", text, "Model the vanes in your own CAD.", "note")]


def _mesh_cells(openfoam: bool, cells: int | None, stages: list[_Stage]) -> int | None:
    if not openfoam:
        if cells is not None:
            raise ValueError("cells sets the mesh of an OpenFOAM case; ask for openfoam too")
        return None
    if not any(stage.outline.has_solids for stage in stages):
        raise ValueError(
            "an axial cell has no OpenFOAM case, since its vanes are not designed here"
        )
    if cells is not None and cells not in _CELLS:
        raise ValueError(f"cells = {cells}: give {_CELLS[0]} to {_CELLS[-1]} across the barrel")
    return cells or _DEFAULT_CELLS
