"""A surrogate's inputs: matched by name where they have names, and else by position."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.model_selection import KFold

from caution.errors import InputError
from doe.arguments import as_points, as_table, has_names, numbers, with_columns
from doe.coding import Array


@dataclass(frozen=True)
class Inputs:
    """The columns that a surrogate was trained on, the range of each, and the response's name."""

    ranges: dict[str, tuple[float, float]]
    named: bool
    response: str

    def matrix(self, points: Any) -> Array:
        """Return some points with their columns in the order of training."""
        names = list(self.ranges)
        if isinstance(points, pd.DataFrame) and self.named and has_names(points):
            points = points.rename(columns=str)
        elif isinstance(points, pd.DataFrame | pd.Series) and not self.named:
            points = points if set(names) <= set(points.keys()) else points.to_numpy()
        return numbers(as_points(points, names), names)


class Trained(ABC):
    """How every surrogate takes its points."""

    kind: str
    _inputs: Inputs
    _runs: tuple[Array, Array]  # the inputs and the outputs

    @property
    def factors(self) -> list[str]:
        return list(self._inputs.ranges)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return dict(self._inputs.ranges)

    @property
    def response(self) -> str:
        return self._inputs.response

    @property
    def runs(self) -> pd.DataFrame:
        return pd.DataFrame(np.column_stack(self._runs), columns=[*self.factors, self.response])

    @overload
    def predict(self, inputs: ArrayLike, return_std: Literal[False] = False) -> Array: ...
    @overload
    def predict(self, inputs: ArrayLike, return_std: Literal[True]) -> tuple[Array, Array]: ...
    def predict(self, inputs: ArrayLike, return_std: bool = False) -> Array | tuple[Array, Array]:
        """Predict the response at some points.

        Parameters
        ----------
        inputs : DataFrame, mapping or array
            One row for each point, in the inputs' own units. If the runs had column names, a
            table's columns are found by name, and any others are ignored. An array's columns are
            in the order of `factors`.
        return_std : bool
            Whether to return a Gaussian process's standard deviation too. It is that of a new
            run, so it includes the fitted noise, and it is scaled by cross-validation.

        Returns
        -------
        ndarray, or two of them
            The predictions and, on request, their standard deviations, in the response's units.
            A point that lacks a value gives NaN.
        """
        if return_std and self.kind != "gaussian-process":
            raise InputError(
                f"only a gaussian-process has a standard deviation, not a {self.kind}",
                "no-deviation",
            )
        x = self._inputs.matrix(inputs)
        complete = np.isfinite(x).all(axis=1)
        found = np.full((2 if return_std else 1, len(x)), np.nan)
        if complete.any():
            found[:, complete] = self._estimates(x[complete], return_std)
        return (found[0], found[1]) if return_std else found[0]

    @abstractmethod
    def _estimates(self, x: Array, return_std: bool) -> list[Array]:
        """Return the predictions at finite points and, on request, their standard deviations."""


def training_runs(inputs: Any, outputs: Any) -> tuple[Inputs, Array, Array]:
    """Return the inputs' names and ranges, their matrix, and the outputs."""
    inputs = inputs.to_frame() if isinstance(inputs, pd.Series) else inputs
    if named := has_names(inputs):
        table = as_table(inputs).rename(columns=str)
    elif np.ndim(inputs) in (1, 2):
        table = pd.DataFrame(inputs).add_prefix("x")
    else:
        raise ValueError("the inputs need a row for each run, and a column for each factor")
    if table.empty:
        raise ValueError("there are no runs to train on")
    x, y = numbers(with_columns(table, table), table), np.asarray(outputs, float)
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(
            f"give one output for each of the {len(x)} runs, not an array of shape {y.shape}; "
            "several responses need a surrogate each"
        )
    if not (complete := np.isfinite(np.column_stack([x, y])).all(axis=1)).all():
        raise ValueError(
            f"row {table.index[complete.argmin()]} lacks a finite input or output; leave out such "
            "rows, as with dropna()"
        )
    ends = zip(x.min(axis=0).tolist(), x.max(axis=0).tolist(), strict=True)
    title = (
        next(iter(outputs)) if isinstance(outputs, pd.DataFrame) else getattr(outputs, "name", 0)
    )
    response = title if isinstance(title, str) and title not in table else "response"
    return Inputs(dict(zip(table, ends, strict=True)), named, response), x, y.ravel()


def held_out_folds(x: Array, seed: int) -> list[NDArray[np.bool_]]:
    """Return which runs each of five folds holds out. Too few runs give fewer folds, or none."""
    # Repeats of a run stay in one fold, or each would vouch for the other.
    distinct, which = np.unique(x.round(9), axis=0, return_inverse=True)
    if len(distinct) < 2:
        return []
    splits = KFold(min(5, len(distinct)), shuffle=True, random_state=seed).split(distinct)
    return [np.isin(which.ravel(), test) for _, test in splits]
