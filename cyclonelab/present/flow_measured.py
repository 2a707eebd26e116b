"""A user's measured velocities beside the computed ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.io.columns import Units
from cyclonelab.present.display import figure, number, shown_unit
from cyclonelab.present.flow_field import AXIAL, TANGENTIAL, FlowField
from cyclonelab.present.section import Cells, Section
from physics.arrays import Array

_NAMES = {TANGENTIAL: "tangential", AXIAL: "axial"}
_MOST_SHOWN = 8  # depths


def shown_depths(depths: pd.Series) -> Array:
    """Return the measured depths, or a few that span them."""
    every = np.unique(depths)
    return np.asarray(every[np.unique(np.linspace(0, len(every) - 1, _MOST_SHOWN).astype(int))])


@dataclass(frozen=True, eq=False)
class MeasuredFlow:
    """`points` has `stage`, `depth_m`, `r_m` and velocities. `reading` says how it was read."""

    points: pd.DataFrame
    fields: Mapping[int, FlowField]
    reading: list[str]

    def of_stage(self, index: int) -> pd.DataFrame:
        return self.points[self.points["stage"] == index + 1]

    @cached_property
    def _computed(self) -> pd.DataFrame:
        """Return the computed velocities at the points, and their cyclone's inlet velocity."""
        parts = []
        for _, own in self.points.groupby(["stage", "depth_m"]):
            field, depth = self.fields[own["stage"].iloc[0] - 1], own["depth_m"].iloc[0]
            values = {name: field.at(name, depth, np.abs(own["r_m"].to_numpy())) for name in _NAMES}
            parts.append(pd.DataFrame(values, own.index).assign(inlet=field.inlet_velocity))
        return pd.concat(parts)

    def _deviations(self, points: pd.DataFrame) -> dict[str, Any]:
        """Return the root mean square of each velocity's deviation, and that over the inlet's."""
        computed, found = self._computed.loc[points.index], dict[str, Any](points=len(points))
        for column, name in _NAMES.items():
            if column in points and points[column].notna().any():
                miss = computed[column] - points[column]
                found[f"{name}_rms_m_s"] = _rms(miss)
                found[f"{name}_rms_ratio"] = _rms(miss / computed["inlet"])
        return found

    def to_dict(self) -> dict[str, Any]:
        by_depth = [
            {"stage": int(own["stage"].iloc[0]), "depth_m": float(own["depth_m"].iloc[0])}
            | self._deviations(own)
            for _, own in self.points.groupby(["stage", "depth_m"])
        ]
        return self._deviations(self.points) | {"by_depth": by_depth, "notes": self.reading}

    @property
    def cautions(self) -> list[Caution]:
        if AXIAL not in self.points or (self.points[AXIAL] * self._computed[AXIAL]).sum() >= 0:
            return []
        remedy = "Here it is positive upwards; if yours is positive downwards, change its sign."
        text = f"The measured axial velocity runs mostly against the computed one. {remedy}"
        return [Caution("axial-sign", text, remedy, subject=AXIAL)]

    def section(self, units: Units) -> Section:
        whole, (unit, scale) = (
            self._deviations(self.points),
            shown_unit("inlet_velocity_m_s", units),
        )
        names = [name for name in _NAMES.values() if f"{name}_rms_m_s" in whole]
        sentences = [
            f"The computed {name} velocity deviates from the measured one by "
            f"{figure(scale * whole[f'{name}_rms_m_s'], 3)} {unit} (root mean square), or "
            f"{100 * whole[f'{name}_rms_ratio']:.1f} % of the inlet velocity."
            for name in names
        ]
        rows = []
        for index in self.fields:
            points = self.of_stage(index)
            for depth in shown_depths(points["depth_m"]) if len(points) else ():
                own = self._deviations(points[points["depth_m"] == depth])
                misses = (figure(scale * own.get(f"{n}_rms_m_s", np.nan), 3) for n in names)
                rows.append([index + 1, number("diameter_m", depth, units), own["points"], *misses])
        if len(rows) < (depths := self.points.groupby(["stage", "depth_m"]).ngroups):
            sentences.append(f"The table and the picture show {len(rows)} of the {depths} depths.")
        columns = ["Stage", f"Depth ({shown_unit('diameter_m', units)[0]})", "Points"]
        columns += [f"RMS deviation, {name} ({unit})" for name in names]
        first = 0 if len(self.fields) > 1 else 1
        table = Cells(columns[first:], [row[first:] for row in rows])
        return Section("Measured velocities", sentences + self.reading, table)


def _rms(values: pd.Series) -> float:
    return float((values**2).mean() ** 0.5)
