"""The parts of a summary that describe stages in series, the fan and the cost."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cyclonelab.io.columns import Units, column, of_stage
from cyclonelab.present.display import figure, rough, with_unit
from cyclonelab.present.performance import NOMINAL, Performance, at_point, in_stage
from cyclonelab.present.section import Cells, Section
from physics.stages import staged, unstaged

Row = Mapping[str, Any]

_OF_STAGE = ("inlet_velocity", "efficiency", "cut_size", "pressure_drop", "catch", "catch_d50")
OF_DIPLEGS = "This is unchecked, and aerated solids stand higher."


def stage_rows(values: Row) -> dict[int, dict[str, Any]]:
    """Return each numbered stage's own columns."""
    indices = sorted({index for name in values if (index := unstaged(name)[0]) is not None})
    return {index: of_stage(values, index) for index in indices}


def series_section(values: Row, shown: Performance) -> Section:
    rows, units = stage_rows(values), shown.units
    if len(rows) < 2:
        return Section("Dipleg", _diplegs(shown))

    def cell(index: int, name: str) -> str:
        own = shown.points[NOMINAL].get(key := staged(index, name))
        if own and own.interval:
            return shown.number(key, NOMINAL, own.headline)
        return rough(name, rows[index][name], units) if name in rows[index] else ""

    near = shown.near_limits
    shown = replace(shown, limits=())  # a column has one unit for all stages
    table: dict[str, list[Any]] = {"Stage": [index + 1 for index in rows]}
    quantities = dict.fromkeys([_OF_STAGE[0], *near, *_OF_STAGE])
    for name in (shown.cut if name == "cut_size" else column(name) for name in quantities):
        if any(name in row for row in rows.values()):
            table[f"{shown.label(name)} ({shown.unit(name)[0]})"] = [cell(i, name) for i in rows]
    cells = Cells(list(table), list(zip(*table.values(), strict=True)))
    return Section(shown.nominal("Stage by stage"), _diplegs(shown), cells)


def _diplegs(shown: Performance) -> list[str]:
    """Return the height of the solids in each dipleg, at the point where it is highest."""
    heights = []
    for name in (names := shown.by_stage("dipleg_level")):
        point, index = shown.ranked(name)[0], unstaged(name)[0]
        place = in_stage(index) if len(names) > 1 else ""
        when = f" {at_point(point)}" if shown.has_points else ""
        heights.append(shown.text(name, point) + place + when)
    sentence = f"Height of the solids in each dipleg, above the bed: {', '.join(heights)}."
    return [f"{sentence} {OF_DIPLEGS}"] if heights else []


def fan_section(shown: Performance, driven: bool) -> Section:
    if column("system_pressure_drop") not in shown:
        return Section("Fan and ducts")
    flow, system, ducts = (
        shown.text(column(name)) for name in ("flow", "system_pressure_drop", "duct_pressure_drop")
    )
    sentence = f"At {flow}, the pressure drop of the system is {system}"
    if driven:
        sentence = f"The fan delivers {flow} against {system}"
    if (name := column("duct_velocity")) in shown:
        sentence += f", of which {ducts} is lost in the ducts. "
        sentence += f"Lowest duct velocity: {shown.text(name)}"
    return Section(shown.nominal("Fan and ducts"), [f"{sentence}."], pictures=["fan.png"])


def money(amount: float) -> str:
    return figure(float(f"{amount:.3g}"), 3)


def cost_section(values: Row, units: Units) -> Section:
    if "annual_cost" not in values:
        return Section("Cost")
    parts = {
        "capital": "annual_capital_cost",
        "energy": "annual_energy_cost",
        "lost product": "annual_product_loss",
    }
    priced = [f"{what} {money(values[name])}" for what, name in parts.items() if values[name]]
    steel = with_unit("steel_kg", values["steel_kg"], units)
    shares = ", ".join(priced) or "no prices are given"
    yearly = f"Annual cost: {money(values['annual_cost'])} ({shares})."
    once = f"Capital cost: {money(values['capital_cost'])}, with {steel} of steel."
    return Section("Cost", [f"{yearly} {once}"])
