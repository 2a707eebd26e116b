"""The efficiency gained by relaxing each limiting constraint and solving again."""

from typing import NamedTuple

import numpy as np

from optimize.feasibility import binding
from optimize.local import LOSS, solve_all
from optimize.problem import Bound, Constraint, Kind, LogProblem
from optimize.search import Search
from optimize.simplest import credited
from physics.arrays import Array
from physics.validity import gravity_of_doubts

EASED = 0.1
ZHU_LEE = Constraint(Kind.ZHU_LEE, "all", "zhu-lee")  # its rules are dropped together
_PRICED = (Kind.ZHU_LEE, Kind.SITE, Kind.PRESSURE_DROP)  # the others guard against something


class Price(NamedTuple):
    limit: Constraint | Bound
    efficiency_gain: float


def prices(search: Search, point: Array) -> list[Price]:
    """Return the gain from relaxing each limit, at equal pressure drop or cost, largest first.

    A limit is left out if relaxing it would cause a warning, or make one more serious.
    """
    problem = search.problem
    held = [h for h in binding(problem, point) if isinstance(h, Bound) or h.kind in _PRICED]
    limits = list(dict.fromkeys(map(_as_priced, held)))
    if not limits:
        return []
    loss, cost = problem.scores(point[None]).objectives[0]
    bounds, caps = problem.bounds(len(limits)), np.full(len(limits), cost + 1e-7)
    eased = np.zeros((len(limits), len(problem.constraints)))
    for lane, limit in enumerate(limits):
        if isinstance(limit, Bound):
            _widen(bounds[lane], problem, limit)
            continue
        amount = 100.0 if limit == ZHU_LEE else np.log1p(EASED)
        eased[lane] = [amount if _as_priced(each) == limit else 0 for each in problem.constraints]
        if limit.kind is Kind.PRESSURE_DROP and not search.by_cost:
            caps[lane] += amount
    found = solve_all(problem, np.tile(point, (len(limits), 1)), LOSS, caps, bounds, eased)
    points = np.array([point, *(item.point if item else point for item in found)])
    each = (
        Price(limit, max(np.exp(loss) - np.exp(credited(search, item.loss)), 0.0) if item else 0.0)
        for limit, item, worse in zip(limits, found, _more_doubtful(search, points), strict=True)
        if not worse
    )
    return sorted(each, key=lambda price: -price.efficiency_gain)


def _as_priced(limit: Constraint | Bound) -> Constraint | Bound:
    return ZHU_LEE if isinstance(limit, Constraint) and limit.kind is Kind.ZHU_LEE else limit


def _more_doubtful(search: Search, points: Array) -> np.ndarray:
    """Return which of the later points go farther than the first beyond any warning's threshold."""
    designs = search.design_at(points)
    gravity = np.vstack([gravity_of_doubts(designs, duty, search.models) for duty in search.duties])
    return np.asarray((gravity[:, 1:] > gravity[:, :1] + 1e-4).any(axis=0))


def _widen(bounds: Array, problem: LogProblem, bound: Bound) -> None:
    bounds[problem.variables.index(bound.variable), int(bound.upper)] = np.log(relaxed(bound))


def relaxed(limit: Constraint | Bound) -> float:
    """Return the value to which a bound, or a constraint with a threshold, is relaxed."""
    if isinstance(limit, Constraint):
        assert limit.threshold
        return limit.threshold.value * (1 + EASED) ** (1 if limit.threshold.upper else -1)
    value = limit.value * (1 + EASED if limit.upper else 1 - EASED)
    if limit.variable.whole:
        return float(np.ceil(value) if limit.upper else max(np.floor(value), 1))
    return value
