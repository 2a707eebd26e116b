"""Where a quadratic surface is level, and what kind of point that is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from doe.coding import term_of
from doe.least_squares import LeastSquares
from doe.terms import degree


@dataclass(frozen=True)
class StationaryPoint:
    """`kind` is maximum, minimum or saddle; `inside` tells whether the runs surround it."""

    location: dict[str, float]
    value: float
    kind: str
    inside: bool
    eigenvalues: list[float]


def stationary_point(
    fit: LeastSquares, runs: pd.DataFrame, block: str | None
) -> StationaryPoint | None:
    """Return None unless the model is a quadratic in numbers, curved in every direction."""
    names, scales = list(runs), fit.coding.scales
    terms = {
        term_of(column): value
        for column, value in zip(fit.columns, fit.coded, strict=True)
        if column and column[0][0] != block
    }
    squared = any(power == 2 for term in terms for _, power in term)
    if not squared or max(map(degree, terms)) > 2 or not set(names) <= set(scales):
        return None
    slope, curvature = np.zeros(len(names)), np.zeros((len(names), len(names)))
    for term, value in terms.items():
        axes = [names.index(name) for name, power in term for _ in range(power)]
        if len(axes) == 1:
            slope[axes[0]] = value
        else:
            curvature[axes[0], axes[1]] += value / 2
            curvature[axes[1], axes[0]] += value / 2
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
