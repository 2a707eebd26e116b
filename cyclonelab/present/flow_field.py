"""One cyclone's computed flow in SI units, as a table and as a VTK file.

Unlike the solver's depth, z runs upwards from the roof, and so does the axial velocity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cyclonelab.io.vtk import vtk_bytes
from physics.arrays import Array
from physics.flow.dust import DustTransport
from physics.flow.solution import Solution
from physics.flow.state import RR, RT, TT, ZR, ZT, ZZ
from physics.operation import Operation

TANGENTIAL, AXIAL = "tangential_velocity_m_s", "axial_velocity_m_s"
_VELOCITY = ["radial_velocity_m_s", TANGENTIAL, AXIAL]
# Each Reynolds stress, and its sign once z is turned over.
_STRESSES = {"rr": (RR, 1), "tt": (TT, 1), "zz": (ZZ, 1), "rt": (RT, 1)}
_STRESSES |= {"tz": (ZT, -1), "rz": (ZR, -1)}


@dataclass(frozen=True, eq=False)
class FlowField:
    """A converged solution, with the cyclone that gives it its scales."""

    solution: Solution
    operation: Operation
    cut_size_um: float

    @property
    def diameter(self) -> float:
        return float(np.ravel(self.operation.geometry.diameter)[0])

    @property
    def inlet_velocity(self) -> float:
        return float(np.ravel(self.operation.inlet_velocity)[0])

    @cached_property
    def table(self) -> pd.DataFrame:
        """Return a row for each cell. Its volume is that of the whole ring."""
        mesh, state = self.solution.mesh, self.solution.state
        length, speed = self.diameter, self.inlet_velocity
        downward, radial, tangential = speed * state.velocity
        stokes = float(np.ravel(self.operation.stokes(1e-6 * self.cut_size_um))[0])
        return pd.DataFrame(
            {
                "r_m": length * mesh.r,
                "z_m": -length * mesh.z,
                "volume_m3": 2 * np.pi * length**3 * mesh.volume,
                **dict(zip(_VELOCITY, (radial, tangential, -downward), strict=True)),
                "pressure_pa": 2 * self.operation.velocity_head * self.solution.pressure,
                "cut_size_concentration_ratio": DustTransport(self.solution).fate(stokes)[2],
                "turbulent_energy_m2_s2": speed**2 * state.energy,
                "dissipation_m2_s3": speed**3 / length * state.dissipation,
                **{
                    f"stress_{name}_m2_s2": sign * speed**2 * state.stress[component]
                    for name, (component, sign) in _STRESSES.items()
                },
            }
        )

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.table[column], float)

    def across(self, depth: float) -> list[pd.DataFrame]:
        """Return the table at a depth in m, from the axis outwards.

        The finder's wall divides it into two parts. Nothing is interpolated through a wall.
        """
        mesh, z = self.solution.mesh, depth / self.diameter
        nodes, rows = mesh.z_nodes, len(mesh.cells)
        row = min(int(np.searchsorted(nodes, z + 1e-9)) - 1, rows - 1)
        centres = (nodes[1:] + nodes[:-1]) / 2
        other = min(row + 1, rows - 1) if z > centres[row] else row - 1
        share = (z - centres[row]) / (centres[other] - centres[row]) if other != row else 0
        own, beside = mesh.cells[[row, other]][:, mesh.cells[row] >= 0]
        cells = self.table.to_numpy()
        values = (1 - share) * cells[own] + share * cells[np.where(beside >= 0, beside, own)]
        down = (z - nodes[row]) / (nodes[row + 1] - nodes[row])
        edges = self.diameter * ((1 - down) * mesh.r_nodes[row] + down * mesh.r_nodes[row + 1])
        table = pd.DataFrame(values, columns=self.table.columns).drop(columns="volume_m3")
        table["r_m"], table["z_m"] = ((edges[1:] + edges[:-1]) / 2)[: len(own)], -depth
        wall = mesh.finder_columns
        return [table[:wall], table[wall:]] if z < mesh.shape.finder_length - 1e-9 else [table]

    def at(self, column: str, depth: float, radii: Array) -> Array:
        """Return a velocity at some radii in m. A cell on a wall keeps its value up to the wall."""
        parts = self.across(depth)
        inner, outer = (
            np.interp(radii, part["r_m"], part[column]) for part in (parts[0], parts[-1])
        )
        if column == TANGENTIAL:  # it falls to zero on the axis
            inner *= np.minimum(radii / parts[0]["r_m"].iloc[0], 1)
        finder = self.solution.mesh.shape.finder_radius_at(depth / self.diameter)
        return np.asarray(np.where(radii < self.diameter * finder, inner, outer))

    def vtk(self) -> bytes:
        """Return the half section in the plane y = 0, where x is radial and y tangential."""
        mesh = self.solution.mesh
        x, z = np.broadcast_arrays(mesh.r_nodes, -mesh.z_nodes[:, None])
        points = self.diameter * np.stack([x, 0 * x, z], axis=-1).reshape(-1, 3)
        node = np.arange(x.size).reshape(x.shape)
        corners = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1)
        fields = {"velocity_m_s": self.table[_VELOCITY].to_numpy()}
        fields |= {name: self[name] for name in self.table.columns.drop(["r_m", "z_m"])}
        return vtk_bytes("Flow in a cyclone, SI units", points, corners[mesh.cells >= 0], fields)
