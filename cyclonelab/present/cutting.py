"""Plates for the workshop: as DXF, and as a list with their sizes and masses."""

import io
from typing import Any

import numpy as np

from cyclonelab.present.patterns import Corner, Plate
from physics.cost import STEEL_DENSITY

LIST_COLUMNS = (
    *("plate", "quantity", "cyclones", "thickness_m", "length_m", "width_m"),
    *("area_m2", "mass_kg", "total_mass_kg"),
)


def _points(loop: list[Corner]) -> np.ndarray:
    """Return a loop with its arcs in short straight steps."""
    from ezdxf.math import bulge_to_arc

    points: list[Any] = []
    for (x, y, bulge), (*following, _) in zip(loop, [*loop[1:], loop[0]], strict=True):
        points.append((x, y))
        if abs(bulge) > 1e-9:
            centre = bulge_to_arc((x, y), following, bulge)[0]
            turns = np.exp(4j * np.arctan(bulge) * np.linspace(0, 1, 720)[1:-1])
            arc = complex(*centre) + (complex(x, y) - complex(*centre)) * turns
            points += zip(arc.real, arc.imag, strict=True)
    return np.array(points)


def _area(loop: list[Corner]) -> float:
    x, y = _points(loop).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def cutting_list(plates: list[Plate], cyclones: int) -> list[dict[str, Any]]:
    """Return each plate's blank, net area and mass in steel; without a thickness it has no mass."""
    rows = []
    for plate in plates:
        outline, *holes = plate.loops
        area = _area(outline) - sum(map(_area, holes))
        mass = area * plate.thickness * STEEL_DENSITY or None
        width, length = sorted(np.ptp(_points(outline), axis=0).tolist())
        total = mass and mass * plate.quantity * cyclones
        row = (
            plate.name,
            plate.quantity,
            cyclones,
            plate.thickness,
            length,
            width,
            area,
            mass,
            total,
        )
        rows.append(dict(zip(LIST_COLUMNS, row, strict=True)))
    return rows


def dxf_bytes(plates: list[Plate]) -> bytes:
    """Return a DXF in millimetres: the plates one above another, each on a layer of its name."""
    from ezdxf import filemanagement, units

    drawing = filemanagement.new(units=units.MM)
    space, level = drawing.modelspace(), 0.0
    drawing.layers.add("labels", color=3)
    drawing.layers.add("seams", color=1)
    extents = [1000 * _points(plate.loops[0]) for plate in plates]
    gap = 0.03 * max((np.ptp(points[:, 0]) for points in extents), default=0)
    for plate, points in zip(plates, extents, strict=True):
        layer = drawing.layers.add(plate.name.replace(" ", "_")).dxf.name
        (left, low), (width, height) = points.min(axis=0), np.ptp(points, axis=0)
        right, up = -left, level - low
        for loop in plate.loops:
            corners = [(1000 * x + right, 1000 * y + up, bulge) for x, y, bulge in loop]
            space.add_lwpolyline(corners, "xyb", close=True, dxfattribs={"layer": layer})
        if plate.lap:
            start, end = ((1000 * x + right, 1000 * y + up) for x, y in plate.lap)
            space.add_line(start, end, dxfattribs={"layer": "seams"})
        place = {"layer": "labels", "insert": (width + gap, level)}
        space.add_text(
            f"{plate.name}: cut {plate.quantity} for each cyclone", height=gap / 2, dxfattribs=place
        )
        level += height + gap
    buffer = io.StringIO()
    drawing.write(buffer)
    return buffer.getvalue().encode()
