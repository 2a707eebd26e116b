"""What each column of a fan's table holds, told by its unit and then by its words."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from cyclonelab.io import units
from cyclonelab.io.headings import read_heading, readings

Holds: TypeAlias = Literal["flow", "pressure", "power", "efficiency", "speed"]

_RPM = r"(?:rpm|r\.p\.m\.?|(?:rev|tr|[1ur])/min|upm|min\^?[-⁻][1¹])"
_DIGITS = r"(\d{1,2}[ ,.]\d{3}|\d{3,5}(?:\.\d)?)"
_STATED_SPEED = re.compile(
    rf"(?<![\d.,]){_DIGITS}[ _]?{_RPM}"
    rf"|(?:{_RPM}|\bspeed|drehzahl|\bn ?=)(?: ?[(\[]{_RPM})?[ :=)\]_]*{_DIGITS}(?![\d/])",
    re.IGNORECASE,
)
_SPEED = re.compile(rf"(?<![a-z]){_RPM}|^((fan|wheel) )?(speed|n|drehzahl)$", re.IGNORECASE)
_THOUSANDS = re.compile(r"^(.*?) ?\(?[x×*·] ?(?:1,?000|10\^3|10³)\)? ?[(\[](.+)[)\]]$")
_INCHES = re.compile(r'in\.?|inch(es)?|"', re.IGNORECASE)
_LATIN = {"м3": "m3", "м³": "m3", "/ч": "/h", "кПа": "kPa", "Па": "Pa", "кВт": "kW"}
_LATIN |= {"/с": "/s", "об/мин": "rpm"}  # noqa: RUF001
_CYRILLIC_UNIT = re.compile(rf"(?:{'|'.join(_LATIN)})\b")
_WATTS = {"w": 1.0, "watt": 1.0, "watts": 1.0, "kw": 1e3, "bkw": 1e3, "cv": 735.49875}
_WATTS |= dict.fromkeys(("hp", "bhp"), 745.69987)
_STANDARD_AIR = 1.2 * 293.15  # its density times its temperature, at 1 atm


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})", re.IGNORECASE)


_EFFICIENCY = _words(r"[st]?eff|eta(?![a-z])|η|[st]e(?![a-z])|wirkungsgrad|rendim|rendement|效率")
_STATIC = _words(
    r"stat|est[aá]t|(f?sp|esp|d?p ?(st?|fs|sf|fa)|se|(η|eta) ?st?)(?![a-z])|静压|静圧|стат"
)
_TOTAL = _words(r"tot|gesamt|(f?tp|d?p ?(t|tot|f)|te|(η|eta) ?t)(?![a-z])|全压|全圧|полн")
_NOT_THE_RISE = _words(
    r"dyn|din[aá]m|velocity|(vp|p ?(d|v|dyn))(?![a-z])|baro|atmos|ambient|absolute|system|sound"
    r"|动压|動圧|динам"
)
_NOT_DRAWN = _words(r"rated|installed|nominal|nameplate|air power|air hp|sound|output|motor size")
_POWER = _words(r"power|\w*leistung|puissance|pot[eê]n[cz]|vermogen|功率")
_ELECTRIC = _words(r"input|electri|motor|p ?1(?!\d)|consum")


class Column(NamedTuple):
    """`scale` turns the column into SI. A standard volume has the `density` of standard air."""

    position: int
    title: str
    holds: Holds
    scale: float = 1.0
    kind: str = ""  # "static", "total" or "electric", where the heading says so
    density: float | None = None


def stated_speed(text: str) -> float | None:
    """Return the speed that a title or a heading states.

    >>> stated_speed("Pa at 2,900 rpm"), stated_speed("n = 1450"), stated_speed("Model XY-200")
    (2900.0, 1450.0, None)
    """
    found = _STATED_SPEED.search(text[:200])
    return float(re.sub(r"[ ,.](?=\d{3})", "", found[1] or found[2])) if found else None


def column_of(position: int, title: str) -> Column | None:
    latin = _CYRILLIC_UNIT.sub(lambda unit: _LATIN[unit[0]], title[:200])
    text = _STATED_SPEED.sub(" ", latin)
    text = re.sub(r"(?i)\(\s*\)|\[\s*\]|@|\b(at|bei)\b", " ", text).strip(" _,")
    text = _THOUSANDS.sub(r"\1 (1000 \2)", text)
    name = text.replace("_", " ")
    kind = "static" if _STATIC.search(name) else "total" if _TOTAL.search(name) else ""
    if _EFFICIENCY.search(name):
        is_fans = not _ELECTRIC.search(name)
        return Column(position, title, "efficiency", kind=kind) if is_fans else None
    for unit in _possible_units(text):
        if watts := _WATTS.get(unit.lower()):
            kind = "electric" if _ELECTRIC.search(name) else ""
            is_drawn = not _NOT_DRAWN.search(name)
            return Column(position, title, "power", watts, kind) if is_drawn else None
        if flow := _amount(unit, units.FLOW):
            density = _STANDARD_AIR / flow.reference.temperature if flow.reference else None
            return Column(position, title, "flow", flow.value, density=density)
        if pressure := _amount(unit, units.FAN_PRESSURE):
            is_rise = not _NOT_THE_RISE.search(name)
            return Column(position, title, "pressure", pressure.value, kind) if is_rise else None
    return Column(position, title, "speed") if text == latin and _SPEED.search(name) else None


def names_power(title: str) -> bool:
    return bool(_POWER.search(title)) and not _NOT_DRAWN.search(title)


def has_curve(titles: list[str]) -> bool:
    holds = {column.holds for title in titles if (column := column_of(0, title))}
    return {"flow", "pressure"} <= holds


def _possible_units(title: str) -> Iterator[str]:
    """Yield what may be a heading's unit. A catalogue may put it first, as in "CFM rated"."""
    if _STATIC.match(title) and _INCHES.fullmatch(read_heading(title).unit):
        yield "inH2O"
    whole = f"_{title}"  # so that all of "m3_h" is an ending too
    yield from (each.unit for each in readings(whole) if each.unit)
    yield from (read_heading(title).name, *title.replace("_", " ").split()[:1])


def _amount(unit: str, kind: units.Kind) -> units.Amount | None:
    if re.match(r"\d", unit) and not re.match(r"10(?!\d*[1-9])", unit):
        return None
    try:
        amount = units.convert(1.0, unit, kind)
    except ValueError:
        return None
    return None if amount.form else amount
