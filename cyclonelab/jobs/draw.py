"""`draw`: the drawing, flat patterns, solids and OpenFOAM case of a design."""

import os
import re
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from caution import Caution
from caution.names import choose, quoted
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.runs import with_run
from cyclonelab.case.tables.optimize import OptimizeTable
from cyclonelab.io import units as typed
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import about
from cyclonelab.io.frames import pd
from cyclonelab.io.gauges import gauge_notes
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.cutting import LIST_COLUMNS, cutting_list, total_mass
from cyclonelab.jobs.hoppers import Filled, size_hoppers
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.rounding import on_steps, rounding_notes, with_step
from cyclonelab.present import design as parts
from cyclonelab.present import plots, solids, wedge
from cyclonelab.present.drawing import workshop
from cyclonelab.present.drawing.cutting import dxf_bytes
from cyclonelab.present.drawing.openfoam import SURFACE, case_files, figures_3d
from cyclonelab.present.drawing.outline import HANDS, Outline
from cyclonelab.present.drawing.patterns import Plate, plates
from cyclonelab.present.drawing.sketch import lengths_shown, views
from cyclonelab.present.drawing.title_block import LONGEST_TITLE, TitleBlock
from cyclonelab.present.page import fragment
from cyclonelab.present.section import Section
from physics.correlations.cfd import LEAST_REYNOLDS
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.registry import model_of
from physics.stages import Cyclones

_DEFAULT_CELLS = 30
_CELLS = range(8, 401)
_WEDGE_INLETS = model_of("pressure_drop", "cfd").inlets


@dataclass(frozen=True)
class _Stage:
    """One stage's cyclone as it is to be made."""

    cyclones: Cyclones
    outline: Outline
    plates: list[Plate]
    filled: Filled | None
    prefix: str  # of its files
    has_openfoam: bool
    block: TitleBlock

    @property
    def cutting_list(self) -> list[dict[str, Any]]:
        return cutting_list(self.plates, round(float(self.cyclones.count)))

    def pictures(self, units: Units, forms: list[str]) -> dict[str, bytes]:
        marks, rows = views(self.outline, units), self.block.rows(units, lengths_shown(units))
        pictures = {f"drawing.{form}": plots.sheet_bytes(marks, rows, form) for form in forms}
        if self.outline.has_solids:
            pictures["solid.png"] = solids.view_png(self.outline)
        return {self.prefix + name: content for name, content in pictures.items()}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Drawings(Result):
    """The result of `draw`. `save` writes the drawing, patterns, cutting list and solids.

    Attributes
    ----------
    rating : Rating
        The rating of the design that is drawn.
    cutting_list : DataFrame
        A row for each plate of each stage, with its size in m and its mass in kg. `mass_kg` is
        the mass of one plate, and `total_mass_kg` that of all such plates in all the cyclones.
    thickness_m, seam_m : float
        The sheet thickness and the seam allowance in m.
    hand : str
        The way that the gas turns, seen from above: "clockwise" or "counterclockwise".
    """

    rating: Rating
    thickness_m: float
    seam_m: float = 0.0
    hand: str = "clockwise"
    _stages: dict[int, _Stage]
    _cells: int | None = None  # across the barrel, in an OpenFOAM case
    _axisymmetric: bool = False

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
            "hand": self.hand,
            "plates": {s.prefix + p.name: p.quantity for s in stages.values() for p in s.plates},
            "cutting_list": cut,
            "plate_mass_kg": total_mass(cut),
            "hoppers": [
                {"stage": i + 1} | s.filled.to_dict() for i, s in stages.items() if s.filled
            ],
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        sections, prices = [], self.rating.duty.prices
        dimensions = parts.dimensions_sections(self.rating.values, units)
        for (index, stage), sizes in zip(self._stages.items(), dimensions, strict=True):
            which = f" of stage {index + 1}" if len(self._stages) > 1 else ""
            hopper, rows = stage.filled and stage.filled.to_dict(), stage.cutting_list
            sections += [
                sizes,
                workshop.hopper_section(f"Hopper{which}", hopper or None, units),
                workshop.cutting_section(
                    f"Cutting list{which}", rows, total_mass(rows), self.seam_m, units
                ),
            ]
        sections.append(Section("Plate", [n.text for n in gauge_notes(thickness=self.thickness_m)]))
        if prices and self.thickness_m:
            sections.append(workshop.cost_section(self.rating["steel_kg"], prices.thickness, units))
        return [*sections, Section("Solids", self._of_solids())]

    def _of_solids(self) -> list[str]:
        if not (made := [stage for stage in self._stages.values() if stage.outline.has_solids]):
            return []
        body = "body.stl is the steel shell, in millimetres."
        sentences = [
            "fluid.stl is the volume that the gas fills, in metres. "
            + (body if self.thickness_m else "Give a thickness to get the shell too, as body.stl.")
        ]
        scripts = " and ".join(f"{s.prefix}openfoam/Allrun" for s in made if s.has_openfoam)
        if self._axisymmetric:
            sentences.append(
                f"Run {scripts} to solve the flow as an axisymmetric wedge, which takes a few "
                "minutes. Like the model cfd, it assumes clean gas, smooth walls, a thin vortex "
                "finder and no hopper, and takes the contraction of the inlet jet from Barth's "
                "correlation."
            )
            if self.hand != "clockwise":
                sentences.append("Its swirl is clockwise; the results hold for either hand.")
        elif scripts:
            sentences.append(
                f"Run {scripts} to mesh the cyclone with {self._cells} cells across the barrel, "
                "and to solve the flow. A coarse mesh gives far too low a pressure drop, so refine "
                "it until the result stops changing."
            )
        return sentences

    def _repr_html_(self) -> str:
        each = (stage.pictures("si", ["svg"]) for stage in self._stages.values())
        pictures = {name: content for drawn in each for name, content in drawn.items()}
        return fragment(self.sections("si"), self.warnings, pictures)

    def _files(self, units: Units) -> dict[str, bytes]:
        return self._files_in(Path(), units)

    def _files_in(self, folder: Path, units: Units) -> dict[str, bytes]:
        files = dict[str, bytes]()
        for stage in self._stages.values():
            # Written even if empty, so that an earlier design's patterns are not left behind.
            own = {
                "patterns.dxf": dxf_bytes(stage.plates, stage.block),
                "cutting_list.csv": csv_bytes(
                    pd.DataFrame(stage.cutting_list, columns=LIST_COLUMNS)
                ),
            }
            if stage.outline.has_solids:
                own["fluid.stl"] = solids.fluid_stl(stage.outline)
                own |= {"body.stl": solids.body_stl(stage.outline)} if self.thickness_m else {}
                own |= self._openfoam(stage, own["fluid.stl"], folder)
            files |= stage.pictures(units, ["svg", "png"])
            files |= {stage.prefix + name: content for name, content in own.items()}
        return files

    def _openfoam(self, stage: _Stage, surface: bytes, folder: Path) -> dict[str, bytes]:
        if not stage.has_openfoam:
            return {}
        name, operation = f"{stage.prefix}openfoam", stage.cyclones.under(self.rating.duty)
        options = ["--openfoam", "--axisymmetric"] if self._axisymmetric else ["--openfoam"]
        if self._cells:
            options += ["--cells", str(self._cells)]
        options += ["--thickness", f"{self.thickness_m:.9g} m"]
        if self.hand != "clockwise":
            options += ["--hand", self.hand]
        if stage.filled:
            options += ["--hopper", f"{stage.filled.hours:.9g} h"]
        source = self.rating.case.file_from(folder / name)
        if self._axisymmetric:
            resolution = self.rating.case._resolution  # noqa: SLF001
            figures, files = wedge.figures(operation, self._cells, resolution), {}
        else:
            figures = figures_3d(stage.outline, operation, self._cells or _DEFAULT_CELLS)
            files = {SURFACE: surface}
        files = case_files(figures, operation, name, source, options) | files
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
    axisymmetric: bool = False,
    step: str | float | None = None,
    title: str | None = None,
    hand: str = "clockwise",
) -> Drawings:
    """Prepare the drawing, flat patterns, cutting list and solids of a design.

    Parameters
    ----------
    design : path, dict, Case or Rating
        A case, or a rating such as the one that `pick` returns.
    thickness : str or float, default 0
        The sheet thickness, with its unit, as in "3 mm", or its gauge, as in "14 ga" (carbon
        steel) or "14 ga stainless". A number is in m. The masses and `body.stl` need it.
    seam : str or float, default 0
        The seam allowance (lap) of each rolled plate, with its unit, as in "15 mm".
    hopper : str or float, optional
        Add a hopper that is emptied at this interval, as in "8 h". A number is in hours. It
        hangs below any dipleg. A cyclone with a dustbin gets none.
    openfoam : bool, default False
        Add a three-dimensional OpenFOAM case.
    cells : int, optional
        The number of cells across the barrel in that case, from 8 to 400. The default is 30. An
        axisymmetric case has about 70, or the mesh of the case's `resolution` for `cfd`.
    inputs : path, optional
        The `inputs.json` of one run of `simulate`, whose values replace those of the case.
    axisymmetric : bool, default False
        Add the OpenFOAM case as an axisymmetric wedge, with the equations and the mesh of `cfd`.
    step : str or float, optional
        Round the dimensions to multiples of this length, given as in "10 mm" or in m. By default,
        they are rounded as the case's [rounding] table says, unless `inputs` gives them.
    title : str, optional
        The title in the title block, of at most 150 characters. By default, it is the case's name.
    hand : {"clockwise", "counterclockwise"}, default "clockwise"
        The way that the gas turns, seen from above. It does not change the rating.

    Returns
    -------
    Drawings
        No file is written until you call its `save`.
    """
    hand = choose("hand", re.sub(r"(?i)^(anti|counter)[ _-]?", "counter", str(hand)), HANDS)
    if title is not None and len(str(title)) > LONGEST_TITLE:
        raise ValueError(f"a title may have at most {LONGEST_TITLE} characters")
    if inputs is not None:
        case = design.case if isinstance(design, Rating) else load_case(design)
        design = with_run(case, Path(inputs))
    rating = design if isinstance(design, Rating) else rate(design)
    rating.case.stages.require_dimensions("draw")
    if not rating.case.line.cyclone_stages:
        raise ValueError("the case has no [cyclone] to draw")
    if inputs is None or step is not None:
        rating = _rounded(rating, step)
    with about(f"thickness = {quoted(thickness)}"):
        sheet = typed.parse_quantity(thickness, typed.SHEET)
    with about(f"seam = {quoted(seam)}"):
        lap = typed.parse_quantity(seam, typed.THICKNESS)
    with about(f"hopper = {quoted(hopper)}"):
        hours = None if hopper is None else typed.parse_hours(hopper)
    hoppers, cautions = size_hoppers(rating.case, hours) if hours else ({}, [])

    stages, openfoam = {}, openfoam or axisymmetric
    for index, each in (cyclones := rating.case.line.cyclone_stages).items():
        filled, prefix = hoppers.get(index), parts.file_of("", index, cyclones)
        outline = Outline(each.geometry, sheet, filled.hopper if filled else None, hand)
        with rating.case.stages.about(index):
            _require_room(outline, lap, thickness, seam)
        cut, lacking = _plates(outline, lap, prefix)
        can_solve = each.geometry.inlet in _WEDGE_INLETS if axisymmetric else outline.has_solids
        name = str(title or rating.case.name)
        name += f", stage {index + 1}" if len(rating.case.line.stages) > 1 else ""
        block = TitleBlock(name, round(float(each.count)), outline, version("cyclonelab"))
        stages[index] = _Stage(each, outline, cut, filled, prefix, openfoam and can_solve, block)
        cautions = lacking + cautions
    for index in rating.case.stages.vendors:
        text = f"Stage {index + 1} is not drawn, since it is given by a vendor's figures."
        cautions.append(Caution("not-drawn", text, "Ask the vendor for its drawing.", "note"))
    _require_mesh(openfoam, axisymmetric, cells, list(stages.values()))
    if axisymmetric:
        cautions = [c for s in stages.values() for c in _wedge_limits(s, rating)] + cautions
    return Drawings(
        rating=rating,
        thickness_m=sheet,
        seam_m=lap,
        hand=hand,
        cautions=cautions + rating.cautions,
        _inputs=rating.case.inputs,
        _stages=stages,
        _cells=cells or (None if axisymmetric else _DEFAULT_CELLS),
        _axisymmetric=axisymmetric,
    )


def _rounded(rating: Rating, step: str | float | None) -> Rating:
    """Return the rating of the design as it is to be made. What a retrofit keeps is built."""
    case = rounded = with_step(rating.case, step)
    for index in case.stages.cyclones:
        rounded = on_steps(rounded, [index], built=_built(case, index))
    if rounded is case:
        return rating
    made = rate(rounded)
    made.cautions[:0] = rounding_notes(case, rating.values, made.values)
    return made


def _built(case: Case, index: int) -> set[str]:
    every, table = {"diameter", *ANY_DIMENSIONS}, OptimizeTable(**case.data.get("optimize", {}))
    if table.stages and index + 1 not in table.stages:
        return every
    changing = case.stages.cyclones[index].optimize.over(table).change
    return every - set(changing) if changing else set()


def _require_room(outline: Outline, lap: float, thickness: object, seam: object) -> None:
    if outline.finder_sheet and outline.finder_width >= outline.finder_room * (1 - 1e-4):
        cause = f"thickness = {quoted(thickness)}"
        cause = cause if outline.thickness == outline.finder_sheet else "finder_wall"
        raise ValueError(f"{cause}: the vortex finder's wall would fill the barrel")
    if lap > 2 * outline.finder_radius:
        raise ValueError(
            f"seam = {quoted(seam)}: it is wider than the vortex finder; check the unit"
        )


def _plates(outline: Outline, lap: float, prefix: str) -> tuple[list[Plate], list[Caution]]:
    """Return a stage's plates, and a caution for any output that cannot be made."""
    try:
        cut = plates(outline, lap)
    except ValueError as error:
        remedy = "Make the barrel at least as high as the inlet."
        text = f"{prefix}patterns.dxf and {prefix}cutting_list.csv are empty, since {error}."
        return [], [Caution("no-patterns", f"{text} {remedy}", remedy)]
    if outline.has_solids:
        return cut, []
    text = (
        f"cyclonelab does not design an axial cell's vanes, so the cell has no {prefix}fluid.stl, "
        f"{prefix}body.stl or OpenFOAM case, and its plates leave out the vanes and the lid."
    )
    return cut, [Caution("no-solids", text, "Model the vanes in your own CAD.", "note")]


def _require_mesh(
    openfoam: bool, axisymmetric: bool, cells: int | None, stages: list[_Stage]
) -> None:
    if not openfoam and cells is not None:
        raise ValueError(
            "cells sets the mesh of an OpenFOAM case; give --openfoam too (openfoam=True)"
        )
    if openfoam and not any(stage.has_openfoam for stage in stages):
        raise ValueError(
            _no_wedge(stages[0])
            if axisymmetric
            else "an axial cell has no OpenFOAM case, since cyclonelab does not design its vanes"
        )
    if cells is not None and cells not in _CELLS:
        raise ValueError(f"cells = {cells}: give {_CELLS[0]} to {_CELLS[-1]} across the barrel")


def _no_wedge(stage: _Stage) -> str:
    inlet, possible = quoted(stage.cyclones.geometry.inlet), " or ".join(_WEDGE_INLETS)
    return f"the axisymmetric case needs a {possible} inlet, and this one is {inlet}"


def _wedge_limits(stage: _Stage, rating: Rating) -> list[Caution]:
    folder = f"{stage.prefix}openfoam"
    if not stage.has_openfoam:
        text = f"There is no {folder}, since {_no_wedge(stage)}."
        return [Caution("no-wedge", text, "For a scroll, use the three-dimensional case.")]
    if (reynolds := float(stage.cyclones.under(rating.duty).reynolds)) < LEAST_REYNOLDS:
        text = (
            f"The wall functions in {folder} are not valid at a Reynolds number of "
            f"{reynolds:,.0f}; they need at least {LEAST_REYNOLDS:,.0f}."
        )
        return [Caution("wedge-reynolds", text, "Do not rely on the results of this case.")]
    return []
