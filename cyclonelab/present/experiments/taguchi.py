"""Taguchi's response tables."""

from collections.abc import Mapping

import pandas as pd

from cyclonelab.present.display import figure
from cyclonelab.present.experiments.findings import settings_text
from cyclonelab.present.section import Cells, Section
from doe.analysis.optimum.taguchi import FORMULAS, best_levels

_MOST_LEVELS = 40


def ratio_sections(
    response: str, ratio: str, kind: str, tables: Mapping[str, pd.DataFrame]
) -> list[Section]:
    """Return the response tables of a signal-to-noise ratio and of the means."""
    aim = "nominal is best" if kind == "nominal" else f"{kind} is better"
    sentences = [
        f"The levels with the highest mean ratio are {settings_text(best_levels(tables[ratio]))}.",
        f"Each run's ratio is {ratio} = {FORMULAS[kind]}, in dB. Delta is a factor's highest mean "
        "minus its lowest.",
    ]
    means = ["To reach the target, adjust a factor that affects the mean but not the ratio."]
    return [
        Section(f"{response}: signal-to-noise ratio, {aim}", sentences, _cells(tables[ratio])),
        Section(f"{response}: means", means if kind == "nominal" else [], _cells(tables[response])),
    ]


def _cells(table: pd.DataFrame) -> Cells:
    rows = []
    for name, levels in table.groupby("factor", sort=False):
        shown = levels.head(_MOST_LEVELS)
        own = [figure(levels["delta"].iloc[0], 5), str(levels["rank"].iloc[0])]
        for level, mean in zip(shown["level"], shown["mean"], strict=True):
            rows.append([name, figure(level, 6), figure(mean, 5), *own])
            name, own = "", ["", ""]
        if len(levels) > len(shown):
            rows.append(["", f"{len(levels) - len(shown)} more", "", "", ""])
    return Cells(["factor", "level", "mean", "delta", "rank"], rows)
