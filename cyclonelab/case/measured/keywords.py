"""The keywords of `evaluate`, spread over the rows of its table."""

import math
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from caution.names import quoted

_MOST_ROWS = 50_000_000  # whose results would take over 10 GB

Spread = tuple[pd.DataFrame, dict[str, Any]]  # the table, and each keyword's value in each row


def side_by_side(table: pd.DataFrame | None, keywords: Mapping[str, Any]) -> Spread:
    """Pair the values with the rows: those of a Series by its index, and others by position."""
    series = [v for v in keywords.values() if isinstance(v, pd.Series) and len(v) > 1]
    labelled = [] if table is None or len(table) == 1 else [table]
    labels = next((each.index for each in [*labelled, *series]), None)
    arrays = {key: _array(key, _aligned(key, values, labels)) for key, values in keywords.items()}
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
    count = _within_limit(math.prod(shape))
    if table is None:
        series = [v for v in keywords.values() if isinstance(v, pd.Series) and len(v) == count]
        table = pd.DataFrame(index=series[0].index if series else range(count))
    elif len(table) != count:
        table = table.iloc[np.broadcast_to(np.arange(len(table)), shape).ravel()]
    return table, {key: np.broadcast_to(x, shape).reshape(-1) for key, x in arrays.items()}


def product(table: pd.DataFrame | None, keywords: Mapping[str, Any]) -> Spread:
    """Return every combination. The table's rows change most slowly, the last keyword fastest."""
    arrays = {key: _array(key, values).ravel() for key, values in keywords.items()}
    lengths = (1 if table is None else len(table), *map(len, arrays.values()))
    count = _within_limit(math.prod(lengths))
    rows, *places = np.indices(lengths).reshape(len(lengths), count)
    table = pd.DataFrame(index=range(count)) if table is None else table.iloc[rows]
    return table, {key: x[at] for (key, x), at in zip(arrays.items(), places, strict=True)}


def _within_limit(count: int) -> int:
    if count > _MOST_ROWS:
        raise ValueError(
            f"the settings give {count:,} designs, and the limit is {_MOST_ROWS:,}; use fewer "
            "values, or rate them in parts"
        )
    return count


def _aligned(key: str, values: Any, labels: pd.Index | None) -> Any:
    if not isinstance(values, pd.Series) or labels is None or values.index.equals(labels):
        return values
    lacking = labels.difference(values.index, sort=False)
    # A single value is for every row, and pandas' own numbering labels nothing.
    is_numbered = any(index.equals(pd.RangeIndex(len(index))) for index in (labels, values.index))
    if len(values) == 1 or (is_numbered and len(lacking) == labels.nunique()):
        return values
    if len(lacking) or not values.index.is_unique:
        fault = f"has no row {quoted(lacking[0])}" if len(lacking) else "repeats a label"
        raise ValueError(
            f"{key} is a Series, which is paired with the rows by its index, but that {fault}; "
            "to pair them by position, pass its .to_numpy()"
        )
    return values.reindex(labels)


def _array(key: str, values: Any) -> np.ndarray:
    if values is None or isinstance(values, Mapping | pd.DataFrame) or callable(values):
        raise ValueError(f"{key} takes one value or a list of them, not {type(values).__name__}")
    if isinstance(values, str) or not hasattr(values, "__iter__") or hasattr(values, "shape"):
        return np.asarray(values)
    if isinstance(values, Sized):
        _within_limit(len(values))
    return np.asarray(list(values))
