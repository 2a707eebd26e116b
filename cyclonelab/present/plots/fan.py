"""A fan's curve against the system's."""

from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.present.display import heading, shown_unit
from cyclonelab.present.plots.canvas import accent, axes_or_new, ink, palette
from cyclonelab.present.plots.layout import finished
from physics.arrays import Array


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
