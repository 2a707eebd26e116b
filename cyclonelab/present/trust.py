"""A design's figures with their intervals, what stands behind those, and whether limits are met."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cyclonelab.io.columns import Units, column
from cyclonelab.present.display import figure, label_of, listing, rough, shown_unit, with_unit
from cyclonelab.present.section import Cells, Section
from physics.registry import Model, Models

Row = Mapping[str, Any]

_FIRST = (
    "efficiency",
    "cut_size",
    "pressure_drop",
    "outlet_concentration",
    "emission",
    "fan_power",
)
_FURTHER = ("outlet_pm10", "outlet_pm2_5", "flow", "inlet_velocity")
_FOLLOWS = {
    column("outlet_concentration"): "efficiency",
    column("emission"): "efficiency",
    "fan_power_w": "pressure_drop_pa",
}


def _sole(name: str, models: Models) -> Model[Any] | None:
    """Return the model behind a column, if it is one model and has an interval."""
    group = models.best.pressure_drop if name == "pressure_drop_pa" else models.best.efficiency
    return group[0] if len(group) == 1 and group[0].has_interval else None


def _interval(name: str, values: Row, models: Models) -> list[float]:
    """Return a column's best estimate and its low and high ends, or nothing."""
    source = _FOLLOWS.get(name, name)
    model = _sole(source, models)
    if model is None or f"{source}_{model.key}_low" not in values:
        return []
    best, *ends = (values[f"{source}_{model.key}{end}"] for end in ("", "_low", "_high"))
    if name == source:
        return [best, *ends]

    def share(value: float) -> float:
        ducts = float(values.get("duct_pressure_drop_pa", 0))
        return 1 - value + 1e-300 if source == "efficiency" else value + ducts

    headline = (models.efficiency if source == "efficiency" else models.pressure_drop)[0]
    scale = values[name] / share(values[f"{source}_{headline.key}"])
    return [scale * share(best), *sorted(scale * share(end) for end in ends)]


def _is_narrow(name: str, interval: list[float]) -> bool:
    low, high = sorted(1 - end if name == "efficiency" else end for end in interval[1:])
    return high < (1.8 if name == "efficiency" else 1.25) * low


def estimate(name: str, values: Row, models: Models, units: Units) -> str:
    """Return a figure with its unit, and with only as many digits as its interval supports."""
    if not (interval := _interval(name, values, models)):
        return with_unit(name, values[name], units)
    digits = rough(name, values[name], units, _is_narrow(name, interval))
    return f"{digits} {shown_unit(name, units)[0]}"


def performance(values: Row, models: Models, units: Units) -> Cells:
    names = [column(name) for name in _FIRST if column(name) in values]
    intervals = {name: _interval(name, values, models) for name in names}
    if not any(intervals.values()):
        return listing(values, names, units)
    cautious, rows = any(model.best for model in models.every), []
    for name, interval in intervals.items():
        texts = [rough(name, end, units, _is_narrow(name, interval)) for end in interval]
        unit, own = shown_unit(name, units)[0], estimate(name, values, models, units)
        best, span = (f"{texts[0]} {unit}", f"{texts[1]} to {texts[2]}") if texts else (own, "")
        rows.append([label_of(name), *[own] * cautious, best, span])
    return Cells(["", *["Cautious"] * cautious, "Best estimate", "90 % interval"], rows)


def further_section(values: Row, units: Units) -> Section:
    return Section("Further figures", table=listing(values, map(column, _FURTHER), units))


def second_opinion(values: Row, models: Models, units: Units) -> list[str]:
    """Return what consensus says, where the case's own models have no interval."""
    if "efficiency_consensus_low" not in values or _sole("efficiency", models):
        return []
    best, low, high = (
        rough("efficiency", values[f"efficiency_consensus{end}"], units)
        for end in ("", "_low", "_high")
    )
    return [f"The default model, consensus, gives {best} % (90 % interval: {low} to {high})."]


def trust_section(values: Row, models: Models) -> Section:
    if "efficiency_consensus_low" not in values:
        return Section("How far to trust it")
    sentences = [
        "Measured, in the intervals of consensus: the spread of cut sizes and slopes among 11 "
        "laboratory rigs of up to 0.9 m, and of pressure drops among six reference cyclones.",
        "Judgement: all that is added for plant size, hot or dense gas, other inlets, dust loading "
        "and the methods' disagreement. No efficiency measured at a plant stands behind it.",
    ]
    if any(model.status == "calibrated" and model.has_interval for model in models.best.every):
        sentences.append("Your calibration narrows the interval near its points.")
    else:
        sentences.append("One measured point narrows it: see 'cyclonelab calibrate'.")
    if "packing" in values:
        sentences.append(
            "The interval is the cyclones' alone; the filter's own error is not known."
        )
    return Section("How far to trust it", sentences)


def limit_sentences(limits: list[dict[str, Any]], units: Units) -> list[str]:
    """Say of each limit whether the best estimate meets it, and the cautious figure."""
    return [_limit_sentence(limit, units) for limit in limits]


def _limit_sentence(limit: Row, units: Units) -> str:
    name = limit["column"]

    def shown(value: float) -> str:
        if "stated" in limit:
            return figure(float(f"{value / limit['value'] * limit['stated']:.2g}"))
        return f"{rough(name, value, units)} {shown_unit(name, units)[0]}"

    stated, said = (
        with_unit(name, limit["value"], units),
        "meets it" if limit["best_meets"] else "misses it",
    )
    if "stated" in limit:
        stated, margin = f"{limit['stated']:g} {limit['unit']}", abs(100 * limit["margin"])
        said += f" at {shown(limit['best'])}, " + (
            f"with a margin of {margin:.0f} %" if limit["best_meets"] else f"{margin:.0f} % over"
        )
    if limit["cautious"] is None:
        return f"{limit['limit']} = {stated}: the design {said}."
    wary = (
        "meets it too"
        if limit["cautious_meets"]
        else "does not"
        if limit["best_meets"]
        else "misses it too"
    )
    return (
        f"{limit['limit']} = {stated}: the best estimate {said}; the cautious figure, "
        f"{shown(limit['cautious'])}, {wary}."
    )
