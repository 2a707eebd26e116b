"""A dimensioned drawing to scale: the elevation, and beside it the plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from cyclonelab.io.columns import Units, column
from cyclonelab.present.display import number
from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, picture
from physics.families import SYMBOLS, Inlet
from physics.geometry import DUCT_LENGTH, FINDER_STUB

Point = tuple[float, float]
_NAMES = {"D": "diameter"} | {symbol: name for name, symbol in SYMBOLS.items()}
_OUTLINE: dict[str, Any] = {"color": INK, "linewidth": 1.3}
_LETTERING: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 9, "color": INK}


@dataclass(frozen=True)
class _Pen:
    """Draws in metres, with the roof's centre at the origin. `pen["De"]` is a dimension."""

    ax: Axes
    row: Mapping[str, Any]
    units: Units

    def __getitem__(self, symbol: str) -> float:
        return float(self.row[column(_NAMES[symbol])])

    @property
    def gap(self) -> float:
        """Return the distance between dimension lines."""
        return max(self["H"], 4 * self["D"]) / 20

    def line(self, *points: Point, **style: Any) -> None:
        self.ax.plot(*zip(*points, strict=True), **_OUTLINE | style)

    def thin(self, *points: Point, linestyle: str = "-") -> None:
        self.line(*points, color="0.45", linewidth=0.5, linestyle=linestyle)

    def circle(self, centre: Point, diameter: float, **style: Any) -> None:
        self.ax.add_patch(Circle(centre, diameter / 2, **_OUTLINE | style, fill=False))

    def words(self, at: Point, text: str, **style: Any) -> None:
        self.ax.text(*at, text, **_LETTERING | style)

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
        self.thin(first, ends[0])
        self.thin(second, ends[1])
        arrow = {
            "arrowstyle": "<|-|>",
            "color": COLOURS[0],
            "shrinkA": 0,
            "shrinkB": 0,
            "linewidth": 0.7,
            "mutation_scale": 7,
        }
        self.ax.annotate("", ends[0], ends[1], arrowprops=arrow)
        name, (middle_x, middle_y) = column(_NAMES[symbol]), np.mean(ends, axis=0)
        sign = "Ø" if symbol in ("D", "De", "B") else ""
        label = f"{symbol} {sign}{number(name, self[symbol], self.units)}"
        lift = self.gap / 8
        at = (middle_x, middle_y + lift) if x is None else (middle_x - lift, middle_y)
        if symbol in ("B", "b"):  # below the line, clear of their own extension lines
            at = middle_x, middle_y - 5.2 * lift
        self.words(
            at, label, color=COLOURS[0], rotation=0 if x is None else 90, rotation_mode="anchor"
        )


def _elevation(pen: _Pen, inlet: str) -> None:
    radius, finder, outlet, gap = pen["D"] / 2, pen["De"] / 2, pen["B"] / 2, pen.gap
    top, barrel, bottom = FINDER_STUB * pen["De"], -pen["h"], -pen["H"]
    for side in (-1, 1):
        pen.line((side * radius, 0), (side * radius, barrel), (side * outlet, bottom), (0, bottom))
        pen.line((0, top), (side * finder, top), (side * finder, 0))
        pen.line((side * finder, 0), (side * finder, -pen["S"]), (0, -pen["S"]), linestyle="--")
    pen.line((-radius, 0), (radius, 0))
    pen.line((-radius, barrel), (radius, barrel), linewidth=0.7)
    pen.thin((0, top + gap / 3), (0, bottom - gap / 3), linestyle="-.")
    if inlet != "axial":
        left = -radius - pen["b"] * (inlet == "scroll")
        pen.ax.fill(
            [left, left + pen["b"], left + pen["b"], left],
            [0, 0, -pen["a"], -pen["a"]],
            facecolor="0.88",
            edgecolor=INK,
        )
        pen.dimension("a", (left, 0), (left, -pen["a"]), x=left - gap)
    pen.dimension("De", (-finder, top), (finder, top), y=top + gap / 2)
    pen.dimension("D", (-radius, 0), (radius, 0), y=top + 1.5 * gap)
    pen.dimension("B", (-outlet, bottom), (outlet, bottom), y=bottom - gap)
    for place, (symbol, edge) in enumerate(
        {"S": finder, "h": radius, "H": outlet}.items(), start=1
    ):
        pen.dimension(symbol, (radius, 0), (edge, -pen[symbol]), x=radius + place * gap)
    pen.words((0, bottom - 2.5 * gap), "Elevation", fontweight="bold")


def _plan(pen: _Pen, inlet: str) -> None:
    radius, width, gap = pen["D"] / 2, pen["b"], pen.gap
    x, y = 2 * radius + 4.5 * gap + width * (inlet == "scroll"), -radius
    pen.circle((x, y), pen["D"])
    pen.circle((x, y), pen["De"])
    pen.circle((x, y), pen["B"], linestyle="--", linewidth=0.7)
    pen.thin((x - radius - gap / 3, y), (x + radius + gap / 3, y), linestyle="-.")
    pen.thin((x, y - radius - gap / 3), (x, y + radius + gap / 3), linestyle="-.")
    mouth = y - (radius if inlet == "axial" else DUCT_LENGTH * pen["D"])
    if inlet == "axial":
        pen.circle((x, y), pen["D"] - 2 * width, linewidth=0.7)
    else:
        outer = x - radius - width * (inlet == "scroll")
        meets = y - np.sqrt(max(radius**2 - (outer + width - x) ** 2, 0))
        pen.line((outer, y), (outer, mouth), (outer + width, mouth), (outer + width, meets))
        pen.dimension("b", (outer, mouth), (outer + width, mouth), y=mouth - gap)
    if inlet == "scroll":
        angles = np.linspace(np.pi, 0, 60)
        reach = radius + width * angles / np.pi
        pen.line(*zip(x + reach * np.cos(angles), y + reach * np.sin(angles), strict=True))
    pen.words((x, mouth - 2.5 * gap), "Plan", fontweight="bold")
    remarks = {
        "slot": "",
        "scroll": "\nThe scroll is only a sketch.",
        "axial": "\nThe vanes are not drawn.",
    }
    unit, count = "inches" if pen.units == "us" else "mm", pen.row["count"]
    title = f"Inside dimensions in {unit}, to scale.\nNumber of cyclones: {count}.{remarks[inlet]}"
    pen.words((x, -max(pen["H"], 3 * pen["D"]) - 2 * gap), title)


def draw_cyclone(row: Mapping[str, Any], inlet: Inlet, ax: Axes | None, units: Units) -> Axes:
    """Draw a row of results in elevation and plan."""
    pen = _Pen(axes_or_new(ax, (7, 7.5)), row, units)
    _elevation(pen, inlet)
    _plan(pen, inlet)
    pen.ax.margins(0.06)
    pen.ax.set_aspect("equal")
    pen.ax.set_axis_off()
    return pen.ax


def drawing_bytes(
    row: Mapping[str, Any], inlet: Inlet, units: Units, form: str, signed: str = ""
) -> bytes:
    return picture(
        lambda ax: draw_cyclone(row, inlet, ax, units), size=(7, 7.5), form=form, signed=signed
    )
