"""A service sets the defaults of ordinary keys. Its figures are those of docs/case.md."""

import math
import re
import tomllib

import pytest

from cyclonelab import InfeasibleError, load_case, optimize, rate
from physics.cyclone.families import family_named

DUTY = {
    "gas": {"name": "air", "temperature": "80 C", "flow": "9000 m3/h"},
    "dust": {"density": "2000 kg/m3", "loading": "5 g/m3", "median": "15 um", "gsd": 2.5},
    "cyclone": {"family": "lapple", "diameter": "1 m"},
}


def case(service="abrasive", **keys):
    return load_case(DUTY).replace(optimize={"service": service, "designs": 6, **keys})


def codes(result):
    return {caution.code for caution in result.cautions}


def test_whatever_the_case_states_wins():
    own = case(max_outlet_velocity="40 m/s", constraints=[]).replace(models={"confidence": "90 %"})
    limits = {key: (limit.value, limit.service) for key, limit in own.limits.items()}
    assert limits == {
        "minimum inlet_velocity": (12, "abrasive"),
        "maximum inlet_velocity": (20, "abrasive"),
        "max_outlet_velocity": (40, ""),
        "max_solids_flux": (150, "abrasive"),
    }
    assert (own.confidence, own.rule_sets) == (0.9, [])
    assert (case().confidence, case().rule_sets) == (0.75, ["saltation", "finder-depth"])


def test_a_model_without_an_interval_takes_no_confidence():
    models = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
    assert case().replace(models=models).confidence is None


def test_the_proportions_take_in_the_existing_cyclone():
    ranges = case().replace(cyclone={"inlet_width": "0.3 m"}).search.space.first.ranges
    assert ranges["inlet_width"] == pytest.approx((0.18, 0.3))
    assert ranges["total_height"] == (3, 4.5)


def test_later_stages_of_a_fluid_bed_may_run_faster():
    line = case("fluid-bed").replace(cyclone=None, stages=[DUTY["cyclone"]] * 2)
    parts = line.search.space.parts
    assert [(p.inlet_velocity[1], p.max_outlet_velocity) for p in parts] == [(20, 30), (23, 50)]
    assert "saltation" not in line.search.constraints.preferred


def test_the_outlets_are_rated_by_their_definitions():
    # 2.5 m³/s and 12.5 g/s go through two cyclones, with outlets of 0.5 m and 0.25 m.
    rating = rate(case().replace(cyclone={"count": 2}))
    best = {limit["limit"]: limit["best"] for limit in rating.limits}
    caught = 0.0125 * rate(load_case(DUTY).replace(cyclone={"count": 2})).values["efficiency"]
    assert best["max_outlet_velocity"] == pytest.approx(1.25 / (math.pi * 0.25**2))
    assert best["max_solids_flux"] == pytest.approx(caught / 2 / (math.pi * 0.125**2))
    assert "lining" in codes(rating)


def test_a_stated_flux_needs_a_loading_but_the_services_does_not():
    assert "max_solids_flux" not in case().replace(dust={"loading": None}).limits
    with pytest.raises(ValueError, match="loading"):
        optimize(case(max_solids_flux="100 kg/m2/s").replace(dust={"loading": None}))


def test_a_search_keeps_to_the_service_and_may_be_turned_down():
    own = case(max_outlet_velocity="10 m/s", max_solids_flux="0.04 kg/m2/s")
    table = optimize(own.replace(operating_points={"low": {"flow": "50 %"}})).table
    assert table["inlet_velocity_m_s"].between(12, 20).all()
    assert table["outlet_velocity_m_s"].max() == pytest.approx(10, rel=1e-4)
    assert table["solids_flux_kg_m2_s"].max() <= 0.04
    assert (table["finder_length_m"] >= 1.0999 * table["inlet_height_m"]).all()


@pytest.mark.parametrize(
    ("keys", "lifting"),
    [
        ({"diameter": ["0.6 m", "0.8 m"]}, "inlet_velocity"),
        ({"max_height": "2.2 m", "count": 1}, "ratios|inlet_velocity"),
        ({"max_height": "0.85 m"}, "count"),
    ],
)
def test_following_the_lines_of_a_conflict_gives_a_design(keys, lifting):
    own = case(**keys).replace(cyclone={"diameter": None})
    with pytest.raises(InfeasibleError) as error:
        optimize(own)
    lines = re.findall(r"`(.*)` under \[(\w+)\]", str(error.value))
    assert any(re.match(lifting, line) for line, _ in lines)
    for line, table in lines:
        own = own.replace(**{table: tomllib.loads(line)})
    assert len(optimize(own).table)


def test_a_retrofit_is_not_refused_for_a_velocity_that_it_cannot_change():
    fast = case(change=["finder_diameter"]).replace(gas={"flow": "10000 m3/h"})
    front = optimize(fast)
    assert front.recommended["inlet_velocity_m_s"] == pytest.approx(10000 / 3600 / 0.125)
    assert "rule-given-up" in codes(front)


def test_saltation_is_avoided_by_default_and_yields_where_it_must():
    light = load_case(DUTY).replace(dust={"density": "900 kg/m3"}, optimize={"designs": 6})
    assert "saltation" in codes(optimize(light.replace(optimize={"constraints": ["zhu-lee"]})))
    assert "saltation" not in codes(optimize(light))
    lighter = light.replace(dust={"density": "500 kg/m3"})  # the widest inlet allows about 20 m/s
    forced = optimize(lighter.replace(optimize={"inlet_velocity": ["29 m/s", "30 m/s"]}))
    assert {"saltation", "rule-given-up"} <= codes(forced)


@pytest.mark.parametrize("name", ["swift low efficiency", "Stairmand low-flow"])
def test_the_opposite_of_a_family_is_not_offered(name):
    with pytest.raises(ValueError, match="family") as error:
        family_named(name)
    assert not error.value.offers
