"""Running the search for a case."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Integral
from typing import Any, overload

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.case.case import Case, CaseLike, load_for
from cyclonelab.case.measured.table import read_measurements
from cyclonelab.io.errors import InfeasibleError, InputError
from cyclonelab.io.tables import ReadOptions, TableLike, read_table
from cyclonelab.jobs.experiments.running import Running
from cyclonelab.jobs.result import provenance
from cyclonelab.jobs.search import budget as on_budget
from cyclonelab.jobs.search import cautions, cross_check
from cyclonelab.jobs.search.choice import choose, cost_column, or_better_family, or_simpler
from cyclonelab.jobs.search.confining import searches_within
from cyclonelab.jobs.search.conflict import explain, given_up
from cyclonelab.jobs.search.front import Front
from cyclonelab.jobs.search.gains import doubtful_gains, gain_over_family, gain_over_own
from cyclonelab.jobs.search.surrogate import OwnRuns, fit_runs
from optimize.defaults import after_conflict
from optimize.feasibility import ConflictError, binding
from optimize.front import evolved_front, find_front
from optimize.nsga2 import Generation
from optimize.prices import prices
from optimize.problem import TOLERANCE
from optimize.search import Search
from optimize.simplest import with_ceiling
from optimize.space import require_seen
from physics.arrays import Array
from physics.practice import LEAST_PENETRATION

_NEAR = 0.01  # NSGA-II alone comes near a limit, but seldom onto it


@overload
def optimize(case: CaseLike, **options: Any) -> Front: ...
@overload
def optimize(case: None = None, **options: Any) -> "on_budget.FunctionFront": ...
def optimize(  # type: ignore[misc]
    case: CaseLike | None = None,
    *,
    runs: TableLike | None = None,
    budget: int | None = None,
    folder: str | os.PathLike[str] | None = None,
    command: Sequence[str] = (),
    function: str | Callable[[dict[str, Any]], Any] | None = None,
    timeout: float = 3600.0,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    retry_failed: bool = False,
    variables: Mapping[str, Any] | None = None,
    objectives: Sequence[str] | Mapping[str, str | float] | None = None,
    constraints: Sequence[Callable[[pd.DataFrame], Any]] | None = None,
    seed: int = 1,
    sheet: str | None = None,
    decimal: str | None = None,
) -> "Front | on_budget.FunctionFront":
    """Find the most efficient design at each pressure drop, and recommend one.

    The case's [optimize] table gives the limits and the ranges of the dimensions. With
    `objective = "cost"`, the annual cost takes the place of the pressure drop.

    With a `budget`, the search makes that many runs of a slow model, each batch chosen from the
    runs before, and recommends a design that was run. It then works without a case too.

    Parameters
    ----------
    case : Case, path or dict, optional
        A loaded case, the path of a case file, or its tables as a dict. Without one, give a
        `function`, its `variables` and `objectives`, and a `budget`.
    runs : DataFrame or path, optional
        Your own test or CFD runs. The search then uses surrogate models fitted to them, and stays
        within their ranges. With a `budget`, it starts from them instead, and they do not count.
    budget : int, optional
        The number of runs of `function` or `command`, or else of the case's models, such as `cfd`.
    folder : path, optional
        The folder for the record of those runs; by default a temporary one. With the same folder,
        a second call or a larger budget repeats no run.
    command : list of str, optional
        Your own program and its arguments, as for `simulate`. With a case, its outputs are read as
        the columns of `runs` are.
    function : str or callable, optional
        In its place, a function from a dict of inputs to a dict of numbers, or its name in a file,
        as in "model.py:run".
    timeout : float, default 3600
        The time limit of one run, in s. It does not apply to a callable or to the case's models.
    workers : int, optional
        The number of parallel runs, which is the size of a batch. By default, one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to run on a cluster.
    executor : concurrent.futures.Executor, optional
        Your own executor, in place of local workers or a scheduler.
    retry_failed : bool, default False
        Whether to repeat the runs that are recorded as failed.
    variables : mapping, optional
        Without a case: each of the function's inputs, with its bounds as (low, high) or its levels.
    objectives : list of str or mapping, optional
        Without a case: two or three outputs to minimise, or each with "min", "max" or a target.
    constraints : list of callable, optional
        Without a case: functions g(table) of the inputs and outputs, which must not exceed zero.
    seed : int, default 1
        The random seed. The same seed gives the same front.
    sheet : str, optional
        The sheet to read, if `runs` is a workbook with several.
    decimal : {"point", "comma"}, optional
        The decimal separator of `runs`, if it is ambiguous in the file.

    Returns
    -------
    Front or FunctionFront
        The Pareto-optimal designs, and the recommended one. The latter is for a call with no case.

    Raises
    ------
    InfeasibleError
        If no design meets the limits. The message names the constraints that conflict. With a
        budget, also if no run meets them; the message then says where the runs are kept.

    Examples
    --------
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 degC", "flow": "1500 m3/h"},
    ...     "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    ...     "optimize": {"max_pressure_drop": "1200 Pa", "designs": 5},
    ... }
    >>> best = optimize(case).recommended
    >>> round(best["efficiency"], 2), round(best["pressure_drop_pa"])
    (0.91, 1200)
    """
    if not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise ValueError(f"seed = {seed}: give a whole number from 0 to {2**32 - 1}")
    running = Running(command, function, timeout, workers, scheduler, executor, retry_failed)
    options = ReadOptions(sheet, decimal)
    if case is None:
        if budget is None or variables is None or objectives is None:
            raise InputError(
                "give a case, or else a function with its variables, objectives and a budget",
                "missing",
            )
        table = (
            None
            if runs is None
            else read_table(runs, [], [], options=options, everything=True, verbatim=True)[0]
        )
        return on_budget.search_function(
            variables, objectives, constraints, running, folder, budget, table, seed
        )
    if any(given is not None for given in (variables, objectives, constraints)):
        raise InputError(
            "variables, objectives and constraints are for a search with no case; a case has "
            "them under [optimize]",
            "rivals",
        )
    if budget is not None:
        case = load_for(None, case).with_cyclones()
        on_budget.require_runnable(case)
        _require_believable(on_budget.without_flows(case).search)
        earlier = None if runs is None else read_measurements(runs, options, case)
        front = on_budget.search_case(case.with_input(runs), running, folder, budget, earlier, seed)
        return _with_rounding(front) if "rounding" in case.data else front
    if replace(running, command=tuple(command)) != Running() or folder is not None:
        raise InputError(
            "a simulator, its options and a folder need a budget of runs; add --budget 30, or "
            "budget=30 in Python",
            "no-budget",
        )
    case = load_for("optimize" if runs is None else None, case).with_cyclones()
    if runs is None:
        _require_believable(case.search)
        return _on_models(case, seed)
    fitted = fit_runs(case, read_measurements(runs, options, case), seed)
    return _on_runs(case.with_models(fitted.models).with_input(runs), fitted, seed)


def _require_believable(search: Search) -> None:
    """Refuse a limit that only cyclones of more than 99.99 % could meet."""
    for duty, limits, _ in () if search.space.sample.filter else search.points:
        if duty.is_driven and limits.emission_is_rate:  # the search may yet lower the flow
            continue
        for limit, excess in limits.on_penetration(LEAST_PENETRATION, duty):
            if np.max(excess) > 10 * TOLERANCE:
                raise InfeasibleError(
                    f"No feasible design. To meet {limit.text}, the cyclones would have to catch "
                    "more than 99.99 % of the dust. Attrition and leaks, which no model includes, "
                    "let more escape than that. Relax the limit, or add a filter."
                )


def _on_runs(case: Case, fitted: OwnRuns, seed: int) -> Front:
    failures = []
    for search, notes in searches_within(case, fitted.sampled):
        try:
            return _run(case, search, seed, replace(fitted, cautions=[*fitted.cautions, *notes]))
        except InfeasibleError as failure:
            failures.append(failure)
    raise failures[0]


def _on_models(case: Case, seed: int) -> Front:
    """Search on the models; if one cyclone is not enough and the size is open, try several."""
    try:
        return _run(case, case.search, seed)
    except InfeasibleError:
        if not case.leaves_size_open or case.search.by_cost:
            raise
    most = case.most_cyclones
    case = case.replace(optimize={"count": [1, most]})
    front = _run(case, case.search, seed)
    note = Caution(
        "count-freed",
        f"No single cyclone meets the limits, so up to {most} in parallel were allowed. "
        "Set [optimize] count to choose the number yourself.",
        "Set [optimize] count.",
    )
    return replace(front, cautions=[note, *front.cautions])


def _run(case: Case, search: Search, seed: int, runs: OwnRuns | None = None) -> Front:
    """Solve, recommend a design, compare it with the alternatives, and collect the warnings."""
    require_seen(
        (each.name for each in search.space.variables), search.models, min(search.space.cyclones)
    )
    compared = case.shown_models
    own = cross_check.searched_table(search, case.line, compared).iloc[0] if case.is_sized else None
    search, points, generations = _solve(case, search, seed, own, on_runs=bool(runs))
    best = choose(search, search.design_at(points), compared)
    point = points[best.index]

    choice = or_simpler(case, search, best, point) if search.service else best
    families = cross_check.standard_families(search, choice.design, choice.row, compared)
    if runs:
        families = families[families["fits_site"]]
    if search.refine and not search.service:
        choice = or_better_family(search, best, families, compared)
    checking = {} if runs else cross_check.checking_models(search)
    gains = gain_over_own(case, search, choice, own, checking)
    if not search.service:
        gains += gain_over_family(search, best, choice, families, checking)
    elif not (choice.family or choice.keeps_existing):
        gains += gain_over_family(search, choice, choice, families, checking)
    warnings = [
        *(runs.cautions if runs else cautions.about_models(search, choice, compared)),
        *case.cautions,
        *given_up(case, search, choice.design),
        *cautions.about_designs(case, search, choice),
        *cautions.about_search(search, len(points), case.search_effort.designs),
        *cautions.about_saving(search, choice, own),
        *doubtful_gains(gains),
    ]
    effort, cost = case.search_effort, best.row[cost_column(search)]
    held = (
        binding(search.problem, point) if search.refine else binding(search.problem, point, _NEAR)
    )
    front = Front(
        case=case,
        search=search,
        table=choice.table,
        families=families,
        by_count=cross_check.other_counts(search, point, cost, compared)
        if search.refine
        else pd.DataFrame(),
        holding=[limit.text for limit in held],
        gains=gains,
        own=own,
        next_runs=runs.next_runs(choice.designs, search, choice.index) if runs else None,
        record=provenance(
            "optimize",
            case,
            seed=seed,
            method="nsga2+sqp" if search.refine else "nsga2",
            refine=search.refine,
            population=effort.population,
            generations=effort.generations,
        ),
        cautions=warnings,
        _choice=choice,
        _held=held,
        _searched=best.design,
        _prices=prices(search, point) if search.refine else [],
        _generations=generations,
        _runs=runs,
        _inputs=case.inputs,
    )
    return _with_rounding(front) if "rounding" in case.data and not front.keep_existing else front


def _solve(
    case: Case, search: Search, seed: int, own: pd.Series | None, on_runs: bool
) -> tuple[Search, Array, list[Generation]]:
    """Return the search (with any default rules dropped), its front and NSGA-II's history."""
    if not search.space.variables:
        raise ValueError(
            "[optimize] leaves nothing to vary; give a range for the diameter or a ratio"
        )
    levels = [] if own is None else [own[cost_column(search)]]
    effort, seen = case.search_effort, list[Generation]()
    try:
        if search.refine:
            points = find_front(
                search.problem,
                **effort._asdict(),
                seed=seed,
                pressure_drops=levels,
                watch=seen.append,
            )
            points = with_ceiling(search, points)
        else:
            points = evolved_front(
                search.problem, effort.population, effort.generations, seed, seen.append
            )
        return search, points, seen
    except ConflictError as conflict:
        if not (relaxed := after_conflict(search, conflict)):
            raise InfeasibleError(explain(conflict, case, search, on_runs)) from None
    return _solve(case, relaxed, seed, own, on_runs)


def _with_rounding(front: Front) -> Front:
    try:
        return replace(front, rounded=front.pick(rounded=True))
    except InfeasibleError as error:  # the front itself is still valid
        failed = Caution("not-rounded", str(error), "Use a smaller step or more stock sizes.")
        return replace(front, cautions=[failed, *front.cautions])
