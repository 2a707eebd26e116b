"""A sketch drawn by matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, picture
from cyclonelab.present.sketch import Mark, Ring, Words

_LINES: dict[str, dict[str, Any]] = {
    "outline": {"color": INK, "linewidth": 1.3},
    "edge": {"color": INK, "linewidth": 0.7},
    "hidden": {"color": INK, "linewidth": 1.0, "linestyle": "--"},
    "axis": {"color": "0.45", "linewidth": 0.5, "linestyle": "-."},
    "thin": {"color": "0.45", "linewidth": 0.5},
}
_LETTERING: dict[str, dict[str, Any]] = {
    "note": {"color": INK},
    "title": {"color": INK, "fontweight": "bold"},
    "dimension": {"color": COLOURS[0]},
}
_ARROW = {
    "arrowstyle": "<|-|>",
    "color": COLOURS[0],
    "shrinkA": 0,
    "shrinkB": 0,
    "linewidth": 0.7,
    "mutation_scale": 7,
}


def draw_cyclone(marks: list[Mark], ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (7, 7.5))
    for mark in marks:
        if isinstance(mark, Words):
            place: dict[str, Any] = {"ha": "center", "va": "bottom", "rotation": 90 * mark.upright}
            ax.text(
                mark.at[0],
                mark.at[1],
                mark.text,
                fontsize=9,
                rotation_mode="anchor",
                **place,
                **_LETTERING[mark.style],
            )
        elif isinstance(mark, Ring):
            ax.add_patch(Circle(mark.centre, mark.diameter / 2, fill=False, **_LINES[mark.style]))
        elif mark.style == "arrow":
            ax.annotate("", mark.points[0], mark.points[1], arrowprops=_ARROW)
        elif mark.style == "opening":
            ax.fill(*zip(*mark.points, strict=True), facecolor="0.88", edgecolor=INK)
        else:
            ax.plot(*zip(*mark.points, strict=True), **_LINES[mark.style])
    ax.margins(0.06)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def drawing_bytes(marks: list[Mark], form: str, signed: str = "") -> bytes:
    return picture(lambda ax: draw_cyclone(marks, ax), size=(7, 7.5), form=form, signed=signed)


def draw_solid(pixels: np.ndarray, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (4, 7.5))
    ax.imshow(pixels)
    ax.set_axis_off()
    return ax
