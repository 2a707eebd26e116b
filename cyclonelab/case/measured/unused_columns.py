"""What to say of a column that was not used, if it may hold a setting."""

from collections.abc import Callable, Collection, Mapping

import numpy as np
import pandas as pd

from caution import Caution
from caution.names import quoted
from cyclonelab.case.measured.headings import fits, in_si, likely_quantities, meaning_of, unit_of
from cyclonelab.case.measured.rows import Rows
from cyclonelab.case.tables.settings import SETTINGS, is_unlike, meanings_of, plain_key, topic
from cyclonelab.io.columns import QUANTITIES, quantity_in
from cyclonelab.io.headings import is_aerodynamic, readings
from cyclonelab.io.unit_names import UnknownUnitError, read_unit
from physics.arrays import Values
from physics.cyclone.dimensions import DIMENSIONS

_OF_SHAPE = ("diameter", *DIMENSIONS)
# The settings that a unit alone suggests, with the units in which they are shown.
_SHOWN = {"flow": "m3/h", "inlet_velocity": "m/s", "temperature": "°C", "pressure": "kPa"}
_SHOWN |= {"dust_density": "kg/m3", "loading": "g/m3", "median": "µm"}
_DOUBTFUL = ("d50", "x50", "velocity", "height", "length", "outlet")
# The keys that bear on a rating but are no settings, with their tables.
_FIXED = {
    **dict.fromkeys(("viscosity", "dynamic_viscosity", "gas_viscosity", "gas_density"), "gas"),
    **dict.fromkeys(("humidity", "relative_humidity", "altitude", "compressibility"), "gas"),
    **dict.fromkeys(("inlet", "inlet_type", "scroll_angle", "wall_roughness"), "cyclone"),
    **dict.fromkeys(("vanes", "vane_angle", "vane_thickness", "vane_shape"), "cyclone"),
}


def numbers_in(cells: pd.Series) -> pd.Series:
    """Return cells as numbers, well enough to judge what they are."""
    if cells.dtype.kind in "iuf":
        return cells
    return pd.to_numeric(cells.astype(str).str.replace(",", "."), errors="coerce")


def possible_settings(title: str, cells: pd.Series, given: Collection[str]) -> list[str]:
    """Return the settings that a column may hold, of those that are not `given`."""
    unit, named = unit_of(title), [name for name in likely_quantities(title) if name in SETTINGS]
    if quantity_in(title) or not (unit or named) or (numbers := numbers_in(cells).dropna()).empty:
        return []

    def is_plausible(name: str) -> bool:
        low, high = SETTINGS[name].plausible
        return fits(name, unit) and bool(low <= in_si(numbers.abs().max(), name, unit) <= high)

    found = list(_OF_SHAPE) if is_plausible("diameter") else list(filter(is_plausible, _SHOWN))
    if named and not unit and len(title) > 1:  # a lone letter may be anything
        found = named[:1]
    if "flow" in named and unit == "%":
        found = ["flow"]
    if "diameter" in found and is_unlike(title, "diameter"):
        found.remove("diameter")
    return [name for name in found if topic(name) not in map(topic, given)]


def overlooked(rows: Rows, used: Callable[[], Mapping[str, Values]]) -> list[Caution]:
    """Return a caution for each of the user's own columns that may be meant as an input."""
    names, titles = {each.name for each in rows.settings}, {each.title for each in rows.settings}
    found = []
    for title in rows.table:
        if not isinstance(title, str) or title in titles or title == "family":
            continue
        some = [] if meaning_of(title) else possible_settings(title, rows.table[title], names)
        if caution := like_a_key(title, names):
            found.append(caution)
        elif some and some[0] not in _OF_SHAPE:  # any length might be a dimension
            found.append(instead(title, some, used()))
    return found


def like_a_key(title: str, given: Collection[str]) -> Caution | None:
    """Return a warning for a column that is not used, but is named like a key of a case."""
    cuts = (each for each in readings(title) if _is_unit(each.unit) and each.basis != "aerodynamic")
    for name in dict.fromkeys(plain_key(each.name) for each in cuts):
        # A short word is too often like a key by chance, and a usual name is told by its unit.
        is_telling = len(name) > 6 and not (likely_quantities(name) or quantity_in(name))
        meant = meanings_of(name, SETTINGS) if is_telling or name in _DOUBTFUL else {}
        if name in _FIXED:
            remedy = f"Set it in the case's [{_FIXED[name]}] table, and rate each value in turn."
            text = f"The column {quoted(title)} is not used, because a table cannot vary it."
        elif meant.keys() - {*given, *map(topic, given)}:
            each = (one + (words and f" ({words})") for one, words in meant.items())
            remedy = f"If it is an input, give it as {' or '.join(each)}, with its unit."
            text = f"The column {quoted(title)} is not used."
        else:
            continue
        return Caution("ignored-column", f"{text} {remedy}", remedy, subject=title)
    return None


def _is_unit(text: str) -> bool:
    try:
        return not text or text in ("deg", "°") or bool(read_unit(text))
    except UnknownUnitError:
        return False


def instead(title: str, settings: list[str], used: Mapping[str, Values]) -> Caution:
    """Return a warning that names the case's value, and a heading that would be understood."""
    if not (settings := [name for name in settings if not is_unlike(title, name)]):
        remedy = "Remove the column, or give what it stands for in the case."
        text = f"The column {quoted(title)} is not used, because no setting has that meaning."
        return Caution("ignored-column", text, remedy, subject=title)
    if settings[0] in DIMENSIONS and len(settings) > 1:  # its unit does not tell which
        remedy = f"If it is one of {', '.join(settings)}, call it so, with its unit."
        text = f"The column {quoted(title)} is not understood, so the case's dimensions are used."
        return Caution("ignored-column", f"{text} {remedy}", remedy, subject=title)
    settings = settings[:1] if SETTINGS[settings[0]].si_unit == "m" else settings
    unit, sort = unit_of(title), "aerodynamic " if is_aerodynamic(title) else ""

    def value(name: str) -> str:
        if name not in used:
            return _worded(name)
        own = _usual_unit(name)
        low, high = (_in_unit(end(used[name]), name, own) for end in (np.nanmin, np.nanmax))
        return f"{_worded(name)} of {low if low == high else f'{low} to {high}'} {own}".strip()

    def advice(name: str) -> str:
        own = unit if fits(name, unit) or (name, unit) == ("flow", "%") else _usual_unit(name)
        heading = quoted(f"{sort}{_worded(name)} ({own})" if own else _worded(name))
        check = "" if own == unit else ", with the unit that it is in"
        return f"If it holds the {_worded(name)}, call it {heading}{check}."

    remedy = " ".join(map(advice, settings))
    if settings[0] in _OF_SHAPE:
        remedy += f" The other dimensions are named likewise: {quoted(f'finder length ({unit})')}."
    text = (
        f"The column {quoted(title)} is not understood, so the case's "
        f"{' and '.join(map(value, settings))} is used instead. {remedy}"
    )
    return Caution("ignored-column", text, remedy, subject=title)


def _worded(name: str) -> str:
    return "median size" if name == "median" else name.replace("_", " ")


def _usual_unit(name: str) -> str:
    return _SHOWN.get(name, QUANTITIES[name].measure.si[0])


def _in_unit(value: float, name: str, unit: str) -> str:
    if unit:
        zero = in_si(0.0, name, unit)
        value = (value - zero) / (in_si(1.0, name, unit) - zero)
    return f"{float(f'{value:.4g}'):.10g}"
