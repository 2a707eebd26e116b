"""Where a quadratic surface is level, and what kind of point that is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from doe.least_squares import LeastSquares
from doe.surface import quadratic_form


@dataclass(frozen=True)
class StationaryPoint:
    """`kind` is maximum, minimum or saddle; `inside` tells whether the runs surround it.

    `eigenvalues` are for factors whose whole range is -1 to +1.
    """

    location: dict[str, float]
    value: float
    kind: str
    inside: bool
    eigenvalues: list[float]


def stationary_point(fit: LeastSquares, runs: pd.DataFrame) -> StationaryPoint | None:
    """Return None unless the model is a quadratic in numbers, curved in every direction."""
    scales = fit.coding.scales
    names = [name for name in scales if name in fit.used]
    # With a slope for each category, each would have a stationary point of its own.
    mixed = any(len({name in scales for name, _ in term}) > 1 for term in fit.members)
    if mixed or not (form := quadratic_form(fit, names)):
        return None
    slope, curvature = form
    eigenvalues = np.linalg.eigvalsh(curvature)
    if np.abs(eigenvalues).min() <= 1e-9 * np.ptp(fit.observed):
        return None
    coded = np.linalg.solve(curvature, -slope / 2)
    location = {
        name: float(scales[name].centre + scales[name].half_range * x)
        for name, x in zip(names, coded, strict=True)
    }
    value = (fit.coding.matrix(pd.DataFrame([location]), fit.columns) @ fit.coded)[0]
    kind = "maximum" if eigenvalues.max() < 0 else "minimum" if eigenvalues.min() > 0 else "saddle"
    inside = all(runs[name].min() <= x <= runs[name].max() for name, x in location.items())
    return StationaryPoint(location, value, kind, inside, eigenvalues.tolist())
