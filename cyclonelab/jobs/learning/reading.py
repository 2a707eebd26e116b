"""Reading grade efficiencies: in the form of Bregolin et al.'s supplement, or beside a case."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from caution.errors import InputError, about
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measured.table import read_measurements
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.io.text import files_of
from cyclonelab.jobs.learning.points import (
    ASSUMPTIONS,
    GROUPS,
    Points,
    gas_columns,
    with_assumptions,
)
from physics.cyclone.dimensions import DIMENSIONS
from physics.cyclone.rules import buildable

_SUPPLEMENT = {
    "De_adim": "finder_diameter",
    "a_adim": "inlet_height",
    "b_adim": "inlet_width",
    "Re": "reynolds",
    "rho_p/rho_g": "density_ratio",
    "D_p_adim": "relative_size",
    "Eff": "efficiency",
}
_LABELS = ("curve", "rig", "flag")
_SLIP_LENGTH = 0.083e-6  # m; the supplement's Stokes numbers have Cc = 1 + this/d


def read_points(table: TableLike, case: CaseLike | None, options: ReadOptions) -> Points:
    name = Path(table).name if isinstance(table, str | os.PathLike) else "the table"
    loaded = load_case(case) if case else None
    frame, notes = _beside_case(table, loaded, options) if loaded else _supplement(table, options)
    inputs = files_of(table, *(loaded.inputs if loaded else ()))
    with about(name):
        inlet = loaded.shape.inlet_type if loaded else "slot"
        points = Points(frame, f"the points of {name}", notes, inputs, inlet)
        if (faulty := ~np.broadcast_to(buildable(points.operation.geometry), len(frame))).any():
            raise ValueError(f"line {frame.index[faulty][0]} is an impossible geometry")
    return points


def _supplement(source: TableLike, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    try:
        table, skipped = read_table(
            source, list(_SUPPLEMENT), ["Stk", "D_m", *_LABELS], text=_LABELS, options=options
        )
    except InputError as error:
        if error.code != "unknown-name":
            raise
        raise ValueError(f"{error}. Or give a --case, and columns such as size_um") from None
    notes = [caution.text for caution in skipped]
    needed = [
        name for name in table if name not in _LABELS and (name != "Stk" or "D_m" not in table)
    ]
    if (gaps := table[needed].isna().any(axis=1)).all():
        raise ValueError(f"no line has a value in each of {', '.join(needed)}")
    if gaps.any():
        notes.append(
            f"Left out the lines with an empty cell: {', '.join(map(str, table.index[gaps][:30]))}."
        )
    table = table[~gaps].copy()
    if table["Eff"].max() > 1.5:
        table["Eff"] /= 100
        notes.append("Eff is read as per cent.")
    for name in needed:
        valid = table[name].between(-0.1, 1.1) if name == "Eff" else table[name].between(1e-12, 1e9)
        if not valid.all():
            line = table.index[~valid][0]
            rule = "lie between 0 and 1" if name == "Eff" else "be positive"
            raise ValueError(f'line {line}, column "{name}": {table[name][line]:g} must {rule}')

    table = table.rename(columns=_SUPPLEMENT | {"D_m": "diameter"})
    table["curve"] = _curves(
        table, [name for name in (*GROUPS, "diameter", "rig", "curve") if name in table]
    )
    if "diameter" not in table:
        table["diameter"] = table["curve"].map(
            {c: _diameter(rows) for c, rows in table.groupby("curve")}
        )
        notes.append(
            "There is no column D_m, so each diameter is inferred from the slip term in Stk."
        )
    if (
        "flag" in table
        and "Stk" in table
        and (offset := table["flag"].astype(str).str.contains("offset")).any()
    ):
        table.loc[offset, "relative_size"] = _size_from_stokes(table[offset])
        notes.append(f"In the {offset.sum()} lines flagged as offset, the size is taken from Stk.")
    table["size"] = table["relative_size"] * table["diameter"]
    notes += [
        ASSUMPTIONS,
        "Stokes numbers are recomputed from Re and the size.",
        *_name_rigs(table),
    ]
    return with_assumptions(table), notes


def _beside_case(
    source: TableLike, case: Case, options: ReadOptions
) -> tuple[pd.DataFrame, list[str]]:
    measured = read_measurements(source, options, case)
    if "grade_efficiency" not in measured.values:
        missing = "efficiency" if "size" in measured.values else "size"
        raise ValueError(
            f"a grade curve needs the columns size_um and efficiency; {missing} is missing"
        )
    if case.shape.inlet_type == "axial":
        raise ValueError(
            "only lapple rates an axial cell, so there is nothing to compare; use calibrate"
        )
    rows = measured.having("grade_efficiency")
    design, duty = rows.plant(case)
    if duty.dust.loading is not None:
        duty.dust.require_sizes("a grade curve measured at a loading")
    conditions = {
        "diameter": design.cyclones.geometry.diameter,
        **{name: design.cyclones.geometry.ratio(name) for name in DIMENSIONS},
        "reynolds": design.cyclones.under(duty).reynolds,
        "density_ratio": duty.dust.density / duty.gas.density,
        "loading": 0.0 if duty.dust.loading is None else duty.dust.loading,
        "median": duty.dust.distribution.representative_median,
        **gas_columns(duty.gas),
    }
    table = rows.values.filter(["size", "grade_efficiency", "rig"])
    table = table.rename(columns={"grade_efficiency": "efficiency"})
    table = table.assign(**{name: np.broadcast_to(v, len(table)) for name, v in conditions.items()})
    table["curve"] = _curves(table, [name for name in table if name not in ("size", "efficiency")])
    origin = f"Whatever the table does not give, heights included, comes from {case.name}."
    return table, [
        *(caution.text for caution in measured.cautions + rows.cautions),
        origin,
        *_name_rigs(table),
    ]


def _curves(table: pd.DataFrame, keys: list[str]) -> pd.Series:
    return table.groupby(keys, sort=False, dropna=False).ngroup() + 1


def _name_rigs(table: pd.DataFrame) -> list[str]:
    """Give every line a rig. If in doubt, curves are put together: splitting a rig would leak."""
    if "rig" in table:
        if table["rig"].isna().any():
            raise ValueError(f"line {table.index[table['rig'].isna()][0]} names no rig")
        table["rig"] = [f"{rig:g}" if isinstance(rig, float) else str(rig) for rig in table["rig"]]
        return []
    curves = table.groupby("curve")[["diameter", "density_ratio"]].first()
    logs = np.log(curves.to_numpy())
    alike = (np.abs(logs[:, None] - logs) < [0.03, 0.001]).any(axis=2)
    groups = pd.Series(connected_components(alike)[1] + 1, curves.index)
    table["rig"] = "rig " + table["curve"].map(groups).astype(str)
    return ["There is no column rig, so curves of one diameter or density ratio count as one rig."]


def _diameter(curve: pd.DataFrame) -> float:
    """Return D from Cc = 1 + slip/d; the intercept absorbs a constant fault in Stk."""
    size, diameter = curve["relative_size"], np.nan
    if "Stk" in curve and size.nunique() > 2:
        slip = 18 * curve["Stk"] / (curve["density_ratio"] * curve["reynolds"] * size**2)
        slope, intercept = np.polyfit(1 / size, slip, 1)
        diameter = _SLIP_LENGTH * intercept / slope if slope > 0 else np.nan
    if not 0.005 < diameter < 10:
        raise ValueError(
            f"the cyclone's diameter cannot be inferred for the curve at line {curve.index[0]}; "
            "add a column D_m"
        )
    return float(diameter)


def _size_from_stokes(rows: pd.DataFrame) -> pd.Series:
    half_slip = _SLIP_LENGTH / rows["diameter"] / 2
    squared = 18 * rows["Stk"] / (rows["density_ratio"] * rows["reynolds"])
    return (half_slip**2 + squared) ** 0.5 - half_slip
