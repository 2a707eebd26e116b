"""A case's limits on the performance, as a rating checks them."""

from typing import Any, NamedTuple

from cyclonelab.io import units
from optimize.constraints import Constraints


class Stated(NamedTuple):
    """A limit in SI. A permit's also has its number and unit as typed, in which it is answered."""

    quantity: str
    value: float
    typed: tuple[float, str] | None = None


def stated_limits(limits: Constraints, data: dict[str, Any], basis: str) -> dict[str, Stated]:
    """Return each limit by its key."""
    keys = (
        "min_efficiency",
        "max_cut_size",
        "max_outlet_concentration",
        "max_pressure_drop",
        "min_flow",
        "min_duct_velocity",
    )
    found = {key: Stated(key[4:], limit) for key in keys if (limit := getattr(limits, key))}
    if outlet := found.get(key := "max_outlet_concentration"):
        number, unit = units.split_quantity(data["optimize"][key], units.LOADING)
        found[key] = outlet._replace(typed=(number, unit) if unit else None)
    if limits.max_emission:
        number, unit = units.split_quantity(data["emission"]["limit"], units.LOADING)
        typed = number, f"{unit or 'kg/Nm3'} ({basis})"
        found = {"[emission] limit": Stated("emission", limits.max_emission, typed), **found}
    return found
