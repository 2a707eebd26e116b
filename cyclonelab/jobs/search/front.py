"""The result of a search."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.search import exploring, picking
from cyclonelab.jobs.search.choice import Choice, cost_column
from cyclonelab.jobs.search.conflict import wording
from cyclonelab.jobs.search.front_plot import plot_front
from cyclonelab.jobs.search.surrogate import OwnRuns
from cyclonelab.present import advice, explorer, plots
from cyclonelab.present import design as parts
from cyclonelab.present.constraints import Limit
from cyclonelab.present.display import noun_of, readable, signature, with_unit
from cyclonelab.present.page import report
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section, as_details
from cyclonelab.present.terminal import on_one_screen
from optimize.history import Generation, history, hypervolume
from optimize.pick import Rule
from optimize.prices import Price
from optimize.search import Search
from physics.arrays import Array, take
from physics.stages import Line, staged, unstaged

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ANSWER_LINES = 11  # of sentences and of the table's rows
_AS_GOOD = 1.1  # times the escaping dust
_BRIEF = ["count", "diameter_m", "total_height_m", "efficiency", "pressure_drop_pa"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Front(Result):
    """A Pareto front with its recommended design, as returned by `optimize`.

    Attributes
    ----------
    table : DataFrame
        The Pareto-optimal designs, as in `pareto.csv`, in order of rising pressure drop (or cost).
        `efficiency` and `pressure_drop_pa` are those of the worst operating point.
    recommended : dict
        The recommended row of `table`.
    own : Series or None
        The existing design under the same columns, if the case has one.
    families : DataFrame
        Each standard family at its best size within the recommended pressure drop.
    by_count : DataFrame
        The best design for other numbers of cyclones, if the count is free.
    gains : list of dict
        The efficiency gained, as a fraction, over the existing design and the best family.
    holding : list of str
        The constraints and bounds that limit the best design of the search.
    limit_costs : list of dict
        The efficiency, as a fraction, that relaxing each of those would gain.
    history : DataFrame
        The `generation`, `evaluations` and `hypervolume` of NSGA-II. The objectives are scaled so
        that `table` runs from 0 to 1, and the reference point is (1.1, 1.1).
    rounded : Rating or None
        The recommended design after rounding, if the case has a [rounding] table.
    next_runs : DataFrame or None
        After a search on `runs`, further runs that would confirm the front.
    warnings : list of str
        The text of each warning.
    """

    case: Case
    table: pd.DataFrame
    families: pd.DataFrame
    by_count: pd.DataFrame
    holding: list[str]
    gains: list[dict[str, Any]]
    rounded: Rating | None = None
    next_runs: pd.DataFrame | None = None
    record: dict[str, Any]
    own: pd.Series | None
    _choice: Choice
    _held: list[Limit]  # the constraints that limit `_searched`
    _searched: Line  # the search's best design, which a standard family may beat
    _prices: list[Price]
    _generations: list[Generation]
    search: Search
    _runs: OwnRuns | None

    @property
    def recommended(self) -> dict[str, Any]:
        """Return the recommended row of `table`."""
        return picking.row_of(self.table, None)

    @property
    def limit_costs(self) -> list[dict[str, Any]]:
        """Return the efficiency that relaxing each limit would gain, as a fraction."""
        return [
            {"limit": p.limit.text, "eased": advice.easing(p), "efficiency_gain": p.efficiency_gain}
            for p in self._prices
        ]

    @cached_property
    def history(self) -> pd.DataFrame:
        """Return the hypervolume of the feasible designs in each generation of NSGA-II."""
        return history(self._generations, self.objectives)

    @property
    def objectives(self) -> Array:
        """Return the two figures that the search minimises: penetration, and its cost."""
        return np.column_stack([1 - self.table["efficiency"], self.table[cost_column(self.search)]])

    def pick(self, row: int | pd.Series | None = None, *, rounded: bool = False) -> Rating:
        """Rate one design of the front.

        Parameters
        ----------
        row : int or Series, optional
            The row's number, counted from 1. Or scores with the index of `table`, as from
            `doe.score`, of which the highest is taken. By default, the recommended design.
        rounded : bool, default False
            Whether to round the dimensions first, as the case's [rounding] table specifies.

        Returns
        -------
        Rating
            The design's rating. Its `case` can be saved or drawn.
        """
        built = self.case.with_design(picking.row_of(self.table, row))
        return rate(picking.rounded(built, self.search) if rounded else built)

    @cached_property
    def _pick(self) -> Rating:
        return self.pick()

    @cached_property
    def _existing(self) -> Rating:
        return rate(self.case)

    def to_dict(self) -> dict[str, Any]:
        data = {
            **self.record,
            "recommended": self.recommended,
            "recommended_family": self._choice.family,
            **self._pick.plant_figures(),
            "holding": self.holding,
            "limit_costs": self.limit_costs,
            "gains": self.gains,
            "own": None if self.own is None else self.own.to_dict(),
            "front": self.table.to_dict("records"),
            "families": self.families.to_dict("records"),
            "by_count": self.by_count.to_dict("records"),
            **self._warned,
        }
        if self.rounded:
            data["rounded"] = self.rounded.to_dict()
        if self._runs and self.next_runs is not None:
            data["surrogates"] = {
                name: {"kind": self._runs.choices[name].kind, "error": error}
                for name, error in self._runs.errors.items()
            }
            data["next_runs"] = self.next_runs.to_dict("records")
        return data

    def sections(self, units: Units) -> list[Section]:
        pick, family = self.recommended, self._choice.family
        reason = advice.REASONS[Rule.of(self.search)]
        effort = self.case.search_effort
        method = advice.method_name(self.search.refine, effort.population, effort.generations)
        more = [f"Row {pick['row']} of {len(self.table)} on the Pareto front ({method}): {reason}."]
        more += self._why_not_existing(units)
        title = "Recommended design" + (f": the standard family {family}" if family else "")
        limited = "Limiting constraints" + (" of the best non-standard design" if family else "")
        limited += "" if self.search.refine else ", to within 1 %"
        words = wording(self.case, self.search, self._searched, units)
        notes = [*self.case.notes, f"Made from {signature(self.record)}."]
        line = self._pick.line_sections(units)
        titles = {part.title for part in line}
        details = [
            *(part for part in self._pick.plant_sections(units) if part.title not in titles),
            *self._pick.design_sections(units),
            advice.prices_section(self._prices, words),
            *self._alternatives(units),
            self._pick.at_nominal(parts.models_section(pick, self.case.shown_models, units)),
            parts.assumptions_section(self.case.duty, notes, units),
        ]
        return [
            self._compared(self._pick.answer(title, pick, units, *more), units),
            *line,
            Section(self._comparison, self._gain_sentences(units) + self._replacement(units)),
            advice.limits_section(limited, self._held, self._prices, words),
            *self._rounded_section(units),
            *([self._runs.section()] if self._runs else []),
            *as_details(details),
        ]

    @property
    def _comparison(self) -> str:
        at_worst = len(self.search.points) > 1 and not self.search.by_cost
        return "Comparison" + (", at the worst operating point" if at_worst else "")

    def first_screen(self, units: Units) -> list[Section]:
        shown = super().first_screen(units)
        lesser = {section.title for section in self._pick.line_sections(units)} | {self._comparison}
        return on_one_screen(shown, {section.title for section in shown} - lesser)

    def _compared(self, answer: Section, units: Units) -> Section:
        """Return the answer, with the existing design's figures beside the recommended one's."""
        existing = None if self.own is None else self._existing.performance(units)
        room = _ANSWER_LINES - len(answer.sentences)
        return replace(
            answer, table=advice.comparison(existing, self._pick.performance(units), room)
        )

    def _why_not_existing(self, units: Units) -> list[str]:
        """Say what rules out the existing design, if it looks as good as the recommended one."""
        if self.own is None:
            return []
        cost, pick = cost_column(self.search), self.recommended
        escaping = 1 - self.own["efficiency"]
        if escaping > _AS_GOOD * (1 - pick["efficiency"]) or self.own[cost] > pick[cost]:
            return []
        unmet = " or ".join(self._existing.unmet(units))
        return [f"The existing design is ruled out, as it does not meet {unmet}."] if unmet else []

    def _replacement(self, units: Units) -> list[str]:
        if self.own is None:
            return []
        if self.search.space.first.retrofit:
            names = (unstaged(variable.name)[1] for variable in self.search.space.variables)
            changed = ", ".join(dict.fromkeys(map(noun_of, names)))
            return [f"This retrofit changes only the following: {changed}."]
        old = with_unit("diameter_m", self.own["diameter_m"], units)
        return [
            f"The existing cyclone of {old} is replaced. To modify it instead, list dimensions "
            "under [optimize] change."
        ]

    def _gain_sentences(self, units: Units) -> list[str]:
        return [
            advice.own_gain_sentence(gain, self.search.refine, self._pick.performance(units))
            if gain["over"] == "own"
            else advice.family_gain_sentence(gain, bool(self._choice.family), units)
            for gain in self.gains
        ]

    def _rounded_section(self, units: Units) -> list[Section]:
        if not self.rounded:
            return []
        sentences = [
            self.rounded.headline(units),
            *parts.dimensions_line(self.rounded.values, units),
        ]
        return [Section("Rounded for the workshop", sentences)]

    def _alternatives(self, units: Units) -> list[Section]:
        stages = self.search.space.sample.cyclone_stages
        sizes = [staged(index, name) for index in stages for name in _BRIEF[:2]]
        brief = [*(sizes if len(stages) > 1 else _BRIEF[:3]), *_BRIEF[3:]]
        if "annual_cost" in self.table:
            brief.append("annual_cost")
        rows = np.unique(np.linspace(0, len(self.table) - 1, 6).round()).astype(int)
        sample = readable(self.table.iloc[rows][["row", *brief]], units).rename(
            columns={"row": "Row"}
        )
        worst = ["The efficiency and the pressure drop are each at the worst operating point."]
        notes = worst if len(self.search.points) > 1 else []
        sections = [Section("Other Pareto-optimal designs", notes, sample)]
        if len(self.families):
            families = readable(self.families[["family", *brief]], units).rename(
                columns={"family": "Family"}
            )
            families["Meets the limits"] = np.where(self.families["fits_site"], "yes", "no")
            note = "Each has its most efficient size within the recommended design's pressure drop."
            sections.append(Section("Standard families", [note, *notes], families))
        if len(self.by_count):
            note = "Each is the most efficient within the recommended design's pressure drop."
            note = "Each is the cheapest that meets the limits." if self.search.by_cost else note
            table = readable(self.by_count[brief], units)
            title = "Best design for each number of cyclones"
            sections.append(Section(title, [note, *notes], table))
        return sections

    _occasional = ("next_runs.csv", "surrogates.png", "history.csv", "convergence.png")

    def _explorer(self, case_file: str, units: Units) -> dict[str, Any]:
        rows = exploring.shown_rows(self.table, len(self._choice.designs.cyclone_stages))
        table, designs = self.table.iloc[rows], take(self._choice.designs, rows)
        cost = cost_column(self.search)
        return {
            "designs": exploring.cards(self.case, table, designs, cost, case_file, units),
            "recommended": int(table["recommended"].argmax()),
            "front": explorer.front_plot(table, self.families, self.own, cost, units),
            "dimensions": explorer.dimension_plot(table, units),
            "grade": exploring.grades(self.case, table, designs),
        }

    def _files(self, units: Units) -> dict[str, bytes]:
        return self._files_in(Path(), units)

    def _files_in(self, folder: Path, units: Units) -> dict[str, bytes]:
        pictures = {
            "pareto.png": plots.picture(
                lambda ax: plot_front(self, ax, units=units), signed=signature(self.record)
            )
        }
        tables = {"pareto.csv": self.table, "families.csv": self.families}
        if self._runs:
            tables["next_runs.csv"] = self.next_runs
            pictures["surrogates.png"] = plots.parity_picture(self._runs.checks)
        if not self.search.refine:
            tables["history.csv"] = self.history
            pictures["convergence.png"] = plots.picture(
                lambda ax: plot_convergence(self, ax), signed=signature(self.record)
            )
        shown = pictures | self._pick.pictures(units)
        return {
            **{name: csv_bytes(table) for name, table in tables.items()},
            **pictures,
            "report.html": report(
                "Cyclone design",
                self.sections(units),
                self.warnings,
                shown,
                self.record,
                self._explorer(self.case.file_from(folder), units),
                sheet=self._pick.data_sheet(units),
            ),
            "run.json": json_text(self.record | self._warned).encode(),
        }


@takes("a Front, which optimize returns", "history", "search")
def plot_convergence(front: Front, ax: "Axes | None" = None) -> "Axes":
    """Plot the hypervolume of each generation of NSGA-II, to show whether it has converged.

    A dashed line marks the hypervolume of the front after any refinement by SQP.

    Parameters
    ----------
    front : Front
        The result of `optimize`. Its `history` holds the numbers.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    refined = hypervolume(front.objectives, front.objectives) if front.search.refine else None
    return plots.draw_convergence(front.history, refined, ax)
