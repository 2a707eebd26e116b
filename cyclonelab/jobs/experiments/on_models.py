"""`doe`: a designed experiment on the case's models."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution, distinct
from caution.names import choose
from cyclonelab.case.case import Case, CaseLike, load_for
from cyclonelab.io.columns import Units, column, public_name, usual_goals
from cyclonelab.io.errors import InfeasibleError, InputError, about
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.experiments.analysis import (
    Analysis,
    check_aims,
    fit_responses,
    of_fitted,
    plot_trade_off,
)
from cyclonelab.jobs.experiments.fitted_cyclones import CycloneFacts
from cyclonelab.jobs.experiments.planning import (
    batch_for,
    factor_column,
    planned_runs,
    run_geometries,
)
from cyclonelab.jobs.pictures import solid_views
from cyclonelab.jobs.result import provenance
from cyclonelab.jobs.tables import flow_problems, rating_table
from cyclonelab.present import plots
from cyclonelab.present.design import basis, dimensions_section, models_section
from cyclonelab.present.display import with_unit
from cyclonelab.present.drawing.sketch import sketch
from cyclonelab.present.experiments import analysis as summary
from cyclonelab.present.experiments.plans import aliasing_section
from cyclonelab.present.section import Section
from doe.aliasing import aliases
from doe.analysis.optimum.goals import Goal
from doe.terms import TooLargeError
from physics.stages import Line
from physics.validity import doubts

_MOST_RUNS = 100_000
_SCREENING = ("plackett-burman", "definitive-screening")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Experiment(Analysis):
    """An `Analysis` of runs on a case's models, as `doe` returns it.

    Attributes
    ----------
    runs : DataFrame
        The settings, dimensions and rating of each run, as in `runs.csv`.
    case : Case
        The case that was varied.
    held : str
        A sentence that says whether the flow or the inlet velocity was held constant.
    record : dict
        The inputs, seed and versions that are needed to repeat the experiment.
    """

    case: Case
    held: str
    record: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        details = {"held": self.held, "factors": self.factors, "responses": super().to_dict()}
        return self.record | details | self._warned

    def sections(self, units: Units) -> list[Section]:
        design = self.case.experiment.design
        opening = [
            f"The {design} design has {len(self.runs)} runs in {', '.join(self.factors)}. "
            + self.held,
            basis(self.case.models, self.runs.iloc[0].to_dict()),
            summary.NOISELESS,
        ]
        sections = [*self._opening(), Section("The design", opening, pictures=["trade_off.png"])]
        if best := self._best_design:
            sections += [
                dimensions_section(best, units, "Dimensions of the best run"),
                models_section(best, self.case.compared_models, units),
            ]
        sections += self._tables()
        if design != "factorial" or "block" in self.runs:
            block = "block" if "block" in self.runs else None
            try:
                sections.append(aliasing_section(aliases(self.runs, self.factors, block)))
            except TooLargeError:
                sections.append(aliasing_section(None))
        return sections

    def _influence(self, response: str) -> pd.DataFrame:
        table = self[response].influence.reset_index()
        table.insert(0, "line", self.runs.index.get_indexer(table["run"]) + 2)  # of runs.csv
        return table

    @property
    def _best_design(self) -> dict[str, Any] | None:
        if self.best_run is None or not self.case.has_cyclones:
            return None
        return dict(self.runs.loc[[self.best_run.name]].to_dict("records")[0])

    def _pictures(self, units: Units) -> dict[str, bytes]:
        pictures = super()._pictures(units)
        if "efficiency" in self.runs:
            drawn = plots.picture(lambda ax: plot_trade_off(self, ax, units=units), size=(7, 4.5))
            pictures = {"trade_off.png": drawn, **pictures}
        if best := self._best_design:
            cyclones = self.case.with_design(best).line.cyclones
            pictures["drawing.svg"] = plots.drawing_bytes(sketch(cyclones, units), "svg")
            pictures |= solid_views(Line((cyclones,)))
        return pictures

    def _record(self) -> dict[str, Any]:
        return self.record

    def _files(self, units: Units) -> dict[str, bytes]:
        record = self.record | {"held": self.held, **self._warned}
        return {
            "runs.csv": csv_bytes(self.runs.reset_index()),
            **super()._files(units),
            "run.json": json_text(record).encode(),
        }


def doe(case: CaseLike, *, seed: int = 1) -> Experiment:
    """Run a designed experiment on the case's models, and analyse it.

    The case's [doe] table gives the design. The default is a 3³ factorial that varies the inlet
    height, the inlet width and the vortex finder diameter by ±5 %, at the case's flow.

    Parameters
    ----------
    case : Case, path or dict
        A loaded case, the path of a case file, or its tables as a dict.
    seed : int, default 1
        The random seed, for the run order and for designs that are sampled or searched for.

    Returns
    -------
    Experiment
        The rated runs, the fitted model of each response, and the best run.

    Raises
    ------
    InfeasibleError
        If fewer than two of the runs can be built.

    Examples
    --------
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 C", "pressure": "1 atm", "flow": "450 m3/h"},
    ...     "dust": {"density": "1500 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "cyclone": {"family": "stairmand-he", "diameter": "290 mm"},
    ...     "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
    ... }
    >>> anova = doe(case)["pressure_drop_pa"].anova.set_index("term")
    >>> anova["share"].head(3).round(2).to_dict()
    {'inlet_height_ratio': 0.17, 'inlet_width_ratio': 0.17, 'finder_diameter_ratio': 0.66}
    """
    case = load_for("doe", case)
    table = case.experiment
    planned, factors = planned_runs(case, seed, _MOST_RUNS)
    runs = run_geometries(case, planned.set_index("run"), factors)
    problems = runs.pop("problem")
    if case.models.are_slow and len(built := runs.index[problems == ""]):
        reasons = flow_problems(*batch_for(case, runs.loc[built, factors]), case.models)
        problems[built] = np.broadcast_to(reasons, len(built))
    possible = (problems == "").to_numpy()
    if possible.sum() < 2:
        raise InfeasibleError(f"Too few runs can be built: run {_first(problems)}.")
    design, duty = batch_for(case, runs.loc[possible, factors])
    rated = rating_table(design, duty, case.models, case.compared_models).set_axis(
        runs.index[possible]
    )
    runs = runs.join(rated.drop(columns=list(runs), errors="ignore"))

    warnings = distinct(case.cautions + case.gas_cautions(duty.gas)) + doubts(
        design, duty, case.models
    )
    if not possible.all():
        runs["problem"] = problems
        warnings.insert(0, _impossible(problems))
    with about("[doe]"):
        asked = table.responses_of(case.line, duty.dust.has_sizes)
        responses = [_response(name, runs, factors) for name in asked]
        _level_constants(runs, responses, warnings)
        model = table.model or (
            "linear" if table.design in _SCREENING and not table.terms else None
        )
        goals: dict[str, Goal] = {**usual_goals(responses)}
        goals |= {_response(name, runs, factors): aim for name, aim in table.goals.items()}
        weights = {_response(name, runs, factors): x for name, x in table.weights.items()}
        check_aims(goals, weights, responses)
        fits, fit_warnings = fit_responses(
            runs[possible],
            factors,
            responses,
            model=model,
            terms=table.terms,
            order=table.order,
            categorical=[factor_column(name, factors) for name in table.categorical],
            transform=table.transform,
            reduce=table.reduce,
            noiseless=True,
        )
    return Experiment(
        runs=runs,
        factors=factors,
        fits=fits,
        goals=of_fitted(goals, fits),
        weights=of_fitted(weights, fits),
        case=case,
        held=_held(case, factors, runs[possible].iloc[0]),
        record=provenance("doe", case, seed=seed),
        cautions=warnings + fit_warnings,
        _facts=CycloneFacts(runs[possible], case),
        _inputs=case.inputs,
    )


def _level_constants(runs: pd.DataFrame, responses: list[str], warnings: list[Caution]) -> None:
    """Make constant the responses that differ only by round-off, in which a fit finds effects."""
    least, most = runs[responses].min(), runs[responses].max()
    flat = least.index[most - least <= 1e-12 * most]
    runs[flat] = runs[flat].clip(upper=least[flat], axis=1)
    unseen = [caution for caution in warnings if caution.code == "unseen-dimensions"]
    if unseen and len(flat) == len(responses):
        raise InputError(f"every run has the same result. {unseen[0].text}", unseen[0].code)


def _response(name: str, runs: pd.DataFrame, factors: list[str]) -> str:
    rated = [title for title in runs if title not in (*factors, "order", "block", "problem")]
    return choose("response", public_name(name), rated)


def _first(problems: pd.Series) -> str:
    faulty = problems[problems != ""]
    return f"{faulty.index[0]} {faulty.iloc[0]}"


def _impossible(problems: pd.Series) -> Caution:
    faulty = problems.index[problems != ""]
    listed = ", ".join(map(str, faulty[:30])) + (", ..." if len(faulty) > 30 else "")
    return Caution(
        "impossible-runs",
        f"{len(faulty)} of {len(problems)} runs are impossible and are left out of the analysis: "
        f"{listed}. Run {_first(problems)}; runs.csv gives each reason.",
        "Narrow the factors' ranges.",
        figures={"runs": faulty.tolist()},
    )


def _held(case: Case, factors: list[str], run: Mapping[str, Any]) -> str:
    flow, velocity = column("flow"), column("inlet_velocity")
    if flow in factors:
        return "The flow is a factor, so the inlet velocity varies with it."
    if velocity in factors:
        return "The inlet velocity is a factor, so the flow varies with it."
    if case.experiment.hold == "inlet_velocity":
        speed = with_unit(velocity, run[velocity])
        return f"The inlet velocity is held at {speed}, so the flow varies."
    if case.duties["nominal"].is_driven:
        return "The flow in each run is that at the fan's operating point."
    stated = case.data["gas"].get("flow") or with_unit(flow, run[flow])
    amount = stated if isinstance(stated, str) else f"{stated:g} m3/s"
    return f"The flow is held at {amount}, so the inlet velocity varies."
