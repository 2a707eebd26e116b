"""Find the air flow of a wood shop's dust collector, vary its hose, and optimize its cyclone."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

import cyclonelab

RESULTS = Path("results", "wood_shop")
shop = cyclonelab.load_case(files("cyclonelab") / "case/starters/wood-shop.toml")
rating = cyclonelab.rate(shop)
rating.save(RESULTS / "as_built")
print(rating)

hose, duct = shop.data["ducts"]
lengths = pd.DataFrame(
    {"hose_m": metres}
    | cyclonelab.rate(shop.replace(ducts=[hose | {"length": metres}, duct])).values
    for metres in (1, 3, 6, 10)
)[["hose_m", "flow_m3_s", "duct_velocity_m_s", "stage_1_efficiency"]]
lengths.to_csv(RESULTS / "hose_lengths.csv", index=False)
print(f"\nA longer hose lowers the air flow:\n{lengths.round(3).to_string(index=False)}\n")

front = cyclonelab.optimize(shop.replace(optimize={"designs": 12}))
front.save(RESULTS / "search")
print(front)
