"""The default models as a plant engineer meets them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cyclonelab

# Per cent, from an independent implementation: muschelknautz, vdi, and vdi with a scroll of 270°.
PLANTS = {
    "cement": (97.73, 97.83, 98.18),
    "catalyst": (99.892, 99.970, 99.977),
    "fluid_bed_boiler": (99.9957, 99.9928, 99.9948),
    "retrofit": (92.76, 94.06, 93.18),
}
QUICK = {"designs": 8}


@pytest.mark.parametrize("name", PLANTS)
def test_plants_hold_the_methods_made_for_them_in_their_interval(shipped, name):
    first, second, scrolled = (1 - percent / 100 for percent in PLANTS[name])
    rating = cyclonelab.rate(shipped(f"plants/{name}"))
    low, high = (1 - rating[f"efficiency_consensus_{end}"] for end in ("high", "low"))
    assert low < 1.03 * min(first, second) < high
    if name in ("catalyst", "fluid_bed_boiler"):  # dense flow
        assert min(first, second) / 2 < 1 - rating.efficiency < 2 * max(first, second)
    if name == "cement":  # top stages of preheaters catch this much (recalled, unchecked)
        assert 0.92 < rating.efficiency < 0.965
    assert 1 - rating["efficiency_vdi"] == pytest.approx(second, rel=0.03)
    scroll = cyclonelab.rate(shipped(f"plants/{name}", cyclone={"inlet": "volute"}))
    assert 1 - scroll["efficiency_vdi"] == pytest.approx(scrolled, rel=0.03)


def test_the_spray_dryer_needs_few_cyclones_and_caution_needs_more(shipped):
    best = cyclonelab.size(shipped("plants/spray_dryer"))
    wary = cyclonelab.size(shipped("plants/spray_dryer", models={"confidence": "75 %"}))
    assert best["count"] == 8  # a regression value
    assert wary["count"] > best["count"]
    assert [limit["cautious_meets"] for limit in wary.limits] == [True, True]
    assert best.limits[0]["best_meets"]
    assert not best.limits[0]["cautious_meets"]


def test_confidence_makes_the_search_cautious(shipped):
    case = shipped("boiler", models={"confidence": "90 %"}, optimize=QUICK)
    pick = cyclonelab.optimize(case).recommended
    assert pick["pressure_drop_pa_consensus"] < pick["pressure_drop_pa"] <= 2500
    assert pick["efficiency_consensus_low"] < pick["efficiency"] < pick["efficiency_consensus"]


def test_confidence_needs_an_interval(shipped):
    with pytest.raises(ValueError, match="needs a model with an interval"):
        cyclonelab.load_case(shipped("worst_of_three", models={"confidence": "90 %"}))


def test_constants_for_a_classical_model_keep_the_models_that_held_it(shipped):
    case = shipped("boiler", models={"constants": {"shepherd-lapple": {"k": 20.0}}})
    rating = cyclonelab.rate(case)
    assert rating.pressure_drop_pa == rating["pressure_drop_pa_shepherd_lapple"]


@pytest.mark.parametrize("case", ["starter", "boiler"])
def test_the_first_screen_is_short_and_warns_of_nothing(cli, root, case):
    path = cyclonelab.init() if case == "starter" else root / "studies/cases/boiler.toml"
    outcome = cli("optimize", path)
    assert (outcome.status, outcome.err) == (0, "")
    assert len(outcome.out.splitlines()) <= 30
    assert "The shape is limited by" in outcome.out
    assert cli("rate", path).err == ""
    assert "Assumptions" in cli("rate", path, "--verbose").out


def test_a_retrofit_changes_only_what_is_named(shipped):
    changes = {"change": ["finder_diameter"], **QUICK}
    case = cyclonelab.load_case(
        shipped("plants/retrofit", optimize=changes, rounding={"step": "7 mm"})
    )
    front, built = cyclonelab.optimize(case), cyclonelab.rate(case).values
    for name in (name for name in built if name.endswith("_m") and name != "finder_diameter_m"):
        assert front.table[name].tolist() == pytest.approx([built[name]] * len(front.table))
        assert front.rounded[name] == pytest.approx(built[name])
    assert front.recommended["finder_diameter_m"] == pytest.approx(0.35 * 1.2)
    assert front.recommended["efficiency"] > built["efficiency"]


def test_a_retrofit_keeps_a_fault_that_it_cannot_mend(shipped):
    case = shipped(
        "plants/retrofit",
        cyclone={"finder_length": "400 mm", "diameter": "1.7 m"},
        optimize={"change": "finder_diameter", **QUICK},
    )
    assert "short-circuit" in [caution.code for caution in cyclonelab.optimize(case).cautions]


def test_without_change_the_summary_says_that_the_body_is_replaced(shipped):
    summary = cyclonelab.optimize(shipped("plants/retrofit", optimize=QUICK)).summary()
    assert "1200 mm is replaced" in summary
    assert "[optimize] change" in summary
    assert summary.startswith("Recommended design: the standard family")


def test_a_limits_price_is_what_a_search_without_it_gains(shipped):
    held = cyclonelab.optimize(shipped("boiler", optimize=QUICK))
    rules = {"constraints": ["saltation", "natural-vortex"], **QUICK}
    free = cyclonelab.optimize(shipped("boiler", optimize=rules))
    price = next(price for price in held.limit_costs if price["limit"] == "zhu-lee")
    gain = free.recommended["efficiency"] - held.recommended["efficiency"]
    assert price["efficiency_gain"] == pytest.approx(gain, abs=1e-4)
    stairmand = free.families.set_index("family").loc["stairmand-he"]
    within = free.table[free.table["pressure_drop_pa"] <= stairmand["pressure_drop_pa"] * 1.00001]
    assert within["efficiency_vdi"].iloc[-1] > stairmand["efficiency_vdi"]


def test_a_gain_on_whose_sign_the_models_disagree_is_a_warning(shipped):
    front = cyclonelab.optimize(shipped("boiler", optimize={"max_height": "4 m", **QUICK}))
    disputed = next(caution for caution in front.cautions if caution.code == "gain-disputed")
    assert min(disputed.figures.values()) < 0 < max(disputed.figures.values())


@pytest.mark.parametrize(
    "cyclone",
    [
        {"inlet": "round", "inlet_diameter": "330 mm"},
        {"inlet": "half-scroll", "scroll_angle": "200 deg"},
        {"family": "mr-deduster-1", "diameter": "0.3 m", "count": 8, "vanes": 8, "vane_angle": 25},
    ],
)
def test_every_inlet_is_searched_picked_and_rated_alike(shipped, cyclone):
    case = shipped("boiler", cyclone=cyclone)
    case["optimize"] = {"max_pressure_drop": "1500 Pa", "constraints": [], **QUICK}
    front = cyclonelab.optimize(case)
    picked = cyclonelab.pick(case, front.table)
    assert picked.efficiency == pytest.approx(front.recommended["efficiency"])
    assert picked.pressure_drop_pa == pytest.approx(front.recommended["pressure_drop_pa"])


@pytest.mark.parametrize("measured", [{"efficiency": 0.9}, {"cut_size_um": 15.0}])
def test_one_measured_point_moves_the_estimate_and_narrows_it_nearby(shipped, tmp_path, measured):
    case = cyclonelab.load_case(shipped("plants/cement"))
    measured = measured | {"pressure_drop_pa": 900.0}
    file = str(
        cyclonelab.calibrate(case, pd.DataFrame([measured])).write(Path(tmp_path, "fit.json"))
    )
    fitted = case.replace(models={"efficiency": file, "pressure_drop": file})
    far = {"gas": {"flow": "2000 m3/h"}, "cyclone": {"diameter": "0.5 m"}}

    def width(case, name):
        low, high = (cyclonelab.rate(case)[f"{name}_consensus_{end}"] for end in ("low", "high"))
        return (1 - low) / (1 - high) if name == "efficiency" else high / low

    for name, value in measured.items():
        assert cyclonelab.rate(fitted)[name] == pytest.approx(value)
        assert width(fitted, name) < width(case, name) ** 0.5
        assert width(fitted.replace(**far), name) > width(case.replace(**far), name) ** 0.75


def test_references_are_scored_with_each_left_out():
    scores = cyclonelab.validate(models=["lapple"]).to_dict()
    drops, sizes = (
        {row["model"]: row for row in scores[k]} for k in ("pressure_drops", "cut_sizes")
    )
    assert drops["shepherd-lapple"]["Karagoz"] == pytest.approx(1.64, abs=0.01)  # independent
    assert drops["consensus"]["geometric_mean_error"] < 1.3
    assert sizes["consensus"]["geometric_mean_error"] < 1.2


def test_the_escaping_dust_is_near_the_published_figures_at_everyday_loadings():
    rows = pd.DataFrame(cyclonelab.validate(models=["lapple"]).to_dict()["loadings"])
    misses, measured = (
        np.abs(np.log(rows["consensus"] / rows["stated"])),
        rows["source"] == "measured",
    )
    assert (measured.sum(), len(rows)) == (3, 9)
    assert np.exp(misses[measured].max()) < 2
    assert np.exp(misses[~measured].mean()) < 1.25
    assert rows["stated"].between(rows["consensus_low"], rows["consensus_high"]).all()
