"""A dimensioned drawing to scale, as plain marks that any renderer can draw."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cyclonelab.io.columns import Units
from cyclonelab.present.display import number
from physics.families import SYMBOLS, Inlet
from physics.geometry import DUCT_LENGTH, FINDER_STUB, Geometry
from physics.stages import Cyclones

Point = tuple[float, float]
_NAMES = {"D": "diameter", "Di": "inlet_diameter"} | {s: name for name, s in SYMBOLS.items()}


class Stroke(NamedTuple):
    """`style` is outline, edge, hidden, axis, thin, opening or arrow."""

    points: tuple[Point, ...]
    style: str


class Ring(NamedTuple):
    centre: Point
    diameter: float
    style: str


class Words(NamedTuple):
    """`style` is note, title or dimension. The text stands on its point, centred."""

    at: Point
    text: str
    style: str
    upright: bool = False


Mark = Stroke | Ring | Words


@dataclass(frozen=True)
class _Pen:
    """Draws in metres, with the roof's centre at the origin. `pen["De"]` is a dimension."""

    geometry: Geometry
    count: int
    units: Units
    marks: list[Mark] = field(default_factory=list)

    def __getitem__(self, symbol: str) -> float:
        return float(getattr(self.geometry, _NAMES[symbol]))

    @property
    def gap(self) -> float:
        """Return the distance between dimension lines."""
        return max(self["H"], 4 * self["D"]) / 20

    def line(self, *points: Point, style: str = "outline") -> None:
        self.marks.append(Stroke(points, style))

    def circle(self, centre: Point, diameter: float, style: str = "outline") -> None:
        self.marks.append(Ring(centre, diameter, style))

    def words(self, at: Point, text: str, style: str = "note") -> None:
        self.marks.append(Words(at, text, style))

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
        middle_x, middle_y = (ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2
        sign = "Ø" if symbol in ("D", "De", "B", "Di") else ""
        label = f"{symbol} {sign}{number('diameter_m', self[symbol], self.units)}"
        lift = self.gap / 8
        at = (middle_x, middle_y + lift) if x is None else (middle_x - lift, middle_y)
        if symbol in ("B", "b"):  # below the line, clear of their own extension lines
            at = middle_x, middle_y - 5.2 * lift
        self.marks.append(Words(at, label, "dimension", upright=x is not None))


def _elevation(pen: _Pen, inlet: Inlet) -> None:
    radius, finder, outlet, gap = pen["D"] / 2, pen["De"] / 2, pen["B"] / 2, pen.gap
    top, barrel, bottom = FINDER_STUB * pen["De"], -pen["h"], -pen["H"]
    for side in (-1, 1):
        pen.line((side * radius, 0), (side * radius, barrel), (side * outlet, bottom), (0, bottom))
        pen.line((0, top), (side * finder, top), (side * finder, 0))
        pen.line((side * finder, 0), (side * finder, -pen["S"]), (0, -pen["S"]), style="hidden")
    pen.line((-radius, 0), (radius, 0))
    pen.line((-radius, barrel), (radius, barrel), style="edge")
    pen.line((0, top + gap / 3), (0, bottom - gap / 3), style="axis")
    if inlet != "axial":
        left = -radius - pen["b"] * (inlet == "scroll")
        right, low = left + pen["b"], -pen["a"]
        pen.line((left, 0), (right, 0), (right, low), (left, low), (left, 0), style="opening")
        pen.dimension("a", (left, 0), (left, -pen["a"]), x=left - gap)
    pen.dimension("De", (-finder, top), (finder, top), y=top + gap / 2)
    pen.dimension("D", (-radius, 0), (radius, 0), y=top + 1.5 * gap)
    pen.dimension("B", (-outlet, bottom), (outlet, bottom), y=bottom - gap)
    for place, (symbol, edge) in enumerate(
        {"S": finder, "h": radius, "H": outlet}.items(), start=1
    ):
        pen.dimension(symbol, (radius, 0), (edge, -pen[symbol]), x=radius + place * gap)
    pen.words((0, bottom - 2.5 * gap), "Elevation", style="title")


def _plan(pen: _Pen, inlet: Inlet) -> None:
    radius, width, gap = pen["D"] / 2, pen["b"], pen.gap
    x, y = 2 * radius + 4.5 * gap + width * (inlet == "scroll"), -radius
    pen.circle((x, y), pen["D"])
    pen.circle((x, y), pen["De"])
    pen.circle((x, y), pen["B"], style="hidden")
    pen.line((x - radius - gap / 3, y), (x + radius + gap / 3, y), style="axis")
    pen.line((x, y - radius - gap / 3), (x, y + radius + gap / 3), style="axis")
    mouth = y - (radius if inlet == "axial" else DUCT_LENGTH * pen["D"])
    if inlet == "axial":
        pen.circle((x, y), pen["D"] - 2 * width, style="edge")
    else:
        outer = x - radius - width * (inlet == "scroll")
        meets = y - np.sqrt(max(radius**2 - (outer + width - x) ** 2, 0))
        pen.line((outer, y), (outer, mouth), (outer + width, mouth), (outer + width, meets))
        pen.dimension("b", (outer, mouth), (outer + width, mouth), y=mouth - gap)
    if inlet == "scroll":
        angles = np.linspace(np.pi, 0, 60)
        reach = radius + width * angles / np.pi
        pen.line(*zip(x + reach * np.cos(angles), y + reach * np.sin(angles), strict=True))
    pen.words((x, mouth - 2.5 * gap), "Plan", style="title")
    remarks = {
        "scroll": "\nThe scroll is only a sketch.",
        "axial": "\nThe vanes are not drawn.",
    }
    unit, count = "inches" if pen.units == "us" else "mm", pen.count
    title = f"Inside dimensions in {unit}, to scale.\nNumber of cyclones: {count}."
    title += remarks.get(inlet, "")
    pen.words((x, -max(pen["H"], 3 * pen["D"]) - 2 * gap), title)


def sketch(stage: Cyclones, units: Units) -> list[Mark]:
    """Return one design's elevation, and beside it the plan."""
    pen = _Pen(stage.geometry, round(float(stage.count)), units)
    _elevation(pen, stage.geometry.inlet)
    _plan(pen, stage.geometry.inlet)
    return pen.marks
