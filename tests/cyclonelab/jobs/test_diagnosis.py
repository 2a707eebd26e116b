"""Diagnosis from stack tests. All the tests are generated, with a known bypass and factor."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import cyclonelab

BOUGHT = Path(__file__).parents[3] / "studies/cases/bought"
MILL = tomllib.loads((BOUGHT / "leaking.toml").read_text("utf-8"))
STACK = BOUGHT / "leaking_stack.csv"


def mill(model="consensus", **dust):
    return MILL | {"dust": MILL["dust"] | dust, "models": {"efficiency": model}}


def generated(case, bypass, factor, runs=1, noise=0.0, seed=0):
    """Return a test of f + (1 - f) P(d/k), summed here over 800 classes of a log-normal dust."""
    median, gsd = float(case["dust"]["median"].split()[0]), case["dust"]["gsd"]
    edges = np.linspace(-5, 5, 801)
    sizes = median * gsd ** ((edges[1:] + edges[:-1]) / 2)
    caught = np.array(cyclonelab.rate(case, list(sizes / factor)).to_dict()["grade_efficiency"])
    escaping = np.cumsum(np.diff(stats.norm.cdf(edges)) * (1 - (1 - bypass) * caught))
    d50 = median * gsd ** np.interp(escaping[-1] / 2, escaping, edges[1:])
    errors = 1 + noise * np.random.default_rng(seed).standard_normal((2, runs))
    return pd.DataFrame(
        {"efficiency": 1 - escaping[-1] * errors[0], "outlet d50 (um)": d50 * errors[1]}
    )


def codes(result):
    return [caution.code for caution in result.cautions]


def calibrated(path):
    return MILL | {"models": dict.fromkeys(("efficiency", "pressure_drop"), str(path))}


def width(case):
    values = cyclonelab.rate(case).values
    return values["pressure_drop_pa_consensus_high"] / values["pressure_drop_pa_consensus_low"]


@pytest.mark.parametrize(("bypass", "factor"), [(0, 0.7), (0, 2), (0.1, 1), (0.3, 0.7), (0.3, 2)])
@pytest.mark.parametrize(
    "case",
    [
        mill(),
        mill(loading="200 g/m3", median="12 um"),
        mill("lapple", median="8 um", gsd=2.0),
        mill("muschelknautz", loading="2 g/m3", median="15 um", gsd=3.0),
    ],
)
def test_bypass_and_factor_are_recovered(case, bypass, factor):
    found = cyclonelab.calibrate(case, generated(case, bypass, factor)).to_dict()["efficiency"]
    assert found["bypass"] == approx(bypass, abs=0.03)
    assert found["factor"] == approx(factor, rel=0.1)


def test_a_test_that_two_fits_meet_says_so():
    """In so dense a gas, a factor of 1.3 with a larger bypass gives the same two figures."""
    case = mill(loading="900 g/m3", median="12 um")
    result = cyclonelab.calibrate(case, generated(case, 0.3, 2))
    factor = result.fits["efficiency"].constants.loc["factor"]
    assert "undetermined" in codes(result)
    assert factor["low"] < 2 <= factor["high"]


@pytest.mark.parametrize("seed", range(3))
def test_they_are_recovered_from_noisy_runs(seed):
    table = generated(mill(), 0.1, 1.5, runs=3, noise=0.03, seed=seed)
    found = cyclonelab.calibrate(mill(), table).to_dict()["efficiency"]
    assert found["bypass"] == approx(0.1, abs=0.03)
    assert found["factor"] == approx(1.5, rel=0.1)


@pytest.mark.parametrize(
    ("truth", "drop", "others", "cause"),
    [
        ((mill(), 0, 1), 1, {}, "none"),
        ((mill(), 0.15, 1), 1, {}, "leak"),
        ((mill(), 0.15, 1), 0.6, {}, "leak"),
        ((mill(), 0, 1.8), 0.6, {}, "slow-vortex"),
        ((mill(), 0, 1.8), None, {}, "undetermined"),
        ((mill(median="10 um"), 0, 1), 1, {}, "wrong-duty"),
        ((mill(), 0.15, 1), 1, {"outlet d50 (um)": np.nan}, "undetermined"),
        (
            (mill(), 0.15, 1),
            1,
            {"outlet d50 (um)": np.nan, "O2 in (%)": 6, "O2 out (%)": 7},
            "leak",
        ),
        (
            (mill(), 0.15, 1),
            1,
            {"outlet d50 (um)": np.nan, "O2 in (%)": 20.5, "O2 out (%)": 20.9},
            "undetermined",
        ),
    ],
)
def test_the_cause(truth, drop, others, cause):
    table = generated(*truth).assign(**others)
    if drop:
        table["pressure drop (Pa)"] = drop * cyclonelab.rate(MILL).pressure_drop_pa
    assert cyclonelab.calibrate(MILL, table).to_dict()["diagnosis"]["cause"] == cause


def test_a_low_flow_is_a_wrong_duty():
    slow = MILL | {"gas": MILL["gas"] | {"flow": "11000 m3/h"}}
    table = generated(slow, 0, 1).assign(**{"flow (m3/h)": 11000})
    assert cyclonelab.calibrate(MILL, table).to_dict()["diagnosis"]["cause"] == "wrong-duty"


@pytest.mark.parametrize("model", ["lapple", "barth-muschelknautz", "vdi"])
def test_another_models_sound_cyclone_is_no_leak(model):
    result = cyclonelab.calibrate(MILL, generated(mill(model), 0, 1))
    assert result.to_dict()["diagnosis"]["cause"] != "leak"


def test_the_air_that_leaks_in():
    """100 volumes of gas at 6 % oxygen and 10 of air at 20.9 % mix to 7.3545 %."""
    table = generated(mill(), 0.1, 1).assign(**{"inlet O2 (% dry)": 6, "O2 outlet (%)": 7.3545})
    found = cyclonelab.calibrate(MILL, table).to_dict()["diagnosis"]
    assert found["air_ingress"] == approx(0.1, abs=0.002)


@pytest.mark.parametrize(
    ("title", "scale"),
    [
        ("outlet_d50_um", 1),
        ("d50 out (µm)", 1),
        ("Stack MMD [micron]", 1),
        ("outlet median size (mm)", 1e-3),
        ("median size of the escaping dust (µm)", 1),
        ("outlet MMAD (µm)", 2.7**0.5),
        ("Outlet d50 (µm, aerodynamic)", 2.7**0.5),
    ],
)
def test_the_columns_names(title, scale):
    table = pd.DataFrame({"efficiency": [0.8, 0.8], title: [17 * scale, np.nan]})
    assert cyclonelab.calibrate(MILL, table).to_dict()["diagnosis"]["outlet_d50_um"] == approx(17)


def test_a_median_that_cannot_be_used_or_believed():
    table = pd.DataFrame({"pressure drop (Pa)": [700], "outlet d50 (um)": [17]})
    assert "ignored-column" in codes(cyclonelab.calibrate(MILL, table))
    table = pd.DataFrame({"efficiency": [0.8], "outlet d50 (um)": [170]})
    assert "absurd-fit" in codes(cyclonelab.calibrate(MILL, table))


def test_the_leaking_mill(tmp_path):
    result = cyclonelab.calibrate(MILL, STACK)
    found, path = result.to_dict()["diagnosis"], result.write(tmp_path / "fit.json")
    assert (found["cause"], found["air_ingress"]) == ("leak", None)
    assert 1 - found["efficiency"] == approx(
        1 - (1 - found["bypass"]) * found["repaired_efficiency"], rel=0.01
    )
    assert json.loads(path.read_text("utf-8"))["format_version"] == 4
    rating = cyclonelab.rate(calibrated(path))
    assert codes(rating).count("leak") == 1
    assert rating.efficiency == approx(found["efficiency"], abs=0.005)
    assert rating.values["efficiency_consensus_high"] <= 1 - found["bypass"]
    assert width(calibrated(path)) == approx(width(MILL))
    assert "leak" not in codes(cyclonelab.calibrate(calibrated(path), generated(mill(), 0, 1)))


def test_a_search_says_to_repair_the_leak_first(tmp_path):
    case = calibrated(cyclonelab.calibrate(MILL, STACK).write(tmp_path / "fit.json"))
    with pytest.raises(cyclonelab.InfeasibleError, match=r"^First repair") as refused:
        cyclonelab.optimize(case)
    assert "second stage" not in str(refused.value)
    front = cyclonelab.optimize(case | {"optimize": {"change": ["finder_diameter"], "designs": 5}})
    assert "leak" in codes(front)
    assert "repair" in front.first_screen("si")[0].title


def test_a_stored_bypass_is_fitted_again(tmp_path):
    path = cyclonelab.calibrate(MILL, STACK).write(tmp_path / "fit.json")
    expected, data = cyclonelab.rate(calibrated(path)), json.loads(path.read_text("utf-8"))
    data["efficiency"]["bypass"] = 0.01
    path.write_text(json.dumps(data), "utf-8")
    rating = cyclonelab.rate(calibrated(path))
    assert {"refitted", "leak"} <= set(codes(rating))
    assert rating.efficiency == approx(expected.efficiency)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_fit_that_is_not_credible_keeps_its_doubt(version, tmp_path):
    table = pd.read_csv(STACK).drop(columns="outlet d50 (um)")
    path = cyclonelab.calibrate(MILL, table).write(tmp_path / "fit.json")
    data = json.loads(path.read_text("utf-8")) | {"format_version": version}
    if version < 4:
        del data["doubts"]
        data["pressure_drop"]["near"]["left"] = 0.2
    if version < 3:
        del data["efficiency"]["points"], data["pressure_drop"]["points"]
    path.write_text(json.dumps(data), "utf-8")
    assert "absurd-fit" in codes(cyclonelab.rate(calibrated(path)))
    assert width(calibrated(path)) == approx(width(MILL))


def test_repeats_of_a_sound_test_raise_no_doubt(tmp_path):
    """Their scatter is larger than the effect of their flows, so R² is negative."""
    table = pd.DataFrame({"flow (m3/h)": [21500, 22100, 21800], "efficiency": [0.955, 0.95, 0.953]})
    result = cyclonelab.calibrate(MILL, table)
    assert result.fits["efficiency"].r_squared < 0
    assert "absurd-fit" not in codes(result)
    assert result.to_dict()["format_version"] == 3


@pytest.mark.parametrize(("times", "is_kept"), [(2.3, False), (3.5, True)])
def test_only_a_large_shortfall_stays_a_doubt(times, is_kept, tmp_path):
    measured = 1 - times * (1 - cyclonelab.rate(MILL).efficiency)
    result = cyclonelab.calibrate(MILL, {"efficiency": [measured]})
    assert "far-below-estimate" in codes(result)
    models = {"efficiency": str(result.write(tmp_path / "fit.json"))}
    rating = cyclonelab.rate(cyclonelab.load_case(MILL).replace(models=models))
    assert ("far-below-estimate" in codes(rating)) == is_kept
