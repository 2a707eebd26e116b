"""What the search gains over the user's own design and the best standard family."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.case.case import Case
from cyclonelab.jobs.search.choice import Choice, cost_column, escaping, most_efficient
from cyclonelab.present.display import points
from optimize.search import Search
from physics.arrays import stack
from physics.passage import settled
from physics.practice import LEAST_PENETRATION
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line

_TIE = 0.01  # of the escaping dust: a smaller gain or loss has no sign
_ENDS = (0.05, 0.95)

Gain = dict[str, Any]


def gain_over_own(
    case: Case, search: Search, choice: Choice, own: pd.Series | None, checking: Mapping[str, str]
) -> list[Gain]:
    """Return the gain of the best row within the own design's pressure drop or cost."""
    if own is None:
        return []
    cost, front = cost_column(search), choice.table
    within = front[front[cost] <= own[cost] * (1 + 1e-6)]
    row = within.iloc[most_efficient(escaping(search, within))] if len(within) else front.iloc[0]
    gain = _gain(search, "own", row, own, checking)
    if not search.by_cost:
        return [gain]
    if choice.keeps_existing:
        return []
    saving = {"saving": own[cost] - choice.row[cost]}
    return [gain | saving | _estimated_saving(search, case.line, choice.design)]


def _estimated_saving(search: Search, built: Line, design: Line) -> Gain:
    """Return a saving's best estimate, and its range over the ends of the models' intervals.

    A model errs alike on both designs, so both are rated at the same end.
    """

    def saving(models: Models) -> float:
        both, duty = stack([built, design]), search.duties[0]
        costs = rate_designs(both, settled(both, duty, models), models, ["annual_cost"])
        return float(-np.diff(costs["annual_cost"])[0])

    best = search.models.best
    ends = [best.cautious(end) for end in _ENDS]
    estimate = saving(best)
    each = [estimate, *(saving(Models(a.efficiency, b.pressure_drop)) for a in ends for b in ends)]
    low, high = min(each), max(each)
    return {"saving_estimate": estimate, "saving_interval": [low, high] if low < high else None}


def gain_over_family(
    search: Search,
    searched: Choice,
    final: Choice,
    families: pd.DataFrame,
    checking: Mapping[str, str],
) -> list[Gain]:
    """Return the gain of the search's best design; it is negative where a family wins."""
    if search.by_cost or search.space.first.retrofit or not len(families):
        return []
    best = families.sort_values(["fits_site", "efficiency"]).iloc[-1]
    if final.family:
        best = families[families["family"] == final.family].iloc[0]
    gain = _gain(search, best["family"], searched.row, best, checking)
    return [gain | {"row": final.index + 1, "fits_site": best["fits_site"]}]


def _gain(
    search: Search, over: str, row: pd.Series, rival: pd.Series, checking: Mapping[str, str]
) -> Gain:
    # With a filter, the checking columns are those of the cyclones alone.
    both = pd.DataFrame([row, rival])[[*checking.values()]].clip(upper=1 - LEAST_PENETRATION)
    return {
        "over": over,
        "row": int(row["row"]),
        "diameter_m": rival["diameter_m"],
        "efficiency": rival["efficiency"],
        "efficiency_gain": (escaping(search, rival) - escaping(search, row)).item(),
        "pressure_drop_pa": rival["pressure_drop_pa"],
        "more_pressure_drop_pa": row["pressure_drop_pa"] - rival["pressure_drop_pa"],
        "gain_by_model": {model: -np.diff(both[name]).item() for model, name in checking.items()},
    }


def doubtful_gains(found: list[Gain]) -> list[Caution]:
    """Return a warning for each gain on whose sign the models disagree."""
    cautions, remedy = [], "Do not count on the gain without a test or a CFD run."
    for gain in (gain for gain in found if "saving" not in gain):
        each = np.array([gain["efficiency_gain"], *gain["gain_by_model"].values()])
        tie = _TIE * (1 - gain["efficiency"])
        if each.min() < -tie and each.max() > tie and abs(each[0]) > tie / 10:
            figures = ", ".join(f"{n} {points(g)}" for n, g in gain["gain_by_model"].items())
            rival = "the existing design" if gain["over"] == "own" else gain["over"]
            text = (
                f"The models disagree on whether the optimized design is more efficient than "
                f"{rival}: {figures}. {remedy}"
            )
            by_model = gain["gain_by_model"]
            cautions.append(
                Caution("gain-disputed", text, remedy, "warning", by_model, gain["over"])
            )
    return cautions
