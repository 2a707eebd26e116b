"""The Pareto front, with the spread between models."""

from typing import TYPE_CHECKING, Any

import seaborn as sns
from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.jobs.search.cross_check import checking_columns
from cyclonelab.present.design import named
from cyclonelab.present.display import heading, shown_unit
from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, literal

if TYPE_CHECKING:
    from cyclonelab.jobs.search.front import Front


def plot_front(front: "Front", ax: Axes | None = None, *, units: Units = "si") -> Axes:
    """Draw efficiency against pressure drop, by each model, beside the standard families."""
    ax, table = axes_or_new(ax, (9, 5.6)), front.table
    scale = shown_unit("pressure_drop_pa", units)[1]

    def place(rows: Any) -> tuple[Any, Any]:
        return rows["pressure_drop_pa"] * scale, 100 * rows["efficiency"]

    x, y = place(table)
    optimal = "optimal designs" + ", at their worst point" * (len(front._search.duties) > 1)
    if "efficiency_hybrid_low" in table:
        for end, label in (("low", "hybrid's 90 % interval"), ("high", None)):
            ax.plot(x, 100 * table[f"efficiency_hybrid_{end}"], ":", color="0.45", label=label)
    checks = (
        100 * table[[name.removeprefix("cyclone_") for name in checking_columns(front._search)]]
    )
    if checks.shape[1] > 1:
        band = checks.min(axis=1), checks.max(axis=1)
        ax.fill_between(x, *band, color="0.9", label="spread between models")
        for name, colour in zip(checks, COLOURS, strict=False):
            label = "rated by " + name.removeprefix("efficiency_").replace("_", "-")
            sns.lineplot(x=x, y=checks[name], color=colour, label=label, estimator=None, ax=ax)
    sns.scatterplot(x=x, y=y, color=INK, s=18, label=optimal, zorder=3, ax=ax)

    for (_, family), marker in zip(front.families.iterrows(), "sD^vPX", strict=False):
        label = family["family"] + ("" if family["fits_site"] else " (does not fit the site)")
        ax.plot(*place(family), marker, color=COLOURS[4], mec=INK, ms=6, label=label, zorder=4)
    if front._own is not None:
        ax.plot(*place(front._own), "o", mfc="white", mec=INK, ms=9, label="your design", zorder=3)
    ax.plot(
        *place(front.recommended),
        "*",
        color=COLOURS[3],
        mec=INK,
        ms=17,
        label="recommended",
        zorder=5,
    )
    searched = named(front._search.models.efficiency)
    ax.set_title(literal(f"Best efficiency at each pressure drop, by {searched}"), loc="left")
    ax.set(xlabel=heading("pressure_drop_pa", units), ylabel=heading("efficiency", units))
    ax.ticklabel_format(useOffset=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return ax
