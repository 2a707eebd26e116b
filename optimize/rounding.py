"""The best feasible design near a given one that uses only stock sizes and whole steps."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from optimize.local import COST, LOSS, solve
from optimize.nearest import either_side
from optimize.problem import TOLERANCE, Kind
from optimize.search import Search
from optimize.space import CycloneSpace, GivenStage, Space
from physics.arrays import Array, as_row, log_columns, take
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import Geometry, optional_dimensions
from physics.stages import Line

_NEIGHBOURS = 4  # multiples of the step that are tried for each length
# Other ratios may change by this multiple of the change to a stock size: at one pressure drop, a
# narrower vortex finder takes a much larger inlet.
_REACH = 4
_OF_THE_LINE = (Kind.PRESSURE_DROP, Kind.TARGET)
_DEFAULTS = (Kind.SOUND, Kind.ZHU_LEE, Kind.PLUGGING, Kind.BUILT_FLOW)


def round_design(
    search: Search, design: Line, step: float | None, stock: Mapping[str, Sequence[float]]
) -> Line | None:
    """Return the most efficient one within the design's pressure drop, or else the nearest above.

    The nearby multiples of the step are tried first. Stock sizes may lie far off, and a step may
    be a large part of the shortest length, so those are otherwise fixed, and the other dimensions
    solved again close to their own values. Stages are rounded in turn.
    """
    budget, given = search.objectives(design)[1].item(), design
    for index, part in search.space.cyclones.items():
        others = Space(tuple(map(GivenStage, design.stages)))
        part = _holding_optional(part, geometry := design.cyclone_stages[index].geometry)
        own = {name: sizes for name, sizes in stock.items() if name in _lengths(part, geometry)}
        stage = _admitting(replace(search, space=others.with_part(index, part)), index, given)
        found = _round_stage(stage, index, design, step, own, budget)
        if found is None:
            preferred = (rule for rule in stage.problem.constraints if rule.yields)
            stage = stage.allowing(dict.fromkeys(preferred, np.inf))
            found = _round_stage(stage, index, design, step, own, budget)
        if found is None and index < max(search.space.cyclones):  # a later stage may make up for it
            shared = (rule for rule in stage.problem.constraints if rule.kind in _OF_THE_LINE)
            lenient = stage.allowing(dict.fromkeys(shared, np.inf))
            found = _round_stage(lenient, index, design, step, own, budget)
        if found is None:
            return None
        design = found
    return design


def _holding_optional(part: CycloneSpace, geometry: Geometry) -> CycloneSpace:
    """Return a space with a design's own optional dimensions, which only move to their nearest."""
    given, fixed = optional_dimensions(geometry), part.shape.lengths.keys() - part.ranges
    ratios = {name: as_row(geometry.ratio(name))[0] for name in given if name not in fixed}
    lengths = {name: as_row(getattr(geometry, name))[0] for name in given if name in fixed}
    ranges = {name: span for name, span in part.ranges.items() if name not in OPTIONAL_DIMENSIONS}
    return replace(part, shape=part.shape.changed(ratios, lengths), ranges=ranges)


def _lengths(part: CycloneSpace, geometry: Geometry) -> tuple[str, ...]:
    """Return the lengths to round. A part that is left off stays so."""
    optional = (name for name in optional_dimensions(geometry) if np.all(getattr(geometry, name)))
    return ("diameter", *part.shape.dimensions, *optional)


def _admitting(search: Search, index: int, design: Line) -> Search:
    """Return the search without those of its defaults that the design itself does not keep.

    Any other limit that it breaks may stay broken by as much, since rounding is no new search. A
    shape from outside the search, such as a standard family, keeps its proportions.
    """
    excesses = search.broken(design)
    broken = [rule for rule in excesses if rule.kind in _DEFAULTS or rule.yields]
    part, geometry = search.space.first, design.cyclone_stages[index].geometry
    ratios = {name: as_row(geometry.ratio(name))[0] for name in part.shape.dimensions}
    spans = {name: span for name, span in part.ranges.items() if name in ratios}
    outside = any(not low * 0.999 <= ratios[n] <= high * 1.001 for n, (low, high) in spans.items())
    if not part.retrofit and (outside or any(rule.kind is Kind.ZHU_LEE for rule in broken)):
        ranges = {name: span for name, span in part.ranges.items() if name not in spans}
        part = replace(part, shape=part.shape.changed(ratios, {}), ranges=ranges)
        search = replace(search, space=search.space.with_part(index, part)).limited(
            lambda limits: replace(limits, rule_sets=tuple({*limits.rule_sets} - {"zhu-lee"}))
        )
    as_now = {rule: excess + search.allowed.get(rule, 0.0) for rule, excess in excesses.items()}
    return search.allowing(as_now | dict.fromkeys(broken, np.inf))


def _round_stage(
    search: Search,
    index: int,
    design: Line,
    step: float | None,
    stock: Mapping[str, Sequence[float]],
    budget: float,
) -> Line | None:
    names = _lengths(search.space.first, design.cyclone_stages[index].geometry)
    own = {name: as_row(getattr(design.cyclone_stages[index].geometry, name))[0] for name in names}
    if not stock:
        nearby = product(*(_multiples(search, name, own[name], step) for name in names))
        found = _best_of(search, index, design, own, np.array(list(nearby)), budget)
        if found and search.objectives(found)[1].item() <= budget * (1 + TOLERANCE):
            return found
    weights = dict.fromkeys(stock, _REACH)
    if step and (free := [name for name in names if name not in stock and _is_free(search, name)]):
        shortest = min(free, key=lambda name: own[name])
        stock = {**stock, shortest: _multiples(search, shortest, own[shortest], step)}
    rows = []
    for sizes in product(*(either_side(own[name], None, sizes) for name, sizes in stock.items())):
        pinned = dict(zip(stock, sizes, strict=True))
        changes = (weights.get(n, 1) * abs(np.log(size / own[n])) for n, size in pinned.items())
        reach = np.exp(max(changes, default=0))
        centre = _solved_around(search, index, design, own, pinned, reach, budget)
        options = [
            [pinned[n]] if n in pinned else _multiples(search, n, centre[n], step) for n in names
        ]
        rows.append(np.array(list(product(*options))))
    return _best_of(search, index, design, own, np.vstack(rows), budget)


def _best_of(
    search: Search, index: int, design: Line, own: dict[str, float], lengths: Array, budget: float
) -> Line | None:
    """Return the best feasible design among some rows of lengths for one stage."""
    names = list(own)

    def designs(chosen: Array) -> Line:
        values = dict(zip(names, chosen.T, strict=True))
        shape = search.space.first.shape.changed({}, {n: values[n] for n in names[1:]})
        return design.with_stage(index, geometry=shape.at(values["diameter"]))

    with np.errstate(all="ignore"):
        lengths = lengths[_within_ranges(search, names, lengths)]
        if len(lengths):
            excesses = np.broadcast_arrays(
                *(g for _, g in search.outcome(designs(lengths)).excesses)
            )
            lengths = lengths[np.max(excesses, axis=0) <= TOLERANCE]
    if not len(lengths):
        return None
    efficiency, pressure_drop = search.objectives(designs(lengths))
    moved = np.abs(np.log(lengths) - log_columns(own.values())).sum(axis=1)
    loss = np.log(np.maximum(1 - efficiency, 1e-300)).round(9)
    best = np.lexsort((moved, loss, np.maximum(pressure_drop, budget).round(6)))[0]
    return take(designs(lengths), slice(best, best + 1))


def _is_free(search: Search, name: str) -> bool:
    low, high = search.space.first.ranges.get(name, (0, 0))
    return low < high


def _multiples(search: Search, name: str, length: float, step: float | None) -> list[float]:
    """Return the lengths to try; one that the search did not vary only moves to its nearest."""
    if not step or (search.space.first.retrofit and not _is_free(search, name)):
        return [length]
    nearby = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1) + round(length / step)
    nearest = sorted(nearby[nearby > 0], key=lambda steps: abs(steps * step - length))
    count = _NEIGHBOURS if _is_free(search, name) else 1
    return [round(steps * step, 12) for steps in nearest[:count]]


def _within_ranges(search: Search, names: Sequence[str], lengths: Array) -> np.ndarray:
    kept = np.ones(len(lengths), bool)
    for name, values in zip(names, lengths.T, strict=True):
        if _is_free(search, name):
            low, high = search.space.first.ranges[name]
            values = values if name == "diameter" else values / lengths[:, 0]
            kept &= (low * (1 - 1e-7) <= values) & (values <= high * (1 + 1e-7))
    return kept


def _solved_around(
    search: Search,
    index: int,
    design: Line,
    own: dict[str, float],
    pinned: dict[str, float],
    reach: float,
    budget: float,
) -> dict[str, float]:
    """Return the best lengths with some pinned, or the design's own if the solver finds none.

    The diameter and the other ratios stay within the factor `reach` of the design's own.
    """
    if not pinned:
        return own
    centre = {n: length / (1 if n == "diameter" else own["diameter"]) for n, length in own.items()}
    ranges = {
        n: tuple(np.clip([centre[n] / reach, centre[n] * reach], *span))
        for n, span in search.space.first.ranges.items()
        if n in own and n not in pinned
    }
    ranges["count"] = (as_row(design.cyclone_stages[index].count)[0],) * 2
    lengths = {name: size for name, size in pinned.items() if name != "diameter"}
    if "diameter" in pinned:
        ranges["diameter"] = (pinned["diameter"],) * 2
    else:  # a pinned length keeps its ratio's range by way of the diameter
        spans = [
            np.divide(size, search.space.first.ranges[n])[::-1]
            for n, size in lengths.items()
            if _is_free(search, n)
        ]
        lows, highs = np.array([ranges["diameter"], *spans]).T
        ranges["diameter"] = (lows.max(), max(highs.min(), lows.max()))
    part = search.space.first
    space = search.space.with_part(
        index, replace(part, shape=part.shape.changed({}, lengths), ranges=ranges)
    )
    fixed = replace(search, space=space)
    if not space.variables:
        found = space.design({})
    else:
        start = np.log([centre[variable.name] for variable in space.variables])
        solution = solve(fixed.problem, start, LOSS, np.log(budget)) or solve(
            fixed.problem, start, COST
        )
        found = fixed.design_at(solution.point[None]) if solution else design
    return {name: as_row(getattr(found.cyclone_stages[index].geometry, name))[0] for name in own}
