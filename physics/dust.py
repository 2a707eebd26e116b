"""The dust and its size distribution by mass. Sizes are in metres."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, Self

import numpy as np

from physics.arrays import Array, Values, as_row
from physics.special import normal_score, normal_share

_FINEST = 1e-8  # m; a class from zero is split down to this size
_SUBCLASS = 1.08  # the ratio of a refined class's edges


class Distribution(ABC):
    """Sizes that stand for a dust, and the share of the mass at each."""

    @property
    @abstractmethod
    def sizes(self) -> Array:
        """Return the representative sizes, rising down a column."""

    @property
    @abstractmethod
    def shares(self) -> Array: ...

    @abstractmethod
    def undersize(self, size: Values) -> Values:
        """Return the share of the mass below a size."""

    @abstractmethod
    def percentile(self, share: Values) -> Values:
        """Return the size below which a share of the mass lies."""

    @abstractmethod
    def scaled(self, factor: Values) -> "Distribution":
        """Return the same dust with every particle larger by a factor."""

    @abstractmethod
    def refined(self) -> "Distribution":
        """Return the same dust at sizes close enough to show a filter's penetration peak."""

    @property
    def representative_median(self) -> Values:
        """Return the median of the representative sizes, as the loading models take it."""
        return self.percentile(0.5)

    def mean(self, values: Array) -> Array:
        """Return the mean by mass of values that run down a column, one for each size."""
        return self.shares @ values

    def shares_below(self, size: Values) -> Array:
        """Return the part of each class's share that lies below a size, down a column."""
        shares = self.shares[:, None]
        finer = shares.cumsum(axis=0) - shares
        return np.asarray(np.clip(self.undersize(size) - finer, 0, shares))


@dataclass(frozen=True)
class Binned(Distribution):
    """Size classes, each represented by its midpoint, with its mass spread evenly across it.

    >>> Binned((0.0, 2.0, 6.0), (0.25, 0.75)).sizes.ravel().tolist()
    [1.0, 4.0]
    """

    edges: tuple[float, ...]
    fractions: tuple[float, ...]
    scale: Values = 1.0
    unrefined_median: float | None = None

    @cached_property
    def sizes(self) -> Array:
        edges: Array = np.array(self.edges)[:, None]
        return (edges[:-1] + edges[1:]) / 2 * self.scale

    @cached_property
    def shares(self) -> Array:
        return np.asarray(np.array(self.fractions) / sum(self.fractions))

    @cached_property
    def _cumulative(self) -> Array:
        return np.append(0, self.shares.cumsum())

    def undersize(self, size: Values) -> Values:
        return np.interp(size / self.scale, self.edges, self._cumulative)

    def _class_reaching(self, share: Values) -> np.ndarray:
        # The tolerance keeps a sum of exactly one half in its own class despite rounding.
        return np.asarray(np.searchsorted(self._cumulative[1:], share * (1 - 1e-12)))

    def percentile(self, share: Values) -> Values:
        index, edges = self._class_reaching(share), np.array(self.edges)
        within = (share - self._cumulative[index]) / self.shares[index]
        return np.asarray((edges[index] + within * np.diff(edges)[index]) * self.scale)

    def scaled(self, factor: Values) -> "Binned":
        return replace(self, scale=self.scale * factor)

    def refined(self) -> "Binned":
        return replace(self, **_refined_classes(self.edges, self.fractions))

    @cached_property
    def representative_median(self) -> Values:
        if self.unrefined_median is not None:
            return self.unrefined_median * self.scale
        return np.asarray(self.sizes[self._class_reaching(0.5)])


@lru_cache(maxsize=8)
def _refined_classes(edges: tuple[float, ...], fractions: tuple[float, ...]) -> dict[str, Any]:
    whole, parts = Binned(edges, fractions), [np.array(edges)]
    for lower, upper in pairwise(edges):
        start = lower or min(_FINEST, upper / 2)
        steps = int(np.ceil(np.log(upper / start) / np.log(_SUBCLASS)))
        parts.append(np.geomspace(start, upper, steps + 1))
    split = np.unique(np.concatenate(parts))
    shares = tuple(np.diff(whole.undersize(split)))
    return {
        "edges": tuple(split),
        "fractions": shares,
        "unrefined_median": as_row(whole.representative_median)[0],
    }


@dataclass(frozen=True)
class _Smooth(Distribution):
    """Summed at even steps of the normal score, where the trapezoid rule converges geometrically.

    61 points integrate any cyclone's curve to about 1e-6. A filter needs more, and the far tail.
    """

    fine: bool = field(default=False, kw_only=True)

    @property
    def _scores(self) -> Array:
        return (np.linspace(-10, 6, 241) if self.fine else np.linspace(-6, 6, 61))[:, None]

    @cached_property
    def shares(self) -> Array:
        density = np.exp(-(self._scores[:, 0] ** 2) / 2)
        return np.asarray(density / density.sum())

    def refined(self) -> Self:
        return replace(self, fine=True)


@dataclass(frozen=True)
class LogNormal(_Smooth):
    """A log-normal dust, by its mass median and geometric standard deviation."""

    median: Values
    gsd: Values

    @cached_property
    def sizes(self) -> Array:
        return self.median * self.gsd**self._scores

    def undersize(self, size: Values) -> Values:
        return np.asarray(normal_share(np.log(size / self.median) / np.log(self.gsd)))

    def percentile(self, share: Values) -> Values:
        return np.asarray(self.median * self.gsd ** normal_score(share))

    def scaled(self, factor: Values) -> "LogNormal":
        return replace(self, median=self.median * factor)


@dataclass(frozen=True)
class RosinRammler(_Smooth):
    """A dust of which the share exp(-(d/size)^exponent) is larger than d."""

    size: Values
    exponent: Values

    @cached_property
    def sizes(self) -> Array:
        below, above = normal_share(self._scores), normal_share(-self._scores)
        depth = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
        # The fine tail falls so slowly that its last sizes would be smaller than a molecule.
        return np.asarray(np.maximum(self.size * depth ** (1 / self.exponent), 1e-10))

    def undersize(self, size: Values) -> Values:
        return np.asarray(-np.expm1(-((size / self.size) ** self.exponent)))

    def percentile(self, share: Values) -> Values:
        return np.asarray(self.size * (-np.log1p(-share)) ** (1 / self.exponent))

    def scaled(self, factor: Values) -> "RosinRammler":
        return replace(self, size=self.size * factor)


@dataclass(frozen=True, eq=False)
class Passed(Distribution):
    """What is left of a dust once a share of each class has passed. Each design has a column."""

    feed: Distribution
    passing: Array

    @property
    def sizes(self) -> Array:
        return self.feed.sizes

    @cached_property
    def shares(self) -> Array:
        masses = self.feed.shares[:, None] * self.passing + 1e-300
        return np.asarray(masses / masses.sum(axis=0))

    def mean(self, values: Array) -> Array:
        return np.asarray((self.shares * values).sum(axis=0))

    def undersize(self, size: Values) -> Values:
        part = self.feed.shares_below(size) / np.maximum(self.feed.shares[:, None], 1e-300)
        return self.mean(part)

    def percentile(self, share: Values) -> Values:
        feed = self.feed.shares  # a line's own feed, so one value for each class
        below = (feed[:, None] * self.passing).cumsum(axis=0)
        wanted = share * below[-1]
        index = np.minimum((below < wanted).sum(axis=0), len(feed) - 1)
        columns = np.arange(below.shape[1])
        beyond = (below[index, columns] - wanted) / (self.passing[index, columns] + 1e-300)
        return self.feed.percentile(np.clip(feed.cumsum()[index] - beyond, 1e-12, 1 - 1e-12))

    def scaled(self, factor: Values) -> "Passed":
        return replace(self, feed=self.feed.scaled(factor))

    def refined(self) -> "Passed":
        return self  # a line's feed is refined before its first stage


@dataclass(frozen=True)
class Dust:
    """Particle density, size distribution, and loading in kg per actual m³ of gas."""

    density: Values
    distribution: Distribution
    loading: Values | None = None
    bulk_density: Values | None = None

    def size_at_aerodynamic(self, aerodynamic_size: float) -> Values:
        """Return the size that settles like a water drop of the given size.

        PM10 and PM2.5 are defined on that aerodynamic size. Slip and shape are neglected.
        """
        return aerodynamic_size * size_per_aerodynamic(self.density)


def bulk_density_of(dust: Dust) -> Values:
    """Return the density of settled dust: as stated, or else half its particles'."""
    return dust.density / 2 if dust.bulk_density is None else dust.bulk_density


def size_per_aerodynamic(density: Values) -> Values:
    """Return a sphere's diameter over its aerodynamic one, by Stokes's law without slip."""
    return (1000 / density) ** 0.5
