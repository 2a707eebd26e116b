"""The choice of the next runs from those so far."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np
import pandas as pd

import doe
from optimize.budget.start import farthest, gaps
from optimize.budget.task import Task, results_of
from optimize.budget.volume import by_gain
from optimize.tabular.domain import Domain
from optimize.tabular.front import QUICK, refined_front
from optimize.tabular.problem import Problem
from optimize.tabular.sources import Limits, Settings, Source
from physics.arrays import Array

Scores = Callable[[Array], tuple[Array, Array]]  # from coordinates to F and G

_NEAR, _NEW = 0.003, 0.05  # distances from a run, within which a design repeats or resembles it
_RISK = 0.3  # the highest fitted chance of failure at which a design is run
_RECENT = 4  # runs on which the fits of the limits are tested


def next_batch(task: Task, runs: pd.DataFrame, sample: Array, size: int, seed: int) -> Array:
    """Return the coordinates of `size` new designs that meet the rules, or of all that are left.

    `runs` says which runs are `usable` and which `feasible`. `sample` holds designs that meet the
    rules, on which any runs are spent for which the fits have no better use.
    """
    taken, sample = task.units(runs), task.units(task.designs(sample))
    risk, chosen = _risk(taken, ~runs["usable"].to_numpy(bool)), taken[:0]
    if runs["usable"].sum() >= task.fewest_to_fit:
        chosen = _promising(task, runs, risk, size, seed)
    for candidates in (sample[risk(sample) <= 0], sample):
        more = farthest(candidates, np.vstack([taken, chosen]), size - len(chosen))
        chosen = np.vstack([chosen, more])
    return chosen


def _promising(
    task: Task, runs: pd.DataFrame, risk: Callable[[Array], Array], size: int, seed: int
) -> Array:
    """Return up to `size` designs of the fits' front or, if it has none, closest to the limits."""
    predicted, taken = _predictor(task, results_of(runs[runs["usable"]])), task.units(runs)

    def rules(units: Array) -> Array:
        return np.column_stack([task.excesses(task.designs(units)), risk(units)])

    def performance(units: Array) -> tuple[Array, Array]:
        objectives, excesses = predicted(units)
        return objectives, np.hstack([excesses, rules(units)])

    def shortfall(units: Array) -> tuple[Array, Array]:
        violation = predicted(units)[1].clip(0).sum(axis=1)
        return np.column_stack([violation, -gaps(units, taken)]), rules(units)

    if len(front := _new_front(task, performance, taken, seed)):
        # The runs count as they are fitted, so that one with lucky noise hides no better design.
        values = predicted(np.vstack([front, taken[runs["feasible"]]]))[0]
        chosen = front[list(islice(by_gain(values[: len(front)], values[len(front) :]), size))]
    elif runs["feasible"].any():
        return front
    else:
        front = _new_front(task, shortfall, taken, seed)
        front = front[gaps(front, taken) > _NEW]
        chosen, front = front[:1], front[: len(front) // 2]
    chosen = farthest(chosen, taken, size)  # the same designs, without any repeat
    more = farthest(front, np.vstack([taken, chosen]), size - len(chosen), _NEW)
    return np.vstack([chosen, more])


class _Coordinates(Source):
    """Some scores as the model of a `Problem` whose X holds a task's coordinates."""

    def __init__(self, task: Task, scores: Scores) -> None:
        self.scores, self.domains = scores, {}
        for index, domain in enumerate(task.free.values()):
            count = 0 if domain.levels is None else len(domain.levels)
            middles = (np.arange(count) + 0.5) / max(count, 1)
            self.domains[f"x{index}"] = Domain(0.0, 1.0, middles if count else None)

    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Settings, Limits]:
        objectives, excesses = self.scores(np.column_stack(list(settings.values())))
        columns = {f"f{index}": column for index, column in enumerate(objectives.T)}
        return columns, [("", column) for column in excesses.T]


def _new_front(task: Task, scores: Scores, taken: Array, seed: int) -> Array:
    """Return the designs of a front that may be run and have not been, by the first objective."""
    if not len(front := refined_front(Problem(_Coordinates(task, scores)), seed, QUICK)):
        return front
    front = task.units(task.designs(front))  # with each level in the middle of its share
    return np.asarray(front[task.allows(task.designs(front)) & (gaps(front, taken) > _NEAR)])


def _predictor(task: Task, runs: pd.DataFrame) -> Scores:
    """Return the fits' F and G.

    A design that is fitted to be just within a limit breaks it every second time. So each limit is
    tightened by the error with which the earlier runs predicted the latest.
    """

    def scores(problem: Problem, units: Array) -> tuple[Array, Array]:
        places = task.places(units)
        return problem.scores(np.column_stack([places[name] for name in problem.variables]))

    problem, recent = task.fitted(runs), min(_RECENT, len(runs) - task.fewest_to_fit)
    margins = np.zeros(len(problem.constraints))
    if problem.constraints and recent:
        latest, earlier = task.units(runs[-recent:]).clip(0, 1), task.fitted(runs[:-recent])
        errors = scores(problem, latest)[1] - scores(earlier, latest)[1]
        margins = np.median(np.abs(np.nan_to_num(errors)), axis=0)

    def predicted(units: Array) -> tuple[Array, Array]:
        objectives, excesses = scores(problem, units)
        return objectives, excesses + margins

    return predicted


def _risk(units: Array, failed: np.ndarray) -> Callable[[Array], Array]:
    """Return a constraint that a design breaks where a fit to the failures expects another."""
    if failed.all() or not failed.any():
        return lambda points: np.full(len(points), -1.0)
    fit = doe.train_surrogate("gaussian-process", units, failed.astype(float))
    return lambda points: fit.predict(points) - _RISK
