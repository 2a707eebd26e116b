"""Fitting labels and a legend to a user's figure, which may be a journal's column wide."""

import textwrap
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox, offset_copy

from cyclonelab.present.plots.canvas import is_ours
from cyclonelab.present.plots.fonts import choose_fonts

SMALLEST_FONT = 6.0  # points; the least that journals commonly take
_LEGEND_SHARE = 0.4  # of the height that the axes and a legend below them have together


def finished(ax: Axes, legend: Mapping[str, Any] | None = None) -> Axes:
    """Add any legend, choose fonts, and fit the text to a user's figure.

    `legend` holds its keywords in our own style. A user's figure takes only the title from them.
    """
    if is_ours(ax):
        if legend is not None and "bbox_to_anchor" in legend:
            ax.legend(**legend)
        elif legend is not None:
            lay_out(ax)
            _place_legend(ax, legend)
        choose_fonts(ax.figure)
        return ax
    if legend is not None and (earlier := ax.get_legend()):
        earlier.remove()
    lay_out(ax)
    _separate_ticks(ax)
    _wrap_labels(ax)
    if legend is not None:
        _place_legend(ax, {"title": legend.get("title")})
        _wrap_labels(ax)
    return ax


def _whole_figure(ax: Axes) -> Figure:
    return ax.figure.figure


def lay_out(ax: Axes) -> None:
    """Run the figure's layout. One without any is tightened, but only if text is cut off."""
    choose_fonts(ax.figure)  # text is measured in the font that will draw it
    figure = _whole_figure(ax)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    if not figure.get_constrained_layout() and all(a.get_subplotspec() for a in figure.axes):
        drawn, page = figure.get_tightbbox(), figure.bbox_inches
        if not _holds(page, drawn) and ax.figure is figure:
            TightLayoutEngine(pad=0.4).execute(figure)
    ax.apply_aspect()


def _holds(outer: Bbox, inner: Bbox) -> bool:
    return bool(outer.contains(*inner.min) and outer.contains(*inner.max))


def _separate_ticks(ax: Axes) -> None:
    """Turn the x tick labels that collide, and shrink y tick labels that leave the plot no room."""
    for axes in (ax, *ax.child_axes):
        if _collide(axes.get_xticklabels()):
            axes.tick_params("x", labelrotation=90)
            lay_out(ax)
    while names := ax.get_yticklabels():
        size, widest = (
            float(names[0].get_fontsize()),
            max(n.get_window_extent().width for n in names),
        )
        if size <= SMALLEST_FONT or (widest < ax.bbox.width and not _collide(names)):
            break
        ax.tick_params("y", labelsize=max(size - 1, SMALLEST_FONT))
        lay_out(ax)


def _collide(texts: list[Text]) -> bool:
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    return any(one.padded(1).overlaps(other) for one, other in pairwise(boxes))


def _wrap_labels(ax: Axes) -> None:
    """Break each label that is longer than its side of the axes into lines."""
    sides = [(ax.xaxis.label, 0), (ax.title, 0), (ax.yaxis.label, 1)]
    bars = (each.colorbar for each in ax.collections if each.colorbar)
    sides += [(bar.ax.yaxis.label, 1) for bar in bars]
    wrapped = [_wrap(text, side, ax.bbox.size[side]) for text, side in sides]
    if any(wrapped):
        lay_out(ax)


def _wrap(text: Text, side: int, room: float) -> bool:
    length, words = text.get_window_extent().size[side], text.get_text()
    if length <= room or "$" in words:  # a break would split the mathematics
        return False
    width = max(int(max(map(len, words.splitlines())) * room / length), 12)
    text.set_text(textwrap.fill(words, width, break_long_words=False, break_on_hyphens=False))
    return True


def _place_legend(ax: Axes, look: Mapping[str, Any]) -> None:
    """Put the legend where it covers nothing: inside the axes, or else below them."""
    legend = ax.legend(**look)
    choose_fonts(ax.figure)
    box = legend.get_window_extent()
    if not (_holds(ax.bbox, box) and not _covers_data(ax, box)):
        _legend_below(ax, look.get("title"), look.get("fontsize", rcParams["legend.fontsize"]))
    lay_out(ax)


def _covers_data(ax: Axes, box: Bbox) -> bool:
    box = box.padded(2)
    for line in ax.lines:
        path = line.get_transform().transform_path(line.get_path())
        joined = line.get_linestyle() != "None" and path.intersects_bbox(box, filled=False)
        if joined or box.count_contains(np.asarray(path.vertices)):
            return True
    points = (each.get_offsets() for each in ax.collections if isinstance(each, PathCollection))
    return any(box.count_contains(ax.transData.transform(each)) for each in points)


def _legend_below(ax: Axes, title: str | None, font_size: float | str) -> None:
    """Use as many columns as fit, and smaller letters only if the plot would have no room."""
    figure, entries = _whole_figure(ax), len(ax.get_legend_handles_labels()[1])
    used = ax.get_tightbbox(bbox_extra_artists=[]) or ax.bbox
    depth = (ax.bbox.y0 - used.y0) / figure.dpi
    look: dict[str, Any] = {
        "title": title,
        "loc": "upper right",
        "bbox_to_anchor": (1, 0),
        "bbox_transform": offset_copy(ax.transAxes, figure, y=-depth),
        "frameon": False,
        "borderaxespad": 0,
        "borderpad": 0.2,
        "columnspacing": 1,
        "handlelength": 1.5,
        "handletextpad": 0.5,
        "labelspacing": 0.25,
    }
    wanted = FontProperties(size=font_size).get_size_in_points()
    for size in (*np.arange(wanted, SMALLEST_FONT, -1), min(wanted, SMALLEST_FONT)):
        for columns in range(min(entries, 4), 0, -1):
            legend = ax.legend(ncols=columns, fontsize=size, title_fontsize=size, **look)
            choose_fonts(ax.figure)
            box = legend.get_window_extent()
            if narrow := box.width <= ax.bbox.x1 - used.x0:
                break
        if narrow and box.height <= _LEGEND_SHARE * ax.bbox.height:
            return
