"""`analyze`: ANOVA and regression on a table of runs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cyclonelab.case.case import CaseLike
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.io.text import files_of
from cyclonelab.jobs.experiments.analysis import Analysis, check_aims, fit_responses, of_fitted
from cyclonelab.jobs.experiments.fitted_cyclones import facts_in
from cyclonelab.jobs.experiments.front import require_front_goals
from cyclonelab.jobs.experiments.grouping import NONE, grouping, read_runs, table_or_file
from cyclonelab.jobs.experiments.repeats import (
    Repeats,
    by_response,
    check_repeats,
    ratio_name,
    stacked,
    unrepeated,
    with_means,
    with_ratios,
)
from cyclonelab.present.experiments.next_runs import Source
from doe.analysis.model.regression import Fit
from doe.analysis.optimum.goals import Goal
from doe.analysis.optimum.taguchi import ratio_kind
from doe.arguments import as_table, by_name, require_text, texts, weights_by_name
from doe.failed_runs import failure_codes


def analyze(
    table: TableLike,
    factors: Sequence[str],
    responses: str | Sequence[str] = (),
    model: str | None = None,
    *,
    repeats: Repeats | None = None,
    signal_to_noise: str | None = None,
    terms: Sequence[str] = (),
    order: int | None = None,
    block: str | None = None,
    categorical: str | Sequence[str] = (),
    whole_plot: str | Sequence[str] = (),
    transform: str | None = None,
    log: str | Sequence[str] = (),
    reduce: bool = False,
    goals: Mapping[str, Goal] | None = None,
    weights: Mapping[str, float] | None = None,
    front: bool = False,
    constraints: str | Sequence[str] = (),
    case: CaseLike | None = None,
    predict: Sequence[Mapping[str, Any]] = (),
    sheet: str | None = None,
    decimal: str | None = None,
) -> Analysis:
    """Analyse measured results by ANOVA and regression.

    Parameters
    ----------
    table : DataFrame, list of dict or path
        The results, with one run in each row. Runs that a column such as `status` or `converged`
        marks as failed are left out, with a warning.
    factors : list of str
        The columns of the factors. A column of text is categorical.
    responses : str or list of str, optional
        The columns of the responses. Each has its own model. Give these, `repeats`, or both.
    model : {"linear", "interaction", "quadratic", "factorial"}, optional
        The model to fit. By default, it is the largest of the first three that the design
        supports. `factorial` treats every factor as categorical.
    repeats : dict or list, optional
        The columns of repeated measurements, as in `{"Y": ["Y1", "Y2", "Y3"]}`. Each filled cell
        is fitted as a replicate, and the result's `runs` has their mean.
    signal_to_noise : {"larger", "smaller", "nominal"}, optional
        Fit Taguchi's signal-to-noise ratio, in dB, as the response `SN_Y` in place of `Y`. It is
        calculated from `repeats`, or else from the rows that have the same settings.
    terms : list of str, optional
        The terms of your own model, as in `["A*B", "A^2"]`.
    order : int, optional
        The highest order of interaction.
    block : str, optional
        The column of blocks. By default, a column with a heading from Minitab, JMP or
        Design-Expert is used; "none" prevents that.
    categorical : list of str, optional
        The numeric factors to treat as categorical.
    whole_plot : list of str, optional
        The hard-to-change factors of a split plot. By default, they are found from the whole
        plots in a table from one of those programs; "none" prevents that.
    transform : {"log", "box-cox"}, optional
        Fit the logarithm of the response, or the power estimated by the Box-Cox method.
    log : list of str, optional
        The numeric factors, and any responses, whose logarithms are fitted. With both in
        logarithms, the default model is `linear`: a power law. Settings and predictions stay in
        the table's own units.
    reduce : bool, default False
        Whether to remove the terms that are not significant at the 5 % level, by backward
        elimination. The model stays hierarchical.
    goals : dict, optional
        The goal of each response: "max", "min", a target, or limits as (worst, best) or
        (low, target, high). Numbers are in the units of the response.
    weights : dict, optional
        The relative importance of each goal. The default is 1.
    front : bool, default False
        Whether the summary and the files include the Pareto front of two or more goals.
    constraints : list of str, optional
        The rules that the front keeps, such as "zhu-lee", where the factors are a cyclone's
        dimensions. They bring the rules of good practice with them, as in `optimize`.
    case : Case, path or dict, optional
        The case that gives the front any dimensions that are neither factors nor constant columns
        of the table, and the gas and dust for the rule "saltation". Its limits do not apply.
    predict : list of dict, optional
        The settings at which to predict the responses, with 95 % intervals.
    sheet : str, optional
        The sheet to read, if the table is a workbook with several.
    decimal : {"point", "comma"}, optional
        The decimal separator of the table, if it is ambiguous in the file.

    Returns
    -------
    Analysis
        The fitted model of each response and, with goals, the best run and the optimum.

    Examples
    --------
    >>> runs = pd.DataFrame({"speed": [10, 20] * 2, "dp": [510, 2030, 490, 1970]})  # made up
    >>> analysis = analyze(runs, ["speed"], "dp")
    >>> analysis["dp"].equation()
    'dp = -1000 + 150 speed'
    """
    table, factors, pooled = table_or_file(table), texts(factors, "factors"), by_response(repeats)
    responses = [name for name in texts(responses, "responses") if name not in pooled]
    terms, whole_plot = texts(terms, "terms"), texts(whole_plot, "whole_plot")
    require_text(block=block, signal_to_noise=signal_to_noise, sheet=sheet, decimal=decimal)
    goals = by_name(goals, 'the goals by response, as in {"dp": "min"}')
    if not factors or not (responses or pooled):
        raise ValueError("name at least one factor and one response")
    columns = {name: [name] for name in responses} | pooled
    blocks = [block] if block and block != NONE else []
    inputs = [*factors, *blocks]
    check_repeats(pooled, inputs)
    kind = None if signal_to_noise is None else ratio_kind(signal_to_noise)
    responses = [*responses, *pooled]
    if kind:
        responses = [ratio_name(name) for name in columns]
        goals = _ratio_goals(goals, responses)
    weights = weights_by_name(weights, goals)
    check_aims(goals, weights, responses)
    constraints = texts(constraints, "constraints")
    if front:
        require_front_goals(goals)

    measured = [column for each in columns.values() for column in each]
    runs, notes = read_runs(table, factors, blocks, measured, ReadOptions(sheet, decimal))
    facts = facts_in(table, factors, runs, ReadOptions(sheet, decimal))
    facts = facts.given(case, constraints)
    if kind:
        notes += failure_codes(runs, inputs, measured)  # a ratio would hide them from the fit
        notes += [] if pooled else unrepeated(runs, inputs, list(columns))
        runs, long = with_ratios(runs, inputs, columns, kind), {}
        if not model and not any("^" in term for term in terms):
            model, categorical = None if terms else "linear", factors
    else:
        runs = with_means(runs, pooled)
        long = {name: stacked(runs, name, each) for name, each in pooled.items()}
    groups = grouping(runs, factors, [*measured, *columns], block, whole_plot)
    fits, flat = fit_responses(
        runs,
        factors,
        responses,
        long,
        texts(log, "log"),
        model=model,
        terms=terms,
        order=order,
        block=groups.block,
        categorical=categorical,
        whole_plot=groups.hard,
        transform=transform,
        reduce=reduce,
    )
    return Analysis(
        runs=runs,
        factors=list(factors),
        fits=fits,
        goals=of_fitted(goals, fits),
        weights=of_fitted(weights, fits),
        cautions=notes + groups.cautions + flat,
        _points=_points(predict, runs, factors, [*factors, *filter(None, [groups.block])]),
        _source=_source(table, factors, sheet, decimal),
        _shows_front=front,
        _layout=[*_pooling(fits, {} if kind else pooled), *groups.sentences],
        _ratios=dict.fromkeys(columns, kind) if kind else {},
        _facts=facts,
        _inputs=files_of(table) | (facts.case.inputs if facts.case else set()),
    )


def _source(table: TableLike, factors: list[str], sheet: str | None, decimal: str | None) -> Source:
    file = None if isinstance(table, pd.DataFrame) else Path(table)
    reading = {"--sheet": sheet, "--decimal": decimal}
    flags = [word for flag, value in reading.items() if value for word in (flag, value)]
    return Source(factors, file, flags)


def _pooling(fits: Mapping[str, Fit], pooled: Mapping[str, list[str]]) -> list[str]:
    return [
        f"{name} pools {len(fits[name].runs)} values of {', '.join(columns)} as replicates."
        for name, columns in pooled.items()
        if name in fits
    ]


def _ratio_goals(goals: Mapping[str, Goal], ratios: list[str]) -> Mapping[str, Goal]:
    if strangers := [name for name in goals if name not in ratios]:
        raise ValueError(
            f"{strangers[0]} has a goal, but only the signal-to-noise ratios are fitted: "
            f"{', '.join(ratios)}. Leave out the goal, since the ratio is always maximised"
        )
    return {name: goals.get(name, "max") for name in ratios}


def _points(
    predict: Sequence[Mapping[str, Any]],
    runs: pd.DataFrame,
    factors: Sequence[str],
    inputs: list[str],
) -> pd.DataFrame | None:
    if predict is None or (points := as_table(predict).copy()).empty:
        return None
    for name in points:
        if name not in inputs:
            raise ValueError(f"{name} is not a factor; predict with {', '.join(factors)}")
        if pd.api.types.is_numeric_dtype(runs[name]):
            points[name] = pd.to_numeric(points[name], errors="coerce")
        if points[name].isna().any():
            raise ValueError(f"every prediction needs a valid value for {name}")
    return points
