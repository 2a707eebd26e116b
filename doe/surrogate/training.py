"""Surrogates: a response learned from runs, by scikit-learn."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import RidgeCV
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler
from sklearn.svm import SVR
from threadpoolctl import threadpool_limits

from caution.names import choose, unknown
from doe.arguments import listed
from doe.coding import Array
from doe.surrogate.inputs import Inputs, Trained, held_out_folds, training_runs
from doe.surrogate.kriging import gaussian_process
from doe.surrogate.marquardt import polish

Settings = Mapping[str, Any]
Folds = Sequence[tuple[np.ndarray, np.ndarray]]  # the rows to train on, and those to test on


class _Ridge(RidgeCV):  # type: ignore[misc]
    """The same regression, solved on smaller inputs with penalties to match.

    Before 1.9, scikit-learn confuses the intercept with any column of the same length, which
    every standardised factor of an orthogonal design is.
    """

    def fit(self, x: Array, y: Array) -> "_Ridge":
        shrink = 0.01
        settings = self.get_params() | {"alphas": np.multiply(self.alphas, shrink**2)}
        solved = RidgeCV(**settings).fit(shrink * x, y)
        self.coef_, self.intercept_ = shrink * solved.coef_, solved.intercept_
        return self


def _response_surface(inputs: int, seed: int) -> Any:
    terms, ridge = PolynomialFeatures(2, include_bias=False), _Ridge(np.geomspace(1e-6, 100, 17))
    return Pipeline([("polynomialfeatures", terms), ("ridgecv", ridge)])


_ESTIMATORS: dict[str, Callable[[int, int], Any]] = {
    "response-surface": _response_surface,
    "svr": lambda inputs, seed: SVR(gamma=1 / inputs),
    "network": lambda inputs, seed: MLPRegressor(random_state=seed),
    "gaussian-process": gaussian_process,
}


@dataclass(frozen=True, eq=False)
class Surrogate(Trained):
    """A trained model of one response, as `train_surrogate` returns it.

    Attributes
    ----------
    kind : str
        `response-surface`, `svr`, `network` or `gaussian-process`.
    factors : list of str
        The names of the inputs. Those of a plain array are x0, x1 and so on.
    ranges : dict
        The lowest and highest value of each input in the runs.
    held_out : ndarray
        The prediction of each run, when that run was held out in five-fold cross-validation.
    response : str
        The name of the outputs, if they were a table's column, or else "response".
    runs : DataFrame
        The inputs and the response of each run.
    """

    kind: str
    _estimator: Any
    _scaler: Any
    _output: tuple[float, float]  # mean and scale
    _inputs: Inputs
    _runs: tuple[Array, Array]
    _retrain: Callable[[Array, Array], "Surrogate"]
    _seed: int

    def _estimates(self, x: Array, return_std: bool) -> list[Array]:
        found = self._uncalibrated(x, return_std)
        return [found[0], found[1] * self._widening] if return_std else found

    @cached_property
    def _validation(self) -> Array:
        """Return the estimates at each run, by a model trained from the start without that run."""
        (x, y), return_std = self._runs, self.kind == "gaussian-process"
        found = np.full((1 + return_std, len(y)), np.nan)
        for test in held_out_folds(x, self._seed):
            model = self._retrain(x[~test], y[~test])
            found[:, test] = model._uncalibrated(x[test], return_std)  # noqa: SLF001
        return found

    @property
    def held_out(self) -> Array:
        """Return the prediction of each run, when that run was held out in cross-validation."""
        return np.array(self._validation[0])

    @cached_property
    def _widening(self) -> float:
        """Return the factor on the deviations with which 90 % of held-out runs are in their band.

        It never narrows them: on a grid, the runs say too little about what lies between them.
        """
        predicted, deviation = self._validation
        misses = np.abs(predicted - self._runs[1]) / deviation
        if not np.isfinite(misses).all():
            return 1.0
        return max(float(np.quantile(misses, 0.9)) / NormalDist().inv_cdf(0.95), 1.0)

    def _uncalibrated(self, x: Array, return_std: bool) -> list[Array]:
        scaled, (mean, scale) = (x - self._scaler.mean_) / self._scaler.scale_, self._output
        if not return_std:
            return [self._estimator.predict(scaled) * scale + mean]
        predicted, deviation = self._estimator.predict(scaled, return_std=True)
        return [predicted * scale + mean, deviation * scale]

    @property
    def training_curve(self) -> Array:
        """Return a network's mean squared error after each epoch, in the response's units."""
        if not hasattr(self._estimator, "loss_curve_"):
            raise ValueError("only a network that is trained in epochs has a training curve")
        return np.asarray(2 * np.array(self._estimator.loss_curve_) * self._output[1] ** 2)

    def weights(self) -> tuple[str, dict[str, Array]]:
        """Return a network's activation or an SVR's kernel, and its weights as plain arrays."""
        model, arrays = self._estimator, dict[str, Any]()
        arrays["input_mean"], arrays["input_scale"] = self._scaler.mean_, self._scaler.scale_
        arrays["output_mean"], arrays["output_scale"] = self._output
        if self.kind == "network":
            arrays |= {f"weights_{layer}": w for layer, w in enumerate(model.coefs_)}
            arrays |= {f"biases_{layer}": b for layer, b in enumerate(model.intercepts_)}
        elif self.kind == "svr":
            arrays |= {"vectors": model.support_vectors_, "coefficients": model.dual_coef_[0]}
            arrays |= {"gamma": model.gamma, "intercept": model.intercept_[0]}
        else:
            raise ValueError(f"a {self.kind} has no weights to store; train a network or an svr")
        form = model.activation if self.kind == "network" else model.kernel
        return form, {name: np.array(values, dtype=float) for name, values in arrays.items()}


def train_surrogate(
    kind: str,
    inputs: ArrayLike,
    outputs: ArrayLike,
    settings: Settings | None = None,
    *,
    scale_outputs: bool = True,
    seed: int = 1,
) -> Surrogate:
    """Train a surrogate model of one response. The inputs are standardised first.

    Parameters
    ----------
    kind : {"response-surface", "svr", "network", "gaussian-process"}
        A quadratic by ridge regression, support vector regression, a neural network, or kriging:
        a plane, plus a Matérn 5/2 process, plus a fitted noise.
    inputs : DataFrame or array
        One row for each run, and one column for each factor. A table's names are remembered.
    outputs : array_like
        The response in each run, in the same order.
    settings : mapping, optional
        Parameters of scikit-learn's estimator. A network with the solver "levenberg-marquardt"
        is fitted to many digits, which suits a small network and data without noise.
    scale_outputs : bool, default True
        Whether to standardise the response too.
    seed : int, default 1
        The random seed of a network's initial weights, and of the cross-validation's folds.

    Returns
    -------
    Surrogate
        The trained model, whose `predict` takes the inputs in their own units.

    Examples
    --------
    >>> runs = pd.DataFrame({"a": [0, 1, 2] * 3, "b": np.repeat([0, 1, 2], 3)})
    >>> surrogate = train_surrogate("response-surface", runs, runs.a**2 + runs.b)
    >>> surrogate.predict({"b": 1, "a": [0.5, 1.5]}).round(2).tolist()
    [1.25, 3.25]
    """
    kind = choose("surrogate", kind, _ESTIMATORS)
    columns, x, y = training_runs(inputs, outputs)
    settings = dict(settings or {})
    scaler = StandardScaler().fit(x)
    mean, scale = (y.mean(), y.std() or 1.0) if scale_outputs else (0.0, 1.0)
    runs, x, y = (x, y), scaler.transform(x), (y - mean) / scale
    polished = settings.get("solver") == "levenberg-marquardt"
    estimator = _ESTIMATORS[kind](x.shape[1], seed)
    for name in settings:
        if name not in estimator.get_params():
            raise unknown("setting", name, estimator.get_params())
    estimator.set_params(**settings | ({"solver": "adam", "max_iter": 1} if polished else {}))
    # One thread is faster on matrices this small, and gives the same digits on any machine.
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", ConvergenceWarning)  # the error on held-out runs will tell
        estimator.fit(x, y)
        if polished:
            polish(estimator, x, y, settings.get("max_iter", 200))
    again = partial(
        train_surrogate, kind, settings=settings, scale_outputs=scale_outputs, seed=seed
    )
    return Surrogate(kind, estimator, scaler, (mean, scale), columns, runs, again, seed)


def grid_search(
    kind: str,
    grid: Sequence[Settings],
    inputs: ArrayLike,
    outputs: ArrayLike,
    folds: Folds,
    **options: Any,
) -> pd.DataFrame:
    """Compare settings of a surrogate by cross-validation.

    Parameters
    ----------
    kind : str
        The kind of surrogate, as for `train_surrogate`.
    grid : list of dict
        The settings to try.
    inputs : DataFrame or array
        One row for each run, and one column for each factor.
    outputs : array_like
        The response in each run, in the same order.
    folds : list of pairs
        For each fold, the positions of the rows to train on and of those to test on, as
        scikit-learn's `KFold().split(inputs)` gives them.
    **options
        `scale_outputs` and `seed`, for `train_surrogate`.

    Returns
    -------
    DataFrame
        A row for each setting, with the mean squared `training_error` and `validation_error`.
        `accuracy` is one minus the mean relative error on the held-out rows that are not zero.
    """
    (_, x, y), rows = training_runs(inputs, outputs), []
    grid = grid.to_dict("records") if isinstance(grid, pd.DataFrame) else list(grid)
    if not all(isinstance(settings, Mapping) for settings in grid):
        raise ValueError('give the grid as a list of settings, as in [{"C": 1}, {"C": 10}]')
    try:
        positions = np.arange(len(y))
        folds = [(positions[listed(train)], positions[listed(test)]) for train, test in folds]
    except (IndexError, TypeError, ValueError):
        folds = []
    if not folds:
        raise ValueError(
            "give each fold as the rows to train on and the rows to test on, by their positions "
            f"from 0 to {len(y) - 1}"
        )
    for settings in grid:
        fitted, held_out = [], []
        for train, test in folds:
            errors = train_surrogate(kind, x[train], y[train], settings, **options).predict(x) - y
            fitted.append(errors[train])
            held_out.append(errors[test])
        errors, truth = np.concatenate(held_out), y[np.concatenate([test for _, test in folds])]
        rows.append(
            {
                "training_error": np.mean(np.concatenate(fitted) ** 2),
                "validation_error": np.mean(errors**2),
                "accuracy": 1 - np.mean(np.abs(errors[truth != 0] / truth[truth != 0])),
            }
        )
    return pd.DataFrame(list(grid), index=range(len(grid))).join(pd.DataFrame(rows))
