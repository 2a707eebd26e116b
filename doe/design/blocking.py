"""Splitting a design into blocks that disturb its effects as little as possible."""

from itertools import combinations_with_replacement
from math import gcd

import numpy as np

from doe.coding import Array
from doe.design.confounding import Contrasts

_MAX_RUNS = 1024
_RESTARTS = 40
_EFFORT = 8 * 10**10  # restarts × runs³ × blocks


def assign_blocks(
    coded: Array, centres: int, replicates: int, blocks: int, random: np.random.Generator
) -> np.ndarray:
    """Return each run's block, from 0. The last `centres` runs of `coded` are centre points."""
    groups = gcd(replicates, blocks)  # of whole replicates; each is split into `parts`
    parts, size = blocks // groups, len(coded) - centres
    if parts > 1:
        # A composite design's star is a block of its own.
        star = ((coded[:size] != 0).sum(axis=1) == 1) & (centres >= parts)
        star &= star.sum() == 2 * coded.shape[1] and not (coded[:size][~star] == 0).any()
        contrasts = Contrasts.of(coded[:size][~star])
        split = contrasts.split(parts - int(star.any()), groups) if contrasts else None
        if split and (split[1] or (groups == replicates and not star.any())):
            labels = np.full((groups, len(coded)), parts - 1)
            labels[:, np.flatnonzero(~star)] = split[0]
            labels[:, size:] = np.arange(centres) % parts
            labels += parts * np.arange(groups)[:, None]
            return labels.repeat(replicates // groups, axis=0).ravel()
    return balanced_blocks(coded, replicates, blocks, random)


def balanced_blocks(
    coded: Array, replicates: int, blocks: int, random: np.random.Generator
) -> np.ndarray:
    """Return blocks of equal size for any design, in which each effect sums to nearly zero."""
    runs = len(coded) * replicates
    if replicates % blocks == 0:  # whole replicates confound nothing
        return np.arange(runs) // (runs // blocks)
    if not 2 * blocks <= runs <= _MAX_RUNS:
        raise ValueError(
            f"blocks = {blocks}: needs two runs to a block, and at most {_MAX_RUNS} runs unless "
            "each block holds whole replicates"
        )
    coded = np.tile(coded, (replicates, 1))
    pairs = combinations_with_replacement(coded.T, 2)
    # Weighted, so that an interaction is given up before a main effect is touched.
    effects = np.column_stack([3 * coded, *(first * second for first, second in pairs)])
    effects -= effects.mean(axis=0)
    likeness = effects @ effects.T
    # The textbook split of a factorial, by the sum of its level numbers, is the first start.
    level_sums = sum(np.unique(column, return_inverse=True)[1] for column in coded.T)
    textbook = np.argsort(np.argsort(level_sums % blocks, kind="stable")) * blocks // runs
    restarts = min(_RESTARTS, _EFFORT // (runs**3 * blocks))
    starts = [textbook, *(random.permutation(runs) % blocks for _ in range(restarts))]
    attempts = (_swap(likeness, start) for start in starts)
    return min(attempts, key=lambda block: (likeness * (block == block[:, None])).sum().round(9))


def _swap(likeness: Array, block: np.ndarray) -> np.ndarray:
    """Swap runs between blocks while that shrinks the squared sum of effects within blocks."""
    distance = np.diag(likeness) + np.diag(likeness)[:, None] - 2 * likeness
    while True:
        pull = likeness @ np.eye(block.max() + 1)[block]
        move = pull[:, block] - pull[np.arange(len(block)), block][:, None]
        change = move + move.T + distance
        first, second = np.unravel_index(change.argmin(), change.shape)
        if change[first, second] > -1e-9:
            return block
        block[[first, second]] = block[[second, first]]
