"""In what the duties of several cases differ."""

from collections.abc import Mapping
from math import isclose
from typing import Any, NamedTuple

from cyclonelab.io.columns import (
    DENSITY,
    FLOW,
    LOADING,
    MICRONS,
    PERCENT,
    PLAIN,
    PRESSURE,
    Measure,
    Units,
)
from cyclonelab.present.display import figure
from cyclonelab.present.performance import NOMINAL, at_point
from cyclonelab.present.section import Cells, Section
from physics.operation import Duty

_SAME = 2e-3  # so near, two figures are one figure that was rounded in other units
_DEGREES = Measure("", 1, ("°C", 1), ("°F", 1.8))
_VISCOSITY = Measure("", 1, ("µPa s", 1e6), ("cP", 1e3))
_PRICES = {
    "electricity": ("Price of a kWh", 3.6e6),
    "steel": ("Price of a kg of steel", 1),
    "per_cyclone": ("Price of a cyclone's fittings", 1),
    "filter_area": ("Price of a m² of filter", 1),
    "product": ("Value of a kg of dust", 1),
    "running": ("Hours a year", 1 / 3600),
    "years": ("Years of repayment", 1),
}


class Condition(NamedTuple):
    topic: str
    label: str
    measure: Measure = PLAIN


class Difference(NamedTuple):
    """A condition, and each case's value of it: a number in SI units, or words."""

    condition: Condition
    point: str
    values: dict[str, Any]


Conditions = dict[tuple[Condition, str], Any]  # by condition and operating point


def conditions_of(duties: Mapping[str, Duty], basis: str, is_quoted: bool) -> Conditions:
    """Return what a case asks of its equipment. A vendor's price is no part of that."""
    found = {
        (condition, point): value
        for point, duty in duties.items()
        for condition, value in _conditions(duty, basis, is_quoted).items()
    }
    others = ", ".join(sorted(duties.keys() - {NOMINAL})) or "none"
    return found | {(Condition("operating points", "Other operating points"), NOMINAL): others}


def _conditions(duty: Duty, basis: str, is_quoted: bool) -> dict[Condition, Any]:
    gas, dust = duty.gas, duty.dust
    found: dict[Condition, Any] = {
        Condition("gas", "Temperature", _DEGREES): gas.temperature,
        Condition("gas", "Absolute pressure", PRESSURE): gas.pressure,
        Condition("gas", "Gas density", DENSITY): gas.density,
        Condition("gas", "Gas viscosity", _VISCOSITY): gas.viscosity,
        Condition("flow", "Actual flow", FLOW): "set by the fan" if duty.is_driven else duty.flow,
        Condition("dust", "Particle density", DENSITY): dust.density,
    }
    for share in (2, 10, 50, 90):
        size = dust.distribution.percentile(share / 100) if dust.has_sizes else None
        found[Condition("dust", f"Particle size d{share}", MICRONS)] = size
    if duty.is_driven and duty.fixed_feed and dust.loading is not None:
        found[Condition("loading", "Dust feed (kg/h)")] = 3600 * dust.loading * duty.flow
    else:
        found[Condition("loading", "Dust loading, actual", LOADING)] = dust.loading
    found[Condition("permit basis", "Basis of the emission")] = basis or None
    if permit := duty.permit:
        found[Condition("permit basis", "Moisture left out", PERCENT)] = permit.moisture
        if permit.reference_oxygen is not None:
            found[Condition("permit basis", "Oxygen in the dry gas", PERCENT)] = permit.oxygen
    found[Condition("fan", "Fan efficiency", PERCENT)] = duty.fan_efficiency
    found[Condition("fan", "Fan curve")] = duty.fan
    found[Condition("ducts", "Ducts")] = duty.ducts or None
    if prices := duty.prices:
        for name, (label, scale) in _PRICES.items():
            if not (is_quoted and name in ("steel", "per_cyclone")):
                found[Condition("prices", label)] = getattr(prices, name) * scale
        found[Condition("prices", "Interest", PERCENT)] = prices.interest
    return {key: own.item() if hasattr(own, "item") else own for key, own in found.items()}


def _is_same(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return isclose(one, other, rel_tol=_SAME)
    return one == other


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """Put words in place of a fan's curve or of ducts, which no one figure describes."""

    def word(name: str, own: Any) -> Any:
        if own is None or isinstance(own, int | float | str):
            return "not given" if own is None else own
        first = next(other for other, value in values.items() if value == own)
        return "its own" if first == name else f"as in {first}"

    return {name: word(name, own) for name, own in values.items()}


def differences(cases: Mapping[str, Conditions]) -> list[Difference]:
    """Return each condition that differs, at the first operating point at which it does."""
    stated: dict[tuple[Condition, str], dict[str, Any]] = {}
    for name, conditions in cases.items():
        for key, value in conditions.items():
            stated.setdefault(key, {})[name] = value
    found: dict[Condition, Difference] = {}
    for (condition, point), values in sorted(stated.items(), key=lambda i: i[0][1] != NOMINAL):
        if not all(_is_same(a, b) for a in values.values() for b in values.values()):
            found.setdefault(condition, Difference(condition, point, _plain(values)))
    return list(found.values())


def differences_section(found: list[Difference], names: list[str], units: Units) -> Section:
    rows = []
    for (_, label, measure), point, values in found:
        unit, scale = measure.us if units == "us" else measure.si
        zero = 0 if measure is not _DEGREES else 459.67 if units == "us" else 273.15
        shown = {
            name: figure(round(own * scale - zero, 9) + 0.0)
            if isinstance(own, int | float)
            else own
            for name, own in values.items()
        }
        label += f" {at_point(point)}" * (point != NOMINAL) + f" ({unit})" * bool(unit)
        rows.append([label, *(shown.get(name, "") for name in names)])
    return Section("Where the duties differ", table=Cells(["", *names], rows) if rows else None)
