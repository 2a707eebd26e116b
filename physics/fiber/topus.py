"""The scheme of Filletti, Silva and Ferreira (2015): finite volumes with TOPUS convection."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from physics.arrays import Array
from physics.fiber.cell import Cell, Field

_RELAXATION = 0.5
_TOLERANCE = 1e-9
_MOST_ROUNDS = 3000


def face_value(remote: Array, upstream: Array, downstream: Array, beta: float) -> Array:
    """Return the TOPUS value on the face between the upstream and downstream nodes.

    The paper's eq. 8 adds the polynomial to the upstream value. That overshoots the downstream
    one, even on a straight line; in Leonard's variables it is added to the remote value.

    >>> face_value(np.array([1.0]), np.array([2.0]), np.array([3.0]), beta=2).tolist()
    [2.5]
    """
    rise = downstream - remote
    x = np.clip((upstream - remote) / np.where(rise == 0, np.inf, rise), 0, 1)
    polynomial = np.polyval([beta, 1 - 2 * beta, (5 * beta - 10) / 4, (10 - beta) / 4, 0], x)
    return np.where((x > 0) & (x < 1), remote + rise * polynomial, upstream)


def _beyond_upwind(padded: Array, flow: Array, beta: float) -> Array:
    """Return each cell's outflow along the first axis, less what first-order upwind gives."""
    a, b, c, d = padded[:-3], padded[1:-2], padded[2:-1], padded[3:]
    extra = flow[1:-1] * np.where(
        flow[1:-1] > 0, face_value(a, b, c, beta) - b, face_value(d, c, b, beta) - c
    )
    return np.diff(extra, axis=0, prepend=0, append=0)


def solve_topus(cell: Cell, cells: int, beta: float) -> Field:
    """Solve by deferred correction: the upwind matrix is factored once, and TOPUS iterated."""
    edges, middles = np.linspace(0, 1, cells + 1), (np.arange(cells) + 0.5) / cells
    radii, widths = cell.radii(np.r_[0, middles, 1]), np.diff(cell.angles(edges))
    # Flows are differences of the stream function, so that each cell conserves mass exactly.
    stream = np.sin(cell.angles(edges))[:, None] * cell.stream(cell.radii(edges))
    around, outward = np.diff(stream, axis=1), -np.diff(stream, axis=0)
    conductance = 2 / cell.peclet * widths[:, None] / np.diff(np.log(radii))
    going_out, going_in = (conductance + np.maximum(flow, 0) for flow in (outward, -outward))

    leaving = going_out[:, 1:] + going_in[:, :-1] + around[1:]
    from_inside, from_outside = going_out[:, 1:].copy(), going_in[:, 1:].copy()
    from_inside[:, -1] = from_outside[:, -1] = 0
    bands = [
        leaving.ravel(),
        -from_inside.ravel()[:-1],
        -from_outside.ravel()[:-1],
        -around[1:-1].ravel(),
    ]
    upwind = splu(sparse.diags(bands, [0, -1, 1, -cells], format="csc"))
    supply = np.zeros((cells, cells))
    supply[:, -1] = going_in[:, -1]

    field, walls = upwind.solve(supply.ravel()).reshape(cells, cells), ((0, 0), (1, 1))
    for _ in range(_MOST_ROUNDS):
        bounded = np.pad(field, walls, constant_values=((0, 0), (0, 1)))
        correction = _beyond_upwind(bounded.T, outward.T, beta).T
        correction += _beyond_upwind(np.pad(field, walls[::-1], "edge"), around, beta)
        change = upwind.solve((supply - correction).ravel()).reshape(cells, cells) - field
        if np.abs(change).max() < _TOLERANCE:
            return Field(
                float(conductance[:, 0] @ field[:, 0]), cell.angles(middles), radii, bounded
            )
        field += _RELAXATION * change
    raise ValueError("the TOPUS iteration did not converge; try another beta or number of cells")
