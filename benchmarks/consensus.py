"""Rating on consensus, beside muschelknautz; and its front, beside differential evolution."""

from collections.abc import Callable
from dataclasses import replace
from importlib.resources import files
from itertools import product

import numpy as np
from scipy.optimize import differential_evolution
from timing import CASES, peak_megabytes, seconds

import cyclonelab
from optimize.front import find_front
from optimize.problem import LogProblem
from physics import Design, Geometry, Models, rate_designs

starter = cyclonelab.load_case(files("cyclonelab") / "case/starters/starter.toml")


def rating(name: str, diameters: np.ndarray, loading: float | None) -> Callable[[], object]:
    geometry = Geometry.from_family("stairmand-he", diameters)
    dust = replace(starter.duty.dust, loading=loading)
    duty = replace(starter.duty, dust=dust, flow=15 * geometry.inlet_area)
    batch = Design(geometry), duty, Models.named([name], [name]), ["efficiency", "pressure_drop"]
    return lambda: rate_designs(*batch)


for span, loading in product([(0.6, 1.6), (0.1, 0.3)], [0.005, None]):
    diameters = np.random.default_rng(1).uniform(*span, 10**5)
    ours, peer = (
        seconds(rating(name, diameters, loading), 5) for name in ("consensus", "muschelknautz")
    )
    print(f"100,000 designs of {span} m, loading {loading}: {ours / peer:.2f} of muschelknautz")
for count in (10**5, 10**6):
    working = (
        peak_megabytes(rating("consensus", np.linspace(0.1, 1.6, count), 0.005)) - 16 * count / 1e6
    )
    print(f"{count:,} designs: {working:.0f} MB beyond the results")


def evolved(problem: LogProblem, cost: float) -> float:
    """Return the least penetration that differential evolution finds within a cost."""

    def penalised(points: np.ndarray) -> np.ndarray:
        scores = problem.scores(problem.rounded(points.T))
        loss, own = scores.objectives.T
        return loss + 50 * (np.maximum(scores.excesses, 0).sum(axis=1) + np.maximum(own - cost, 0))

    options = {"maxiter": 1200, "tol": 1e-9, "polish": False, "vectorized": True, "rng": 1}
    found = differential_evolution(penalised, problem.bounds(1)[0], updating="deferred", **options)
    return float(np.exp(found.fun))


free = {"constraints": [], "ratios": None, "max_height": None}
duties = {
    "starter": starter,
    "boiler, without Zhu and Lee's ratios": cyclonelab.load_case(CASES / "boiler.toml").replace(
        optimize=free
    ),
    "cement": cyclonelab.load_case(CASES / "plants" / "cement.toml"),
    "small": starter.replace(gas={"flow": "900 m3/h"}),
    "plant, up to 16 cyclones": cyclonelab.load_case(CASES / "plant.toml"),
}
for name, case in duties.items():
    problem, short = case.search.problem, []
    for seed in (1, 2, 3):
        front = problem.scores(find_front(problem, seed=seed)).objectives
        loss, cost = front[len(front) * (3 * seed - 1) // 9]  # each seed at another place
        short.append(100 * (np.exp(loss) - evolved(problem, cost)))
    print(f"{name}: at most {max(short):.4f} points short of differential evolution")
