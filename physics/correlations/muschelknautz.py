"""Muschelknautz's method, with wall roughness and dust loading (Hoffmann and Stein, ch. 6)."""

from typing import NamedTuple

import numpy as np

from physics.arrays import Values
from physics.correlations.barth import finder_loss
from physics.dust import bulk_density_of
from physics.gas import GRAVITY
from physics.grade import GradeCurve, carried_share, logistic_curve
from physics.operation import Operation
from physics.registry import USUAL_VELOCITY, register

_SOURCE = "Muschelknautz, as given by Hoffmann and Stein"
_NOTE = (
    "Agrees within 1 % with that book's example 6.A.1, seen second-hand. Uses the wall roughness, "
    "the dust loading and the dust's bulk density."
)
_RANGES = {
    "b/D": (0.1, 0.35),
    "De/D": (0.25, 0.75),
    "loading (kg/kg)": (0.0, 10.0),
} | USUAL_VELOCITY
_ROUNDS = 10  # a fixed number keeps the result smooth, and the same in any batch
# Below this loading the limit's formula falls faster than the loading itself, so that cleaner gas
# would be cleaned ever better. We hold the limit at its value there.
_LEAST_LOADING = 1.23e-3


class Vortex(NamedTuple):
    curve: GradeCurve
    core_speed: Values
    wall_loss: Values  # Pa


def constriction(operation: Operation) -> Values:
    """Return the share alpha of its width that the jet from a slot keeps.

    With x = 2 b/D, at most 1, and the loading c in kg/kg::

        alpha = (1 - sqrt(1 + (x² - 2 x) sqrt(1 - (1 - x²) (2 x - x²)/(1 + c))))/x
    """
    geometry = operation.geometry
    x = np.minimum(geometry.inlet_width / geometry.radius, 1)
    inner = np.sqrt(1 - (1 - x**2) * (2 * x - x**2) / (1 + operation.mass_loading))
    return np.asarray((1 - np.sqrt(1 + (x**2 - 2 * x) * inner)) / x)


def slot_wall_speed(operation: Operation) -> Values:
    geometry = operation.geometry
    return (
        operation.inlet_velocity * geometry.inlet_radius / constriction(operation) / geometry.radius
    )


def _gas_friction(operation: Operation, swirl_squared: Values) -> Values:
    geometry, gas = operation.geometry, operation.gas
    middle = np.sqrt(geometry.radius * geometry.finder_radius)
    axial = 0.9 * operation.flow / (np.pi * (geometry.radius**2 - middle**2))
    reynolds = (
        geometry.inlet_radius
        * middle
        * axial
        * gas.density
        / (geometry.total_height * gas.viscosity)
    )
    reynolds = reynolds / (1 + axial**2 / swirl_squared)
    roughness = np.clip(geometry.wall_roughness / geometry.radius, 0.0006, 0.5) - 0.000599
    rough = (2.38 * np.log10(1.6 / roughness)) ** -2 / (
        1 + 2.25e5 / (reynolds**2 * roughness**0.213)
    )
    return np.asarray(0.323 * reynolds**-0.623 + rough)


def _strand_friction(operation: Operation) -> Values:
    """Return the friction of the dust strands on the wall, if all the dust were caught."""
    geometry, bulk = operation.geometry, bulk_density_of(operation.dust)
    froude = operation.finder_velocity / np.sqrt(GRAVITY * geometry.finder_diameter)
    strands = operation.mass_loading * froude * operation.gas.density / (0.4 * bulk)
    return np.asarray(0.25 * geometry.ratio("finder_diameter") ** 0.625 * np.sqrt(strands))


def _curve(operation: Operation, core_speed: Values, slope: float) -> GradeCurve:
    drag = (
        18
        * operation.gas.viscosity
        * 0.9
        * operation.flow
        / (2 * np.pi * operation.geometry.free_height)
    )
    curve = logistic_curve(np.sqrt(drag / operation.density_difference) / core_speed, slope)
    if operation.dust.loading is None:
        return curve
    loading = np.maximum(operation.mass_loading, _LEAST_LOADING)
    power = np.where(loading >= 0.1, 0.15, -0.11 - 0.10 * np.log(loading))
    fineness = curve.cut_size / operation.dust.distribution.representative_median
    carried = carried_share(operation.mass_loading, 0.025 * fineness * (10 * loading) ** power)
    return GradeCurve(curve.vortex_penetration, curve.cut_size, carried)


def vortex(
    operation: Operation, wall_speed: Values, slope: float = 3.0, rounds: int = _ROUNDS
) -> Vortex:
    """Iterate: friction sets the swirl, the swirl what is caught, and both the friction."""
    geometry, flow = operation.geometry, operation.flow
    radius, finder, outlet = (
        geometry.radius,
        geometry.finder_radius,
        geometry.dust_outlet_diameter / 2,
    )
    cone = (radius + outlet) * np.hypot(geometry.cone_height, radius - outlet)
    walls = 2 * radius * geometry.barrel_height + 2 * finder * geometry.finder_length
    area = np.pi * (radius**2 - finder**2 + walls + cone)
    strands = _strand_friction(operation)
    free_speed = core_speed = wall_speed * radius / finder
    caught: Values = 1.0
    for _ in range(rounds):
        friction = _gas_friction(operation, wall_speed * core_speed) + strands * np.sqrt(caught)
        core_speed = free_speed / (
            1 + friction * area * wall_speed * np.sqrt(radius / finder) / (2 * flow)
        )
        curve = _curve(operation, core_speed, slope)
        if operation.dust.loading is not None:
            caught = np.maximum(1 - curve.overall_penetration(operation.dust.distribution), 0)
    loss = friction * area * operation.gas.density * (wall_speed * core_speed) ** 1.5 / (1.8 * flow)
    return Vortex(curve, core_speed, loss)


@register(
    "efficiency", "muschelknautz", source=_SOURCE, status="checked", note=_NOTE, ranges=_RANGES
)
def muschelknautz(operation: Operation, *, slope: float = 3.0) -> GradeCurve:
    """Return Muschelknautz's curve, with wall friction and a separation at the inlet.

    ::

        uw  = vi Rin/(alpha R);   vx = Q/(pi Rx²)
        Rm  = sqrt(R Rx);   vz = 0.9 Q/(pi (R² - Rm²))
        Re  = Rin Rm vz rho/(H mu (1 + vz²/(uw ux)))
        e   = max(ks/R, 0.0006) - 0.000599
        fg  = 0.323 Re^-0.623 + (2.38 log10(1.6/e))^-2/(1 + 2.25e5/(Re² e^0.213))
        f   = fg + 0.25 (Rx/R)^0.625 sqrt(E c (vx/sqrt(g De)) rho/(0.4 rb))
        ux  = uw (R/Rx)/(1 + f A uw sqrt(R/Rx)/(2 Q))
        d50 = sqrt(18 mu 0.9 Q/(2 pi (rp - rho) ux² (H - S)))
        cL  = 0.025 (d50/dmed) (10 c)^k;   k = 0.15 from c = 0.1, and -0.11 - 0.10 ln c below
        eta = 1 - min(cL/c, 1)/(1 + (d/d50)^m)

    R = D/2, Rx = De/2 and Rin = R - b/2, and alpha is the `constriction`. A is the area of the
    roof, the barrel, the cone and the vortex finder's outside. The core's swirl ux and the overall
    efficiency E are iterated.

    Parameters
    ----------
    operation : Operation
        The dimensions, the wall's roughness ks and the dust's median size dmed in m, the flow Q in
        m³/s, the inlet velocity vi in m/s, the loading c in kg/kg, the viscosity mu in Pa s, and
        the densities rp of the dust, rb of its bulk and rho of the gas in kg/m³.
    slope : float
        The curve's slope m, which lies between 2 and 7.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Muschelknautz, as given by Hoffmann and Stein, Gas Cyclones and Swirl Tubes, chapter 6. Known
    second-hand, from a copy of its example 6.A.1.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(muschelknautz(EXAMPLE).cut_size), 2)  # µm
    3.36
    """
    return vortex(operation, slot_wall_speed(operation), slope).curve


@register(
    "pressure_drop", "muschelknautz", source=_SOURCE, status="checked", note=_NOTE, ranges=_RANGES
)
def muschelknautz_euler(operation: Operation, *, slope: float = 3.0) -> Values:
    """Return Muschelknautz's losses at the wall and in the vortex finder.

    ::

        U  = ux/vx
        Eu = f A (uw ux)^1.5/(0.9 Q vi²) + (2 + 3 U^(4/3) + U²) (vx/vi)²

    The symbols are those of `muschelknautz`. The gas is taken to arrive at the inlet velocity.

    Parameters
    ----------
    operation : Operation
        The dimensions, the wall's roughness ks and the dust's median size dmed in m, the flow Q in
        m³/s, the inlet velocity vi in m/s, the loading c in kg/kg, the viscosity mu in Pa s, and
        the densities rp of the dust, rb of its bulk and rho of the gas in kg/m³.
    slope : float
        The slope of the grade curve, which sets how much dust brakes the swirl.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Muschelknautz, as given by Hoffmann and Stein, Gas Cyclones and Swirl Tubes, chapter 6. Known
    second-hand, from a copy of its example 6.A.1.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(float(muschelknautz_euler(EXAMPLE)), 2)
    9.19
    """
    return euler_number(operation, vortex(operation, slot_wall_speed(operation), slope))


def euler_number(operation: Operation, swirl: Vortex) -> Values:
    _, core_speed, wall_loss = swirl
    speed_up = operation.finder_velocity / operation.inlet_velocity
    return (
        wall_loss / operation.velocity_head
        + finder_loss(core_speed / operation.finder_velocity) * speed_up**2
    )
