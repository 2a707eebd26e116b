"""The data sheet that opens a report: one printed page, with a column for each operating point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import degrees
from typing import Any, NamedTuple

from cyclonelab.io.columns import QUANTITIES, SPEED, Measure, Units, column
from cyclonelab.present import design as parts
from cyclonelab.present.display import figure, heading, label_of, number, with_unit
from cyclonelab.present.line import stage_rows
from cyclonelab.present.performance import Performance, Record
from cyclonelab.present.section import Cells, Section
from cyclonelab.present.trust import limit_words, rule_words
from physics.cyclone.geometry import Geometry
from physics.stages import Line, staged


class Conditions(NamedTuple):
    """One operating point in SI units; the dust's rates are in kg/s, and None without a loading."""

    temperature: float
    pressure: float
    density: float
    viscosity: float
    moisture: float | None  # these two are of the emission's basis
    oxygen: float | None
    dust_density: float
    median: float | None
    loading: float | None
    feed: float | None
    caught: float | None
    emitted: float | None
    finder_velocities: dict[int, float]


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


def data_sheet(
    line: Line,
    values: Mapping[str, Any],
    shown: Performance,
    points: Mapping[str, Conditions],
    rules: Mapping[str, Sequence[str]],
    method: str,
) -> list[Section]:
    """Return the sheet's parts. `rules` has the points at which each stated rule set is broken."""
    units, heads = shown.units, ["", *points] if shown.has_points else ["", ""]

    def stated(label: str, measure: Measure, each: list[Any], digits: int = 4) -> list[list[str]]:
        unit, scale = measure.us if units == "us" else measure.si
        if None in each:
            return []
        return [[f"{label} ({unit})", *(figure(value * scale, digits) for value in each)]]

    def field(name: str) -> list[Any]:
        return [getattr(point, name) for point in points.values()]

    def predicted(name: str, label: str = "", shown: Performance = shown) -> list[list[str]]:
        if name not in shown:
            return []
        cells = []
        for point, own in shown.points.items():
            best, span = shown.number(name, point, own[name].best), shown.span(name, point)
            cells.append(f"{best} ({span})" if span else best)
        basis = f", {shown.basis}" if name == column("emission") and shown.basis else ""
        return [[f"{label or shown.label(name)} ({shown.unit(name)[0]}{basis})", *cells]]

    scale = Measure("", 1, ("°C", 1), ("°F", 1))
    heat = [1.8 * t - 459.67 if units == "us" else t - 273.15 for t in field("temperature")]
    duty = predicted(column("flow"), "Actual flow", replace(shown, limits=()))
    duty += stated("Temperature", scale, [round(value, 1) + 0.0 for value in heat])
    duty += [row for name, (label, how) in _DUTY.items() for row in stated(label, how, field(name))]

    rated, stages = [], stage_rows(values)
    for index in parts.cyclone_rows(values):
        inlet, finder = column("inlet_velocity"), "Velocity in the vortex finder"
        if staged(index, inlet) in shown:
            inlet, finder = staged(index, inlet), f"Stage {index + 1}, {finder.lower()}"
        rated += predicted(inlet)
        rated += stated(finder, SPEED, [each[index] for each in field("finder_velocities")], 3)
    names = [shown.cut if name == "cut_size" else column(name) for name in _FIGURES]
    rated += [row for name in names for row in predicted(name)]
    for name, label in _RATES.items():
        rated += stated(label, _MEASURES["catch"], field(name), 3)
    for name in (staged(index, column("catch")) for index in stages):
        if name in shown and len(stages) > 1:
            each = [own[name].best / _MEASURES["catch"].scale for own in shown.points.values()]
            rated += stated(label_of(name), _MEASURES["catch"], each, 3)

    limits = [
        [limit_words(lim, shown), *(_kept(lim, p, shown) for p in points)] for lim in shown.limits
    ]
    for rule, broken in rules.items():
        words = rule_words(rule).removeprefix("the ")
        met = ("Not met" if point in broken else "Met" for point in points)
        limits.append([words[0].upper() + words[1:], *met])
    notes = [method]
    if any(own.interval for own in shown.points["nominal"].values()):
        notes.append("Figures are best estimates, with the 90 % interval in brackets.")
    if "packing" in values:
        notes.append("The filter is rated as clean, without a dust cake.")
    bounded = any(limit["cautious"] is not None for limit in shown.limits)
    key = f'The {shown.bound} is in brackets. "At risk" means that the best estimate meets the '
    key += "limit, but that bound does not."
    return [
        Section("Data sheet", [f"{parts.built(values, units)}."]),
        Section("Duty", table=Cells(heads, duty)),
        _dimensions(line, values, units),
        Section("Predicted performance", [" ".join(notes)], Cells(heads, rated)),
        Section("Limits", [key] if bounded else [], Cells(heads, limits) if limits else None),
    ]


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
