"""The default constraints of a search: good practice, and the flow of an existing line."""

from collections.abc import Container
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from optimize.problem import TOLERANCE, Constraint, Kind
from optimize.search import Search
from physics.cyclone.dimensions import ANY_DIMENSIONS, OPTIONAL_DIMENSIONS
from physics.passage import settled
from physics.registry import Models
from physics.stages import Line

if TYPE_CHECKING:  # it loads SciPy, which a rating does without
    from optimize.feasibility import ConflictError

_SHAPING = ("diameter", *ANY_DIMENSIONS)


def keeping_flow(search: Search, built: Line) -> Search:
    """Return a search that cannot gain efficiency by choking the fan of a built line."""
    points = []
    for point in search.points:
        if point.duty.is_driven:
            flow = np.ravel(settled(built, point.duty, search.models).flow)[0]
            point = point._replace(constraints=replace(point.constraints, built_flow=float(flow)))
        points.append(point)
    return replace(search, points=tuple(points))


def restoring(search: Search, built: Line) -> Search:
    """Return a retrofit that mends each broken rule of sound design that it can.

    A rule that its free dimensions cannot mend may not get worse.
    """
    broken = {
        rule: float(np.max(excess))
        for rule, excess in search.on_shapes(built)
        if rule.kind is Kind.SOUND and np.max(excess) > TOLERANCE
    }
    if not broken:
        return search
    # The rules are linear in the ratios, so each is best kept at a corner of their ranges. No rule
    # spans two stages, so these share their corners.
    corners = dict(
        zip(_SHAPING, np.array(list(product((0, 1), repeat=len(_SHAPING)))).T, strict=True)
    )
    values = {
        search.space.name_of(index, name): np.where(corners.get(name, 0), high, low)
        for index, part in enumerate(search.space.parts)
        for name, (low, high) in part.ranges.items()
    }
    reached = dict(search.on_shapes(search.space.design(values)))
    lasting = {rule: broken[rule] for rule in broken if np.min(reached[rule]) > TOLERANCE}
    return replace(search.allowing(lasting), yielding={**search.yielding, **broken})


def no_worse_than(search: Search, built: Line, rules: Container[tuple[int, str]]) -> Search:
    """Return a search in which rules yield only as far as a built line breaks them, at first.

    That holds for the preferred rules, and for these further `rules`, by stage and quantity.
    """
    only = min(search.space.cyclones)
    broken = {
        rule: excess
        for rule, excess in search.broken(built).items()
        if rule.yields
        or (rule.threshold and (rule.stage or only, rule.threshold.quantity) in rules)
    }
    return replace(search, yielding={**search.yielding, **broken})


def yielding_on_saltation(search: Search) -> Search:
    """Give up at once a default saltation limit that the slowest, widest inlet breaks.

    Light dust often does, and a search would take long to find that out.
    """
    space, (duty, limits, _) = search.space, search.points[0]
    if "saltation" not in limits.preferred:
        return search
    widest = space.design({variable.name: variable.high for variable in space.variables})
    for index, part in space.cyclones.items():
        if set(part.shape.lengths) - {*part.ranges, *OPTIONAL_DIMENSIONS}:
            continue  # a fixed inlet narrows as D grows
        stage = widest.cyclone_stages[index]
        slowest = duty.at_flow(part.inlet_velocity[0] * stage.geometry.inlet_area * stage.count)
        rules = limits.on_duty(stage.under(slowest), Models((), ()), part.inlet_velocity)
        for rule, excess in search.of_stage(index, rules):
            if rule.yields and rule.key == "saltation" and np.max(excess) > 0:
                search = _yielded(search, {rule: search.yielding.get(rule, np.inf)})
    return search


def yielding_on_plugging(search: Search) -> Search:
    """Return a search whose rules of thumb are dropped if they conflict with the user's limits."""
    rules = (
        rule for rule, _ in search.on_shapes(search.space.sample) if rule.kind is Kind.PLUGGING
    )
    return replace(search, yielding={**search.yielding, **dict.fromkeys(rules, np.inf)})


def after_conflict(search: Search, conflict: "ConflictError") -> Search | None:
    """Return the search without the defaults that stand in the way, if any may be given up.

    The rules that only avoid a warning go first. No other is given up merely to collect more dust.
    """
    preferred = [rule for rule in search.problem.constraints if rule.yields]
    for among in (conflict.broken, conflict.opposed):
        if named := [rule for rule in preferred if rule in among]:
            return _yielded(search, {rule: search.yielding.get(rule, np.inf) for rule in named})
    given_up = {rule: by for rule, by in search.yielding.items() if rule in conflict.limits}
    if not given_up or all(rule.kind is Kind.TARGET for rule in conflict.broken):
        # A conflict is found locally, so it may fail to name a rule that is in the way.
        return search.allowing(dict.fromkeys(preferred, np.inf)) if preferred else None
    return _yielded(search, given_up)


def _yielded(search: Search, given_up: dict[Constraint, float]) -> Search:
    kept = {rule: by for rule, by in search.yielding.items() if rule not in given_up}
    return replace(search.allowing(given_up), yielding=kept)
