"""`optimize.Problem` on functions and fits. Expected values are worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pytest import approx

import doe
from caution.errors import InputError
from optimize import Problem

BOX = {"x": (-3, 3)}


def schaffer(table):
    return pd.DataFrame({"f": table.x**2, "g": (table.x - 2) ** 2})


def test_nsga2_finds_schaffers_front_within_a_constraint():
    problem = Problem(schaffer, ["f", "g"], BOX, constraints=lambda t: t.f - 1)
    found = minimize(problem, NSGA2(30), ("n_gen", 25), seed=1, save_history=True)
    table = problem.table(found.X)
    assert [table.x.min(), table.x.max()] == approx([0, 1], abs=0.02)
    assert table[["f", "g"]].to_numpy() == approx(found.F)
    assert table.feasible.all()


def test_a_penalty_takes_the_place_of_the_constraints():
    problem = Problem(schaffer, None, BOX, constraints=[lambda t: t.x - 1], penalty=[10, 20])
    assert problem.evaluate(np.array([[0.5], [2.0]])).tolist() == [[0.25, 2.25], [14, 20]]
    weights = np.linspace([0, 1], [1, 0], 10)
    found = minimize(problem, MOEAD(weights, n_neighbors=4), ("n_gen", 15), seed=1)
    assert problem.table(found.pop.get("X")).x.max() == approx(1, abs=0.05)


@pytest.mark.parametrize("algorithm", [GA, DE])
@pytest.mark.parametrize(("goals", "x"), [("g", 2), ({"g": "max"}, -3), ({"x": 0.7}, 0.7)])
def test_one_objective(algorithm, goals, x):
    problem = Problem(schaffer, goals, BOX)
    found = minimize(problem, algorithm(pop_size=20), ("n_gen", 15), seed=1)
    assert problem.table(found.X).x.item() == approx(x, abs=0.03)


def test_a_nan_loses_and_is_never_feasible():
    def root(table):
        return table.assign(f=table.x.where(table.x > 0) ** 0.5)

    values, excesses = Problem(root, "f", BOX, constraints=[lambda t: t.x - 9]).evaluate(
        np.array([[-1.0], [1.0]])
    )
    assert values[0] > values[1] == 1
    assert excesses[0] > 0 > excesses[1]


def test_levels_and_fixed_values():
    variables = {"n": range(1, 3), "size": [1, 2, 10], "kind": ["b", "a"], "k": 4}
    problem = Problem(lambda t: {"f": t.n * t["size"] * t.k}, "f", variables)
    assert problem.variables == {"n": (1, 2), "size": (1, 10), "kind": (0, 1)}
    assert problem.table([1.6, 5.9, 0.9]).iloc[0].tolist() == [2, 2, "b", 4, 16]


def test_fits_and_surrogates_go_by_name_and_keep_to_the_runs():
    runs = pd.DataFrame(np.random.default_rng(1).uniform(1, 2, (20, 2)), columns=["a", "b"])
    runs = runs.assign(y=runs.a + 2 * runs.b, z=runs.a - runs.b)
    models = {
        "y": doe.fit(runs, ["a", "b"], "y", model="linear"),
        "z": doe.train_surrogate("response-surface", runs[["b", "a"]], runs.z),
    }
    problem = Problem(models, {"y": "min", "z": "max"}, {"b": (1.2, 1.4)})
    assert problem.variables == {"b": (1.2, 1.4), "a": (runs.a.min(), runs.a.max())}
    assert problem.evaluate(np.array([1.3, 1.8])) == approx([4.4, -0.5], abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"objectives": ["h"]}, "unknown-name"),
        ({"objectives": {"f": "least"}}, "not-a-goal"),
        ({"variables": None}, "no-variables"),
        ({"variables": {"x": (2, 1)}}, "bounds-reversed"),
        ({"variables": {"x": 1}}, "nothing-varies"),
        ({"constraints": [lambda t: t.f < 1]}, "constraint-not-a-number"),
        ({"constraints": [lambda t: t.h]}, "unknown-name"),
        ({"constraints": ["zhu-lee"]}, "constraint-not-a-function"),
        ({"penalty": [1, 2, 3]}, "bad-penalty"),
        ({"model": lambda t: t.x}, "not-a-table"),
    ],
)
def test_bad_input_is_named(changes, code):
    with pytest.raises(InputError) as raised:
        Problem(**{"model": schaffer, "objectives": ["f"], "variables": BOX} | changes)
    assert raised.value.code == code
