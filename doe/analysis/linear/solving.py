"""Solving for a list of terms, less what the runs cannot estimate."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, product
from math import prod

import numpy as np
import pandas as pd

from caution import Caution
from doe.aliasing import dependent_columns
from doe.analysis.linear.least_squares import LeastSquares, regress
from doe.coding import (
    Coding,
    Column,
    Only,
    column_label,
    level_label,
    require_solvable,
    term_of,
    triangular,
)
from doe.default_model import Layout
from doe.terms import CURVATURE, Term, precedence


def solve(
    layout: Layout, response: pd.Series, terms: Sequence[Term]
) -> tuple[LeastSquares, list[Caution]]:
    """Fit the blocks and the terms."""
    settings, blocks = layout.settings, [((layout.block, 1),)] if layout.block else []
    terms = [*blocks, *terms]
    pooled = layout.pooled if CURVATURE in terms else ()
    coding = Coding.of(settings, layout.categorical, terms, pooled)
    columns = coding.columns(terms)
    require_solvable(len(settings), len(columns))
    matrix = coding.matrix(settings, columns)
    triangle = triangular(matrix)

    # Of two aliased terms the simpler stays, and not the one whose factor was listed first.
    ranks = {term: (term not in [(), *blocks], precedence(term)) for term in [(), *terms]}
    order = [0, *sorted(range(1, len(columns)), key=lambda i: ranks[term_of(columns[i])])]
    aliased = {
        order[index]: [order[twin] for twin in twins]
        for index, twins in dependent_columns(triangle[:, order]).items()
    }
    lost, cautions = {}, []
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
        cautions += [_aliasing_warning(named, columns)] if named else []
        cautions += [_empty_warning(empty[min(empty, key=precedence)])] if empty else []
        matrix, columns = matrix[:, kept], [columns[index] for index in kept]
        triangle = triangular(matrix)

    # Centred, so that a large offset in the response costs no digits.
    observed = response.to_numpy(float)
    ols = regress(matrix, observed - observed.mean())
    coding = replace(coding, logs=layout.logs)  # from here on, points come in their own units
    return LeastSquares(coding, columns, observed, triangle, ols, lost), cautions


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


def _empty_warning(cells: list[str]) -> Caution:
    listed = "; ".join(cells[:6]) + ("; and others" if len(cells) > 6 else "")
    return Caution(
        "not-estimable",
        f"There is no run at {listed}, so the mean there is not estimable, and the coefficients "
        "apply only to the cells that were run. Add runs there, or leave out the interaction.",
        "Add runs in the empty cells, or leave out the interaction.",
    )


def _aliasing_warning(aliased: dict[int, list[int]], columns: list[Column]) -> Caution:
    def named(indices: list[int]) -> str:
        names = [column_label(columns[index]) for index in indices]
        return ", ".join(names[:4]) + (" and others" if len(names) > 4 else "")

    pairs = [f"{named([index])} with {named(twins) or 'zero'}" for index, twins in aliased.items()]
    more = f"; and {len(pairs) - 30} more" if len(pairs) > 30 else ""
    return Caution(
        "aliased",
        f"Aliased terms, which these runs cannot separate: {'; '.join(pairs[:30])}{more}. The "
        "first of each is left out, and its effect is counted in the others.",
        "Add runs, or fit fewer terms.",
    )
