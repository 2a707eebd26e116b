"""Find the cheapest cyclones that meet an emission limit, with one stage and with two."""

from importlib.resources import files
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import cyclonelab

RESULTS = Path("results", "permit")
one = cyclonelab.load_case(files("cyclonelab") / "case/starters/boiler.toml")
one = one.replace(optimize={"designs": 8})
two = one.replace(cyclone=None, stages=[{"family": "swift-gp", "count": 1}, one.data["cyclone"]])

figure = Figure(figsize=(7, 4), layout="constrained")
ax = figure.subplots()
rows = {}
for name, case in {"one stage": one, "two stages": two}.items():
    front = cyclonelab.optimize(case)
    front.save(RESULTS / name.replace(" ", "_"))
    rows[name] = front.recommended
    cyclonelab.plot_front(
        front, ax, x="emission_mg_nm3", y="annual_cost", label=name.capitalize(), linestyle="-"
    )
ax.axvline(150, color="grey", linestyle="--", label="Emission limit")
ax.set_yscale("log")
ax.legend()
figure.savefig(RESULTS / "costs.png", dpi=120)

columns = ["count", "stage_2_count", "emission_mg_nm3", "pressure_drop_pa", "steel_kg"]
table = pd.DataFrame(rows).T[[*columns, "annual_cost"]]
table.to_csv(RESULTS / "cheapest.csv")
print(f"The cheaper line has {table['annual_cost'].idxmin()}. The recommended designs are:")
print(table.T.rename(index=cyclonelab.label).to_string(float_format="%.0f", na_rep=""))
