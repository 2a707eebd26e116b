"""What the gas brings in, and where it leaves.

A slot is not axisymmetric, so its flow is spread over the ring that it sweeps, as a source of mass
and angular momentum. The vortex presses the real jet against the wall and so speeds it up. That
contraction is three-dimensional, and comes from Barth's (1956) correlation,
alpha = 1 - 0.4 sqrt(b/R): each unit of mass brings an angular momentum of (R - b/2)/alpha.
"""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Array
from physics.cyclone.proportions import RADIUS
from physics.flow.mesh import Mesh

_INTENSITY = 0.05
_EDDY_LENGTH = 0.07  # hydraulic diameters


@dataclass(frozen=True)
class Ports:
    """Each cell's volume flow in and out, and the state of the gas that enters."""

    inflow: Array
    outflow: Array
    swirl: float
    angular_momentum: float  # per unit of mass
    energy: float
    dissipation: float


def ports_of(mesh: Mesh) -> Ports:
    height, width = mesh.shape.inlet_height, mesh.shape.inlet_width
    flow, boundary = height * width / (2 * np.pi), mesh.boundary
    inflow = _swept_share(mesh) * mesh.volume / mesh.r
    outflow = np.bincount(boundary.cell, boundary.area * boundary.is_outlet, mesh.size)
    contraction = 1 - 0.4 * np.sqrt(width / RADIUS)
    angular_momentum = (RADIUS - width / 2) / contraction
    energy = 1.5 * _INTENSITY**2
    eddy = _EDDY_LENGTH * 2 * height * width / (height + width)
    return Ports(
        inflow=flow * inflow / inflow.sum(),
        outflow=flow * outflow / outflow.sum(),
        swirl=angular_momentum / np.average(mesh.r, weights=inflow),
        angular_momentum=angular_momentum,
        energy=energy,
        dissipation=0.09**0.75 * energy**1.5 / eddy,
    )


def _swept_share(mesh: Mesh) -> Array:
    """Return the share of each cell that lies in the inlet's ring, outside the finder."""
    shape, z, r = mesh.shape, mesh.z_nodes, mesh.r_nodes[1:]
    inner = np.maximum(
        r[:, mesh.body_columns, None] - shape.inlet_width, r[:, mesh.finder_columns, None]
    )
    in_height = np.clip((shape.inlet_height - z[:-1]) / np.diff(z), 0, 1) * (z[1:] > 0)
    in_width = np.clip((r[:, 1:] - inner) / np.diff(r, axis=1), 0, 1)
    return np.asarray((in_height[:, None] * in_width)[mesh.cells >= 0])
