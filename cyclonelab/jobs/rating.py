"""`rate`: the performance of the case's own design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from caution import Caution, at_points
from caution.names import unknown
from cyclonelab.case.case import Case, CaseLike, load_for
from cyclonelab.io.columns import Units
from cyclonelab.io.frames import pd
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.conditions import conditions
from cyclonelab.jobs.limits import check_fan, check_limits, check_rules
from cyclonelab.jobs.pictures import draw_fan, draw_grade, line_drawings, solid_views
from cyclonelab.jobs.predictions import Points, predictions
from cyclonelab.jobs.provenance import provenance
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.tables import (
    drops_out,
    grade_table,
    rating_columns,
    rating_table,
    stream_table,
)
from cyclonelab.jobs.tolerances import Scatter, scatter
from cyclonelab.present import design as parts
from cyclonelab.present import line as series
from cyclonelab.present import plots, trust
from cyclonelab.present.datasheet import data_sheet
from cyclonelab.present.display import dust_sentences, readable
from cyclonelab.present.page import report
from cyclonelab.present.performance import NOMINAL, Performance
from cyclonelab.present.section import Section, as_details
from cyclonelab.present.terminal import on_one_screen
from physics.arrays import Array
from physics.operation import Duty
from physics.registry import Models
from physics.stages import Design, Line
from physics.validity import doubts

_ANSWER = 13  # lines of the section that opens a summary


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Rating(Result):
    """The predicted performance of one design, as returned by `rate` and `pick`.

    Print it for the summary. `rating["fan_power_w"]` reads any entry of `values`. Unless stated
    otherwise, the figures are for the nominal operating point.

    Attributes
    ----------
    efficiency : float
        The overall collection efficiency, as a fraction. It needs a size distribution.
    cut_size_um : float
        The particle size that is collected with 50 % efficiency, in µm.
    pressure_drop_pa : float
        The pressure drop of all stages, without any ducts, in Pa.
    values : dict
        Every column of `rating.csv`. Each name ends in its unit.
    by_model : DataFrame
        The efficiency, cut size and pressure drop by each model, one model to a row.
    operating_points : DataFrame
        The rating at each operating point, one point to a row.
    limits : list of dict
        Each limit of the case, and whether the best estimate and its bound meet it.
    streams : DataFrame
        For each size class, the mass fraction of the feed that each stage collects, and that
        escapes.
    scatter : Scatter or None
        The variation within the case's [tolerances], if it has any.
    warnings : list of str
        The text of each warning.
    cautions : list of physics.Caution
        The same warnings, with their codes and remedies.
    case : Case
        The case that was rated. `case.write(path)` saves it.
    """

    case: Case
    values: dict[str, Any]
    compared_models: Models
    _sizes_um: Sequence[float] = ()
    _all_models: bool = False
    _occasional = ("streams.csv", "fan.png", "stage_*_drawing.svg")
    _title = "Performance"
    _command: str = "rate"
    _origin: Case | None = None  # what the user asked, if `case` was made from it

    def __getitem__(self, name: str) -> Any:
        if name not in self.values:
            raise unknown("column", name, self.values)
        return self.values[name]

    @property
    def design(self) -> Design:
        return self.case.design

    @property
    def duty(self) -> Duty:
        return self.case.duty

    @property
    def efficiency(self) -> float:
        self.duty.dust.require_sizes("an efficiency")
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
        """Return the grade efficiency at some particle sizes.

        Parameters
        ----------
        sizes_um : array_like
            Physical particle diameters, in µm.

        Returns
        -------
        DataFrame
            `size_um`, the `efficiency` as a fraction, and a column for each compared model. If
            the case chooses several models, `efficiency` is the lowest of them.
        """
        sizes = particle_sizes(sizes_um)
        return grade_table(self.case.line, self.duty, self.case.models, self.compared_models, sizes)

    @cached_property
    def operating_points(self) -> pd.DataFrame:
        """Return the design's rating at the case's own duty, and at each operating point."""
        line, models = self.case.line, self.case.models
        tables = {name: rating_table(line, duty, models) for name, duty in self.case.duties.items()}
        return pd.concat(tables, names=["point"]).droplevel(1)

    @cached_property
    def scatter(self) -> Scatter | None:
        """Return the range of the performance within the case's [tolerances], if it has any."""
        if not self.case.data.get("tolerances") or self.case.models.are_slow:
            return None
        return scatter(self.case.with_design(self.values))

    @cached_property
    def streams(self) -> pd.DataFrame:
        """Return each catch and the outlet, by size class and as shares of the feed."""
        return stream_table(self.case.line, self.duty, self.case.models)

    @cached_property
    def limits(self) -> list[dict[str, Any]]:
        """Return whether the best estimate, and its bound, meet each limit."""
        return check_limits(self.case, self.case.limits, self._points)

    @cached_property
    def _points(self) -> Points:
        return predictions(self.case, self.case.line)[0]

    @cached_property
    def _rules(self) -> dict[str, list[str]]:
        return check_rules(self.case)

    @cached_property
    def _drops_out(self) -> bool:
        line, models = self.case.line, self.case.models.best
        return any(drops_out(line, duty, models).any() for duty in self.case.duties.values())

    def performance(self, units: Units) -> Performance:
        """Return the figures at each operating point as a summary shows them, in "si" or "us"."""
        basis, confidence = self.case.emission_basis, self.case.confidence
        return Performance(self._points, units, self.limits, basis, self._drops_out, confidence)

    def data_sheet(self, units: Units) -> list[Section]:
        """Return the parts of the one page that opens a report, in "si" or "us" units."""
        case, best = self.case, self.case.models.best
        points = {name: conditions(case.line, duty, best) for name, duty in case.duties.items()}
        shown = self.performance(units)
        return data_sheet(case.line, self.values, shown, points, self._rules, parts.basis(best))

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
        data |= {"constraints_broken_at": self._rules} if self._rules else {}
        data |= {"tolerances": self.scatter.to_dict()} if self.scatter else {}
        if len(self.case.duties) > 1:
            data["operating_points"] = self.operating_points.to_dict("index")
        return data

    def headline(self, units: Units) -> str:
        """Return what is built and how well it works, in one line and in "si" or "us" units."""
        return f"{parts.headline(self.values, units, self.performance(units))}."

    def unmet(self, units: Units) -> list[str]:
        """Return the case's limits and rules that the design does not meet, in words."""
        return trust.unmet(self.performance(units), self._rules)

    def answer(
        self, title: str, values: Mapping[str, Any], units: Units, *more: str, table: bool = True
    ) -> Section:
        """Return the section that opens a summary.

        `values` gives the dimensions, `more` adds sentences, and `table` adds the figures.
        """
        models, shown = self.case.models, self.performance(units)
        bounds = f" Each figure is the less favourable {shown.bound}." if shown.confidence else ""
        sentences = [
            f"{self.headline(units)}{bounds} {parts.basis(models)}",
            *parts.dimensions_line(values, units),
            *more,
            *dust_sentences(self.values, units),
            *trust.second_opinion(self.values, models, units),
            *trust.verdicts(shown, self._rules),
        ]
        rows = _ANSWER - 3 - len(sentences)  # the title and the table's heading take three
        return Section(title, sentences, shown.table(shown.rows(rows)) if table else None)

    def at_nominal(self, section: Section) -> Section:
        """Return a section whose title names the nominal point, if the case has others."""
        return replace(section, title=self.performance("si").nominal(section.title))

    def line_sections(self, units: Units) -> list[Section]:
        shown = self.performance(units)
        return [
            series.series_section(self.values, shown),
            series.fan_section(shown, self.case.duties[NOMINAL].is_driven),
            self.at_nominal(series.cost_section(self.values, units)),
        ]

    def plant_sections(self, units: Units) -> list[Section]:
        """Return what the case's own tables ask for."""
        mat = parts.stages_section(self.values, units)
        sections = [*self.line_sections(units), replace(mat, detail=self.case.line.numbered)]
        if len(self.case.duties) > 1:
            sections.append(self.performance(units).points_section())
        return sections + ([self.scatter.section(units)] if self.scatter else [])

    def design_sections(self, units: Units) -> list[Section]:
        return [
            self.at_nominal(trust.further_section(self.values, units)),
            trust.trust_section(self.values, self.case.models),
            *parts.dimensions_sections(self.values, units),
        ]

    def first_screen(self, units: Units) -> list[Section]:
        if self._all_models or len(self._sizes_um):
            return super().first_screen(units)
        sections = [self.answer(self._title, self.values, units), *self.plant_sections(units)]
        return on_one_screen([section for section in sections if not section.detail])

    def sections(self, units: Units) -> list[Section]:
        models = self.at_nominal(parts.models_section(self.values, self.compared_models, units))
        sections = [
            self.answer(self._title, self.values, units),
            *self.plant_sections(units),
            *as_details(self.design_sections(units)),
            replace(models, detail=not self._all_models),
        ]
        if len(self._sizes_um):
            table = readable(self.grade(self._sizes_um), units)
            if len(table) < table.shape[1]:  # few sizes and many models read better turned
                table = table.set_index(table.columns[0]).T.reset_index(names=table.columns[0])
            sections.append(self.at_nominal(Section("Grade efficiency", table=table)))
        return sections + as_details([parts.assumptions_section(self.duty, self.case.notes, units)])

    def pictures(self, units: Units) -> dict[str, bytes]:
        grade = partial(draw_grade, self.case, self.compared_models, self.performance("si"))
        pictures = {"grade.png": plots.picture(grade, size=(8, 4.4))}
        if self.duty.fan:
            fan = partial(draw_fan, self.case, self.values, units=units)
            pictures["fan.png"] = plots.picture(fan, size=(7, 4.4))
        return pictures | self.drawings(units, "svg") | solid_views(self.case.line)

    def drawings(self, units: Units, form: str, signed: str = "") -> dict[str, bytes]:
        return line_drawings(self.case.line, units, form, signed)

    def _files(self, units: Units) -> dict[str, bytes]:
        record = provenance(self._command, self._origin or self.case)
        pictures = self.pictures(units)
        has_streams = self.case.line.numbered and self.duty.dust.has_sizes
        return {
            "rating.csv": csv_bytes(pd.DataFrame([self.values])),
            **({"streams.csv": csv_bytes(self.streams)} if has_streams else {}),
            **pictures,
            "report.html": report(
                "Rating",
                self.sections(units),
                self.warnings,
                pictures,
                record,
                sheet=self.data_sheet(units),
            ),
            "run.json": json_text(record | self._warned).encode(),
        }


def rate(case: CaseLike, sizes_um: Sequence[float] = (), *, all_models: bool = False) -> Rating:
    """Predict the efficiency, cut size and pressure drop of the design in a case.

    Parameters
    ----------
    case : Case, path or dict
        A loaded case, the path of a case file, or its tables as a dict.
    sizes_um : sequence of float, optional
        Particle sizes, in µm, at which the summary also gives the grade efficiency.
    all_models : bool, default False
        Whether to compare every model that applies to the inlet, instead of the usual few.

    Returns
    -------
    Rating
        The performance, with its intervals and warnings.

    Raises
    ------
    ValueError
        If the case is incomplete or impossible.
    InfeasibleError
        If a fan sets the flow, and its curve does not cross the system curve exactly once.

    Examples
    --------
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 degC", "flow": "1500 m3/h"},
    ...     "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "cyclone": {"family": "stairmand-he", "diameter": "500 mm"},
    ... }
    >>> rating = rate(case)
    >>> round(rating.efficiency, 2), round(rating.cut_size_um, 1), round(rating.pressure_drop_pa)
    (0.88, 2.5, 845)
    """
    case = load_for("rate", case)
    compared = case.shown_models | case.beside(Models.fitting) if all_models else case.shown_models
    weak_fan = check_fan(case)
    columns = rating_columns(case.line, case.duty, case.models, compared)
    at_each_point = cautions_at_each_point(case.line, case.duties, case.models)
    return Rating(
        case=case,
        values={name: values.item() for name, values in columns.items()},
        cautions=weak_fan + case.cautions + at_each_point,
        compared_models=compared,
        _inputs=case.inputs,
        _all_models=all_models,
        _sizes_um=particle_sizes(sizes_um).tolist(),
    )


def particle_sizes(sizes_um: ArrayLike) -> Array:
    sizes = np.array(sizes_um, dtype=float, ndmin=1)
    if wrong := [size for size in sizes if not 1e-4 <= size <= 1e6]:
        raise ValueError(f"sizes: {wrong[0]:g} is not a particle size; give a positive size in µm")
    return sizes


def cautions_at_each_point(line: Line, duties: dict[str, Duty], models: Models) -> list[Caution]:
    return at_points({name: doubts(line, duty, models) for name, duty in duties.items()})
