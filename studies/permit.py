"""The cheapest line that meets a permit: one stage of cyclones against two."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

import cyclonelab

RESULTS = Path("results", "permit")
one = cyclonelab.load_case(files("cyclonelab") / "case/starters/boiler.toml")
one = one.replace(optimize={"designs": 8})
two = one.replace(cyclone=None, stages=[{"family": "swift-gp", "count": 1}, one.data["cyclone"]])

rows = {}
for name, case in {"one stage": one, "two stages": two}.items():
    front = cyclonelab.optimize(case)
    front.save(RESULTS / name.replace(" ", "_"))
    rows[name] = front.recommended
    print(f"{name}: {front.summary().splitlines()[1]}")

table = pd.DataFrame(rows).T[["emission_mg_nm3", "pressure_drop_pa", "steel_kg", "annual_cost"]]
table.to_csv(RESULTS / "cheapest.csv")
print(table.round().to_string())
print(f"The cheaper line has {table['annual_cost'].idxmin()}.")
