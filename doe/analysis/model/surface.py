"""The shape of a fitted surface: its slope, principal axes, ridges and stationary point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from doe.analysis.linear.least_squares import LeastSquares
from doe.arguments import as_points
from doe.coding import Array, from_logs, in_logs, span_of
from doe.terms import CURVATURE, degree


@dataclass(frozen=True, eq=False)
class Surface:
    """The response surface around the centre of the design, as `Fit.surface` gives it.

    It is averaged over blocks and categorical factors.

    Attributes
    ----------
    centre, unit : Series
        Each factor's centre and coded unit. The unit is its half range or, in a central composite
        design, that of the cube. For a factor in logarithms, the centre is the geometric one, and
        the unit is a step in the logarithm.
    height : float
        The fitted value at the centre, without the centre points' curvature.
    slope, curvature : ndarray
        b and B in b'x + x'Bx, in coded units. B is None unless the model is a quadratic.
    reach : float
        The coded distance of the farthest run from the centre.
    steepest_ascent : dict or None
        The direction of steepest ascent at the centre, as a unit vector in coded units.
    canonical : DataFrame or None
        The principal axes of a quadratic model, indexed by their eigenvalues.
    """

    centre: pd.Series
    unit: pd.Series
    height: float
    slope: Array
    curvature: Array | None
    reach: float
    _logs: Sequence[str] = ()

    @property
    def _origin(self) -> pd.Series:
        return in_logs(self.centre.to_frame().T, self._logs).iloc[0]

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
        points = in_logs(as_points(settings, self.centre.index), self._logs)
        (point,) = points[self.centre.index].to_numpy(float)
        return float(np.linalg.norm((point - self._origin) / self.unit))

    def settings(self, coded: Array) -> pd.DataFrame:
        """Return some coded points in the factors' own units."""
        steps = as_points(coded, self.centre.index)[self.centre.index] * self.unit
        return from_logs(steps + self._origin, self._logs)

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


@dataclass(frozen=True)
class StationaryPoint:
    """The maximum, minimum or saddle point of a fitted quadratic model.

    Attributes
    ----------
    location : dict
        Each factor's setting, in its own units.
    value : float
        The fitted response there.
    kind : {"maximum", "minimum", "saddle"}
        The shape of the surface around it.
    inside : bool
        Whether it lies within every factor's range.
    eigenvalues : list of float
        The curvature along each principal axis, for factors whose whole range is -1 to +1.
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
    if mixed or not (form := _quadratic_form(fit, names)):
        return None
    slope, curvature = form
    eigenvalues = np.linalg.eigvalsh(curvature)
    if np.abs(eigenvalues).min() <= 1e-9 * np.ptp(fit.observed):
        return None
    coded = np.linalg.solve(curvature, -slope / 2)
    place = {
        n: scales[n].centre + scales[n].half_range * x for n, x in zip(names, coded, strict=True)
    }
    value = (replace(fit.coding, logs=()).matrix(pd.DataFrame([place]), fit.columns) @ fit.coded)[0]
    location = from_logs(pd.DataFrame([place]), fit.coding.logs).iloc[0].to_dict()
    kind = "maximum" if eigenvalues.max() < 0 else "minimum" if eigenvalues.min() > 0 else "saddle"
    inside = all(runs[name].min() <= x <= runs[name].max() for name, x in location.items())
    return StationaryPoint(location, value, kind, inside, eigenvalues.tolist())


def _quadratic_form(fit: LeastSquares, names: list[str]) -> tuple[Array, Array] | None:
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
    """Return None unless the model has a numeric factor."""
    logs = fit.coding.logs
    numbers = in_logs(runs[list(fit.coding.scales)].astype(float), logs)
    if not (names := [name for name in numbers if name in fit.used]):
        return None
    middle = pd.Series({name: span_of(numbers[name]).centre for name in numbers})
    centre, unit = middle[names], _units(numbers - middle)[names]
    steps = 1e-4 * np.eye(len(names))
    points = pd.DataFrame(np.vstack([steps, -steps]), columns=names) * unit + centre
    above, below = np.split(fit.rows(from_logs(points, logs)), 2)
    slope = (above - below) @ fit.coded / 2e-4
    if np.isnan(slope).any():
        return None
    slope[np.abs(slope) < 1e-9 * np.ptp(fit.observed)] = 0
    curvature = None
    if form := _quadratic_form(fit, names):
        stretch = unit.to_numpy() / [fit.coding.scales[name].half_range for name in names]
        curvature = form[1] * np.outer(stretch, stretch)
    reach = np.linalg.norm((numbers[names] - centre) / unit, axis=1).max()
    height = float((above[0] + below[0]) @ fit.coded / 2)
    height += sum(fit.coded[index] for index in fit.members.get(CURVATURE, ()))
    centre = from_logs(centre.to_frame().T, logs).iloc[0].rename(None)
    return Surface(centre, unit, height, slope, curvature, float(reach), logs)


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
