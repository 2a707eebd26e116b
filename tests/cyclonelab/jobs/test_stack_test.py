"""Stack tests as measured. The expected efficiencies are converted by hand, from the gas laws."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cyclonelab

CASE = {
    "gas": {"composition": {"air": 0.9, "water": 0.1}, "temperature": "150 C", "flow": 2.0},
    "dust": {"density": 2600, "loading": "20 g/m3", "median": "18 um", "gsd": 2.8},
    "cyclone": {"family": "stairmand-he", "diameter": 0.8, "count": 2},
    "emission": {"oxygen": "9 %", "reference_oxygen": "6 %"},
}
NORMAL = 423.15 / 273.15  # actual m³ in a normal one
DENSITY = 101325 * (0.9 * 28.9647 + 0.1 * 18.01528) / (8314.4626 * 423.15)
# 1 g in an actual m³, in each unit
ONE = {
    "g/m3": 1,
    "mg/Nm3": 1e3 * NORMAL,
    "mg/Nm3, dry": 1e3 * NORMAL / 0.9,
    "gr/dscf": 0.3048**3 / 0.06479891 * 423.15 / 293.15 / 0.9,
    "kg/h": 7.2,
    "lb/h": 7.2 / 0.45359237,
    "kg/kg": 1e-3 / DENSITY,
}


def calibrated(columns, case=CASE):
    return cyclonelab.calibrate(case, pd.DataFrame(columns, index=[2]))


def efficiency(columns, case=CASE):
    return calibrated(columns, case).fits["efficiency"].observed.item()


@pytest.mark.parametrize("unit", ONE)
def test_any_unit_of_dust(unit):
    assert efficiency({f"Dust in ({unit})": 30 * ONE[unit], "dust out (g/m3)": 3}) == approx(0.9)
    assert efficiency({f"Outlet dust [{unit}]": 3 * ONE[unit]}) == approx(0.85)


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("emission_mg_nm3", 2e3 * NORMAL / 0.9 * 15 / 12),
        ("Dust emission (mg/m3)", 2e3 * NORMAL / 0.9 * 15 / 12),
        ("emission (gr/dscf)", 2 * ONE["gr/dscf"] * 15 / 12),
        ("Emission rate, kg/h", 14.4),
    ],
)
def test_the_emission_is_on_the_basis_of_the_case(heading, value):
    assert efficiency({heading: value}) == approx(0.9)


def test_a_row_is_converted_at_its_own_flow_and_temperature():
    row = {"gas flow (Nm3/h)": 3600, "temperature (C)": 273.15, "inlet dust (kg/h)": 144}
    points = calibrated(row | {"outlet dust (g/Nm3)": 6}).to_dict()["efficiency"]["points"]
    assert (points["flow"], points["dust"]["loading"]) == approx((1.0, 0.02))
    assert points["measured"] == approx([0.85])


def test_lines_with_empty_cells_are_left_out():
    table = {"flow (Nm3/h)": [4000, None, 4500], "outlet dust (g/m3)": [2, 2, None]}
    result = cyclonelab.calibrate(CASE, pd.DataFrame(table))
    assert result.fits["efficiency"].observed == approx([0.9])
    assert "empty-cells" in [caution.code for caution in result.cautions]


def test_a_test_far_below_the_estimate_names_the_usual_causes(cli):
    estimate = cyclonelab.rate(CASE).to_dict()["outlet_concentration_mg_m3"]
    for times, warned in (1.2, False), (2.5, True):
        Path("stack.csv").write_text(f"outlet dust (mg/m3)\n{times * estimate}\n")
        outcome = cli("calibrate", CASE, "stack.csv", "--out", f"fit{times}")
        assert outcome.status == 0
        assert ("a full hopper" in " ".join(outcome.err.split())) == warned
    with pytest.raises(ValueError, match=r"no calibration factor.*a full hopper"):
        calibrated({"outlet dust (g/m3)": 19.9})


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"outlet dust (g/m3)": 25}, "line 2.* 25 against 20 g per actual"),
        ({"outlet dust (g/m3)": 0}, "between zero and"),
        ({"outlet dust": 0.002}, "give its unit"),
        ({"outlet dust (Pa)": 2}, "not a unit"),
    ],
)
def test_impossible_dust_is_refused(columns, words):
    with pytest.raises(ValueError, match=words):
        calibrated(columns)


def test_the_outlet_needs_an_inlet():
    clean = cyclonelab.load_case(CASE).replace(dust={"loading": None})
    with pytest.raises(ValueError, match="without the inlet dust"):
        calibrated({"outlet dust (g/m3)": 2}, clean)
