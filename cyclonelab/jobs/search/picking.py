"""`pick`: a row of a front as a case of its own, rounded for the workshop if wanted."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cyclonelab.case.case import Case, CaseLike, load_case
from cyclonelab.io.columns import as_columns, column
from cyclonelab.io.errors import InfeasibleError, about
from cyclonelab.io.tables import TableLike, read_table
from cyclonelab.jobs.rating import Rating, rate
from optimize.rounding import round_design
from optimize.search import Search
from physics.caution import Caution
from physics.stages import unstaged


def row_of(front: pd.DataFrame, row: int | None) -> dict[str, Any]:
    """Return a row by its number, or the recommended one."""
    numbers = front["row"] if "row" in front else pd.Series(range(1, len(front) + 1), front.index)
    if row is None and not front.get("recommended", pd.Series(dtype=int)).eq(1).any():
        raise ValueError("no row is marked as recommended; give a row")
    chosen = front[front["recommended"] == 1] if row is None else front[numbers == row]
    if chosen.empty:
        raise ValueError(f"row = {row}: the front has rows {numbers.min():g} to {numbers.max():g}")
    return dict(chosen.to_dict("records")[0])


def rounded(built: Case, search: Search) -> Case:
    """Return a case with its own design rounded as its [rounding] table says."""
    table = built.rounding
    if not table.step and not table.stock:
        raise ValueError('[rounding] is missing; add step = "10 mm", for example')
    if strays := set(table.stock) - {unstaged(name)[1] for name in built.stages.lengths}:
        raise ValueError(f"[rounding.stock] {min(strays)} is no dimension of this kind of cyclone")
    design = round_design(search, built.line, table.step, table.stock)
    if design is None:
        raise InfeasibleError(
            "No rounded design near this one keeps every limit. Use a smaller step or more stock "
            "sizes, or pick a row that is farther from the limits."
        )
    values: Mapping[str, Any] = as_columns(design.described(built.duty.flow), 1).to_dict("records")[
        0
    ]
    return built.with_design(values)


def pick(
    case: CaseLike, front: TableLike, row: int | None = None, *, step: str | float | None = None
) -> Rating:
    """Rate a row of `pareto.csv`, by default the recommended one; its `case` can be written out.

    With a `step`, or a [rounding] table in the case, the design is first rounded to the best one
    that keeps the search's limits.
    """
    case = load_case(case).with_cyclones()
    case = case.replace(rounding={"step": step}) if step is not None else case
    needed = [column(name) for name in (*case.stages.built_quantities, "flow")]
    table, _ = read_table(front, needed, ["row", "recommended"])
    with about("the front"):
        values = row_of(table, row)
        if empty := [name for name in needed if pd.isna(values[name])]:
            raise ValueError(f"the row has no {empty[0]}")
        built = case.with_design(values)
    # The counts set the default diameters.
    counts = {index: {"count": table.count} for index, table in built.stages.cyclones.items()}
    case = case.with_stages(counts).replace(optimize={"count": None})
    rating = rate(rounded(built, case.search) if "rounding" in case.data else built)
    if abs((flow := values["flow_m3_s"]) / built.duty.flow - 1) > 1e-3 and case.states_flow:
        text = f"The front was made for {flow:.4g} m³/s, which is not this case's flow."
        rating.cautions.insert(0, Caution("other-flow", text, "Search again on this case."))
    return rating
