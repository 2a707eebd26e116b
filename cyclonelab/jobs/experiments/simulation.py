"""`simulate`: a run sheet, or a case's design, through the user's own simulator."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import quoted, unknown
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.experiments.sheets import case_runs
from cyclonelab.jobs.result import Result
from cyclonelab.present.progress import track
from cyclonelab.present.section import Section
from doe.command import PLACEHOLDER, RUN_FILES, Command
from doe.designs import make_design
from doe.first_release import first_design
from doe.identity import Simulator
from doe.record import fingerprint_of, recorded_design
from doe.running import run_design
from physics.caution import Caution


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation(Result):
    """`runs` has the inputs, the outputs and any `error`; `resumed` were already recorded."""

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
            f"{len(self.runs)} runs, of which {self.resumed} were already recorded and "
            f"{self.failed} failed.",
            "Give results.csv to 'cyclonelab analyze', or to 'cyclonelab optimize --runs'.",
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
    """Run a table of runs, or a case's [doe] design, through a command or a function.

    `function` is a callable, or "model.py:name", which runs as a command does, within `timeout`
    seconds. `scheduler` is a Dask cluster's address. See `doe.run_design` for the rest.
    """
    simulator = _simulator(command, function, timeout)
    runs, warnings = _runs(design, seed, ReadOptions(sheet, decimal), recorded_design(folder))
    _require_inputs(command, list(map(str, runs)))
    with _executor(scheduler, executor) as chosen:
        progress = partial(track, label="Running")
        table = run_design(
            runs,
            simulator,
            folder,
            executor=chosen,
            workers=workers,
            retry_failed=retry_failed,
            progress=progress,
        )
    if len(errors := table["error"][table["error"] != ""]):
        warnings.append(
            Caution(
                "failed-runs",
                f"{len(errors)} runs failed, the first with {errors.iloc[0]}. --retry-failed "
                "runs them again.",
                "Mend the cause, then use --retry-failed.",
                figures={"failed": len(errors)},
            )
        )
    if len(names := table.attrs["simulators"]) > 1:
        warnings.append(
            Caution(
                "mixed-simulators",
                f"The record mixes results of {len(names)} simulators: {'; '.join(names)}.",
                "Give each simulator its own folder.",
            )
        )
    if changed := table.attrs["changed"]:
        warnings.append(
            Caution(
                "changed-simulator",
                f"{', '.join(changed)} changed after runs were started, so their results may be "
                "those of another simulator, or of another run. For fresh results choose another "
                "folder; if each run writes such a file, first remove it from here.",
                "Choose another folder, if the change affects the results.",
            )
        )
    return Simulation(runs=table, resumed=table.attrs["resumed"], cautions=warnings)


def _simulator(
    command: Sequence[str], function: str | Callable[..., Any] | None, timeout: float
) -> Simulator:
    if bool(command) == bool(function):
        raise ValueError("give either a command or a function")
    if callable(function):
        return function
    if function:
        file, _, name = function.rpartition(":")
        if not (Path(file).is_file() and name.isidentifier()):
            raise ValueError(
                f"function = {quoted(function)}: name a file that exists and its function, "
                "as in model.py:run"
            )
        command = [sys.executable, "-m", "doe.call", file, name]
    # Each run starts in its own folder, so files named here must be found from there.
    words = [
        str(Path(word).absolute()) if _is_shared_file(word) else word
        for word in Command(command).arguments
    ]
    return Command(words, timeout)


def _require_inputs(command: Sequence[str], names: list[str]) -> None:
    """Catch a misspelt {name} before any run; other braces may be the program's own."""
    for name in PLACEHOLDER.findall(" ".join(command)):
        if name not in names and get_close_matches(
            name.lower(), [n.lower() for n in names], cutoff=0.75
        ):
            raise unknown("input in the command", name, names)


def _is_shared_file(word: str) -> bool:
    """Return whether a word names a file here, other than those that each run has of its own."""
    if os.path.normpath(word).lower() in RUN_FILES:
        return False
    return len(word) < 250 and Path(word).is_file()  # a longer word can be an error as a name


def _runs(
    design: TableLike | CaseLike, seed: int, options: ReadOptions, recorded: str | None
) -> tuple[pd.DataFrame, list[Caution]]:
    if isinstance(design, Case | Mapping) or (
        not isinstance(design, pd.DataFrame) and Path(design).suffix == ".toml"
    ):
        return _planned(load_case(design), seed, recorded)
    return _inputs(
        *read_table(design, [], ["run"], options=options, everything=True, verbatim=True)
    )


def _planned(case: Case, seed: int, recorded: str | None) -> tuple[pd.DataFrame, list[Caution]]:
    """Return the case's design, or the one that an earlier release began to record for it."""
    for make in (make_design, first_design) if recorded else ():
        with suppress(ValueError):
            runs, notes = _inputs(case_runs(case, seed, make)[0], [])
            if fingerprint_of(runs) == recorded:
                return runs, notes
    return _inputs(case_runs(case, seed)[0], [])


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


@contextmanager
def _executor(scheduler: str | None, executor: Executor | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield executor
        return
    if executor:
        raise ValueError("give either a scheduler or an executor")
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            'a scheduler needs Dask: install cyclonelab with its extra "cluster"'
        ) from None
    with Client(scheduler, timeout=10, set_as_default=False) as client:
        yield client.get_executor(pure=False)
