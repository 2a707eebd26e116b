"""The model matrix: numbers coded to -1..1, categories as sum contrasts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import comb, prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from doe.arguments import numbers
from doe.terms import CURVATURE, MAX_COLUMNS, MAX_LEVELS, Term, TooLargeError, label, lowered

Array = NDArray[np.float64]

_MOST_CELLS = 30_000_000  # runs × coefficients; a fit holds several such matrices
_MOST_WORK = 10_000_000_000  # runs × coefficients²

# A column is one factor's part in it for each factor: a name, a power, and a level or None.
Column = tuple[tuple[str, int, Any], ...]


class Scale(NamedTuple):
    centre: float
    half_range: float


@dataclass(frozen=True)
class Only:
    """A level coded as 1 there and 0 elsewhere, in place of a contrast."""

    level: Any


def require_solvable(runs: int, width: int) -> None:
    """Refuse a model matrix that would take too much memory, or too long to solve."""
    if runs > (most := min(_MOST_CELLS // width, _MOST_WORK // width**2)):
        raise TooLargeError(
            f"{runs:,} runs are over the limit of {most:,} for a model of {width:,} coefficients; "
            "use fewer runs or fewer terms"
        )


def span_of(values: pd.Series) -> Scale:
    low, high = float(values.min()), float(values.max())
    return Scale((low + high) / 2, (high - low) / 2)


def in_logs(table: pd.DataFrame, logs: Collection[str]) -> pd.DataFrame:
    """Return a table with the logarithms of some columns; NaN where a value is not above zero."""
    values = {name: numbers(table, [name])[:, 0] for name in logs if name in table}
    logged = {name: np.log(np.where(x > 0, x, np.nan)) for name, x in values.items()}
    return table.assign(**logged) if logged else table


def from_logs(table: pd.DataFrame, logs: Collection[str]) -> pd.DataFrame:
    with np.errstate(over="ignore"):
        return table.assign(**{name: np.exp(table[name]) for name in logs if name in table})


def log_label(name: str, logs: Collection[str]) -> str:
    return f"ln({name})" if name in logs else name


def triangular(matrix: Array) -> Array:
    """Return R of the matrix's QR decomposition."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def term_of(column: Column) -> Term:
    return tuple((name, power) for name, power, _ in column)


def level_label(level: Any) -> str:
    if isinstance(level, Only):
        return f"={level_label(level.level)}"
    return f"{level:.12g}" if isinstance(level, float) else str(level)


def column_label(column: Column, logs: Collection[str] = ()) -> str:
    names = (log_label(n, logs) if x is None else f"{n}[{level_label(x)}]" for n, _, x in column)
    return label(tuple(zip(names, (power for _, power, _ in column), strict=True)))


@dataclass(frozen=True)
class Coding:
    """How each factor is coded.

    Sum contrasts make each term's sum of squares a true type III one; under the usual treatment
    contrasts, a main effect would be tested at one level of the other factors.
    """

    scales: dict[str, Scale]
    levels: dict[str, list[Any]]
    pooled: dict[str, Scale] = field(default_factory=dict)  # the factors of CURVATURE
    logs: Sequence[str] = ()  # the factors whose logarithms are coded; their scales are of those

    @classmethod
    def of(
        cls,
        runs: pd.DataFrame,
        categorical: Collection[str],
        terms: Sequence[Term],
        pooled: Collection[str] = (),
    ) -> "Coding":
        scales, levels, known = {}, {}, {(), *terms}
        for name in runs:
            if name in categorical:
                levels[name] = runs[name].drop_duplicates().sort_values().tolist()
                if len(levels[name]) > MAX_LEVELS:
                    raise TooLargeError(
                        f"{name} has {len(levels[name]):,} levels, over the limit of "
                        f"{MAX_LEVELS:,} for a category or blocks; merge levels, or leave it out"
                    )
                continue
            centre, half_range = span_of(runs[name])
            # Centring would slip in the lower terms that a hand-listed model leaves out.
            centred = all(lowered(term, name) in known for term in terms)
            scales[name] = Scale(centre if centred else 0.0, half_range)
        return cls(scales, levels, {name: span_of(runs[name]) for name in pooled})

    def columns(self, terms: Sequence[Term]) -> list[Column]:
        known = {(), *terms}

        def choices(term: Term, name: str, power: int) -> list[tuple[str, int, Any]]:
            if name not in self.levels or term == CURVATURE:
                return [(name, power, None)]
            if power > 1:
                raise ValueError(
                    f"{name} is categorical, so it cannot be raised to the power {power}"
                )
            # A:x without x gives each level of A its own slope; contrasts would make them cancel.
            if lowered(term, name) not in known:
                return [(name, power, Only(level)) for level in self.levels[name]]
            # The first level is the one left out, so that a two-level effect is high minus low.
            return [(name, power, level) for level in self.levels[name][1:]]

        parts = [[choices(term, *factor) for factor in term] for term in terms]
        if (width := sum(prod(map(len, part)) for part in parts)) > MAX_COLUMNS:
            raise TooLargeError(
                f"the model has {width} coefficients, over the limit of {MAX_COLUMNS}; lower its "
                "order, or use a model that treats numeric factors as continuous"
            )
        return [(), *(column for part in parts for column in product(*part))]

    def matrix(self, runs: pd.DataFrame, columns: Sequence[Column]) -> Array:
        """Return the model matrix. A category missing from `runs` is averaged over."""
        runs = in_logs(runs, self.logs)
        coded = {part: self._coded(runs, *part) for part in {p for c in columns for p in c}}
        matrix = np.ones((len(runs), len(columns)), order="F")
        for index, column in enumerate(columns):
            for part in column:
                matrix[:, index] *= coded[part]
        return matrix

    def _coded(self, runs: pd.DataFrame, name: str, power: int, level: Any) -> Array:
        if power == 0:
            pooled = self.pooled.items()
            squares = [((runs[n].to_numpy(float) - mid) / half) ** 2 for n, (mid, half) in pooled]
            return np.asarray(np.mean(squares, axis=0))
        if level is None:
            centre, half_range = self.scales[name]
            return np.asarray(((numbers(runs, [name])[:, 0] - centre) / half_range) ** power)
        if name not in runs:
            return np.full(len(runs), isinstance(level, Only) / len(self.levels[name]))
        values = runs[name].to_numpy()
        if isinstance(level, Only):
            return np.asarray(values == level.level, float)
        return np.asarray((values == level).astype(float) - (values == self.levels[name][0]))

    def to_real(self, columns: Sequence[Column]) -> dict[Column, Array]:
        """Return, for each coefficient in real units, its weights on the coded coefficients."""
        weights: dict[Column, Array] = defaultdict(lambda: np.zeros(len(columns)))
        known = set(columns)
        for index, column in enumerate(columns):
            for real, weight in _multiplied(self._expanded(*part) for part in column):
                if real in known:
                    weights[real][index] += weight
                    continue
                for contrast, share in _multiplied(self._contrasted(*part) for part in real):
                    weights[contrast][index] += weight * share
        return dict(weights)

    def _contrasted(self, name: str, power: int, level: Any) -> list[tuple[Any, float]]:
        """Return a level's indicator as a constant and sum contrasts."""
        if not isinstance(level, Only):
            return [((name, power, level), 1.0)]
        share = 1 / len(self.levels[name])
        others = self.levels[name][1:]
        return [(None, share), *(((name, 1, x), (x == level.level) - share) for x in others)]

    def _expanded(self, name: str, power: int, level: Any) -> list[tuple[Any, float]]:
        """Return ((x - centre)/half_range)^power as powers of x and their weights."""
        if level is not None or power == 0:
            return [((name, power, level), 1.0)]
        centre, half_range = self.scales[name]
        return [
            (
                (name, k, None) if k else None,
                comb(power, k) * (-centre) ** (power - k) / half_range**power,
            )
            for k in (range(power + 1) if centre else [power])
        ]


def _multiplied(sums: Iterable[list[tuple[Any, float]]]) -> Iterator[tuple[Column, float]]:
    """Multiply out sums of weighted parts, where the part None is the constant 1."""
    for parts in product(*sums):
        yield tuple(part for part, _ in parts if part), prod(weight for _, weight in parts)
