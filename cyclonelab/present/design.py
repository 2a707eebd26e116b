"""The parts of a summary that describe one rated design."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cyclonelab.io.columns import Units, column
from cyclonelab.present.display import (
    figure,
    label_of,
    listing,
    readable,
    shown_unit,
    with_unit,
)
from cyclonelab.present.section import Section
from cyclonelab.present.trust import estimate
from physics.families import CELL_DIMENSIONS, DIMENSIONS, ROUND_DIMENSIONS
from physics.filter import CORRELATIONS
from physics.operation import Duty
from physics.registry import Model, Models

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
    names = ", ".join((model.best or model).name for model in group)
    return f"the worst of {names}" if len(group) > 1 else names


def basis(models: Models) -> str:
    if not models.efficiency:
        return "By single-fiber theory."
    if named(models.efficiency) == named(models.pressure_drop):
        return f"By {named(models.efficiency)}."
    return (
        f"Efficiency by {named(models.efficiency)}; pressure drop by {named(models.pressure_drop)}."
    )


def headline(values: Mapping[str, Any], units: Units, models: Models) -> str:
    """Return a design in one line."""
    shown = {name: with_unit(name, value, units) for name, value in values.items()}
    shown |= {
        name: estimate(name, values, models, units) for name in ("efficiency", "pressure_drop_pa")
    }
    stages = []
    if count := values.get("count"):
        stages.append(f"{count:.0f} cyclone{'s' if count > 1 else ''} of {shown['diameter_m']}")
    if "packing" in values:
        stages.append(f"{shown['filter_area_m2']} of filter")
    return (
        f"{', then '.join(stages)}: {shown['efficiency']} efficiency at {shown['pressure_drop_pa']}"
    )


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
        "Stages",
        sentences[: 3 if "count" in values else 2],
        listing(values, map(column, _STAGES), units),
    )


def _lengths(values: Mapping[str, Any]) -> list[str]:
    lengths = ROUND_DIMENSIONS if "inlet_diameter_m" in values else DIMENSIONS
    lengths = (*CELL_DIMENSIONS, "finder_wall") if "turns" in values else lengths
    return [column(name) for name in ("diameter", *lengths)]


def dimensions_line(values: Mapping[str, Any], units: Units) -> list[str]:
    if "count" not in values:
        return []
    unit, scale = shown_unit("diameter_m", units)
    sizes = (f"{label_of(n).split()[-1]} {figure(values[n] * scale, 3)}" for n in _lengths(values))
    return [f"In {unit}: {', '.join(sizes)}."]


def dimensions_section(
    values: Mapping[str, Any], units: Units, title: str = "Dimensions"
) -> Section:
    if "count" not in values:
        return Section(title)
    names = _lengths(values)
    table = listing(values, names, units)
    table["  "] = [f"{values[name] / values['diameter_m']:.3f} D" for name in names]
    turns = (
        [f"An axial cell, whose vortex is given {values['turns']:.3g} turns."]
        if "turns" in values
        else []
    )
    return Section(title, turns, table, ["drawing.svg"])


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
