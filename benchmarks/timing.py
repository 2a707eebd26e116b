"""Timing for the benchmarks: the best of a few runs, all in one process."""

import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

CASES = Path(__file__).parent.parent / "studies" / "cases"


def seconds(
    work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> float:
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
