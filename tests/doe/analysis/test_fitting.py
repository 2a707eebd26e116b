"""The analysis against statsmodels' formulas, and its known traps, on generated data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from statsmodels.stats.anova import anova_lm

import doe
from caution.errors import InputError


def generated(names=("A", "B"), replicates=2, levels=3, noise=0.3):
    factors = [doe.Factor(name, (10 * i + 1, 10 * i + 5)) for i, name in enumerate(names)]
    runs = doe.make_design(factors, doe.Plan(levels=levels, replicates=replicates))[list(names)]
    a, b = runs[names[0]], runs[names[1]]
    error = np.random.default_rng(0).normal(0, noise, len(runs))
    return runs.assign(y=3 + 2 * a - b + 0.5 * a * b - 0.4 * a**2 + error)


def test_coefficients_intervals_and_predictions_match_statsmodels():
    runs, point = generated().iloc[2:], pd.DataFrame({"A": [2.2, 9], "B": [14.0, 12]})
    fit = doe.fit(runs, ["A", "B"], "y", "quadratic")
    peer = smf.ols("y ~ A + B + A:B + I(A**2) + I(B**2)", runs).fit()
    assert fit.coefficients["term"].tolist() == ["Intercept", "A", "B", "A:B", "A^2", "B^2"]
    assert fit.coefficients[["low", "high"]].to_numpy() == approx(peer.conf_int().to_numpy())
    assert fit.adjusted_r_squared == approx(peer.rsquared_adj)
    press = peer.get_influence().ess_press
    assert fit.predicted_r_squared == approx(1 - press / peer.centered_tss)
    predicted = fit.predict(point)
    assert predicted.pop("extrapolated").tolist() == [False, True]
    assert predicted.to_numpy() == approx(peer.get_prediction(point).summary_frame().to_numpy())


@pytest.mark.parametrize(
    "names", [("a/D", "Q"), ("C", "inlet width (mm)"), ("a:b", "a"), ("x^2", "1")]
)
def test_any_column_name_fits_the_same_model(names):
    plain = doe.fit(generated(), ["A", "B"], "y", terms=["A", "B", "A:B"])
    odd = doe.fit(generated(names), names, "y", terms=[*names, ":".join(names)])
    assert odd.anova["sum_sq"].tolist() == approx(plain.anova["sum_sq"].tolist())


def test_type_iii_sums_use_sum_contrasts_on_unbalanced_data():
    runs = generated().drop([0, 4, 5])
    ours = doe.fit(runs, ["A", "B"], "y", "factorial").anova
    right, wrong = (
        anova_lm(smf.ols(formula, runs).fit(), typ=3)["sum_sq"].iloc[1:].tolist()
        for formula in ("y ~ C(A, Sum) * C(B, Sum)", "y ~ C(A) * C(B)")
    )
    assert ours["sum_sq"].iloc[:4].tolist() == approx(right)
    assert right != approx(wrong)
    assert ours["share"].iloc[:4].sum() == approx(1)


def test_a_saturated_design_gets_lenths_method_and_no_f():
    runs = generated("ABCD", replicates=1, levels=2)
    fit = doe.fit(runs, list("ABCD"), "y", "factorial")
    assert fit.anova["f"].isna().all()
    assert "saturated" in fit.warnings[0]
    lenth = fit.lenth.set_index("term")
    assert lenth["effect"].iloc[0] == approx(runs.groupby("A")["y"].mean().diff().iloc[1])
    sizes = lenth["effect"].abs()
    assert lenth["pseudo_std_error"].iloc[0] == approx(
        1.5 * sizes[sizes < 3.75 * sizes.median()].median()
    )
    assert lenth["p"].nsmallest(3).index.tolist() == ["A[5]", "A[5]:B[15]", "B[15]"]


def test_aliased_terms_are_named():
    runs = generated("ABC", replicates=2, levels=2).query("(A - 3) * (B - 13) * (C - 23) > 0")
    fit = doe.fit(runs, list("ABC"), "y", "interaction")
    assert "A:B with C; A:C with B; B:C with A" in fit.warnings[0]
    assert fit.residual_df == 4


def test_rows_with_an_empty_response_are_named():
    runs = generated()
    runs.loc[[3, 7], "y"] = np.nan
    fit = doe.fit(runs, ["A", "B"], "y")
    assert fit.warnings == ["Left out rows 3, 7, with no value for y."]
    assert len(fit.runs) == 16


def test_an_exact_fit_has_no_tests_against_rounding():
    fit = doe.fit(generated(noise=0), ["A", "B"], "y", "quadratic")
    assert fit.r_squared == approx(1)
    assert fit.anova[["f", "p"]].isna().all(axis=None)
    assert "exact" in fit.warnings[0]
    assert fit.stationary_point.kind == "saddle"


def test_a_constant_factor_is_left_out_and_named():
    fit = doe.fit(generated().assign(K=7), ["A", "K", "B"], "y")
    assert fit.factors == ["A", "B"]
    assert "K is constant" in fit.warnings[0]
    with pytest.raises(InputError) as refusal:
        doe.fit(generated().assign(K=7), ["K"], "y")
    assert refusal.value.code == "constant-factor"


def test_large_offsets_cost_no_digits():
    runs = generated().assign(y=lambda table: (table["y"] * 64).round() / 64)
    shifted = runs.assign(y=runs["y"] + 2.0**40, A=runs["A"] + 1e9)
    plain, offset = (
        doe.fit(table, ["A", "B"], "y", "quadratic").anova for table in (runs, shifted)
    )
    assert offset["sum_sq"].tolist() == approx(plain["sum_sq"].tolist(), rel=1e-9)
    assert offset["f"].iloc[:5].tolist() == approx(plain["f"].iloc[:5].tolist(), rel=1e-9)


def test_text_is_a_category_in_any_model():
    runs = generated().assign(wall=["steel"] * 9 + ["glass"] * 9)
    runs["y"] += 4 * (runs["wall"] == "steel")
    coefficients = doe.fit(runs, ["A", "B", "wall"], "y").coefficients.set_index("term")
    assert coefficients.loc["wall[steel]", "coded_estimate"] == approx(2, abs=0.3)


def test_best_settings_find_an_optimum_between_the_runs():
    runs = generated().assign(y=lambda t: -((t["A"] - 2) ** 2), z=lambda t: t["B"] + t["A"] * 0)
    fits = [doe.fit(runs, ["A", "B"], name, "quadratic") for name in "yz"]
    best = doe.best_settings(fits, {"y": "max", "z": 12.5})
    assert (best["B"], best["desirability"]) == approx((12.5, 1), abs=1e-2)
    assert best["A"] == approx(2, abs=1e-3)
