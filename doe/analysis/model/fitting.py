"""From a table of runs to a fit: choosing the rows and terms that the data can support."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import InputError
from caution.names import unknown
from doe.analysis.inference.reduction import backward
from doe.analysis.linear.least_squares import LeastSquares
from doe.analysis.linear.solving import solve
from doe.analysis.linear.split_plot import SplitPlot, split_plot, whole_plots
from doe.analysis.linear.transform import TRANSFORMS, BoxCox, Transform, box_cox
from doe.analysis.model.regression import Fit
from doe.arguments import Names, as_table, named_rows, require_text, texts, with_columns
from doe.coding import in_logs
from doe.default_model import Layout, default_model
from doe.design.layout import numbering
from doe.failed_runs import failure_codes, without_failed
from doe.near_levels import near_levels
from doe.terms import Term, degree, label, model_terms, parse_terms

WHOLE_PLOT = "whole_plot"  # a column of a run sheet


def fit(
    table: pd.DataFrame,
    factors: Names,
    response: str,
    model: str | None = None,
    *,
    terms: Names = (),
    order: int | None = None,
    block: str | None = None,
    categorical: Names = (),
    whole_plot: Names = (),
    transform: str | None = None,
    log: Names = (),
    reduce: bool = False,
    noiseless: bool = False,
) -> Fit:
    """Fit a regression or ANOVA model to one response by least squares.

    Parameters
    ----------
    table : DataFrame
        One row for each run. Rows with a missing value, and those that a column such as `status`
        or `converged` marks as failed, are left out with a warning.
    factors : list of str
        The columns of the factors. A column of text is categorical.
    response : str
        The column of the response.
    model : {"linear", "interaction", "quadratic", "factorial"}, optional
        The model to fit. By default, it is the largest of the first three that the design
        supports. `factorial` treats every factor as categorical.
    terms : list of str, optional
        The terms of your own model, as in `["A*B", "A^2"]`.
    order : int, optional
        The highest order of interaction.
    block : str, optional
        The column of blocks.
    categorical : list of str, optional
        The numeric factors to treat as categorical.
    whole_plot : list of str, optional
        The hard-to-change factors of a split plot. A column `whole_plot`, `WP` or `Whole Plots`
        numbers the whole plots; without one, each of their settings in each block is one.
    transform : {"log", "box-cox"}, optional
        Fit the logarithm of the response, or the power estimated by the Box-Cox method.
    log : list of str, optional
        The numeric factors whose logarithms are fitted. Naming the response too is the same as
        `transform="log"`. With both in logarithms, the default model is `linear`: a power law.
    reduce : bool, default False
        Whether to remove the terms that are not significant at the 5 % level, by backward
        elimination. The model stays hierarchical.
    noiseless : bool, default False
        Whether the results are calculated, and so have no experimental error. Terms are then
        judged by their contribution to the variance.

    Returns
    -------
    Fit
        The fitted model, with its ANOVA table, coefficients and diagnostics.

    Examples
    --------
    >>> runs = pd.DataFrame({"a/D": [1, 2, 3, 4], "Q": [3.1, 4.9, 7.1, 8.9]})
    >>> fitted = fit(runs, ["a/D"], "Q", "linear")
    >>> fitted.equation()
    'Q = 1.1 + 1.96 a/D'
    >>> fitted.to_statsmodels().predict(pd.DataFrame({"a/D": [2.5]})).round(2).tolist()
    [6.0]
    >>> fit(runs.assign(Q=3 / runs["a/D"] ** 2), ["a/D"], "Q", log=["a/D", "Q"]).equation()
    'Q = 3 × (a/D)^-2'
    """
    table, factors, terms = as_table(table), texts(factors, "factors"), texts(terms, "terms")
    categorical, whole_plot = texts(categorical, "categorical"), texts(whole_plot, "whole_plot")
    log = texts(log, "log")
    require_text(model=model, block=block, transform=transform)
    _check_roles(factors, response, block, {"categorical": categorical, "whole-plot": whole_plot})
    _check_logs(factors, response, log, transform)
    if terms and model not in (None, "factorial"):
        raise ValueError(f"give either the model {model} or a list of terms, not both")
    transform = "log" if response in log else transform
    inputs = [*factors, block] if block else factors
    others = with_columns(table, [*inputs, response]).drop(columns=response)
    headings = numbering(others, [name for name in factors if name != response])
    numbered = list(table.filter([headings.get(WHOLE_PLOT, WHOLE_PLOT)] if whole_plot else []))
    runs, warnings = _usable_runs(table, inputs, numbered, response)
    layout = _layout(runs, factors, block, factors if model == "factorial" else categorical, log)
    if layout.logs and transform == "log" and not (model or terms or order):
        model = "linear"
    if terms:
        chosen = _listed_terms(terms, factors, layout.factors)
    elif model:
        chosen = model_terms(model, layout.factors, layout.numeric, order)
    else:
        model, chosen = default_model(layout, order, saturate=not (noiseless or whole_plot))
    chosen, block = layout.with_curvature(chosen), layout.block
    marks = [*filter(None, [block]), *(numbered or whole_plot)]
    plots = whole_plots(runs, whole_plot, marks) if whole_plot else None

    def solved_for(values: pd.Series, kept: Sequence[Term]) -> tuple[LeastSquares, list[Caution]]:
        plain, cautions = solve(layout, values, kept)
        return plain if plots is None else split_plot(plain, plots), cautions

    values, scale, likeliest = runs[response], None, None
    if transform is not None:
        scale, likeliest = _scale(transform, values, lambda: solved_for(values, chosen)[0])
        values = pd.Series(scale.apply(values.to_numpy(float)))
    solved, cautions = solved_for(values, chosen)
    if not solved.members:
        raise ValueError("these runs can estimate none of the terms")
    dropped: dict[Term, float] = {}
    if reduce:
        solved, dropped = backward(solved, block, lambda kept: solved_for(values, kept)[0])
        cautions = [each for each in cautions if solved.lost or each.code != "not-estimable"]
    result = Fit(
        response,
        model or "listed",
        layout.factors,
        block,
        runs,
        solved,
        warnings + cautions,
        transform=scale,
        dropped={label(term): p for term, p in dropped.items()},
        noiseless=noiseless,
        centre_factors=layout.pooled,
        run_order=_run_order(table, runs, headings.get("order")),
        _likeliest=likeliest,
    )
    result.doubts.extend(_fit_cautions(result, solved))
    return result


def _check_roles(
    factors: list[str], response: str, block: str | None, roles: dict[str, list[str]]
) -> None:
    if not isinstance(response, str):
        raise ValueError("give the name of one column as the response, and fit each in turn")
    for role, names in roles.items():
        if strangers := [name for name in names if name not in (*factors, block)]:
            raise unknown(f"{role} factor", strangers[0], factors)


def _check_logs(factors: list[str], response: str, log: list[str], transform: str | None) -> None:
    if strangers := [name for name in log if name not in (*factors, response)]:
        raise unknown("column to fit in logarithms", strangers[0], [*factors, response])
    if response in log and transform not in (None, "log"):
        raise ValueError(f"give {response} either the logarithm or the {transform} transform")


def _usable_runs(
    table: pd.DataFrame, inputs: list[str], numbered: list[str], response: str
) -> tuple[pd.DataFrame, list[Caution]]:
    """Return the runs to fit, and warnings of what was left out or looks wrong."""
    marks = [name for name in numbered if name not in inputs]
    table, cautions = without_failed(table, [*inputs, response])
    runs, gaps = complete_rows(table, [*inputs, *marks], response)
    cautions += gaps + failure_codes(runs, inputs, [response]) + near_levels(runs, inputs)
    if runs[response].nunique() < 2:
        raise ValueError(f"{response} is the same in every run, so there is nothing to explain")
    for name in inputs:
        if runs[name].nunique() < 2:
            text = f"{name} is constant, so it is left out of the model."
            cautions.append(Caution("constant-factor", text, "Vary it."))
    return runs, cautions


def _layout(
    runs: pd.DataFrame,
    factors: list[str],
    block: str | None,
    categorical: list[str],
    log: list[str],
) -> Layout:
    """Return the settings of the factors that vary, and of the block if it does."""
    varied = [name for name in factors if runs[name].nunique() > 1]
    if not varied:
        reason = f"no factor varies: {', '.join(factors)} must have two or more values"
        raise InputError(reason, "constant-factor")
    block = block if block and runs[block].nunique() > 1 else None
    numeric = [name for name in varied if pd.api.types.is_numeric_dtype(runs[name])]
    numeric = [name for name in numeric if name not in categorical]
    logs = [name for name in varied if name in log]
    _require_logarithms(runs, logs, numeric)
    settings = runs[[*varied, block] if block else varied]
    return Layout(in_logs(settings, logs), varied, numeric, block, logs)


def _listed_terms(terms: list[str], factors: list[str], varied: list[str]) -> list[Term]:
    parsed = dict.fromkeys(term for text in terms for term in parse_terms(text, factors))
    return sorted((term for term in parsed if all(name in varied for name, _ in term)), key=degree)


def _require_logarithms(runs: pd.DataFrame, logs: list[str], numeric: list[str]) -> None:
    for name in logs:
        if name not in numeric:
            raise ValueError(
                f"{name} is categorical here, so it has no logarithm; only a factor that is "
                "fitted as a number has one"
            )
        _require_positive(runs[name], "a logarithm")


def _require_positive(values: pd.Series, what: str) -> None:
    if values.min() <= 0:
        raise ValueError(
            f"{what} needs positive values, but {values.name} is "
            f"{values.min():g} at {named_rows(values.index[[values.argmin()]])}"
        )


def _scale(
    transform: str, values: pd.Series, solved: Callable[[], LeastSquares]
) -> tuple[Transform, BoxCox | None]:
    if transform not in TRANSFORMS:
        raise unknown("transform", transform, TRANSFORMS)
    _require_positive(values, f"the {transform} transform")
    if transform == "log":
        return Transform(0.0), None
    if not (likeliest := box_cox(solved(), values.to_numpy(float))):
        raise ValueError(
            "there are too few residual degrees of freedom to estimate the Box-Cox λ; fit fewer "
            "terms"
        )
    return Transform.of(likeliest.power, values.to_numpy(float)), likeliest


def _run_order(table: pd.DataFrame, runs: pd.DataFrame, heading: str | None) -> pd.Series | None:
    if heading is None or heading in runs or not table.index.is_unique:
        return None
    order = pd.to_numeric(table.loc[runs.index, heading], errors="coerce")
    return order if order.notna().all() and order.is_unique else None


def complete_rows(
    table: pd.DataFrame, inputs: Sequence[str], response: str
) -> tuple[pd.DataFrame, list[Caution]]:
    """Return the rows that have every value, and a warning that names the others."""
    names = [*inputs, response]
    table = with_columns(table, names)
    if not inputs or len(set(names)) < len(names):
        raise ValueError("name at least one factor, and use each column only once")
    if not pd.api.types.is_numeric_dtype(table[response]):
        raise InputError(f"the response {response} must hold numbers", "not-a-number")
    runs = table[names].replace([np.inf, -np.inf], np.nan)
    gaps = runs.isna().any(axis=1)
    if (~gaps).sum() < 2:
        raise ValueError(f"fewer than two runs have a value for {response} and for every factor")
    if not gaps.any():
        return runs, []
    empty = ", ".join(runs.columns[runs.isna().any()])
    text = f"Left out {named_rows(runs.index[gaps])}, with no value for {empty}."
    return runs[~gaps], [Caution("empty-cells", text, "Fill them in.")]


def with_remedy(code: str, finding: str, remedy: str) -> Caution:
    """Return a caution whose text ends with its remedy."""
    return Caution(code, f"{finding} {remedy}", remedy)


def _fit_cautions(result: Fit, solved: LeastSquares) -> Iterator[Caution]:
    name, fewer = result.response, "Add runs, or fit fewer terms."
    if result.residual_df == 0:
        instead = "Lenth's method is used instead"
        if result.lenth is None:
            instead = "add runs, or fit fewer terms"
        yield Caution(
            "saturated",
            f"The model of {name} is saturated: no degrees of freedom are left for "
            f"error, so there are no F tests; {instead}.",
            fewer,
        )
    elif np.isnan(result.rmse):
        text = f"The fit of {name} is exact, so there is no error to test against."
        yield Caution("exact-fit", text, "Use the contributions to the variance.")
    if isinstance(solved, SplitPlot) and result.residual_df:
        if not solved.between[0]:
            text = f"No whole plot is replicated, so the whole-plot terms of {name} have no test."
            remedy = f"Replicate some, and identify them by blocks or by a column {WHOLE_PLOT}."
            yield with_remedy("untested-stratum", text, remedy)
        elif not solved.within[0]:
            text = (
                "There are no degrees of freedom for the subplot error, so the subplot terms of "
                f"{name} have no test."
            )
            yield with_remedy("untested-stratum", text, fewer)
    settings = in_logs(result.runs, result.log)
    uncentred = [
        factor
        for factor, scale in solved.coding.scales.items()
        if not scale.centre and settings[factor].min() != -settings[factor].max()
    ]
    if uncentred:
        yield Caution(
            "uncentred",
            f"The model is not hierarchical, so {', '.join(uncentred)} cannot be "
            "centred: the fit, its coded coefficients and its tests depend on where zero lies.",
            "Add the lower-order terms.",
        )
