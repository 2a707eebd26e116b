"""`augment`: a finished sheet, with the runs to make next."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

import doe
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.jobs.experiments.planning import (
    are_sound,
    factors_of,
    run_geometries,
    with_whole_counts,
)
from cyclonelab.jobs.experiments.sheets import RunSheet, appraise, impossible_runs
from doe.layout import NUMBERING
from doe.plan import Plan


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
    """Return a table's runs and results, then a block of fold-over, star or d-optimal runs.

    A case names the factors, keeps D-optimal runs buildable, and gives each new run's geometry.
    See `doe.augment` for the rest.
    """
    plan, loaded = plan or Plan(), None if case is None else load_case(case)
    if (loaded is None) == (not factors):
        raise ValueError("give either factors or a case")
    names = [factor.name for factor in factors_of(loaded)] if loaded else list(factors)
    old, notes = read_table(
        table,
        names,
        NUMBERING,
        text=[*names, *NUMBERING],
        options=ReadOptions(sheet, decimal),
        everything=True,
    )
    feasible = partial(are_sound, loaded) if loaded else None
    runs = doe.augment(old, names, add, plan, fold=fold, feasible=feasible)
    if loaded:
        runs = _with_geometry(loaded, runs, names, len(old))
    new = runs.iloc[len(old) :]
    chances, doubts = appraise(runs, names, plan.model, effect, alpha)
    for name in set(old.attrs.get("percent", ())) - set(names):  # the reader drops the sign
        runs[name] = runs[name].map("{:.12g}%".format, na_action="ignore")
    return RunSheet(
        runs=runs,
        factors=names,
        responses=[n for n in old.select_dtypes("number") if new[n].isna().all()],
        power=chances,
        kept=len(old),
        cautions=notes + impossible_runs(new) + doubts,
    )


def _with_geometry(case: Case, runs: pd.DataFrame, factors: list[str], kept: int) -> pd.DataFrame:
    new = with_whole_counts(runs.iloc[kept:].dropna(axis=1, how="all"))
    new = run_geometries(case, new, factors)
    shown = [name for name in new if name in runs or (name == "problem" and new[name].ne("").any())]
    return pd.concat([runs.iloc[:kept], new[shown]])
