"""A search as the solvers see it: named variables, two objectives, and constraints g <= 0."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values

TOLERANCE = 3e-8  # a constraint may be broken by this much, from rounding alone
_UNUSABLE = 1e3  # stands for a NaN: one that reaches pymoo can collapse its whole front


@dataclass(frozen=True)
class Variable:
    """A positive quantity to vary. Where it makes no difference, it takes its `preferred` value."""

    name: str
    low: float
    high: float
    whole: bool = False
    preferred: float | None = None
    unit: str = ""


class Outcome(NamedTuple):
    """The performance of a batch. Of several penetrations or pressure drops, the worst counts."""

    penetrations: Sequence[Values]
    costs: Sequence[Values]  # pressure drops, or annual costs
    excesses: Sequence[tuple[str, Values]]  # each constraint's name and g


class Scores(NamedTuple):
    """An outcome as finite matrices, a row for each design.

    Losses are log penetrations and costs log pressure drops. With the variables in logarithms
    too, the models are nearly linear and the local solver needs few steps.
    """

    losses: Array
    costs: Array
    excesses: Array

    @property
    def objectives(self) -> Array:
        return np.column_stack([self.losses.max(axis=1), self.costs.max(axis=1)])

    @property
    def feasible(self) -> np.ndarray:
        return np.asarray(self.excesses.max(axis=1) <= TOLERANCE)


@dataclass(frozen=True)
class Problem:
    """A point holds the logarithm of each variable."""

    variables: tuple[Variable, ...]
    evaluate: Callable[[dict[str, Array]], Outcome]
    firm: frozenset[str] = frozenset()  # the constraints that give way last in a conflict

    @cached_property
    def lower(self) -> Array:
        return np.log([variable.low for variable in self.variables])

    @cached_property
    def upper(self) -> Array:
        return np.log([variable.high for variable in self.variables])

    @cached_property
    def whole(self) -> np.ndarray:
        return np.array([variable.whole for variable in self.variables])

    @cached_property
    def constraint_names(self) -> list[str]:
        with np.errstate(all="ignore"):
            outcome = self.evaluate(self.values(self.lower[None]))
        return [name for name, _ in outcome.excesses] + ["every model gives a finite result"]

    @cached_property
    def widths(self) -> list[int]:
        """Return the number of losses, of costs and of constraints."""
        return [table.shape[1] for table in self.scores(self.lower[None])]

    def bounds(self, lanes: int) -> Array:
        return np.tile(np.column_stack([self.lower, self.upper]), (lanes, 1, 1))

    def values(self, points: Array) -> dict[str, Array]:
        names = (variable.name for variable in self.variables)
        return dict(zip(names, np.exp(points.T), strict=True))

    def rounded(self, points: Array) -> Array:
        """Return the nearest points whose whole-number variables are whole."""
        return np.where(self.whole, np.log(np.maximum(np.exp(points).round(), 1)), points)

    def scores(self, points: Array) -> Scores:
        with np.errstate(all="ignore"):  # the solvers also probe impossible geometries
            penetrations, pressure_drops, excesses = self.evaluate(self.values(points))
            columns = [*penetrations, *pressure_drops, *(g for _, g in excesses), -1.0]
            table = np.empty((len(points), len(columns)))
            for index, column in enumerate(columns):
                table[:, index] = column
            losses, objectives = len(penetrations), len(penetrations) + len(pressure_drops)
            table[:, :losses] = np.maximum(table[:, :losses], 1e-300)
            table[:, :objectives] = np.log(table[:, :objectives])
        unusable = ~np.isfinite(table)
        if unusable.any():
            table[unusable] = _UNUSABLE
            table[unusable.any(axis=1), -1] = 1.0
        return Scores(table[:, :losses], table[:, losses:objectives], table[:, objectives:])
