"""Which design is recommended: the simplest among equals, and none beyond 99.99 %."""

from pathlib import Path

import pytest

import cyclonelab

ADVICE = Path(__file__).parents[4] / "studies" / "cases" / "advice"
FILTER = {"fiber_diameter": "2 um", "packing": 0.05, "thickness": "3 mm", "area": "20 m2"}


def duty(median="30 um", **tables):
    return {
        "gas": {"name": "air", "temperature": "20 C", "flow": "5400 m3/h"},
        "dust": {"density": "1500 kg/m3", "loading": "5 g/m3", "median": median, "gsd": 2.2},
        **tables,
    }


def permitted(diameter="1103 mm", **limits):
    return duty(
        cyclone={"family": "stairmand-he", "diameter": diameter},
        emission={"limit": "900 mg/Nm3"},
        rounding={"step": "10 mm"},
        optimize={"service": "general", **limits},
    )


def test_an_existing_cyclone_that_meets_its_permit_is_kept_as_built(tmp_path):
    front = cyclonelab.optimize(case := permitted())
    assert front.to_dict()["keep_existing"] is True
    assert front.given_up["for"] == "existing"
    assert front.table["pressure_drop_pa"].is_monotonic_increasing
    front.table.to_csv(saved := tmp_path / "pareto.csv", index=False)
    picks = front.pick(), front.pick(rounded=True), cyclonelab.pick(case, saved)
    for values in (front.recommended, *(each.values for each in picks)):
        assert values["diameter_m"] == pytest.approx(1.103)


@pytest.mark.parametrize(
    "case",
    [permitted(max_height="3.9 m"), permitted(count=[2, 4]), permitted("700 mm")],
    ids=["4.41 m high", "one cyclone", "31 m/s"],
)
def test_an_existing_cyclone_that_breaks_a_limit_or_the_service_is_not_kept(case):
    front = cyclonelab.optimize(case)
    assert not front.keep_existing
    assert front.ruled_out


def test_fewer_cyclones_are_taken_while_they_cost_within_five_percent():
    prices = {"electricity": "0.12 EUR/kWh", "product_value": "0.1 EUR/kg", "steel": "12 EUR/kg"}
    case = duty("18 um", cost=prices, optimize={"service": "general", "objective": "cost"})
    front = cyclonelab.optimize(case)
    cheapest, count = front.table.iloc[0], front.recommended["count"]
    assert 1 < count < cheapest["count"] == front.given_up["count"]
    assert front.recommended["annual_cost"] <= 1.05 * cheapest["annual_cost"]
    case["optimize"]["count"] = [count - 1] * 2
    assert cyclonelab.optimize(case).table["annual_cost"].min() > 1.05 * cheapest["annual_cost"]


def test_a_standard_family_is_taken_where_all_designs_reach_the_ceiling():
    front = cyclonelab.optimize(duty("800 um", optimize={"service": "general"}))
    assert front.to_dict()["recommended_family"]
    assert front.recommended["count"] == 1


def test_nothing_is_spent_beyond_the_ceiling_without_a_service():
    front = cyclonelab.optimize(duty("150 um", optimize={"max_pressure_drop": "4000 Pa"}))
    assert front.table["efficiency"].iloc[0] < 0.9999 < front.table["efficiency"].iloc[-1]
    assert 1 - front.recommended["efficiency"] == pytest.approx(1e-4, rel=1e-3)
    assert "beyond-99.99" not in [c.code for c in front.cautions if c.severity == "warning"]
    assert not any(each["efficiency_gain"] > 1e-8 for each in front.limit_costs)


def test_only_a_filter_meets_a_limit_beyond_the_ceiling():
    coarse = duty("800 um", optimize={"min_efficiency": "99.99 %"})
    assert cyclonelab.optimize(coarse).recommended["efficiency"] >= 0.9999
    coarse["optimize"]["min_efficiency"] = "99.995 %"
    with pytest.raises(cyclonelab.InfeasibleError):
        cyclonelab.optimize(coarse)
    assert cyclonelab.optimize(coarse | {"filter": FILTER}).recommended["efficiency"] >= 0.99995


def test_the_interval_of_a_saving_takes_both_designs_at_the_same_end():
    front = cyclonelab.optimize(ADVICE / "dryer.toml")
    [gain] = front.gains
    low, high = gain["saving_interval"]
    assert 0 < low < gain["saving_estimate"] < high


# The fastest inlet and vortex finder in m/s, and the most cyclones, from the table of services.
@pytest.mark.parametrize(
    ("name", "inlet", "finder", "count"),
    [("dryer", 22, 25, 4), ("preheater", 20, 25, 2), ("woodshop_fan", 23, 25, 2)],
)
def test_a_recommendation_is_within_its_service(name, inlet, finder, count):
    front = cyclonelab.optimize(ADVICE / f"{name}.toml")
    row = front.recommended
    area = row["count"] * 0.785398 * row["finder_diameter_m"] ** 2
    assert row["inlet_velocity_m_s"] <= inlet * 1.0001
    assert row["flow_m3_s"] / area <= finder * 1.0001
    assert row["count"] <= count
    warned = {c.code for c in front.cautions if c.severity == "warning"} - {"bank", "combustible"}
    # Wood dust is so light that no inlet of 15 m/s or more keeps the saltation limit.
    assert warned == ({"saltation"} if name == "woodshop_fan" else set())
