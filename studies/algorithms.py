"""Compare NSGA-II, SMS-EMOA and MOEA/D on the boiler case.

Each is scored by the hypervolume of its designs, relative to that of the Pareto front that
`cyclonelab.optimize` finds.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

import cyclonelab

POPULATION, GENERATIONS, SEEDS = 30, 40, range(1, 26)
OUT = Path("results", "algorithms")
case = cyclonelab.load_case(Path(__file__).parent / "cases" / "boiler.toml")

# The reference front. The benchmarks in docs/architecture.md show how accurate it is.
front = cyclonelab.optimize(case.replace(optimize={"designs": 200})).table
exact = np.column_stack([-front.efficiency, front.pressure_drop_pa])
best, span = exact.min(axis=0), np.ptp(exact, axis=0)
indicator = HV(ref_point=np.array([1.1, 1.1]))


def share_of_exact(objectives: np.ndarray) -> float:
    """Return the hypervolume of some designs, divided by that of the reference front."""
    if not len(objectives):
        return 0.0
    return indicator((objectives - best) / span) / indicator((exact - best) / span)


# MOEA/D takes no constraints, and does not scale the objectives. So it is given a penalty and
# weights from the range of the reference front. The other two algorithms get no such help.
problem, penalised = cyclonelab.Problem(case), cyclonelab.Problem(case, penalty=10 * span)
weights = np.linspace([0.01, 0.99], [0.99, 0.01], POPULATION) / span
searches = {
    "NSGA-II": (problem, NSGA2(POPULATION)),
    "SMS-EMOA": (problem, SMSEMOA(POPULATION)),
    "MOEA/D": (penalised, ParallelMOEAD(weights, n_neighbors=10)),
}

rows = []
for name, (posed, algorithm) in searches.items():
    for seed in SEEDS:

        def record(state, name=name, seed=seed):
            if state.n_gen % 5 == 0:
                objectives, excesses = problem.evaluate(state.pop.get("X"))
                feasible = objectives[(excesses <= 0).all(axis=1)]
                rows.append((name, seed, state.evaluator.n_eval, share_of_exact(feasible)))

        minimize(posed, algorithm, ("n_gen", GENERATIONS), seed=seed, callback=record)

history = pd.DataFrame(rows, columns=["algorithm", "seed", "evaluations", "hypervolume"])
final = history.groupby(["algorithm", "seed"], sort=False).last()
summary = final.groupby("algorithm", sort=False).hypervolume.describe()[["25%", "50%", "75%"]]
print(f"Quartiles of the relative hypervolume, after {POPULATION * GENERATIONS} evaluations:")
print(summary.round(3).to_string())

OUT.mkdir(parents=True, exist_ok=True)
history.to_csv(OUT / "hypervolume.csv", index=False)
figure = Figure(figsize=(7, 4.5), layout="constrained")
ax = figure.subplots()
sns.lineplot(
    history,
    x="evaluations",
    y="hypervolume",
    hue="algorithm",
    estimator="median",
    errorbar=("pi", 50),
    palette="colorblind",
    ax=ax,
)
ax.set(xlabel="Evaluations", ylabel="Hypervolume relative to the reference front", ylim=(None, 1))
ax.legend(title="Algorithm")
ax.set_title(f"Median and quartiles of {len(SEEDS)} seeds", loc="left")
figure.savefig(OUT / "hypervolume.png", dpi=120)
