"""What a column or a keyword names: a setting, a result or a particle size, and in what unit."""

import re
from typing import Any, NamedTuple

from cyclonelab.case.tables.settings import (
    AMOUNT,
    SETTINGS,
    TABLE,
    plain_key,
    proper_setting,
    topic,
    usually_named,
    with_stages,
)
from cyclonelab.io import units
from cyclonelab.io.columns import column, quantity_in
from cyclonelab.io.headings import is_aerodynamic, read_heading, readings
from cyclonelab.io.numbers import NUMBER, parse_number, plain_signs
from cyclonelab.io.tables import plain_name
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.stages import unstaged

RESULTS = ("cut_size", "efficiency", "pressure_drop", "euler_number")
OUTLETS = {"outlet_concentration": "mg/m3", "emission": "mg/Nm3"}  # with their columns' units
OXYGENS = ("oxygen", "inlet_oxygen", "outlet_oxygen")
SYMPTOMS = ("outlet_median", "inlet_oxygen", "outlet_oxygen")  # only a diagnosis uses these
STAGED = with_stages(SETTINGS)
_OWN = (*SETTINGS, *RESULTS, "size")
_PUBLIC = {plain_name(column(name)): name for name in (*_OWN, *STAGED, *OUTLETS)}
_BARE = {plain_name(name): name for name in _OWN} | {"d50": "cut_size", "particle size": "size"}
OWN_NAMES = [*(plain_name(column(name)) for name in _OWN), *_BARE]
_SYMBOLS = {each.symbol: name for name, each in ANY_DIMENSIONS.items() if name != "inlet_diameter"}
_RATIOS = {f"{symbol}/D": f"{name}_ratio" for symbol, name in _SYMBOLS.items()}  # b is not B
_FILLERS = re.compile(r"\b(measured|observed|experimental|exp|cyclone)\b")
_TRAITS = {
    "grade": r"grade|fractional|fraktions|trenngrad",
    "overall": r"overall|\btot(al)?\b|gesamt",
    "penetration": r"penetration",
}
_BY_VOLUME = r"%|per ?cent|pct|fraction|vol|ume|v/v|mol|by|basis|[ ,.-]"
# Water "on a dry basis" is a powder's.
_BASES = dict.fromkeys(OXYGENS, "dry|wet") | {"moisture": "wet"}
_CORRECTED = re.compile(
    r"(?i),? ?(?:(?:corr(?:ected|\.)?|ref(?:erred|\.)?) (?:to )?|at |@ ?)?"
    r"(?<![\w.])(1?\d(?:[.,]\d)?) ?% ?(?:o2|oxygen)"
)
_SHARE = units.Kind("a share of the case's flow", "", (0, 10), ("%",))
_PERCENT = re.compile(r"%|\b(per ?cent(age)?|pct)\b")
_OF_CASE = re.compile(r"/|\b(in|of|the|relative|design|nominal|rated|case)\b")
_MICROSCOPIC = 1e-4  # m; no cyclone is measured in a unit smaller than this
_LEVELS = ("inlet_velocity", "flow", "size", "temperature", "loading")
_LEVEL = re.compile(
    rf"(?<![\w.,/^-])(?:(?:\w{{1,4}} ?= ?)|at |@ ?)?({NUMBER}) ?([^\s\d(),;\]][^\s(),;\]]*)"
)


class Meaning(NamedTuple):
    """A title's quantity and its unit as typed; None is the unit of a public column's name."""

    name: str
    unit: str | None
    is_own: bool = False  # named as this program names it, and not by another usual name
    traits: frozenset[str] = frozenset()  # of `_TRAITS`, or "aerodynamic", "wet" or "share"
    reference_oxygen: float | None = None  # to which an emission is corrected

    @property
    def kind(self) -> units.Kind:
        return _SHARE if "share" in self.traits else TABLE[unstaged(self.name)[1]].kind

    def in_percent(self) -> "Meaning":
        """Return the meaning of a column whose cells say %."""
        if self.name == "flow" and not self.unit:
            return SHARE_OF_FLOW
        return self if self.kind.si_unit else self._replace(unit="%")


SHARE_OF_FLOW = Meaning("flow", "%", traits=frozenset({"share"}))


def meaning_of(title: str) -> Meaning | None:
    """Return what a title names. Its unit settles a name that has several meanings.

    >>> [meaning_of(title)[:2] for title in ("dp (Pa)", "dp (nm)", "Dust in (g/Nm3)", "Q_cfm")]
    [('pressure_drop', 'Pa'), ('size', 'nm'), ('loading', 'g/Nm3'), ('flow', 'cfm')]
    """
    if name := _PUBLIC.get(plain_name(title)):
        return Meaning(name, OUTLETS.get(name), name not in OUTLETS)
    if corrected := _CORRECTED.search(plain_signs(title[:200]).replace("₂", "2")):
        return _corrected_emission(corrected)
    if _is_share_of_flow(title):
        return SHARE_OF_FLOW
    if (ours := quantity_in(title)) and ours.base not in (
        *_OWN,
        "grade_efficiency",
        "aerodynamic_cut_size",
    ):
        return None
    words, unit, _ = read_heading(title)
    own = _RATIOS.get(words) or _BARE.get(plain_name(re.sub(r"(?<=\w)-", " ", words)))
    if own and (not unit or fits(own, unit)):
        return Meaning(own, unit, True)
    if other := _by_usual_name(title) or _by_key(title):
        return other
    if own:  # so that the error names its unit
        return Meaning(own, unit, True)
    is_flow = re.fullmatch(r"(?i)(a|d?s)?cf[mh]|cm[hm]|[ans]?m[3³]/(h|hr|min|s)", title)
    return Meaning("flow", title) if is_flow else None


def _is_share_of_flow(title: str) -> bool:
    """Know `Flow (%)` and `Air flow, % of design`. "Q (%)" or "V (%)" may be a dust's share."""
    rest, signs = _PERCENT.subn(" ", _words(plain_signs(title[:200])))
    words = " ".join(dict.fromkeys(_OF_CASE.sub(" ", rest).split()))
    return bool(signs and "flow" in _named(words) and re.search("flow|strom|débit|caudal", words))


def without_spares(meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    """Leave out a relative flow or an Euler number, where the quantity itself is given too."""
    given = {topic(each.name) for each in meanings.values() if each != SHARE_OF_FLOW}
    return {
        title: each
        for title, each in meanings.items()
        if not (each == SHARE_OF_FLOW and "flow" in given)
        and not (each.name == "euler_number" and "pressure_drop" in given)
    }


def size_in(title: str, unit: str) -> Meaning:
    """Return the meaning of a particle size that stands under a title or in it."""
    return Meaning("size", unit, traits=frozenset(["aerodynamic"] if is_aerodynamic(title) else []))


def _by_usual_name(title: str) -> Meaning | None:
    for words, unit, basis in readings(title):
        for name in _named(words):
            if fits(name, unit):
                traits = {t for t, form in _TRAITS.items() if re.search(form, _words(words))}
                is_size = TABLE[name].kind in (units.PARTICLE_SIZE, units.LENGTH)
                if (basis == "aerodynamic" and is_size) or (basis == "wet" and name in OXYGENS):
                    traits.add(basis)
                return Meaning(name, unit, False, frozenset(traits))
    return None


def _by_key(title: str) -> Meaning | None:
    """Read any name of a case's key, which may have a stage's number, and may lack a unit."""
    for words, unit in [(title, ""), *(each[:2] for each in readings(title) if each.unit)]:
        name = plain_key(proper_setting(words))
        is_key = name in STAGED and plain_key(words) not in ("d50", "x50")  # often a cut size
        if is_key and (not unit or fits(unstaged(name)[1], unit)):
            return Meaning(name, unit, bool(unit))
    return None


def _corrected_emission(found: re.Match[str]) -> Meaning | None:
    """Read a heading such as `Dust (mg/Nm3 at 6 % O2)`."""
    rest = found.string.replace(found[0], "")
    for words, unit, _ in readings(re.sub(r"\(\s*\)", "", rest).strip()):
        is_outlet = {*OUTLETS} & {*_named(words)} or re.fullmatch(AMOUNT, _words(words))
        if is_outlet and fits("emission", unit):
            return Meaning("emission", unit, reference_oxygen=parse_number(found[1]) / 100)
    return None


def likely_quantities(title: str) -> list[str]:
    """Return what a heading would name if it had a fitting unit."""
    return _named(next(readings(title)).name)


def level_of(title: str) -> tuple[Meaning, Meaning, str] | None:
    """Read a heading such as `Efficiency at 15 m/s (%)`: its result, its setting and that value."""
    if not (found := _LEVEL.search(text := plain_signs(title[:200]))):
        return None
    rest = re.sub(r"\(\s*\)|\[\s*\]|[,;]", "", text.replace(found[0], "")).strip()
    result = meaning_of(rest if re.search(r"[^\W\d]", rest) else f"efficiency {rest}")
    if result and result.name == "efficiency":
        for quantity in _LEVELS:
            if fits(quantity, found[2]):
                level = (
                    size_in(title, found[2]) if quantity == "size" else Meaning(quantity, found[2])
                )
                return result, level, found[1].strip()
    return None


def unit_of(title: str) -> str:
    """Return what stands in a heading where a unit would."""
    return next(readings(title)).unit or (title if "/" in title or "°" in title else "")


def takes(quantity: str, unit: str) -> bool:
    try:
        units.convert(1e5, unit, TABLE[quantity].kind)
    except ValueError:
        return False
    return True


def in_si(numbers: Any, quantity: str, unit: str) -> Any:
    """Every unit is a straight line to SI, so two values give the conversion of all."""
    low, high = (units.convert(number, unit, TABLE[quantity].kind).value for number in (0.0, 1e5))
    return low + (high - low) / 1e5 * numbers


def _words(name: str) -> str:
    return plain_name(re.sub(r"[-.,()\[\]]", " ", name).replace("∆", "Δ").replace("₂", "2"))


def _named(name: str) -> list[str]:
    words = plain_name(_FILLERS.sub("", _words(name)))
    symbols = [_SYMBOLS[name.strip()]] if name.strip() in _SYMBOLS else []
    usual = usually_named(words)
    found = [*symbols, *usual, *([_BARE[words]] if words in _BARE else [])]
    lead, _, symbol = name.strip(" ,").rpartition(" ")
    if not found and 0 < len(symbol) < 6 and 0 < len(lead.split()) < 5:  # as in "Flow rate, Q"
        return [quantity for quantity in _named(lead.strip(",")) if quantity in _named(symbol)]
    return found


def fits(quantity: str, unit: str) -> bool:
    """Return whether a column of this quantity is likely to have this unit."""
    kind = TABLE[quantity].kind
    if not kind.si_unit:
        share = rf"{_BY_VOLUME}|{_BASES.get(quantity, 'wt|mass|weight')}"
        return bool(re.fullmatch(rf"(?i)({share})*", unit))
    if not unit or not takes(quantity, unit):
        return False
    if kind.si_unit == "m":  # "d (µm)" is a particle's, and "D (mm)" is the barrel's
        is_fine = units.convert(1.0, unit, kind).value < _MICROSCOPIC
        return not is_fine or kind is units.PARTICLE_SIZE
    return True
