"""A column of amounts as size classes: shares, cumulative undersize or cumulative oversize."""

from typing import NamedTuple

import numpy as np

from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.layout import Strip
from cyclonelab.io.dusts.options import ROUNDING, FileOptions, stated
from cyclonelab.io.dusts.sizes import Sizes
from cyclonelab.io.errors import quoted
from physics.arrays import Array

_NAMES = {
    "shares": "class shares",
    "undersize": "cumulative undersize",
    "oversize": "cumulative oversize",
}
_NEARLY_ALL = 0.8  # without a heading to say so, a cumulative column must reach this


class NotAmountsError(ValueError):
    """A column that no reading fits. Beside one that does, it is probably something else."""


class Classes(NamedTuple):
    """Edges in metres, of which the last may be infinite, and shares that add up to one."""

    edges: Array
    shares: Array
    form: str
    notes: list[str]


def read_amounts(
    strip: Strip, values: Array, sizes: Sizes, options: FileOptions, counted: bool
) -> Classes:
    """Return the classes of one column, whose `values` are in the file's order."""
    values, lines = values[sizes.order], np.array(strip.lines)[sizes.order]
    weighed = counted or bool(labels.GRAMS.search(strip.title))
    spare = np.zeros(len(values), bool)
    spare[[0, -1]] = not sizes.means  # edges have one row more than their classes
    if weighed:  # then no sum would show that a value is missing
        spare &= sizes.lower == 0
    if (faulty := (np.isnan(values) & ~spare) | (values < 0)).any():
        raise ValueError(
            f"line {lines[faulty][0]}, {quoted(strip.title)}: the value is empty or "
            "negative; give one, or 0"
        )
    if not np.nansum(values) > 0:
        raise NotAmountsError(f"{quoted(strip.title)} holds only zeros")
    form = options.form or _form(strip.title, values[~np.isnan(values)], sizes, weighed)
    if form == "shares":
        edges, shares, notes = _from_shares(
            values, sizes, options.sizes or _meaning(strip.title, values, sizes)
        )
    else:
        edges, shares, notes = _from_cumulative(values, sizes, form, weighed)
    return Classes(
        edges,
        shares / shares.sum(),
        form,
        [f"{quoted(strip.title)} is read as {_NAMES[form]}.", *notes],
    )


def _whole(values: Array) -> float:
    return 1.0 if values.max() <= 1 + ROUNDING / 100 else 100.0


def _adds_up(values: Array) -> bool:
    return any(abs(values.sum() / whole - 1) <= ROUNDING / 100 for whole in (1, 100))


def _form(title: str, values: Array, sizes: Sizes, weighed: bool) -> str:
    steps, top = np.diff(values), values.max() / _whole(values)
    bounded = weighed or top <= 1 + ROUNDING / 100
    panned = sizes.means == "lower" and sizes.lower[0] == 0 and "%" not in title
    possible = {
        "shares": _adds_up(values) or weighed or panned,
        "undersize": bounded and (steps >= 0).all() and steps.any(),
        "oversize": bounded and (steps <= 0).all() and steps.any(),
    }
    fitting = [form for form, fits in possible.items() if fits]
    said = _said(title)
    how = stated("form", *_NAMES)
    if said and not set(said) & set(fitting):
        looks = " or ".join(_NAMES[form] for form in fitting) or "neither that nor any other form"
        raise ValueError(
            f"the heading {quoted(title)} says {_NAMES[said[0]]}, but the numbers, which add up to "
            f"{values.sum():g}, look like {looks}. Correct the file, or say which with {how}"
        )
    fitting = [form for form in fitting if form in said] if said else fitting
    least = 0.99 if sizes.are_classes else _NEARLY_ALL  # classes leave no end unsaid
    complete = [form for form in fitting if form == "shares" or top >= least]
    named = sizes.are_classes or labels.AMOUNT.search(title) or labels.RETAINED.search(title)
    if "shares" in fitting and (weighed or (named and complete == ["shares"])):
        return "shares"
    if len(fitting) == 2 and panned and not weighed and abs(top - 1) <= ROUNDING / 100:
        return fitting[-1]
    if len(fitting) == 1 and (said or complete):
        return fitting[0]
    if fitting:
        readings = " or ".join(_NAMES[form] for form in dict.fromkeys(["shares", *fitting]))
        raise ValueError(f"{quoted(title)} could be {readings}. Say which with {how}")
    raise NotAmountsError(
        f"{quoted(title)} adds up to {values.sum():g}, not 100, and is not cumulative. Correct it "
        f"or, if it holds masses, give {stated('form', 'shares')}"
    )


def _said(title: str) -> list[str]:
    """Return the forms that a heading allows; none if it does not say."""
    cumulative = labels.CUMULATIVE.search(title)
    under, over = labels.UNDERSIZE.search(title), labels.OVERSIZE.search(title)
    if labels.RETAINED.search(title):
        return ["oversize"] if cumulative else ["shares", "oversize"]
    if under or over:
        return ["undersize"] * bool(under) + ["oversize"] * bool(over)
    if cumulative:
        return ["undersize", "oversize"]
    return ["shares"] if labels.SHARES.search(title) else []


def _meaning(title: str, values: Array, sizes: Sizes) -> str:
    """Return whether a share belongs to the class below its size, above it, or around it."""
    if sizes.means:
        return sizes.means
    if np.isnan(values[[0, -1]]).any():
        return "upper" if np.isnan(values[0]) else "lower"
    if labels.MIDDLE.search(sizes.title):
        return "midpoint"
    from_zero = sizes.lower[0] == 0 and values[0] > 0
    return "lower" if from_zero or labels.LOWER.search(f"{sizes.title} {title}") else "upper"


def _from_shares(values: Array, sizes: Sizes, meaning: str) -> tuple[Array, Array, list[str]]:
    shares, points = np.nan_to_num(values), sizes.upper
    total = f"The amounts add up to {shares.sum():g}, and are scaled to the whole."
    notes = [] if np.isclose(shares.sum(), [1, 100]).any() else [total]
    if sizes.are_classes:
        edges = np.unique(np.round([sizes.lower, sizes.upper], 15))
        spread = np.zeros(len(edges) - 1)
        spread[np.searchsorted(edges, sizes.lower.round(15))] = shares
        gaps = ["The classes leave gaps, which are taken as empty."] * (len(spread) > len(shares))
        return edges, spread, notes + gaps
    if meaning == "midpoint":
        between = (points[1:] + points[:-1]) / 2
        edges = np.r_[max(2 * points[0] - between[0], 0), between, 2 * points[-1] - between[-1]]
        return edges, shares, [*notes, "Each size is taken as the middle of its class."]
    edges = np.r_[0, points] if meaning == "upper" else np.r_[points, np.inf]
    if meaning == "upper" and points[0] == 0 and shares[0] > 0:
        raise ValueError("a share lies below the size 0, so the sizes are not upper edges")
    return edges, shares, [*notes, f"Each size is taken as the {meaning} edge of its class."]


def _from_cumulative(
    values: Array, sizes: Sizes, form: str, weighed: bool
) -> tuple[Array, Array, list[str]]:
    points = sizes.upper if form == "undersize" else sizes.lower
    points, values = points[~np.isnan(values)], values[~np.isnan(values)]
    whole = values.max() if weighed else max(_whole(values), values.max())
    if whole > 100 + ROUNDING and not weighed:
        raise ValueError(f"a cumulative share reaches {whole:g} %")
    under = values / whole if form == "undersize" else 1 - values / whole
    if (np.diff(under) < 0).any():
        raise ValueError(
            f"a {_NAMES[form]} cannot {'fall' if form == 'undersize' else 'rise'} with size"
        )
    inner = (points > 0) & np.isfinite(points)
    first = sizes.lower[0] if sizes.are_classes and form == "undersize" else 0
    last = sizes.upper[-1] if sizes.are_classes and form == "oversize" else np.inf
    notes = ["The amounts are fractions of one."] * (whole == 1)
    return np.r_[first, points[inner], last], np.diff(np.r_[0, under[inner], 1]), notes
