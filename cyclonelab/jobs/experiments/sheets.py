"""`sheet`: a design to carry out, with empty columns for the results."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import InputError
from caution.names import quoted
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.columns import Units, public_name
from cyclonelab.io.write import csv_bytes, workbook_bytes, write_file
from cyclonelab.jobs.experiments.grouping import analyze_flags
from cyclonelab.jobs.experiments.planning import Maker, planned_runs, run_geometries
from cyclonelab.jobs.result import Result
from cyclonelab.present.experiments.plans import aliasing_section, power_section
from cyclonelab.present.section import Section
from doe.aliasing import aliases
from doe.arguments import by_name, texts
from doe.design.layout import hard_factors, numbering, with_own_headings
from doe.design.making import make_design
from doe.design.plan import PLAIN_STARS, Factor, Plan, as_plan, capped
from doe.design.power import Power, power
from doe.design.star import star_distance
from doe.terms import TooLargeError

MOST_RUNS = 250_000
_MOST_CELLS = 1_000_000  # of a workbook, which is slow to write
_SMALL = 400  # runs; a larger sheet may lack a power only because its model is too large


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunSheet(Result):
    """A planned experiment, as `sheet` and `augment` return it.

    Attributes
    ----------
    runs : DataFrame
        The runs, in the order in which to make them.
    factors, responses : list of str
        The columns of the factors, and the columns to fill in.
    power : doe.Power or None
        The power of each term's test. It is None if the model is too large or not estimable.
    aliases : DataFrame
        The pairs of aliased terms, as from `doe.aliases`.
    kept : int
        The number of runs at the top that come from an earlier sheet.
    """

    runs: pd.DataFrame
    factors: list[str]
    responses: list[str]
    power: Power | None = None
    kept: int = 0
    _star: float | None = None  # its distance, where that was given or computed
    _titles: Mapping[str, str] = field(default_factory=dict)  # an earlier sheet's own headings

    @property
    def aliases(self) -> pd.DataFrame:
        return aliases(self.runs, self.factors, numbering(self.runs, self.factors).get("block"))

    @cached_property
    def _aliases(self) -> pd.DataFrame | None:
        with suppress(TooLargeError):
            return self.aliases
        return None

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the sheet to a new file. An existing file may hold results, so it is refused.

        Parameters
        ----------
        path : path
            The name of a .csv or .xlsx file.

        Returns
        -------
        Path
            The file that was written.
        """
        path = Path(path)
        writers = {".csv": csv_bytes, ".xlsx": workbook_bytes}
        if path.suffix.lower() not in writers:
            raise ValueError(f"{path}: name a .csv or an .xlsx file")
        if path.suffix.lower() == ".xlsx" and self.runs.size > _MOST_CELLS:
            raise InputError(
                f"{path}: {self.runs.size:,} cells are over the limit of {_MOST_CELLS:,} for a "
                "workbook; write a .csv file",
                "too-large",
            )
        titled = self.runs.rename(columns=self._titles)
        return write_file(path, writers[path.suffix.lower()](titled), overwrite=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "runs": self.runs.to_dict("records"),
            "aliases": None if self._aliases is None else self._aliases.to_dict("records"),
            "factors": self.factors,
            "responses": self.responses,
            "power": self.power
            and vars(self.power) | {"terms": self.power.terms.to_dict("records")},
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        names, hard = ", ".join(self.factors), ", ".join(hard_factors(self.runs, self.factors))
        count = f"{len(self.runs)} runs"
        if self.kept:
            count = f"the {self.kept} earlier runs and {len(self.runs) - self.kept} new runs"
        sentences = [f"The sheet has {count} in random order. The factors are {names}."]
        if self._star:
            sentences.append(f"The star points lie {self._star:.5g} coded units from the centre.")
        headings = numbering(self.runs, self.factors)
        if self.kept:
            title = headings["block"]
            sentences.append(
                f"The new runs form a new block, with {title} = {self.runs[title].iloc[-1]}."
            )
        if hard:
            own = with_own_headings(self.runs, self.factors).filter(["block", "whole_plot"])
            sentences.append(
                f"The runs form {len(own.drop_duplicates())} whole plots. Reset {hard} "
                "for each whole plot, even where the setting stays the same."
            )
        columns = f" under {', '.join(map(quoted, self.responses))}" if self.responses else ""
        sentences.append(
            f"Enter the results{columns}, then analyse the file with "
            f"'cyclonelab analyze{analyze_flags(self.runs, self.factors)}'."
        )
        chances = [power_section(self.power, bool(hard))] if self.power else []
        return [Section("Run sheet", sentences), *chances, aliasing_section(self._aliases)]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {"sheet.csv": csv_bytes(self.runs.rename(columns=self._titles))}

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
    """Plan an experiment, as a run sheet with empty columns for the results.

    Parameters
    ----------
    factors : dict, optional
        The low and high values of each factor, or all its levels, which may be text. Give either
        these or `case`.
    responses : list of str, optional
        The names of the empty columns. By default, they are the case's responses, or "response".
    case : Case, path or dict, optional
        A case whose [doe] table gives the design. Each run then has its dimensions.
    plan : doe.Plan, optional
        The design and its options; by default, a three-level full factorial. With a case, only
        its seed may be set.
    effect : float, default 1
        The size of effect for which the power is calculated, in standard deviations of the error.
    alpha : float, default 0.05
        The significance level of the tests.

    Returns
    -------
    RunSheet
        The runs in random order, with the design's power and aliases.

    Examples
    --------
    >>> factors = {"speed": (10, 20), "liner": ["steel", "rubber"]}
    >>> runs = sheet(factors, ["dp"], plan=Plan(replicates=2)).runs
    >>> len(runs), list(runs)
    (12, ['run', 'order', 'speed', 'liner', 'dp'])
    """
    plan, responses = as_plan(plan), texts(responses, "responses")
    factors = by_name(factors, 'each factor its values, as in {"speed": (10, 20)}')
    if (case is None) == (not factors):
        raise ValueError("give either factors or a case")
    if case is None:
        names, given = texts(factors, "factors"), [Factor(*item) for item in factors.items()]
        runs, model = make_design(given, capped(plan, MOST_RUNS)), plan.model
        star = plan.star
        warnings = _unlisted_levels(runs, given)
        responses = responses or ["response"]
    else:
        if plan != Plan(seed=plan.seed):
            raise ValueError("with a case, the design comes from its [doe] table; set it there")
        case = load_case(case)
        runs, names = case_runs(case, plan.seed)
        warnings, model = impossible_runs(runs), case.experiment.model
        star = case.experiment.star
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
        _star=star_of(runs[names], star),
        cautions=warnings + doubts,
        _inputs=case.inputs if case else frozenset(),
    )


def star_of(settings: pd.DataFrame, star: str | float) -> float | None:
    distance = np.nan if star in (*PLAIN_STARS, None) else star_distance(settings)
    return distance if np.isfinite(distance) else None


def case_runs(case: Case, seed: int, make: Maker = make_design) -> tuple[pd.DataFrame, list[str]]:
    """Return a case's runs with their geometry, and a column `problem` if any has one."""
    runs, names = planned_runs(case, seed, MOST_RUNS, make)
    runs = run_geometries(case, runs, names).sort_values("order", ignore_index=True)
    return runs if (runs["problem"] != "").any() else runs.drop(columns="problem"), names


def impossible_runs(runs: pd.DataFrame) -> list[Caution]:
    count = (runs["problem"].fillna("") != "").sum() if "problem" in runs else 0
    text = f"{count} runs are impossible; the column problem gives the reasons."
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
        "If only those levels can be set, use a d-optimal design, or a factorial without centre "
        "points."
    )
    text = f"Some runs set {', '.join(names)} to values other than the listed levels. {remedy}"
    return [Caution("unlisted-levels", text, remedy)] if names else []
