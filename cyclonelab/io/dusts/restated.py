"""Whether two columns give one dust in different forms, judged by their numbers alone."""

from collections.abc import Iterator

import numpy as np

from cyclonelab.io.dusts.sizes import Sizes
from physics.arrays import Array

_ROUNDED = 0.015  # of the whole, between two running sums
_INTEGRATED = 0.03  # the same, where a density is known only at the sizes themselves


def restates(other: Array, values: Array, form: str, sizes: Sizes) -> bool:
    """Return whether `other` is the running sum, the shares or a density of `values`.

    Both are in the file's order, and `form` says what `values` are. Any scale will do.
    """
    other, values = other[sizes.order], values[sizes.order]
    if len(values) < 4 or np.isnan(other).sum() > 2 or (other < 0).any():
        return False
    if form == "shares":
        values = np.nancumsum(values)
    known = ~np.isnan(values)
    with np.errstate(all="ignore"):
        return any(
            np.abs(_from_0_to_1(running[known]) - _from_0_to_1(values[known])).max() <= allowed
            for running, allowed in _running_sums(np.nan_to_num(other), sizes)
        )


def _from_0_to_1(values: Array) -> Array:
    return np.asarray((values - values[0]) / (values[-1] - values[0]))


def _running_sums(amounts: Array, sizes: Sizes) -> Iterator[tuple[Array, float]]:
    """Yield the running sum for each thing that the amounts may be, and how close it must come."""
    yield amounts, _ROUNDED
    widths: list[Array] = [np.ones(len(amounts) - 1)]
    for edges in (sizes.upper, sizes.lower) if sizes.are_classes else (sizes.upper,):
        widths += [np.diff(edges), np.diff(np.log(edges))]
    # Per size, but on a logarithmic scale, where the trapezoids fit a skewed dust better.
    per_log = amounts * sizes.upper
    steps = (per_log[1:] + per_log[:-1]) / 2 * np.diff(np.log(sizes.upper))
    yield np.r_[0, np.cumsum(steps)], _INTEGRATED
    for width in widths:
        width = np.where(np.isfinite(width), width, np.median(width))
        # An amount may belong to the class below its size, to that above, or to the size itself.
        for heights, allowed in (
            (amounts[1:], _ROUNDED),
            (amounts[:-1], _ROUNDED),
            ((amounts[1:] + amounts[:-1]) / 2, _INTEGRATED),
        ):
            yield np.r_[0, np.cumsum(heights * width)], allowed
