"""`augment`: a finished sheet, with the runs to make next."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

import doe
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.io.text import files_of
from cyclonelab.jobs.experiments.grouping import table_or_file
from cyclonelab.jobs.experiments.planning import (
    are_sound,
    factors_of,
    run_geometries,
    with_whole_counts,
)
from cyclonelab.jobs.experiments.sheets import (
    MOST_RUNS,
    RunSheet,
    appraise,
    impossible_runs,
    star_of,
)
from doe.arguments import require_text, texts
from doe.design.plan import Plan, as_plan, capped
from doe.failed_runs import failure_codes, marked_as_failed
from doe.near_levels import near_levels


def augment(
    table: TableLike,
    add: str,
    factors: Sequence[str] = (),
    *,
    case: CaseLike | None = None,
    plan: Plan | None = None,
    fold: Sequence[str] = (),
    effect: float = 1.0,
    alpha: float = 0.05,
    sheet: str | None = None,
    decimal: str | None = None,
) -> RunSheet:
    """Add a block of new runs to an experiment, and keep its results.

    Parameters
    ----------
    table : DataFrame, list of dict or path
        The runs that were made, with any results. Those that a status column marks as failed stay
        in the sheet, but count neither for the power nor for the choice of D-optimal runs.
    add : {"fold-over", "star", "d-optimal"}
        The runs to add: the mirror image of the design, axial runs, or D-optimal runs.
    factors : list of str, optional
        The columns of the factors. Give either these or `case`.
    case : Case, path or dict, optional
        The case that the sheet came from. Its [doe] table names the factors. New runs then have
        their dimensions, and D-optimal runs are limited to cyclones that can be built.
    plan : doe.Plan, optional
        The options `runs`, `model`, `star`, `centre_points` and `seed`, as for `doe.augment`.
    fold : list of str, optional
        The factors that a fold-over reverses. By default, it reverses all of them.
    effect : float, default 1
        The size of effect for which the power is calculated, in standard deviations of the error.
    alpha : float, default 0.05
        The significance level of the tests.
    sheet : str, optional
        The sheet to read, if the table is a workbook with several.
    decimal : {"point", "comma"}, optional
        The decimal separator of the table, if it is ambiguous in the file.

    Returns
    -------
    RunSheet
        The earlier runs followed by the new ones, with the power of the whole design.
    """
    table, factors, plan = table_or_file(table), texts(factors, "factors"), as_plan(plan)
    require_text(add=add, sheet=sheet, decimal=decimal)
    loaded = None if case is None else load_case(case)
    if (loaded is None) == (not factors):
        raise ValueError("give either factors or a case")
    names = [factor.name for factor in factors_of(loaded)] if loaded else list(factors)
    options = ReadOptions(sheet, decimal)
    old, notes = read_table(table, names, text=names, options=options, everything=True)
    feasible = partial(are_sound, loaded) if loaded else None
    runs = doe.augment(
        old, names, add, capped(plan, MOST_RUNS), fold=texts(fold, "fold"), feasible=feasible
    )
    if loaded:
        runs = _with_geometry(loaded, runs, names, len(old))
    new = runs.iloc[len(old) :]
    responses = [name for name in old.select_dtypes("number") if new[name].isna().all()]
    failed, marks = marked_as_failed(old, names, "The plan does not count")
    notes += marks + near_levels(old, names)
    notes += failure_codes(old[~failed], names, responses, refuse=False)
    chances, doubts = appraise(
        runs.drop(index=failed.nonzero()[0]), names, plan.model, effect, alpha
    )
    for name in set(old.attrs.get("percent", ())) - set(names):  # the reader drops the sign
        runs[name] = runs[name].map("{:.12g}%".format, na_action="ignore")
    return RunSheet(
        runs=runs,
        factors=names,
        responses=responses,
        power=chances,
        kept=len(old),
        _titles=old.attrs.get("titles", {}),
        _star=star_of(runs[names], plan.star),
        cautions=notes + impossible_runs(new) + doubts,
        _inputs=files_of(table, *(loaded.inputs if loaded else ())),
    )


def _with_geometry(case: Case, runs: pd.DataFrame, factors: list[str], kept: int) -> pd.DataFrame:
    new = with_whole_counts(runs.iloc[kept:].dropna(axis=1, how="all"))
    new = run_geometries(case, new, factors)
    shown = [name for name in new if name in runs or (name == "problem" and new[name].ne("").any())]
    return pd.concat([runs.iloc[:kept], new[shown]])
