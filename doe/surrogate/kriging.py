"""The Gaussian process: a plane, plus a Matérn 5/2 process, plus a fitted noise."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, Sum, WhiteKernel

from doe.coding import Array

_PLANE = 1.0  # the prior variance of the intercept and of each slope, in standardised units
_PRIOR = 1 / 6  # a hyperparameter's prior standard deviation, as a share of its bounds' span


class _WithPlane(Sum):  # type: ignore[misc]
    """Two kernels and a linear one, which adds no parameter to those that `settings` may name."""

    def __call__(self, x: Array, y: Array | None = None, eval_gradient: bool = False) -> Any:
        plane = _PLANE * (1 + x @ (x if y is None else y).T)
        found = super().__call__(x, y, eval_gradient)
        return (found[0] + plane, found[1]) if eval_gradient else found + plane

    def diag(self, x: Array) -> Any:
        return super().diag(x) + _PLANE * (1 + np.sum(x**2, axis=1))


def _most_probable(
    misfit: Callable[[Array], tuple[float, Array]], start: Array, bounds: Array
) -> tuple[Array, float]:
    """Return the hyperparameters' logarithms, with a normal prior around their starting values.

    On few runs, the likelihood alone switches inputs off and is then far too sure of itself.
    """
    spread = _PRIOR * np.maximum(np.ptp(bounds, axis=1), 1)

    def penalised(theta: Array) -> tuple[float, Array]:
        (value, gradient), away = misfit(theta), (theta - start) / spread
        return value + away @ away / 2, gradient + away / spread

    found = minimize(penalised, start, jac=True, bounds=bounds, options={"ftol": 1e-5})
    return found.x, found.fun


def gaussian_process(inputs: int, seed: int) -> Any:
    """Return scikit-learn's estimator, for standardised inputs and outputs."""
    lengths = np.full(inputs, 4 * inputs**0.5)  # distances grow with the number of inputs
    signal = ConstantKernel(1.0, (1e-6, 1e4)) * Matern(lengths, (0.3, 1e3), nu=2.5)
    kernel = _WithPlane(signal, WhiteKernel(1e-3, (1e-8, 1)))
    return GaussianProcessRegressor(kernel, optimizer=_most_probable, random_state=seed)
