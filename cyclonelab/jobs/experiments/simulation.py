"""`simulate`: a run sheet, or a case's design, through the user's own simulator."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from caution import Caution
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.columns import Units
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.io.text import files_of
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.experiments.grouping import table_or_file
from cyclonelab.jobs.experiments.running import Running, about_runs
from cyclonelab.jobs.experiments.sheets import case_runs
from cyclonelab.jobs.result import Result
from cyclonelab.present.section import Section
from doe.design.making import make_design
from doe.runner.first_release import first_design
from doe.runner.record import fingerprint_of, recorded_design
from doe.runner.running import run_design


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation(Result):
    """The results of your own simulator, as `simulate` returns them.

    Attributes
    ----------
    runs : DataFrame
        The inputs and outputs of each run. The column `error` is empty unless the run failed.
    resumed : int
        The number of runs that were already recorded, and so were not run again.
    failed : int
        The number of runs that failed.
    """

    runs: pd.DataFrame
    resumed: int

    @property
    def failed(self) -> int:
        return int((self.runs["error"] != "").sum())

    def to_dict(self) -> dict[str, Any]:
        counts = {"failed": self.failed, "resumed": self.resumed, **self._warned}
        return {"runs": self.runs.to_dict("records"), **counts}

    def sections(self, units: Units) -> list[Section]:
        sentences = [
            f"The design has {len(self.runs)} runs, of which {self.resumed} were already recorded "
            f"and {self.failed} failed.",
            "Next, use results.csv with 'cyclonelab analyze' or 'cyclonelab optimize --runs'.",
        ]
        return [Section("Simulation", sentences)]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {"results.csv": csv_bytes(self.runs)}


def simulate(
    design: TableLike | CaseLike,
    folder: str | os.PathLike[str],
    *,
    command: Sequence[str] = (),
    function: str | Callable[[dict[str, Any]], Any] | None = None,
    timeout: float = 3600.0,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    retry_failed: bool = False,
    seed: int = 1,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Simulation:
    """Run each row of a design through your own program or function.

    Each run is recorded as it finishes. A second call makes only the runs that are missing.

    Parameters
    ----------
    design : DataFrame, list of dict, Case, dict or path
        A table of runs, or a case with a [doe] table.
    folder : path
        The folder for the record of the runs and their files.
    command : list of str, optional
        A program and its arguments, as for `doe.Command`. Give either this or `function`.
    function : str or callable, optional
        A function that takes a dict of inputs and returns a dict of numbers. A string such as
        "model.py:run" names a function in a file, which is run as a separate program.
    timeout : float, default 3600
        The time limit of one run, in s. It does not apply to a callable.
    workers : int, optional
        The number of parallel runs on this computer. By default, there is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to run on a cluster.
    executor : concurrent.futures.Executor, optional
        Your own executor, in place of local workers or a scheduler.
    retry_failed : bool, default False
        Whether to repeat the runs that are recorded as failed.
    seed : int, default 1
        The random seed of a case's design.
    sheet : str, optional
        The sheet to read, if the table is a workbook with several.
    decimal : {"point", "comma"}, optional
        The decimal separator of the table, if it is ambiguous in the file.

    Returns
    -------
    Simulation
        The inputs, outputs and any error of each run.
    """
    if not isinstance(folder, str | os.PathLike):
        raise ValueError('give the folder for the record of the runs, as in "simulation"')
    running = Running(command, function, timeout, workers, scheduler, executor, retry_failed)
    simulator = running.simulator
    design = design if isinstance(design, Case | Mapping) else table_or_file(design)
    if isinstance(design, Case | Mapping) or (
        not isinstance(design, pd.DataFrame) and Path(design).suffix == ".toml"
    ):
        design = load_case(design)
        runs, warnings = _planned(design, seed, recorded_design(folder))
    else:
        options = ReadOptions(sheet, decimal)
        read = read_table(
            design, [], ["run"], text=["run"], options=options, everything=True, verbatim=True
        )
        runs, warnings = _inputs(*read)
        runs = _as_begun(runs, recorded_design(folder))
    inputs = (design.inputs if isinstance(design, Case) else files_of(design)) | running.files
    running.require_inputs(list(map(str, runs)))
    with running.options() as keywords:
        table = run_design(runs, simulator, folder, **keywords)
    warnings += about_runs(table)
    return Simulation(runs=table, resumed=table.attrs["resumed"], cautions=warnings, _inputs=inputs)


def _planned(case: Case, seed: int, recorded: str | None) -> tuple[pd.DataFrame, list[Caution]]:
    """Return the case's design, or the one that an earlier release began to record for it."""
    for make in (make_design, first_design) if recorded else ():
        with suppress(ValueError):
            runs, notes = _inputs(case_runs(case, seed, make)[0], [])
            if fingerprint_of(runs) == recorded:
                return runs, notes
    return _inputs(case_runs(case, seed)[0], [])


def _as_begun(runs: pd.DataFrame, recorded: str | None) -> pd.DataFrame:
    """Earlier releases read a label such as 007 as a number; their records go on that way."""
    texts = runs.select_dtypes(exclude="number") if recorded else ()
    digits = [name for name in texts if runs[name].astype(str).str.fullmatch(r"\d{1,15}").all()]
    with suppress(ValueError):
        if digits and fingerprint_of(old := runs.astype(dict.fromkeys(digits, int))) == recorded:
            return old
    return runs


def _inputs(runs: pd.DataFrame, notes: list[Caution]) -> tuple[pd.DataFrame, list[Caution]]:
    if "problem" in runs:
        impossible = runs["problem"].fillna("") != ""
        notes.append(
            Caution(
                "impossible-runs",
                f"{impossible.sum()} runs are impossible, and were not started.",
                "Narrow the factors' ranges.",
            )
        )
        runs = runs[~impossible].drop(columns="problem")
    runs = runs.dropna(axis=1, how="all")  # the columns that wait for results
    if runs.empty or runs.isna().any(axis=None):
        gaps = ", ".join(map(str, runs.columns[runs.isna().any()]))
        raise ValueError(f"every run needs every input; fill in or remove the columns: {gaps}")
    # A program that expects a count cannot read 3.0.
    whole = [
        name
        for name in runs.select_dtypes(float)
        if (runs[name].abs() < 1e15).all() and (runs[name] % 1 == 0).all()
    ]
    return runs.astype(dict.fromkeys(whole, int)), notes
