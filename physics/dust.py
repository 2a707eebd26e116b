"""The dust and its size distribution by mass. Sizes are in metres."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NoReturn, Self

import numpy as np

from physics.arrays import Array, Batch, Values, as_row, as_values
from physics.special import normal_score, normal_share

_FINEST = 1e-8  # m; a class from zero is split down to this size
_SUBCLASS = 1.08  # the ratio of a refined class's edges


class Distribution(ABC):
    """A size distribution by mass: representative sizes, and the mass fraction at each."""

    @property
    @abstractmethod
    def sizes(self) -> Array:
        """Return the representative sizes, rising down a column."""

    @property
    @abstractmethod
    def shares(self) -> Array: ...

    @abstractmethod
    def undersize(self, size: Values) -> Values:
        """Return the cumulative mass fraction below a particle size.

        Parameters
        ----------
        size : float or array_like
            The particle size in m.

        Returns
        -------
        float or ndarray
            The mass fraction, from 0 to 1.
        """

    @abstractmethod
    def percentile(self, share: Values) -> Values:
        """Return the particle size below which a given mass fraction lies.

        Parameters
        ----------
        share : float or array_like
            The mass fraction, from 0 to 1; 0.5 gives the median.

        Returns
        -------
        float or ndarray
            The size in m.
        """

    @abstractmethod
    def scaled(self, factor: Values) -> "Distribution":
        """Return the same dust with every particle larger by a factor."""

    @abstractmethod
    def refined(self) -> "Distribution":
        """Return the same dust at sizes close enough to show a filter's penetration peak."""

    @property
    def is_known(self) -> bool:
        return not isinstance(self, UnknownSizes)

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
class Binned(Distribution, Batch):
    """A size distribution given as size classes, such as a sieve analysis.

    Each class is represented by its midpoint, and its mass is spread evenly across it. A class
    whose edges are equal holds its mass at that one size.

    Parameters
    ----------
    edges : sequence of float
        The class boundaries in m, in rising order. There is one more than there are classes.
    fractions : sequence of float
        The mass in each class. The values are divided by their sum.
    scale : float or array_like, default 1
        A factor on every size.
    unrefined_median : float, optional
        For internal use: the median in m before the classes were subdivided for a filter.

    Examples
    --------
    >>> Binned((0.0, 2e-6, 6e-6), (25, 75)).shares.tolist()
    [0.25, 0.75]
    """

    edges: tuple[float, ...]
    fractions: tuple[float, ...]
    scale: Values = 1.0
    unrefined_median: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        # As tuples they belong to every design; an array would be taken for a batch.
        for name in ("edges", "fractions"):
            if not isinstance(row := getattr(self, name), tuple):
                object.__setattr__(self, name, tuple(as_row(row).tolist()))
        if len(self.edges) != len(self.fractions) + 1:
            raise ValueError(
                f"{len(self.fractions)} fractions need {len(self.fractions) + 1} edges, "
                f"not {len(self.edges)}"
            )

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
        return np.interp(as_values(size) / self.scale, self.edges, self._cumulative)

    def _class_reaching(self, share: Values) -> np.ndarray:
        # The tolerance keeps a sum of exactly one half in its own class despite rounding.
        return np.asarray(np.searchsorted(self._cumulative[1:], share * (1 - 1e-12)))

    def percentile(self, share: Values) -> Values:
        share = as_values(share)
        index, edges = self._class_reaching(share), np.array(self.edges)
        within = (share - self._cumulative[index]) / self.shares[index]
        return np.asarray((edges[index] + within * np.diff(edges)[index]) * self.scale)

    def scaled(self, factor: Values) -> "Binned":
        return replace(self, scale=self.scale * as_values(factor))

    def refined(self) -> "Binned":
        if is_at_sizes(self):
            return self
        return replace(self, **_refined_classes(self.edges, self.fractions))

    @cached_property
    def representative_median(self) -> Values:
        if self.unrefined_median is not None:
            return self.unrefined_median * self.scale
        return np.asarray(self.sizes[self._class_reaching(0.5)])


def at_sizes(sizes: Iterable[float], masses: Iterable[float]) -> Binned:
    """Return a dust whose mass lies at the given sizes and nowhere between, as in a textbook.

    Parameters
    ----------
    sizes : iterable of float
        The particle sizes in m, in any order.
    masses : iterable of float
        The mass at each size. The values are divided by their sum.

    Returns
    -------
    Binned
        Classes of no width, with empty classes between them.

    Examples
    --------
    >>> at_sizes([2e-6, 8e-6], [25, 75]).undersize([1e-6, 2e-6, 7e-6, 8e-6]).tolist()
    [0.0, 0.25, 0.25, 1.0]
    """
    edges, fractions = list[float](), list[float]()
    for size, mass in sorted(zip(sizes, masses, strict=True)):
        edges += [float(size), float(size)]
        fractions += [float(mass), 0.0]
    return Binned(tuple(edges), tuple(fractions[:-1]))


def is_at_sizes(dust: Binned) -> bool:
    """Return whether all of a dust's mass lies in classes of no width."""
    return not np.diff(dust.edges)[dust.shares > 0].any()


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
class _Smooth(Distribution, Batch):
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
    """A log-normal size distribution.

    Parameters
    ----------
    median : float or array_like
        The mass median diameter in m.
    gsd : float or array_like
        The geometric standard deviation: 1 for a dust of one size, and otherwise greater.
    fine : bool, default False
        Use more sizes in the integration. A rating with a filter sets this itself.
    """

    median: Values
    gsd: Values

    @cached_property
    def sizes(self) -> Array:
        return self.median * self.gsd**self._scores

    def undersize(self, size: Values) -> Values:
        distance, spread = np.log(as_values(size) / self.median), np.log(self.gsd)
        one_size = spread == 0
        share = normal_share(distance / np.where(one_size, 1, spread))
        return np.asarray(np.where(one_size, distance >= -1e-12, share))

    def percentile(self, share: Values) -> Values:
        return np.asarray(self.median * self.gsd ** normal_score(as_values(share)))

    def scaled(self, factor: Values) -> "LogNormal":
        return replace(self, median=self.median * as_values(factor))


@dataclass(frozen=True)
class RosinRammler(_Smooth):
    """A Rosin-Rammler size distribution: the mass fraction above d is exp(-(d/size)^exponent).

    Parameters
    ----------
    size : float or array_like
        The size in m below which 63.2 % of the mass lies.
    exponent : float or array_like
        The uniformity exponent; a larger one gives a narrower distribution.
    fine : bool, default False
        Use more sizes in the integration. A rating with a filter sets this itself.
    """

    size: Values
    exponent: Values

    @cached_property
    def sizes(self) -> Array:
        below, above = normal_share(self._scores), normal_share(-self._scores)
        depth = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
        # The fine tail falls so slowly that its last sizes would be smaller than a molecule.
        return np.asarray(np.maximum(self.size * depth ** (1 / self.exponent), 1e-10))

    def undersize(self, size: Values) -> Values:
        return np.asarray(-np.expm1(-((as_values(size) / self.size) ** self.exponent)))

    def percentile(self, share: Values) -> Values:
        return np.asarray(self.size * (-np.log1p(-as_values(share))) ** (1 / self.exponent))

    def scaled(self, factor: Values) -> "RosinRammler":
        return replace(self, size=self.size * as_values(factor))


@dataclass(frozen=True, eq=False)
class Passed(Distribution):
    """The dust that is left after a stage, from the fraction of each class that passes it."""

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


class NoSizesError(ValueError):
    """Something needs the size distribution of a dust that has none."""

    def __init__(self, subject: str = "this calculation") -> None:
        super().__init__(
            f"{subject} needs the dust's size distribution; add it to [dust], as in "
            'median = "10 um" with gsd = 2.5, or as size classes or a file'
        )


@dataclass(frozen=True)
class UnknownSizes(Distribution):
    """Stands for a distribution that was not given. It has no classes, and no mean or median."""

    @property
    def sizes(self) -> Array:
        return np.empty((0, 1))

    @property
    def shares(self) -> Array:
        return np.empty(0)

    def undersize(self, size: Values) -> NoReturn:
        raise NoSizesError

    def percentile(self, share: Values) -> NoReturn:
        raise NoSizesError

    @property
    def representative_median(self) -> Values:
        """Any size will do: it sets only the limit loading, and such a dust is rated with none."""
        return 1e-5

    def mean(self, values: Array) -> NoReturn:
        raise NoSizesError("an efficiency or a collected mass")

    def scaled(self, factor: Values) -> Self:
        return self

    def refined(self) -> Self:
        return self


@dataclass(frozen=True)
class Dust(Batch):
    """The dust that the gas carries.

    Parameters
    ----------
    density : float or array_like
        The density of the particles in kg/m³.
    distribution : LogNormal, RosinRammler or Binned, optional
        The distribution of physical (not aerodynamic) sizes by mass. Without it, a rating gives the
        cut size and the pressure drop in clean gas, but no efficiency.
    loading : float or array_like, optional
        The dust loading in kg per actual m³ of gas. Without it, the dust is taken to be dilute.
    bulk_density : float or array_like, optional
        The density of the settled dust in kg/m³; by default half that of the particles.
    aerodynamic : bool, default False
        Whether cut sizes are also reported as aerodynamic sizes, and limits refer to those.
    """

    density: Values
    distribution: Distribution = field(default_factory=UnknownSizes)
    loading: Values | None = None
    bulk_density: Values | None = None
    aerodynamic: bool = False

    @property
    def has_sizes(self) -> bool:
        return self.distribution.is_known

    def require_sizes(self, subject: str) -> None:
        """Raise NoSizesError, which names the `subject`, if there is no size distribution."""
        if not self.has_sizes:
            raise NoSizesError(subject)

    def as_stated(self, quantity: str) -> str:
        """Return the rated quantity to which a target or a limit on `quantity` refers."""
        return "aerodynamic_cut_size" if self.aerodynamic and quantity == "cut_size" else quantity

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
