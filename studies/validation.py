"""Score the efficiency models against laboratory curves, as Bregolin et al. (2024) do.

With no argument, it uses points generated from our fits to the curves, and the paper's settings.
Given the path of the measurements, it scores the models on those, tunes the learned models within
each fold of the cross-validation, and retrains them. That takes a few minutes.
"""

import sys
from pathlib import Path

import cyclonelab

RESULTS = Path("results", "validation")
PAPER = {
    "bpnn": 0.007,
    "svr": 0.015,
    "mothes-loeffler": 0.011,
    "zhao": 0.013,
    "iozia-leith": 0.020,
    "li-wang": 0.058,
    "clift": 0.158,
}

measurements = sys.argv[1] if len(sys.argv) > 1 else None
validation = cyclonelab.validate(measurements, tune=bool(measurements))
validation.save(RESULTS)
print(validation)

print("\nMean squared errors. The paper's, from its table 5, are for seven other cyclones:")
comparison = validation.league.loc[list(PAPER), ["mse"]].assign(paper=PAPER.values())
print(comparison.rename(columns={"mse": "ours"}).round(3).to_string())
if measurements:
    cyclonelab.train(measurements).save(RESULTS / "weights")
