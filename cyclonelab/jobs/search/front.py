"""The result of a search."""

from dataclasses import dataclass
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
from cyclonelab.jobs.search.cross_check import checking_columns
from cyclonelab.jobs.search.gains import gain_sentence, is_loss
from cyclonelab.jobs.search.surrogate import OwnRuns
from cyclonelab.present import design as parts
from cyclonelab.present import explorer, plots
from cyclonelab.present.display import points, readable, signature, with_unit
from cyclonelab.present.page import report
from cyclonelab.present.section import Section, as_details
from optimize.search import Search
from physics.arrays import take
from physics.stages import Line, staged

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PRICES = 3  # on the first screen
_BRIEF = ["count", "diameter_m", "total_height_m", "efficiency", "pressure_drop_pa"]


def cost_column(search: Search) -> str:
    return "annual_cost" if search.by_cost else "pressure_drop_pa"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Front(Result):
    """A Pareto front. `table` is `pareto.csv`, by rising pressure drop.

    `rounded` is the recommended design under [rounding]; `next_runs` would confirm a surrogate.
    `own` is the case's own design, as the search rates it.
    """

    case: Case
    table: pd.DataFrame
    families: pd.DataFrame
    by_count: pd.DataFrame
    holding: list[str]
    limit_costs: list[dict[str, Any]]
    gains: list[dict[str, Any]]
    rounded: Rating | None = None
    next_runs: pd.DataFrame | None = None
    record: dict[str, Any]
    own: pd.Series | None
    _designs: Line
    _reason: str
    search: Search
    _runs: OwnRuns | None

    @property
    def recommended(self) -> dict[str, Any]:
        """Return the recommended row of `table`."""
        return picking.row_of(self.table, None)

    def pick(self, row: int | None = None, *, rounded: bool = False) -> Rating:
        """Return the rating of one row, counted from 1; by default the recommended one.

        `rounded` first moves it to the sizes that the case's [rounding] table allows.
        """
        built = self.case.with_design(picking.row_of(self.table, row))
        return rate(picking.rounded(built, self.search) if rounded else built)

    @cached_property
    def _pick(self) -> Rating:
        return self.pick()

    def to_dict(self) -> dict[str, Any]:
        data = {
            **self.record,
            "recommended": self.recommended,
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
        pick, retrofit = self.recommended, self.search.space.first.retrofit
        more = [f"It is row {pick['row']} of {len(self.table)}: {self._reason}."]
        if len(self.case.duties) > 1:
            more.append("The headline is of the worst operating point; all else is nominal.")
        first = [gain for gain in self.gains if is_loss(gain) and not retrofit]
        others = [gain_sentence(gain, units) for gain in self.gains if gain not in first]
        notes = [*self.case.notes, f"Made from {signature(self.record)}."]
        line = self._pick.line_sections(units)
        titles = {part.title for part in line}
        details = [
            *(part for part in self._pick.plant_sections(units) if part.title not in titles),
            *self._pick.design_sections(units),
            self._prices_section(),
            *self._alternatives(units),
            parts.models_section(pick, self.case.shown_models, units),
            parts.assumptions_section(self.case.duty, notes, units),
        ]
        return [
            Section("A standard family wins", [gain_sentence(gain, units) for gain in first]),
            self._pick.answer("Recommended design", pick, units, *more),
            *line,
            Section("Gain", others + self._replacement(units)),
            Section("What holds it", self._dearest_limits()),
            *self._rounded_section(units),
            *([self._runs.section()] if self._runs else []),
            *as_details(details),
        ]

    def _replacement(self, units: Units) -> list[str]:
        if self.own is None:
            return []
        if self.search.space.first.retrofit:
            changed = ", ".join(variable.name for variable in self.search.space.variables)
            return [f"A retrofit of {changed}; all else stays as built."]
        old, new = (
            with_unit("diameter_m", r["diameter_m"], units) for r in (self.own, self.recommended)
        )
        what = (
            f"Your body of {old} is replaced by one of {new}"
            if old != new
            else "It is a new cyclone"
        )
        return [f'{what}. To keep yours, set [optimize] change = ["finder_diameter"].']

    def _dearest_limits(self) -> list[str]:
        prices = [price for price in self.limit_costs if price["efficiency_gain"] > 1e-7]
        shown = [
            p for rank, p in enumerate(prices) if rank < _MOST_PRICES or p["limit"] == "zhu-lee"
        ]
        sentences = []
        for limit, eased, gain in (price.values() for price in shown):
            what = f"{limit}: easing it {eased}"
            if limit == "zhu-lee":
                what = "Zhu and Lee's ratios (zhu-lee): dropping them"
            sentences.append(f"{what} gives {points(gain)}.")
        return sentences or ["; ".join(self.holding) or "No bound or constraint."]

    def _prices_section(self) -> Section:
        rows = [(p["limit"], p["eased"], points(p["efficiency_gain"])) for p in self.limit_costs]
        table = pd.DataFrame(rows, columns=["Limit", "Eased", "Gain"]) if rows else None
        held = [f"Binding: {'; '.join(self.holding)}."] * bool(self.holding)
        return Section("What each limit costs", held, table)

    def _rounded_section(self, units: Units) -> list[Section]:
        if not self.rounded:
            return []
        each = self.rounded.operating_points
        worst = self.rounded.values | {
            "efficiency": each["efficiency"].min(),
            "pressure_drop_pa": each["pressure_drop_pa"].max(),
        }
        headline = f"{parts.headline(worst, units, self.case.models)}."
        return [
            Section("Rounded for the workshop", [headline, *parts.dimensions_line(worst, units)])
        ]

    def _alternatives(self, units: Units) -> list[Section]:
        stages = self.search.space.sample.cyclone_stages
        sizes = [staged(index, name) for index in stages for name in _BRIEF[:2]]
        brief = [*(sizes if len(stages) > 1 else _BRIEF[:3]), *_BRIEF[3:]]
        brief += ["annual_cost"] * ("annual_cost" in self.table)
        rows = np.unique(np.linspace(0, len(self.table) - 1, 6).round()).astype(int)
        sample = readable(self.table.iloc[rows][["row", *brief]], units).rename(
            columns={"row": "Row"}
        )
        sections = [Section("Along the front", table=sample)]
        if len(self.families):
            families = readable(self.families[["family", *brief]], units).rename(
                columns={"family": "Family"}
            )
            families["Keeps the limits"] = np.where(self.families["fits_site"], "yes", "no")
            sections.append(
                Section(
                    "Standard families at their best size within that pressure drop", table=families
                )
            )
        if len(self.by_count):
            title = "The best for each number of cyclones within that pressure drop"
            title = "The cheapest for each number of cyclones" if self.search.by_cost else title
            sections.append(Section(title, table=readable(self.by_count[brief], units)))
        return sections

    _occasional = ("next_runs.csv", "surrogates.png")

    def _explorer(self, case_file: str, units: Units) -> dict[str, Any]:
        rows = exploring.shown_rows(self.table, len(self._designs.cyclone_stages))
        table, designs, cost = (
            self.table.iloc[rows],
            take(self._designs, rows),
            cost_column(self.search),
        )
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
            ),
            "run.json": json_text(self.record | self._warned).encode(),
        }


def plot_front(front: Front, ax: "Axes | None" = None, *, units: Units = "si") -> "Axes":
    """Draw efficiency against pressure drop, by each model, beside the standard families."""
    return plots.draw_front(
        front.table,
        front.families,
        front.own,
        ax,
        models=front.search.models,
        checking=checking_columns(front.search),
        cost=cost_column(front.search),
        at_worst_point=len(front.search.duties) > 1,
        units=units,
    )
