"""A design that has been found, turned back into a case's tables."""

from collections.abc import Mapping
from typing import Any

from cyclonelab.io.columns import column, column_scale
from physics.geometry import Shape


def built_tables(shape: Shape, row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that state a row's dimensions, every one as a length."""

    def stated(quantity: str, unit: str = "m") -> str:
        return f"{row[column(quantity)] / column_scale(quantity):.12g} {unit}"

    tables: dict[str, Any] = {}
    if "count" in row:
        lengths = {name: stated(name) for name in ("diameter", *shape.dimensions)}
        inlet = shape.inlet_type
        tables["cyclone"] = lengths | {"count": int(row["count"]), "family": None, "ratios": None}
        if inlet == "axial" and "turns" in row:
            tables["cyclone"]["finder_wall"] = stated("finder_wall")
            if shape.turns is not None:  # else they follow from the vanes
                tables["cyclone"]["turns"] = float(row["turns"])
        tables["cyclone"]["inlet"] = None if inlet == "slot" else inlet
    if "packing" in row:
        tables["filter"] = {
            "fiber_diameter": stated("fiber_diameter"),
            "packing": float(row["packing"]),
            "thickness": stated("filter_thickness"),
            "area": stated("filter_area", "m2"),
            "face_velocity": None,
        }
    return tables
