"""Parity plots: predicted against observed values."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from pandas.api.types import infer_dtype

from cyclonelab.io.columns import Units
from cyclonelab.present.display import label_of, shown_unit
from cyclonelab.present.plots.arguments import takes, wrong_argument
from cyclonelab.present.plots.canvas import axes_or_new, literal, log_axis, palette, picture
from cyclonelab.present.plots.layout import finished
from doe.analysis.nonlinear import CurveFit

_MOST_NAMED = 8  # curves in a legend
_VALUES = "two equally long lists of numbers, such as fit.measured and fit.predicted"


@takes(_VALUES, "__len__")
def plot_parity(
    observed: ArrayLike, predicted: ArrayLike, ax: Axes | None = None, *, label: str = ""
) -> Axes:
    """Plot predicted against observed values. A perfect model's points lie on the diagonal.

    Parameters
    ----------
    observed, predicted : array_like
        The values, in the same order and the same unit.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    label : str, optional
        The quantity and its unit, such as "cut size (µm)", for the axis labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes of the plot.
    """
    x, y = np.asarray(observed), np.asarray(predicted)
    for given, values in ((observed, x), (predicted, y)):
        if values.ndim != 1 or infer_dtype(values) in ("string", "mixed", "empty"):
            raise wrong_argument("plot_parity", _VALUES, given)
    if not len(x) == len(y) > 0:
        raise ValueError(f"plot_parity takes {_VALUES}; their lengths are {len(x)} and {len(y)}")
    ax = axes_or_new(ax, (5, 5))
    size = rcParams["lines.markersize"] / (1 if len(x) < 200 else 2)
    sns.scatterplot(x=x, y=y, color=palette(ax)[0], s=size**2, linewidth=0, ax=ax)
    ends = [min(x.min(), y.min()), max(x.max(), y.max())]
    ax.plot(ends, ends, color="grey", linewidth=0.8)
    ax.set(xlabel=literal(f"Observed {label}"), ylabel=literal(f"Predicted {label}"))
    return finished(ax)


def draw_fit(fit: CurveFit, name: str, units: Units, axes: Any) -> None:
    """Draw the parity plot of a calibration to a column, and a histogram of its errors."""
    unit, scale = shown_unit(name, units)
    label = f"{label_of(name).lower()} ({unit})"
    plot_parity(scale * fit.observed, scale * fit.fitted, axes[0], label=label)
    sns.histplot(
        x=np.round(100 * fit.relative_errors, 6), bins=12, color=palette(axes[1])[0], ax=axes[1]
    )
    axes[1].set(xlabel="Relative error of the calibrated model (%)", ylabel="Number of points")
    axes[1].yaxis.set_major_locator(MaxNLocator(integer=True))


def draw_grade_fit(points: pd.DataFrame, lines: pd.DataFrame, axes: Any) -> None:
    """Draw measured grade curves with the model before and after its fit, and a parity plot."""
    ax, curves = axes[0], lines.groupby("curve")
    for (curve, line), colour in zip(curves, cycle(palette(ax)), strict=False):
        own = points[points["curve"] == curve]
        name = f"curve {curve}, {line['label'].iloc[0]}" if len(curves) > 1 else "measured"
        shown = name if len(curves) <= _MOST_NAMED else None
        ax.plot(own["size_um"], 100 * own["measured"], "o", color=colour, ms=5, label=shown)
        ax.plot(line["size_um"], 100 * line["fitted"], color=colour)
        ax.plot(line["size_um"], 100 * line["before"], ":", color=colour, linewidth=1)
    ax.plot([], [], color="grey", label="calibrated")
    ax.plot([], [], ":", color="grey", linewidth=1, label="uncalibrated")
    ax.set(xlabel="Particle size (µm)", ylabel="Grade efficiency (%)")
    log_axis(ax)
    ax.legend(loc="lower right")
    plot_parity(100 * points["measured"], 100 * points["fitted"], axes[1], label="efficiency (%)")


def parity_picture(checks: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> bytes:
    def draw(axes: Any) -> None:
        for ax, (name, values) in zip(np.atleast_1d(axes), checks.items(), strict=True):
            unit, scale = shown_unit(name, "si")
            label = f"{label_of(name)} ({unit})" if unit else label_of(name)
            observed, predicted = (scale * np.asarray(each) for each in values)
            plot_parity(observed, predicted, ax).set_title(literal(label))
            ax.set_ylabel("Predicted, with the run held out")

    return picture(draw, size=(4.5 * len(checks), 4.2), grid=(1, len(checks)))
