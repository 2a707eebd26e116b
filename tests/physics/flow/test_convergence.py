"""The grid convergence index, on published and on made-up series."""

import math

import pytest
from pytest import approx

from physics.flow.convergence import convergence_of


@pytest.mark.parametrize(
    ("cells", "values", "order", "extrapolated", "percent"),
    [
        ((4500, 8000, 18000), (5.863, 5.972, 6.063), 1.53, 6.1685, 2.2),
        ((980, 4500, 18000), (10.605, 10.725, 10.788), 0.75, 10.8801, 1.1),
    ],
)
def test_the_published_examples(cells, values, order, extrapolated, percent):
    # Celik et al. (2008), Table 1, as other programs' tests quote it.
    found = convergence_of(cells, values)
    assert found.observed_order == approx(order, abs=0.005)
    assert found.extrapolated == approx(extrapolated, abs=5e-5)
    assert 100 * found.gci_fine == approx(percent, abs=0.05)


@pytest.mark.parametrize("order", [0.6, 1, 2, 3])
@pytest.mark.parametrize("slope", [20, -5])
def test_a_power_law_gives_its_order_and_its_limit(order, slope):
    cells = (1500, 3060, 5850)
    values = [6 + slope * n ** (-order / 2) for n in cells]
    found = convergence_of(cells, values)
    assert (found.observed_order, found.extrapolated) == approx((order, 6))
    assert found.gci_medium == approx(1.25 * abs(values[1] - 6) / values[1])


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ((6.21, 5.98, 5.70), "diverges"),
        ((6.2, 6.1, 6.0), "diverges"),
        ((6.2, 6.1, 6.004), "diverges"),  # they shrink, but by less than their error
        ((6.0, 6.0, 6.1), "diverges"),
        ((6.1, 5.9, 6.0), "oscillates"),
        ((6.1, 6.0, 6.002), "unresolved"),
        ((6.0, 6.0, 6.0), "unresolved"),
        ((6.2, 6.1, math.nan), "unsolved"),
    ],
)
def test_any_other_series_gets_no_index(values, verdict):
    assert convergence_of((1000, 2000, 4000), values, 5e-4) == (verdict, None, None, None, None)


def test_a_step_that_shrinks_only_with_its_refinement_does_not_converge():
    cells = (1000, 4000, 6000)
    assert convergence_of(cells, [math.log(n) for n in cells]).verdict == "diverges"
