"""No repeated option silently drops a value."""

import pytest

SHEET = ("sheet", "s.csv", "--factor", "a=1,2", "--factor", "b=1,2", "--json")
ANALYZE = ("analyze", "t.csv", "--factors", "a", "--response", "y")


def test_lists_accumulate(cli):
    outcome = cli(*SHEET, "--response", "A", "--response=B,C", "--seed", 2, "--seed=2")
    assert outcome.json["responses"] == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((*SHEET, "--seed", 1, "--seed=2"), "--seed 1 and --seed 2"),
        ((*SHEET, "--factor", "a=3,4"), "names a twice"),
        (("train", "t.csv", "--tune", "--no-tune"), "--tune and --no-tune"),
        ((*ANALYZE, "--goal", "y=max", "--goal", "y=min"), "names y twice"),
        ((*ANALYZE, "--goal", "y=1,5,2,5"), "must be max, min, a target"),
        ((*ANALYZE, "--goal", "y=max", "--weight", "y=1,5"), "one number"),
        ((*ANALYZE, "--predict", "a=1,a=2"), "names a twice"),
    ],
)
def test_two_values_for_one_place_are_refused(cli, words, message):
    status, _, err = cli(*words)
    assert status == 2
    assert message in err
