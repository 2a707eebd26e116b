"""Zhao's logistic regression on measured curves."""

import numpy as np

from physics.grade import GradeCurve
from physics.operation import Operation
from physics.registry import DILUTE, STANDARD_SHAPES, USUAL_VELOCITY, register
from physics.special import logistic


@register(
    "efficiency",
    "zhao",
    source="Zhao, as given by Bregolin et al. (2024)",
    status="checked",
    note="That paper's equation 13 with one sign corrected, because the printed -7 predicts no "
    "collection at all. It ignores every height except the inlet's.",
    ranges=STANDARD_SHAPES | USUAL_VELOCITY | DILUTE,
)
def zhao(operation: Operation) -> GradeCurve:
    """Return Zhao's logistic regression on the inlet and the Reynolds and Stokes numbers.

    ::

        Re  = rho vi D/mu
        Stk = rp d² vi Cc/(18 mu D), with the slip correction Cc
        eta = 1/(1 + exp(-(7 + 1.25 ln(a b/De²) + 0.61 ln Re + 2.09 ln Stk)))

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
    Zhao (2010). Development of a dimensionless logistic model for predicting cyclone separation
    efficiency. Aerosol Sci. Technol. 44, 1105. Known second-hand, from equation 13 of Bregolin,
    Danieli and Masi (2024), Waste 2, 240.

    Examples
    --------
    >>> from physics.correlations.references import EXAMPLE
    >>> round(1e6 * float(np.squeeze(zhao(EXAMPLE).cut_size)), 2)  # µm
    3.35
    """
    geometry = operation.geometry
    inlet = np.log(geometry.inlet_area / geometry.finder_diameter**2)
    level = 7 + 1.25 * inlet + 0.61 * np.log(operation.reynolds)
    rough = 1e-6 * np.sqrt(np.exp(-level / 2.09) / operation.stokes(1e-6))
    return GradeCurve(
        lambda size: logistic(-level - 2.09 * np.log(operation.stokes(size))), rough_cut_size=rough
    )
