"""What the search gains over the user's own design and the best standard family."""

from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.present.display import points, rough, shown_unit, with_unit
from cyclonelab.present.line import money
from physics.caution import Caution

_TIE = 0.01  # of the escaping dust: a smaller gain or loss has no sign


def gains(
    front: pd.DataFrame,
    own: pd.Series | None,
    families: pd.DataFrame,
    cost: str,
    checking: list[str],
) -> list[dict[str, Any]]:
    """Return a record for each rival, against the best row within the rival's pressure drop."""
    found, pick = [], front.loc[front["recommended"].idxmax()]
    if own is not None:
        within = front[front[cost] <= own[cost] * (1 + 1e-6)]
        row = within.iloc[-1] if len(within) else front.iloc[0]
        saving = {"saving": own[cost] - pick[cost]} if cost == "annual_cost" else {}
        found.append(_gain("own", row, own, checking) | saving)
    if len(families) and cost != "annual_cost":
        best = families.sort_values(["fits_site", "efficiency"]).iloc[-1]
        found.append(_gain(best["family"], pick, best, checking) | {"fits_site": best["fits_site"]})
    return found


def _gain(over: str, row: pd.Series, rival: pd.Series, checking: list[str]) -> dict[str, Any]:
    return {
        "over": over,
        "row": int(row["row"]),
        "diameter_m": rival["diameter_m"],
        "efficiency": rival["efficiency"],
        "efficiency_gain": row["efficiency"] - rival["efficiency"],
        "pressure_drop_pa": rival["pressure_drop_pa"],
        "more_pressure_drop_pa": row["pressure_drop_pa"] - rival["pressure_drop_pa"],
        "gain_by_model": {
            name.partition("efficiency_")[2].replace("_", "-"): row[name] - rival[name]
            for name in checking
        },
    }


def _rival(gain: dict[str, Any]) -> str:
    return "your own design" if gain["over"] == "own" else f"the standard {gain['over']}"


def _falls_short(gain: dict[str, Any]) -> bool:
    return bool(gain["efficiency_gain"] < -1e-3 * (1 - gain["efficiency"]))


def is_loss(gain: dict[str, Any]) -> bool:
    """Return whether a standard family that fits the site beats the search's design."""
    return bool(gain.get("fits_site")) and _falls_short(gain)


def gain_sentence(gain: dict[str, Any], units: Units) -> str:
    def pressure(value: float) -> str:
        return (
            f"{rough('pressure_drop_pa', value, units)} {shown_unit('pressure_drop_pa', units)[0]}"
        )

    size, drop = (
        with_unit("diameter_m", gain["diameter_m"], units),
        pressure(gain["pressure_drop_pa"]),
    )
    if is_loss(gain):
        return (
            f"A standard cyclone is better: {gain['over']} of {size} gives "
            f"{points(-gain['efficiency_gain'])} within the same pressure drop. Build that, or "
            "ease the limits below."
        )
    if gain["over"] != "own":
        site = "" if gain["fits_site"] else ", which breaks the case's limits"
        return (
            f"{points(gain['efficiency_gain'])} over the best standard family within that pressure "
            f"drop: {gain['over']} of {size}{site}."
        )
    if (saving := gain.get("saving")) is not None:
        way = "less" if saving > 0 else "more"
        return f"It costs {money(abs(saving))} a year {way} than your own design."
    more = gain["more_pressure_drop_pa"]
    cost = f"at its own {drop}"
    if abs(more) > 0.01 * gain["pressure_drop_pa"]:
        cost = f"for {pressure(abs(more))} {'more' if more > 0 else 'less'}"
    if _falls_short(gain):  # or else the front would hold it
        return (
            f"Your own design catches more, but lies outside the search's limits: row "
            f"{gain['row']} gives {points(gain['efficiency_gain'])} {cost}."
        )
    return f"{points(gain['efficiency_gain'])} over your own design {cost}, by row {gain['row']}."


def doubtful_gains(found: list[dict[str, Any]]) -> list[Caution]:
    """Return a warning for each gain on whose sign the models disagree."""
    cautions, remedy = [], "Do not count on the gain without a test or a CFD run."
    for gain in (gain for gain in found if "saving" not in gain):
        each = np.array([gain["efficiency_gain"], *gain["gain_by_model"].values()])
        tie = _TIE * (1 - gain["efficiency"])
        if each.min() < -tie and each.max() > tie:
            figures = ", ".join(f"{n} {points(g)}" for n, g in gain["gain_by_model"].items())
            text = f"The models disagree on whether this beats {_rival(gain)}: {figures}. {remedy}"
            by_model = gain["gain_by_model"]
            cautions.append(
                Caution("gain-disputed", text, remedy, "warning", by_model, gain["over"])
            )
    return cautions
