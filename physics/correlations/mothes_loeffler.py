"""Mothes and Loeffler's four zones, which exchange dust by drift and turbulent diffusion."""

import numpy as np

from physics.arrays import Array, Values
from physics.grade import GradeCurve
from physics.operation import Operation
from physics.registry import DILUTE, STANDARD_SHAPES, USUAL_VELOCITY, register
from physics.special import smooth_step

_FRICTION = 0.0075
_FLATTEST_CONE = 0.02  # rad; the cone's friction has no limit as the taper vanishes


def _tangential_speed(operation: Operation, at: Values) -> Values:
    """Return Meissner's tangential velocity at a radius."""
    geometry = operation.geometry
    radius, width = geometry.radius, geometry.inlet_width / geometry.radius
    through = operation.flow / (np.pi * radius**2)
    entering = operation.inlet_velocity / (0.889 - 0.204 * width)
    opening = geometry.inlet_height * np.arccos(1 - width) / (2 * np.pi)
    drag = _FRICTION * np.maximum(geometry.barrel_height - opening, 0) / radius
    wall = entering / (0.5 + np.sqrt(0.25 + drag * entering / through))
    # A flat bottom has an angle of 90° and a plain tube of 0°, so one must pass into the other.
    least_height = radius * smooth_step(geometry.ratio("dust_outlet_diameter"), 0.65, 1)
    height = np.maximum(geometry.cone_height, least_height)
    taper = np.arctan2(radius - geometry.dust_outlet_diameter / 2, height)
    momentum = wall / through * _FRICTION * (1 + 1 / np.sin(np.maximum(taper, _FLATTEST_CONE)))
    return np.asarray(wall / (at / radius * (1 + momentum * (1 - at / radius))))


@register(
    "efficiency",
    "mothes-loeffler",
    source="Mothes and Loeffler (1988)",
    status="checked",
    note="Agrees with the R package SPOT 2.11.14 for particles that drift inwards. For larger "
    "ones, SPOT's curve has a jump and ours follows the mass balance. Re-entrainment is ignored.",
    ranges={**STANDARD_SHAPES, "De/D": (0.3, 0.7)} | USUAL_VELOCITY | DILUTE,
)
def mothes_loeffler(operation: Operation, *, diffusivity: float = 0.0125) -> GradeCurve:
    """Return Mothes and Loeffler's curve, for a cylinder of the cyclone's volume V.

    ::

        v0  = vi/(0.889 - 0.204 b/R);   vd = Q/(pi R²);   f = 0.0075
        z   = h/R - (a/R) arccos(1 - b/R)/(2 pi)
        uw  = (vd/(f z)) (sqrt(1/4 + f z v0/vd) - 1/2)
        M   = (uw/vd) f (1 + 1/sin eps);   u(r) = uw/((r/R) (1 + M (1 - r/R)))
        R*  = sqrt(V/(pi H));   L = H - S;   tau = rp d²/(18 mu)
        k1  = 2 pi tau u(R*)²/Q
        k2  = 2 pi Rx Dp/(Q (R* - Rx))
        k3  = 2 pi tau u(Rx)²/Q - 1/L
        I   = L (k2 + max(-k3, 0));   O = L (k2 + max(k3, 0));   s = (L k1 + I + O)/2
        eta = 1 - exp(-k1 (S - a/2)) I/(s + sqrt(s² - I O))

    R = D/2 and Rx = De/2, and eps is the cone's angle to the axis. I and O carry dust into and out
    of the core.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the inlet velocity vi in m/s, the viscosity mu in
        Pa s, and the dust's density rp in kg/m³.
    diffusivity : float
        The particles' turbulent diffusivity Dp in m²/s.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Mothes and Loeffler (1988). Int. Chem. Eng. 28, 231. Known second-hand, from the R package SPOT.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(np.squeeze(mothes_loeffler(EXAMPLE).cut_size)), 2)  # µm
    3.49
    """
    geometry, flow = operation.geometry, operation.flow
    finder, length, height = geometry.finder_radius, geometry.free_height, geometry.total_height
    wall = np.maximum(np.sqrt(geometry.volume_to(height) / (np.pi * height)), 1.01 * finder)
    wall = np.minimum(wall, geometry.radius)
    inertia = 2 * np.pi * operation.dust.density / (18 * operation.gas.viscosity * flow)
    at_wall, at_core = (inertia * _tangential_speed(operation, r) ** 2 for r in (wall, finder))
    mixing = length * 2 * np.pi * finder * diffusivity / (flow * (wall - finder))
    entry = np.maximum(geometry.finder_length - geometry.inlet_height / 2, 0)

    def penetration(size: Array) -> Array:
        settling, drift = at_wall * size**2, length * at_core * size**2 - 1
        inwards, outwards = mixing + np.maximum(-drift, 0), mixing + np.maximum(drift, 0)
        half_sum = (length * settling + inwards + outwards) / 2
        # (m - P)/N, rearranged so that it keeps its digits for large particles.
        root = np.sqrt(np.maximum(half_sum**2 - inwards * outwards, 0))
        return np.asarray(np.exp(-settling * entry) * np.minimum(inwards / (half_sum + root), 1))

    return GradeCurve(penetration, rough_cut_size=(length * at_core) ** -0.5)
