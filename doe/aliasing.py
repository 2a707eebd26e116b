"""Which terms a set of runs cannot tell apart, computed from its matrix."""

import numpy as np
import pandas as pd

from doe.arguments import Names, listed, with_columns
from doe.coding import Array, Coding, column_label, require_solvable, term_of, triangular
from doe.terms import model_terms

_DEPENDENT = 1e-9  # what is left of a column, relative to its length


def dependent_columns(triangle: Array) -> dict[int, list[int]]:
    """Return each column that earlier ones already span, with the columns that it repeats.

    A matrix's `triangular` factor has the same dependencies, and is much smaller.
    """
    pivots = np.abs(np.diag(triangular(triangle)))
    if (
        len(pivots) == triangle.shape[1]
        and (pivots > 1e-6 * np.linalg.norm(triangle, axis=0)).all()
    ):
        return {}  # the usual case, found without the slow loop
    room, kept = np.zeros(triangle.shape, order="F"), list[int]()
    dropped = []
    for index, column in enumerate(triangle.T):
        basis = room[:, : len(kept)]
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # a second pass restores orthogonality
        if np.linalg.norm(rest) > _DEPENDENT * np.linalg.norm(column):
            room[:, len(kept)] = rest / np.linalg.norm(rest)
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


def aliases(runs: pd.DataFrame, factors: Names, block: str | None = None) -> pd.DataFrame:
    """List the aliased pairs among main effects, two-factor interactions and blocks.

    Parameters
    ----------
    runs : DataFrame
        The design. It needs no results.
    factors : list of str
        The columns of the factors.
    block : str, optional
        The column of blocks.

    Returns
    -------
    DataFrame
        Rows of `term`, `aliased_with` and `correlation`. A correlation of ±1 is a complete alias.

    Examples
    --------
    >>> half = pd.DataFrame({"A": [-1, 1, -1, 1], "B": [-1, -1, 1, 1], "C": [1, -1, -1, 1]})
    >>> aliases(half, ["A", "B", "C"]).iloc[0].tolist()[:2]
    ['A', 'B:C']
    """
    factors, blocks = listed(factors), [block] if block else []
    runs = with_columns(runs, [*factors, *blocks])
    varied = [name for name in factors if runs[name].nunique() > 1]
    terms = [*(((name, 1),) for name in blocks), *model_terms("interaction", varied, ())]
    texts = [name for name in varied if not pd.api.types.is_numeric_dtype(runs[name])]
    coding = Coding.of(runs[[*blocks, *varied]], [*blocks, *texts], terms)
    columns = coding.columns(terms)[1:]
    require_solvable(len(runs), len(columns) or 1)
    matrix = coding.matrix(runs, columns)
    matrix -= matrix.mean(axis=0)
    matrix /= np.maximum(np.linalg.norm(matrix, axis=0), 1e-9)
    correlation = np.triu(matrix.T @ matrix, 1).round(6)
    labels = np.array([column_label(column) for column in columns], object)
    owners = np.array([terms.index(term_of(column)) for column in columns])
    first, second = np.nonzero((np.abs(correlation) > 0.01) & (owners[:, None] != owners))
    pairs = {"term": labels[first], "aliased_with": labels[second]}
    return pd.DataFrame(pairs | {"correlation": correlation[first, second]})
