"""The result of a search."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.rating import Rating, rate, summary_of
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.search import exploring, picking
from cyclonelab.jobs.search.choice import Choice, cost_column
from cyclonelab.jobs.search.conflict import wording
from cyclonelab.jobs.search.front_plot import plot_front
from cyclonelab.jobs.search.surrogate import OwnRuns
from cyclonelab.present import advice, explorer, plots
from cyclonelab.present.changes import Compared
from cyclonelab.present.constraints import Limit
from cyclonelab.present.display import signature
from cyclonelab.present.front_summary import FrontSummary
from cyclonelab.present.page import report
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section
from optimize.nsga2 import Generation, history, hypervolume
from optimize.prices import Price
from optimize.search import Search
from physics.arrays import Array, take
from physics.stages import Line

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Spent(NamedTuple):
    """What a search on a budget adds to a front."""

    history: pd.DataFrame
    points: pd.DataFrame  # the number, the efficiency and the cost of each run that succeeded
    section: Section


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Front(Result):
    """A Pareto front with its recommended design, as returned by `optimize`.

    Attributes
    ----------
    table : DataFrame
        The Pareto-optimal designs, as in `pareto.csv`, in order of rising pressure drop (or cost).
        `efficiency` and `pressure_drop_pa` are those of the worst operating point. After a search
        on a budget, `was_run` is 1 for a design that was run, and 0 for a predicted one.
    recommended : dict
        The recommended row of `table`. With a service, it may be a simpler design that is as good
        as the best; that is added as a row with `pareto_optimal` = 0.
    keep_existing : bool
        Whether the recommended design is the existing one. This needs a service.
    given_up : dict or None
        What a simpler recommended design loses against the best one, which is its `row`.
    ruled_out : list of str
        The limits that the existing design breaks, if it would otherwise have been kept.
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
        that `table` runs from 0 to 1, and the reference point is (1.1, 1.1). After a search on a
        budget, the `hypervolume` of the feasible runs after each `run`, as a share of the last.
    runs : DataFrame or None
        After a search on a budget, every run, as in `runs.csv`.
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
    runs: pd.DataFrame | None = None
    record: dict[str, Any]
    own: pd.Series | None
    _choice: Choice
    _held: list[Limit]  # the constraints that limit `_searched`
    _searched: Line  # the search's best design, which a standard family may beat
    _prices: list[Price]
    _generations: list[Generation]
    search: Search
    _runs: OwnRuns | None
    _spent: Spent | None = None

    @property
    def recommended(self) -> dict[str, Any]:
        """Return the recommended row of `table`."""
        return picking.row_of(self.table, None)

    @property
    def keep_existing(self) -> bool:
        """Return whether the recommended design is the existing one."""
        return self._choice.keeps_existing

    @property
    def given_up(self) -> dict[str, Any] | None:
        """Return what a simpler recommended design loses against the best, in SI units."""
        return dict(self._choice.given_up) if self._choice.given_up else None

    @property
    def ruled_out(self) -> list[str]:
        """Return the limits that the existing design breaks, if it is otherwise as good."""
        return [limit.text for limit in self._ruled_out]

    @property
    def _ruled_out(self) -> list[Limit]:
        return list(self._choice.ruled_out)

    @property
    def limit_costs(self) -> list[dict[str, Any]]:
        """Return the efficiency that relaxing each limit would gain, as a fraction."""
        return [
            {"limit": p.limit.text, "eased": advice.easing(p), "efficiency_gain": p.efficiency_gain}
            for p in self._prices
        ]

    @cached_property
    def history(self) -> pd.DataFrame:
        """Return the hypervolume of the feasible designs after each generation, or each run."""
        return self._spent.history if self._spent else history(self._generations, self.objectives)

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
            Whether to round the dimensions first, as the case's [rounding] table specifies. An
            existing design that is kept is never rounded.

        Returns
        -------
        Rating
            The design's rating. Its `case` can be saved or drawn.
        """
        values = picking.row_of(self.table, row)
        if values.get("keep_existing"):
            return rate(self._as_built.replace(rounding=None))  # so that `draw` does not round it
        built = self.case.with_design(values)
        made = picking.nearest_rounded if self._spent else picking.rounded
        return rate(made(built, self.search) if rounded else built)

    @cached_property
    def _pick(self) -> Rating:
        return self.pick()

    @cached_property
    def _existing(self) -> Rating:
        return rate(self._as_built)

    @property
    def _as_built(self) -> Case:
        """Return the case with no more cyclones in service than the existing design has."""
        counts = {i: {"count": table.count} for i, table in self.case.stages.cyclones.items()}
        return self.case.with_stages(counts)

    def to_dict(self) -> dict[str, Any]:
        data = {
            **self.record,
            "recommended": self.recommended,
            "recommended_family": self._choice.family,
            "keep_existing": self.keep_existing,
            "given_up": self.given_up,
            "ruled_out": self.ruled_out,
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
        if self.runs is not None:
            data |= {
                "runs": self.runs.to_dict("records"),
                "history": self.history.to_dict("records"),
            }
        if self._runs and self.next_runs is not None:
            data["surrogates"] = {
                name: {"kind": self._runs.choices[name].kind, "error": error}
                for name, error in self._runs.errors.items()
            }
            data["next_runs"] = self.next_runs.to_dict("records")
        return data

    def sections(self, units: Units) -> list[Section]:
        return self._summary(units).sections()

    def first_screen(self, units: Units) -> list[Section]:
        return self._summary(units).first_screen()

    def _summary(self, units: Units) -> FrontSummary:
        effort, existing, rounded = self.case.search_effort, None, None
        if self.own is not None:
            existing = Compared(self.own.to_dict(), self._existing.performance(units))
        if self.rounded:
            rounded = Compared(self.rounded.values, self.rounded.performance(units))
        return FrontSummary(
            search=self.search,
            method=advice.method_name(self.search.refine, effort.population, effort.generations),
            cost=cost_column(self.search),
            table=self.table,
            row=self.recommended,
            rating=summary_of(self._pick, units),
            family=self._choice.family,
            existing=existing,
            keep_existing=self.keep_existing,
            given_up=self.given_up,
            ruled_out=self._ruled_out,
            at_ceiling=self._choice.at_ceiling,
            rounded=rounded,
            families=self.families,
            by_count=self.by_count,
            gains=self.gains,
            held=self._held,
            prices=self._prices,
            words=wording(self.case, self.search, self._searched, units),
            surrogates=self._runs.section() if self._runs else None,
            runs=self._spent.section if self._spent else None,
            assumptions=self.case.notes,
            record=self.record,
        )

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
        if self.runs is not None:
            tables = {"pareto.csv": self.table, "runs.csv": self.runs}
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


@takes("a Front, which optimize returns", "history")
def plot_convergence(front: Any, ax: "Axes | None" = None) -> "Axes":
    """Plot the hypervolume against the generations or the runs, to show whether it has converged.

    A dashed line marks the hypervolume of the front after any refinement by SQP.

    Parameters
    ----------
    front : Front or FunctionFront
        The result of `optimize`. Its `history` holds the numbers.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    is_refined = hasattr(front, "search") and front.search.refine
    refined = hypervolume(front.objectives, front.objectives) if is_refined else None
    return plots.draw_convergence(front.history, refined, ax)
