"""A computed flow, and the figures that are read from it."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Array
from physics.cyclone.proportions import RADIUS
from physics.flow.grid import PIPE_LENGTH
from physics.flow.inlet import Ports
from physics.flow.mesh import Mesh
from physics.flow.state import State

OUTLET_DEPTH = -PIPE_LENGTH / 2  # where the outlet's pressure is read
BELOW_LIP = 0.5  # where the peak swirl is read


@dataclass(frozen=True)
class Solution:
    """The last state of an iteration. Its figures mean something only if it has `converged`.

    `imbalance` is the sum of the cells' residual torques, over the inflow of angular momentum.
    """

    mesh: Mesh
    ports: Ports
    reynolds: float
    state: State
    converged: bool
    steps: int
    imbalance: float

    @property
    def pressure(self) -> Array:
        """Return the static pressure above its mean over the outlet pipe."""
        across = self.mesh.across(np.array([self.state.pressure, self.mesh.volume]), OUTLET_DEPTH)
        return np.asarray(self.state.pressure - np.average(across[0], weights=across[1]))

    @property
    def euler_number(self) -> float:
        """Return the static pressure drop to the outlet's mean, in velocity heads of the inlet.

        The duct's total pressure is the static one in the inlet's ring plus the injected head.
        """
        in_ring = np.average(self.pressure, weights=self.ports.inflow)
        return float(2 * in_ring + self.ports.swirl**2 - 1)

    @property
    def wall_euler_number(self) -> float:
        """Return the same to a tapping in the pipe's wall, where the swirl raises the pressure."""
        return self.euler_number - 2 * float(self.mesh.across(self.pressure, OUTLET_DEPTH)[-1])

    @property
    def swirl_depth(self) -> float:
        shape = self.mesh.shape
        return min(shape.finder_length + BELOW_LIP, (shape.finder_length + shape.total_height) / 2)

    @property
    def peak_swirl(self) -> tuple[float, float]:
        """Return the highest w at `swirl_depth`, and its radius over the barrel's."""
        r, swirl = self.mesh.across(
            np.array([self.mesh.r, self.state.velocity[2]]), self.swirl_depth
        )
        # The peak lies between the cells, so a parabola is laid through the three highest.
        top = int(swirl.argmax())
        if not (0 < top < len(r) - 1 and np.isfinite(swirl).all()):
            return float(swirl[top]), float(r[top] / RADIUS)
        curve = np.polyfit(r[top - 1 : top + 2], swirl[top - 1 : top + 2], 2)
        radius = -curve[1] / (2 * curve[0])
        return float(np.polyval(curve, radius)), float(radius / RADIUS)

    @property
    def stream_function(self) -> Array:
        """Return the downward flow within each node's radius, as a share of the whole flow."""
        mesh = self.mesh
        rows, columns = mesh.cells.shape
        downward, is_level = np.zeros((rows + 1, columns + 1)), mesh.faces.area[1] == 0
        row, column = np.nonzero(mesh.cells >= 0)
        below = mesh.faces.neighbour[is_level]
        downward[row[below], column[below] + 1] = self.state.flux[is_level]
        return np.asarray(downward.cumsum(axis=1) / self.ports.inflow.sum())
