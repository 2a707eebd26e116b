"""Iozia and Leith's equilibrium orbit, with their measured core and logistic curve."""

import numpy as np

from physics.grade import GradeCurve, logistic_curve
from physics.operation import Operation
from physics.registry import DILUTE, USUAL_VELOCITY, register

_WIDEST_CORE = 0.9  # of the diameter; far outside its range, the formula's core outgrows the barrel


@register(
    "efficiency",
    "iozia-leith",
    source="Iozia and Leith (1989, 1990)",
    status="partly checked",
    note="The form of the cut size equation agrees with Bregolin et al. (2024); the swirl "
    "exponents and the slope are unchecked. The range of shapes is that of the 250 mm test "
    "cyclones.",
    ranges={"a/D": (0.25, 0.75), "b/D": (0.1, 0.3), "De/D": (0.3, 0.7)} | USUAL_VELOCITY | DILUTE,
)
def iozia_leith(operation: Operation) -> GradeCurve:
    """Return Iozia and Leith's curve, from the swirl Vt at the edge of the vortex's core.

    ::

        Vt      = 6.1 vi (a b/D²)^0.61 (De/D)^-0.74 (H/D)^-0.33
        dc      = 0.47 D (a b/D²)^-0.25 (De/D)^1.4, and at most 0.9 D
        zc      = H - S - (H - h) max(dc - B, 0)/(D - B)
        d50     = sqrt(9 mu Q/(pi rp zc Vt²))
        ln beta = 0.62 - 0.87 ln(d50 in cm) + 5.21 ln(a b/D²) + 1.05 (ln(a b/D²))²
        eta     = 1/(1 + (d50/d)^beta)

    dc and zc are the core's diameter and length. Some sources print the inlet's exponent in Vt as
    -0.61, which would make Vt 26 times the inlet velocity.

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
    Iozia and Leith (1989, 1990). Aerosol Sci. Technol. 10, 491 and 12, 598. Known second-hand and
    in part, from equation 9 of Bregolin, Danieli and Masi (2024), Waste 2, 240.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(iozia_leith(EXAMPLE).cut_size), 2)  # µm
    3.74
    """
    geometry = operation.geometry
    inlet = geometry.inlet_area / geometry.diameter**2
    finder, height = geometry.ratio("finder_diameter"), geometry.ratio("total_height")
    swirl = 6.1 * operation.inlet_velocity * inlet**0.61 * finder**-0.74 * height**-0.33

    # A core wider than the dust outlet ends where it meets the cone.
    core, outlet = 0.47 * inlet**-0.25 * finder**1.4, geometry.ratio("dust_outlet_diameter")
    core = np.minimum(core, _WIDEST_CORE)
    lost_cone = np.clip((core - outlet) / np.maximum(1 - outlet, 1e-9), 0, 1)
    core_length = np.maximum(
        geometry.free_height - geometry.cone_height * lost_cone, 1e-3 * geometry.free_height
    )

    drag = 9 * operation.gas.viscosity * operation.flow
    cut_size = np.sqrt(drag / (np.pi * operation.dust.density * core_length)) / swirl
    log_inlet = np.log(inlet)
    log_slope = 0.62 - 0.87 * np.log(100 * cut_size) + 5.21 * log_inlet + 1.05 * log_inlet**2
    return logistic_curve(cut_size, np.exp(log_slope))
