"""D-optimal runs by coordinate exchange: one run's factors are moved while det(X'X) grows."""

from collections.abc import Callable, Sequence
from itertools import combinations, product
from math import prod

import numpy as np

from caution.errors import InputError
from doe.coding import Array
from doe.design.plan import Factor, Feasible, Plan, decoded, every_combination

_MOST_RUNS = 1000
_MOST_LEVELS = 1000
_MOST_WORK = 10**10  # in one pass over the runs
_POOL = 20_000  # random settings from which the starts are drawn
_WHOLE_GRID = 100_000  # settings that are checked against a constraint at once
_EFFORT = 80_000  # starts × runs × coefficients
_RIDGE = 1e-6  # lets a start be singular

Allowed = Callable[[np.ndarray], np.ndarray]


class _Grid:
    """Settings are rows of level numbers. Each column of the model is a product of two features."""

    def __init__(self, factors: Sequence[Factor], count: int, model: str) -> None:
        self.factors = factors
        self.levels = [_levels(factor, count) for factor in factors]
        self.sizes = np.array([len(levels) for levels in self.levels])
        features, owners = [np.ones(1)], [0]
        groups, squares = [], []
        for index, (factor, levels) in enumerate(zip(factors, self.levels, strict=True)):
            as_text = factor.is_text or model == "factorial"
            own = list(np.eye(len(levels))[1:]) if as_text else [levels]
            groups.append(range(len(features), len(features) + len(own)))
            if model == "quadratic" and not as_text and len(levels) > 2:
                squares.append((len(features), len(features)))
            features += own
            owners += [index] * len(own)
        pairs = [(0, feature) for feature in range(len(features))] + squares
        if model != "linear":
            pairs += [pair for two in combinations(groups, 2) for pair in product(*two)]
        self.first, self.second = np.array(pairs).T
        self._owners = np.array(owners)
        self._table = np.array([np.resize(feature, self.sizes.max()) for feature in features])
        self._moved = np.repeat(np.arange(len(factors)), self.sizes)
        self._moved_to = np.concatenate([np.arange(size) for size in self.sizes])

    def rows(self, settings: np.ndarray) -> Array:
        features = self._table[np.arange(len(self._table)), settings[:, self._owners]]
        return np.asarray(features[:, self.first] * features[:, self.second])

    def rows_at(self, coded: Array) -> Array:
        """Return the model's rows for runs that may lie between the levels."""
        features = np.ones((len(coded), len(self._table)))
        for index, owner in list(enumerate(self._owners))[1:]:
            levels = self.levels[owner]
            at_levels = self._table[index, : len(levels)]
            features[:, index] = np.interp(coded[:, owner], levels, at_levels)
        return np.asarray(features[:, self.first] * features[:, self.second])

    def neighbours(self, setting: np.ndarray) -> np.ndarray:
        moves = np.repeat(setting[None], len(self._moved), axis=0)
        moves[np.arange(len(moves)), self._moved] = self._moved_to
        return moves

    def coded(self, settings: np.ndarray) -> Array:
        return np.column_stack([x[i] for x, i in zip(self.levels, settings.T, strict=True)])

    def pool(self, random: np.random.Generator) -> np.ndarray:
        if prod(self.sizes.tolist()) <= _POOL:
            return every_combination([np.arange(size) for size in self.sizes])
        return random.integers(self.sizes, size=(_POOL, len(self.sizes)))

    def allowed(self, feasible: Feasible) -> Allowed:
        def ask(settings: np.ndarray) -> np.ndarray:
            return np.asarray(feasible(decoded(self.factors, self.coded(settings))), bool)

        if prod(self.sizes.tolist()) > _WHOLE_GRID:
            return ask
        known = ask(every_combination([np.arange(size) for size in self.sizes]))
        strides = np.cumprod([1, *self.sizes[:-1]])
        return lambda settings: known[settings @ strides]


def _levels(factor: Factor, count: int) -> Array:
    levels = factor.levels(count)
    return factor.code(np.unique(factor.decode(levels).round())) if factor.whole else levels


def d_optimal(
    factors: Sequence[Factor], plan: Plan, feasible: Feasible | None, made: Array | None = None
) -> Array:
    """Return coded runs; with runs already `made`, those best added to them as a new block."""
    model = plan.model or ("linear" if plan.levels == 2 else "quadratic")
    random = np.random.default_rng(plan.seed)
    _require_small(factors, plan, model)
    grid = _Grid(factors, plan.levels or 3, model)
    # Five levels under a constraint, so that it does not cost a whole face of the cube.
    if feasible and model != "factorial" and not grid.allowed(feasible)(grid.pool(random)).all():
        grid = _Grid(factors, max(plan.levels or 3, 5), model)
    width, known = len(grid.first), np.zeros((len(grid.first),) * 2)
    if made is not None:  # their own mean is spent on the difference between the blocks
        old = grid.rows_at(made)
        known = (old - old.mean(axis=0)).T @ (old - old.mean(axis=0))
    least = width - int(np.linalg.matrix_rank(known))
    runs = plan.runs or least + 5
    if not least <= runs <= _MOST_RUNS:
        raise ValueError(
            f"runs = {runs}: this d-optimal design needs {least} to {_MOST_RUNS} for the {model} "
            "model; change the runs or the model"
        )
    pool, allowed = grid.pool(random), grid.allowed(feasible) if feasible else None
    pool = pool[allowed(pool)] if allowed else pool
    best, highest = pool, -np.inf
    for _ in range(np.clip(_EFFORT // (runs * width), 3, 40) if len(pool) else 0):
        settings = pool[random.choice(len(pool), runs, replace=len(pool) < runs)]
        information = _improve(grid, settings, known, allowed)
        score = round(np.linalg.slogdet(information)[1], 6)
        if score > highest and np.linalg.matrix_rank(information) == width:
            best, highest = settings, score
    if highest == -np.inf:
        raise ValueError(
            f"only {len(pool)} candidate runs meet the constraints, too few for the model's "
            f"{width} coefficients; narrow the factors' ranges"
        )
    return grid.coded(best[np.lexsort(best.T)])


def _require_small(factors: Sequence[Factor], plan: Plan, model: str) -> None:
    """Refuse a search that would take minutes, before its grid is built."""
    sizes = [len(f.values) if f.is_listed else plan.levels or 3 for f in factors]
    if max(sizes) > _MOST_LEVELS:
        raise InputError(
            f"a factor has {max(sizes):,} levels, over the limit of {_MOST_LEVELS:,} in a "
            "d-optimal design; use fewer levels",
            "too-large",
        )
    as_text = [factor.is_text or model == "factorial" for factor in factors]
    own = [size - 1 if text else 1 for size, text in zip(sizes, as_text, strict=True)]
    width = 1 + sum(own) + (model != "linear") * (sum(own) ** 2 - sum(x**2 for x in own)) // 2
    runs = min(max(plan.runs or 0, width), max(_MOST_RUNS, width))
    if (work := runs * width**2 * (sum(sizes) + runs)) > _MOST_WORK:
        raise ValueError(
            f"this d-optimal design of about {runs:,} runs and {width:,} coefficients is "
            f"{work / _MOST_WORK:.2g} times the limit of the search; use fewer factors, levels or "
            "runs, or a simpler model"
        )


def _improve(grid: _Grid, settings: np.ndarray, known: Array, allowed: Allowed | None) -> Array:
    """Change `settings` in place until no single move helps, and return their X'X."""
    rows, ridge = grid.rows(settings), _RIDGE * np.eye(len(known))
    moved = True
    while moved:
        moved = False
        inverse = np.linalg.inv(known + rows.T @ rows + ridge)
        for run in range(len(settings)):
            better = _better(grid, settings[run], inverse, rows[run], allowed)
            if better is not None:
                settings[run], rows[run], moved = better, grid.rows(better[None])[0], True
                inverse = np.linalg.inv(known + rows.T @ rows + ridge)
    return np.asarray(known + rows.T @ rows)


def _better(
    grid: _Grid, setting: np.ndarray, inverse: np.ndarray, row: Array, allowed: Allowed | None
) -> np.ndarray | None:
    """Return where a run ends if it takes its best move each time, or None if it has none."""
    spare, found, reached = 1 - row @ inverse @ row, None, 1.0
    while True:
        moves = grid.neighbours(setting)
        rows = grid.rows(moves)
        weighted = rows @ inverse
        # The factor by which each exchange multiplies the determinant; rounded, so that ties
        # fall the same way on every machine.
        gains = (spare * (1 + (weighted * rows).sum(axis=1)) + (weighted @ row) ** 2).round(7)
        if allowed and gains.max() > reached * 1.0001:
            gains *= allowed(moves)
        if gains.max() <= reached * 1.0001:
            return found
        found = setting = moves[gains.argmax()]
        reached = gains.max()
