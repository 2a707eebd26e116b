"""`sheet`: a design to carry out, with empty columns for the results."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import CaseLike, load_case
from cyclonelab.io.columns import Units, public_name
from cyclonelab.io.write import csv_bytes, workbook_bytes, write_file
from cyclonelab.jobs.experiments.planning import planned_runs, run_geometries
from cyclonelab.jobs.result import Result
from cyclonelab.present.plans import aliasing_section
from cyclonelab.present.section import Section
from doe.aliasing import aliases
from doe.designs import Factor, Plan, make_design
from physics.caution import Caution


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunSheet(Result):
    """The runs in the order to carry them out."""

    runs: pd.DataFrame
    factors: list[str]
    responses: list[str]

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
            **self._warned,
        }

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"{len(self.runs)} runs in {', '.join(self.factors)}, in random order.",
            f"Type in {', '.join(self.responses)}, then give the file to 'cyclonelab analyze'.",
        ]
        return [Section("Run sheet", sentences), aliasing_section(self.aliases)]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {"sheet.csv": csv_bytes(self.runs)}

    def save(self, folder: str | os.PathLike[str], units: Units = "si") -> list[Path]:
        return [self.write(Path(folder, "sheet.csv"))]


def sheet(
    factors: Mapping[str, Sequence[float]] | None = None,
    responses: Sequence[str] = (),
    *,
    case: CaseLike | None = None,
    plan: Plan | None = None,
) -> RunSheet:
    """Return a run sheet for any factors, or for a case's [doe] table with each run's geometry.

    `factors` gives each name's low and high values, or all its levels. With a case, only the
    seed of `plan` is used.
    """
    plan, warnings = plan or Plan(), []
    if (case is None) == (not factors):
        raise ValueError("give either factors or a case")
    if case is None:
        names = list(factors or {})
        runs = make_design([Factor(*item) for item in (factors or {}).items()], plan)
        responses = responses or ["response"]
    else:
        if plan != Plan(seed=plan.seed):
            raise ValueError("with a case, the design comes from its [doe] table; set it there")
        case = load_case(case)
        runs, names = planned_runs(case, plan.seed)
        runs = run_geometries(case, runs, names)
        if impossible := (runs["problem"] != "").sum():
            warnings.append(
                Caution(
                    "impossible-runs",
                    f"{impossible} runs are impossible; the problem column says why.",
                    "Narrow the factors' ranges.",
                )
            )
        else:
            runs = runs.drop(columns="problem")
        asked = case.experiment.responses_of(case.line)
        responses = responses or [public_name(name) for name in asked]
    if taken := [name for name in responses if name in runs]:
        raise ValueError(f"{taken[0]} is already a column; give the response another name")
    runs = runs.sort_values("order", ignore_index=True)
    for name in responses:
        runs[name] = np.nan
    return RunSheet(runs=runs, factors=names, responses=list(responses), cautions=warnings)
