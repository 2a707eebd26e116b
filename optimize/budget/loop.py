"""The loop of a search on a budget: choose a batch, run it, and record it."""

import os
from collections.abc import Generator
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from caution.errors import InputError
from doe.arguments import as_table
from doe.runner.identity import Simulator
from doe.runner.record import Entry
from doe.runner.running import Progress, Runner, exhaust, open_runner
from optimize.budget.batch import next_batch
from optimize.budget.start import allowed_sample, gaps
from optimize.budget.task import KEPT, Task, results_of
from optimize.budget.volume import growth
from optimize.tabular.problem import UNUSABLE
from physics.arrays import Array

_PATIENCE = 8  # runs that may fail before the first succeeds


@dataclass(frozen=True, eq=False)
class Found:
    """The result of `search_on_budget`.

    Attributes
    ----------
    runs : DataFrame
        Each run's number, `batch`, variables, inputs, outputs and `error`, and whether it is
        `feasible` and `on_front`. Earlier runs come first, as run 0. Its `attrs` are as from
        `run_design`.
    history : DataFrame
        The `hypervolume` of the feasible runs after each `run`, as a share of the last. Objectives
        that keep their sign are in logarithms, and the reference point lies a tenth of the last
        front's span beyond its ends.
    """

    runs: pd.DataFrame
    history: pd.DataFrame


def search_on_budget(
    task: Task,
    simulator: Simulator,
    folder: str | os.PathLike[str],
    *,
    budget: int,
    runs: pd.DataFrame | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    workers: int | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Found:
    """Seek a front in few runs of a simulator. Calling again goes on from the recorded runs.

    Parameters
    ----------
    task : Task
        The variables, the objectives and the constraints.
    simulator : callable or Command
        A function takes a run's inputs as a dictionary, and returns a dictionary of numbers.
    folder : path
        The folder in which each run is recorded. One of another task or simulator is refused.
    budget : int
        The number of runs, with those that fail and those that are already recorded.
    runs : DataFrame, optional
        Earlier runs with their outputs, which shorten the start and cost no budget.
    seed : int, default 1
        The random seed. With the same seed and workers, the same designs are run.
    executor : concurrent.futures.Executor, optional
        The executor that makes the runs. By default, local processes are used.
    workers : int, optional
        The number of runs in a batch. By default, it is the executor's size or the number of cores.
    retry_failed : bool, default False
        Whether to repeat the runs that are recorded as failed.
    progress : callable, optional
        Called as `progress(items, total=n)` to wrap the runs, as tqdm does.

    Returns
    -------
    Found
        The runs, and the hypervolume after each.
    """
    if isinstance(budget, bool) or not isinstance(budget, Integral) or budget < 1:
        raise InputError(f"budget = {budget!r}: give a whole number of runs, as 30", "bad-budget")
    if clashes := [name for name in (*task.domains, *task.objectives) if name in KEPT]:
        raise ValueError(f"the name {clashes[0]} is kept for a column of the runs; rename it")
    given, sample = _earlier(task, runs), allowed_sample(task, np.random.default_rng(seed))
    with open_runner(simulator, folder, task.digest, executor, workers) as runner:
        entries, done = runner.record.entries, runner.done(retry_failed)
        if others := [e for e in entries.values() if not (e["error"] or runner.is_own(e))]:
            raise InputError(
                f"{runner.folder} holds runs of another simulator ({others[0]['simulator']}), and "
                "was left as it is; choose another folder",
                "other-simulator",
            )
        again = {run: entry for run, entry in entries.items() if run not in done}
        search = _Search(task, runner, given, sample, budget, seed)
        exhaust(search.run(again), progress, len(again) + max(budget - len(entries), 0))
    return search.found(len(done))


def _earlier(task: Task, runs: pd.DataFrame | None) -> pd.DataFrame:
    """Return the user's runs, with the columns that ours have."""
    if runs is None or not len(table := as_table(runs)):
        return pd.DataFrame()
    fixed = task.designs(np.zeros((1, len(task.free)))).drop(columns=list(task.free))
    table = table.assign(**{name: fixed[name][0] for name in fixed if name not in table})
    for name, domain in task.domains.items():
        values = table.get(name, pd.Series([np.nan]))
        values = values if domain.is_text else pd.to_numeric(values, errors="coerce")
        if values.isna().any():
            raise InputError(f"every earlier run needs a value of {name}", "runs-lack-variable")
        table[name] = values
    errors = table["error"].fillna("") if "error" in table else ""
    table = table.drop(columns=list(KEPT), errors="ignore").reset_index(drop=True)
    table = table.assign(run=0, batch=0, error=errors if isinstance(errors, str) else list(errors))
    _judged(task, table)  # what they lack is found before any run is spent
    return table


def _judged(task: Task, runs: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Return the runs with whether each is `usable` and `feasible`, and their F."""
    objectives = np.full((len(runs), len(task.objectives)), np.inf)
    feasible = np.array(runs["error"] == "")
    if feasible.any():
        results = results_of(runs[feasible])
        objectives[feasible], excesses = task.scores(results)
        feasible[feasible] = (excesses <= 0).all(axis=1) & task.allows(results)
    usable = (objectives < UNUSABLE).all(axis=1)
    return runs.assign(usable=usable, feasible=feasible & usable), objectives


@dataclass(frozen=True, eq=False)
class _Search:
    """All that changes is in the record, so a search that was killed goes on as it would have."""

    task: Task
    runner: Runner
    given: pd.DataFrame
    sample: Array
    budget: int
    seed: int

    @property
    def entries(self) -> dict[int, Entry]:
        return self.runner.record.entries

    def run(self, again: dict[int, Entry]) -> Generator[int, None, None]:
        yield from self.runner.run(again)
        while len(self.entries) < self.budget and not self.runner.stop.requested:
            if len(self.entries) >= _PATIENCE:
                self._require_success()
            if not (batch := self._batch()):  # the levels allow no other design
                return
            yield from self.runner.run(batch)

    def _require_success(self) -> None:
        if self.entries and all(entry["error"] for entry in self.entries.values()):
            raise InputError(
                f"all {len(self.entries)} runs failed, the first with "
                f"{self.entries[min(self.entries)]['error']}; correct the cause, then retry the "
                "failed runs or choose another folder",
                "all-runs-failed",
            )

    def _table(self, numbers: list[int], resumed: int = 0) -> pd.DataFrame:
        """Return the earlier runs, and then the recorded ones that have these numbers."""
        batches = sorted({entry["batch"][0] for entry in self.entries.values()})
        rows = [
            {"run": entry["run"], "batch": batches.index(entry["batch"][0]) + 1}
            | entry["inputs"]
            | entry["variables"]
            for entry in map(self.entries.__getitem__, numbers)
        ]
        own = self.runner.with_results(pd.DataFrame(rows), numbers, resumed)
        parts = [part for part in (self.given, own) if len(part)]
        if not parts:
            return self.task.designs(self.sample[:0]).assign(error="")
        table = pd.concat(parts, ignore_index=True)
        table = table[list(dict.fromkeys([*parts[-1], *table]))]
        table.attrs = own.attrs
        return table

    def _batch(self) -> dict[int, Entry]:
        """Return the rest of a batch that was interrupted, or else a new one."""
        task, recorded = self.task, sorted(self.entries)
        for first, last in sorted({tuple(entry["batch"]) for entry in self.entries.values()}):
            if batch := self._planned(first, last):
                return batch
        first, size = max(recorded, default=0) + 1, self.runner.workers
        usable = _judged(task, self._table(recorded))[0]["usable"].sum()
        if not recorded and (start := task.fewest_to_fit - usable) > 0:
            # Idle workers may lengthen the start, but not to more than half of the budget.
            size = max(start, min(size, self.budget // 2))
        return self._planned(first, first + min(size, self.budget - len(recorded)) - 1)

    def _planned(self, first: int, last: int) -> dict[int, Entry]:
        """Return those of the runs from `first` to `last` that are not yet recorded."""
        task, recorded = self.task, sorted(self.entries)
        if not (numbers := [run for run in range(first, last + 1) if run not in self.entries]):
            return {}
        before = _judged(task, self._table([run for run in recorded if run < first]))[0]
        units = next_batch(task, before, self.sample, last - first + 1, self.seed + first)
        units = units[gaps(units, task.units(self._table(recorded))) > 1e-9]
        if not len(designs := task.designs(units[: self.budget - len(recorded)])):
            return {}
        inputs = task.inputs(designs) if task.inputs else designs
        rows = zip(numbers, inputs.to_dict("records"), designs.to_dict("records"), strict=False)
        return {
            run: {
                "inputs": ({"run": run} if task.inputs else {}) | row,
                "variables": design,
                "batch": [int(first), int(last)],
            }
            for run, row, design in rows
        }

    def found(self, resumed: int) -> Found:
        self._require_success()
        table = self._table(sorted(self.entries), resumed)
        runs, objectives = _judged(self.task, table)
        feasible, on_front = runs["feasible"].to_numpy(), np.zeros(len(runs), bool)
        if feasible.any():
            on_front[np.flatnonzero(feasible)[find_non_dominated(objectives[feasible])]] = True
        history = pd.DataFrame({"run": runs["run"], "hypervolume": growth(objectives, feasible)})
        runs = runs.drop(columns="usable").assign(on_front=on_front)
        runs.attrs = table.attrs
        return Found(runs, history.drop_duplicates("run", keep="last").reset_index(drop=True))
