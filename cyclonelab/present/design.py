"""The parts of a summary that describe one rated design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from cyclonelab.io.columns import Units, column
from cyclonelab.io.frames import pd
from cyclonelab.present.display import (
    figure,
    label_of,
    listing,
    readable,
    shown_unit,
    with_unit,
)
from cyclonelab.present.line import stage_rows
from cyclonelab.present.section import Cells, Section
from cyclonelab.present.trust import estimate
from physics.families import CELL_DIMENSIONS, DIMENSIONS, ROUND_DIMENSIONS
from physics.filter import CORRELATIONS
from physics.operation import Duty
from physics.registry import Model, Models
from physics.stages import staged

_PICTURES = ("drawing.svg", "solid.png")
_STAGES = (
    "cyclone_efficiency",
    "cyclone_pressure_drop",
    "cyclone_outlet_concentration",
    "cyclone_outlet_pm2_5",
    "filter_efficiency",
    "filter_pressure_drop",
    "filter_dust_load",
    "most_penetrating_size",
    "peak_penetration",
    "fiber_diameter",
    "packing",
    "filter_thickness",
    "filter_area",
    "face_velocity",
)


def named(group: tuple[Model[Any], ...]) -> str:
    def name(model: Model[Any]) -> str:
        each = ((stage.best or stage).name for stage in model.per_stage if stage)
        return " then ".join(each) or (model.best or model).name

    names = ", ".join(map(name, group))
    return f"the worst of {names}" if len(group) > 1 else names


def basis(models: Models) -> str:
    if not models.efficiency:
        return "By single-fiber theory."
    if named(models.efficiency) == named(models.pressure_drop):
        return f"By {named(models.efficiency)}."
    return (
        f"Efficiency by {named(models.efficiency)}; pressure drop by {named(models.pressure_drop)}."
    )


def built(values: Mapping[str, Any], units: Units) -> str:
    stages = []
    for row in stage_rows(values).values() or [values]:
        if count := row.get("count"):
            size = with_unit("diameter_m", row["diameter_m"], units)
            stages.append(f"{count:.0f} cyclone{'s' if count > 1 else ''} of {size}")
        if "packing" in row:
            stages.append(f"{with_unit('filter_area_m2', row['filter_area_m2'], units)} of filter")
    return ", then ".join(stages)


def headline(values: Mapping[str, Any], units: Units, models: Models) -> str:
    """Return a design in one line."""
    caught, drop = (estimate(n, values, models, units) for n in ("efficiency", "pressure_drop_pa"))
    return f"{built(values, units)}: {caught} efficiency at {drop}"


def stages_section(values: Mapping[str, Any], units: Units) -> Section:
    if "packing" not in values:
        return Section("Stages")
    sentences = [
        "The filter is clean: dust cake, which raises its pressure drop and efficiency, "
        "is not modelled.",
        "Its correlations: "
        + ", ".join(f"{name} ({status})" for name, status, _ in CORRELATIONS)
        + ".",
        "Size classes are refined, so a cyclone's efficiency may differ a little from "
        "its own rating.",
    ]
    return Section(
        "The filter",
        sentences[: 3 if "count" in values else 2],
        listing(values, map(column, _STAGES), units),
    )


def lengths_of(values: Mapping[str, Any]) -> list[str]:
    lengths = ROUND_DIMENSIONS if "inlet_diameter_m" in values else DIMENSIONS
    lengths = (*CELL_DIMENSIONS, "finder_wall") if "turns" in values else lengths
    return [column(name) for name in ("diameter", *lengths)]


def cyclone_rows(values: Mapping[str, Any]) -> dict[int, Mapping[str, Any]]:
    """Return the columns of each stage of cyclones, by its index."""
    return {
        i: row for i, row in (stage_rows(values) or {0: dict(values)}).items() if "count" in row
    }


def dimensions_line(values: Mapping[str, Any], units: Units) -> list[str]:
    (unit, scale), rows, lines = shown_unit("diameter_m", units), cyclone_rows(values), []
    unit = "inches" if units == "us" else unit
    for index, row in rows.items():
        sizes = (f"{label_of(n).split()[-1]} {figure(row[n] * scale, 3)}" for n in lengths_of(row))
        opening = f"Stage {index + 1}, in" if len(rows) > 1 else "In"
        lines.append(f"{opening} {unit}: {', '.join(sizes)}.")
    return lines


def file_of(name: str, index: int, indices: Iterable[int]) -> str:
    """Return the name of a stage's file; those of the first cyclones keep the plain name."""
    return name if index == min(indices) else staged(index, name)


def dimensions_sections(values: Mapping[str, Any], units: Units) -> list[Section]:
    rows = cyclone_rows(values)
    return [
        replace(
            dimensions_section(
                row, units, "Dimensions" + f" of stage {index + 1}" * (len(rows) > 1)
            ),
            pictures=[file_of(name, index, rows) for name in _PICTURES],
        )
        for index, row in rows.items()
    ]


def dimensions_section(
    values: Mapping[str, Any], units: Units, title: str = "Dimensions"
) -> Section:
    if "count" not in values:
        return Section(title)
    names = lengths_of(values)
    ratios = (f"{values[name] / values['diameter_m']:.3f} D" for name in names)
    rows = zip(listing(values, names, units).rows, ratios, strict=True)
    table = Cells([""] * 3, [(*row, ratio) for row, ratio in rows])
    turns = (
        [f"An axial cell, whose vortex is given {values['turns']:.3g} turns."]
        if "turns" in values
        else []
    )
    return Section(title, turns, table, list(_PICTURES))


def points_section(points: pd.DataFrame, units: Units) -> Section:
    names = ("flow", "inlet_velocity", "efficiency", "pressure_drop", "outlet_concentration")
    table = readable(points.filter(map(column, names)), units)
    table.insert(0, "Point", points.index)
    return Section("Operating points", table=table)


def by_model(values: Mapping[str, Any], compared: Models) -> pd.DataFrame:
    """Return the models side by side, one to a row."""
    stage = ["cyclone_efficiency"] if "cyclone_efficiency" in values else []
    names = [column(quantity) for quantity in ("efficiency", *stage, "cut_size", "pressure_drop")]
    keys = {model.name: model.key for model in compared.every}
    rows = [[name, *(values.get(f"{n}_{key}") for n in names)] for name, key in keys.items()]
    return pd.DataFrame(rows, columns=["model", *names]).astype(dict.fromkeys(names, float))


def models_section(values: Mapping[str, Any], compared: Models, units: Units) -> Section:
    if not compared.efficiency:
        return Section("Efficiency by size", pictures=["grade.png"])
    table = readable(by_model(values, compared), units)
    return Section(
        "The models side by side",
        table=table.rename(columns={"model": "Model"}),
        pictures=["grade.png"],
    )


def assumptions_section(duty: Duty, notes: list[str], units: Units) -> Section:
    density, viscosity = float(duty.gas.density), float(duty.gas.viscosity)
    gas = f"{figure(density)} kg/m³ and {figure(viscosity * 1e6)} µPa s"
    if units == "us":
        gas = f"{figure(density / 16.018463)} lb/ft³ and {figure(viscosity * 1e3)} cP"
    sentences = [f"Gas: {gas}. Fan efficiency: {100 * duty.fan_efficiency:g} %.", *notes]
    if duty.dust.loading is not None:
        sentences.append("Concentrations are per actual volume; PM is by aerodynamic size.")
    return Section("Assumptions", sentences, closing=True)
