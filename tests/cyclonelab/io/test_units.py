import pytest
from pytest import approx

import cyclonelab
from cyclonelab.io import units

CFM, INCH_OF_WATER, PSI = 0.3048**3 / 60, 249.08891, 6894.757
TYPED = [  # expected values from the units' definitions
    (
        units.FLOW,
        1.0,
        ["3600 m3/h", "3600 m³/hr", "60000 L/min", "3 600 m^3/h", "1 m3 s-1", "3600M3/H"],
    ),
    (units.FLOW, 1000 * CFM, ["1000 cfm", "1000 ACFM", "1000 ft3/min"]),
    (units.TEMPERATURE, 423.15, ["150 °C", "150C", "302 F", "150 ℃", "423.15 K", "150 deg C"]),
    (units.PRESSURE, 2e5, ["2 bar", "0.98675 barg", "200 kPa", "0.2 MPa"]),
    (units.PRESSURE, 20 * PSI, ["20 psia", f"{20 - 101325 / PSI:.6f} psig"]),
    (units.PRESSURE, 101325, ["760 mmHg", "1 atm"]),
    (
        units.PRESSURE_DROP,
        6 * INCH_OF_WATER,
        ["6 inH2O", "6 in wg", "6 in. w.c.", "152.4 mmWC", "152.4 mm H₂O", "152.4 mm of water"],
    ),
    (units.LOADING, 2.288352e-3, ["1 gr/ft3", "2.288352 g/m3", "2288.352 mg/m³"]),
    (units.PARTICLE_SIZE, 5e-6, ["5 um", "5 µm", "5 μm", "5 micron", "5e-3 mm"]),
    (units.LENGTH, 1.5, ["1,5 m", "1500mm", "1.5", 1.5]),
]


@pytest.mark.parametrize(
    ("kind", "value", "text"), [(k, v, text) for k, v, texts in TYPED for text in texts]
)
def test_quantities_as_typed(kind, value, text):
    assert units.parse_quantity(text, kind) == approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "value", "words"),
    [
        (units.FLOW, "1,500 m3/h", "ambiguous.*1500 or 1.5"),
        (units.LENGTH, 500, '"500 mm"'),
        (units.TEMPERATURE, 20, '"20 °C"'),
        (units.FRACTION, 95, '"95 %"'),
        (units.LENGTH, "9**9**9 m", "unknown unit"),
        (units.LENGTH, "9 m**9**9**9", "unknown unit"),
        (units.LENGTH, "1" * 200 + " m", "at most 100 characters"),
        (units.LENGTH, "1e999 m", "finite"),
        (units.LENGTH, "3 kg", "not a unit of this key"),
    ],
)
def test_a_doubtful_quantity_is_refused(kind, value, words):
    with pytest.raises(ValueError, match=words):
        units.parse_quantity(value, kind)


@pytest.mark.parametrize(
    ("flow", "actual", "reference"),
    [("3600 Nm3/h", 350 / 273.15, "0 °C"), ("1000 SCFM", 1000 * CFM * 350 / 293.15, "68 °F")],
)
def test_normal_volumes_become_actual_ones(cli, shipped, flow, actual, reference):
    case = shipped("problem1", gas={"flow": flow}, dust={"loading": "350 mg/Nm3"})
    rated = cli("rate", case, "--json").json
    assert rated["flow_m3_s"] == approx(actual)
    assert rated["outlet_concentration_mg_m3"] == approx(273.15 * (1 - rated["efficiency"]))
    assert reference in rated["notes"][0]


def test_results_in_us_units(shipped):
    shown = cyclonelab.rate(shipped("problem1")).summary("us")
    assert all(text in shown for text in ("39.37 in", "3.268 inH2O", "5297 cfm"))
