"""Repeat the 3³ factorial of Enujekwu and Kuye (2017), and then run it at a fixed flow.

The factors are the inlet height a, the inlet width b and the vortex finder diameter De.
"""

from pathlib import Path

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

import cyclonelab
import doe

HERE = Path(__file__).parent
RESULTS = Path("results", "factorial")
SHORT = {"inlet_height_ratio": "a", "inlet_width_ratio": "b", "finder_diameter_ratio": "De"}
RESPONSES = ["pressure_drop_pa", "cut_size_um", "efficiency"]

stairmand = cyclonelab.load_case(HERE / "cases" / "stairmand_factorial.toml")
lapple = cyclonelab.load_case(HERE / "cases" / "problem1.toml").replace(doe=stairmand.data["doe"])

experiments = {}
for family, case in {"stairmand": stairmand, "lapple": lapple}.items():
    for hold in ("inlet_velocity", "flow"):
        experiments[family, hold] = cyclonelab.doe(case.replace(doe={"hold": hold}))
    experiments[family, "inlet_velocity"].save(RESULTS / family)

runs = experiments["stairmand", "inlet_velocity"].runs.rename(columns=SHORT)
table_6 = pd.DataFrame(
    [
        (781.6879, 4.630125, 0.9563699),
        (790.9039, 4.873816, 0.9527691),
        (766.2126, 4.630125, 0.9563699),
    ],
    index=[1, 14, 19],
    columns=RESPONSES,
)
print("Three runs of the paper's table 6, for Stairmand's cyclone:")
print(pd.concat({"paper": table_6, "ours": runs.loc[table_6.index, RESPONSES]}, axis=1).to_string())
print("Neither of the two dusts in the paper gives the efficiencies that it reports.\n")

misprinted = runs.copy()
misprinted.loc[23] = misprinted.loc[14]
equation_2 = ["a", "b", "De", "a:b", "a:De", "a:b:De"]
regressions = {"paper": [1.219, 2.436, 6.090, -0.005, 12.191, 0.046, 0.097, 0.9991]}
for name, table in {"ours": runs, "ours, run 23 as printed": misprinted}.items():
    cut_size = doe.fit(table, ["a", "b", "De"], "cut_size_um", terms=equation_2[:4])
    pressure = doe.fit(table, ["a", "b", "De"], "pressure_drop_pa", terms=equation_2)
    deviations = [100 * pressure.mean_relative_deviation, 100 * pressure.max_relative_deviation]
    regressions[name] = [*cut_size.coefficients["estimate"], *deviations, pressure.r_squared]
rows = [f"eq. 5, cut size: {term}" for term in cut_size.coefficients["term"]]
rows += [f"table 7, pressure drop: {name}" for name in ("mean %", "largest %", "R²")]
print("The regression coefficients, and the errors of the pressure drop regression:")
print(pd.DataFrame(regressions, index=rows).round(4).to_string())
print("The paper's run 23 repeats its run 14 by mistake, which explains the differences.\n")

best = pd.DataFrame(
    {key: {"run": ran.best_run.name, **ran.best_run} for key, ran in experiments.items()}
).T.rename(columns=SHORT)
best.rename_axis(["family", "held"]).to_csv(RESULTS / "best_runs.csv")
print("The best runs (the paper finds run 19, and gives no table for Lapple's family):")
print(best.round(4).to_string())
print(
    "\nThe paper keeps the inlet velocity constant, so its smallest inlet is best only because it\n"
    "handles less gas. A plant has a fixed flow. There a small inlet raises the pressure drop,\n"
    "and the best run is a compromise."
)

figure = Figure(figsize=(8, 3.6), layout="constrained")
titles = {"inlet_velocity": "At a fixed inlet velocity, as in the paper", "flow": "At a fixed flow"}
for ax, (hold, title) in zip(figure.subplots(1, 2, sharey=True), titles.items(), strict=True):
    ran = experiments["stairmand", hold]
    sns.scatterplot(ran.runs, x="pressure_drop_pa", y="cut_size_um", label="The 27 runs", ax=ax)
    point = ran.best_run[["pressure_drop_pa", "cut_size_um"]]
    ax.plot(*point, "*", color="firebrick", ms=14, label=f"Best: run {ran.best_run.name}")
    ax.set(title=title, xlabel="Pressure drop (Pa)", ylabel="Cut size (µm)")
    ax.legend(loc="upper right")
    ax.margins(y=0.3)
figure.savefig(RESULTS / "runs.png", dpi=120)
