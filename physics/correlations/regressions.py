"""The network and the support vector regression of Bregolin, Danieli and Masi (2024)."""

import numpy as np

from physics.arrays import Array, Values, log_columns
from physics.correlations.zhao import zhao
from physics.grade import GradeCurve
from physics.operation import Operation
from physics.registry import DILUTE, register
from physics.weights import Weights, shipped

_SOURCE = "After Bregolin et al. (2024)"
_NOTE = (
    "Retrained on laboratory curves that those authors compiled. It predicts poorly for a test "
    "rig that it was not trained on, so prefer hybrid."
)
_NODES = np.linspace(-2.5, 2.5, 51)  # ln of the size over Zhao's cut size


def seven_inputs(operation: Operation, size: Values) -> Array:
    """Return the logarithms of De/D, a/D, b/D, Re, Stk, d/D and rp/rho, along the last axis."""
    geometry = operation.geometry
    inputs = (
        *map(geometry.ratio, ("finder_diameter", "inlet_height", "inlet_width")),
        operation.reynolds,
        operation.stokes(size),
        size / geometry.diameter,
        operation.dust.density / operation.gas.density,
    )
    return log_columns(inputs)


def regression_curve(operation: Operation, weights: Weights) -> GradeCurve:
    """Return a regression's output, made into a grade curve.

    Away from the measured sizes the raw output wanders, and leaves 0 to 1. So it is sampled around
    Zhao's cut size, kept from turning back on either side, and ended with Lapple's tails.
    """
    middle = zhao(operation).cut_size
    sampled = np.clip(
        weights.predict(seven_inputs(operation, np.exp(_NODES)[:, None] * middle)), 0, 1
    )
    half = len(_NODES) // 2
    finer, coarser = np.minimum.accumulate(sampled[half::-1]), np.maximum.accumulate(sampled[half:])
    rising, designs = np.vstack([finer[:0:-1], coarser]), np.arange(sampled.shape[1])

    def penetration(size: Array) -> Array:
        log_size = np.log(size / middle)
        place = np.interp(log_size, _NODES, np.arange(len(_NODES)))
        node = np.clip(np.nan_to_num(place), 0, len(_NODES) - 2).astype(int)
        below, above = rising[node, designs], rising[node + 1, designs]
        caught = (below + (place - node) * (above - below)) * np.exp(
            2 * np.minimum(log_size - _NODES[0], 0)
        )
        return np.asarray((1 - caught) * np.exp(2 * np.minimum(_NODES[-1] - log_size, 0)))

    return GradeCurve(penetration)


@register(
    "efficiency",
    "bpnn",
    source=_SOURCE,
    status="learned",
    note=_NOTE,
    ranges={**shipped("bpnn").ranges, **DILUTE},
)
def bpnn(operation: Operation) -> GradeCurve:
    """Return the curve of a 7-15-15-15-1 network.

    ::

        eta = f(ln De/D, ln a/D, ln b/D, ln Re, ln Stk, ln d/D, ln rp/rho)

    Re and Stk are as in `zhao`. `regression_curve` makes the output rise from 0 to 1.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the viscosity mu in Pa s, and the densities rp of
        the dust and rho of the gas in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Bregolin, Danieli and Masi (2024), Waste 2, 240. We trained the model again on the curves that
    they compiled.
    """
    return regression_curve(operation, shipped("bpnn"))


@register(
    "efficiency",
    "svr",
    source=_SOURCE,
    status="learned",
    note=_NOTE,
    ranges={**shipped("svr").ranges, **DILUTE},
)
def svr(operation: Operation) -> GradeCurve:
    """Return the curve of a support vector regression.

    ::

        eta = sum(c_i kernel(x, x_i)) + c_0

    x holds the seven inputs of `bpnn`, standardised, and each x_i is a support vector.
    `regression_curve` makes the output rise from 0 to 1.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the flow Q in m³/s, the viscosity mu in Pa s, and the densities rp of
        the dust and rho of the gas in kg/m³.

    Returns
    -------
    GradeCurve
        The grade efficiency eta at a particle size d in m, and the cut size d50 in m.

    References
    ----------
    Bregolin, Danieli and Masi (2024), Waste 2, 240. We trained the model again on the curves that
    they compiled.
    """
    return regression_curve(operation, shipped("svr"))
