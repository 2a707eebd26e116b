"""The Pareto front of fitted responses."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import optimize
from caution import Caution
from cyclonelab.case.measured.variants import is_setting
from cyclonelab.jobs.experiments.fitted_cyclones import CycloneFacts, FittedCyclones, fitted_source
from cyclonelab.present.display import figures
from cyclonelab.present.section import Section
from doe.analysis.model.fitting import with_remedy
from doe.analysis.model.regression import Fit
from doe.analysis.optimum.goals import Goal, limits_of, seeks_low
from doe.analysis.optimum.region import idle_setting, predicted_within, shared_region
from optimize import tabular

PICTURE = "pareto.png"
_SHOWN = 6  # rows in the summary


class NoFrontError(ValueError):
    """The fitted models leave nothing to trade off."""


def require_front_goals(goals: Mapping[str, Goal]) -> None:
    if len(goals) < 2:
        raise ValueError(
            "a Pareto front needs goals for two or more responses that vary, as in "
            "--goal Eu=min --goal x50=min"
        )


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


def fitted_front(
    fits: Mapping[str, Fit], goals: Mapping[str, Goal], facts: CycloneFacts
) -> pd.DataFrame:
    """Return the factors and fitted responses along the front, by the first goal's response.

    A response without a goal does not narrow the search, and is NaN beyond its own runs. A
    cyclone's constant dimensions follow the responses.
    """
    if len(goals) < 2:
        raise NoFrontError("fewer than two responses with a goal vary in the runs")
    aimed = {name: fits[name] for name in goals}
    factors = dict.fromkeys(name for fit in fits.values() for name in fit.factors)
    used = {name for fit in aimed.values() for name in fit.used_factors}
    if not used:
        raise NoFrontError(f"no factor has a significant effect on {' or '.join(goals)}")
    known = shared_region(aimed.values())
    if all(len(known[name]) == 1 for name in used):
        raise NoFrontError(f"{' and '.join(goals)} were measured at only one common setting")
    idle = {name: idle_setting(known[name]) for name in factors if name not in used}
    source = fitted_source(aimed, None, facts)
    if not (isinstance(source, FittedCyclones) and source.rules):  # else a rule may move them
        source = fitted_source(aimed, {n: idle[n] for n in source.domains if n in idle}, facts)
    problem = optimize.Problem(source, as_objectives(goals), constraints=limits_as_rules(goals))
    points = tabular.refined_front(problem)
    for place, name in enumerate(problem.variables):
        if name in idle and len(points):
            usual = points.copy()
            usual[:, place] = source.domains[name].places(np.array([idle[name]]))
            points = np.where((problem.scores(usual)[1] <= 0).all(1, keepdims=True), usual, points)
    # A table of no rows keeps its columns.
    found = problem.table(points if len(points) else problem.xl).iloc[: len(points)]
    table = found.assign(**{n: x for n, x in idle.items() if n not in source.domains})[[*factors]]
    table = table.assign(**{name: predicted_within(fit, table) for name, fit in fits.items()})
    table = table.join(found[[name for name in found if name not in table and is_setting(name)]])
    return table.sort_values(next(iter(goals)), ignore_index=True)


def _no_front(reason: str) -> str:
    return f"There is no Pareto front, because {reason}."


def front_cautions(front: pd.DataFrame, reason: str, fits: Mapping[str, Fit]) -> list[Caution]:
    if reason:
        remedy = "Measure every response over the same, wider ranges of the factors."
        return [with_remedy("no-front", _no_front(reason), remedy)]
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


def _on_cyclones(fits: Mapping[str, Fit], facts: CycloneFacts) -> list[str]:
    """Return which rules the designs keep and how to use one, if the factors are a cyclone's."""
    source = fitted_source(fits, None, facts)
    if not isinstance(source, FittedCyclones):
        return []
    sentences = ["Each cyclone can be built."]
    if lacking := ", ".join(source.unknown):
        sentences = [f"The rules that need {lacking} were not checked. To check them, add --case."]
    if names := ", ".join(facts.rule_sets):
        broken = "".join(f", except {rule.text}, which no run keeps" for rule in source.given_up)
        sentences.append(
            f"The front keeps {names} and the rules of good practice{broken}. The best run and "
            "the optimum need not."
        )
    return [*sentences, "To rate a design, run: cyclonelab pick CASE pareto.csv --row ROW"]


def front_section(
    front: pd.DataFrame,
    reason: str,
    fits: Mapping[str, Fit],
    goals: Mapping[str, Goal],
    facts: CycloneFacts,
) -> Section:
    title = "Pareto front"
    if reason:
        return Section(title, [_no_front(reason)])
    on_cyclones = _on_cyclones({name: fits[name] for name in goals}, facts)
    if front.empty:
        rules = " and the cyclone's rules" if on_cyclones else ""
        return Section(title, [f"No settings were found that meet every goal's limits{rules}."])
    if len(front) == 1:
        found = "The goals do not conflict: one setting is best for them all."
    else:
        spans = (f"{n} from {front[n].min():.4g} to {front[n].max():.4g}" for n in goals)
        found = f"There are {len(front)} Pareto-optimal settings, with {' and '.join(spans)}."
    sentences = [
        found,
        "Method: NSGA-II on the fitted models, refined by SQP, within each response's runs.",
        "These are predictions, often at the ends of the ranges. Confirm your choice with a run.",
        *on_cyclones,
    ]
    rows = sorted({round(step * (len(front) - 1) / (_SHOWN - 1)) for step in range(_SHOWN)})
    shown = front.iloc[rows, : front.columns.get_loc([*fits][-1]) + 1]  # without the constants
    if on_cyclones:
        shown.insert(0, "row", shown.index + 1)
    return Section(title, sentences, figures(shown), [PICTURE])
