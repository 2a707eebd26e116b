"""Optimize one cyclone with three choices of model, and rate each result with four models.

The choices are Lapple's model alone, the worst of three classical models, and the default.
"""

from pathlib import Path

import pandas as pd
import seaborn as sns

import cyclonelab

HERE = Path(__file__).parent
RESULTS = Path("results", "search_worst_case")
boiler = cyclonelab.load_case(HERE / "cases" / "worst_of_three.toml")

default = cyclonelab.optimize(boiler.replace(models=None))
default.save(RESULTS)
print(default)

front = cyclonelab.optimize(boiler)
on_lapple = boiler.replace(models={"efficiency": "lapple", "pressure_drop": "shepherd-lapple"})
stairmand = boiler.replace(cyclone={"family": "stairmand-he", "diameter": 1.068})
designs = {
    "Best by Lapple alone": cyclonelab.optimize(on_lapple).recommended,
    "Lapple family, 1 m": cyclonelab.rate(boiler).values,
    "Stairmand family, 1.068 m": cyclonelab.rate(stairmand).values,
    "Best in the worst of three": front.table.query("pressure_drop_pa <= 1800").iloc[-1].to_dict(),
    "Best by consensus": default.table.query("pressure_drop_pa <= 1800").iloc[-1].to_dict(),
}
table = pd.DataFrame(designs).T
models = {
    "efficiency_lapple": "Lapple",
    "efficiency_iozia_leith": "Iozia-Leith",
    "efficiency_barth_muschelknautz": "Barth-Muschelknautz",
    "efficiency_consensus": "consensus",
}
efficiencies = 100 * table[list(models)].rename(columns=models)
comparison = efficiencies.assign(**{"Pressure drop (Pa)": table["pressure_drop_pa"]})
print(f"\nThe efficiency of each design in per cent, by model:\n{comparison.round(1).to_string()}")

points = efficiencies.reset_index(names="design").melt("design", var_name="Model")
plot = sns.catplot(
    points,
    x="value",
    y="design",
    hue="Model",
    kind="bar",
    palette="colorblind",
    height=4,
    aspect=1.6,
)
plot.set_axis_labels("Efficiency (%)", "").savefig(RESULTS / "comparison.png", dpi=120)
