"""Trained weights as plain arrays, and their evaluation with NumPy alone.

The JSON files here are written by `cyclonelab train` and `studies/fiber.py`.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from physics.arrays import Array
from physics.special import logistic

WEIGHTS_FORMAT, WEIGHTS_VERSION = "cyclonelab-weights", 1
_ROWS_AT_ONCE = 2048  # bounds the memory of a kernel matrix
_ACTIVATIONS: dict[str, Callable[[Array], Array]] = {
    "relu": lambda x: np.maximum(x, 0),
    "logistic": logistic,
    "tanh": np.tanh,
}


@dataclass(frozen=True, eq=False)
class Weights:
    """A trained model: `form` names its activation or kernel, and `ranges` its training range."""

    model: str
    form: str
    arrays: Mapping[str, Array]
    ranges: Mapping[str, tuple[float, float]]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Weights":
        arrays = {name: np.array(values, dtype=float) for name, values in data["arrays"].items()}
        ranges = {name: (float(low), float(high)) for name, (low, high) in data["ranges"].items()}
        return cls(data["model"], data["form"], arrays, ranges)

    def to_dict(self) -> dict[str, Any]:
        header = {"format": WEIGHTS_FORMAT, "format_version": WEIGHTS_VERSION}
        arrays = {name: np.asarray(values).tolist() for name, values in self.arrays.items()}
        return header | {
            "model": self.model,
            "form": self.form,
            "ranges": dict(self.ranges),
            "arrays": arrays,
        }

    def predict(self, inputs: Array) -> Array:
        """Return a network's or an SVR's output; the inputs lie along the last axis."""
        arrays = self.arrays
        rows = ((inputs - arrays["input_mean"]) / arrays["input_scale"]).reshape(
            -1, inputs.shape[-1]
        )
        evaluate = self._network if self.form in _ACTIVATIONS else self._support_vectors
        parts = [
            evaluate(rows[at : at + _ROWS_AT_ONCE]) for at in range(0, len(rows), _ROWS_AT_ONCE)
        ]
        output = np.concatenate([[], *parts]).reshape(inputs.shape[:-1])
        return np.asarray(output * arrays["output_scale"] + arrays["output_mean"])

    def _network(self, values: Array) -> Array:
        for layer in range(sum(name.startswith("weights_") for name in self.arrays)):
            values = _ACTIVATIONS[self.form](values) if layer else values
            values = values @ self.arrays[f"weights_{layer}"] + self.arrays[f"biases_{layer}"]
        return values.squeeze(axis=1)

    def _support_vectors(self, rows: Array) -> Array:
        vectors, gamma = self.arrays["vectors"], self.arrays["gamma"]
        products = rows @ vectors.T
        kernels: dict[str, Callable[[], Array]] = {
            "linear": lambda: products,
            "poly": lambda: (gamma * products) ** 3,
            "sigmoid": lambda: np.tanh(gamma * products),
            "rbf": lambda: np.exp(
                gamma * (2 * products - (rows**2).sum(1)[:, None] - (vectors**2).sum(1))
            ),
        }
        return np.asarray(
            kernels[self.form]() @ self.arrays["coefficients"] + self.arrays["intercept"]
        )


@cache
def shipped(name: str) -> Weights:
    return Weights.from_dict(json.loads(files(__name__).joinpath(f"{name}.json").read_bytes()))
