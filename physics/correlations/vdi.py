"""Muschelknautz's method as in the VDI Heat Atlas (L3.4), for slot, scroll and vane inlets."""

from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values
from physics.correlations.muschelknautz import constriction, slot_wall_speed
from physics.cyclone.dimensions import INLETS
from physics.cyclone.geometry import VANE_CONSTRICTIONS, WRAP_ANGLES, Geometry
from physics.grade import GradeCurve, carried_share
from physics.operation import Operation
from physics.registry import USUAL_VELOCITY, register

FRICTION = 0.005  # of clean gas on a smooth wall


class Swirl(NamedTuple):
    wall_speed: Values
    core_speed: Values
    cut_size: Values  # of the main stream
    wall_cut_size: Values  # of the separation at the inlet


def _slowed(speed: Values, start: Values, end: Values, drag: Values) -> Values:
    """Return the swirl at one radius from that at another; `drag` is friction × area / flow."""
    return speed * (start / end) / (1 + drag * speed * (start / end) ** 0.5 / 2)


def _wall_area(geometry: Geometry, foot: Values, height: Values) -> Values:
    """Return the area of the barrel, and of the cone down to a radius."""
    radius = geometry.radius
    cone = (radius + foot) * np.hypot(radius - foot, height)
    return np.asarray(np.pi * (2 * radius * geometry.barrel_height + cone))


def _constriction(operation: Operation) -> Values:
    vanes = operation.geometry.vanes
    return VANE_CONSTRICTIONS[vanes.shape] if vanes else constriction(operation)


def wall_speed(operation: Operation, friction: Values = FRICTION) -> Values:
    """Return the swirl at the barrel's wall, behind any kind of inlet."""
    geometry, speed = operation.geometry, operation.inlet_velocity
    if geometry.vanes:
        turned = speed * np.cos(geometry.vanes.angle) / _constriction(operation)
        return np.asarray(turned * geometry.inlet_radius / geometry.radius)
    if geometry.inlet not in WRAP_ANGLES:
        return slot_wall_speed(operation)
    entry = geometry.inlet_radius + geometry.overhang
    area = geometry.wrap_angle * entry * (geometry.inlet_height + geometry.inlet_width)
    return _slowed(speed, entry, geometry.radius, friction * area / operation.flow)


def swirl(operation: Operation, friction: Values, foot: Values) -> Swirl:
    """Return the speeds and cut sizes of a vortex that ends where the cone's radius is `foot`."""
    geometry, flow = operation.geometry, operation.flow
    radius, finder, outlet = (
        geometry.radius,
        geometry.finder_radius,
        geometry.dust_outlet_diameter / 2,
    )
    unused = (foot - outlet) / np.maximum(radius - outlet, 1e-12)
    cone = geometry.cone_height * (1 - unused)
    area = _wall_area(geometry, foot, cone)
    area = area + np.pi * (2 * finder * geometry.finder_length + radius**2 - finder**2)
    if geometry.inlet in WRAP_ANGLES:
        area = area - geometry.wrap_angle * radius * geometry.inlet_height
    at_wall = wall_speed(operation, friction)
    at_core = _slowed(at_wall, radius, finder, friction * area / flow)

    jet, middle = (
        radius - _constriction(operation) * geometry.inlet_width / 2,
        (radius + outlet) / 2,
    )
    settling = _wall_area(geometry, middle, geometry.cone_height / 2)
    drag = friction / (0.9 * flow)
    acceleration = (
        _slowed(at_wall, radius, jet, drag * np.pi * radius * geometry.inlet_height)
        * _slowed(at_wall, radius, middle, drag * settling)
        / np.sqrt(jet * middle)
    )
    stokes = operation.gas.viscosity * flow / operation.density_difference
    # A finder that reaches the vortex's end leaves it no length, which the method does not foresee.
    length = np.maximum(geometry.barrel_height + cone - geometry.finder_length, 0.01 * radius)
    return Swirl(
        at_wall,
        at_core,
        np.sqrt(8.1 * stokes / (np.pi * length)) / at_core,
        np.sqrt(8.1 * stokes / (settling * acceleration)),
    )


def _loading_exponent(loading: Values) -> Values:
    lean = (np.maximum(loading - 2.2e-5, 0) / (0.015 - 2.2e-5)) ** 0.6
    rich = (0.085 / np.maximum(0.1 - loading, 1e-300)) ** 0.1 * (loading / 0.015) ** 0.6
    return np.asarray(0.15 + 0.66 * np.exp(-np.where(loading < 0.015, lean, rich)))


def _passing(size: Array, cut_size: Values, spread: float) -> Array:
    place = np.clip(np.log(size / cut_size) / np.log(spread), -1, 1)
    return np.asarray((1 - np.sin(np.pi / 2 * place)) / 2)


@register(
    "efficiency",
    "vdi",
    source="Muschelknautz, VDI Heat Atlas L3.4, as given by the simulator Dyssol",
    status="partly checked",
    note="Reproduces Dyssol's test of a slot inlet at 1 to 9 kg/kg. Scrolls, vanes and lower "
    "loadings are checked in form only. A round inlet is rated as a square of the same area.",
    ranges={"b/D": (0.1, 0.4), "De/D": (0.2, 0.75), "loading (kg/kg)": (0.0, 10.0)}
    | USUAL_VELOCITY,
    inlets=INLETS,
    needs_vanes=True,
)
def vdi(
    operation: Operation, *, friction: float = FRICTION, spread: float = 3.0, limit: float = 0.025
) -> GradeCurve:
    """Return the sum of the main stream and that along the lid, each behind its limit loading.

    ::

        lam = lam0 (1 + 2 sqrt(c)), with 3 in place of 2 above c = 1
        ux  = uw (R/Rx)/(1 + lam A uw sqrt(R/Rx)/(2 Q))
        n   = ln(ux/uw)/ln(R/Rx);   w = 0.0497 + 0.0684 n + 0.0949 n²
        d1  = sqrt(8.1 mu Q/(pi (rp - rho) L))/ux
        d2  = sqrt(9 mu w Q/(pi (rp - rho) S))/(2 ux/3)
        dw  = sqrt(8.1 mu Q/((rp - rho) As z))
        cL  = K (dw/dmed) (10 c)^k, where k falls from 0.81 to 0.15 as c rises to 0.1
        P(x, s) = (1 - sin((pi/2) ln(d/x)/ln s))/2, from d = x/s to x s
        eta = 1 - (1 - w) min(cL/c, 1) P(d1, spread) - w min(6 cL/c, 1) P(d2, 3)

    R = D/2 and Rx = De/2, and uw is the `wall_speed`. The vortex ends L below the finder, where the
    cone is as narrow as the finder, and A is the area that it rubs. The share w of the gas flows
    along the lid. At the inlet, dust settles on the area As of the barrel and half the cone, under
    the mean centrifugal acceleration z.

    Parameters
    ----------
    operation : Operation
        The dimensions and the dust's median size dmed in m, the flow Q in m³/s, the loading c in
        kg/kg, the viscosity mu in Pa s, and the densities rp of the dust and rho of the gas in
        kg/m³.
    friction : float
        The friction factor lam0 of clean gas.
    spread : float
        The width of the main stream's curve: 2 for a slender body, and 4 for a squat one.
    limit : float
        The constant K of the limit loading, in kg/kg.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Muschelknautz. VDI Heat Atlas, L3.4. Known second-hand, from the simulator Dyssol.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(np.squeeze(vdi(EXAMPLE).cut_size)), 2)  # µm
    3.58
    """
    geometry, loading = operation.geometry, operation.mass_loading
    loaded = friction * (1 + np.where(loading > 1, 3, 2) * np.sqrt(loading))
    foot = np.maximum(geometry.dust_outlet_diameter / 2, geometry.finder_radius)
    at_wall, at_core, cut_size, wall_cut_size = swirl(operation, loaded, foot)
    power = np.log(at_core / at_wall) / np.log(geometry.radius / geometry.finder_radius)
    lid = np.minimum(0.0497 + 0.0684 * power + 0.0949 * power**2, 1)
    stokes = 9 * operation.gas.viscosity * lid * operation.flow / operation.density_difference
    lid_cut_size = np.sqrt(stokes / (np.pi * geometry.finder_length)) / (2 * at_core / 3)

    held = limit * wall_cut_size / operation.dust.distribution.representative_median
    held = held * (10 * loading) ** _loading_exponent(loading) + 1e-300
    main, along_lid = carried_share(loading, held), carried_share(loading, 6 * held)
    carried = (1 - lid) * main + lid * along_lid

    def penetration(size: Array) -> Array:
        streams = (1 - lid) * main * _passing(size, cut_size, spread)
        return np.asarray((streams + lid * along_lid * _passing(size, lid_cut_size, 3)) / carried)

    return GradeCurve(penetration, None, carried)
