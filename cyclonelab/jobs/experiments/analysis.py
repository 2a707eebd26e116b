"""The analysis of a table of runs, which `analyze` and `doe` both return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes, safe_name
from cyclonelab.jobs.experiments.fit_data import fit_data
from cyclonelab.jobs.result import Result, as_cautions
from cyclonelab.present import experiments as summary
from cyclonelab.present import plots
from cyclonelab.present.findings import finding
from cyclonelab.present.next_runs import Source, next_runs
from cyclonelab.present.page import report
from cyclonelab.present.section import Section
from doe.checks import model_doubts, prediction_doubts
from doe.doubt import Doubt
from doe.fitting import fit
from doe.goals import Goal, best_run, best_settings, check_goals, seeks_low
from doe.regression import Fit
from physics.caution import Caution, distinct

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

_ON_THE_LAYOUT = ("unused-blocks", "unused-whole-plots")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Analysis(Result):
    """The runs, and a `doe.Fit` for each response: `analysis["yield"].anova`."""

    runs: pd.DataFrame
    factors: list[str]
    fits: dict[str, Fit]
    goals: Mapping[str, Goal] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    _points: pd.DataFrame | None = None
    _source: Source | None = None

    def __post_init__(self) -> None:
        doubts = [doubt for found in self._doubts.values() for doubt in found]
        cautions = distinct([*self.cautions, *as_cautions(doubts), *self._unmet_goals()])
        object.__setattr__(self, "cautions", cautions)

    def __getitem__(self, response: str) -> Fit:
        return self.fits[response]

    @cached_property
    def _doubts(self) -> dict[str, list[Doubt]]:
        return {
            name: [*fitted.doubts, *model_doubts(fitted), *prediction_doubts(fitted, self._points)]
            for name, fitted in self.fits.items()
        }

    def _unmet_goals(self) -> list[Caution]:
        # Only numbers can be out of reach, and the search is spared until it is wanted.
        plain = all(isinstance(goal, str) for goal in self.goals.values())
        if plain or self.best_settings is None or self.best_settings["desirability"] > 0:
            return []
        remedy = "Relax a limit, or widen the factors' ranges."
        text = f"No settings meet every goal's limits; those given miss by least. {remedy}"
        return [Caution("unmet-goals", text, remedy)]

    @cached_property
    def best_run(self) -> pd.Series | None:
        """Return the most desirable run over the goals; its name is its label in `runs`."""
        if not self.goals:
            return None
        return best_run(self.runs[[*self.factors, *self.fits]], self.goals, self.weights)

    @cached_property
    def best_settings(self) -> dict[str, float] | None:
        """Return the most desirable settings within the factors' ranges, by the fitted models."""
        if not self.goals:
            return None
        return best_settings([self[name] for name in self.goals], self.goals, weights=self.weights)

    def _descends(self, response: str) -> bool:
        return response in self.goals and seeks_low(self.goals[response])

    def _next_runs(self, response: str) -> list[str]:
        source, doubts = self._source or Source(self.factors), self._doubts[response]
        return next_runs(self[response], doubts, source, self.goals, self.best_settings)

    def _influence(self, response: str) -> pd.DataFrame:
        table = self[response].influence
        return table.set_axis(table.index.to_flat_index()).reset_index(names="line")

    def to_dict(self) -> dict[str, Any]:
        return {name: self._response_dict(name) for name in self.fits}

    def _response_dict(self, name: str) -> dict[str, Any]:
        data = {
            "finding": finding(self[name], self._doubts[name]),
            "next_runs": self._next_runs(name),
            **fit_data(self[name], self._points, self._descends(name)),
            "influence": self._influence(name).to_dict("records"),
        }
        if self.best_run is not None:
            data["best_run"] = {self.runs.index.name or "row": self.best_run.name, **self.best_run}
            data["best_settings"] = self.best_settings
        return data | self._warned

    def _texts(self, *codes: str) -> list[str]:
        return [caution.text for caution in self.cautions if caution.code in codes]

    def _opening(self) -> list[Section]:
        found = [line for name in self.fits for line in finding(self[name], self._doubts[name])]
        sections = [Section("Finding", found, warnings=self._texts(*_ON_THE_LAYOUT))]
        if self.best_run is not None and self.best_settings is not None:
            place = f"{self.runs.index.name or 'row'} {self.best_run.name}"
            best = summary.best_section(self.goals, place, self.best_run, self.best_settings)
            sections.append(replace(best, warnings=self._texts("unmet-goals")))
        steps = dict.fromkeys(step for name in self.fits for step in self._next_runs(name))
        return [*sections, Section("Next runs", list(steps))]

    def _tables(self) -> list[Section]:
        return [
            section
            for stem, name in zip(self._stems, self.fits, strict=True)
            for section in summary.fit_sections(
                self[name], stem, self._doubts[name], self._points, self._descends(name)
            )
        ]

    def sections(self, units: Units) -> list[Section]:
        return self._opening() + self._tables()

    _occasional = ("*_effects.png", "*_interactions.png", "*_contour.png", "*_residuals.png")

    def _files(self, units: Units) -> dict[str, bytes]:
        parts = {
            kind: {name: getattr(fitted, kind) for name, fitted in self.fits.items()}
            for kind in ("anova", "coefficients", "comparisons")
        } | {"influence": {name: self._influence(name) for name in self.fits}}
        tables = {
            f"{kind}.csv": csv_bytes(pd.concat(filled, names=["response"]).reset_index(level=0))
            for kind, each in parts.items()
            if (filled := {name: table for name, table in each.items() if len(table)})
        }
        pictures, file = self._pictures(units), self._source and self._source.file
        page = report(
            "Experiment",
            self.sections(units),
            self.warnings,
            pictures,
            self._record(),
            subtitle=f"{file.name}, cyclonelab" if file else "cyclonelab",
        )
        return tables | pictures | {"report.html": page}

    def _pictures(self, units: Units) -> dict[str, bytes]:
        return plots.fit_pictures(dict(zip(self._stems, self.fits.values(), strict=True)))

    def _record(self) -> dict[str, Any] | None:
        return None

    @property
    def _stems(self) -> list[str]:
        """Return a name for each response's files."""
        stems = [safe_name(name) for name in self.fits]
        if len({stem.lower() for stem in stems}) == len(stems):
            return stems
        return [f"{stem}_{position}" for position, stem in enumerate(stems, start=1)]


def fit_responses(
    runs: pd.DataFrame, factors: Sequence[str], responses: Sequence[str], **model: Any
) -> tuple[dict[str, Fit], list[Caution]]:
    """Return a fit for each response that varies, and a note on each of the others."""
    flat = [name for name in responses if runs[name].nunique() == 1]
    flat = flat if len(flat) < len(responses) else []
    fits = {name: fit(runs, factors, name, **model) for name in responses if name not in flat}
    warnings = [
        Caution(
            "constant-response",
            f"{name} is the same in every run, so it is not analysed.",
            "Vary a factor that it depends on.",
            "note",
            subject=name,
        )
        for name in flat
    ]
    return fits, warnings


def check_aims(
    goals: Mapping[str, Goal], weights: Mapping[str, float], responses: Sequence[str]
) -> None:
    if strangers := [name for name in goals if name not in responses]:
        raise ValueError(f"{strangers[0]} has a goal but is not a response; add it as one")
    check_goals(goals, weights)


def of_fitted(by_response: Mapping[str, T], fits: Mapping[str, Fit]) -> dict[str, T]:
    return {name: value for name, value in by_response.items() if name in fits}


def plot_trade_off(
    experiment: Analysis, ax: "Axes | None" = None, *, units: Units = "si"
) -> "Axes":
    """Draw each run's efficiency against its pressure drop, coloured by De/D."""
    return plots.draw_trade_off(experiment.runs, experiment.factors[0], ax, units)
