"""Pictures of the models against measurements."""

from math import ceil
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from cyclonelab.present.plots.canvas import (
    axes_or_new,
    ink,
    is_ours,
    line_styles,
    literal,
    log_axis,
    palette,
    picture,
)
from cyclonelab.present.plots.layout import finished
from cyclonelab.present.plots.parity import plot_parity

_SHOWN = (
    "consensus",
    "hybrid",
    "lapple",
    "iozia-leith",
    "barth-muschelknautz",
    "mothes-loeffler",
    "bpnn",
    "cfd",
)


def draw_league(league: pd.DataFrame, by_rig: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw each model's mean squared error as a bar, and its error on each rig as a dot."""
    ax = axes_or_new(ax)
    sns.barplot(league.reset_index(), x="mse", y="model", color=palette(ax)[0], ax=ax)
    for row, errors in enumerate(by_rig.to_numpy()):
        ax.plot(errors, [row] * len(errors), ".", color=ink(ax), ms=4)
    ax.set(xlabel="Mean squared error: all points (bar) and each rig (dots)", ylabel="")
    return finished(ax)


def draw_measured_curve(table: pd.DataFrame, curve: int, ax: Axes | None) -> Axes:
    """Draw one measured curve beside some models' predictions at its sizes."""
    ax = axes_or_new(ax)
    points = table[table["curve"] == curve].sort_values("size_um")
    if points.empty:
        raise ValueError(f"curve = {curve}: the curves are 1 to {table['curve'].max()}")
    sizes, colours = points["size_um"], palette(ax)
    if "consensus" in points:
        band = points["consensus_low"], points["consensus_high"]
        ax.fill_between(sizes, *band, color=colours[0], alpha=0.15, label=literal("90 % interval"))
    for name, look in zip(_SHOWN, line_styles(colours), strict=False):
        if name in points:
            ax.plot(sizes, points[name], label=name, **look)
    ax.plot(sizes, points["measured"], "o", color=ink(ax), ms=4, label="observed")
    title = literal(f"{points['rig'].iloc[0]}, curve {curve}")
    ax.set(title=title, xlabel="Particle size (µm)", ylabel="Grade efficiency")
    log_axis(ax)
    return finished(ax, None if is_ours(ax) else {})


def validation_pictures(
    table: pd.DataFrame, league: pd.DataFrame, by_rig: pd.DataFrame, source: str
) -> dict[str, bytes]:
    errors = league["mse"]
    # Each rig's middle curve, so that none is picked for its looks.
    curves = [rows.iloc[len(rows) // 2] for _, rows in table.groupby("rig")["curve"]][:23]

    def draw_parities(axes: Any) -> None:
        for ax, (name, error) in zip(axes.flat, errors.items(), strict=False):
            rated = table.dropna(subset=name)
            plot_parity(rated["measured"], rated[name], ax).set_title(f"{name}: {error:.3f}")
        for ax in axes.flat[len(errors) :]:
            ax.set_axis_off()

    def draw_curves(axes: Any) -> None:
        for ax, curve in zip(axes.flat, curves, strict=False):
            draw_measured_curve(table, curve, ax)
        for ax in axes.flat[len(curves) :]:
            ax.set_axis_off()
        entries = axes.flat[0].get_legend_handles_labels()
        axes.flat[len(curves)].legend(*entries, loc="center", frameon=False)

    parity_rows, rows = ceil(len(errors) / 5), ceil((len(curves) + 1) / 4)
    signed = f"From {source}"
    return {
        "league.png": picture(lambda ax: draw_league(league, by_rig, ax), signed=signed),
        "parity.png": picture(
            draw_parities, size=(13, 0.4 + 2.4 * parity_rows), grid=(parity_rows, 5), signed=signed
        ),
        "curves.png": picture(draw_curves, size=(13, 3 * rows), grid=(rows, 4), signed=signed),
    }
