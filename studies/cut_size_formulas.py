"""Compare three cut size formulas at the 60 conditions of Demir, Karadeniz and Ulutas (2020)."""

from pathlib import Path

import numpy as np
import pandas as pd
import seaborn as sns

import cyclonelab

HERE = Path(__file__).parent
RESULTS = Path("results", "cut_size_formulas")
PAPER = {
    "modified-lapple": ["0.319 ± 0.052", "1.095 ± 0.034", "1.276 ± 0.018"],
    "ytucut": ["2.695 ± 1.974", "28.76 ± 3.539", "2.341 ± 0.139", "-1.237 ± 0.564"],
}

case = cyclonelab.load_case(HERE / "cases" / "stairmand_290.toml")
grid = cyclonelab.doe(case)
runs = grid.runs
excess = pd.DataFrame(
    {
        name: 100 * (runs[f"cut_size_um_{name}"] / runs["cut_size_um_modified_lapple"] - 1)
        for name in ("lapple", "ytucut")
    }
)
print(f"Mean difference from the modified Lapple cut size, at the paper's {len(runs)} conditions:")
print(f"  Lapple {excess['lapple'].mean():+.1f} % (paper: about +25 % from its CFD results)")
print(f"  YTUCut {excess['ytucut'].mean():+.1f} % (paper: -1.5 % from its CFD results)\n")
RESULTS.mkdir(parents=True, exist_ok=True)
runs.to_csv(RESULTS / "grid.csv")
named = excess.rename(columns={"lapple": "Lapple", "ytucut": "YTUCut"})
plot = sns.catplot(named, kind="box", orient="h", color="lightsteelblue", height=2.6, aspect=2.7)
plot.ax.plot([25, -1.5], [0, 1], "D", color="firebrick", label="The paper's mean", zorder=3)
plot.ax.legend(loc="lower right")
plot.set_axis_labels("Difference from the modified Lapple cut size (%)", "")
plot.savefig(RESULTS / "formulas.png", dpi=120)

print(
    "The paper's CFD results are not published. The fits below use GENERATED points: the modified\n"
    "Lapple formula with 2 % of random scatter. They show how to calibrate, and confirm nothing."
)
scatter = np.random.default_rng(1).normal(1, 0.02, len(runs))
generated = runs[grid.factors].assign(cut_size_um=runs["cut_size_um_modified_lapple"] * scatter)
generated.to_csv(RESULTS / "generated_points.csv", index=False)
for model, published in PAPER.items():
    calibration = cyclonelab.calibrate(case, generated, efficiency=model)
    calibration.save(RESULTS / f"{model}_on_generated_points")
    fit = calibration.fits["cut_size_um"]
    print(f"\n{model}, R² {fit.r_squared:.4f}")
    print(fit.constants.round(3).assign(paper=published).to_string())
