import pint
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.io import units
from cyclonelab.io.unit_names import read_unit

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
    (units.TEMPERATURE, 1123, ["1123 deg K", "1123 °K", "849.85 degrees Celsius", "2021.4 deg R"]),
    (units.LOADING, 9e-3, ["9 gr/m3", "9 Gr/m³", "0.5618516 lb/1000 ft3", "9 mg/L"]),
    (
        units.DUST_DENSITY,
        2650,
        ["2.65 gr/cm3", "2.65 gr/cc", "2.65 t/m3", "2.65 Mg/m3", "2.65 kg/dm3"],
    ),
    (
        units.VISCOSITY,
        2e-5,
        ["0.072 kg/m-hr", "2e-5 kg/ms", "0.02 mPa·s", "200 micropoise", "2e-5 N-s/m2"],
    ),
    (units.PRESSURE, 101325 - 200 * 9.80665, ["-200 mmWG", "-200 mmH2O (g)", "-0.02 kg/cm2 g"]),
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
        (units.DUST_DENSITY, "2.6 ton/m3", "ambiguous"),
        (units.FLOW, "9000 m3/", "unknown unit"),
        (units.FLOW, "9000 m3 deg/h", "unknown unit"),
        (units.LENGTH, "2 m percent", "unknown unit"),
        (units.VELOCITY, "20 m rpm", "unknown unit"),
        (units.TEMPERATURE, "80 degrees", "unknown unit"),
        (units.PRESSURE, "200 mmH2O", "gauge"),
        (units.LENGTH, "3 kg", "not a unit of this key"),
    ],
)
def test_a_doubtful_quantity_is_refused(kind, value, words):
    with pytest.raises(ValueError, match=words):
        units.parse_quantity(value, kind)


@pytest.mark.parametrize(
    ("flow", "actual", "reference"),
    [
        ("1 MMSCFD", 1e6 * CFM / 1440 * 350 / 288.7056, "60 °F"),
        ("3600 Nm3/h", 350 / 273.15, "0 °C"),
        ("1000 SCFM", 1000 * CFM * 350 / 293.15, "68 °F"),
    ],
)
def test_normal_volumes_become_actual_ones(cli, shipped, flow, actual, reference):
    case = shipped("problem1", gas={"flow": flow}, dust={"loading": "350 mg/Nm3"})
    rated = cli("rate", case, "--json").json
    assert rated["flow_m3_s"] == approx(actual)
    assert rated["outlet_concentration_mg_m3"] == approx(273.15 * (1 - rated["efficiency"]))
    assert reference in rated["notes"][0]


def test_results_in_us_units(shipped):
    shown = cyclonelab.rate(shipped("problem1")).summary("us", verbose=True)
    assert all(text in shown for text in ("39.37 in", "3.268 inH2O", "5297 cfm"))


def test_the_table_of_usual_units_agrees_with_pint():
    registry = pint.UnitRegistry()
    for word in ("ft", "inch", "lb", "grain", "psi", "mmHg", "inHg", "torr", "atm", "inH2O", "cP"):
        theirs = registry.Quantity(1.0, word).to_base_units().magnitude
        assert read_unit(word).factor == approx(theirs, rel=1e-12), word


def test_a_standard_flow_keeps_its_mass_at_a_stated_density(shipped):
    gas = {"name": "CO2", "pressure": "40 bar", "density": "72 kg/m3", "flow": "36000 Nm3/h"}
    duty = cyclonelab.load_case(shipped("boiler", gas=gas)).duty
    assert duty.flow * 72 == approx(10 * 44.0095 / 22.41397, rel=1e-5)


def test_a_dry_volume_leaves_out_the_water(shipped):
    gas = {"name": None, "composition": {"air": 0.8, "H2O": 0.2}, "flow": "3600 Nm3/h dry"}
    duty = cyclonelab.load_case(shipped("boiler", gas=gas, dust={"loading": "1 gr/dscf"})).duty
    assert duty.flow == approx(350 / 273.15 / 0.8)
    assert duty.dust.loading == approx(2.288352e-3 * 293.15 / 350 * 0.8)


def test_an_operating_point_warns_of_its_viscosity(shipped):
    case = shipped(
        "boiler", gas={"name": "NH3"}, operating_points={"hot": {"temperature": "1200 K"}}
    )
    assert any(text.startswith("At hot: The viscosity") for text in cyclonelab.rate(case).warnings)


@pytest.mark.parametrize(
    "unit",
    ["1000 m3/h", "x1000 m3/h", "×10³ m³/h", "10^3 m3/h", "m3/h x 1000", "'000 m3/h", "1,000 m3/h"],
)
def test_a_headings_multiplier_is_part_of_its_unit(unit):
    assert units.convert(9, unit, units.FLOW).value == pytest.approx(2.5)
