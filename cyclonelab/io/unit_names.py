"""What a typed unit means. The usual ones are in a table, and pint is asked only for the rest.

pint knows angles, counts and much else that no key measures, so of its words only those of
length, mass and time get through.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from physics.gas import ATMOSPHERE, GAS_CONSTANT, GRAVITY

Dimensions = tuple[int, int, int, int]  # the powers of length, mass, time and temperature
NO_DIMENSIONS: Dimensions = (0, 0, 0, 0)
_PRESSURE: Dimensions = (-1, 1, -2, 0)


class UnknownUnitError(Exception):
    pass


class Reference(NamedTuple):
    """The conditions at which a normal or standard volume is stated; always at 1 atm."""

    name: str
    temperature: float
    dry: bool = False

    def dried(self) -> "Reference":
        return self if self.dry else Reference(f"dry gas at {self.name}", self.temperature, True)


@dataclass(frozen=True)
class Unit:
    factor: float
    dimensions: Dimensions
    offset: float = 0.0
    reference: Reference | None = None
    gauge: bool | None = None  # None where the text does not say
    water_column: bool = False
    basis: str = ""  # of a gas's volume: "dry", "wet" or "actual", where the text says so

    def times(self, other: "Unit", power: int) -> "Unit":
        a, b, c, d = (
            own + power * its for own, its in zip(self.dimensions, other.dimensions, strict=True)
        )
        factor = (
            self.factor * other.factor**power if power > 0 else self.factor / other.factor**-power
        )
        reference, basis = self.reference or other.reference, self.basis or other.basis
        return Unit(factor, (a, b, c, d), reference=reference, basis=basis)

    def on_basis(self, basis: str) -> "Unit":
        """Return a unit with a word such as "dry" behind it, unless the two contradict."""
        if basis == "dry" and self.reference is None:
            raise ValueError('a dry volume must be a normal or standard one, as in "Nm3 dry"')
        if basis == "actual" and self.reference:
            raise ValueError("a volume is either actual, or else normal or standard")
        if {self.basis, basis} == {"dry", "wet"}:
            raise ValueError("the unit says both dry and wet; keep one of them")
        reference = self.reference.dried() if self.reference and basis == "dry" else self.reference
        return replace(self, reference=reference, basis=self.basis or basis)

    def as_force(self) -> "Unit":
        """Return kg/cm² and lb/ft² as the pressures that they stand for."""
        if self.dimensions != (-2, 1, 0, 0):
            return self
        return replace(self, factor=self.factor * GRAVITY, dimensions=_PRESSURE)


_FOOT, _POUND, _WATER = 0.3048, 0.45359237, 1000 * GRAVITY
_MERCURY = 13595.1 * GRAVITY
NORMAL = Reference("0 °C and 1 atm", 273.15)
_STANDARD = Reference("15 °C and 1 atm", 288.15)
_US_STANDARD = Reference("68 °F and 1 atm", 293.15)
_CANADIAN = Reference("25 °C and 1 atm", 298.15)
_GAS_TRADE = Reference("60 °F and 1 atm", 288.70555556)

_WORDS: dict[Dimensions, dict[str, float]] = {
    (1, 0, 0, 0): {
        "m metre metres meter meters": 1,
        "cm": 1e-2,
        "mm": 1e-3,
        "um μm μ micron microns": 1e-6,
        "nm": 1e-9,
        "ft foot feet '": _FOOT,
        'in inch inches "': 0.0254,
    },
    (2, 0, 0, 0): {"sqm": 1, "sqft": _FOOT**2},
    (3, 0, 0, 0): {"cbm cum": 1, "l": 1e-3, "cc ml": 1e-6, "cf cuft": _FOOT**3},
    (0, 1, 0, 0): {
        "t tonne tonnes": 1e3,
        "kg kgs": 1,
        "g": 1e-3,
        "mg": 1e-6,
        "ug μg": 1e-9,
        "lb lbs lbm": _POUND,
        "grain grains": _POUND / 7000,
    },
    (0, 0, 1, 0): {"s sec": 1, "min": 60, "h hr hrs hour": 3600, "d day": 86400},
    (1, 0, -1, 0): {"fpm": _FOOT / 60, "fps": _FOOT, "mps": 1},
    (3, 0, -1, 0): {
        "cfm": _FOOT**3 / 60,
        "cfh": _FOOT**3 / 3600,
        "cfs": _FOOT**3,
        "cmh": 1 / 3600,
        "cmm": 1 / 60,
        "lpm": 1e-3 / 60,
    },
    (0, 1, -1, 0): {"tph": 1e3 / 3600, "tpd": 1e3 / 86400},
    _PRESSURE: {
        "pa": 1,
        "hpa mbar": 100,
        "kpa": 1e3,
        "bar": 1e5,
        "atm": ATMOSPHERE,
        "psi": _POUND * GRAVITY / 0.0254**2,
        "torr": ATMOSPHERE / 760,
        "mmhg": _MERCURY / 1000,
        "inhg": _MERCURY * 0.0254,
    },
    (2, 1, -2, 0): {"kwh": 3.6e6, "mwh": 3.6e9},
    (-1, 1, -1, 0): {"pas": 1, "cp cps mpas": 1e-3, "upas μpas": 1e-6},
}
_UNITS = {
    word: Unit(factor, dimensions)
    for dimensions, table in _WORDS.items()
    for words, factor in table.items()
    for word in words.split()
}
_ACTUAL = {"cbm": "acm am3 bm3", "cf": "acf aft3", "cfm": "acfm", "cfh": "acfh", "cfs": "acfs"}
_UNITS |= {
    word: replace(_UNITS[plain], basis="actual")
    for plain, words in _ACTUAL.items()
    for word in words.split()
}
# A mole of gas is a fixed normal volume, so a molar flow is converted as a normal one is.
_MOLAR = Reference("0 °C and 1 atm, where 1 kmol fills 22.414 m³", NORMAL.temperature)
_MOLES = {"": 1, "g": 1, "k": 1e3, "kilo": 1e3, "kg": 1e3, "lb": 1e3 * _POUND}
_MOLAR_VOLUME = GAS_CONSTANT * NORMAL.temperature / ATMOSPHERE
_UNITS |= {
    prefix + word: Unit(moles * _MOLAR_VOLUME, (3, 0, 0, 0), reference=_MOLAR)
    for prefix, moles in _MOLES.items()
    for word in ("mol", "mols", "mole", "moles")
}
_BY_CASE = {"Mg": Unit(1e3, (0, 1, 0, 0)), "mPa": Unit(1e-3, _PRESSURE)}
_BY_CASE |= dict.fromkeys(("MPa", "Mpa", "MPA"), Unit(1e6, _PRESSURE))
_TEMPERATURES = {
    "c celsius centigrade": (1, 273.15),
    "k kelvin kelvins": (1, 0),
    "f fahrenheit": (5 / 9, 459.67 * 5 / 9),
    "r rankine": (5 / 9, 0),
}
_SHARES = {"%": 0.01, "percent": 0.01, "‰": 1e-3, "permille": 1e-3, "ppm": 1e-6}
_AMBIGUOUS = {"ton": "t, short_ton or long_ton", "tons": "t, short_ton or long_ton", "mt": "t"}
_COLUMN_HEIGHTS = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "ft": _FOOT}
_WATER_COLUMN = re.compile(r'(mm|cm|m|ft|inches|inch|in|i|")(?:of)?(h2o|water|w[cgs]|c[ae]|aq)')
_GAUGE = re.compile(
    r"(.+?(?:[\s,(]+|(?<=bar|psi|atm|h2o|cm2)|(?<=pa)))(g|gauge|gage|a|abs|absolute)\)?\.?",
    re.IGNORECASE,
)
_BASIS = re.compile(r"[\s,]*\(?\b(dry|wet|actual)(?: gas| basis)?\b\)?", re.IGNORECASE)
_POWER_OF_TEN = r"10(?:\^-?\d\d?|0+|0?0?(?:[, ']000)+)|1[, ']000(?:[, ']000)?|1e[+-]?\d\d?"
_MULTIPLIED = (
    re.compile(
        rf"(?:[x×*] ?)?(?P<by>{_POWER_OF_TEN}|'?000s?|thousands?)(?: of|[ x×*·]*)(?P<of>.+)"
    ),
    re.compile(rf"(?P<of>.+?) ?[x×*·] ?(?P<by>{_POWER_OF_TEN})"),
)
_SUPERSCRIPT_POWER = re.compile("(?<=10)(?=[⁻⁰¹²³⁴-⁹])")
# The prefixes that engineers write. With the others, pint would find a unit in almost any typo.
_SMALL_PREFIXES = ("", "deci", "centi", "milli", "micro", "nano")
_LARGE_PREFIXES = ("deca", "hecto", "kilo", "mega")
_FACTOR = re.compile(r"""([^\W\d]+|["'])(?:\^?(-?[1-3]))?""")


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit:
    """Return a unit's meaning. Only names and small powers get through, so no arithmetic.

    >>> read_unit("gr/m3").factor, read_unit("kg/m-hr").dimensions
    (0.001, (-1, 1, -1, 0))
    """
    text = _SUPERSCRIPT_POWER.sub("^", text.replace("º", "°").replace("˚", "°"))
    text = re.sub(r"^o(?=[CF]$)", "°", text)  # a raised o that was typed for the degree sign
    text = unicodedata.normalize("NFKC", text)
    text = text.replace("**", "^").replace("−", "-").strip()
    for form in _MULTIPLIED:
        if parts := form.fullmatch(text.replace("X", "x")):
            unit = read_unit(parts["of"])
            return replace(unit, factor=unit.factor * _multiplier(parts["by"]))
    if whole := _whole(text):
        return whole
    if re.search(r"(?i)%\s*(o2|oxygen)", text):
        raise ValueError(
            'write the unit alone, and the oxygen as [emission] reference_oxygen = "11 %"'
        )
    if (parts := _GAUGE.fullmatch(text)) and (pressure := _pressure(parts[1].rstrip(" ,("))):
        return replace(pressure, gauge=parts[2].lower().startswith("g"))
    unit = _product(_BASIS.sub("", text))
    for word in _BASIS.findall(text):
        unit = unit.on_basis(word.lower())
    return unit


def _multiplier(text: str) -> float:
    if text[0] != "1":
        return 1000.0
    return float(re.sub("[, ']", "", text.replace("10^", "1e")))


def _squeezed(text: str) -> str:
    return re.sub(r"[\s.()^_]", "", text).lower()


def _whole(text: str) -> Unit | None:
    """Return a unit that is no product of others."""
    key = _squeezed(text)
    scale = re.sub(r"^(degrees?|deg|grad|°)", "", key)
    for words, (factor, offset) in _TEMPERATURES.items():
        if scale in words.split():
            return Unit(factor, (0, 0, 0, 1), offset)
    if column := _WATER_COLUMN.fullmatch(key):
        factor = _COLUMN_HEIGHTS.get(column[1], 0.0254) * _WATER
        return Unit(factor, _PRESSURE, gauge=column[2] == "wg" or None, water_column=True)
    return Unit(_SHARES[key], NO_DIMENSIONS) if key in _SHARES else None


def _pressure(text: str) -> Unit | None:
    try:
        unit = (_whole(text) or _product(text)).as_force()
    except (UnknownUnitError, ValueError):
        return None
    return unit if unit.dimensions == _PRESSURE else None


def _product(text: str) -> Unit:
    unit = Unit(1.0, NO_DIMENSIONS)
    # Over a foot or a pound "gr" is the grain, and elsewhere the gram.
    imperial = re.search(r"ft|cf|foot|feet|lb|gal|yd|in\b|in3", text, re.IGNORECASE)
    text = re.sub(r"(?i)\bgrs?\b", "grain" if imperial else "g", text)
    text = re.sub(r"(?i)^(kg|g|lb)[ -](?=mol(?!e?s?\^?-1))", r"\1", text)  # lb-mol, not g mol-1
    text = re.sub(r"(?i)(?<=/)ms$", "m s", text)  # kg/ms
    for position, part in enumerate(re.split(r"/| per ", text)):
        if position and (many := re.fullmatch(r"\s*(10{1,6})\s*(\D.*)", part)):  # lb/1000 ft3
            unit, part = replace(unit, factor=unit.factor / int(many[1])), many[2]
        for factor, power in _factors(part):
            unit = unit.times(factor, -power if position else power)
    return unit


def _factors(text: str) -> list[tuple[Unit, int]]:
    key = _squeezed(text)
    if single := _BY_CASE.get(text.strip()) or _reference_volume(key) or _UNITS.get(key):
        return [(single, 1)]
    factors = []
    for word in filter(None, re.split(r"[\s*·⋅.()]+|-(?!\d)", text)):
        if not (parts := _FACTOR.fullmatch(word)):
            raise UnknownUnitError
        volume = _reference_volume(_squeezed(word)) or _UNITS.get(_squeezed(word))
        unit, power = (volume, 1) if volume else (_word(parts[1]), int(parts[2] or 1))
        if unit.dimensions == (1, 0, 0, 0) and unit.factor >= 10 and abs(power) > 1:
            raise UnknownUnitError  # "km3" is meant as a thousand cubic metres, and is a billion
        factors.append((unit, power))
    if not factors:
        raise UnknownUnitError
    return factors


def _reference_volume(key: str) -> Unit | None:
    """Return Nm³, SCFM, dscf, MMSCFD and their like."""
    parts = re.fullmatch(r"(k|m|mm)?([dw])?(nm3|m3n|nl|sm3|scm|scf|sft3|sl|rm3)([smhd])?", key)
    if not parts or (parts[1] in ("m", "mm") and parts[3] != "scf"):
        return None
    many, water, volume, per = parts.groups()
    size = _FOOT**3 if "f" in volume else 1e-3 if "l" in volume else 1.0
    reference = NORMAL if "n" in volume else _STANDARD
    if "f" in volume or (water and volume == "scm"):
        reference = _GAS_TRADE if many in ("m", "mm") or per == "d" else _US_STANDARD
    if volume == "rm3":
        reference, water = _CANADIAN, water or "d"
    size *= {None: 1, "k": 1e3, "m": 1e3, "mm": 1e6}[many]
    seconds = {None: 1, "s": 1, "m": 60, "h": 3600, "d": 86400}[per]
    unit = Unit(size / seconds, (3, 0, -bool(per), 0), reference=reference)
    return unit.on_basis({"d": "dry", "w": "wet"}[water]) if water else unit


def _word(word: str) -> Unit:
    if known := _BY_CASE.get(word) or _UNITS.get(word.lower()):
        return known
    if word.lower() in _AMBIGUOUS:
        raise ValueError(f'"{word}" is ambiguous; write {_AMBIGUOUS[word.lower()]}')
    try:
        prefix = _registry().parse_unit_name(word)[0][0]
        base = _registry().Quantity(1.0, _registry().get_name(word)).to_base_units()
    except Exception:  # pint raises errors of many kinds, by its version
        raise UnknownUnitError from None
    powers = dict(base.dimensionality)
    length, mass, time = (powers.pop(name, 0) for name in ("[length]", "[mass]", "[time]"))
    # An angle or a count has no dimension in pint, but stays among the base units.
    others = {name for name, _ in base.unit_items()} - {"meter", "kilogram", "second"}
    if others or not (length or mass or time) or any(p != int(p) for p in (length, mass, time)):
        raise UnknownUnitError
    is_energy = (length, mass, time) == (2, 1, -2)
    if prefix not in (*_SMALL_PREFIXES, *_LARGE_PREFIXES, *(("giga",) if is_energy else ())):
        raise UnknownUnitError
    return Unit(float(base.magnitude), (int(length), int(mass), int(time), 0))


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()
