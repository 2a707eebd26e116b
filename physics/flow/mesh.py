"""A structured, body-fitted mesh of half of the cyclone's section.

The gas leaves through a pipe above the roof, and then sideways under a lid. Unlike a plane outlet,
that ring lies at one radius, so it forces no pressure or velocity profile on the vortex. The vortex
finder has no thickness, and the bottom is flat and closed.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from physics.arrays import Array
from physics.cyclone.proportions import Proportions
from physics.flow.grid import PIPE_LENGTH, grid_of, lid_depth

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Faces:
    """The faces between cells. `area` is a vector (z, r) from the `owner` to the `neighbour`."""

    owner: Indices
    neighbour: Indices
    centre: Array
    area: Array


@dataclass(frozen=True)
class Boundary:
    """The outer faces, and both sides of the finder. The axis and the lid let the gas slip."""

    cell: Indices
    centre: Array
    normal: Array  # a unit vector out of the gas
    area: Array
    distance: Array  # from the cell's centre
    is_wall: Mask
    is_outlet: Mask


@dataclass(frozen=True)
class Mesh:
    """`cells` numbers them by row and column, with -1 where there is no gas."""

    shape: Proportions
    z_nodes: Array  # by row
    r_nodes: Array  # by row and column
    finder_columns: int
    body_columns: int  # any further ones hold gas only in the dustbin
    cells: Indices
    centre: Array
    volume: Array
    faces: Faces
    boundary: Boundary

    @property
    def z(self) -> Array:
        return np.asarray(self.centre[0])

    @property
    def r(self) -> Array:
        return np.asarray(self.centre[1])

    @property
    def size(self) -> int:
        return len(self.volume)

    def on_grid(self, values: Array) -> Array:
        """Return a field by row and column, with NaN where there is no gas."""
        return np.where(self.cells >= 0, values[..., self.cells], np.nan)

    def across(self, values: Array, depth: float) -> Array:
        """Return a field from the axis outwards, interpolated between the rows about a depth."""
        rows = (self.z_nodes[1:] + self.z_nodes[:-1]) / 2
        place = np.interp(depth, rows, np.arange(len(rows)))
        above = min(int(place), len(rows) - 2)
        upper, lower = self.cells[above : above + 2]
        both, share = (upper >= 0) & (lower >= 0), place - above
        return np.asarray((1 - share) * values[..., upper[both]] + share * values[..., lower[both]])


def mesh_of(shape: Proportions, resolution: float = 1.0) -> Mesh:
    """Return a mesh with about 3000 cells times the `resolution`, for Stairmand's shape."""
    z_nodes, r_nodes, finder_columns, body_columns = grid = grid_of(shape, resolution)
    corners = np.array(np.broadcast_arrays(z_nodes[:, None], r_nodes))
    centre = _between(_between(corners, 1), 2)
    column, depth = np.arange(centre.shape[2]), centre[0]
    has_gas = (column < finder_columns) | ((column < body_columns) & (depth > 0))
    has_gas |= depth > lid_depth(shape)
    cells = np.where(has_gas, has_gas.cumsum().reshape(has_gas.shape) - 1, -1)
    section = _between(np.diff(r_nodes, axis=1), 0) * np.diff(z_nodes)[:, None]
    volume, centre = (section * centre[1])[has_gas], centre[:, has_gas]
    faces, boundary = _faces(shape, corners, cells, centre, finder_columns)
    return Mesh(shape, *grid, cells, centre, volume, faces, boundary)


def _between(values: Array, axis: int) -> Array:
    return np.asarray((np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2)


def _faces(
    shape: Proportions, corners: Array, cells: Indices, centres: Array, finder_columns: int
) -> tuple[Faces, Boundary]:
    def listed(level: np.ndarray, upright: np.ndarray) -> np.ndarray:
        """Return the level faces, between rows, and then the upright ones, between columns."""
        return np.concatenate([x.reshape(*x.shape[:-2], -1) for x in (level, upright)], axis=-1)

    padded = np.pad(cells, 1, constant_values=-1)
    before = listed(padded[:-1, 1:-1], padded[1:-1, :-1])
    after = listed(padded[1:, 1:-1], padded[1:-1, 1:])
    centre = listed(_between(corners, 2), _between(corners, 1))
    along = listed(np.diff(corners, axis=2), -np.diff(corners, axis=1))
    normal = np.array([along[1], -along[0]])  # as long as the face

    column = np.broadcast_to(np.arange(corners.shape[2]), corners[0, 1:].shape)
    on_finder = listed(np.zeros(corners[0, :, 1:].shape, bool), column == finder_columns)
    on_finder &= centre[0] < shape.finder_length
    inside = (before >= 0) & (after >= 0) & ~on_finder
    faces = Faces(before[inside], after[inside], centre[:, inside], (normal * centre[1])[:, inside])

    ends, starts = (before >= 0) & ~inside, (after >= 0) & ~inside
    cell = np.concatenate([before[ends], after[starts]])
    z, r = place = np.hstack([centre[:, ends], centre[:, starts]])
    outward = np.hstack([normal[:, ends], -normal[:, starts]])
    length = np.hypot(*outward)
    distance = ((place - centres[:, cell]) * outward).sum(axis=0) / length
    is_outlet = (z < -PIPE_LENGTH) & (outward[1] > 0)
    is_wall = (z > -PIPE_LENGTH) & (r > 0)
    return faces, Boundary(cell, place, outward / length, length * r, distance, is_wall, is_outlet)
