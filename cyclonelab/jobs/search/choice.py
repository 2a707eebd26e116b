"""The rated designs of a front, and the one to recommend."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cyclonelab.jobs.search.cross_check import searched_table, with_spreads
from optimize.pick import TIE, Rule, family_by_rule
from optimize.search import Search
from physics.arrays import batch_size, stack, take
from physics.registry import Models
from physics.stages import Line


def cost_column(search: Search) -> str:
    return "annual_cost" if search.by_cost else "pressure_drop_pa"


@dataclass(frozen=True, eq=False)
class Choice:
    """`family` names the recommended design, if that is a standard one."""

    designs: Line
    table: pd.DataFrame
    index: int
    family: str | None = None

    @property
    def design(self) -> Line:
        return take(self.designs, slice(self.index, self.index + 1))

    @property
    def row(self) -> pd.Series:
        return self.table.iloc[self.index]


def choose(search: Search, designs: Line, compared: Models, index: int | None = None) -> Choice:
    """Rate a front, and recommend a row: the given one, or that of the search's rule."""
    table = with_spreads(search, designs, searched_table(search, designs, compared))
    if index is None:
        objectives = table[["efficiency", cost_column(search)]].to_numpy().T
        index = Rule.of(search).row(*objectives)
    table.insert(0, "row", range(1, len(table) + 1))
    table["recommended"] = (table.index == index).astype(int)
    return Choice(designs, table, index)


def or_better_family(
    search: Search, choice: Choice, families: pd.DataFrame, compared: Models
) -> Choice:
    """Return the choice, or else the front with a standard family that beats it as its choice."""
    if not len(families) or search.space.first.retrofit:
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
    rows = [take(choice.designs, slice(i, i + 1)) for i in range(batch_size(choice.designs))]
    before, after = ([rows[i] for i in np.flatnonzero(kept)] for kept in (cheaper, finer))
    front = choose(search, stack([*before, design, *after]), compared, len(before))
    return Choice(front.designs, front.table, front.index, family)
