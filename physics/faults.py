"""Designs and duties that cannot exist, and so have no rating."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from physics.arrays import Values, as_row, take
from physics.cyclone.dimensions import DIMENSIONS, MAY_BE_ZERO
from physics.cyclone.geometry import Geometry, optional_dimensions
from physics.cyclone.rules import BUILDABLE
from physics.dust import LogNormal, RosinRammler
from physics.operation import Duty
from physics.stages import Cyclones, Line, Stage, Vendor

_CHUNK = 2**16


class Fault(NamedTuple):
    """A `rule`, which designs break it, and the two lengths that it compares, if any."""

    rule: str
    broken: np.ndarray
    lengths: tuple[Values, ...] = ()


def _above(floor: float, **quantities: Values) -> Iterator[Fault]:
    for name, values in quantities.items():
        yield Fault(f"{name} above {floor:g}", ~(as_row(values) > floor))  # NaN breaks it too


def _of_stage(stage: Stage) -> Iterator[Fault]:
    if isinstance(stage, Vendor):
        yield from _above(0, count=stage.count)
        return
    if not isinstance(stage, Cyclones):
        yield from _above(0, **vars(stage))
        yield Fault("packing below 1", as_row(stage.packing) >= 1)
        return
    geometry = stage.geometry
    # An axial cell's inlet, and in some families its heights, follow from the ring around its
    # finder. So the ring's rules come before those lengths.
    first = (
        ("diameter", "finder_diameter") if geometry.inlet == "axial" else ("diameter", *DIMENSIONS)
    )
    yield from _above(0, count=stage.count, **{name: getattr(geometry, name) for name in first})
    yield from _of_optional(geometry)
    for limit in BUILDABLE:
        if limit.holds_for(geometry):
            lengths = limit.smaller(geometry), limit.larger(geometry)
            yield Fault(limit.rule, limit.broken(geometry), lengths)
    yield from _above(0, **{n: getattr(geometry, n) for n in DIMENSIONS if n not in first})


def _of_optional(geometry: Geometry) -> Iterator[Fault]:
    for name in optional_dimensions(geometry):
        length = getattr(geometry, name)
        if name in MAY_BE_ZERO:
            yield Fault(f"{name} of 0 or more", ~(as_row(length) >= 0))
        else:
            yield from _above(0, **{name: length})
    if geometry.dustbin_diameter is None and geometry.dustbin_height is not None:
        yield Fault(
            "a dustbin_diameter with its dustbin_height", as_row(geometry.dustbin_height) > 0
        )
    if geometry.dustbin_height is None and geometry.dustbin_diameter is not None:
        yield Fault("a dustbin_height with its dustbin_diameter", np.ones(1, bool))


def _of_duty(duty: Duty) -> Iterator[Fault]:
    gas, dust, sizes = duty.gas, duty.dust, duty.dust.distribution
    yield from _above(0, flow=duty.flow, temperature=gas.temperature, pressure=gas.pressure)
    yield from _above(0, density=gas.density, viscosity=gas.viscosity)
    yield Fault("a dust denser than the gas", ~(as_row(dust.density) > gas.density))
    if dust.loading is not None:
        yield Fault("a loading of 0 or more", ~(as_row(dust.loading) >= 0))
    if isinstance(sizes, LogNormal):
        yield from _above(0, median=sizes.median)
        yield Fault("a gsd of 1 or more", ~(as_row(sizes.gsd) >= 1))
    if isinstance(sizes, RosinRammler):
        yield from _above(0, size=sizes.size, exponent=sizes.exponent)


def faults(line: Line, duty: Duty | None = None) -> list[Fault]:
    """Return the rules that some design of a batch breaks, the most basic first."""
    with np.errstate(all="ignore"):
        found = [fault for stage in line.stages for fault in _of_stage(stage)]
        if duty:
            found += _of_duty(duty)
    return [fault for fault in found if fault.broken.any()]


def impossible(line: Line, duty: Duty, count: int) -> np.ndarray:
    """Return whether each design of a batch breaks a rule."""
    if count > _CHUNK:  # short arrays stay in the processor's cache
        parts = (slice(start, min(start + _CHUNK, count)) for start in range(0, count, _CHUNK))
        each = (impossible(take(line, p), take(duty, p), p.stop - p.start) for p in parts)
        return np.concatenate(list(each))
    return reduce(np.logical_or, (f.broken for f in faults(line, duty)), np.zeros(count, bool))


def problems(line: Line, duty: Duty | None = None, count: int = 1) -> np.ndarray:
    """Return why each design is impossible, as "needs ...", or an empty text if it is not."""
    texts, untold = np.full(count, "", dtype=object), np.ones(count, bool)
    for rule, broken, lengths in faults(line, duty):
        rows = np.flatnonzero(broken & untold)
        untold[rows] = False
        if lengths:
            sides = zip(*(np.broadcast_to(x, count)[rows].tolist() for x in lengths), strict=True)
            texts[rows] = [f"needs {rule}, but has {a:.4g} m and {b:.4g} m" for a, b in sides]
        else:
            texts[rows] = f"needs {rule}"
    return texts
