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
    """Return logit eta = 7 + 1.25 ln(a b/De²) + 0.61 ln Re + 2.09 ln Stk."""
    geometry = operation.geometry
    inlet = np.log(geometry.inlet_area / geometry.finder_diameter**2)
    level = 7 + 1.25 * inlet + 0.61 * np.log(operation.reynolds)
    rough = 1e-6 * np.sqrt(np.exp(-level / 2.09) / operation.stokes(1e-6))
    return GradeCurve(
        lambda size: logistic(-level - 2.09 * np.log(operation.stokes(size))), rough_cut_size=rough
    )
