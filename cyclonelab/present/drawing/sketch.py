"""A dimensioned drawing to scale, as plain marks that any renderer can draw."""

import cmath
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from cyclonelab.io.columns import Units
from cyclonelab.present.display import number
from cyclonelab.present.drawing.outline import Outline, Point
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.stages import Cyclones

_NAMES = {"D": "diameter"} | {record.symbol: name for name, record in ANY_DIMENSIONS.items()}
_HANGING = ("B", "b", "Di", "Dh", "Dl", "Db")  # labels clear of their own extension lines
_SEGMENTS = 72  # of a scroll, to a turn


class Stroke(NamedTuple):
    """`style` is outline, edge, hidden, axis, thin, opening or arrow."""

    points: tuple[Point, ...]
    style: str


class Ring(NamedTuple):
    centre: Point
    diameter: float
    style: str


class Words(NamedTuple):
    """`style` is note, title or dimension. The text stands on its point or hangs, centred."""

    at: Point
    text: str
    style: str
    upright: bool = False
    hangs: bool = False


Mark = Stroke | Ring | Words


@dataclass(frozen=True)
class _Pen:
    """Draws in metres, with the roof's centre at the origin. `pen["De"]` is a dimension.

    It is given the places of a clockwise cyclone, and mirrors them for the other hand.
    """

    outline: Outline
    units: Units
    marks: list[Mark] = field(default_factory=list)

    def __getitem__(self, symbol: str) -> float:
        return float(getattr(self.outline.geometry, _NAMES[symbol]))

    @property
    def gap(self) -> float:
        """Return the distance between dimension lines."""
        return max(-self.outline.profile[-1][1], 4 * self["D"]) / 20

    def _placed(self, point: Point) -> Point:
        return self.outline.mirror * point[0], point[1]

    def line(self, *points: Point, style: str = "outline") -> None:
        self.marks.append(Stroke(tuple(map(self._placed, points)), style))

    def circle(self, centre: Point, diameter: float, style: str = "outline") -> None:
        self.marks.append(Ring(self._placed(centre), diameter, style))

    def words(self, at: Point, text: str, style: str = "note") -> None:
        self.marks.append(Words(self._placed(at), text, style))

    def dimension(
        self,
        symbol: str,
        first: Point,
        second: Point,
        x: float | None = None,
        y: float | None = None,
    ) -> None:
        """Dimension two points, on an upright line at `x` or a level one at `y`."""
        ends = [(px if x is None else x, py if y is None else y) for px, py in (first, second)]
        self.line(first, ends[0], style="thin")
        self.line(second, ends[1], style="thin")
        self.line(*ends, style="arrow")
        (x0, y0), (x1, y1) = map(self._placed, ends)
        middle_x, middle_y = (x0 + x1) / 2, (y0 + y1) / 2
        sign = "Ø" if symbol.startswith(("D", "B")) else ""
        label = f"{symbol} {sign}{number('diameter_m', math.dist(*ends), self.units)}".strip()
        lift = self.gap / 8
        at = (middle_x, middle_y + lift) if x is None else (middle_x - lift, middle_y)
        if hangs := symbol in _HANGING:
            at = middle_x, middle_y - 1.5 * lift
        elif symbol == "Dm":  # beside the cone, which may be too narrow for it
            self.line(ends[0], (ends[0][0] - 3.4 * self.gap, y0), style="thin")
            at = x0 - self.outline.mirror * 1.9 * self.gap, y0 + lift
        self.marks.append(Words(at, label, "dimension", x is not None, hangs))

    def diameter(self, symbol: str, corner: Point, y: float) -> None:
        self.dimension(symbol, (-corner[0], corner[1]), corner, y=y)


def _elevation(pen: _Pen) -> None:
    o, gap = pen.outline, pen.gap
    radius, finder, top, (lip, depth) = o.radius, o.finder_radius, o.finder_top, o.lip
    outlet, bottom = o.dust_outlet[0], o.profile[-1][1]
    for side in (-1, 1):
        pen.line(*((side * r, z) for r, z in o.profile), (0, bottom))
        pen.line((0, top), (side * finder, top), (side * finder, 0))
        pen.line((side * finder, 0), (side * lip, depth), (0, depth), style="hidden")
    pen.line((-radius, 0), (radius, 0))
    for r, z in o.profile[1:-1]:
        pen.line((-r, z), (r, z), style="edge")
    pen.line((0, top + gap / 3), (0, bottom - gap / 3), style="axis")
    _mouth(pen)
    pen.diameter("De", (finder, top), top + gap / 2)
    pen.diameter("D", (radius, 0), top + 1.5 * gap)
    pen.diameter("B", o.leg_end if o.shape.has_dustbin else o.profile[-1], bottom - gap)
    if o.is_tapered:
        pen.diameter("Dl", o.lip, depth - gap / 2)
    for bend in o.in_metres(o.shape.body)[2:-1]:
        pen.diameter("Dm", bend, bend[1])
    right = _reach(o)
    for place, (symbol, edge) in enumerate({"S": lip, "h": radius, "H": outlet}.items(), 1):
        pen.dimension(symbol, (radius, 0), (edge, -pen[symbol]), x=right + place * gap)
    if o.shape.dipleg:
        pen.dimension("Ld", o.dust_outlet, o.leg_end, x=right + gap)
    if _has_vessel(o):
        _vessel(pen)
    pen.words((0, bottom - (3.8 if _has_vessel(o) else 2.8) * gap), "Elevation", style="title")


def _has_vessel(o: Outline) -> bool:
    return bool(o.hopper) or o.shape.has_dustbin


def _vessel(pen: _Pen) -> None:
    """Dimension a hopper or a dustbin."""
    o, gap = pen.outline, pen.gap
    corners, widest = [(-r, z) for r, z in o.profile], o.profile[-2 if o.hopper else -1]
    left = -widest[0] - gap
    pen.diameter("Dh" if o.hopper else "Db", widest, corners[-1][1] - 2 * gap)
    if o.hopper:
        neck, _, lid, shoulder, discharge = corners[-5:]
        pen.dimension("", lid, shoulder, x=left)
        pen.dimension("", shoulder, discharge, x=left)
        pen.dimension("Hopper", neck, discharge, x=left - gap)
    else:
        pen.dimension("Hb", corners[-2], corners[-1], x=left)


def _reach(o: Outline) -> float:
    """Return how far the barrel and any scroll stand to the right of the axis."""
    return max(o.radius, *(x for x, _ in o.outer_wall(_SEGMENTS)))


def _mouth(pen: _Pen) -> None:
    """Draw the inlet in elevation, as seen along its duct."""
    o = pen.outline
    left, right, low = o.outer_x, o.inner_x, -o.inlet_height
    if o.geometry.inlet == "round":
        around = (cmath.rect(low / 2, math.tau * step / 36) for step in range(37))
        bore = (((left + right) / 2 + p.real, low / 2 + p.imag) for p in around)
        pen.line(*bore, style="opening")
    elif o.geometry.inlet != "axial":
        pen.line((left, 0), (right, 0), (right, low), (left, low), (left, 0), style="opening")
        pen.dimension("a", (left, 0), (left, low), x=left - pen.gap)
    if (reach := _reach(o)) > o.radius:
        pen.line((o.radius, 0), (reach, 0), (reach, low), (o.radius, low))


def _plan(pen: _Pen, notes: list[str]) -> None:
    o, gap, inlet = pen.outline, pen.gap, pen.outline.geometry.inlet
    radius, widest = o.radius, max(r for r, _ in o.profile)
    wall = o.outer_wall(_SEGMENTS)
    x = max(_reach(o) + 4.5 * gap, widest + gap) - o.outer_x
    y = -max(radius, *(up for _, up in wall))
    pen.circle((x, y), pen["D"], style="hidden" if o.is_scroll else "outline")
    pen.circle((x, y), pen["De"])
    if o.is_tapered:
        pen.circle((x, y), pen["Dl"], style="edge" if pen["Dl"] < pen["De"] else "hidden")
    pen.circle((x, y), pen["B"], style="hidden")
    pen.line((x + o.outer_x - gap / 3, y), (x + _reach(o) + gap / 3, y), style="axis")
    pen.line((x, y - radius - gap / 3), (x, gap / 3), style="axis")
    mouth = y - (radius if inlet == "axial" else o.duct_length)
    if inlet == "axial":
        pen.circle((x, y), pen["D"] - 2 * pen["b"], style="edge")
    else:
        outer, inner = (x + o.outer_x, mouth), (x + o.inner_x, mouth)
        casing = wall + _barrel_beside_scroll(o)
        pen.line((inner[0], y + o.tongue[1]), inner, outer, *((x + u, y + v) for u, v in casing))
        pen.dimension("Di" if inlet == "round" else "b", outer, inner, y=mouth - gap)
    pen.words((x, mouth - 2.8 * gap), "Plan", style="title")
    if o.is_scroll:
        start, end = (number("diameter_m", r, pen.units) for r in (-o.outer_x, radius))
        angle = math.degrees(float(o.geometry.wrap_angle))
        note = f"Scroll radius\n{start} to {end},\nevenly over {angle:.4g}°"
        pen.words((x, mouth - 5.5 * gap), note)
    if lines := notes + ["The vanes are not drawn."] * (inlet == "axial"):
        level = -max(pen["H"], 3 * pen["D"]) - 2 * gap
        pen.words((max(x, widest + 5.5 * gap) if _has_vessel(o) else x, level), "\n".join(lines))


def _barrel_beside_scroll(o: Outline) -> list[Point]:
    """Return the barrel in plan, from the end of a scroll round to the inlet's inner wall."""
    if not o.is_scroll or o.wraps_fully:
        return []
    rest, steps = math.tau - o.tongue_angle - o.sweep, _SEGMENTS // 2
    angles = (o.sweep + rest * step / steps for step in range(steps + 1))
    return [(-o.radius * math.cos(angle), o.radius * math.sin(angle)) for angle in angles]


def lengths_shown(units: Units) -> str:
    return f"Inside dimensions in {'inches' if units == 'us' else 'mm'}, to scale"


def views(outline: Outline, units: Units, *notes: str) -> list[Mark]:
    """Return one design's elevation, and beside it the plan."""
    pen = _Pen(outline, units)
    _elevation(pen)
    _plan(pen, list(notes))
    return pen.marks


def sketch(stage: Cyclones, units: Units) -> list[Mark]:
    """Return the views for a report or a plot, with notes in place of a title block."""
    count = f"Number of cyclones: {round(float(stage.count))}."
    return views(Outline(stage.geometry), units, f"{lengths_shown(units)}.", count)
