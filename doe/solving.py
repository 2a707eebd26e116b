"""Solving for a list of terms, less what the runs cannot estimate."""

from collections.abc import Collection, Sequence
from itertools import islice, product
from math import prod

import numpy as np
import pandas as pd

from doe.aliasing import dependent_columns
from doe.coding import Coding, Column, Only, column_label, level_label, term_of, triangular
from doe.doubt import Doubt
from doe.least_squares import LeastSquares, regress
from doe.terms import CURVATURE, Term, precedence

_MAX_CELLS = 300_000_000  # of the model matrix: 2.4 GB


def solve(
    settings: pd.DataFrame,
    response: pd.Series,
    terms: Sequence[Term],
    categorical: Collection[str],
    pooled: Collection[str],
    block: str | None,
) -> tuple[LeastSquares, list[Doubt]]:
    """Fit the blocks and the terms. `pooled` names the factors whose squares CURVATURE holds."""
    blocks = [((block, 1),)] if block else []
    terms = [*blocks, *terms]
    coding = Coding.of(settings, categorical, terms, pooled if CURVATURE in terms else ())
    columns = coding.columns(terms)
    if len(settings) * len(columns) > _MAX_CELLS:
        raise ValueError(f"{len(settings):,} runs of {len(columns)} terms are too many; fit fewer")
    matrix = coding.matrix(settings, columns)
    triangle = triangular(matrix)

    # Of two aliased terms the simpler stays, and not the one whose factor was listed first.
    ranks = {term: (term not in [(), *blocks], precedence(term)) for term in [(), *terms]}
    order = [0, *sorted(range(1, len(columns)), key=lambda i: ranks[term_of(columns[i])])]
    aliased = {
        order[index]: [order[twin] for twin in twins]
        for index, twins in dependent_columns(triangle[:, order]).items()
    }
    lost, doubts = {}, []
    if aliased:
        kept = [index for index in range(len(columns)) if index not in aliased]
        dropped = {term_of(columns[index]) for index in aliased}
        empty = {term: cells for term in dropped if (cells := _empty(settings, coding, term))}
        partial = {*empty, *(term_of(columns[index]) for index in kept)}
        missing = [index for index in aliased if term_of(columns[index]) in partial]
        weights = np.linalg.lstsq(triangle[:, kept], triangle[:, missing])[0]
        lost = {columns[index]: weight for index, weight in zip(missing, weights.T, strict=True)}
        # Indicators repeat the intercept by their nature, which is no fault of the runs.
        named = {
            index: twins
            for index, twins in aliased.items()
            if term_of(columns[index]) not in empty
            and not (index in missing and all(isinstance(x, Only) for *_, x in columns[index]))
        }
        doubts += [_aliasing_warning(named, columns)] if named else []
        doubts += [_empty_warning(empty[min(empty, key=precedence)])] if empty else []
        matrix, columns = matrix[:, kept], [columns[index] for index in kept]
        triangle = triangular(matrix)

    # Centred, so that a large offset in the response costs no digits.
    observed = response.to_numpy(float)
    ols = regress(matrix, observed - observed.mean())
    return LeastSquares(coding, columns, observed, triangle, ols, lost), doubts


def _empty(settings: pd.DataFrame, coding: Coding, term: Term) -> list[str]:
    """Return the first few combinations of a term's categories that have no run."""
    names = [name for name, _ in term if name in coding.levels]
    if len(names) < 2:
        return []
    present = set(settings[names].drop_duplicates().itertuples(index=False, name=None))
    if len(present) == prod(len(coding.levels[name]) for name in names):
        return []
    absent = (c for c in product(*(coding.levels[name] for name in names)) if c not in present)
    return [
        ", ".join(f"{name} = {level_label(level)}" for name, level in zip(names, cell, strict=True))
        for cell in islice(absent, 7)
    ]


def _empty_warning(cells: list[str]) -> Doubt:
    listed = "; ".join(cells[:6]) + ("; and others" if len(cells) > 6 else "")
    return Doubt(
        "not-estimable",
        f"There is no run at {listed}, so the mean there is not estimable, and the coefficients "
        "hold only for the cells that were run. Add runs there, or leave out the interaction.",
        "Add runs in the empty cells, or leave out the interaction.",
    )


def _aliasing_warning(aliased: dict[int, list[int]], columns: list[Column]) -> Doubt:
    def named(indices: list[int]) -> str:
        names = [column_label(columns[index]) for index in indices]
        return ", ".join(names[:4]) + (" and others" if len(names) > 4 else "")

    pairs = [f"{named([index])} with {named(twins) or 'zero'}" for index, twins in aliased.items()]
    more = f"; and {len(pairs) - 30} more" if len(pairs) > 30 else ""
    return Doubt(
        "aliased",
        f"Aliased terms, which these runs cannot tell apart: {'; '.join(pairs[:30])}{more}. The "
        "first of each is left out, and its effect is counted in the others.",
        "Add runs, or fit fewer terms.",
    )
