"""A logistic grade curve behind the inlet's separation, with the errors of its three numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from physics.arrays import Values
from physics.dust import Distribution
from physics.grade import GradeCurve, logistic_curve

# With these, the curve follows Muschelknautz's two methods from 1 g to 10 kg of dust per kg of
# gas. Unlike theirs, its penetration falls with the loading at every size.
DROP_OUT = 0.68  # the share carried into the vortex falls as the loading to this power
_BRAKING = 0.06  # kg/kg; beyond this, dust on the wall slows the vortex
_STRANDS, _ONSET = 3e-3, 3e-4  # kg/kg; the first traces of dust count for more

_RING = np.linspace(0, 2 * np.pi, 16, endpoint=False)


class Errors(NamedTuple):
    """Half the widths of 90 % intervals, in logarithms, and independent of each other."""

    cut_size: Values
    slope: Values
    scatter: float  # how far real curves stray from any smooth one, in efficiency
    limit: Values = 0.0


@dataclass(frozen=True, eq=False)
class Estimate:
    """`cut_size` is that of clean gas, and `limit` the loading at which dust starts to drop out."""

    cut_size: Values
    slope: Values
    dust: Distribution
    errors: Callable[[], Errors]
    loading: Values | None = None
    limit: Values = 1.0
    narrowing: Values = 1.0  # of the overall efficiency's interval, once that has been measured
    mean_slope: Values | None = None  # of hybrid's curve, whose interval is taken over `extremes`

    @property
    def scatter(self) -> float:
        return self.errors().scatter

    def curve(self) -> GradeCurve:
        if self.loading is None:
            return replace(logistic_curve(self.cut_size, self.slope), uncertainty=self)
        loading = self.loading * (1 + _STRANDS / (self.loading + _ONSET))
        slowing = (1 + loading / (self.limit + _BRAKING)) ** (DROP_OUT / self.slope)
        vortex = logistic_curve(self.cut_size * slowing, self.slope)
        return replace(vortex, carried=(1 + loading / self.limit) ** -DROP_OUT, uncertainty=self)

    def coarser(self, factor: Values) -> "Estimate":
        """Return the estimate for a cyclone that separates only particles larger by a factor."""
        limit = self.limit * factor ** (1 / DROP_OUT)
        return replace(self, cut_size=self.cut_size * factor, limit=limit)

    def moved(self, cut: Values, slope: Values, limit: Values = 0.0) -> GradeCurve:
        """Return the curve with each number off by some multiple of its error."""
        moved = self.coarser(np.exp(self.errors().cut_size * cut))
        slope, limit = np.exp(self.errors().slope * slope), np.exp(self.errors().limit * limit)
        return replace(moved, slope=self.slope * slope, limit=moved.limit * limit).curve()

    @cached_property
    def extremes(self) -> tuple[GradeCurve, ...]:
        """Return curves that ring the likely ones, and so bound the cut size and each grade."""
        ring = [self.moved(np.cos(angle), np.sin(angle)) for angle in _RING]
        ends = [] if self.loading is None else [self.bound(1), self.bound(-1)]
        return (*ring, *ends)

    @property
    def ends(self) -> tuple[GradeCurve, ...]:
        """Return the curves that bound the overall efficiency."""
        if self.mean_slope is not None:
            return self.extremes
        return self.bound(1), self.bound(-1), self.curve()

    def bound(self, reach: float) -> GradeCurve:
        """Return the curve that lets most of this dust by; a reach of 1 is the interval's end.

        It lies along the steepest direction at the best estimate, so it is smooth in the design.
        """
        return self.moved(*(reach * self.narrowing * part for part in self._steepest))

    def cautious(self, reach: float) -> GradeCurve:
        """Return `bound`, with the cut size taken at its own bound."""
        best = self if self.mean_slope is None else replace(self, slope=self.mean_slope)
        return replace(best.bound(reach), known_cut_size=best.moved(reach, 0).cut_size)

    @cached_property
    def _steepest(self) -> tuple[Values, ...]:
        curve, sizes = self.curve(), self.dust.sizes
        passing = curve.vortex_penetration(sizes)
        change = self.slope * passing * (1 - passing)
        dropped = 0.0 if curve.carried is None else 1 - curve.carried ** (1 / DROP_OUT)
        at_inlet = dropped * self.dust.mean(passing)
        slopes = (
            self.errors().cut_size * (self.dust.mean(change) + at_inlet),
            self.errors().slope * -self.dust.mean(change * np.log(sizes / curve.cut_size)),
            self.errors().limit * DROP_OUT * at_inlet,
        )
        length = np.sqrt(sum(slope**2 for slope in slopes)) + 1e-300
        return tuple(slope / length for slope in slopes)
