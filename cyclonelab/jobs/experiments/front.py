"""The Pareto front of fitted responses."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

import optimize
from caution import Caution
from cyclonelab.present.display import figures
from cyclonelab.present.section import Section
from doe.analysis.goals import Goal, limits_of, seeks_low
from doe.analysis.regression import Fit
from optimize import tabular

PICTURE = "pareto.png"
_SHOWN = 6  # rows in the summary


def as_objectives(goals: Mapping[str, Goal]) -> dict[str, str | float]:
    """Return the direction of each goal, or its target."""
    objectives: dict[str, str | float] = {}
    for name, goal in goals.items():
        limits = limits_of(goal)
        way = "min" if seeks_low(goal) else "max"
        objectives[name] = limits[len(limits) // 2] if len(limits) in (1, 3) else way
    return objectives


def limits_as_rules(goals: Mapping[str, Goal]) -> list[Any]:
    """Return a constraint for each value at which a goal's score falls to zero."""
    return [
        partial(_beyond, name=name, worst=worst, best=limits[1])
        for name, goal in goals.items()
        if len(limits := limits_of(goal)) > 1
        for worst in limits[::2]
    ]


def _beyond(table: pd.DataFrame, name: str, worst: float, best: float) -> pd.Series:
    return (worst - table[name]) / (best - worst)


def fitted_front(fits: Mapping[str, Fit], goals: Mapping[str, Goal]) -> pd.DataFrame:
    """Return the factors and fitted responses along the front, by the first goal's response."""
    rules = limits_as_rules(goals)
    problem = optimize.Problem(fits, as_objectives(goals), _idle(fits), constraints=rules)
    points = tabular.refined_front(problem)
    # A table of no rows keeps its columns.
    table = problem.table(points if len(points) else problem.xl).iloc[: len(points)]
    factors = dict.fromkeys(name for fit in fits.values() for name in fit.factors)
    return table[[*factors, *fits]].sort_values(next(iter(goals)), ignore_index=True)


def _idle(fits: Mapping[str, Fit]) -> dict[str, Any]:
    """Return one setting for each factor that is in no model, as `best_settings` does."""
    used, fit = (
        {name for fit in fits.values() for name in fit.used_factors},
        next(iter(fits.values())),
    )
    ends = {name: fit.runs[name].agg(["min", "max"]) for name in fit.factors if name not in used}
    return {n: x.mean() if n in fit.numeric_factors else x.iloc[0] for n, x in ends.items()}


def front_cautions(front: pd.DataFrame, fits: Mapping[str, Fit]) -> list[Caution]:
    remedy = "Fit it with --transform log, or add runs there."
    return [
        Caution(
            "front-below-zero",
            f"The fitted {name} is negative on part of the Pareto front, although every measured "
            f"value is positive. {remedy}",
            remedy,
            subject=name,
        )
        for name, fit in fits.items()
        if fit.measured.min() > 0 > front[name].min()
    ]


def front_section(front: pd.DataFrame, goals: Mapping[str, Goal]) -> Section:
    title = "Pareto front"
    if front.empty:
        return Section(title, ["No settings were found that meet every goal's limits."])
    if len(front) == 1:
        found = "The goals do not conflict: one setting is best for them all."
    else:
        spans = (f"{n} from {front[n].min():.4g} to {front[n].max():.4g}" for n in goals)
        found = f"There are {len(front)} Pareto-optimal settings, with {' and '.join(spans)}."
    sentences = [
        found,
        "Method: NSGA-II on the fitted models, refined by SQP, within the ranges of the runs.",
        "These are predictions, often at the ends of the ranges. Confirm your choice with a run.",
    ]
    rows = sorted({round(step * (len(front) - 1) / (_SHOWN - 1)) for step in range(_SHOWN)})
    return Section(title, sentences, figures(front.iloc[rows]), [PICTURE])
