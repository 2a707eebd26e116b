"""Running the search for a case."""

from dataclasses import replace

import pandas as pd

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measurements import read_measurements
from cyclonelab.case.optimize import MOST_UNASKED
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.jobs.provenance import provenance
from cyclonelab.jobs.rating import cautions_at_each_point
from cyclonelab.jobs.search import cross_check
from cyclonelab.jobs.search.conflict import explain
from cyclonelab.jobs.search.front import Front, cost_column
from cyclonelab.jobs.search.gains import doubtful_gains, gains
from cyclonelab.jobs.search.surrogate import OwnRuns, fit_runs
from optimize.feasibility import ConflictError, holding
from optimize.front import find_front
from optimize.pick import best_by_count, recommend
from optimize.prices import prices
from optimize.search import Search
from physics.arrays import stack, take
from physics.caution import Caution
from physics.doubts import doubts
from physics.stages import Line


def optimize(
    case: CaseLike,
    *,
    runs: TableLike | None = None,
    seed: int = 1,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Front:
    """Return the designs with the highest efficiency at each pressure drop, cross-checked.

    With a table of rig or CFD `runs`, the search goes by surrogates of them, within their region.
    Raises InfeasibleError, naming the constraints in conflict, if no design meets the case.
    """
    if not 0 <= seed < 2**32:
        raise ValueError(f"seed = {seed}: give a whole number from 0 to {2**32 - 1}")
    case = load_case(case).with_cyclones()
    if runs is None:
        return _on_models(case, seed)
    fitted = fit_runs(case, read_measurements(runs, ReadOptions(sheet, decimal)), seed)
    case = case.with_models(fitted.models)
    return _run(
        case,
        fitted.confine(case.search, stated=case.states_ratios),
        seed,
        fitted,
    )


def _on_models(case: Case, seed: int) -> Front:
    """Where the case leaves the size open and one cyclone cannot do, try several."""
    try:
        return _run(case, case.search, seed)
    except InfeasibleError:
        if not case.leaves_size_open or case.search.by_cost:
            raise
    case = case.replace(optimize={"count": [1, MOST_UNASKED]})
    front = _run(case, case.search, seed)
    note = Caution(
        "count-freed",
        f"No single cyclone meets the case, so up to {MOST_UNASKED} in parallel were allowed; "
        "set [optimize] count to choose.",
        "Set [optimize] count.",
    )
    return replace(front, cautions=[note, *front.cautions])


def _run(case: Case, search: Search, seed: int, runs: OwnRuns | None = None) -> Front:
    if not search.space.variables:
        raise ValueError("[optimize] fixes everything; give a range for the diameter or a ratio")
    settings, compared = case.search_effort, case.shown_models
    own, cost = None, cost_column(search)
    if case.is_sized:
        own = cross_check.searched_table(search, case.line, compared).iloc[0]
    try:
        points = find_front(
            search.problem,
            designs=settings.designs,
            population=settings.population,
            generations=settings.generations,
            seed=seed,
            pressure_drops=[] if own is None else [own[cost]],
        )
    except ConflictError as conflict:
        raise InfeasibleError(explain(conflict, search)) from None

    designs = search.design_at(points)
    table = cross_check.with_spreads(
        search, designs, cross_check.searched_table(search, designs, case.shown_models)
    )
    objectives = table["efficiency"].to_numpy(), table[cost].to_numpy()
    index, reason = recommend(*objectives, search)
    table.insert(0, "row", range(1, len(table) + 1))
    table["recommended"] = (table.index == index).astype(int)
    pick = table.iloc[index]

    by_count = best_by_count(search, points[index], pick[cost])
    counts = (
        cross_check.searched_table(search, stack(by_count), compared)
        if by_count
        else pd.DataFrame()
    )
    warnings = (
        runs.cautions if runs else cross_check.disagreement(search, table, pick)
    ) + case.cautions
    warnings += _cautions(case, search, designs, index)
    if (
        search.space.sample.filter is search.space.sample.stages[-1]
        and not search.constraints.min_cyclone_efficiency
    ):
        warnings.append(
            Caution(
                "idle-cyclones",
                "A clean filter is cheap to the search, since dust cake is not modelled, so the "
                "cyclones may be left with little to do; set [optimize] min_cyclone_efficiency.",
                "Set [optimize] min_cyclone_efficiency.",
            )
        )
    if len(table) < min(settings.designs, 50):
        warnings.append(
            Caution(
                "short-front",
                f"The limits leave room for only {len(table)} distinct optimal designs. "
                "Relax a limit for more choice.",
                "Relax a limit for more choice.",
                "note",
            )
        )
    chosen = take(designs, slice(index, index + 1))
    families = cross_check.standard_families(search, chosen, pick["pressure_drop_pa"], compared)
    families = families[families["fits_site"]] if runs else families
    gained = gains(table, own, families, cost, [] if runs else cross_check.checking_columns(search))
    warnings += doubtful_gains(gained)
    front = Front(
        gains=gained,
        limit_costs=[
            price._asdict() for price in prices(search.problem, points[index], search.by_cost)
        ],
        case=case,
        table=table,
        families=families,
        next_runs=runs.next_runs(designs, search, index) if runs else None,
        by_count=counts,
        holding=holding(search.problem, points[index]),
        record=provenance("optimize", case, seed=seed),
        cautions=warnings,
        own=own,
        _designs=designs,
        _reason=reason,
        search=search,
        _runs=runs,
    )
    if "rounding" not in case.data:
        return front
    try:
        return replace(front, rounded=front.pick(rounded=True))
    except InfeasibleError as error:  # the front itself still stands
        return replace(
            front,
            cautions=[
                Caution("not-rounded", str(error), "Use a smaller step or more stock sizes."),
                *warnings,
            ],
        )


def _cautions(case: Case, search: Search, designs: Line, index: int) -> list[Caution]:
    """Return the doubts about the recommended design, then other kinds found on the front."""
    found, chosen = dict[tuple[str, str], Caution](), take(designs, slice(index, index + 1))
    for caution in cautions_at_each_point(chosen, case.duties, search.models):
        found.setdefault(caution.kind, caution)
    for duty in search.duties:
        for caution in doubts(designs, duty, search.models):
            found.setdefault(
                caution.kind, replace(caution.at("Elsewhere on the front"), severity="note")
            )
    return list(found.values())
