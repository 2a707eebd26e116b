"""The unknowns of the flow, and the tensor notation that its equations share."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Array
from physics.flow.operators import Operators

# A symmetric tensor is stored as six components; t is the tangential direction.
ZZ, RR, TT, ZR, ZT, RT = range(6)
FIRST, SECOND = np.array([[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])  # the indices of each
IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])[:, None]
_FULL = np.array([[ZZ, ZR, ZT], [ZR, RR, RT], [ZT, RT, TT]])
_MOST_VISCOSITY = 0.05  # reached only in the first steps


@dataclass
class State:
    velocity: Array  # u, v and w
    pressure: Array
    stress: Array  # the six Reynolds stresses, as velocity correlations
    dissipation: Array
    flux: Array  # the volume flow through each face

    @property
    def energy(self) -> Array:
        """Return the turbulent kinetic energy k."""
        return trace(self.stress) / 2

    @property
    def eddy_viscosity(self) -> Array:
        """Return 0.09 k²/eps. It diffuses the turbulence itself, but not the momentum."""
        return np.minimum(0.09 * self.energy**2 / self.dissipation, _MOST_VISCOSITY)


def trace(tensor: Array) -> Array:
    return np.asarray(tensor[ZZ] + tensor[RR] + tensor[TT])


def full(tensor: Array) -> Array:
    """Return a symmetric tensor as 3 × 3 components."""
    return np.asarray(tensor[_FULL])


def plus_transpose(tensor: Array) -> Array:
    """Return A_ij + A_ji as six components."""
    return np.asarray(tensor[FIRST, SECOND] + tensor[SECOND, FIRST])


def times_transpose(left: Array, right: Array) -> Array:
    """Return A_ik B_jk."""
    return np.asarray(np.einsum("ikn,jkn->ijn", left, right))


def velocity_gradient(operators: Operators, velocity: Array) -> Array:
    """Return L_ij = dU_i/dx_j in cylindrical coordinates."""
    (u, v, w), r = velocity, operators.mesh.r
    (by_z, by_r), odd_by_r = operators.gradient, operators.odd_gradient[1]
    return np.array(
        [
            [by_z @ u, by_r @ u, 0 * u],
            [by_z @ v, odd_by_r @ v, -w / r],
            [by_z @ w, odd_by_r @ w, v / r],
        ]
    )
