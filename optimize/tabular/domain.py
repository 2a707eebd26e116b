"""The values that one variable may take, and its place in pymoo's X."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from caution.errors import InputError
from doe.arguments import listed
from physics.arrays import Array


@dataclass(frozen=True, eq=False)
class Domain:
    """Any number from `low` to `high`, or only some `levels`. Equal ends fix the variable."""

    low: float
    high: float
    levels: np.ndarray | None = None

    @classmethod
    def of(cls, name: str, given: Any) -> "Domain":
        """Read one value, a pair of bounds, or a longer list or a `range` of levels."""
        values = listed(given)
        numbers = all(isinstance(value, Real) for value in values)
        if not values or (numbers and not np.isfinite(values).all()):
            raise ValueError(f"{name} needs finite bounds, as in (0.3, 0.6)")
        if not numbers and not all(isinstance(value, str) for value in values):
            raise ValueError(f"{name} = {given}: give two numbers as its bounds, or its levels")
        if not numbers or len(values) != 2 or isinstance(given, range):
            return cls.among(values)
        if values[0] > values[1]:
            raise InputError(f"{name} = {given}: give the lower bound first", "bounds-reversed")
        return cls(float(values[0]), float(values[1]))

    @classmethod
    def among(cls, values: Iterable[Any]) -> "Domain":
        """X holds a number as it is, and a category's position among the sorted levels."""
        levels = np.array(sorted(set(values)))
        if levels.dtype.kind in "iuf":
            return cls(float(levels[0]), float(levels[-1]), levels)
        return cls(0.0, len(levels) - 1.0, levels)

    @property
    def is_free(self) -> bool:
        return self.low < self.high

    @property
    def is_text(self) -> bool:
        return self.levels is not None and self.levels.dtype.kind not in "iuf"

    def places(self, values: np.ndarray) -> Array:
        """Return the column of X that stands for some settings."""
        if self.levels is not None and self.is_text:
            values = np.searchsorted(self.levels, values.astype(self.levels.dtype.type))
        return values.astype(float)

    def values(self, x: Array) -> np.ndarray:
        """Return the settings that a column of X stands for: the nearest level, if it has any."""
        if self.levels is None:
            return x
        places = self.levels if self.levels.dtype.kind in "iuf" else np.arange(len(self.levels))
        return np.asarray(self.levels[np.searchsorted((places[1:] + places[:-1]) / 2, x)])
