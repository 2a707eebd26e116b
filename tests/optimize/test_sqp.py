"""The batched SQP on published problems, from their published starts and without rescaling.

HS is Hock and Schittkowski (1981), Test Examples for Nonlinear Programming Codes. The minimax
problems are from Mäkelä and Neittaanmäki (1992), Nonsmooth Optimization. Problems and optima were
read in public transcriptions of those books, not in the books.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx

from optimize.problem import TOLERANCE
from optimize.sqp import descend


class Published(NamedTuple):
    functions: Callable  # the goals, then the constraints g <= 0
    start: list
    optimum: float
    low: float | list = -np.inf
    high: float | list = np.inf
    goals: int = 1

    def table(self, points):
        return np.column_stack(self.functions(*points.T))

    def solve(self, starts, shifts=0.0):
        starts = np.array(starts, float)
        bounds = np.empty((*starts.shape, 2))
        bounds[..., 0], bounds[..., 1] = self.low, self.high
        shifts = np.zeros_like(self.table(starts)) + shifts
        return descend(self.table, self.goals, starts, bounds, shifts)


def hs10(x, y):
    return x - y, 3 * x**2 - 2 * x * y + y**2 - 1


def hs12(x, y):
    return x**2 / 2 + y**2 - x * y - 7 * x - 7 * y, 4 * x**2 + y**2 - 25


def hs21(x, y):
    return 0.01 * x**2 + y**2 - 100, 10 - 10 * x + y


def hs22(x, y):
    return (x - 2) ** 2 + (y - 1) ** 2, x + y - 2, x**2 - y


def hs29(x, y, z):
    return -x * y * z, x**2 + 2 * y**2 + 4 * z**2 - 48


def hs34(x, y, z):
    return -x, np.exp(x) - y, np.exp(y) - z


def hs35(x, y, z):
    return 9 - 8 * x - 6 * y - 4 * z + 2 * x * (x + y + z) + 2 * y**2 + z**2, x + y + 2 * z - 3


def hs43(a, b, c, d):
    return (
        a**2 + b**2 + 2 * c**2 + d**2 - 5 * a - 5 * b - 21 * c + 7 * d,
        a**2 + b**2 + c**2 + d**2 + a - b + c - d - 8,
        a**2 + 2 * b**2 + c**2 + 2 * d**2 - a - d - 10,
        2 * a**2 + b**2 + c**2 + 2 * a - b - d - 5,
    )


def hs65(x, y, z):
    return (x - y) ** 2 + (x + y - 10) ** 2 / 9 + (z - 5) ** 2, x**2 + y**2 + z**2 - 48


def hs71(a, b, c, d):
    sphere = a**2 + b**2 + c**2 + d**2 - 40  # an equality, so it is limited from both sides
    return a * d * (a + b + c) + c, 25 - a * b * c * d, sphere, -sphere


def hs100(a, b, c, d, e, f, g):
    first = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2
    return (
        first + 10 * e**6 + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g,
        2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
        7 * a + 3 * b + 10 * c**2 + d - e - 282,
        23 * a + b**2 + 6 * f**2 - 8 * g - 196,
        4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    )


def cb2(x, y):
    return x**2 + y**4, (2 - x) ** 2 + (2 - y) ** 2, 2 * np.exp(y - x)


def dem(x, y):
    return 5 * x + y, y - 5 * x, x**2 + y**2 + 4 * y


PROBLEMS = {
    "HS10": Published(hs10, [-10, 10], -1),
    "HS12": Published(hs12, [0, 0], -30),
    "HS21": Published(hs21, [-1, -1], -99.96, [2, -50], 50),
    "HS22": Published(hs22, [2, 2], 1),
    "HS29": Published(hs29, [1, 1, 1], -16 * 2**0.5),
    "HS34": Published(hs34, [0, 1.05, 2.9], -0.8340324459, 0, [100, 100, 10]),
    "HS35": Published(hs35, [0.5, 0.5, 0.5], 1 / 9, 0),
    "HS43": Published(hs43, [0, 0, 0, 0], -44),
    "HS65": Published(hs65, [-5, 5, 0], 0.9535288567, [-4.5, -4.5, -5], [4.5, 4.5, 5]),
    "HS71": Published(hs71, [1, 5, 5, 1], 17.0140173, 1, 5),
    "HS100": Published(hs100, [1, 2, 0, 4, 0, 1, 1], 680.6300573),
    "CB2": Published(cb2, [1, -0.1], 1.9522245, goals=3),
    "DEM": Published(dem, [1, 1], -3, goals=3),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_batch_of_starts_reaches_the_published_optimum(name):
    problem = PROBLEMS[name]
    nearby = np.random.default_rng(1).normal(problem.start, 0.1, (7, len(problem.start)))
    points = problem.solve([problem.start, *nearby])
    goals, constraints = np.hsplit(problem.table(points), [problem.goals])
    assert goals.max(axis=1) == approx(problem.optimum, rel=1e-6)
    assert (constraints <= TOLERANCE).all()
    assert ((problem.low <= points) & (points <= problem.high)).all()


def test_different_problems_share_a_batch():
    # A third variable, which each lane's bounds pin, says which problem the lane solves.
    problems = [PROBLEMS[name] for name in ("HS10", "HS12", "HS21")]

    def table(points):
        which = points[:, 2:].round().astype(int)
        return np.choose(which, [problem.table(points[:, :2]) for problem in problems])

    starts = np.array([[*problem.start, lane] for lane, problem in enumerate(problems)], float)
    bounds = np.tile([-50.0, 50.0], (3, 3, 1))
    bounds[:, 2], bounds[2, 0, 0] = starts[:, 2:], 2  # HS21 has x >= 2
    points = descend(table, 1, starts, bounds, np.zeros((3, 2)))
    assert table(points)[:, 0] == approx([problem.optimum for problem in problems], rel=1e-6)
    assert points[:, :2] == approx(np.array([[0, 1], [2, 3], [2, 0]]), abs=1e-3)


def test_an_infeasible_lane_ends_at_its_least_violation_and_spares_the_others():
    # By hand: tightened by 4, HS35 asks x + y + 2 z <= -1 of variables that cannot be negative.
    problem = PROBLEMS["HS35"]
    feasible, infeasible = problem.solve([problem.start] * 2, shifts=[[0, 0], [0, 4]])
    assert feasible == approx([4 / 3, 7 / 9, 4 / 9], abs=1e-3)
    assert infeasible == approx([0, 0, 0], abs=1e-6)
