"""The default search, beside one on the worst of three classical models and one on Lapple's."""

from pathlib import Path

import pandas as pd

import cyclonelab

HERE = Path(__file__).parent
boiler = cyclonelab.load_case(HERE / "cases" / "worst_of_three.toml")

default = cyclonelab.optimize(boiler.replace(models=None))
default.save(Path("results", "search_worst_case"))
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
models = [
    "efficiency_lapple",
    "efficiency_iozia_leith",
    "efficiency_barth_muschelknautz",
    "efficiency_consensus",
]
comparison = (100 * table[models]).assign(pressure_drop_pa=table["pressure_drop_pa"])
print(f"\nEfficiency in per cent, by each model\n{comparison.round(1).to_string()}")
