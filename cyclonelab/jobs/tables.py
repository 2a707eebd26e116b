"""One design's efficiency at some particle sizes, as a table."""

import numpy as np
import pandas as pd

from physics.arrays import Array
from physics.operation import Design, Duty
from physics.registry import Models


def grade_table(
    design: Design, duty: Duty, models: Models, compared: Models, sizes_um: Array
) -> pd.DataFrame:
    """Return the worst chosen model's efficiency, then each model's; all include any filter."""
    sizes, curves = sizes_um[:, None] * 1e-6, dict[str, Array]()
    for model in compared.efficiency:
        name, curve = f"efficiency_{model.key}", model(design.under(duty))
        curves[name] = 1 - curve.penetration(sizes)
        if curve.uncertainty:
            curves[f"{name}_low"], curves[f"{name}_high"] = curve.uncertainty.grade_interval(
                curves[name], sizes
            )
    chosen = [curves[f"efficiency_{model.key}"] for model in models.efficiency]
    worst = np.min(chosen, axis=0) if chosen else np.zeros_like(sizes)
    curves = {"efficiency": worst, **curves}
    if filtration := design.filtration(duty):
        through = filtration.penetration(sizes)
        curves = {name: 1 - (1 - caught) * through for name, caught in curves.items()}
        curves |= {"cyclone_efficiency": worst, "filter_efficiency": 1 - through} if chosen else {}
        curves["overall_penetration"] = (1 - worst) * through
    return pd.DataFrame(
        {"size_um": sizes_um} | {name: values.ravel() for name, values in curves.items()}
    )
