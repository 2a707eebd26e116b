"""Fitting `hybrid`: a mixed model of ln d50, in which each rig has an offset of its own."""

import numpy as np
import pandas as pd
from scipy import linalg, stats
from scipy.optimize import lsq_linear, minimize

from cyclonelab.jobs.learning.points import Points
from physics.arrays import Array
from physics.correlations.hybrid import conditions, log_cut_sizes, nearness

LEAST_RIGS = 3
_PRIOR = 0.15  # standard deviation of a weight about the even blend, and of the exponent of Re
_LEAST_SLOPE_ERROR = 0.1


def fit_hybrid(curves: Points) -> dict[str, Array]:
    """Return the arrays of `hybrid_curve`, from a table of fitted curves."""
    rigs = pd.factorize(curves["rig"])[0]
    if (count := len(set(rigs))) < LEAST_RIGS:
        raise ValueError(
            f"hybrid learns how rigs differ, so it needs curves that show their cut size from at "
            f"least {LEAST_RIGS} rigs, not {count}"
        )
    members, known = log_cut_sizes(curves.operation), conditions(curves.operation)
    even = members.mean(axis=1)
    terms = np.column_stack([members - even[:, None], known[:, 0] - known[:, 0].mean()])
    missed = np.log(curves["cut_size"]) - even
    # What the blend misses is part smooth in the conditions, part the rig's, part the curve's own.
    parts = np.array([nearness(known, known), rigs[:, None] == rigs, np.eye(len(rigs))])
    variances = _variances(parts, _PRIOR**2 * terms @ terms.T, missed)
    root = linalg.cholesky(np.tensordot(variances, parts, 1), lower=True)
    white_terms, white_missed = (
        linalg.solve_triangular(root, x, lower=True) for x in (terms, missed)
    )
    shifts = _shifts(white_terms, white_missed)

    # A rig of many curves is still one rig.
    weights = np.bincount(rigs)[rigs] ** -0.5
    log_slopes = np.log(curves["slope"])
    log_slope = np.average(log_slopes, weights=weights)
    slope_error = np.average((log_slopes - log_slope) ** 2, weights=weights) ** 0.5
    arrays = {
        "blend": 1 / members.shape[1] + shifts[:-1],
        "trend": shifts[-1],
        "conditions": known,
        "local": variances[0] * linalg.cho_solve((root, True), missed - terms @ shifts),
        "variance": variances.sum(),
        "covariance": linalg.inv(white_terms.T @ white_terms + np.eye(len(shifts)) / _PRIOR**2),
        "slope": np.exp(log_slope),
        "slope_error": max(slope_error, _LEAST_SLOPE_ERROR),
        "scatter": np.average(curves["scatter"] ** 2, weights=weights) ** 0.5,
        "reach": stats.t.ppf(0.95, count - 1),  # the spread between rigs rests on few rigs
    }
    return {name: np.asarray(values, dtype=float) for name, values in arrays.items()}


def _variances(parts: Array, fixed: Array, missed: Array) -> Array:
    """Return the variance of each part, by the greatest marginal likelihood."""

    def surprise(log_errors: Array) -> float:
        root = linalg.cho_factor(fixed + np.tensordot(np.exp(2 * log_errors), parts, 1))
        return float(missed @ linalg.cho_solve(root, missed) / 2 + np.log(np.diag(root[0])).sum())

    return np.asarray(
        np.exp(2 * minimize(surprise, np.log([0.2, 0.2, 0.1]), bounds=[(-5, 1)] * 3).x)
    )


def _shifts(terms: Array, missed: Array) -> Array:
    """Return a ridge fit in which the members' weights stay positive and add up to one."""
    members = terms.shape[1] - 1
    adding_up = 1e4 * np.append(np.ones(members), 0)
    matrix = np.vstack([terms, np.eye(members + 1) / _PRIOR, adding_up])
    floor = np.append(np.full(members, -1 / members), -np.inf)
    return np.asarray(
        lsq_linear(matrix, np.append(missed, np.zeros(members + 2)), (floor, np.inf), "bvls").x
    )
