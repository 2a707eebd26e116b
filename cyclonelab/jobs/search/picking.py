"""`pick`: a row of a front as a case of its own, rounded for the workshop if wanted."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution
from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.case.measured.variants import is_setting, settings_in, varied
from cyclonelab.case.tables.settings import TABLE, settings_of, topic
from cyclonelab.io.columns import as_columns, column
from cyclonelab.io.errors import InfeasibleError, InputError, about
from cyclonelab.io.tables import TableLike, read_table
from cyclonelab.jobs.rating import Rating, rate
from cyclonelab.jobs.rounding import on_steps, require_rounding, rounding_notes, with_step
from cyclonelab.present.display import with_unit
from optimize.nearest import Misses
from optimize.rounding import round_design
from optimize.search import Search
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import Geometry
from physics.registry import Models
from physics.stages import staged, unstaged

_OF_OTHER_INLETS = {"inlet_diameter", "finder_wall"}
_SAME_FIGURE = 0.01  # relative
_OTHER_FRONT = "it has {}; give the case that was optimized"


def row_of(front: pd.DataFrame, row: int | pd.Series | None) -> dict[str, Any]:
    """Return a row by its number or as the best of some scores, or the recommended one."""
    numbers = front["row"] if "row" in front else pd.Series(range(1, len(front) + 1), front.index)
    if isinstance(row, pd.Series):
        labels = pd.Index(numbers) if row.index.name == "row" else front.index
        if row.dtype.kind not in "iuf" or row.isna().all() or not row.index.isin(labels).all():
            raise InputError(
                "the scores must be numbers, with the index of the front's table", "bad-scores"
            )
        row = numbers.iloc[labels.get_loc(row.idxmax())]
    elif np.ndim(row):  # type: ignore[arg-type]
        raise InputError(
            "give one row's number, or scores as a Series with the table's index", "bad-scores"
        )
    if front.empty:
        raise InputError("it has no designs", "unknown-row")
    if row is None and not front.get("recommended", pd.Series(dtype=int)).eq(1).any():
        if len(front) > 1:
            raise InputError(
                "no row is marked as recommended; choose one from "
                f"{numbers.min():g} to {numbers.max():g}, with --row or row=",
                "unknown-row",
            )
        row = numbers.iloc[0]
    chosen = front[front["recommended"] == 1] if row is None else front[numbers == row]
    if chosen.empty:
        raise InputError(
            f"row = {row}: the front has rows {numbers.min():g} to {numbers.max():g}", "unknown-row"
        )
    return dict(chosen.to_dict("records")[0])


def rounded(built: Case, search: Search) -> Case:
    """Return a case with its own design rounded as its [rounding] table says."""
    require_rounding(built)
    design = round_design(search, built.line, built.rounding.step, built.rounding.stock)
    if design is None:
        raise InfeasibleError(
            "No rounded design near this one meets every limit. Use a smaller step or more stock "
            "sizes, or pick a row that is farther from the limits."
        )
    return built.with_design(row_of(as_columns(design.described(built.duty.flow), 1), 1))


def nearest_rounded(built: Case, search: Search) -> Case:
    """Return a case with the nearest rounded design that keeps the rules of shape.

    It is for a design of a slow model, by which its neighbours cannot all be rated.
    """

    def misses(geometry: Geometry) -> Misses:
        return Misses(sum(np.maximum(g, 0) for _, g in search.constraints.on_shape(geometry)))

    require_rounding(built)
    for index, part in search.space.cyclones.items():
        free = {name for name, (low, high) in part.ranges.items() if low < high}
        kept = {"diameter", *part.shape.lengths} - free if part.retrofit else set()
        built = on_steps(built, [index], misses, kept)
    return built


def _other_figures(row: dict[str, Any], rating: Rating) -> list[Caution]:
    """Return a warning if a search on a budget had other figures for a row than the case gives."""
    names = [
        name for name in ("efficiency", "pressure_drop_pa") if name in row.keys() & rating.values
    ]
    if "was_run" not in row or len(rating.case.duties) > 1:
        return []
    if all(np.isclose(row[name], rating[name], rtol=_SAME_FIGURE) for name in names):
        return []
    figures = " and ".join(with_unit(name, row[name]) for name in names)
    remedy = "Rely on the run." if row["was_run"] else "The row was not run."
    source = "Its run gave" if row["was_run"] else "The search predicted"
    text = f"The design is rated here by the case's models. {source} {figures}."
    return [Caution("other-figures", text, remedy)]


def _marks_of_other_lines(case: Case) -> dict[str, str]:
    """Return the columns that only the front of another line would have, and what each shows."""
    stages, marks = case.stages, {}
    after = len(stages.tables)
    for name in ("diameter", "filter_area"):
        marks[column(staged(after, name))] = f"a stage {after + 1}"
    if not stages.filters:
        marks[column("filter_area")] = "a filter"
    for index, shape in stages.shapes.items():
        for name, inlet in (("finder_wall", "axial"), ("inlet_diameter", "round")):
            if shape.inlet_type != inlet:
                marks[column(stages.name_of(index, name))] = f"cyclones with {inlet} inlets"
    return marks


def _completed(case: Case, row: dict[str, Any]) -> tuple[dict[str, Any], list[Caution]]:
    """Return a row that states only some dimensions, under any names, with the case's others."""
    given = settings_in({title: np.array([value]) for title, value in row.items()})
    parts = {each.name: TABLE[unstaged(each.name)[1]].part for each in given}
    of_design = [
        each for each in given if parts[each.name] != "duty" and topic(each.name) != "flow"
    ]
    if not of_design:
        raise InputError(
            "it has no column of a cyclone's dimensions, such as diameter_m or "
            "finder_diameter_ratio",
            "no-dimensions",
        )
    # A dimension that the case's inlet lacks is passed over only beside that inlet's own.
    names = {topic(unstaged(each.name)[1]) for each in given}
    is_of_slot = names & {"inlet_height", "inlet_width"} and not names & _OF_OTHER_INLETS
    is_of_one_stage = all(unstaged(each.name)[0] is None for each in given)
    if (is_of_slot and case.shape.inlet_type in ("round", "axial")) or (
        is_of_one_stage and len(case.stages.cyclones) > 1
    ):
        raise InputError(
            _OTHER_FRONT.format("other stages or inlets than this case"), "other-front"
        )
    empty = [each for each in given if np.isnan(each.values).any()]
    if lacking := [c for c in empty if topic(unstaged(c.name)[1]) not in OPTIONAL_DIMENSIONS]:
        raise ValueError(f"the row has no {lacking[0].title}")
    line, duty = varied(case, [each for each in given if not np.isnan(each.values).any()])
    values = row_of(as_columns(line.described(duty.flow), 1), 1)
    values |= {column(topic(each.name)): np.nan for each in empty}  # the part is left off
    stated, own = settings_of(line, duty), settings_of(line, case.duties["nominal"])
    others = [
        each.title
        for each in given
        if parts[each.name] == "duty"
        and each.name != "flow"
        and not np.allclose(stated[each.name], own.get(each.name, 0), rtol=1e-3, atol=0)
    ]
    remedy = "Give the case the row's values."
    text = f"The design is rated at the case's duty, not at the row's {', '.join(others)}. {remedy}"
    return values, [Caution("other-flow", text, remedy)] if others else []


def pick(
    case: CaseLike,
    front: TableLike,
    row: int | pd.Series | None = None,
    *,
    step: str | float | None = None,
) -> Rating:
    """Rate one design from a saved Pareto front, and round its dimensions if asked.

    Parameters
    ----------
    case : Case, path or dict
        The case that was optimized.
    front : DataFrame or path
        The `pareto.csv` of `optimize` or `analyze`, or any table of dimensions, as lengths or
        ratios. The case gives those that it lacks.
    row : int or Series, optional
        The row's number, counted from 1, or scores such as those of `doe.score`, of which the
        highest wins. By default, the row that is marked as recommended.
    step : str or float, optional
        Round the dimensions to multiples of this length, given as in "10 mm" or in m. With a
        step, or a [rounding] table in the case, the result is the best rounded design nearby that
        meets the limits. An existing cyclone that the front keeps is not rounded. With `cfd`, or
        after a search on a budget, it is the nearest one that keeps the rules of shape.

    Returns
    -------
    Rating
        The design's rating. Its `case` can be saved or drawn.

    Raises
    ------
    InfeasibleError
        If no rounded design nearby meets the limits.
    """
    case = with_step(load_case(case).with_cyclones().with_input(front), step)
    needed = [column(name) for name in (*case.stages.built_quantities, "flow")]
    foreign = _marks_of_other_lines(case)
    optional = [
        "row",
        "recommended",
        "keep_existing",
        "was_run",
        "efficiency",
        "pressure_drop_pa",
        *map(column, case.stages.optional_quantities),
    ]
    try:
        table, _ = read_table(front, needed, [*optional, *foreign])
    except ValueError:  # it lacks some dimensions, so any of its columns may be one
        names = [*needed, *optional, *foreign]
        table, _ = read_table(front, [], names, everything=True, numeric=is_setting)
    quick = case.with_models(Models.default()) if case.models.are_slow else case
    with about("the front"):
        if marks := [name for name in foreign if name in table and table[name].notna().any()]:
            other = f"{foreign[marks[0]]}, but this case does not"
            raise InputError(_OTHER_FRONT.format(other), "other-front")
        values, of_duty = row_of(table, row), list[Caution]()
        if not values.keys() >= set(needed):
            titles = table.attrs.get("titles", {})
            values, of_duty = _completed(quick, {titles.get(n, n): x for n, x in values.items()})
        if empty := [name for name in needed if pd.isna(values[name])]:
            raise ValueError(f"the row has no {empty[0]}")
        built = case.with_design(values)
    # The counts set the default diameters.
    counts = {index: {"count": table.count} for index, table in built.stages.cyclones.items()}
    if values.get("keep_existing") == 1:  # without the table, `draw` leaves it as it is too
        built = built.replace(rounding=None)
    rating = rate(built)
    of_duty += _other_figures(values, rating)
    if "rounding" in built.data:
        search = quick.with_stages(counts).replace(optimize={"count": None}).search
        made = nearest_rounded if case.models.are_slow or "was_run" in values else rounded
        exact, rating = rating, rate(made(built, replace(search, points=quick.search.points)))
        rating.cautions.extend(rounding_notes(built, exact.values, rating.values))
    if abs((flow := values["flow_m3_s"]) / built.duty.flow - 1) > 1e-3 and case.states_flow:
        text = f"The front was made for {flow:.4g} m³/s, which is not this case's flow."
        rating.cautions.insert(0, Caution("other-flow", text, "Optimize this case again."))
    rating.cautions[:0] = of_duty
    return rating
