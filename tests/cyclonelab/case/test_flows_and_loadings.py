"""Molar flows, loadings by mass, and an inlet velocity in place of the flow.

The cases are generated, and the expected values were computed without cyclonelab.
"""

import pytest
from pytest import approx

import cyclonelab
from caution.errors import InputError

R, POUND = 8.314462618, 0.45359237
DUST = {"density": "1800 kg/m3", "edges_um": [0, 4, 10, 20, 40, 80]}
DUST |= {"mass_percent": [10, 25, 30, 25, 10]}
GAS = {"density": "1.1 kg/m3", "viscosity": "1.95e-05 Pa s"}
AIR = {"name": "air", "temperature": "60 C", "pressure": "120 kPa"}
LAPPLE = {"family": "lapple", "diameter": "0.8 m"}  # its inlet is 0.4 m by 0.2 m
VELOCITY = {"inlet_velocity": "17 m/s"}
MODELS = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}


def case(gas, cyclone=LAPPLE, dust=DUST, **more):
    return {"gas": gas, "dust": dust, "cyclone": cyclone, "models": MODELS, **more}


def volume(moles):
    return moles * R * 333.15 / 120e3


@pytest.mark.parametrize(
    ("flow", "moles"),
    [
        ("140 kmol/h", 140 / 3.6),
        ("140 kgmole/hr", 140 / 3.6),
        ("140 kmol h-1", 140 / 3.6),
        ("40 mol/s", 40),
        ("300 lbmol/h", 300 * POUND / 3.6),
        ("5 lb-mol/min", 5000 * POUND / 60),
    ],
)
def test_a_molar_flow_follows_the_gas_law(flow, moles):
    assert cyclonelab.rate(case(AIR | {"flow": flow}))["flow_m3_s"] == approx(volume(moles))


def test_points_limits_and_tolerances_take_a_molar_flow():
    more = {"operating_points": {"low": {"flow": "20 mol/s"}}, "tolerances": {"flow": "2 mol/s"}}
    gas = AIR | {"flow": "40 mol/s", "compressibility": 0.9}
    loaded = cyclonelab.load_case(case(gas, optimize={"min_flow": "36 kmol/h"}, **more))
    assert loaded.duties["low"].flow == approx(0.9 * volume(20))
    assert loaded.limits["min_flow"].value == approx(0.9 * volume(10))
    assert loaded.tolerances["flow"] == approx(0.9 * volume(2))


@pytest.mark.parametrize(
    "loading", ["0.8 wt%", "0.8 wt.-%", "0.8% w/w", "0.8 % by mass", "0.8 mass %", "8000 ppmw"]
)
def test_a_loading_by_mass_is_a_share_of_gas_and_dust_together(loading):
    rating = cyclonelab.rate(case(GAS | {"flow": 1.28}, dust=DUST | {"loading": loading}))
    assert rating.duty.dust.loading == approx(1.1 * 0.008 / 0.992)
    assert rating["outlet_concentration_mg_m3"] == approx(2090.72, rel=1e-4)
    assert any("kg/kg" in note for note in rating.case.notes)


@pytest.mark.parametrize(
    ("loading", "code"),
    [("0.8 %", "wrong-unit"), ("0.8 vol%", "unknown-unit"), ("100 wt%", "out-of-range")],
)
def test_a_share_that_is_not_by_mass_or_leaves_no_gas_is_refused(loading, code):
    with pytest.raises(InputError) as refused:
        cyclonelab.rate(case(GAS | {"flow": 1.28}, dust=DUST | {"loading": loading}))
    assert refused.value.code == code


@pytest.mark.parametrize(
    "data",
    [
        case(GAS, LAPPLE | VELOCITY),
        case(GAS | VELOCITY),
        {"gas": GAS, "dust": DUST, "stages": [LAPPLE | VELOCITY], "models": MODELS},
    ],
)
@pytest.mark.parametrize("command", [cyclonelab.rate, cyclonelab.size])
def test_an_inlet_velocity_gives_the_flow(data, command):
    rating = command(data)
    assert rating["flow_m3_s"] == approx(17 * 0.08)
    assert rating["pressure_drop_pa"] == approx(1271.6, rel=1e-4)


def test_a_new_design_keeps_the_flow_that_the_velocity_gave():
    data = case(GAS, LAPPLE | VELOCITY | {"count": 2}, optimize={"designs": 4})
    front = cyclonelab.optimize(data)
    built = front.case.with_design(front.table.iloc[0].to_dict())
    assert built.duty.flow == approx(2 * 17 * 0.08)
    assert built.line.cyclones.geometry.inlet_area != approx(0.08)


def test_size_takes_the_velocity_as_a_specification():
    sized = cyclonelab.size(case(GAS | {"flow": 1.36}, {"family": "lapple"} | VELOCITY))
    assert sized["diameter_m"] == approx(0.8)


def test_flow_and_velocity_conflict_in_a_file_and_replace_each_other_in_python():
    with pytest.raises(InputError) as refused:
        cyclonelab.rate(case(GAS | {"flow": 1.0}, LAPPLE | VELOCITY))
    assert [(f.code, f.place) for f in refused.value.faults] == [("conflict", ("gas", "flow"))]
    by_flow = cyclonelab.load_case(case(GAS, LAPPLE | VELOCITY)).replace(gas={"flow": 1.0})
    assert by_flow.duty.flow == 1
    assert by_flow.replace(cyclone=VELOCITY).duty.flow == approx(1.36)
