import numpy as np
import pytest
from pytest import approx

from caution.errors import InputError
from doe import Factor, Plan, aliases, fit, make_design

FACTORS = [Factor(name, (10, 20)) for name in "ABCDEFGHIJK"]


@pytest.mark.parametrize(
    ("design", "factors", "runs"),
    [
        ("factorial", 3, 27),
        ("fractional", 6, 16),
        ("plackett-burman", 11, 12),
        ("definitive-screening", 6, 13),
        ("central-composite", 3, 18),
        ("box-behnken", 3, 16),
        ("latin-hypercube", 4, 40),
        ("sobol", 3, 32),
        ("d-optimal", 3, 15),
    ],
)
def test_designs_have_their_size_and_stay_within_the_ranges(design, factors, runs):
    table = make_design(FACTORS[:factors], Plan(design))
    assert table.shape == (runs, factors + 2)
    assert sorted(table["order"]) == table["run"].tolist()
    assert (table.iloc[:, 2:].to_numpy() - 15) == approx(0, abs=5 + 1e-12)
    assert table.equals(make_design(FACTORS[:factors], Plan(design)))


def test_mixed_levels_replicates_and_centre_points():
    factors = [Factor("A", (1, 2, 5, 10)), Factor("B", (0, 1))]
    table = make_design(factors, Plan(levels=2, replicates=2, centre_points=1, blocks=2, seed=3))
    assert sorted(set(table["A"].round(9))) == [1, 2, 5, 5.5, 10]
    assert table.sort_values("order")["block"].tolist() == [1] * 9 + [2] * 9


def test_aliasing_comes_from_the_matrix():
    half = make_design(FACTORS[:4], Plan("fractional", generators="a b c abc"))
    pairs = aliases(half, list("ABCD")).to_numpy().tolist()
    assert pairs == [["A:B", "C:D", 1], ["A:C", "B:D", 1], ["A:D", "B:C", 1]]
    screening = make_design(FACTORS[:5], Plan("plackett-burman", runs=12))
    assert aliases(screening, list("ABCDE"))["correlation"].abs().tolist() == approx(
        [1 / 3] * 45, abs=1e-5
    )


@pytest.mark.parametrize(("levels", "blocks"), [(2, 2), (3, 3)])
def test_blocks_leave_main_effects_and_interactions_clear(levels, blocks):
    table = make_design(FACTORS[:3], Plan(levels=levels, blocks=blocks))
    assert table["block"].value_counts().nunique() == 1
    assert aliases(table, list("ABC"), "block").empty


def test_d_optimal_keeps_to_its_constraint_and_supports_a_quadratic():
    table = make_design(FACTORS[:2], Plan("d-optimal"), lambda runs: runs["A"] + runs["B"] <= 33)
    assert (table["A"] + table["B"]).max() <= 33
    table["y"] = np.random.default_rng(0).random(len(table))
    assert fit(table, ["A", "B"], "y", "quadratic").warnings == []


@pytest.mark.parametrize(
    "plan",
    [Plan(levels=5), Plan("sobol", runs=10**9), Plan(replicates=100), Plan(centre_points=10**10)],
)
def test_over_five_million_runs_are_refused(plan):
    with pytest.raises(InputError) as refusal:
        make_design(FACTORS, plan)
    assert refusal.value.code == "too-large"
