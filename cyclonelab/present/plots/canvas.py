"""Axes to draw on, in our style or the user's, and pictures as bytes."""

import io
from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Any

from matplotlib import rc_context, rcParams, rcParamsDefault, style
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter

from cyclonelab.present.labels import as_latex, label
from cyclonelab.present.plots.arguments import wrong_argument
from cyclonelab.present.plots.fonts import choose_fonts, drawable

# seaborn's colour-blind palette and white grid, for plots that need not wait for it to load.
COLOURS = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc", "#ca9161", "#fbafe4", "#949494"]
COLOURS += ["#ece133", "#56b4e9"]
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": ".8",
    "grid.color": ".8",
    "xtick.bottom": False,
    "ytick.left": False,
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
}
_STYLED = (
    "axes.",
    "font.",
    "grid.",
    "image.cmap",
    "legend.",
    "lines.",
    "text.",
    "xtick.",
    "ytick.",
)
INK = "#1b2733"


class _OurFigure(Figure):
    """A figure in our own style. On any other, plots follow the user's rcParams."""


def is_ours(ax: Axes) -> bool:
    return isinstance(ax.figure, _OurFigure)


def if_ours(ax: Axes, **look: Any) -> dict[str, Any]:
    """Return keywords of our own style, or none where the user's rcParams decide."""
    return look if is_ours(ax) else {}


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (8, 5)) -> Axes:
    """Return the axes given, or new ones: in our style, unless the user has set one."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise wrong_argument("ax", "one matplotlib Axes, such as plt.subplots returns", ax)
    import matplotlib.pyplot as plt

    settings = (key for key in rcParams if key.startswith((*_STYLED, "figure.figsize")))
    if changed := {key for key in settings if rcParams[key] != rcParamsDefault[key]}:
        figsize = None if "figure.figsize" in changed else size
        return plt.subplots(figsize=figsize, layout="constrained")[1]
    # The first figure starts Jupyter's display of plots, which leaving an rc_context would undo.
    figure = plt.figure(figsize=size, layout="constrained", FigureClass=_OurFigure)
    with rc_context(_STYLE):
        return figure.subplots()


def palette(ax: Axes) -> list[str]:
    """Return the axes' colour cycle from its next colour on, and use up that one."""
    colours: list[str] = []
    while True:  # matplotlib shows the cycle only to the lines that are drawn
        (line,) = ax.plot([], [], scalex=False, scaley=False)
        line.remove()
        if (colour := to_hex(line.get_color())) in colours:
            return colours
        colours.append(colour)


def line_styles(colours: list[str]) -> Iterator[dict[str, Any]]:
    """Yield a look for each of many lines: the colours, and then the same again with dashes."""
    yield from ({"color": colour} for colour in colours)
    for dashes in cycle(((5, 1.5), (1, 1), (5, 1, 1, 1))):
        yield from ({"color": colour, "dashes": dashes} for colour in colours)


def accent(colours: list[str], place: int = 3) -> str:
    """Return a colour that stands out from the first, however short the cycle."""
    return colours[min(place, len(colours) - 1)]


def ink(ax: Axes) -> str:
    """Return the colour of marks that belong to no series; on a dark style it is light."""
    return INK if is_ours(ax) else to_hex(ax.xaxis.label.get_color())


def literal(text: object) -> str:
    """Return text in a form that matplotlib neither reads as mathematics nor hides."""
    if rcParams["text.usetex"]:
        return as_latex(str(text))
    escaped = drawable(str(text)).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def worded(ax: Axes, column: str) -> str:
    """Return a column's label for a user's figure. Ours keep its name, as the summaries do."""
    text = column if is_ours(ax) else label(column)
    return text[0].lower() + text[1:] if text != column and text[1:3].isalpha() else text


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
    """Return what `draw` puts on new axes, always in our style, and without pyplot."""
    buffer = io.BytesIO()
    with style.context(["default", _STYLE | {"svg.hashsalt": "cyclonelab"}]):
        figure = _OurFigure(figsize=size, layout="constrained")
        draw(figure.subplots(*grid))
        if signed:
            figure.supxlabel(literal(signed), x=0.99, ha="right", fontsize=7, color="grey")
        choose_fonts(figure)
        undated: dict[str, Any] = {"Date": None, "Creator": None} if form == "svg" else {}
        metadata = (undated or {"Software": None}) | {"Description": signed or None}
        figure.savefig(buffer, format=form, dpi=120, metadata=metadata)
    return buffer.getvalue()
