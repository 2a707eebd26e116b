"""Whether a design meets the case's limits, by the best estimate and by the cautious figure."""

from collections.abc import Mapping
from typing import Any

from cyclonelab.case.case import Case
from cyclonelab.io.columns import column, column_scale
from optimize.sizing import meets
from physics.rating import rate_designs
from physics.registry import Models

_INTERVAL_END = 0.95  # of a two-sided 90 % interval


def check_limits(case: Case, limits: Mapping[str, tuple[str, float]]) -> list[dict[str, Any]]:
    """Return a record for each limit, at the worst operating point and in its column's unit."""
    best, records = case.models.best, []
    cautious = best.cautious(case.confidence or _INTERVAL_END)

    def worst(quantity: str, models: Models) -> float:
        each = [rate_designs(case.line, duty, models, [quantity]) for duty in case.duties.values()]
        return float((min if quantity == "efficiency" else max)(r[quantity][0] for r in each))

    for key, (quantity, value) in limits.items():
        if quantity == "cut_size" and not case.has_cyclones:
            continue
        group = best.pressure_drop if quantity == "pressure_drop" else best.efficiency
        figures = {"best": worst(quantity, best)}
        if any(model.has_interval for model in group):
            figures["cautious"] = worst(quantity, cautious)
        record = {"limit": key, "column": column(quantity), "value": value * column_scale(quantity)}
        for name in ("best", "cautious"):
            known = name in figures
            record[name] = figures[name] * column_scale(quantity) if known else None
            record[f"{name}_meets"] = meets(quantity, figures[name], value) if known else None
        records.append(record)
    return records
