"""The parts of a summary that describe stages in series, the fan and the cost."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cyclonelab.io.columns import Units, column, of_stage
from cyclonelab.present.display import figure, heading, rough, with_unit
from cyclonelab.present.section import Cells, Section
from physics.stages import unstaged

Row = Mapping[str, Any]

_OF_STAGE = ("inlet_velocity", "efficiency", "cut_size", "pressure_drop", "catch", "catch_d50")


def stage_rows(values: Row) -> dict[int, dict[str, Any]]:
    """Return each numbered stage's own columns."""
    indices = sorted({index for name in values if (index := unstaged(name)[0]) is not None})
    return {index: of_stage(values, index) for index in indices}


def series_section(values: Row, units: Units) -> Section:
    rows = stage_rows(values)
    if len(rows) < 2:
        return Section("Stage by stage")
    table: dict[str, list[Any]] = {"Stage": [index + 1 for index in rows]}
    for name in map(column, _OF_STAGE):
        if any(name in row for row in rows.values()):
            cells = (rough(name, row[name], units) if name in row else "" for row in rows.values())
            table[heading(name, units)] = list(cells)
    return Section(
        "Stage by stage", table=Cells(list(table), list(zip(*table.values(), strict=True)))
    )


def fan_section(values: Row, driven: bool, units: Units) -> Section:
    if "system_pressure_drop_pa" not in values:
        return Section("Fan and ducts")
    flow, system, ducts = (
        with_unit(column(name), values[column(name)], units)
        for name in ("flow", "system_pressure_drop", "duct_pressure_drop")
    )
    sentence = (
        f"The fan drives {flow} against {system}"
        if driven
        else f"At {flow} the system needs {system}"
    )
    if (name := column("duct_velocity")) in values:
        sentence += f", of which the ducts take {ducts}"
        sentence += f"; the slowest runs at {with_unit(name, values[name], units)}"
    return Section("Fan and ducts", [f"{sentence}."], pictures=["fan.png"])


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
    split = ", ".join(
        f"{what} {money(values[name])}" for what, name in parts.items() if values[name]
    )
    steel = with_unit("steel_kg", values["steel_kg"], units)
    yearly = f"{money(values['annual_cost'])} a year ({split or 'nothing is priced'})."
    return Section(
        "Cost", [f"{yearly} To build: {steel} of steel, for {money(values['capital_cost'])}."]
    )
