"""Fits in logarithms, on generated runs, against statsmodels and fits of logged tables."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx

import doe

FACTORS = {"a": (0.1, 10), "b": (2, 50), "liner": ["steel", "tile"]}
RUNS = doe.make_design(FACTORS, doe.Plan(levels=4))
NOISE = np.exp(np.random.default_rng(0).normal(0, 0.05, len(RUNS)))
RUNS["y"] = 3 * RUNS.a**1.5 / RUNS.b**0.5 * np.where(RUNS.liner == "tile", 2, 1) * NOISE
LOGS = ["a", "b", "y"]


def test_exponents_and_predictions_are_those_of_statsmodels():
    fit = doe.fit(RUNS, list(FACTORS), "y", log=LOGS)
    theirs = smf.ols("np.log(y) ~ np.log(a) + np.log(b) + liner", RUNS).fit()
    ours = fit.coefficients.set_index("term").loc[["ln(a)", "ln(b)"]]
    assert ours.estimate.tolist() == approx(theirs.params.iloc[-2:].tolist())
    assert ours[["low", "high"]].to_numpy() == approx(theirs.conf_int().iloc[-2:].to_numpy())
    points = pd.DataFrame({"a": [0.3, 20], "b": 7, "liner": "tile"})
    expected = np.exp(theirs.get_prediction(points).summary_frame().drop(columns="mean_se"))
    predicted = fit.predict(points)
    assert predicted.pop("extrapolated").tolist() == [False, True]
    assert predicted.drop(columns="std_error").to_numpy() == approx(expected.to_numpy())
    with pytest.raises(ValueError, match="above zero"):
        fit.predict(points.assign(a=0))


def test_the_equation_is_a_product_of_powers_only_where_the_model_is_one():
    exact = RUNS.assign(y=3 * RUNS.a**1.5 * np.exp(-0.1 * RUNS.b))
    law = doe.fit(exact, ["a", "b"], "y", transform="log", log="a").equation()
    assert law == "y = 3 × a^1.5 × exp(-0.1 b)"
    assert doe.fit(RUNS, ["a", "b"], "y", "interaction", log=LOGS).equation().startswith("ln(y) =")
    assert "ln(a)" in doe.fit(RUNS, ["a", "b"], "y", log="a").equation()


@pytest.mark.parametrize("model", ["linear", "quadratic"])
def test_it_is_the_fit_of_a_logged_table_in_the_users_units(model):
    peak = RUNS.assign(y=NOISE - np.log(RUNS.a / 2) ** 2 - np.log(RUNS.b / 9) ** 2)
    ours = doe.fit(peak, ["a", "b"], "y", model, log=["a", "b"])
    logged = doe.fit(peak.assign(a=np.log(peak.a), b=np.log(peak.b)), ["a", "b"], "y", model)
    pd.testing.assert_frame_equal(ours.anova, logged.anova)
    assert ours.p_if_added([(("a", 3),)]) == approx(logged.p_if_added([(("a", 3),)]))
    path = logged.path()
    path[["a", "b"]] = np.exp(path[["a", "b"]])
    pd.testing.assert_frame_equal(ours.path(), path)
    assert ours.surface.distance(path.iloc[-1]) == approx(path.index[-1])
    best, expected = (doe.best_settings([fit], {"y": "max"}) for fit in (ours, logged))
    assert [best["a"], best["b"]] == approx(np.exp([expected["a"], expected["b"]]), rel=1e-4)
    if model == "quadratic":
        assert ours.stationary_point.location == approx({"a": 2, "b": 9}, rel=0.02)
        assert ours.stationary_point.value == approx(logged.stationary_point.value)


@pytest.mark.parametrize(
    ("runs", "options", "words"),
    [
        (RUNS.assign(a=RUNS.a - 0.1), {"log": "a"}, "a is 0 at row 0"),
        (RUNS.assign(y=-RUNS.y), {"log": "y"}, "positive"),
        (RUNS, {"log": "liner"}, "categorical"),
        (RUNS, {"log": "a", "model": "factorial"}, "categorical"),
        (RUNS, {"log": "order"}, "order"),
        (RUNS, {"log": "y", "transform": "box-cox"}, "either"),
    ],
)
def test_what_has_no_logarithm_is_refused(runs, options, words):
    with pytest.raises(ValueError, match=words):
        doe.fit(runs, list(FACTORS), "y", **options)
