"""The figures that fill in `templates/openfoam-wedge`: the flow solver's own, in SI units."""

from typing import Any

import numpy as np

from cyclonelab.present.drawing.openfoam import isotropic, vector
from cyclonelab.present.wedge.blocks import Wedge
from physics.cyclone.proportions import Proportions
from physics.flow.inlet import ports_of
from physics.flow.mesh import Mesh, mesh_of
from physics.flow.operators import Operators
from physics.flow.solution import OUTLET_DEPTH, Solution
from physics.flow.start import DISSIPATION, NORMAL_STRESS, first_guess
from physics.operation import Operation


def figures(operation: Operation, cells: int | None, resolution: float) -> dict[str, Any]:
    """Return them for about `cells` across the barrel, or else for the solver's `resolution`."""
    geometry, speed = operation.geometry, float(operation.inlet_velocity)
    diameter = float(geometry.diameter)
    shape = Proportions.of(geometry)
    if cells:
        resolution = (cells / (2 * mesh_of(shape).body_columns)) ** 2
    mesh = mesh_of(shape, resolution)
    wedge, ports = Wedge(mesh), ports_of(mesh)
    state = first_guess(Operators(mesh), ports)
    start = Solution(mesh, ports, float(operation.reynolds), state, False, 0, np.inf)
    u, v, w = speed * state.velocity[:, np.concatenate([block.cells for block in wedge.blocks])]

    # The solver's source of gas becomes a ring in the roof, of the same flow and angular momentum.
    inner, outer = wedge.inlet_radii
    area = (outer**2 - inner**2) / 2
    down = ports.inflow.sum() / area
    swirl = ports.angular_momentum * area / ((outer**3 - inner**3) / 3)

    rings = np.diff(mesh.r_nodes[0, : mesh.finder_columns + 1] ** 2)  # of the outlet pipe

    def turbulence(stress: float, dissipation: float) -> dict[str, str]:
        return isotropic(stress * speed**2, dissipation * speed**3 / diameter)

    return {
        "wedge": True,
        "diameter": f"{diameter:.8g}",
        "vertices": wedge.vertices,
        "blocks": wedge.blocks,
        "patches": wedge.patches,
        "velocities": [vector(*each) for each in zip(v, -w, -u, strict=True)],
        "inlet_velocity": vector(0, -swirl * speed, -down * speed),
        "duct_pressure": f"{(swirl**2 + down**2 - 1) * speed**2 / 2:.8g}",
        "inflow": turbulence(ports.energy / 1.5, ports.dissipation),
        "start": turbulence(NORMAL_STRESS, DISSIPATION),
        "outlet_shares": " ".join(f"{ring:.8g}" for ring in rings / rings.sum()),
        "probes": {
            "outletPressure": ("p", _row_at(mesh, OUTLET_DEPTH, diameter)),
            "swirl": ("U", _row_at(mesh, start.swirl_depth, diameter)),
        },
    }


def _row_at(mesh: Mesh, depth: float, diameter: float) -> list[str]:
    """Return a point in each cell at a depth, off the plane of symmetry, where a probe can miss."""
    row = mesh.cells[np.searchsorted(mesh.z_nodes, depth) - 1]
    return [vector(r, 0.007 * r, -z) for z, r in diameter * mesh.centre[:, row[row >= 0]].T]
