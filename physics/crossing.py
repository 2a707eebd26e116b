"""Whether a fan's curve and a line's meet in exactly one operating point."""

import numpy as np

from physics.arrays import Array
from physics.operation import Duty
from physics.passage import Passage
from physics.registry import Models
from physics.stages import Line


def two_curves(line: Line, duty: Duty, models: Models) -> tuple[Array, Array, Array]:
    """Return flows along the fan's curve, the pressure that it gives, and that one design needs."""
    assert duty.fan
    low, high = duty.fan.span
    knots = np.clip(duty.fan.speed * np.array(duty.fan.flows), 1e-3 * high, None)
    flows = np.union1d(np.linspace(max(low, 1e-3 * high), high, 200), knots)
    needed = Passage(line, duty.at_flow(flows), models).system_pressure_drop()
    return flows, duty.fan.pressure(flows, duty.gas.density), np.asarray(needed)


def crossing_fault(line: Line, duty: Duty, models: Models) -> str:
    """Return why the fan has no one operating point on this line; nothing if it has."""
    flows, given, needed = two_curves(line, duty, models)
    strong = given > needed
    crossings = 3600 * flows[np.flatnonzero(np.diff(strong))]
    if len(crossings) == 1 and strong[0]:
        return ""
    if len(crossings) > 1:
        places = " and ".join(f"{flow:.0f}" for flow in crossings)
        return (
            f"The fan's curve crosses the system's more than once, near {places} m³/h, so the flow "
            "may surge between them. Lower the resistance, or choose a fan whose curve falls there."
        )
    end = -1 if strong[-1] else 0
    remedy = "Choose a stronger fan, or a larger cyclone and ducts."
    if strong[-1]:
        remedy = "Extend the curve to higher flows."
    return (
        "The fan's curve and the system's never cross at a stable point: at "
        f"{3600 * flows[end]:.0f} m³/h, where the curve {'ends' if end else 'starts'}, the fan "
        f"gives {given[end]:.0f} Pa and the system needs {needed[end]:.0f} Pa. {remedy}"
    )
