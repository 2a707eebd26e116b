import pytest
from pytest import approx

import cyclonelab


def test_problem_1(cli, shipped):
    # Independently computed; Enujekwu and Kuye print 6.27 µm, 68.45 % and 815 Pa.
    rated = cli("rate", shipped("problem1"), "--json", "--sizes", "1,6.24").json
    assert rated["cut_size_um"] == approx(6.24, abs=0.005)
    assert rated["efficiency"] == approx(0.683, abs=0.0005)
    assert rated["pressure_drop_pa"] == approx(814, abs=0.5)
    assert rated["pressure_drop_pa_shepherd_lapple"] == approx(1614, abs=0.5)
    assert rated["efficiency_iozia_leith"] == approx(0.802, abs=0.0005)
    assert rated["grade_efficiency"] == approx([0.025, 0.5], abs=0.0005)
    assert rated["fan_power_w"] == approx(2.5 * 814.1 / 0.65, rel=1e-4)
    assert "ogawa is reconstructed" in rated["warnings"][0]


def test_a_list_of_models_gives_the_worst_of_each_figure(shipped):
    rating = cyclonelab.rate(shipped("worst_of_three"))
    assert rating.efficiency == rating["efficiency_lapple"]
    assert rating.cut_size_um == rating["cut_size_um_barth_muschelknautz"]
    assert rating.pressure_drop_pa == rating.by_model["pressure_drop_pa"].max()
    assert rating.warnings == []


def test_a_loading_gives_the_outlet_concentration(shipped):
    assert "outlet_concentration_mg_m3" not in cyclonelab.rate(shipped("problem1")).values
    rating = cyclonelab.rate(shipped("problem1", dust={"loading": "10 g/m3"}))
    outlet = rating["outlet_concentration_mg_m3"]
    assert outlet == approx(10_000 * (1 - rating.efficiency))
    assert 0 < rating["outlet_pm2_5_mg_m3"] < rating["outlet_pm10_mg_m3"] < outlet


def test_altitude_thins_the_gas(shipped):
    high = cyclonelab.rate(shipped("problem1", gas={"pressure": None, "altitude": "1000 m"}))
    assert high.pressure_drop_pa == approx(814.1 * 89876 / 101325, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gas": {"flow": 4.5}}, "Saltation"),
        ({"gas": {"flow": 15}}, "incompressible"),
        ({"gas": {"name": "H2S", "temperature": 700}}, "viscosity of hydrogen-sulfide"),
        ({"cyclone": {"finder_length": 0.3}}, "Short circuit"),
        ({"cyclone": {"inlet_width": 0.3}}, "strikes the vortex finder"),
        ({"cyclone": {"total_height": 2.5}}, "natural vortex is longer"),
        ({"cyclone": {"ratios": {"finder_diameter": 0.2}}}, "iozia-leith is outside its range"),
        ({"cyclone": {"family": "swift-ht"}}, "not this scroll inlet"),
    ],
)
def test_warnings_go_to_standard_error(cli, shipped, changes, words):
    status, _, err = cli("rate", shipped("worst_of_three", **changes))
    assert status == 0
    assert words in err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gas": {"temprature": 300}}, ["[gas]", "temprature", 'mean "temperature"']),
        ({"cyclon": {"count": 1}}, ['mean "cyclone"']),
        ({"gas": {"name": "nitrogn"}}, ["[gas] name", 'mean "nitrogen"']),
        ({"cyclone": {"family": "stairmand"}}, ["[cyclone]", '"stairmand-he"', '"stairmand-ht"']),
        ({"models": {"efficiency": ["laple"]}}, ["[models] efficiency", 'mean "lapple"']),
        ({"cyclone": {"diameter": "1 kg"}}, ['diameter = "1 kg"', "a length"]),
        ({"cyclone": {"diameter": -1}}, ["diameter = -1", "positive"]),
        ({"cyclone": {"diameter": None}}, ["diameter is missing"]),
        ({"cyclone": {"family": None}}, ["needs a family"]),
        ({"cyclone": {"count": 1.5}}, ["count = 1.5", "whole number"]),
        ({"cyclone": {"count": True}}, ["count = True", "whole number"]),
        ({"cyclone": {"finder_diameter": "1.2 m"}}, ["impossible", "finder_diameter", "1.2 m"]),
        ({"cyclone": {"ratios": {"inlet_hight": 0.5}}}, ['mean "inlet_height"']),
        ({"cyclone": {"inlet_width": 0.2, "ratios": {"inlet_width": 0.2}}}, ["keep one"]),
        ({"gas": {"flow": float("nan")}}, ["flow = nan", "finite"]),
        ({"gas": {"flow": "1e300 m3/s"}}, ["flow", "check the unit"]),
        ({"gas": {"flow": 0}}, ["flow = 0", "positive"]),
        ({"gas": {"altitude": 100}}, ["pressure or altitude, not both"]),
        ({"gas": {"name": None, "composition": {"N2": 0.5, "O2": 0.2}}}, ["add up to 0.7"]),
        ({"dust": {"density": "0.5 kg/m3"}}, ["[dust] density", "exceed the gas"]),
        ({"dust": {"density": None}}, ["[dust] density is missing"]),
        ({"dust": None}, ["[dust] is missing"]),
        ({"dust": {"mass_percent": [1, 9, 10, 30, 30, 14, 1, 1]}}, ["mass_percent", "96"]),
        ({"dust": {"mass_percent": [50, 50]}}, ["one more edge"]),
        ({"dust": {"edges_um": [0, 2, 4, 3, 10, 18, 30, 50, 100]}}, ["3 after 4"]),
        ({"dust": {"median": "5 um"}}, ["one of these ways"]),
        ({"optimize": {"diameter": [2, 1]}}, ["[optimize] diameter", "lower value first"]),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, shipped, changes, words):
    status, out, err = cli("rate", shipped("problem1", **changes))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert all(word in err for word in words), err


def test_rounded_shares_are_scaled_and_that_is_said(shipped):
    rating = cyclonelab.rate(
        shipped("problem1", dust={"mass_percent": [1, 9, 10, 30, 30, 14, 5, 0.9]})
    )
    assert "add up to 99.9 %" in rating.summary(verbose=True)


def test_a_missing_or_broken_file_is_named(cli, tmp_path):
    assert "absent.toml: cannot be read" in cli("rate", "absent.toml").err
    (tmp_path / "broken.toml").write_text("[gas]\nflow = 2 m3/s\n")
    status, _, err = cli("rate", "broken.toml")
    assert status == 2
    assert "line 2" in err


def test_models_lists_the_registry(cli):
    statuses = {model["name"]: model["status"] for model in cli("models", "--json").json}
    assert statuses["ogawa"] == "reconstructed"
    assert "iozia-leith (efficiency)" in cli("models").out


def test_a_constant_that_makes_the_pressure_drop_negative_is_refused(cli, shipped):
    models = {"pressure_drop": "shepherd-lapple", "constants": {"shepherd-lapple": {"k": -1}}}
    outcome = cli("rate", shipped("problem1", models=models))
    assert (outcome.status, "model constants" in outcome.err) == (2, True)


@pytest.mark.parametrize("name", ["shepherd-lapple", "Shepherd_Lapple", "shepherd lapple"])
def test_constants_apply_under_every_accepted_spelling(shipped, name):
    models = {"pressure_drop": "shepherd-lapple", "constants": {name: {"k": 8}}}
    rating = cyclonelab.rate(shipped("problem1", models=models))
    assert rating.pressure_drop_pa == approx(1613.63 / 2, rel=1e-5)  # k is 16 by default


def test_each_warning_is_also_a_record(cli, shipped):
    rated = cli("rate", shipped("problem1", cyclone={"diameter": "0.6 m"}), "--json").json
    assert [caution["text"] for caution in rated["cautions"]] == rated["warnings"]
    assert all(caution["remedy"] for caution in rated["cautions"])
    saltation = next(caution for caution in rated["cautions"] if caution["code"] == "saltation")
    assert saltation["severity"] == "warning"
    assert saltation["figures"]["ratio"] > saltation["figures"]["limit"]
