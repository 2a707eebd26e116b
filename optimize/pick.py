"""Choosing one design from a front, and the textbook cyclones to hold it against."""

from dataclasses import replace
from itertools import chain

import numpy as np

from optimize.local import COST, LOSS, best, solve_all
from optimize.problem import TOLERANCE
from optimize.search import Search
from physics.arrays import Array, Values, as_row, bisect, secant
from physics.families import FAMILIES
from physics.geometry import Shape
from physics.passage import settled
from physics.rating import rate_designs
from physics.stages import Line


def knee(efficiency: Array, pressure_drop: Array) -> int:
    """Return the row farthest above the line between the front's ends.

    >>> knee(np.array([0.5, 0.8, 0.85, 0.9]), np.array([100.0, 400.0, 1000.0, 2000.0]))
    1
    """
    if len(efficiency) < 3:
        return len(efficiency) - 1
    return int(np.argmax(efficiency / np.ptp(efficiency) - pressure_drop / np.ptp(pressure_drop)))


def recommend(efficiency: Array, cost: Array, search: Search) -> tuple[int, str]:
    """Return the row to recommend, and why."""
    limits = search.constraints
    if search.by_cost:
        return 0, "the cheapest that meets the limits"
    if limits.max_emission or limits.max_outlet_concentration:
        key = "the emission limit" if limits.max_emission else "max_outlet_concentration"
        return 0, f"the lowest pressure drop that keeps {key}"
    if limits.max_pressure_drop:
        return len(efficiency) - 1, "the most efficient within max_pressure_drop"
    if limits.min_efficiency:
        return 0, "the lowest pressure drop that reaches min_efficiency"
    if limits.min_flow or limits.min_duct_velocity:
        return len(efficiency) - 1, "the most efficient that leaves enough air"
    return knee(efficiency, cost), "the knee, where more pressure starts to buy little"


def families_for(search: Search) -> list[str]:
    """Return the standard families that could stand in for a line's only stage of cyclones."""
    if len(search.space.sample.cyclone_stages) > 1:
        return []
    inlet = "axial" if search.space.first.shape.inlet_type == "axial" else "slot"
    return [name for name, family in FAMILIES.items() if family.inlet == inlet and family.rival]


def family_shape(search: Search, family: str) -> Shape:
    shape = search.space.first.shape
    return replace(shape, family=family, ratios={}, lengths={}, inlet=None, scroll_angle=None)


def family_at(search: Search, family: str, like: Line, pressure_drop: Values) -> Line:
    """Return a standard family in place of a design's cyclones, using up a pressure drop."""
    shape, models = family_shape(search, family), search.models

    def spare(diameter: Array) -> Values:
        design = like.with_cyclones(geometry=shape.at(diameter))
        rated = [rate_designs(design, duty, models, ["pressure_drop"]) for duty in search.duties]
        worst = np.max([row["pressure_drop"] for row in rated], axis=0)
        closed = design.cyclones.geometry.inlet_area <= 0
        return np.where(closed, -1, np.log(pressure_drop / worst))

    with np.errstate(all="ignore"):
        found = secant(spare, like.cyclones.geometry.diameter, 4.0)
        diameter = bisect(spare, 1e-2, 1e2) if found is None else found
        return like.with_cyclones(geometry=shape.at(diameter))


def family_at_best(
    search: Search, family: str, like: Line, pressure_drop: float
) -> tuple[Line, bool]:
    """Return a family at its most efficient size within a pressure drop and the site's limits.

    Where no size fits the site, return the one that uses up the pressure drop, and False.
    """
    smallest = as_row(family_at(search, family, like, pressure_drop).cyclones.geometry.diameter)
    shape, diameters = family_shape(search, family), smallest * np.geomspace(1, 4, 1400)
    sizes = like.with_cyclones(geometry=shape.at(diameters))
    low, high = search.space.first.ranges["diameter"]
    fits = (low <= diameters) & (diameters <= high)
    limits = [search.on_flows(sizes, settled(sizes, duty, search.models)) for duty in search.duties]
    for _, excess in chain(search.on_heights(sizes), *limits):
        fits &= excess <= TOLERANCE
    return like.with_cyclones(geometry=shape.at(diameters[[fits.argmax()]])), bool(fits.any())


def best_by_count(search: Search, point: Array, cost: float) -> list[Line]:
    """Return, for some other numbers of cyclones, the best within a pressure drop or the cheapest.

    It shows what fewer would give up. The number is that of the last stage in which it is free.
    """
    space, names = search.space, [variable.name for variable in search.problem.variables]
    free = [index for index in space.cyclones if space.name_of(index, "count") in names]
    if not free or len(names) == 1:
        return []
    column = names.index(space.name_of(free[-1], "count"))
    low, high = space.cyclones[free[-1]].ranges["count"]
    spread = np.arange(low, high + 1) if high - low < 8 else np.geomspace(low, high, 8).round()
    counts, problem = np.log(np.unique(spread)), search.problem
    starts = np.tile([point, (problem.lower + problem.upper) / 2], (len(counts), 1))
    if (diameter := space.name_of(free[-1], "diameter")) in names:  # keep the inlet velocity
        starts[::2, names.index(diameter)] += (point[column] - counts) / 2
    bounds = problem.bounds(len(starts))
    bounds[:, column] = counts.repeat(2)[:, None]
    goal, cap = (COST, np.inf) if search.by_cost else (LOSS, np.log(cost) + 1e-7)
    found = solve_all(problem, starts, goal, np.full(len(starts), cap), bounds)
    pairs = (best(found[lane : lane + 2], goal) for lane in range(0, len(found), 2))
    return [search.design_at(item.point[None]) for item in pairs if item]
