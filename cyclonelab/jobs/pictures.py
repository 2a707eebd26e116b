"""The pictures of a rated design: its grade curves, drawings and solids."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units
from cyclonelab.jobs.tables import (
    grade_table,
    vortex_efficiency,
)
from cyclonelab.present import design as parts
from cyclonelab.present import plots, solids
from cyclonelab.present.drawing.outline import Outline
from cyclonelab.present.drawing.sketch import sketch
from cyclonelab.present.performance import NOMINAL, Performance
from physics.fan_crossing import two_curves
from physics.registry import Models
from physics.stages import Line, separators

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_grade(case: Case, compared: Models, shown: Performance, ax: Axes | None) -> Axes:
    name = "cut_size_um"
    cut = shown.points[NOMINAL][name].best if separators(case.line) else 0.5
    sizes = np.geomspace(0.02 if case.has_filter else cut / 20, 12 * cut, 160)
    grade, mark = grade_table(case.line, case.duty, case.models, compared, sizes), None
    if separators(case.line):
        label = f"{shown.label(name).lower()}, {shown.text(name, NOMINAL, cut)}"
        if shown.cut != name:
            label += f" ({shown.text(shown.cut, NOMINAL, shown.points[NOMINAL][shown.cut].best)})"
        mark = cut, label
        if shown.drops_out or case.has_filter:
            at = case.line, case.duties[NOMINAL], case.models.best, 1e-6 * sizes[:, None]
            grade["vortex_efficiency"] = vortex_efficiency(*at).ravel()
    return plots.draw_grade(grade, compared, case.duty.dust.distribution, ax, mark)


def line_drawings(line: Line, units: Units, form: str, signed: str) -> dict[str, bytes]:
    stages = line.cyclone_stages
    return {
        parts.file_of(f"drawing.{form}", index, stages): plots.drawing_bytes(
            sketch(stage, units), form, signed
        )
        for index, stage in stages.items()
    }


def solid_views(line: Line) -> dict[str, bytes]:
    outlines = {index: Outline(stage.geometry) for index, stage in line.cyclone_stages.items()}
    return {
        parts.file_of("solid.png", index, outlines): solids.view_png(outline)
        for index, outline in outlines.items()
        if outline.has_solids
    }


def draw_fan(case: Case, values: Mapping[str, Any], ax: Axes | None, units: Units) -> Axes:
    point = values["flow_m3_s"], values["system_pressure_drop_pa"]
    return plots.draw_fan(two_curves(case.line, case.duty, case.models), point, ax, units)


def rating_pictures(
    case: Case, values: Mapping[str, Any], compared: Models, shown: Performance
) -> dict[str, bytes]:
    """Return the pictures of a report."""
    grade = partial(draw_grade, case, compared, replace(shown, units="si"))
    pictures = {"grade.png": plots.picture(grade, size=(8, 4.4))}
    if case.duty.fan:
        fan = partial(draw_fan, case, values, units=shown.units)
        pictures["fan.png"] = plots.picture(fan, size=(7, 4.4))
    return pictures | line_drawings(case.line, shown.units, "svg", "") | solid_views(case.line)
