"""What the heading of a column names: a setting, a result or a particle size, and its unit."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from cyclonelab.case.tables.settings import SETTINGS
from cyclonelab.io import units
from cyclonelab.io.columns import column, quantity_in
from cyclonelab.io.numbers import NUMBER, parse_number, plain_signs
from cyclonelab.io.tables import plain_name
from physics.cyclone.families import SYMBOLS

RESULTS = {
    "cut_size": units.PARTICLE_SIZE,
    "efficiency": units.SHARE,
    "pressure_drop": units.PRESSURE_DROP,
}
OUTLETS = ("outlet_concentration", "emission")
_OWN = SETTINGS | RESULTS | {"size": units.PARTICLE_SIZE}
KINDS = _OWN | {
    **dict.fromkeys(OUTLETS, units.LOADING),
    **dict.fromkeys(("lower_size", "upper_size"), units.PARTICLE_SIZE),
    **dict.fromkeys(("moisture", "oxygen"), units.PART),
    "gas_density": units.GAS_DENSITY,
    "viscosity": units.VISCOSITY,
}
_PUBLIC = {plain_name(column(name)): name for name in _OWN}
_BARE = {plain_name(name): name for name in _OWN} | {"d50": "cut_size", "particle size": "size"}
OWN_NAMES = [*_PUBLIC, *_BARE]
_OUTLET_COLUMNS = {
    plain_name(column(name)): (name, unit)
    for name, unit in zip(OUTLETS, ("mg/m3", "mg/Nm3"), strict=True)
}
_RATIOS = {f"{symbol}/D": f"{name}_ratio" for name, symbol in SYMBOLS.items()}  # b is not B

_GAS = r"(gas|air|fluid|flue gas)"
_DUST = r"(dust|particles?|particulates?|solids?|powder|pm|tsp)"
_AMOUNT = rf"({_DUST}|({_DUST} )?(mass )?(load|loading|concentration|conc|content|rate|mass flow))"
_IN, _OUT = r"(in|inlet|feed|raw gas|upstream)", r"(out|outlet|exit|stack|clean gas|downstream)"
_AT_INLET = rf"((inlet|entry|entrance|operating) )?({_GAS} ?)?(inlet )?"
_SIZE = r"(size|diameter|diam|dia)"
_FINDER = r"(vortex finder|finder|gas (outlet|exit)( pipe| tube)?|(exit|outlet) (pipe|tube))"
_RHO = "(\N{GREEK SMALL LETTER RHO}|rho)"
_EFFICIENCY = r"(efficiency|eff|eta|η)"
_DROP = r"(pressure (drop|loss|difference|differential)|diff(erential)? pressure|(d|δ|delta) ?p)"

# The usual names, in lower case. They are taken only with a unit of the right kind.
_NAMES = {
    "flow": rf"(total |actual |normal |standard |stack )?{_AT_INLET}(vol(ume|umetric)? )?"
    rf"({_GAS} ?)?flow ?(rate)?|{_GAS} (volume|rate|mass flow( ?rate)?)|q ?(g|v|in|gas|air)?"
    r"|v ?(dot|\u0307)?|volumenstrom|débit|caudal",
    "inlet_velocity": rf"{_AT_INLET}(velocity|speed|vel)( (at )?inlet)?|[vu] ?(i|in|inlet)?"
    r"|eintrittsgeschwindigkeit",
    "temperature": rf"(stack )?{_AT_INLET}temp(erature?)?( (at )?inlet)?|t ?(g|gas|air|in|inlet)?",
    "pressure": rf"(abs(olute)?|operating|{_GAS}|barometric) pressure|p ?abs",
    "dust_density": rf"({_DUST}|material|true) density|density of (the )?{_DUST}|{_RHO} ?[ps]",
    "gas_density": rf"{_GAS} density|{_RHO} ?(g|f|gas|air)",
    "viscosity": rf"({_GAS} )?(dynamic )?viscosity|μ|mu",
    "loading": rf"{_IN} {_AMOUNT}|{_AMOUNT} (at )?{_IN}|c ?(i|in|inlet)|rohgas(staub|beladung)"
    rf"|({_DUST}|mass) (load|loading|feed( rate)?|concentration|conc)",
    "outlet_concentration": rf"{_OUT} {_AMOUNT}|{_AMOUNT} (at )?{_OUT}|c ?(out|outlet)",
    "emission": rf"(({_DUST}|{_OUT}) )?emissions?( rate| concentration)?",
    "median": rf"(mass )?median( {_DUST})? {_SIZE}|mmd|({_DUST}|feed) (median( {_SIZE})?|[dx] ?50)",
    "cut_size": rf"(50 ?% )?cut ?(off |point )?({_SIZE}|point)( [dx] ?50)?|cut ?off"
    r"|(x|d|dp|da|dae) ?50 ?c?|d ?(pc|cut)|trennkorn\w*",
    "diameter": r"((barrel|body|cylinder) )?(diameter|diam|dia)|d ?c?",
    "size": rf"((particle|grain|droplet|stokes) )?{_SIZE}( (class|range|band|interval|bin))?"
    rf"( (dp?|x))?|(class |size )?mid ?(point|{_SIZE})( {_SIZE})?|d ?(p|a|ae|pa)?|x|class"
    r"|(partikel|korn)(gr(ö|oe)sse|durchmesser)|taille|tamaño",
    "lower_size": rf"(lower|min|from)( {_SIZE}| edge| bound| limit)?|{_SIZE} (lower|min|from)",
    "upper_size": rf"(upper|max|to)( {_SIZE}| edge| bound| limit)?|{_SIZE} (upper|max|to)",
    "efficiency": r"((overall|total|grade|fractional) )?((collection|separation|removal|capture|"
    rf"mass) )?({_EFFICIENCY}|penetration)( ?(d|dp|x|i|overall|total))?"
    r"|(fraktions|gesamt)?abscheidegrad|trenngrad|efficacité|rendement|eficiencia",
    "pressure_drop": rf"((static|total) )?{_DROP}( (static|stat|total|tot))?|druckverlust"
    r"|perte de charge|(caída|pérdida) de (presión|carga)",
    "moisture": rf"({_GAS} )?(moisture|h2o|water( vapou?r)?)( content)?|bws",
    "oxygen": rf"({_GAS} )?(oxygen|o2)( content)?( dry)?",
    "finder_diameter": rf"{_FINDER} (diameter|dia)|d ?[ex]",
    "finder_length": rf"{_FINDER} (length|depth)",
    "barrel_height": r"(barrel|cylinder|body) (height|length)",
    "total_height": r"(overall|total) (height|length)",
    "dust_outlet_diameter": r"(cone tip|apex|dust exit|underflow) (diameter|dia)",
    "count": r"(number|no) of cyclones",
    "gsd": r"geometric standard deviation|(σ|sigma) ?g",
}
_PATTERNS = {quantity: re.compile(form) for quantity, form in _NAMES.items()}
_FILLERS = re.compile(r"\b(measured|observed|experimental|exp|cyclone|aerodynamic)\b")
_TRAITS = {
    "aerodynamic": r"aerodynamic|^d ?(a|ae|pa)( ?50)?$",
    "grade": r"grade|fractional|fraktions|trenngrad",
    "overall": r"overall|\btot(al)?\b|gesamt",
    "penetration": r"penetration",
}
_BY_VOLUME = r"%|per ?cent|pct|fraction|vol|ume|v/v|mol|by|basis|[ ,.-]"
_BASES = {"oxygen": "dry|wet", "moisture": "wet"}  # water "on a dry basis" is a powder's
_CORRECTED = re.compile(
    r"(?i),? ?(?:(?:corr(?:ected|\.)?|ref(?:erred|\.)?) (?:to )?|at |@ ?)?"
    r"(?<![\w.])(1?\d(?:[.,]\d)?) ?% ?(?:o2|oxygen)"
)
_BASIS_IN_NAME = re.compile(
    r"(?i)(.*?),? ?\b(dry|wet)\b(?: basis)?(.*[(\[].*(?:m[3³]|cf|%).*)([)\]])"
)
_MICROSCOPIC = 1e-4  # m; no cyclone is measured in a unit smaller than this
_LEVELS = ("inlet_velocity", "flow", "size", "temperature", "loading")
_LEVEL = re.compile(
    rf"(?<![\w.,/^-])(?:(?:\w{{1,4}} ?= ?)|at |@ ?)?({NUMBER}) ?([^\s\d(),;\]][^\s(),;\]]*)"
)


class Heading(NamedTuple):
    """A column's quantity and its unit as typed; None is the unit of a public column's name."""

    quantity: str
    unit: str | None
    is_own: bool = False  # named as this program names it, and not by another usual name
    traits: frozenset[str] = frozenset()  # of `_TRAITS`, and "wet" for an oxygen content
    reference_oxygen: float | None = None  # to which an emission is corrected


def heading_of(title: str) -> Heading | None:
    """Return what a heading names. Its unit settles a name that has several meanings.

    >>> [heading_of(title)[:2] for title in ("dp (Pa)", "dp (nm)", "Dust in (g/Nm3)", "Q_cfm")]
    [('pressure_drop', 'Pa'), ('size', 'nm'), ('loading', 'g/Nm3'), ('flow', 'cfm')]
    """
    if quantity := _PUBLIC.get(plain_name(title)):
        return Heading(quantity, None, True)
    if corrected := _CORRECTED.search(plain_signs(title[:200]).replace("₂", "2")):
        return _corrected_emission(corrected)
    if outlet := _OUTLET_COLUMNS.get(plain_name(title)):
        return Heading(*outlet)
    if (ours := quantity_in(title)) and ours.base not in (*_OWN, "grade_efficiency"):
        return None
    name, unit = units.split_heading(title)
    own = _RATIOS.get(name) or _BARE.get(plain_name(re.sub(r"(?<=\w)-", " ", name)))
    if own and (not unit or fits(own, unit)):
        return Heading(own, unit, True)
    for words, typed in readings(title):
        for quantity in _named(words):
            if fits(quantity, typed):
                wet = {"wet"} if quantity == "oxygen" and "wet" in typed.lower() else set()
                return Heading(quantity, typed, False, _traits(words) | wet)
    if own:  # so that the error names its unit
        return Heading(own, unit, True)
    return Heading("flow", title) if not unit and _is_unit_of_flow(title) else None


def _corrected_emission(found: re.Match[str]) -> Heading | None:
    """Read a heading such as `Dust (mg/Nm3 at 6 % O2)`."""
    rest = found.string.replace(found[0], "")
    for words, unit in readings(re.sub(r"\(\s*\)", "", rest).strip()):
        is_outlet = {*OUTLETS} & {*_named(words)} or re.fullmatch(_AMOUNT, _words(words))
        if is_outlet and fits("emission", unit):
            return Heading("emission", unit, reference_oxygen=parse_number(found[1]) / 100)
    return None


def likely_quantities(title: str) -> list[str]:
    """Return what a heading would name if it had a fitting unit."""
    return _named(next(readings(title))[0])


def level_of(title: str) -> tuple[Heading, Heading, str] | None:
    """Read a heading such as `Efficiency at 15 m/s (%)`: its result, its setting and that value."""
    if not (found := _LEVEL.search(text := plain_signs(title[:200]))):
        return None
    rest = re.sub(r"\(\s*\)|\[\s*\]|[,;]", "", text.replace(found[0], "")).strip()
    result = heading_of(rest if re.search(r"[^\W\d]", rest) else f"efficiency {rest}")
    if result and result.quantity == "efficiency":
        for quantity in _LEVELS:
            if fits(quantity, found[2]):
                return result, Heading(quantity, found[2]), found[1].strip()
    return None


def unit_of(title: str) -> str:
    """Return what stands in a heading where a unit would."""
    return next(readings(title))[1] or (title if "/" in title or "°" in title else "")


def takes(quantity: str, unit: str) -> bool:
    try:
        units.convert(1e5, unit, KINDS[quantity])
    except ValueError:
        return False
    return True


def in_si(numbers: Any, quantity: str, unit: str) -> Any:
    """Every unit is a straight line to SI, so two values give the conversion of all."""
    low, high = (units.convert(number, unit, KINDS[quantity]).value for number in (0.0, 1e5))
    return low + (high - low) / 1e5 * numbers


def readings(title: str) -> Iterator[tuple[str, str]]:
    """Yield the ways to cut a heading into a name and a unit, the usual one first."""
    title = re.sub(r"(?i) in(?=\s*[(\[,])", " inlet", plain_signs(title[:200]))
    if (based := _BASIS_IN_NAME.fullmatch(title)) and not re.search(r"[(\[]", based[1]):
        title = based.expand(r"\1\3 \2\4").strip()  # "Dry flow (Nm3/h)" is in "Nm3/h dry"
    yield units.split_heading(title)
    for cut in re.finditer(r"[ _/(\[]", title):
        unit = title[cut.end() :].strip(" ()[]").replace("_", "/")
        if re.search(r"[^\W\d]|%", unit):
            yield title[: cut.start()], re.sub(r"(?i)^(n?m3)(h|s|min)$", r"\1/\2", unit)


def _words(name: str) -> str:
    return plain_name(re.sub(r"[-.,()\[\]]", " ", name).replace("∆", "Δ").replace("₂", "2"))


def _named(name: str) -> list[str]:
    words = plain_name(_FILLERS.sub("", _words(name)))
    symbols = [quantity for quantity, symbol in SYMBOLS.items() if name.strip() == symbol]
    usual = [quantity for quantity, form in _PATTERNS.items() if form.fullmatch(words)]
    found = [*symbols, *usual, *([_BARE[words]] if words in _BARE else [])]
    lead, _, symbol = name.strip(" ,").rpartition(" ")
    if not found and 0 < len(symbol) < 6 and 0 < len(lead.split()) < 5:  # as in "Flow rate, Q"
        return [quantity for quantity in _named(lead.strip(",")) if quantity in _named(symbol)]
    return found


def _traits(name: str) -> frozenset[str]:
    return frozenset(trait for trait, form in _TRAITS.items() if re.search(form, _words(name)))


def fits(quantity: str, unit: str) -> bool:
    """Return whether a column of this quantity is likely to have this unit."""
    kind = KINDS[quantity]
    if not kind.si_unit:
        share = rf"{_BY_VOLUME}|{_BASES.get(quantity, 'wt|mass|weight')}"
        return bool(re.fullmatch(rf"(?i)({share})*", unit))
    if not unit or not takes(quantity, unit):
        return False
    if kind.si_unit == "m":  # "d (µm)" is a particle's, and "D (mm)" is the barrel's
        is_fine = units.convert(1.0, unit, kind).value < _MICROSCOPIC
        return is_fine <= (kind is units.PARTICLE_SIZE)
    return True


def _is_unit_of_flow(title: str) -> bool:
    return bool(re.fullmatch(r"(?i)(a|d?s)?cf[mh]|cm[hm]|[ans]?m[3³]/(h|hr|min|s)", title))
