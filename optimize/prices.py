"""What each limit that holds a design costs in efficiency, found by easing it and solving again."""

from typing import NamedTuple

import numpy as np

from optimize.feasibility import holding
from optimize.local import LOSS, solve_all
from optimize.problem import Problem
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
    loss, cost = problem.scores(point[None]).objectives[0]
    held = [name for name in holding(problem, point) if not name.startswith(_UNPRICED)]
    limits = list(dict.fromkeys(_ZHU_LEE if name.startswith(_ZHU_LEE) else name for name in held))
    if not limits:
        return []
    bounds, caps = problem.bounds(len(limits)), np.full(len(limits), cost + 1e-7)
    eased, words = np.zeros((len(limits), len(problem.constraint_names))), []
    for lane, limit in enumerate(limits):
        amount, how = float(np.log1p(_EASED)), f"by {100 * _EASED:g} %"
        if limit == _ZHU_LEE:
            amount, how = 100.0, "altogether"
        elif limit in problem.firm:  # rules of shape are measured in diameters
            amount, how = _EASED, f"by {_EASED:g} D"
        words.append(how)
        eased[lane] = [amount * name.startswith(limit) for name in problem.constraint_names]
        caps[lane] += amount * (limit.startswith("max_pressure_drop") and not by_cost)
        if not eased[lane].any():
            _widen(bounds[lane], problem, limit)
    found = solve_all(problem, np.tile(point, (len(limits), 1)), LOSS, caps, bounds, eased)
    gains = (max(np.exp(loss) - np.exp(item.loss), 0.0) if item else 0.0 for item in found)
    return sorted(map(Price, limits, words, gains), key=lambda price: -price.efficiency_gain)


def _widen(bounds: Array, problem: Problem, bound: str) -> None:
    name, sign, _ = bound.split(maxsplit=2)
    index = [variable.name for variable in problem.variables].index(name)
    variable = problem.variables[index]
    ends = [variable.low * (1 - _EASED), variable.high * (1 + _EASED)]
    if variable.whole:
        ends = [max(np.floor(ends[0]), 1), np.ceil(ends[1])]
    end = int(sign == "<=")
    bounds[index, end] = np.log(ends[end])
