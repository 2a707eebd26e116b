"""Plates for the workshop, as DXF."""

import io
from typing import Any

import numpy as np

from cyclonelab.present.drawing.patterns import Corner, Plate
from cyclonelab.present.drawing.title_block import TitleBlock

_FACES = "Rolled plates from inside; the roof and other level plates from above"
# CAD programs read these characters as the start of a code.
_LITERAL = str.maketrans({"%": "%%%", "^": "^ ", "\\": "\\U+005C"})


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


def _add_title_block(space: Any, block: TitleBlock, letter: float) -> None:
    """Add it below the plates, on the layer of the labels, which is not cut."""
    rows = block.rows("si", "mm, full size") | {"Face shown": _FACES}
    layer = {"layer": "labels"}
    divide, right = 20 * letter, (22 + max(map(len, rows.values()))) * letter
    levels = -2 * letter * np.arange(1, len(rows) + 2)
    for level in levels:
        space.add_line((0, level), (right, level), dxfattribs=layer)
    for x in (0, divide, right):
        space.add_line((x, levels[0]), (x, levels[-1]), dxfattribs=layer)
    for level, row in zip(levels[1:], rows.items(), strict=True):
        for x, text in zip((0, divide), row, strict=True):
            place = layer | {"insert": (x + letter / 2, level + letter / 2)}
            space.add_text(text.translate(_LITERAL), height=letter, dxfattribs=place)


def dxf_bytes(plates: list[Plate], block: TitleBlock | None = None) -> bytes:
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
    if block and plates:
        _add_title_block(space, block, gap / 2)
    buffer = io.StringIO()
    drawing.write(buffer)
    return buffer.getvalue().encode()
