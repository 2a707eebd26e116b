"""A fit as a model of statsmodels' formula API.

The formula is built of objects and not of text, so that any name is safe, and no name is run.
"""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import patsy.builtins  # type: ignore[import-untyped]
import statsmodels.formula
from statsmodels.regression.linear_model import OLS

from doe.analysis.least_squares import LeastSquares
from doe.arguments import as_points
from doe.coding import Coding
from doe.terms import CURVATURE, label


@dataclass(frozen=True)
class _Variable:
    """One factor to one power, as patsy evaluates it. Without a coding, it is taken as given."""

    column: str
    power: int = 1
    coding: Coding | None = field(default=None, compare=False, repr=False)
    origin = None  # the place in a formula's text

    def name(self) -> str:
        return label(((self.column, self.power),))

    def memorize_passes_needed(self, state: Any, environment: Any) -> int:
        return 0

    def eval(self, state: Any, data: Any) -> Any:
        part, coding = (self.column, self.power), self.coding
        points = as_points(data, coding.pooled if coding and (part,) == CURVATURE else part[:1])
        if coding is None:
            return points[self.column].astype(float)
        if self.power and self.column in coding.levels:
            # As in our own coding, the first level is the one left out.
            return patsy.builtins.C(
                points[self.column].astype(object), patsy.Sum(omit=0), coding.levels[self.column]
            )
        return pd.Series(coding.matrix(points, [((*part, None),)])[:, 0], points.index)


class _Formula(str):
    """Text to show. patsy does not parse it, but asks for its terms."""

    __slots__ = ("terms",)
    terms: list[list[_Variable]]  # the response, and then the model's terms

    def __patsy_get_model_desc__(self, environment: Any) -> Any:
        response, *terms = map(patsy.Term, self.terms)
        return patsy.ModelDesc([response], [patsy.INTERCEPT, *terms])


def formula_result(fit: LeastSquares, runs: pd.DataFrame, response: str) -> Any:
    """Return the same model, fitted by statsmodels to the observed values under this name."""
    if fit.plain is not fit:
        raise ValueError(
            "a split plot has two error terms, but statsmodels' anova_lm would test every term "
            "against one. Use this fit's anova, or statsmodels' mixedlm with the whole plots as "
            "groups"
        )
    options = getattr(statsmodels.formula, "options", None)  # new in statsmodels 0.15
    if options and options.formula_engine != "patsy":
        raise ValueError('set statsmodels.formula.options.formula_engine to "patsy" first')
    formula = _Formula(f"{response} ~ {' + '.join(map(label, fit.members)) or 1}")
    terms = [[_Variable(*part, fit.coding) for part in term] for term in fit.members]
    formula.terms = [[_Variable(response)], *terms]
    model = OLS.from_formula(formula, runs.assign(**{response: fit.observed}))
    if model.exog.shape[1] != len(fit.columns):
        raise ValueError(
            "these runs can estimate only part of some term, as with an empty cell or an "
            "interaction confounded with blocks, and statsmodels' anova_lm would test it wrongly. "
            "Use this fit's anova, or fit again without that term"
        )
    return model.fit()
