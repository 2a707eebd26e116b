"""Plate by its gauge. The expected inches are those of published gauge charts."""

import pytest
from pytest import approx

import cyclonelab
from caution.errors import InputError
from cyclonelab.io import units


@pytest.mark.parametrize(
    ("typed", "inches"),
    [
        ("14 ga", 0.0747),
        ("3ga.", 0.2391),
        ("10-gauge mild steel", 0.1345),
        ("30 GA", 0.0120),
        ("10 ga galvanised", 0.1382),
        ("30 gage (galv.)", 0.0157),
        ("14 ga SS", 0.0781),
        ("30 ga stainless steel sheet", 0.0125),
        ("14 ga aluminum", 0.0641),
        ("14 SWG", 0.080),
    ],
)
def test_a_gauge_is_its_metals_thickness(typed, inches):
    assert units.parse_quantity(typed, units.SHEET) / 0.0254 == approx(inches, abs=5e-5)


@pytest.mark.parametrize(
    ("typed", "kind", "code"),
    [
        ("14.5 ga", units.SHEET, "out-of-range"),
        ("7 ga galvanized", units.SHEET, "out-of-range"),
        ("31 ga", units.SHEET, "out-of-range"),
        ("14 ga brass", units.SHEET, "unknown-unit"),
        ("14 psi gauge", units.SHEET, "wrong-unit"),
        ("14 gauge", units.PRESSURE, "unknown-unit"),
        ("14 ga", units.THICKNESS, "unknown-unit"),
    ],
)
def test_what_is_no_gauge_is_refused(typed, kind, code):
    with pytest.raises(InputError) as refused:
        units.parse_quantity(typed, kind)
    assert refused.value.code == code


@pytest.mark.parametrize(("table", "key"), [("cost", "thickness"), ("cyclone", "finder_wall")])
def test_a_case_says_which_thickness_it_took(table, key):
    def rated(thickness):
        case = {
            "gas": {"name": "air", "temperature": "20 C", "flow": "1.5 m3/s"},
            "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2},
            "cyclone": {"family": "stairmand-he", "diameter": "1 m"},
            "cost": {"steel": 9, "electricity": 0.1},
        }
        case[table][key] = thickness
        return cyclonelab.rate(case)

    by_gauge, by_length = rated("14 ga"), rated("0.0747 in")
    assert by_gauge["steel_kg"] == approx(by_length["steel_kg"])
    [said] = set(by_gauge.case.notes) - set(by_length.case.notes)
    assert "1.897 mm" in said
