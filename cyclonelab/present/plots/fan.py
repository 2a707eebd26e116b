"""A fan's curve against the system's."""

from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.present.display import heading, shown_unit
from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new
from physics.arrays import Array


def draw_fan(
    curves: tuple[Array, Array, Array], point: tuple[float, float], ax: Axes | None, units: Units
) -> Axes:
    """Draw the fan's pressure and the system's against the flow, and the point of work."""
    ax, (flows, given, needed) = axes_or_new(ax), curves
    across, up = (shown_unit(name, units)[1] for name in ("flow_m3_s", "pressure_drop_pa"))
    ax.plot(across * flows, up * given, color=COLOURS[0], label="fan, at this gas and speed")
    ax.plot(across * flows, up * needed, color=COLOURS[1], label="separators and ducts")
    ax.plot(across * point[0], up * point[1], "o", color=INK, label="operating point")
    pressure = heading("pressure_drop_pa", units).replace(" drop", "")
    top = 1.25 * up * max(given.max(), point[1])
    ax.set(xlabel=heading("flow_m3_s", units), ylabel=pressure, ylim=(0, top))
    ax.legend(frameon=False, loc="upper right")
    return ax
