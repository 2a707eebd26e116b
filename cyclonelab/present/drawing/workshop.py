"""The parts of `draw`'s summary."""

from collections.abc import Mapping, Sequence
from typing import Any

from cyclonelab.io.columns import Units
from cyclonelab.present.display import number, shown_unit, with_unit
from cyclonelab.present.section import Cells, Section


def hopper_section(title: str, hopper: Mapping[str, Any] | None, units: Units) -> Section:
    if not hopper:
        return Section(title)
    size = (with_unit("diameter_m", hopper[key], units) for key in ("diameter_m", "height_m"))
    sentence = (
        f"The hopper is {' wide and '.join(size)} high. After {hopper['hours']:g} h it holds "
        f"{with_unit('steel_kg', hopper['dust_kg'], units)} of dust at a bulk density of "
        f"{with_unit('dust_density_kg_m3', hopper['bulk_density_kg_m3'], units)}, and is "
        f"{100 * hopper['filled']:.0f} % full."
    )
    return Section(title, [sentence])


def cutting_section(
    title: str, rows: Sequence[Mapping[str, Any]], total: float | None, seam: float, units: Units
) -> Section:
    if not rows:
        return Section(title)
    long, heavy = (shown_unit(name, units)[0] for name in ("diameter_m", "steel_kg"))
    heads = ["Plate", "Quantity", f"Blank size ({long})", f"Mass each ({heavy})"]
    cells = [
        [
            row["plate"].capitalize(),
            row["quantity"],
            " × ".join(number("diameter_m", row[side], units) for side in ("length_m", "width_m")),
            number("steel_kg", row["mass_kg"], units),
        ]
        for row in rows
    ]
    laps = "no seam allowance"
    if seam:
        laps = f"a seam allowance of {with_unit('diameter_m', seam, units)}"
    if total is None:
        sentence = f"The plates are for one cyclone, with {laps}. Give a thickness to get masses."
        return Section(title, [sentence], Cells(heads[:3], [row[:3] for row in cells]))
    count, sheet = rows[0]["cyclones"], with_unit("diameter_m", rows[0]["thickness_m"], units)
    each = with_unit("steel_kg", total / count, units)
    sentence = f"One cyclone needs {each} of {sheet} steel, with {laps}"
    if count > 1:
        sentence += f". All {count} need {with_unit('steel_kg', total, units)}"
    return Section(title, [f"{sentence}."], Cells(heads, cells))


def cost_section(steel: float, sheet: float, units: Units) -> Section:
    """Say why the cost's steel is not the cutting list's."""
    sentence = (
        f"The cost is based on {with_unit('steel_kg', steel, units)} of steel. That is an estimate "
        f"for {with_unit('diameter_m', sheet, units)} plate, without seam allowances or a hopper."
    )
    return Section("Steel in the cost", [sentence])
