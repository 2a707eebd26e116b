"""The one way from a column of cells to SI values, for designs, measurements and runs alike."""

import re
from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from caution.errors import InputError
from caution.names import quoted
from cyclonelab.case.measured.headings import Meaning, fits, in_si, takes
from cyclonelab.case.tables.gas import volume_flow
from cyclonelab.io import units
from cyclonelab.io.columns import column_scale
from physics.arrays import Array, Values
from physics.dust import size_per_aerodynamic
from physics.operation import Duty
from physics.stages import unstaged

_FEED_ROUNDS = 3  # a fan's flow follows the loading a little, and the loading follows the flow


class Column(NamedTuple):
    """A column or a keyword. Its `values` are in SI, on the `basis` of its unit; a gap is NaN."""

    title: str
    meaning: Meaning
    values: Array
    basis: units.Amount = units.Amount(1.0)
    step: Values = 0.0  # of the last digit that was typed
    is_keyword: bool = False
    is_bare: bool = False  # whether it came without any unit, and so is taken as SI

    @property
    def name(self) -> str:
        return self.meaning.name

    @property
    def amount(self) -> units.Amount:
        return self.basis._replace(value=self.values)  # type: ignore[arg-type]

    def converted(self, values: Values) -> "Column":
        """Return the column with its values on another basis."""
        scale = values / np.where(self.values == 0, np.nan, self.values)
        return self._replace(values=np.asarray(values), step=self.step * scale)


def column_of(title: str, meaning: Meaning, cells: np.ndarray) -> Column:
    """Return cells in SI. Where the title states no unit, a cell may, as a case's value does."""
    name, unit, kind = unstaged(meaning.name)[1], meaning.unit, meaning.kind
    numbers = _numbers(cells, kind if unit == "" else None)
    if unit is None:
        scale = column_scale(name)
        return Column(title, meaning, numbers if scale == 1 else numbers / scale)
    if not unit:
        return Column(title, meaning, numbers, is_bare=cells.dtype.kind in "iuf")
    if not kind.si_unit and re.search("(?i)%|per ?cent|pct", unit):
        return Column(title, meaning, numbers / 100)
    if not kind.si_unit and fits(name, unit) and not takes(name, unit):  # as in "(fraction)"
        return Column(title, meaning, numbers)
    basis = units.convert(np.nanmax(numbers, initial=1.0), unit, kind)._replace(value=1.0)
    return Column(title, meaning, in_si(numbers, name, unit), basis)


def _numbers(cells: np.ndarray, kind: units.Kind | None) -> Array:
    if cells.dtype.kind in "iuf":
        return cells.astype(float, copy=False)
    typed = pd.Series(cells, dtype=object)
    if strays := [cell for cell in typed.dropna() if not isinstance(cell, str | Real)]:
        raise InputError(f"{quoted(strays[0])} is not a number", "not-a-number")
    read = partial(units.parse_quantity, kind=kind) if kind else float
    return np.asarray(typed.map({cell: read(cell) for cell in typed.dropna().unique()}), float)


def check(column: Column, value: Any) -> None:
    """Refuse one of a column's values, if a case would."""
    kind, value = column.meaning.kind, float(value)
    if column.meaning.unit and kind.si_unit:
        units.parse_amount(f"{value!r} {kind.si_unit}", kind)
    elif column.meaning.unit and kind.usual_units:
        units.parse_amount(f"{100 * value!r} %", kind)
    else:
        units.parse_amount(value, kind)


def on_actual_basis(
    columns: list[Column], duty_with: Callable[[list[Column]], Duty]
) -> list[Column]:
    """Return the columns as physical sizes and by actual volume, at each row's own conditions.

    `duty_with` gives the rows' duty under some of the columns. Each step needs those before it.
    """
    steps = dict(enumerate(map(_step, columns)))
    done = {place: columns[place] for place, step in steps.items() if step is None}
    for step in (_physical_size, _dry_oxygen, _actual_flow, _actual_loading):
        for place in (place for place in steps if steps[place] is step):
            each = columns[place]
            is_feed = step is _actual_loading and each.basis.form == "mass flow"
            for _ in range(1 + _FEED_ROUNDS if is_feed else 1):
                done[place] = each.converted(step(each, duty_with(list(done.values()))))
    return [done[place] for place in steps]


def _step(column: Column) -> Callable[[Column, Duty], Values] | None:
    if "aerodynamic" in column.meaning.traits and column.meaning.kind is units.PARTICLE_SIZE:
        return _physical_size
    if "wet" in column.meaning.traits:
        return _dry_oxygen
    if "share" in column.meaning.traits:
        return _actual_flow
    if column.basis.reference or column.basis.form:
        return {"flow": _actual_flow, "loading": _actual_loading}.get(column.name)
    return None


def _physical_size(column: Column, duty: Duty) -> Values:
    return column.values * size_per_aerodynamic(duty.dust.density)


def _dry_oxygen(column: Column, duty: Duty) -> Values:
    return column.values / (1 - duty.gas.moisture)


def _actual_flow(column: Column, duty: Duty) -> Values:
    if "share" in column.meaning.traits:
        return column.values * duty.flow
    return volume_flow(column.amount, duty.gas)


def _actual_loading(column: Column, duty: Duty) -> Values:
    return column.amount.per_actual_volume(duty.gas, duty.flow)
