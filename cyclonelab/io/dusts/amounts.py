"""A column of amounts as size classes: shares, cumulative undersize or cumulative oversize."""

from typing import NamedTuple

import numpy as np

from caution.errors import InputError
from caution.names import quoted
from cyclonelab.io.dusts import labels
from cyclonelab.io.dusts.layout import Strip
from cyclonelab.io.dusts.options import ROUNDING, FileOptions, adds_up, stated
from cyclonelab.io.dusts.sizes import Sizes
from cyclonelab.io.dusts.vocabulary import CUT_OFF, Meaning
from physics.arrays import Array

_NAMES = {
    "shares": "class shares",
    "undersize": "cumulative undersize",
    "oversize": "cumulative oversize",
}
_SAY_FORM = stated("form", *_NAMES)
_PART = labels.words(r"%|per ?cent|pct|fraction|share|/ ?n\b")
_MOST_MEANS = 20  # a table with more rows comes from an instrument
_NEARLY_ALL = 0.8  # without a heading to say so, a cumulative column must reach this


class NotAmountsError(ValueError):
    """A column that no reading fits. Beside one that does, it is probably something else."""


class Classes(NamedTuple):
    """Edges in metres, of which the last may be infinite, and shares that add up to one."""

    edges: Array
    shares: Array
    form: str
    notes: list[str]
    mean_sizes: Array | None = None  # of the classes, where the file states them
    is_guessed: bool = False  # nothing says that the sizes are upper edges


def read_amounts(
    strip: Strip, values: Array, sizes: Sizes, options: FileOptions, meaning: Meaning
) -> Classes:
    """Return the classes of one column, whose `values` are in the file's order."""
    values, lines = values[sizes.order], np.array(strip.lines)[sizes.order]
    given = values[~np.isnan(values)]
    counted = meaning.basis == "number" and not _PART.search(strip.heading) and not _runs_up(given)
    weighed = counted or bool(labels.GRAMS.search(strip.title))
    _require_amounts(strip.title, values, lines, sizes, weighed)
    per = _per(strip.title, given, sizes, options, meaning)
    form = options.form if options.form != "density" else "shares"
    said = _said(strip.heading, meaning)
    form = form or ("shares" if per else _form(strip.title, said, given, sizes, weighed, counted))
    means, is_guessed = None, False
    if form == "shares":
        where = options.sizes or _where(strip.title, values, sizes, meaning)
        edges, shares, notes = _from_shares(values, sizes, where or "upper", bool(per))
        if per:
            shares = shares * _widths(edges, per)
        else:
            means = _mean_sizes(edges, shares, sizes, where)
        # An instrument's list of edges starts with one that has nothing below it.
        starts_at_edge = values[0] == 0 and (meaning.form or sizes.upper[0] == 0)
        is_guessed = not (where or starts_at_edge)
    else:
        edges, shares, notes = _from_cumulative(values, sizes, form, weighed)
    if not 0 < shares.sum() < np.inf:
        raise NotAmountsError(f"{quoted(strip.title)} holds no amounts that can be added up")
    name = {"log": "a density per log size", "size": "a density per size"}.get(per, _NAMES[form])
    notes = [f"{quoted(strip.heading)} is read as {name}.", *notes]
    return Classes(edges, shares / shares.sum(), form, notes, means, is_guessed)


def _require_amounts(
    title: str, values: Array, lines: np.ndarray, sizes: Sizes, weighed: bool
) -> None:
    spare = np.zeros(len(values), bool)
    spare[[0, -1]] = not sizes.means  # edges have one row more than their classes
    if weighed and "lower" not in sizes.title.lower():  # no sum would show that a value is missing
        spare &= sizes.lower == 0
    if (values < 0).sum() > 1:
        raise NotAmountsError(f"{quoted(title)} holds negative values")
    if (faulty := (np.isnan(values) & ~spare) | (values < 0)).any():
        raise ValueError(
            f"line {lines[faulty][0]}, {quoted(title)}: the value is empty or "
            "negative; give one, or 0"
        )
    if not np.nansum(values) > 0:
        raise NotAmountsError(f"{quoted(title)} holds only zeros")


def _mean_sizes(edges: Array, shares: Array, sizes: Sizes, where: str | None) -> Array | None:
    """Return the sizes at which the file puts the mass of its classes, if it does."""
    means = sizes.upper if where == "midpoint" and not sizes.are_classes else sizes.stated
    if means is None or len(means) != len(shares):
        return None
    filled = shares > 0
    lower, upper, own = edges[:-1][filled], edges[1:][filled], means[filled]
    if not ((own > 0) & (lower <= own * 1.001) & (own <= upper * 1.001)).all():
        return None  # they are not the sizes of these classes
    if len(own) > _MOST_MEANS and np.allclose(own, (lower + upper) / 2, rtol=0.01, atol=0):
        return None  # an instrument's narrow channels, which the classes reproduce
    return means


def _runs_up(values: Array) -> bool:
    """Return whether values run steadily between next to nothing and exactly 1 or 100."""
    if len(values) < 3 or not 0 < values.max() <= 100 + ROUNDING:
        return False
    steps, whole = np.diff(values), _whole(values)
    steady = (steps >= 0).all() or ((steps <= 0).all() and values[-1] < whole / 100)
    return bool(steady and abs(values.max() / whole - 1) <= ROUNDING / 100)


def _per(title: str, values: Array, sizes: Sizes, options: FileOptions, meaning: Meaning) -> str:
    """Return what the amounts are a density in: "log" size, "size", or nothing."""
    overruled = meaning.per == "maybe" and options.form == "shares"
    if overruled or options.form in ("undersize", "oversize"):
        return ""
    if meaning.per == "maybe" and not options.form and adds_up(values.sum()):
        steps = np.diff(np.log(sizes.upper[(sizes.upper > 0) & np.isfinite(sizes.upper)]))
        if len(steps) and np.ptp(steps) > steps.mean() / 2:
            raise ValueError(
                f"{quoted(title)} could be class shares or, as Cilas writes it, a density per log "
                f"size. Use the cumulative column, or say which with "
                f"{stated('form', 'shares', 'density')}"
            )
        return ""  # on equal steps, they are the same
    if meaning.per == "size":
        return "size"
    return "log" if meaning.per or options.form == "density" else ""


def _widths(edges: Array, per: str) -> Array:
    """Return the classes' widths, of which an open one is taken to be as wide as its neighbour."""
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.diff(np.log(edges) if per == "log" else edges)
    closed = np.flatnonzero(np.isfinite(widths))
    if not len(closed):
        raise ValueError("a density needs classes that have both edges")
    return np.asarray(widths[np.arange(len(widths)).clip(closed[0], closed[-1])])


def _whole(values: Array) -> float:
    return 1.0 if values.max() <= 1 + ROUNDING / 100 else 100.0


def _possible_forms(values: Array, of_any_total: bool, weighed: bool) -> list[str]:
    steps = np.diff(values)
    forms = ["shares"] if of_any_total or adds_up(values.sum()) else []
    if (weighed or values.max() <= 100 + ROUNDING) and steps.any():
        if (steps >= 0).all():
            forms.append("undersize")
        if (steps <= 0).all():
            forms.append("oversize")
    return forms


def _as_said(title: str, said: list[str], fitting: list[str], total: float) -> list[str]:
    """Return the forms that both the heading and the numbers allow."""
    if not said or (said == ["shares"] and not fitting):
        return fitting
    if agreed := [form for form in fitting if form in said]:
        return agreed
    looks = " or ".join(_NAMES[form] for form in fitting) or "neither that nor any other form"
    raise InputError(
        f"the heading {quoted(title)} says {_NAMES[said[0]]}, but the numbers, which add up to "
        f"{total:g}, look like {looks}. Correct the file, or say which with {_SAY_FORM}",
        "form-contradicted",
        fitting,
    )


def _form(
    title: str, said: list[str], values: Array, sizes: Sizes, weighed: bool, counted: bool
) -> str:
    top = values.max() / _whole(values)
    panned = sizes.means == "lower" and sizes.lower[0] == 0 and "%" not in title
    possible = _possible_forms(values, weighed or panned, weighed)
    fitting = _as_said(title, said, possible, values.sum())
    least = 0.99 if sizes.are_classes else _NEARLY_ALL  # classes leave no end unsaid
    complete = [form for form in fitting if form == "shares" or top >= least]
    named = sizes.are_classes or labels.AMOUNT.search(title) or labels.RETAINED.search(title)
    doubted = counted and "undersize" in fitting and len(values) > 5  # counts fall off at the top
    if "shares" in fitting and not doubted and (weighed or (named and complete == ["shares"])):
        return "shares"
    if len(fitting) == 2 and panned and not weighed and abs(top - 1) <= ROUNDING / 100:
        return fitting[-1]
    if len(fitting) == 1 and (said or complete):
        return fitting[0]
    if fitting:
        forms = list(dict.fromkeys(["shares", *fitting]))
        text = f"{quoted(title)} could be {' or '.join(_NAMES[form] for form in forms)}"
        raise InputError(f"{text}. Say which with {_SAY_FORM}", "form-unsaid", forms)
    raise NotAmountsError(
        f"{quoted(title)} adds up to {values.sum():g}, not 100, and is not cumulative. Correct it "
        f"or say what it holds, with {stated('form', 'shares', 'density')}: shares for the mass or "
        "count in each class, density for an amount per log size. Counts also need --basis number"
    )


def _said(title: str, meaning: Meaning) -> list[str]:
    """Return the forms that a heading allows; none if it does not say."""
    if meaning.form == "oversize":
        return ["oversize"]
    cumulative = labels.CUMULATIVE.search(title) or meaning.form == "cumulative"
    under, over = labels.UNDERSIZE.search(title), labels.OVERSIZE.search(title)
    if labels.RETAINED.search(title):
        return ["oversize"] if cumulative else ["shares", "oversize"]
    if under or over:
        return [form for form, named in (("undersize", under), ("oversize", over)) if named]
    if cumulative:
        return ["undersize", "oversize"]
    return ["shares"] if meaning.form or labels.SHARES.search(title) else []


def _where(title: str, values: Array, sizes: Sizes, meaning: Meaning) -> str | None:
    """Return whether a share lies below its size, above it or around it; None if nothing says."""
    are_means = labels.MIDDLE.search(sizes.title) and np.isfinite(sizes.upper[-1])
    if sizes.means and not ((meaning.sizes == "midpoint" or are_means) and sizes.lower[0] > 0):
        return sizes.means
    if np.isnan(values[[0, -1]]).any():
        return "upper" if np.isnan(values[0]) else "lower"
    if labels.MIDDLE.search(sizes.title):
        return "midpoint"
    if labels.UPPER.search(sizes.title):
        return "upper"
    from_zero = sizes.lower[0] == 0 and values[0] > 0
    if from_zero or labels.LOWER.search(f"{sizes.title} {title}"):
        return "lower"
    if sizes.stated is not None and not meaning.sizes:
        return "lower" if np.nanmedian(sizes.stated - sizes.upper) > 0 else "upper"
    return meaning.sizes or ("lower" if CUT_OFF.search(sizes.title) else None)


def _around(points: Array, density: bool) -> Array:
    """Return the edges around midpoints, which instruments space evenly in log size."""
    if not np.isfinite(points).all() or len(points) < 2:
        raise ValueError("the sizes cannot be midpoints, as a class is open")
    even_in_log = points[0] > 0 and np.ptp(steps := np.diff(np.log(points))) < steps.mean() / 5
    in_log = points[0] > 0 and (even_in_log or density) and np.ptp(np.diff(points)) > 1e-12
    at = np.log(points) if in_log else points
    between = (at[1:] + at[:-1]) / 2
    edges = np.r_[2 * at[0] - between[0], between, 2 * at[-1] - between[-1]]
    return np.asarray(np.exp(edges) if in_log else edges.clip(0))


def _from_shares(
    values: Array, sizes: Sizes, meaning: str, density: bool
) -> tuple[Array, Array, list[str]]:
    shares, points = np.nan_to_num(values), sizes.upper
    total = f"The amounts add up to {shares.sum():g}, and are scaled to 100 %."
    notes = [] if density or np.isclose(shares.sum(), [1, 100]).any() else [total]
    if sizes.are_classes:
        edges = np.unique(np.round([sizes.lower, sizes.upper], 15))
        spread = np.zeros(len(edges) - 1)
        spread[np.searchsorted(edges, sizes.lower.round(15))] = shares
        if len(spread) > len(shares):
            notes.append("The classes leave gaps, which are taken as empty.")
        return edges, spread, notes
    if meaning == "midpoint":
        edges = _around(points, density)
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
        wrong_way = "fall" if form == "undersize" else "rise"
        raise ValueError(f"a {_NAMES[form]} cannot {wrong_way} with size")
    inner = (points > 0) & np.isfinite(points)
    first = sizes.lower[0] if sizes.are_classes and form == "undersize" else 0
    last = sizes.upper[-1] if sizes.are_classes and form == "oversize" else np.inf
    notes = ["The amounts are fractions of one."] if whole == 1 else []
    return np.r_[first, points[inner], last], np.diff(np.r_[0, under[inner], 1]), notes
