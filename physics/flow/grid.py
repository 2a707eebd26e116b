"""Where the nodes of the mesh lie: in level rows, and in columns that follow the walls.

A cell on a wall keeps its thickness at every resolution. The wall function puts the whole boundary
layer into that cell, so a thinner one would be another model, and not a finer mesh of the same one.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from physics.arrays import Array
from physics.cyclone.proportions import RADIUS, Proportions

PIPE_LENGTH = 1.0  # from the roof up to the ring through which the gas leaves
_CELLS_IN_FINDER = 18
_CELL_IN_ANNULUS = 0.0135
_CELL_IN_DUSTBIN = 0.02
_LEAST_GAP = 0.03  # between two depths that each get a row of nodes


class Grid(NamedTuple):
    z_nodes: Array  # by row
    r_nodes: Array  # by row and column
    finder_columns: int
    body_columns: int


def grid_of(shape: Proportions, resolution: float) -> Grid:
    """Return the nodes. The columns narrow with the cone, and a dustbin adds some of its own."""
    fineness = resolution**0.5
    z_nodes = _depths(shape, fineness)
    wall = _wall_radius(shape, z_nodes)[:, None]
    at_lip = float(_wall_radius(shape, np.array(shape.finder_length)))
    below_lip = (z_nodes > shape.finder_length)[:, None]
    finder = shape.finder_radius_at(z_nodes)[:, None] * np.where(below_lip, wall / at_lip, 1)

    inner = _spaced(0, 1, lambda x: 0 * x + 1 / _CELLS_IN_FINDER, fineness, (False, True))
    outer = _annulus(shape.lip_radius, at_lip, fineness)[1:]
    columns = [finder * inner, finder + (wall - finder) * outer]
    if step := _dustbin_step(shape):
        columns.append(wall + _dustbin(shape, step, outer, at_lip, fineness)[1:])
    return Grid(z_nodes, np.hstack(columns), len(inner) - 1, len(inner) - 1 + len(outer))


def lid_depth(shape: Proportions) -> float:
    """Return the depth of the dustbin's lid, or else of the bottom."""
    return shape.dustbin[0][1] if _dustbin_step(shape) else shape.bottom


def _dustbin_step(shape: Proportions) -> float:
    """Return how far the dustbin reaches beyond the dust outlet; 0 if no cell would fit there."""
    step = (shape.dustbin_diameter - shape.dust_outlet_diameter) / 2
    return step if min(2 * step, shape.dustbin_height) > _LEAST_GAP else 0.0


def _wall_radius(shape: Proportions, depth: Array) -> Array:
    is_flat = shape.bottom - shape.barrel_height < _LEAST_GAP  # a floor, and no cone
    return np.full_like(depth, RADIUS, float) if is_flat else shape.wall_radius(depth)


def _spaced(
    low: float,
    high: float,
    size: Callable[[Array], Array],
    fineness: float,
    walls: tuple[bool, bool],
) -> Array:
    """Return nodes from `low` to `high`. `size` gives the cells' size at a fineness of 1."""
    first, last = np.minimum(size(np.array([low, high])), (high - low) / 3) * walls
    x = np.linspace(low + first, high - last, 400)
    cells = np.append(0, np.cumsum(np.diff(x) / size((x[1:] + x[:-1]) / 2)))
    count = max(1 if any(walls) else 2, round(fineness * cells[-1]))
    return np.unique([low, *np.interp(np.linspace(0, cells[-1], count + 1), cells, x), high])


def _depths(shape: Proportions, fineness: float) -> Array:
    """Return rows that are thin at the finder's lip, the roof, a dustbin's lid and the bottom."""
    lid, bottom = lid_depth(shape), shape.bottom
    stations = {-PIPE_LENGTH - shape.finder_radius, -PIPE_LENGTH, 0.0}
    stations |= {shape.finder_length, lid, bottom}
    for depth in (*(depth for _, depth in shape.body), shape.inlet_height):
        if min(abs(depth - other) for other in stations) > _LEAST_GAP:
            stations.add(depth)

    def height(z: Array) -> Array:
        at_lip = 0.08 * shape.lip_radius + 0.12 * abs(z - shape.finder_length)
        at_roof, at_lid, at_bottom = 0.15 * abs(z), 0.15 * abs(z - lid), 0.15 * (bottom - z)
        heights = at_lip, 0.02 + at_roof, 0.03 + at_lid, 0.03 + at_bottom, 0 * z + 0.07
        return np.asarray(np.min(heights, axis=0))

    bands = [
        _spaced(top, end, height, fineness, (top in (0, lid), end == bottom))
        for top, end in pairwise(sorted(stations))
    ]
    return np.unique(np.concatenate(bands))


def _annulus(finder: float, wall: float, fineness: float) -> Array:
    """Return shares of the annulus, which begins with cells about as wide as the finder's."""
    at_wall = 1 / max(8, (RADIUS - finder) / _CELL_IN_ANNULUS)
    at_finder = np.clip(finder / _CELLS_IN_FINDER / (wall - finder), at_wall / 2, 1.5 * at_wall)
    return _spaced(
        0, 1, lambda x: at_wall + (at_finder - at_wall) * (1 - x) ** 2, fineness, (True, True)
    )


def _dustbin(
    shape: Proportions, step: float, outer: Array, at_lip: float, fineness: float
) -> Array:
    """Return distances from the dust outlet's edge, where the cells are thin, to the wall."""
    beside = (1 - outer[-2]) * shape.dust_outlet_diameter / 2 * (1 - shape.lip_radius / at_lip)
    return _spaced(
        0, step, lambda x: np.minimum(beside + 0.2 * x, _CELL_IN_DUSTBIN), fineness, (False, True)
    )
