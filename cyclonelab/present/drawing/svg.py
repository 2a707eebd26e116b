"""A sketch as a small SVG in millimetres, which a page styles and scales."""

from html import escape
from typing import NamedTuple

import numpy as np

from cyclonelab.present.drawing.sketch import Mark, Ring, Stroke, Words

_LETTERS_IN_HEIGHT = 36


class Svg(NamedTuple):
    markup: str
    width: float
    height: float


def svg(marks: list[Mark]) -> Svg:
    places = [point for mark in marks if isinstance(mark, Stroke) for point in mark.points]
    corners = 1000 * np.array(places + [mark.at for mark in marks if isinstance(mark, Words)])
    letter = np.ptp(corners[:, 1]) / _LETTERS_IN_HEIGHT
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    for note in (mark for mark in marks if isinstance(mark, Words) and mark.style == "note"):
        right = max(right, 1000 * note.at[0] + 0.27 * letter * max(map(len, note.text.split("\n"))))
    width, height = right - left + 3 * letter, top - bottom + 3 * letter
    box = f"{left - 1.5 * letter:.4g} {-top - 1.8 * letter:.4g} {width:.4g} {height:.4g}"
    opening = f'<svg viewBox="{box}" font-size="{letter:.3g}" role="img" aria-label="Drawing">'
    elements = "".join(_element(mark, letter) for mark in marks)
    return Svg(f"{opening}{elements}</svg>", width, height)


def _element(mark: Mark, letter: float) -> str:
    if isinstance(mark, Ring):
        x, y = mark.centre
        place = f'cx="{1000 * x:.4g}" cy="{-1000 * y:.4g}" r="{500 * mark.diameter:.4g}"'
        return f'<circle class="{mark.style}" {place}/>'
    if isinstance(mark, Stroke):
        points = " ".join(f"{1000 * x:.4g},{-1000 * y:.4g}" for x, y in mark.points)
        return f'<polyline class="{mark.style}" points="{points}"/>'
    x, y, turn = 1000 * mark.at[0], -1000 * mark.at[1], " rotate(-90)" if mark.upright else ""
    y += 0.8 * letter * mark.hangs
    return "".join(
        f'<text class="{mark.style}" '
        f'transform="translate({x:.4g} {y - 1.2 * letter * rise:.4g}){turn}">{escape(line)}</text>'
        for rise, line in enumerate(reversed(mark.text.split("\n")))
    )
