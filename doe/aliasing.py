"""Which terms a set of runs cannot tell apart, computed from its matrix."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe.coding import Array, Coding, column_label, term_of
from doe.terms import model_terms

_DEPENDENT = 1e-9  # what is left of a column, relative to its length


def dependent_columns(triangle: Array) -> dict[int, list[int]]:
    """Return each column that earlier ones already span, with the columns that it repeats.

    A matrix's `triangular` factor has the same dependencies, and is much smaller.
    """
    basis, kept = np.zeros((len(triangle), 0)), list[int]()
    dropped = []
    for index, column in enumerate(triangle.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # a second pass restores orthogonality
        if np.linalg.norm(rest) > _DEPENDENT * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            kept.append(index)
        else:
            dropped.append(index)
    if not dropped:
        return {}
    weights = np.linalg.lstsq(triangle[:, kept], triangle[:, dropped])[0]
    return {
        index: [kept[row] for row in np.flatnonzero(np.abs(weight) > 1e-6)]
        for index, weight in zip(dropped, weights.T, strict=True)
    }


def aliases(runs: pd.DataFrame, factors: Sequence[str], block: str | None = None) -> pd.DataFrame:
    """Return the correlated pairs among main effects, two-factor interactions and blocks.

    A correlation of ±1 means that the two cannot be told apart at all.

    >>> half = pd.DataFrame({"A": [-1, 1, -1, 1], "B": [-1, -1, 1, 1], "C": [1, -1, -1, 1]})
    >>> aliases(half, ["A", "B", "C"]).iloc[0].tolist()[:2]
    ['A', 'B:C']
    """
    varied = [name for name in factors if runs[name].nunique() > 1]
    blocks = [block] if block else []
    terms = [*(((name, 1),) for name in blocks), *model_terms("interaction", varied, ())]
    texts = [name for name in varied if not pd.api.types.is_numeric_dtype(runs[name])]
    coding = Coding.of(runs[[*blocks, *varied]], [*blocks, *texts], terms)
    columns = coding.columns(terms)[1:]
    matrix = coding.matrix(runs, columns)
    matrix -= matrix.mean(axis=0)
    matrix /= np.maximum(np.linalg.norm(matrix, axis=0), 1e-9)
    correlation = np.triu(matrix.T @ matrix, 1).round(6)
    rows = [
        (column_label(columns[first]), column_label(columns[second]), correlation[first, second])
        for first, second in np.argwhere(np.abs(correlation) > 0.01)
        if term_of(columns[first]) != term_of(columns[second])
    ]
    return pd.DataFrame(rows, columns=["term", "aliased_with", "correlation"])
