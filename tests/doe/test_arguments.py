"""Every form of a row gives what a list gives, and a wrong name lists the right ones."""

import json

import numpy as np
import pandas as pd
import pytest

import doe
from caution.errors import InputError

NAMES = ["a", "b"]
RUNS = doe.make_design({"a": (1, 3), "b": (10, 40)}, doe.Plan(levels=4))
RUNS["y"] = RUNS.a**2 + RUNS.b / 10 + np.random.default_rng(1).normal(0, 0.05, len(RUNS))
FIT = doe.fit(RUNS, NAMES, "y", "quadratic")
POINTS = pd.DataFrame({"a": [1.5, 2.5], "b": [35.0, 12.0]})


def shuffled_series(values):
    return pd.Series(values, range(len(values), 0, -1))


@pytest.mark.parametrize("row", [tuple, np.array, shuffled_series, pd.Index])
def test_any_row_of_values_stands_for_a_list(row):
    def everything(row):
        plan = doe.Plan(replicates=np.int64(2), whole_plot=row(["b"]))
        factors = [doe.Factor("a", row([1, 2, 4])), doe.Factor("b", row(["x", "y"]))]
        design = doe.make_design(factors, plan)
        fit = doe.fit(RUNS, row(NAMES), "y", terms=row(["a", "b"]), categorical=row(["b"]))
        half = doe.make_design(dict.fromkeys("abc", row([0, 1])), doe.Plan("fractional", runs=4))
        return [
            design.to_dict(),
            json.dumps(design.attrs),
            fit.equation(),
            factors[0].code(row([1, 3])).tolist(),
            factors[1].decode(row([-1, 1])).tolist(),
            doe.aliases(half, row(list("abc"))).to_dict(),
            doe.augment(half, row(list("abc")), "fold-over", fold=row(NAMES[:1])).to_dict(),
            doe.power(RUNS, row(NAMES)).terms.to_dict(),
            doe.desirability(RUNS, {"y": row([2, 9]), "a": "min"}, weights=row([1, 2])).tolist(),
            doe.fit_curve(lambda k: k * np.arange(3), row([0, 2, 4.1]), pd.Series({"k": 1})).values,
            doe.Transform(0.5).undo(row([1, 2])).tolist(),
            doe.Transform(0.5).apply(row([1, 2])).tolist(),
            doe.Command(row(["run", "it"])).arguments[1],
            FIT.mean(row([2, 20])).tolist(),
            FIT.surface.distance(row([2, 20])),
            FIT.box_cox_likelihood(row([0, 1])).tolist(),
        ]

    assert everything(row) == everything(list)


def test_levels_may_be_a_linspace_or_a_range():
    runs = doe.make_design({"a": np.linspace(1, 2, 5), "n": range(1, 4)})
    assert runs.a.unique().tolist() == [1, 1.25, 1.5, 1.75, 2]
    assert runs.n.unique().tolist() == [1, 2, 3]


@pytest.fixture(scope="module", params=["fit", "trained", "chosen"])
def model(request):
    if request.param == "fit":
        return FIT, FIT.mean
    if request.param == "trained":
        found = doe.train_surrogate("gaussian-process", RUNS[NAMES], RUNS.y)
    else:
        found = doe.choose_surrogate(RUNS[NAMES], RUNS.y)
    return found, found.predict


def test_predictions_go_by_column_names(model):
    fitted, predict = model
    expected = predict(POINTS)
    assert expected == pytest.approx([1.5**2 + 3.5, 2.5**2 + 1.2], abs=0.15)
    other = POINTS[["b", "a"]].assign(note="text")
    for points in (other, other.to_dict("list"), other.to_dict("records"), POINTS.to_numpy()):
        assert predict(points) == pytest.approx(expected)
    for point in (other.iloc[1], other.iloc[1].to_dict(), [2.5, 12]):
        assert predict(point) == pytest.approx(expected[1:])
    assert np.isnan(predict(POINTS.assign(a=[np.nan, 2]))).tolist() == [True, False]
    assert (fitted.factors, fitted.ranges) == (NAMES, {"a": (1, 3), "b": (10, 40)})
    with pytest.raises(InputError) as refusal:
        fitted.predict(POINTS.rename(columns={"b": "c"}))
    assert refusal.value.code == "missing-factor"
    with pytest.raises(InputError) as refusal:
        fitted.predict(np.ones((2, 3)))
    assert refusal.value.code == "wrong-shape"
    with pytest.raises(InputError) as refusal:
        fitted.predict(POINTS.assign(a="wide"))
    assert refusal.value.code == "not-a-number"


def test_a_surrogate_of_one_input_or_of_an_array_takes_plain_rows():
    single = doe.train_surrogate("response-surface", RUNS.a, RUNS.a**2)
    for points in ([1.5, 2.5], POINTS.a, POINTS):
        assert single.predict(points) == pytest.approx([2.25, 6.25], abs=1e-3)
    unnamed = doe.train_surrogate("svr", RUNS[NAMES].to_numpy(), RUNS.y.tolist())
    assert unnamed.predict(POINTS) == pytest.approx(unnamed.predict(POINTS.to_numpy()))


def test_a_gaussian_process_is_least_sure_far_from_its_runs():
    def deviations(unit):
        surrogate = doe.train_surrogate("gaussian-process", RUNS[NAMES], unit * RUNS.y)
        return surrogate.predict({"a": [2, 12], "b": 25}, return_std=True)[1]

    near, far = deviations(1)
    assert 0.02 < near < 0.1 < far  # the runs were given a noise of 0.05
    assert deviations(1000) == pytest.approx([1000 * near, 1000 * far], rel=0.01)
    with pytest.raises(InputError) as refusal:
        doe.train_surrogate("svr", RUNS[NAMES], RUNS.y).predict(POINTS, return_std=True)
    assert refusal.value.code == "no-deviation"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: doe.fit(RUNS, NAMES, "z"), "Choose from: run, order, a, b, y"),
        (lambda: doe.fit(RUNS, NAMES, "y", "cubic"), "Choose from: linear"),
        (lambda: doe.fit(RUNS, NAMES, "y", categorical="c"), "Choose from: a, b"),
        (lambda: doe.aliases(RUNS, ["a", "c"]), "Choose from: run"),
        (lambda: doe.aliases(RUNS, NAMES, "day"), "Choose from: run"),
        (lambda: doe.power(RUNS, ["c"]), "Choose from: run"),
        (lambda: doe.power(RUNS, NAMES, "cubic"), "Choose from: linear"),
        (lambda: doe.augment(RUNS, ["c"], "star"), "Choose from: run"),
        (lambda: doe.desirability(RUNS, {"z": "max"}), "Choose from: run"),
        (lambda: doe.desirability(RUNS, {"y": "max"}, POINTS), "Choose from: a, b"),
        (lambda: doe.best_settings([FIT], {"z": "max"}), "Choose from: y"),
        (lambda: FIT.p_if_added([(("c", 1),)]), "Choose from: a, b"),
        (lambda: FIT.surface.distance({"a": 1}), "needs a value for b"),
        (lambda: doe.Factor("c", ["x", "y"]).code(["z"]), "Choose from: x, y"),
        (lambda: doe.Plan(levels=np.linspace(0, 1, 3)), "levels go in its Factor"),
        (lambda: doe.train_surrogate("svr", POINTS, [1, 2], {"c": 1}), 'Did you mean "C"'),
        (lambda: doe.train_surrogate("svr", POINTS, [1, 2, 3]), "each of the 2 runs"),
        (lambda: doe.choose_surrogate(POINTS, [1, np.nan]), "row 1 lacks"),
        (lambda: doe.grid_search("svr", [{}], POINTS, [1, 2], [([0], [2])]), "from 0 to 1"),
        (lambda: doe.fit_curve(lambda k: [k, k], [1, 2, 3], {"k": 1}), "each of the 3"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_table_goes_to_latex_in_one_line():
    fit = doe.fit(RUNS.rename(columns={"a": "a_%"}), ["a_%", "b"], "y", "quadratic")
    text = fit.anova.to_latex(index=False, escape=True, na_rep="", float_format="%.4g")
    assert r"term & df & sum\_sq" in text
    assert r"a\_\%:b & 1 & " in text
    assert "nan" not in text.lower()
