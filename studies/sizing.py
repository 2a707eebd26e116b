"""Solve the two problems of Enujekwu and Kuye (2017) from nine sets of known quantities."""

from pathlib import Path

import pandas as pd
import seaborn as sns

import cyclonelab

HERE = Path(__file__).parent
RESULTS = Path("results", "sizing")
COLUMNS = {
    "Q": "flow_m3_s",
    "D": "diameter_m",
    "d50": "cut_size_um",
    "dp": "pressure_drop_pa",
    "eta": "efficiency",
}
COMBINATIONS = [
    "Q D",
    "Q d50",
    "Q eta",
    "Q dp",
    "D d50",
    "d50 eta v",
    "D Q dp",
    "d50 dp",
    "eta Q dp",
]
PAPER = {  # the first rows of its tables 4 and 5; the other eight differ by at most 2 %
    "problem1": {"Q": 2.5, "D": 1.0, "d50": 6.2696, "dp": 815.13, "eta": 0.68449},
    "problem2": {"Q": 1.11, "D": 0.5328, "d50": 6.59, "dp": 640.121, "eta": 0.884196},
}
VELOCITY = 20.0  # m/s; we add it, because the cut size and the efficiency determine each other


def sized(case: cyclonelab.Case, facts: dict[str, float]) -> dict[str, float]:
    targets = {
        "cut_size": facts["d50"] * 1e-6 if "d50" in facts else None,
        "efficiency": facts.get("eta"),
        "pressure_drop": facts.get("dp"),
        "inlet_velocity": facts.get("v"),
    }
    result = cyclonelab.size(
        case.replace(
            gas={"flow": facts.get("Q")}, cyclone={"diameter": facts.get("D")}, size=targets
        )
    )
    figures = {short: result[name] for short, name in COLUMNS.items()}
    return figures | {"count": result["count"], "exact count": result.exact_count}


print(
    "Q is the flow (m³/s), D the diameter (m), d50 the cut size (µm), dp the pressure drop (Pa),\n"
    "eta the efficiency and v the inlet velocity. Each row is named after the quantities given.\n"
)
tables = {}
for problem, published in PAPER.items():
    case, known = (
        cyclonelab.load_case(HERE / "cases" / f"{problem}.toml"),
        published | {"v": VELOCITY},
    )
    rows = {
        given: sized(case, {name: known[name] for name in given.split()}) for given in COMBINATIONS
    }
    tables[problem] = pd.DataFrame({"paper": published, **rows}).T.astype(float)
    print(f"{problem}:\n{tables[problem].round(4).to_string(na_rep='')}\n")

two = cyclonelab.rate(case.replace(cyclone={"count": 2}))
print(
    "In problem 1, eight of the nine rows give the paper's diameter to within 1 %. The last needs\n"
    "two cyclones, because one just misses the paper's efficiency at the paper's pressure drop.\n"
    "Problem 2 cannot be reproduced from its data: one cyclone would have an inlet velocity of\n"
    f"39 m/s. Two cyclones of 0.52 m give {two.pressure_drop_pa:.0f} Pa and "
    f"{100 * two.efficiency:.1f} % (paper: 640 Pa and 88.4 %),\n"
    f"but their cut size is {two.cut_size_um:.1f} µm (paper: 6.59 µm)."
)

RESULTS.mkdir(parents=True, exist_ok=True)
table = pd.concat(tables, names=["problem", "given"]).reset_index()
table.to_csv(RESULTS / "sizing.csv", index=False)
ours = table.query("given != 'paper'")
plot = sns.catplot(ours, x="D", y="given", col="problem", kind="bar", height=3.8)
for number, (ax, published) in enumerate(zip(plot.axes.flat, PAPER.values(), strict=True), 1):
    ax.axvline(published["D"], color="firebrick", linestyle="--", label="The paper's diameter")
    ax.set_title(f"Problem {number}")
ax.legend(loc="center right")
plot.set_axis_labels("Diameter (m)", "Quantities given").savefig(RESULTS / "diameters.png", dpi=120)
