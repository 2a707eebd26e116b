"""Design a cyclone: a 3³ factorial, ANOVA and regressions, then NSGA-II and a CSV of geometries.

Copy this file to any folder, change the duty, and run it.
"""

import textwrap
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
import statsmodels.formula.api as smf
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from statsmodels.stats.anova import anova_lm

import cyclonelab as cl

# The duty. In place of its size classes, the dust may have "median": "10 um" and "gsd": 2.5.
GAS = {"name": "air", "temperature": "350 K", "pressure": "1 atm", "flow": "2.5 m3/s"}
DUST = {
    "density": "1600 kg/m3",
    "edges_um": [0, 2, 4, 6, 10, 18, 30, 50, 100],
    "mass_percent": [1, 9, 10, 30, 30, 14, 5, 1],
}
CYCLONE = {"family": "stairmand-he", "count": 1}  # the standard design, and how many in parallel
# The keys of a case's [optimize] table. By default, the inlet velocity is from 10 to 30 m/s.
LIMITS = {"max_pressure_drop": "1000 Pa", "constraints": ["zhu-lee"]}
# The ranges of the dimensions, as ratios to the diameter D. The factorial varies the first three.
FACTORS = {"inlet_height": [0.44, 0.5], "inlet_width": [0.2, 0.25], "finder_diameter": [0.4, 0.5]}
HEIGHTS = {"finder_length": [0.5, 1.1], "barrel_height": [1, 2.5], "total_height": [3.5, 4.5]}
MODELS = ["shepherd-lapple", "ogawa"]  # of the pressure drop
OUT = Path("results", "factorial_to_front")

# 1. Size the standard cyclone. `case` has the default model, and `lapple` the classical formulas.
duty = cl.load_case({"gas": GAS, "dust": DUST, "cyclone": CYCLONE})
case = cl.size(duty.replace(size={"inlet_velocity": "20 m/s"})).case.replace(optimize=LIMITS)
lapple = case.replace(models={"efficiency": "lapple", "pressure_drop": MODELS})
lapple = lapple.replace(doe={"ratios": FACTORS}, optimize={"ratios": FACTORS | HEIGHTS})

# 2. Run the 3³ factorial, at a fixed flow.
symbols = {"inlet_height_ratio": "a", "inlet_width_ratio": "b", "finder_diameter_ratio": "De"}
responses = {
    "efficiency": "Efficiency",
    "cut_size_um": "Cut size (µm)",
    "pressure_drop_pa_shepherd_lapple": "Shepherd and Lapple's ΔP (Pa)",
    "pressure_drop_pa_ogawa": "Ogawa's ΔP (Pa)",
}
runs = cl.doe(lapple).runs[[*symbols, "inlet_velocity_m_s", *responses]]
data = runs.rename(columns=symbols)

# 3. Fit each response to the factors and their interactions, and analyse the variance.
fits = {name: smf.ols(f"{name} ~ (a + b + De) ** 2", data).fit() for name in responses}
anova = pd.concat({name: anova_lm(fit) for name, fit in fits.items()}, names=["response", "term"])
anova["percent"] = 100 * anova.sum_sq / anova.groupby("response").sum_sq.transform("sum")
anova.loc["cut_size_um", ["F", "PR(>F)"]] = None  # this fit is exact, so it has no F test
regression = pd.DataFrame({name: {**fit.params, "R²": fit.rsquared} for name, fit in fits.items()})
print(f"ANOVA of {len(runs)} runs. They have no noise, so go by each term's per cent, not by F.")
print(anova.round(8).round({"PR(>F)": 4}).to_string(float_format="{:.4g}".format, na_rep=""))
print("\nRegression coefficients, with a, b and De as ratios to D:")
print(regression.to_string(float_format="{:z.4f}".format))

# 4. Search for a high efficiency and a low pressure drop, under Zhu and Lee's ratios.
warnings.simplefilter("ignore", cl.CautionWarning)  # the column `cautions` keeps them
fronts = []
for model in MODELS:
    problem = cl.Problem(lapple.replace(models={"pressure_drop": model}))
    result = minimize(problem, NSGA2(pop_size=60), ("n_gen", 150), seed=1)
    if result.X is None:
        raise SystemExit(f"By lapple and {model}, no design meets the limits. Relax them.")
    front = problem.table(result.X).sort_values("pressure_drop_pa")
    front.insert(0, "pressure_drop_model", model)
    fronts.append(front)
designs = pd.concat(fronts, ignore_index=True)
designs = designs.fillna(cl.Problem(lapple).table(designs))  # each row by both models
designs.insert(0, "row", designs.index + 1)

# 5. Rate the fronts with the default model, `consensus`, and choose the most efficient design.
checked = cl.Problem(case).table(designs).query("feasible")
if checked.empty:
    raise SystemExit("By the default model, no design on the fronts meets the limits. Relax them.")
best = designs.loc[checked.efficiency.idxmax()]
designs["recommended"] = (designs.row == best.row).astype(int)
chosen = cl.pick(case, designs)
standard = cl.size(duty.replace(size={"pressure_drop": f"{chosen.pressure_drop_pa} Pa"}))
gain = 100 * (chosen.efficiency - standard.efficiency)
belief = (
    "Lapple's formula ignores the vortex finder and the dust loading, so believe the default "
    f"model's {chosen.efficiency:.1%} at {chosen.pressure_drop_pa:.0f} Pa rather than the "
    f"{best.efficiency:.1%} at {best.pressure_drop_pa:.0f} Pa of lapple and "
    f"{best.pressure_drop_model}. That is {abs(gain):.1f} percentage points "
    f"{'more' if gain > 0 else 'less'} than a standard {CYCLONE['family']} collects at the same "
    "pressure drop. To search with the default model itself, run:"
)
print(f"\nThe chosen geometry is row {best.row} of optimal_geometries.csv.\n\n{chosen}\n")
print(f"{textwrap.fill(belief, 100)}\n    cyclonelab optimize {OUT / 'default_model.toml'}")

# 6. Save the chosen cyclone's report, the cases for the command line, and the tables.
chosen.save(OUT)
searched = lapple.replace(models={"pressure_drop": best.pressure_drop_model})
for file, each in {"case.toml": searched, "default_model.toml": case}.items():
    (OUT / file).unlink(missing_ok=True)
    each.write(OUT / file)
runs.to_csv(OUT / "runs.csv")
anova.to_csv(OUT / "anova.csv")
regression.to_csv(OUT / "regression.csv", index_label="term")
designs.to_csv(OUT / "optimal_geometries.csv", index=False)

# 7. Draw the main effects, the fronts and the chosen cyclone.
named = data.rename(columns={"a": "a/D", "b": "b/D", "De": "De/D", **responses})
effects = sns.PairGrid(named, x_vars=["a/D", "b/D", "De/D"], y_vars=list(responses.values()))
effects.map(sns.pointplot, errorbar=None, formatter="{:g}".format).savefig(OUT / "effects.png")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 6.5), layout="constrained")
default = {"x": "pressure_drop_pa_consensus", "y": "efficiency_consensus"}
for model, front in designs.groupby("pressure_drop_model", sort=False):
    sns.lineplot(front, x="pressure_drop_pa", y="efficiency", label=f"lapple and {model}", ax=left)
    sns.scatterplot(front, **default, s=15, label="the same designs by the default model", ax=left)
left.plot(chosen.pressure_drop_pa, chosen.efficiency, "k*", ms=14, label="the chosen design")
left.set(title="The Pareto fronts", xlabel="Pressure drop (Pa)", ylabel="Efficiency")
left.legend(loc="lower right", fontsize="small")
cl.plot_drawing(chosen, right).set_title("The chosen design")
figure.savefig(OUT / "fronts.png", dpi=120)
print(f"\nThe tables, the pictures and report.html are in {OUT}.")
