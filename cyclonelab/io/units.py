"""Quantities as engineers type them, turned into SI. The one place where units are read."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from caution.errors import InputError
from caution.names import quoted
from cyclonelab.io.gauges import read_sheet_gauge
from cyclonelab.io.numbers import NUMBER, parse_number, plain_signs
from cyclonelab.io.unit_names import (
    NO_DIMENSIONS,
    Reference,
    UnknownUnitError,
    read_unit,
)
from physics.arrays import Values
from physics.gas import ATMOSPHERE, Gas

MAX_LENGTH = 100  # characters in a quantity
_OTHER_FORMS = {
    "a volume flow": {"mass flow": "kg/s"},
    "a concentration": {"mass flow": "kg/s", "mass ratio": "kg/kg"},
}
_BY_MASS = r"(?:by)?(?:w|wt|weight|m|mass|w/w|wt/wt|m/m|gew|ma|massen?)"
_MASS_SHARE = re.compile(rf"{_BY_MASS}(%|percent|pct|pp[mb])|(%|percent|pct|pp[mb]){_BY_MASS}")
_DRAUGHT = 3e4  # Pa


@dataclass(frozen=True)
class Kind:
    """What a key measures. A bare number outside `plausible` is taken for a missing unit."""

    name: str
    si_unit: str
    plausible: tuple[float, float]
    usual_units: tuple[str, ...]
    floor: float | None = None  # the least value allowed; None means any positive value
    is_sheet: bool = False  # it may be given by its gauge


LENGTH = Kind("a length", "m", (1e-3, 30), ("mm", "m", "in"))
HEIGHT = replace(LENGTH, plausible=(1e-3, 100))
HEIGHT_OR_ZERO = replace(LENGTH, plausible=(0, 100), floor=0)
THICKNESS = replace(LENGTH, plausible=(0, 0.3), floor=0)
SHEET = replace(THICKNESS, is_sheet=True)
ALTITUDE = replace(LENGTH, plausible=(-500, 6000), usual_units=("ft", "m"), floor=-1000)
PARTICLE_SIZE = Kind("a length", "m", (1e-9, 1e-2), ("um", "nm", "mm"))
MAT_THICKNESS = replace(LENGTH, plausible=(1e-5, 0.5))
FACE_VELOCITY = Kind("a velocity", "m/s", (1e-4, 3), ("cm/s", "m/min", "ft/min"))
AREA = Kind("an area", "m2", (1e-5, 1e5), ("m2", "ft2"))
FLOW = Kind("a volume flow", "m3/s", (1e-6, 500), ("m3/h", "m3/s", "cfm", "Nm3/h"))
VELOCITY = Kind("a velocity", "m/s", (1e-3, 150), ("ft/min", "m/s"))
MASS_FLUX = Kind("a mass flux", "kg/m2/s", (1e-2, 5e3), ("kg/m2/s", "lb/ft2/s"))
TEMPERATURE = Kind("a temperature", "K", (200, 2500), ("°C", "K", "°F"))
PRESSURE = Kind("a pressure", "Pa", (5e3, 3e7), ("bar", "kPa", "atm", "psia", "barg"))
PRESSURE_DROP = Kind("a pressure drop", "Pa", (20, 1e5), ("kPa", "Pa", "mmWC", "inH2O"))
GAS_DENSITY = Kind("a density", "kg/m3", (1e-2, 200), ("g/m3", "kg/m3", "lb/ft3"))
DUST_DENSITY = Kind("a density", "kg/m3", (30, 25000), ("g/cm3", "kg/m3", "lb/ft3"))
LOADING = Kind("a concentration", "kg/m3", (0, 2), ("g/m3", "mg/Nm3", "gr/ft3"), floor=0)
VISCOSITY = Kind("a viscosity", "Pa s", (1e-6, 2e-4), ("cP", "uPa s", "Pa s"))
COEFFICIENT = Kind("a number", "", (0, 1e4), ("%",), floor=0)
FAN_PRESSURE = replace(PRESSURE_DROP, plausible=(0, 1e5), floor=0)
FAN_FLOW = replace(FLOW, plausible=(0, 500), floor=0)
DUCT_LENGTH = replace(LENGTH, plausible=(0, 2000), usual_units=("m", "ft"), floor=0)
DURATION = Kind("a time", "s", (60, 3e5), ("h", "min", "d"))
ANGLE = Kind("an angle", "", (0, 7), ("deg",))
FRACTION = Kind("a fraction", "", (0, 1), ("%",))
PART = replace(FRACTION, floor=0)  # the same, but none of it is allowed
NUMBER_ALONE = Kind("a number", "", (1e-3, 1e6), ())
NUMBER_OR_ZERO = replace(NUMBER_ALONE, plausible=(0, 1e6), floor=0)
SHARE = replace(FRACTION)  # the same, but all of it is allowed


class Amount(NamedTuple):
    """A value in SI. A flow or a loading may still be at reference conditions."""

    value: float
    reference: Reference | None = None
    gauge: bool = False
    form: str = ""  # of a flow or loading that is not by volume: one of `_OTHER_FORMS`
    basis: str = ""  # "dry", "wet" or "actual", where the unit says so
    is_share: bool = False  # a mass ratio such as wt%, which is of gas and dust together

    def expansion(self, gas: Gas) -> Values:
        """Return the actual volume of a unit of the volume that this amount is stated in."""
        if self.reference is None:
            return 1.0
        ideal = gas.temperature / self.reference.temperature * ATMOSPHERE / gas.pressure
        return ideal * gas.compressibility / (1 - gas.moisture * self.reference.dry)

    def per_actual_volume(self, gas: Gas, flow: Values) -> Values:
        """Return the kg in an actual m³, of dust that is stated in any form."""
        if self.form == "mass flow":
            return self.value / flow
        if self.is_share:
            if np.any(self.value >= 1):
                raise InputError("a loading by mass must be below 100 %", "out-of-range")
            return self.value / (1 - self.value) * gas.density
        return self.value * gas.density if self.form else self.value / self.expansion(gas)


def parse_quantity(value: object, kind: Kind) -> float:
    """Return a quantity in SI units.

    >>> round(parse_quantity("302 F", TEMPERATURE), 2), parse_quantity("1,5 m", LENGTH)
    (423.15, 1.5)
    """
    amount = parse_amount(value, kind)
    if amount.form:
        raise ValueError(f"give {kind.name} here, not a {amount.form}")
    if amount.reference:
        raise ValueError("give this at actual conditions, not at normal or standard ones")
    return amount.value


def parse_amount(value: object, kind: Kind) -> Amount:
    number, unit = split_quantity(value, kind)
    if not math.isfinite(number):
        raise ValueError("give a finite number")
    if kind.is_sheet and (sheet := read_sheet_gauge(number, unit)):
        return Amount(sheet)
    amount = convert(number, unit, kind) if unit else Amount(number)
    if kind.floor is None and amount.value <= 0:
        least = "above absolute zero" if kind is TEMPERATURE else "positive"
        raise InputError(f"must be {least}", "out-of-range")
    if kind.floor is not None and amount.value < kind.floor:
        raise InputError(f"must be at least {kind.floor:g} {kind.si_unit}", "out-of-range")
    low, high = kind.plausible
    if not unit and not low <= number <= high:
        raise _missing_unit(number, kind)
    is_fraction = kind in (FRACTION, PART) or amount.is_share
    if is_fraction and (amount.value > 1 if kind is SHARE else amount.value >= 1):
        raise InputError("must be below 100 %", "out-of-range")
    if amount.value > high * 1e3 or amount.value < min(2 * low, low / 1e3):
        raise InputError(
            f"is {amount.value:.3g} {kind.si_unit}, which is outside the range of every "
            "model; check the unit",
            "out-of-range",
        )
    return amount


def split_quantity(value: object, kind: Kind) -> tuple[float, str]:
    """Return the number and the unit as typed."""
    if not kind.usual_units:
        low, high = kind.plausible
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or not low <= value <= high
        ):
            raise ValueError(
                f"give plain numbers from {low:g} to a million, without quotes or units"
            )
        return float(value), ""
    example = f'write {kind.name} as a number and a unit, such as "2 {kind.usual_units[0]}"'
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(example, "not-a-quantity")
    if len(str(value)) > MAX_LENGTH:
        raise ValueError(f"a quantity may have at most {MAX_LENGTH} characters")
    if not isinstance(value, str):
        return float(value), ""
    parts = re.fullmatch(rf"({NUMBER})\s*(\D.*)?", plain_signs(value))
    if not parts:
        raise InputError(example, "not-a-quantity")
    return parse_number(parts[1]), parts[2] or ""


def convert(number: float, unit: str, kind: Kind) -> Amount:
    """Return a number with a typed unit in SI, refusing a unit of another kind."""
    remedy = f"give {kind.name}, in {' or '.join(kind.usual_units)} for example"
    if kind is LOADING and (share := _mass_share(unit)):
        return Amount(number * share, form="mass ratio", is_share=True)
    if kind is LOADING and unit.strip().lower() in ("%", "ppm"):
        raise InputError(
            f"{quoted(unit)} may be by mass or by volume. If it is by mass, write "
            f'"{number:g} {unit} by mass"; or else {remedy}',
            "wrong-unit",
            [f"{number:g} {unit} by mass"],
        )
    try:
        read = read_unit(unit)
    except UnknownUnitError:
        raise InputError(f"unknown unit {quoted(unit)}; {remedy}", "unknown-unit") from None
    wanted = read_unit(kind.si_unit).dimensions if kind.si_unit else NO_DIMENSIONS
    if kind in (PRESSURE, PRESSURE_DROP, FAN_PRESSURE):
        read = read.as_force()
    misplaced = (read.gauge and kind not in (PRESSURE, PRESSURE_DROP, FAN_PRESSURE)) or (
        read.reference and kind not in (FLOW, LOADING, GAS_DENSITY)
    )
    for form, other in _OTHER_FORMS.get(kind.name, {}).items():
        # "m3/m3" is no ratio of masses.
        if read.dimensions == read_unit(other).dimensions and (
            read.dimensions[1] or _per_mass(unit)
        ):
            return Amount(number * read.factor, form=form)
    if misplaced or read.dimensions != wanted:
        raise InputError(f"{quoted(unit)} is not a unit of this key; {remedy}", "wrong-unit")
    value, gauge = number * read.factor + read.offset, bool(read.gauge) and kind is PRESSURE
    if kind is PRESSURE and read.water_column and read.gauge is None and 0 < abs(value) < _DRAUGHT:
        offers = f"{number:g} {unit} gauge", f"{number:g} {unit} abs"
        reason = 'such a small pressure is probably a gauge pressure; write "{}", or else "{}"'
        raise InputError(reason.format(*offers), "ambiguous", offers)
    if kind is LOADING and unit.startswith("Mg"):
        raise ValueError('"Mg" is a million grams; write mg, or kg')
    return Amount(value + gauge * ATMOSPHERE, read.reference, gauge, basis=read.basis)


def _mass_share(unit: str) -> float | None:
    """Return the kg/kg in one wt%, % w/w, ppmw or the like, or None for any other unit."""
    if parts := _MASS_SHARE.fullmatch(re.sub(r"[\s.,()_-]", "", unit).lower()):
        return {"ppm": 1e-6, "ppb": 1e-9}.get(parts[1] or parts[2], 0.01)
    return None


def _per_mass(unit: str) -> bool:
    *above, below = re.split(r"/| per ", unit)
    return bool(above) and read_unit(below).dimensions == read_unit("kg").dimensions


def parse_price(value: object, per: str) -> float:
    """Return a price per SI unit. A bare number is per `per`, and any currency sign is dropped.

    >>> parse_price("300 EUR/t", "kg"), parse_price("$0.36 per kWh", "kWh"), parse_price(4, "kg")
    (0.3, 1e-07, 4.0)
    """
    parts = re.fullmatch(
        rf"[^\d.,/-]{{0,4}}({NUMBER})\s*([^\d/]*?)\s*(?:(?:/|\bper )(.+))?", str(value)[:MAX_LENGTH]
    )
    if isinstance(value, bool) or not parts or not 0 <= (number := parse_number(parts[1])) < 1e12:
        raise ValueError(
            f'give a price, such as "2 /{per}"' if per else "give a price, such as 500"
        )
    if (
        re.fullmatch(r"c|ct|cents?|p|pence|¢|[km]\W?|k[a-z]{3}", parts[2].lower())
        and parts[2] != "KRW"
    ):
        raise ValueError("give every price in whole units of one currency")
    if not per:
        return number
    try:
        unit = read_unit(parts[3] or per)
    except UnknownUnitError:
        unit = None
    if unit is None or unit.dimensions != read_unit(per).dimensions:
        raise ValueError(f"give a price per {per}, or per another unit of that kind")
    return number / unit.factor


def _missing_unit(number: float, kind: Kind) -> InputError:
    low, high = kind.plausible
    likely = (unit for unit in kind.usual_units if low <= convert(number, unit, kind).value <= high)
    meaning = f"is in {kind.si_unit}" if kind.si_unit else "is a fraction of one"
    guess = f"{number:g} {next(likely, kind.usual_units[0])}"
    reason = f'a bare number {meaning}, and this one is implausible. Did you mean "{guess}"?'
    return InputError(reason, "no-unit", [guess])


def parse_angle(value: object) -> float:
    """Return an angle in radians. Drawings give degrees, so a bare number is in degrees.

    >>> parse_angle("180°") == parse_angle(180) == math.pi
    True
    """
    number, unit = split_quantity(value, ANGLE)
    unit = unit.strip().lower().rstrip("s.")
    if unit not in ("", "°", "º", "deg", "degree", "rad", "radian") or not math.isfinite(number):
        raise ValueError('give an angle, such as "30 deg"')
    return number if unit.startswith("rad") else math.radians(number)


def parse_hours(value: object) -> float:
    """Return a time in hours, which is also what a bare number means.

    >>> parse_hours(8), parse_hours("30 min"), parse_hours("2 days")
    (8.0, 0.5, 48.0)
    """
    number, unit = split_quantity(value, DURATION)
    return parse_quantity(f"{number!r} {unit or 'h'}", DURATION) / 3600
