"""The design worth building: no better than can be believed, and no less simple than it need be."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimize.local import COST, LOSS, Solution, best, settle_ignored, solutions, solve, solve_all
from optimize.pick import Rule
from optimize.problem import Bound, Constraint, Kind, LogProblem, Outcome, Variable
from optimize.search import Search
from optimize.space import CycloneSpace
from physics.arrays import Array, Values, as_row
from physics.cyclone.families import FAMILIES
from physics.practice import LEAST_PENETRATION
from physics.stages import Line

SAME_DUST, SAME_COST = 1.1, 1.05  # no model resolves less than these ratios
_CEILING = float(np.log(LEAST_PENETRATION)) + 1e-6  # just short of the warning
_NEAR = 1e-3  # a dimension that was typed in round figures may lie this far outside a range
_AS_GOOD = Constraint(Kind.TARGET, "as-good", "as good as the best design")


def total_count(design: Line) -> Values:
    return sum((stage.count for stage in design.cyclone_stages.values()), 0.0)


def with_ceiling(search: Search, points: Array) -> Array:
    """Return a front's points, with the cheapest that reaches 99.99 % if the front crosses that."""
    front = solutions(search.problem, points)
    beyond = [item for item in front if item.loss < _CEILING]
    if search.space.sample.filter or len(beyond) in (0, len(points)):
        return points
    place = len(points) - len(beyond)
    added = solve(search.problem, beyond[0].point, COST, _CEILING)
    if not added or added.cost > beyond[0].cost - 1e-6:
        return points
    cheaper = [item.point for item in front if item.cost < added.cost]
    [settled] = settle_ignored(search.problem, added.point[None])
    return np.array([*cheaper, settled, *points[place:]])


def broken_by_existing(search: Search, built: Line) -> list[Constraint | Bound]:
    """Return what rules out keeping a design.

    Advice on the shape of a new cyclone does not, unless the case states it or a retrofit can
    follow it. Of the rules that only avoid a warning, saltation alone does, as no model has it.
    """
    advice = {Kind.PLUGGING} if search.space.first.retrofit else {Kind.PLUGGING, Kind.SOUND}
    broken = [
        limit
        for limit in search.broken(built)
        if limit.key == "saltation" or not (limit.yields or limit.kind in advice)
    ]
    return [*broken, *_outside_ranges(search, built)]


def _outside_ranges(search: Search, built: Line) -> Iterator[Bound]:
    for index, (part, stage) in enumerate(zip(search.space.parts, built.stages, strict=True)):
        own, units = stage.described(0.0), {each.name: each.unit for each in part.variables}
        for name, (low, high) in part.ranges.items():
            value = own[name] if name in own else getattr(stage, name, np.nan)
            if isinstance(part, CycloneSpace) and name not in ("diameter", "count"):
                value = built.cyclone_stages[index].geometry.ratio(name)
            if not low * (1 - _NEAR) <= value <= high * (1 + _NEAR):
                name_in_line, unit = search.space.name_of(index, name), units.get(name, "")
                variable = Variable(name_in_line, low, high, name == "count", unit=unit)
                yield Bound(variable, bool(value > high))


def simplest(
    search: Search, point: Array, most_dust: float, most_cost: float
) -> tuple[Line, str | None] | None:
    """Return a simpler design than a point's, and its family if it has one, or else None.

    It has the fewest cyclones that keep a penetration and a cost, and then a standard shape if
    one does. Its size is that which the search's rule would choose.
    """
    problem = search.problem

    def counted(values: dict[str, Array]) -> Outcome:
        design = search.space.design(values)
        penetrations, costs, excesses = search.outcome(design)
        dusty = [np.log(each / most_dust + 1e-300) for each in penetrations if most_dust < 1]
        return Outcome([total_count(design)], costs, [*excesses, *((_AS_GOOD, g) for g in dusty)])

    start, cap, whole = point, np.log(most_cost), problem.whole
    if (point[whole] > problem.lower[whole] + 1e-9).any():
        starts = np.array([point, (problem.lower + problem.upper) / 2])
        found = solve_all(LogProblem(problem.variables, counted), starts, LOSS, np.full(2, cap))
        counts = np.log(as_row(total_count(search.design_at(point[None])))[0])
        if (fewest := best(found, LOSS)) and fewest.loss < counts - 1e-6:
            start = fewest.point

    shapes: dict[str | None, Array] = {**dict(_family_bounds(search))}
    if start is not point:
        shapes[None] = problem.bounds(1)[0]
    if not shapes:
        return None
    bounds = np.array([*shapes.values()])
    bounds[:, whole] = start[whole, None]
    sized = zip(shapes, _by_rule(search, start, bounds, cap), strict=True)
    equals = {name: item for name, item in sized if item and np.exp(item.loss) <= most_dust}
    if not equals:
        return None

    def rank(name: str | None) -> tuple[bool, float, float]:
        _, loss, cost = equals[name]
        return name is None, 0 if Rule.of(search).spends_least else credited(search, loss), cost

    family = min(equals, key=rank)
    points = equals[family].point[None]
    return search.design_at(points if family else settle_ignored(problem, points)), family


def credited(search: Search, loss: float) -> float:
    """Return the logarithm of a penetration, with no credit to cyclones beyond 99.99 %."""
    return loss if search.space.sample.filter else max(loss, _CEILING)


def _by_rule(search: Search, start: Array, bounds: Array, cap: float) -> list[Solution | None]:
    """Return the design that the search's rule would choose within each set of bounds."""
    problem, lanes = search.problem, len(bounds)
    starts = np.clip(start, bounds[..., 0], bounds[..., 1])
    if Rule.of(search).spends_least:
        found = solve_all(problem, starts, COST, np.full(lanes, np.inf), bounds)
        return [item if item and item.cost <= cap else None for item in found]
    found = solve_all(problem, starts, LOSS, np.full(lanes, cap), bounds)
    if all(not item or credited(search, item.loss) == item.loss for item in found):
        return found
    starts = np.array([item.point if item else start for item in found])
    enough = solve_all(problem, starts, COST, np.full(lanes, _CEILING), bounds)
    return [item and (cheaper or item) for item, cheaper in zip(found, enough, strict=True)]


def _family_bounds(search: Search) -> Iterator[tuple[str, Array]]:
    """Yield each family within the search ranges, with bounds that hold every stage to it."""
    space, names = search.space, [variable.name for variable in search.problem.variables]
    if any(part.retrofit for part in space.cyclones.values()):
        return
    for family, record in FAMILIES.items():
        bounds, fits = search.problem.bounds(1)[0], record.rival
        for index, part in space.cyclones.items():
            shape = part.shape
            fits = fits and record.inlet == ("axial" if shape.inlet_type == "axial" else "slot")
            if not fits:
                break
            standard = replace(shape, family=family, ratios={}, lengths={}, inlet=shape.inlet_type)
            geometry, own = standard.at(1.0), space.sample.cyclone_stages[index].geometry
            for name in (name for name in shape.dimensions if getattr(geometry, name) is not None):
                ratio = float(geometry.ratio(name))
                low, high = part.ranges.get(name) or (float(own.ratio(name)),) * 2
                scales = name in part.ranges or name not in shape.lengths
                fits = fits and scales and low - 1e-9 <= ratio <= high + 1e-9
                if (variable := space.name_of(index, name)) in names:
                    bounds[names.index(variable)] = np.log(ratio)
        if fits:
            yield family, bounds
