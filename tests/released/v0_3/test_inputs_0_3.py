"""Tables, dust files and fan files that 0.3.0 read rightly still give the same numbers.

All are made up, and each kind says one thing in several ways, so the expected values are those
that were typed.
"""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import cyclonelab

pytestmark = pytest.mark.usefixtures("stored")

CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "6000 m3/h"},
    "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    "cyclone": {"family": "stairmand-he", "diameter": "1 m"},
    "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
}


def write(content, encoding="utf-8"):
    """Write text, with | for a line's end, or rows as a workbook. Return the file's name."""
    if isinstance(content, list):
        book = openpyxl.Workbook()
        for row in content:
            book.active.append(row)
        book.save("input.xlsx")
        return "input.xlsx"
    Path("input.csv").write_bytes((content.replace("|", "\r\n") + "\r\n").encode(encoding))
    return "input.csv"


PLAIN = "1.5,3600,20|1.75,5400,80|2.25,9000,150"
HEADINGS = "Diameter (m),Flow (m3/h),Temperature (°C)"
SETTINGS = {
    "columns": ["diameter_m,flow_m3_s,temperature_k|1.5,1,293.15|1.75,1.5,353.15|2.25,2.5,423.15"],
    "usual_names": [f"Body diameter [m],Flow rate (m³/h),Temp (°C)|{PLAIN}"],
    "byte_order_mark": [f"{HEADINGS}|{PLAIN}", "utf-8-sig"],
    "windows": [f"{HEADINGS}|{PLAIN}", "cp1252"],
    "utf_16_tabs": [f"{HEADINGS}|{PLAIN}".replace(",", "\t"), "utf-16"],
    "decimal_commas": [f"{HEADINGS}|{PLAIN}".replace(",", ";").replace(".", ",")],
    "row_of_units": [f"diameter,flow,temperature|m,m3/h,C|{PLAIN}"],
    "title_and_note": [f"Rig tests, March||{HEADINGS}|{PLAIN}||Checked on site"],
    "comment": [f"# exported|{HEADINGS}|{PLAIN}"],
    "multiplier": ["D (mm),Q (1000 m3/h),Temp (°F)|1500,3.6,68|1750,5.4,176|2250,9,302"],
    "powers_of_ten": [f"{HEADINGS}|1.5,3.6 × 10^3,20|1.75,5.4x10^3,80|2.25,9e3,150"],
    "summary_rows": [
        f"Test,{HEADINGS}|A,1.5,3600,20|B,1.75,5400,80|C,2.25,9000,150|Mean,1.8333,6000,83.33"
    ],
    "workbook": [
        [["Tests"], [], HEADINGS.split(","), [1.5, 3600, 20], [1.75, 5400, 80], [2.25, 9000, 150]]
    ],
}


@pytest.mark.filterwarnings("ignore::UserWarning")  # for the rows that are left out
@pytest.mark.parametrize("name", SETTINGS)
def test_table_of_settings(name):
    rated = cyclonelab.evaluate(CASE, write(*SETTINGS[name]))
    typed = {"flow": [1, 1.5, 2.5], "temperature": [293.15, 353.15, 423.15]}
    clean = cyclonelab.evaluate(CASE, diameter=[1.5, 1.75, 2.25], **typed)
    assert rated["diameter_m"].tolist() == pytest.approx([1.5, 1.75, 2.25])
    for column in ("flow_m3_s", "cut_size_um", "pressure_drop_pa"):
        assert rated[column].tolist() == pytest.approx(clean[column].tolist()), column


# Each has y = 10, 14, 21 and 27, so the sums of squares are 25 for a and 144 for b.
ROWS = "1,5,10|2,5,14|1,8,21|2,8,27"
RUNS = {
    "spaces": "a  b  y|" + ROWS.replace(",", "  "),
    "row_of_units": f"a,b,y|m/s,mm,Pa|{ROWS}",
    "design_expert": f"Factor 1,Factor 2,Response 1|A:a,B:b,y|{ROWS}",
    "ansys": "Name,P1 - a [m s^-1],P2 - b [mm],P3 - y [Pa]|DP 0,1,5,10|DP 1,2,5,14|DP 2,1,8,21"
    "|DP 3,2,8,27",
    "repeated_headings": "a,b,y|1,5,10|2,5,14||a,b,y|1,8,21|2,8,27",
    "summary_rows": f"a,b,y|{ROWS}|Mean,,18|SD,,7.53",
    "per_cent": "a,b,y|1,5,10%|2,5,14%|1,8,21%|2,8,27%",
    "labels": "a,b,y,note|low,007,10,ok|high,007,14,|low,A8,21,wet|high,A8,27,ok",
}


@pytest.mark.parametrize("name", RUNS)
def test_table_of_runs(name):
    analysis = cyclonelab.analyze(write(RUNS[name]), ["a", "b"], "y", "linear")
    (fit,) = analysis.fits.values()
    assert fit.anova["sum_sq"].iloc[:2].tolist() == pytest.approx([25, 144])


# Each is one test at 6000 m³/h, with an efficiency of 80 % and a pressure drop of 1200 Pa.
MEASURED = {
    "penetration": "Gas flow (m3/h),Penetration (%),ΔP (kPa)|6000,20,1.2",
    "concentrations": "flow (m3/h),dust in (g/m3),dust out (mg/m3),dp (mbar)|6000,5,1000,12",
    "mass_flows": "Q (m3/min),inlet dust (kg/h),outlet dust (kg/h),dp (Pa)|100,30,6,1200",
    "two_units": "efficiency (%),pressure drop (Pa),pressure drop (inH2O),operator|80,1200,4.8,Kim",
    "static_and_total": "efficiency,static pressure drop (Pa),total pressure drop (Pa)"
    "|0.8,1200,1300",
}


@pytest.mark.parametrize("name", MEASURED)
def test_table_of_measurements(name):
    found = cyclonelab.calibrate(CASE, write(MEASURED[name])).to_dict()
    clean = pd.DataFrame({"efficiency": [0.8], "pressure_drop_pa": [1200]})
    expected = cyclonelab.calibrate(CASE, clean).to_dict()
    for kind in ("efficiency", "pressure_drop"):
        assert found[kind]["factor"] == pytest.approx(expected[kind]["factor"]), kind


EDGES, SHARES = [0, 2, 5, 10, 20, 50], [10, 20, 35, 25, 10]
UNDERSIZE = "2,10|5,30|10,65|20,90|50,100"
DUSTS = {
    "undersize": [f"Size (µm),Undersize (%)|{UNDERSIZE}", "cp1252"],
    "oversize_falling": ["Size (um),Oversize (%)|50,0|20,10|10,35|5,70|2,90"],
    "fractions_in_mm": ["x [mm];Q3|0,002;0,1|0,005;0,3|0,01;0,65|0,02;0,9|0,05;1"],
    "classes": ["Size range (um),Mass (%)|<2,10|2-5,20|5-10,35|10-20,25|20-50,10"],
    "two_edges": ["Lower (um),Upper (um),Mass (%)|0,2,10|2,5,20|5,10,35|10,20,25|20,50,10"],
    "sieves": ["Sieve (µm),Mass (g)|50,0|20,20|10,50|5,70|2,40|Pan,20"],
    "across": ["Size (um),2,5,10,20,50|Passing (%),10,30,65,90,100"],
    "both_forms": [
        "Size (um),In class (%),Cumulative (%)|2,10,10|5,20,30|10,35,65|20,25,90|50,10,100"
    ],
    "report": [f"Sample,Ash 3|Operator,Kim||Size (um),Undersize (%)|{UNDERSIZE}||End of report"],
    "row_of_units": [f"Size,Passing|um,%|{UNDERSIZE}".replace(",", "\t"), "utf-16"],
    "workbook": [[["Size (µm)", "Undersize (%)"], [2, 10], [5, 30], [10, 65], [20, 90], [50, 100]]],
}


def efficiency(**dust):
    return cyclonelab.rate(CASE | {"dust": {"density": "2000 kg/m3"} | dust}).efficiency


@pytest.mark.parametrize("name", DUSTS)
def test_dust_file(name):
    expected = efficiency(edges_um=EDGES, mass_percent=SHARES)
    assert efficiency(file=write(*DUSTS[name])) == pytest.approx(expected, rel=1e-6)


def test_one_sample_of_several():
    file = write("Size (um),Ash,Coal|2,1,10|5,8,30|10,30,65|20,70,90|50,100,100")
    expected = efficiency(edges_um=EDGES, mass_percent=SHARES)
    assert efficiency(file=file, sample="Coal") == pytest.approx(expected, rel=1e-6)


def test_dust_by_number():
    """Counts become mass by the cube of each class's midpoint."""
    file = write("Size range (um),Count|0-2,9000|2-6,800|6-10,60|10-20,4")
    masses = [9000 * 1**3, 800 * 4**3, 60 * 8**3, 4 * 15**3]
    shares = [100 * mass / sum(masses) for mass in masses]
    expected = efficiency(edges_um=[0, 2, 6, 10, 20], mass_percent=shares)
    assert efficiency(file=file) == pytest.approx(expected, rel=1e-6)


def test_aerodynamic_dust():
    """An aerodynamic size is √2 times the physical size of a particle of 2000 kg/m³."""
    file = write(f"Aerodynamic diameter (um),Undersize (%)|{UNDERSIZE}")
    expected = efficiency(edges_um=[edge / 2**0.5 for edge in EDGES], mass_percent=SHARES)
    assert efficiency(file=file) == pytest.approx(expected, rel=1e-6)


CURVE = [["0 m3/h", "2500 Pa"], ["5400 m3/h", "2000 Pa"], ["9000 m3/h", "500 Pa"]]
FANS = {
    "row_of_units": ("Flow;Pressure|m³/s;kPa|0;2,5|1,5;2|2,5;0,5", {}),
    "pressure_first": ("Fan 450||dp [mbar],Q [L/s]|5,2500|20,1500|25,0", {}),
    "across": ("Flow (m3/h),0,5400,9000|Static pressure (Pa),2500,2000,500", {}),
    "static_and_total": (
        "Flow (m3/h),Total pressure (Pa),Static pressure (Pa)|0,2500,2500|5400,2100,2000"
        "|9000,780,500",
        {},
    ),
    "column_of_speeds": (
        "Speed (rpm),Flow (m3/h),Pressure (Pa)|1450,0,625|1450,2700,500|1450,4500,125"
        "|2900,0,2500|2900,5400,2000|2900,9000,500",
        {"rpm": 2900},
    ),
    "column_for_each_speed": (
        "Flow (m3/h),2400 rpm (Pa),2900 rpm (Pa)|0,1700,2500|5400,1200,2000|9000,100,500",
        {"rpm": 2900},
    ),
    "thousands": ("Flow (m3/h);Pressure (Pa)|0;2.500|5.400;2.000|9.000;500", {"decimal": "comma"}),
    "workbook": ([["Flow (m3/h)", "Pressure (Pa)"], [0, 2500], [5400, 2000], [9000, 500]], {}),
}


def driven(**fan):
    return cyclonelab.rate(CASE | {"gas": {"density": 1.2, "viscosity": 1.8e-5}, "fan": fan}).values


@pytest.mark.parametrize("name", FANS)
def test_fan_file(name):
    content, keys = FANS[name]
    expected = driven(curve=CURVE)["flow_m3_s"]
    assert driven(file=write(content), **keys)["flow_m3_s"] == pytest.approx(expected, rel=1e-6)


def test_fan_file_with_power():
    """The power rises by 1 kW for each 1800 m³/h, from 2 kW."""
    found = driven(file=write("Q (m3/h),SP (Pa),Power (kW)|0,2500,2|5400,2000,5|9000,500,7"))
    assert found["fan_power_w"] == pytest.approx(2000 + 2000 * found["flow_m3_s"], rel=1e-6)
