"""Curves of dust and of efficiency against particle size, and those of a fan and its system."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.present.display import heading, shown_unit
from cyclonelab.present.plots.canvas import (
    accent,
    axes_or_new,
    if_ours,
    ink,
    line_styles,
    literal,
    log_axis,
    palette,
)
from cyclonelab.present.plots.layout import finished
from physics.arrays import Array
from physics.dust import Distribution
from physics.registry import Models


def draw_dust(classes: pd.DataFrame, fits: Sequence[Distribution], ax: Axes | None) -> Axes:
    """Draw the cumulative mass as it was read, and both fits."""
    ax = axes_or_new(ax)
    edges, below = classes["upper_um"], classes["undersize_percent"]
    ax.plot(edges, below, "o", color=ink(ax), ms=4, label="as read", zorder=3)
    sizes = np.geomspace(edges.min() / 2, edges.max(), 200)
    looks = line_styles(palette(ax))
    for fit, name, look in zip(fits, ("log-normal", "Rosin-Rammler"), looks, strict=False):
        ax.plot(sizes, 100 * fit.undersize(sizes * 1e-6), label=name, **look)
    ax.set(xlabel="Particle size (µm)", ylabel=literal("Cumulative undersize by mass (%)"))
    log_axis(ax)
    return finished(ax, {"frameon": False})


def draw_grade(
    grade: pd.DataFrame,
    models: Models,
    dust: Distribution,
    ax: Axes | None,
    cut: tuple[float, str] | None = None,
) -> Axes:
    """Draw each compared model's grade efficiency, any 90 % interval, and the dust.

    `cut` is the cut size in µm and its label. It lies on any `vortex_efficiency`.
    """
    ax, sizes, curves = axes_or_new(ax), grade["size_um"].to_numpy(), 100 * grade
    colours = palette(ax)
    for model, look in zip(models.efficiency, line_styles(colours), strict=False):
        name = f"efficiency_{model.key}"
        width = rcParams["lines.linewidth"] * (1.6 if model is models.efficiency[0] else 2 / 3)
        ax.plot(sizes, curves[name], linewidth=width, label=literal(model.name), **look)
        if model is next((each for each in models.efficiency if each.has_interval), None):
            band = curves[f"{name}_low"], curves[f"{name}_high"]
            interval = literal("its 90 % interval")
            ax.fill_between(sizes, *band, color=look["color"], alpha=0.13, lw=0, label=interval)
    if is_quoted := bool(cut and not models.efficiency):
        label = "the whole line" if "filter_efficiency" in grade else "the vendor's curve"
        ax.plot(sizes, curves["efficiency"], color=colours[0], label=label)
    if "filter_efficiency" in grade or not (models.efficiency or is_quoted):
        filtered = curves.get("filter_efficiency", curves["efficiency"])
        ax.plot(sizes, filtered, "--", color=ink(ax), label="the filter alone")
        if (cyclones := curves.get("cyclone_efficiency")) is not None:
            ax.plot(sizes, cyclones, "-.", color=ink(ax), label="the cyclones alone")
    if "vortex_efficiency" in grade:
        vortex = curves["vortex_efficiency"]
        ax.plot(
            sizes, vortex, "--", color=colours[0], label="the vortex alone", **if_ours(ax, lw=2)
        )
    if cut:
        ax.plot(
            cut[0], 50, "o", color=ink(ax), mfc=ax.get_facecolor(), zorder=4, label=literal(cut[1])
        )
    return _with_dust(ax, sizes, dust, {"frameon": False, "fontsize": 8})


def draw_grades(
    grades: Mapping[str, pd.DataFrame], dust: Distribution | None, ax: Axes | None
) -> Axes:
    """Draw each case's grade efficiency with any 90 % interval, and any dust that they share."""
    ax, has_band = axes_or_new(ax), False
    dashes = cycle(("-", "--", "-."))  # so that one curve does not hide another
    for (name, grade), look in zip(grades.items(), line_styles(palette(ax)), strict=False):
        sizes, label = grade["size_um"].to_numpy(), literal(fill(name, 40))
        ax.plot(sizes, 100 * grade["efficiency"], next(dashes), linewidth=2, label=label, **look)
        ends = [100 * grade.filter(regex=f"_{end}$").min(axis=1) for end in ("low", "high")]
        if ends[0].notna().all():
            ax.fill_between(sizes, ends[0], ends[1], color=look["color"], alpha=0.1, lw=0)
            has_band = True
    if has_band:
        ax.fill_between([], [], color=ink(ax), alpha=0.13, lw=0, label="our 90 % intervals")
    beside = {"frameon": False, "fontsize": 9, "loc": "upper left", "bbox_to_anchor": (1, 1)}
    return _with_dust(ax, sizes, dust, beside)


def _with_dust(ax: Axes, sizes: Array, dust: Distribution | None, legend: dict[str, Any]) -> Axes:
    if dust and dust.is_known:
        below = 100 * dust.undersize(sizes * 1e-6)
        ax.plot(sizes, below, ":", color=ink(ax), label="cumulative undersize of the dust")
    ax.set(xlabel="Particle size (µm)", ylabel=literal("Efficiency (%)"), ylim=(-2, 102))
    log_axis(ax)
    return finished(ax, legend)


def draw_fan(
    curves: tuple[Array, Array, Array], point: tuple[float, float], ax: Axes | None, units: Units
) -> Axes:
    """Draw the fan's pressure and the system's against the flow, and the operating point."""
    ax, (flows, given, needed) = axes_or_new(ax), curves
    colours = palette(ax)
    across, up = (shown_unit(name, units)[1] for name in ("flow_m3_s", "pressure_drop_pa"))
    ax.plot(across * flows, up * given, color=colours[0], label="fan curve, for this gas and speed")
    ax.plot(across * flows, up * needed, color=accent(colours, 1), label="system curve")
    ax.plot(across * point[0], up * point[1], "o", color=ink(ax), label="operating point")
    pressure = f"Pressure ({shown_unit('pressure_drop_pa', units)[0]})"
    top = 1.25 * up * max(given.max(), point[1])
    ax.set(xlabel=heading("flow_m3_s", units), ylabel=pressure, ylim=(0, top))
    return finished(ax, {"frameon": False})
