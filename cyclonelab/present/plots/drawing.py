"""A sketch drawn by matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from cyclonelab.present.drawing.sketch import Mark, Ring, Words
from cyclonelab.present.plots.canvas import axes_or_new, ink, is_ours, literal, palette, picture
from cyclonelab.present.plots.layout import lay_out

_SIZE = (7, 7.5)  # inches, for which the lettering and the lines are sized
_ROW = 0.19  # inches: a line of the title block
_LINES: dict[str, dict[str, Any]] = {
    "outline": {"linewidth": 1.3, "linestyle": "-"},
    "edge": {"linewidth": 0.7, "linestyle": "-"},
    "hidden": {"linewidth": 1.0, "linestyle": "--"},
    "axis": {"color": "0.45", "linewidth": 0.5, "linestyle": "-."},
    "thin": {"color": "0.45", "linewidth": 0.5, "linestyle": "-"},
}
_ON_ITS_POINT: dict[str, Any] = {"ha": "center", "rotation_mode": "anchor"}
_ARROW = {"arrowstyle": "<|-|>", "shrinkA": 0, "shrinkB": 0, "linewidth": 0.7}


def draw_cyclone(marks: list[Mark], ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, _SIZE)
    plain: dict[str, Any] = {"color": ink(ax)}
    coloured = {"color": palette(ax)[0]}
    lettering: dict[str, dict[str, Any]] = {
        "note": plain,
        "title": plain | {"fontweight": "bold"},
        "dimension": coloured,
    }
    ax.set_axis_off()
    size = 9.0 if is_ours(ax) else _font_size(ax)
    for mark in marks:
        if isinstance(mark, Words):
            style = _ON_ITS_POINT | lettering[mark.style]
            style["va"] = "top" if mark.hangs else "bottom"
            ax.text(*mark.at, mark.text, fontsize=size, rotation=90 if mark.upright else 0, **style)
        elif isinstance(mark, Ring):
            look = plain | _LINES[mark.style]
            ax.add_patch(Circle(mark.centre, mark.diameter / 2, fill=False, **look))
        elif mark.style == "arrow":
            arrow = _ARROW | coloured | {"mutation_scale": 7 / 9 * size}
            ax.annotate("", mark.points[0], mark.points[1], arrowprops=arrow)
        elif mark.style == "opening":
            ax.fill(*zip(*mark.points, strict=True), facecolor="0.88", edgecolor=ink(ax))
        else:
            ax.plot(*zip(*mark.points, strict=True), marker="", **plain | _LINES[mark.style])
    ax.margins(0.06)
    ax.set_aspect("equal")
    return ax


def _font_size(ax: Axes) -> float:
    """Return the user's font size, or less if the dimensions would run into one another."""
    lay_out(ax)
    room = np.min(np.divide(ax.bbox.size, _SIZE)) / ax.figure.dpi
    return float(min(rcParams["font.size"], 13 * room))


def drawing_bytes(marks: list[Mark], form: str, signed: str = "") -> bytes:
    return picture(lambda ax: draw_cyclone(marks, ax), size=_SIZE, form=form, signed=signed)


def sheet_bytes(marks: list[Mark], block: dict[str, str], form: str) -> bytes:
    """Return the drawing above its title block."""
    rows = {name: textwrap.wrap(text, 60, max_lines=4) or [""] for name, text in block.items()}
    lines = sum(map(len, rows.values()))

    def draw(axes: Any) -> None:
        above, below = axes
        above.get_gridspec().set_height_ratios([_SIZE[1], _ROW * lines])
        draw_cyclone(marks, above)
        below.set(xlim=(0, 1), ylim=(lines, 0))
        below.set_axis_off()
        rule: dict[str, Any] = {"color": ink(below), "linewidth": 0.7, "clip_on": False}
        tops = np.cumsum([0, *map(len, rows.values())])
        below.hlines(tops, 0, 1, **rule)
        below.vlines([0, 0.2, 1], 0, lines, **rule)
        for top, (name, wrapped) in zip(tops, rows.items(), strict=False):
            cells = [(0, 0, name), *((0.2, down, line) for down, line in enumerate(wrapped))]
            for x, down, text in cells:
                at = x + 0.008, top + down + 0.74
                below.text(*at, literal(text), fontsize=8.5, color=ink(below), in_layout=False)

    return picture(draw, size=(_SIZE[0], _SIZE[1] + _ROW * lines), grid=(2, 1), form=form)


def draw_solid(pixels: np.ndarray, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, (4, 7.5))
    ax.imshow(pixels, interpolation="none")  # a PDF or SVG then holds every pixel
    ax.set_axis_off()
    return ax
