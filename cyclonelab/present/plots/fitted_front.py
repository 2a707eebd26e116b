"""The Pareto front of fitted responses, among the runs."""

import pandas as pd
from matplotlib.axes import Axes

from cyclonelab.present.plots.canvas import literal


def draw_fitted_front(front: pd.DataFrame, runs: pd.DataFrame, names: list[str], ax: Axes) -> None:
    """Draw the first two responses against each other, coloured by any third."""
    x, y, *more = names
    ax.plot(runs[x], runs[y], "x", color="0.5", label="Runs")
    colours = front[more[0]] if more and len(front) else None
    dots = ax.scatter(front[x], front[y], c=colours, s=18, label="Predicted Pareto front", zorder=3)
    if colours is not None:
        ax.figure.colorbar(dots, ax=ax, label=literal(more[0]))
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.set_title("Pareto front of the fitted models", loc="left")
    ax.legend()
