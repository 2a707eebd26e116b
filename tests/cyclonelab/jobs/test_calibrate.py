"""The measurements here are generated from known models."""

import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cyclonelab


@pytest.fixture(scope="module")
def grid(shipped):
    experiment = cyclonelab.doe(shipped("stairmand_290"))
    return experiment.runs, experiment.factors


def test_constants_are_recovered(shipped, grid):
    runs, factors = grid
    microns = (
        3 * runs["inlet_width_ratio"]
        + 25 / runs["inlet_velocity_m_s"]
        + 2000 / runs["dust_density_kg_m3"]
        - 1
    )
    fit = cyclonelab.calibrate(
        shipped("stairmand_290"), runs[factors].assign(cut_size_um=microns), efficiency="ytucut"
    )
    assert fit.fits["cut_size_um"].values == approx(
        {"width": 3, "velocity": 25, "density": 2, "offset": -1}
    )


def test_a_case_can_name_the_saved_factors(cli, shipped, grid):
    runs, _ = grid
    table = {
        "b/D": runs["inlet_width_ratio"],
        "Inlet velocity (ft/min)": runs["inlet_velocity_m_s"] * 60 / 0.3048,
        "Dust density [g/cm3]": runs["dust_density_kg_m3"] / 1000,
        "Cut size (µm)": 0.8 * runs["cut_size_um_iozia_leith"],
        "Pressure drop, kPa": 1.2e-3 * runs["pressure_drop_pa_shepherd_lapple"],
        "Operator": "night shift",
    }
    runs[[]].assign(**table).to_csv("rig.csv")
    plain = shipped(
        "stairmand_290", models={"efficiency": "iozia-leith", "pressure_drop": "shepherd-lapple"}
    )
    outcome = cli("calibrate", plain, "rig.csv", "--out", "fit")
    assert '"Operator"' in outcome.err
    assert {"cut_size_um.png", "pressure_drop_pa.csv"} <= {
        path.name for path in Path("fit").iterdir()
    }
    before = cyclonelab.rate(plain)
    models = dict.fromkeys(["efficiency", "pressure_drop"], "fit/calibration.json")
    after = cli("rate", shipped("stairmand_290", models=models, gas={"flow": 0.3}), "--json").json
    assert after["cut_size_um"] == approx(0.8 * after["cut_size_um_iozia_leith"])
    assert after["pressure_drop_pa"] == approx(1.2 * before.pressure_drop_pa * (0.3 / 0.126) ** 2)
    assert any("iozia-leith-calibration is outside its range" in text for text in after["warnings"])


def test_overall_efficiencies_give_the_cut_size_factor(shipped, grid):
    runs, factors = grid
    # To Lapple's curve, a dust of half the size is a cut size twice as large.
    finer = cyclonelab.doe(shipped("stairmand_290", dust={"median": "5 um"})).runs
    table = runs[factors].assign(efficiency=100 * finer["efficiency_lapple"])
    fit = cyclonelab.calibrate(shipped("stairmand_290"), table, efficiency="lapple")
    assert fit.fits["efficiency"].values == approx({"factor": 2})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("dust_density_kg_m3 == 1000", "cannot tell density and offset apart"),
        ("run < 4", "too few points"),
    ],
)
def test_data_that_cannot_give_the_constants(cli, shipped, grid, rows, words):
    grid[0].query(rows).to_csv("rig.csv")
    outcome = cli("calibrate", shipped("stairmand_290"), "rig.csv", "--efficiency", "ytucut")
    assert outcome.status == 2
    assert words in outcome.err


FIRST_FORMAT = {
    "format": "cyclonelab-calibration",
    "format_version": 1,
    "efficiency": {"model": "lapple", "factor": 0.5},
}


def test_format_1_opens(cli, shipped):
    Path("rig.json").write_text(json.dumps(FIRST_FORMAT))
    rated = cli("rate", shipped("problem1", models={"efficiency": "rig.json"}), "--json").json
    assert rated["cut_size_um_lapple_rig"] == approx(rated["cut_size_um_lapple"] / 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (json.dumps(FIRST_FORMAT)[:-5], "damaged"),
        ("[1]", "not a model file"),
        (json.dumps(FIRST_FORMAT | {"format_version": 5}), "upgrade cyclonelab"),
        (json.dumps(FIRST_FORMAT | {"efficiency": {"model": "lapple", "factor": -1}}), "factor"),
        (json.dumps(FIRST_FORMAT | {"efficiency": None}), "holds no efficiency model"),
    ],
)
def test_a_bad_model_file_is_refused(cli, shipped, content, words):
    Path("rig.json").write_text(content)
    outcome = cli("rate", shipped("problem1", models={"efficiency": "rig.json"}))
    assert outcome.status == 2
    assert words in outcome.err


@pytest.mark.parametrize("efficiencies", [[0.9, 0.7, 0.5], [0.006, 0.007, 0.008]])
def test_an_absurd_fit_is_called_so(shipped, efficiencies):
    table = pd.DataFrame({"inlet_velocity_m_s": [10, 15, 20], "efficiency": efficiencies})
    assert "absurd-fit" in [c.code for c in cyclonelab.calibrate(shipped("boiler"), table).cautions]
