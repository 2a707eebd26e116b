"""Stages in series, fans, ducts, permits and cost. Expected values are worked by hand here."""

import math
import tomllib
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fluids.fittings import bend_rounded
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import cyclonelab

GAS = {"density": "1.1 kg/m3", "viscosity": "2e-5 Pa s", "flow": "1 m3/s"}
DUST = {
    "density": 2000,
    "loading": "10 g/m3",
    "edges_um": [0, 4, 10, 30],
    "mass_percent": [20, 30, 50],
}
LAPPLE = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
STAGES = [{"family": "lapple", "diameter": 0.8}, {"family": "lapple", "diameter": 0.3, "count": 4}]
MAT = {
    "kind": "filter",
    "fiber_diameter": "20 um",
    "packing": 0.03,
    "thickness": "2 mm",
    "area": "4 m2",
}
CURVE = [["0 m3/s", "3000 Pa"], ["1 m3/s", "2400 Pa"], ["2 m3/s", "0 Pa"]]
QUICK = {"designs": 6}


def case(**tables):
    return {"gas": GAS, "dust": DUST, "models": LAPPLE} | tables


def driven(**tables):
    gas = {key: value for key, value in GAS.items() if key != "flow"}
    return case(gas=gas, cyclone=STAGES[0], fan={"curve": CURVE}) | tables


def example(name, **optimize):
    tables = tomllib.loads(
        files("cyclonelab").joinpath(f"case/starters/{name}.toml").read_text("utf-8")
    )
    return cyclonelab.load_case(tables).replace(optimize=QUICK | optimize)


def by_lapple(diameter, flow):
    speed = flow / (0.125 * diameter**2)
    cut = math.sqrt(9 * 2e-5 * 0.25 * diameter / (2 * math.pi * 6 * speed * (2000 - 1.1)))
    return 1 / (1 + (np.array([2e-6, 7e-6, 20e-6]) / cut) ** 2), 8 * 1.1 / 2 * speed**2


def test_two_stages_on_lapples_model():
    (first, drop), (second, more) = by_lapple(0.8, 1), by_lapple(0.3, 0.25)
    shares, rating = np.array([0.2, 0.3, 0.5]), cyclonelab.rate(case(stages=STAGES))
    assert rating.efficiency == approx(1 - shares @ (first * second))
    assert rating["stage_2_efficiency"] == approx(1 - shares @ (first * second) / (shares @ first))
    assert rating.pressure_drop_pa == approx(drop + more)
    assert rating["stage_2_catch_kg_h"] == approx(36 * shares @ (first * (1 - second)))
    assert rating["stage_2_catch_d50_um"] < rating["stage_1_catch_d50_um"]
    assert rating.grade([rating.cut_size_um])["efficiency"][0] == approx(0.5)


def test_a_later_stage_rates_as_alone_on_the_dust_that_it_gets():
    sizes = {"density": 2000, "loading": "300 g/m3", "median": "15 um", "gsd": 2.5}
    line = cyclonelab.rate(case(stages=STAGES, dust=sizes, models={}))
    streams = line.streams
    passed = streams["feed"] - streams["stage_1_catch"]
    edges = np.append(streams["size_um"] / 2.5**0.1, streams["size_um"].iloc[-1] * 2.5**0.1)
    dust = {"density": 2000, "loading": 0.3 * passed.sum(), "edges_um": edges.tolist()}
    dust["mass_percent"] = (100 * passed / passed.sum()).tolist()
    alone = cyclonelab.rate(case(cyclone=STAGES[1], dust=dust, models={}))
    assert 1 - line["stage_2_efficiency"] == approx(1 - alone.efficiency, rel=0.01)
    assert line["stage_2_pressure_drop_pa"] == approx(alone.pressure_drop_pa)
    assert line["efficiency_consensus_low"] < line.efficiency < line["efficiency_consensus_high"]


def test_a_stage_may_have_its_own_models():
    stages = [STAGES[0] | {"models": LAPPLE}, STAGES[1]]
    rating = cyclonelab.rate(case(stages=stages, models={"confidence": "90 %"}))
    assert rating["stage_1_pressure_drop_pa"] == approx(by_lapple(0.8, 1)[1])
    assert "lapple then consensus" in rating.summary()
    assert rating["efficiency_lapple"] == approx(cyclonelab.rate(case(stages=STAGES)).efficiency)


def test_the_two_forms_of_a_case_agree():
    mat = {key: value for key, value in MAT.items() if key != "kind"}
    old, new = (
        cyclonelab.rate(case(**tables)).values
        for tables in ({"cyclone": STAGES[0], "filter": mat}, {"stages": [STAGES[0], MAT]})
    )
    assert {name: new[name] for name in old} == old


cyclones = st.builds(
    dict,
    family=st.sampled_from(["lapple", "swift-ht", "1d3d", "lorenz-2"]),
    diameter=st.floats(0.4, 1.5),
    count=st.integers(1, 4),
    efficiency=st.sampled_from(["consensus", "vdi", ["lapple", "muschelknautz"]]),
)


@given(st.lists(cyclones | st.just(MAT), min_size=1, max_size=3), st.floats(1e-3, 1))
def test_mass_is_conserved_in_every_size_class(stages, loading):
    rating = cyclonelab.rate(case(stages=stages, dust=DUST | {"loading": loading}, models={}))
    streams = rating.streams.set_index("size_um")
    feed = streams.pop("feed")
    assert (streams >= -1e-15).all(axis=None)
    assert streams.sum(axis=1).to_numpy() == approx(feed.to_numpy(), rel=1e-9)
    caught = sum(rating[f"stage_{n + 1}_catch_kg_h"] for n in range(len(stages)))
    assert caught == approx(3600 * loading * rating.efficiency)


def duct_loss(flow):
    speed, friction = flow / (math.pi * 0.125**2), 0.02
    for _ in range(50):  # Colebrook
        friction = (
            -2 * math.log10(1e-3 / 0.25 / 3.7 + 2.51 * 2e-5 / (1.1 * speed * 0.25) / friction**0.5)
        ) ** -2
    return (friction * 20 / 0.25 + 1.5) * 1.1 / 2 * speed**2


DUCT = {"diameter": "250 mm", "length": "20 m", "roughness": "1 mm", "loss_coefficient": 1.5}


def test_the_operating_point_with_colebrooks_friction():
    def spare(flow):
        fan = 1.1 / 1.2 * 1.1**2 * np.interp(flow / 1.1, [0, 1, 2], [3000, 2400, 0])
        return fan - duct_loss(flow) - by_lapple(0.8, flow)[1]

    flow = brentq(spare, 0.1, 2, xtol=1e-12)
    rating = cyclonelab.rate(driven(fan={"curve": CURVE, "speed": 1.1}, ducts=[DUCT]))
    assert rating["flow_m3_s"] == approx(flow, rel=1e-6)
    assert rating["duct_pressure_drop_pa"] == approx(duct_loss(flow), rel=1e-6)
    assert rating["fan_power_w"] == approx(flow * rating["system_pressure_drop_pa"] / 0.65)


def test_bends_lose_what_fluids_says():
    plain, bent = (
        cyclonelab.rate(case(cyclone=STAGES[0], ducts=[DUCT | {"bends": b}])) for b in (0, [90, 45])
    )
    speed = 1 / (math.pi * 0.125**2)
    heads = sum(
        bend_rounded(0.25, angle, Re=1.1 * speed * 0.25 / 2e-5, roughness=1e-3, bend_diameters=1.5)
        for angle in (90, 45)
    )
    extra = bent["duct_pressure_drop_pa"] - plain["duct_pressure_drop_pa"]
    assert extra == approx(heads * 1.1 / 2 * speed**2, rel=1e-5)


def test_a_fan_curve_from_a_file_and_its_picture(cli):
    Path("fan.csv").write_text(
        "Static pressure [kPa];Air (m3/h);Power (kW)\n3;0;1\n2,4;3600;3\n0;7200;4\n"
    )
    rated = cli("rate", driven(fan={"file": "fan.csv"}), "--json", "--out", "out").json
    assert rated["flow_m3_s"] == approx(cyclonelab.rate(driven())["flow_m3_s"])
    assert Path("out/fan.png").exists()


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ([[1.0, 300], [2.0, 100]], "never cross.*stronger fan"),
        ([[0.0, 3000], [0.5, 2900]], "never cross.*Extend the fan curve"),
        ([[0.5, 100], [1.0, 1500], [2.0, 1000]], "more than once"),
    ],
)
def test_curves_that_cross_never_or_twice(curve, words):
    with pytest.raises(cyclonelab.InfeasibleError, match=words):
        cyclonelab.rate(driven(fan={"curve": curve}))


def test_in_a_search_a_tighter_cyclone_costs_air():
    limits = {"min_flow": "1.1 m3/s", "constraints": [], **QUICK}
    front = cyclonelab.optimize(driven(ducts=[DUCT], optimize=limits))
    assert (np.diff(front.table["flow_m3_s"]) < 0).all()
    assert front.recommended["flow_m3_s"] == approx(1.1, rel=1e-5)
    assert front.pick()["flow_m3_s"] == approx(1.1, rel=1e-5)


def test_a_permits_basis():
    """The published example: 50 mg/m³ becomes 120.6 normal, dry and at 6 % oxygen."""
    gas = {"name": "air", "temperature": "453.15 K", "pressure": "99 kPa", "flow": 1}
    permit = {"limit": "2 gr/dscf", "moisture": "12 %", "oxygen": "9 %", "reference_oxygen": "6 %"}
    rating = cyclonelab.rate(case(gas=gas, cyclone=STAGES[0], emission=permit))
    assert 50 * rating["emission_mg_nm3"] / rating["outlet_concentration_mg_m3"] == approx(
        120.6, abs=0.05
    )
    limit = 2 * 2288.352 * 293.15 / 273.15
    assert rating.limits[0]["margin"] == approx(1 - rating["emission_mg_nm3"] / limit, abs=1e-6)
    assert "2 gr/dscf (dry, at 6 % oxygen)" in rating.summary()


def test_the_data_sheet_as_it_comes():
    gas = {
        "name": "N2",
        "temperature": "300 K",
        "pressure": "5 bar",
        "flow": "7.2 t/h",
        "compressibility": 0.9,
    }
    dust = {"density": 2000, "d10": "4 um", "d50": "10 um", "d90": "25 um"}
    density = 5e5 * 0.0280134 / (8.314462618 * 300 * 0.9)
    for loading in ("72 kg/h", "0.01 kg/kg", "10 g/kg"):
        own = cyclonelab.load_case(case(gas=gas, dust=dust | {"loading": loading}))
        assert (own.duty.flow, own.duty.dust.loading) == approx((2 / density, 0.01 * density))
    assert own.duty.dust.distribution.percentile(0.1) == approx(4e-6)
    assert not own.cautions
    odd = own.replace(gas={"name": "CO2", "compressibility": None}, dust={"d10": "1 um"})
    assert [caution.code for caution in odd.cautions] == ["real-gas", "not-log-normal"]


def test_a_dust_given_by_mass_flow_keeps_it_at_another_flow():
    points = {"low": {"flow": "50 %"}}
    rating = cyclonelab.rate(
        case(stages=STAGES, dust=DUST | {"loading": "36 kg/h"}, operating_points=points)
    )
    assert rating.operating_points["stage_1_loading_g_m3"].tolist() == approx([10, 20])


def test_the_cost():
    prices = {
        "electricity": "100 EUR/MWh",
        "steel": 5,
        "per_cyclone": 300,
        "product_value": "50 /t",
    }
    terms = {"hours": 4000, "years": 10, "interest": "5 %", "thickness": "2 mm"}
    rating = cyclonelab.rate(case(cyclone=STAGES[0], cost=prices | terms))
    # Barrel, cone, finder with its stub, roof, and half a diameter of inlet duct.
    area = math.pi * (2 + 0.625 * math.hypot(2, 0.375) + 0.5 * 0.875 + 0.1875) + 0.75
    assert rating["steel_kg"] == approx(area * 0.64 * 0.002 * 7850)
    capital = (5 * rating["steel_kg"] + 300) * 0.1295046
    lost = 36 * (1 - rating.efficiency) * 4000 * 0.05
    assert rating["annual_cost"] == approx(capital + rating["fan_power_w"] * 0.4 + lost)


def test_the_cost_settles_the_number_of_cyclones():
    # A service would take fewer cyclones, at up to 5 % more.
    front = cyclonelab.optimize(example("boiler").replace(optimize={"service": None}))
    pick = front.recommended
    assert pick["emission_mg_nm3"] <= 150
    assert 1 < pick["count"] < 16
    assert (
        pick["annual_cost"]
        <= min(front.table["annual_cost"].min(), front.by_count["annual_cost"].min()) * 1.00001
    )


def test_every_command_works_on_a_line(cli):
    tables = example("two-stage").data | {"rounding": {"step": "10 mm"}}
    tables |= {
        "tolerances": {"dimensions": "3 mm"},
        "doe": {"factors": ["stage_1_finder_diameter", "stage_2_diameter"]},
    }
    front = cli("optimize", tables, "--json").json
    assert front["recommended"]["efficiency"] > front["own"]["efficiency"]
    picked = cli("pick", "case.toml", "results/pareto.csv", "--save", "built.toml", "--json").json
    assert picked["stage_2_finder_diameter_m"] * 100 == approx(
        round(picked["stage_2_finder_diameter_m"] * 100)
    )
    assert picked["efficiency"] == approx(front["recommended"]["efficiency"], abs=2e-3)
    assert "stage_2_diameter" in picked["tolerances"]["sobol"]
    assert cli("draw", "built.toml", "--out", "shop").status == 0
    assert {"patterns.dxf", "stage_2_patterns.dxf"} <= {
        path.name for path in Path("shop").iterdir()
    }
    runs = cyclonelab.doe("case.toml").runs
    assert (
        runs["stage_1_efficiency"].round(12).nunique() == runs["stage_2_diameter_m"].nunique() == 3
    )


def test_a_search_may_keep_a_stage():
    table = cyclonelab.optimize(example("two-stage", stages=[2])).table
    assert set(table["stage_1_diameter_m"]) == {1.7}
    assert table["stage_2_diameter_m"].nunique() > 1


def test_sizing_one_stage_on_the_dust_that_it_gets():
    stages = [STAGES[0], {"family": "lapple", "count": 4}]
    sizing = cyclonelab.size(case(stages=stages, size={"efficiency": "70 %"}, models={}))
    assert sizing["stage_2_efficiency"] == approx(0.7)
    assert sizing["stage_1_diameter_m"] == 0.8


def test_a_family_with_a_design_velocity_is_sized_to_it():
    assert cyclonelab.size(case(cyclone={"family": "1d3d"}))["inlet_velocity_m_s"] == approx(16.3)


@pytest.mark.parametrize("name", ["wood-shop", "boiler", "two-stage", "retrofit"])
def test_each_example_meets_its_own_limits(cli, name):
    assert cli("init", "--example", name).status == 0
    front = cyclonelab.optimize(cyclonelab.load_case("case.toml").replace(optimize=QUICK))
    assert all(limit["best_meets"] for limit in front.pick().limits)
    assert pd.api.types.is_numeric_dtype(front.table.to_numpy())


def test_the_wood_shops_cyclone_is_kept_unless_it_misses_a_limit():
    shop = example("wood-shop").replace(optimize=QUICK)
    assert cyclonelab.optimize(shop).to_dict()["keep_existing"]
    stricter = cyclonelab.optimize(shop.replace(optimize={"min_cyclone_efficiency": "95 %"}))
    assert not stricter.to_dict()["keep_existing"] and stricter.to_dict()["ruled_out"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"stages": STAGES, "cyclone": STAGES[0]}, "keep one form"),
        ({"stages": [STAGES[0], {"family": "laple"}]}, r"\[stages 2\] family"),
        ({"stages": "lapple"}, r"write `\[\[stages\]\]`"),
        ({"stages": [STAGES[0], {"family": "lapple"}]}, "stage 2.*diameter is missing"),
        ({"cyclone": STAGES[0], "cost": {"electricity": "12 ct/kWh"}}, "whole units"),
        ({"cyclone": STAGES[0], "emission": {"reference_oxygen": "6 %"}}, "less oxygen than air"),
    ],
)
def test_a_faulty_line_is_explained(tables, words):
    with pytest.raises(ValueError, match=words):
        cyclonelab.rate(case(**tables))
