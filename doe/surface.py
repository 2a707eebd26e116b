"""The shape of a fitted surface: its steepest slope, its principal axes and its ridges."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from doe.coding import Array, span_of
from doe.least_squares import LeastSquares
from doe.terms import CURVATURE, degree


@dataclass(frozen=True, eq=False)
class Surface:
    """The fit around the design's centre, averaged over blocks and categories.

    One coded unit is a factor's half range or, in a central composite design, that of its cube.
    `curvature` is B in b'x + x'Bx, or None unless the model is a quadratic.
    """

    centre: pd.Series
    unit: pd.Series
    height: float  # at the centre, without the centre points' curvature
    slope: Array
    curvature: Array | None
    reach: float  # the coded distance of the farthest run

    @property
    def steepest_ascent(self) -> dict[str, float] | None:
        """Return the direction of fastest rise at the centre, of length 1 in coded units."""
        if not (length := np.linalg.norm(self.slope)):
            return None
        return dict(zip(self.centre.index, (self.slope / length).tolist(), strict=True))

    @property
    def canonical(self) -> pd.DataFrame | None:
        """Return a row for each principal axis, labelled by its eigenvalue, the largest first."""
        if self.curvature is None:
            return None
        values, vectors = np.linalg.eigh(self.curvature)
        vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(values))])
        return pd.DataFrame(vectors.T, pd.Index(values, name="eigenvalue"), self.centre.index)[::-1]

    def distance(self, settings: Mapping[str, float]) -> float:
        """Return how far some settings lie from the centre, in coded units."""
        offsets = [settings[name] - middle for name, middle in self.centre.items()]
        return float(np.linalg.norm(offsets / self.unit))

    def settings(self, coded: Array) -> pd.DataFrame:
        return pd.DataFrame(coded, columns=self.centre.index) * self.unit + self.centre

    def best_at(self, distance: float, sign: int) -> Array:
        """Return the highest coded point at a distance from the centre; at sign -1, the lowest."""
        slope = sign * self.slope
        if self.curvature is None:
            return np.asarray(distance * slope / np.linalg.norm(slope))
        values, vectors = np.linalg.eigh(sign * self.curvature)
        pull, gaps = slope @ vectors / 2, values[-1] - values
        size = np.linalg.norm(pull) / distance + np.abs(values).max()

        def excess(log_shift: float) -> float:
            return float(np.linalg.norm(pull / (gaps + size * np.exp(log_shift))) - distance)

        if excess(-25) > 0:
            return np.asarray(vectors @ (pull / (gaps + size * np.exp(brentq(excess, -25, 1)))))
        # No slope along the most favourable axis: the rest of the distance goes along it.
        point = pull / (gaps + size * np.exp(-25))
        point[-1] = np.sqrt(max(distance**2 - point[:-1] @ point[:-1], 0))
        return np.asarray(vectors @ point)


def quadratic_form(fit: LeastSquares, names: list[str]) -> tuple[Array, Array] | None:
    """Return b and B of b'x + x'Bx in the fit's own coding, if that is the model's form.

    Terms that hold a category are left out, as they are zero in the mean over its levels.
    """
    slope, curvature = np.zeros(len(names)), np.zeros((len(names), len(names)))
    for term, indices in fit.members.items():
        axes = [names.index(name) for name, power in term if name in names for _ in range(power)]
        if term == CURVATURE or len(axes) > 2:
            return None
        if len(axes) < degree(term):
            continue
        if len(axes) == 1:
            slope[axes[0]] = fit.coded[indices[0]]
        elif axes:
            curvature[axes[0], axes[1]] += fit.coded[indices[0]] / 2
            curvature[axes[1], axes[0]] += fit.coded[indices[0]] / 2
    return (slope, curvature) if np.diag(curvature).any() and not fit.lost else None


def surface_of(fit: LeastSquares, runs: pd.DataFrame) -> Surface | None:
    """Return None unless the model holds some factor as a number."""
    numbers = runs[list(fit.coding.scales)].astype(float)
    if not (names := [name for name in numbers if name in fit.used]):
        return None
    middle = pd.Series({name: span_of(numbers[name]).centre for name in numbers})
    centre, unit = middle[names], _units(numbers - middle)[names]
    steps = 1e-4 * np.eye(len(names))
    points = pd.DataFrame(np.vstack([steps, -steps]), columns=names) * unit + centre
    above, below = np.split(fit.rows(points), 2)
    slope = (above - below) @ fit.coded / 2e-4
    if np.isnan(slope).any():
        return None
    slope[np.abs(slope) < 1e-9 * np.ptp(fit.observed)] = 0
    curvature = None
    if form := quadratic_form(fit, names):
        stretch = unit.to_numpy() / [fit.coding.scales[name].half_range for name in names]
        curvature = form[1] * np.outer(stretch, stretch)
    reach = np.linalg.norm((numbers[names] - centre) / unit, axis=1).max()
    height = float((above[0] + below[0]) @ fit.coded / 2)
    height += sum(fit.coded[index] for index in fit.members.get(CURVATURE, ()))
    return Surface(centre, unit, height, slope, curvature, float(reach))


def _units(offsets: pd.DataFrame) -> pd.Series:
    """Return each factor's coded unit, from the runs' offsets from the centre."""
    half_range = offsets.abs().max()
    moved = offsets.abs() > 0.02 * half_range
    cube, star = moved.all(axis=1), moved.sum(axis=1) == 1
    corners = offsets[cube].abs()
    composite = cube.any() and star.any() and (cube | star | ~moved.any(axis=1)).all()
    if composite and (corners.max() - corners.min() < 0.02 * half_range).all():
        edges = offsets[cube].max() - offsets[cube].min()
        return (edges / 2).where(edges > 0, half_range)
    return half_range
