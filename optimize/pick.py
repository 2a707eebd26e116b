"""Choosing one design from a front, and the standard families to compare it with."""

from collections.abc import Iterable
from dataclasses import replace
from enum import Enum, auto
from itertools import chain

import numpy as np

from optimize.local import COST, LOSS, best, solve_all
from optimize.problem import TOLERANCE, Constraint, Kind
from optimize.search import Search
from physics.arrays import Array, Values, as_row, bisect, secant, take
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.cyclone.families import FAMILIES
from physics.cyclone.geometry import Shape
from physics.passage import settled
from physics.practice import LONGEST_BODY
from physics.rating import rate_designs
from physics.stages import Line

TIE = 1e-3  # of the escaping dust or the cost: a family must win by more
_SIZES = 4 ** (np.arange(-700, 1401) / 1400)  # of a family, over that at a rival's pressure drop


def knee(efficiency: Array, pressure_drop: Array) -> int:
    """Return the row farthest above the line between the front's ends.

    >>> knee(np.array([0.5, 0.8, 0.85, 0.9]), np.array([100.0, 400.0, 1000.0, 2000.0]))
    1
    """
    if len(efficiency) < 3:
        return len(efficiency) - 1
    return int(np.argmax(efficiency / np.ptp(efficiency) - pressure_drop / np.ptp(pressure_drop)))


class Rule(Enum):
    """How a design is chosen from a front."""

    CHEAPEST = auto()
    MEETS_EMISSION = auto()
    MEETS_OUTLET = auto()
    MEETS_EFFICIENCY = auto()
    WITHIN_PRESSURE_DROP = auto()
    KEEPS_FLOW = auto()
    KNEE = auto()

    @classmethod
    def of(cls, search: Search) -> "Rule":
        limits = search.constraints
        asked = {
            cls.CHEAPEST: search.by_cost,
            cls.MEETS_EMISSION: limits.emissions,
            cls.MEETS_OUTLET: limits.max_outlet_concentration,
            cls.WITHIN_PRESSURE_DROP: limits.max_pressure_drop,
            cls.MEETS_EFFICIENCY: limits.min_efficiency,
            cls.KEEPS_FLOW: limits.min_flow or limits.min_duct_velocity,
        }
        return next((rule for rule, given in asked.items() if given), cls.KNEE)

    @property
    def spends_least(self) -> bool:
        return self not in (Rule.WITHIN_PRESSURE_DROP, Rule.KEEPS_FLOW, Rule.KNEE)

    def row(self, efficiency: Array, cost: Array) -> int:
        """Return the row to recommend, of a front by rising cost."""
        if self is Rule.KNEE:
            return knee(efficiency, cost)
        return 0 if self.spends_least else len(efficiency) - 1


def families_for(search: Search) -> list[str]:
    """Return the standard families that could stand in for a line's only stage of cyclones."""
    if len(search.space.sample.cyclone_stages) > 1:
        return []
    inlet = "axial" if search.space.first.shape.inlet_type == "axial" else "slot"
    return [name for name, family in FAMILIES.items() if family.inlet == inlet and family.rival]


def family_shape(search: Search, family: str) -> Shape:
    """Return a family's proportions, with any optional dimensions that the search holds."""
    part = search.space.first
    shape = part.shape.changed(
        {name: sum(span) / 2 for name, span in part.ranges.items() if name in OPTIONAL_DIMENSIONS},
        {},
    )
    ratios, lengths = (
        {name: value for name, value in given.items() if name in OPTIONAL_DIMENSIONS}
        for given in (shape.ratios, shape.lengths)
    )
    return replace(shape, family=family, ratios=ratios, lengths=lengths, inlet=shape.inlet_type)


def family_at(search: Search, family: str, like: Line, pressure_drop: Values) -> Line:
    """Return a standard family in place of a design's cyclones, using up a pressure drop."""
    shape, models = family_shape(search, family), search.models

    def spare(diameter: Array) -> Values:
        design = like.with_cyclones(geometry=shape.at(diameter))
        rated = [
            rate_designs(design, duty, models, ["pressure_drop"], check=False)
            for duty in search.duties
        ]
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
    diameters = smallest * _SIZES[_SIZES >= 1]
    sizes = like.with_cyclones(geometry=family_shape(search, family).at(diameters))
    limits = [
        search.on_flows(sizes, settled(sizes, point.duty, search.models), point.constraints)
        for point in search.points
    ]
    fits = _keeps(search, sizes, chain(search.on_shapes(sizes), *limits))
    return take(sizes, slice(fits.argmax(), fits.argmax() + 1)), bool(fits.any())


def _keeps(
    search: Search, sizes: Line, excesses: Iterable[tuple[Constraint, Values]]
) -> np.ndarray:
    """Return which sizes of a family keep some limits. Every family breaks Zhu and Lee's ratios.

    A very long cell would win only by length that the models credit and practice does not.
    """
    geometry, ranges = sizes.cyclones.geometry, search.space.first.ranges
    (low, high), diameters = ranges["diameter"], as_row(geometry.diameter)
    longest = max(LONGEST_BODY, ranges.get("total_height", (0, 0))[1])
    kept = (low <= diameters) & (diameters <= high) & (geometry.ratio("total_height") <= longest)
    for constraint, excess in excesses:
        if constraint.kind is not Kind.ZHU_LEE:
            kept &= excess <= TOLERANCE + search.allowed.get(constraint, 0.0)
    return kept


def family_by_rule(search: Search, family: str, rival: Line) -> Line | None:
    """Return a family at the size that the search's rule would choose, if that beats a rival."""
    (efficiency,), (cost,) = search.objectives(rival)
    spends_least = Rule.of(search).spends_least
    equal = family_at(search, family, rival, search.performance(rival)[1])
    diameters = equal.cyclones.geometry.diameter * _SIZES
    with np.errstate(all="ignore"):
        sizes = rival.with_cyclones(geometry=family_shape(search, family).at(diameters))
        kept = _keeps(search, sizes, search.outcome(sizes).excesses)
        efficiencies, costs = search.objectives(sizes)
    finer = (costs <= cost * (1 + 1e-6)) & (1 - efficiencies < (1 - efficiency) * (1 - TIE))
    kept &= finer | (spends_least & (costs < cost * (1 - TIE)))
    index = np.where(kept, costs if spends_least else -efficiencies, np.inf).argmin()
    return take(sizes, slice(index, index + 1)) if kept.any() else None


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
