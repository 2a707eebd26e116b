"""`train`: new weights for `bpnn`, `svr` and `hybrid`."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import train_test_split

from caution import Caution
from cyclonelab.case.case import CaseLike
from cyclonelab.io.columns import Units
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.io.write import csv_bytes, weights_bytes
from cyclonelab.jobs.learning.hybrid import fit_hybrid
from cyclonelab.jobs.learning.points import Points, curve_table
from cyclonelab.jobs.learning.reading import read_points
from cyclonelab.jobs.result import Result
from cyclonelab.present.display import figures
from cyclonelab.present.section import Section
from cyclonelab.present.terminal import track
from doe.surrogate.training import Settings, grid_search, train_surrogate
from physics.calibrated import LEARNED
from physics.correlations.regressions import seven_inputs
from physics.registry import spanned
from physics.weights import Weights

LEAST_POINTS = 25
_RANGES = ("a/D", "b/D", "De/D", "diameter (m)", "Reynolds number", "density ratio")
# As in Keras: no weight decay and no early stop.
_NETWORK = {
    "hidden_layer_sizes": (15, 15, 15),
    "solver": "adam",
    "alpha": 0,
    "n_iter_no_change": 1000,
}
# Tables 3 and 4 of Bregolin et al., each with its winner first. scikit-learn has no Adagrad.
_GRIDS: dict[str, list[Settings]] = {
    "bpnn": [
        {"batch_size": batch, "max_iter": epochs, "activation": activation}
        for batch, epochs, activation in product((5, 15), (100, 90), ("relu", "logistic"))
    ],
    "svr": [
        {"kernel": kernel, "C": penalty, "epsilon": tube}
        for kernel, penalty, tube in [
            ("rbf", 100, 0.01), ("linear", 0.1, 0.01), ("poly", 1, 0.01), ("rbf", 10, 0.1),
            ("sigmoid", 10, 0.1), ("poly", 100, 0.2), ("rbf", 10, 0.2), ("poly", 10, 0.2),
            ("rbf", 0.1, 0.5), ("poly", 0.1, 0.2),
        ]
    ],
}  # fmt: skip


def random_split(count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the paper's split of the points: 80 % to train on and 20 % to test on."""
    train, test = train_test_split(np.arange(count), test_size=0.2, random_state=seed)
    return train, test


def train_model(name: str, points: Points, seed: int, tune: bool) -> tuple[Weights, pd.DataFrame]:
    """Return a model's weights and its grid search, both from these points alone."""
    if len(points) < LEAST_POINTS:
        raise ValueError(f"training needs at least {LEAST_POINTS} points, not {len(points)}")
    operation = points.operation
    ranges = spanned(operation, _RANGES)
    if name == "hybrid":
        return Weights(name, "blend", fit_hybrid(points.curves()), ranges), pd.DataFrame()

    kind, fixed = ("network", _NETWORK) if name == "bpnn" else ("svr", {})
    grid, search = [{**fixed, **settings} for settings in _GRIDS[name]], pd.DataFrame()
    x, y = seven_inputs(operation, points["size"]), points["efficiency"]
    if tune:
        folds = [random_split(len(points), seed)]
        search = grid_search(kind, grid, x, y, folds, scale_outputs=False, seed=seed).drop(
            columns=[*fixed]
        )
    best = grid[search["validation_error"].idxmin() if tune else 0]
    form, arrays = train_surrogate(kind, x, y, best, scale_outputs=False, seed=seed).weights()
    return Weights(name, form, arrays, ranges), search


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Training(Result):
    """The result of `train`. `save` writes a JSON file for each model, which a case can name.

    Attributes
    ----------
    searches : dict of str to DataFrame
        The settings that were tried for `bpnn` and `svr`, with their mean squared errors.
    curves : DataFrame
        The logistic fit to each measured curve: its cut size, its slope and its test conditions.
    """

    searches: dict[str, pd.DataFrame]
    curves: pd.DataFrame
    _weights: dict[str, Weights]
    _points: Points
    _seed: int

    def to_dict(self) -> dict[str, Any]:
        searches = {name: table.to_dict("records") for name, table in self.searches.items()}
        origin = {"source": self._points.source, "notes": self._points.notes}
        return origin | {"models": list(self._weights), "searches": searches, **self._warned}

    def sections(self, units: Units) -> list[Section]:
        opening = [
            f"Trained {', '.join(self._weights)} on {self._points.source} "
            f"({len(self._points)} points).",
            'To use a saved model, name it in [models], as in efficiency = "results/hybrid.json".',
        ]
        if self.searches:
            opening.append(
                "The errors below come from a random split of the points, so they are too "
                "optimistic for a new cyclone. 'cyclonelab validate' leaves out whole test rigs."
            )
        searches = [
            Section(f"{name}: grid search", table=figures(table, 3))
            for name, table in self.searches.items()
        ]
        return [Section("Training", opening), *searches, Section("Assumptions", self._points.notes)]

    def _files(self, units: Units) -> dict[str, bytes]:
        origin = {"on": self._points.source, "points": len(self._points), "seed": self._seed}
        files = {f"{name}.json": weights_bytes(w, **origin) for name, w in self._weights.items()}
        files |= {f"{name}_search.csv": csv_bytes(table) for name, table in self.searches.items()}
        return files | ({"fitted_curves.csv": csv_bytes(self.curves)} if len(self.curves) else {})


def train(
    table: TableLike,
    *,
    case: CaseLike | None = None,
    tune: bool = True,
    seed: int = 1,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Training:
    """Train the learned models, `bpnn`, `svr` and `hybrid`, on measured grade efficiencies.

    Parameters
    ----------
    table : path or DataFrame
        At least 25 measured points, with the columns that `validate` takes. `hybrid` needs
        curves from three or more test rigs.
    case : path, dict or Case, optional
        The cyclone and the test conditions that the table does not give.
    tune : bool, default True
        Choose the settings of `bpnn` and `svr` by a grid search. Otherwise those of Bregolin et
        al. (2024) are used.
    seed : int, default 1
        The seed of the training.
    sheet : str, optional
        The worksheet to read from a workbook.
    decimal : {"point", "comma"}, optional
        The table's decimal separator, if it is ambiguous in the file.

    Returns
    -------
    Training
        The trained models. No file is written until you call its `save`.
    """
    points = read_points(table, case, ReadOptions(sheet, decimal))
    weights, searches, warnings = {}, {}, []
    for name in track(LEARNED, "Training"):
        try:
            weights[name], searches[name] = train_model(name, points, seed, tune)
        except ValueError as error:
            if name != "hybrid":
                raise
            warnings.append(
                Caution("not-trained", f"Not trained: {error}.", "Add rigs.", subject=name)
            )
    curves = points.curves()
    return Training(
        searches={name: search for name, search in searches.items() if len(search)},
        curves=curve_table(curves) if len(curves) else pd.DataFrame(),
        cautions=warnings,
        _weights=weights,
        _points=points,
        _seed=seed,
        _inputs=points.inputs,
    )
