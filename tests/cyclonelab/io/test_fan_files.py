"""Fan files as catalogues print them. All are generated; expected values are those written."""

import numpy as np
import pytest
from openpyxl import Workbook
from pytest import approx

import cyclonelab
from caution.errors import InputError
from cyclonelab.io import fans, tables

FLOWS, PRESSURES = [320, 970, 1300, 1940], [1730, 1460, 1190, 320]
POWERS = [0.5, 0.7, 0.8, 0.95]


def lines(form):
    """Return a line for each point; Q and P are those of a fan that turns a tenth faster."""
    each = zip(FLOWS, PRESSURES, POWERS, strict=True)
    return "".join(
        form.format(q=q, p=p, w=w, Q=1.1 * q, P=1.21 * p, cfm=q / 1.699011, wg=p / 249.089) + "\n"
        for q, p, w in each
    )


@pytest.fixture
def case(tmp_path):
    def load(content=None, gas=(), **keys):
        if content is not None:
            (tmp_path / "fan.csv").write_text(content, "utf-8")
        return cyclonelab.load_case(
            {
                "gas": {"density": "1.2 kg/m3", "viscosity": "1.8e-5 Pa s", **dict(gas)},
                "dust": {"density": "2400 kg/m3", "median": "12 um", "gsd": 2.2},
                "cyclone": {"family": "lapple", "diameter": "0.4 m"},
                "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
                "fan": {"file": str(tmp_path / "fan.csv"), **keys},
            }
        )

    return load


def assert_is_the_curve(case):
    fan = case.duties["nominal"].fan
    assert 3600 * np.array(fan.flows) == approx(FLOWS, rel=1e-4)
    assert fan.pressures == approx(PRESSURES, rel=1e-4)


PLAIN = "Flow (m3/h),Pressure (Pa)\n"
SLOW, FAST = lines("{q},{p}"), lines("{Q},{P}")
CURVES = {
    "title": f"Model,XY-200\n{PLAIN}{SLOW}",
    "title above units": f"Model,XY-200\nCMH,Pa\n{SLOW}",
    "notes": f"{PLAIN}{SLOW}\nAir density,1.2\nTested to ISO 5801\n",
    "table below": f"{PLAIN}{SLOW}\nBand (Hz),Sound (dB)\n63,80\n125,82\n",
    "empty column": "Flow (m3/h),Noise,Pressure (Pa)\n" + lines("{q},,{p}"),
    "multiplier": "Flow (1000 m3/h),Pressure (Pa)\n0.32,1730\n0.97,1460\n1.3,1190\n1.94,320",
    "public names": f"flow_m3_h,pressure_pa\n{SLOW}",
    "merged headings": "Flow,,Pressure,\nm3/h,cfm,Pa,in wg\n" + lines("{q},{cfm},{p},{wg:.2f}"),
    "static and total": "Q (m3/h),Total (Pa),Static (Pa),Pd (Pa)\n" + lines("{q},{P},{p},9"),
    "SP and TP": "CFM,TP (in. w.g.),SP (in. w.g.)\n" + lines("{cfm},9,{wg}"),
    "standard air": "SCFM,SP (in)\n" + lines("{cfm},{wg}"),
    "multiplier in the name": "Q ×10³ (m³/h),Pa\n0.32,1730\n0.97,1460\n1.3,1190\n1.94,320",
    "multiplier above units": "Q (x1000),p\nm3/h,Pa\n0.32,1730\n0.97,1460\n1.3,1190\n1.94,320",
    "Russian": "Q, м³/ч;Полное, Па;Статическое, Па\n" + lines("{q};{P};{p}"),
    "rows": "Model,XY-200\nFlow,m3/h,320,970,1300,1940\nPressure,Pa,1730,1460,1190,320",
    "helper cells": f"{PLAIN[:-1]},,Duty\n" + lines("{q},{p},,Flow,1300,m3/h"),
    "slip": "rpm,m3/h,Pa\n2950,320,1730\n2931,970,1460\n2920,1300,1190\n2920,1940,320",
    "units in the cells": "Flow,Pressure\n" + lines("{q} m3/h,{p} Pa"),
    "units in the cells, across": "Flow,320 m3/h,970 m3/h,1300 m3/h,1940 m3/h\n"
    "Pressure,1.73 kPa,1.46 kPa,1.19 kPa,320 Pa",
    "headings one space apart": "point flow_m3_h     pressure_pa\n" + lines("A     {q}    {p}"),
    "any order": f"{PLAIN}1300,1190\n320,1730\n1940,320\n970,1460\n",
    "thousands": "m3/h;Pa;kW\n320;1.730;0,5\n970;1.460;0,7\n1.300;1.190;0,8\n1.940;320;0,9",
}
MAPS = {
    "column": "rpm,m3/h,Pa\n" + lines("2640,{Q},{P}") + lines("2400,{q},{p}"),
    "interleaved": "Speed (1/min),m3/h,Pa\n" + lines("2400,{q},{p}\n2640,{Q},{P}"),
    "merged cells": "Speed,m3/h,Pa\n2640 rpm" + lines(",{Q},{P}") + "2400 rpm" + lines(",{q},{p}"),
    "wide": "Flow (m3/h),2640 rpm (Pa),2400 rpm (Pa)\n" + lines("{q},{P},{p}"),
    "wide with units": "Flow,n = 2640,n = 2400\nm3/h,Pa,Pa\n" + lines("{q},{P},{p}"),
    "wide with numbers": "Flow,2640,2400\nm3/h,Pa,Pa\n" + lines("{q},{P},{p}"),
    "wide with suffixes": "flow_m3_h,dp_2640rpm_Pa,dp_2400rpm_Pa\n" + lines("{q},{P},{p}"),
    "side by side": f"2640 rpm,,,2400 rpm\n{PLAIN[:-1]},,{PLAIN}" + lines("{Q},{P},,{q},{p}"),
    "stacked": f"2640 rpm\n{PLAIN}{FAST}\n2400 rpm\n{PLAIN}{SLOW}",
    "stacked under keys": f"Speed (rpm),2640\n{PLAIN}{FAST}\nSpeed (rpm),2400\n{PLAIN}{SLOW}",
    "stacked under one header": f"{PLAIN}n = 2640 rpm\n{FAST}n = 2400 rpm\n{SLOW}",
    "stacked headings": f"m3/h,Pa at 2640 rpm\n{FAST}\nm3/h,Pa at 2400 rpm\n{SLOW}",
}


@pytest.mark.parametrize("content", CURVES.values(), ids=list(CURVES))
def test_a_curve(case, content):
    assert_is_the_curve(case(content))


@pytest.mark.parametrize("content", MAPS.values(), ids=list(MAPS))
def test_a_map_is_never_merged(case, content):
    with pytest.raises(ValueError, match="several curves, at 2400, 2640 rpm"):
        cyclonelab.rate(case(content))
    assert_is_the_curve(chosen := case(content, rpm=2400))
    assert not chosen.cautions


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        (f"{PLAIN}{FAST}\n{PLAIN}{SLOW}", {}, "several curves"),
        ("Hz,m3/h,Pa\n" + lines("55,{Q},{P}") + lines("50,{q},{p}"), {}, "several curves"),
        ("m3/h,A (Pa),B (Pa)\n" + lines("{q},{p},{P}"), {}, "different values of the pressure"),
        (PLAIN + lines("{q},{p}\n{Q},3000"), {}, "several curves"),
        (MAPS["column"], {"rpm": 2700}, "rpm = 2640 and speed = 1.023"),
        (PLAIN + SLOW, {"rpm": 2400}, "states no speed"),
        (PLAIN + "1,1\n" * 500_000, {}, "limit of 30,000 lines"),
        ("m3/h" + ",1" * 500_000 + "\nPa" + ",1" * 500_000, {}, "limit of 20,000 columns"),
        (PLAIN + "1,1\n" * 10_001, {}, "limit of 10,000 points"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_refused(case, content, keys, words):
    with pytest.raises(ValueError, match=words):
        cyclonelab.rate(case(content, **keys))


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("m3/h;Pa;kW\n320;1730;0,5\n1,600;800;0,9", "ambiguous-number"),
        ("m3/h,Pa,kW\n320,1730,0.5\n1.600,800,0.9", "ambiguous-number"),
        (f"{PLAIN}320,1.730\n1.300,1.190\n1.940,320", "ambiguous-number"),
        (f"{PLAIN}2.000,1.600\n4.000,1.200", "ambiguous-number"),
        (f"{PLAIN}320,1730\n97O,1460\n1940,320", "not-a-number"),
        (PLAIN + lines("{q} cfm,{p} Pa"), "two-units"),
    ],
)
def test_faulty_numbers(tmp_path, content, code):
    (path := tmp_path / "fan.csv").write_text(content)
    with pytest.raises(InputError) as caught:
        fans.read_fan(path, tables.ReadOptions(), None, 1.2, True)
    assert caught.value.code == code
    assert ("decimal =" in caught.value.reason) == (code == "ambiguous-number")


def test_three_decimals_are_read_where_no_fan_could_give_thousands(case):
    fan = case("m3/s,kPa\n1.000,1.600\n2.000,1.200").duties["nominal"].fan
    assert (fan.flows, fan.pressures) == ((1, 2), (1600, 1200))


def test_an_empty_cell_is_reported(case):
    rating = cyclonelab.rate(case(f"{PLAIN}{SLOW}1500,\n"))
    assert any('no "Pressure (Pa)" in line 6' in caution.text for caution in rating.cautions)


def test_normal_volumes_are_taken_to_the_density_of_the_curve(case):
    fan = case("Nm3/h,Pa\n0,900\n3600,100", density="0.6 kg/m3").duties["nominal"].fan
    assert fan.flows[1] == approx(1.293 / 0.6, rel=0.005)  # air weighs 1.293 kg/Nm³


@pytest.mark.parametrize(("unit", "watts"), [("Power (kW)", 1000), ("BHP", 745.7)])
def test_the_power_follows_the_fan_laws(case, unit, watts):
    content = f"m3/h,Pa,Motor (kW),{unit}\n" + lines("{q},{p},1.5,{w}")
    rating = cyclonelab.rate(case(content, {"density": "0.9 kg/m3"}, speed=1.1))
    own = watts * np.interp(3600 * rating["flow_m3_s"] / 1.1, FLOWS, POWERS)
    assert rating["fan_power_w"] == approx(own * 1.1**3 * 0.9 / 1.2, rel=1e-5)


@pytest.mark.parametrize(
    ("content", "keys", "share"),
    [
        ("m3/h,Pa,Efficiency (%)\n" + lines("{q},{p},55"), {}, 0.55),
        ("m3/h,Ps (Pa),Pt (Pa),Total efficiency\n" + lines("{q},{p},{P},0.605"), {}, 0.5),
        ("m3/h,Pa,kW\n" + lines("{q},{p},{w}"), {"efficiency": "80 %"}, 0.8),
        ("m3/h,Pa,W\n" + lines("{q},{p},{w}"), {}, 0.65),  # less than the air's: not used
    ],
)
def test_the_power_from_an_efficiency(case, content, keys, share):
    rating = cyclonelab.rate(case(content, **keys))
    air = rating["flow_m3_s"] * rating["pressure_drop_pa"]
    assert rating["fan_power_w"] == approx(air / share, rel=1e-5)


def test_sheets(case, tmp_path):
    workbook, path = Workbook(), str(tmp_path / "fan.xlsx")
    workbook.active.append(["Quotation", 4711])
    for name, factor in (("Large", 2), ("Small", 1)):
        sheet = workbook.create_sheet(name)
        for row in (["m3/h", "Pa"], *zip(FLOWS, factor * np.array(PRESSURES), strict=True)):
            sheet.append(row)
    workbook.save(path)
    with pytest.raises(ValueError, match=r'"Large", "Small"\. Choose with sheet ='):
        cyclonelab.rate(case(file=path))
    assert_is_the_curve(case(file=path, sheet="small"))


@pytest.mark.parametrize(
    ("content", "words", "keys"),
    [
        (f"Air density,0.9,kg/m3\n{PLAIN}{SLOW}", 'density = "0.9 kg/m3"', {"density": 0.9}),
        ("m3/h,Pa,Power\n" + lines("{q},{p},{w}"), "[fan] efficiency", {"efficiency": 0.7}),
    ],
)
def test_what_the_file_says_is_not_passed_over(case, content, words, keys):
    [caution] = case(content).cautions
    assert words in caution.remedy
    assert not case(content, **keys).cautions
