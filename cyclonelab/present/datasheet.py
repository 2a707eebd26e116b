"""The data sheet that opens a report: one printed page, with a column for each operating point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import degrees
from typing import Any

from cyclonelab.io.columns import EMISSION, MASS_FLOW, QUANTITIES, Measure, Units, column
from cyclonelab.present import design as parts
from cyclonelab.present.display import figure, heading, label_of, number, with_unit
from cyclonelab.present.line import OF_DIPLEGS, stage_rows
from cyclonelab.present.performance import NOMINAL, OF_SERVICE, Conditions, Performance, Record
from cyclonelab.present.section import Cells, Section
from cyclonelab.present.trust import bound_in_words, capped, limit_words, rule_words
from physics.cyclone.geometry import Geometry
from physics.plant.emission import FINES
from physics.registry import Models
from physics.stages import Line, staged

_MEASURES = {name: entry.measure for name, entry in QUANTITIES.items()}
_DUTY = {
    "pressure": ("Absolute pressure", _MEASURES["pressure"]),
    "density": ("Gas density", _MEASURES["dust_density"]),
    "viscosity": ("Gas viscosity", Measure("", 1, ("µPa s", 1e6), ("cP", 1e3))),
    "moisture": ("Moisture by volume", _MEASURES["efficiency"]),
    "oxygen": ("Oxygen in the dry gas", _MEASURES["efficiency"]),
    "dust_density": ("Particle density", _MEASURES["dust_density"]),
    "median": ("Mass median size", _MEASURES["median"]),
    "loading": ("Dust loading, actual", _MEASURES["loading"]),
}
_RATES = {"feed": "Dust fed", "caught": "Dust collected", "emitted": "Dust emitted"}
_FIGURES = (
    "face_velocity",
    "duct_velocity",
    "pressure_drop",
    "system_pressure_drop",
    "fan_power",
    "cut_size",
    "cyclone_efficiency",
    "efficiency",
    "outlet_concentration",
    "emission",
)
_FILTER = ("filter_area", "filter_thickness", "fiber_diameter", "packing")
_DEGREES = Measure("", 1, ("°C", 1), ("°F", 1))
_MARK = " *"

Rows = list[list[str]]


def data_sheet(
    line: Line,
    values: Mapping[str, Any],
    shown: Performance,
    points: Mapping[str, Conditions],
    models: Models,
) -> list[Section]:
    """Return the sheet's parts."""
    heads, conditions = ["", *points] if shown.has_points else ["", ""], list(points.values())
    rated = _figures(shown) + _dust_rates(values, shown, conditions)
    return [
        Section("Data sheet", [f"{parts.built(values, shown.units)}."]),
        Section("Duty", table=Cells(heads, _duty(shown, conditions))),
        _dimensions(line, values, shown.units),
        Section("Predicted performance", [_method(values, shown, models)], Cells(heads, rated)),
        _limits(shown, heads),
    ]


def _stated(label: str, measure: Measure, each: list[Any], units: Units, digits: int = 4) -> Rows:
    """Return the row of some values in SI, or no row if one of them is not known."""
    unit, scale = measure.us if units == "us" else measure.si
    if None in each:
        return []
    return [[f"{label} ({unit})", *(figure(value * scale, digits) for value in each)]]


def _predicted(name: str, shown: Performance, label: str = "") -> Rows:
    """Return the row of a column's best estimates and intervals, if it applies."""
    if name not in shown:
        return []
    cells = []
    for point, own in shown.points.items():
        best, span = shown.number(name, point, own[name].best), shown.span(name, point)
        cells.append(f"{best} ({span})" if span else best)
    basis = f", {shown.basis}" if name.endswith(EMISSION.suffix) and shown.basis else ""
    return [[f"{label or shown.label(name)} ({shown.unit(name)[0]}{basis})", *cells]]


def _degrees(kelvin: float, units: Units) -> float:
    value = 1.8 * kelvin - 459.67 if units == "us" else kelvin - 273.15
    return round(value, 1) + 0.0  # the sum turns -0 into 0


def _duty(shown: Performance, conditions: Sequence[Conditions]) -> Rows:
    units = shown.units
    rows = _predicted(column("flow"), replace(shown, limits=()), "Actual flow")
    if "count" in shown:
        counts = (f"{own['count'].best:.0f}" for own in shown.points.values())
        rows.append(["Cyclones in service", *counts])
    temperatures = [_degrees(point.temperature, units) for point in conditions]
    rows += _stated("Temperature", _DEGREES, temperatures, units)
    for name, (label, measure) in _DUTY.items():
        rows += _stated(label, measure, [getattr(point, name) for point in conditions], units)
    return rows


def _figures(shown: Performance) -> Rows:
    names = [name for quantity in OF_SERVICE for name in shown.by_stage(quantity)]
    names += [shown.cut if name == "cut_size" else column(name) for name in _FIGURES]
    limited = {limit["column"] for limit in shown.limits}
    names += [name for name in map(column, FINES) if name in limited]
    names += shown.by_stage("dipleg_level")
    return [row for name in names for row in _predicted(name, shown)]


def _dust_rates(
    values: Mapping[str, Any], shown: Performance, conditions: Sequence[Conditions]
) -> Rows:
    rows, stages = [], stage_rows(values)
    for name, label in _RATES.items():
        rates = [getattr(point, name) for point in conditions]
        rows += _stated(label, MASS_FLOW, rates, shown.units, 3)
    for name in (staged(index, column("catch")) for index in stages):
        if name in shown and len(stages) > 1:
            rates = [own[name].best / MASS_FLOW.scale for own in shown.points.values()]
            rows += _stated(label_of(name), MASS_FLOW, rates, shown.units, 3)
    return rows


def _method(values: Mapping[str, Any], shown: Performance, models: Models) -> str:
    sentences = [parts.basis(models, values)]
    if any(own.interval for own in shown.points[NOMINAL].values()):
        sentences.append("Figures are best estimates, with the 90 % interval in brackets.")
    sentences += capped(shown)
    if column("dipleg_level") in shown:
        sentences.append(f"The solids height is that above the bed. {OF_DIPLEGS}")
    if "packing" in values:
        sentences.append("The filter is rated as clean, without a dust cake.")
    return " ".join(sentences)


def _limits(shown: Performance, heads: list[str]) -> Section:
    rows = [
        [limit_words(limit, shown) + _MARK * ("service" in limit)]
        + [_kept(limit, point, shown) for point in shown.points]
        for limit in shown.limits
    ]
    for rule in shown.rules:
        words = rule_words(rule).removeprefix("the ")
        met = ("Not met" if point in rule.broken_at else "Met" for point in shown.points)
        rows.append([words[0].upper() + words[1:] + _MARK * rule.of_service, *met])
    key = []
    if any(limit["cautious"] is not None for limit in shown.limits):
        key.append(
            f'The {shown.bound} is in brackets. {bound_in_words(shown)} "At risk" means that the '
            "best estimate meets the limit, but the bound does not."
        )
    if shown.service:
        key.append(f'A * marks a rule of thumb for the service "{shown.service}".')
    return Section("Limits", key, Cells(heads, rows) if rows else None)


def _kept(limit: Record, point: str, shown: Performance) -> str:
    if not (own := limit["points"].get(point)):
        return ""
    word = "At risk" if own["cautious_meets"] is False else "Met"
    if not own["best_meets"]:
        word = "Not met"
    text = f"{word}: {shown.number(limit['column'], point, own['best'])}"
    if own["cautious"] is None:
        return text
    return f"{text} ({shown.number(limit['column'], point, own['cautious'])})"


def _inlet(geometry: Geometry) -> str:
    if not geometry.vanes:
        return geometry.inlet
    return f"axial, {geometry.vanes.count:g} vanes at {degrees(geometry.vanes.angle):.3g}°"


def _dimensions(line: Line, values: Mapping[str, Any], units: Units) -> Section:
    rows, stages = parts.cyclone_rows(values), stage_rows(values)
    lengths = {index: parts.lengths_of(row) for index, row in rows.items()}
    names = list(dict.fromkeys(name for each in lengths.values() for name in each))
    table = [
        [
            f"Stage {index + 1}: {row['count']}" if stages else str(row["count"]),
            _inlet(line.cyclone_stages[index].geometry),
            *(number(name, row[name], units) if name in lengths[index] else "" for name in names),
        ]
        for index, row in rows.items()
    ]
    filters = [
        (f"Stage {index + 1}, a filter: " if stages else "Filter: ")
        + ", ".join(
            f"{label_of(name).lower()} {with_unit(name, row[name], units)}"
            for name in map(column, _FILTER)
        )
        + "."
        for index, row in (stages or {0: dict(values)}).items()
        if "packing" in row
    ]
    heads = ["Cyclones in parallel", "Inlet", *(heading(name, units) for name in names)]
    return Section("Dimensions", filters, Cells(heads, table) if table else None)
