"""`Problem` on cases, and NSGA-II alone. `rate`, `evaluate` and the refined front are the peers."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pytest import approx

import cyclonelab
from cyclonelab import Problem

LAPPLE = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
BARE = {
    "gas": {"name": "air", "temperature": "20 degC", "flow": "0.15 m3/s"},
    "dust": {"density": "2700 kg/m3"},
    "cyclone": {"family": "stairmand-he", "diameter": "0.3 m"},
    "models": LAPPLE,
}


@pytest.fixture(scope="module")
def boiler(shipped):
    return cyclonelab.load_case(shipped("worst_of_three", models=LAPPLE))


@pytest.fixture(scope="module")
def refined(boiler):
    return cyclonelab.optimize(boiler)


def front_of(problem, generations=25):
    return problem.table(minimize(problem, NSGA2(30), ("n_gen", generations), seed=1).X)


def test_by_default_it_is_the_problem_that_optimize_solves(boiler, refined):
    problem = Problem(boiler)
    values, excesses = problem.evaluate(refined.table[list(problem.variables)].to_numpy())
    assert values == approx(refined.table[["efficiency", "pressure_drop_pa"]].to_numpy() * [-1, 1])
    assert excesses.max() <= 0
    table = front_of(problem)
    assert table.total_height_m.max() <= 5
    assert table.finder_length_ratio.min() >= 1 - 1e-7  # Zhu and Lee
    assert not any("zhu-lee" in rule for rule in Problem(boiler, constraints=[]).constraints)


@pytest.mark.parametrize(
    "changes",
    [
        {"optimize": {"count": [1, 5], "objective": "cost"}, "cost": {"electricity": "0.1 /kWh"}},
        {"operating_points": {"peak": {"flow": "3 m3/s"}, "low": {"flow": "2 m3/s"}}},
        {"cyclone": None, "stages": [{"family": "lapple"}, {"family": "swift-he"}]},
        {
            "filter": {
                "fiber_diameter": "5 um",
                "packing": 0.05,
                "thickness": "2 mm",
                "area": "20 m2",
            },
            "optimize": {
                "filter": {"fiber_diameter": ["2 um", "9 um"], "thickness": ["1 mm", "3 mm"]}
            },
        },
    ],
)
def test_other_kinds_of_search_are_rated_as_optimize_rates_them(boiler, changes):
    case = boiler.replace(**changes)
    problem, search = Problem(case), case.search
    middle = np.log([[(variable.low + variable.high) / 2 for variable in search.space.variables]])
    efficiency, cost = search.objectives(search.design_at(middle))
    assert problem.evaluate((problem.xl + problem.xu) / 2)[0] == approx([-efficiency[0], cost[0]])
    assert set(problem.variables) <= set(problem.table(problem.xl))


def test_cut_size_against_euler_number_needs_no_sizes_and_no_optimize_table():
    ratios = {"finder_diameter_ratio": (0.3, 1.4), "inlet_width_ratio": (0.1, 0.4)}
    problem = Problem(BARE, variables=ratios, constraints=[lambda t: 0.6 - t.finder_diameter_ratio])
    table = front_of(problem)
    assert list(problem.objectives) == ["cut_size_um", "euler_number"]
    finder, width = table.finder_diameter_ratio, table.inlet_width_ratio
    assert table.euler_number.to_numpy() == approx(16 * 0.5 * width / finder**2)  # by hand
    assert finder.min() >= 0.6
    assert (width <= (1 - finder) / 2 + 1e-7).all()
    impossible = problem.table([1.38, 0.2]).iloc[0]
    assert np.isnan(impossible.cut_size_um)
    assert not impossible.feasible


def test_variables_take_a_settings_or_a_columns_unit_and_a_count_is_whole(boiler):
    variables = {"count": (1, 4), "median_um": (5, 20), "temperature": ("20 degC", "200 degC")}
    problem = Problem(boiler.replace(optimize=None), ["efficiency"], variables)
    assert problem.xl == approx([1, 5, 293.15])
    row = problem.table([2.4, 8, 400]).iloc[0]
    peer = cyclonelab.evaluate(boiler, count=2, median=8e-6, temperature=400).iloc[0]
    names = ["count", "median_um", "efficiency", "pressure_drop_pa", "volume_m3"]
    assert list(row[names]) == approx(list(peer[names]))


def test_with_own_variables_only_stated_limits_hold_and_at_every_point(boiler):
    case = boiler.replace(optimize=None).replace(operating_points={"peak": {"flow": "5 m3/s"}})
    free = Problem(case, None, {"diameter": (0.5, 2)}).table([1.0]).iloc[0]
    assert free.feasible  # 40 m/s, and a finder that is short of Zhu and Lee's
    assert free.pressure_drop_pa == approx(4 * cyclonelab.rate(boiler).values["pressure_drop_pa"])
    case = case.replace(optimize={"inlet_velocity": ["5 m/s", "30 m/s"]})
    table = Problem(case, None, {"diameter": (0.5, 2)}).table([[1.0], [1.2]])
    assert table.feasible.tolist() == [False, True]
    with pytest.raises(ValueError, match="operating points set the duty"):
        Problem(case, None, {"flow": (1, 2)})


def test_a_search_that_finds_nothing_names_the_constraint():
    problem = Problem(BARE, None, {"diameter": (0.2, 0.4)}, constraints="zhu-lee")
    with pytest.raises(ValueError, match="meets: the vortex finder must be at least 1 D long"):
        front_of(problem, 2)


def test_nsga2_alone_gives_its_own_last_generation(boiler, refined, monkeypatch, tmp_path):
    monkeypatch.setattr("optimize.local.descend", None)
    front = cyclonelab.optimize(boiler.replace(optimize={"refine": False}))
    assert (np.diff(front.table[["efficiency", "pressure_drop_pa"]], axis=0) > 0).all()
    exact = np.interp(
        front.table.pressure_drop_pa,
        *refined.table[["pressure_drop_pa", "efficiency"]].to_numpy().T,
    )
    assert (exact - front.table.efficiency).abs().mean() < 0.005

    history = front.history
    assert history.evaluations.tolist() == list(range(100, 20_001, 100))
    # The area under the front's staircase, by hand.
    cost, caught = (front.table[name].to_numpy() for name in ("pressure_drop_pa", "efficiency"))
    widths = np.diff((cost - cost[0]) / np.ptp(cost), append=1.1)
    assert history.hypervolume.iloc[-1] == approx(
        widths @ ((caught - caught[0]) / np.ptp(caught) + 0.1)
    )
    (line,) = cyclonelab.plot_convergence(front, Figure().subplots()).lines
    assert list(line.get_ydata()) == list(history.hypervolume)

    front.save(tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["method"] == "nsga2"
    assert "NSGA-II alone" in front.summary(verbose=True)
    assert refined.record["method"] == "nsga2+sqp"
    assert "refined by SQP" in refined.summary(verbose=True)


def test_scores_pick_their_best_row(refined):
    scores = -(refined.table.pressure_drop_pa - 300).abs()
    assert refined.pick(scores[::-1]).values["pressure_drop_pa"] == approx(300)
    with pytest.raises(ValueError) as error:
        refined.pick(pd.Series([1.0], ["a"]))
    assert error.value.code == "bad-scores"
