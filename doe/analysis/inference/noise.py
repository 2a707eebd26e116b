"""Telling an outlier from lack of fit, which is all that a simulator's residuals are."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_numeric_dtype
from scipy.spatial.distance import cdist

import doe  # its surrogates load scikit-learn, and only when there is a suspect
from doe.coding import Array

Mask = NDArray[np.bool_]

_FINE = 0.1  # of the residuals' scatter; values that are rounded more coarsely may tie by chance
_NEGLIGIBLE = 1e-3  # of the response's range
_EXPLAINED = 0.5  # of the model's miss
_MOST_NEIGHBOURS = 200
_MOST_INPUTS = 30


def real_outliers(suspects: Mask, settings: pd.DataFrame, values: Array, misses: Array) -> Mask:
    """Return those suspects that a smooth response without noise cannot account for.

    `misses` are the errors with which the model predicts each run from the others. Repeated runs
    show whether there is noise. Without them, a Gaussian process on the other runs decides.
    """
    groups = pd.Series(values).groupby([settings[name].to_numpy() for name in settings])
    if (groups.max() - groups.min()).max() > 1e-9 * np.ptp(values):
        return suspects
    has_repeats = groups.ngroups < len(values)
    if has_repeats and np.diff(np.unique(values)).min() < _FINE * np.std(misses):
        return np.zeros_like(suspects)
    found = suspects & (np.abs(misses) > _NEGLIGIBLE * np.ptp(values))
    inputs = sum(1 if is_numeric_dtype(each) else each.nunique() for _, each in settings.items())
    if found.any() and inputs + 2 <= np.sum(~found) and inputs <= _MOST_INPUTS:
        smooth = _from_neighbours(found, settings, values)
        found[found] = np.abs(values[found] - smooth) > _EXPLAINED * np.abs(misses[found])
    return found


def _from_neighbours(wanted: Mask, settings: pd.DataFrame, values: Array) -> Array:
    """Predict some runs from the nearest others; in logarithms, since many responses are powers."""
    x = pd.get_dummies(settings).to_numpy(float, copy=True)
    is_positive = bool(values.min() > 0)
    logged = is_positive & (x.min(axis=0) > 0)
    x[:, logged] = np.log(x[:, logged])
    y = np.log(values) if is_positive else values
    gaps = cdist(x[~wanted], x[wanted], "seuclidean").min(axis=1)
    near = np.flatnonzero(~wanted)[gaps.argsort(kind="stable")[:_MOST_NEIGHBOURS]]
    predicted = doe.train_surrogate("gaussian-process", x[near], y[near]).predict(x[wanted])
    return np.exp(predicted) if is_positive else predicted
