"""The result of a search."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.search import picking
from cyclonelab.jobs.search.cross_check import checking_columns
from cyclonelab.jobs.search.surrogate import OwnRuns
from cyclonelab.present import design as parts
from cyclonelab.present import plots
from cyclonelab.present.display import readable, signature, with_unit
from cyclonelab.present.page import report
from cyclonelab.present.section import Section
from optimize.search import Search

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BRIEF = ["count", "diameter_m", "total_height_m", "efficiency", "pressure_drop_pa"]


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
    rounded: Rating | None = None
    next_runs: pd.DataFrame | None = None
    record: dict[str, Any]
    own: pd.Series | None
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
        pick = self.recommended
        opening = [
            f"{parts.headline(pick, units)}.",
            f"It is row {pick['row']} of {len(self.table)}: {self._reason}.",
            parts.basis(self.search.models),
            *self._gain(units),
        ]
        if len(self.case.duties) > 1:
            opening.append(
                "Efficiency and pressure drop are the worst of the operating points; all "
                "else is nominal."
            )
        sections = [
            Section("Recommended design", opening, parts.performance(pick, units)),
            *self._pick.design_sections(units),
            Section("What holds it", ["; ".join(self.holding) or "No bound or constraint."]),
        ]
        if self.rounded:
            sizes = parts.dimensions_section(self.rounded.values, units).table
            points = self.rounded.operating_points
            worst = {
                "efficiency": points["efficiency"].min(),
                "pressure_drop_pa": points["pressure_drop_pa"].max(),
            }
            sections.append(
                Section(
                    "Rounded for the workshop",
                    [f"{parts.headline(self.rounded.values | worst, units)}."],
                    sizes,
                )
            )
        notes = [*self.case.notes, f"Made from {signature(self.record)}."]
        return [
            *sections,
            *self._alternatives(units),
            *([self._runs.section()] if self._runs else []),
            parts.models_section(pick, self.case.shown_models, units),
            parts.assumptions_section(self.case.duty, notes, units),
        ]

    def _alternatives(self, units: Units) -> list[Section]:
        rows = np.unique(np.linspace(0, len(self.table) - 1, 6).round()).astype(int)
        sample = readable(self.table.iloc[rows][["row", *_BRIEF]], units).rename(
            columns={"row": "Row"}
        )
        sections = [Section("Along the front", table=sample, pictures=["pareto.png"])]
        if len(self.families):
            families = readable(self.families[["family", *_BRIEF]], units).rename(
                columns={"family": "Family"}
            )
            families["Fits the site"] = np.where(self.families["fits_site"], "yes", "no")
            sections.append(
                Section(
                    "Standard families at their best size within that pressure drop", table=families
                )
            )
        if len(self.by_count):
            title = "The best for each number of cyclones within that pressure drop"
            sections.append(Section(title, table=readable(self.by_count[_BRIEF], units)))
        return sections

    def _gain(self, units: Units) -> list[str]:
        if self.own is None:
            return []
        own, pick = self.own, self.recommended
        more = pick["pressure_drop_pa"] - own["pressure_drop_pa"]
        sentences = [
            f"The case's own design is {parts.headline(own, units)}. The gain is "
            f"{100 * (pick['efficiency'] - own['efficiency']):+.1f} points, for "
            f"{with_unit('pressure_drop_pa', abs(more), units)} {'more' if more > 0 else 'less'}."
        ]
        within = self.table[self.table["pressure_drop_pa"] <= own["pressure_drop_pa"]]
        if len(within) and (equal := within.iloc[-1])["row"] != pick["row"]:
            sentences.append(
                f"Within its own pressure drop, row {equal['row']:.0f} gains "
                f"{100 * (equal['efficiency'] - own['efficiency']):+.1f} points."
            )
        return sentences

    def _files(self, units: Units) -> dict[str, bytes]:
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
                "Cyclone design", self.sections(units), self.warnings, shown, self.record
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
        at_worst_point=len(front.search.duties) > 1,
        units=units,
    )
