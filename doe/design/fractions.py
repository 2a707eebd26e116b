"""Regular two-level fractions of minimum aberration. `fractions.txt` holds the generators."""

from functools import cache
from pathlib import Path

import numpy as np
import pydoe

from doe.coding import Array
from doe.design.plan import Plan, every_combination, limited

_LONGEST_WORD = 16


def fraction(factors: int, plan: Plan) -> Array:
    """Return the best fraction of the plan's runs, or else the smallest of its resolution."""
    if plan.generators:
        return _generated(factors, plan.generators, plan)
    sizes = range(factors.bit_length(), factors + 1)
    if plan.runs:
        if plan.runs not in [2**size for size in sizes]:
            raise ValueError(
                f"runs = {plan.runs}: a fraction of {factors} factors needs a power of two from "
                f"{2 ** sizes[0]} to {2**factors}; for other sizes use replicates, or a "
                "plackett-burman or d-optimal design"
            )
        sizes = range(plan.runs.bit_length() - 1, plan.runs.bit_length())
    resolution = plan.resolution or (3 if plan.runs else 4)
    for size in sizes:
        limited(2**size, plan)
        if (columns := _columns(factors, size)) is None:
            return _beyond_the_table(factors, plan)
        if _reaches(columns, size, resolution):
            base = every_combination([np.array([-1.0, 1.0])] * size)
            words = np.array(columns)[:, None] >> np.arange(size) & 1
            return np.column_stack([base[:, word == 1].prod(axis=1) for word in words])
    raise ValueError(
        f"{factors} factors cannot reach resolution {resolution} in {plan.runs} runs; give only "
        "one of runs and resolution"
    )


def _generated(factors: int, generators: str, plan: Plan) -> Array:
    words = generators.split()
    if len(words) != factors:
        raise ValueError(f'generators needs a word for each factor, as in "a b c ab", not {words}')
    limited(2 ** sum(len(word.strip("+-")) == 1 for word in words), plan)
    return np.asarray(pydoe.fracfact(generators))


def _beyond_the_table(factors: int, plan: Plan) -> Array:
    coded = np.asarray(pydoe.fracfact_by_res(factors, plan.resolution or 4))
    if plan.runs not in (None, len(coded)):
        raise ValueError(
            f"runs = {plan.runs}: no such fraction of {factors} factors is tabulated; give a "
            "resolution or generators in its place"
        )
    return coded


@cache
def _published() -> dict[tuple[int, int], list[int]]:
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    rows = [list(map(int, line.split())) for line in lines if not line.startswith("#")]
    return {(runs, len(added)): added for runs, *added in rows}


def _columns(factors: int, size: int) -> list[int] | None:
    """Return each factor's generator in 2^size runs, or None if the best is not known."""
    base, runs = [1 << bit for bit in range(size)], 2**size
    if factors <= size + 1:
        return [*base, runs - 1][:factors]
    if 2 * factors < runs:
        added = _published().get((runs, factors - size))
        return base + added if added else None
    # A crowded fraction takes every word of odd length, then the best fraction of half the runs
    # among the even ones. The tests hold this against the published ones of 16 and 32 runs.
    if (rest := _columns(factors - runs // 2, size - 1)) is None:
        return None
    odd = [word for word in range(runs) if word.bit_count() % 2 and word not in base]
    return base + odd + [word | word.bit_count() % 2 << size - 1 for word in rest]


def _reaches(columns: list[int], size: int, resolution: int) -> bool:
    if len(columns) <= size + 1:  # the whole factorial has no word, and its half only one
        return len(columns) == size or len(columns) >= resolution
    words = np.zeros((min(resolution, _LONGEST_WORD), 2**size))
    words[0, 0] = 1
    for column in columns:  # count the products of each length that equal each contrast
        words[1:] += words[:-1, np.arange(2**size) ^ column]
    return not words[1:, 0].any()
