"""Improve Stairmand's cyclone on the flow model in 30 runs, at no more pressure drop.

It takes about five minutes on two cores. If it is stopped, it goes on from the runs that it has.
For a quicker trial, give a smaller budget and a lower resolution as arguments, such as 12 0.2.
"""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import cyclonelab

BUDGET = int(sys.argv[1]) if len(sys.argv) > 1 else 30
RESOLUTION = float(sys.argv[2]) if len(sys.argv) > 2 else 0.5
OUT = Path("results", "search_on_cfd")
FIGURES = ["efficiency", "cut_size_um", "pressure_drop_pa"]

case = cyclonelab.load_case(Path(__file__).parent / "cases" / "stairmand_cfd.toml")
case = case.replace(models={"constants": {"cfd": {"resolution": RESOLUTION}}})
limit = cyclonelab.flow(case).pressure_drop_pa
case = case.replace(optimize={"max_pressure_drop": f"{limit:.0f} Pa"})

front = cyclonelab.optimize(case, budget=BUDGET, folder=OUT)
front.save(OUT)

# The search's mesh is coarse, so both designs are solved again on a finer one.
stairmand = cyclonelab.flow(case, resolution=2 * RESOLUTION)
chosen = cyclonelab.flow(case, front=front.table, resolution=2 * RESOLUTION, mesh_study=True)
chosen.save(OUT / "flow")

flows = {"Stairmand": stairmand, "Chosen": chosen}
comparison = pd.DataFrame(
    {name: [each[x] for x in FIGURES] for name, each in flows.items()}, FIGURES
).T
mesh = pd.DataFrame(chosen.to_dict()["mesh_study"]).set_index("quantity")
print(f"Both cyclones by the flow model, after {len(front.runs)} runs:")
print(comparison.rename(columns=cyclonelab.label).round(3).to_string())
print("\nThe chosen design's ratios to its diameter:")
for name in case.data["optimize"]["ratios"]:
    print(f"  {name}: {front.recommended[f'{name}_ratio']:.2f}")
print("\nIts figures on three meshes, with the grid convergence index where they converge:")
columns = ["value_coarse", "value_medium", "value_fine", "verdict", "gci_fine"]
print(mesh[columns].astype({"gci_fine": float}).to_string(float_format="{:.4g}".format, na_rep="-"))
print(
    "\nThe flow model underestimates the benefit of a small vortex finder, overestimates the "
    "efficiency on coarse dust,\nand gives a dipleg and a dustbin a gain that no measurement has "
    "checked, so test the design before you build it."
)

figure = Figure(figsize=(11, 7), layout="constrained")
axes = figure.subplots(1, 4, width_ratios=[3, 3, 2, 2])
for column, (name, each) in enumerate(flows.items()):
    cyclonelab.plot_drawing(each.default, axes[column]).set_title(name)
    cyclonelab.plot_flow(each, axes[column + 2]).set_title(name)
for pair in (axes[:2], axes[2:]):  # each pair is drawn to one scale
    pair[0].set(xlim=pair[1].get_xlim(), ylim=pair[1].get_ylim())
figure.savefig(OUT / "comparison.png", dpi=120)
