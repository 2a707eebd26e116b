"""Orthogonal arrays: in any two columns, each pair of levels occurs equally often."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

import numpy as np
import pydoe

from caution.errors import InputError
from doe.coding import Array
from doe.design.plan import Factor, Plan, every_combination

_MOST_RUNS = 81
_HADAMARD = (4, 8, 12, 16, 20, 24, 32, 40, 48, 64)
# One column of three levels and four of two, found by search.
_L12 = "000011112222 001100110011 001101011100 010101100101 010110010110"


def orthogonal_array(factors: Sequence[Factor], plan: Plan) -> Array:
    """Return the array of the plan's runs, or else the smallest that holds the factors."""
    # With only the runs given, ranges take as many levels as that array has: L9 three, L25 five.
    if (plan.levels or 2) > _MOST_RUNS and not all(factor.is_listed for factor in factors):
        raise InputError(
            f"levels = {plan.levels}: over the limit of {_MOST_RUNS} in an array", "too-large"
        )
    counts = [plan.levels] if plan.levels else [2, 3, 4, 5] if plan.runs else [2]
    for count in counts:
        levels = [factor.levels(count) for factor in factors]
        wanted = [len(level) for level in levels]
        for runs in [plan.runs] if plan.runs else range(2, _MOST_RUNS + 1):
            if (array := _holding(wanted, runs)) is not None:
                chosen = _spread(array, wanted)
                coded = np.column_stack([x[i] for x, i in zip(levels, chosen, strict=True)])
                return np.asarray(coded[np.lexsort(coded.T)])
    wanted = [len(factor.levels(counts[0])) for factor in factors]
    sizes = [str(n) for n in range(2, _MOST_RUNS + 1) if _holding(wanted, n) is not None]
    other_sizes = f"{', '.join(sizes[:5])} runs, or " if sizes else ""
    raise ValueError(
        f"no orthogonal array of {plan.runs or f'up to {_MOST_RUNS}'} runs is available for "
        f"factors of {', '.join(map(str, wanted))} levels; use {other_sizes}a d-optimal design"
    )


def _holding(wanted: list[int], runs: int) -> np.ndarray | None:
    cells = [*wanted, *(first * second for first, second in combinations(wanted, 2))]
    if runs > _MOST_RUNS or any(runs % count for count in cells):
        return None
    fitting = (array for array in _arrays(runs) if Counter(wanted) <= Counter(_levels(array)))
    return max(fitting, key=lambda array: array.shape[1], default=None)


def _levels(array: np.ndarray) -> list[int]:
    return list((array.max(axis=0) + 1).tolist())


def _spread(array: np.ndarray, wanted: list[int]) -> list[np.ndarray]:
    """Choose the columns in which runs agree least, which keeps interactions off main effects."""
    free, chosen = list(array.T), []
    agreement = np.zeros((len(array), len(array)))
    for count in wanted:
        costs = [
            ((agreement + (x == x[:, None])) ** 3).sum() if x.max() + 1 == count else np.inf
            for x in free
        ]
        chosen.append(free.pop(int(np.argmin(costs))))
        agreement += chosen[-1] == chosen[-1][:, None]
    return chosen


@cache
def _arrays(runs: int) -> list[np.ndarray]:
    """Return one for each mix of levels. A column of s levels may become an array of s runs."""
    found: dict[tuple[int, ...], np.ndarray] = {}
    waiting = list(_parents(runs))
    for array in waiting:
        levels = _levels(array)
        if found.setdefault(tuple(sorted(levels)), array) is array:
            for count in sorted(set(levels) - {runs}):
                at = levels.index(count)
                rest = np.delete(array, at, axis=1)
                waiting += [np.hstack([rest, part[array[:, at]]]) for part in _arrays(count)]
    return list(found.values())


def _parents(runs: int) -> Iterator[np.ndarray]:
    yield np.arange(runs)[:, None]
    for name in pydoe.list_orthogonal_arrays():
        if re.match(rf"L{runs}\(", name):
            array = np.asarray(pydoe.get_orthogonal_array(name), int)
            if _is_orthogonal(array):
                yield array
    if runs in _HADAMARD:
        yield _two_level(runs)
    if runs == 12:
        yield np.array([list(column) for column in _L12.split()], int).T
    if runs % 4 == 0:  # each level of a long column gets a run and its mirror image
        half = runs // 2
        signs = _two_level(half) if half in _HADAMARD else np.arange(half)[:, None] % 2
        signs = np.column_stack([np.zeros(half, int), signs])
        yield np.column_stack([np.arange(runs) % half, np.vstack([signs, 1 - signs])])
    for count in range(2, runs):
        if runs % count == 0:
            yield every_combination([np.arange(count), np.arange(runs // count)])


def _two_level(runs: int) -> np.ndarray:
    return np.asarray(pydoe.pbdesign(runs - 1) > 0, int)


def _is_orthogonal(array: np.ndarray) -> bool:
    """Printed tables are known for their misprints, so none is taken on trust."""
    pairs = (x * (y.max() + 1) + y for x, y in combinations(array.T, 2))
    return all(np.ptp(np.bincount(pair)) == 0 for pair in pairs)
