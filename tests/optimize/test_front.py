"""The search against fronts found in other ways."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import NonlinearConstraint, differential_evolution

import cyclonelab
from optimize.feasibility import ConflictError
from optimize.front import find_front
from optimize.nsga2 import ForPymoo, evolve
from optimize.problem import Constraint, Kind, LogProblem, Outcome, Variable

LAPPLE = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}


@pytest.fixture(scope="module")
def worst_case(shipped):
    return cyclonelab.optimize(shipped("worst_of_three"))


@pytest.fixture(scope="module")
def on_lapple(shipped):
    return cyclonelab.optimize(shipped("worst_of_three", models=LAPPLE))


@pytest.fixture(params=["worst_case", "on_lapple"])
def front(request):
    return request.getfixturevalue(request.param)


def test_boiler_reaches_74_5_per_cent_at_1800_pa(worst_case):
    within = worst_case.table.query("pressure_drop_pa <= 1800")
    assert within.filter(regex="^efficiency_(lapple|iozia|barth)").min(axis=1).max() >= 0.745


def test_designs_are_many_well_spread_and_non_dominated(front):
    objectives = front.table[["efficiency", "pressure_drop_pa"]].to_numpy()
    steps = np.diff(objectives, axis=0) / np.ptp(objectives, axis=0)
    assert len(objectives) >= 50
    assert (steps > 0).all()
    assert np.linalg.norm(steps, axis=1).max() < 0.05


def test_designs_keep_every_limit(front):
    table = front.table
    a, b, de, s, h, _, outlet = (
        table.filter(regex="(height|width|length|_diameter)_m$")
        .div(table["diameter_m"], axis=0)
        .T.values
    )
    slack = [
        s - 1,
        2 - h,
        h - s - 0.5,
        1 - (h - s),
        s - a,
        (1 - de) / 2 - b,
        b - 0.12,
        outlet - 0.2,
    ]
    assert np.min(slack) > -1e-7
    assert table["inlet_velocity_m_s"].between(10, 30).all()
    assert table["total_height_m"].max() <= 5
    assert table["pressure_drop_pa"].max() <= 2500


def test_lapple_front_is_within_0_01_points_of_the_exact_one(on_lapple):
    # By hand: De, h and H go to their limits, which leaves D for a grid. The pressure drop then
    # fixes the inlet's area, and the cut size depends on a and b only through that area.
    duty = on_lapple.case.duty
    density, viscosity, sizes = duty.gas.density, duty.gas.viscosity, duty.dust.distribution
    diameter = np.linspace(1.2, 1.6, 40001)

    def exact(pressure_drop):
        area = 8 * density * 2.5**2 / (pressure_drop * (0.75 * diameter) ** 2)
        area = np.maximum(area, np.maximum(2.5 / 30, 0.3 * 0.12 * diameter**2))
        squared = 9 * viscosity * area**2 / (np.pi * (2 * diameter + 5) * 2.5 * (1600 - density))
        return sizes.shares @ (1 / (1 + squared.min() / sizes.sizes.ravel() ** 2))

    table = on_lapple.table
    assert table["efficiency"].tolist() == approx(
        [*map(exact, table["pressure_drop_pa"])], abs=1e-4
    )
    assert table["efficiency"].max() == approx(exact(2500), abs=1e-4)
    lowest = 8 * density * 2.5**2 / (2.5 / 10) / (0.75 * 1.6) ** 2
    assert table["pressure_drop_pa"].min() == approx(lowest, rel=1e-5)


@pytest.mark.parametrize("position", [3, 30, -1])
def test_worst_case_front_is_within_0_05_points_of_differential_evolution(worst_case, position):
    problem, row = worst_case.search.problem, worst_case.table.iloc[position]

    def excesses(points):
        scores = problem.scores(np.atleast_2d(points.T))
        return np.column_stack([scores.excesses, scores.costs - np.log(row["pressure_drop_pa"])]).T

    peer = differential_evolution(
        lambda points: problem.scores(np.atleast_2d(points.T)).objectives[:, 0],
        list(zip(problem.lower, problem.upper, strict=True)),
        constraints=NonlinearConstraint(excesses, -np.inf, 0),
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=1e-6,
        popsize=10,
        maxiter=700,
        rng=0,
    )
    assert row["efficiency"] == approx(1 - np.exp(peer.fun), abs=5e-4)


def test_ignored_dimensions_take_the_feasible_value_nearest_the_familys(on_lapple):
    ratios = on_lapple.table.div(on_lapple.table["diameter_m"], axis=0)
    assert ratios["dust_outlet_diameter_m"].to_numpy() == approx(0.25)
    assert ratios["finder_length_m"].to_numpy() == approx(1.0)  # Zhu and Lee forbid 0.625


def test_an_ignored_dimension_stops_at_the_constraint_in_its_way(shipped):
    case = shipped("worst_of_three", models=LAPPLE, optimize={"constraints": [], "designs": 20})
    table = cyclonelab.optimize(case).table
    nearest = np.maximum(0.625 * table["diameter_m"], table["inlet_height_m"])
    assert table["finder_length_m"].to_numpy() == approx(nearest.to_numpy(), rel=1e-6)


def test_counts_are_whole_and_change_along_the_front(shipped):
    table = cyclonelab.optimize(shipped("worst_of_three", optimize={"count": [1, 12]})).table
    assert table["count"].nunique() > 3
    area = table["count"] * table["inlet_height_m"] * table["inlet_width_m"]
    assert (2.5 / area).to_numpy() == approx(table["inlet_velocity_m_s"].to_numpy())
    assert table["diameter_m"].min() >= 0.6 - 1e-9


def toy_problem(excess=lambda x: -1.0):
    def evaluate(values):
        x = values["x"]
        limit = Constraint(Kind.SITE, "toy", "toy")
        return Outcome([1 / (1 + np.sqrt(x - 2))], [x], [(limit, excess(x))])

    return LogProblem((Variable("x", 1, 10),), evaluate)


def test_a_nan_never_reaches_pymoo_and_never_counts_as_feasible():
    problem = toy_problem()
    objectives, violation = ForPymoo(problem).evaluate(np.log([[1.5], [3.0]]))
    assert np.isfinite(objectives).all()
    assert (violation.ravel() > 0).tolist() == [True, False]
    assert np.exp(evolve(ForPymoo(problem), 20, 10, seed=1)).min() >= 2


def test_a_feasible_sliver_that_nsga2_misses_is_still_found():
    points = find_front(toy_problem(lambda x: (x - 5) ** 2 - 1e-6), generations=1)
    assert np.exp(points) == approx(5, abs=1.1e-3)


def test_a_conflict_names_the_bound_in_the_way():
    with pytest.raises(ConflictError) as conflict:
        find_front(toy_problem(lambda x: 12 - x))
    assert [limit.text for limit in conflict.value.limits] == ["toy", "x <= 10"]
    assert len(conflict.value.broken) == 1
