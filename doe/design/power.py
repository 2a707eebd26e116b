"""The chance that a design's F tests find an effect, known before any run is made."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd
from scipy import optimize, stats

from caution.names import unknown
from doe.arguments import Names, listed, require_numbers, with_columns
from doe.coding import Array, Coding, term_of
from doe.default_model import Layout, default_model
from doe.design.layout import hard_factors, with_own_headings
from doe.terms import MODELS, Term, label, model_terms

_WANTED = 0.8
_MOST_CELLS = 20_000_000
_MOST_TERMS = 400


@dataclass(frozen=True)
class Power:
    """The power of a design's F tests, as `power` returns it.

    Attributes
    ----------
    model : str
        The model whose terms are tested.
    effect, alpha : float
        The size of the effect, in standard deviations of the error, and the significance level.
    terms : DataFrame
        Each `term`, its `error_df`, its `power` (from 0 to 1), and the effect that is `detectable`
        with 80 % power. The last two are NaN if there are no error degrees of freedom.
    """

    model: str
    effect: float
    alpha: float
    terms: pd.DataFrame


def power(
    runs: pd.DataFrame,
    factors: Names,
    model: str | None = None,
    *,
    effect: float = 1.0,
    alpha: float = 0.05,
) -> Power | None:
    """Calculate the probability that each term's F test detects an effect of a given size.

    Parameters
    ----------
    runs : DataFrame
        The design. Columns `block` and `whole_plot` are used if present. The whole-plot variance
        is assumed to equal the subplot variance.
    factors : list of str
        The columns of the factors.
    model : str, optional
        The model, as named for `fit`. The default is the model that `fit` would choose, or the
        next simpler one that the runs can test.
    effect : float, default 1
        The change in the response from a term's low level to its high level, in standard
        deviations of the error.
    alpha : float, default 0.05
        The significance level.

    Returns
    -------
    Power or None
        The power of each term, or None if the model is not estimable or is too large.
    """
    require_numbers(effect=effect, alpha=alpha)
    if not 0 < effect < np.inf:
        raise ValueError(f"effect = {effect:g}: give a positive number of standard deviations")
    if not 0 < alpha < 1:
        raise ValueError(f"alpha = {alpha:g}: must lie between 0 and 1, as 0.05 does")
    if model and model not in MODELS:
        raise unknown("model", model, MODELS)
    runs = with_columns(runs, factors := listed(factors))
    runs = with_own_headings(runs, factors)
    factors = [name for name in factors if runs[name].nunique() > 1]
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


def _usual_models(runs: pd.DataFrame, varied: list[str]) -> list[str]:
    """Return the model that `fit` would choose, and the poorer ones."""
    names = ["quadratic", "interaction", "linear"]
    if len(runs) > _MOST_TERMS or not varied:  # only in a small design does the choice matter
        return names
    block = "block" if "block" in runs else None
    numbers = [name for name in varied if runs[name].dtype.kind in "iuf"]
    layout = Layout(runs[[*varied, block] if block else varied], varied, numbers, block)
    return names[names.index(default_model(layout, None, saturate=False)[0]) :]


def _tests(
    runs: pd.DataFrame, factors: Sequence[str], model: str, asked: bool
) -> list[tuple[str, int, int, float]]:
    """Return each term's label, df, error df, and noncentrality for an effect of one."""
    numbers = [n for n in factors if model != "factorial" and runs[n].dtype.kind in "iuf"]
    curved = [name for name in numbers if runs[name].nunique() > 2]
    if model == "quadratic" and not (curved or asked):
        return []
    blocks = ["block"] if "block" in runs else []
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
        strength = _least_strength(term, coding, precision)
        error = between if {name for name, _ in term} <= hard else within
        tests.append((label(term), len(own), int(error), float(strength)))
    return tests


def _with_curvature(matrix: Array, numbers: pd.DataFrame) -> Array:
    """The centre points of a two-level design spend a degree of freedom on curvature."""
    at_ends = ((numbers == numbers.min()) | (numbers == numbers.max())).to_numpy()
    centre = ~at_ends.any(axis=1)
    return np.column_stack([matrix, centre]) if at_ends[~centre].all() else matrix


def _least_strength(term: Term, coding: Coding, precision: Array) -> float:
    """Return the noncentrality for an effect of one; among categories, between the worst two."""
    categories = [len(coding.levels[name]) for name, _ in term if name in coding.levels]
    # A square runs from 0 to 1, half as far as the others.
    size = prod(exponent for name, exponent in term if name not in coding.levels) / 2
    form = precision.reshape([count - 1 for count in categories] * 2)
    for done, count in enumerate(categories):  # trade a category's two axes for one of its pairs
        form = np.moveaxis(form, len(categories) - done, 1)
        form = np.pad(form, [(1, 0), (1, 0)] + [(0, 0)] * (form.ndim - 2))
        i, j = np.triu_indices(count, 1)
        form = np.moveaxis(form[i, i] + form[j, j] - form[i, j] - form[j, i], 0, -1)
    return float(form.min() * size**2)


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
