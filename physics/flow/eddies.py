"""The gas as a particle meets it: the mean flow at any point, and a random eddy on top of it.

The eddy's velocity is L xi, where L L' is the Reynolds stress and xi has unit variance. Along a
path, xi follows a Langevin equation in the normalised form of Wilson and others (1981):

    d xi = (div L - xi/T - kappa e_z × xi) dt + sqrt(2/T) dW,    T = 0.3 k/eps

Without div L, tracers would gather where the turbulence is weak (Thomson, 1987). The term in the
epicyclic frequency kappa turns a radial gust back, which is how a vortex damps radial mixing.
U and the columns of L are interpolated from their fluxes through each cell's four sides, so the
flow conserves mass and follows the walls, and div L is that of the interpolated field.
"""

import numpy as np

from physics.arrays import Array
from physics.flow.mesh import Indices, Mesh
from physics.flow.operators import Operators
from physics.flow.solution import Solution
from physics.flow.state import full

_EDDY_TIME = 0.3  # of k/eps; it gives the logarithmic layer a Schmidt number of 0.8
_COURANT = 0.7  # the share of a cell that a step may cross, in nine tenths of the volume
_MOST_STEPS = 600  # in the gas's mean residence time


class Eddies:
    """A solution's fields between the cells' centres."""

    def __init__(self, solution: Solution) -> None:
        self.mesh = mesh = solution.mesh
        state = solution.state
        operators = Operators(mesh)
        self.row, self.column = np.nonzero(mesh.cells >= 0)
        self.height, self.columns = np.diff(mesh.z_nodes), np.bincount(self.row)
        variances, axes = np.linalg.eigh(full(state.stress).T)
        self.root = np.einsum("nik,nk,njk->ijn", axes, np.sqrt(variances.clip(0)), axes)

        boundary = mesh.boundary
        inside = [state.flux, *map(operators.through_faces, *self.root[:2])]
        at_walls = np.einsum("ijn,in->jn", self.root[:2, :, boundary.cell], boundary.normal)
        outside = np.vstack([0 * boundary.area, at_walls * boundary.area])
        self.fluxes = _by_side(mesh, np.array(inside), outside)
        top, bottom, inner, outer = self.fluxes[:, 1:]
        self.divergence = (bottom - top + outer - inner) / mesh.volume

        self.rotation = state.velocity[2] / mesh.r
        self.shear = operators.gradient[1] @ self.rotation
        kappa = np.sqrt((2 * self.rotation * (2 * self.rotation + mesh.r * self.shear)).clip(0))
        lifetime = _EDDY_TIME * state.energy / state.dissipation
        self.residence = mesh.volume.sum() / solution.ports.inflow.sum()
        # One step for all, since a step that varies from cell to cell unmixes tracers.
        crossing = mesh.volume / np.linalg.norm(self.fluxes, axis=1).max(axis=0)
        short = np.quantile(crossing, 0.1, weights=mesh.volume, method="inverted_cdf")
        self.step = max(_COURANT * float(short), self.residence / _MOST_STEPS)
        self.memory = np.exp(-self.step / lifetime)
        self.turn = np.exp(-1j * np.minimum(kappa * self.step, np.pi))

    def renewed(self, xi: Array, cell: Indices, random: np.random.Generator) -> Array:
        """Return xi a step later. Its decay and its turning are exact for any step."""
        half_drift = self.divergence.take(cell, 1) * self.step / 2
        xi, memory = xi + half_drift, self.memory[cell]
        turned = (xi[1] + 1j * xi[2]) * self.turn[cell]
        xi[1], xi[2] = turned.real, turned.imag
        noise = np.sqrt(1 - memory**2) * random.standard_normal(xi.shape)
        return np.asarray(memory * xi + noise + half_drift)

    def cell_at(self, place: Array) -> Indices:
        """Return the cell of each point (z, r) in the gas, by bisection along its row."""
        (z, r), mesh = place, self.mesh
        row = np.searchsorted(mesh.z_nodes[1:-1], z)
        down = (z - mesh.z_nodes[row]) / self.height[row]
        column, last = np.zeros_like(row), self.columns[row] - 1
        for stride in 2 ** np.arange(mesh.cells.shape[1].bit_length())[::-1]:
            trial = np.minimum(column + stride, last)
            column = np.where(self._edge(row, trial, down)[0] < r, trial, column)
        return np.asarray(mesh.cells[row, column])

    def velocity(self, place: Array, cell: Indices, xi: Array) -> Array:
        """Return U + L xi half a step on from points (z, r), which is its mean over the step."""
        fluxes = self.fluxes.take(cell, 2)
        fluxes = fluxes[:, 0] + np.einsum("sjn,jn->sn", fluxes[:, 1:], xi)
        midway = place + self.step / 2 * self._in_section(place, cell, fluxes)
        r = midway[1] = np.maximum(midway[1], place[1] / 2)
        swirl = r * (self.rotation[cell] + self.shear[cell] * (r - self.mesh.r[cell]))
        gust = (self.root[2].take(cell, 1) * xi).sum(axis=0)
        return np.vstack([self._in_section(midway, cell, fluxes), swirl + gust])

    def _in_section(self, place: Array, cell: Indices, fluxes: Array) -> Array:
        """Return the axial and radial velocity that some fluxes through a cell's sides give."""
        (z, r), mesh = place, self.mesh
        row, column = self.row[cell], self.column[cell]
        height = self.height[row]
        down = ((z - mesh.z_nodes[row]) / height).clip(0, 1)
        inner, inner_gain = self._edge(row, column, down)
        outer, outer_gain = self._edge(row, column + 1, down)
        ring = (outer**2 - inner**2) / 2
        out = ((r**2 - inner**2) / 2 / ring).clip(-1, 2)

        top, bottom, within, without = fluxes
        u = (top + down * (bottom - top)) / ring
        widening = (1 - out) * inner * inner_gain + out * outer * outer_gain
        v = (within + out * (without - within) + u * widening) / (r * height)
        return np.array([u, v])

    def mirrored(self, xi: Array, cell: Indices, normal: Array) -> Array:
        """Return xi with the eddy's velocity towards a wall reversed."""
        across = np.einsum("ijn,in->jn", self.root[:2, :, cell], normal)
        return np.asarray(xi - 2 * across * (across * xi).sum(axis=0) / (across**2).sum(axis=0))

    def _edge(self, row: Indices, column: Indices, down: Array) -> tuple[Array, Array]:
        """Return a column's inner radius part of the way down a row, and its gain over the row."""
        nodes = self.mesh.r_nodes
        node = row * nodes.shape[1] + column
        upper = nodes.take(node)
        gain = nodes.take(node + nodes.shape[1]) - upper
        return upper + down * gain, gain


def _by_side(mesh: Mesh, inside: Array, outside: Array) -> Array:
    """Return some fluxes down or outwards through each cell's top, bottom, inner and outer side.

    They are given through the faces between cells, and out through the boundary.
    """
    faces, boundary = mesh.faces, mesh.boundary
    fluxes = np.zeros((4, len(inside), mesh.size))
    first = np.where(faces.area[1] == 0, 0, 2)
    fluxes[first, :, faces.neighbour] = fluxes[first + 1, :, faces.owner] = inside.T
    is_level = boundary.normal[1] == 0
    sign = np.sign(np.where(is_level, *boundary.normal))
    fluxes[np.where(is_level, 0, 2) + (sign > 0), :, boundary.cell] = (sign * outside).T
    return fluxes
