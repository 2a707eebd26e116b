"""Smooth walls, by wall functions.

Reichardt's (1951) law holds from the viscous sublayer to the logarithmic layer:

    u+ = ln(1 + kappa y+)/kappa + 7.8 (1 - exp(-y+/11) - (y+/11) exp(-y+/3))

It gives the friction velocity, and with that the wall's drag. The turbulence in a cell on the wall
is not solved for, but set to that of a boundary layer in equilibrium.
"""

import numpy as np
from scipy import sparse

from physics.arrays import Array
from physics.flow.mesh import Mesh
from physics.flow.state import FIRST, IDENTITY, SECOND

KAPPA = 0.41
# Normal stresses over the friction velocity squared: with the flow, across it, and off the wall.
_STREAMWISE, _SPANWISE, _NORMAL = 5.1, 2.3, 1.0


def reichardt(y_plus: Array) -> Array:
    buffer = 1 - np.exp(-y_plus / 11) - y_plus / 11 * np.exp(-y_plus / 3)
    return np.asarray(np.log1p(KAPPA * y_plus) / KAPPA + 7.8 * buffer)


class Walls:
    """The faces of the walls, with the friction on each as of the last `update`."""

    def __init__(self, mesh: Mesh, viscosity: float) -> None:
        boundary, on = mesh.boundary, mesh.boundary.is_wall
        self.viscosity, self.size = viscosity, mesh.size
        self.cell, self.area = boundary.cell[on], boundary.area[on]
        self.radius, self.distance = boundary.centre[1, on], boundary.distance[on]
        self.normal = np.vstack([boundary.normal[:, on], 0 * self.area])
        self.friction_velocity = np.full(len(self.cell), 0.05)
        self.direction = np.zeros_like(self.normal)
        # A cell in a corner has two walls, and takes their mean.
        self.cells, place, walls = np.unique(self.cell, return_inverse=True, return_counts=True)
        self._mean = sparse.csr_array((1 / walls[place], (place, np.arange(len(place)))))

    def update(self, velocity: Array) -> None:
        """Take one step towards the friction velocity that the law of the wall gives."""
        beside = velocity[:, self.cell]
        beside -= (beside * self.normal).sum(axis=0) * self.normal
        speed = np.sqrt((beside**2).sum(axis=0)) + 1e-9
        u_plus = reichardt(self.friction_velocity * self.distance / self.viscosity)
        # The geometric mean of old and new converges in the sublayer too.
        self.friction_velocity = np.sqrt(self.friction_velocity * speed / np.maximum(u_plus, 1e-3))
        self.direction = beside / speed

    def drag(self) -> tuple[Array, ...]:
        """Return the axial force, the radial force and the torque that each cell loses."""
        axial, radial, tangential = self.friction_velocity**2 * self.area * self.direction
        parts = axial, radial, tangential * self.radius
        return tuple(np.asarray(np.bincount(self.cell, part, self.size), float) for part in parts)

    def turbulence(self) -> Array:
        """Return the six stresses and the dissipation of the `cells` on the walls."""
        along, normal = self.direction, self.normal
        stress = self.friction_velocity**2 * (
            _SPANWISE * IDENTITY
            + (_STREAMWISE - _SPANWISE) * along[FIRST] * along[SECOND]
            + (_NORMAL - _SPANWISE) * normal[FIRST] * normal[SECOND]
            + along[FIRST] * normal[SECOND]
            + normal[FIRST] * along[SECOND]
        )
        dissipation = self.friction_velocity**3 / (KAPPA * self.distance)
        return np.asarray((self._mean @ np.vstack([stress, dissipation]).T).T)
