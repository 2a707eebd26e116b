"""The data behind the report's explorer."""

from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units
from cyclonelab.jobs.limits import check_limits, performance_in
from cyclonelab.jobs.predictions import predictions
from cyclonelab.jobs.rating import cautions_at_each_point
from cyclonelab.jobs.tables import drops_out, vortex_efficiency
from cyclonelab.present import explorer
from cyclonelab.present.terminal import command_line
from physics.arrays import take
from physics.passage import passage_of, settled
from physics.rating import rate_designs
from physics.stages import Line

_MOST_CARDS = 150  # keeps the page under 6 MB; a longer front is thinned


def shown_rows(table: pd.DataFrame, stages: int) -> np.ndarray:
    spread = np.linspace(0, len(table) - 1, min(len(table), 2 * _MOST_CARDS // (1 + stages)))
    return np.union1d(spread.round().astype(int), np.flatnonzero(table["recommended"]))


def cards(
    case: Case, table: pd.DataFrame, designs: Line, cost: str, case_file: str, units: Units
) -> list[dict[str, Any]]:
    found = []
    duties = {name: settled(designs, duty, case.models) for name, duty in case.duties.items()}
    points, limits = predictions(case, designs), case.limits
    drops = np.any([drops_out(designs, duty, case.models.best) for duty in duties.values()], axis=0)
    for place, row in enumerate(table.to_dict("records")):
        line, number = take(designs, np.array(place)), str(row["row"])
        own = {name: take(duty, np.array(place)) for name, duty in duties.items()}
        warnings = [c.text for c in cautions_at_each_point(line, own, case.models)]
        commands = [
            ["pick", case_file, "pareto.csv", "--row", number, "--save", f"row_{number}.toml"],
            ["draw", case_file, "--front", "pareto.csv", "--row", number, "--out", f"row_{number}"],
        ]
        checked = check_limits(case, limits, points[place])
        shown = performance_in(case, points[place], units, checked, bool(drops[place]))
        card = explorer.design_card(row, line, shown, cost, warnings)
        found.append(
            card | {"commands": [command_line(["cyclonelab", *words]) for words in commands]}
        )
    return found


def grades(case: Case, table: pd.DataFrame, designs: Line) -> dict[str, Any]:
    at = designs, case.duties["nominal"], case.models.best
    cuts = rate_designs(*at, ["cut_size"])["cut_size"]
    sizes = np.geomspace(2e-8 if case.has_filter else cuts.min() / 10, 10 * cuts.max(), 40)[:, None]
    passage = passage_of(designs, case.duties["nominal"], case.models)
    curves = [1 - np.max([passage.passing_at(model, sizes) for model in passage.chosen], axis=0)]
    [model, *others] = case.models.best.efficiency
    if model.has_interval and not others:
        curves += passage.grade_interval(model, sizes)
    apart = case.has_filter or case.confidence or drops_out(*at).any()
    vortex = vortex_efficiency(*at, sizes) if apart else None
    return explorer.grade_plot(
        sizes, curves, vortex, np.broadcast_to(1e6 * cuts, len(table)).tolist()
    )
