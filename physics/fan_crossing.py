"""Whether a fan's curve and a line's meet in exactly one operating point."""

import numpy as np

from physics.arrays import Array
from physics.operation import Duty
from physics.passage import Passage, settled
from physics.registry import Models
from physics.stages import Line


def two_curves(line: Line, duty: Duty, models: Models) -> tuple[Array, Array, Array]:
    """Return flows along the fan curve, the fan's pressures and the system's pressure drops."""
    assert duty.fan
    low, high = duty.fan.span
    knots = np.clip(duty.fan.speed * np.array(duty.fan.flows), 1e-3 * high, None)
    flows = np.union1d(np.linspace(max(low, 1e-3 * high), high, 200), knots)
    if models.are_slow:  # the flow is solved at the operating point alone
        at = settled(line, duty, models)
        drop = Passage(line, at, models).worst_pressure_drop()
        needed = drop * (flows / at.flow) ** 2 + duty.at_flow(flows).duct_pressure_drop()
    else:
        needed = np.asarray(Passage(line, duty.at_flow(flows), models).system_pressure_drop())
    return flows, duty.fan.pressure(flows, duty.gas.density), needed


def crossing_fault(line: Line, duty: Duty, models: Models) -> str:
    """Return why the fan has no single operating point on this line, or an empty text."""
    flows, given, needed = two_curves(line, duty, models)
    strong = given > needed
    crossings = 3600 * flows[np.flatnonzero(np.diff(strong))]
    if len(crossings) == 1 and strong[0]:
        return ""
    if len(crossings) > 1:
        places = " and ".join(f"{flow:.0f}" for flow in crossings)
        return (
            f"The fan curve crosses the system curve more than once, near {places} m³/h, so the "
            "flow may surge between these points. Lower the system's resistance, or choose a fan "
            "whose curve falls steadily in that range."
        )
    end = -1 if strong[-1] else 0
    remedy = "Choose a stronger fan, or a larger cyclone and ducts."
    if strong[-1]:
        remedy = "Extend the fan curve to higher flows."
    return (
        "The fan curve and the system curve never cross at a stable point: at "
        f"{3600 * flows[end]:.0f} m³/h, where the fan curve {'ends' if end else 'starts'}, the fan "
        f"gives {given[end]:.0f} Pa and the system needs {needed[end]:.0f} Pa. {remedy}"
    )
