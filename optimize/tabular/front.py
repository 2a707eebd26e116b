"""The Pareto front of a cheap, smooth `Problem`, by the search that `optimize` makes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from optimize.feasibility import ConflictError
from optimize.front import feasible_among, front_from
from optimize.local import LOSS, solve_all
from optimize.nsga2 import evolve
from optimize.problem import TOLERANCE, Constraint, Kind, LogProblem, Outcome, Variable
from optimize.search import Effort
from optimize.tabular.problem import UNUSABLE, Problem, has_levels
from physics.arrays import Array

THOROUGH = Effort(designs=100, population=100, generations=60)
QUICK = Effort(designs=60, population=40, generations=10)
_AT_BOUND = 1e-6  # of a variable's range
_DIGITS = 6  # of an objective's span, within which two designs are the same
_SLACK = 2 * TOLERANCE  # by which an objective that is held may worsen

Scaled = Callable[[Array], tuple[Array, Array]]  # F and G of order one, at points of the unit box


def refined_front(problem: Problem, seed: int = 1, effort: Effort = THOROUGH) -> Array:
    """Return the non-dominated rows of X by the rising first objective; none if none is feasible.

    The constraints should be of order one. Two objectives of continuous variables get an evenly
    spread front. With levels or more objectives, each of NSGA-II's designs is refined by itself.
    """
    points = evolve(problem, effort.population, effort.generations, seed)
    width = problem.xu - problem.xl
    scaled, units = _scaled(problem, points), (points - problem.xl) / width
    try:
        if problem.n_obj == 2 and not has_levels(problem):
            units = front_from(_in_logs(problem, scaled), units, effort.designs, cliff=np.inf)
        else:
            units = _each_refined(problem, scaled, units)
    except ConflictError:
        return np.empty((0, problem.n_var))

    # SQP stops just short of a bound, which would show as 2.5e-14 for a bound of 0.
    snapped = np.select([units < _AT_BOUND, units > 1 - _AT_BOUND], [0.0, 1.0], units)
    units = np.where((scaled(snapped)[1] <= 0).all(axis=1, keepdims=True), snapped, units)
    objectives, excesses = scaled(units)
    kept = (excesses <= 0).all(axis=1)
    values, first = np.unique(objectives[kept].round(_DIGITS), axis=0, return_index=True)
    return _from_units(problem, units[kept][first][np.sort(find_non_dominated(values))])


def _from_units(problem: Problem, units: Array) -> Array:
    return np.asarray((1 - units) * problem.xl + units * problem.xu)  # exact at both bounds


def _scaled(problem: Problem, points: Array) -> Scaled:
    """Measure each objective from its best among some points, in their span."""
    values = problem.scores(points)[0]
    usable = (values < UNUSABLE).all(axis=1)
    values = values[usable] if usable.any() else np.ones_like(values)
    best, span = values.min(axis=0), np.ptp(values, axis=0) + 1e-3 * np.abs(values).max(axis=0)

    def scaled(units: Array) -> tuple[Array, Array]:
        objectives, excesses = problem.scores(_from_units(problem, units))
        objectives[objectives >= UNUSABLE] = np.nan
        # Like a logarithm, this tames values far beyond the span, but it takes any sign.
        return np.arcsinh((objectives - best) / np.where(span > 0, span, 1)), excesses

    return scaled


def _in_logs(problem: Problem, scaled: Scaled, goal: int | None = None) -> LogProblem:
    """Return the problem as the local solver takes it, with the unit box as its points.

    The first objective is the cost and the last the loss. With a `goal`, that one is the loss,
    and the others come before the constraints, for `solve_all` to cap.
    """

    def evaluate(values: dict[str, Array]) -> Outcome:
        objectives, excesses = scaled(np.log(np.column_stack(list(values.values()))))
        limits = [*(excesses + TOLERANCE).T]
        if goal is not None:
            limits = [*np.delete(objectives, goal, axis=1).T, *limits]
        return Outcome(
            [np.exp(objectives[:, -1 if goal is None else goal])],
            [np.exp(objectives[:, 0])],
            [(Constraint(Kind.SITE, number, ""), g) for number, g in enumerate(limits)],
        )

    return LogProblem(tuple(Variable(name, 1.0, np.e) for name in problem.variables), evaluate)


def _each_refined(problem: Problem, scaled: Scaled, units: Array) -> Array:
    """Add the best design in each objective, then lower each objective in turn, with no loss."""
    lowered = partial(_lowered, problem, scaled)
    units = np.array([item.point for item in feasible_among(_in_logs(problem, scaled), units)])
    values = scaled(units)[0]
    ends = [lowered(units[[row]], goal, np.inf) for goal, row in enumerate(values.argmin(axis=0))]
    units = np.vstack([*ends, units[find_non_dominated(values)]])
    for goal in range(problem.n_obj):
        units = lowered(units, goal, _SLACK)
    return units


def _lowered(problem: Problem, scaled: Scaled, units: Array, goal: int, slack: float) -> Array:
    """Return each design with one objective at its least, and no other worse by over `slack`."""
    solved = _in_logs(problem, scaled, goal)
    eased = np.zeros((len(units), solved.widths[-1]))
    eased[:, : problem.n_obj - 1] = np.delete(scaled(units)[0], goal, axis=1) + min(slack, 1e3)
    found = solve_all(solved, units, LOSS, np.full(len(units), np.inf), eased=eased)
    return np.array([item.point if item else old for item, old in zip(found, units, strict=True)])
