"""The progress of a search."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cyclonelab.present.plots.canvas import axes_or_new, ink
from cyclonelab.present.plots.layout import finished


def draw_convergence(history: pd.DataFrame, refined: float | None, ax: Axes | None) -> Axes:
    """Draw the hypervolume of each generation, and that of the `refined` front."""
    ax = axes_or_new(ax)
    marker = "o" if len(history) <= 30 else ""
    ax.plot(history["generation"], history["hypervolume"], marker=marker, label="NSGA-II")
    if refined is not None:
        ax.axhline(refined, color=ink(ax), ls="--", label="refined by SQP")
    ax.set(xlabel="Generation", ylabel="Hypervolume")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return finished(ax, None if refined is None else {"loc": "lower right", "frameon": False})
