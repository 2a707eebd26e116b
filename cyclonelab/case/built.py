"""A design that has been found, turned back into a case's tables."""

from collections.abc import Mapping
from typing import Any

from cyclonelab.io.columns import column, column_scale
from physics.cyclone.geometry import Shape


def built_keys(shape: Shape | None, row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that state a stage's dimensions, each as a length. A filter has no shape."""

    def stated(quantity: str, unit: str = "m") -> str:
        return f"{row[column(quantity)] / column_scale(quantity):.12g} {unit}"

    if shape is None:
        return {
            "fiber_diameter": stated("fiber_diameter"),
            "packing": float(row["packing"]),
            "thickness": stated("filter_thickness"),
            "area": stated("filter_area", "m2"),
            "face_velocity": None,
        }
    keys: dict[str, Any] = {name: stated(name) for name in ("diameter", *shape.dimensions)}
    keys |= {"count": int(row["count"]), "family": None, "ratios": None}
    if shape.inlet_type == "axial" and "turns" in row:
        keys["finder_wall"] = stated("finder_wall")
        if shape.turns is not None:  # else they follow from the vanes
            keys["turns"] = float(row["turns"])
    return keys | {"inlet": None if shape.inlet_type == "slot" else shape.inlet_type}
