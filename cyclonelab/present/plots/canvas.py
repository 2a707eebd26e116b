"""Axes to draw on, and pictures as bytes."""

import io
from collections.abc import Callable
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from cyclonelab.present.plots.fonts import choose_fonts, drawable

# seaborn's colour-blind palette and white grid, for plots that need not wait for it to load.
COLOURS = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc", "#ca9161", "#fbafe4", "#949494"]
COLOURS += ["#ece133", "#56b4e9"]
_GRID: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": ".8",
    "grid.color": ".8",
    "xtick.bottom": False,
    "ytick.left": False,
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
}
INK = "#1b2733"


def literal(text: object) -> str:
    """Return a user's text in a form that matplotlib neither reads as mathematics nor hides."""
    escaped = drawable(str(text)).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (8, 5)) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    with rc_context(_GRID):
        return plt.subplots(figsize=size, layout="constrained")[1]


def log_axis(ax: Axes) -> None:
    """Make the x axis logarithmic, with plain numbers."""
    ax.set_xscale("log")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 2000 else (1,)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("{x:g}" if high / low < 4 else NullFormatter())


def picture(
    draw: Callable[[Any], object],
    *,
    size: tuple[float, float] = (9, 5.6),
    grid: tuple[int, int] = (1, 1),
    signed: str = "",
    form: str = "png",
) -> bytes:
    """Return what `draw` puts on new axes, without touching pyplot's windows or settings."""
    buffer = io.BytesIO()
    with rc_context(_GRID | {"svg.hashsalt": "cyclonelab"}):
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.subplots(*grid))
        if signed:
            figure.supxlabel(literal(signed), x=0.99, ha="right", fontsize=7, color="grey")
        choose_fonts(figure)
        undated: dict[str, Any] = {"Date": None, "Creator": None} if form == "svg" else {}
        metadata = (undated or {"Software": None}) | {"Description": signed or None}
        figure.savefig(buffer, format=form, dpi=120, metadata=metadata)
    return buffer.getvalue()
