"""The columns of a table, and keywords, as settings in SI units with one value for each row."""

import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from caution.names import quoted, unknown
from cyclonelab.case.measured.headings import heading_of, in_si
from cyclonelab.case.measured.unused_columns import OF_SHAPE, possible_settings
from cyclonelab.case.tables.gas import volume_flow
from cyclonelab.case.tables.settings import SETTINGS, with_stages
from cyclonelab.io import units
from cyclonelab.io.columns import column, column_scale
from cyclonelab.io.errors import about
from cyclonelab.io.tables import TableLike, read_table
from physics.arrays import Array
from physics.cyclone.families import family_named
from physics.operation import Duty
from physics.stages import unstaged

_NAMES = with_stages(SETTINGS)
_BY_COLUMN = {column(name): name for name in _NAMES}


class Given(NamedTuple):
    """A setting as the user gave it: under a `title`, and as a keyword or else as a column."""

    title: str
    name: str
    values: Array  # in SI units; NaN for an empty cell
    is_keyword: bool
    basis: units.Amount | None = None  # of a flow or loading that is not by actual volume


class Rows(NamedTuple):
    """The user's `table` with the keywords among its columns, and the settings that it holds."""

    table: pd.DataFrame
    settings: list[Given]
    families: pd.Series | None


def read_designs(source: TableLike) -> pd.DataFrame:
    """Return a file's rows under titles with their units, and warn of the lines left out."""

    def is_setting(title: str) -> bool:
        return title == "family" or unstaged(_setting(title)[0])[1] in SETTINGS

    table, notes = read_table(source, [], everything=True, numeric=is_setting, verbatim=True)
    for note in notes:
        warnings.warn(note.text, stacklevel=3)
    titles = table.attrs.get("titles")
    return table.rename(columns=titles) if titles else table


def read_rows(table: pd.DataFrame | None, keywords: Mapping[str, Any], grid: bool) -> Rows:
    for key in keywords:
        if key != "family" and key not in _NAMES and key not in _BY_COLUMN:
            raise unknown("setting", key, ["family", *SETTINGS])
    if table is not None and not table.columns.is_unique:
        raise ValueError(f"two columns are called {table.columns[table.columns.duplicated()][0]}")
    table, spread = (_product if grid else _side_by_side)(table, keywords)
    family = spread.pop("family", None)
    table = table if family is None else table.assign(family=family)
    titles = _settings_among([title for title in map(str, table) if title in table], keywords)
    own = [_given(title, table[title].to_numpy(), False) for title in titles]
    if len(table.columns) and not (any(own) or keywords or "family" in table):
        raise unknown("column", table.columns[0], ["family", *_BY_COLUMN])
    settings = [*(_given(key, values, True) for key, values in spread.items()), *own]
    return Rows(table, [given for given in settings if given], _families(table))


def _settings_among(titles: list[str], keywords: Collection[str]) -> list[str]:
    """A column under another usual name is the user's own, if its setting is given by name too."""
    headings = {title: heading_of(title) for title in [*titles, *keywords]}
    usual = {t: h.quantity for t, h in headings.items() if h and not h.is_own and t not in _NAMES}
    named = {h.quantity for title, h in headings.items() if h and title not in usual}
    given = {name.removesuffix("_ratio") for name in named}
    given |= {"flow", "inlet_velocity"} if given & {"flow", "inlet_velocity"} else set()
    return [title for title in titles if usual.get(title) not in given]


def _side_by_side(
    table: pd.DataFrame | None, keywords: Mapping[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    arrays = {key: _array(values) for key, values in keywords.items()}
    shapes = {key: values.shape for key, values in arrays.items()}
    shapes |= {} if table is None else {"the table": (len(table),)}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        counts = ", ".join(
            f"{key} has {np.prod(n)}" for key, n in shapes.items() if np.prod(n) != 1
        )
        raise ValueError(
            f"the settings have different numbers of values: {counts}; make them equal, or "
            "pass grid=True for every combination"
        ) from None
    count = int(np.prod(shape))
    if table is None:
        series = (v for v in keywords.values() if isinstance(v, pd.Series) and len(v) == count)
        table = pd.DataFrame(index=next((values.index for values in series), range(count)))
    elif len(table) != count:
        table = table.iloc[np.broadcast_to(np.arange(len(table)), shape).ravel()]
    return table, {key: np.broadcast_to(x, shape).reshape(-1) for key, x in arrays.items()}


def _product(
    table: pd.DataFrame | None, keywords: Mapping[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return every combination. The table's rows change most slowly, the last keyword fastest."""
    arrays = {key: _array(values).ravel() for key, values in keywords.items()}
    lengths = (1 if table is None else len(table), *map(len, arrays.values()))
    rows, *places = np.indices(lengths).reshape(len(lengths), -1)
    table = pd.DataFrame(index=range(len(rows))) if table is None else table.iloc[rows]
    return table, {key: x[at] for (key, x), at in zip(arrays.items(), places, strict=True)}


def _array(values: Any) -> np.ndarray:
    is_row = (
        hasattr(values, "__iter__") and not hasattr(values, "shape") and type(values) is not str
    )
    return np.asarray(list(values) if is_row else values)


def _families(table: pd.DataFrame) -> pd.Series | None:
    if "family" not in table:
        return None
    typed = table["family"].astype(object)
    known = {name: family_named(name) for name in typed.dropna().unique() if name}
    return typed.map(known).fillna("")


def _setting(title: str) -> tuple[str, str | None]:
    if title in _BY_COLUMN:
        return _BY_COLUMN[title], None
    return (title, "") if title in _NAMES else (heading_of(title) or ("", ""))[:2]


def _given(title: str, values: np.ndarray, is_keyword: bool) -> Given | None:
    """Return the setting that a title names, if any. It may state a unit: `diameter (mm)`."""
    name, unit = _setting(title)
    if (kind := SETTINGS.get(unstaged(name)[1])) is None:
        return None
    with about(title if is_keyword else f"column {quoted(title)}"):
        if unit is None:
            numbers, scale = _numbers(values, None), column_scale(name)
            return Given(title, name, numbers if scale == 1 else numbers / scale, is_keyword)
        if unit and kind is not units.NUMBER_ALONE:
            return _converted(Given(title, name, _numbers(values, None), is_keyword), unit)
        numbers = _numbers(values, kind)
        if values.dtype.kind in "iuf":
            _require_si(numbers, kind)
        return Given(title, name, numbers, is_keyword)


def _numbers(values: np.ndarray, kind: units.Kind | None) -> Array:
    """Return floats. With a `kind`, a value may be text with its unit, as in a case."""
    if values.dtype.kind in "iuf":
        return values.astype(float, copy=False)
    cells = pd.Series(values, dtype=object)
    read = partial(units.parse_quantity, kind=kind) if kind else float
    return np.asarray(cells.map({cell: read(cell) for cell in cells.dropna().unique()}), float)


def _converted(given: Given, unit: str) -> Given:
    kind, values = SETTINGS[given.name], given.values
    amount = units.convert(np.nanmax(values, initial=1.0), unit, kind)
    if np.nanmax(values, initial=0.0) > 0:
        units.parse_quantity(f"{in_si(np.nanmax(values), given.name, unit)} {kind.si_unit}", kind)
    basis = amount._replace(value=1.0) if amount.form or amount.reference else None
    return given._replace(values=in_si(values, given.name, unit), basis=basis)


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


def overlooked(rows: Rows) -> dict[str, list[str]]:
    """Return the user's own columns that have the unit of a condition, with what they may hold."""
    names, titles = {each.name for each in rows.settings}, {each.title for each in rows.settings}
    own = (title for title in rows.table if isinstance(title, str) and title not in titles)
    found = {t: possible_settings(t, rows.table[t], names) for t in own if not heading_of(t)}
    # Any length might be a dimension, so a warning would mostly be a nuisance.
    return {title: some for title, some in found.items() if some and some[0] not in OF_SHAPE}


def _require_si(numbers: Array, kind: units.Kind) -> None:
    """Refuse numbers that are all far from SI, such as a median size of 10, as a case does."""
    low, high = kind.plausible
    if len(numbers) and numbers[0] > 0 and not ((numbers >= low) & (numbers <= high)).any():
        units.parse_quantity(float(numbers[0]), kind)
