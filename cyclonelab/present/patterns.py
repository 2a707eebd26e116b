"""Flat patterns of a cyclone's plates, in metres, without allowance for seams or flanges."""

import io
import math
from typing import NamedTuple

from physics.geometry import DUCT_LENGTH, FINDER_STUB, Geometry

# x, y and DXF's bulge: the tangent of a quarter of the angle of the arc to the next corner.
Corner = tuple[float, float, float]


class Plate(NamedTuple):
    name: str
    loops: list[list[Corner]]  # the outline, then any hole
    quantity: int = 1


def _polygon(*points: tuple[float, float]) -> list[Corner]:
    return [(x, y, 0.0) for x, y in points]


def _rectangle(width: float, height: float) -> list[Corner]:
    return _polygon((0, 0), (width, 0), (width, height), (0, height))


def _ring(outer: float, inner: float) -> list[list[Corner]]:
    return [[(-diameter / 2, 0, 1), (diameter / 2, 0, 1)] for diameter in (outer, inner)]


def _cone(top: float, bottom: float, height: float) -> list[Plate]:
    """Return a frustum between two diameters; it may also be a tube, a flat ring, or nothing."""
    taper = (top - bottom) / 2
    if taper < 1e-6 * top:
        return [Plate("cone", [_rectangle(math.pi * top, height)])] * (height > 1e-6 * top)
    if height < 1e-6 * top:
        return [Plate("cone", _ring(top, bottom))]
    slant = math.hypot(taper, height)
    outer, half_angle = slant * top / (2 * taper), math.pi * taper / slant
    inner, bulge = outer - slant, math.tan(half_angle / 2)
    sine, cosine = math.sin(half_angle), math.cos(half_angle)
    corners = [(outer, 1, bulge), (outer, -1, 0.0), (inner, -1, -bulge), (inner, 1, 0.0)]
    return [Plate("cone", [[(side * r * sine, r * cosine, arc) for r, side, arc in corners]])]


def plates(geometry: Geometry, thickness: float = 0.0) -> list[Plate]:
    """Return the plates of one cyclone. Rolled ones are developed at the middle of the sheet.

    Flat ones have the inside dimensions, for welding corner to corner.
    """
    diameter, finder = float(geometry.diameter), float(geometry.finder_diameter)
    barrel, outlet = float(geometry.barrel_height), float(geometry.dust_outlet_diameter)
    girth, cone = math.pi * (diameter + thickness), float(geometry.cone_height)
    # On a cone, the middle of the sheet lies half a thickness off along the normal.
    lean = math.cos(math.atan2((diameter - outlet) / 2, cone))
    tube = _rectangle(
        math.pi * (finder + thickness), float(geometry.finder_length) + FINDER_STUB * finder
    )
    common = [
        *_cone(diameter + lean * thickness, outlet + lean * thickness, cone),
        Plate("vortex finder", [tube]),
    ]
    if geometry.inlet == "axial":
        return [Plate("barrel", [_rectangle(girth, barrel)]), *common]

    radius, height, width = diameter / 2, float(geometry.inlet_height), float(geometry.inlet_width)
    if geometry.inlet == "scroll":
        raise ValueError("the outline of a scroll inlet is not defined")
    if height >= barrel or width > radius:
        raise ValueError("the inlet reaches the cone or the axis")
    angle, length = math.acos(1 - width / radius), DUCT_LENGTH * diameter
    left, right = girth / 2, girth / 2 + angle * (diameter + thickness) / 2  # far from the seam
    notch = (right, barrel), (right, barrel - height), (left, barrel - height), (left, barrel)
    meets = radius * math.sin(angle)  # where the duct's inner wall reaches the barrel
    duct = [
        (0.0, 0.0, 0.0),
        (width, 0.0, 0.0),
        (width, length - meets, -math.tan(angle / 4)),
        (0.0, length, 0.0),
    ]
    return [
        Plate("barrel", [_polygon((0, 0), (girth, 0), (girth, barrel), *notch, (0, barrel))]),
        *common,
        Plate("roof", _ring(diameter, finder + 2 * thickness)),
        Plate("inlet outer wall", [_rectangle(length, height)]),
        Plate("inlet inner wall", [_rectangle(length - meets, height)]),
        Plate("inlet top and bottom", [duct], 2),
    ]


def dxf_bytes(parts: list[Plate]) -> bytes:
    """Return a DXF in millimetres: the plates one above another, each on a layer of its name."""
    from ezdxf import bbox, filemanagement, units

    drawing = filemanagement.new(units=units.MM)
    space, level = drawing.modelspace(), 0.0
    drawing.layers.add("labels", color=3)
    for plate in parts:
        gap = 30 * max(x for x, _, _ in parts[0].loops[0])  # 3 % of the barrel's girth
        layer = drawing.layers.add(plate.name.replace(" ", "_")).dxf.name
        loops = [
            space.add_lwpolyline(
                [(1000 * x, 1000 * y, bulge) for x, y, bulge in loop],
                "xyb",
                close=True,
                dxfattribs={"layer": layer},
            )
            for loop in plate.loops
        ]
        extent = bbox.extents(loops)
        for loop in loops:
            loop.translate(-extent.extmin.x, level - extent.extmin.y, 0)
        place = {"layer": "labels", "insert": (extent.size.x + gap, level)}
        space.add_text(
            f"{plate.name}: cut {plate.quantity} for each cyclone", height=gap / 2, dxfattribs=place
        )
        level += extent.size.y + gap
    buffer = io.StringIO()
    drawing.write(buffer)
    return buffer.getvalue().encode()
