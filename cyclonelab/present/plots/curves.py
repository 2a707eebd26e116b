"""Curves against particle size."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, literal, log_axis

if TYPE_CHECKING:
    from cyclonelab.jobs.dust import DustFile
    from cyclonelab.jobs.rating import Rating


def plot_dust(dust: "DustFile", ax: Axes | None = None) -> Axes:
    """Draw the cumulative mass as it was read, and both fits."""
    ax, classes = axes_or_new(ax), dust.classes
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
    for fit, name, colour in zip(
        dust._smooth or (), ("log-normal", "Rosin-Rammler"), COLOURS, strict=False
    ):
        ax.plot(sizes, 100 * fit.undersize(sizes * 1e-6), color=colour, label=name)
    ax.set(xlabel="Size (µm)", ylabel="Mass below the size (%)")
    log_axis(ax)
    ax.legend(frameon=False)
    return ax


def plot_grade(rating: "Rating", ax: Axes | None = None) -> Axes:
    """Draw each compared model's grade efficiency, any 90 % interval, and the dust."""
    ax, cut = axes_or_new(ax), rating.values.get("cut_size_um", 0.5)
    sizes = np.geomspace(0.02 if rating.design.filter else cut / 20, 12 * cut, 160)
    curves = 100 * rating.grade(sizes)
    for model, colour in zip(rating._compared.efficiency, COLOURS * 2, strict=False):
        name = f"efficiency_{model.key}"
        ax.plot(sizes, curves[name], color=colour, label=literal(model.name))
        if model.has_interval:
            ax.fill_between(
                sizes,
                curves[f"{name}_low"],
                curves[f"{name}_high"],
                color=colour,
                alpha=0.13,
                linewidth=0,
                label="its 90 % interval",
            )
    if rating.design.filter:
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
        100 * rating.duty.dust.distribution.undersize(sizes * 1e-6),
        ":",
        color=INK,
        label="dust below the size",
    )
    ax.set(xlabel="Size (µm)", ylabel="Efficiency (%)", ylim=(-2, 102))
    log_axis(ax)
    ax.legend(frameon=False, fontsize=8)
    return ax
