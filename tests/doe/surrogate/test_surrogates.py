import numpy as np
import pytest
from pytest import approx

from doe import grid_search, make_design, train_surrogate
from physics.weights import Weights

X = np.random.default_rng(0).uniform([0, 100], [1, 300], (120, 2))
Y = 50 + np.sin(2 * X[:, 0]) * X[:, 1] / 100
SMALL = {"hidden_layer_sizes": (5, 3), "max_iter": 30}


@pytest.mark.parametrize(
    ("kind", "settings"),
    [("network", SMALL | {"activation": name}) for name in ("relu", "logistic", "tanh")]
    + [("svr", {"kernel": name}) for name in ("rbf", "linear", "poly", "sigmoid")],
)
def test_stored_weights_give_what_scikit_learn_gives(kind, settings):
    surrogate = train_surrogate(kind, X, Y, settings)
    stored = Weights.from_dict(Weights("any", *surrogate.weights(), {}).to_dict())
    assert stored.predict(X) == approx(surrogate.predict(X), rel=1e-10)


@pytest.mark.parametrize("factors", [2, 3, 4])
def test_a_response_surface_reproduces_a_quadratic_at_its_own_runs(factors):
    runs = make_design(dict.fromkeys("abcd"[:factors], (0.4, 0.6))).iloc[:, 2:]
    exact = 1 + 30 * runs.a * runs.b - 8 * runs.a**2
    surrogate = train_surrogate("response-surface", runs, exact)
    assert surrogate.predict(runs) == approx(exact.to_numpy(), rel=1e-4)


def test_levenberg_marquardt_fits_to_many_digits():
    settings = SMALL | {"activation": "tanh", "solver": "levenberg-marquardt", "max_iter": 300}
    surrogate = train_surrogate("network", X[:100], Y[:100], settings)
    assert surrogate.predict(X[100:]) == approx(Y[100:], abs=0.01)
    assert surrogate.training_curve[-1] < 1e-5 * surrogate.training_curve[0]


def test_a_grid_search_scores_rows_that_it_did_not_train_on():
    noise = np.random.default_rng(1).normal(size=len(X))
    memorising = {"C": 1e4, "gamma": 300.0, "epsilon": 0}
    table = grid_search("svr", [memorising], X, noise, [(np.arange(80), np.arange(80, 120))])
    assert table["training_error"][0] < 1e-3
    assert table["validation_error"][0] > 0.5
