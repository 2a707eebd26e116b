"""Our search beside stock pymoo and pygmo, on the boiler case with Lapple and Shepherd-Lapple."""

import numpy as np
import pygmo
import stock
from scipy.optimize import minimize
from timing import CASES, seconds

import cyclonelab
from optimize.front import find_front

boiler = cyclonelab.load_case(CASES / "worst_of_three.toml")
case = boiler.replace(models={"efficiency": "lapple", "pressure_drop": "shepherd-lapple"})


def ours() -> np.ndarray:
    search = cyclonelab.load_case(case.data).search
    efficiency, pressure_drop = search.performance(search.design_at(find_front(search.problem)))
    return np.column_stack([-efficiency, pressure_drop])


class Penalised:
    """pygmo's NSGA-II takes no constraints, so they are added to the objectives."""

    def batch_fitness(self, flat: np.ndarray) -> np.ndarray:
        objectives, constraints = stock.objectives_and_constraints(flat.reshape(-1, 8))
        broken = np.maximum(constraints, 0).sum(axis=1, keepdims=True)
        return np.where(broken > 0, 1e4 * (1 + broken), objectives).ravel()

    fitness = batch_fitness

    def get_nobj(self) -> int:
        return 2

    def get_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return stock.LOWER, stock.UPPER


def with_pygmo() -> np.ndarray:
    algorithm = pygmo.nsga2(gen=300, eta_c=15, m=1 / 8, eta_m=20, seed=1)  # as pymoo
    algorithm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
    found = pygmo.algorithm(algorithm).evolve(pygmo.population(Penalised(), 100, seed=1)).get_f()
    return found[found[:, 0] < 0]


def best_within(pressure_drop: float) -> float:
    """Return the exact front's efficiency, by SLSQP on the stock formulas from several starts."""

    def margins(point: np.ndarray) -> np.ndarray:
        objectives, constraints = stock.objectives_and_constraints(point[None])
        return np.append(-constraints, 1 - objectives[0, 1] / pressure_drop)

    results = [
        minimize(
            lambda point: stock.objectives_and_constraints(point[None])[0][0, 0],
            start,
            bounds=np.column_stack([stock.LOWER, stock.UPPER]),
            constraints={"type": "ineq", "fun": margins},
            options={"ftol": 1e-11},
        )
        for start in np.random.default_rng(1).uniform(stock.LOWER, stock.UPPER, (4, 8))
    ]
    return max(-result.fun for result in results if margins(result.x).min() > -1e-5)


searches = {
    "stock pymoo, 100 × 300": lambda: stock.search(300),
    "pygmo, 100 × 300": with_pygmo,
    "ours": ours,
}
times = {name: seconds(search, 5) for name, search in searches.items()}
for name, search in searches.items():
    short = 100 * np.array([best_within(cost) + loss for loss, cost in search()])
    print(
        f"{name}: {times[name]:.2f} s, {times[name] / times['pygmo, 100 × 300']:.2f} of pygmo; "
        f"short of the exact front by {short.mean():.4f} points on average, "
        f"{short.max():.4f} at most"
    )
