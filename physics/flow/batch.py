"""Many flows: each solved once, on all cores, and from a finished neighbour where there is one."""

import logging
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path

import numpy as np
from loky import ProcessPoolExecutor, cpu_count

from physics.flow import cache
from physics.flow.cache import Run
from physics.flow.outcome import Outcome, outcome_of
from physics.flow.solution import Solution
from physics.flow.solver import solve

LOG = logging.getLogger("physics.flow")
MOST_RUNS = 10_000  # about half a day of one core

# How much a change in the logarithm of each ratio, and of the Reynolds number, changes the flow.
_WEIGHTS = np.array([1, 1, 2, 1, 0.5, 1, 0.5, 0.15])
_NEAR = 0.15  # from further away, a coarse mesh gives the quicker start
_MOST_KEPT = 200  # whole solutions, as starts
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_recent: dict[Path, Outcome] = {}  # spares reading the files, and serves if none can be written


def outcomes(runs: Sequence[Run]) -> list[Outcome]:
    """Return the outcome of each run. Progress goes to the logger `physics.flow`, as INFO."""
    files = {run: cache.file_of(run) for run in set(runs)}
    for file in files.values():
        if file not in _recent and (stored := cache.load(file)):
            _recent[file] = stored
    if unsolved := {run: files[run] for run in sorted(files) if files[run] not in _recent}:
        if len(unsolved) > MOST_RUNS:
            raise ValueError(
                f"cfd would have to solve {len(unsolved):,} flows, and the limit is {MOST_RUNS:,}; "
                "solve a designed experiment, and use a fit to it"
            )
        LOG.info("Solving the flow: %d of %d done", 0, len(unsolved))
        for done, (run, outcome) in enumerate(_solved(unsolved), start=1):
            _recent[files[run]] = outcome
            LOG.info("Solving the flow: %d of %d done", done, len(unsolved))
    return [_recent[files[run]] for run in runs]


def _solve_and_store(run: Run, file: Path, start: Solution | None) -> tuple[Outcome, Solution]:
    solution = solve(*run, start=start)
    cache.store(file, outcome := outcome_of(solution))
    return outcome, solution


def _nearest(run: Run, finished: Sequence[Solution]) -> Solution | None:
    if not finished:
        return None
    others = np.array([[*each.mesh.shape[:7], each.reynolds] for each in finished])
    distances = np.linalg.norm(_WEIGHTS * np.log(others / [*run.shape[:7], run.reynolds]), axis=1)
    return finished[int(distances.argmin())] if distances.min() < _NEAR else None


def _solved(files: Mapping[Run, Path]) -> Iterator[tuple[Run, Outcome]]:
    waiting, finished = deque(files), deque[Solution](maxlen=_MOST_KEPT)
    workers = min(cpu_count(), len(files))
    running: dict[Future[tuple[Outcome, Solution]], Run] = {}
    # One worker is a thread, which spares the start of a process.
    with (
        ProcessPoolExecutor(workers, env=_ONE_THREAD)
        if workers > 1
        else ThreadPoolExecutor(1) as pool
    ):
        while waiting or running:
            # A run is handed out only when a core is free, to start from the latest neighbours.
            while waiting and len(running) < workers:
                run = waiting.popleft()
                start = _nearest(run, finished)
                running[pool.submit(_solve_and_store, run, files[run], start)] = run
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                outcome, solution = future.result()
                if solution.converged:
                    finished.append(solution)
                yield running.pop(future), outcome
