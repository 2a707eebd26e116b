"""The summary of one rated design: which sections it has, and in what order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cyclonelab.io.columns import Units
from cyclonelab.io.frames import pd
from cyclonelab.present import design as parts
from cyclonelab.present import line as series
from cyclonelab.present import trust
from cyclonelab.present.display import dust_sentences, label_of, readable, with_unit
from cyclonelab.present.performance import Claim, Performance
from cyclonelab.present.section import Section, as_details
from cyclonelab.present.terminal import on_one_screen
from physics.operation import Duty
from physics.registry import Models

_ANSWER = 13  # lines of the section that opens a summary


@dataclass(frozen=True, kw_only=True)
class RatingSummary:
    """What a summary says of a rating, in the units of `shown`."""

    values: Mapping[str, Any]
    shown: Performance
    models: Models
    compared: Models
    duty: Duty
    is_driven: bool  # a fan sets the flow
    is_numbered: bool  # the case lists its stages
    assumptions: list[str]
    scatter: Section | None
    claims: Sequence[Claim] = ()

    @property
    def units(self) -> Units:
        return self.shown.units

    def first_screen(self, title: str) -> list[Section]:
        sections = [self.answer(title, self.values), *self.line_sections(), *self.case_sections()]
        return on_one_screen([section for section in sections if not section.detail])

    def sections(self, title: str, all_models: bool, grade: pd.DataFrame | None) -> list[Section]:
        """Return every section. `grade` has the efficiency at any sizes that were asked for."""
        return [
            self.answer(title, self.values),
            *self.line_sections(),
            *self.case_sections(),
            *as_details(self.design_sections()),
            replace(self.models_section(self.values), detail=not all_models),
            *([] if grade is None else [self._grade_section(grade)]),
            *as_details([self.assumptions_section()]),
        ]

    def answer(
        self, title: str, values: Mapping[str, Any] | None, *more: str, table: bool = True
    ) -> Section:
        """Return the section that opens a summary.

        `values` gives any dimensions, `more` adds sentences, and `table` adds the figures.
        """
        shown, units = self.shown, self.units
        bound = f"Each figure is the less favourable {shown.bound}. {trust.bound_in_words(shown)}"
        sentences = [
            f"{parts.headline(self.values, units, shown)}. {parts.basis(self.models, self.values)}",
            *([bound] if shown.confidence else []),
            *(parts.dimensions_line(values, units) if values else []),
            *more,
            *dust_sentences(self.values, units),
            *trust.second_opinion(self.values, self.models, units),
            *trust.capped(shown),
            *trust.verdicts(shown),
        ]
        rows = _ANSWER - 3 - len(sentences)  # the title and the table's heading take three
        return Section(title, sentences, shown.table(shown.rows(rows)) if table else None)

    def at_nominal(self, section: Section) -> Section:
        """Return a section whose title names the nominal point, if the case has others."""
        return replace(section, title=self.shown.nominal(section.title))

    def line_sections(self) -> list[Section]:
        """Return the sections on the stages, the fan and the cost."""
        return [
            self.at_nominal(trust.claims_section(self.claims, self.units)),
            series.series_section(self.values, self.shown),
            series.fan_section(self.shown, self.is_driven),
            self.at_nominal(series.cost_section(self.values, self.units)),
        ]

    def case_sections(self) -> list[Section]:
        """Return the sections on the case's filter, operating points and tolerances."""
        sections = [replace(parts.stages_section(self.values, self.units), detail=self.is_numbered)]
        if self.shown.has_points:
            sections.append(self.shown.points_section())
        if self.scatter:
            sections.append(self.scatter)
        return sections

    def design_sections(self) -> list[Section]:
        return [
            self.at_nominal(trust.further_section(self.values, self.units)),
            trust.trust_section(self.values, self.models),
            *parts.dimensions_sections(self.values, self.units),
        ]

    def models_section(self, values: Mapping[str, Any]) -> Section:
        return self.at_nominal(parts.models_section(values, self.compared, self.units))

    def assumptions_section(self) -> Section:
        return parts.assumptions_section(self.duty, self.assumptions, self.units)

    def _grade_section(self, grade: pd.DataFrame) -> Section:
        table = readable(grade, self.units)
        if len(table) < table.shape[1]:  # few sizes and many models read better turned
            table = table.set_index(table.columns[0]).T.reset_index(names=table.columns[0])
        return self.at_nominal(Section("Grade efficiency", table=table))


def scatter_section(ranges: pd.DataFrame, indices: pd.DataFrame, units: Units) -> Section:
    """Return the percentiles of the results within the tolerances, and their Sobol indices."""
    sentences = [
        f"{label_of(name)}: {with_unit(name, ranges[name]['p5'], units)} to "
        f"{with_unit(name, ranges[name]['p95'], units)}."
        for name in ranges
    ]
    sentences.append(
        "These are 5 to 95 % ranges around the nominal operating point. They do not include "
        "the error of the models."
    )
    sentences.append("The table gives each input's share of the variance (total Sobol index).")
    totals = indices.filter(like="total")
    totals = totals.loc[totals.max(axis=1).sort_values(ascending=False).index]
    table = totals.map(lambda share: f"{100 * share:.0f}").set_axis(
        [f"{label_of(name)} (%)" for name in ranges], axis=1
    )
    return Section("Variation within the tolerances", sentences, table.reset_index(names="Input"))
