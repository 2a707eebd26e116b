"""Special functions. A few values are computed without scipy, which is slow to import."""

import math
from statistics import NormalDist

import numpy as np

from physics.arrays import Array, Values

_FEW = 256


def logistic(x: Values) -> Array:
    return np.asarray(np.exp(-np.logaddexp(0, -x)))


def normal_share(score: Values) -> Array:
    """Return the share of a normal distribution below a score.

    >>> round(float(normal_share(normal_score(0.9))), 12)
    0.9
    """
    if np.size(score) > _FEW:
        from scipy.special import ndtr

        return np.asarray(ndtr(score))
    return np.reshape([math.erfc(-x / math.sqrt(2)) / 2 for x in np.ravel(score)], np.shape(score))


def normal_score(share: Values) -> Array:
    if np.ndim(share) or not 0 < share < 1:
        from scipy.special import ndtri

        return np.asarray(ndtri(share))
    return np.asarray(NormalDist().inv_cdf(float(share)))


def smooth_step(value: Values, low: float, high: float) -> Values:
    """Return a weight that rises from 0 at `low` to 1 at `high`, smoothly in the logarithm.

    >>> smooth_step(np.array([0.0, 10.0, 500.0]), 1, 100).tolist()
    [0.0, 0.5, 1.0]
    """
    step = np.log(np.clip(value, low, high) / low) / np.log(high / low)
    return np.asarray(step**2 * (3 - 2 * step))
