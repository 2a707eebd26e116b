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
        f"{' wide and '.join(size)} high. After {hopper['hours']:g} h it holds "
        f"{with_unit('steel_kg', hopper['dust_kg'], units)} of dust at "
        f"{with_unit('dust_density_kg_m3', hopper['bulk_density_kg_m3'], units)}, and is "
        f"{100 * hopper['filled']:.0f} % full."
    )
    return Section(title, [sentence])


def total_mass(rows: Sequence[Mapping[str, Any]]) -> float | None:
    masses = [row["total_mass_kg"] for row in rows]
    return sum(masses) if masses and all(masses) else None


def cutting_section(
    title: str, rows: Sequence[Mapping[str, Any]], seam: float, units: Units
) -> Section:
    if not rows:
        return Section(title)
    long, heavy = (shown_unit(name, units)[0] for name in ("diameter_m", "steel_kg"))
    heads = ["Plate", "Cut", f"Blank ({long})", f"Each ({heavy})"]
    cells = [
        [
            row["plate"].capitalize(),
            row["quantity"],
            " × ".join(number("diameter_m", row[side], units) for side in ("length_m", "width_m")),
            number("steel_kg", row["mass_kg"], units),
        ]
        for row in rows
    ]
    laps = f"laps of {with_unit('diameter_m', seam, units)}" if seam else "no seam allowance"
    if (total := total_mass(rows)) is None:
        sentence = f"For each cyclone, with {laps}. Give a thickness for the masses."
        return Section(title, [sentence], Cells(heads[:3], [row[:3] for row in cells]))
    count, sheet = rows[0]["cyclones"], with_unit("diameter_m", rows[0]["thickness_m"], units)
    sentence = f"{with_unit('steel_kg', total / count, units)} of {sheet} steel, with {laps}"
    if count > 1:
        sentence += f", for each cyclone; {with_unit('steel_kg', total, units)} for all {count}"
    return Section(title, [f"{sentence}."], Cells(heads, cells))


def cost_section(steel: float, sheet: float, units: Units) -> Section:
    """Say why the cost's steel is not the cutting list's."""
    sentence = (
        f"It counts {with_unit('steel_kg', steel, units)}: an estimate in "
        f"{with_unit('diameter_m', sheet, units)} plate, with no laps, hopper or scroll."
    )
    return Section("Steel in the cost", [sentence])
