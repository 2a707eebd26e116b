"""Repeat Demir, Karadeniz and Ulutas (2020): run 60 CFD cases and fit two formulas to them.

The dust does not change the flow, so only 12 flows are solved, in about a minute on one core.
To fit the formulas to another efficiency model, give its name as the argument.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import seaborn as sns

import cyclonelab
import doe

HERE = Path(__file__).parent
RESULTS = Path("results", "cut_size_cfd")
# The paper's tables 2 and 3: each constant with its 95 % margin, and R².
PAPER = {
    "modified Lapple": {"a1": (0.319, 0.052), "a2": (1.095, 0.034), "a3": (1.276, 0.018)},
    "YTUCut": {
        "a1": (2.695, 1.974),
        "a2": (28.76, 3.539),
        "a3": (2.341, 0.139),
        "a4": (-1.237, 0.564),
    },
}
PAPER_R_SQUARED = {"modified Lapple": 0.9969, "YTUCut": 0.9619}
DIAMETER, TURNS = 0.29, 5.5

model = sys.argv[1] if len(sys.argv) > 1 else "cfd"
case = cyclonelab.load_case(HERE / "cases" / "stairmand_290.toml")
case = case.replace(models={"efficiency": model})
grid = cyclonelab.doe(case)
runs = grid.runs[[*grid.factors, "cut_size_um"]].copy()
width, velocity, density, cut_size = runs.to_numpy().T


def modified_lapple(a1, a2, a3):
    """Return the paper's equation 3 in µm. It is valid in SI units only."""
    drag = 9 * case.duty.gas.viscosity * (width * DIAMETER) ** a1 / (2 * np.pi * TURNS)
    return 1e6 * np.sqrt(drag / (velocity**a2 * density**a3))


def ytucut(a1, a2, a3, a4):
    """Return the paper's equation 4 in µm. It takes the density in g/cm³."""
    return a1 * width + a2 / velocity + a3 / (density / 1000) + a4


fits = {}
for name, formula in {"modified Lapple": modified_lapple, "YTUCut": ytucut}.items():
    published = {constant: value for constant, (value, _) in PAPER[name].items()}
    fits[name] = fit = doe.fit_curve(formula, cut_size, dict.fromkeys(published, 1.0))
    runs[f"{name}, paper"], runs[f"{name}, refitted"] = formula(**published), fit.fitted

constants = pd.DataFrame(
    [
        (name, constant, ours.estimate, ours.high - ours.estimate, *PAPER[name][constant])
        for name, fit in fits.items()
        for constant, ours in fit.constants.iterrows()
    ],
    columns=["formula", "constant", "ours", "margin", "paper", "paper_margin"],
).set_index(["formula", "constant"])
# The paper's runs are not published, but its modified Lapple formula follows them closely.
ratio = runs["cut_size_um"] / runs["modified Lapple, paper"]

print(
    f"Over the paper's {len(runs)} runs, the cut size by {model} averages {ratio.mean():.2f} times "
    f"that of the paper's\nmodified Lapple formula. The ratio ranges from {ratio.min():.2f} to "
    f"{ratio.max():.2f}. Its mean at each level is:"
)
for factor in grid.factors:
    means = ratio.groupby(runs[factor]).mean()
    print(f"  {factor}: " + ", ".join(f"{mean:.2f} at {at:g}" for at, mean in means.items()))
print(f"\nThe constants fitted to {model}, and the paper's, each with its 95 % margin:")
print(constants.round(3).to_string())
for name, fit in fits.items():
    print(f"R² of {name}: {fit.r_squared:.4f} (paper: {PAPER_R_SQUARED[name]})")
print("\nThe cut size varies with these powers. Stokes drag gives about -0.5 for the density.")
# Modified Lapple has no fitted multiplier, which distorts its exponents. This fit has one.
logs = np.log(runs[[*grid.factors, "cut_size_um"]])
slopes = doe.fit(logs, grid.factors, "cut_size_um", terms=grid.factors).coefficients
slopes = slopes.set_index("term")["estimate"][grid.factors]
for factor, sign, (exponent, _) in zip(
    grid.factors, (1, -1, -1), PAPER["modified Lapple"].values(), strict=True
):
    print(f"  {factor}: {slopes[factor]:+.2f} (paper: {sign * exponent / 2:+.2f})")

RESULTS.mkdir(parents=True, exist_ok=True)
runs.to_csv(RESULTS / "runs.csv")
constants.to_csv(RESULTS / "constants.csv")
points = pd.concat(
    pd.DataFrame(
        {"formula": name, "Constants": whose, "x": cut_size, "y": runs[f"{name}, {whose}"]}
    )
    for name in fits
    for whose in ("paper", "refitted")
).reset_index(drop=True)
plot = sns.relplot(
    points,
    x="x",
    y="y",
    col="formula",
    hue="Constants",
    style="Constants",
    palette="colorblind",
    height=4,
)
for ax in plot.axes.flat:
    ax.axline((cut_size.min(), cut_size.min()), slope=1, color="grey", linewidth=0.8)
plot.set_axis_labels(f"Cut size by {model} (µm)", "Cut size by the formula (µm)")
plot.set_titles("{col_name}").savefig(RESULTS / "formulas.png", dpi=120)
