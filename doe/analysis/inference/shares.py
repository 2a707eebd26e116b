"""How the explained variance divides among terms, whatever their order."""

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import comb

from doe.analysis.linear.least_squares import LeastSquares, basis
from doe.coding import Array, triangular
from doe.terms import Term

_MOST_TERMS = 15  # correlated with one another: the mean over orders takes 2ⁿ fits
_MOST_WORK = 1e8


def explained(fit: LeastSquares) -> dict[Term, float]:
    """Return each term's sum of squares, as its mean over all orders of entering the terms."""
    terms = list(fit.spans)
    if not terms:
        return {}
    # Without the first coordinate, the intercept's, everything is centred.
    bases, response = [basis(span[1:]) for span in fit.spans.values()], fit.components[1:]
    joined, starts = np.hstack(bases), _starts(bases)
    overlap = _block_sums((joined.T @ joined) ** 2, starts)
    count, group_of = connected_components(overlap > 1e-20, directed=False)
    sums = np.zeros(len(terms))
    for group in range(count):  # uncorrelated groups of terms take nothing from one another
        members = np.flatnonzero(group_of == group)
        parts = [bases[index] for index in members]
        width = sum(part.shape[1] for part in parts)
        if len(parts) == 1:
            sums[members] = np.sum((response @ parts[0]) ** 2)
        elif fit.lost or len(parts) > _MOST_TERMS or 2 ** len(parts) * width**2 > _MOST_WORK:
            sums[members] = _relative_weights(parts, response)
        else:
            sums[members] = _mean_over_orders(parts, response)
    return dict(zip(terms, sums.tolist(), strict=True))


def _starts(bases: list[Array]) -> Array:
    return np.cumsum([0, *(part.shape[1] for part in bases[:-1])])


def _block_sums(matrix: Array, starts: Array) -> Array:
    edges = starts.astype(int)
    return np.add.reduceat(np.add.reduceat(matrix, edges, axis=0), edges, axis=1)


def _mean_over_orders(bases: list[Array], response: Array) -> Array:
    """Return the Shapley value of each term, from the residual of every subset of them."""
    padded = np.pad(np.column_stack([*bases, response]), ((0, 1), (0, 0)))
    triangles = triangular(padded)[None]
    for part in bases:  # each subset so far splits in two: without this term, and with it
        width = part.shape[1]
        without, entered = triangular(triangles[:, :, width:]), triangles[:, width:, width:]
        triangles = np.concatenate([without, entered])
    residuals, count = triangles.ravel() ** 2, len(bases)
    subsets = np.arange(2**count)
    values = []
    for bit in 2 ** np.arange(count):
        before = subsets[subsets & bit == 0]
        chances = 1 / (count * comb(count - 1, np.bitwise_count(before)))
        values.append(chances @ (residuals[before] - residuals[before + bit]))
    return np.maximum(values, 0)


def _relative_weights(bases: list[Array], response: Array) -> Array:
    """Approximate the mean over orders, by way of the nearest uncorrelated set of columns."""
    left, sizes, right = np.linalg.svd(np.hstack(bases), full_matrices=False)
    kept, starts = sizes > 1e-9, _starts(bases)
    along = (response @ left[:, kept]) @ right[kept]
    links = _block_sums(((right.T * sizes) @ right) ** 2, starts)
    return np.asarray(links @ (np.add.reduceat(along**2, starts.astype(int)) / links.sum(axis=0)))
