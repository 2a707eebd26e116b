"""The flow model of `physics.flow`, as a model of efficiency and of pressure drop."""

from functools import partial

import numpy as np

from physics import flow
from physics.arrays import Array, as_row
from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.rules import buildable
from physics.grade import GradeCurve
from physics.operation import Operation
from physics.registry import DILUTE, register

LEAST_REYNOLDS = 1e4  # below it the wall functions do not hold

_register = partial(
    register,
    name="cfd",
    source="Our own axisymmetric solver, with the stresses of Speziale, Sarkar and Gatski (1991)",
    status="partly checked",
    note="Solves the flow in a few seconds for each shape. It assumes clean gas, smooth walls and "
    "Barth's contraction of the inlet jet. It underestimates the benefit of a small vortex finder, "
    "and overestimates that of a small inlet and the efficiency on coarse dust.",
    ranges={"Reynolds number": (LEAST_REYNOLDS, 1e8)} | DILUTE,
    inlets=("slot", "round"),
    is_slow=True,
)


def _solved(operation: Operation) -> tuple[Array, Array]:
    """Return each design's Euler number and its row of log odds; NaN where there is no flow."""
    geometry = operation.geometry
    inputs = (*map(geometry.ratio, DIMENSIONS), operation.reynolds)
    table = np.column_stack(np.broadcast_arrays(*map(as_row, inputs)))
    possible = buildable(geometry) & (table > 0).all(axis=1)
    distinct, place = np.unique(table[possible], axis=0, return_inverse=True)
    outcomes = [*flow.outcomes([flow.Run.near(*row) for row in distinct]), flow.FAILED]
    which = np.full(len(table), -1)
    which[possible] = place
    euler, log_odds = zip(*((each.euler_number, each.log_odds) for each in outcomes), strict=True)
    return np.array(euler)[which], np.array(log_odds)[which]


def curve_of(operation: Operation, log_odds: Array) -> GradeCurve:
    """Return a solved flow's curve for a dust; the Stokes number includes the slip correction."""
    return GradeCurve(lambda size: flow.penetration(log_odds, operation.stokes(size)))


@_register("efficiency")
def efficiency(operation: Operation) -> GradeCurve:
    """Return the share of each size that drifts onto the wall in the computed flow.

    ::

        div((U - tau A) n) = div(K grad n) + q n_in;   tau = Cc rp d²/(18 mu)

    n is the dust's concentration, U and A are the gas's velocity and acceleration, K is the
    turbulent diffusivity, q the inlet's source and Cc the slip correction.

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
    Our own solver in `physics.flow`, with the stresses of Speziale, Sarkar and Gatski (1991), which
    are recalled and unchecked. docs/theory.md gives its equations in full.
    """
    return curve_of(operation, operation.shared(_solved)[1])


@_register("pressure_drop")
def pressure_drop(operation: Operation) -> Array:
    """Return the pressure drop of the computed flow.

    ::

        Eu = (p_in - p_out)/(rho vi²/2)

    p_out is the mean static pressure over the outlet pipe.

    Parameters
    ----------
    operation : Operation
        The dimensions in m, the inlet velocity vi in m/s, the viscosity in Pa s, and the gas's
        density rho in kg/m³.

    Returns
    -------
    float or ndarray
        The Euler number Eu: the pressure drop over rho vi²/2.

    References
    ----------
    Our own solver in `physics.flow`, with the stresses of Speziale, Sarkar and Gatski (1991), which
    are recalled and unchecked. docs/theory.md gives its equations in full.
    """
    return operation.shared(_solved)[0]
