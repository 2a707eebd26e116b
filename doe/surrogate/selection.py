"""Choosing a surrogate by cross-validation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from sklearn.linear_model import LinearRegression

from doe.coding import Array
from doe.surrogate.inputs import Inputs, Trained, held_out_folds, training_runs
from doe.surrogate.training import Settings, Surrogate, train_surrogate

_CANDIDATES: dict[str, Settings] = {
    "response-surface": {},
    "svr": {"C": 30, "epsilon": 0.02, "gamma": 0.05},
    "network": {
        "hidden_layer_sizes": (10,),
        "activation": "tanh",
        "solver": "lbfgs",
        "alpha": 0.03,
        "max_iter": 500,
    },
    "gaussian-process": {},
}
_MOST_FOR_KERNELS = 600  # runs; the time of a kernel method grows with their cube
_OVERHANG = 0.25  # of an input's range


@dataclass(frozen=True)
class _Detrended:
    """A plane plus a surrogate of what it misses. Far outside the runs, only the plane goes on."""

    slopes: Array
    low: Array
    high: Array
    rest: Surrogate

    def predict(self, x: Array) -> Array:
        return x @ self.slopes + self.rest.predict(np.clip(np.nan_to_num(x), self.low, self.high))


def _candidate(kind: str, x: Array, y: Array, seed: int) -> Surrogate | _Detrended:
    if kind == "gaussian-process":  # it has a plane of its own
        return train_surrogate(kind, x, y, seed=seed)
    slopes, margin = LinearRegression().fit(x, y).coef_, _OVERHANG * np.ptp(x, axis=0)
    rest = train_surrogate(kind, x, y - x @ slopes, _CANDIDATES[kind], seed=seed)
    return _Detrended(slopes, x.min(axis=0) - margin, x.max(axis=0) + margin, rest)


@dataclass(frozen=True, eq=False)
class SurrogateChoice(Trained):
    """The surrogate that `choose_surrogate` found best, trained on all runs.

    Attributes
    ----------
    kind : str
        The kind that was chosen.
    errors : dict
        Each kind's root mean square error on held-out runs, in the response's units.
    held_out : ndarray
        The chosen kind's prediction of each run, when that run was held out.
    factors : list of str
        The names of the inputs.
    ranges : dict
        The lowest and highest value of each input in the runs.
    response : str
        The name of the outputs, if they were a table's column, or else "response".
    runs : DataFrame
        The inputs and the response of each run.
    """

    kind: str
    errors: dict[str, float]
    held_out: Array
    _model: Surrogate | _Detrended
    _inputs: Inputs
    _runs: tuple[Array, Array]

    def _estimates(self, x: Array, return_std: bool) -> list[Array]:
        if return_std and isinstance(self._model, Surrogate):
            return list(self._model.predict(x, return_std=True))
        return [self._model.predict(x)]


def choose_surrogate(inputs: ArrayLike, outputs: ArrayLike, *, seed: int = 1) -> SurrogateChoice:
    """Choose the kind of surrogate model with the lowest five-fold cross-validation error.

    Parameters
    ----------
    inputs : DataFrame or array
        One row for each run, and one column for each factor. A table's names are remembered.
    outputs : array_like
        The response in each run, in the same order.
    seed : int, default 1
        The random seed of the folds and of a network's initial weights.

    Returns
    -------
    SurrogateChoice
        The best kind, trained on all the runs, and the error of each kind.
    """
    columns, x, y = training_runs(inputs, outputs)
    distinct = np.unique(x.round(9), axis=0)
    if len(distinct) < (least := max(2 * x.shape[1] + 2, 8)):
        raise ValueError(
            f"{len(distinct)} different runs are too few for {x.shape[1]} inputs; give "
            f"at least {least}"
        )
    held_out, folds = {}, held_out_folds(x, seed)
    for kind in _CANDIDATES if len(x) <= _MOST_FOR_KERNELS else ("response-surface", "network"):
        held_out[kind] = np.empty(len(y))
        for test in folds:
            held_out[kind][test] = _candidate(kind, x[~test], y[~test], seed).predict(x[test])
    errors = {kind: float(np.sqrt(np.mean((values - y) ** 2))) for kind, values in held_out.items()}
    best = min(errors, key=lambda kind: errors[kind])
    model = _candidate(best, x, y, seed)
    return SurrogateChoice(best, errors, held_out[best], model, columns, (x, y))
