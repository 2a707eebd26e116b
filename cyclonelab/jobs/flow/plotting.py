"""`plot_flow`: one picture of a computed flow, on a user's axes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cyclonelab.io.columns import Units
from cyclonelab.jobs.flow.result import Flow
from cyclonelab.present.plots.arguments import takes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@takes("a Flow, which flow returns", "draw", "converged")
def plot_flow(
    flow: Flow,
    ax: Axes | None = None,
    *,
    show: str = "swirl",
    stage: int | None = None,
    units: Units = "si",
) -> Axes:
    """Draw a computed flow on the cyclone's section, its radial profiles or its grade curve.

    Parameters
    ----------
    flow : Flow
        A converged result of `flow`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    show : str, default "swirl"
        On the section: "swirl", "axial", "pressure", "streamlines" or "dust", which is the
        concentration of the cut size. Against the radius: "swirl-profiles", "axial-profiles" or
        "pressure-profiles", with any measured velocities. "tracks" follows particles through the
        field, which takes some seconds. "grade" is the whole line's curve beside the default
        model's.
    stage : int, optional
        The stage, counted from 1; by default the first stage of cyclones.
    units : {"si", "us"}, default "si"
        The units of the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return flow.draw(show, stage, units, ax)
