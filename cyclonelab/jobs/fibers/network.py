"""The 2-6-3-1 tanh network of Filletti, Silva and Ferreira (2015), trained on our solver."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from cyclonelab.io.write import weights_bytes, write_file
from cyclonelab.jobs.fibers.solve import CELLS
from doe.surrogate.training import Surrogate, train_surrogate
from physics.arrays import Array
from physics.fiber.cell import Cell
from physics.fiber.marching import march
from physics.weights import Weights

_NETWORK = {
    "activation": "tanh",
    "solver": "levenberg-marquardt",
    "max_iter": 600,
}


@dataclass(frozen=True, repr=False, eq=False)
class FiberNetwork:
    """The result of `fiber_network`: a neural network fitted to the single-fiber solver.

    Attributes
    ----------
    cases : DataFrame
        A row for each pair of `peclet` and `packing`, with the solver's `efficiency`, the
        network's `predicted` one, and whether the network was `trained` on it.
    test_errors : Series
        The network's relative error on each case that it was not trained on.
    training_curve : ndarray
        The mean squared error of ln(efficiency) after each training step.
    """

    cases: pd.DataFrame
    _surrogate: Surrogate

    @property
    def test_errors(self) -> pd.Series:
        """Return the relative errors on the cases that were held out."""
        test = self.cases[~self.cases["trained"]]
        return test["predicted"] / test["efficiency"] - 1

    @property
    def training_curve(self) -> Array:
        """Return the mean squared error of ln(efficiency) after each step."""
        return self._surrogate.training_curve

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the network's weights as JSON.

        Parameters
        ----------
        path : path
            The file to write.

        Returns
        -------
        Path
            The file that was written.
        """
        ranges = {
            name: (self.cases[name].min(), self.cases[name].max()) for name in ("peclet", "packing")
        }
        weights = Weights("fiber", *self._surrogate.weights(), ranges)
        origin = {
            "on": "generated solutions of the Kuwabara cell",
            "points": int(self.cases["trained"].sum()),
        }
        return write_file(Path(path), weights_bytes(weights, **origin))


def fiber_network(
    peclets: Sequence[float],
    packings: Sequence[float],
    training: int,
    *,
    layers: Sequence[int] = (6, 3),
    seed: int = 1,
) -> FiberNetwork:
    """Train a neural network to predict the single-fiber efficiency by diffusion.

    Every pair of a Peclet number and a packing density is solved. The network is trained on a
    random part of these cases, and tested on the rest. It works on logarithms, in which the
    efficiency is nearly linear.

    Parameters
    ----------
    peclets : list of float
        The Peclet numbers.
    packings : list of float
        The packing densities, as fractions.
    training : int
        The number of cases to train on, which must be fewer than the number of pairs.
    layers : list of int, default (6, 3)
        The number of neurons in each hidden layer.
    seed : int, default 1
        The seed of the split and of the initial weights.

    Returns
    -------
    FiberNetwork
        The cases with the network's predictions and errors.
    """
    cases = pd.DataFrame(product(peclets, packings), columns=["peclet", "packing"])
    if not 0 < training < len(cases) or not (
        (cases > 0).all(axis=None) and (cases["packing"] < 1).all()
    ):
        raise ValueError(
            f"give positive values, packings below one, and fewer than {len(cases)} cases "
            "to train on"
        )
    inputs = np.log(cases.to_numpy())
    cases["efficiency"] = [march(Cell(*pair), CELLS).efficiency for pair in cases.to_numpy()]
    cases["trained"] = trained = np.random.default_rng(seed).permutation(len(cases)) < training
    surrogate = train_surrogate(
        "network",
        inputs[trained],
        np.log(cases["efficiency"][trained]),
        _NETWORK | {"hidden_layer_sizes": tuple(layers)},
        seed=seed,
    )
    return FiberNetwork(cases.assign(predicted=np.exp(surrogate.predict(inputs))), surrogate)
