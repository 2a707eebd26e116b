"""A table of measured velocities: what its headings mean, and its points in SI units."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from caution import Caution
from caution.names import joined, quoted
from cyclonelab.io.errors import InputError, about
from cyclonelab.io.headings import read_heading, readings
from cyclonelab.io.tables import TableLike, read_table
from cyclonelab.io.units import LENGTH, VELOCITY, convert
from cyclonelab.present.flow_field import AXIAL, TANGENTIAL, FlowField
from cyclonelab.present.flow_measured import MeasuredFlow
from physics.cyclone.geometry import Geometry
from physics.cyclone.proportions import RADIUS, Proportions

# What each column holds in words, and its name, its symbol or both, without spaces or signs.
_HOLDS = {
    "depth_m": ("the depth below the roof", "depth(below(the)?roof)?|axialposition", "z"),
    "r_m": ("the radius", "radius|radialposition", "r"),
    TANGENTIAL: (
        "the tangential velocity",
        "(tangential|swirl)(vel|velocity)?",
        "w|[uv](t|tan|tangential|theta|θ)",
    ),
    AXIAL: ("the axial velocity", "axial(vel|velocity)?", "u|[uv](z|a|ax|axial)"),
    "stage": ("the stage", "stage", "stage"),
}
_INLET = re.compile(r"[uv](i|in|inlet|0)?|inletvelocity")
_MOST_DEPTHS = 1000
_BEYOND_WALL = 0.01  # diameters, by which a rounded position may lie outside
_FASTEST = 1000  # m/s


class _Column(NamedTuple):
    """`scale` leads to SI, or else to multiples of the diameter or of the inlet velocity."""

    holds: str
    scale: float
    unit: str  # in words; empty where the heading has none
    is_ratio: bool = False
    is_z: bool = False


class Measurements(NamedTuple):
    """Points with their positions in m. The velocities that `ratios` names are over the inlet's."""

    points: pd.DataFrame
    ratios: list[str]
    reading: list[str]
    cautions: list[Caution]

    def beside(self, fields: Mapping[int, FlowField]) -> MeasuredFlow:
        inlet = self.points["stage"].map({i + 1: own.inlet_velocity for i, own in fields.items()})
        scaled = {name: self.points[name] * inlet for name in self.ratios}
        return MeasuredFlow(self.points.assign(**scaled), fields, self.reading)


def read_measurements(source: TableLike, cyclones: Mapping[int, Geometry]) -> Measurements:
    """Read the points of the stages that have these cyclones, and check that they lie inside."""
    table, cautions = read_table(source, [], everything=True, numeric=_is_known)
    with about(str(source) if isinstance(source, str | os.PathLike) else "measured"):
        titles = {name: table.attrs.get("titles", {}).get(name, str(name)) for name in table}
        columns = _columns(titles)
        points = pd.DataFrame(
            {own.holds: own.scale * pd.to_numeric(table[name]) for name, own in columns.items()}
        )
        velocities = [name for name in (TANGENTIAL, AXIAL) if name in points]
        points = points.dropna(subset=velocities, how="all")
        if points.empty:
            raise InputError("it holds no velocities", "no-points")
        if "stage" not in points:
            points["stage"] = min(cyclones) + 1
        _require(points.drop(columns=velocities).notna().all(axis=1), "a position is missing")
        known = f"choose a stage of cyclones: {', '.join(str(i + 1) for i in cyclones)}"
        _require((points["stage"] - 1).isin(cyclones), known, "unknown-stage")
        too_fast = (points[velocities].abs() > _FASTEST).any(axis=1)
        _require(~too_fast, "the velocity is implausible; check its unit", "out-of-range")
        points["stage"] = points["stage"].astype(int)
        diameters = points["stage"].map({i + 1: float(g.diameter) for i, g in cyclones.items()})
        for own in columns.values():
            if own.is_ratio and own.holds not in velocities:
                points[own.holds] *= diameters
            if own.is_z and points["depth_m"].max() <= 0:  # upwards, as in field.csv
                points["depth_m"] = points["depth_m"].abs()
        _require_inside(points, cyclones)
    read_as = [
        f"{quoted(titles[name])} as {_HOLDS[own.holds][0]} {own.unit or 'in SI units'}"
        for name, own in columns.items()
        if own.holds != "stage"
    ]
    reading = [f"The table was read with {joined(read_as)}.", _SIGNS]
    if unused := [quoted(title) for name, title in titles.items() if name not in columns]:
        reading.insert(1, f"These columns were not used: {', '.join(unused[:12])}.")
    points = points.reset_index(drop=True)
    if TANGENTIAL in points:
        sums = points.groupby([points["stage"], points["r_m"] < 0])[TANGENTIAL].transform("sum")
        points[TANGENTIAL] *= np.where(sums < 0, -1, 1)
        reading += [_TURNED] if (sums < 0).any() else []
    ratios = [own.holds for own in columns.values() if own.is_ratio and own.holds in velocities]
    return Measurements(points, ratios, reading, [each.at("Measurements") for each in cautions])


_SIGNS = (
    "The axial velocity is positive upwards, and the tangential one in the direction of the swirl."
)
_TURNED = "The tangential velocities were negative on a whole side of the axis, and were reversed."


def _is_known(title: str) -> bool:
    return any(_holds(each.name.partition("/")[0]) for each in readings(title))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]|mean|measured", "", name.lower())


def _holds(name: str) -> str | None:
    for holds, (_, word, symbol) in _HOLDS.items():
        if re.fullmatch(rf"({word})({symbol})?|{symbol}", _plain(name)):
            return holds
    return None


def _column_of(title: str) -> _Column | None:
    """Return what a column holds, by the first reading of its heading that makes sense."""
    for heading in readings(title.replace(" / ", "/")):
        name, _, over = heading.name.partition("/")
        if not (holds := _holds(name)):
            continue
        is_velocity, is_z = holds in (TANGENTIAL, AXIAL), _plain(name).endswith("z")
        if over and heading.unit:
            continue
        if is_velocity and _INLET.fullmatch(_plain(over)):
            return _Column(holds, 1, "over the inlet velocity", True)
        if not is_velocity and (scale := {"d": 1, "r": RADIUS}.get(_plain(over))):
            length = "diameter" if scale == 1 else "radius"
            return _Column(holds, scale, f"over the barrel's {length}", True, is_z)
        if not over and not heading.unit:
            return _Column(holds, 1, "", is_z=is_z)
        with suppress(ValueError):
            scale = convert(1.0, heading.unit, VELOCITY if is_velocity else LENGTH).value
            return _Column(holds, scale, f"in {heading.unit}", is_z=is_z)
    return None


def _columns(titles: Mapping[str, str]) -> dict[str, _Column]:
    columns = {name: own for name, title in titles.items() if (own := _column_of(title))}
    for name, title in titles.items():
        if name not in columns and _holds(read_heading(title).name.partition("/")[0]):
            remedy = (
                'give a length or a velocity with its unit, or a ratio such as "r/R" or "w/Vin"'
            )
            raise InputError(
                f"the unit of {quoted(title)} is not understood; {remedy}", "wrong-unit"
            )
    for holds, (noun, *_) in _HOLDS.items():
        if len(same := [quoted(titles[n]) for n in columns if columns[n].holds == holds]) > 1:
            raise InputError(f"{joined(same)} each give {noun}; keep one", "repeated-column")
    held = {own.holds for own in columns.values()}
    if not ({"depth_m", "r_m"} <= held and held & {TANGENTIAL, AXIAL}):
        raise InputError(
            'it needs columns such as "depth (mm)" or "z/D", "radius (mm)" or "r/R", and '
            '"tangential velocity (m/s)", "axial velocity (m/s)" or "w/Vin"; it has '
            + ", ".join(quoted(title) for title in list(titles.values())[:12]),
            "missing-column",
        )
    return columns


def _require(is_good: pd.Series, fault: str, code: str = "empty-cell") -> None:
    if not is_good.all():
        raise InputError(f"{is_good.index.name or 'row'} {is_good.idxmin()}: {fault}", code)


def _require_inside(points: pd.DataFrame, cyclones: Mapping[int, Geometry]) -> None:
    if points["depth_m"].nunique() > _MOST_DEPTHS:
        raise InputError(f"it has more than the limit of {_MOST_DEPTHS} depths", "too-large")
    for index, geometry in cyclones.items():
        own, shape = points[points["stage"] == index + 1], Proportions.of(geometry)
        depth, radius = (own[name].astype(float) / geometry.diameter for name in ("depth_m", "r_m"))
        span = f"between the roof (0) and the bottom ({shape.bottom * geometry.diameter:.4g} m)"
        is_within = depth.between(0, shape.bottom + 1e-9)
        _require(is_within, f"the depth must lie {span}; check its unit", "outside-cyclone")
        in_dustbin = shape.has_dustbin & (depth >= shape.bottom - shape.dustbin_height)
        wall = np.where(in_dustbin, shape.dustbin_diameter / 2, shape.wall_radius(depth.to_numpy()))
        fault = (
            "the point lies outside the wall; check the units, and that depths start at the roof"
        )
        _require(radius.abs() <= wall + _BEYOND_WALL, fault, "outside-cyclone")
