"""Blocks of a regular factorial or fraction, given up from its highest interactions."""

import numpy as np

from doe.coding import Array
from doe.design.plan import every_combination

_MOST_RUNS = 4096
_LONGEST_WORD = 8
_RESTARTS = 30


class Contrasts:
    """A regular design's contrasts, each a sum of its base factors' levels modulo a prime."""

    def __init__(self, base: np.ndarray, generators: np.ndarray, prime: int) -> None:
        self._base, self._prime = base, prime
        self._all = every_combination([np.arange(prime)] * base.shape[1])
        self._places = prime ** np.arange(base.shape[1])
        # How many effects of each length, from 0, each contrast stands for.
        self._words = np.zeros((min(len(generators), _LONGEST_WORD) + 1, len(self._all)))
        self._words[0, 0] = 1
        for generator in generators:
            self._words[1:] += self._shifted(self._words[:-1], generator)

    @classmethod
    def of(cls, coded: Array) -> "Contrasts | None":
        """Return the contrasts of these runs, or None if they are no regular design."""
        if not 0 < len(coded) <= _MOST_RUNS:
            return None
        levels = np.column_stack([np.unique(x, return_inverse=True)[1] for x in coded.T])
        prime = int(levels.max()) + 1
        if prime not in (2, 3, 5, 7):
            return None
        levels = (levels - levels[0]) % prime
        chosen: list[int] = []
        for index in range(levels.shape[1]):
            if len(np.unique(levels[:, [*chosen, index]], axis=0)) == prime ** (len(chosen) + 1):
                chosen.append(index)
        if prime ** len(chosen) != len(levels):
            return None
        base = levels[:, chosen]
        units = levels[[(base == unit).all(axis=1).argmax() for unit in np.eye(len(chosen))]]
        return cls(base, units.T, prime) if (base @ units % prime == levels).all() else None

    def _shifted(self, words: Array, contrast: np.ndarray) -> Array:
        moves = ((self._all + k * contrast) % self._prime for k in range(1, self._prime))
        return np.asarray(sum(words[:, move @ self._places] for move in moves))

    def _with(self, words: Array, chosen: list[int]) -> Array:
        """Return the effects that each contrast would cost, with its products with those chosen."""
        for contrast in chosen:
            words = words + self._shifted(words, self._all[contrast])
        return words

    def split(self, blocks: int, copies: int) -> tuple[list[np.ndarray], bool] | None:
        """Return each run's block in each copy, and whether all two-factor effects are spared.

        A copy avoids what earlier ones gave up, so that between them every effect is measured.
        """
        count = round(np.log(blocks) / np.log(self._prime))
        if self._prime**count != blocks or blocks >= len(self._base):
            return None
        words, labels, spared = self._words.copy(), [], True
        random = np.random.default_rng(0)
        for _ in range(copies):
            attempts = [self._search(words, count, random) for _ in range(_RESTARTS)]
            chosen = min(attempts, key=lambda found: self._with(words, found)[:, 0].tolist())
            lost = self._with(self._words, chosen)
            spared &= not lost[1:3, 0].any()
            words[1:, lost[0] > 0] *= 2
            sums = self._base @ self._all[chosen].T % self._prime
            labels.append(sums @ self._places[:count])
        return labels, spared

    def _search(self, words: Array, count: int, random: np.random.Generator) -> list[int]:
        """From random generators, replace each in turn by the one that costs the least."""
        chosen = random.integers(1, len(self._all), count).tolist()
        for _ in range(3 * count):
            costs = self._with(words, chosen[1:])
            best = np.lexsort([random.random(len(self._all)), *costs[::-1]])[0]
            chosen = [*chosen[1:], int(best)]
        return list(chosen)
