"""Running a design through a simulator, so that an interruption loses no finished run."""

import math
import os
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing, contextmanager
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
from doe.runner.record import (
    Entry,
    Record,
    fingerprint_of,
    inputs_by_run,
    open_record,
    recorded_design,
)

Progress: TypeAlias = Callable[..., Iterable[Any]]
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
    progress: Progress | None = None,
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
    runs = as_recorded(runs, recorded_design(folder))
    inputs = inputs_by_run(runs)
    with open_runner(simulator, folder, fingerprint_of(runs), executor, workers) as runner:
        done = runner.done(retry_failed)
        missing = {run: {"inputs": row} for run, row in inputs.items() if run not in done}
        entries = runner.record.entries.values()
        if entries and not missing and not any(map(runner.is_own, entries)):
            raise ValueError(
                f"{runner.folder} was finished by another simulator "
                f"({min(entry['simulator'] for entry in entries)}), and was left as it is; choose "
                "another folder, or retry the runs that failed"
            )
        exhaust(runner.run(missing), progress, len(missing))
    return runner.with_results(runs, inputs, len(done))


class Runner:
    """A simulator with its record and its workers, which serve one batch of runs after another."""

    def __init__(
        self,
        simulator: Simulator,
        record: Record,
        stop: Stop,
        executor: Executor | None,
        workers: int | None,
    ) -> None:
        self.simulator, self.record, self.stop, self.executor = simulator, record, stop, executor
        self.folder, self.sources = record.path.parent, digests(simulator)
        # The standard library's executors have no public name for their size.
        self.workers: int = workers or getattr(executor, "_max_workers", None) or cpu_count()
        self.processes = _Processes(self.workers, stop)

    def done(self, retry_failed: bool) -> set[int]:
        recorded = self.record.entries.items()
        return {run for run, entry in recorded if not (retry_failed and entry["error"])}

    def is_own(self, entry: Entry) -> bool:
        return is_named(self.simulator, entry["simulator"])

    def run(self, batch: Mapping[int, Entry]) -> Generator[int, None, None]:
        """Make and record some runs, each given by its `inputs` and whatever else to record."""
        stop, name = self.stop, name_of(self.simulator)
        jobs: dict[int, _Job] = {
            run: partial(
                _attempt, self.simulator, entry["inputs"], self.folder / f"run-{run:04d}", stop
            )
            for run, entry in batch.items()
        }
        with closing(self._outcomes(jobs)) as outcomes:
            for run, outcome in outcomes:
                if not (stop.requested and outcome["error"]):  # or the stop may be its cause
                    about = {"run": run, "simulator": name, "digests": self.sources}
                    self.record.add(batch[run] | about | outcome)
                yield run

    def _outcomes(self, jobs: dict[int, _Job]) -> _Outcomes:
        if self.executor:
            return _on_executor(self.executor, jobs, self.stop, _WAITING)
        if isinstance(self.simulator, Command):
            return _on_threads(jobs, self.workers, self.stop)
        return self.processes.outcomes(jobs)

    def with_results(
        self, runs: pd.DataFrame, numbers: Iterable[int], resumed: int
    ) -> pd.DataFrame:
        """Return a table of recorded runs with their outputs and errors, as `run_design` does."""
        entries, name = [self.record.entries[run] for run in numbers], name_of(self.simulator)
        outputs = pd.DataFrame([entry["outputs"] for entry in entries], index=runs.index)
        outputs = outputs.rename(columns={column: f"{column}_output" for column in runs})
        table = runs.join(outputs).assign(error=[entry["error"] for entry in entries])
        used = {name if self.is_own(entry) else entry["simulator"] for entry in entries}
        changed = _changed(entries, digests(self.simulator))
        table.attrs = {"resumed": resumed, "simulators": sorted(used), "changed": changed}
        return table


@contextmanager
def open_runner(
    simulator: Simulator,
    folder: str | os.PathLike[str],
    design: str,
    executor: Executor | None,
    workers: int | None,
) -> Iterator[Runner]:
    """Lock a folder whose record is new or has the digest `design`, and put off any Ctrl-C."""
    _check_workers(executor, workers)
    folder = Path(folder).absolute()
    with open_record(folder, design) as record, deferred_signals(folder) as stop:
        runner = Runner(simulator, record, stop, executor, workers)
        with closing(runner.processes), warnings.catch_warnings():
            # A worker that idled between batches has ended, and loky starts another.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs")
            yield runner


def exhaust(runs: Generator[int, None, None], progress: Progress | None, total: int) -> None:
    """Make all the runs of a generator, and show their progress."""
    with closing(runs):
        for _ in progress(runs, total=total) if progress else runs:
            pass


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


class _Processes:
    """Local processes, which start with the first run and stay for the next batch."""

    def __init__(self, workers: int, stop: Stop) -> None:
        self.workers, self.stop = workers, stop
        self.pool: ProcessPoolExecutor | None = None

    def outcomes(self, jobs: dict[int, _Job]) -> _Outcomes:
        """A crash takes the whole pool with it, so the runs under way are then tried singly."""
        waiting, left, workers, stop = iter(jobs.items()), len(jobs), self.workers, self.stop
        while left and not stop.requested:
            self.pool = self.pool or ProcessPoolExecutor(
                workers, timeout=IDLE, initializer=end_with_parent
            )
            crashed = []
            with closing(_finished(self.pool, waiting, workers, stop, patient=False)) as ended:
                for run, future in ended:
                    left -= 1
                    if is_crash := isinstance(future.exception(), BrokenExecutor):
                        crashed.append(run)
                    if workers == 1 or not is_crash:
                        yield run, _outcome(future)
            if crashed:
                self.close()
            if crashed and workers > 1:
                with closing(_Processes(1, stop)) as single:
                    yield from single.outcomes({run: jobs[run] for run in crashed})

    def close(self) -> None:
        if self.pool:
            self.pool.shutdown(kill_workers=self.stop.requested)
        self.pool = None
