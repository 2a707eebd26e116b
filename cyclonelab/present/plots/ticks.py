"""Ticks that name the levels or factors of an experiment, however many and however long."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from cyclonelab.present.display import figure
from cyclonelab.present.plots.canvas import literal
from cyclonelab.present.plots.fonts import choose_fonts
from cyclonelab.present.plots.layout import SMALLEST_FONT

_DEPTH_SHARE = 0.3  # of the axes' height, the most that a row of labels may take
_LETTER_WIDTH = 0.6  # of the font size


def level_names(levels: Sequence[Any]) -> list[str]:
    """Return levels as text, with the digits that tell them apart.

    >>> level_names([0.5, 1 / 3]), level_names([101325.1, 101325.2])
    (['0.5', '0.3333'], ['101325.1', '101325.2'])
    """
    for digits in range(4, 18):
        names = [figure(level, digits) for level in levels]
        if len(set(names)) == len(set(levels)):
            break
    return names


def shortened(name: str, most: int) -> str:
    """Return a name without the middle that makes it too long; like names differ at an end."""
    half = max(most // 2, 1)
    return name if len(name) <= most + 1 else f"{name[:half]}…{name[-half:]}"


def wrapped(name: str, width: int) -> str:
    """Return a name for matplotlib, broken into lines after its spaces and underscores."""
    lines = textwrap.wrap(
        name.replace("_", "_\t"),
        width,
        expand_tabs=False,
        replace_whitespace=False,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(literal(line.replace("\t", "")) for line in lines)


def _looks(names: list[str], size: float, depth: float) -> Iterator[tuple[list[str], int, float]]:
    """Yield the labels, their angle and their font size, from the most legible to the least."""
    whole, small = [literal(name) for name in names], min(size, max(0.8 * size, SMALLEST_FONT))
    broken = ([wrapped(name, width) for name in names] for width in (24, 16, 10))
    forms = list(dict.fromkeys(map(tuple, (whole, *broken))))
    for angle in (0, 90):
        yield from ((list(form), angle, points) for points in (size, small) for form in forms)
    least = min(size, SMALLEST_FONT)
    most = max(int(depth / (_LETTER_WIDTH * least)) - 2, 10)
    yield [literal(shortened(name, most)) for name in names], 90, least


def name_ticks(
    ax: Axes,
    places: Sequence[float],
    names: list[str],
    *,
    size: float | None = None,
    top: bool = False,
) -> None:
    """Label the x axis of laid-out axes at rising places, so that no two labels touch.

    Labels are wrapped, made smaller, turned or shortened. Those that still touch are left out.
    """
    axis = ax.secondary_xaxis("top").xaxis if top else ax.xaxis
    point, room = ax.figure.dpi / 72, _DEPTH_SHARE * ax.bbox.height
    axis.set_ticks(places, [literal(name) for name in names])
    axis.axes.apply_aspect()  # a secondary axis takes its limits only now
    choose_fonts(ax.figure)
    size = size or float(axis.get_ticklabels()[0].get_fontsize())

    def show(labels: list[str], angle: int, points: float) -> list[Bbox]:
        texts = axis.set_ticklabels(labels, rotation=angle, fontsize=points)
        return [text.get_window_extent() for text in texts]

    looks = list(_looks(names, size, room / point))
    best, most = looks[-1], 0
    for look in looks:
        (labels, angle, points), boxes = look, show(*look)
        whole = Bbox.union(boxes)
        # The layout would narrow the axes for a label that overhangs them.
        overhang = max(ax.bbox.x0 - whole.x0, whole.x1 - ax.bbox.x1)
        if look is not looks[-1] and (whole.height > room or overhang > point * points):
            continue
        # Labels side by side need a clear gap, or they read as one number.
        apart = _apart(boxes, gap=point * (0.5 if angle else 0.7 * points))
        if sum(apart) > most:
            kept = [label if clear else "" for label, clear in zip(labels, apart, strict=True)]
            best, most = (kept, angle, points), sum(apart)
        if all(apart):
            break
    show(*best)


def _apart(boxes: list[Bbox], gap: float) -> list[bool]:
    """Return which boxes to keep, from left to right, so that each is clear of the last."""
    edge, kept = -np.inf, []
    for box in boxes:
        kept.append(bool(box.x0 >= edge))
        edge = box.x1 + gap if kept[-1] else edge
    return kept
