"""What to say of a column that was not used, if it may hold a setting."""

from collections.abc import Collection, Mapping
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from caution import Caution
from caution.meanings import SEVERAL_MEANINGS
from caution.names import quoted
from cyclonelab.case.measured.headings import (
    KINDS,
    fits,
    in_si,
    likely_quantities,
    readings,
    unit_of,
)
from cyclonelab.case.tables.settings import SETTINGS, plain_key
from cyclonelab.io.columns import QUANTITIES, quantity_in
from cyclonelab.io.unit_names import UnknownUnitError, read_unit
from physics.arrays import Values
from physics.cyclone.families import DIMENSIONS

OF_SHAPE = ("diameter", *DIMENSIONS)
_BY_UNIT = (
    "flow",
    "inlet_velocity",
    "temperature",
    "pressure",
    "dust_density",
    "loading",
    "median",
)
_SAME = {"flow": "inlet_velocity", "inlet_velocity": "flow"}
_SHOWN = {"temperature": "°C", "flow": "m3/h", "pressure": "kPa", "dust_density": "kg/m3"}
_SHOWN |= {"inlet_velocity": "m/s", "loading": "g/m3", "median": "µm"}
_ALSO = {"d50": ["median"], "x50": ["median"], "cone_length": ["total_height"]}
_ALSO |= {"velocity": ["inlet_velocity"], "density": ["dust_density"]}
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
        low, high = KINDS[name].plausible
        return fits(name, unit) and bool(low <= in_si(numbers.abs().max(), name, unit) <= high)

    def is_open(name: str) -> bool:
        return not {name, f"{name}_ratio", _SAME.get(name)} & set(given)

    found = [name for name in _BY_UNIT if is_plausible(name)]
    if is_plausible("diameter"):
        found = list(OF_SHAPE)
    if named and not unit and len(title) > 1:  # a lone letter may be anything
        found = named[:1]
    return list(filter(is_open, found))


def like_a_key(title: str, given: Collection[str]) -> Caution | None:
    """Return a warning for a column that is not used, but is named like a key of a case."""
    names = dict.fromkeys(plain_key(words) for words, unit in readings(title) if _is_unit(unit))
    for name in names:
        meant = [*SEVERAL_MEANINGS.get(name.removesuffix("_ratio"), ())]
        meant = meant or _ALSO.get(name) or [one for one in SETTINGS if _is_slip(name, one)]
        if name in _FIXED:
            remedy = f"Set it in the case's [{_FIXED[name]}] table, and rate each value in turn."
            text = f"The column {quoted(title)} is not used, because a table cannot vary it."
        elif meant and not {one.removesuffix("_ratio") for one in given} >= {*meant}:
            remedy = f"If it is an input, give it as {' or '.join(meant)}."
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


def _is_slip(name: str, setting: str) -> bool:
    is_close = len(name) > 6 and abs(len(name) - len(setting)) < 2
    return is_close and name != setting and SequenceMatcher(None, name, setting).ratio() > 0.85


def instead(title: str, settings: list[str], used: Mapping[str, Values]) -> Caution:
    """Return a warning that names the case's value, and a heading that would be understood."""
    settings = settings[:1] if KINDS[settings[0]].si_unit == "m" else settings
    unit = unit_of(title)

    def value(name: str) -> str:
        if name not in used:
            return _worded(name)
        own = _usual_unit(name)
        low, high = (_in_unit(end(used[name]), name, own) for end in (np.nanmin, np.nanmax))
        return f"{_worded(name)} of {low if low == high else f'{low} to {high}'} {own}".strip()

    def advice(name: str) -> str:
        own = unit if fits(name, unit) else _usual_unit(name)
        heading = quoted(f"{_worded(name)} ({own})" if own else _worded(name))
        check = "" if own == unit else ", with the unit that it is in"
        return f"If it holds the {_worded(name)}, call it {heading}{check}."

    remedy = " ".join(map(advice, settings))
    if settings[0] in OF_SHAPE:
        remedy += f" The other dimensions are named likewise: {quoted(f'finder length ({unit})')}."
    text = (
        f"The column {quoted(title)} is not understood, so the case's "
        f"{' and '.join(map(value, settings))} is used instead. {remedy}"
    )
    return Caution("ignored-column", text, remedy, subject=title)


def _worded(name: str) -> str:
    return "median size" if name == "median" else name.replace("_", " ")


def _usual_unit(name: str) -> str:
    return _SHOWN.get(name, QUANTITIES[name][1].si[0])


def _in_unit(value: float, name: str, unit: str) -> str:
    if unit:
        zero = in_si(0.0, name, unit)
        value = (value - zero) / (in_si(1.0, name, unit) - zero)
    return f"{float(f'{value:.4g}'):.10g}"
