"""How many new points lie within a Gaussian process's 90 % interval.

Correlations stand in for a simulator. The runs and the new points are generated.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd

import cyclonelab
import doe

CASE = {
    "gas": {"name": "air", "temperature": "20 degC", "flow": "1 m3/s"},
    "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5, "loading": "1 g/m3"},
    "cyclone": {"family": "stairmand-he", "diameter": "0.8 m"},
}
RATIOS = {
    "finder_diameter_ratio": (0.3, 0.55),
    "inlet_height_ratio": (0.35, 0.6),
    "inlet_width_ratio": (0.14, 0.22),
    "total_height_ratio": (3.0, 5.0),
    "finder_length_ratio": (0.6, 0.9),
    "dust_outlet_diameter_ratio": (0.25, 0.5),
    "barrel_height_ratio": (1.0, 2.0),
}
RESPONSES = [
    ("barth-muschelknautz", "cut_size_um"),
    ("barth-muschelknautz", "euler_number"),
    ("consensus", "efficiency"),
    ("consensus", "pressure_drop_pa"),
]
DESIGNS = [  # the kind, the number of ratios, and the runs where they are free
    ("latin-hypercube", 3, 15),
    ("latin-hypercube", 5, 20),
    ("latin-hypercube", 7, 30),
    ("latin-hypercube", 5, 50),
    ("latin-hypercube", 7, 80),
    ("factorial", 3, None),
    ("box-behnken", 3, None),
    ("box-behnken", 4, None),
    ("box-behnken", 5, None),
    ("box-behnken", 7, None),
]
NOISES = (0.0, 0.05)  # as a share of the response's standard deviation
NEW = 300


def truth(points: pd.DataFrame, model: str, column: str) -> np.ndarray:
    case = CASE | {"models": {"efficiency": model, "pressure_drop": model}}
    with warnings.catch_warnings(action="ignore"):  # the designs need not be good ones
        return cyclonelab.evaluate(case, points)[column].to_numpy()


def trials(seed: int):
    """Yield each trial's labels, its runs, and new points inside the ranges and at their edges."""
    random = np.random.default_rng(seed)
    for (design, count, size), (model, column) in product(DESIGNS, RESPONSES):
        ranges = dict(list(RATIOS.items())[:count])
        runs = doe.make_design(ranges, doe.Plan(design, runs=size, seed=int(random.integers(999))))
        low, high = np.array(list(ranges.values())).T
        shares = random.uniform(size=(2 * NEW, count))
        shares[NEW:] = (2 * shares[NEW:] - 0.5).clip(0, 1)  # half of the ratios are at an end
        new = pd.DataFrame(low + shares * (high - low), columns=list(ranges))
        points = pd.concat([runs[list(ranges)], new], ignore_index=True)
        exact = truth(points, model, column)
        for noise in NOISES:
            values = exact + noise * exact[len(runs) :].std() * random.normal(size=len(exact))
            labels = {"design": design, "runs": len(runs), "noise": noise}
            yield labels, points[: len(runs)], values[: len(runs)], new, values[len(runs) :]


def main() -> None:
    rows = []
    for labels, runs, seen, new, values in trials(seed=2):
        surrogate = doe.train_surrogate("gaussian-process", runs, seen)
        mean, deviation = surrogate.predict(new, return_std=True)
        held = np.abs(mean - values) < 1.645 * deviation
        error = np.sqrt(np.mean((mean - values) ** 2)) / values.std()
        rows.append(
            labels | {"inside": held[:NEW].mean(), "edges": held[NEW:].mean(), "error": error}
        )
    table, figures = pd.DataFrame(rows), ["inside", "edges", "error"]
    print(table.groupby(["design", "noise"])[figures].mean().round(3))
    print(table[figures].describe(percentiles=[0.1, 0.5]).round(3))


if __name__ == "__main__":
    main()
