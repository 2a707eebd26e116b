"""Barth's equilibrium orbit with Muschelknautz's wall friction, in Loeffler's form."""

from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values
from physics.grade import GradeCurve, carried_share
from physics.operation import Operation
from physics.registry import USUAL_VELOCITY, register

_SOURCE = "Barth (1956) and Muschelknautz, in Loeffler's form"
_NOTE = "Agrees with the R package SPOT 2.11.14. Includes the effect of dust loading."
_RANGES = {"b/D": (0.1, 0.35), "De/D": (0.25, 0.75), "loading (kg/kg)": (0.0, 1.0)} | USUAL_VELOCITY
_CUT_OVER_ORBIT_SIZE = (2 / (2 ** (1 / 1.235) - 1)) ** (1 / 3.564)


class _Vortex(NamedTuple):
    friction: Values
    constriction: Values
    swirl: Values  # tangential velocity at the finder's radius, over the velocity in the finder


def _vortex(operation: Operation) -> _Vortex:
    geometry = operation.geometry
    finder = geometry.finder_radius
    areas = geometry.inlet_area / (np.pi * finder**2)
    friction = 0.005 * (1 + 2 * operation.mass_loading**0.5)
    constriction = 1 - (0.54 - 0.153 / areas) * np.cbrt(geometry.inlet_width / geometry.radius)
    inlet_term = areas * constriction * finder / geometry.inlet_radius
    return _Vortex(
        friction, constriction, 1 / (inlet_term + friction * geometry.total_height / finder)
    )


@register(
    "efficiency",
    "barth-muschelknautz",
    source=_SOURCE,
    status="checked",
    note=_NOTE,
    ranges=_RANGES,
)
def barth_muschelknautz(operation: Operation) -> GradeCurve:
    """Return Barth's curve, around the size d* that orbits at the vortex finder's radius.

    ::

        F     = a b/(pi Rx²)
        lam   = 0.005 (1 + 2 sqrt(c))
        alpha = 1 - (0.54 - 0.153/F) (b/R)^(1/3)
        U     = 1/(F alpha Rx/Rin + lam H/Rx)
        ux    = U Q/(pi Rx²);   uw = vi Rin/(alpha R);   vr = Q/(2 pi Rx (H - S))
        d*    = sqrt(18 mu vr Rx/((rp - rho) ux²));   d50 = 1.315 d*
        T     = (1 + 2 (d*/d)^3.564)^-1.235
        cL    = lam mu sqrt(R Rx)/((1 - Rx/R) rp dmed² sqrt(uw ux))
        eta   = 1 - min(cL/c, 1) (1 - T)

    R = D/2, Rx = De/2 and Rin = R - b/2. T is the efficiency of the vortex. Dust beyond the limit
    loading cL drops out at the inlet.

    Parameters
    ----------
    operation : Operation
        The dimensions and the dust's median size dmed in m, the flow Q in m³/s, the inlet velocity
        vi in m/s, the loading c in kg/kg, the viscosity mu in Pa s, and the densities rp of the
        dust and rho of the gas in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Barth (1956). Brennstoff-Wärme-Kraft 8, with Muschelknautz's friction, in Loeffler's form. Known
    second-hand, from the R package SPOT.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(barth_muschelknautz(EXAMPLE).cut_size), 2)  # µm
    5.23
    """
    geometry, viscosity = operation.geometry, operation.gas.viscosity
    radius, finder = geometry.radius, geometry.finder_radius
    vortex = _vortex(operation)
    core_speed = vortex.swirl * operation.finder_velocity
    inflow = operation.flow / (2 * np.pi * finder * geometry.free_height)
    orbit_size = np.sqrt(18 * viscosity * inflow * finder / operation.density_difference)
    orbit_size = orbit_size / core_speed

    def penetration(size: Array) -> Array:
        return np.asarray(-np.expm1(-1.235 * np.log1p(2 * (orbit_size / size) ** 3.564)))

    carried = None
    if operation.dust.loading is not None:
        dust = operation.dust
        wall_speed = operation.inlet_velocity * geometry.inlet_radius / vortex.constriction / radius
        settling = (1 - finder / radius) * dust.density * dust.distribution.representative_median**2
        limit = vortex.friction * viscosity * np.sqrt(radius * finder / (wall_speed * core_speed))
        carried = carried_share(operation.mass_loading, limit / settling)
    return GradeCurve(penetration, _CUT_OVER_ORBIT_SIZE * orbit_size, carried)


@register(
    "pressure_drop",
    "barth-muschelknautz",
    source=_SOURCE,
    status="checked",
    note=_NOTE,
    ranges=_RANGES,
)
def barth_muschelknautz_euler(operation: Operation) -> Values:
    """Return Barth's losses in the body and in the vortex finder.

    ::

        Eu = (U² (De/D)/(1 - lam U H/Rx) + 2 + 3 U^(4/3) + U²) (vx/vi)²

    U, lam and Rx are as in `barth_muschelknautz`, and vx = Q/(pi Rx²).

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, and the loading c in kg/kg.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Barth (1956). Brennstoff-Wärme-Kraft 8, with Muschelknautz's friction, in Loeffler's form. Known
    second-hand, from the R package SPOT.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(float(barth_muschelknautz_euler(EXAMPLE)), 2)
    7.43
    """
    geometry = operation.geometry
    friction, _, swirl = _vortex(operation)
    slowing = friction * swirl * geometry.total_height / geometry.finder_radius
    body = swirl**2 * geometry.ratio("finder_diameter") / (1 - slowing)
    speed_up = operation.finder_velocity / operation.inlet_velocity
    return (body + finder_loss(swirl)) * speed_up**2


def finder_loss(swirl: Values) -> Values:
    """Return Muschelknautz's loss in the vortex finder, in its own velocity heads."""
    return 2 + 3 * swirl ** (4 / 3) + swirl**2
