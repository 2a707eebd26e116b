"""Grade efficiency: the fraction of each particle size that is collected."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from physics.arrays import Array, Values, bisect, secant
from physics.dust import Distribution
from physics.special import normal_share


@dataclass(frozen=True)
class GradeCurve:
    """What an efficiency model returns.

    It holds penetration, 1 - efficiency, which keeps its digits where nearly all is caught.
    `carried` is the share of the feed that enters the vortex; at high loading the rest drops
    out at the inlet, whatever its size. A model that knows its own error gives an `uncertainty`.
    """

    vortex_penetration: Callable[[Array], Array]
    known_cut_size: Values | None = None
    carried: Values | None = None
    uncertainty: "Uncertainty | None" = None
    rough_cut_size: Values | None = None  # where to start looking, if it is not known

    @cached_property
    def cut_size(self) -> Values:
        """Return the size of which the vortex catches half."""
        if self.known_cut_size is not None:
            return self.known_cut_size

        def odds(size: Array) -> Array:
            return np.asarray(np.log(np.log2(1 / self.vortex_penetration(size))))

        found = None if self.rough_cut_size is None else secant(odds, self.rough_cut_size, 3.0)
        if found is None:
            found = bisect(lambda size: 0.5 - self.vortex_penetration(size), 1e-9, 1e-1)
            return np.where(np.isnan(self.vortex_penetration(found)), np.nan, found)
        return found

    def penetration(self, size: Array) -> Array:
        passing = self.vortex_penetration(size)
        return passing if self.carried is None else self.carried * passing

    def overall_penetration(self, distribution: Distribution) -> Array:
        return distribution.mean(self.penetration(distribution.sizes))


class Uncertainty(Protocol):
    """What a 90 % interval is made from; see `Estimate`."""

    @property
    def scatter(self) -> float: ...

    @property
    def extremes(self) -> tuple[GradeCurve, ...]: ...

    @property
    def ends(self) -> tuple[GradeCurve, ...]: ...

    def cautious(self, reach: float) -> GradeCurve: ...

    def least_penetration(self, size: Array) -> Values: ...


def grade_interval(
    efficiency: Array, each: Array, scatter: Values, least_penetration: Values = 0.0
) -> tuple[Array, Array]:
    """Return the 90 % interval of a grade efficiency, from its value on each extreme curve."""
    most = np.maximum(1 - least_penetration, efficiency)
    down, up = (np.hypot(efficiency - end, scatter) for end in (each.min(0), each.max(0)))
    return np.maximum(efficiency - down, 0), np.minimum(efficiency + up, most)


def logistic_curve(cut_size: Values, slope: Values = 2) -> GradeCurve:
    """Return the curve eta = 1/(1 + (d50/d)^slope); a slope of 2 is Lapple's.

    >>> logistic_curve(5e-6).penetration(np.array([5e-6, 1e-5])).round(3).tolist()
    [0.5, 0.2]
    """

    def penetration(size: Array) -> Array:
        if np.size(slope) == 1 and slope < 10:  # two short powers then do for a whole table
            return np.asarray(1 / (1 + size**slope * cut_size**-slope))
        with np.errstate(over="ignore"):  # a steep curve overflows to its limit, zero
            return 1 / (1 + (size / cut_size) ** slope)

    return GradeCurve(penetration, cut_size)


def log_normal_curve(cut_size: Values, slope: Values) -> GradeCurve:
    """Return the log-normal curve that is as steep at the cut size as a logistic one of a slope.

    Its coarse tail is far thinner.

    >>> log_normal_curve(5e-6, 2.2).penetration(np.array([5e-6, 5e-5])).round(4).tolist()
    [0.5, 0.0008]
    """
    log_cut_size, steepness = np.log(cut_size), slope * np.sqrt(np.pi / 8)
    return GradeCurve(
        lambda size: normal_share((log_cut_size - np.log(size)) * steepness), cut_size
    )


def exponential_curve(rate: Values, power: Values) -> GradeCurve:
    """Return the curve of a well-mixed vortex, eta = 1 - exp(-(rate d)^power)."""
    return GradeCurve(
        lambda size: np.exp(-((rate * size) ** power)), np.log(2) ** (1 / power) / rate
    )


def carried_share(loading: Values, limit_loading: Values) -> Array:
    """Return the share of the dust that the gas can carry into the vortex."""
    return np.asarray(limit_loading / np.maximum(loading, limit_loading))
