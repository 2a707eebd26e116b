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

_VELOCITY = ["radial_velocity_m_s", "tangential_velocity_m_s", "axial_velocity_m_s"]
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
