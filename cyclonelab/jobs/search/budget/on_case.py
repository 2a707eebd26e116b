"""A search of a case on a budget, from its checks to its front."""

import os
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from caution.errors import InputError
from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements
from cyclonelab.jobs.experiments.running import Running, about_runs
from cyclonelab.jobs.result import provenance
from cyclonelab.jobs.search import cautions
from cyclonelab.jobs.search.budget.runs import RunReader, succeeded
from cyclonelab.jobs.search.budget.simulator import ModelRun, designs_of, if_slow, variable_columns
from cyclonelab.jobs.search.budget.spending import spend
from cyclonelab.jobs.search.budget.task import CaseTask, stand_ins, within_rules
from cyclonelab.jobs.search.choice import Choice, cost_column, recommended_row
from cyclonelab.jobs.search.conflict import given_up
from cyclonelab.jobs.search.cross_check import searched_table
from cyclonelab.jobs.search.front import Front, Spent
from cyclonelab.jobs.search.gains import gain_over_own
from cyclonelab.present import budget as words
from optimize import budget as budgeted
from optimize.feasibility import ConflictError, binding
from optimize.front import find_front
from optimize.search import Search
from optimize.space import require_seen
from physics.registry import Models
from physics.validity import flow_model_limits

_NEAR = 0.01  # a run comes near a limit, but seldom onto it
_SAME = 1e-9  # of the efficiency; the existing design is then itself on the front
_AHEAD = 1e-3  # relative; a predicted design is listed only if it beats the runs by more


def without_flows(case: Case) -> Case:
    """Return the case with a quick correlation in place of `cfd`."""
    models = stand_ins(case.models, lambda model: model.is_slow)
    return case.with_models(models) if case.models.are_slow else case


def require_runnable(case: Case) -> None:
    """Refuse a case whose performance cannot be told from runs of one cyclone at one flow."""
    if list(case.stages.cyclones) != [0]:
        raise InputError(
            "a search on a budget needs a case whose first stage is its only stage of cyclones",
            "several-stages",
        )
    if any(duty.is_driven for duty in case.duties.values()):
        raise InputError(
            "a search on a budget runs each design at a known flow, but here the fan sets it; "
            "give [gas] flow",
            "driven-flow",
        )
    if case.confidence and not case.assumed_confidence:
        raise InputError(
            "a search on a budget judges each design by its run, which has no interval; remove "
            "[models] confidence",
            "no-interval",
        )
    case.duties["nominal"].dust.require_sizes("a search for the highest efficiency")


def search_case(
    case: Case,
    running: Running,
    folder: str | os.PathLike[str] | None,
    budget: int,
    earlier: Measurements | None,
    seed: int,
) -> Front:
    """Run the user's simulator, or else the case's models, and recommend a design that was run."""
    models, quick = case.models.best, without_flows(case)
    search, rules = within_rules(quick)
    if len(search.space.variables) > len(search.space.first.variables):
        raise InputError("a search on a budget cannot vary the filter; remove its ranges", "filter")
    marks: dict[str, Any] = {"ranges": {}}
    name, is_flow = "your simulator", models.are_slow and not running.has_simulator
    if not running.has_simulator:
        require_seen((each.name for each in search.space.variables), models, 0)
        simulator = ModelRun(search.space, case.duty, models)
        running, name = replace(running, function=simulator), simulator.name
        slow = [model for model in models.every if model.is_slow]
        marks = {"name": "cfd", "ranges": slow[0].ranges} if slow else marks
    elif models.are_slow:  # what the simulator does not give must not cost a flow for each design
        quick = case.with_models(if_slow(models, Models.default(), models))
    reader = RunReader(quick, search.space, earlier)
    job = CaseTask(quick, search, rules, reader, marks, seed)
    task, given = job.task, 0 if reader.given is None else len(reader.given)
    if isinstance(budget, Integral) and 0 < budget < (least := task.fewest_to_fit - given):
        raise InputError(
            f"budget = {budget}: {len(task.free)} dimensions are free, so the search needs "
            f"{least} runs to start, and does well with {4 * len(task.free)}; raise the budget, or "
            "list fewer under [optimize.ratios]",
            "bad-budget",
        )
    assert task.inputs
    running.require_inputs(["run", *task.inputs(task.designs(np.zeros((1, len(task.free)))))])
    found = spend(task, running, folder, budget, reader.given, seed)
    front = _front(job, found, name, budget)
    if is_flow:
        biases = flow_model_limits(designs_of(search.space, found.runs).cyclones.geometry)
        front.cautions.append(replace(biases, text=f"{biases.text}."))
    return replace(front, _inputs=case.inputs | running.files)


def _predicted(job: CaseTask, search: Search, best: pd.DataFrame) -> pd.DataFrame:
    """Return the variables of the designs that the fits expect to beat the best runs."""
    names = variable_columns(search.space)
    points = np.empty((0, len(names)))
    with suppress(ConflictError):  # the fits may miss the little that the limits allow
        points = find_front(search.problem, **job.case.search_effort._asdict(), seed=job.seed)
    table = pd.DataFrame(np.exp(points), columns=list(names))
    if table.empty:
        return table
    table = table.round({"count": 0})
    (efficiency, cost), (reached, paid) = (
        search.objectives(designs_of(search.space, each)) for each in (table, best)
    )
    room = 1 + _AHEAD
    beaten = (1 - reached <= room * (1 - efficiency[:, None])) & (paid <= room * cost[:, None])
    return table[~beaten.any(axis=1)]


def _choice(
    job: CaseTask, search: Search, fitted: Search, best: pd.DataFrame
) -> tuple[Choice, Any]:
    """Return the best runs among the predicted designs, and the recommended one's variables."""
    names = list(variable_columns(search.space))
    best = best[["run", *names]].drop_duplicates(names, keep="last").assign(was_run=1)
    predicted = _predicted(job, fitted, best).assign(run=0, was_run=0)
    rows = pd.concat([best, predicted] if len(predicted) else [best], ignore_index=True)
    rows = rows.iloc[search.objectives(designs_of(search.space, rows))[1].argsort(kind="stable")]
    designs = designs_of(search.space, rows)
    table = searched_table(search, designs, job.case.with_models(search.models).shown_models)
    table.insert(0, "row", range(1, len(table) + 1))
    table = table.assign(was_run=rows["was_run"].to_numpy(), run=rows["run"].to_numpy())
    run = table[table["was_run"] == 1]
    index = int(run.index[recommended_row(search, run)])
    table["recommended"] = (table.index == index).astype(int)
    return Choice(designs, table, index), rows[names].iloc[index].to_numpy(float)


def _front(job: CaseTask, found: "budgeted.Found", simulator: str, budget: int) -> Front:
    reader = job.reader
    runs, of_outputs = reader.with_faults(found.runs)
    table = reader.table(runs)
    good, results = runs[runs["error"] == ""], reader.values(succeeded(runs))
    fit = job.fit(results)
    assert fit  # or no run would be feasible
    search = replace(job.on(fit.as_run), refine=False)
    case = job.case.with_models(search.models)
    choice, values = _choice(job, search, job.on(fit.models), good[good["on_front"]])
    own = None
    if case.is_sized and reader.matching(case.line, results).any():
        own = searched_table(search, case.line, case.shown_models).iloc[0]
    run = replace(choice, table=choice.table[choice.table["was_run"] == 1])
    efficiency, cost = search.objectives(designs_of(search.space, good))
    points = good[["run"]].assign(**{"efficiency": efficiency, cost_column(search): cost})
    notes = words.case_notes(
        fit.errors, len(search.points) > 1, is_unrun=case.is_sized and own is None
    )
    held = binding(job.on(fit.models).problem, np.log(values), _NEAR)
    return Front(
        case=case,
        search=search,
        table=choice.table,
        families=pd.DataFrame(columns=["family", "fits_site"]),
        by_count=pd.DataFrame(),
        holding=[limit.text for limit in held],
        gains=[
            g
            for g in gain_over_own(case, search, run, own, {})
            if abs(g["efficiency_gain"]) > _SAME
        ],
        own=own,
        runs=table,
        record=provenance("optimize", case, seed=job.seed, method="budget", budget=budget),
        cautions=[
            *about_runs(found.runs),
            *of_outputs,
            *(reader.earlier.cautions if reader.earlier else ()),
            *(caution for caution in fit.cautions if caution.code == "too-few-runs"),
            *case.cautions,
            *given_up(case, search, choice.design),
            *cautions.about_designs(case, search, choice),
            *cautions.about_search(search, 0, 0),
        ],
        _choice=choice,
        _held=held,
        _searched=choice.design,
        _prices=[],
        _generations=[],
        _runs=None,
        _spent=Spent(
            found.history, points, words.runs_section(table, found.history, simulator, *notes)
        ),
    )
