"""The Pareto front, with the spread between models."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.present.design import named
from cyclonelab.present.display import heading, label_of, needs_log_axis, shown_unit
from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, literal, log_axis
from cyclonelab.present.plots.fonts import with_fonts
from physics.registry import Models


@with_fonts
def draw_front(
    table: pd.DataFrame,
    families: pd.DataFrame,
    own: pd.Series | None,
    ax: Axes | None,
    *,
    models: Models,
    checking: Sequence[str],
    at_worst_point: bool,
    cost: str,
    units: Units,
) -> Axes:
    """Draw efficiency against pressure drop, with the `checking` columns and the families."""
    ax = axes_or_new(ax, (9, 5.6))
    scale = shown_unit(cost, units)[1]

    def place(rows: Any) -> tuple[Any, Any]:
        return rows[cost] * scale, 100 * rows["efficiency"]

    x, y = place(table)
    optimal = "optimal designs" + ", at their worst point" * at_worst_point
    if "efficiency_consensus_low" in table:
        band = 100 * table["efficiency_consensus_low"], 100 * table["efficiency_consensus_high"]
        ax.fill_between(x, *band, color="0.92", label="90 % interval of consensus")
    for name, colour in zip(checking if len(checking) > 1 else (), COLOURS, strict=False):
        name = name.removeprefix("cyclone_")
        label = "rated by " + name.removeprefix("efficiency_").replace("_", "-")
        ax.plot(x, 100 * table[name], color=colour, label=label)
    ax.scatter(x, y, color=INK, s=12, label=optimal, zorder=3)

    for (_, family), marker in zip(families.iterrows(), "sD^vPX", strict=False):
        label = family["family"] + ("" if family["fits_site"] else " (breaks a limit)")
        ax.plot(*place(family), marker, color=COLOURS[4], mec=INK, ms=6, label=label, zorder=4)
    if own is not None:
        ax.plot(*place(own), "o", mfc="white", mec=INK, ms=9, label="your design", zorder=3)
    ax.plot(
        *place(table.loc[table["recommended"].idxmax()]),
        "*",
        color=COLOURS[3],
        mec=INK,
        ms=17,
        label="recommended",
        zorder=5,
    )
    searched = named(models.efficiency)
    ax.set_title(
        literal(f"Best efficiency at each {label_of(cost).lower()}, by {searched}"), loc="left"
    )
    ax.set(xlabel=heading(cost, units), ylabel=heading("efficiency", units))
    ax.ticklabel_format(useOffset=False)
    if needs_log_axis(table, own, cost):
        log_axis(ax)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return ax
