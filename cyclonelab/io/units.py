"""Quantities as engineers type them, turned into SI. The one place where units are read."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from cyclonelab.io.numbers import NUMBER, parse_number, plain_signs
from physics.arrays import Values
from physics.gas import ATMOSPHERE, Gas

MAX_LENGTH = 100  # characters in a quantity


@dataclass(frozen=True)
class Kind:
    """What a key measures. A bare number outside `plausible` is taken for a missing unit."""

    name: str
    si_unit: str
    plausible: tuple[float, float]
    usual_units: tuple[str, ...]
    floor: float | None = None  # the least value allowed; None means any positive value


LENGTH = Kind("a length", "m", (1e-3, 30), ("mm", "m", "in"))
HEIGHT = replace(LENGTH, plausible=(1e-3, 100))
THICKNESS = replace(LENGTH, plausible=(0, 0.3), floor=0)
ALTITUDE = replace(LENGTH, plausible=(-500, 6000), usual_units=("ft", "m"), floor=-1000)
PARTICLE_SIZE = Kind("a length", "m", (1e-9, 1e-2), ("um", "nm", "mm"))
MAT_THICKNESS = replace(LENGTH, plausible=(1e-5, 0.5))
FACE_VELOCITY = Kind("a velocity", "m/s", (1e-4, 3), ("cm/s", "m/min", "ft/min"))
AREA = Kind("an area", "m2", (1e-5, 1e5), ("m2", "ft2"))
FLOW = Kind("a volume flow", "m3/s", (1e-6, 500), ("m3/h", "m3/s", "cfm", "Nm3/h"))
VELOCITY = Kind("a velocity", "m/s", (1e-3, 150), ("ft/min", "m/s"))
TEMPERATURE = Kind("a temperature", "K", (200, 2500), ("°C", "K", "°F"))
PRESSURE = Kind("a pressure", "Pa", (5e3, 3e7), ("bar", "kPa", "atm", "psia", "barg"))
PRESSURE_DROP = Kind("a pressure drop", "Pa", (20, 1e5), ("kPa", "Pa", "mmWC", "inH2O"))
GAS_DENSITY = Kind("a density", "kg/m3", (1e-2, 200), ("g/m3", "kg/m3", "lb/ft3"))
DUST_DENSITY = Kind("a density", "kg/m3", (30, 25000), ("g/cm3", "kg/m3", "lb/ft3"))
LOADING = Kind("a concentration", "kg/m3", (0, 2), ("g/m3", "mg/Nm3", "gr/ft3"), floor=0)
VISCOSITY = Kind("a viscosity", "Pa s", (1e-6, 2e-4), ("cP", "uPa s", "Pa s"))
ANGLE = Kind("an angle", "rad", (0, 7), ("deg",))
FRACTION = Kind("a fraction", "", (0, 1), ("%",))
NUMBER_ALONE = Kind("a number", "", (1e-3, 1e6), ())
SHARE = replace(FRACTION)  # the same, but all of it is allowed


class Reference(NamedTuple):
    """The conditions at which a normal or standard volume is stated; always at 1 atm."""

    name: str
    temperature: float


class Amount(NamedTuple):
    """A value in SI. A flow or a loading may still be at reference conditions."""

    value: float
    reference: Reference | None = None
    gauge: bool = False

    def expansion(self, gas: Gas) -> Values:
        """Return the actual volume of a unit of the volume that this amount is stated in."""
        if self.reference is None:
            return 1.0
        return gas.temperature / self.reference.temperature * ATMOSPHERE / gas.pressure


_NORMAL = Reference("0 °C and 1 atm", 273.15)
_STANDARD = Reference("15 °C and 1 atm", 288.15)
_US_STANDARD = Reference("68 °F and 1 atm", 293.15)
_REFERENCES = {
    "nm3": ("m3", _NORMAL),
    "nl": ("L", _NORMAL),
    "sm3": ("m3", _STANDARD),
    "scf": ("ft3", _US_STANDARD),
    "scfm": ("cfm", _US_STANDARD),
    "scfh": ("cfh", _US_STANDARD),
}
_GAUGES = {"barg": "bar", "mbarg": "mbar", "psig": "psi", "kpag": "kPa", "pag": "Pa"}

# Spellings that pint refuses or reads as something else, such as cfm (a length) and C (a charge).
_SPELLINGS = {
    "degC": "c °c degc celsius degreesc",
    "degF": "f °f degf fahrenheit degreesf",
    "K": "k °k kelvin",
    "ft**3/min": "cfm acfm",
    "ft**3/hour": "cfh acfh",
    "ft**3": "acf cuft",
    "m**3": "am3 cbm",
    "m**3/hour": "cmh",
    "L/min": "lpm",
    "ft/min": "fpm",
    "ft/s": "fps",
    "hour": "h hr hrs",
    "min": "min",
    "s": "s sec",
    "m": "m",
    "mm": "mm",
    "cm": "cm",
    "ft": "ft",
    "inch": 'in "',
    "L": "l",
    "kg": "kg",
    "g": "g",
    "lb": "lb lbs",
    "grain": "gr",
    "cm**3": "cc",
    "um": "um μm micron microns μ",
    "Pa": "pa",
    "kPa": "kpa kpaa",
    "hPa": "hpa",
    "bar": "bar bara",
    "mbar": "mbar mbara",
    "atm": "atm",
    "psi": "psi psia",
    "mmHg": "mmhg",
    "inHg": "inhg",
    "torr": "torr",
    "mm_H2O": "mmh2o mmwc mmwg mmws mmca mmce mmaq mmwater mmofwater",
    "cm_H2O": "cmh2o cmwc cmwg cmwater cmofwater",
    "inch_H2O": 'inh2o inwc inwg iwg iwc "wc "wg "h2o inwater inofwater inchesofwater incheswg',
    "cP": "cp",
    "Pa*s": "pas",
    "percent": "% percent",
}
_ALIASES = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_FACTOR = re.compile(r"([^\W\d]+)(?:\^?(-?[1-3]))?")


def parse_quantity(value: object, kind: Kind) -> float:
    """Return a quantity in SI units.

    >>> round(parse_quantity("302 F", TEMPERATURE), 2), parse_quantity("1,5 m", LENGTH)
    (423.15, 1.5)
    """
    amount = parse_amount(value, kind)
    if amount.reference:
        raise ValueError("give this at actual conditions, not at normal or standard ones")
    return amount.value


def parse_amount(value: object, kind: Kind) -> Amount:
    number, unit = split_quantity(value, kind)
    if not math.isfinite(number):
        raise ValueError("give a finite number")
    amount = convert(number, unit, kind) if unit else Amount(number)
    if kind.floor is None and amount.value <= 0:
        raise ValueError(
            "must be above absolute zero" if kind is TEMPERATURE else "must be positive"
        )
    if kind.floor is not None and amount.value < kind.floor:
        raise ValueError(f"must be at least {kind.floor:g} {kind.si_unit}")
    low, high = kind.plausible
    if not unit and not low <= number <= high:
        raise ValueError(_missing_unit(number, kind))
    if (kind is FRACTION and amount.value >= 1) or (kind is SHARE and amount.value > 1):
        raise ValueError("must be below 100 %")
    if amount.value > high * 1e3 or amount.value < min(2 * low, low / 1e3):
        raise ValueError(f"is {amount.value:.3g} {kind.si_unit}, beyond any model; check the unit")
    return amount


def split_quantity(value: object, kind: Kind) -> tuple[float, str]:
    """Return the number and the unit as typed."""
    if kind is NUMBER_ALONE:
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or not 1e-3 <= value <= 1e6
        ):
            raise ValueError("give plain numbers from 0.001 to a million, without quotes or units")
        return float(value), ""
    example = f'write {kind.name} as a number and a unit, such as "2 {kind.usual_units[0]}"'
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(example)
    if len(str(value)) > MAX_LENGTH:
        raise ValueError(f"a quantity may have at most {MAX_LENGTH} characters")
    if not isinstance(value, str):
        return float(value), ""
    parts = re.fullmatch(rf"({NUMBER})\s*(\D.*)?", plain_signs(value))
    if not parts:
        raise ValueError(example)
    return parse_number(parts[1]), parts[2] or ""


def split_heading(heading: str) -> tuple[str, str]:
    """Return a column heading's name and unit.

    >>> split_heading("Size [µm]"), split_heading("flow, cfm"), split_heading("a/D (-)")
    (('Size', 'µm'), ('flow', 'cfm'), ('a/D', ''))
    """
    parts = re.fullmatch(
        r"(.*?)\s*(?:[(\[](.*)[)\]]|(?:,| /| in) (.+)|(%))", plain_signs(heading[:200])
    )
    if not parts:
        return heading.strip(), ""
    return parts[1], (parts[2] or parts[3] or parts[4] or "").strip(" -–")


def convert(number: float, unit: str, kind: Kind) -> Amount:
    """Return a number with a typed unit in SI, refusing a unit of another kind."""
    remedy = f"give {kind.name}, in {' or '.join(kind.usual_units)} for example"
    try:
        expression, reference, gauge = _translate(unit)
        quantity = _registry().Quantity(number, expression)
    except (AttributeError, KeyError, ValueError):  # pint's unknown unit is an AttributeError
        raise ValueError(f'unknown unit "{unit}"; {remedy}') from None
    target = _translate(kind.si_unit)[0]
    misplaced = (gauge and kind not in (PRESSURE, PRESSURE_DROP)) or (
        reference and kind not in (FLOW, LOADING, GAS_DENSITY)
    )
    if misplaced or not quantity.is_compatible_with(target):
        raise ValueError(f'"{unit}" is not a unit of this key; {remedy}')
    gauge = gauge and kind is PRESSURE
    return Amount(float(quantity.to(target).magnitude) + gauge * ATMOSPHERE, reference, gauge)


def _missing_unit(number: float, kind: Kind) -> str:
    low, high = kind.plausible
    likely = (unit for unit in kind.usual_units if low <= convert(number, unit, kind).value <= high)
    meaning = f"is in {kind.si_unit}" if kind.si_unit else "is a fraction of one"
    guess = next(likely, kind.usual_units[0])
    return (
        f'a bare number {meaning}, and this one is implausible. Did you mean "{number:g} {guess}"?'
    )


def _translate(unit: str) -> tuple[str, Reference | None, bool]:
    """Return a unit in pint's words. Only names and small powers get through, so no arithmetic."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°"))
    text = text.replace("**", "^").replace("−", "-")
    reference, gauge, parts = None, False, []
    for position, part in enumerate(re.split(r"/| per ", text)):
        key = re.sub(r"[\s.()^]", "", part).lower()
        if key in _REFERENCES:
            part, reference = _REFERENCES[key]
            key = part.lower()
        if key in _GAUGES:
            key, gauge = _GAUGES[key].lower(), True
        factors = [_ALIASES[key]] if key in _ALIASES else _factors(part)
        parts.append(f"({'*'.join(factors)})" if position else "*".join(factors))
    return "/".join(parts), reference, gauge


def _factors(text: str) -> list[str]:
    factors = []
    for word in filter(None, re.split(r"[\s*·⋅.()]+", text)):
        parts = _FACTOR.fullmatch(word)
        if not parts:
            raise ValueError(word)
        name = _ALIASES.get(parts[1].lower(), parts[1])
        factors.append(f"({name})**{parts[2]}" if parts[2] else name)
    return factors


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()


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
