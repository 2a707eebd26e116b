"""Columns as people name them. The expected values are converted by hand."""

import re

import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.case.measured.table import read_measurements

CASE = {
    "gas": {"name": "air", "temperature": "100 C", "flow": 0.3},
    "dust": {"density": 2400, "median": "12 um", "gsd": 2.2, "loading": "10 g/m3"},
    "cyclone": {"family": "lapple", "diameter": 0.4},
    "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
}
CFM, NORMAL = 0.3048**3 / 60, 373.15 / 273.15
RESULT = {"pressure_drop_pa": 900}


def read(columns, case=CASE):
    return read_measurements(pd.DataFrame(columns, index=[2]), None, cyclonelab.load_case(case))


@pytest.mark.parametrize(
    ("headings", "number", "quantity", "value"),
    [
        ("Flow rate (m3/h)|Q [m³/h]|Gas flow, m3/hr|Air flow m3/h|flow_m3_h", 1800, "flow", 0.5),
        ("Volume flow (m3/h)|Volumetric flow rate (m3/h)|Q_m3h|Airflow / m3/h", 1800, "flow", 0.5),
        ("Flow rate Q (m3/h)|Flow rate, Q [m3/h]|Wet flow (m3/h)", 1800, "flow", 0.5),
        ("Pressure drop ΔP (Pa)|Pressure drop, dP (Pa)", 900, "pressure_drop", 900),
        ("Flow (1000 m3/h)|Q (m3/h x 1000)", 1.8, "flow", 0.5),
        ("CFM|Flow ACFM|Q (cfm)", 1000, "flow", 1000 * CFM),
        ("SCFM|Flow (SCFM)|Air flow, scfm", 1000, "flow", 1000 * CFM * 373.15 / 293.15),
        ("Q (Nm3/h)|Normal flow (Nm³/h)", 1800, "flow", 0.5 * NORMAL),
        ("Inlet speed (m/s)|Vin (m/s)|v_in [m/s]|Ui (m/s)|Velocity m/s", 18, "inlet_velocity", 18),
        ("Temp (°C)|T (C)|T/°C|Gas temp. [degC]|Inlet temperature, C", 50, "temperature", 323.15),
        ("Particle density (g/cm3)|rho_p (g/cc)|Solids density, kg/L", 2.7, "dust_density", 2700),
        ("Dust concentration (g/m3)|Cin (g/m3)|Solids loading [g/m³]", 5, "loading", 0.005),
        ("MMD (µm)|Median diameter (um)|Dust d50 (µm)", 9, "median", 9e-6),
        ("D (mm)|Dc [mm]|Cyclone diameter (mm)|Body diameter (mm)", 300, "diameter", 0.3),
        ("De (mm)|Dx (mm)|Vortex finder diameter (mm)", 180, "finder_diameter", 0.18),
        ("b (mm)", 90, "inlet_width", 0.09),
        ("B (mm)", 90, "dust_outlet_diameter", 0.09),
        ("x50 (µm)|Cut diameter (um)|Cut point [µm]|dpc (micron)", 3, "cut_size", 3e-6),
        ("Aerodynamic cut size (µm)", 3, "cut_size", 3e-6 / 2.4**0.5),
        ("Collection efficiency (%)|η (%)|Total efficiency|Eff. %", 93, "efficiency", 0.93),
        ("Penetration (%)", 7, "efficiency", 0.93),
        ("dP (kPa)|ΔP [kPa]|∆p (kPa)|Delta P, kPa|Pressure loss (kPa)", 0.9, "pressure_drop", 900),
        ("dp_Pa|dP|Static pressure drop (Pa)|Total ΔP (Pa)", 900, "pressure_drop", 900),
    ],
)
def test_usual_names(headings, number, quantity, value):
    for heading in headings.split("|"):
        found = read({heading: number} | ({} if quantity == "pressure_drop" else RESULT))
        assert (found.values[quantity].item(), found.cautions) == (approx(value), []), heading


@pytest.mark.parametrize(
    ("heading", "number", "said", "quantity"),
    [
        ("Blower output (m3/h)", 1800, "flow of 1080 m3/h", "flow"),
        ("Flow rate", 1800, "flow of 1080 m3/h", "flow"),
        ("Pitot (ft/min)", 3000, "inlet velocity of 15 m/s", "inlet_velocity"),
        ("TC1 (°F)", 300, "temperature of 100 °C", "temperature"),
        ("Density (kg/m3)", 2700, "dust density of 2400 kg/m3", "dust_density"),
        ("Staub (g/Nm3)", 4, "loading of 10 g/m3", "loading"),
        ("Line (bar)", 2, "pressure of 101.3 kPa", "pressure"),
        ("Bore (mm)", 300, "diameter of 400 mm", "diameter"),
        ("Grind (µm)", 20, "median size of 12 µm", "median"),
    ],
)
def test_an_unknown_column_names_the_value_used_and_a_name_that_works(
    heading, number, said, quantity
):
    (caution,) = read({heading: number} | RESULT).cautions
    assert (caution.severity, f"the case's {said} is used" in caution.text) == ("warning", True)
    renamed = read({re.search('call it "(.*?)"', caution.text)[1]: number} | RESULT)
    assert (renamed.settings, renamed.cautions) == ([quantity], [])


@pytest.mark.parametrize("heading", ["t (s)", "Q (kW)", "Speed (rpm)", "Air pressure (Pa)", "E"])
def test_a_name_with_another_unit_is_no_setting(heading):
    found = read({heading: 900} | RESULT)
    assert (found.settings, [caution.severity for caution in found.cautions]) == ([], ["note"])


@pytest.mark.parametrize(
    ("first", "second", "quantity", "value"),
    [
        (("Pressure drop (inH2O)", 4), ("Pressure drop (Pa)", 912), "pressure_drop", 912),
        (("Q (cfm)", 1059), ("Q (m3/h)", 1800), "flow", 0.5),
        (("Flow (Nm3/h)", 1318), ("Flow (m3/h)", 1800), "flow", 0.5),
        (("T (°F)", 122), ("T (°C)", 50), "temperature", 323.15),
    ],
)
def test_one_quantity_in_two_units(first, second, quantity, value):
    found = read(dict([first, second], efficiency=0.9))
    assert (found.values[quantity].item(), found.cautions) == (approx(value, rel=1e-3), [])
    with pytest.raises(ValueError, match="disagree on line 2"):
        read(dict([(first[0], 1.5 * first[1]), second], efficiency=0.9))


def test_the_static_pressure_drop_is_preferred():
    found = read({"Total pressure drop (Pa)": 800, "Static pressure drop (Pa)": 900})
    assert found.values["pressure_drop"].item() == 900
    assert "static pressure" in found.cautions[0].text


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({"flow (m3/s)": 0.3, "Velocity (m/s)": 20}, ["flow"]),
        ({"Q (m3/s)": 0.3, "inlet velocity (m/s)": 20}, ["inlet_velocity"]),
        ({"Gas density (kg/m3)": 1.2}, []),
    ],
)
def test_a_column_that_contradicts_the_settings_is_reported(columns, settings):
    found = read(columns | RESULT)
    assert found.settings == settings
    assert "times the value" in found.cautions[0].text


def test_text_in_a_column_that_is_not_needed(tmp_path):
    (file := tmp_path / "rig.csv").write_text(
        "Q (m3/h),Noise (dB),Remark,dP (Pa)\n900,88 / 79,ok,600\n1080,80,2,850\n1200,81,3,990\n"
    )
    assert read_measurements(file).values["pressure_drop"].tolist() == [600, 850, 990]


def test_a_stack_test_has_its_own_moisture_and_oxygen():
    case = CASE | {"emission": {"oxygen": "9 %", "reference_oxygen": "6 %"}}
    dry = NORMAL / 0.8
    row = {"Flow (Nm3/h dry)": 3600 * 0.4 / dry, "Emission (g/Nm3)": dry * 15 / 10}
    found = read(row | {"O2 (% dry)": 11, "Moisture (vol %)": 20}, case)
    assert found.values[["flow", "efficiency"]].to_numpy().ravel() == approx([0.4, 0.9])
    assert [caution.code for caution in found.cautions] == ["assumed-loading"]
    assert '"O2 (%)"' in read({"O2 (%)": 11} | RESULT).cautions[0].text


@pytest.mark.parametrize("oxygen", [{"O2 (%)": 11}, {"O2 (% wet)": 8.8}, {"O2 wet (%)": 8.8}])
@pytest.mark.parametrize(
    "heading", ["Emission (g/Nm3 @ 6% O2)", "Dust at 6 % O₂ (g/Nm3)", "PM (g/Nm3 dry, 6% O2)"]
)
def test_a_heading_may_state_its_basis(heading, oxygen):
    dry = NORMAL / 0.8
    row = {"Dry flow (Nm3/h)": 3600 * 0.4 / dry, heading: dry * 15 / 10, "H2O (%)": 20}
    found = read(row | oxygen)
    assert found.values[["flow", "efficiency"]].to_numpy().ravel() == approx([0.4, 0.9], rel=1e-3)
    assert [caution.code for caution in found.cautions] == ["assumed-loading"]
    with pytest.raises(ValueError, match=r'add a column "O2 \(% dry\)"'):
        read(row)


def test_evaluate_takes_usual_names_and_keeps_the_columns():
    table = pd.DataFrame({"Q (Nm3/h)": 1080, "Temp (°C)": [0, 273.15], "dP (Pa)": 1, "Tag": "a"})
    rated = cyclonelab.evaluate(CASE, table)
    assert rated["flow_m3_s"].tolist() == approx([0.3, 0.6])
    assert rated[table.columns].equals(table)
    rated = cyclonelab.evaluate(CASE, table, inlet_velocity=10)
    assert (rated["flow_m3_s"].tolist(), "Q (Nm3/h)" in rated) == (approx([0.2, 0.2]), True)
    with pytest.warns(UserWarning, match="flow of 1080 m3/h is used"):
        cyclonelab.evaluate(CASE, {"diameter": [0.3], "Blower (cfm)": [900], "Wall (mm)": [3]})
