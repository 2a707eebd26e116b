"""The Pareto front: NSGA-II finds the regions, and the local solver the exact designs."""

from collections.abc import Sequence
from itertools import islice, pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator

from optimize.feasibility import feasible_point
from optimize.local import COST, LOSS, Solution, best, settle_ignored, solutions, solve_all
from optimize.nsga2 import ForPymoo, Watch, evolve
from optimize.problem import LogProblem
from physics.arrays import Array

_SAME_OPTIMUM = 2e-5  # in log penetration; at most 0.002 points of efficiency
_END_SLACK = 2e-7
_FOOT, _CLIFF = 1e-3, 1e-2  # no design gives up 1 % of penetration to save 0.1 % of cost
_TOP_UPS = 8


def find_front(
    problem: LogProblem,
    *,
    designs: int = 60,
    population: int = 40,
    generations: int = 10,
    seed: int = 1,
    pressure_drops: Sequence[float] = (),
    watch: Watch | None = None,
) -> Array:
    """Return about `designs` non-dominated points, by rising pressure drop.

    The front holds a design at round pressure drops and at each of `pressure_drops` in its span.
    """
    points = problem.rounded(evolve(ForPymoo(problem), population, generations, seed, watch))
    return front_from(problem, points, designs, pressure_drops)


def feasible_among(problem: LogProblem, points: Array) -> list[Solution]:
    """Return the feasible ones among NSGA-II's points, or else one found from the first few."""
    return solutions(problem, points) or solutions(
        problem, feasible_point(problem, points[:4])[None]
    )


def front_from(
    problem: LogProblem,
    points: Array,
    designs: int,
    pressure_drops: Sequence[float] = (),
    cliff: float = _CLIFF,
) -> Array:
    """Return the exact front that NSGA-II's points lead to, with its designs evenly spread.

    The cheapest design is left out if one of nearly the same cost loses less by over `cliff`.
    """
    pool = feasible_among(problem, points)
    first, last = _end(problem, pool, COST), _end(problem, pool, LOSS)
    front = [first, last]
    if last.cost - first.cost > 1e-5:
        levels = _anchor_levels(first.cost, last.cost, pressure_drops)
        front = _fill(problem, _anchors(problem, pool, first, last, levels, cliff), designs)
    return settle_ignored(problem, np.array([item.point for item in _non_dominated(front)]))


def evolved_front(
    problem: LogProblem, population: int, generations: int, seed: int, watch: Watch | None = None
) -> Array:
    """Return the non-dominated points of NSGA-II's last generation, by rising pressure drop."""
    points = problem.rounded(evolve(ForPymoo(problem), population, generations, seed, watch))
    if not (pool := solutions(problem, points)):
        feasible_point(problem, points[:4])  # names the constraints, if they truly conflict
        raise ValueError(
            "NSGA-II found no design that meets every limit, though one exists; raise [optimize] "
            "population and generations, widen a narrow range, or set refine = true"
        )
    return np.array([item.point for item in _non_dominated(pool)])


def _end(problem: LogProblem, pool: list[Solution], goal: int) -> Solution:
    """Return the best design in one objective and, among equals, in the other."""
    fallback = best(pool, goal)
    assert fallback
    starts = np.array([fallback.point, (problem.lower + problem.upper) / 2])
    end = best([fallback, *solve_all(problem, starts, goal, np.full(2, np.inf))], goal) or fallback
    cap = np.array([end.objective(goal) + _END_SLACK])
    return best([end, *solve_all(problem, end.point[None], 1 - goal, cap)], 1 - goal) or end


def _best_from(
    problem: LogProblem, levels: Sequence[float], starts: Sequence[Sequence[Array]]
) -> list[Solution | None]:
    """Return the best design within each level of cost, from that level's starts."""
    counts = [len(each) for each in starts]
    if not sum(counts):
        return [None] * len(levels)
    points = np.array([start for each in starts for start in each])
    found = iter(solve_all(problem, points, LOSS, np.repeat(levels, counts)))
    return [best(list(islice(found, count)), LOSS) for count in counts]


def _along(left: Solution, right: Solution, level: float) -> Array:
    return left.point + (level - left.cost) / (right.cost - left.cost) * (right.point - left.point)


def _anchor_levels(low: float, high: float, wanted: Sequence[float]) -> list[float]:
    """Return the logarithms of round pressure drops that span the front."""
    span = np.exp(high) - np.exp(low)
    decade = 10 ** np.floor(np.log10(span / 14))
    step = next(decade * factor for factor in (1, 2, 5, 10) if span / (decade * factor) <= 14)
    levels = list(np.log(step * np.arange(np.exp(low) // step + 1, np.exp(high) / step)))
    # The front is steepest at its foot, so double from there up to the first round value.
    levels += list(np.arange(low, levels[0] - 0.35, 0.7)[1:]) + list(np.log(wanted))
    return sorted({level for level in levels if low + 1e-5 < level < high - 1e-5})


def _anchors(
    problem: LogProblem,
    pool: list[Solution],
    first: Solution,
    last: Solution,
    levels: list[float],
    cliff: float,
) -> list[Solution]:
    """Solve at each level from NSGA-II's best and from between the ends, then from its neighbours.

    A better family of designs found at any one level thus spreads along the front.
    """
    foot = first.cost + _FOOT
    levels = sorted([*levels, foot])
    known = [best([first, *pool], LOSS, level) or first for level in levels]
    starts = [[item.point, _along(first, last, at)] for item, at in zip(known, levels, strict=True)]
    solved = zip(known, _best_from(problem, levels, starts), strict=True)
    chain = [first, *(best(pair, LOSS) or first for pair in solved), last]
    changed = set(range(len(chain)))
    while changed:
        starts = [
            [chain[other].point for other in (place - 1, place + 1) if other in changed]
            for place in range(1, len(chain) - 1)
        ]
        changed = set()
        for place, item in enumerate(_best_from(problem, levels, starts), start=1):
            if item and item.loss < chain[place].loss:
                if item.loss < chain[place].loss - _SAME_OPTIMUM:
                    changed.add(place)
                chain[place] = item
    if chain[-2].loss < last.loss - _SAME_OPTIMUM:  # the end itself was a lesser optimum
        chain.append(_end(problem, [chain[-2]], LOSS))
    at_foot = 1 + levels.index(foot)
    del chain[0 if chain[at_foot].loss < first.loss - cliff else at_foot]
    return _non_dominated(chain)


def _fill(problem: LogProblem, anchors: list[Solution], designs: int) -> list[Solution]:
    """Add designs between the anchors, evenly along the front as a plot shows it."""
    if len(anchors) < 2:
        return anchors
    costs = np.array([item.cost for item in anchors])
    grid = np.unique(np.linspace(costs[:-1], costs[1:], 40))
    losses = PchipInterpolator(costs, [item.loss for item in anchors])(grid)
    steps = np.diff(_unit_square(grid, losses), axis=0)
    distance = np.append(0, np.linalg.norm(steps, axis=1).cumsum())

    gaps = []
    for left, right in pairwise(anchors):
        begin, end = np.interp([left.cost, right.cost], grid, distance)
        parts = max(round(designs * (end - begin) / distance[-1]), 1)
        levels = np.interp(np.linspace(begin, end, parts + 1)[1:-1], distance, grid)
        gaps += [(left, right, level) for level in levels]
    return _top_up(problem, _non_dominated(anchors + _between(problem, gaps)), designs)


def _between(problem: LogProblem, gaps: list[tuple[Solution, Solution, float]]) -> list[Solution]:
    """Return the best design at a level between each pair of neighbours."""
    levels, middles = [level for *_, level in gaps], [_along(*gap) for gap in gaps]
    found = _best_from(problem, levels, [[middle] for middle in middles])
    # Far from the straight line, the neighbours may belong to different optima: try both.
    starts = [
        [] if item and np.abs(item.point - middle).max() <= 0.05 else [left.point, right.point]
        for item, middle, (left, right, _) in zip(found, middles, gaps, strict=True)
    ]
    each = zip(gaps, found, _best_from(problem, levels, starts), strict=True)
    return [best([gap[0], *items], LOSS) or gap[0] for gap, *items in each]


def _top_up(problem: LogProblem, front: list[Solution], designs: int) -> list[Solution]:
    """Split the widest gaps until there are enough designs, or only true gaps are left."""
    tried: set[tuple[float, float]] = set()
    for _ in range(_TOP_UPS):
        if not 1 < len(front) < designs:
            break
        shape = _unit_square(*np.array([(item.cost, item.loss) for item in front]).T)
        widths = np.linalg.norm(np.diff(shape, axis=0), axis=1)
        pairs = ((front[index], front[index + 1]) for index in np.argsort(-widths))
        fresh = [(a, b) for a, b in pairs if (a.cost, b.cost) not in tried][: designs - len(front)]
        tried |= {(left.cost, right.cost) for left, right in fresh}
        gaps = [(left, right, (left.cost + right.cost) / 2) for left, right in fresh]
        front = _non_dominated(front + _between(problem, gaps))
    return front


def _unit_square(costs: Array, losses: Array) -> Array:
    values = np.exp(np.column_stack([costs, losses]))
    return np.asarray((values - values.min(axis=0)) / np.ptp(values, axis=0))


def _non_dominated(found: list[Solution]) -> list[Solution]:
    front: list[Solution] = []
    for item in sorted(found, key=lambda item: (item.cost, item.loss)):
        if not front or item.loss < front[-1].loss - 1e-7:
            if front and item.cost < front[-1].cost + 1e-7:
                front.pop()
            front.append(item)
    return front
