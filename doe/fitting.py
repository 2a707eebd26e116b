"""From a table of runs to a fit: choosing the rows and terms that the data can support."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from doe.aliasing import dependent_columns
from doe.coding import Coding, Column, column_label, triangular
from doe.doubt import Doubt
from doe.least_squares import LeastSquares
from doe.regression import Fit
from doe.terms import Term, degree, model_terms, parse_term

_MAX_CELLS = 300_000_000  # of the model matrix: 2.4 GB


def fit(
    table: pd.DataFrame,
    factors: Sequence[str],
    response: str,
    model: str | None = None,
    *,
    terms: Sequence[str] = (),
    order: int | None = None,
    block: str | None = None,
) -> Fit:
    """Fit a response by least squares.

    `model` is linear, interaction, quadratic or factorial; by default, the richest of the first
    three that leaves a residual. `factorial` takes levels as categories, as any model does for
    text. `terms` lists the model by hand, as in ["A", "B", "A:B", "A^2"].

    >>> runs = pd.DataFrame({"a/D": [1, 2, 3, 4], "Q": [3.1, 4.9, 7.1, 8.9]})
    >>> fit(runs, ["a/D"], "Q", "linear").equation()
    'Q = 1.1 + 1.96 a/D'
    """
    if terms and model not in (None, "factorial"):
        raise ValueError(f"give either the model {model} or a list of terms, not both")
    runs, warnings = complete_rows(table, [*factors, *([block] if block else [])], response)
    constant = [name for name in runs if runs[name].nunique() < 2]
    if response in constant:
        raise ValueError(f"{response} is the same in every run, so there is nothing to explain")
    warnings += [
        Doubt("constant-factor", f"{name} is constant, so it is left out of the model.", "Vary it.")
        for name in constant
    ]
    varied = [name for name in factors if name not in constant]
    if not varied:
        raise ValueError(f"no factor varies: {', '.join(factors)} must have two or more values")
    block = None if block in constant else block

    numeric = [name for name in varied if pd.api.types.is_numeric_dtype(runs[name])]
    numeric = [] if model == "factorial" else numeric
    categorical = [name for name in (*varied, block) if name and name not in numeric]
    if terms:
        parsed = dict.fromkeys(parse_term(text, factors) for text in terms)
        chosen = sorted((t for t in parsed if all(n in varied for n, _ in t)), key=degree)
    elif model:
        chosen = model_terms(model, varied, numeric, order)
    else:
        model, chosen = _richest_model(runs, varied, numeric, order, block)
    chosen = [((block, 1),), *chosen] if block else chosen

    coding = Coding.of(runs[[*numeric, *categorical]], categorical, chosen)
    columns = coding.columns(chosen)
    if len(runs) * len(columns) > _MAX_CELLS:
        raise ValueError(f"{len(runs):,} runs of {len(columns)} terms are too many; fit fewer")
    matrix = coding.matrix(runs, columns)
    triangle = triangular(matrix)
    if aliased := dependent_columns(triangle):
        warnings.append(_aliasing_warning(aliased, columns))
        matrix = np.delete(matrix, list(aliased), axis=1)
        triangle = triangular(matrix)
        columns = [column for index, column in enumerate(columns) if index not in aliased]
    if len(columns) < 2:
        raise ValueError("these runs can estimate none of the terms")

    # Centred, so that a large offset in the response costs no digits.
    observed = runs[response].to_numpy(float)
    ols = OLS(observed - observed.mean(), matrix, hasconst=True).fit(method="qr")
    solved = LeastSquares(coding, columns, observed, triangle, ols)
    result = Fit(response, model or "listed", varied, block, runs, solved, warnings)
    warnings += _fit_doubts(result, coding)
    return result


def complete_rows(
    table: pd.DataFrame, inputs: Sequence[str], response: str
) -> tuple[pd.DataFrame, list[Doubt]]:
    """Return the rows that have every value, and a warning that names the others."""
    names = [*inputs, response]
    if missing := [name for name in names if name not in table]:
        raise ValueError(f"no column {missing[0]}; the table has {', '.join(map(str, table))}")
    if not inputs or len(set(names)) < len(names):
        raise ValueError("name at least one factor, and use each column only once")
    if not pd.api.types.is_numeric_dtype(table[response]):
        raise ValueError(f"the response {response} must hold numbers")
    runs = table[names].replace([np.inf, -np.inf], np.nan)
    gaps = runs.isna().any(axis=1)
    if (~gaps).sum() < 2:
        raise ValueError(f"fewer than two runs have a value for {response} and for every factor")
    if not gaps.any():
        return runs, []
    rows = ", ".join(map(str, runs.index[gaps][:30])) + (", ..." if gaps.sum() > 30 else "")
    empty = ", ".join(runs.columns[runs.isna().any()])
    what = (runs.index.name or "row") + ("s" if gaps.sum() > 1 else "")
    text = f"Left out {what} {rows}, with no value for {empty}."
    return runs[~gaps], [Doubt("empty-cells", text, "Fill them in.")]


def _richest_model(
    runs: pd.DataFrame, factors: list[str], numeric: list[str], order: int | None, block: str | None
) -> tuple[str, list[Term]]:
    curved = [name for name in numeric if runs[name].nunique() > 2]
    widths = {name: 1 if name in numeric else runs[name].nunique() - 1 for name in factors}
    room = len(runs) - (runs[block].nunique() if block else 1)
    for model in ["quadratic", "interaction"] if curved else ["interaction"]:
        terms = model_terms(model, factors, curved, order)
        if sum(np.prod([widths[name] for name, _ in term]) for term in terms) < room:
            return model, terms
    return "linear", model_terms("linear", factors, curved, order)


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


def _fit_doubts(result: Fit, coding: Coding) -> list[Doubt]:
    found = []
    if result.residual_df == 0:
        instead = "Lenth's method is used instead" if result.lenth is not None else "add runs"
        found.append(
            Doubt(
                "saturated",
                f"The model of {result.response} is saturated: no degrees of freedom are left for "
                f"error, so there are no F tests; {instead}.",
                "Add runs, or fit fewer terms.",
            )
        )
    elif np.isnan(result.rmse):
        found.append(
            Doubt(
                "exact-fit",
                f"The fit of {result.response} is exact, so there is no error to test against.",
                "Go by the shares of the variance.",
            )
        )
    uncentred = [
        name
        for name, scale in coding.scales.items()
        if not scale.centre and result.runs[name].min() != -result.runs[name].max()
    ]
    if uncentred:
        found.append(
            Doubt(
                "uncentred",
                f"The terms leave out lower-order ones, so {', '.join(uncentred)} cannot be "
                "centred: the fit, its coded coefficients and its tests depend on where zero lies.",
                "Add the lower-order terms.",
            )
        )
    return found
