"""Plates for the workshop, as DXF."""

import io
from typing import Any

import numpy as np

from cyclonelab.present.drawing.patterns import Corner, Plate


def points_of(loop: list[Corner]) -> np.ndarray:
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


def dxf_bytes(plates: list[Plate]) -> bytes:
    """Return a DXF in millimetres: the plates one above another, each on a layer of its name."""
    from ezdxf import filemanagement, units

    drawing = filemanagement.new(units=units.MM)
    space, level = drawing.modelspace(), 0.0
    drawing.layers.add("labels", color=3)
    drawing.layers.add("seams", color=1)
    extents = [1000 * points_of(plate.loops[0]) for plate in plates]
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
        label = f"{plate.name}: cut {plate.quantity} for each cyclone"
        space.add_text(label, height=gap / 2, dxfattribs=place)
        level += height + gap
    buffer = io.StringIO()
    drawing.write(buffer)
    return buffer.getvalue().encode()
