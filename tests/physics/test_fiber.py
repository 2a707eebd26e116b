import numpy as np
import pytest
from pytest import approx

from physics.fiber.cell import Cell, kuwabara
from physics.fiber.filter import diffusion
from physics.fiber.marching import march
from physics.fiber.topus import face_value, solve_topus

SCHEMES = {"marching": march, "topus": lambda cell, cells: solve_topus(cell, cells, 2.0)}
CONVERGED = [  # independently computed, by spectral marching
    (20, 0.1, 0.50116),
    (20, 0.2, 0.59436),
    (80, 0.1, 0.19548),
    (100, 0.2, 0.20188),
    (165, 0.2, 0.14432),
    (165, 0.3, 0.16888),
]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("peclet", "packing", "efficiency"), CONVERGED)
def test_converged_values(scheme, peclet, packing, efficiency):
    assert SCHEMES[scheme](Cell(peclet, packing), 64).efficiency == approx(efficiency, rel=2e-4)


# Near Pe 20, TOPUS's errors of convection and diffusion cancel, which hides their order.
@pytest.mark.parametrize(
    ("scheme", "peclet"),
    [("marching", 1), ("marching", 20), ("marching", 1000), ("topus", 1), ("topus", 1000)],
)
def test_convergence_is_of_second_order(scheme, peclet):
    steps = np.diff(
        [SCHEMES[scheme](Cell(peclet, 0.05), cells).efficiency for cells in (32, 64, 128)]
    )
    assert np.log2(steps[0] / steps[1]) > 1.8


@pytest.mark.parametrize("packing", [0.01, 0.1, 0.4])
def test_high_peclet_numbers_approach_the_boundary_layer_solution(packing):
    def excess(peclet):
        limit = 2.9 * ((1 - packing) / kuwabara(packing)) ** (1 / 3) * peclet ** (-2 / 3)
        return abs(march(Cell(peclet, packing), 64).efficiency / limit - 1)

    assert excess(1e5) < min(0.005, excess(10) / 5)


@pytest.mark.parametrize("peclet", [1, 1e5])
@pytest.mark.parametrize("packing", [0.01, 0.4])
def test_the_schemes_agree_and_stay_bounded_at_the_corners(peclet, packing):
    fields = [solve(Cell(peclet, packing), 64) for solve in SCHEMES.values()]
    assert fields[0].efficiency == approx(fields[1].efficiency, rel=1e-3)
    for field in fields:
        assert -1e-9 <= field.concentration.min() <= field.concentration.max() <= 1 + 1e-9


@pytest.mark.parametrize("beta", [-2, 0, 1, 2])
def test_topus_is_consistent_and_bounded_and_the_printed_form_is_not(beta):
    remote, upstream, downstream = np.random.default_rng(0).normal(size=(3, 2000))
    face = face_value(remote, upstream, downstream, beta)
    assert ((face - upstream) * (downstream - face) >= -1e-12).all()
    on_a_line = face_value(remote, upstream, 2 * upstream - remote, beta)
    assert on_a_line == approx(1.5 * upstream - 0.5 * remote)
    as_printed = 0.5 + face_value(np.zeros(1), np.array([0.5]), np.ones(1), beta)
    assert as_printed > 1


def test_the_shipped_surrogate_follows_the_solver_over_its_range():
    points = np.exp(
        np.random.default_rng(0).uniform(np.log([1, 0.01]), np.log([1e5, 0.4]), (100, 2))
    )
    points = np.vstack([points, [[1, 0.01], [1, 0.4], [1e5, 0.01], [1e5, 0.4]]])
    assert diffusion(*points.T) == approx(
        [march(Cell(*point), 64).efficiency for point in points], rel=2e-3
    )


def test_beyond_its_range_the_surrogate_follows_the_limits():
    points = np.array([[0.05, 0.3], [1e7, 0.1], [1e4, 0.002]])
    assert diffusion(*points.T) == approx(
        [march(Cell(*point), 64).efficiency for point in points], rel=0.05
    )
