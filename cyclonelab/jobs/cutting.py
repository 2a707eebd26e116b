"""The cutting list: each plate's size and mass."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cyclonelab.present.drawing.cutting import points_of
from cyclonelab.present.drawing.patterns import Corner, Plate
from physics.plant.cost import STEEL_DENSITY

LIST_COLUMNS = (
    *("plate", "quantity", "cyclones", "thickness_m", "length_m", "width_m"),
    *("area_m2", "mass_kg", "total_mass_kg"),
)


def _area(loop: list[Corner]) -> float:
    x, y = points_of(loop).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def cutting_list(plates: list[Plate], cyclones: int) -> list[dict[str, Any]]:
    """Return each plate's blank, net area and mass in steel; without a thickness it has no mass."""
    rows = []
    for plate in plates:
        outline, *holes = plate.loops
        area = _area(outline) - sum(map(_area, holes))
        mass = area * plate.thickness * STEEL_DENSITY or None
        width, length = sorted(np.ptp(points_of(outline), axis=0).tolist())
        total = mass and mass * plate.quantity * cyclones
        blank = (plate.thickness, length, width, area)
        row = (plate.name, plate.quantity, cyclones, *blank, mass, total)
        rows.append(dict(zip(LIST_COLUMNS, row, strict=True)))
    return rows


def total_mass(rows: Sequence[Mapping[str, Any]]) -> float | None:
    masses = [row["total_mass_kg"] for row in rows]
    return sum(masses) if masses and all(masses) else None
