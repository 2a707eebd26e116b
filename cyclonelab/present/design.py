"""The parts of a summary that describe one rated design."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cyclonelab.io.columns import Units, column
from cyclonelab.present.display import figure, listing, readable, with_unit
from cyclonelab.present.section import Section
from physics.doubts import beyond_range
from physics.families import CELL_DIMENSIONS, DIMENSIONS
from physics.filter import CORRELATIONS
from physics.operation import Duty
from physics.registry import Model, Models
from physics.stages import Line

_PERFORMANCE = (
    "efficiency",
    "cut_size",
    "pressure_drop",
    "fan_power",
    "outlet_concentration",
    "outlet_pm10",
    "outlet_pm2_5",
    "flow",
    "inlet_velocity",
)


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
    names = ", ".join(model.name for model in group)
    return f"the worst of {names}" if len(group) > 1 else names


def basis(models: Models) -> str:
    if not models.efficiency:
        return "By single-fiber theory."
    return (
        f"Efficiency by {named(models.efficiency)}; pressure drop by {named(models.pressure_drop)}."
    )


def headline(values: Mapping[str, Any], units: Units) -> str:
    """Return a design in one line."""
    shown = {name: with_unit(name, value, units) for name, value in values.items()}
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


def performance(values: Mapping[str, Any], units: Units) -> pd.DataFrame:
    return listing(values, map(column, _PERFORMANCE), units)


def dimensions_section(
    values: Mapping[str, Any], units: Units, title: str = "Dimensions"
) -> Section:
    if "count" not in values:
        return Section(title)
    lengths = (*CELL_DIMENSIONS, "finder_wall") if "turns" in values else DIMENSIONS
    names = [column(name) for name in ("diameter", *lengths)]
    table = listing(values, names, units)
    table["  "] = [f"{values[name] / values['diameter_m']:.3f} D" for name in names]
    turns = (
        [f"An axial cell, whose vortex is given {values['turns']:g} turns."]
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


def interval_section(
    values: Mapping[str, Any], design: Line, duty: Duty, compared: Models, units: Units
) -> Section:
    """Describe the 90 % interval of the first model that has one."""
    model = next((model for model in compared.efficiency if model.has_interval), None)
    if model is None:
        return Section("How far to trust it")

    def interval(quantity: str) -> str:
        name = f"{column(quantity)}_{model.key}"
        middle, low, high = (
            with_unit(name, values[name + end], units) for end in ("", "_low", "_high")
        )
        return f"{middle} ({low} to {high})"

    sentences = [
        f"By {model.name}, with 90 % intervals from laboratory measurements: efficiency "
        f"{interval('efficiency')}, cut size {interval('cut_size')}."
    ]
    if design.filter:
        sentences.append(
            "The interval is the cyclones' alone; the filter's own error is not known."
        )
    if breaches := beyond_range(model, design.cyclones.under(duty))[1]:
        sentences.append(f"Those do not reach this design, so it may err by more: {breaches}.")
    if not any(model.status in ("calibrated", "learned") for model in compared.pressure_drop):
        sentences.append("No measurement stands behind the pressure drop.")
    return Section("How far to trust it", sentences)


def assumptions_section(duty: Duty, notes: list[str], units: Units) -> Section:
    density, viscosity = float(duty.gas.density), float(duty.gas.viscosity)
    gas = f"{figure(density)} kg/m³ and {figure(viscosity * 1e6)} µPa s"
    if units == "us":
        gas = f"{figure(density / 16.018463)} lb/ft³ and {figure(viscosity * 1e3)} cP"
    sentences = [f"Gas: {gas}. Fan efficiency: {100 * duty.fan_efficiency:g} %.", *notes]
    if duty.dust.loading is not None:
        sentences.append("Concentrations are per actual volume; PM is by aerodynamic size.")
    return Section("Assumptions", sentences, closing=True)
