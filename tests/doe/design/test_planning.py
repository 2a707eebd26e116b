"""Expected values are R 4.2's, published, or counted here from the matrix, as each test says."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from caution.errors import InputError
from doe import Factor, Plan, aliases, augment, fit, make_design, power, run_design
from doe.runner.first_release import first_design


def factors(count):
    return [Factor(f"x{index}", (-1, 1)) for index in range(count)]


def matrix(runs):
    return runs.filter(regex="^x").to_numpy()


def word_counts(x, lengths=(3, 4, 5, 6)):
    """MacWilliams' identity gives the words of each length from the distances between runs."""
    k, distances = x.shape[1], (x != x[0]).sum(axis=1).tolist()
    return [
        sum((-1) ** s * comb(d, s) * comb(k - d, j - s) for d in distances for s in range(j + 1))
        / len(x)
        for j in lengths
    ]


def quadratic(x):
    return np.column_stack([np.ones(len(x)), x, x**2, *(a * b for a, b in combinations(x.T, 2))])


def test_d_optimal_beats_the_median_of_100_coordinate_exchanges_in_r():
    x = quadratic(matrix(make_design(factors(6), Plan("d-optimal", runs=36))))
    assert np.linalg.slogdet(x.T @ x / 36)[1] / 28 > -0.73409


@pytest.mark.parametrize("design", ["d-optimal", "box-behnken", "definitive-screening"])
def test_listed_levels_and_text_are_obeyed(design):
    given = [Factor("A", (1, 2, 7)), Factor("liner", ("steel", "rubber")), *factors(2)]
    runs = make_design(given, Plan(design))
    assert (set(runs["A"]), set(runs["liner"])) == ({1, 2, 7}, {"steel", "rubber"})


@pytest.mark.parametrize(
    ("count", "runs", "resolution", "words"),
    [  # Chen, Sun and Wu (1993), and Xu (2009)
        (9, 16, 3, [4, 14, 8, 0]),
        (10, 16, 3, [8, 18, 16, 8]),
        (9, 32, 4, [0, 6, 8, 0]),
        (17, 32, 3, [8, 140, 112, 448]),
        (17, 64, 4, [0, 59, 108, 150]),
        (13, 256, 5, [0, 0, 3, 12]),
    ],
)
def test_fractions_have_minimum_aberration(count, runs, resolution, words):
    for plan in (Plan("fractional", resolution=resolution), Plan("fractional", runs=runs)):
        x = matrix(make_design(factors(count), plan))
        assert (len(x), word_counts(x)) == (runs, words)


@pytest.mark.parametrize("count", range(5, 16))
def test_no_fraction_of_16_runs_has_less_aberration(count):
    every = np.array([[(run & word).bit_count() % 2 for word in range(16)] for run in range(16)])
    others = [word for word in range(16) if word.bit_count() > 1]
    rivals = (every[:, [1, 2, 4, 8, *added]] for added in combinations(others, count - 4))
    ours = matrix(make_design(factors(count), Plan("fractional", runs=16)))
    assert word_counts(ours, (3, 4, 5)) == min(word_counts(x, (3, 4, 5)) for x in rivals)


@pytest.mark.parametrize(
    ("count", "blocks", "lengths"),
    [(5, 4, [3, 3, 4]), (4, 4, [2, 3, 3]), (6, 8, [3] * 4 + [4] * 3), (7, 8, [4] * 7)],
)
def test_blocks_confound_only_the_longest_words(count, blocks, lengths):  # by algebra
    runs = make_design(factors(count), Plan(levels=2, blocks=blocks))
    words = [list(w) for n in range(count) for w in combinations(runs.filter(regex="^x"), n + 1)]
    lost = {len(w): [] for w in words}
    for word in words:
        lost[len(word)] += [runs[word].prod(axis=1).groupby(runs["block"]).mean().abs().max()]
    assert [n for n, shares in lost.items() for share in shares if share] == lengths


@pytest.mark.parametrize(
    ("count", "plan"),
    [
        (4, Plan(blocks=9)),
        (8, Plan("fractional", resolution=5, blocks=4, centre_points=4)),
        (3, Plan(levels=2, replicates=2, blocks=4)),
        (5, Plan("central-composite", blocks=3)),
    ],
)
def test_other_blocks_spare_two_factor_interactions(count, plan):
    runs = make_design(factors(count), plan)
    assert runs["block"].nunique() == plan.blocks
    assert aliases(runs, [f.name for f in factors(count)], "block").empty


@pytest.mark.parametrize(
    ("design", "count", "obeyed", "refused"),
    [
        ("fractional", 7, 32, 24),
        ("factorial", 3, 27, 32),
        ("central-composite", 3, 20, 10),
        ("central-composite", 5, 32, 20),
        ("box-behnken", 3, 15, 32),
        ("definitive-screening", 6, 17, 32),
        ("plackett-burman", 7, 20, 14),
        ("orthogonal-array", 4, 9, 10),
        ("d-optimal", 3, 12, 9),
    ],
)
def test_runs_are_obeyed_or_refused(design, count, obeyed, refused):
    assert len(make_design(factors(count), Plan(design, runs=obeyed))) == obeyed
    with pytest.raises(ValueError, match=str(refused)):
        make_design(factors(count), Plan(design, runs=refused))


@pytest.mark.parametrize(
    ("levels", "size"),
    [
        ([2] * 7, 8),
        ([4, 2, 2, 2, 2], 8),
        ([3] * 4, 9),
        ([2] * 11, 12),
        ([2, 2, 3, 2, 2], 12),
        ([4] * 5, 16),
        ([4, 4] + [2] * 9, 16),
        ([2] + [3] * 7, 18),
        ([6] + [3] * 6, 18),
        ([3, 4] + [2] * 6, 24),
        ([5] * 6, 25),
        ([3] * 13, 27),
    ],
)
def test_orthogonal_arrays_hold_each_pair_of_levels_equally_often(levels, size):
    given = [Factor(f"x{index}", range(count)) for index, count in enumerate(levels)]
    x = matrix(make_design(given, Plan("orthogonal-array")))
    assert len(x) == size
    for i, j in combinations(range(len(levels)), 2):
        counts = np.unique(x[:, [i, j]], axis=0, return_counts=True)[1]
        assert counts.tolist() == [size / levels[i] / levels[j]] * (levels[i] * levels[j])


def test_power_is_the_noncentral_f_of_r():
    found = power(make_design(factors(3), Plan(levels=2, replicates=2)), ["x0", "x1", "x2"])
    assert found.terms["error_df"].tolist() == [9] * 6
    assert found.terms["power"].tolist() == approx([0.43133] * 6, abs=5e-6)


def test_a_split_plot_tests_hard_factors_against_whole_plots():
    given = [Factor("V", ("a", "b", "c")), Factor("N", ("w", "x", "y", "z"))]
    runs = make_design(given, Plan(replicates=6, blocks=6, whole_plot=["V"])).sort_values("order")
    assert runs["whole_plot"].tolist() == np.repeat(range(1, 19), 4).tolist()
    assert (runs.groupby("whole_plot")[["V", "N"]].nunique() == [1, 4]).all(axis=None)
    terms = power(runs, ["V", "N"]).terms
    assert terms["error_df"].tolist() == [10, 45, 45]  # as R's aov has for Yates's oats
    # By hand: 24 runs at each of ±1/2, over a whole-plot mean square of 1 + 4.
    assert terms["power"][0] == approx(stats.ncf.sf(stats.f.isf(0.05, 2, 10), 2, 10, 12 / 5))


def test_a_fold_over_clears_the_words_of_three():  # counted
    old = make_design(factors(7), Plan("fractional", runs=8))
    both = augment(old, list(old.filter(regex="^x")), "fold-over")
    assert [word_counts(matrix(runs), (3, 4)) for runs in (old, both)] == [[7, 7], [0, 7]]
    with pytest.raises(InputError) as refusal:
        augment(both, list(old.filter(regex="^x")), "fold-over")
    assert refusal.value.code == "repeated-runs"


@pytest.mark.parametrize("add", ["star", "d-optimal"])
def test_added_runs_fix_a_quadratic_beside_their_block(add):
    old = make_design(factors(3), Plan(levels=2, centre_points=2)).assign(y=np.arange(10.0))
    both = augment(old, ["x0", "x1", "x2"], add)
    pd.testing.assert_frame_equal(both.iloc[:10].drop(columns="block"), old)
    assert both["y"][10:].isna().all() and both["run"].is_unique
    assert np.linalg.matrix_rank(np.column_stack([quadratic(matrix(both)), both["block"]])) == 11


def test_a_record_of_the_first_release_keeps_its_design(tmp_path):
    request = factors(9), Plan("fractional", resolution=3)
    old, new = first_design(*request), make_design(*request)
    assert word_counts(matrix(old)) == [7, 9, 6, 6]  # what that release gave
    with ThreadPoolExecutor(1) as executor:
        run_design(old, len, tmp_path, executor=executor)
        resumed = run_design(new, len, tmp_path, executor=executor)
        assert resumed.attrs["resumed"] == 16 and (matrix(resumed) == matrix(old)).all()
        with pytest.raises(InputError) as refusal:
            run_design(new.assign(x0=0.5), len, tmp_path, executor=executor)
        assert refusal.value.code == "other-design"


def test_power_is_for_the_model_that_the_analysis_takes():
    names = list("ABCD")
    plan = Plan("plackett-burman", runs=12)
    runs = make_design([Factor(name, (-1, 1)) for name in names], plan)
    fitted = fit(runs.assign(y=np.arange(12) ** 2), names, "y")
    assert power(runs, names).model == fitted.model == "linear"
