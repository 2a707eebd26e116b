"""NSGA-II through `cyclonelab.Problem`, beside the same problem written by hand in NumPy."""

import stock
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from timing import CASES, seconds

import cyclonelab

boiler = cyclonelab.load_case(CASES / "worst_of_three.toml")
case = boiler.replace(models={"efficiency": "lapple", "pressure_drop": "shepherd-lapple"})
problems = {
    "by hand": stock.Boiler,
    "Problem": lambda: cyclonelab.Problem(case),
    "Problem, with a constraint function": lambda: cyclonelab.Problem(
        case, constraints=["zhu-lee", lambda table: table.volume_m3 - 5]
    ),
}


def time_of(make) -> float:
    return seconds(lambda: minimize(make(), NSGA2(100), ("n_gen", 100), seed=1), 1)


# In turns, so that a change in the machine's load falls on all alike.
rounds = [{name: time_of(make) for name, make in problems.items()} for _ in range(15)]
times = {name: min(each[name] for each in rounds) for name in problems}
for name, time in times.items():
    print(f"{name}: {time:.2f} s, {time / times['by hand']:.2f} of the hand-written problem")
