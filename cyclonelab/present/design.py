"""The parts of a summary that describe one rated design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from cyclonelab.io.columns import Units, column, symbol_of
from cyclonelab.io.frames import pd
from cyclonelab.present.display import (
    figure,
    length_figure,
    listing,
    noun_of,
    readable,
    shown_unit,
    with_unit,
)
from cyclonelab.present.line import stage_rows
from cyclonelab.present.performance import NOMINAL, Performance, at_point
from cyclonelab.present.section import Cells, Section
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS, required_dimensions
from physics.fiber.filter import CORRELATIONS
from physics.operation import Duty
from physics.registry import Model, Models
from physics.stages import staged

_PICTURES = ("drawing.svg", "solid.png")
_LENGTHS = {
    "a": "inlet {a} high × {b} wide",
    "Di": "inlet Ø{Di}",
    "De": "vortex finder Ø{De} × {S}",
    "t": "wall {t}",
    "h": "barrel {h}",
    "H": "total height {H}",
    "B": "dust outlet Ø{B}",
}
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


def vendor_rows(values: Mapping[str, Any]) -> dict[int, Mapping[str, Any]]:
    """Return the columns of each stage of a vendor's units, which have a count but no diameter."""
    rows = stage_rows(values) or {0: dict(values)}
    return {i: row for i, row in rows.items() if "count" in row and "diameter_m" not in row}


def basis(models: Models, values: Mapping[str, Any] | None = None) -> str:
    """Say where the figures come from. The rating's `values` show any vendor's unit."""
    if not (quoted := vendor_rows(values or {})):
        return _method(models)
    unchecked = "the vendor's figures, with no interval of ours"
    if not models.efficiency:
        has_filter = "packing" in (values or {})
        return f"Method: {unchecked}{'; single-fiber theory for the filter' * has_filter}."
    numbers = " and ".join(f"stage {index + 1}" for index in quoted)
    return f"{_method(models)} For {numbers}: {unchecked}."


def _method(models: Models) -> str:
    if not models.efficiency:
        return "Method: single-fiber theory."
    caught, drop = named(models.efficiency), named(models.pressure_drop)
    if caught != drop:
        return f"Method: {caught} for the efficiency, {drop} for the pressure drop."
    if all(model.is_default and model.status != "calibrated" for model in models.every):
        return f"Method: blended correlations ({caught})."
    return f"Method: {caught}."


def built(values: Mapping[str, Any], units: Units) -> str:
    stages = []
    for row in stage_rows(values).values() or [values]:
        if (count := row.get("count")) and "diameter_m" not in row:
            stages.append(f"{count:.0f} vendor's unit{'s' if count > 1 else ''}")
        elif count:
            size = with_unit("diameter_m", row["diameter_m"], units)
            stages.append(f"{count:.0f} cyclone{'s' if count > 1 else ''} of {size} diameter")
        if "packing" in row:
            area = with_unit("filter_area_m2", row["filter_area_m2"], units)
            stages.append(f"a filter of {area}")
    return ", then ".join(stages)


def headline(values: Mapping[str, Any], units: Units, shown: Performance) -> str:
    """Return a design in one line."""
    name = next((name for name in ("efficiency", shown.cut) if name in shown), "pressure_drop_pa")
    if shown.has_points:
        ranked = shown.ranked(name)
        points = [point for point in ranked if point in (ranked[0], NOMINAL, ranked[-1])]
        each = ", ".join(f"{shown.text(name, point)} {at_point(point)}" for point in points)
        return f"{built(values, units)}. {shown.label(name)}: {each}"
    caught = {"efficiency": "{} efficiency at ", shown.cut: "a cut size of {} at "}.get(name, "")
    drop = f"a pressure drop of {shown.text('pressure_drop_pa')}"
    return f"{built(values, units)}: {caught.format(shown.text(name))}{drop}"


def stages_section(values: Mapping[str, Any], units: Units) -> Section:
    if "packing" not in values:
        return Section("Stages")
    sentences = [
        "The filter is rated clean. The dust cake, which raises its pressure drop and efficiency, "
        "is not modelled.",
        "Correlations used: "
        + ", ".join(f"{name} ({status})" for name, status, _ in CORRELATIONS)
        + ".",
        "Finer size classes are used when there is a filter, so the cyclone efficiency may differ "
        "slightly from a rating of the cyclones alone.",
    ]
    return Section(
        "Filter",
        sentences[: 3 if "count" in values else 2],
        listing(values, map(column, _STAGES), units),
    )


def lengths_of(values: Mapping[str, Any]) -> list[str]:
    lengths = required_dimensions("round" if "inlet_diameter_m" in values else "slot")
    if "turns" in values:
        lengths = (*required_dimensions("axial"), "finder_wall")
    optional = [name for name in OPTIONAL_DIMENSIONS if column(name) in values]
    return [column(name) for name in ("diameter", *lengths, *optional)]


def cyclone_rows(values: Mapping[str, Any]) -> dict[int, Mapping[str, Any]]:
    """Return the columns of each stage of cyclones, by its index."""
    return {
        i: row
        for i, row in (stage_rows(values) or {0: dict(values)}).items()
        if "diameter_m" in row
    }


def dimensions_line(values: Mapping[str, Any], units: Units) -> list[str]:
    """Return a line for each stage of cyclones, with its lengths other than the diameter."""
    (unit, scale), rows, lines = shown_unit("diameter_m", units), cyclone_rows(values), []
    unit = "inches" if units == "us" else unit
    shown = length_figure if units == "us" else figure
    for index, row in rows.items():
        sizes = {symbol_of(n): shown(row[n] * scale, 3) for n in lengths_of(row) if row[n]}
        parts = [text.format(**sizes) for symbol, text in _LENGTHS.items() if symbol in sizes]
        parts += [
            f"{noun_of(name)} {sizes[symbol_of(column(name))]}"
            for name in OPTIONAL_DIMENSIONS
            if row.get(column(name))
        ]
        opening = f"Stage {index + 1}" if len(rows) > 1 else "Dimensions"
        lines.append(f"{opening} ({unit}): {', '.join(parts)}.")
    return lines


def file_of(name: str, index: int, indices: Iterable[int]) -> str:
    """Return the name of a stage's file; those of the first cyclones keep the plain name."""
    return name if index == min(indices) else staged(index, name)


def dimensions_sections(values: Mapping[str, Any], units: Units) -> list[Section]:
    rows = cyclone_rows(values)
    return [
        replace(
            dimensions_section(
                row, units, f"Dimensions of stage {index + 1}" if len(rows) > 1 else "Dimensions"
            ),
            pictures=[file_of(name, index, rows) for name in _PICTURES],
        )
        for index, row in rows.items()
    ]


def dimensions_section(
    values: Mapping[str, Any], units: Units, title: str = "Dimensions"
) -> Section:
    if "diameter_m" not in values:
        return Section(title)
    names = lengths_of(values)
    ratios = (f"{values[name] / values['diameter_m']:.3f} D" for name in names)
    rows = zip(listing(values, names, units).rows, ratios, strict=True)
    table = Cells([""] * 3, [(*row, ratio) for row, ratio in rows])
    turns = (
        [f"This is an axial cell. The gas is taken to make {values['turns']:.3g} turns in it."]
        if "turns" in values
        else []
    )
    return Section(title, turns, table, list(_PICTURES))


def by_model(values: Mapping[str, Any], compared: Models) -> pd.DataFrame:
    """Return the models side by side, one to a row."""
    stage = ["cyclone_efficiency"] if "cyclone_efficiency" in values else []
    cut = "aerodynamic_cut_size" if column("aerodynamic_cut_size") in values else "cut_size"
    names = [column(quantity) for quantity in ("efficiency", *stage, cut, "pressure_drop")]
    names = names if "efficiency" in values else names[1:]
    keys = {model.name: model.key for model in compared.every}
    rows = [[name, *(values.get(f"{n}_{key}") for n in names)] for name, key in keys.items()]
    return pd.DataFrame(rows, columns=["model", *names]).astype(dict.fromkeys(names, float))


def models_section(values: Mapping[str, Any], compared: Models, units: Units) -> Section:
    if not compared.efficiency:
        return Section("Grade efficiency curve", pictures=["grade.png"])
    table = readable(by_model(values, compared), units)
    note = (
        "Each cut size is that of the vortex alone. At a high dust loading, some dust is also "
        "collected at the inlet, whatever its size."
    )
    return Section(
        "Comparison of the models",
        [note] if column("outlet_concentration") in values else [],
        table=table.rename(columns={"model": "Model"}),
        pictures=["grade.png"],
    )


def assumptions_section(duty: Duty, notes: list[str], units: Units) -> Section:
    density, viscosity = float(duty.gas.density), float(duty.gas.viscosity)
    gas = f"{figure(density)} kg/m³ and {figure(viscosity * 1e6)} µPa s"
    if units == "us":
        gas = f"{figure(density / 16.018463)} lb/ft³ and {figure(viscosity * 1e3)} cP"
    fan = f" Fan efficiency: {100 * duty.fan_efficiency:g} %."
    sentences = [
        f"Gas density and viscosity: {gas}.{'' if duty.fan and duty.fan.has_power else fan}",
        *notes,
    ]
    if duty.dust.loading is not None and duty.dust.has_sizes:
        sentences.append(
            "Concentrations are per actual volume of gas. PM10 and PM2.5 are aerodynamic sizes."
        )
    return Section("Assumptions", sentences, closing=True)
