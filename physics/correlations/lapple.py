"""Lapple's time-of-flight cut size, and two refits of it to CFD."""

import numpy as np

from physics.grade import GradeCurve, logistic_curve
from physics.operation import Operation
from physics.registry import DILUTE, STANDARD_SHAPES, USUAL_VELOCITY, register


@register(
    "efficiency",
    "lapple",
    source="Lapple (1951)",
    status="checked",
    note="Agrees with Hussein et al. (2020). Ignores the vortex finder and the dust outlet.",
    ranges=STANDARD_SHAPES | USUAL_VELOCITY | DILUTE,
    inlets=("slot", "axial"),
)
def lapple(operation: Operation) -> GradeCurve:
    """Return Lapple's curve: a particle of the cut size crosses half the inlet's width.

    ::

        Ne  = (h + (H - h)/2)/a, unless the turns are stated
        d50 = sqrt(9 mu b/(2 pi Ne vi (rp - rho)))
        eta = 1/(1 + (d50/d)²)

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the inlet velocity vi in m/s, the viscosity mu in Pa s, and the
        densities rp of the dust and rho of the gas in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Lapple (1951). Processes use many collector types. Chem. Eng. 58(5), 144. Known second-hand,
    from Hussein et al. (2020) and Demir et al. (2020).

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(lapple(EXAMPLE).cut_size), 2)  # µm
    4.72
    """
    geometry = operation.geometry
    properties = 9 * operation.gas.viscosity / (2 * np.pi * operation.density_difference)
    flight = geometry.inlet_width / (geometry.turns * operation.inlet_velocity)
    return logistic_curve((properties * flight) ** 0.5)


_CFD_SOURCE = "Demir, Karadeniz and Ulutas (2020)"
_CFD_NOTE = (
    "Fitted to CFD of one 290 mm Stairmand cyclone in ambient air. Uses Lapple's grade curve."
)
_CFD_RANGES = {
    "diameter (m)": (0.28, 0.3),
    "b/D": (0.2, 0.3),
    "inlet velocity (m/s)": (10.0, 25.0),
    "dust density (kg/m³)": (500.0, 2500.0),
} | DILUTE
_SMALLEST_CUT = 0.05e-6  # m; far outside its range, YTUCut's sum turns negative


@register(
    "efficiency",
    "modified-lapple",
    source=_CFD_SOURCE,
    status="checked",
    note=_CFD_NOTE,
    ranges=_CFD_RANGES,
)
def modified_lapple(
    operation: Operation, *, width: float = 0.319, velocity: float = 1.095, density: float = 1.276
) -> GradeCurve:
    """Return Lapple's curve, with the exponents of its cut size refitted to CFD.

    ::

        d50 = sqrt(9 mu b^0.319/(2 pi Ne vi^1.095 rp^1.276))
        eta = 1/(1 + (d50/d)²)

    Ne is as in `lapple`. The equation is not dimensionless, and holds in SI units only.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the inlet velocity vi in m/s, the viscosity mu in Pa s, and the dust's
        density rp in kg/m³.
    width, velocity, density : float
        The exponents of b, vi and rp.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Demir, Karadeniz and Ulutas (2020). Sigma J. Eng. Nat. Sci. 38(2), 613.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(modified_lapple(EXAMPLE).cut_size), 2)  # µm
    4.23
    """
    geometry = operation.geometry
    drag = 9 * operation.gas.viscosity * geometry.inlet_width**width / (2 * np.pi * geometry.turns)
    inertia = operation.inlet_velocity**velocity * operation.dust.density**density
    return logistic_curve((drag / inertia) ** 0.5)


@register(
    "efficiency", "ytucut", source=_CFD_SOURCE, status="checked", note=_CFD_NOTE, ranges=_CFD_RANGES
)
def ytucut(
    operation: Operation,
    *,
    width: float = 2.695,
    velocity: float = 28.76,
    density: float = 2.341,
    offset: float = -1.237,
) -> GradeCurve:
    """Return Lapple's curve, with a cut size that is a sum of terms fitted to CFD.

    ::

        d50 in µm = 2.695 b/D + 28.76/vi + 2.341/(rp/1000) - 1.237, and at least 0.05
        eta       = 1/(1 + (d50/d)²)

    Parameters
    ----------
    operation : Operation
        The ratio b/D, the inlet velocity vi in m/s, and the dust's density rp in kg/m³.
    width, velocity, density, offset : float
        The four coefficients, in that order.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Demir, Karadeniz and Ulutas (2020). Sigma J. Eng. Nat. Sci. 38(2), 613.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(ytucut(EXAMPLE).cut_size), 2)  # µm
    3.94
    """
    microns = (
        width * operation.geometry.ratio("inlet_width")
        + velocity / operation.inlet_velocity
        + density / (operation.dust.density / 1000)
        + offset
    )
    return logistic_curve(np.maximum(1e-6 * microns, _SMALLEST_CUT))
