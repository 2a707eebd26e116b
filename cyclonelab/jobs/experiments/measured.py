"""`analyze`: ANOVA and regression on a table of runs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from cyclonelab.io.tables import ReadOptions, TableLike, plain_name, read_table
from cyclonelab.jobs.experiments.analysis import Analysis, check_aims, fit_responses, of_fitted
from cyclonelab.present.next_runs import Source
from doe.fitting import RUN_ORDER, WHOLE_PLOT
from doe.goals import Goal
from doe.layout import hard_factors
from physics.caution import Caution


def analyze(
    table: TableLike,
    factors: Sequence[str],
    responses: str | Sequence[str],
    model: str | None = None,
    *,
    terms: Sequence[str] = (),
    order: int | None = None,
    block: str | None = None,
    categorical: str | Sequence[str] = (),
    whole_plot: str | Sequence[str] = (),
    transform: str | None = None,
    reduce: bool = False,
    goals: Mapping[str, Goal] | None = None,
    weights: Mapping[str, float] | None = None,
    predict: Sequence[Mapping[str, Any]] = (),
    sheet: str | None = None,
    decimal: str | None = None,
) -> Analysis:
    """Analyse measured results, from a file or a DataFrame; see `doe.fit` for the models.

    `goals` gives some responses "max", "min", a target, or limits as (worst, best) or (low, target,
    high), and so the best run; `weights` says how much each counts. `predict` lists settings at
    which to predict, with intervals.
    """
    responses, hard = _names(responses), _names(whole_plot)
    inputs = [*factors, *([block] if block else [])]
    if not factors or not responses:
        raise ValueError("name at least one factor and one response")
    goals, weights = goals or {}, weights or {}
    check_aims(goals, weights, responses)
    runs, notes = _read(table, inputs, responses, bool(hard), ReadOptions(sheet, decimal))
    file = None if isinstance(table, pd.DataFrame) else Path(table)
    reading = {"--sheet": sheet, "--decimal": decimal}
    flags = [word for flag, value in reading.items() if value for word in (flag, value)]
    spare = runs.drop(columns=[*inputs, *responses])
    fits, flat = fit_responses(
        runs,
        factors,
        responses,
        model=model,
        terms=terms,
        order=order,
        block=block,
        categorical=_names(categorical),
        whole_plot=hard,
        transform=transform,
        reduce=reduce,
    )
    return Analysis(
        runs=runs,
        factors=list(factors),
        fits=fits,
        goals=of_fitted(goals, fits),
        weights=of_fitted(weights, fits),
        cautions=notes + _unheeded(runs, list(spare), factors, block, hard) + flat,
        _points=_points(predict, runs, factors, inputs),
        _source=Source(factors, file, flags),
    )


def _names(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _read(
    table: TableLike, inputs: list[str], responses: list[str], split: bool, options: ReadOptions
) -> tuple[pd.DataFrame, list[Caution]]:
    """Read the named columns, and those that a run sheet keeps its order and groups in."""
    named = [*inputs, *responses]
    taken = {plain_name(name) for name in named}
    kept = [name for name in (WHOLE_PLOT, RUN_ORDER, "block") if plain_name(name) not in taken]
    with suppress(ValueError):  # a fault in a column that nobody asked for stops nothing
        return read_table(table, named, kept, text=[*inputs, *kept], options=options)
    kept = [name for name in kept if split and name == WHOLE_PLOT]
    return read_table(table, named, kept, text=[*inputs, *kept], options=options)


def _unheeded(
    runs: pd.DataFrame, spare: list[str], factors: Sequence[str], block: str | None, hard: list[str]
) -> list[Caution]:
    """Warn where a sheet's runs were made in groups that the analysis was not told of."""
    found = []
    grouped = [name for name in spare if 1 < runs[name].nunique() < len(runs)]
    if "block" in grouped and not block:
        remedy = "Add --block block."
        text = f"The table has blocks, but their differences are left in the results. {remedy}"
        found.append(Caution("unused-blocks", text, remedy))
    if WHOLE_PLOT in grouped and not hard and (names := hard_factors(runs, factors)):
        remedy = f"Add --whole-plot {','.join(names)}."
        text = f"The table has whole plots, so these tests flatter {', '.join(names)}. {remedy}"
        found.append(Caution("unused-whole-plots", text, remedy))
    return found


def _points(
    predict: Sequence[Mapping[str, Any]],
    runs: pd.DataFrame,
    factors: Sequence[str],
    inputs: list[str],
) -> pd.DataFrame | None:
    if not predict:
        return None
    points = pd.DataFrame(list(predict))
    for name in points:
        if name not in inputs:
            raise ValueError(f"{name} is not a factor; predict with {', '.join(factors)}")
        if pd.api.types.is_numeric_dtype(runs[name]):
            points[name] = pd.to_numeric(points[name], errors="coerce")
        if points[name].isna().any():
            raise ValueError(f"every prediction needs a valid value for {name}")
    return points
