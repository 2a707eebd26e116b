"""A grade curve with the errors of its cut size, its slope and its loading effect."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values
from physics.correlations.loading import Loading, dense_curve
from physics.dust import Distribution
from physics.grade import GradeCurve
from physics.special import smooth_step

_RING = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_STEP = 1e-2  # of an error, in finding which errors matter

# Judgement: Muschelknautz's methods drop all sizes alike at the inlet, but in lean gas there are
# no strands of dust to take the fume with them.
_LEAN = 0.01, 0.02  # kg/m³; between these loadings the interval comes to reach those methods
_FUME = 0.1, 1.0  # of the cut size; between these sizes the least penetration fades to nothing
_FUME_ESCAPING = 0.55


class Errors(NamedTuple):
    """Half the widths of 90 % intervals, in logarithms, and independent of each other."""

    cut_size: Values
    slope: Values
    scatter: float  # how far real curves stray from any smooth one, in efficiency
    limit: Values = 0.0


@dataclass(frozen=True)
class _Bypassed(GradeCurve):
    bypass: float = 0.0

    def penetration(self, size: Array) -> Array:
        return self.bypass + (1 - self.bypass) * super().penetration(size)


def bypassed(curve: GradeCurve, bypass: float) -> GradeCurve:
    """Return the curve with a share of every size let through. The cut size stays the vortex's."""
    if not bypass:
        return curve
    return _Bypassed(**{f.name: getattr(curve, f.name) for f in fields(curve)}, bypass=bypass)


@dataclass(frozen=True, eq=False)
class Estimate:
    """`cut_size` is that of clean gas, from which `form` makes the curve at the loading."""

    cut_size: Values
    slope: Values
    dust: Distribution
    errors: Callable[[], Errors]
    loading: Loading | None = None
    form: Callable[[Values, Values, Loading | None], GradeCurve] = dense_curve
    reaches: Callable[[], list[GradeCurve]] = (
        list  # other models' curves, for a rich gas's interval
    )
    factor: Values = 1.0  # by which a calibration has moved the cut size
    bypass: float = 0.0  # that a calibration has found
    narrowing: Values = 1.0  # of the overall efficiency's interval, once that has been measured
    mean_slope: Values | None = None  # of hybrid's curve, whose interval is taken over `extremes`

    @property
    def scatter(self) -> float:
        return self.errors().scatter

    def curve(self) -> GradeCurve:
        loading = self.loading and self.loading.coarser(self.factor)
        curve = self.form(self.cut_size * self.factor, self.slope, loading)
        return replace(bypassed(curve, self.bypass), uncertainty=self)

    def moved(self, cut: Values, slope: Values, loading: Values = 0.0) -> GradeCurve:
        """Return the curve with each number off by some multiple of its error."""
        errors = self.errors()
        return replace(
            self,
            factor=self.factor * np.exp(errors.cut_size * cut),
            slope=self.slope * np.exp(errors.slope * slope),
            loading=self.loading and self.loading.weaker(loading, errors.limit),
        ).curve()

    @cached_property
    def extremes(self) -> tuple[GradeCurve, ...]:
        """Return the extreme curves, which bound the cut size and each grade efficiency."""
        return tuple(self.moved(np.cos(angle), np.sin(angle)) for angle in _RING)

    @cached_property
    def _richness(self) -> Values:
        """Return a weight that is 0 in lean gas, and 1 where dust may drop out at the inlet."""
        return smooth_step(self.loading.concentration, *_LEAN) if self.loading else 0.0

    @cached_property
    def _reached(self) -> list[GradeCurve]:
        return self.reaches() if np.any(self._richness) else []

    def least_penetration(self, size: Array) -> Values:
        """Return the share of each size that escapes even at the interval's hopeful end."""
        if self.mean_slope is not None or np.all(self._richness == 1):
            return 0.0
        fume = 1 - smooth_step(size / self.curve().cut_size, *_FUME)
        return _FUME_ESCAPING * (1 - self._richness) * fume

    @property  # not cached: they refer to this estimate, and the cycle would hold its arrays
    def ends(self) -> tuple[GradeCurve, ...]:
        """Return the curves that bound the overall efficiency."""
        if self.mean_slope is not None:
            return self.extremes
        hopeful = (GradeCurve(partial(self._as_good_as, other)) for other in self._reached)
        return self.bound(1), self.bound(-1), self.curve(), *hopeful

    @cached_property
    def sides(self) -> tuple[GradeCurve, ...]:
        """Return the worst end of each error alone, since a later stage weighs the sizes anew."""
        return tuple(
            self.moved(*(self.narrowing * part for part in axis)) for axis in np.eye(3)[::2]
        )

    def _as_good_as(self, other: GradeCurve, size: Array) -> Array:
        """Return the penetration of another model, at the sizes at which it is the lower."""
        own = self.curve().penetration(size)
        lower = np.minimum(own, bypassed(other, self.bypass).penetration(size / self.factor))
        weight = self.narrowing * self._richness
        return np.asarray(own ** (1 - weight) * lower**weight)

    def bound(self, reach: float) -> GradeCurve:
        """Return the least efficient curve for this dust; a reach of 1 is the interval's end.

        It lies along the steepest direction at the best estimate, so it is smooth in the design.
        """
        return self.moved(*(reach * self.narrowing * part for part in self._steepest))

    def cautious(self, reach: float) -> GradeCurve:
        """Return `bound`, with the cut size taken at its own bound."""
        best = self if self.mean_slope is None else replace(self, slope=self.mean_slope)
        return replace(best.bound(reach), known_cut_size=best.moved(reach, 0).cut_size)

    @cached_property
    def _steepest(self) -> tuple[Values, ...]:
        if not self.dust.is_known:  # the bound is then that of the cut size
            return 1.0, 0.0, 0.0
        best = self.curve().overall_penetration(self.dust)
        slopes = [
            self.moved(*step).overall_penetration(self.dust) - best for step in _STEP * np.eye(3)
        ]
        length = np.hypot.reduce(np.broadcast_arrays(*slopes)) + 1e-300
        return tuple(slope / length for slope in slopes)
