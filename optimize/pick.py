"""Choosing one design from a front, and the textbook cyclones to hold it against."""

from dataclasses import replace
from itertools import chain

import numpy as np

from optimize.constraints import Constraints
from optimize.local import LOSS, best, solve
from optimize.problem import TOLERANCE
from optimize.search import Search
from physics.arrays import Array, Values, as_row, bisect
from physics.families import FAMILIES
from physics.geometry import Shape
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


def recommend(efficiency: Array, pressure_drop: Array, limits: Constraints) -> tuple[int, str]:
    """Return the row to recommend, and why."""
    if limits.max_outlet_concentration:
        return 0, "the lowest pressure drop that keeps max_outlet_concentration"
    if limits.max_pressure_drop:
        return len(efficiency) - 1, "the most efficient within max_pressure_drop"
    if limits.min_efficiency:
        return 0, "the lowest pressure drop that reaches min_efficiency"
    return knee(efficiency, pressure_drop), "the knee, where more pressure starts to buy little"


def families_for(search: Search) -> list[str]:
    inlet = "axial" if search.space.shape.inlet_type == "axial" else "slot"
    return [name for name, family in FAMILIES.items() if family.inlet == inlet]


def family_shape(search: Search, family: str) -> Shape:
    return replace(
        search.space.shape, family=family, ratios={}, lengths={}, inlet=None, scroll_angle=None
    )


def family_at(search: Search, family: str, like: Line, pressure_drop: Values) -> Line:
    """Return a standard family in place of a design's cyclones, using up a pressure drop."""
    shape, models = family_shape(search, family), search.models

    def spare(diameter: Array) -> Values:
        design = like.with_cyclones(geometry=shape.at(diameter))
        rated = [rate_designs(design, duty, models, ["pressure_drop"]) for duty in search.duties]
        worst = np.max([row["pressure_drop"] for row in rated], axis=0)
        return np.where(
            design.cyclones.geometry.inlet_area > 0, pressure_drop - worst, -1
        )  # a closed cell

    with np.errstate(all="ignore"):
        return like.with_cyclones(geometry=shape.at(bisect(spare, 1e-2, 1e2)))


def family_at_best(
    search: Search, family: str, like: Line, pressure_drop: float
) -> tuple[Line, bool]:
    """Return a family at its most efficient size within a pressure drop and the site's limits.

    Where no size fits the site, return the one that uses up the pressure drop, and False.
    """
    smallest = as_row(family_at(search, family, like, pressure_drop).cyclones.geometry.diameter)
    shape, diameters = family_shape(search, family), smallest * np.geomspace(1, 4, 1400)
    sizes = like.with_cyclones(geometry=shape.at(diameters))
    low, high = search.space.ranges["diameter"]
    fits = (low <= diameters) & (diameters <= high)
    limits = [
        search.constraints.on_duty(sizes.cyclones.under(duty), search.models)
        for duty in search.duties
    ]
    for _, excess in chain(search.constraints.on_height(sizes.cyclones.geometry), *limits):
        fits &= excess <= TOLERANCE
    return like.with_cyclones(geometry=shape.at(diameters[[fits.argmax()]])), bool(fits.any())


def best_by_count(search: Search, point: Array, pressure_drop: float) -> list[Line]:
    """Return the best design within a pressure drop for some other numbers of cyclones.

    More and smaller cyclones nearly always win, so this shows what fewer would give up.
    """
    low, high = search.space.ranges["count"]
    spread = np.arange(low, high + 1) if high - low < 8 else np.geomspace(low, high, 8).round()
    names = [variable.name for variable in search.problem.variables]
    if "count" not in names or len(names) == 1:
        return []
    column, cap, designs = names.index("count"), np.log(pressure_drop) + 1e-7, []
    for count in np.unique(spread):
        space = replace(search.space, ranges={**search.space.ranges, "count": (count, count)})
        fixed, start = replace(search, space=space), point.copy()
        if "diameter" in names:  # keep the inlet velocity
            start[names.index("diameter")] += (point[column] - np.log(count)) / 2
        starts = [np.delete(start, column), (fixed.problem.lower + fixed.problem.upper) / 2]
        if found := best((solve(fixed.problem, start, LOSS, cap) for start in starts), LOSS):
            designs.append(fixed.design_at(found.point[None]))
    return designs
