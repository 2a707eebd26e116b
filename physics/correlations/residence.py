"""Models in which dust drifts to the wall for as long as it stays in the vortex."""

import numpy as np

from physics.arrays import Values
from physics.cyclone.geometry import Geometry
from physics.grade import GradeCurve, exponential_curve
from physics.operation import Operation
from physics.registry import DILUTE, STANDARD_SHAPES, USUAL_VELOCITY, register

_RANGES = STANDARD_SHAPES | USUAL_VELOCITY | DILUTE


def vortex_exponent(operation: Operation) -> Values:
    """Return Alexander's exponent n, with which the swirl u keeps u r^n constant.

    ::

        n = 1 - (1 - 0.67 D^0.14) (T/283)^0.3

    D is in m and T in K. We know no published range. Alexander (1949), Proc. Australas. Inst. Min.
    Metall. 152, is known second-hand, as a part of Leith and Licht's model.
    """
    return (
        1
        - (1 - 0.67 * operation.geometry.diameter**0.14) * (operation.gas.temperature / 283) ** 0.3
    )


def residence_volume(geometry: Geometry) -> Values:
    """Return Kc D³: the ring from mid-inlet to the finder's mouth, and half the outer vortex."""
    mouth, core = geometry.finder_length, np.pi * geometry.finder_radius**2
    entry = np.minimum(geometry.inlet_height / 2, mouth)
    length = np.minimum(geometry.natural_vortex_length, geometry.free_height)
    ring = geometry.volume_to(mouth) - geometry.volume_to(entry) - core * (mouth - entry)
    vortex = geometry.volume_to(mouth + length) - geometry.volume_to(mouth) - core * length
    # A finder wider than most of the cone leaves no outer vortex.
    return np.maximum(ring + vortex / 2, 1e-3 * geometry.diameter**3)


def _volume(operation: Operation) -> Values:
    return residence_volume(operation.geometry)


@register(
    "efficiency",
    "leith-licht",
    source="Leith and Licht (1972)",
    status="checked",
    note="Reproduces the tabulated geometry factors G of four standard families. Its grade curve "
    "is very flat.",
    ranges=_RANGES,
)
def leith_licht(operation: Operation) -> GradeCurve:
    """Return Leith and Licht's curve, for dust that stays mixed across the vortex.

    ::

        G   = 8 Kc (D²/(a b))²
        tau = rp d²/(18 mu)
        eta = 1 - exp(-2 (G tau Q (n + 1)/D³)^(1/(2 n + 2)))

    Kc D³ is the `residence_volume`, and n the `vortex_exponent`.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the temperature in K, the viscosity mu in Pa s, and
        the dust's density rp in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Leith and Licht (1972). AIChE Symp. Ser. 68, 196. Known second-hand, from its tabulated geometry
    factors.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(leith_licht(EXAMPLE).cut_size), 2)  # µm
    1.81
    """
    geometry, n = operation.geometry, vortex_exponent(operation)
    factor = 8 * operation.shared(_volume) * geometry.diameter / geometry.inlet_area**2
    inertia = operation.dust.density / (18 * operation.gas.viscosity)
    group = factor * inertia * operation.flow * (n + 1) / geometry.diameter**3
    return exponential_curve(2 ** (n + 1) * group**0.5, 1 / (n + 1))


@register(
    "efficiency",
    "clift",
    source="Clift, Ghadiri and Hoffmann (1991)",
    status="partly checked",
    note="The form agrees with Bregolin et al. (2024); the residence time is unchecked. Its cut "
    "size is much larger than that of the other models.",
    ranges=_RANGES,
)
def clift(operation: Operation) -> GradeCurve:
    """Return Clift's curve, for dust that drifts to the wall at the inlet's velocity.

    ::

        t   = Kc D³/Q
        eta = 1 - exp(-(rp/(9 mu)) (2 d vi/D)² t)

    Kc D³ is the `residence_volume`.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the inlet velocity vi in m/s, the viscosity mu in
        Pa s, and the dust's density rp in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Clift, Ghadiri and Hoffmann (1991). A critique of two models for cyclone performance. AIChE J.
    37, 285. Known second-hand and in part, from equation 10 of Bregolin, Danieli and Masi (2024),
    Waste 2, 240.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(clift(EXAMPLE).cut_size), 2)  # µm
    9.84
    """
    time = operation.shared(_volume) / operation.flow
    spin = operation.inlet_velocity / operation.geometry.radius
    return exponential_curve(
        spin * (operation.dust.density * time / (9 * operation.gas.viscosity)) ** 0.5, 2
    )


@register(
    "efficiency",
    "li-wang",
    source="Li and Wang (1989)",
    status="partly checked",
    note="The form agrees with Bregolin et al. (2024); the terms are unchecked. The swirl is "
    "computed from the inlet width, which fits measurements better than the inlet height.",
    ranges=_RANGES,
)
def li_wang(operation: Operation) -> GradeCurve:
    """Return Li and Wang's curve, with turbulent mixing and without re-entrainment.

    ::

        uw  = (1 - n) Q/(b (R^(1 - n) - Rx^(1 - n)) R^n)
        tau = (rp - rho) d²/(18 mu)
        Dr  = 0.052 (R - Rx) uw sqrt(0.02/8)
        Lam = tau² uw³/(R Dr)
        eta = 1 - exp(-2 pi Lam (S + l)/a)

    R = D/2 and Rx = De/2. n is the `vortex_exponent`, and l the natural vortex length.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the temperature in K, the viscosity mu in Pa s, and
        the densities rp of the dust and rho of the gas in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Li and Wang (1989). Known second-hand and in part, from equation 12 of Bregolin, Danieli and
    Masi (2024), Waste 2, 240.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(li_wang(EXAMPLE).cut_size), 2)  # µm
    3.36
    """
    return li_wang_over(operation, operation.geometry.inlet_width)


def li_wang_over(operation: Operation, spread: Values) -> GradeCurve:
    """Return eta = 1 - exp(-2 pi Lam (S + l)/a), where the flow swirls in a layer `spread` deep."""
    geometry, n = operation.geometry, vortex_exponent(operation)
    radius, finder = geometry.radius, geometry.finder_radius
    strength = (1 - n) * operation.flow / (spread * (radius ** (1 - n) - finder ** (1 - n)))
    wall_speed = strength / radius**n
    mixing = 0.052 * (radius - finder) * wall_speed * (0.02 / 8) ** 0.5
    inertia = operation.density_difference / (18 * operation.gas.viscosity)
    drift = inertia**2 * wall_speed**3 / (radius * mixing)  # Lam over d⁴
    angle = (
        2
        * np.pi
        * (geometry.finder_length + geometry.natural_vortex_length)
        / geometry.inlet_height
    )
    return exponential_curve((drift * angle) ** 0.25, 4)
