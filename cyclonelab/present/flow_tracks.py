"""Particles followed through one cyclone's flow, in SI units, as a table and as a VTK file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cyclonelab.io.vtk import POLYLINE, vtk_bytes
from cyclonelab.present.flow_field import FlowField
from physics.arrays import Array
from physics.flow.tracks import UNFINISHED, Tracks, track

_SIZES = 2 ** np.array([-2, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 2])  # over the cut size of `cfd`
_PARTICLES, _PATHS = 300, 6  # of each size
_DRAWN = 1, 2, 5, 8, 9  # the rows of a quarter of the cut size, half of it, and so on


@dataclass(frozen=True, eq=False)
class FlowTracks:
    """`sizes_um` has a size for each row of the `tracks`; the first, 0, is a tracer's."""

    field: FlowField
    sizes_um: Array
    tracks: Tracks

    @classmethod
    def of(cls, field: FlowField) -> "FlowTracks":
        """Return the tracks of sizes on either side of the field's cut size."""
        sizes = field.cut_size_um * _SIZES
        stokes = np.ravel(field.operation.stokes(1e-6 * sizes))
        return cls(field, np.append(0, sizes), track(field.solution, stokes, _PARTICLES, _PATHS))

    @property
    def cut_size_um(self) -> float:
        """Return the size of which half is caught, or NaN if it lies beyond the sizes tracked."""
        stokes, sizes = np.log([self.tracks.stokes[1:], self.sizes_um[1:]])
        return float(np.exp(np.interp(np.log(self.tracks.cut_stokes), stokes, sizes)))

    @property
    def table(self) -> pd.DataFrame:
        """Return a row for each size. Its unfinished particles count as caught."""
        columns = {
            "size_um": self.sizes_um[1:],
            "particles": _PARTICLES,
            "efficiency": self.tracks.efficiency[1:],
            "unfinished_fraction": (self.tracks.fates[1:] == UNFINISHED).mean(axis=1),
        }
        return pd.DataFrame(columns)

    @property
    def paths(self) -> dict[float, list[tuple[int, Array]]]:
        """Return the fates and the paths of a few particles by size, in the solver's units."""
        fates, paths = self.tracks.fates, self.tracks.paths
        return {
            float(self.sizes_um[row]): [(fates[row, n], paths[row, n]) for n in range(_PATHS)]
            for row in _DRAWN
        }

    def vtk(self) -> bytes:
        """Return the paths on the axes of the field's file. A fate is 0, 1 or 2, as in `track`."""
        lines = [(size, *each) for size, several in self.paths.items() for each in several]
        sizes, fates, paths = zip(*lines, strict=True)
        time, depth, r, angle = np.hstack(paths)
        length, speed = self.field.diameter, self.field.inlet_velocity
        return vtk_bytes(
            "Particles in a cyclone, SI units; fate 0 is lost, 1 caught and 2 still circling",
            length * np.column_stack([r * np.cos(angle), r * np.sin(angle), -depth]),
            np.split(np.arange(len(time)), np.cumsum([path.shape[1] for path in paths])[:-1]),
            {"size_um": np.array(sizes), "fate": np.array(fates)},
            POLYLINE,
            {"time_s": time * length / speed},
        )
