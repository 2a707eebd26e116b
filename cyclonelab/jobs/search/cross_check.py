"""Comparing a front with other models and with the standard families.

A search favours designs that its model overrates. The sign is that the models disagree on its
designs by more than they do on the textbook cyclones at the same pressure drop.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cyclonelab.io.columns import column
from cyclonelab.jobs.tables import rating_table
from optimize.pick import best_by_count, families_for, family_at, family_at_best
from optimize.search import Search
from physics.arrays import Array, stack
from physics.cyclone.dimensions import Inlet
from physics.quantities import Quantity
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line


def by_consensus(search: Search) -> bool:
    each = (m.at_stage(index) for m in search.models.efficiency for index in search.space.cyclones)
    return all(model.is_default for model in each)


def _checking(
    search: Search, others: Callable[[Inlet, bool], Models] = Models.standard
) -> dict[str, str]:
    """Return each model's quantity to compare: the cyclones' own, as a filter hides a spread."""
    line = search.space.sample
    quantity = "cyclone_efficiency" if line.filter is line.stages[-1] else "efficiency"
    models = others(line.cyclones.geometry.inlet, bool(line.cyclones.geometry.vanes))
    for stage in line.cyclone_stages.values():
        models = models.for_inlet(stage.geometry.inlet, bool(stage.geometry.vanes))
    return {model.name: Quantity(quantity, model.key) for model in models.efficiency}


def checking_models(search: Search) -> dict[str, str]:
    """Return the column of each model that a front is checked with."""
    others = Models.for_plants if by_consensus(search) else Models.standard
    return {name: column(quantity) for name, quantity in _checking(search, others).items()}


def searched_table(search: Search, design: Line, compared: Models) -> pd.DataFrame:
    """Return the rating of some designs, with the two objectives as the search sees them."""
    table = rating_table(design, search.duties[0], search.models, compared)
    table["efficiency"], table["pressure_drop_pa"] = search.performance(design)
    return table


def with_spreads(search: Search, designs: Line, front: pd.DataFrame) -> pd.DataFrame:
    """Add the models' spread on each design, and their widest on a family at its pressure drop."""
    if not families_for(search):
        return front
    standard = Models.standard(search.space.first.shape.inlet_type)
    names, pressure_drops = [*_checking(search).values()], front["pressure_drop_pa"].to_numpy()

    def spread_on(family: str) -> Array:
        design = family_at(search, family, designs, pressure_drops)
        rated = rate_designs(design, search.duties[0], search.models, names, standard, check=False)
        return np.asarray(np.ptp(list(rated.values()), axis=0))

    return front.assign(
        model_spread=np.ptp(front[[column(name) for name in names]].to_numpy(), axis=1),
        family_spread=np.max([spread_on(family) for family in families_for(search)], axis=0),
    )


def standard_families(search: Search, pick: Line, row: pd.Series, compared: Models) -> pd.DataFrame:
    """Return each family at its best size within the picked design's count and pressure drop."""
    if not (names := families_for(search)):
        return pd.DataFrame(columns=["family", "fits_site"])
    designs, fits = zip(
        *(family_at_best(search, name, pick, row["pressure_drop_pa"]) for name in names),
        strict=True,
    )
    table = searched_table(search, stack(designs), compared)
    table.insert(0, "family", names)
    return table.assign(fits_site=fits)


def other_counts(search: Search, point: Array, cost: float, compared: Models) -> pd.DataFrame:
    designs = best_by_count(search, point, cost)
    return searched_table(search, stack(designs), compared) if designs else pd.DataFrame()
