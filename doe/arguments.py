"""Users' arguments in one form, whether they come as lists, ranges, arrays or Series."""

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from caution.errors import InputError
from caution.names import unknown

Names: TypeAlias = Iterable[str]  # one name may stand alone

_LONGEST = 5_000_000  # of a range, which takes no memory until it is listed


def plain(value: Any) -> Any:
    """Return a NumPy scalar as Python's own, and anything else as it is."""
    return value.item() if isinstance(value, np.generic) else value


def listed(values: Any) -> list[Any]:
    """Return a row of values, or a single one, as a list of plain numbers or text."""
    if isinstance(values, range) and values[_LONGEST:]:
        raise ValueError(f"{values} has over {_LONGEST:,} values; give its two ends, or fewer")
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [] if values is None else [plain(values)]
    return [plain(value) for value in values]


def texts(values: Any, argument: str) -> list[str]:
    """Return some names, or a single one, as a list of text."""
    names = listed(values)
    if strays := [name for name in names if not isinstance(name, str)]:
        raise ValueError(f"{argument} takes names as text, not {reprlib.repr(strays[0])}")
    return names


def require_text(**arguments: Any) -> None:
    for argument, value in arguments.items():
        if not isinstance(value, str | None):
            raise ValueError(f"{argument} takes one name as text, not {reprlib.repr(value)}")


def require_numbers(**arguments: Any) -> None:
    for argument, value in arguments.items():
        if not isinstance(value, Real):
            raise ValueError(f"{argument} takes one number, not {reprlib.repr(value)}")


def by_name(values: Any, wanted: str) -> dict[str, Any]:
    """Return a mapping, or pairs of a name and a value, as a dict."""
    try:
        return {} if values is None else dict(values)
    except (TypeError, ValueError):
        raise ValueError(f"give {wanted}") from None


def as_table(data: Any) -> pd.DataFrame:
    """Return a table, from columns by name, a list of records, or one row by name."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return pd.DataFrame([data]).infer_objects()
    if isinstance(data, Mapping):
        single = all(np.ndim(value) == 0 for value in data.values())
        return pd.DataFrame([data] if single else dict(data))
    if isinstance(data, str) or not isinstance(data, Iterable):
        raise ValueError(
            f"a {type(data).__name__} is not a table; give a DataFrame, its columns by "
            "name, or a list of records"
        )
    return pd.DataFrame(data)


def with_columns(data: Any, names: Names, what: str = "column") -> pd.DataFrame:
    """Return the data as a table, which must have each of these columns once."""
    table = as_table(data)
    for name in names:
        if name not in table:
            raise unknown(what, name, list(table))
        if table[name].ndim > 1:
            raise ValueError(f"the table has more than one column {name}; rename the others")
    return table


def has_names(data: Any) -> bool:
    """Return whether the data name their columns, which an array does not."""
    if isinstance(data, pd.DataFrame):
        return not data.columns.equals(pd.RangeIndex(data.shape[1]))
    if isinstance(data, pd.Series):
        return bool(data.index.inferred_type == "string")
    records = isinstance(data, list | tuple) and len(data) > 0 and isinstance(data[0], Mapping)
    return records or isinstance(data, Mapping)


def as_points(data: Any, factors: Names, needed: Names | None = None) -> pd.DataFrame:
    """Return the points of a prediction, by name or else in the order of the factors."""
    names = list(factors)
    if isinstance(data, pd.Series) and len(names) == 1 and names[0] not in data.index:
        data = data.to_frame(data.name if isinstance(data.name, str) else names[0])
    if has_names(data) or (isinstance(data, pd.DataFrame) and data.columns.empty):
        table, wanted = as_table(data), names if needed is None else list(needed)
        if missing := [name for name in wanted if name not in table]:
            raise InputError(
                f"a prediction needs a value for {', '.join(missing)}; it was given "
                + (", ".join(map(str, table)) or "none"),
                "missing-factor",
            )
        return with_columns(table, wanted)
    if np.ndim(data) < 2:
        data = listed(data) if len(names) == 1 else [listed(data)]
    if np.ndim(data) > 2 or (table := pd.DataFrame(data)).shape[1] != len(names):
        raise InputError(
            f"each point needs one value for each of {', '.join(names)}, but these have the shape "
            f"{np.shape(data)}",
            "wrong-shape",
        )
    return table.set_axis(names, axis=1)


def numbers(table: pd.DataFrame, names: Names) -> np.ndarray:
    """Return some columns as a matrix of floats, with NaN in the empty cells."""
    columns = []
    for name in names:
        try:
            columns.append(table[name].to_numpy(float, na_value=np.nan))
        except (TypeError, ValueError):
            raise InputError(f"the column {name} must hold numbers", "not-a-number") from None
    return np.column_stack(columns) if columns else np.empty((len(table), 0))


def weights_by_name(weights: Any, goals: Names) -> dict[str, float]:
    """Return weights that are given by name, or else in the order of the goals."""
    if isinstance(weights, pd.Series) and not pd.api.types.is_integer_dtype(weights.index):
        weights = weights.to_dict()
    if weights is None or isinstance(weights, Mapping):
        return dict(weights or {})
    values, names = listed(weights), list(goals)
    if len(values) != len(names):
        raise ValueError(f"give one weight for each goal ({', '.join(names)}), not {len(values)}")
    return dict(zip(names, values, strict=True))


def named_rows(index: pd.Index) -> str:
    """Return some rows as their user knows them, such as "lines 3, 7"."""
    rows = ", ".join(map(str, index[:30])) + (", ..." if len(index) > 30 else "")
    return f"{index.name or 'row'}{'s' if len(index) > 1 else ''} {rows}"
