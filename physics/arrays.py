"""Batches of designs.

Any number in a design or a duty may be one value or a row of values, one for each design.
Particle sizes run down a column, so that a formula broadcasts to (sizes, designs) as written.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeAlias, TypeGuard, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from caution.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = float | Array

T = TypeVar("T")


def as_row(values: Values) -> Array:
    """Return one value or many as a one-dimensional array of floats."""
    return np.array(values, dtype=float, ndmin=1, copy=None)


def as_values(values: Any) -> Values:
    """Return a list or a Series as an array of floats, and a plain number as it is."""
    if isinstance(values, np.ndarray):
        return values if values.dtype == float else values.astype(float)
    if isinstance(values, list | tuple | range) or hasattr(values, "to_numpy"):
        return np.asarray(values, dtype=float)
    return cast(Values, values)


@cache
def _rows_of(record: type) -> list[str]:
    return [field.name for field in fields(record) if field.type in (Values, Values | None)]


class Batch:
    """A frozen dataclass whose `Values` may also be given as lists or pandas Series."""

    def __post_init__(self) -> None:
        for name in _rows_of(type(self)):  # type: ignore[arg-type]
            object.__setattr__(self, name, as_values(getattr(self, name)))


def log_columns(values: Iterable[Values]) -> Array:
    """Return the logarithms of several quantities, side by side along a new last axis."""
    return np.asarray(np.log(np.stack(np.broadcast_arrays(*values), axis=-1)))


def _is_records(item: object) -> TypeGuard[tuple[Any, ...]]:
    return isinstance(item, tuple) and bool(item) and is_dataclass(item[0])


def _lengths(item: Any) -> Iterator[int]:
    if isinstance(item, np.ndarray) and item.ndim:
        yield item.shape[-1]
    elif is_dataclass(item):
        for part in fields(item):
            yield from _lengths(getattr(item, part.name))
    elif _is_records(item):
        for part in item:
            yield from _lengths(part)


def batch_size(*items: Any) -> int:
    """Return the number of designs in nested dataclasses of arrays."""
    return next((size for item in items for size in _lengths(item) if size != 1), 1)


def require_one_length(*items: Any) -> None:
    if len(sizes := sorted({size for item in items for size in _lengths(item)} - {1})) > 1:
        raise InputError(
            f"some quantities have {sizes[0]} values and others {sizes[-1]}; give each one value, "
            "or one for each design",
            "unequal-lengths",
        )


def take(item: T, rows: slice | NDArray[Any]) -> T:
    """Return some designs of a batch; a value that all designs share stays as it is."""
    if isinstance(item, np.ndarray) and batch_size(item) > 1:
        return cast(T, item[..., rows])
    if isinstance(item, np.ndarray) and item.shape == (1,) and getattr(rows, "ndim", 1) == 0:
        return cast(T, item[0])  # one design by its index has plain numbers
    if _is_records(item):
        return cast(T, tuple(take(part, rows) for part in item))
    if is_dataclass(item) and not isinstance(item, type):
        parts = {field.name: take(getattr(item, field.name), rows) for field in fields(item)}
        return cast(T, replace(item, **parts))
    return item


def stack(items: Sequence[T]) -> T:
    """Return single designs of one kind as a batch."""
    first: Any = items[0]
    if isinstance(first, np.ndarray | float | int) and not isinstance(first, bool):
        return cast(T, np.hstack(cast(Any, items)))
    if _is_records(first):
        return cast(T, tuple(map(stack, zip(*cast(Any, items), strict=True))))
    if is_dataclass(first) and not isinstance(first, type):
        parts = {part.name: stack([getattr(i, part.name) for i in items]) for part in fields(first)}
        return cast(T, replace(first, **parts))
    return items[0]


def bisect(rising: Callable[[Array], Values], low: float, high: float) -> Array:
    """Return where a rising function of a positive variable crosses zero, for each design.

    Halving finds the place, and false position the digits. Without a crossing, it is an end.

    >>> bisect(lambda x: x**2 - np.array([4.0, 9.0]), 1e-3, 1e3).round(12).tolist()
    [2.0, 3.0]
    """
    lower, upper = as_row(low), as_row(high)
    under, over = rising(lower), rising(upper)
    for step in range(19):
        middle = np.sqrt(lower * upper)
        if step >= 16:
            share = np.clip(under / np.minimum(under - over, -1e-100), 0, 1)
            middle = lower + share * (upper - lower)
        value = rising(middle)
        above = value > 0
        lower, under = np.where(above, lower, middle), np.where(above, under, value)
        upper, over = np.where(above, middle, upper), np.where(above, value, over)
    return np.asarray(middle)


def secant(rising: Callable[[Array], Values], guess: Values, slope: float) -> Array | None:
    """Return where a function that is nearly straight in ln x crosses zero; None if that fails.

    It takes a quarter of the steps of `bisect`, given a fair guess of the place and the slope.

    >>> secant(lambda x: np.log(x**2 / 4), 1.0, 3.0).round(12).tolist()
    [2.0]
    """
    place, slopes = as_row(np.log(guess)), as_row(slope)
    with np.errstate(all="ignore"):
        value = rising(np.exp(place))
        for _ in range(12):
            step = np.clip(-value / slopes, -2, 2)
            place = place + step
            if (np.abs(step) < 1e-10).all():
                return np.exp(place)
            value, before = rising(np.exp(place)), value
            slopes = np.where(np.abs(step) > 1e-12, (value - before) / step, slopes)
    return None
