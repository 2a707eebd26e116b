"""Ratings as tables, under the public column names."""

import numpy as np
import pandas as pd

from cyclonelab.io.columns import as_columns
from physics.arrays import Array, batch_size
from physics.operation import Duty
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line


def _is_sound(values: Array) -> bool:
    return bool((np.isfinite(values) & (values > -1e-9)).all())


def rating_table(
    design: Line, duty: Duty, models: Models, compared: Models | None = None
) -> pd.DataFrame:
    """Return one row for each design: its dimensions and its rating."""
    with np.errstate(all="ignore"):
        rated = rate_designs(design, duty, models, compared=compared)
    if broken := [name for name, values in rated.items() if not _is_sound(values)]:
        raise ValueError(
            f"{broken[0].replace(':', ' by ')} has no finite, positive value for this "
            "case; check the "
            "flow, the dimensions, their units and any model constants"
        )
    return as_columns(design.described(duty.flow) | rated, batch_size(design, duty))


def grade_table(
    design: Line, duty: Duty, models: Models, compared: Models, sizes_um: Array
) -> pd.DataFrame:
    """Return the worst chosen model's efficiency, then each model's; all include any filter."""
    sizes, curves = sizes_um[:, None] * 1e-6, dict[str, Array]()
    for model in compared.efficiency:
        name, curve = f"efficiency_{model.key}", model(design.cyclones.under(duty))
        curves[name] = 1 - curve.penetration(sizes)
        if curve.uncertainty:
            curves[f"{name}_low"], curves[f"{name}_high"] = curve.uncertainty.grade_interval(
                curves[name], sizes
            )
    chosen = [curves[f"efficiency_{model.key}"] for model in models.efficiency]
    worst = np.min(chosen, axis=0) if chosen else np.zeros_like(sizes)
    curves = {"efficiency": worst, **curves}
    if design.filter:
        through = design.filter.under(duty).penetration(sizes)
        curves = {name: 1 - (1 - caught) * through for name, caught in curves.items()}
        curves |= {"cyclone_efficiency": worst, "filter_efficiency": 1 - through} if chosen else {}
        curves["overall_penetration"] = (1 - worst) * through
    return pd.DataFrame(
        {"size_um": sizes_um} | {name: values.ravel() for name, values in curves.items()}
    )
