"""The distance of a composite design's star points."""

import numpy as np
import pytest
from pytest import approx

import doe
from doe import Plan


def composite(count, **options):
    names = list("ABCDE")[:count]
    runs = doe.make_design(dict.fromkeys(names, (-1, 1)), Plan("central-composite", **options))
    return runs, runs[names]


def test_a_number_is_the_distance_in_half_ranges():
    runs = doe.make_design({"A": (10, 20), "B": (1, 3)}, Plan("central-composite", star="1.5"))
    assert sorted(set(runs["A"])) == [7.5, 10, 15, 20, 22.5]


# Computed by hand from α² = (√(F N) - F) / 2, with F corners among N runs.
@pytest.mark.parametrize(
    ("count", "options", "alpha"),
    [
        (2, {"centre_points": 1}, 1.0),
        (3, {"centre_points": 1}, 1.2154),
        (3, {}, 1.4142),
        (3, {"runs": 20}, 1.5246),
        (5, {"runs": 27}, 1.5467),
        (3, {"blocks": 2, "replicates": 2}, 1.4142),
    ],
)
def test_an_orthogonal_star_leaves_the_squares_uncorrelated(count, options, alpha):
    _, x = composite(count, star="orthogonal", **options)
    assert x["A"].max() == approx(alpha, abs=1e-4)
    assert np.corrcoef(x.T**2) == approx(np.eye(count), abs=1e-12)


# By hand from α² = F (2k + star's centres) / 2 (F + cube's centres).
@pytest.mark.parametrize(
    ("count", "blocks", "centres", "alpha"),
    [(2, 2, 6, 1.4142), (3, 2, 5, 1.7056), (3, 3, None, 1.6330), (4, 3, 6, 2.0)],
)
def test_in_blocks_it_leaves_them_uncorrelated_with_the_blocks(count, blocks, centres, alpha):
    runs, x = composite(count, star="orthogonal", blocks=blocks, centre_points=centres)
    assert x["A"].max() == approx(alpha, abs=1e-4)
    assert np.ptp((x**2).groupby(runs["block"]).mean().to_numpy()) < 1e-12


@pytest.mark.parametrize(("star", "alpha"), [("orthogonal", 1.6330), (0.5, 0.5), (2, 2)])
def test_added_star_points(star, alpha):
    cube = doe.make_design(dict.fromkeys("ABC", (-1, 1)), Plan(levels=2, centre_points=4))
    added = doe.augment(cube, list("ABC"), "star", Plan(star=star))[12:]
    assert added["A"].max() == approx(alpha, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"star": 0}, "above 0"),
        ({"star": "nan"}, "above 0"),
        ({"star": True}, "or a number"),
        ({"star": "ortogonal"}, 'Did you mean "orthogonal"'),
        ({"star": "orthogonal", "blocks": 3, "centre_points": 4}, "no distance"),
    ],
)
def test_a_star_that_cannot_be_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        composite(3, **options)


def test_a_distance_is_not_ignored_by_another_design():
    with pytest.raises(ValueError, match="needs the design central-composite"):
        doe.make_design({"A": (1, 2)}, Plan(star=1.5))
