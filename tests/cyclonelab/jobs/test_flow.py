"""`flow`. One coarse solution stands in for every solve, so all the cases are Stairmand's shape."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.jobs.flow import solving

STAGE = {"family": "stairmand-he", "diameter": "290 mm"}
FILTER = {"fiber_diameter": "10 um", "packing": 0.05, "thickness": "2 mm", "area": "2 m2"}


@pytest.fixture
def solution(coarse_flow):
    return coarse_flow._solved.solutions[0]


@pytest.fixture(autouse=True)
def asked(monkeypatch, solution):
    """Return the Reynolds numbers that the solver is asked for."""
    numbers = []

    def solve(shape, reynolds, resolution, start, progress, tolerance):
        assert shape == approx(solution.mesh.shape)
        numbers.append(reynolds)
        if progress:
            progress(solution)
        return solution

    monkeypatch.setattr(solving, "solve", solve)
    return numbers


@pytest.fixture
def case(coarse_flow):
    return coarse_flow.default.case


def test_the_figures_stand_beside_the_defaults(cli, case, solution):
    outcome = cli("flow", case.data, "--sizes", "1,2,5", "--json")
    data = outcome.json
    assert data["converged"] is True and "Solving the flow" in outcome.err
    # By hand: air at 20 °C and 16.1 m/s has a velocity head of 156 Pa.
    assert data["pressure_drop_pa"] == approx(156.1 * solution.euler_number, rel=2e-3)
    assert data["wall_pressure_drop_pa"] == approx(156.1 * solution.wall_euler_number, rel=2e-3)
    assert data["grade_efficiency"][0] < 0.5 < data["grade_efficiency"][1]
    assert 1 < data["cut_size_um"] < 2 and data["peak_swirl_ratio"] == solution.peak_swirl[0]
    assert data["efficiency_consensus"] == cyclonelab.rate(case).efficiency
    assert all(word in cli("flow", case.data).out for word in ("clean gas", "Barth", "10,000"))


def test_the_files_hold_the_field_in_si_units(cli, case):
    assert cli("flow", case.data, "--out", "o", "--units", "us").status == 0
    assert Path("o/report.html").read_text("utf-8").count("<img") == 3
    field = pd.read_csv("o/field.csv")
    # By hand: the barrel and the cone of Stairmand's shape, and the case's flow up the pipe.
    volume = np.pi / 4 * 0.29**3 * (1.5 + 2.5 * (1 + 0.375 + 0.375**2) / 3)
    assert field.query("z_m < 0")["volume_m3"].sum() == approx(volume, rel=0.005)
    pipe = field.query("0.05 < z_m < 0.25")
    speed = np.average(pipe["axial_velocity_m_s"], weights=pipe["volume_m3"])
    assert speed * np.pi / 4 * 0.145**2 == approx(0.1354, rel=0.02)
    assert f"CELL_DATA {len(field)}\n" in Path("o/field.vtk").read_text()


def test_each_stage_gets_the_dust_that_reaches_it(case, coarse_flow):
    stages = [STAGE, STAGE | {"diameter": "145 mm", "count": 4}, {"kind": "filter", **FILTER}]
    line = cyclonelab.flow(case.replace(cyclone=None, stages=stages))
    assert line["stage_1_efficiency"] == approx(coarse_flow["efficiency"], abs=2e-3)
    assert line["stage_2_efficiency"] < line["stage_1_efficiency"]
    # By hand: the same Stokes number at half the diameter, but for the slip correction.
    assert line["stage_2_cut_size_um"] == approx(coarse_flow["cut_size_um"] / 2**0.5, rel=0.04)
    drop = 2 * coarse_flow["wall_pressure_drop_pa"] + line["stage_3_pressure_drop_pa"]
    assert line["wall_pressure_drop_pa"] == approx(drop)
    assert line.field(2)["r_m"].max() == approx(line.field()["r_m"].max() / 2)
    assert "Stage 3, on the dust that reaches it" in line.summary()
    with pytest.raises(ValueError) as error:
        cyclonelab.plot_flow(line, stage=3)
    assert error.value.code == "unknown-stage"


def test_a_fan_meets_the_computed_pressure_drop(case, asked, root):
    shop = cyclonelab.load_case(root / "cyclonelab/case/starters/wood-shop.toml")
    fan = cyclonelab.flow(case.replace(gas={"flow": None}, fan=shop.data["fan"]))
    assert fan["system_pressure_drop_pa"] == approx(fan["fan_pressure_pa"], rel=1e-3)
    assert fan["flow_m3_s"] < fan.default["flow_m3_s"]
    # By hand: V D/nu, with 1.51e-5 m²/s.
    assert asked[-1] == approx(fan["inlet_velocity_m_s"] * 0.29 / 1.51e-5, rel=0.04)


def test_a_row_of_a_front_is_solved(case):
    front = pd.DataFrame([cyclonelab.rate(case.replace(cyclone={"diameter": "0.4 m"})).values])
    named = case.replace(models={"efficiency": "cfd"})
    assert cyclonelab.flow(named, front=front, row=1)["diameter_m"] == approx(0.4)


def test_a_dust_may_lack_sizes_or_have_aerodynamic_ones(cli, case):
    bare = case.replace(dust={"median": None, "gsd": None})
    assert cli("flow", bare.data, "--json").json["efficiency"] is None
    flow = cyclonelab.flow(case.replace(dust={"aerodynamic": True}))
    assert flow["aerodynamic_cut_size_um"] == approx(flow["cut_size_um"] * 2.7**0.5)


@pytest.mark.parametrize(("loading", "warned"), [("1 mg/m3", False), ("200 g/m3", True)])
def test_a_loading_that_matters_is_warned_of(case, loading, warned):
    cautions = cyclonelab.flow(case.replace(dust={"loading": loading})).cautions
    assert ("clean-gas" in [caution.code for caution in cautions]) == warned


def test_a_slow_flow_is_warned_of(case):
    assert "Reynolds" in " ".join(cyclonelab.flow(case.replace(gas={"flow": "5 m3/h"})).warnings)


def test_far_below_the_reynolds_range_nothing_is_solved(case, asked):
    with pytest.raises(ValueError) as error:
        cyclonelab.flow(case.replace(gas={"flow": "0.1 m3/h"}))
    assert (error.value.code, asked) == ("low-reynolds", [])


def test_the_resolution_is_the_cases_unless_one_is_given(cli, case):
    data = case.data | {"models": {"constants": {"cfd": {"resolution": 2}}}}
    assert cli("flow", data, "--json").json["resolution"] == 2
    assert cli("flow", data, "--json", "--resolution", 0.5).json["resolution"] == 0.5


def test_the_main_figures_are_attributes_as_on_a_rating(case, coarse_flow):
    for name in ("efficiency", "cut_size_um", "pressure_drop_pa"):
        assert getattr(coarse_flow, name) == coarse_flow[name]
    with pytest.raises(ValueError, match="size"):
        _ = cyclonelab.flow(case.replace(dust={"median": None, "gsd": None})).efficiency


def test_a_flow_that_does_not_converge_gives_no_figure(cli, case, solution, monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_: replace(solution, converged=False))
    data = cli(
        "flow", case.data, "--json", "--sizes", "2", "--mesh-study", "--tracks", "--out", "o"
    ).json
    assert data["converged"] is False and data["grade_efficiency"] == [None]
    names = ("pressure_drop_pa", "euler_number", "cut_size_um", "efficiency", "peak_swirl_ratio")
    assert {data[name] for name in (*names, "mesh_study")} == {None}
    assert data["cautions"][0]["code"] == "not-converged"
    assert {path.name for path in Path("o").glob("[!.]*")} == {"report.html", "run.json"}
    with pytest.raises(ValueError) as error:
        cyclonelab.plot_flow(cyclonelab.flow(case))
    assert error.value.code == "not-converged"


@pytest.mark.parametrize(
    ("cyclone", "words", "message"),
    [
        ({"inlet": "scroll"}, (), "this scroll inlet"),
        ({"inlet": "half-scroll"}, (), "this half-scroll inlet"),
        ({"inlet": "axial", "turns": 2}, (), "this axial inlet"),
        ({}, ("--resolution", "nan"), "from 0.1 to 10"),
        ({}, ("--resolution", 11), "from 0.1 to 10"),
        ({}, ("--row", 2), "needs a front"),
        ({}, ("--sizes", 0), "not a particle size"),
    ],
)
def test_bad_input_is_refused_before_solving(cli, case, asked, cyclone, words, message):
    status, _, err = cli("flow", case.data | {"cyclone": STAGE | cyclone}, *words)
    assert (status, asked) == (2, []) and message in err
