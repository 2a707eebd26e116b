"""Expected values are computed independently: by hand, or by the plain loops below."""

from math import dist, hypot

import numpy as np
import pandas as pd
import pytest

from doe import score

METHODS = ["topsis", "weighted", "knee"]
FRONT = pd.DataFrame({"cut": [1.0, 2, 3, 5], "dp": [900, 450, 400, 300]}, index=list("wxyz"))
LOW = {"cut": "min", "dp": "min"}


def test_topsis_agrees_with_the_textbook_steps_on_three_goals():
    table = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (12, 3)), columns=list("abc"))
    columns = [
        [weight * x / hypot(*table[name]) for x in table[name]]
        for name, weight in zip("abc", [0.25, 0.5, 0.25], strict=True)
    ]
    best = [min(columns[0]), max(columns[1]), min(columns[2])]
    worst = [max(columns[0]), min(columns[1]), max(columns[2])]
    rows = zip(*columns, strict=True)
    expected = [dist(row, worst) / (dist(row, worst) + dist(row, best)) for row in rows]
    by_name = pd.Series({"b": 2, "c": 1, "a": 1})
    for weights in ({"b": 2}, [1, 2, 1], np.array([5, 10, 5]), pd.Series([1, 2, 1]), by_name):
        found = score(table, {"a": "min", "b": "max", "c": "min"}, weights=weights)
        assert found.tolist() == pytest.approx(expected)


def test_the_weighted_mean_scales_each_goal_from_its_worst_to_its_best():
    found = score(FRONT, LOW, "weighted", weights={"dp": 3})
    assert found.tolist() == pytest.approx([0.25, 0.75, 0.125 + 0.625, 0.75])


def test_the_knee_is_the_distance_from_the_line_between_the_ends():
    expected = np.array([0, 0.5, 1 / 3, 0]) / np.sqrt(2)
    assert score(FRONT, LOW, "knee").tolist() == pytest.approx(expected)
    # A row that is far behind the front changes the scales, but not the line.
    behind = pd.concat([FRONT, pd.DataFrame({"cut": [90], "dp": [900]})])
    assert score(behind, LOW, "knee").idxmax() == "x"


def test_the_knee_of_three_goals_is_farthest_from_the_plane_through_the_ends():
    table = pd.DataFrame([[0, 1, 1], [1, 0, 1], [1, 1, 0], [0.4, 0.4, 0.4]], columns=list("abc"))
    assert score(table, list("abc"), "knee").tolist() == pytest.approx([0, 0, 0, 0.8 / 3**0.5])
    twice = FRONT.assign(again=FRONT["cut"])  # two goals share an end, so there is no such plane
    assert score(twice, ["cut", "dp", "again"], "knee").idxmax() == "x"


@pytest.mark.parametrize("method", METHODS)
def test_empty_rows_and_constant_columns_change_no_ranking(method):
    usual = score(FRONT, LOW, method)
    gaps = pd.DataFrame({"cut": [np.nan, 0.1], "dp": [1.0, np.inf]}, index=["w", "v"])
    found = score(pd.concat([gaps, FRONT]), LOW, method)
    assert found.index.tolist() == ["w", "v", *"wxyz"]
    assert found.iloc[:2].isna().all()
    assert found.iloc[2:].tolist() == pytest.approx(usual.tolist())
    flat = score(FRONT.assign(zero=0.0, same=7.0), [*LOW, "zero", "same"], method)
    assert flat.round(9).rank().equals(usual.round(9).rank())
    assert np.isfinite(score(FRONT.iloc[:1], LOW, method)).all()
    assert score(FRONT.iloc[:0], LOW, method).empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goals": {"cutt": "min"}}, "Choose from: cut, dp"),
        ({"goals": {"cut": "least"}}, "Choose from: min, max"),
        ({"goals": {}}, "at least one goal"),
        ({"method": "vikor"}, "Choose from: topsis, weighted, knee"),
        ({"weights": {"cost": 2}}, "Choose from: cut, dp"),
        ({"weights": [1, 2, 3]}, "one weight for each goal"),
        ({"weights": [-1, 2]}, "not negative"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        score(FRONT, **{"goals": LOW} | options)
