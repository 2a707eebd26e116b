"""The summary of a search: which sections it has, and in what order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.present import advice, trust
from cyclonelab.present import design as parts
from cyclonelab.present.changes import Compared, comparison
from cyclonelab.present.constraints import Limit, Wording
from cyclonelab.present.diagnosis import repair_first
from cyclonelab.present.display import noun_of, readable, signature, with_unit
from cyclonelab.present.rating_summary import RatingSummary
from cyclonelab.present.section import OTHER_DESIGNS, Section, as_details
from cyclonelab.present.terminal import on_one_screen
from optimize.pick import Rule
from optimize.prices import Price
from optimize.search import Search
from physics.stages import staged, unstaged

_ANSWER_LINES = 11  # of sentences and of the table's rows
_AS_GOOD = 1.1  # times the escaping dust


@dataclass(frozen=True, kw_only=True, eq=False)
class FrontSummary:
    """What a summary says of a front. Each section has a method of its own."""

    search: Search
    method: str
    cost: str  # the column that is traded against the efficiency
    table: pd.DataFrame
    row: Mapping[str, Any]  # the recommended one
    rating: RatingSummary  # of that row
    family: str | None  # of that row, if it is a standard design
    existing: Compared | None
    keep_existing: bool
    given_up: Mapping[str, Any] | None  # against the search's best, for a simpler design
    ruled_out: Sequence[Limit]  # what the existing design breaks, if it would otherwise be kept
    at_ceiling: bool  # the row is the cheapest that reaches 99.99 %
    rounded: Compared | None
    families: pd.DataFrame
    by_count: pd.DataFrame
    gains: Sequence[Mapping[str, Any]]
    held: Sequence[Limit]
    prices: Sequence[Price]
    words: Wording
    surrogates: Section | None
    runs: Section | None  # of a search on a budget
    assumptions: list[str]
    record: dict[str, Any]

    @property
    def units(self) -> Units:
        return self.rating.units

    def first_screen(self) -> list[Section]:
        """Return the main sections, without the lesser ones that do not fit."""
        conclusions = self._conclusions(brief=True)
        opening = self._opening()
        kept = [section.title for section in (*opening, *conclusions)]
        return on_one_screen([*opening, *self._lesser(), *conclusions], kept)

    def sections(self) -> list[Section]:
        main = [*self._opening(), *self._lesser(), *self._conclusions(brief=False)]
        return [*main, *as_details(self._details())]

    def _opening(self) -> list[Section]:
        return [*repair_first(self.search.models.cautions), self._answer()]

    def _lesser(self) -> list[Section]:
        return [*self.rating.line_sections(), self._comparison()]

    def _conclusions(self, brief: bool) -> list[Section]:
        limits = None if brief and self.keep_existing else self._limits(brief)
        return [
            section for section in (self.runs, limits, self._rounding(), self.surrogates) if section
        ]

    def _details(self) -> list[Section]:
        notes = [*self.assumptions, f"Made from {signature(self.record)}."]
        found = f"The {len(self.table)} designs in pareto.csv were found by {self.method}."
        if self.runs:
            found = (
                "After a first set of runs spread over the ranges, each batch took the designs "
                "that Gaussian processes, fitted to the runs so far, expected to add most "
                f"hypervolume. Of the {len(self.table)} designs in pareto.csv, "
                f"{self.table['was_run'].sum()} were run."
            )
        return [
            *self.rating.case_sections(),
            *self.rating.design_sections(),
            Section("Search method", [found]),
            advice.prices_section(self.prices, self.words),
            *self._alternatives(),
            self.rating.models_section(self.row),
            parts.assumptions_section(self.rating.duty, notes, self.units),
        ]

    def _answer(self) -> Section:
        """Return the recommended design, with the existing design's figures beside its own."""
        title, existing = "Recommended design", self.existing
        if self.keep_existing:
            title, existing = "Recommendation: keep the existing cyclone", None
        elif self.family:
            title += f": the standard family {self.family}"
        shown = self.rating.shown
        why = [" ".join([self._reason(), *self._replacement()]), *self._why_not_existing()]
        why += self._gain_over_existing()
        if existing and not trust.capped(shown):
            why += trust.capped(existing.shown, "the existing design")
        answer = self.rating.answer(title, None if existing else self.row, *why, table=False)
        room = _ANSWER_LINES - len(answer.sentences)
        table = comparison(existing, Compared(self.row, shown), room)
        offer = [] if shown.service or self.surrogates or self.runs else [advice.SERVICE_OFFER]
        return replace(answer, sentences=answer.sentences + offer, table=table)

    def _gain_over_existing(self) -> list[str]:
        gain, shown = next((g for g in self.gains if g["over"] == "own"), None), self.rating.shown
        if gain is None or self.keep_existing:
            return []
        if "saving" in gain:
            return [advice.saving_sentence(gain, shown)]
        if self.at_ceiling or trust.capped(shown):  # no gain counts there
            return []
        return [advice.own_gain_sentence(gain, self.search.refine, shown)]

    def _reason(self) -> str:
        if self.given_up:
            simpler = "Keep it: a new cyclone would gain too little to be worth building."
            if not self.keep_existing:
                simpler = "It is the simplest design that is about as good as the best."
            return f"{simpler} {advice.given_up_sentence(self.given_up, self.rating.shown)}"
        reason = advice.REASONS[Rule.of(self.search)]
        if self.at_ceiling:
            reason = advice.AT_CEILING.format("cost" if self.search.by_cost else "pressure drop")
        place = f"row {self.row['row']} of {len(self.table)}"
        if not self.runs:
            return f"It is {reason} ({place})."
        run = f"run {self.row['run']}" if self.row["run"] else "one of your runs"
        return f"Of the designs that were run, it is {reason} ({place}; {run})."

    def _why_not_existing(self) -> list[str]:
        """Say what rules out the existing design, if it looks as good as the recommended one."""
        if self.existing is None or self.keep_existing:
            return []
        if self.ruled_out:
            return [advice.ruled_out_sentence(self.ruled_out, self.words)]
        own, row = self.existing.values, self.row
        is_dustier = 1 - own["efficiency"] > _AS_GOOD * (1 - row["efficiency"])
        if is_dustier or own[self.cost] > row[self.cost]:
            return []
        unmet = " or ".join(trust.unmet(self.existing.shown))
        return [f"The existing design is ruled out, as it does not meet {unmet}."] if unmet else []

    def _comparison(self) -> Section:
        title = "Comparison"
        if len(self.search.points) > 1 and not self.search.by_cost:
            title += ", at the worst operating point"
        gains = (gain for gain in self.gains if gain["over"] != "own")
        won = bool(self.family)
        return Section(title, [advice.family_gain_sentence(g, won, self.units) for g in gains])

    def _replacement(self) -> list[str]:
        if self.existing is None or self.keep_existing:
            return []
        if self.search.space.first.retrofit:
            names = (unstaged(variable.name)[1] for variable in self.search.space.variables)
            changed = ", ".join(dict.fromkeys(map(noun_of, names)))
            return [f"This retrofit changes only the following: {changed}."]
        old = with_unit("diameter_m", self.existing.values["diameter_m"], self.units)
        return [
            f"The existing cyclone of {old} is replaced. To modify it instead, list dimensions "
            "under [optimize] change."
        ]

    def _limits(self, brief: bool) -> Section:
        title = "Limiting constraints"
        if self.keep_existing:
            title += " of the best new design"
        elif self.family:
            title += " of the best non-standard design"
        if not self.search.refine:
            title += ", to within 1 %"
        return advice.limits_section(title, self.held, self.words, brief)

    def _rounding(self) -> Section | None:
        if self.rounded is None:
            return None
        values, shown = self.rounded
        headline = f"{parts.headline(values, self.units, shown)}."
        if self.runs:
            headline += " These figures are predicted: the rounded design was not run."
            if unmet := " or ".join(trust.unmet(shown)):
                headline += f" By them, it does not meet {unmet}."
        return Section(
            "Rounded for the workshop", [headline, *parts.dimensions_line(values, self.units)]
        )

    def _brief_columns(self) -> list[str]:
        stages = self.search.space.sample.cyclone_stages
        sizes = ["count", "diameter_m", "total_height_m"]
        if len(stages) > 1:
            sizes = [staged(index, name) for index in stages for name in ("count", "diameter_m")]
        costs = ["annual_cost"] if "annual_cost" in self.table else []
        return [*sizes, "efficiency", "pressure_drop_pa", *costs]

    def _alternatives(self) -> list[Section]:
        brief, units = self._brief_columns(), self.units
        rows = np.unique(np.linspace(0, len(self.table) - 1, 6).round()).astype(int)
        sample = readable(self.table.iloc[rows][["row", *brief]], units)
        if self.runs:
            sample["Run"] = np.where(self.table["was_run"].iloc[rows], "yes", "no, predicted")
        worst = ["The efficiency and the pressure drop are each at the worst operating point."]
        notes = worst if len(self.search.points) > 1 else []
        sections = [Section(OTHER_DESIGNS, notes, sample.rename(columns={"row": "Row"}))]
        if len(self.families):
            families = readable(self.families[["family", *brief]], units)
            families = families.rename(columns={"family": "Family"})
            families["Meets the limits"] = np.where(self.families["fits_site"], "yes", "no")
            note = "Each has its most efficient size within the recommended design's pressure drop."
            sections.append(Section("Standard families", [note, *notes], families))
        if len(self.by_count):
            note = "Each is the most efficient within the recommended design's pressure drop."
            if self.search.by_cost:
                note = "Each is the cheapest that meets the limits."
            title = "Best design for each number of cyclones"
            sections.append(Section(title, [note, *notes], readable(self.by_count[brief], units)))
        return sections
