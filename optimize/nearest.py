"""The lengths in stock sizes and whole steps that are nearest to those of one shape."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from physics.arrays import Array, Values
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import Geometry, Shape
from physics.cyclone.rules import BUILDABLE, SOUND, buildable

_OF_A_CHANGE = 0.1  # the weight of a change in a length, beside the same deviation from a target
_SCALES = np.geomspace(2 / 3, 1.5, 151)  # of the diameter, to make up for another stock size


class Misses(NamedTuple):
    """How far a batch is on the wrong side of its limits, and from its targets, in logarithms."""

    shortfall: Values = 0.0
    deviation: Values = 0.0


def either_side(length: float, step: float | None, stock: Sequence[float] = ()) -> list[float]:
    """Return the stock sizes next to a length, or else the multiples of the step, if any.

    >>> either_side(0.123, 0.01), either_side(0.12, 0.01), either_side(0.1, 0.01, [0.2, 0.3])
    ([0.12, 0.13], [0.12], [0.2])
    """
    if stock:
        above = min((size for size in stock if size >= length * (1 - 1e-9)), default=max(stock))
        below = max((size for size in stock if size <= length * (1 + 1e-9)), default=min(stock))
        return sorted({below, above})
    if not step:
        return [length]
    steps = round(length / step, 6)
    return sorted({round(max(n, 1) * step, 12) for n in (math.floor(steps), math.ceil(steps))})


def nearest_lengths(
    shape: Shape,
    diameter: float,
    step: float | None,
    stock: Mapping[str, Sequence[float]],
    misses: Callable[[Geometry], Misses] | None = None,
    built: Iterable[str] = (),
) -> dict[str, float] | None:
    """Return the rounded lengths that miss least, or None if none are as sound as the shape.

    The lengths that are `built` stay. A stock size may lie far off, so the shape is scaled to a
    stock diameter, and with `misses` to whatever diameter suits the other stock sizes.
    """
    own, built = shape.at(diameter), set(built)
    names = list(dict.fromkeys(["diameter", *shape.dimensions, *shape.ratios, *shape.lengths]))

    def options(name: str, length: float) -> list[float]:
        if name in built or not length:
            return [length]
        sizes = either_side(length, step, stock.get(name, ()))
        is_unseen = name in OPTIONAL_DIMENSIONS  # so no rating could choose between the two
        return [min(sizes, key=lambda size: abs(size - length))] if is_unseen else sizes

    centres = [diameter]
    if "diameter" in stock:
        centres = options("diameter", diameter)
    elif misses and "diameter" not in built and stock.keys() & names:
        centres = sorted({options("diameter", float(size))[0] for size in diameter * _SCALES})
    rows, changes = [], []
    present = [bool(getattr(own, name)) for name in names]  # a dipleg may be zero
    for centre in centres:
        wanted = [float(getattr(shape.at(centre), name)) for name in names]
        rows.append(np.array(list(product(*map(options, names, wanted)))))
        factors = rows[-1][:, present] / np.array(wanted)[present]
        changes.append(np.abs(np.log(factors)).sum(1) + abs(np.log(centre / diameter)))

    def geometry(lengths: Array) -> Geometry:
        others = dict(zip(names[1:], lengths.T[1:], strict=True))
        return shape.changed({}, others).at(lengths[:, 0])

    lengths, rules = np.vstack(rows), [*BUILDABLE, *(r for r in SOUND if not r.broken(own))]
    with np.errstate(all="ignore"):
        sound = buildable(geometry(lengths), rules)
    if not sound.any():
        return None
    lengths, change = lengths[sound], np.concatenate(changes)[sound]
    missed = misses(geometry(lengths)) if misses else Misses()
    keys = np.broadcast_arrays(missed.deviation + _OF_A_CHANGE * change, missed.shortfall)
    return dict(zip(names, lengths[np.lexsort(keys)[0]].tolist(), strict=True))
