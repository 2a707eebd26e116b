"""Finite-volume operators, as sparse matrices from cells to faces and back.

Gradients are by least squares, and exact for a linear field. Convected velocities are interpolated
by QUICK (Leonard, 1979), written with the upwind cell's gradient so that it holds on any mesh.
"""

from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from physics.arrays import Array
from physics.flow.mesh import Mesh

Matrix: TypeAlias = Any  # a SciPy sparse array
Factors: TypeAlias = Any  # its LU factors


def diagonal(values: np.ndarray) -> Matrix:
    return sparse.diags_array(values)


def factored(matrix: Matrix) -> Factors:
    """Return the LU factors of a diagonally dominant matrix, which needs no pivoting."""
    options = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 1}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", **options, options={"SymmetricMode": True})


def _compact(matrix: Matrix) -> Matrix:
    """Drop the entries that cancel but for rounding, as most cross terms do in the barrel."""
    matrix = sparse.csr_array(matrix)
    matrix.data[np.abs(matrix.data) < 1e-11] = 0
    matrix.eliminate_zeros()
    return matrix


class Operators:
    """The operators of one mesh. A pair of matrices gives the z and r components of a vector."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, faces = mesh, mesh.faces
        self.span = mesh.centre[:, faces.neighbour] - mesh.centre[:, faces.owner]
        to_face, ones = faces.centre - mesh.centre[:, faces.owner], np.ones(len(faces.owner))
        share = (to_face * self.span).sum(axis=0) / (self.span**2).sum(axis=0)

        self.difference = self.weighted(-ones, ones)
        self.interpolate = self.weighted(1 - share, share)
        self.outflow = _compact(-self.difference.T)  # each cell's net outflow, from face fluxes
        self.around = abs(self.outflow)  # the sum over each cell's faces
        # The flux of a unit diffusivity, per unit of difference across a face.
        self.conductance = (faces.area**2).sum(axis=0) / (faces.area * self.span).sum(axis=0)

        # A force from its work along each span, with none normal to the boundary.
        self.reconstruct = self._least_squares(level_at_boundary=True)
        self.gradient = [_compact(x @ self.difference) for x in self._least_squares(False)]
        self.odd_gradient = [self.gradient[0], self._odd_radial_gradient()]

        # What interpolated gradients miss of each difference. It vanishes for a smooth field, and
        # damps the wiggles from cell to cell that those gradients cannot see.
        self.wiggle = _compact(self.difference - self._along(self.interpolate, self.gradient))
        self.odd_wiggle = _compact(
            self.difference - self._along(self.interpolate, self.odd_gradient)
        )
        self.force_wiggle = _compact(
            sparse.eye_array(len(ones)) - self._along(self.interpolate, self.reconstruct)
        )
        # The gradient times a face's area. In the cone, the span crosses a face askew.
        askew = faces.area - self.conductance * self.span
        self.skew = np.hypot(*askew) / (self.conductance * np.hypot(*self.span))  # the angle's sine
        self.slope = _compact(
            diagonal(self.conductance) @ self.difference
            + sum(diagonal(askew[i]) @ self.interpolate @ self.gradient[i] for i in (0, 1))
        )

        # QUICK is the mean of linear interpolation and of extrapolation from the upwind cell.
        sides = (self.weighted(ones, 0 * ones), share), (self.weighted(0 * ones, ones), share - 1)
        self.from_owner, self.from_neighbour = (
            _compact(
                (self.interpolate + cell + diagonal(way) @ self._along(cell, self.gradient)) / 2
            )
            for cell, way in sides
        )

        self._from_either = sparse.vstack([self.from_neighbour, self.from_owner], format="csr")

    def carried(self, flux: Array, fields: Array) -> Array:
        """Return the values that the gas carries through each face. A field is a column."""
        from_upwind = np.arange(len(flux)) + len(flux) * (flux > 0)
        return np.asarray((self._from_either @ fields).take(from_upwind, axis=0))

    def weighted(self, of_owner: Array, of_neighbour: Array) -> Matrix:
        """Return the matrix that gives each face a weighted sum of its two cells."""
        faces = self.mesh.faces
        weights = np.column_stack([of_owner, of_neighbour]).ravel()
        cells = np.column_stack([faces.owner, faces.neighbour]).ravel()
        starts = np.arange(0, len(cells) + 1, 2)
        return sparse.csr_array((weights, cells, starts), (len(faces.owner), self.mesh.size))

    def upwind(self, flux: Array, diffusion: Array) -> Matrix:
        """Return the matrix of a scalar's net outflow, by upwind convection and by diffusion."""
        leaving, entering = np.maximum(flux, 0), np.minimum(flux, 0)
        return self.outflow @ self.weighted(leaving + diffusion, entering - diffusion)

    def laplacian(self, conductance: Array) -> Matrix:
        """Return minus the Laplacian of a closed vessel, with its first cell held near zero."""
        first = conductance.mean() * (np.arange(self.mesh.size) == 0)
        return self.upwind(0 * conductance, conductance) + diagonal(first)

    def through_faces(self, axial: Array, radial: Array) -> Array:
        """Return a vector field's flux through each face."""
        area = self.mesh.faces.area
        return np.asarray(self.interpolate @ axial * area[0] + self.interpolate @ radial * area[1])

    def at_boundary(self, values: Array) -> Array:
        """Return each cell's sum of something on the boundary's faces."""
        return np.asarray(np.bincount(self.mesh.boundary.cell, values, self.mesh.size), float)

    def _along(self, to_faces: Matrix, gradient: list[Matrix]) -> Matrix:
        """Return the change along each span that some gradient predicts."""
        return sum(
            diagonal(step) @ to_faces @ x for step, x in zip(self.span, gradient, strict=True)
        )

    def _least_squares(self, level_at_boundary: bool) -> list[Matrix]:
        """Return the vector in each cell that best fits the differences across its faces."""
        weighted = self.span / (self.span**2).sum(axis=0)
        normal = self.mesh.boundary.normal * level_at_boundary
        moments = [
            [
                self.around @ (weighted[i] * self.span[j]) + self.at_boundary(normal[i] * normal[j])
                for j in (0, 1)
            ]
            for i in (0, 1)
        ]
        inverse = np.linalg.inv(np.moveaxis(np.array(moments), -1, 0))
        return [
            _compact(
                sum(
                    diagonal(inverse[:, i, j]) @ self.around @ diagonal(weighted[j]) for j in (0, 1)
                )
            )
            for i in (0, 1)
        ]

    def _odd_radial_gradient(self) -> Matrix:
        """Return d/dr of a component that changes sign across the axis, as v and w do."""
        mesh, gradient = self.mesh, self.gradient[1]
        first, second = mesh.cells[:, :2].T
        slope = np.tile(1 / (mesh.r[first] + mesh.r[second]), 2)
        on_axis = sparse.csr_array(
            (slope, (np.tile(first, 2), np.append(first, second))), gradient.shape
        )
        return _compact(diagonal(1.0 - np.isin(np.arange(mesh.size), first)) @ gradient + on_axis)
