"""What each limit that holds a design costs in efficiency, found by easing it and solving again."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimize.feasibility import active_bounds, holding
from optimize.local import LOSS, solutions, solve
from optimize.problem import Outcome, Problem
from physics.arrays import Array
from physics.limits import BUILDABLE

_EASED = 0.1
_ZHU_LEE = "zhu-lee"
# Easing these gains no efficiency, or gives a cyclone that cannot be built.
_UNPRICED = (
    "[emission]",
    "the f",
    "min_efficiency",
    "max_outlet",
    "max_cut_size",
    *(limit.rule for limit in BUILDABLE),
)


class Price(NamedTuple):
    limit: str
    eased: str  # by how much
    efficiency_gain: float


def prices(problem: Problem, point: Array, by_cost: bool) -> list[Price]:
    """Return the gain from easing each limit, at equal pressure drop or cost, largest first."""
    found = []
    for now in solutions(problem, point[None]):
        for limit, eased, wider, more_cost in _easings(problem, point):
            better = solve(wider, point, LOSS, now.cost + more_cost * (not by_cost) + 1e-7) or now
            found.append(Price(limit, eased, max(np.exp(now.loss) - np.exp(better.loss), 0.0)))
    return sorted(found, key=lambda price: -price.efficiency_gain)


def _easings(problem: Problem, point: Array) -> Iterator[tuple[str, str, Problem, float]]:
    bounds = active_bounds(problem, point, np.ones(len(point), bool))
    held = [name for name in holding(problem, point) if not name.startswith(_UNPRICED)]
    share = f"by {100 * _EASED:g} %"
    for name in dict.fromkeys(_ZHU_LEE if n.startswith(_ZHU_LEE) else n for n in held):
        if name in bounds:
            yield name, share, _widened(problem, name), 0.0
        elif name == _ZHU_LEE:
            yield name, "altogether", _loosened(problem, name, 100.0), 0.0
        elif name in problem.firm:  # rules of shape are measured in diameters
            yield name, f"by {_EASED:g} D", _loosened(problem, name, _EASED), 0.0
        else:
            step = float(np.log1p(_EASED))
            more_cost = step * name.startswith("max_pressure_drop")
            yield name, share, _loosened(problem, name, step), more_cost


def _loosened(problem: Problem, limit: str, amount: float) -> Problem:
    def evaluate(values: dict[str, Array]) -> Outcome:
        outcome = problem.evaluate(values)
        excesses = [(n, g - amount * n.startswith(limit)) for n, g in outcome.excesses]
        return outcome._replace(excesses=excesses)

    return replace(problem, evaluate=evaluate)


def _widened(problem: Problem, bound: str) -> Problem:
    name, sign, _ = bound.split(maxsplit=2)
    variables = list(problem.variables)
    index = [variable.name for variable in variables].index(name)
    old = variables[index]
    low, high = old.low * (1 - _EASED), old.high * (1 + _EASED)
    if old.whole:
        low, high = max(np.floor(low), 1), np.ceil(high)
    variables[index] = replace(old, low=low) if sign == ">=" else replace(old, high=high)
    return replace(problem, variables=tuple(variables))
