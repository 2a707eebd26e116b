"""A case as the model of a `Problem`: its variables, its limits and its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import Any

import numpy as np
import pandas as pd

from caution.errors import InputError, about
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measured.variants import Topic, completed, topic_of
from cyclonelab.case.tables.settings import (
    OF_FILTER,
    SETTINGS,
    TABLE,
    proper_setting,
    topic,
    unknown_setting,
    with_stages,
)
from cyclonelab.io.columns import QUANTITIES, column, column_scale, quantity_in, worst_of
from cyclonelab.io.units import parse_quantity
from cyclonelab.jobs.row_cautions import rate_with_cautions
from cyclonelab.jobs.search.choice import cost_column
from cyclonelab.jobs.search.cross_check import with_spreads
from cyclonelab.jobs.search.lifting import within_reach
from doe.arguments import listed
from optimize.problem import TOLERANCE, Kind
from optimize.search import Search
from optimize.space import CycloneSpace, GivenStage, Space, require_seen
from optimize.tabular.domain import Domain
from optimize.tabular.sources import Limits, Settings, Source, require_mapping
from physics.arrays import Values, take
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.faults import impossible
from physics.passage import settled
from physics.quantities import Layout, Quantity, recipes_for
from physics.row_cautions import RowCautions
from physics.stages import Line, unstaged

_AT_WORST = {"efficiency", "pressure_drop"}  # these are the worst among the operating points
_OF_MAT = {field: setting for setting, field in OF_FILTER.items()}
_OF_GAS = {"temperature", "pressure"}


class CaseSource(Source):
    """Without `variables` it is the search of `optimize`; with them, only stated limits hold.

    A `search` takes the place of the case's own, with its space, its models and its limits.
    """

    def __init__(
        self,
        case: CaseLike,
        variables: Any,
        rule_sets: Sequence[str] | None,
        search: Search | None = None,
    ) -> None:
        self.is_own = variables is not None
        self.settings: dict[str, Quantity] = {}  # what each variable sets
        self.scales: dict[str, float] = {}  # from SI to the unit of its bounds
        self.domains = {}
        for name, given in (
            require_mapping(variables).items()
            if self.is_own
            else _searched(search or load_case(case).with_cyclones().search)
        ):
            self._add(name, given)
        self.aliases = [name for name in self.domains if proper_setting(name) != name]
        bases = {setting.base for setting in self.settings.values()}
        case = completed(case, bases, None).with_cyclones()
        case = case.with_models(search.models) if search else case
        self.sets_duty = any(TABLE[topic(name)].part == "duty" for name in bases)
        self.case, self.search = case, search or case.search
        if self.is_own:
            self._check(bases)
            self.search = _as_stated(case)
        free = (self.settings[name] for name, each in self.domains.items() if each.low < each.high)
        if search is None:
            require_seen(free, case.models, min(case.stages.cyclones))
        if rule_sets is not None:
            self.search = self.search.limited(
                lambda each: replace(each, rule_sets=(*rule_sets,), preferred=())
            )
        if (
            self.search.constraints.preferred
        ):  # those that no design can keep yield, as in `optimize`
            self.search = within_reach(self.search)[0]
        line, search = self._built({name: each.low for name, each in self.domains.items()})
        rated = recipes_for(Layout.of(line, search.duties[0]), search.models, case.shown_models)
        self.quantities = {
            column(name): name for name in rated if Quantity.named(name).base in QUANTITIES
        }

    def _add(self, name: str, given: Any) -> None:
        known = with_stages(SETTINGS)
        is_si = (proper := proper_setting(name)) in known
        setting = Quantity.named(proper) if is_si else quantity_in(str(name))
        if setting is None or setting not in known:
            raise unknown_setting("variable", name, SETTINGS)
        if setting in self.settings.values():
            raise ValueError(f"{setting} is among the variables twice; keep one")
        scale, kind = 1.0 if is_si else column_scale(setting), SETTINGS[setting.base]
        with about(name):
            typed = listed(given)
            values = [scale * parse_quantity(x, kind) if isinstance(x, str) else x for x in typed]
        domain = Domain.of(name, given if isinstance(given, range) else values)
        if domain.low < 0 or (domain.low == 0 and kind.floor != 0):
            raise ValueError(f"the bounds of {name} must be above zero")
        if self.is_own and is_si and kind.si_unit:
            with about(name):  # 20 is refused as a temperature, as it is in a case
                for bare in (x for x in typed if not isinstance(x, str)):
                    parse_quantity(bare, kind)
        if setting.base == "count":
            if any(count != round(count) for count in values):
                raise ValueError(f"{name} needs whole numbers, as in (1, 4)")
            between = range(round(domain.low), round(domain.high) + 1)
            domain = Domain.among(listed(between) if domain.levels is None else values)
        self.settings[name], self.scales[name], self.domains[name] = setting, scale, domain

    def _check(self, bases: set[str]) -> None:
        decided: dict[Topic, str] = {}
        for setting in self.settings.values():
            if (other := decided.setdefault(topic_of(self.case, setting), setting)) != setting:
                raise InputError(f"{other} and {setting} determine each other; vary one", "rivals")
        if self.sets_duty and len(self.search.points) > 1:
            raise ValueError(
                "the operating points set the duty, so only the design may vary; to vary the "
                "duty, use case.replace(operating_points=None)"
            )
        limits = self.search.constraints
        if bases & _OF_GAS and (limits.min_flow or limits.max_outlet_concentration):
            raise ValueError(
                "min_flow and max_outlet_concentration hold for the case's own gas; to vary its "
                "temperature or pressure, give them as constraint functions"
            )

    def _in_si(self, settings: Mapping[str, Any]) -> dict[str, Values]:
        return {self.settings[name]: x / self.scales[name] for name, x in settings.items()}

    def _built(self, settings: Mapping[str, Any]) -> tuple[Line, Search]:
        """Return a batch of designs, and the search with their duty."""
        search, values = self.search, self._in_si(settings)
        if not self.is_own:
            names = (variable.name for variable in search.space.variables)
            return search.space.design(dict(zip(names, values.values(), strict=True))), search
        if not self.sets_duty:
            return self.case.stages.vary(values, search.duties[0])[0], search
        line, duty = self.case.vary(values)
        return line, replace(search, points=(search.points[0]._replace(duty=duty),))

    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        rows = len(next(iter(settings.values())))
        asked = self.quantities if names is None else names
        wanted = [self.quantities[name] for name in asked if name in self.quantities]
        with np.errstate(all="ignore"):  # an algorithm also tries impossible shapes
            line, search = self._built(settings)
            points, excesses = search.rated(line, wanted, self.case.shown_models)
            duty, rated = points[0]
            rated = {name: rated[name] for name in wanted}
            for name in _AT_WORST & rated.keys() if len(points) > 1 else ():
                rated[name] = worst_of(name, [each[name] for _, each in points])
            # The full check is slow, and the constraints have already shown where it may fail.
            fits = [g <= 0 for rule, g in excesses if rule.kind is Kind.BUILDABLE]
            if self.is_own or not np.all(reduce(np.logical_and, fits)):
                blank = impossible(line, duty, rows)
                rated = (
                    {n: np.where(blank, np.nan, x) for n, x in rated.items()}
                    if blank.any()
                    else rated
                )
        columns = {}
        for quantity, values in (self._in_si(settings) | line.described(duty.flow) | rated).items():
            name, scale, is_count = _column_of(quantity)
            if names is None or name in names:
                values = np.full(rows, values * scale)
                columns[name] = values.round().astype(int) if is_count else values
        # A variable under another name of its key keeps that name too.
        columns |= {name: settings[name] for name in self.aliases if names is None or name in names}
        return columns, [(rule.text, excess - TOLERANCE) for rule, excess in excesses]

    def table(self, settings: Settings, columns: Any) -> pd.DataFrame:
        """The search of `optimize` has all the columns of `pareto.csv`."""
        table = pd.DataFrame(columns)
        if self.is_own or "efficiency" not in table or table.empty:
            return table
        with np.errstate(all="ignore"):
            return with_spreads(self.search, self._built(settings)[0], table)

    def cautions(self, settings: Settings) -> RowCautions:
        found = RowCautions(len(next(iter(settings.values()))))
        with np.errstate(all="ignore"):
            line, search = self._built(settings)
            for duty in search.duties:
                rows = ~impossible(line, duty, found.count)
                some, at = take(line, rows), take(duty, rows)
                at = settled(some, at, search.models) if rows.any() else at
                rated = rate_with_cautions(self.case, some, at, search.models, int(rows.sum()))
                found.include(rated[1], rows)
        return found

    def usual_objectives(self, columns: Sequence[str]) -> dict[str, str]:
        if "efficiency" not in columns:
            return {"cut_size_um": "min", "euler_number": "min"}
        return {"efficiency": "max", cost_column(self.search): "min"}

    def cheap(self, columns: Sequence[str]) -> list[str]:
        """Leave out the columns of single models and of intervals."""
        return [name for name in columns if not Quantity.named(self.quantities.get(name, "")).model]


@cache
def _column_of(quantity: str) -> tuple[str, float, bool]:
    """Return a quantity's column, its scale and whether it is a count; each generation asks."""
    return column(quantity), column_scale(quantity), Quantity.named(quantity).base == "count"


def _searched(search: Search) -> list[tuple[str, tuple[float, float]]]:
    """Return the variables of [optimize], under the names and in the units of their columns."""
    found = []
    for variable in search.space.variables:
        stage, name = unstaged(variable.name)
        base = f"{name}_ratio" if name in ANY_DIMENSIONS else _OF_MAT.get(name, name)
        scale = column_scale(base)
        bounds = scale * variable.low, scale * variable.high
        found.append((column(Quantity(base, stage=stage)), bounds))
    return found


def _as_stated(case: Case) -> Search:
    """Return the case's search without the limits that `optimize` adds by default."""
    search, stages = case.search, case.stages
    stated = {(limit.quantity, limit.kind): limit.value for limit in case.limits.values()}
    parts: list[CycloneSpace | GivenStage] = list(search.space.parts)
    for index, shape in stages.shapes.items():
        velocity = stages.name_of(index, "inlet_velocity")
        span = stated.get((velocity, "min"), 0.0), stated.get((velocity, "max"), np.inf)
        outlets = (stages.name_of(index, name) for name in ("outlet_velocity", "solids_flux"))
        fastest, densest = (stated.get((name, "max")) for name in outlets)
        parts[index] = CycloneSpace(
            shape,
            {},
            span,
            max_outlet_velocity=fastest,
            max_solids_flux=densest,
            turns_down="inlet_velocity" in case.assumed[index],
        )
    search = replace(search, space=Space(tuple(parts), stages.numbered), allowed={})
    return search.limited(
        lambda each: replace(each, rule_sets=(*case.rule_sets,), built_flow=None, preferred=())
    )
