"""Spending a budget of runs, with or without a case."""

import os
import shutil
import tempfile
from pathlib import Path

import pandas as pd

from cyclonelab.io.errors import InfeasibleError
from cyclonelab.io.folders import save_result
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.experiments.running import Running
from optimize import budget as budgeted


def spend(
    task: "budgeted.Task",
    running: Running,
    folder: str | os.PathLike[str] | None,
    budget: int,
    earlier: pd.DataFrame | None,
    seed: int,
) -> "budgeted.Found":
    """Make the runs. A temporary folder stays after an error, so that no run is lost."""
    simulator = running.simulator
    if not isinstance(folder, str | os.PathLike | None):
        raise ValueError('give the folder for the record of the runs, as in "results"')
    with running.options() as options:
        place = Path(tempfile.mkdtemp(prefix="cyclonelab-") if folder is None else folder)
        found = budgeted.search_on_budget(
            task, simulator, place, budget=budget, runs=earlier, seed=seed, **options
        )
    if not found.runs["feasible"].any():
        [file] = save_result(place, "Runs", {"runs.csv": csv_bytes(found.runs)})
        good = found.runs["error"] == ""
        what = f"None of the {len(good)} runs meets the limits"
        if good.sum() < min(task.fewest_to_fit, len(good)):
            first = found.runs["error"][~good].iloc[0]
            what = f"Only {good.sum()} of {len(good)} runs succeeded (one failed with {first})"
        raise InfeasibleError(
            f"{what}, so no design can be recommended. The runs are kept in {file}. Give a larger "
            "budget, or relax a limit; with the same folder, no run is repeated."
        )
    if folder is None:
        shutil.rmtree(place, ignore_errors=True)
    return found
