"""The analysis of a table of runs, which `analyze` and `doe` both return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from caution import Caution, distinct
from caution.names import unknown
from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes, safe_name
from cyclonelab.jobs.experiments.fit_data import fit_data
from cyclonelab.jobs.experiments.fitted_cyclones import CycloneFacts
from cyclonelab.jobs.experiments.front import (
    PICTURE,
    NoFrontError,
    fitted_front,
    front_cautions,
    front_section,
    require_front_goals,
)
from cyclonelab.jobs.experiments.repeats import ratio_name
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.experiments import analysis as summary
from cyclonelab.present.experiments.findings import finding
from cyclonelab.present.experiments.next_runs import Source, next_runs
from cyclonelab.present.experiments.taguchi import ratio_sections
from cyclonelab.present.page import report
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section
from doe.analysis.model.assumptions import model_doubts, prediction_doubts
from doe.analysis.model.fitting import fit
from doe.analysis.model.regression import Fit
from doe.analysis.optimum.goals import Goal, best_run, best_settings, check_goals, seeks_low
from doe.analysis.optimum.region import NoOverlapError
from doe.analysis.optimum.taguchi import best_levels, response_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

_ON_THE_TABLE = (
    *("failed-runs", "doubtful-status", "failure-code", "near-level"),
    *("unused-blocks", "unused-whole-plots", "no-repeats"),
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Analysis(Result):
    """The analysis of an experiment, as `analyze` returns it.

    Index it by a response to get that response's `doe.Fit`, as in `analysis["dp"].anova`.

    Attributes
    ----------
    runs : DataFrame
        The table that was analysed.
    factors : list of str
        The columns of the factors.
    fits : dict
        The `doe.Fit` of each response.
    best_run : Series or None
        The run with the highest desirability, whose name is its row label. It is None without
        goals, or if no run has a value for each of them.
    best_settings : dict or None
        The optimum that the fitted models predict within the factors' ranges, with the responses
        and the desirability there. It is None without goals, or if their responses share no
        settings.
    front : DataFrame
        The Pareto front of the fitted responses, as in `pareto.csv`. It needs two or more goals.
        If `front=True` found none, it is empty and a warning says why. Where the factors are
        a cyclone's dimensions, it also has the runs' constant ones, and `pick` takes it.
    response_tables : dict
        Taguchi's response table for each signal-to-noise ratio `SN_Y` and for the means of `Y`.
        The columns are `factor`, `level`, `mean`, `delta` and `rank`.
    """

    runs: pd.DataFrame
    factors: list[str]
    fits: dict[str, Fit]
    goals: Mapping[str, Goal] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    _points: pd.DataFrame | None = None
    _source: Source | None = None
    _shows_front: bool = False
    _facts: CycloneFacts = field(default_factory=CycloneFacts)
    _layout: Sequence[str] = ()  # sentences on the repeats, blocks and whole plots that were used
    _ratios: Mapping[str, str] = field(default_factory=dict)  # each response's kind of ratio

    def __post_init__(self) -> None:
        super().__post_init__()
        doubts = [doubt for found in self._doubts.values() for doubt in found]
        if self._shows_front:
            doubts += front_cautions(*self._front, self.fits)
        cautions = distinct([*self.cautions, *doubts, *self._unmet_goals()])
        object.__setattr__(self, "cautions", cautions)

    def __getitem__(self, response: str) -> Fit:
        if response not in self.fits:
            raise unknown("response", response, self.fits)
        return self.fits[response]

    @cached_property
    def _doubts(self) -> dict[str, list[Caution]]:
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
        text = f"No settings meet the limits of every goal; those shown come closest. {remedy}"
        return [Caution("unmet-goals", text, remedy)]

    @cached_property
    def best_run(self) -> pd.Series | None:
        """Return the most desirable run over the goals; its name is its label in `runs`."""
        if not self.goals or self.runs[list(self.goals)].dropna().empty:
            return None
        return best_run(self.runs[[*self.factors, *self.fits]], self.goals, self.weights)

    @cached_property
    def best_settings(self) -> dict[str, float] | None:
        """Return the most desirable settings within the factors' ranges, by the fitted models."""
        if not self.goals:
            return None
        try:
            return best_settings([self[n] for n in self.goals], self.goals, weights=self.weights)
        except NoOverlapError:
            return None

    @cached_property
    def _front(self) -> tuple[pd.DataFrame, str]:
        """Return the front, or else an empty table and the reason."""
        try:
            return fitted_front(self.fits, self.goals, self._facts), ""
        except (NoFrontError, NoOverlapError) as reason:
            return pd.DataFrame(columns=[*self.factors, *self.fits]), str(reason)

    @property
    def front(self) -> pd.DataFrame:
        """Return the Pareto front of the fitted responses over the goals, as in `pareto.csv`."""
        if not self._shows_front:
            require_front_goals(self.goals)
        table, reason = self._front
        if reason and not self._shows_front:
            raise ValueError(reason)
        return table

    @cached_property
    def response_tables(self) -> dict[str, pd.DataFrame]:
        """Return Taguchi's tables for each signal-to-noise ratio, and for the means."""
        names = [each for name in self._ratios for each in (ratio_name(name), name)]
        return {name: response_table(self.runs, self.factors, name) for name in names}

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
        data["layout"] = list(self._layout)
        for measured in (each for each in self._ratios if ratio_name(each) == name):
            data["signal_to_noise"] = {
                "kind": self._ratios[measured],
                "runs": self.runs[[*self.factors, measured, name]].to_dict("records"),
                "response_table": self.response_tables[name].to_dict("records"),
                "means_table": self.response_tables[measured].to_dict("records"),
                "best_levels": best_levels(self.response_tables[name]),
            }
        if self.best_run is not None:
            data["best_run"] = {self.runs.index.name or "row": self.best_run.name, **self.best_run}
        if self.goals:
            data["best_settings"] = self.best_settings
        if self._shows_front:
            data["front"] = self.front.to_dict("records")
        return data | self._warned

    def _texts(self, *codes: str) -> list[str]:
        return [caution.text for caution in self.cautions if caution.code in codes]

    def _opening(self) -> list[Section]:
        found = [line for name in self.fits for line in finding(self[name], self._doubts[name])]
        sections = [
            Section("Findings", [*found, *self._layout], warnings=self._texts(*_ON_THE_TABLE))
        ]
        for name, kind in self._ratios.items():
            sections += ratio_sections(name, ratio_name(name), kind, self.response_tables)
        if self._shows_front:
            front = front_section(*self._front, self.fits, self.goals, self._facts)
            sections.insert(0, replace(front, warnings=self._texts("front-below-zero")))
        if self.goals:
            row = self.runs.index.name or "row"
            best = summary.best_section(self.goals, row, self.best_run, self.best_settings)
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

    _occasional = (
        "*_effects.png",
        "*_interactions.png",
        "*_contour.png",
        "*_residuals.png",
        "pareto.csv",
        "response_table.csv",
        "signal_to_noise.csv",
        PICTURE,
    )

    def _files(self, units: Units) -> dict[str, bytes]:
        parts = {
            kind: {name: getattr(fitted, kind) for name, fitted in self.fits.items()}
            for kind in ("anova", "coefficients", "comparisons")
        } | {"influence": {name: self._influence(name) for name in self.fits}}
        parts["response_table"] = self.response_tables
        tables = {
            f"{kind}.csv": csv_bytes(pd.concat(filled, names=["response"]).reset_index(level=0))
            for kind, each in parts.items()
            if (filled := {name: table for name, table in each.items() if len(table)})
        }
        if self._ratios:
            tables["signal_to_noise.csv"] = csv_bytes(self.runs)
        pictures, file = self._pictures(units), self._source and self._source.file
        if self._shows_front:
            tables["pareto.csv"] = csv_bytes(self.front)
        if self._shows_front and not self._front[1]:
            pictures[PICTURE] = plots.picture(
                lambda ax: plots.draw_fitted_front(self.front, self.runs, list(self.goals), ax)
            )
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
    runs: pd.DataFrame,
    factors: Sequence[str],
    responses: Sequence[str],
    own_runs: Mapping[str, pd.DataFrame] | None = None,
    log: Sequence[str] = (),
    **model: Any,
) -> tuple[dict[str, Fit], list[Caution]]:
    """Return a fit for each response that varies, and a note on each of the others."""
    tables = dict.fromkeys(responses, runs) | dict(own_runs or {})
    flat = [name for name in responses if tables[name][name].nunique() == 1]
    flat = flat if len(flat) < len(responses) else []
    if strangers := [name for name in log if name not in (*factors, *responses)]:
        raise unknown("column to fit in logarithms", strangers[0], [*factors, *responses])
    fits = {
        name: fit(
            tables[name], factors, name, log=[n for n in log if n in (*factors, name)], **model
        )
        for name in responses
        if name not in flat
    }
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
        raise ValueError(
            f"{strangers[0]} has a goal but is not a response; add it to the responses"
        )
    check_goals(goals, weights)


def of_fitted(by_response: Mapping[str, T], fits: Mapping[str, Fit]) -> dict[str, T]:
    return {name: value for name, value in by_response.items() if name in fits}


@takes("an Experiment, which doe returns", "runs", "factors")
def plot_trade_off(
    experiment: Analysis, ax: "Axes | None" = None, *, units: Units = "si"
) -> "Axes":
    """Plot each run's efficiency against its pressure drop, coloured by De/D.

    Parameters
    ----------
    experiment : Experiment
        The result of `doe`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    units : {"si", "us"}, default "si"
        The units of the pressure drop: Pa, or inches of water.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plots.draw_trade_off(experiment.runs, experiment.factors[0], ax, units)
