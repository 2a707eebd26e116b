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
    """Return Lapple's curve, with d50 = sqrt(9 mu b/(2 pi Ne vi (rp - rho)))."""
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
    """Return d50 = sqrt(9 mu b^0.319/(2 pi Ne vi^1.095 rp^1.276)), which holds in SI only."""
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
    """Return d50 in µm = 2.695 b/D + 28.76/vi + 2.341/(rp in g/cm³) - 1.237."""
    microns = (
        width * operation.geometry.ratio("inlet_width")
        + velocity / operation.inlet_velocity
        + density / (operation.dust.density / 1000)
        + offset
    )
    return logistic_curve(np.maximum(1e-6 * microns, _SMALLEST_CUT))
