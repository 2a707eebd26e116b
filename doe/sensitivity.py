"""The chance that a design's F tests find an effect, known before any run is made."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import optimize, stats

from doe.choosing import Layout, default_model
from doe.coding import Array, Coding, term_of
from doe.layout import hard_factors
from doe.plan import every_combination
from doe.terms import Term, label, model_terms

_WANTED = 0.8
_MOST_CELLS = 20_000_000
_MOST_TERMS = 400


@dataclass(frozen=True)
class Power:
    """`terms` has each term's `error_df`, its `power`, and the effect `detectable` at 80 %.

    Effects are in standard deviations of the noise. With no error df the last two are empty.
    """

    model: str
    effect: float
    alpha: float
    terms: pd.DataFrame


def power(
    runs: pd.DataFrame,
    factors: Sequence[str],
    model: str | None = None,
    *,
    effect: float = 1.0,
    alpha: float = 0.05,
) -> Power | None:
    """Return the power to find an `effect`: the response's change from a term's low to its high.

    By default the model is `fit`'s, or the next that the runs can test. None means that they cannot
    separate its terms, or that it is too large. Columns `block` and `whole_plot` are heeded;
    whole plots are taken to vary as much as the runs within them.
    """
    if not 0 < effect < np.inf:
        raise ValueError(f"effect = {effect:g}: give a positive number of standard deviations")
    if not 0 < alpha < 1:
        raise ValueError(f"alpha = {alpha:g}: must lie between 0 and 1, as 0.05 does")
    for name in [model] if model else _usual_models(runs, factors):
        tests = _tests(runs, factors, name, asked=bool(model))
        if tests and (model or name == "linear" or max(test[2] for test in tests) > 0):
            rows = [
                (term, error, *_chances(count, error, strength, effect, alpha))
                for term, count, error, strength in tests
            ]
            table = pd.DataFrame(rows, columns=["term", "error_df", "power", "detectable"])
            return Power(name, effect, alpha, table)
    return None


def _usual_models(runs: pd.DataFrame, factors: Sequence[str]) -> list[str]:
    """Return the model that `fit` would choose, and the poorer ones."""
    names = ["quadratic", "interaction", "linear"]
    varied = [name for name in factors if runs[name].nunique() > 1]
    if len(runs) > _MOST_TERMS or not varied:  # only in a small design does the choice matter
        return names
    block = "block" if "block" in runs else None
    numbers = [name for name in varied if runs[name].dtype.kind in "iuf"]
    layout = Layout(runs[varied + ["block"] * bool(block)], varied, numbers, block)
    return names[names.index(default_model(layout, None, saturate=False)[0]) :]


def _tests(
    runs: pd.DataFrame, factors: Sequence[str], model: str, asked: bool
) -> list[tuple[str, int, int, float]]:
    """Return each term's label, df, error df, and noncentrality for an effect of one."""
    factors = [name for name in factors if runs[name].nunique() > 1]
    numbers = [n for n in factors if model != "factorial" and runs[n].dtype.kind in "iuf"]
    curved = [name for name in numbers if runs[name].nunique() > 2]
    if model == "quadratic" and not (curved or asked):
        return []
    blocks = ["block"] * ("block" in runs)
    categories = [*blocks, *(name for name in factors if name not in numbers)]
    try:
        terms = model_terms(model, factors, curved)
        every = [*(((name, 1),) for name in blocks), *terms]
        coding = Coding.of(runs[[*numbers, *categories]], categories, every)
        columns = coding.columns(every)
    except ValueError:  # too many terms
        return []
    if len(columns) > min(len(runs), _MOST_TERMS, _MOST_CELLS / len(runs)):
        return []
    matrix, hard = coding.matrix(runs, columns), {*blocks, *hard_factors(runs, factors)}
    if np.linalg.matrix_rank(matrix) < len(columns):
        return []
    within = between = len(runs) - np.linalg.matrix_rank(_with_curvature(matrix, runs[numbers]))
    if hard - set(blocks):
        plots = pd.DataFrame(matrix).groupby(runs["whole_plot"].to_numpy())
        means, sizes = plots.transform("mean").to_numpy(), plots[0].transform("size").to_numpy()
        within = len(runs) - plots.ngroups - np.linalg.matrix_rank(matrix - means, tol=1e-8)
        between = len(runs) - len(columns) - within
        matrix = matrix - (1 - (1 + sizes[:, None]) ** -0.5) * means  # generalised least squares
    covariance, tests = np.linalg.inv(matrix.T @ matrix), []
    for term in terms:
        own = [index for index, column in enumerate(columns) if term_of(column) == term]
        precision = np.linalg.inv(covariance[np.ix_(own, own)])
        strength = min(shape @ precision @ shape for shape in _shapes(term, coding))
        error = between if {name for name, _ in term} <= hard else within
        tests.append((label(term), len(own), int(error), float(strength)))
    return tests


def _with_curvature(matrix: Array, numbers: pd.DataFrame) -> Array:
    """The centre points of a two-level design spend a degree of freedom on curvature."""
    at_ends = ((numbers == numbers.min()) | (numbers == numbers.max())).to_numpy()
    centre = ~at_ends.any(axis=1)
    return np.column_stack([matrix, centre]) if at_ends[~centre].all() else matrix


def _shapes(term: Term, coding: Coding) -> list[Array]:
    """Return a term's coefficients for an effect of one; among categories, between any two."""
    parts = []
    for name, exponent in term:
        if name in coding.levels:
            pairs = combinations(np.eye(len(coding.levels[name])), 2)
            parts.append([(first - second)[1:] for first, second in pairs])
        else:  # a square runs from 0 to 1, half as far as the others
            parts.append([np.array([float(exponent)])])
    return [np.prod(every_combination(chosen[::-1]), axis=1) / 2 for chosen in product(*parts)]


def _chances(
    count: int, error: int, strength: float, effect: float, alpha: float
) -> tuple[float, float]:
    if error < 1:
        return np.nan, np.nan
    critical = stats.f.isf(alpha, count, error)

    def chance(noncentrality: float) -> float:
        return float(stats.ncf.sf(critical, count, error, np.clip(noncentrality, 1e-9, 1e6)))

    needed = np.nan
    if chance(0) < _WANTED < chance(1e6):
        needed = optimize.brentq(lambda root: chance(root**2) - _WANTED, 0, 1e3, xtol=1e-7)
    return chance(strength * min(effect, 1e6) ** 2), needed / strength**0.5
