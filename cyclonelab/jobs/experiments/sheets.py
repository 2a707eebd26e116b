"""`sheet`: a design to carry out, with empty columns for the results."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.columns import Units, public_name
from cyclonelab.io.write import csv_bytes, workbook_bytes, write_file
from cyclonelab.jobs.experiments.planning import Maker, planned_runs, run_geometries
from cyclonelab.jobs.result import Result
from cyclonelab.present.plans import aliasing_section, power_section
from cyclonelab.present.section import Section
from doe.aliasing import aliases
from doe.designs import make_design
from doe.layout import hard_factors
from doe.plan import Factor, Plan
from doe.sensitivity import Power, power
from physics.caution import Caution

_SMALL = 400  # runs; a larger sheet may lack a power only because its model is too large


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunSheet(Result):
    """The runs in the order to carry them out. The first `kept` are those of an earlier sheet."""

    runs: pd.DataFrame
    factors: list[str]
    responses: list[str]
    power: Power | None = None
    kept: int = 0

    @property
    def aliases(self) -> pd.DataFrame:
        return aliases(self.runs, self.factors, "block" if "block" in self.runs else None)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write a .csv or .xlsx file. An existing one may hold results, so it is never replaced."""
        path = Path(path)
        writers = {".csv": csv_bytes, ".xlsx": workbook_bytes}
        if path.suffix.lower() not in writers:
            raise ValueError(f"{path}: name a .csv or an .xlsx file")
        return write_file(path, writers[path.suffix.lower()](self.runs), overwrite=False)

    def to_dict(self) -> dict[str, Any]:
        tables = {name: getattr(self, name).to_dict("records") for name in ("runs", "aliases")}
        return tables | {
            "factors": self.factors,
            "responses": self.responses,
            "power": self.power
            and vars(self.power) | {"terms": self.power.terms.to_dict("records")},
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        names, hard = ", ".join(self.factors), ", ".join(hard_factors(self.runs, self.factors))
        added = f"{self.kept} runs kept as they were, and {len(self.runs) - self.kept} added"
        sentences = [
            f"{added if self.kept else f'{len(self.runs)} runs'} in {names}, in random order."
        ]
        flags = " --block block" * ("block" in self.runs)
        if hard:
            flags += f" --whole-plot {hard.replace(', ', ',')}"
            sentences.append(
                f"They form {self.runs['whole_plot'].nunique()} whole plots. Set {hard} afresh "
                "for each, even where the setting stays the same."
            )
        sentences.append(
            f"Type in {', '.join(self.responses) or 'the results'}, then give the file to "
            f"'cyclonelab analyze{flags}'."
        )
        chances = [power_section(self.power, bool(hard))] if self.power else []
        return [Section("Run sheet", sentences), *chances, aliasing_section(self.aliases)]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {"sheet.csv": csv_bytes(self.runs)}

    def save(self, folder: str | os.PathLike[str], units: Units = "si") -> list[Path]:
        return [self.write(Path(folder, "sheet.csv"))]


def sheet(
    factors: Mapping[str, Sequence[float] | Sequence[str]] | None = None,
    responses: Sequence[str] = (),
    *,
    case: CaseLike | None = None,
    plan: Plan | None = None,
    effect: float = 1.0,
    alpha: float = 0.05,
) -> RunSheet:
    """Return a run sheet for any factors, or for a case's [doe] table with each run's geometry.

    `factors` gives each name's low and high values, or all its levels, which may be text. With a
    case, only the seed of `plan` is used. `effect` and `alpha` are those of `doe.power`.
    """
    plan = plan or Plan()
    if (case is None) == (not factors):
        raise ValueError("give either factors or a case")
    if case is None:
        given = [Factor(*item) for item in (factors or {}).items()]
        runs, names, model = make_design(given, plan), list(factors or {}), plan.model
        warnings = _unlisted_levels(runs, given)
        responses = responses or ["response"]
    else:
        if plan != Plan(seed=plan.seed):
            raise ValueError("with a case, the design comes from its [doe] table; set it there")
        case = load_case(case)
        runs, names = case_runs(case, plan.seed)
        warnings, model = impossible_runs(runs), case.experiment.model
        asked = case.experiment.responses_of(case.line)
        responses = responses or [public_name(name) for name in asked]
    if taken := [name for name in responses if name in runs]:
        raise ValueError(f"{taken[0]} is already a column; give the response another name")
    runs = runs.sort_values("order", ignore_index=True)
    for name in responses:
        runs[name] = np.nan
    chances, doubts = appraise(runs, names, model, effect, alpha)
    return RunSheet(
        runs=runs,
        factors=names,
        responses=list(responses),
        power=chances,
        cautions=warnings + doubts,
    )


def case_runs(case: Case, seed: int, make: Maker = make_design) -> tuple[pd.DataFrame, list[str]]:
    """Return a case's runs with their geometry, and a column `problem` if any has one."""
    runs, names = planned_runs(case, seed, make)
    runs = run_geometries(case, runs, names).sort_values("order", ignore_index=True)
    return runs if (runs["problem"] != "").any() else runs.drop(columns="problem"), names


def impossible_runs(runs: pd.DataFrame) -> list[Caution]:
    count = (runs["problem"].fillna("") != "").sum() if "problem" in runs else 0
    text = f"{count} runs are impossible; the problem column says why."
    return [Caution("impossible-runs", text, "Narrow the factors' ranges.")] if count else []


def appraise(
    runs: pd.DataFrame, factors: list[str], model: str | None, effect: float, alpha: float
) -> tuple[Power | None, list[Caution]]:
    """Return the power of the runs that can be made, and what they will fail to show."""
    if "problem" in runs and "problem" not in factors:
        runs = runs[runs["problem"].fillna("") == ""]
    chances = power(runs, factors, model, effect=effect, alpha=alpha)
    if chances is None and 0 < len(runs) <= _SMALL:
        remedy = "Use more runs, fewer blocks or a simpler model."
        text = f"These runs cannot separate the terms of the {model or 'linear'} model. {remedy}"
        return None, [Caution("inseparable-terms", text, remedy)]
    hard = hard_factors(runs, factors)
    if chances and chances.terms.set_index("term")["error_df"].reindex(hard).eq(0).any():
        remedy = "Use two or more replicates."
        text = f"There are too few whole plots to test {', '.join(hard)}. {remedy}"
        return chances, [Caution("few-whole-plots", text, remedy)]
    return chances, []


def _unlisted_levels(runs: pd.DataFrame, factors: list[Factor]) -> list[Caution]:
    names = [f.name for f in factors if f.is_listed and not runs[f.name].isin(f.values).all()]
    remedy = (
        "If only those can be set, use a d-optimal design, or a factorial without centre points."
    )
    text = f"Some runs set {', '.join(names)} to other values than the listed levels. {remedy}"
    return [Caution("unlisted-levels", text, remedy)] if names else []
