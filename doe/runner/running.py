"""Running a design through a simulator, so that an interruption loses no finished run."""

import math
import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing
from functools import partial
from itertools import islice
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from loky import ProcessPoolExecutor, cpu_count

from caution.workers import IDLE, end_with_parent
from doe.arguments import as_table
from doe.runner.command import Command
from doe.runner.first_release import as_recorded
from doe.runner.identity import Simulator, digests, is_named, name_of
from doe.runner.interruption import Stop, deferred_signals
from doe.runner.record import Entry, fingerprint_of, inputs_by_run, open_record, recorded_design

_Job: TypeAlias = Callable[[], Entry]
_Outcomes: TypeAlias = Generator[tuple[int, Entry], None, None]
_WAITING = 2000  # runs handed to someone else's executor at one time
_GLANCE = 0.2  # s between looks at whether to stop


def run_design(
    runs: pd.DataFrame,
    simulator: Simulator,
    folder: str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    retry_failed: bool = False,
    progress: Callable[..., Iterable[Any]] | None = None,
) -> pd.DataFrame:
    """Run a simulator on each row of a design. Calling again does only the runs that are missing.

    Parameters
    ----------
    runs : DataFrame
        The design, as from `make_design`.
    simulator : callable or Command
        A function takes a run's inputs as a dictionary, and returns a dictionary of numbers.
    folder : path
        The folder in which each run is recorded. A folder finished by another simulator is refused.
    executor : concurrent.futures.Executor, optional
        The executor that makes the runs. By default, local processes are used.
    workers : int, optional
        The number of local processes. By default, one for each core.
    retry_failed : bool, default False
        Whether to repeat the runs that are recorded as failed.
    progress : callable, optional
        Called as `progress(items, total=n)` to wrap the runs, as tqdm does.

    Returns
    -------
    DataFrame
        The runs with the simulator's outputs, and an `error` column that is empty if there was
        none. `attrs["changed"]` names the simulator's files that have changed since some run.
    """
    runs = as_table(runs)
    _check_runs(runs)
    _check_workers(executor, workers)
    runs = as_recorded(runs, recorded_design(folder))
    inputs = inputs_by_run(runs)
    folder, name, sources = Path(folder).absolute(), name_of(simulator), digests(simulator)
    with open_record(folder, fingerprint_of(runs)) as record, deferred_signals(folder) as stop:
        recorded = record.entries.items()
        done = {run for run, entry in recorded if not (retry_failed and entry["error"])}
        jobs: dict[int, _Job] = {
            run: partial(_attempt, simulator, row, folder / f"run-{run:04d}", stop)
            for run, row in inputs.items()
            if run not in done
        }
        names = {entry["simulator"] for entry in record.entries.values()}
        others = sorted(other for other in names if not is_named(simulator, other))
        if others and len(others) == len(names) and not jobs:
            raise ValueError(
                f"{folder} was finished by another simulator ({others[0]}), and was left as it "
                "is; choose another folder, or retry the runs that failed"
            )
        with closing(_outcomes(simulator, jobs, executor, workers, stop)) as outcomes:
            for run, outcome in progress(outcomes, total=len(jobs)) if progress else outcomes:
                if not (stop.requested and outcome["error"]):  # or the stop may be its cause
                    entry = {"run": run, "simulator": name, "inputs": inputs[run], **outcome}
                    record.add(entry | {"digests": sources})
    entries = [record.entries[run] for run in inputs]
    table = _with_results(runs, entries)
    used = {entry["simulator"] if entry["simulator"] in others else name for entry in entries}
    changed = _changed(entries, digests(simulator))
    table.attrs = {"resumed": len(done), "simulators": sorted(used), "changed": changed}
    return table


def _check_runs(runs: pd.DataFrame) -> None:
    numbers = list(runs.get("run", []))
    whole = all(n % 1 == 0 if isinstance(n, Real) else str(n).isdecimal() for n in numbers)
    if not whole or len(set(map(int, numbers))) < len(numbers):
        raise ValueError("the column run must give each run a whole number of its own")
    if "error" in runs:
        raise ValueError("the column error is kept for failures; rename it")


def _check_workers(executor: Executor | None, workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, Integral) and workers >= 0):
        raise ValueError(f"workers = {workers!r}: give a whole number of parallel runs")
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError("give an executor such as ThreadPoolExecutor(4), or else workers")


def _outcomes(
    simulator: Simulator,
    jobs: dict[int, _Job],
    executor: Executor | None,
    workers: int | None,
    stop: Stop,
) -> _Outcomes:
    if executor:
        return _on_executor(executor, jobs, stop, _WAITING)
    local = _on_threads if isinstance(simulator, Command) else _on_processes
    return local(jobs, workers or cpu_count(), stop)


def _with_results(runs: pd.DataFrame, entries: list[Entry]) -> pd.DataFrame:
    outputs = pd.DataFrame([entry["outputs"] for entry in entries], index=runs.index)
    outputs = outputs.rename(columns={name: f"{name}_output" for name in runs})
    return runs.join(outputs).assign(error=[entry["error"] for entry in entries])


def _changed(entries: list[Entry], sources: dict[str, str]) -> list[str]:
    return [
        name
        for name, digest in sources.items()
        if any(entry.get("digests", {}).get(name, digest) != digest for entry in entries)
    ]


def _failure(error: BaseException) -> Entry:
    return {"outputs": {}, "error": f"{type(error).__name__}: {error}".strip()[:500]}


def _attempt(simulator: Simulator, inputs: dict[str, Any], folder: Path, stop: Stop) -> Entry:
    start = time.monotonic()
    try:
        if isinstance(simulator, Command):
            result = simulator.run(inputs, folder, stop)
        else:
            result = simulator(dict(inputs))
        outputs = result if isinstance(result, Mapping) else {"response": result}
        for name, value in outputs.items():
            if name == "error" or not isinstance(value, Real) or not math.isfinite(value):
                raise ValueError(f"{name} is {value!r}; outputs must be finite numbers")
        entry: Entry = {"outputs": {str(n): float(v) for n, v in outputs.items()}, "error": ""}
    except (Exception, SystemExit) as error:  # whatever one run does, the others go on
        entry = _failure(error)
    return entry | {"seconds": round(time.monotonic() - start, 3)}


def _lost(future: "Future[Entry]") -> bool:
    return future.cancelled() or isinstance(future.exception(), BrokenExecutor)


def _finished(
    executor: Executor, jobs: Iterator[tuple[int, _Job]], at_once: int, stop: Stop, patient: bool
) -> Generator[tuple[int, "Future[Entry]"], None, None]:
    """Yield each run as it ends. Once the executor breaks, no further run is started.

    Nor is one after a stop; those under way are then awaited only if `patient`.
    """
    running: dict[Future[Entry], int] = {}
    broken = False
    try:
        while True:
            for run, job in islice(jobs, 0 if broken or stop.requested else at_once - len(running)):
                try:
                    running[executor.submit(job)] = run
                except BrokenExecutor as error:
                    refused: Future[Entry] = Future()
                    refused.set_exception(error)
                    running[refused] = run
            if stop.requested:
                running = {
                    future: run
                    for future, run in running.items()
                    if future.done() or (patient and not future.cancel())
                }
            if not running:
                return
            for future in wait(running, _GLANCE, FIRST_COMPLETED).done:
                broken = broken or _lost(future)
                yield running.pop(future), future
    finally:
        if running:
            stop.request()
        for future in running:
            future.cancel()


def _outcome(future: "Future[Entry]") -> Entry:
    error = future.exception()
    return _failure(error) if error else future.result()


def _on_executor(executor: Executor, jobs: dict[int, _Job], stop: Stop, at_once: int) -> _Outcomes:
    lost = 0
    with closing(_finished(executor, iter(jobs.items()), at_once, stop, patient=True)) as ended:
        for run, future in ended:
            if _lost(future):
                lost += 1
            else:
                yield run, _outcome(future)
    if lost and not stop.requested:
        raise ConnectionError(
            "the executor stopped; finished runs are recorded, so start again to resume"
        )


def _on_threads(jobs: dict[int, _Job], workers: int, stop: Stop) -> _Outcomes:
    """A command is a process already, and a thread can see it to its end whatever the signal."""
    with ThreadPoolExecutor(workers) as pool:
        yield from _on_executor(pool, jobs, stop, workers)


def _on_processes(jobs: dict[int, _Job], workers: int, stop: Stop) -> _Outcomes:
    """A crash takes the whole pool with it, so the runs that were under way are tried singly."""
    waiting, left = iter(jobs.items()), len(jobs)
    while left and not stop.requested:
        suspects, pool = [], ProcessPoolExecutor(workers, timeout=IDLE, initializer=end_with_parent)
        try:
            with closing(_finished(pool, waiting, workers, stop, patient=False)) as ended:
                for run, future in ended:
                    left -= 1
                    if workers > 1 and isinstance(future.exception(), BrokenExecutor):
                        suspects.append(run)
                    else:
                        yield run, _outcome(future)
        finally:
            pool.shutdown(kill_workers=stop.requested)
        yield from _on_processes({run: jobs[run] for run in suspects}, 1, stop)
