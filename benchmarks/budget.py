"""The search on a budget beside its peers, on correlations that stand in for a simulator.

Each figure is the median over ten seeds of the share of the exact front's hypervolume that the
designs which were run have reached. Optuna is skipped where it is not installed, and so is its
Gaussian process without PyTorch.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from tempfile import TemporaryDirectory

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from scipy.stats import qmc

import cyclonelab
import optimize
from optimize.budget import function_task, search_on_budget
from optimize.search import Effort
from optimize.tabular import refined_front

BUDGET, WORKERS, SEEDS = 30, 4, range(1, 11)  # all tuning was on seeds above 100
NOISE, POPULATION = 0.03, 10
OBJECTIVES = ["cut_size_um", "euler_number"]
RATIOS = {
    "inlet_height_ratio": (0.3, 0.7),
    "inlet_width_ratio": (0.15, 0.3),
    "finder_diameter_ratio": (0.3, 0.65),
    "finder_length_ratio": (0.4, 1.0),
    "barrel_height_ratio": (1.0, 2.0),
    "total_height_ratio": (3.0, 5.0),
    "dust_outlet_ratio": (0.25, 0.5),
}
LOWER, UPPER = np.array(list(RATIOS.values())).T
CASE = {
    "gas": {"name": "air", "temperature": "20 degC", "flow": "0.135 m3/s"},
    "dust": {"density": "2700 kg/m3"},
    "cyclone": {"family": "stairmand-he", "diameter": "0.3 m"},
}


class StandIn:
    """A pair of correlations, and their exact front among the designs that can be run."""

    def __init__(self, model: str, fails=None) -> None:
        case = CASE | {"models": {"efficiency": model, "pressure_drop": model}}
        self.case, self.fails = cyclonelab.Problem(case, OBJECTIVES, RATIOS), fails
        limits = [fails] if fails else []
        self.problem = optimize.Problem(self.table, OBJECTIVES, RATIOS, constraints=limits)
        exact = self.logs(refined_front(self.problem, effort=Effort(500, 100, 60)))
        self.best, self.span = exact.min(axis=0), np.ptp(exact, axis=0)
        self.whole = self.volume(exact)

    def logs(self, points: np.ndarray) -> np.ndarray:
        return np.log(self.case.scores(np.atleast_2d(points))[0])

    def table(self, designs) -> dict:
        return dict(zip(OBJECTIVES, self.logs(designs.to_numpy()).T, strict=True))

    def volume(self, logs: np.ndarray) -> float:
        """The reference point is a tenth of the exact front's span beyond its worst values."""
        return HV(ref_point=np.full(2, 1.1))((logs - self.best) / self.span)

    def share(self, points: np.ndarray) -> float:
        return self.volume(self.logs(points)) / self.whole


def diverges(run) -> float:
    """A quarter of the box fails, and with it the tall cyclones that make up the front."""
    return run["total_height_ratio"] - 4.5


def ours(stand_in: StandIn, seed: int, noise: float = 0):
    """Return the designs of the successful runs, and the longest time to choose a batch."""
    random, times = np.random.default_rng(seed), [time.process_time()]

    def simulator(run: dict) -> dict:
        times.append(time.process_time())
        if stand_in.fails and stand_in.fails(run) > 0:
            raise RuntimeError("diverged")
        logs = stand_in.logs(np.array([run[name] for name in RATIOS]))[0]
        return dict(zip(OBJECTIVES, np.exp(random.normal(logs, noise)), strict=True))

    task = function_task(RATIOS, OBJECTIVES)
    with TemporaryDirectory() as folder, ThreadPoolExecutor(1) as executor:
        runs = search_on_budget(
            task, simulator, folder, budget=BUDGET, seed=seed, executor=executor, workers=WORKERS
        ).runs
    return runs.loc[runs["error"] == "", list(RATIOS)].to_numpy(), np.diff(times).max()


def hypercube(seed: int, runs: int) -> np.ndarray:
    return qmc.scale(qmc.LatinHypercube(len(RATIOS), rng=seed).random(runs), LOWER, UPPER)


def with_pymoo(stand_in: StandIn, seed: int, runs: int, population: int = POPULATION):
    tried = []
    minimize(
        stand_in.problem,
        NSGA2(population),
        ("n_eval", runs),
        seed=seed,
        callback=lambda algorithm: tried.append(algorithm.off.get("X")),
    )
    return np.vstack(tried)[:runs]


def with_optuna(sampler, stand_in: StandIn, seed: int, runs: int) -> np.ndarray:
    """Optuna also gets the logarithms, and sees each result before it chooses the next run."""
    study = optuna.create_study(directions=["minimize"] * 2, sampler=sampler(seed=seed))

    def objective(trial) -> list:
        point = [trial.suggest_float(name, *ends, log=True) for name, ends in RATIOS.items()]
        return list(stand_in.logs(np.array(point))[0])

    study.optimize(objective, runs)
    return np.array([list(trial.params.values()) for trial in study.trials])


PEERS = {"pymoo NSGA-II": (with_pymoo, 1000)}  # each with the most runs that it is given
if find_spec("optuna"):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    genetic = partial(optuna.samplers.NSGAIISampler, population_size=POPULATION)
    PEERS["Optuna NSGA-II"] = partial(with_optuna, genetic), 500
    PEERS["Optuna TPE"] = partial(with_optuna, optuna.samplers.TPESampler), 200
    if find_spec("torch"):
        gaussian = partial(optuna.samplers.GPSampler, deterministic_objective=True)
        PEERS["Optuna GP"] = partial(with_optuna, gaussian), 40


def report_ours(name: str, stand_in: StandIn, **options) -> float:
    designs, times = zip(*(ours(stand_in, seed, **options) for seed in SEEDS), strict=True)
    shares, failed = list(map(stand_in.share, designs)), [BUDGET - len(each) for each in designs]
    print(
        f"{name}: {np.median(shares):.3f} ({min(shares):.3f} to {max(shares):.3f}); "
        f"{np.median(failed):g} runs failed; a batch took at most {max(times):.1f} s to choose",
        flush=True,
    )
    return np.median(shares)


def report_peer(name: str, stand_in: StandIn, designs, most: int, goal: float) -> None:
    """`designs(runs)` gives each seed's designs at that budget."""

    def share(runs: int) -> float:
        return np.median([stand_in.share(each) for each in designs(runs)])

    budgets = np.unique(np.geomspace(BUDGET / 2, most, 40).round().astype(int))
    needed = next((runs for runs in budgets if share(runs) >= goal), f"over {most}")
    print(
        f"{name}: {share(BUDGET):.3f}, and {share(most):.3f} in {most}; needs {needed} runs",
        flush=True,
    )


if __name__ == "__main__":
    stand_in = StandIn("consensus")
    goal = report_ours("ours", stand_in)
    report_ours("ours, on barth-muschelknautz", StandIn("barth-muschelknautz"))
    report_ours("ours, with noise", stand_in, noise=NOISE)
    report_ours("ours, with failures", StandIn("consensus", fails=diverges))
    report_peer("Latin hypercube", stand_in, lambda n: [hypercube(s, n) for s in SEEDS], 1000, goal)
    for name, (search, most) in PEERS.items():
        tried = [search(stand_in, seed, most) for seed in SEEDS]
        report_peer(name, stand_in, lambda n, tried=tried: [x[:n] for x in tried], most, goal)
