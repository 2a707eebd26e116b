"""A fit as a model of statsmodels' formula API.

patsy is given the terms as objects, so that they keep our names and no name is run. The formula's
text says the same in patsy's own language, for whoever copies or changes it.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from keyword import iskeyword
from typing import Any

import pandas as pd
import patsy.builtins  # type: ignore[import-untyped]
import statsmodels.formula
from statsmodels.regression.linear_model import OLS

from caution.errors import InputError
from doe.analysis.linear.least_squares import LeastSquares
from doe.analysis.linear.transform import Transform
from doe.arguments import as_points, numbers
from doe.coding import Coding, Scale
from doe.terms import CURVATURE, label


@dataclass(frozen=True)
class _Variable:
    """One factor to one power, as patsy evaluates it. Without a coding, the response."""

    column: str
    power: int = 1
    coding: Coding | None = field(default=None, compare=False, repr=False)
    transform: Transform | None = None
    origin = None  # the place in a formula's text

    def name(self) -> str:
        if self.transform:
            return self.transform.label(self.column)
        return label(((self.column, self.power),))

    def memorize_passes_needed(self, state: Any, environment: Any) -> int:
        return 0

    def eval(self, state: Any, data: Any) -> Any:
        part, coding = (self.column, self.power), self.coding
        points = as_points(data, coding.pooled if coding and (part,) == CURVATURE else part[:1])
        if coding is None:
            values = numbers(points, [self.column])[:, 0]
            return pd.Series(
                self.transform.apply(values) if self.transform else values, points.index
            )
        if self.power and self.column in coding.levels:
            # As in our own coding, the first level is the one left out.
            return patsy.builtins.C(
                points[self.column].astype(object), patsy.Sum(omit=0), coding.levels[self.column]
            )
        return pd.Series(coding.matrix(points, [((*part, None),)])[:, 0], points.index)


@dataclass(frozen=True)
class _Writer:
    """Writes variables as patsy reads them, with NumPy as `np`."""

    runs: pd.DataFrame

    def text(self, variable: _Variable) -> str:
        name, power, coding = variable.column, variable.power, variable.coding
        if coding is None:
            return self._response(name, variable.transform)
        if power == 0:
            squares = [f"({self._coded(n, x, coding.logs)}) ** 2" for n, x in coding.pooled.items()]
            return self._call("I", f"({' + '.join(squares)}) / {len(squares)}")
        if name in coding.levels:
            column, contrast = self._column(name), self._call("Sum", "omit=0")
            if isinstance(self.runs[name].dtype, pd.CategoricalDtype):  # it may have unused levels
                return self._call(
                    "C", f"{column}.astype(object), {contrast}, {coding.levels[name]}"
                )
            return self._call("C", f"{column}, {contrast}")
        coded = self._coded(name, coding.scales[name], coding.logs)
        return self._call("I", coded if power == 1 else f"({coded}) ** {power}")

    def _response(self, name: str, transform: Transform | None) -> str:
        column = self._column(name)
        if transform is None or not transform.power:
            return f"np.log({column})" if transform else column
        power = transform.power
        return self._call("I", f"(({column} / {transform.unit}) ** {power} - 1) / {power}")

    def _coded(self, name: str, scale: Scale, logs: Collection[str]) -> str:
        value = f"np.log({self._column(name)})" if name in logs else self._column(name)
        sign = "+" if scale.centre < 0 else "-"
        return f"({value} {sign} {abs(scale.centre):.15g}) / {scale.half_range:.15g}"

    def _column(self, name: str) -> str:
        is_plain = name.isascii() and name.isidentifier() and not iskeyword(name)
        return name if is_plain else self._call("Q", repr(name))

    def _call(self, function: str, arguments: str) -> str:
        # A column such as Q or C hides patsy's function of that name.
        home = "__import__('patsy').builtins." if function in self.runs else ""
        return f"{home}{function}({arguments})"


class _Formula(str):
    """A formula's text. patsy does not parse it, but asks for its terms."""

    __slots__ = ("terms",)
    terms: list[list[_Variable]]  # the response, and then the model's terms

    def __patsy_get_model_desc__(self, environment: Any) -> Any:
        response, *terms = map(patsy.Term, self.terms)
        return patsy.ModelDesc([response], [patsy.INTERCEPT, *terms])


def formula_result(
    fit: LeastSquares, runs: pd.DataFrame, response: str, transform: Transform | None
) -> Any:
    """Return the same model, fitted by statsmodels to the runs."""
    if fit.plain is not fit:
        raise InputError(
            "a split plot has two error terms, but statsmodels' anova_lm would test every term "
            "against one. Use this fit's anova, or statsmodels' mixedlm with the whole plots as "
            "groups",
            "split-plot",
        )
    options = getattr(statsmodels.formula, "options", None)  # new in statsmodels 0.15
    if options and options.formula_engine != "patsy":
        raise ValueError('set statsmodels.formula.options.formula_engine to "patsy" first')
    left, write = _Variable(response, transform=transform), _Writer(runs).text
    terms = [[_Variable(*part, fit.coding) for part in term] for term in fit.members]
    right = " + ".join(":".join(map(write, term)) for term in terms)
    formula = _Formula(f"{write(left)} ~ {right or 1}")
    formula.terms = [[left], *terms]
    model = OLS.from_formula(formula, runs)
    if model.exog.shape[1] != len(fit.columns):
        raise ValueError(
            "these runs can estimate only part of some term, as with an empty cell or an "
            "interaction confounded with blocks, and statsmodels' anova_lm would test it wrongly. "
            "Use this fit's anova, or fit again without that term"
        )
    return model.fit()
