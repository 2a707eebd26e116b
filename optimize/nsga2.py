"""pymoo's NSGA-II, for the local solver's starts or a whole search, and how its run improved."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.indicators.hv import HV
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from optimize.problem import TOLERANCE, LogProblem
from physics.arrays import Array

_REFERENCE = 1.1  # a little beyond the front's worst values, so that its ends count too


class Generation(NamedTuple):
    evaluations: int  # so far
    objectives: Array  # the penetration and the cost of each feasible design


Watch = Callable[[Generation], object]


def hypervolume(objectives: Array, front: Array) -> float:
    """Return the area that some designs dominate, with a front scaled to run from 0 to 1.

    >>> front = np.array([[0.1, 900.0], [0.3, 400.0]])
    >>> round(hypervolume(front, front), 6)
    0.21
    """
    if not len(objectives):
        return 0.0
    best, span = front.min(axis=0), np.ptp(front, axis=0)
    span = np.where(span > 0, span, np.maximum(best, 1e-12))  # a front of one design has none
    return float(HV(ref_point=np.full(2, _REFERENCE))((objectives - best) / span))


def history(generations: Sequence[Generation], front: Array) -> pd.DataFrame:
    rows = [
        (number, each.evaluations, hypervolume(each.objectives, front))
        for number, each in enumerate(generations, start=1)
    ]
    return pd.DataFrame(rows, columns=["generation", "evaluations", "hypervolume"])


class ForPymoo(PymooProblem):  # type: ignore[misc]
    """Two objectives, and the constraints summed into one violation."""

    def __init__(self, problem: LogProblem) -> None:
        size = len(problem.variables)
        super().__init__(n_var=size, n_obj=2, n_ieq_constr=1, xl=problem.lower, xu=problem.upper)
        self.problem = problem

    def _evaluate(self, points: Array, out: dict[str, Array], *_: Any, **__: Any) -> None:
        scores = self.problem.scores(self.problem.rounded(points))
        out["F"] = scores.objectives
        out["G"] = np.maximum(scores.excesses - TOLERANCE, 0).sum(axis=1)


def evolve(
    problem: PymooProblem, population: int, generations: int, seed: int, watch: Watch | None = None
) -> Array:
    """Return the last generation's points, by rising violation of the constraints.

    Only a `ForPymoo` can be watched.
    """
    # A short run needs wider steps than pymoo's distribution indices of 15 and 20 give.
    algorithm = NSGA2(
        pop_size=population, crossover=SBX(eta=5), mutation=PM(eta=10), eliminate_duplicates=False
    )

    def report(state: Any) -> None:
        if watch:
            objectives, violations = state.pop.get("F", "G")
            watch(Generation(state.evaluator.n_eval, np.exp(objectives[violations[:, 0] <= 0])))

    stop = ("n_gen", generations)
    return np.asarray(minimize(problem, algorithm, stop, seed=seed, callback=report).pop.get("X"))
