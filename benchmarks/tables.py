"""`evaluate` on a table of designs, beside `rate_designs` on the same arrays."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from timing import CASES, peak_megabytes, seconds

import cyclonelab
from physics import Design, Shape, rate_designs

RANGES = {
    "diameter": (0.6, 1.6),
    "inlet_height_ratio": (0.4, 0.6),
    "finder_diameter_ratio": (0.3, 0.5),
}


def designs(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    return pd.DataFrame({name: random.uniform(*span, rows) for name, span in RANGES.items()})


def on_arrays(case: cyclonelab.Case, table: pd.DataFrame) -> object:
    ratios = {name.removesuffix("_ratio"): table[name] for name in table.columns[1:]}
    design = Design(Shape("lapple", ratios).at(table["diameter"]))
    return rate_designs(design, case.duty, case.models)


warnings.simplefilter("ignore", cyclonelab.CautionWarning)  # many of the designs have cautions
boiler, table = cyclonelab.load_case(CASES / "worst_of_three.toml"), designs(1_000_000)
lapple = boiler.replace(models={"efficiency": "lapple", "pressure_drop": "shepherd-lapple"})
for name, case in {"lapple": lapple, "consensus": boiler.replace(models=None)}.items():
    ours, peer = (seconds(partial(work, case, table)) for work in (cyclonelab.evaluate, on_arrays))
    print(f"{name}: a million rows take {ours:.2f} s, {ours / peer:.2f} times rate_designs")
for rows in (100_000, 1_000_000):
    work = partial(cyclonelab.evaluate, lapple, table[:rows])
    size = work().memory_usage().sum() / 1e6
    print(f"{rows:,} rows need {peak_megabytes(work) / size:.2f} times the result's {size:.0f} MB")
