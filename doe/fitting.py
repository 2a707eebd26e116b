"""From a table of runs to a fit: choosing the rows and terms that the data can support."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from doe.choosing import Layout, default_model
from doe.doubt import Doubt
from doe.least_squares import LeastSquares
from doe.reduction import backward
from doe.regression import Fit
from doe.solving import solve
from doe.split_plot import SplitPlot, split_plot, whole_plots
from doe.terms import Term, degree, label, model_terms, parse_terms
from doe.transform import TRANSFORMS, BoxCox, Transform, box_cox

WHOLE_PLOT, RUN_ORDER = "whole_plot", "order"  # columns of a run sheet


def fit(
    table: pd.DataFrame,
    factors: Sequence[str],
    response: str,
    model: str | None = None,
    *,
    terms: Sequence[str] = (),
    order: int | None = None,
    block: str | None = None,
    categorical: Sequence[str] = (),
    whole_plot: Sequence[str] = (),
    transform: str | None = None,
    reduce: bool = False,
    noiseless: bool = False,
) -> Fit:
    """Fit a response by least squares.

    `model` is linear, interaction, quadratic or factorial; by default, the richest of the first
    three that the design suits. `factorial` takes levels as categories, as any model does for
    text and for the `categorical` factors. `terms` lists the model by hand, as in ["A*B", "A^2"].

    `whole_plot` names the hard-to-change factors of a split plot. A column `whole_plot` numbers
    its whole plots; without one, each of their settings in each block is one. `transform` is log
    or box-cox. `reduce` drops terms that are not significant. `noiseless` runs are a formula's.

    >>> runs = pd.DataFrame({"a/D": [1, 2, 3, 4], "Q": [3.1, 4.9, 7.1, 8.9]})
    >>> fit(runs, ["a/D"], "Q", "linear").equation()
    'Q = 1.1 + 1.96 a/D'
    """
    if terms and model not in (None, "factorial"):
        raise ValueError(f"give either the model {model} or a list of terms, not both")
    for role, names in {"categorical": categorical, "a whole-plot factor": whole_plot}.items():
        if strangers := [name for name in names if name not in (*factors, block)]:
            raise ValueError(f"{strangers[0]} is to be {role}, but is not among the factors")
    inputs = [*factors, *([block] if block else [])]
    numbered = [WHOLE_PLOT] if whole_plot and WHOLE_PLOT in table else []
    marks = [name for name in numbered if name not in inputs]
    runs, warnings = complete_rows(table, [*inputs, *marks], response)
    constant = [name for name in (*inputs, response) if runs[name].nunique() < 2]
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
    numeric = [name for name in numeric if model != "factorial" and name not in categorical]
    blocks = [block] if block else []
    layout = Layout(runs[[*varied, *blocks]], varied, numeric, block)
    if terms:
        parsed = dict.fromkeys(term for text in terms for term in parse_terms(text, factors))
        chosen = sorted((t for t in parsed if all(n in varied for n, _ in t)), key=degree)
    elif model:
        chosen = model_terms(model, varied, numeric, order)
    else:
        model, chosen = default_model(layout, order, saturate=not (noiseless or whole_plot))
    chosen = layout.with_curvature(chosen)
    hard = list(whole_plot)
    plots = whole_plots(runs, hard, [*blocks, *(numbered or hard)]) if hard else None

    def solved_for(values: pd.Series, kept: Sequence[Term]) -> tuple[LeastSquares, list[Doubt]]:
        plain, doubts = solve(
            layout.settings, values, kept, layout.categorical, layout.pooled, block
        )
        return plain if plots is None else split_plot(plain, plots), doubts

    values, scale, likeliest = runs[response], None, None
    if transform is not None:
        scale, likeliest = _scale(transform, values, lambda: solved_for(values, chosen)[0])
        values = pd.Series(scale.apply(values.to_numpy(float)))
    solved, doubts = solved_for(values, chosen)
    if not solved.members:
        raise ValueError("these runs can estimate none of the terms")
    dropped: dict[Term, float] = {}
    if reduce:
        solved, dropped = backward(solved, block, lambda kept: solved_for(values, kept)[0])
        doubts = [doubt for doubt in doubts if solved.lost or doubt.code != "not-estimable"]
    result = Fit(
        response,
        model or "listed",
        varied,
        block,
        runs,
        solved,
        warnings + doubts,
        transform=scale,
        dropped={label(term): p for term, p in dropped.items()},
        noiseless=noiseless,
        centre_factors=layout.pooled,
        run_order=_run_order(table, runs),
        _likeliest=likeliest,
    )
    result.doubts.extend(_fit_doubts(result, solved))
    return result


def _scale(
    transform: str, values: pd.Series, solved: Callable[[], LeastSquares]
) -> tuple[Transform, BoxCox | None]:
    if transform not in TRANSFORMS:
        raise ValueError(f'unknown transform "{transform}"; choose from: {", ".join(TRANSFORMS)}')
    if values.min() <= 0:
        raise ValueError(
            f"the {transform} transform needs positive values, but {values.name} is "
            f"{values.min():g} at {named_rows(values.index[[values.argmin()]])}"
        )
    if transform == "log":
        return Transform(0.0), None
    if not (likeliest := box_cox(solved(), values.to_numpy(float))):
        raise ValueError("too few runs are left over to choose a Box-Cox power; fit fewer terms")
    return Transform.of(likeliest.power, values.to_numpy(float)), likeliest


def _run_order(table: pd.DataFrame, runs: pd.DataFrame) -> pd.Series | None:
    if RUN_ORDER not in table or RUN_ORDER in runs or not table.index.is_unique:
        return None
    order = pd.to_numeric(table.loc[runs.index, RUN_ORDER], errors="coerce")
    return order if order.notna().all() and order.is_unique else None


def named_rows(index: pd.Index) -> str:
    """Return some rows as their user knows them, such as "lines 3, 7"."""
    rows = ", ".join(map(str, index[:30])) + (", ..." if len(index) > 30 else "")
    return f"{index.name or 'row'}{'s' if len(index) > 1 else ''} {rows}"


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
    empty = ", ".join(runs.columns[runs.isna().any()])
    text = f"Left out {named_rows(runs.index[gaps])}, with no value for {empty}."
    return runs[~gaps], [Doubt("empty-cells", text, "Fill them in.")]


def _fit_doubts(result: Fit, solved: LeastSquares) -> list[Doubt]:
    found = []
    if result.residual_df == 0:
        instead = "Lenth's method is used instead"
        if result.lenth is None:
            instead = "add runs, or fit fewer terms"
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
    if isinstance(solved, SplitPlot) and result.residual_df:
        found += _untested_stratum(result.response, solved)
    uncentred = [
        name
        for name, scale in solved.coding.scales.items()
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


def _untested_stratum(response: str, solved: SplitPlot) -> list[Doubt]:
    if not solved.between[0]:
        text = f"No whole plot is repeated, so the whole-plot terms of {response} have no test."
        remedy = f"Repeat some, and tell them apart by blocks or by a column {WHOLE_PLOT}."
    elif not solved.within[0]:
        text = f"No error is left within whole plots, so those terms of {response} have no test."
        remedy = "Add runs, or fit fewer terms."
    else:
        return []
    return [Doubt("untested-stratum", f"{text} {remedy}", remedy)]
