"""Whether a design meets the case's limits, by the best estimate and by the cautious figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.case.limits import Stated
from cyclonelab.io.columns import column, column_scale
from cyclonelab.io.errors import InfeasibleError
from physics.caution import Caution
from physics.crossing import crossing_fault
from physics.passage import settled
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import unstaged

_INTERVAL_END = 0.95  # of a two-sided 90 % interval
_FLOORS = ("efficiency", "flow", "duct_velocity")  # the limits on all else are ceilings


def check_limits(case: Case, limits: Mapping[str, Stated]) -> list[dict[str, Any]]:
    """Return a record for each limit, at the worst operating point and in its column's unit.

    The `margin` is the share of the limit that the best estimate leaves to spare.
    """
    best, records = case.models.best, []
    cautious = best.cautious(case.confidence or _INTERVAL_END)
    for key, (quantity, value, typed) in limits.items():
        if quantity == "cut_size" and not case.has_cyclones:
            continue
        sign = -1 if unstaged(quantity)[1] in _FLOORS else 1
        by_drop = quantity.endswith(("pressure_drop", "flow", "duct_velocity"))
        figures: dict[str, float | None] = {
            "best": _worst(case, quantity, best, sign),
            "cautious": None,
        }
        if any(m.has_interval for m in (best.pressure_drop if by_drop else best.efficiency)):
            figures["cautious"] = _worst(case, quantity, cautious, sign)
        scale = column_scale(quantity)
        record: dict[str, Any] = {"limit": key, "column": column(quantity), "value": value * scale}
        for name, figure in figures.items():
            record[name] = None if figure is None else figure * scale
            record[f"{name}_meets"] = (
                None if figure is None else sign * (figure / value - 1) <= 1e-7
            )
        record["margin"] = sign * (1 - record["best"] / record["value"])
        records.append(record | ({"stated": typed[0], "unit": typed[1]} if typed else {}))
    return records


def _worst(case: Case, quantity: str, models: Models, sign: int) -> float:
    each = []
    for given in case.duties.values():
        duty = settled(case.line, given, models)
        rated = (
            duty.flow
            if quantity == "flow"
            else rate_designs(case.line, duty, models, [quantity])[quantity]
        )
        each.append(float(np.ravel(rated)[0]))
    return max(each) if sign > 0 else min(each)


def check_fan(case: Case) -> list[Caution]:
    """Raise InfeasibleError if a fan has no one operating point; warn if it is too weak."""
    found = []
    for name, duty in case.duties.items():
        place = "" if name == "nominal" else f"At {name}: "
        if duty.is_driven and (fault := crossing_fault(case.line, duty, case.models)):
            raise InfeasibleError(place + fault)
        if duty.fan and not duty.is_driven:
            rated = rate_designs(
                case.line, duty, case.models, ["fan_pressure", "system_pressure_drop"]
            )
            given, needed = (float(values[0]) for values in rated.values())
            if given < needed * (1 - 1e-6) or duty.flow > duty.fan.span[1]:
                remedy = "Remove [gas] flow to find the flow that it does give."
                short = f"it gives {given:.0f} Pa there, and the system needs {needed:.0f} Pa"
                why = short if given < needed else "its curve ends below it"
                text = f"{place}The fan cannot drive this flow: {why}. {remedy}"
                found.append(
                    Caution(
                        "weak-fan", text, remedy, figures={"given_pa": given, "needed_pa": needed}
                    )
                )
    return found
