"""A case's [doe] table as runs, each with its geometry."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.case.tables.filter import MAX_PACKING
from cyclonelab.case.tables.settings import SETTINGS, settings_of, with_stages
from cyclonelab.io.columns import as_columns, column, column_scale, from_columns, public_name
from cyclonelab.io.errors import about
from doe.design.making import make_design
from doe.design.plan import Factor, Feasible, Plan, capped
from physics.arrays import Values
from physics.cyclone.rules import BUILDABLE, SOUND, buildable
from physics.faults import problems
from physics.operation import Duty
from physics.stages import Line, unstaged

Maker = Callable[[Sequence[Factor], Plan, Feasible], pd.DataFrame]
_COUNTS = with_stages(["count"])
_LEAST = {"gsd": 1} | {column(name): 0 for name, kind in SETTINGS.items() if kind.floor == 0}


def planned_runs(
    case: Case, seed: int, most_runs: int, make: Maker = make_design
) -> tuple[pd.DataFrame, list[str]]:
    """Return the case's design under the public column names, and which columns are factors."""
    factors = factors_of(case)
    names = [factor.name for factor in factors]
    with about("[doe]"):
        plan = capped(case.experiment.plan(seed), most_runs)
        plan = replace(plan, whole_plot=[factor_column(name, names) for name in plan.whole_plot])
        runs = make(factors, plan, partial(are_sound, case))
    runs.attrs = {}  # the request alone does not give these runs: the case has a say
    return with_whole_counts(runs), names


def factors_of(case: Case) -> list[Factor]:
    levels = case.experiment.levels_of(settings_of(case.line, case.duty))
    return [
        Factor(column(name), [x * column_scale(name) for x in values], name in _COUNTS)
        for name, values in levels.items()
    ]


def factor_column(name: str, columns: list[str]) -> str:
    """A dimension's name also stands for its ratio, as it does in a list of factors."""
    spellings = (name, public_name(name), f"{name}_ratio")
    return next((spelling for spelling in spellings if spelling in columns), name)


def with_whole_counts(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(**{name: runs[name].round().astype(int) for name in runs.filter(_COUNTS)})


def are_sound(case: Case, candidates: pd.DataFrame) -> np.ndarray:
    sound = np.ones(len(candidates), bool)
    for stage in batch_for(case, candidates)[0].cyclone_stages.values():
        sound &= buildable(stage.geometry, (*BUILDABLE, *SOUND))
    return sound


def batch_for(case: Case, runs: pd.DataFrame) -> tuple[Line, Duty]:
    settings: dict[str, Values] = dict(from_columns(runs))
    if case.experiment.hold == "inlet_velocity" and "flow" not in settings:
        if not case.has_cyclones:
            raise ValueError('[doe] hold = "inlet_velocity" needs a [cyclone] table')
        settings.setdefault("inlet_velocity", case.line.cyclones.under(case.duty).inlet_velocity)
    return case.vary(settings)


def run_geometries(case: Case, runs: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    """Return each run's dimensions and flow, and its `problem` if it cannot be made."""
    with np.errstate(all="ignore"):
        design, duty = batch_for(case, runs[factors])
        reasons = problems(design, duty, len(runs))
        table = as_columns(design.described(duty.flow), len(runs)).set_axis(runs.index)
    for name in factors:  # a circumscribed star can reach beyond the stated ranges
        if (least := _LEAST.get(unstaged(name)[1])) is None:
            reasons[runs[name] <= 0] = f"needs {name} above 0"
        else:
            reasons[runs[name] < least] = f"needs {name} of at least {least}"
    if "packing" in runs:
        reasons[runs["packing"] > MAX_PACKING] = f"needs a packing of at most {MAX_PACKING}"
    return runs.join(table.drop(columns=factors, errors="ignore")).assign(problem=reasons)
