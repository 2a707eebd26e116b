"""A search as the solvers see it: named variables, two objectives, and constraints g <= 0."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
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


class Kind(Enum):
    """What a constraint is for."""

    BUILDABLE = auto()  # the parts fit together
    SOUND = auto()  # the shape has no known fault
    ZHU_LEE = auto()
    WARNING = auto()  # it keeps a warning away, such as that of saltation
    MODEL_RANGE = auto()
    PLUGGING = auto()  # a rule of thumb for the tubes of a bank
    BUILT_FLOW = auto()  # a fan still moves nearly the air that it does today
    SITE = auto()  # the height, the velocities and the flow
    FAN = auto()
    PRESSURE_DROP = auto()
    TARGET = auto()  # the separation that is asked for
    FINITE = auto()


SHAPE_RULES = frozenset({Kind.BUILDABLE, Kind.SOUND, Kind.ZHU_LEE})  # measured in diameters


class Threshold(NamedTuple):
    """The highest or lowest value that a quantity may take, in SI units."""

    quantity: str
    value: float
    upper: bool


@dataclass(frozen=True)
class Constraint:
    """A limit on the design. Its `wording` and `threshold` are for display only.

    One that `yields` was not asked for, and is given up if no design can keep it.
    """

    kind: Kind
    key: Hashable  # tells it from the others of its kind
    wording: str = field(compare=False)
    stage: int | None = None  # the index, where several stages are searched
    point: str = ""  # the operating point, unless it is the nominal one
    threshold: Threshold | None = field(default=None, compare=False)
    yields: bool = field(default=False, compare=False)

    @property
    def text(self) -> str:
        stage = "" if self.stage is None else f" in stage {self.stage + 1}"
        return self.wording + stage + (f" at {self.point}" if self.point else "")


class Bound(NamedTuple):
    """One end of a variable's range."""

    variable: Variable
    upper: bool

    @property
    def value(self) -> float:
        return self.variable.high if self.upper else self.variable.low

    @property
    def text(self) -> str:
        sign = "<=" if self.upper else ">="
        return f"{self.variable.name} {sign} {self.value:.4g}{self.variable.unit}"


class Outcome(NamedTuple):
    """The performance of a batch. Of several penetrations or pressure drops, the worst counts."""

    penetrations: Sequence[Values]
    costs: Sequence[Values]  # pressure drops, or annual costs
    excesses: Sequence[tuple[Constraint, Values]]  # each constraint and its g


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
class LogProblem:
    """A point holds the logarithm of each variable."""

    variables: tuple[Variable, ...]
    evaluate: Callable[[dict[str, Array]], Outcome]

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
    def constraints(self) -> list[Constraint]:
        with np.errstate(all="ignore"):
            outcome = self.evaluate(self.values(self.lower[None]))
        finite = Constraint(Kind.FINITE, "results", "every model gives a finite result")
        return [*(constraint for constraint, _ in outcome.excesses), finite]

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
