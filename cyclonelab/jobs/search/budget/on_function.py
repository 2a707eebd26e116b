"""A search on a budget of any function, with no case."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.experiments.running import Running, about_runs
from cyclonelab.jobs.result import Result
from cyclonelab.jobs.search.budget.spending import spend
from cyclonelab.present import plots
from cyclonelab.present.budget import runs_section
from cyclonelab.present.section import Cells, Section
from optimize import budget as budgeted
from optimize.tabular.problem import Objectives, Rule


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FunctionFront(Result):
    """The Pareto front of your own function, as `optimize` returns it when it has no case.

    Attributes
    ----------
    table : DataFrame
        The runs that meet the constraints and that no other beats, from best to worst in the first
        objective. It has each one's `row`, `run`, variables and outputs, and `recommended`.
    recommended : dict
        The row that is nearest to the best value of every objective, with each scaled to its span.
    runs : DataFrame
        Every run, with its `error` if it failed, and whether it is `feasible` and `on_front`.
    history : DataFrame
        The `hypervolume` of the feasible runs after each `run`, as a share of the last.
    warnings : list of str
        The text of each warning.
    """

    table: pd.DataFrame
    runs: pd.DataFrame
    history: pd.DataFrame
    _objectives: list[str]

    @property
    def recommended(self) -> dict[str, Any]:
        """Return the recommended row of `table`."""
        rows = self.table[self.table["recommended"] == 1].to_dict("records")
        return {str(name): value for name, value in rows[0].items()}

    def to_dict(self) -> dict[str, Any]:
        tables = {"front": self.table, "runs": self.runs, "history": self.history}
        records = {name: table.to_dict("records") for name, table in tables.items()}
        return {"recommended": self.recommended, **records, **self._warned}

    def sections(self, units: Units) -> list[Section]:
        best = self.recommended
        why = (
            f"It is the best compromise among the {len(self.table)} runs on the front "
            f"(row {best.pop('row')})."
        )
        del best["recommended"]
        rows = [(name, f"{x:.5g}" if isinstance(x, float) else x) for name, x in best.items()]
        return [
            Section("Recommended design", [why], Cells(["", ""], rows)),
            runs_section(self.runs, self.history, "your function"),
        ]

    def _files(self, units: Units) -> dict[str, bytes]:
        tables = {"pareto.csv": self.table, "runs.csv": self.runs, "history.csv": self.history}
        return {name: csv_bytes(table) for name, table in tables.items()} | {
            "pareto.png": plots.picture(
                lambda ax: plots.draw_run_front(self.table, self.runs, self._objectives, ax)
            ),
            "convergence.png": plots.picture(
                lambda ax: plots.draw_convergence(self.history, None, ax)
            ),
        }


def search_function(
    variables: Mapping[str, Any],
    objectives: Objectives,
    constraints: Sequence[Rule] | None,
    running: Running,
    folder: str | os.PathLike[str] | None,
    budget: int,
    earlier: pd.DataFrame | None,
    seed: int,
) -> FunctionFront:
    task = budgeted.function_task(variables, objectives, constraints)
    running.require_inputs(list(task.domains))
    found = spend(task, running, folder, budget, earlier, seed)
    best = found.runs[found.runs["on_front"]].reset_index(drop=True)
    best = best.drop(columns=["batch", "error", "feasible", "on_front"])
    scores = task.scores(best)[0]
    span = np.ptp(scores, axis=0)
    distances = np.linalg.norm((scores - scores.min(axis=0)) / np.where(span, span, 1), axis=1)
    table = best.assign(recommended=(best.index == distances.argmin()).astype(int))
    table = table.iloc[scores[:, 0].argsort(kind="stable")].reset_index(drop=True)
    table.insert(0, "row", range(1, len(table) + 1), allow_duplicates=True)
    return FunctionFront(
        table=table,
        runs=found.runs,
        history=found.history,
        cautions=about_runs(found.runs),
        _objectives=list(task.objectives),
        _inputs=running.files,
    )
