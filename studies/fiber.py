"""Train the neural network of Filletti, Silva and Ferreira (2015) on results from our solver.

The network predicts the efficiency with which a single fiber collects particles by diffusion.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy.optimize import brentq

import cyclonelab

RESULTS = Path("results", "fiber")
DATABASES = {  # Peclet numbers, packing densities, and the number of cases to train on
    "first": (np.linspace(20, 80, 23), np.linspace(0.1, 0.2, 11), 165),
    "second": (np.linspace(100, 165, 21), np.linspace(0.2, 0.3, 11), 165),
    "whole": (np.geomspace(1, 1e5, 41), np.geomspace(0.01, 0.4, 17), 550),
}
PAPER = {"first": (1.7, 0.158), "second": (0.9, 0.118), "whole": (np.nan, np.nan)}

RESULTS.mkdir(parents=True, exist_ok=True)
figure, axes = plt.subplots(3, 3, figsize=(10, 8), layout="constrained")
rows = {}
for (name, database), (curve, parity, errors) in zip(DATABASES.items(), axes, strict=True):
    network = cyclonelab.fiber_network(*database, layers=(10, 6) if name == "whole" else (6, 3))
    network.cases.to_csv(RESULTS / f"{name}_generated_cases.csv", index=False)
    test = network.cases[~network.cases["trained"]]
    steps = np.arange(len(network.training_curve)) + 1
    sns.lineplot(x=steps, y=network.training_curve, ax=curve).set(xscale="log", yscale="log")
    curve.set(
        title=f"The {name} range", xlabel="Training step", ylabel="Mean squared error of ln(η)"
    )
    cyclonelab.plot_parity(test["efficiency"], test["predicted"], parity, label="efficiency")
    sns.histplot(x=100 * network.test_errors, ax=errors).set(xlabel="Test error (%)")
    errors.locator_params("x", nbins=4)
    ours = 100 * network.test_errors.abs().max(), network.cases["efficiency"].min()
    rows[name] = [len(network.cases), ours[0], PAPER[name][0], ours[1], PAPER[name][1]]
figure.savefig(RESULTS / "networks.png")
plt.close(figure)
network.write(RESULTS / "fiber.json")  # physics/weights holds this network, of the whole range

columns = ["cases", "largest test error (%)", "paper", "smallest efficiency", "paper"]
print(
    pd.DataFrame(rows.values(), index=list(rows), columns=columns).to_string(
        float_format="%.3g", na_rep=""
    )
)

solved = {scheme: cyclonelab.fiber(80, 0.1, scheme=scheme) for scheme in ("marching", "topus")}
solved["marching"].save(RESULTS)
print(
    "\nSingle-fiber efficiency at a Peclet number of 80 and a packing density of 0.1:",
    *(f"  {name} scheme: {ran.single_fiber_efficiency:.5f}" for name, ran in solved.items()),
    sep="\n",
)


def step_giving(efficiency: float, peclet: float, packing: float) -> float:
    """Return the grid step at the wall, as a share of the cell, that would give an efficiency."""
    field, gap = cyclonelab.fiber(peclet, packing).concentration, packing**-0.5 - 1

    def miss(step: float) -> float:
        gradients = [np.interp(1 + step, field.columns, row) / step for row in field.to_numpy()]
        return 2 / peclet * np.trapezoid(gradients, field.index) - efficiency

    return brentq(miss, 1e-3, gap) / gap


print(
    "The two schemes agree. The paper's values are a fifth lower, so they are not converged\n"
    "solutions of its equations. The paper does not give its grid, but a grid that is too coarse\n"
    "for the boundary layer would explain the difference. We get its two smallest efficiencies if\n"
    f"we take the gradient at the wall across {100 * step_giving(0.158, 80, 0.1):.0f} % and "
    f"{100 * step_giving(0.118, 165, 0.2):.0f} % of the gas layer around the fiber."
)
