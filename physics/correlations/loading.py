"""How the dust's concentration raises the efficiency of `consensus`.

At everyday loadings the penetration follows Smolik's rule, (1 + C/C0)^-0.18. The rule is recalled
and unchecked; Hoffmann and Stein found it near their measurements up to about 0.1 kg/kg. In dense
flow most dust drops out at the inlet and the rest slows the vortex, as in Muschelknautz's methods.
"""

from dataclasses import dataclass, replace

import numpy as np

from physics.arrays import Array, Values
from physics.grade import GradeCurve, log_normal_curve, logistic_curve
from physics.special import smooth_step

SLOPE = 2.15  # the mean of the NIIOGAZ types' curves, which were measured on real dust
DENSE_SLOPE = 3.0  # Muschelknautz's usual one
_SMOLIK_ONSET = 5e-3  # kg/m³; the cut sizes behind the model were measured with about this much
_DILUTE, _DENSE = 0.1, 3.0  # kg/kg; between these loadings one law gives way to the other

# These make the dense law follow Muschelknautz's two methods in closed form.
DROP_OUT = 0.68  # the share carried into the vortex falls as the loading to this power
BRAKING = 0.03  # kg/kg; beyond this, dust on the wall slows the vortex
_STRANDS, _ONSET = 3e-3, 3e-4  # kg/kg; the first traces of dust count for more


@dataclass(frozen=True)
class Loading:
    """A dust's loading in kg/m³ and in kg/kg, and the `limit` in kg/kg at which it drops out."""

    concentration: Values
    mass_ratio: Values
    limit: Values
    braking: float = BRAKING
    smolik_power: Values = 0.18

    def coarser(self, factor: Values) -> "Loading":
        """Return the same dust in a cyclone whose cut size is larger by a factor."""
        return replace(self, limit=self.limit * factor ** (1 / DROP_OUT))

    def weaker(self, errors: Values, limit_error: Values) -> "Loading":
        """Return the effect less some multiple of its error. One error cancels Smolik's rule."""
        limit = self.limit * np.exp(limit_error * errors)
        power = self.smolik_power * np.maximum(1 - errors, 0)
        return replace(self, limit=limit, smolik_power=power)


def dense_curve(cut_size: Values, slope: Values, loading: Loading | None) -> GradeCurve:
    """Return a logistic curve behind the separation at the inlet. `cut_size` is of clean gas."""
    if loading is None:
        return logistic_curve(cut_size, slope)
    ratio = loading.mass_ratio * (1 + _STRANDS / (loading.mass_ratio + _ONSET))
    slowing = (1 + ratio / (loading.limit + loading.braking)) ** (DROP_OUT / slope)
    vortex = logistic_curve(cut_size * slowing, slope)
    return replace(vortex, carried=(1 + ratio / loading.limit) ** -DROP_OUT)


def loaded_curve(cut_size: Values, slope: Values, loading: Loading | None) -> GradeCurve:
    """Return a log-normal curve under Smolik's rule, which passes into the dense law.

    The dense law counts only where it lets less by, so more dust never lowers the efficiency.
    """
    if loading is None:
        return log_normal_curve(cut_size, slope)
    smolik = (1 + loading.concentration / _SMOLIK_ONSET) ** -loading.smolik_power
    dilute = replace(log_normal_curve(cut_size, slope), carried=smolik)
    weight = smooth_step(loading.mass_ratio, _DILUTE, _DENSE)
    if not np.any(weight):
        return dilute
    dense = dense_curve(cut_size, slope * DENSE_SLOPE / SLOPE, loading)

    def between(lean: Values, rich: Values | None) -> Array:
        assert rich is not None
        return np.asarray(lean ** (1 - weight) * np.minimum(lean, rich) ** weight)

    carried = between(smolik, dense.carried)
    return GradeCurve(
        lambda size: between(dilute.penetration(size), dense.penetration(size)) / carried,
        carried=carried,
        rough_cut_size=cut_size ** (1 - weight) * dense.cut_size**weight,
    )
