"""What is asked of a design: its factors and its options."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from caution.errors import InputError
from caution.names import unknown
from doe.arguments import listed, plain
from doe.coding import Array
from doe.terms import MODELS

MAX_RUNS = 5_000_000
_FULL_WIDTH = 12  # factors; with more, the limit of runs falls in proportion
_FARTHEST_STAR = 100
DESIGNS = (
    *("factorial", "fractional", "plackett-burman", "definitive-screening", "orthogonal-array"),
    *("central-composite", "box-behnken", "latin-hypercube", "sobol", "d-optimal"),
)
PLAIN_STARS = ("inscribed", "faced", "circumscribed")
_STARS = (*PLAIN_STARS, "rotatable", "orthogonal")

Feasible = Callable[[pd.DataFrame], np.ndarray]


def _row(values: Any) -> Sequence[Any]:
    """Return plain values. A list stays one, and any other row becomes a tuple."""
    return listed(values) if isinstance(values, list) else tuple(listed(values))


@dataclass(frozen=True)
class Factor:
    """A factor of an experiment, with its range or its levels.

    Parameters
    ----------
    name : str
        The name of its column.
    values : array_like
        Its low and high values, or else all its levels, which may be text.
    whole : bool, default False
        Whether it is a count, which a D-optimal design keeps to whole numbers.

    Examples
    --------
    >>> Factor("speed", np.linspace(10, 20, 3)).values
    (10.0, 15.0, 20.0)
    """

    name: str
    values: Sequence[Any]
    whole: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _row(self.values))
        if not all(isinstance(value, str | Real) for value in self.values):
            raise ValueError(f"the factor {self.name} needs one row of numbers or text")
        if len({isinstance(value, str) for value in self.values}) > 1:
            raise ValueError(
                f"the factor {self.name} mixes numbers and text; give one or the other"
            )
        if self.is_text:  # a table's reader takes Steel and steel as one
            different = {value.strip().casefold() for value in self.values} - {""}
        else:
            different = {value for value in self.values if np.isfinite(value)}
        if len(different) < max(len(self.values), 2):
            kind = "different levels" if self.is_text else "different, finite values"
            note = "; letter case and outer spaces do not tell levels apart" if self.is_text else ""
            raise ValueError(f"the factor {self.name} needs two or more {kind}{note}")

    @property
    def is_text(self) -> bool:
        return any(isinstance(value, str) for value in self.values)

    @property
    def is_listed(self) -> bool:
        """Return whether the values are the levels, and not the ends of a range."""
        return self.is_text or len(self.values) > 2

    def levels(self, count: int) -> Array:
        """Return the coded levels: those listed, or else `count` of them, evenly spaced."""
        if self.is_text:
            return np.linspace(-1, 1, len(self.values))
        return self.code(np.sort(self.values)) if self.is_listed else np.linspace(-1, 1, count)

    def decode(self, coded: Array) -> np.ndarray:
        """Return coded values, from -1 to +1, in the factor's own units."""
        coded = np.asarray(coded, float)
        if self.is_text:  # each level has an equal share of the coded range
            place = ((coded + 1) / 2 * len(self.values)).astype(int)
            return np.asarray(np.array(self.values, object).take(place, mode="clip"))
        low, high = min(self.values), max(self.values)
        real = (low * (1 - coded) + high * (1 + coded)) / 2
        if self.is_listed:  # spare the levels the rounding
            levels = np.sort(np.asarray(self.values, float))
            nearest = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, real)]
            real = np.where(abs(real - nearest) < 1e-12 * (high - low), nearest, real)
        return np.asarray(real)

    def code(self, real: np.ndarray) -> Array:
        """Return real values on the scale where low is -1 and high is +1."""
        if self.is_text:
            known = set(self.values)
            if strangers := [level for level in listed(real) if level not in known]:
                raise unknown(f"level of {self.name}", strangers[0], self.values)
            return np.asarray(self.levels(2)[pd.Index(self.values).get_indexer(listed(real))])
        low, high = min(self.values), max(self.values)
        return np.asarray((2 * np.asarray(real) - low - high) / (high - low))


@dataclass(frozen=True)
class Plan:
    """The type of design and its options, for `make_design`.

    Each option is used by the designs to which it applies.

    Parameters
    ----------
    design : str, default "factorial"
        `factorial`, `fractional`, `plackett-burman`, `definitive-screening`, `orthogonal-array`,
        `central-composite`, `box-behnken`, `latin-hypercube`, `sobol` or `d-optimal`.
    levels : int, optional
        The number of levels of each factor that is given as a range. A factorial has 3 by default.
    runs : int, optional
        The number of runs before replicates and centre points. An impossible number is refused.
    resolution : int, optional
        The minimum resolution of a fractional design: by default 4, or the best that `runs` allows.
    generators : str, optional
        The generators of a fractional design, one for each factor, as in "a b c -abc".
    star : {"inscribed", "faced", "circumscribed", "rotatable", "orthogonal"} or float
        The star points of a central composite design. `inscribed` (the default) and `faced` stay
        within the ranges. The others put the cube at the ends of the ranges, and a number is the
        axial distance α in coded units. `rotatable` means `circumscribed`. `orthogonal` makes the
        squared terms uncorrelated with one another or, if the star is a block, with the blocks.
    centre_points : int, optional
        The number of centre points: by default 4 in a composite or Box-Behnken design, or else 0.
    replicates, blocks : int, default 1
        How many times the design is run, and the number of blocks.
    seed : int, default 1
        The seed of the run order, and of designs that are sampled or searched for.
    whole_plot : list of str, optional
        The factors that are hard to change, for a split plot.
    model : str, optional
        The model for which a D-optimal design is chosen, as named for `fit`.
    run_limit : int, default 5000000
        The largest number of runs allowed. With more than 12 factors it is lowered in proportion.
    """

    design: str = "factorial"
    levels: int | None = None
    runs: int | None = None
    resolution: int | None = None
    generators: str | None = None
    star: str | float = "inscribed"
    centre_points: int | None = None
    replicates: int = 1
    blocks: int = 1
    seed: int = 1
    whole_plot: Sequence[str] = ()
    model: str | None = None
    run_limit: int = field(default=MAX_RUNS, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "star", _star(self.star))
        for option, known in (("design", DESIGNS), ("model", MODELS)):
            if (value := getattr(self, option)) is not None and value not in known:
                raise unknown(option, value, known)
        least = {"levels": 2, "runs": 2, "resolution": 3, "centre_points": 0, "replicates": 1}
        for option, floor in (least | {"blocks": 1, "seed": 0}).items():
            if (value := plain(getattr(self, option))) is None:
                continue
            if not isinstance(value, int | float) or value % 1:
                hint = "; a factor's own levels go in its Factor" if option == "levels" else ""
                raise ValueError(f"{option} = {value}: must be one whole number{hint}")
            if value < floor:
                raise ValueError(f"{option} = {value}: must be at least {floor}")
            object.__setattr__(self, option, int(value))
        object.__setattr__(self, "whole_plot", _row(self.whole_plot))


def as_plan(plan: Any) -> Plan:
    if not isinstance(plan, Plan | None):
        raise ValueError('give the design as a doe.Plan, as in Plan("box-behnken")')
    return plan or Plan()


def _star(star: Any) -> Any:
    """Return a star's name, or its distance as a number."""
    if star is None or star in _STARS:
        return star
    try:
        distance = float(str(star))
    except ValueError:
        raise ValueError(f"{unknown('star', star, _STARS)}, or a number such as 1.5") from None
    if not 0 < distance <= _FARTHEST_STAR:
        raise ValueError(f"star = {star}: give a distance above 0 and up to {_FARTHEST_STAR}")
    return distance


def decoded(factors: Sequence[Factor], coded: Array) -> pd.DataFrame:
    return pd.DataFrame({f.name: f.decode(x) for f, x in zip(factors, coded.T, strict=True)})


def capped(plan: Plan, most_runs: int) -> Plan:
    return replace(plan, run_limit=min(plan.run_limit, most_runs))


def for_factors(plan: Plan, factors: int) -> Plan:
    """Return the plan with the limit of runs that holds for so many factors."""
    return capped(plan, plan.run_limit * _FULL_WIDTH // factors)


def limited(runs: int, plan: Plan) -> int:
    if (total := runs * plan.replicates) > plan.run_limit:
        size = f"{total:,}" if total < 10**15 else "more than 10¹⁵"
        raise InputError(
            f"the design has {size} runs, over the limit of {plan.run_limit:,}; use fewer runs, "
            "factors, levels or replicates",
            "too-large",
        )
    return runs


def every_combination(levels: Sequence[np.ndarray]) -> np.ndarray:
    """Return a full factorial in standard order: the first column changes fastest."""
    grids = np.meshgrid(*levels, indexing="ij")
    return np.column_stack([grid.ravel("F") for grid in grids]) if levels else np.zeros((1, 0))
