"""Holding a front against other models and against the standard families.

A search exploits whatever its formula overlooks. The sign is that the models disagree on its
designs by more than they do on the textbook cyclones at the same pressure drop.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cyclonelab.io.columns import column
from cyclonelab.jobs.tables import rating_table
from cyclonelab.present.display import percent
from optimize.pick import families_for, family_at, family_at_best
from optimize.search import Search
from physics.arrays import Array, stack
from physics.caution import Caution
from physics.families import Inlet
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line

_MARGIN = 0.005  # of efficiency: a smaller excess of disagreement is not worth a warning


def _by_consensus(search: Search) -> bool:
    each = (m.at_stage(index) for m in search.models.efficiency for index in search.space.cyclones)
    return all(model.name.startswith("consensus") for model in each)


def _checking(
    search: Search, others: Callable[[Inlet, bool], Models] = Models.standard
) -> list[str]:
    """Return the quantities to compare: the cyclones' own, for a filter would hide a spread."""
    line = search.space.sample
    quantity = "cyclone_efficiency" if line.filter is line.stages[-1] else "efficiency"
    models = others(line.cyclones.geometry.inlet, bool(line.cyclones.geometry.vanes))
    for stage in line.cyclone_stages.values():
        models = models.for_inlet(stage.geometry.inlet, bool(stage.geometry.vanes))
    return [f"{quantity}:{model.key}" for model in models.efficiency]


def checking_columns(search: Search) -> list[str]:
    """Return the columns of the models that a front is held against."""
    others = Models.for_plants if _by_consensus(search) else Models.standard
    return [column(quantity) for quantity in _checking(search, others)]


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
    names, pressure_drops = _checking(search), front["pressure_drop_pa"].to_numpy()

    def spread_on(family: str) -> Array:
        design = family_at(search, family, designs, pressure_drops)
        rated = rate_designs(design, search.duties[0], search.models, names, standard)
        return np.asarray(np.ptp(list(rated.values()), axis=0))

    return front.assign(
        model_spread=np.ptp(front[[column(name) for name in names]].to_numpy(), axis=1),
        family_spread=np.max([spread_on(family) for family in families_for(search)], axis=0),
    )


def standard_families(
    search: Search, pick: Line, pressure_drop: float, compared: Models
) -> pd.DataFrame:
    """Return each family at its best size within the picked design's count and pressure drop."""
    if not (names := families_for(search)):
        return pd.DataFrame(columns=["family", "fits_site"])
    designs, fits = zip(
        *(family_at_best(search, n, pick, pressure_drop) for n in names), strict=True
    )
    table = searched_table(search, stack(designs), compared)
    table.insert(0, "family", names)
    return table.assign(fits_site=fits)


def disagreement(search: Search, front: pd.DataFrame, pick: pd.Series) -> list[Caution]:
    """Return a warning if the models disagree by more than they do on the standard families."""
    # The interval of consensus already widens where the methods disagree.
    if _by_consensus(search) or "model_spread" not in front:
        return []
    columns = checking_columns(search)
    if len(columns) < 2:
        return [
            Caution(
                "no-cross-check",
                "No second model fits this inlet, so nothing cross-checks this front, and "
                "a search exploits whatever its one formula overlooks. "
                "Test a cell before you build.",
                "Test a cell before you build.",
            )
        ]
    names = [name.partition(":")[2].replace("_", "-") for name in _checking(search)]
    hedged = set(names) <= {model.name for model in search.models.efficiency}
    excess = front["model_spread"] - front["family_spread"]
    if excess[pick.name] > _MARGIN:
        design, which = pick, "the recommended design"
    elif excess.max() > _MARGIN and not hedged:
        design, which = front.loc[excess.idxmax()], f"row {excess.idxmax() + 1}"
    else:
        return []
    figures = ", ".join(f"{n} {percent(design[c])} %" for n, c in zip(names, columns, strict=True))
    advice = "Its efficiency is the lowest of them, but the shape is unusual: test it first."
    if not hedged:
        advice = "Do not build on one figure: search with consensus, the default model."
    own, usual = 100 * design["model_spread"], 100 * design["family_spread"]
    return [
        Caution(
            "models-disagree",
            f"The models disagree on {which}: {figures}. That is {own:.0f} points, against at most "
            f"{usual:.0f} on the standard families; {(excess > _MARGIN).sum()} of {len(front)} "
            f"designs exceed the families' spread. {advice}",
            advice,
            figures={"spread": own / 100, "family_spread": usual / 100},
        )
    ]
