"""Curves against particle size."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, literal, log_axis
from cyclonelab.present.plots.fonts import with_fonts
from physics.dust import Distribution
from physics.registry import Models


def draw_dust(classes: pd.DataFrame, fits: Sequence[Distribution], ax: Axes | None) -> Axes:
    """Draw the cumulative mass as it was read, and both fits."""
    ax = axes_or_new(ax)
    ax.plot(
        classes["upper_um"],
        classes["undersize_percent"],
        "o",
        color=INK,
        ms=4,
        label="as read",
        zorder=3,
    )
    sizes = np.geomspace(classes["upper_um"].min() / 2, classes["upper_um"].max(), 200)
    for fit, name, colour in zip(fits, ("log-normal", "Rosin-Rammler"), COLOURS, strict=False):
        ax.plot(sizes, 100 * fit.undersize(sizes * 1e-6), color=colour, label=name)
    ax.set(xlabel="Size (µm)", ylabel="Mass below the size (%)")
    log_axis(ax)
    ax.legend(frameon=False)
    return ax


@with_fonts
def draw_grade(grade: pd.DataFrame, models: Models, dust: Distribution, ax: Axes | None) -> Axes:
    """Draw each compared model's grade efficiency, any 90 % interval, and the dust."""
    ax, sizes, curves = axes_or_new(ax), grade["size_um"].to_numpy(), 100 * grade
    for model, colour in zip(models.efficiency, COLOURS * 2, strict=False):
        name = f"efficiency_{model.key}"
        width = 2.4 if model is models.efficiency[0] else 1.0
        ax.plot(sizes, curves[name], color=colour, linewidth=width, label=literal(model.name))
        if model is next((each for each in models.efficiency if each.has_interval), None):
            ax.fill_between(
                sizes,
                curves[f"{name}_low"],
                curves[f"{name}_high"],
                color=colour,
                alpha=0.13,
                linewidth=0,
                label="its 90 % interval",
            )
    if "filter_efficiency" in grade or not models.efficiency:
        ax.plot(
            sizes,
            curves.get("filter_efficiency", curves["efficiency"]),
            "--",
            color=INK,
            label="the filter alone",
        )
        if "cyclone_efficiency" in curves:
            ax.plot(
                sizes, curves["cyclone_efficiency"], "-.", color=INK, label="the cyclones alone"
            )
    ax.plot(
        sizes,
        100 * dust.undersize(sizes * 1e-6),
        ":",
        color=INK,
        label="dust below the size",
    )
    ax.set(xlabel="Size (µm)", ylabel="Efficiency (%)", ylim=(-2, 102))
    log_axis(ax)
    ax.legend(frameon=False, fontsize=8)
    return ax
