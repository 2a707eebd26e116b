"""The plots of a rated design."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cyclonelab.io.columns import Units
from cyclonelab.jobs.pictures import draw_fan, draw_grade
from cyclonelab.jobs.rating import Rating
from cyclonelab.present import plots, solids
from cyclonelab.present.drawing.outline import Outline
from cyclonelab.present.drawing.sketch import sketch
from cyclonelab.present.plots.arguments import RATING, takes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@takes(RATING, "case", "compared_models", "performance")
def plot_grade(rating: Rating, ax: Axes | None = None) -> Axes:
    """Plot a design's grade efficiency against particle size, for each model.

    The plot also shows any 90 % interval, the cut size and the size distribution of the dust.

    Parameters
    ----------
    rating : Rating
        The result of `rate`, `size` or `pick`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_grade(rating.case, rating.compared_models, rating.performance("si"), ax)


@takes(RATING, "case.line")
def plot_drawing(rating: Rating, ax: Axes | None = None, *, units: Units = "si") -> Axes:
    """Draw a design in elevation and plan, with its dimensions.

    Parameters
    ----------
    rating : Rating
        The result of `rate`, `size` or `pick`. Of several stages, the first cyclones are drawn.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    units : {"si", "us"}, default "si"
        The units shown.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plots.draw_cyclone(sketch(rating.case.line.cyclones, units), ax)


@takes(RATING, "case.line")
def plot_solid(rating: Rating, ax: Axes | None = None) -> Axes:
    """Draw a design in three dimensions, with a quarter of its shell cut away.

    Parameters
    ----------
    rating : Rating
        The result of `rate`, `size` or `pick`. An axial cell cannot be drawn.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    outline = Outline(rating.case.line.cyclones.geometry)
    if not outline.has_solids:
        raise ValueError(
            "an axial cell has no solid model, since cyclonelab does not design its vanes"
        )
    return plots.draw_solid(solids.shaded(outline), ax)


@takes(RATING, "case.duty", "values")
def plot_fan(rating: Rating, ax: Axes | None = None, *, units: Units = "si") -> Axes:
    """Plot the fan curve and the system curve, with the operating point.

    Parameters
    ----------
    rating : Rating
        The result of `rate`, `size` or `pick`. Its case must have a [fan] curve.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    units : {"si", "us"}, default "si"
        The units shown.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if not rating.case.duty.fan:
        raise ValueError("the case has no [fan] curve to draw")
    return draw_fan(rating.case, rating.values, ax, units)
