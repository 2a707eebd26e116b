"""`analyze`: ANOVA and regression on a table of runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.io.write import csv_bytes, safe_name
from cyclonelab.jobs.result import Result, as_cautions
from cyclonelab.present import experiments as summary
from cyclonelab.present import plots
from cyclonelab.present.page import report
from cyclonelab.present.section import Section
from doe.fitting import fit
from doe.goals import Goal, best_settings, desirability
from doe.regression import Fit
from physics.caution import Caution, distinct

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEASURES = (
    "r_squared",
    "adjusted_r_squared",
    "predicted_r_squared",
    "rmse",
    "mean_relative_deviation",
    "max_relative_deviation",
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Analysis(Result):
    """The runs, and a `doe.Fit` for each response: `analysis["yield"].anova`."""

    runs: pd.DataFrame
    factors: list[str]
    fits: dict[str, Fit]
    goals: Mapping[str, Goal] = field(default_factory=dict)
    _points: pd.DataFrame | None = None
    _noiseless: bool = False

    def __getitem__(self, response: str) -> Fit:
        return self.fits[response]

    @cached_property
    def best_run(self) -> pd.Series | None:
        """Return the most desirable run over the goals; its name is its label in `runs`."""
        if not self.goals:
            return None
        scored = self.runs[[*self.factors, *self.fits]].dropna(subset=list(self.goals))
        scored["desirability"] = desirability(scored, self.goals)
        return scored.iloc[scored["desirability"].argmax()]

    @cached_property
    def best_settings(self) -> dict[str, float] | None:
        """Return the most desirable settings within the factors' ranges, by the fitted models."""
        return (
            best_settings([self[name] for name in self.goals], self.goals) if self.goals else None
        )

    def to_dict(self) -> dict[str, Any]:
        return {name: self._fit_dict(fitted) for name, fitted in self.fits.items()}

    def _fit_dict(self, fitted: Fit) -> dict[str, Any]:
        data: dict[str, Any] = {
            "model": fitted.model,
            "anova": fitted.anova.to_dict("records"),
            "coefficients": fitted.coefficients.to_dict("records"),
            "equation": fitted.equation(digits=10),
            **{name: getattr(fitted, name) for name in _MEASURES},
        }
        if point := fitted.stationary_point:
            data["stationary_point"] = point.location
            data["stationary_kind"], data["stationary_value"] = point.kind, point.value
        elif fitted.model == "quadratic":
            data["stationary_point"] = None
        if fitted.lenth is not None:
            data["lenth"] = fitted.lenth.to_dict("records")
        if self._points is not None:
            data["predictions"] = fitted.predict(self._points).to_dict("records")
        if self.best_run is not None:
            data["best_run"] = {self.runs.index.name or "row": self.best_run.name, **self.best_run}
            data["best_settings"] = self.best_settings
        return data | self._warned

    def sections(self, units: Units) -> list[Section]:
        sections = []
        if self.best_run is not None and self.best_settings is not None:
            place = f"{self.runs.index.name or 'row'} {self.best_run.name}"
            sections = [summary.best_section(self.goals, place, self.best_run, self.best_settings)]
        for stem, fitted in zip(self._stems, self.fits.values(), strict=True):
            sections += summary.fit_sections(fitted, self._noiseless, self._points)
            kinds = ("effects", "main_effects", "interactions", "contour", "residuals")
            sections.append(
                Section(
                    f"{fitted.response}: plots", pictures=[f"{stem}_{kind}.png" for kind in kinds]
                )
            )
        return sections

    def _stacked(self, table: str) -> pd.DataFrame:
        tables = {name: getattr(fitted, table) for name, fitted in self.fits.items()}
        return pd.concat(tables, names=["response"]).reset_index(level=0)

    _occasional = ("*_effects.png", "*_interactions.png", "*_contour.png", "*_residuals.png")

    def _files(self, units: Units) -> dict[str, bytes]:
        tables = {
            f"{name}.csv": csv_bytes(self._stacked(name)) for name in ("anova", "coefficients")
        }
        pictures = self._pictures(units)
        page = report("Experiment", self.sections(units), self.warnings, pictures, self._record())
        return tables | pictures | {"report.html": page}

    def _pictures(self, units: Units) -> dict[str, bytes]:
        return plots.fit_pictures(
            dict(zip(self._stems, self.fits.values(), strict=True)), self._noiseless
        )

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
    """Return a fit for each response that varies, and the warnings of all."""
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
    warnings += as_cautions(doubt for fitted in fits.values() for doubt in fitted.doubts)
    return fits, distinct(warnings)


def analyze(
    table: TableLike,
    factors: Sequence[str],
    responses: str | Sequence[str],
    model: str | None = None,
    *,
    terms: Sequence[str] = (),
    order: int | None = None,
    block: str | None = None,
    goals: Mapping[str, Goal] | None = None,
    predict: Sequence[Mapping[str, Any]] = (),
    sheet: str | None = None,
    decimal: str | None = None,
) -> Analysis:
    """Analyse measured results, from a file or a DataFrame; see `doe.fit` for the models.

    `goals` gives "max", "min" or a target for some responses, and so the best run. `predict`
    lists settings at which to predict, with intervals.
    """
    responses = [responses] if isinstance(responses, str) else list(responses)
    inputs, goals = [*factors, *([block] if block else [])], goals or {}
    if not factors or not responses:
        raise ValueError("name at least one factor and one response")
    if strangers := [name for name in goals if name not in responses]:
        raise ValueError(f"{strangers[0]} has a goal but is not a response; add it as one")
    options = ReadOptions(sheet, decimal)
    runs, skipped = read_table(table, [*inputs, *responses], text=inputs, options=options)
    fits, warnings = fit_responses(
        runs, factors, responses, model=model, terms=terms, order=order, block=block
    )
    points = pd.DataFrame(list(predict)) if predict else None
    if points is not None:
        for name in points:
            if name not in inputs:
                raise ValueError(f"{name} is not a factor; predict with {', '.join(factors)}")
            if pd.api.types.is_numeric_dtype(runs[name]):
                points[name] = pd.to_numeric(points[name], errors="coerce")
            if points[name].isna().any():
                raise ValueError(f"every prediction needs a valid value for {name}")
        if any(fitted.predict(points)["extrapolated"].any() for fitted in fits.values()):
            warnings.append(
                Caution(
                    "extrapolated",
                    "A prediction lies outside the range of the runs.",
                    "Confirm it with a run.",
                )
            )
    return Analysis(
        runs=runs,
        factors=list(factors),
        fits=fits,
        goals={name: goal for name, goal in goals.items() if name in fits},
        cautions=skipped + warnings,
        _points=points,
    )


def plot_trade_off(
    experiment: Analysis, ax: "Axes | None" = None, *, units: Units = "si"
) -> "Axes":
    """Draw each run's efficiency against its pressure drop, coloured by De/D."""
    return plots.draw_trade_off(experiment.runs, experiment.factors[0], ax, units)
