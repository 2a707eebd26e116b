"""The flow solver's mesh as the blocks of a wedge, in diameters.

x is the radius and z points up, so the gas, which turns clockwise from above, swirls along -y.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from cyclonelab.present.drawing.openfoam import vector
from physics.arrays import Array
from physics.flow.grid import PIPE_LENGTH, lid_depth
from physics.flow.mesh import Indices, Mesh

_HALF_ANGLE = np.radians(2.5)
# By the corners of a hexahedron, in blockMesh's order.
_FACES = {
    "inner": (0, 4, 7, 3),
    "outer": (1, 2, 6, 5),
    "back": (0, 1, 5, 4),
    "front": (3, 7, 6, 2),
    "bottom": (0, 3, 2, 1),
    "top": (4, 5, 6, 7),
}


@dataclass(frozen=True)
class Block:
    corners: str
    widths: Indices
    heights: Indices
    cells: Indices  # the solver's numbers for them, in OpenFOAM's order


def _grading(nodes: Array) -> Indices:
    """Return the cells' sizes as whole numbers whose sum is a power of two.

    Their shares then add up to exactly 1. blockMesh aborts if rounding makes the sum greater.
    """
    return np.asarray(np.diff(np.rint(2**24 * (nodes - nodes[0]) / np.ptp(nodes))), np.intp)


class Wedge:
    """The `vertices`, `blocks` and `patches` of a blockMeshDict."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._finder = mesh, mesh.finder_columns
        self._pipe_end, self._roof, self._lip, bin_lid = (
            int(np.abs(mesh.z_nodes - depth).argmin())
            for depth in (-PIPE_LENGTH, 0, mesh.shape.finder_length, lid_depth(mesh.shape))
        )
        self._wall, (self._bottom, widest) = mesh.body_columns, mesh.cells.shape
        self._ring, self._radii = self._fitted_to_inlet()
        self._numbers: dict[tuple[str, bool], int] = {}
        self.blocks: list[Block] = []
        self.patches: dict[str, list[str]] = defaultdict(list)

        rows = {0, self._pipe_end, self._roof, self._lip, bin_lid, self._bottom, *self._bends()}
        columns = {0, self._finder, self._ring, self._wall, widest}
        for band, ring in product(pairwise(sorted(rows)), pairwise(sorted(columns))):
            if mesh.cells[band[0], ring[0]] >= 0:
                self._add_block(*band, *ring)

    @property
    def vertices(self) -> list[str]:
        return [place for place, _ in self._numbers]

    @property
    def inlet_radii(self) -> Array:
        return self._radii[self._roof, [self._ring, self._wall]]

    def _fitted_to_inlet(self) -> tuple[int, Array]:
        """Return the column at which the inlet begins, and the radii with it moved just there."""
        radii, finder, wall = self._mesh.r_nodes.copy(), self._finder, self._wall
        roof = radii[self._roof, : wall + 1]
        begins = roof[-1] - self._mesh.shape.inlet_width
        column = finder + int(np.abs(roof[finder:-1] - begins).argmin())
        if column > finder:  # otherwise it takes the whole roof
            share = (begins - roof[finder]) / (roof[-1] - roof[finder])
            radii[:, column] = (1 - share) * radii[:, finder] + share * radii[:, wall]
        return column, radii

    def _bends(self) -> list[int]:
        """Return the rows at which a column changes its slope, since a block's edge is straight."""
        slopes = np.diff(self._radii.T) / np.diff(self._mesh.z_nodes)
        return [int(row) + 1 for row in np.flatnonzero(np.abs(np.diff(slopes)).max(axis=0) > 1e-6)]

    def _vertex(self, row: int, column: int, side: int, in_annulus: bool) -> int:
        r, depth = self._radii[row, column], self._mesh.z_nodes[row]
        # Adding 0 turns -0 into 0, so that the two sides share the axis.
        place = vector(r, side * r * np.tan(_HALF_ANGLE) + 0, 0 - depth)
        outside_finder = in_annulus and column == self._finder and row < self._lip
        return self._numbers.setdefault((place, outside_finder), len(self._numbers))

    def _add_block(self, top: int, bottom: int, inner: int, outer: int) -> None:
        corners = [
            self._vertex(row, column, side, inner >= self._finder)
            for row in (bottom, top)
            for column, side in ((inner, -1), (outer, -1), (outer, 1), (inner, 1))
        ]
        self.blocks.append(
            Block(
                corners=vector(*corners),
                widths=_grading(self._mesh.r_nodes[top, inner : outer + 1]),
                heights=_grading(self._mesh.z_nodes[top : bottom + 1])[::-1],
                cells=self._mesh.cells[top:bottom, inner:outer][::-1].ravel(),
            )
        )
        for face, patch in self._outer_faces(top, bottom, inner, outer).items():
            self.patches[patch].append(vector(*(corners[i] for i in _FACES[face])))

    def _outer_faces(self, top: int, bottom: int, inner: int, outer: int) -> dict[str, str]:
        """Return the patch of each face of a block that has no block behind it."""
        faces, beside_finder = {"front": "front", "back": "back"}, bottom <= self._lip
        cells = self._mesh.cells
        if top == 0:
            faces["top"] = "lid"
        elif cells[top - 1, inner] < 0:
            faces["top"] = "inlet" if inner == self._ring else "walls"
        if bottom == self._bottom:
            faces["bottom"] = "walls"
        if inner == self._finder and beside_finder:
            faces["inner"] = "walls"
        if (cells[top, outer:] < 0).all() or (outer == self._finder and beside_finder):
            faces["outer"] = "outlet" if top == 0 else "walls"
        return faces
