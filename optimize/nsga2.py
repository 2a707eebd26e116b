"""pymoo's NSGA-II: a short run that gives the local solver its starts, or a whole search."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from optimize.history import Generation
from optimize.problem import TOLERANCE, LogProblem
from physics.arrays import Array

Watch = Callable[[Generation], object]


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
    problem: LogProblem, population: int, generations: int, seed: int, watch: Watch | None = None
) -> Array:
    """Return the last generation's points, by rising violation of the constraints."""
    # A short run needs wider steps than pymoo's distribution indices of 15 and 20 give.
    algorithm = NSGA2(
        pop_size=population, crossover=SBX(eta=5), mutation=PM(eta=10), eliminate_duplicates=False
    )

    def report(state: Any) -> None:
        if watch:
            objectives, violations = state.pop.get("F", "G")
            watch(Generation(state.evaluator.n_eval, np.exp(objectives[violations[:, 0] <= 0])))

    stop = ("n_gen", generations)
    result = minimize(ForPymoo(problem), algorithm, stop, seed=seed, callback=report)
    return problem.rounded(result.pop.get("X"))
