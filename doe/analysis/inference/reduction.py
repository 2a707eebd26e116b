"""Which terms are significant, by F tests or Lenth's (1989) method, and backward reduction."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import stats

from caution.errors import InputError
from doe.analysis.inference.anova import term_tests
from doe.analysis.linear.least_squares import LeastSquares
from doe.coding import column_label
from doe.default_model import FEWEST_CONTRASTS
from doe.terms import Term, contains, precedence

SIGNIFICANT = 0.05
_MOST_TERMS = 300
_MOST_WORK = 2e10  # terms × runs × coefficients², since each term that goes costs a new fit


def lenth_table(fit: LeastSquares, block: str | None) -> pd.DataFrame | None:
    """Test each effect against a noise estimated from the small ones.

    For a two-level factorial, `effect` is the usual high minus low. A single residual degree of
    freedom counts as one more contrast. Returns None where the effects are correlated, are too
    few, or are mostly exactly zero.
    """
    tested = [i for i, column in enumerate(fit.columns) if column and column[0][0] != block]
    fewest = FEWEST_CONTRASTS - 1 if fit.residual_df else 3
    if fit.residual_df > 1 or fit.lost or fit.plain is not fit or len(tested) < fewest:
        return None
    errors = np.linalg.norm(fit.root[tested], axis=1)
    directions = fit.root[tested] / errors[:, None]
    if np.abs(directions @ directions.T - np.eye(len(tested))).max() > 1e-8:
        return None
    contrasts = np.abs(fit.coded[tested]) / errors
    sizes = np.append(contrasts, [np.sqrt(fit.ols.ssr)] * fit.residual_df)
    if np.median(sizes) <= 1e-12 * sizes.max():
        return None
    noise = 1.5 * np.median(sizes[sizes < 2.5 * 1.5 * np.median(sizes)])
    if noise <= 1e-12 * sizes.max():
        return None
    df = len(sizes) / 3
    return pd.DataFrame(
        {
            "term": [column_label(fit.columns[index]) for index in tested],
            "effect": 2 * fit.coded[tested],
            "pseudo_std_error": 2 * noise * errors,
            "margin": stats.t.ppf(0.975, df) * 2 * noise * errors,
            "p": 2 * stats.t.sf(contrasts / noise, df),
        }
    )


def chances(fit: LeastSquares, block: str | None) -> dict[Term, float]:
    """Return each term's p: Lenth's where that applies, and else the F test's."""
    terms = [term for term in fit.members if term != ((block, 1),)]
    if (lenth := lenth_table(fit, block)) is not None:
        tested = [term for term in terms for _ in fit.members[term]]
        return dict(zip(tested, lenth["p"], strict=True))
    tests = term_tests(fit)
    if fit.residual_df and np.isnan(fit.rmse):  # an exact fit needs a term or does not
        return {term: float(tests[term].sum_sq <= fit.rounding) for term in terms}
    return {term: tests[term].p for term in terms}


def backward(
    fit: LeastSquares, block: str | None, refit: Callable[[list[Term]], LeastSquares]
) -> tuple[LeastSquares, dict[Term, float]]:
    """Drop the term of largest p until all are significant, or are part of a term that is.

    Returns the last fit, and the p of each dropped term in turn.
    """
    count, runs, width = len(fit.members), len(fit.observed), len(fit.columns)
    if count > (most := min(_MOST_TERMS, max(int(_MOST_WORK / runs / width**2), 2))):
        raise InputError(
            f"{count:,} terms are over the limit of {most} for reducing a model of {runs:,} runs; "
            "lower the model's order, or fit it without reducing",
            "too-large",
        )
    # An error pooled from the very smallest effects would make all the others significant.
    fixed = chances(fit, block) if lenth_table(fit, block) is not None else None
    dropped: dict[Term, float] = {}
    while True:
        ps = fixed or chances(fit, block)
        terms = [term for term in fit.members if term != ((block, 1),)]
        weak = [
            term
            for term in sorted(terms, key=precedence, reverse=True)
            if ps[term] > SIGNIFICANT and not any(contains(other, term) for other in terms)
        ]
        if not weak:
            return fit, dropped
        worst = max(weak, key=lambda term: round(ps[term], 10))
        dropped[worst] = ps[worst]
        fit = refit([term for term in terms if term != worst])
