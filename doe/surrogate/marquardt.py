"""Levenberg-Marquardt training for a small tanh network, which scikit-learn lacks."""

from typing import Any

import numpy as np
from scipy.optimize import least_squares

from doe.coding import Array


def polish(network: Any, inputs: Array, outputs: Array, evaluations: int) -> None:
    """Refit an MLPRegressor's weights in place, and record the loss after each step."""
    if network.activation != "tanh":
        raise ValueError('the solver "levenberg-marquardt" needs the activation "tanh"')
    # Each layer's matrix gets its biases as a last row.
    shapes = [(len(weights) + 1, weights.shape[1]) for weights in network.coefs_]
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    ones, losses = np.ones((len(inputs), 1)), []

    def layers(flat: Array) -> list[Array]:
        parts = np.split(flat, ends[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]

    def signals(matrices: list[Array]) -> list[Array]:
        """Return what enters each layer."""
        entering = [np.hstack([inputs, ones])]
        for matrix in matrices[:-1]:
            entering.append(np.hstack([np.tanh(entering[-1] @ matrix), ones]))
        return entering

    def residuals(flat: Array) -> Array:
        matrices = layers(flat)
        return np.asarray(signals(matrices)[-1] @ matrices[-1][:, 0] - outputs)

    def jacobian(flat: Array) -> Array:
        losses.append(np.mean(residuals(flat) ** 2) / 2)
        matrices, slope, blocks = layers(flat), ones, []
        for matrix, entering in zip(matrices[::-1], signals(matrices)[::-1], strict=True):
            blocks.append((entering[:, :, None] * slope[:, None, :]).reshape(len(inputs), -1))
            slope = (slope @ matrix.T * (1 - entering**2))[:, :-1]
        return np.hstack(blocks[::-1])

    pairs = zip(network.coefs_, network.intercepts_, strict=True)
    start = np.concatenate([np.vstack(pair).ravel() for pair in pairs])
    if len(outputs) < len(start):
        raise ValueError(f"a network of {len(start)} weights needs at least as many runs")
    fit = least_squares(residuals, start, jacobian, method="lm", x_scale=1.0, max_nfev=evaluations)
    best = layers(fit.x)
    network.coefs_ = [matrix[:-1] for matrix in best]
    network.intercepts_ = [matrix[-1] for matrix in best]
    network.loss_curve_ = losses
