"""The rated designs of a front, and the one to recommend."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.jobs.search.cross_check import searched_table, with_spreads
from optimize.pick import TIE, Rule, family_by_rule
from optimize.problem import Bound, Constraint
from optimize.search import Search
from optimize.simplest import SAME_COST, SAME_DUST, broken_by_existing, simplest, total_count
from physics.arrays import Array, as_row, batch_size, stack, take
from physics.cyclone.geometry import length_of, optional_dimensions
from physics.practice import LEAST_PENETRATION
from physics.registry import Models
from physics.stages import Line


def cost_column(search: Search) -> str:
    return "annual_cost" if search.by_cost else "pressure_drop_pa"


def escaping(search: Search, rated: pd.DataFrame | pd.Series) -> Array:
    """Return the share of the dust that escapes, if the cyclones catch 99.99 % at most."""
    passing = as_row(1 - rated["efficiency"])
    if not search.space.sample.filter:
        return np.maximum(passing, LEAST_PENETRATION)
    reaching = np.maximum(as_row(1 - rated.get("cyclone_efficiency", 0.0)), 1e-16)
    return np.asarray(passing * np.maximum(LEAST_PENETRATION / reaching, 1))


def most_efficient(dust: Array) -> int:
    """Return the first row that lets least dust escape; later ones gain only beyond 99.99 %."""
    return int(np.argmax(dust <= dust.min() * (1 + 1e-5)))


@dataclass(frozen=True, eq=False)
class Choice:
    """`family` names the recommended design, if that is a standard one."""

    designs: Line
    table: pd.DataFrame
    index: int
    family: str | None = None
    given_up: Mapping[str, Any] | None = None  # against the best design, for a simpler one
    ruled_out: tuple[Constraint | Bound, ...] = ()  # why an existing design as good is not kept

    @property
    def keeps_existing(self) -> bool:
        return bool(self.row.get("keep_existing"))

    @property
    def at_ceiling(self) -> bool:
        """Return whether the cyclones reach 99.99 %, beyond which nothing is spent."""
        caught = self.row.get("cyclone_efficiency", self.row["efficiency"])
        return bool(1 - caught <= LEAST_PENETRATION * (1 + TIE))

    @property
    def design(self) -> Line:
        return take(self.designs, slice(self.index, self.index + 1))

    @property
    def row(self) -> pd.Series:
        return self.table.iloc[self.index]


def recommended_row(search: Search, front: pd.DataFrame) -> int:
    """Return the place of the design that the search's rule takes from a front."""
    dust, costs = escaping(search, front), front[cost_column(search)].to_numpy()
    useful = slice(most_efficient(dust) + 1)
    return Rule.of(search).row(1 - dust[useful], costs[useful])


def choose(search: Search, designs: Line, compared: Models, index: int | None = None) -> Choice:
    """Rate a front, and recommend a row: the given one, or that of the search's rule."""
    table = with_spreads(search, designs, searched_table(search, designs, compared))
    index = recommended_row(search, table) if index is None else index
    table.insert(0, "row", range(1, len(table) + 1))
    table["recommended"] = (table.index == index).astype(int)
    return Choice(designs, table, index)


def or_better_family(
    search: Search, choice: Choice, families: pd.DataFrame, compared: Models
) -> Choice:
    """Return the choice, or else the front with a standard family that beats it as its choice."""
    if not len(families) or search.space.first.retrofit or choice.at_ceiling:
        return choice
    ahead = 1 - families["efficiency"] < (1 - choice.row["efficiency"]) * (1 - TIE)
    hopeful = families["family"] if search.by_cost else families["family"][ahead]
    sized = ((name, family_by_rule(search, name, choice.design)) for name in hopeful)
    if not (winners := {name: design for name, design in sized if design}):
        return choice
    efficiencies, costs = search.objectives(stack([*winners.values()]))
    best = np.argmin(costs if Rule.of(search).spends_least else -efficiencies)
    family, design = [*winners.items()][best]

    cheaper = choice.table[cost_column(search)] < costs[best]
    finer = choice.table["efficiency"] > efficiencies[best]
    return replace(_between(search, choice, cheaper, design, finer, compared), family=family)


def _between(
    search: Search, front: Choice, first: pd.Series, design: Line, last: pd.Series, compared: Models
) -> Choice:
    """Return a front that recommends a design, between two sets of its rows."""
    rows = [take(front.designs, slice(i, i + 1)) for i in range(batch_size(front.designs))]
    before, after = ([rows[i] for i in np.flatnonzero(kept)] for kept in (first, last))
    return choose(search, stack([*before, design, *after]), compared, len(before))


def or_simpler(case: Case, search: Search, best: Choice, point: Array) -> Choice:
    """Return the simplest design that is as good as the best, as a row among those of the front.

    The existing design comes first, then fewer cyclones, and then a standard family.
    """
    most_dust, most_cost = _as_good(search, best)
    built = _in_columns_of(case.line, search.space.sample) if case.is_sized else None
    found: tuple[Line, str | None] | None = None
    ruled_out: tuple[Constraint | Bound, ...] = ()
    if built:
        (efficiency,), (cost,) = search.objectives(built)
        # Only a case with prices can say that a lower pressure drop would pay for a new cyclone.
        if 1 - efficiency <= most_dust and (cost <= most_cost or not search.by_cost):
            ruled_out = tuple(broken_by_existing(search, built))
            found = None if ruled_out else (built, None)
    if not found and search.refine:
        found = simplest(search, point, most_dust, most_cost)
    if not found:
        table = best.table.assign(keep_existing=0, pareto_optimal=1)
        return replace(best, table=table, ruled_out=ruled_out)

    design, family = found
    (efficiency,), (cost,) = search.objectives(design)
    costs, dust = best.table[cost_column(search)], 1 - best.table["efficiency"]
    twin = np.isclose(costs, cost, rtol=1e-6) & np.isclose(dust, 1 - efficiency, 1e-6, 0)
    cheaper, dearer = (costs < cost) & ~twin, (costs >= cost) & ~twin
    choice = _between(search, best, cheaper, design, dearer, case.shown_models)
    added = choice.table["recommended"]
    table = choice.table.assign(
        keep_existing=added * (design is built), pareto_optimal=1 - added * (not twin.any())
    )
    choice = replace(choice, table=table, family=family, ruled_out=ruled_out)
    if twin[best.index]:
        return choice
    place = best.index - twin[: best.index].sum() + dearer[best.index]
    return replace(choice, given_up=_given_up(search, replace(choice, index=place), choice))


def _in_columns_of(built: Line, searched: Line) -> Line:
    """Return a line that states its plain value of each optional dimension that another has."""
    for index, stage in built.cyclone_stages.items():
        names = optional_dimensions(searched.cyclone_stages[index].geometry)
        lengths: dict[str, Any] = {name: length_of(stage.geometry, name) for name in names}
        built = built.with_stage(index, geometry=replace(stage.geometry, **lengths))
    return built


def _as_good(search: Search, best: Choice) -> tuple[float, float]:
    """Return the most escaping dust, and the highest cost, of a design that equals the best."""
    rule, costs = Rule.of(search), best.table[cost_column(search)].to_numpy()
    dust = escaping(search, best.table)
    own_dust, own_cost = float(dust[best.index]), float(costs[best.index])
    if rule is Rule.CHEAPEST:
        return 1.0, SAME_COST * own_cost
    if rule.spends_least:  # any design that meets the limit, where the front is 10 % better at most
        level = np.interp(-np.log(own_dust / SAME_DUST), -np.log(dust), costs)
        return 1.0, max(float(level), SAME_COST * own_cost)
    return SAME_DUST * own_dust, own_cost if rule is Rule.KNEE and not best.at_ceiling else np.inf


def _given_up(search: Search, best: Choice, choice: Choice) -> dict[str, Any]:
    before, after = (float(escaping(search, each.row)[0]) for each in (best, choice))
    most, fewest = (round(as_row(total_count(each.design))[0]) for each in (best, choice))
    more = choice.row - best.row
    return {
        "for": "existing" if choice.keeps_existing else "fewer" if fewest < most else "family",
        "family": choice.family,
        "row": int(best.row["row"]),
        "count": most,
        "recommended_count": fewest,
        "efficiency": after - before,
        "escaping_dust": after / before - 1,
        "pressure_drop_pa": float(more["pressure_drop_pa"]),
        "annual_cost": float(more["annual_cost"]) if "annual_cost" in more else None,
    }
