"""Steps in pseudo-time towards the steady flow.

Each equation is corrected by solving (volume/dt + upwind convection + diffusion) change = residual.
The left side only steers the iteration, and has no part in the answer. So it may be simpler and
more diffusive than the true operator, and its LU factors serve for many steps.
"""

import numpy as np

from physics.arrays import Array
from physics.flow.inlet import Ports
from physics.flow.mesh import Indices
from physics.flow.operators import Operators, diagonal, factored
from physics.flow.state import State

_MOST_DRIFT = 0.3  # of the rates of flushing and rotation, times dt; a reversing core passes it


def time_step(operators: Operators, state: State, gradient: Array) -> Array:
    """Return each cell's step at a Courant number of 1, which is mostly set by the rotation."""
    mesh, faces = operators.mesh, operators.mesh.faces
    rotation = np.abs(state.velocity[2]) / mesh.r
    shear = np.sqrt((gradient**2).sum(axis=(0, 1)))
    own = 1 + rotation + 0.25 * shear + 0.15 * _flushing(operators, state.flux)
    fastest = own.copy()
    np.maximum.at(fastest, faces.owner, own[faces.neighbour])
    np.maximum.at(fastest, faces.neighbour, own[faces.owner])
    return np.asarray(1 / fastest)


def _flushing(operators: Operators, flux: Array) -> Array:
    return np.asarray(operators.around @ np.abs(flux) / (2 * operators.mesh.volume))


class Stepper:
    """The factored left sides, as of one state."""

    def __init__(
        self,
        operators: Operators,
        ports: Ports,
        state: State,
        step: Array,
        viscosity: float,
        fixed: Indices,
    ) -> None:
        mesh, to_faces = operators.mesh, operators.interpolate
        self.step, self._operators = step, operators
        self._flux, self._swirl = state.flux, state.velocity[2].copy()
        # The stresses answer a change of velocity within a step like a viscosity of k dt.
        eddy, elastic = state.eddy_viscosity, state.energy * step
        diffusion = (viscosity + to_faces @ (1.3 * eddy + elastic)) * operators.conductance
        transport = operators.upwind(state.flux, diffusion + 0.1 * np.abs(state.flux))
        transport += diagonal(mesh.volume / step + ports.outflow)
        hoop = mesh.volume * (2 * eddy + 2 * viscosity + elastic) / mesh.r**2
        is_free = 1.0 - np.isin(np.arange(mesh.size), fixed)

        self.axial = factored(transport)
        self.radial = self.swirl = factored(transport + diagonal(hoop))
        self.turbulence = factored(diagonal(is_free) @ transport + diagonal(1 - is_free))
        self.mobility = to_faces @ step * operators.conductance  # flux per difference of pressure
        # A correction that ignored a steep cone's skew would overshoot, and grow from step to step.
        self.correcting = self.mobility * (1 + operators.skew)
        self.pressure = factored(operators.laplacian(self.correcting))

    def is_stale(self, state: State) -> bool:
        turning = np.abs(state.velocity[2] - self._swirl) / self._operators.mesh.r
        drift = _flushing(self._operators, state.flux - self._flux) + turning
        return bool((self.step * drift).max() > _MOST_DRIFT)
