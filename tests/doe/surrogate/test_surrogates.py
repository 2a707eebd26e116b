import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.gaussian_process.kernels import RBF

import cyclonelab
from doe import choose_surrogate, grid_search, make_design, train_surrogate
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


def test_nine_in_ten_new_points_lie_within_the_90_percent_interval():
    """On generated functions with a kink, and half of each new point's inputs at an end."""
    random, shares = np.random.default_rng(1), []
    trials = [(3, 15, 0), (3, 15, 0.1), (5, 25, 0), (5, 25, 0.1), (7, 30, 0.1)]
    for inputs, runs, noise in 2 * trials:  # one trial's share scatters by 0.08
        new = random.uniform(-0.5, 1.5, (300, inputs)).clip(0, 1)
        x = np.vstack([random.uniform(size=(runs, inputs)), new])
        y = np.exp(x @ random.normal(0, 0.5, inputs)) + np.abs(x[:, 0] - x[:, 1])
        y += random.normal(0, noise, len(y))
        surrogate = train_surrogate("gaussian-process", x[:runs], y[:runs])
        mean, deviation = surrogate.predict(new, return_std=True)
        shares.append(np.mean(np.abs(mean - y[runs:]) < 1.645 * deviation))
    assert np.mean(shares) == approx(0.9, abs=0.06)


@pytest.mark.parametrize(
    "settings",
    [
        {"alpha": 1e-6, "normalize_y": True, "n_restarts_optimizer": 1},
        {"kernel": RBF(2.0), "alpha": 1e-6},
        {"optimizer": "fmin_l_bfgs_b", "kernel__k1__k2__length_scale": 3.0},
        {"optimizer": None, "kernel__k2__noise_level": 1e-6},
    ],
)
def test_a_gaussian_process_takes_scikit_learns_settings(settings):
    surrogate = train_surrogate("gaussian-process", X[:40], Y[:40], settings)
    assert surrogate.predict(X[40:], return_std=True)[0] == approx(Y[40:], abs=0.1)


def test_a_gaussian_process_follows_a_plane_from_two_runs_more_than_inputs():
    x = np.random.default_rng(2).uniform(size=(60, 6))
    y = x @ np.arange(6)
    assert np.std(train_surrogate("gaussian-process", x[:8], y[:8]).predict(x) - y) < 0.3 * y.std()


@pytest.mark.parametrize("chosen", [False, True])
def test_a_surrogate_has_a_contour_plot_and_a_parity_plot_of_held_out_runs(chosen):
    runs = pd.DataFrame(X[:20], columns=["a", "b"]).assign(idle=X[20:40, 0], fixed=2, y=Y[:20])
    x = runs[["idle", "fixed", "b", "a"]]
    model = choose_surrogate(x, runs.y) if chosen else train_surrogate("svr", x, runs.y)
    ax = cyclonelab.plot_contour(model)
    assert {ax.get_xlabel(), ax.get_ylabel()} == {"a", "b"}
    with pytest.raises(ValueError, match="pair"):
        cyclonelab.plot_contour(model, pair=("a", "fixed"))
    observed, predicted = np.array(cyclonelab.plot_predicted(model).collections[0].get_offsets()).T
    assert observed == approx(Y[:20]) and predicted == approx(model.held_out)
    assert np.std(predicted - observed) > np.std(model.predict(x) - observed)
