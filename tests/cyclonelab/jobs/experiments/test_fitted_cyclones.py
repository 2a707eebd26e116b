"""Fits of a cyclone's dimensions, on generated runs: their rules, their front and its uses."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pymoo.indicators.hv import HV
from pytest import approx
from scipy.stats import qmc

import cyclonelab
from optimize.tabular.front import QUICK, refined_front

pytestmark = pytest.mark.filterwarnings("ignore::caution.CautionWarning")

CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "0.13 m3/s"},
    "dust": {"density": "2000 kg/m3", "median": "5 um", "gsd": 2.5},
    "cyclone": {"family": "stairmand-he", "diameter": "0.3 m"},
    "models": {"efficiency": "iozia-leith", "pressure_drop": "shepherd-lapple"},
}
GOALS = {"cut_size_um": "min", "pressure_drop_pa": "min"}
RANGES = {
    "inlet_width_ratio": (0.18, 0.3),
    "finder_diameter_ratio": (0.35, 0.6),
    "finder_length_ratio": (0.6, 1.4),
    "barrel_height_ratio": (1.2, 2.2),
}


def power_laws(table):
    """Return the cut size and the pressure drop that each kind of fit can learn exactly."""
    b, de, s, h = (table[name] for name in RANGES)
    return table.assign(
        cut_size_um=12 * b**0.7 * de**0.7 * s**0.2 / h**0.1, pressure_drop_pa=40 / (b * de**2)
    )


def made_up(**levels):
    """Return runs in which a larger first factor trades one response for the other."""
    table = pd.DataFrame(product(*levels.values()), columns=[*levels])
    first, rest = table.iloc[:, 0], table.iloc[:, 1:].sum(axis=1)
    return table.assign(y=first - rest, z=-first - rest)


def test_three_routes_give_one_front():
    low, high = np.array([*RANGES.values()]).T
    points = np.vstack([qmc.scale(qmc.Halton(4, seed=1).random(18), low, high), low, high])
    runs = power_laws(pd.DataFrame(points, columns=[*RANGES]))
    options = {"constraints": ["zhu-lee"], "case": CASE}
    logs = [*RANGES, *GOALS]
    analysis = cyclonelab.analyze(runs, [*RANGES], [*GOALS], log=logs, goals=GOALS, **options)
    problem = cyclonelab.Problem(analysis.fits, **options)
    limits = {"constraints": ["zhu-lee"], "inlet_velocity": ["1 m/s", "99 m/s"]}
    searched = cyclonelab.optimize(CASE | {"optimize": limits}, runs=runs).table
    fronts = [
        pd.DataFrame({name: searched[name.replace("_ratio", "_m")] / 0.3 for name in RANGES}),
        analysis.front,
        problem.table(refined_front(problem, effort=QUICK)),
    ]
    # By hand: S = D and h = 2 D. De widens first, and then b until its jet meets the finder.
    b, de = (
        [*[0.18] * 500, *np.linspace(0.18, 0.2, 99)],
        [*np.linspace(0.35, 0.6, 500), *[0.6] * 99],
    )
    exact = pd.DataFrame(dict(zip(RANGES, (b, de, 1.0, 2.0), strict=True)))
    exact, *found = (np.log(power_laws(each)[[*GOALS]].to_numpy()) for each in (exact, *fronts))
    volume, best, span = HV(ref_point=np.full(2, 1.1)), exact.min(axis=0), np.ptp(exact, axis=0)
    shares = [volume((each - best) / span) / volume((exact - best) / span) for each in found]
    # Sixty designs cover about 1 % less than the whole curve does.
    assert min(shares) > 0.985
    assert max(shares) - min(shares) < 0.01
    assert max(shares) < 1


@pytest.mark.parametrize(
    ("name", "levels", "constant", "most"),
    [
        ("finder_diameter_ratio", [0.5, 0.8, 1.1], {}, 0.99),
        ("De/D", [0.5, 0.8, 1.1], {}, 0.99),
        ("Vortex finder diameter (mm)", [150, 240, 330], {"D (mm)": 300}, 297),
        ("mid_cone_diameter_m", [0.2, 0.3, 0.4], {"diameter_m": 0.3}, 0.3),
    ],
)
def test_no_design_is_offered_that_cannot_be_built(name, levels, constant, most):
    table = made_up(**{name: levels, "other": [0, 1]}).assign(**constant)
    problem = cyclonelab.Problem(cyclonelab.analyze(table, [name, "other"], ["y", "z"], "linear"))
    assert problem.table(refined_front(problem, effort=QUICK))[name].max() == approx(most)


def test_factors_that_break_no_rule_or_are_coded_have_no_constraints():
    for levels in [0.4, 0.5], [-1, 1]:
        table = made_up(finder_diameter_ratio=levels, other=[0, 1, 2])
        analysis = cyclonelab.analyze(table, [*table][:2], ["y", "z"], "linear")
        assert cyclonelab.Problem(analysis).n_ieq_constr == 0


@pytest.mark.parametrize(
    ("columns", "options", "code", "named"),
    [
        ({}, {"constraints": ["zhu-lee"]}, "missing-dimensions", "needs barrel_height,"),
        ({}, {"constraints": ["saltation"]}, "no-case", "case"),
        ({}, {"constraints": ["zhu-lee"], "case": CASE}, "rule-out-of-reach", "vortex finder"),
        ({"h/D": 3}, {"constraints": ["zhu-lee"], "case": CASE}, "rule-out-of-reach", "barrel"),
    ],
)
def test_a_rule_that_cannot_be_applied_is_named(columns, options, code, named):
    table = made_up(finder_diameter_ratio=[0.4, 0.5], other=[0, 1, 2]).assign(**columns)
    analysis = cyclonelab.analyze(table, [*table][:2], ["y", "z"], "linear")
    with pytest.raises(ValueError, match=named) as error:
        cyclonelab.Problem(analysis, **options)
    assert error.value.code == code


def test_an_experiment_brings_its_case():
    factors = {"diameter": ["0.2 m", "0.4 m"], "finder_diameter_ratio": [0.4, 0.6]}
    experiment = cyclonelab.doe(CASE | {"doe": {"factors": factors}})
    problem = cyclonelab.Problem(experiment, constraints=["saltation"])
    front = problem.table(refined_front(problem, effort=QUICK))
    smallest = cyclonelab.pick(CASE, front, -front.diameter_m)
    operation = smallest.case.line.cyclones.under(smallest.case.duty)
    assert operation.saltation_ratio == approx(1.35, rel=1e-4)
    assert smallest["total_height_m"] == approx(4 * front.diameter_m.min())


def test_the_commands_take_the_front_of_an_analysis(cli):
    cyclonelab.load_case(CASE).write("case.toml")
    table = made_up(**{"finder_length_mm": [200, 300, 500], "dipleg_length_ratio": [0, 1]})
    table.assign(barrel_height_mm=540, diameter_mm=300).to_csv("runs.csv", index=False)
    words = "runs.csv --factors finder_length_mm,dipleg_length_ratio --response y,z --front"
    words += " --model linear --goal y=min --goal z=min --constraints zhu-lee --out out"
    cli("analyze", *words.split())
    assert "--row" in cli("pick", "case.toml", "out/pareto.csv").err
    cli("pick", "case.toml", "out/pareto.csv", "--row", "1", "--save", "picked.toml")
    picked = cyclonelab.rate("picked.toml")
    # Zhu and Lee's shortest finder, the runs' barrel, the longest dipleg and the case's height.
    names = ["finder_length_m", "barrel_height_m", "dipleg_length_m", "total_height_m"]
    assert [picked[name] for name in names] == approx([0.3, 0.54, 0.3, 1.2], rel=1e-5)


def test_pick_says_when_a_row_is_of_another_duty():
    row = {"De/D": 0.4, "Temperature (°C)": 20}
    assert "other-flow" not in [each.code for each in cyclonelab.pick(CASE, [row]).cautions]
    for other in {"Temperature (°C)": 200}, {"inlet_velocity_m_s": 25}:
        assert cyclonelab.pick(CASE, [row | other]).cautions[0].code == "other-flow"


@pytest.mark.parametrize(
    ("cyclone", "row", "code"),
    [({}, {"Dx": 0.4}, "no-dimensions"), ({"inlet": "round"}, {"a/D": 0.4}, "other-front")],
)
def test_pick_refuses_a_row_that_would_change_nothing(cyclone, row, code):
    with pytest.raises(ValueError, match="the front") as error:
        cyclonelab.pick(CASE | {"cyclone": CASE["cyclone"] | cyclone}, [row])
    assert error.value.code == code


def test_a_whole_front_may_have_any_notes_beside_it(tmp_path):
    pd.DataFrame([cyclonelab.rate(CASE).values | {"Temperature": "hot"}]).to_csv(tmp_path / "f.csv")
    assert cyclonelab.pick(CASE, tmp_path / "f.csv")["diameter_m"] == 0.3


def test_a_factor_without_effect_moves_only_for_a_rule():
    levels = {"De/D": [0.4, 0.5], "S/D": [0.5, 0.8, 1.1], "B/D": [0.2, 0.4]}
    table = pd.DataFrame(product(*levels.values()), columns=[*levels])
    table = table.assign(y=table["De/D"], z=-table["De/D"], barrel_height_ratio=1.8)
    options = {"terms": ["De/D"], "goals": {"y": "min", "z": "min"}, "constraints": "zhu-lee"}
    front = cyclonelab.analyze(table, [*levels], ["y", "z"], **options).front
    assert front["S/D"].between(1 - 1e-6, 1.1).all()
    assert front["B/D"].to_numpy() == approx(0.3)
