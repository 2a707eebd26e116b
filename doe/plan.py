"""What is asked of a design: its factors and its options."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from doe.coding import Array
from doe.terms import MODELS

MAX_RUNS = 5_000_000
DESIGNS = (
    *("factorial", "fractional", "plackett-burman", "definitive-screening", "orthogonal-array"),
    *("central-composite", "box-behnken", "latin-hypercube", "sobol", "d-optimal"),
)
_STARS = ("inscribed", "faced", "circumscribed")

Feasible = Callable[[pd.DataFrame], np.ndarray]


@dataclass(frozen=True)
class Factor:
    """A factor's name, and its low and high values or else all its levels, which may be text.

    A `whole` factor is a count, which a D-optimal design keeps to whole numbers.
    """

    name: str
    values: Sequence[Any]
    whole: bool = False

    def __post_init__(self) -> None:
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
            raise ValueError(f"the factor {self.name} needs two or more {kind}")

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
        if self.is_text:  # each level has an equal share of the coded range
            place = ((coded + 1) / 2 * len(self.values)).astype(int)
            return np.asarray(np.array(self.values, object).take(place, mode="clip"))
        low, high = min(self.values), max(self.values)
        real = (low * (1 - coded) + high * (1 + coded)) / 2
        for value in self.values if self.is_listed else ():  # spare them the rounding
            real = np.where(abs(real - value) < 1e-12 * (high - low), value, real)
        return np.asarray(real)

    def code(self, real: np.ndarray) -> Array:
        """Return real values on the scale where low is -1 and high is +1."""
        if self.is_text:
            return np.asarray(self.levels(2)[pd.Index(self.values).get_indexer(real)])
        low, high = min(self.values), max(self.values)
        return np.asarray((2 * real - low - high) / (high - low))


@dataclass(frozen=True)
class Plan:
    """Which design to build. Each option is used by the designs that it makes sense for.

    Every design obeys `runs` or refuses it. `whole_plot` names the factors that are hard to
    change, and `model` is the one that a D-optimal design is to serve.
    """

    design: str = "factorial"
    levels: int | None = None
    runs: int | None = None
    resolution: int | None = None
    generators: str | None = None
    star: str = "inscribed"
    centre_points: int | None = None
    replicates: int = 1
    blocks: int = 1
    seed: int = 1
    whole_plot: Sequence[str] = ()
    model: str | None = None

    def __post_init__(self) -> None:
        for option, known in (("design", DESIGNS), ("star", _STARS), ("model", MODELS)):
            if (value := getattr(self, option)) is not None and value not in known:
                raise ValueError(f'unknown {option} "{value}"; choose from: {", ".join(known)}')
        least = {"levels": 2, "runs": 2, "resolution": 3, "centre_points": 0, "replicates": 1}
        for option, floor in (least | {"blocks": 1, "seed": 0}).items():
            if (value := getattr(self, option)) is not None and value < floor:
                raise ValueError(f"{option} = {value}: must be at least {floor}")


def decoded(factors: Sequence[Factor], coded: Array) -> pd.DataFrame:
    return pd.DataFrame({f.name: f.decode(x) for f, x in zip(factors, coded.T, strict=True)})


def limited(runs: int, plan: Plan) -> int:
    if (total := runs * plan.replicates) > MAX_RUNS:
        raise ValueError(
            f"the design has {total:,} runs, over the limit of {MAX_RUNS:,}; use fewer factors "
            "or levels, or a fractional or Sobol design"
        )
    return runs


def every_combination(levels: Sequence[np.ndarray]) -> np.ndarray:
    """Return a full factorial in standard order: the first column changes fastest."""
    grids = np.meshgrid(*levels, indexing="ij")
    return np.column_stack([grid.ravel("F") for grid in grids]) if levels else np.zeros((1, 0))
