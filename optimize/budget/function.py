"""The task of a search on any function, whose outputs are each fitted in the variables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

import doe
from doe.arguments import listed
from optimize.budget.task import Task
from optimize.tabular.domain import Domain
from optimize.tabular.problem import Objectives, Problem, Rule
from optimize.tabular.sources import require_mapping
from physics.arrays import Array

_REACH = 10  # spans of the runs; where rules all but fix a variable, its slope is noise


def function_task(
    variables: Mapping[str, Any], objectives: Objectives, constraints: Sequence[Rule] | None = None
) -> Task:
    """Return the task of a search on a simulator of which nothing else is known.

    Parameters
    ----------
    variables : mapping
        The bounds, the levels or the one value of each of the simulator's inputs, as for `Problem`.
    objectives : list of str or mapping
        Two or three outputs or variables to minimise, or each with "min", "max" or a target value.
    constraints : list of callable, optional
        Functions g(table), which must not exceed zero. A design is run only if it meets those that
        need only the variables. The others are predicted.

    Returns
    -------
    Task
        The task for `search_on_budget`.
    """
    variables = require_mapping(variables)
    domains = {name: Domain.of(name, given) for name, given in variables.items()}
    goals: dict[str, Any] = (
        dict(objectives)
        if isinstance(objectives, Mapping)
        else dict.fromkeys(listed(objectives), "min")
    )
    corner = pd.DataFrame({n: x.values(np.array([x.low, x.high])) for n, x in domains.items()})
    rules = [rule for rule in listed(constraints) if _needs_only(corner, rule)]
    limits = [rule for rule in listed(constraints) if rule not in rules]
    # With zeros for the outputs, this checks the request before any run is spent on it.
    blank = dict.fromkeys(goals.keys() - domains.keys(), 0.0)
    cheap = Problem(lambda table: table.assign(**blank), goals, variables, constraints=rules)

    def excesses(designs: pd.DataFrame) -> Array:
        if not rules:
            return np.empty((len(designs), 0))
        places = [domains[name].places(designs[name].to_numpy()) for name in cheap.variables]
        return cheap.scores(np.column_stack(places))[1]

    def scores(runs: pd.DataFrame) -> tuple[Array, Array]:
        def looked_up(table: pd.DataFrame) -> pd.DataFrame:
            return runs.iloc[table["run"].astype(int)].reset_index(drop=True)

        measured = Problem(looked_up, goals, {"run": (0, len(runs))}, constraints=limits)
        return measured.scores(np.arange(len(runs), dtype=float)[:, None])

    def fitted(runs: pd.DataFrame) -> Problem:
        outputs = [name for name in runs.select_dtypes("number") if name not in domains]
        needed = [
            name
            for name in outputs
            if name in goals
            or not all(_needs_only(runs.drop(columns=name), limit) for limit in limits)
        ]
        return Problem(_fits(domains, runs, needed), goals, variables, constraints=limits)

    return Task(domains, goals, excesses, scores, fitted)


def _needs_only(table: pd.DataFrame, rule: Rule) -> bool:
    try:
        with np.errstate(all="ignore"):
            return not callable(rule) or rule(table.copy()) is not NotImplemented
    except (KeyError, AttributeError, NameError):
        return False


def _fits(
    domains: dict[str, Domain], runs: pd.DataFrame, outputs: list[str]
) -> Callable[[pd.DataFrame], dict[str, Array]]:
    """Return a model of some outputs. What is always positive is fitted in logarithms."""
    numbers = [name for name, domain in domains.items() if not domain.is_text]
    positive = {name for name in numbers if domains[name].low > 0 and runs[name].min() > 0}
    levels = {name: sorted(set(runs[name]))[1:] for name in domains if name not in numbers}

    def inputs(table: pd.DataFrame) -> Array:
        columns = [table[name].to_numpy(float) for name in numbers]
        columns = [np.log(x) if n in positive else x for n, x in zip(numbers, columns, strict=True)]
        columns += [table[name].to_numpy() == level for name in levels for level in levels[name]]
        return np.column_stack(columns).astype(float)

    x, fits = inputs(runs), {}
    logged = {name for name in outputs if runs[name].min() > 0}
    for name in outputs:
        y = runs[name].to_numpy(float)
        fits[name] = doe.train_surrogate("gaussian-process", x, np.log(y) if name in logged else y)

    reach = _REACH * np.ptp(x, axis=0)

    def model(table: pd.DataFrame) -> dict[str, Array]:
        points = inputs(table).clip(x.min(axis=0) - reach, x.max(axis=0) + reach)
        found = {name: fit.predict(points) for name, fit in fits.items()}
        return {name: np.exp(y) if name in logged else y for name, y in found.items()}

    return model
