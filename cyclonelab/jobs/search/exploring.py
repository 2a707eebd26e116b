"""The data behind the report's explorer."""

from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units
from cyclonelab.jobs.rating import cautions_at_each_point
from cyclonelab.present import explorer
from cyclonelab.present.terminal import command_line
from physics.arrays import take
from physics.passage import passage_of, settled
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
    for place, row in enumerate(table.to_dict("records")):
        line, number = take(designs, np.array(place)), str(row["row"])
        own = {name: take(duty, np.array(place)) for name, duty in duties.items()}
        warnings = [c.text for c in cautions_at_each_point(line, own, case.models)]
        commands = [
            ["pick", case_file, "pareto.csv", "--row", number, "--save", f"row_{number}.toml"],
            ["draw", case_file, "--front", "pareto.csv", "--row", number, "--out", f"row_{number}"],
        ]
        card = explorer.design_card(row, line, case.models, cost, warnings, units)
        found.append(
            card | {"commands": [command_line(["cyclonelab", *words]) for words in commands]}
        )
    return found


def grades(case: Case, table: pd.DataFrame, designs: Line) -> dict[str, Any]:
    cuts = 1e-6 * table["cut_size_um"]
    sizes = np.geomspace(2e-8 if case.has_filter else cuts.min() / 10, 10 * cuts.max(), 40)[:, None]
    passage = passage_of(designs, case.duties["nominal"], case.models)
    curves = [1 - np.max([passage.passing_at(model, sizes) for model in passage.chosen], axis=0)]
    [model, *others] = case.models.best.efficiency
    if model.has_interval and not others:
        curves += passage.grade_interval(model, sizes)
    return explorer.grade_plot(sizes, curves, len(table))
