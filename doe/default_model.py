"""The default model: the richest that the design was made for. The response has no say in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from math import prod

import numpy as np
import pandas as pd

from doe.coding import Array, Coding
from doe.terms import CURVATURE, MAX_COLUMNS, Term, model_terms

FEWEST_CONTRASTS = 7  # for Lenth's method to do better than an F test on one degree of freedom
_ENOUGH_DF = 3  # with fewer for error, an F test finds only huge effects
_ZERO = 1e-8  # of a correlation


@dataclass(frozen=True, eq=False)
class Layout:
    """The settings of the runs, and the part that each column plays."""

    settings: pd.DataFrame
    factors: list[str]
    numeric: list[str]
    block: str | None
    logs: Sequence[str] = ()  # the factors whose settings here are logarithms

    @property
    def categorical(self) -> list[str]:
        return [name for name in self.settings if name not in self.numeric]

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict(self.settings.nunique())

    @cached_property
    def pooled(self) -> list[str]:
        """Return the factors that leave their two levels only together, at centre points."""
        groups: dict[bytes, list[str]] = {}
        for name in sorted(name for name in self.numeric if self.counts[name] == 3):
            values = self.settings[name].to_numpy(float)
            middle = (values > values.min()) & (values < values.max())
            groups.setdefault(middle.tobytes(), []).append(name)
        return max((names for names in groups.values() if len(names) > 1), key=len, default=[])

    def with_curvature(self, terms: Sequence[Term]) -> list[Term]:
        """Return the terms, with the squares that cannot be told apart as one."""
        squares = {((name, 2),) for name in self.pooled} & set(terms)
        if len(squares) < 2:
            return list(terms)
        return [*(term for term in terms if term not in squares), CURVATURE]

    def spare_df(self, terms: Sequence[Term]) -> int:
        widths = {name: self.counts[name] - 1 for name in self.categorical}
        used = sum(prod(widths.get(name, 1) for name, _ in term) for term in terms)
        return len(self.settings) - (self.counts[self.block] if self.block else 1) - used

    def directions(self, terms: Sequence[Term]) -> Array:
        """Return the terms' columns, centred and of length one. Lower-order terms are implied."""
        coding = Coding.of(self.settings, self.categorical, (), self.pooled)
        columns = [
            tuple((n, p, coding.levels[n][1] if n in coding.levels else None) for n, p in term)
            for term in terms
        ]
        matrix = coding.matrix(self.settings, columns)
        matrix -= matrix.mean(axis=0)
        return np.asarray(matrix / np.maximum(np.linalg.norm(matrix, axis=0), _ZERO))

    @property
    def two_level(self) -> bool:
        return all(self.counts[name] == 2 or name in self.pooled for name in self.factors)

    @property
    def is_array(self) -> bool:
        """Return whether each factor has a few levels, which are run about equally often."""
        tallies = (self.settings[name].value_counts() for name in self.factors)
        return all(len(tally) <= 5 and tally.min() > 0.65 * tally.max() for tally in tallies)

    def separates(self, terms: Sequence[Term]) -> bool:
        """Return whether no term is close to a blend of the others."""
        matrix = self.directions(terms)
        return bool(np.linalg.eigvalsh(matrix.T @ matrix)[0] > 0.05)

    def orthogonal(self, terms: Sequence[Term]) -> bool:
        """Return whether terms of one column each are uncorrelated."""
        if any(self.counts[name] > 2 for name in self.factors if name not in self.numeric):
            return False
        matrix = self.directions(terms)
        return bool(np.abs(matrix.T @ matrix - np.eye(len(terms))).max() < _ZERO)


def default_model(layout: Layout, order: int | None, saturate: bool) -> tuple[str, list[Term]]:
    """Return a model's name and terms. `saturate` allows one that is left to Lenth's method."""
    factors = layout.factors
    curved = [name for name in layout.numeric if layout.counts[name] > 2]
    curvature = [CURVATURE] if layout.pooled else []
    mains = model_terms("linear", factors, (), order)
    saturate = saturate and order is None and layout.two_level
    saturate = saturate and len(layout.settings) > FEWEST_CONTRASTS
    saturate = saturate and not layout.settings.duplicated().any()

    if set(curved) - set(layout.pooled):
        terms = layout.with_curvature(model_terms("quadratic", factors, curved, order))
        spare = layout.spare_df(terms)
        if layout.is_array and not (spare > 0 and layout.separates(terms)):
            # An orthogonal array is made for each factor's own curve, and not for interactions.
            terms = layout.with_curvature(model_terms("quadratic", factors, curved, 1))
            return ("quadratic", terms) if layout.spare_df(terms) > 1 else ("linear", mains)
        if spare > 0:
            return "quadratic", terms
    model, terms = "linear", mains
    if len(factors) ** 2 < 2 * MAX_COLUMNS - len(factors) - 2:
        crossed = model_terms("interaction", factors, (), order)
        if _suits_interactions(layout, crossed, layout.spare_df([*crossed, *curvature]), saturate):
            model, terms = "interaction", crossed
    terms = [*terms, *curvature]
    if saturate and 0 < layout.spare_df(terms) < _ENOUGH_DF and (full := _filled(layout, terms)):
        return "saturated", full
    return model, terms


def _suits_interactions(layout: Layout, terms: list[Term], spare: int, saturate: bool) -> bool:
    if spare <= 0:
        return spare == 0 and saturate and layout.orthogonal(terms)
    mains, pairs = terms[: len(layout.factors)], terms[len(layout.factors) :]
    if not pairs or (spare >= _ENOUGH_DF and not layout.two_level) or not layout.orthogonal(mains):
        return True
    # Screening designs, such as Plackett-Burman, tangle each factor with many interactions.
    overlap = np.abs(layout.directions(mains).T @ layout.directions(pairs))
    tangled = ((overlap > _ZERO) & (overlap < 1 - _ZERO)).any()
    return not tangled and (spare >= _ENOUGH_DF or layout.orthogonal(terms))


def _filled(layout: Layout, terms: list[Term]) -> list[Term] | None:
    """Return the terms and an interaction for each spare contrast of a regular fraction."""
    if not layout.orthogonal(terms):
        return None
    taken = layout.directions(terms)
    if layout.block:
        blocks = pd.get_dummies(layout.settings[layout.block]).to_numpy(float)
        taken = np.column_stack([taken, blocks])
    names = sorted(layout.factors)
    groups = (group for size in range(2, len(names) + 1) for group in combinations(names, size))
    candidates = [
        tuple((name, 1) for name in layout.factors if name in group)
        for group in islice(groups, MAX_COLUMNS)
    ]
    terms = list(terms)
    for term, column in zip(candidates, layout.directions(candidates).T, strict=True):
        if column.any() and np.abs(column @ taken).max() < _ZERO:
            terms.append(term)
            taken = np.column_stack([taken, column])
    return terms if layout.spare_df(terms) == 0 else None
