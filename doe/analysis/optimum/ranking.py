"""Ranking designs on several goals, to choose one from a Pareto front."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from caution.names import choose, unknown
from doe.arguments import Names, listed, numbers, weights_by_name, with_columns
from doe.coding import Array


def score(
    responses: pd.DataFrame,
    goals: Mapping[str, str] | Names,
    method: str = "topsis",
    *,
    weights: Mapping[str, float] | ArrayLike | None = None,
) -> pd.Series:
    """Score each row of a table on several goals. A higher score is better.

    Parameters
    ----------
    responses : DataFrame
        One row for each design, such as a Pareto front. Columns without a goal are ignored.
    goals : mapping or list
        "min" or "max" by column, or a list of columns to minimise.
    method : {"topsis", "weighted", "knee"}, default "topsis"
        `topsis` is the relative closeness to the ideal point, from 0 to 1, after each column is
        divided by its Euclidean norm. `weighted` is the weighted mean of the columns, each scaled
        from 0 at its worst to 1 at its best. `knee` is the distance, on those scales, beyond the
        line or plane through the rows that are best in each goal. Where those rows fix no
        trade-off between all the goals, the plane is the one that counts the goals equally.
    weights : mapping or list, optional
        By column, or in the order of the goals. They default to 1, and are scaled to add up to 1.
        Unequal weights tilt the knee's line towards the heavier goal.

    Returns
    -------
    Series
        The scores, with the table's index. A row that lacks a finite value for some goal scores
        NaN, and does not affect the others. A constant column does not affect the ranking.

    Examples
    --------
    >>> front = pd.DataFrame({"cut": [1.0, 2.0, 5.0], "dp": [900, 400, 300]}, index=list("abc"))
    >>> score(front, {"cut": "min", "dp": "min"}).round(2).to_dict()
    {'a': 0.56, 'b': 0.78, 'c': 0.44}
    >>> score(front, ["cut", "dp"], "weighted", weights={"cut": 9}).idxmax()
    'a'
    """
    rank = _METHODS[choose("method", method, _METHODS)]
    named = isinstance(goals, Mapping | pd.Series)
    aims = dict(goals) if named else dict.fromkeys(listed(goals), "min")  # type: ignore[arg-type]
    if not aims:
        raise ValueError('give at least one goal, as in {"cost": "min"}')
    table = with_columns(responses, aims, "response")
    signs = [_SIGNS[choose(f"goal for {name}:", aim, _SIGNS)] for name, aim in aims.items()]
    gains, shares = numbers(table, aims) * signs, _shares(weights, list(aims))
    complete, scores = np.isfinite(gains).all(axis=1), np.full(len(table), np.nan)
    if complete.any():
        scores[complete] = rank(gains[complete], shares)
    return pd.Series(scores, table.index, name="score")


def _shares(weights: Mapping[str, float] | ArrayLike | None, goals: list[str]) -> Array:
    given = weights_by_name(weights, goals)
    for name in given:
        if name not in goals:
            raise unknown("goal", name, goals)
    shares = np.array([given.get(name, 1.0) for name in goals], float)
    if not (shares >= 0).all() or not 0 < shares.sum() < np.inf:
        raise ValueError("the weights must be finite and not negative, and one must be above zero")
    return np.asarray(shares / shares.sum())


def _topsis(gains: Array, shares: Array) -> Array:
    norms = np.linalg.norm(gains, axis=0)
    weighted = shares * gains / np.where(norms > 0, norms, 1)
    to_best = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    to_worst = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    total = to_best + to_worst
    return np.asarray(np.divide(to_worst, total, out=np.ones(len(gains)), where=total > 0))


def _shortfalls(gains: Array) -> Array:
    """Return each column from 0 at its best to 1 at its worst. Rounding noise is no spread."""
    spans = np.ptp(gains, axis=0)
    varies = spans > 1e-12 * np.abs(gains).max(axis=0)
    return np.asarray((gains.max(axis=0) - gains) / np.where(varies, spans, np.inf))


def _weighted(gains: Array, shares: Array) -> Array:
    return np.asarray((1 - _shortfalls(gains)) @ shares)


def _knee(gains: Array, shares: Array) -> Array:
    shortfalls = _shortfalls(gains)
    counted = shortfalls.any(axis=0) & (shares > 0)
    if not counted.any():
        return np.zeros(len(gains))
    shortfalls = shortfalls[:, counted]
    # Of the rows that tie as the best in one goal, the end of the front is the best in the others.
    totals = shortfalls.sum(axis=1)
    ends = shortfalls[[np.where(column == 0, totals, np.inf).argmin() for column in shortfalls.T]]
    normal, _, rank, _ = np.linalg.lstsq(ends, np.ones(len(ends)), rcond=1e-9)
    if rank < len(ends) or normal.min() <= 1e-9 * normal.max():
        normal = np.ones(len(ends))
    normal = normal * shares[counted]
    return np.asarray((ends.mean(axis=0) - shortfalls) @ normal / np.linalg.norm(normal))


_SIGNS = {"min": -1.0, "max": 1.0}
_METHODS = {"topsis": _topsis, "weighted": _weighted, "knee": _knee}
