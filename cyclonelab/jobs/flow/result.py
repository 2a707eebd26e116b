"""A computed flow as a result: its figures, pictures and files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caution.names import choose, unknown
from cyclonelab.io.columns import Units, of_stage
from cyclonelab.io.errors import InputError
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.flow.solving import Solved
from cyclonelab.jobs.rating import Rating, particle_sizes
from cyclonelab.jobs.result import Result, provenance
from cyclonelab.jobs.tables import grade_table, rating_columns
from cyclonelab.present import plots
from cyclonelab.present.design import file_of
from cyclonelab.present.display import dust_sentences, readable, signature, with_unit
from cyclonelab.present.flow import WALL_DROP, comparison, limits_section, swirl_sentences
from cyclonelab.present.flow_field import FlowField
from cyclonelab.present.page import report
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section
from physics.stages import staged

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = (
    "pressure_drop_pa",
    WALL_DROP,
    "euler_number",
    "cut_size_um",
    "efficiency",
    "peak_swirl_ratio",
)
_ON_SECTION = ("swirl", "axial", "pressure", "streamlines", "dust")
_PROFILES = {f"{show}-profiles": show for show in _ON_SECTION[:3]}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Flow(Result):
    """The result of `flow`: a case rated by the flow model, with its velocity and dust fields.

    Read one figure by its column name, as in `result["efficiency"]`.

    Attributes
    ----------
    converged : bool
        Whether the solver converged. If not, there are no figures or fields.
    values : dict
        The columns of a rating, and the flow's own figures, such as `wall_pressure_drop_pa` and
        `peak_swirl_ratio` (the peak swirl velocity over the inlet velocity).
    default : Rating
        The same case rated by the default model, `consensus`.
    resolution : float
        The factor on the number of cells.
    """

    default: Rating
    resolution: float
    _solved: Solved
    _sizes_um: Sequence[float] = ()
    _occasional = ("stage_*_field.*", "stage_*.png")

    @property
    def converged(self) -> bool:
        return self._solved.models is not None

    def __getitem__(self, name: str) -> Any:
        self._require_converged()
        if name not in self.values:
            raise unknown("column", name, self.values)
        return self.values[name]

    def _require_converged(self) -> None:
        if not self.converged:
            raise InputError(
                "the flow did not converge, so it has no figures or fields", "not-converged"
            )

    @cached_property
    def values(self) -> dict[str, Any]:
        solutions, duty, models = self._solved
        if models is None:
            return {}
        line = self.default.case.line
        values = {n: x.item() for n, x in rating_columns(line, duty, models, None).items()}
        each, recovered = dict[int, dict[str, float]](), 0.0
        for index, solution in solutions.items():
            stage = line.cyclone_stages[index]
            head = np.ravel(stage.under(duty).velocity_head)[0].item()
            recovered += head * (solution.euler_number - solution.wall_euler_number)
            each[index] = {
                WALL_DROP: head * solution.wall_euler_number,
                "peak_swirl_ratio": solution.peak_swirl[0],
                "peak_swirl_radius_ratio": solution.peak_swirl[1],
                "peak_swirl_depth_m": solution.swirl_depth * float(stage.geometry.diameter),
                "reynolds_number": solution.reynolds,
                "cells": solution.mesh.size,
            }
            if line.numbered:
                values |= {staged(index, name): value for name, value in each[index].items()}
        return values | each[min(each)] | {WALL_DROP: values["pressure_drop_pa"] - recovered}

    @cached_property
    def _fields(self) -> dict[int, FlowField]:
        self._require_converged()
        line, (solutions, duty, _) = self.default.case.line, self._solved
        return {
            index: FlowField(
                solution,
                line.cyclone_stages[index].under(duty),
                self.values[self.default.case.stages.name_of(index, "cut_size_um")],
            )
            for index, solution in solutions.items()
        }

    def _field_of(self, stage: int | None) -> FlowField:
        if stage is not None and stage - 1 not in self._fields:
            known = ", ".join(str(index + 1) for index in self._fields)
            raise InputError(
                f"stage = {stage}: choose a stage of cyclones: {known}", "unknown-stage"
            )
        return self._fields[min(self._fields) if stage is None else stage - 1]

    def field(self, stage: int | None = None) -> pd.DataFrame:
        """Return the computed fields as a table, as in `field.csv`.

        Parameters
        ----------
        stage : int, optional
            The stage, counted from 1; by default the first stage of cyclones.

        Returns
        -------
        DataFrame
            A row for each cell: its position, velocity, pressure, dust concentration and Reynolds
            stresses, in SI units.
        """
        return self._field_of(stage).table.copy()

    def grade(self, sizes_um: ArrayLike) -> pd.DataFrame:
        """Return the grade efficiency of the whole line.

        Parameters
        ----------
        sizes_um : array_like
            Particle sizes in µm.

        Returns
        -------
        DataFrame
            A row for each size, with the efficiency as a fraction: by the flow model, and by the
            default model with its 90 % interval.
        """
        self._require_converged()
        _, duty, models = self._solved
        assert models
        own = grade_table(self.default.case.line, duty, models, models, particle_sizes(sizes_um))
        return own.join(self.default.grade(sizes_um).filter(like="efficiency_consensus"))

    def draw(self, show: str, stage: int | None, units: Units, ax: Axes | None) -> Axes:
        """Draw one picture; see `plot_flow`."""
        show = choose("picture", show, [*_ON_SECTION, *_PROFILES, "grade"])
        field = self._field_of(stage)
        if show in _ON_SECTION:
            return plots.draw_section(field, show, ax, units)
        if show in _PROFILES:
            return plots.draw_profiles(field, _PROFILES[show], ax, units)
        case, cut = self.default.case, self["cut_size_um"]
        grade = self.grade(np.geomspace(0.02 if case.has_filter else cut / 10, 15 * cut, 160))
        assert self._solved.models
        mark = None if case.has_filter else (cut, f"cut size, {with_unit('cut_size_um', cut)}")
        models = self._solved.models | case.models
        return plots.draw_grade(grade, models, case.duty.dust.distribution, ax, mark)

    def to_dict(self) -> dict[str, Any]:
        data = {"converged": self.converged, **dict.fromkeys(_FIGURES), **self.values}
        data["resolution"] = self.resolution
        default = self.default.values
        data |= {f"{name}_consensus": default[name] for name in _FIGURES if name in default}
        if sizes := list(self._sizes_um):
            data["sizes_um"], data["grade_efficiency"] = sizes, [None] * len(sizes)
            if self.converged:
                data["grade_efficiency"] = self.grade(sizes)["efficiency"].tolist()
            data["grade_efficiency_consensus"] = self.default.grade(sizes)["efficiency"].tolist()
        return data | self._warned | {"notes": self.default.case.notes}

    def sections(self, units: Units) -> list[Section]:
        if not self.converged:
            return [Section("Flow", ["The flow did not converge, so there are no figures."])]
        case, values, default = self.default.case, self.values, self.default.values
        by_stage = len(case.line.stages) > 1 and case.line.numbered
        sentences = [self._headline(units), *dust_sentences(values, units)]
        sentences += [] if by_stage else swirl_sentences(values, units)
        sections = [Section("Flow", sentences, comparison(values, default, units))]
        for index in range(len(case.line.stages)) if by_stage else ():
            own = of_stage(values, index)
            table = comparison(own, of_stage(default, index), units)
            title = f"Stage {index + 1}" + (", on the dust that reaches it" if index else "")
            sections.append(Section(title, swirl_sentences(own, units), table))
        if len(self._sizes_um):
            table = self.grade(self._sizes_um)[
                ["size_um", "efficiency_cfd", "efficiency_consensus"]
            ]
            sections.append(Section("Grade efficiency", table=readable(table, units)))
        return [*sections, limits_section(self.resolution, len(case.duties) > 1)]

    def _headline(self, units: Units) -> str:
        names = {"efficiency": "efficiency", "cut_size_um": "cut size"}
        figures = [
            f"{label} {with_unit(name, self.values[name], units)}"
            for name, label in (names | {"pressure_drop_pa": "pressure drop"}).items()
            if name in self.values
        ]
        return f"The flow model (cfd) predicts: {', '.join(figures)}."

    def _files(self, units: Units) -> dict[str, bytes]:
        record = provenance("flow", self.default.case, resolution=self.resolution)
        sections, signed = self.sections(units), signature(record)
        pictures, fields = dict[str, bytes](), dict[str, bytes]()
        for index, field in self._fields.items() if self.converged else ():
            named = partial(file_of, index=index, indices=self._fields)
            own = self._pictures_of(index, units, signed)
            pictures |= {named(name): content for name, content in own.items()}
            fields |= {named("field.csv"): csv_bytes(field.table), named("field.vtk"): field.vtk()}
            title = f"Inside stage {index + 1}" if len(self._fields) > 1 else "Inside the cyclone"
            shown = [named("flow.png"), named("profiles.png")]
            sections.append(Section(title, [_CAPTION], pictures=shown, closing=True))
        if self.converged:
            draw = partial(self.draw, "grade", None, units)
            pictures["grade.png"] = plots.picture(draw, size=(8, 4.4), signed=signed)
            sections.append(Section("Grade curve", pictures=["grade.png"], closing=True))
        ending = {"converged": self.converged} | self._warned
        return {
            "report.html": report("Flow", sections, self.warnings, pictures, record),
            **pictures,
            **fields,
            "run.json": json_text(record | ending).encode(),
        }

    def _pictures_of(self, index: int, units: Units, signed: str) -> dict[str, bytes]:
        def profiles(axes: Sequence[Axes]) -> None:
            for show, ax in zip(_PROFILES, axes, strict=True):
                self.draw(show, index + 1, units, ax)

        pictures = {"flow.png": plots.overview_picture(self._fields[index], units, signed)}
        for show in _ON_SECTION:
            draw = partial(self.draw, show, index + 1, units)
            pictures[f"{show}.png"] = plots.picture(draw, size=(4.2, 7), signed=signed)
        pictures["profiles.png"] = plots.picture(
            profiles, size=(11, 3.8), grid=(1, 3), signed=signed
        )
        return pictures


_CAPTION = (
    "The dashed line marks the inlet. Pressures are relative to the mean pressure in the outlet "
    "pipe. A tenth of the gas flows between two neighbouring streamlines. The dust concentration "
    "is that of particles of the cut size."
)


@takes("a Flow, which flow returns", "draw", "converged")
def plot_flow(
    flow: Flow,
    ax: Axes | None = None,
    *,
    show: str = "swirl",
    stage: int | None = None,
    units: Units = "si",
) -> Axes:
    """Draw a computed flow on the cyclone's section, its radial profiles or its grade curve.

    Parameters
    ----------
    flow : Flow
        A converged result of `flow`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    show : str, default "swirl"
        On the section: "swirl", "axial", "pressure", "streamlines" or "dust", which is the
        concentration of the cut size. Against the radius: "swirl-profiles", "axial-profiles" or
        "pressure-profiles". "grade" is the whole line's curve beside the default model's.
    stage : int, optional
        The stage, counted from 1; by default the first stage of cyclones.
    units : {"si", "us"}, default "si"
        The units of the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return flow.draw(show, stage, units, ax)
