"""A case as the task of a search on a budget: its rules, and models fitted to the runs so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from caution.errors import InputError
from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements, read_measurements
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import as_columns, from_columns
from cyclonelab.io.errors import InfeasibleError, about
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
from physics.cyclone.geometry import dimensions_of, length_of
from physics.operation import Duty
from physics.registry import Model, Models
from physics.stages import Line

_OBJECTIVES = {"penetration": "min", "cost": "min"}
_RESULTS = ["cut_size", "efficiency", "pressure_drop"]
_OF_DUTY = ("temperature", "pressure", "dust_density", "loading", "median", "gsd")
_SAME = 3e-7  # relative; a design whose settings are so near those of a run is that run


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
    """The case's models must be quick. They give whatever the runs do not.

    A table of runs has the loop's columns. The user's own rows have `given` = 1.
    """

    case: Case
    search: Search
    rules: Search
    earlier: Measurements | None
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
            lambda runs: Problem(_OnSearch(self.on(self.fit(runs).models)), _OBJECTIVES),
            partial(inputs_of, space, duty),
            " ".join(f"{value:.9g}" for value in np.hstack([*fixed, *sizes])),
        )

    @cached_property
    def given(self) -> pd.DataFrame | None:
        """Return the user's runs, with the columns that a simulator gets and their results."""
        if self.earlier is None:
            return None
        rows = self.earlier.having()
        results = rows.values.filter(_RESULTS).reset_index(drop=True)
        if results.dropna(how="all").empty:
            raise InputError(
                "no run has every setting and an overall efficiency, a cut size or a pressure drop",
                "no-result",
            )
        line, duty = rows.plant(self.case)
        values = self._settings(line, duty) | line.cyclones.described(duty.flow)
        table = as_columns(
            values | {name: results[name].to_numpy() for name in results}, len(results)
        )
        return table[results.notna().any(axis=1)].assign(given=1)

    @cached_property
    def _names(self) -> tuple[list[str], list[str]]:
        """Return the dimensions, and the settings of the duty, in which any runs may differ."""
        lines = [self.search.space.sample]
        lines += [self.earlier.having().plant(self.case)[0]] if self.earlier else []
        dimensions = (name for line in lines for name in dimensions_of(line.cyclones.geometry))
        stated = self.earlier.settings if self.earlier else ()
        return list(dict.fromkeys(dimensions)), [name for name in _OF_DUTY if name in stated]

    def _settings(self, line: Line, duty: Duty) -> dict[str, Any]:
        (dimensions, of_duty), cyclones = self._names, line.cyclones
        size, own = cyclones.geometry.diameter, settings_of(line, duty)
        ratios = {f"{name}_ratio": length_of(cyclones.geometry, name) / size for name in dimensions}
        sizes = {"diameter": size, "count": cyclones.count, "flow": duty.flow}
        return ratios | sizes | {name: own.get(name, 0.0) for name in of_duty}

    def _values(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return each run's settings and results in SI units, whatever its outputs are called."""
        is_given = runs.get("given", pd.Series(0, runs.index)) == 1
        settings = self._settings(designs_of(self.search.space, runs), self.case.duty)
        values = pd.DataFrame(settings, runs.index, dtype=float)
        given, made = runs[is_given], runs[~is_given].dropna(axis=1, how="all")
        if len(given):
            own = from_columns(given)
            for name in own.keys() & {*settings, *_RESULTS}:
                values.loc[is_given, name] = own[name]
        if len(made):
            with about("the simulator's outputs"):
                read = read_measurements(made, None, self.case).values.filter(_RESULTS)
                if read.shape != (len(made), max(read.shape[1], 1)):
                    raise InputError(
                        "give an overall efficiency, a cut size or a pressure drop", "no-result"
                    )
            for name in read:
                values.loc[~is_given, name] = read[name].to_numpy()
        return values.dropna(axis=1, how="all")

    def fit(self, runs: pd.DataFrame) -> OwnRuns:
        values = self._values(runs)
        if (key := values.to_numpy().tobytes()) not in self._fits:
            self._fits[key] = fit_runs(self.case, Measurements(values, []), self.seed)
        return self._fits[key]

    def on(self, fitted: Models) -> Search:
        """Return the search on some fits, which may go beyond their runs."""

        def marked(model: Model[Any]) -> Model[Any]:
            return model if model in self.case.models.every else replace(model, **self.marks)

        return replace(self.search, models=fitted.each(marked))

    def matching(self, line: Line, runs: pd.DataFrame) -> np.ndarray:
        """Return whether each run is of a design at the case's duty, with the results needed."""
        values, own = self._values(runs), self._settings(line, self.case.duty)
        same = [np.isclose(values[name], own[name], _SAME, 0) for name in own]
        is_whole = values.filter(["efficiency", "pressure_drop"]).notna().all(axis=1)
        return np.asarray(np.all(same, axis=0) & (is_whole | (runs.get("given", 0) != 1)))

    def _scores(self, runs: pd.DataFrame) -> tuple[Array, Array]:
        """Return F and G by each run's own results. Until they can be fitted, no run counts."""
        try:
            models = self.fit(runs).as_run
        except InputError as error:
            if error.code != "too-few-runs":
                raise
            return np.ones((len(runs), 2)), np.ones((len(runs), 1))
        objectives, excesses = _OnSearch(self.on(models)).scores(runs)
        is_other = ~self.matching(designs_of(self.search.space, runs), runs)
        return objectives, np.column_stack([excesses, is_other])

    def table(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return `runs.csv`. Beside the user's runs, all share their columns and units."""
        if self.given is None:
            return runs
        good = runs[runs["error"] == ""].drop(
            columns=["run", "batch", "error", "feasible", "on_front"]
        )
        values = self._values(good).reindex(runs.index)
        shared = as_columns(
            {name: values[name].to_numpy() for name in values if name != "count"}, len(runs)
        )
        built = runs.filter(self.given.columns).drop(columns="given")
        table = shared.combine_first(built)[list(dict.fromkeys([*built, *shared]))]
        table = runs[["run", "batch"]].join(table).join(runs[["error", "feasible", "on_front"]])
        # The user may have given back the runs of this very folder.
        return table[~table[list(built)].round(9).duplicated(keep="last") | (table["run"] > 0)]
