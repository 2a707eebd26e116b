"""A row of units under the headings, which makes each heading `name (unit)`."""

import math
import re
from collections.abc import Collection

from caution.errors import InputError
from caution.names import quoted
from cyclonelab.io.cells import is_missing
from cyclonelab.io.columns import entry, quantity_in
from cyclonelab.io.grids import Cell, Row, is_number
from cyclonelab.io.headings import read_heading, readings
from cyclonelab.io.tables.rows import text_of
from cyclonelab.io.unit_names import Unit, UnknownUnitError, read_unit

_NO_UNIT = re.compile(
    r"[-–—/#1]*|n[or°º]\.?|(units?|einheit(en)?|unités?|unidad(es)?|unità|eenheid|单位|単位):?"
    r"|dimensionless|unitless|ratio|fraction|coded|count|pcs|id",
    re.IGNORECASE,
)
_ENCLOSED = re.compile(r"\((.*)\)|\[(.*)\]|\{(.*)\}|/ ?(.+)")
_MULTIPLIER = re.compile(r"^[x×*]? ?10[\d^⁰¹²³⁴⁵⁶⁻,. -]*[x×*]? ?| ?[x×*] ?10[\d^⁰¹²³⁴⁵⁶⁻,.-]*$")
# Units of columns that no key of a case measures.
_OTHER_UNITS = re.compile(
    r"rpm|r/min|[1u]/min|min\^?[-⁻][1¹]|hz|k?w|b?hp|db ?\(?a?\)?|°|deg(rees?)?|rad"
    r"|(wt|vol)\.? ?%|% ?\S.{0,8}",
    re.IGNORECASE,
)
_LETTERS = "msgKCFW%°"  # any other single letter is likelier to be a symbol
_NO_ENDINGS = ("in", "min", "h", "d", "t", "f", "r")  # as in T_in, which is not in inches


def unit_text(cell: Cell) -> str:
    """Return a cell's unit without its brackets; nothing for a dash or the word "Units".

    >>> unit_text("[m/s]"), unit_text("(-)"), unit_text("kg/(m s)")
    ('m/s', '', 'kg/(m s)')
    """
    if enclosed := _ENCLOSED.fullmatch(text := text_of(cell).removeprefix("# ")):
        text = "".join(enclosed.groups("")).strip()
    if not (text.startswith("in ") and _read(text)):  # "in wg" is a unit, and "in Pa" names one
        text = text.removeprefix("in ")
    return "" if is_missing(text) or _NO_UNIT.fullmatch(text) else text


def _read(text: str) -> Unit | None:
    try:
        return read_unit(text) if 0 < len(text) <= 40 else None
    except (UnknownUnitError, ValueError):
        return None


def is_multiplier(text: str) -> bool:
    return bool(_MULTIPLIER.fullmatch(text[:60]))


def is_unit(text: str) -> bool:
    text = _MULTIPLIER.sub("", text[:60])
    if len(text) == 1:
        return text in _LETTERS
    return bool(_OTHER_UNITS.fullmatch(text) or _read(text))


def may_hold_units(row: Row, columns: Collection[int]) -> bool:
    """Return whether a row has something, but no number, above these columns of numbers."""
    cells = [row.cell(column) for column in columns]
    words = [cell for cell in cells if cell != "" and not is_number(cell)]
    numbers = [cell for cell in cells if is_number(cell)]
    if numbers:  # a "1" may say that a column has no unit
        return all(text_of(n) == "1" for n in numbers) and any(is_unit(unit_text(w)) for w in words)
    return bool(words)


def holds_units(row: Row, columns: Collection[int]) -> bool:
    """Return whether at least half of a row's cells above these columns are known as units."""
    if not may_hold_units(row, columns):
        return False
    cells = [text_of(row.cell(column)) for column in columns if unit_text(row.cell(column))]
    known = sum(cell[0] in "([" or is_unit(unit_text(cell)) for cell in cells)
    return bool(cells) and 2 * known >= len(cells)


def own_unit(heading: str, like: str = "") -> str:
    """Return the unit that a heading states. After `_` it must be ours, or one `like` another."""
    if (unit := read_heading(heading).unit) and (is_unit(unit) or unit == like):
        return unit
    if (quantity := quantity_in(heading)) and (suffix := entry(quantity).measure.suffix):
        return suffix[1:].replace("_", "/")
    for unit in filter(None, (each.unit for each in readings(heading))):
        if unit.casefold() == like.casefold():
            return unit
        if unit not in _NO_ENDINGS and _are_alike(like, unit):
            return unit
    return ""


def with_unit(heading: str, unit: str) -> str:
    """Return a heading with the unit from below it, which may not contradict its own.

    >>> with_unit("flow", "cfm"), with_unit("flow_m3_s", "m³/s")
    ('flow (cfm)', 'flow_m3_s')
    """
    if not unit:
        return heading
    if not (own := own_unit(heading, unit)):
        if is_multiplier((parts := read_heading(heading)).unit):
            heading, unit = parts.name, f"{parts.unit} {unit}"
        name = " ".join(re.sub(r"[()\[\],]", " ", heading).split())
        return f"{name} ({unit})" if name else unit
    if own.casefold() != unit.casefold() and not _agree(_read(own), _read(unit)):
        raise InputError(
            f"the heading {quoted(heading)} says {own}, but the unit below it says {quoted(unit)}; "
            "correct one of them",
            "two-units",
        )
    return heading


def _are_alike(one: str, other: str) -> bool:
    """Return whether two units measure the same kind of quantity."""
    first = _read(one)
    second = first and _read(other)
    return bool(first and second and first.dimensions == second.dimensions)


def conversion(unit: str, to: str) -> tuple[float, float] | None:
    """Return the scale and shift from one unit to another, if nothing else is needed for that.

    >>> conversion("kPa", "Pa"), conversion("Nm3/h", "m3/h"), conversion("barg", "bar")
    ((1000.0, 0.0), None, None)
    """
    if unit == to:
        return 1.0, 0.0
    one, other = _read(unit), _read(to)
    if one is None or other is None or not _are_alike(unit, to):
        return None
    is_gauge = [bool(each.gauge) and not each.water_column for each in (one, other)]
    if (one.reference, one.basis, is_gauge[0]) != (other.reference, other.basis, is_gauge[1]):
        return None
    return one.factor / other.factor, (one.offset - other.offset) / other.factor


def _agree(one: Unit | None, other: Unit | None) -> bool:
    if one is None or other is None:
        return False
    if other.gauge and not (one.gauge or other.water_column):  # the heading would drop the "g"
        return False
    alike = all(getattr(one, key) == getattr(other, key) for key in ("dimensions", "reference"))
    return alike and math.isclose(one.factor, other.factor) and one.offset == other.offset
