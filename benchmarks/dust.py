"""Two rules for dust at the walls, scored on measured grade curves: python dust.py TABLE.

TABLE has the form of Bregolin et al.'s supplement, and only its rigs of 0.15 m or more count. Each
rule is scored as a concentration and as particle tracks, as `cyclonelab validate` scores a model.
"""

import sys
from functools import cache

import numpy as np
import pandas as pd

from cyclonelab.io.tables import ReadOptions
from cyclonelab.jobs.learning.reading import read_points
from physics.correlations.cfd import curve_of
from physics.cyclone.dimensions import DIMENSIONS
from physics.flow.cache import Run
from physics.flow.outcome import STOKES, outcome_of
from physics.flow.solver import solve
from physics.flow.tracks import track

TRACKED = np.geomspace(3e-5, 0.03, 11)  # Stokes numbers


@cache
def log_odds(run):
    solution, odds = solve(*run), {}
    for rule, walls_catch in (("walls catch", True), ("rebound", False)):
        odds[rule, "concentration"] = outcome_of(solution, walls_catch).log_odds
        caught = track(solution, TRACKED, 150, walls_catch=walls_catch).efficiency[1:]
        caught = np.maximum.accumulate(caught).clip(1e-4, 1 - 1e-4)
        tracked = np.log(caught / (1 - caught))
        odds[rule, "tracks"] = np.interp(np.log(STOKES), np.log(TRACKED), tracked)
    return odds


points = read_points(sys.argv[1], None, ReadOptions(None, None))
points = points.rows(np.flatnonzero(points["diameter"] >= 0.15))
rows = []
for fit in points.curves().table.itertuples():
    measured = points.rows(np.flatnonzero(points["curve"] == fit.curve))
    run = Run.near(*(getattr(fit, name) for name in (*DIMENSIONS, "reynolds")))
    for key, odds in log_odds(run).items():
        curve = curve_of(measured.operation, np.array([odds]))
        errors = 1 - curve.penetration(measured["size"]) - measured["efficiency"]
        miss = abs(np.log(curve.cut_size[0] / fit.cut_size))
        rows.append((key, miss, errors @ errors, len(errors)))

for key, scores in pd.DataFrame(rows, columns=["key", "miss", "squares", "points"]).groupby("key"):
    factor, error = np.exp(scores["miss"].mean()), scores["squares"].sum() / scores["points"].sum()
    print(f"{', '.join(key)}: {len(scores)} curves, factor {factor:.3f}, squared error {error:.4f}")
