"""statsmodels builds its own matrix and tests, so it is an independent check of ours."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

import doe
from caution.errors import InputError

NAMES = ["a/D", 'flow "Q" (m³/h)', "C"]
RANGES = dict(zip(NAMES, [(4e-6, 6e-6), (9e4, 2e5), (1, 3)], strict=True))


def measured(plan=None, factors=RANGES):
    runs = doe.make_design(factors, plan)
    noise = np.random.default_rng(1).normal(0, 0.2, len(runs))
    return runs.assign(**{"dp, Pa": 5 + 1e6 * runs["a/D"] * runs[NAMES[1]] / 1e5 + noise})


TWICE = doe.Plan(replicates=2, blocks=2)
TEXT = RANGES | {"C": ["steel", "rubber", "tile"]}


@pytest.mark.parametrize(
    ("runs", "options"),
    [
        *((measured(TWICE), {"model": model}) for model in ("linear", "interaction", "factorial")),
        (measured(), {"model": "quadratic"}),
        (measured(TWICE).iloc[3:], {"model": "factorial", "block": "block"}),
        (measured(TWICE, TEXT).iloc[5:], {"model": "quadratic", "block": "block"}),
        (measured(doe.Plan("central-composite")), {"transform": "log"}),
        (measured(), {"transform": "box-cox", "reduce": True}),
        (measured(doe.Plan(levels=2, centre_points=4)), {}),
        (measured(None, TEXT), {"terms": ["C", "C:a/D"]}),
        (measured(), {"terms": ["a/D:C", "C^2"]}),
        (measured().assign(C=lambda t: t["a/D"] * 2), {"model": "interaction"}),
        (measured(), {"model": "quadratic", "log": [*NAMES[:2], "dp, Pa"]}),
        (measured(doe.Plan(levels=2, centre_points=4)), {"log": NAMES}),
        (measured(None, TEXT).astype({"C": pd.CategoricalDtype(["x", *TEXT["C"]])}), {}),
    ],
)
def test_the_result_has_our_tests_and_predictions(runs, options):
    fit = doe.fit(runs, NAMES, "dp, Pa", **options)
    result, ours = fit.to_statsmodels(), fit.anova.set_index("term")
    theirs = anova_lm(result, typ=3).drop("Intercept")
    assert len(theirs) == len(fit.terms) + 1
    expected = ours.loc[theirs.index, ["sum_sq", "df", "f", "p"]].to_numpy()
    assert theirs.to_numpy() == pytest.approx(expected, rel=1e-6, nan_ok=True)
    points = runs.iloc[[7, 2], ::-1].drop(columns="dp, Pa")
    predicted = result.predict(points)
    assert predicted.index.equals(points.index)
    assert fit.untransformed(predicted.to_numpy()) == pytest.approx(fit.mean(points))
    assert fit.label in str(result.summary())
    for formula in (result.model.formula, "".join(result.model.formula)):  # and as plain text
        again = smf.ols(formula, runs).fit()
        assert again.params.to_numpy() == pytest.approx(result.params.to_numpy(), rel=1e-6)
        assert again.predict(points).to_numpy() == pytest.approx(predicted.to_numpy())


def test_a_column_may_have_the_name_of_a_formulas_function():
    runs = measured().set_axis(["run", "order", "I", "Q", "class", "dp, Pa"], axis=1)
    fit = doe.fit(runs, ["I", "Q", "class"], "dp, Pa", "interaction")
    text = "".join(fit.to_statsmodels().model.formula)
    assert smf.ols(text, runs).fit().fittedvalues.to_numpy() == pytest.approx(fit.fitted)


@pytest.mark.parametrize("model", ["quadratic", "factorial"])
@pytest.mark.parametrize("kind", [1, 2])
def test_every_type_of_sum_agrees_on_a_balanced_factorial(model, kind):
    fit = doe.fit(measured(), NAMES, "dp, Pa", model, order=2)
    theirs = anova_lm(fit.to_statsmodels(), typ=kind)["sum_sq"]
    assert theirs.tolist() == pytest.approx(
        fit.anova.set_index("term").sum_sq[theirs.index].tolist()
    )


def test_it_is_the_model_that_one_would_write_by_hand():
    runs = measured().set_axis(["run", "order", "a", "q", "c", "y"], axis=1).eval("a = a * 1e6")
    fit = doe.fit(runs, ["a", "c"], "y", "quadratic")
    result, by_hand = fit.to_statsmodels(), smf.ols("y ~ a * c + I(a**2) + I(c**2)", runs).fit()
    point = pd.DataFrame({"a": [4.3], "c": [2.9]})
    assert list(result.params.index) == ["Intercept", "a", "c", "a:c", "a^2", "c^2"]
    assert result.get_prediction(point).conf_int() == pytest.approx(
        by_hand.get_prediction(point).conf_int()
    )
    coded = fit.coefficients.set_index("term")["coded_estimate"]
    assert result.params.to_dict() == pytest.approx(coded.to_dict())
    assert pickle.loads(pickle.dumps(result)).predict(point)[0] == result.predict(point)[0]


def test_models_that_anova_lm_would_test_wrongly_are_refused():
    split = measured(doe.Plan(replicates=2, whole_plot=["C"]))
    with pytest.raises(InputError) as refusal:
        doe.fit(split, NAMES, "dp, Pa", whole_plot=["C"]).to_statsmodels()
    assert refusal.value.code == "split-plot"
    with pytest.raises(ValueError, match="empty cell"):
        doe.fit(measured().iloc[3:], NAMES[1:], "dp, Pa", "factorial").to_statsmodels()
