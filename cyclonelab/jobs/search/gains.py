"""What the search gains over the user's own design and the best standard family."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.jobs.search.choice import Choice, cost_column
from cyclonelab.present.display import points
from optimize.search import Search

_TIE = 0.01  # of the escaping dust: a smaller gain or loss has no sign

Gain = dict[str, Any]


def gain_over_own(
    search: Search, choice: Choice, own: pd.Series | None, checking: Mapping[str, str]
) -> list[Gain]:
    """Return the gain of the best row within the own design's pressure drop or cost."""
    if own is None:
        return []
    cost, front = cost_column(search), choice.table
    within = front[front[cost] <= own[cost] * (1 + 1e-6)]
    gain = _gain("own", within.iloc[-1] if len(within) else front.iloc[0], own, checking)
    return [gain | {"saving": own[cost] - choice.row[cost]} if search.by_cost else gain]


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
    gain = _gain(best["family"], searched.row, best, checking)
    return [gain | {"row": final.index + 1, "fits_site": best["fits_site"]}]


def _gain(over: str, row: pd.Series, rival: pd.Series, checking: Mapping[str, str]) -> Gain:
    return {
        "over": over,
        "row": int(row["row"]),
        "diameter_m": rival["diameter_m"],
        "efficiency": rival["efficiency"],
        "efficiency_gain": row["efficiency"] - rival["efficiency"],
        "pressure_drop_pa": rival["pressure_drop_pa"],
        "more_pressure_drop_pa": row["pressure_drop_pa"] - rival["pressure_drop_pa"],
        "gain_by_model": {model: row[name] - rival[name] for model, name in checking.items()},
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
