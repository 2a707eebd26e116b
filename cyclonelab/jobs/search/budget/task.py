"""A case as the task of a search on a budget: its rules, and models fitted to the runs so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from caution.errors import InputError
from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import column
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.jobs.search.budget.runs import RESULTS, RunReader, is_given
from cyclonelab.jobs.search.budget.simulator import designs_of, inputs_of, variable_columns
from cyclonelab.jobs.search.conflict import explain
from cyclonelab.jobs.search.lifting import within_reach
from cyclonelab.jobs.search.surrogate import OwnRuns, fit_runs
from optimize import budget as budgeted
from optimize.problem import TOLERANCE, Constraint, Kind
from optimize.search import Search
from optimize.tabular.domain import Domain
from optimize.tabular.problem import Problem
from optimize.tabular.sources import Limits, Settings, Source
from physics.arrays import Array
from physics.registry import Model, Models

_OBJECTIVES = {"penetration": "min", "cost": "min"}


class _OnSearch(Source):
    """The two objectives and the constraints of a search."""

    def __init__(self, search: Search) -> None:
        self.problem, self.domains = search.problem, {}
        for name, each in zip(variable_columns(search.space), search.space.variables, strict=True):
            counts = range(round(each.low), round(each.high) + 1)
            self.domains[name] = Domain.among(counts) if each.whole else Domain(each.low, each.high)

    def scores(self, designs: Settings | pd.DataFrame) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            points = np.log(np.column_stack([designs[name] for name in self.domains]).astype(float))
            scores = self.problem.scores(points)
            return np.exp(scores.objectives), scores.excesses - TOLERANCE

    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        objectives, excesses = self.scores(settings)
        texts = (rule.text for rule in self.problem.constraints)
        columns = {**settings, **dict(zip(_OBJECTIVES, objectives.T, strict=True))}
        return columns, list(zip(texts, excesses.T, strict=True))


def stand_ins(models: Models, is_replaced: Callable[[Model[Any]], bool]) -> Models:
    """Return the quickest correlations in place of some models, under their names and ranges."""

    def quick(own: tuple[Model[Any], ...], other: Model[Any]) -> tuple[Model[Any], ...]:
        return tuple(
            replace(other, name=m.name, ranges=m.ranges, inlets=m.inlets) if is_replaced(m) else m
            for m in own
        )

    caught, drop = Models.named("lapple", "shepherd-lapple").every
    return Models(quick(models.efficiency, caught), quick(models.pressure_drop, drop))


def _is_on_performance(rule: Constraint) -> bool:
    is_of_fan = (rule.kind, rule.key) == (Kind.FAN, "pressure")
    return is_of_fan or rule.kind in (Kind.TARGET, Kind.PRESSURE_DROP)


def within_rules(case: Case) -> tuple[Search, Search]:
    """Return the case's search, and the same without the limits that only a run can judge.

    The default rules that no design can keep yield in both.
    """
    # The ranges of the default model say nothing of another simulator's.
    search = case.search.limited(
        lambda each: replace(each, preferred=tuple(n for n in each.preferred if n != "model-range"))
    )
    if not search.space.variables:
        raise ValueError(
            "[optimize] leaves nothing to vary; give a range for the diameter or a ratio"
        )
    unknown = dict.fromkeys(filter(_is_on_performance, search.problem.constraints), np.inf)
    rules, conflict = within_reach(search.allowing(unknown))
    if conflict:
        raise InfeasibleError(explain(conflict, case, rules, False))
    search = search.allowing({r: by for r, by in rules.allowed.items() if r not in unknown})
    return search, replace(rules, models=stand_ins(rules.models, lambda _: True))


@dataclass(frozen=True, eq=False)
class CaseTask:
    """The case's models must be quick. They give whatever the runs do not."""

    case: Case
    search: Search
    rules: Search
    reader: RunReader
    marks: dict[str, Any]  # the fields that the fitted models get, such as their name
    seed: int
    _fits: dict[bytes, OwnRuns] = field(default_factory=dict)

    @cached_property
    def task(self) -> "budgeted.Task":
        space, duty, rules = self.search.space, self.case.duty, _OnSearch(self.rules)
        sizes = [duty.dust.distribution.percentile(share) for share in (0.1, 0.5, 0.9)]
        fixed = [*settings_of(space.sample, duty).values(), duty.gas.density, duty.gas.viscosity]
        return budgeted.Task(
            rules.domains,
            _OBJECTIVES,
            lambda designs: rules.scores(designs)[1],
            self._scores,
            self._fitted,
            partial(inputs_of, space, duty),
            " ".join(f"{value:.9g}" for value in np.hstack([*fixed, *sizes])),
        )

    def fit(self, values: pd.DataFrame) -> OwnRuns | None:
        """Return the fits to some runs' settings and results, unless the runs are too few."""
        if (key := values.to_numpy().tobytes()) not in self._fits:
            try:
                self._fits[key] = fit_runs(self.case, Measurements(values, []), self.seed)
            except InputError as error:
                if error.code != "too-few-runs":
                    raise
        return self._fits.get(key)

    def on(self, fitted: Models) -> Search:
        """Return the search on some fits, which may go beyond their runs."""

        def marked(model: Model[Any]) -> Model[Any]:
            return model if model in self.case.models.every else replace(model, **self.marks)

        return replace(self.search, models=fitted.each(marked))

    def _fitted(self, runs: pd.DataFrame) -> Problem:
        """Return the problem on the fits. Until there are any, the correlations guide the runs."""
        fit = self.fit(self.reader.values(runs))
        return Problem(_OnSearch(self.on(fit.models) if fit else self.search), _OBJECTIVES)

    def _scores(self, runs: pd.DataFrame) -> tuple[Array, Array]:
        """Return F and G by each run's own results.

        A run counts only if it is at the case's duty and has the results that the simulator gives,
        and once enough runs have those for a fit.
        """
        values, is_made = self.reader.values(runs), ~is_given(runs)
        fit, of_note = self.fit(values), values[is_made] if is_made.any() else values
        needed = of_note.filter(["efficiency", "pressure_drop"]).dropna(axis=1, how="all").columns
        if fit and {*map(column, needed)} <= fit.choices.keys():
            objectives, excesses = _OnSearch(self.on(fit.as_run)).scores(runs)
        else:
            objectives, excesses = np.ones((len(runs), 2)), np.ones((len(runs), 1))
        objectives[values.filter(RESULTS).isna().all(axis=1)] = np.nan
        counts = self.reader.matching(designs_of(self.search.space, runs), values)
        return objectives, np.column_stack([excesses, ~counts | values[needed].isna().any(axis=1)])
