"""Operating points, tolerances, rounding, and searching on a table of runs."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from physics.cyclone.dimensions import ANY_DIMENSIONS, DIMENSIONS

DEFAULT_RATIOS = {name: ANY_DIMENSIONS[name].usual_ratios for name in DIMENSIONS}

LAPPLE = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
POINTS = {"turndown": {"flow": "70 %"}, "hot day": {"temperature": "120 C", "flow": "7300 Nm3/h"}}


@pytest.fixture(scope="module")
def front(shipped):
    return cyclonelab.optimize(
        shipped("worst_of_three", operating_points=POINTS, optimize={"designs": 12})
    )


def assert_keeps_the_boilers_limits(rating):
    points, d = rating.operating_points, rating["diameter_m"]
    barrel, finder = rating["barrel_height_m"] / d, rating["finder_length_m"] / d
    assert points["inlet_velocity_m_s"].between(10, 30).all()
    assert points["pressure_drop_pa"].max() <= 2500
    assert rating["total_height_m"] <= 5
    assert min(2 - barrel, finder - 1, barrel - finder - 0.5, 1 - barrel + finder) >= -1e-7
    for name, (low, high) in DEFAULT_RATIOS.items():
        assert low - 1e-6 <= rating[f"{name}_m"] / d <= high + 1e-6


def test_an_operating_point_rates_as_a_case_of_its_own(shipped):
    points = cyclonelab.rate(shipped("worst_of_three", operating_points=POINTS)).operating_points
    for name, gas in {"turndown": {"flow": 1.75}, "hot day": POINTS["hot day"]}.items():
        alone = cyclonelab.rate(shipped("worst_of_three", gas=gas))
        assert points.loc[name, ["efficiency", "pressure_drop_pa"]].tolist() == approx(
            [alone.efficiency, alone.pressure_drop_pa]
        )


def test_a_front_holds_at_every_operating_point(front):
    for row in (1, 6, len(front.table)):
        rating = front.pick(row)
        assert_keeps_the_boilers_limits(rating)
        assert front.table["efficiency"][row - 1] == approx(
            rating.operating_points["efficiency"].min()
        )


def test_a_conflict_names_the_operating_point(cli, shipped):
    outcome = cli(
        "optimize", shipped("worst_of_three", operating_points={"idle": {"flow": "20 %"}})
    )
    assert (outcome.status, "10 m/s at idle" in outcome.err) == (3, True)


def test_tolerances_against_a_calculation_by_hand(shipped):
    tolerances = {"flow": "2 %", "finder_diameter": "5 mm", "median": "10 %"}
    scatter = cyclonelab.rate(shipped("problem1", models=LAPPLE, tolerances=tolerances)).scatter
    # The pressure drop goes as Q²/De², so ±2 % and ±1 % share its variance as 4 to 1.
    assert scatter.indices["pressure_drop_pa_total"].tolist() == approx([0.8, 0.2, 0], abs=0.01)
    assert scatter.indices["efficiency_total"].idxmax() == "median"
    flow, finder = 1 + np.random.default_rng(0).uniform(-1, 1, (2, 100_000)) * [[0.02], [0.01]]
    expected = np.percentile(1613.63 * (flow / finder) ** 2, [5, 50, 95])
    assert scatter.ranges["pressure_drop_pa"].tolist() == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("tolerances", "words"),
    [
        ({"dimensions": 2}, "with its unit"),
        ({"flow": "120 %"}, "less than"),
        ({"gsd": 0.1}, "no such value"),
    ],
)
def test_a_bad_tolerance_is_refused(cli, shipped, tolerances, words):
    outcome = cli("rate", shipped("problem1", tolerances=tolerances))
    assert (outcome.status, words in outcome.err) == (2, True)


@pytest.mark.parametrize("row", [1, 6, 12])
@pytest.mark.parametrize(
    "stock",
    [
        {},
        {
            "diameter": [0.8, 1.0, 1.2, 1.4, 1.6],
            "finder_diameter": [0.356, 0.406, 0.508, 0.61, 0.762, 1.016],
        },
    ],
)
def test_a_rounded_design_is_feasible_and_nearly_as_good(front, row, stock):
    case = front.case.replace(rounding={"step": "10 mm", "stock": stock})
    rounded = cyclonelab.pick(case, front.table, row)
    assert_keeps_the_boilers_limits(rounded)
    for name in ("diameter", *DEFAULT_RATIOS):
        length = rounded[f"{name}_m"]
        assert (
            length in stock[name]
            if name in stock
            else length == approx(round(length, 2), abs=1e-12)
        )
    loss = front.table["efficiency"][row - 1] - rounded.operating_points["efficiency"].min()
    assert loss < (0.04 if stock else 0.005)


def test_a_step_too_coarse_is_said_and_the_front_stands(cli, shipped):
    case = shipped("worst_of_three", models=LAPPLE, rounding={"stock": {"diameter": "3 m"}})
    outcome = cli("optimize", case)
    assert (outcome.status, "No rounded design" in outcome.err) == (0, True)
    assert cli("pick", "case.toml", "results/pareto.csv").status == 3


def test_a_row_becomes_a_case_that_finds_its_files(cli, shipped, root):
    Path("ash.txt").write_bytes((root / "tests/cyclonelab/io/dust_files/sieves.txt").read_bytes())
    dust = {"file": "ash.txt", "edges_um": None, "mass_percent": None}
    row = cli("optimize", shipped("worst_of_three", dust=dust, models=LAPPLE), "--json").json[
        "front"
    ][9]
    picking = ("pick", "case.toml", "results/pareto.csv", "--row", 10, "--save", "built/case.toml")
    assert cli(*picking).status == 0
    rated = cli("rate", "built/case.toml", "--json").json
    assert (rated["efficiency"], rated["diameter_m"]) == approx(
        (row["efficiency"], row["diameter_m"])
    )
    assert "already exists" in cli(*picking).err


@pytest.mark.parametrize("model", ["barth-muschelknautz", "iozia-leith"])
def test_a_surrogate_of_100_runs_lands_within_a_point_of_the_exact_front(shipped, model):
    ranges = {name: list(span) for name, span in DEFAULT_RATIOS.items()}
    doe = {
        "design": "latin-hypercube",
        "runs": 100,
        "factors": {"diameter": [0.8, 1.5]},
        "ratios": ranges,
        "model": "linear",
    }
    models = {"efficiency": model, "pressure_drop": "barth-muschelknautz"}
    case = cyclonelab.load_case(
        shipped(
            "worst_of_three",
            doe=doe,
            models=models,
            optimize={"diameter": [0.8, 1.5], "designs": 25},
        )
    )
    experiment = cyclonelab.doe(case)
    runs = experiment.runs[[*experiment.factors, "efficiency", "pressure_drop_pa"]]
    found, exact = (
        cyclonelab.optimize(case.replace(models=None), runs=runs),
        cyclonelab.optimize(case).table,
    )

    truth = pd.DataFrame(
        cyclonelab.pick(case, found.table, row).values for row in found.table["row"]
    )
    best = np.interp(
        np.log(truth["pressure_drop_pa"]), np.log(exact["pressure_drop_pa"]), exact["efficiency"]
    )
    assert (best - truth["efficiency"]).max() < 0.01
    assert (
        found.table["diameter_m"]
        .between(runs["diameter_m"].min() - 1e-9, runs["diameter_m"].max() + 1e-9)
        .all()
    )
    assert set(runs) <= set(found.next_runs)
    assert found.recommended["row"] in found.next_runs["row"].tolist()


def test_runs_at_one_velocity_confine_the_search_to_it(cli, shipped):
    case = shipped(
        "worst_of_three",
        doe={"hold": "inlet_velocity", "spread": "10 %"},
        optimize={"constraints": [], "ratios": None, "designs": 8},
    )
    cyclonelab.doe(case).runs.to_csv("runs.csv")
    result = cli("optimize", case, "--runs", "runs.csv", "--json").json
    assert [row["inlet_velocity_m_s"] for row in result["front"]] == approx(
        [20] * len(result["front"]), rel=0.006
    )
    assert result["surrogates"]["efficiency"]["error"] < 0.01
    assert pd.read_csv("results/next_runs.csv")["efficiency"].isna().all()
    other_flow = case | {"gas": case["gas"] | {"flow": "4 m3/s"}}
    other_flow["optimize"] = case["optimize"] | {"count": [1, 1]}
    outcome = cli("optimize", other_flow, "--runs", "runs.csv")
    assert (outcome.status, "add runs" in outcome.err) == (3, True)


@pytest.mark.parametrize(("flow", "several"), [("160000 m3/h", True), ("100 m3/h", False)])
def test_default_ranges_suit_a_plant_and_a_workshop(shipped, flow, several):
    found = cyclonelab.optimize(
        shipped("plant", gas={"flow": flow}, optimize={"count": None, "designs": 10})
    )
    assert (found.recommended["count"] > 1, "No single cyclone" in found.warnings[0]) == (
        several,
        several,
    )
    assert found.recommended["efficiency"] > 0.9
    assert not any(bound.startswith("diameter") for bound in found.holding)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], "numpy scipy pandas pint matplotlib"),
        (
            ["rate", "studies/cases/train.toml"],
            "scipy.stats scipy.optimize statsmodels sklearn matplotlib seaborn pymoo",
        ),
    ],
)
def test_a_command_loads_only_what_it_needs(root, arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "cyclonelab", *arguments]
    log = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & set(absent.split())
