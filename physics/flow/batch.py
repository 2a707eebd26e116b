"""Many flows: each solved once, on all cores, and from a finished neighbour where there is one."""

import logging
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from multiprocessing import current_process
from pathlib import Path

import numpy as np
from loky import ProcessPoolExecutor, cpu_count

from caution.errors import InputError
from caution.workers import IDLE, end_with_parent
from physics.arrays import Array
from physics.flow import cache
from physics.flow.cache import Run
from physics.flow.outcome import Outcome, outcome_of
from physics.flow.solution import Solution
from physics.flow.solver import solve

LOG = logging.getLogger("physics.flow")
MOST_RUNS = 10_000  # about half a day of one core

# How much a change in the logarithm of each ratio, and of the Reynolds number, changes the flow.
_WEIGHTS = np.array([1, 1, 2, 1, 0.5, 1, 0.5, 1, 2, 0.5, 0.5, 0.5, 0.15])
_NEAR = 0.15  # from further away, a coarse mesh gives the quicker start
_MOST_KEPT = 200  # whole solutions, as starts
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_recent: dict[Path, Outcome] = {}  # spares reading the files, and serves if none can be written


def unsolved(runs: Sequence[Run]) -> dict[Run, Path]:
    """Return the runs that have no stored outcome, each with its file."""
    files = {run: cache.file_of(run) for run in sorted(set(runs))}
    for file in files.values():
        if file not in _recent and (stored := cache.load(file)):
            _recent[file] = stored
    return {run: file for run, file in files.items() if file not in _recent}


def outcomes(runs: Sequence[Run], later: int = 0) -> list[Outcome]:
    """Return the outcome of each run. Progress goes to the logger `physics.flow`, as INFO.

    `later` is the number of flows that the caller may need afterwards, which count to the limit.
    """
    files = unsolved(runs)
    if (count := len(files) + later) > MOST_RUNS:
        raise InputError(
            f"cfd would have to solve {'up to ' if later else ''}{count:,} flows, and the limit is "
            f"{MOST_RUNS:,}; solve a designed experiment, and use a fit to it",
            "too-large",
        )
    if files:
        LOG.info("Solving the flow: %d of %d done", 0, len(files))
        for done, (run, outcome) in enumerate(_solved(files), start=1):
            _recent[files[run]] = outcome
            LOG.info("Solving the flow: %d of %d done", done, len(files))
    return [_recent[cache.file_of(run)] for run in runs]


def _solve_and_store(run: Run, file: Path, start: Solution | None) -> tuple[Outcome, Solution]:
    solution = solve(*run, start=start)
    cache.store(file, outcome := outcome_of(solution))
    return outcome, solution


def _parts(run: Run) -> tuple[float, bool, bool]:
    """Return what two runs must share for one to start from the other."""
    return run.resolution, bool(run.shape.dipleg), run.shape.has_dustbin


def _place(run: Run) -> Array:
    """Return the logarithms of a run's numbers. An absent dimension is that of the plain wall."""
    shape = run.shape
    filled = shape._replace(
        mid_cone_diameter=shape.mid_cone_diameter or (1 + shape.dust_outlet_diameter) / 2,
        finder_lip_diameter=2 * shape.lip_radius,
    )
    return np.log([value or 1.0 for value in (*filled, run.reynolds)])


def _nearest(run: Run, finished: Sequence[tuple[Run, Solution]]) -> Solution | None:
    alike = [(other, solution) for other, solution in finished if _parts(other) == _parts(run)]
    if not alike:
        return None
    others = np.array([_place(other) for other, _ in alike])
    distances = np.linalg.norm(_WEIGHTS * (others - _place(run)), axis=1)
    return alike[int(distances.argmin())][1] if distances.min() < _NEAR else None


def _solved(files: Mapping[Run, Path]) -> Iterator[tuple[Run, Outcome]]:
    waiting, finished = deque(files), deque[tuple[Run, Solution]](maxlen=_MOST_KEPT)
    # Another's worker has one core's share, and may not be allowed to start processes.
    workers = min(cpu_count(), len(files)) if current_process().name == "MainProcess" else 1
    running: dict[Future[tuple[Outcome, Solution]], Run] = {}
    # One worker is a thread, which spares the start of a process.
    with (
        ProcessPoolExecutor(workers, timeout=IDLE, initializer=end_with_parent, env=_ONE_THREAD)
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
                run, (outcome, solution) = running.pop(future), future.result()
                if solution.converged:
                    finished.append((run, solution))
                yield run, outcome
