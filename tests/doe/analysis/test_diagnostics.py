"""Diagnostics, comparisons and split plots on generated runs, against statsmodels and scipy."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.outliers_influence import variance_inflation_factor

import doe
from caution.errors import InputError

LEVELS = {"wall": ["steel", "glass", "rubber"], "inlet": ["slot", "scroll"], "flow": [2.0, 3, 5]}


def unbalanced(seed, empty_cell=False):
    random = np.random.default_rng(seed)
    runs = pd.DataFrame(list(product(*LEVELS.values())) * 3, columns=list(LEVELS))
    runs["day"] = np.repeat(["Mon", "Tue", "Wed"], 18)
    runs["size"] = random.uniform(100, 300, len(runs))
    mean = 0.3 * runs["flow"] + 0.5 * (runs["wall"] == "steel") - (runs["size"] / 100 - 2) ** 2
    runs["y"] = np.exp(mean + 0.2 * (runs["day"] == "Tue") + random.normal(0, 0.2, len(runs)))
    runs.loc[random.choice(len(runs), 6, replace=False), "y"] = np.nan
    return runs.query("wall != 'glass' or inlet != 'slot'") if empty_cell else runs


def split_plot_runs(seed):
    random = np.random.default_rng(seed)
    runs = pd.DataFrame(product(range(4), [1, 2], [0, 5, 10]), columns=["repeat", "hard", "easy"])
    runs["whole_plot"] = np.repeat(np.arange(8), 3)
    noise = random.normal(0, 2, 8)[runs["whole_plot"]] + random.normal(0, 1, len(runs))
    return runs.assign(y=20 + 3 * runs["hard"] + runs["easy"] + noise)


@pytest.mark.parametrize("seed", range(2))
def test_a_transformed_fit_with_blocks_and_gaps_matches_statsmodels(seed):
    runs, terms = unbalanced(seed), ["wall*inlet", "flow", "size"]
    fit = doe.fit(runs, [*LEVELS, "size"], "y", terms=terms, block="day", transform="log")
    formula = "np.log(y) ~ C(day, Sum) + C(wall, Sum) * C(inlet, Sum) + flow + size"
    peer = smf.ols(formula, runs).fit()
    assert sorted(fit.anova["f"].dropna()) == approx(sorted(anova_lm(peer, typ=3)["F"][1:-1]))
    theirs = peer.get_influence().summary_frame()[["hat_diag", "student_resid", "cooks_d"]]
    assert fit.influence.index.tolist() == theirs.index.tolist()
    assert fit.influence.iloc[:, :3].to_numpy() == approx(theirs.to_numpy())
    vif = variance_inflation_factor(peer.model.exog, peer.model.exog_names.index("flow"))
    assert fit.coefficients.set_index("term")["vif"]["flow"] == approx(vif)
    points = runs.head(3)
    ours = fit.predict(points)[["estimate", "low", "high", "run_low", "run_high"]]
    expected = np.exp(peer.get_prediction(points).summary_frame().drop(columns="mean_se"))
    assert ours.to_numpy() == approx(expected.to_numpy())


def test_each_test_beside_an_empty_cell_compares_two_nested_models():
    runs = unbalanced(0, empty_cell=True).dropna()
    fit = doe.fit(runs, ["wall", "inlet"], "y")
    runs = runs.assign(cell=runs["wall"] + runs["inlet"])
    left = {f: smf.ols(f"y ~ {f}", runs).fit().ssr for f in ("wall", "inlet", "wall+inlet", "cell")}
    both = left["wall+inlet"]
    expected = [left["inlet"] - both, left["wall"] - both, both - left["cell"], left["cell"]]
    assert fit.anova["sum_sq"].iloc[:4].tolist() == approx(expected)
    cells = runs.groupby(["wall", "inlet"], as_index=False)["y"].mean()
    assert fit.mean(cells) == approx(cells["y"].to_numpy())


def test_tukey_and_box_cox_match_scipy():
    runs = unbalanced(3).dropna()
    fit = doe.fit(runs, ["flow"], "y", categorical=["flow"])
    peer = stats.tukey_hsd(*(group for _, group in runs.groupby("flow")["y"]))
    interval = peer.confidence_interval()
    assert len(fit.comparisons) == 3
    for _, first, second, *ours in fit.comparisons.itertuples(index=False):
        at = LEVELS["flow"].index(first), LEVELS["flow"].index(second)
        theirs = peer.statistic, interval.low, interval.high, peer.pvalue
        assert ours == approx([table[at] for table in theirs], rel=1e-5)
    # With every term dropped, the model is scipy's: a mean alone.
    noise = runs.assign(x=np.arange(len(runs)) % 2)
    flat = doe.fit(noise, ["x"], "y", reduce=True)
    _, power, (low, high) = stats.boxcox(runs["y"], alpha=0.05)
    assert not flat.terms
    assert list(vars(flat.box_cox).values()) == approx([power, low, high], abs=1e-5)


def test_a_split_plot_with_lost_runs_matches_a_mixed_model():
    runs = split_plot_runs(0).drop([1, 9, 10])
    fit = doe.fit(runs, ["hard", "easy"], "y", "linear", whole_plot=["hard"])
    peer = smf.mixedlm("y ~ hard + easy", runs, groups="whole_plot").fit(gtol=1e-9)
    assert fit.coefficients["estimate"].tolist() == approx(peer.fe_params.tolist(), rel=1e-5)
    assert fit.rmse**2 == approx(peer.scale, rel=1e-4)
    # Satterthwaite's are close to the counts: 8 plots less 2, and 21 runs less 8 plots less 1.
    assert fit.anova["error_df"].iloc[:2].round().tolist() == [6, 12]


def test_a_balanced_whole_plot_factor_is_tested_on_the_plots_means():
    runs = split_plot_runs(1)
    fit = doe.fit(runs, ["hard", "easy"], "y", whole_plot=["hard"])
    peer = smf.ols("y ~ hard", runs.groupby("whole_plot").mean()).fit()
    assert fit.anova["p"][0] == approx(peer.pvalues["hard"], rel=1e-5)
    with pytest.raises(InputError) as refusal:
        doe.fit(runs, ["hard", "easy"], "y", whole_plot=["easy"])
    assert refusal.value.code == "not-whole-plot"


@pytest.mark.parametrize("slips", [[], [8], [8, 9]])
def test_outliers_are_named_and_their_sound_repeats_are_not(slips):
    runs = pd.DataFrame(list(product([-1, 0, 1], repeat=2)) * 2, columns=["A", "B"])
    runs["y"] = 3 * runs["A"] + np.random.default_rng(1).normal(0, 0.2, len(runs))
    runs.loc[slips, "y"] += [20, 5][: len(slips)]
    assert doe.fit(runs, ["A", "B"], "y").influence.query("outlier").index.tolist() == slips


def test_reduction_keeps_the_parts_of_a_term_that_stays():
    runs = pd.DataFrame(list(product([-1, 0, 1], repeat=3)), columns=list("ABC"))
    runs["y"] = 5 * runs["A"] * runs["B"] + np.random.default_rng(0).normal(0, 0.3, len(runs))
    kept = doe.fit(runs, list("ABC"), "y", "interaction", reduce=True).anova["term"].tolist()
    assert kept[: kept.index("Residual")] == ["A", "B", "A:B"]


def test_weights_and_limits_move_the_best_settings():
    runs = pd.DataFrame({"x": [0.0, 0.5, 1]}).assign(up=lambda t: t["x"], down=lambda t: t["x"])
    fits = [doe.fit(runs, ["x"], name, "linear") for name in ("up", "down")]
    # x³(1 - x) peaks at 3/4, and (x - 0.4)(0.6 - x) at 1/2.
    weighted = doe.best_settings(fits, {"up": "max", "down": "min"}, weights={"up": 3})
    assert weighted["x"] == approx(0.75, abs=1e-4)
    narrow = doe.best_settings(fits, {"up": (0.4, 0.9), "down": (0.6, 0.1)})
    assert (narrow["x"], narrow["desirability"]) == approx((0.5, 0.2), abs=1e-4)


def results(runs, factors, names, **options):
    """Return a fit's figures by keys that hold no order, and no level's name."""
    fit = doe.fit(runs, factors, "y", **options)
    anova = fit.anova.set_index("term")[["df", "sum_sq", "p", "share"]]
    found = {(*sorted(term.split(":")), key): x for (term, key), x in anova.stack().items()}
    found |= fit.influence.drop(columns="outlier").stack().to_dict()
    for pair in fit.comparisons.itertuples():
        found[names.get(pair.first, pair.first), names.get(pair.second, pair.second)] = pair.p
    cells = pd.DataFrame(product(*LEVELS.values()), columns=list(LEVELS)).assign(size=150)
    found |= dict(enumerate(fit.mean(cells.replace({old: new for new, old in names.items()}))))
    best = doe.best_settings([fit], {"y": "max"})["y"]
    return found | {"best": best, "power": fit.box_cox.power}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("empty_cell", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"block": "day"},
        {"reduce": True, "transform": "log"},
        {"terms": ["wall", "wall:inlet", "wall:size", "flow"], "categorical": ["flow"]},
        {"block": "day", "whole_plot": ["wall"], "model": "interaction"},
    ],
    ids=["blocks", "reduced", "nested", "split plot"],
)
def test_the_order_of_factors_rows_and_labels_changes_nothing(seed, empty_cell, options):
    runs, random = unbalanced(seed, empty_cell), np.random.default_rng(seed)
    factors, labels = [*LEVELS, "size"], [*LEVELS["wall"], *LEVELS["inlet"], "Mon", "Tue", "Wed"]
    renamed = dict(zip(labels, random.permutation(list("abcdefgh")).tolist(), strict=True))
    shuffled = runs.sample(frac=1, random_state=seed).replace(renamed)
    names = {new: old for old, new in renamed.items()}
    again = results(shuffled, random.permutation(factors).tolist(), names, **options)
    assert again == approx(results(runs, factors, {}, **options), rel=1e-4, abs=1e-8, nan_ok=True)


@pytest.mark.parametrize(
    ("count", "plan"),
    [
        (5, doe.Plan("fractional", runs=8)),
        (15, doe.Plan("fractional", runs=16)),
        (5, doe.Plan("plackett-burman", runs=20)),
        (10, doe.Plan("plackett-burman")),
        (6, doe.Plan("definitive-screening")),
        (5, doe.Plan("orthogonal-array", levels=3, runs=27)),
    ],
)
def test_the_default_model_of_a_screening_design_finds_its_effects_in_any_order(count, plan):
    names = list("ABCDEFGHIJKLMNO"[:count])
    runs = doe.make_design([doe.Factor(name, (-1, 1)) for name in names], plan)
    runs["y"] = 3 * runs["A"] + 2 * runs["B"] + np.random.default_rng(2).normal(0, 0.5, len(runs))
    fit, again = doe.fit(runs, names, "y"), doe.fit(runs[::-1], names[::-1], "y")
    assert fit.active_terms[:2] == [(("A", 1),), (("B", 1),)]
    assert sorted(again.p_values.values()) == approx(sorted(fit.p_values.values()))


def simulated(design, **options):
    """Generated runs of Shepherd and Lapple's Euler number, which no quadratic fits exactly."""
    ranges = {"a": (0.35, 0.6), "b": (0.14, 0.22), "De": (0.25, 0.6)}
    runs = doe.make_design(ranges, doe.Plan(design, **options))[list(ranges)]
    return runs.assign(Eu=16 * runs.a * runs.b / runs.De**2)


@pytest.mark.parametrize(
    ("runs", "model"),
    [
        (simulated("latin-hypercube", runs=25), "quadratic"),
        (simulated("latin-hypercube", runs=60), "linear"),
        (simulated("box-behnken"), "quadratic"),  # its centre points agree exactly
    ],
)
@pytest.mark.parametrize("noiseless", [False, True])
def test_lack_of_fit_in_runs_without_noise_is_no_outlier(runs, model, noiseless):
    fit = doe.fit(runs, ["a", "b", "De"], "Eu", model, noiseless=noiseless)
    assert fit.influence["studentized"].abs().max() > 4
    assert not fit.influence["outlier"].any()
    assert "outlier" not in {doubt.code for doubt in doe.model_doubts(fit)}


@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_slip_is_an_outlier_without_repeats_too(noise):
    runs = simulated("latin-hypercube", runs=40)
    runs["Eu"] *= np.random.default_rng(1).normal(1, noise, len(runs))
    runs.loc[7, "Eu"] += 8
    fit = doe.fit(runs, ["a", "b", "De"], "Eu")
    assert fit.influence.query("outlier").index.tolist() == [7]
