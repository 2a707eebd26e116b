"""Flat patterns of a cyclone's plates, in metres.

Rolled plates are developed at the middle of the sheet, as seen from inside. Flat ones have the
inside dimensions, for welding corner to corner.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cyclonelab.present.drawing.outline import Outline, Point

# x, y and DXF's bulge: the tangent of a quarter of the angle of the arc to the next corner.
Corner = tuple[float, float, float]
_SEGMENTS = 360  # to a turn, in a curve that is no arc


class Plate(NamedTuple):
    name: str
    loops: list[list[Corner]]  # the outline, then any hole
    thickness: float
    quantity: int = 1
    lap: tuple[Point, Point] | None = None  # the line at which the seam's allowance begins


def _polygon(*points: Point) -> list[Corner]:
    return [(x, y, 0.0) for x, y in points]


def _rectangle(width: float, height: float) -> list[Corner]:
    return _polygon((0, 0), (width, 0), (width, height), (0, height))


def _circle(radius: float) -> list[Corner]:
    return [(-radius, 0, 1), (radius, 0, 1)]


@dataclass(frozen=True)
class _Cutter:
    outline: Outline
    seam: float

    def flat(self, name: str, *loops: list[Corner], quantity: int = 1) -> Plate:
        return Plate(name, list(loops), self.outline.thickness, quantity)

    def tube(self, name: str, radius: float, height: float, sheet: float | None = None) -> Plate:
        sheet = self.outline.thickness if sheet is None else sheet
        girth = math.pi * (2 * radius + sheet)
        lap = ((girth, 0.0), (girth, height)) if self.seam else None
        return Plate(name, [_rectangle(girth + self.seam, height)], sheet, lap=lap)

    def cone(self, name: str, ends: Sequence[Point], sheet: float | None = None) -> list[Plate]:
        """Return a frustum between two corners; it may also be a tube, a flat ring, or nothing."""
        (narrow, one), (wide, other) = sorted(ends)
        taper, height, seam = wide - narrow, abs(one - other), self.seam
        sheet = self.outline.thickness if sheet is None else sheet
        if taper < 2e-6 * wide:
            return [self.tube(name, wide, height, sheet)] if height > 2e-6 * wide else []
        if height < 2e-6 * wide:
            return [self.flat(name, _circle(wide), _circle(narrow))]
        slant = math.hypot(taper, height)
        # The middle of the sheet lies half a thickness off along the normal.
        outer = (wide + sheet / 2 * height / slant) * slant / taper
        inner, half_angle = outer - slant, math.pi * taper / slant
        # A nearly flat cone leaves no room for a lap between its two ends, so it is cut in halves.
        pieces = 1 if math.atan2(seam, inner) < 2 * (math.pi - half_angle) else 2
        half_angle /= pieces
        sine, cosine, bulge = math.sin(half_angle), math.cos(half_angle), math.tan(half_angle / 2)

        def at(radius: float, side: int, beyond: float = 0.0) -> Point:
            return side * (radius * sine + beyond * cosine), radius * cosine - beyond * sine

        loop = [(*at(outer, 1), bulge), (*at(outer, -1), 0.0), (*at(inner, -1), -bulge)]
        strip = [at(inner, 1, seam), at(outer, 1, seam)] if seam else []
        lap = (at(inner, 1), at(outer, 1)) if seam else None
        return [Plate(name, [loop + _polygon(at(inner, 1), *strip)], sheet, pieces, lap)]

    def barrel(self) -> list[Plate]:
        """Return the barrel with the inlet's opening in its middle, far from the seam."""
        o, height = self.outline, float(self.outline.geometry.barrel_height)
        whole, rolled = self.tube("barrel", o.radius, height), o.radius + o.thickness / 2
        if o.geometry.inlet == "axial":
            return [whole]
        if o.wraps_fully:
            return [self.tube("barrel", o.radius, o.below_inlet)] if o.below_inlet > 0 else []
        opening = rolled * (o.tongue_angle + o.sweep)
        left, right = math.pi * rolled - opening / 2, math.pi * rolled + opening / 2
        if o.geometry.inlet == "round":
            _, across, rise = self._pipe_end(np.linspace(0, math.tau, _SEGMENTS, endpoint=False))
            hole = zip(right - rolled * np.arccos(-across / o.radius), height + rise, strict=True)
            return [whole._replace(loops=[*whole.loops, _polygon(*hole)])]
        if not o.below_inlet:  # the opening parts it, so it has no seam
            return [self.flat("barrel", _rectangle(math.tau * rolled - opening, height))]
        notch = (right, height), (right, o.below_inlet), (left, o.below_inlet), (left, height)
        [[*before, last]] = whole.loops
        return [whole._replace(loops=[[*before, *_polygon(*notch), last]])]

    def _pipe_end(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the length, x and z at which a round inlet meets the barrel, around its bore."""
        o, bore = self.outline, self.outline.inlet_width / 2
        x = -o.radius + bore * (1 - np.cos(angles))
        return o.duct_length - np.sqrt(o.radius**2 - x**2), x, bore * (np.sin(angles) - 1)

    def pipe(self) -> Plate:
        """Return a round inlet, with its seam on the side that faces the axis."""
        rolled = (self.outline.inlet_width + self.outline.thickness) / 2
        girth, lap_steps = math.tau * rolled, _SEGMENTS // 20 if self.seam else 0
        around = np.linspace(0, girth, _SEGMENTS + 1)
        around = np.append(around, np.linspace(girth, girth + self.seam, lap_steps + 1)[1:])
        lengths = self._pipe_end(around / rolled - math.pi)[0]
        loop = _polygon((around[-1], 0), (0, 0), *zip(around, lengths, strict=True))
        lap = ((girth, 0.0), (girth, float(lengths[0]))) if self.seam else None
        return self.flat("inlet pipe", loop)._replace(lap=lap)

    def duct(self) -> list[Plate]:
        """Return the roof, the inlet's plates and any scroll's. Plans are as seen from above."""
        o, finder = self.outline, _circle(self.outline.finder_radius + self.outline.finder_sheet)
        roof = self.flat("roof", _circle(o.radius), finder)
        if o.geometry.inlet == "round":
            return [roof, self.pipe()]
        length, height, opening = o.duct_length, o.inlet_height, o.tongue_angle + o.sweep
        sides = [
            self.flat("inlet outer wall", _rectangle(length, height)),
            self.flat("inlet inner wall", _rectangle(length + o.tongue[1], height)),
        ]
        *wall, end = o.outer_wall(_SEGMENTS)
        mouth = (o.inner_x, -length), (o.outer_x, -length)

        def plan(arc: float) -> list[Corner]:
            """Return the inlet's outline, closed anticlockwise along the barrel by this angle."""
            return [*_polygon(*mouth, *wall), (*end, math.tan(arc / 4)), (*o.tongue, 0.0)]

        if not o.is_scroll:
            return [roof, *sides, self.flat("inlet top and bottom", plan(opening), quantity=2)]
        whole = _polygon(*mouth, *wall, end)
        top = whole if o.wraps_fully else plan(opening - math.tau)
        floor = [whole, _circle(o.radius)] if o.wraps_fully else [plan(opening)]
        steps = np.diff([*wall, end], axis=0)
        turn = np.ptp(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0])))
        spiral = float(np.linalg.norm(steps, axis=1).sum() + turn * o.thickness / 2)
        return [
            self.flat("roof", top, finder),
            *sides,
            self.flat("scroll wall", _rectangle(spiral, height)),
            self.flat("scroll floor", *floor),
        ]

    def between(self, names: Sequence[str], corners: list[Point]) -> list[Plate]:
        """Return a plate from each corner of the wall to the next."""
        parts = zip(names, pairwise(corners), strict=True)
        return [plate for name, ends in parts for plate in self.cone(name, ends)]

    def cones(self) -> list[Plate]:
        corners = self.outline.in_metres(self.outline.shape.body)[1:]
        return self.between(["upper cone", "lower cone"] if corners[2:] else ["cone"], corners)

    def finder(self) -> list[Plate]:
        o, sheet = self.outline, self.outline.finder_sheet
        if not o.is_tapered:
            return [self.tube("vortex finder", o.finder_radius, o.finder_top - o.lip[1], sheet)]
        stub = self.tube("vortex finder stub", o.finder_radius, o.finder_top, sheet)
        return [*self.cone("vortex finder", o.in_metres(o.shape.finder), sheet), stub]

    def below_cone(self) -> list[Plate]:
        o, shape = self.outline, self.outline.shape
        names = ["dipleg"] * len(shape.dipleg)
        names += ["dustbin lid", "dustbin shell"] * shape.has_dustbin
        names += ["hopper neck", "hopper lid", "hopper drum", "hopper cone"] * bool(o.hopper)
        floor = [self.flat("dustbin floor", _circle(o.profile[-1][0]))] * shape.has_dustbin
        return self.between(names, o.profile[len(shape.body) - 1 :]) + floor


def plates(outline: Outline, seam: float = 0.0) -> list[Plate]:
    """Return the plates of one cyclone. Each that is rolled shut has a lap `seam` wide."""
    cutter, geometry = _Cutter(outline, seam), outline.geometry
    if geometry.inlet != "axial" and outline.below_inlet < 0:
        raise ValueError("the inlet reaches into the cone")
    clockwise = [
        *cutter.barrel(),
        *cutter.cones(),
        *cutter.finder(),
        *([] if geometry.inlet == "axial" else cutter.duct()),
        *cutter.below_cone(),
    ]
    return clockwise if outline.mirror > 0 else [_mirrored(plate) for plate in clockwise]


def _mirrored(plate: Plate) -> Plate:
    """Return the plate of the other hand, seen from the same side."""
    loops = [[(-x, y, -bulge) for x, y, bulge in loop] for loop in plate.loops]
    if not plate.lap:
        return plate._replace(loops=loops)
    (x0, y0), (x1, y1) = plate.lap
    return plate._replace(loops=loops, lap=((-x0, y0), (-x1, y1)))
