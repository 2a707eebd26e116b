"""The plot of a Pareto front."""

from typing import TYPE_CHECKING, Any, Protocol

import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.jobs.search.choice import cost_column
from cyclonelab.jobs.search.cross_check import checking_models
from cyclonelab.present import plots
from cyclonelab.present.plots.arguments import wrong_argument
from optimize.search import Search

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class FrontLike(Protocol):
    """What the plot reads of a `Front`, which itself imports this module to save its picture."""

    @property
    def table(self) -> pd.DataFrame: ...
    @property
    def families(self) -> pd.DataFrame: ...
    @property
    def own(self) -> pd.Series | None: ...
    @property
    def search(self) -> Search: ...


def _of_the_line(checking: dict[str, str]) -> dict[str, str]:
    """Return each model's column for the whole line, which is what the front itself shows."""
    return {model: name.removeprefix("cyclone_") for model, name in checking.items()}


def plot_front(
    front: FrontLike | pd.DataFrame,
    ax: "Axes | None" = None,
    *,
    x: str | None = None,
    y: str | None = None,
    legend: bool = True,
    units: Units = "si",
    **style: Any,
) -> "Axes":
    """Plot a Pareto front, from a search or from any table.

    A `Front` with neither `x` nor `y` is drawn as in its report: the efficiency in per cent by
    each model, beside the standard families. Otherwise the columns' own values are drawn.

    Parameters
    ----------
    front : Front or DataFrame
        The result of `optimize`, or a table with a row for each design.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. Each call takes their next colour, so fronts can be overlaid.
    x, y : str, optional
        Any two columns. They default to the pressure drop and the efficiency, or to the
        numeric columns of a table that has just two.
    legend : bool, default True
        Whether to draw a legend.
    units : {"si", "us"}, default "si"
        The units of cyclonelab's own columns.
    **style
        Keywords of matplotlib's `scatter` or `plot`, such as `color`, `marker`, `linestyle` and
        `label`. With `c`, the name of a third column, the points are coloured by it.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    look: dict[str, Any] = {"legend": legend, "units": units, "style": style}
    if isinstance(front, pd.DataFrame):
        table, cost = front, "pressure_drop_pa"
    elif not (hasattr(front, "search") and hasattr(front, "table")):
        raise wrong_argument("plot_front", "a Front, which optimize returns, or a DataFrame", front)
    else:
        table, cost = front.table, cost_column(front.search)
        if x is None and y is None and str(style.get("c")) not in table:
            return plots.draw_front(
                table,
                front.families,
                front.own,
                ax,
                models=front.search.models,
                checking=_of_the_line(checking_models(front.search)),
                cost=cost,
                runs=spent.points if (spent := getattr(front, "_spent", None)) else None,
                at_worst_point=len(front.search.duties) > 1,
                **look,
            )
    numeric = list(table.select_dtypes("number"))
    usual = [cost, "efficiency"]
    if len(numeric) == 2 and set(numeric) != set(usual):
        usual = numeric[::-1] if x == numeric[1] or y == numeric[0] else numeric
    x, y = usual[0] if x is None else x, usual[1] if y is None else y
    for axis, name in {"x": x, "y": y}.items():
        if name not in table:
            columns = ", ".join(map(str, table))
            raise ValueError(f"{axis} = {name!r} is not a column; choose {axis} from: {columns}")
    return plots.draw_columns(table, ax, x=x, y=y, **look)
