"""Each operating point's own gas, the verdicts on limits, and the cut size in the plot."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import cyclonelab

FLUE = {"N2": 0.66, "CO2": 0.11, "H2O": 0.16, "O2": 0.07}
WET = {"N2": 0.55, "CO2": 0.09, "H2O": 0.30, "O2": 0.06}
CYCLONE = {"family": "stairmand-he", "diameter": "600 mm", "count": 8}
MAT = {"fiber_diameter": "20 um", "packing": 0.05, "thickness": "2 mm", "area": "100 m2"}
FAN = {"curve": [["0 m3/h", "2500 Pa"], ["40000 m3/h", "0 Pa"]]}
BOILER = {
    "gas": {"composition": FLUE, "temperature": "190 C", "flow": "12000 Nm3/h"},
    "dust": {"density": "2000 kg/m3", "loading": "800 mg/Nm3", "median": "15 um", "gsd": 3.5},
    "cyclone": CYCLONE,
    "emission": {"limit": "400 mg/Nm3", "reference_oxygen": "6 %"},
    "operating_points": {"turndown": {"flow": "50 %", "temperature": "130 C"}},
    "optimize": {"max_pressure_drop": "15 mbar"},
}


def rate(**changes):
    return cyclonelab.rate(cyclonelab.load_case(BOILER).replace(**changes))


def limits(rating):
    return {limit["limit"]: limit for limit in rating.limits}


def test_a_points_oxygen_and_moisture_change_only_its_emission():
    points = {"airy": {"oxygen": "15 %"}, "damp": {"moisture": "40 %"}}
    table = rate(emission={"oxygen": "9 %"}, operating_points=points).operating_points
    emission = table["emission_mg_nm3"] / table["emission_mg_nm3"]["nominal"]
    assert emission["airy"] == approx((21 - 9) / (21 - 15))
    assert emission["damp"] == approx((1 - 0.16) / (1 - 0.4))
    assert table["efficiency"]["damp"] == table["efficiency"]["nominal"]


def test_a_points_composition_replaces_the_stated_gas_and_basis():
    stated = {"gas": {"density": "0.9 kg/m3"}, "emission": {"oxygen": "12 %", "moisture": "5 %"}}
    point = rate(**stated, operating_points={"wet": {"composition": WET}}).operating_points
    alone = rate(gas={"composition": WET})
    for name in ("emission_mg_nm3", "pressure_drop_pa", "cut_size_um"):
        assert point[name]["wet"] == approx(alone[name])


@pytest.mark.parametrize(
    ("point", "changes", "words"),
    [
        ({"oxygen": "9 %"}, {"emission": None}, r"needs an \[emission\] table"),
        ({"oxygen": "21 %"}, {}, "less oxygen than air"),
        ({"composition": {"N2": 0.5}}, {}, "add up to 0.5"),
    ],
)
def test_a_bad_point_is_named(point, changes, words):
    with pytest.raises(ValueError, match=f"odd.*{words}"):
        rate(operating_points={"odd": point}, **changes)


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize("models", [{}, {"confidence": "90 %"}])
def test_each_figure_of_a_verdict_stands_in_its_points_row(units, models):
    rating = rate(models=models)
    answer = rating.answer("Design", rating.values, units, "One more sentence.")
    assert 3 + len(answer.sentences) + len(answer.cells.rows) <= 13
    assert re.search(
        r"Efficiency: \d+ % at turndown, \d+ % at the nominal point\.", answer.sentences[0]
    )
    expected = [("Emission", "turndown", "mg/Nm3"), ("Pressure drop", "the nominal point", "mbar")]
    for verdict, (label, point, unit) in zip(answer.sentences[-2:], expected, strict=True):
        [row] = (row for row in answer.cells.rows if row[0].startswith(f"{label} at {point}"))
        best, bound = re.findall(rf", ([\d.]+) {unit},", verdict)
        assert f"at {point}:" in verdict
        assert f"{best} {unit}" in row
        assert row[1] == f"{bound} {unit}" if models else row[-1].endswith(f" to {bound}")
    assert [limit["point"] for limit in rating.limits] == ["turndown", "nominal"]


@pytest.mark.parametrize(("room", "word"), [(-0.3, "exceeds"), (0.3, "meet")])
def test_rounding_never_contradicts_a_verdict(room, word):
    limit = limits(rate())["max_pressure_drop"]["cautious"] + room
    summary = rate(optimize={"max_pressure_drop": f"{limit} Pa"}).summary()
    shown = re.search(rf"upper 95 % bound, ([\d.]+) Pa, {word}", summary)
    assert (float(shown[1]) > limit) == (room < 0)


def test_a_limit_in_normal_volume_follows_each_points_gas():
    stated = {"max_outlet_concentration": "200 mg/Nm3", "min_flow": "6000 Nm3/h"}
    found = limits(rate(optimize=stated))
    outlet = found["max_outlet_concentration"]["points"]
    assert outlet["nominal"]["value"] == approx(200 * 273.15 / 463.15)
    assert outlet["turndown"]["value"] == approx(200 * 273.15 / 403.15)
    assert found["min_flow"]["best_meets"]  # turndown is exactly half of 12000 Nm3/h
    assert found["min_flow"]["margin"] == approx(0, abs=1e-9)


def test_the_bounds_with_a_fan_lie_on_its_curve():
    rating = rate(gas={"flow": None}, fan=FAN, operating_points=None, optimize={"min_flow": 1})
    flow, drop = (limits(rating)[key]["cautious"] for key in ("min_flow", "max_pressure_drop"))
    assert flow < rating["flow_m3_s"]
    assert drop == approx(
        2500 * (1 - 3600 * flow / 40000) * rating.duty.gas.density / 1.2, rel=1e-3
    )


def test_a_rating_checks_every_limit_of_every_stage():
    second = CYCLONE | {"diameter": "400 mm", "optimize": {"inlet_velocity": ["5 m/s", "30 m/s"]}}
    rating = rate(
        cyclone=None,
        stages=[CYCLONE, second, {"kind": "filter", **MAT}],
        optimize={
            "max_pressure_drop": None,
            "max_height": "2 m",
            "inlet_velocity": ["10 m/s", "25 m/s"],
            "min_cyclone_efficiency": "99.9 %",
            "filter": {"face_velocity": ["1 cm/s", "2 cm/s"]},
            "constraints": ["zhu-lee"],
        },
    )
    # Heights of 2.4 and 1.6 m; 7 to 20 m/s and 15 to 44 m/s at the inlets; 5.7 cm/s at the filter.
    assert {key for key, limit in limits(rating).items() if not limit["best_meets"]} == {
        "max_height in stage 1",
        "minimum inlet_velocity in stage 1",
        "maximum inlet_velocity in stage 2",
        "min_cyclone_efficiency",
        "maximum face_velocity in stage 3",
    }
    assert "(zhu-lee) in stage 1; Zhu and Lee's ratios (zhu-lee) in stage 2." in rating.summary()
    assert len(rating.summary().partition("\nWarnings")[0].splitlines()) <= 30


@pytest.mark.parametrize(
    ("loading", "label", "curve"),
    [
        (None, "Cut size at", "consensus"),
        ("500 g/m3", "Cut size of the vortex", "the vortex alone"),
    ],
)
def test_the_cut_size_lies_on_a_plotted_curve(loading, label, curve):
    rating = rate(dust={"loading": loading})
    lines = cyclonelab.plot_grade(rating, Figure().subplots()).get_lines()
    sizes, caught = next(line for line in lines if line.get_label() == curve).get_data()
    [mark] = (line for line in lines if line.get_label().startswith("cut size"))
    assert mark.get_xydata().ravel() == approx([rating.cut_size_um, 50])
    assert np.interp(rating.cut_size_um, sizes, caught) == approx(50, abs=0.1)
    assert label in rating.summary()


def test_the_data_sheet_balances_the_dust():
    rating = rate()
    rows = {r[0]: r[1:] for part in rating.data_sheet("si") if part.cells for r in part.cells.rows}
    assert rows["Dust fed (kg/h)"] == ["9.6", "4.8"]  # 12000 Nm3/h at 800 mg/Nm3, and half
    assert float(rows["Dust collected (kg/h)"][0]) == approx(9.6 * rating.efficiency, abs=0.01)
    assert float(rows["Dust emitted (kg/h)"][0]) == approx(9.6 * (1 - rating.efficiency), abs=0.01)
    assert all(cell.startswith("Met: ") for cell in rows["Maximum pressure drop of 15 mbar"])
