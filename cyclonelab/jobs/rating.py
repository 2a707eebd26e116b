"""`rate`: the performance of the case's own design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.columns import Units
from cyclonelab.io.frames import pd
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.limits import check_fan, check_limits
from cyclonelab.jobs.provenance import provenance
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.tables import grade_table, rating_columns, rating_table, stream_table
from cyclonelab.jobs.tolerances import Scatter, scatter
from cyclonelab.present import design as parts
from cyclonelab.present import line as series
from cyclonelab.present import plots, solids, trust
from cyclonelab.present.display import readable
from cyclonelab.present.outline import Outline
from cyclonelab.present.page import report
from cyclonelab.present.section import Section, as_details
from cyclonelab.present.sketch import sketch
from physics.arrays import Array
from physics.caution import Caution, at_points
from physics.crossing import two_curves
from physics.doubts import doubts
from physics.operation import Duty
from physics.registry import Models
from physics.stages import Design, Line

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Rating(Result):
    """One rated design. `values` holds every public column, and `rating["count"]` reads one."""

    case: Case
    values: dict[str, Any]
    compared_models: Models
    _sizes_um: Sequence[float] = ()
    _all_models: bool = False
    _occasional = ("streams.csv", "fan.png", "stage_*_drawing.svg")
    _command: str = "rate"
    _origin: Case | None = None  # what the user asked, if `case` was made from it

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def design(self) -> Design:
        return self.case.design

    @property
    def duty(self) -> Duty:
        return self.case.duty

    @property
    def efficiency(self) -> float:
        return float(self.values["efficiency"])

    @property
    def cut_size_um(self) -> float:
        return float(self.values["cut_size_um"])

    @property
    def pressure_drop_pa(self) -> float:
        return float(self.values["pressure_drop_pa"])

    @property
    def by_model(self) -> pd.DataFrame:
        """Return each compared model's efficiency, cut size and pressure drop."""
        return parts.by_model(self.values, self.compared_models)

    def grade(self, sizes_um: ArrayLike) -> pd.DataFrame:
        """Return the efficiency at some particle sizes: the worst chosen model's, then each's."""
        sizes = _particle_sizes(sizes_um)
        return grade_table(self.case.line, self.duty, self.case.models, self.compared_models, sizes)

    @cached_property
    def operating_points(self) -> pd.DataFrame:
        """Return the design's rating at the case's own duty, and at each operating point."""
        tables = {
            name: rating_table(self.case.line, duty, self.case.models)
            for name, duty in self.case.duties.items()
        }
        return pd.concat(tables, names=["point"]).droplevel(1)

    @cached_property
    def scatter(self) -> Scatter | None:
        """Return the range of the performance within the case's [tolerances], if it has any."""
        if not self.case.data.get("tolerances"):
            return None
        return scatter(self.case.with_design(self.values))

    @cached_property
    def streams(self) -> pd.DataFrame:
        """Return each catch and the outlet, by size class and as shares of the feed."""
        return stream_table(self.case.line, self.duty, self.case.models)

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        """Return whether the best estimate, and the cautious figure, meet each limit."""
        return check_limits(self.case, self.case.limits)

    def to_dict(self) -> dict[str, Any]:
        data = dict(self.values)
        if len(self._sizes_um):
            grade = self.grade(self._sizes_um)
            data["sizes_um"] = grade.pop("size_um").tolist()
            data |= {f"grade_{name}": grade[name].tolist() for name in grade}
        return data | self.plant_figures() | {**self._warned, "notes": self.case.notes}

    def plant_figures(self) -> dict[str, Any]:
        """Return the limits', tolerances' and operating points' part of the JSON."""
        data: dict[str, Any] = {"limits": self.limits} if self.limits else {}
        data |= {"tolerances": self.scatter.to_dict()} if self.scatter else {}
        if len(self.case.duties) > 1:
            data["operating_points"] = self.operating_points.to_dict("index")
        return data

    def answer(self, title: str, values: Mapping[str, Any], units: Units, *more: str) -> Section:
        """Return the section that opens a summary."""
        models, basis = self.case.models, parts.basis(self.case.models)
        if self.case.confidence:
            basis += f" The figures are cautious, at {100 * self.case.confidence:g} % confidence."
        sentences = [
            f"{parts.headline(values, units, models)}. {basis}",
            *parts.dimensions_line(values, units),
            *more,
            *trust.second_opinion(values, models, units),
            *trust.limit_sentences(self.limits, units),
        ]
        return Section(title, sentences, trust.performance(values, models, units))

    def line_sections(self, units: Units) -> list[Section]:
        return [
            series.series_section(self.values, units),
            series.fan_section(self.values, self.case.duties["nominal"].is_driven, units),
            series.cost_section(self.values, units),
        ]

    def plant_sections(self, units: Units) -> list[Section]:
        """Return what the case's own tables ask for."""
        mat = parts.stages_section(self.values, units)
        sections = [*self.line_sections(units), replace(mat, detail=self.case.line.numbered)]
        if len(self.case.duties) > 1:
            sections.append(parts.points_section(self.operating_points, units))
        return sections + ([self.scatter.section(units)] if self.scatter else [])

    def design_sections(self, units: Units) -> list[Section]:
        return [
            trust.further_section(self.values, units),
            trust.trust_section(self.values, self.case.models),
            *parts.dimensions_sections(self.values, units),
        ]

    def first_screen(self, units: Units) -> list[Section]:
        if self._all_models or len(self._sizes_um):
            return super().first_screen(units)
        sections = [self.answer("Performance", self.values, units), *self.plant_sections(units)]
        return [section for section in sections if not section.detail]

    def sections(self, units: Units) -> list[Section]:
        models = parts.models_section(self.values, self.compared_models, units)
        sections = [
            self.answer("Performance", self.values, units),
            *self.plant_sections(units),
            *as_details(self.design_sections(units)),
            replace(models, detail=not self._all_models),
        ]
        if len(self._sizes_um):
            table = readable(self.grade(self._sizes_um), units)
            if len(table) < table.shape[1]:  # few sizes and many models read better turned
                table = table.set_index(table.columns[0]).T.reset_index(names=table.columns[0])
            sections.append(Section("Grade efficiency", table=table))
        return sections + as_details([parts.assumptions_section(self.duty, self.case.notes, units)])

    def pictures(self, units: Units) -> dict[str, bytes]:
        pictures = {"grade.png": plots.picture(lambda ax: plot_grade(self, ax), size=(8, 4.4))}
        if self.duty.fan:
            pictures["fan.png"] = plots.picture(
                lambda ax: plot_fan(self, ax, units=units), size=(7, 4.4)
            )
        return pictures | self.drawings(units, "svg") | solid_views(self.case.line)

    def drawings(self, units: Units, form: str, signed: str = "") -> dict[str, bytes]:
        stages = self.case.line.cyclone_stages
        return {
            parts.file_of(f"drawing.{form}", index, stages): plots.drawing_bytes(
                sketch(stage, units), form, signed
            )
            for index, stage in stages.items()
        }

    def _files(self, units: Units) -> dict[str, bytes]:
        record, pictures = (
            provenance(self._command, self._origin or self.case),
            self.pictures(units),
        )
        return {
            "rating.csv": csv_bytes(pd.DataFrame([self.values])),
            **({"streams.csv": csv_bytes(self.streams)} if self.case.line.numbered else {}),
            **pictures,
            "report.html": report("Rating", self.sections(units), self.warnings, pictures, record),
            "run.json": json_text(record | self._warned).encode(),
        }


def rate(case: CaseLike, sizes_um: Sequence[float] = (), *, all_models: bool = False) -> Rating:
    """Rate the case's own design, with the chosen models and the cross-checks side by side.

    `sizes_um` adds the grade efficiency at those particle sizes. `all_models` compares every
    model that fits the inlet.
    """
    case = load_case(case)
    compared = case.shown_models | case.beside(Models.fitting) if all_models else case.shown_models
    weak_fan = check_fan(case)
    columns = rating_columns(case.line, case.duty, case.models, compared)
    return Rating(
        case=case,
        values={name: values.item() for name, values in columns.items()},
        cautions=weak_fan
        + case.cautions
        + cautions_at_each_point(case.line, case.duties, case.models),
        compared_models=compared,
        _all_models=all_models,
        _sizes_um=_particle_sizes(sizes_um).tolist(),
    )


def _particle_sizes(sizes_um: ArrayLike) -> Array:
    sizes = np.array(sizes_um, dtype=float, ndmin=1)
    if wrong := [size for size in sizes if not 1e-4 <= size <= 1e6]:
        raise ValueError(f"sizes: {wrong[0]:g} is not a particle size; give positive µm")
    return sizes


def solid_views(line: Line) -> dict[str, bytes]:
    outlines = {index: Outline(stage.geometry) for index, stage in line.cyclone_stages.items()}
    return {
        parts.file_of("solid.png", index, outlines): solids.view_png(outline)
        for index, outline in outlines.items()
        if outline.has_solids
    }


def cautions_at_each_point(line: Line, duties: dict[str, Duty], models: Models) -> list[Caution]:
    return at_points({name: doubts(line, duty, models) for name, duty in duties.items()})


def plot_grade(rating: Rating, ax: Axes | None = None) -> Axes:
    """Draw each compared model's grade efficiency, any 90 % interval, and the dust."""
    cut = rating.values.get("cut_size_um", 0.5)
    grade = rating.grade(np.geomspace(0.02 if rating.case.has_filter else cut / 20, 12 * cut, 160))
    return plots.draw_grade(grade, rating.compared_models, rating.duty.dust.distribution, ax)


def plot_drawing(rating: Rating, ax: Axes | None = None, *, units: Units = "si") -> Axes:
    """Draw a rated design in elevation and plan."""
    return plots.draw_cyclone(sketch(rating.case.line.cyclones, units), ax)


def plot_solid(rating: Rating, ax: Axes | None = None) -> Axes:
    """Draw a rated design's shell, with a quarter cut away."""
    outline = Outline(rating.case.line.cyclones.geometry)
    if not outline.has_solids:
        raise ValueError("an axial cell has no solid, since its vanes are not designed here")
    return plots.draw_solid(solids.shaded(outline), ax)


def plot_fan(rating: Rating, ax: Axes | None = None, *, units: Units = "si") -> Axes:
    """Draw the fan's curve against the system's."""
    if not rating.duty.fan:
        raise ValueError("the case has no [fan] curve to draw")
    curves = two_curves(rating.case.line, rating.duty, rating.case.models)
    return plots.draw_fan(
        curves, (rating["flow_m3_s"], rating["system_pressure_drop_pa"]), ax, units
    )
