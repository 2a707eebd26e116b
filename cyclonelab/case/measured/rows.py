"""The columns of a table, and keywords, as settings in SI units with one value for each row."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from caution import Caution
from caution.names import kept_as, quoted, unknown
from cyclonelab.case.measured.headings import fits, heading_of, in_si, readings
from cyclonelab.case.measured.keywords import product, side_by_side
from cyclonelab.case.measured.unused_columns import OF_SHAPE, instead, like_a_key, possible_settings
from cyclonelab.case.tables.gas import volume_flow
from cyclonelab.case.tables.settings import SETTINGS, plain_key, proper_setting, with_stages
from cyclonelab.io import units
from cyclonelab.io.columns import column, column_scale
from cyclonelab.io.errors import about
from cyclonelab.io.tables import read_table
from physics.arrays import Array, Values
from physics.cyclone.families import family_named
from physics.operation import Duty
from physics.stages import unstaged

_NAMES = with_stages(SETTINGS)
_BY_COLUMN = {column(name): name for name in _NAMES}
_ALSO_RESULTS = ("d50", "x50")  # as a key, the dust's median; over a column, often a cut size


class Given(NamedTuple):
    """A setting as the user gave it: under a `title`, and as a keyword or else as a column."""

    title: str
    name: str
    values: Array  # in SI units; NaN for an empty cell
    is_keyword: bool
    basis: units.Amount | None = None  # of a flow or loading that is not by actual volume
    is_bare: bool = False  # whether it came without any unit, and so is taken as SI


class Rows(NamedTuple):
    """The user's `table` with the keywords among its columns, and the settings that it holds."""

    table: pd.DataFrame
    settings: list[Given]
    families: pd.Series | None


def read_designs(source: Any) -> tuple[pd.DataFrame, list[Caution]]:
    """Return a table's rows under titles with their units, and any lines that were left out."""

    def is_setting(title: str) -> bool:
        return title == "family" or unstaged(_setting(title)[0])[1] in SETTINGS

    table, notes = read_table(source, [], everything=True, numeric=is_setting, verbatim=True)
    titles = None if table is source else table.attrs.get("titles")
    return table.rename(columns=titles) if titles else table, notes


def read_rows(table: pd.DataFrame | None, keywords: Mapping[str, Any], grid: bool) -> Rows:
    for key in keywords:
        if key != "family" and key not in _BY_COLUMN and proper_setting(key) not in _NAMES:
            raise unknown("setting", key, ["family", *SETTINGS])
    if table is not None and not table.columns.is_unique:
        raise ValueError(f"two columns are called {table.columns[table.columns.duplicated()][0]}")
    table, spread = (product if grid else side_by_side)(table, keywords)
    if (family := spread.pop("family", None)) is not None:
        table = table.rename(columns={"family": kept_as("family", table)}).assign(family=family)
    titles = [title for title in map(str, table) if title in table]
    own = [
        _given(title, table[title].to_numpy(), False) for title in _settings_among(titles, keywords)
    ]
    settings = [*(_given(key, values, True) for key, values in spread.items()), *own]
    rows = Rows(table, [given for given in settings if given], _families(table))
    if len(table.columns) and not rows.settings and rows.families is None:
        raise unknown("column", table.columns[0], ["family", *_BY_COLUMN])
    return rows


def _settings_among(titles: list[str], keywords: Collection[str]) -> list[str]:
    """A column under another usual name is the user's own, if its setting is given by name too."""
    headings = {title: heading_of(title) for title in [*titles, *keywords]}
    usual = {t: h.quantity for t, h in headings.items() if h and not h.is_own and not _key_in(t)}
    named = {_setting(title)[0] for title in headings if title not in usual}
    given = {name.removesuffix("_ratio") for name in named}
    given |= {"flow", "inlet_velocity"} if given & {"flow", "inlet_velocity"} else set()
    return [title for title in titles if usual.get(title) not in given]


def _families(table: pd.DataFrame) -> pd.Series | None:
    if "family" not in table:
        return None
    typed = table["family"].astype(object)
    known = {name: family_named(name) for name in typed.dropna().unique() if name}
    return typed.map(known).fillna("")


def _key_in(title: str) -> str | None:
    """Return the setting that a title names by any name of its key, with no unit."""
    name = proper_setting(title)
    name = name if name in _NAMES else plain_key(title)
    return name if name in _NAMES and plain_key(title) not in _ALSO_RESULTS else None


def _setting(title: str) -> tuple[str, str | None]:
    if title in _BY_COLUMN:
        return _BY_COLUMN[title], None
    if name := _key_in(title):
        return name, ""
    if heading := heading_of(title):
        return heading[:2]
    for words, unit in readings(title):
        if unit and (name := _key_in(words)) and fits(unstaged(name)[1], unit):
            return name, unit
    return "", ""


def _given(title: str, values: np.ndarray, is_keyword: bool) -> Given | None:
    """Return the setting that a title names, if any. It may state a unit: `diameter (mm)`."""
    name, unit = ("median", "") if is_keyword and title in _ALSO_RESULTS else _setting(title)
    if (kind := SETTINGS.get(unstaged(name)[1])) is None:
        return None
    with about(title if is_keyword else f"column {quoted(title)}"):
        if unit is None:
            numbers, scale = _numbers(values, None), column_scale(name)
            return Given(title, name, numbers if scale == 1 else numbers / scale, is_keyword)
        if unit and kind is not units.NUMBER_ALONE:
            return _converted(Given(title, name, _numbers(values, None), is_keyword), unit)
        numbers = _numbers(values, kind)
        if values.dtype.kind not in "iuf":
            return Given(title, name, numbers, is_keyword)
        _require_si(numbers, kind)
        return Given(title, name, numbers, is_keyword, is_bare=True)


def _numbers(values: np.ndarray, kind: units.Kind | None) -> Array:
    """Return floats. With a `kind`, a value may be text with its unit, as in a case."""
    if values.dtype.kind in "iuf":
        return values.astype(float, copy=False)
    cells = pd.Series(values, dtype=object)
    if strays := [cell for cell in cells.dropna() if not isinstance(cell, str | Real)]:
        raise ValueError(f"{quoted(strays[0])} is not a number")
    read = partial(units.parse_quantity, kind=kind) if kind else float
    return np.asarray(cells.map({cell: read(cell) for cell in cells.dropna().unique()}), float)


def _converted(given: Given, unit: str) -> Given:
    name, values = unstaged(given.name)[1], given.values
    kind = SETTINGS[name]
    amount = units.convert(np.nanmax(values, initial=1.0), unit, kind)
    if np.nanmax(values, initial=0.0) > 0:
        units.parse_quantity(f"{in_si(np.nanmax(values), name, unit)} {kind.si_unit}", kind)
    basis = amount._replace(value=1.0) if amount.form or amount.reference else None
    return given._replace(values=in_si(values, name, unit), basis=basis)


def by_actual_volume(given: list[Given], duty_with: Callable[[list[Given]], Duty]) -> list[Given]:
    """Return the settings with a flow or a loading converted at each row's own conditions."""
    given = list(given)
    for name in ("flow", "loading"):
        for place, each in enumerate(given):
            if each.name == name and each.basis:
                duty = duty_with(given)
                scale = each.basis.per_actual_volume(duty.gas, duty.flow)
                scale = volume_flow(each.basis, duty.gas) if name == "flow" else scale
                given[place] = each._replace(values=each.values * scale, basis=None)
    return given


def overlooked(rows: Rows, used: Callable[[], Mapping[str, Values]]) -> list[Caution]:
    """Return a caution for each of the user's own columns that may be meant as an input."""
    names, titles = {each.name for each in rows.settings}, {each.title for each in rows.settings}
    found = []
    for title in rows.table:
        if not isinstance(title, str) or title in titles or title == "family":
            continue
        some = [] if heading_of(title) else possible_settings(title, rows.table[title], names)
        if caution := like_a_key(title, names):
            found.append(caution)
        elif some and some[0] not in OF_SHAPE:  # any length might be a dimension
            found.append(instead(title, some, used()))
    return found


def implausible(given: list[Given]) -> Iterator[tuple[np.ndarray, Caution]]:
    """Yield the rows whose bare number is far from SI, in a setting whose other numbers are not."""
    for each in (each for each in given if each.is_bare):
        kind = SETTINGS[unstaged(each.name)[1]]
        low, high = kind.plausible
        if kind.si_unit and (odd := (each.values < low) | (each.values > high)).any():
            text = (
                f"A bare number for {each.title} is in {kind.si_unit}, and "
                f"{each.values[odd][0]:g} {kind.si_unit} is implausible"
            )
            remedy = "If you mean another unit, give the values as text with that unit."
            yield odd, Caution("implausible-value", text, remedy, subject=each.title)


def _require_si(numbers: Array, kind: units.Kind) -> None:
    """Refuse numbers that are all far from SI, such as a median size of 10, as a case does."""
    low, high = kind.plausible
    if len(numbers) and numbers[0] > 0 and not ((numbers >= low) & (numbers <= high)).any():
        units.parse_quantity(float(numbers[0]), kind)
