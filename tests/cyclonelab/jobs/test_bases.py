"""Dry, wet, normal and actual volumes. The expected values are worked out by hand."""

import pytest
from pytest import approx

import cyclonelab as cl

GRAIN_PER_FT3 = 2288.352  # mg/m³
HOT = 453.15 / 273.15
HUMID = {"name": None, "composition": {"air": 0.7, "H2O": 0.3}}
CASE = cl.load_case(
    {
        "gas": {"name": "air", "temperature": "180 C", "pressure": "1 atm", "flow": "9000 m3/h"},
        "dust": {"density": 2200, "loading": "1 g/m3", "median": "20 um", "gsd": 2.5},
        "cyclone": {"family": "stairmand-he", "diameter": "1.2 m"},
    }
)


def test_the_stated_moisture_converts_a_dry_flow_at_each_point():
    case = CASE.replace(
        gas={"flow": "2500 dscfm"},
        emission={"moisture": "30 %"},
        operating_points={"damp": {"moisture": "40 %"}, "low": {"flow": "1250 dscfm"}},
    )
    rating = cl.rate(case)
    dry = 2500 * 0.3048**3 / 60 * 453.15 / 293.15
    flows = rating.operating_points["flow_m3_s"]
    assert list(flows[["nominal", "damp", "low"]]) == approx([dry / 0.7, dry / 0.6, dry / 1.4])
    assert any("[emission] moisture, 30 %" in note for note in case.notes)


@pytest.mark.parametrize(
    ("loading", "dry_normal"),
    [("1000 mg/Nm3 dry", 1000), ("1000 mg/Rm3", 1000 * 298.15 / 273.15), ("700 mg/Nm3", 1000)],
)
def test_a_dry_loading_is_dried_once(loading, dry_normal):
    rating = cl.rate(CASE.replace(dust={"loading": loading}, emission={"moisture": "30 %"}))
    assert rating["emission_mg_nm3"] / (1 - rating.efficiency) == approx(dry_normal)


@pytest.mark.parametrize(
    ("limit", "per_actual_m3"),
    [
        ("100 mg/Nm3", 100 / HOT * 0.7),
        ("100 mg/Nm3 wet", 100 / HOT),
        ("100 mg/m3 (wet basis)", 100 / HOT),
        ("0.1 gr/wscf", 0.1 * GRAIN_PER_FT3 * 293.15 / 453.15),
        ("100 mg/Rm3", 100 * 298.15 / 453.15 * 0.7),
        ("0.1 gr/acf", 0.1 * GRAIN_PER_FT3),
        ("100 mg/Am3", 100),
        ("100 mg/m3 actual", 100),
        ("0.9 kg/h", 100),
        ("2 lb/h", 2 * 453592.37 / 9000),
        ("0.1 lb/1000 lb", 100 * 0.6907),  # the gas's density, in kg/m³
    ],
)
def test_a_limit_is_judged_on_its_own_basis(limit, per_actual_m3):
    rating = cl.rate(CASE.replace(gas=HUMID, emission={"limit": limit}))
    used = rating["outlet_concentration_mg_m3"] / per_actual_m3
    assert 1 - rating.limits[0]["margin"] == approx(used, rel=5e-4)
    assert " ".join(limit.split()[:2]) in rating.summary()


def test_a_limit_per_actual_volume_holds_in_each_points_own_gas():
    points = {"cold": {"temperature": "20 C", "flow": "50 %"}}
    rating = cl.rate(CASE.replace(emission={"limit": "100 mg/Am3"}, operating_points=points))
    for name, own in rating.limits[0]["points"].items():
        outlet = rating.operating_points["outlet_concentration_mg_m3"][name]
        assert own["best"] / own["value"] == approx(outlet / 100)


def test_a_search_keeps_a_limit_on_the_mass_flow():
    case = CASE.replace(emission={"limit": "0.8 kg/h"}, cyclone=None, optimize={"designs": 8})
    best = cl.optimize(case).table.query("recommended == 1").squeeze()
    assert best["emission_rate_kg_h"] == approx(9 * (1 - best["efficiency"]))
    assert best["emission_rate_kg_h"] == approx(0.8, rel=1e-3)


@pytest.mark.parametrize(
    ("emission", "cause"),
    [
        ({"limit": "0.1 gr/dscf", "dry": False}, "contradicts"),
        ({"limit": "100 mg/Nm3 wet", "dry": True}, "contradicts"),
        ({"limit": "0.1 gr/acf", "dry": True}, "contradicts"),
        ({"limit": "0.1 gr/dscf wet"}, "both dry and wet"),
        ({"limit": "100 mg/Nm3 actual"}, "either actual"),
        ({"limit": "100 mg/Nm3 @ 11% O2"}, "reference_oxygen"),
        *(({"limit": f"100 {unit}"}, "unknown unit") for unit in ("mg/Qm3", "mg/km3", "fg/m3")),
    ],
)
def test_contradictions_and_odd_prefixes_are_refused(emission, cause):
    with pytest.raises(ValueError, match=cause):
        CASE.replace(emission=emission)
