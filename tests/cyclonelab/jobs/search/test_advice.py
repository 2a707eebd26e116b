"""Whether the recommended design is one to build. The duties are typical, not measured."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cyclonelab
from cyclonelab.jobs.search.cautions import about_models
from physics.arrays import take
from physics.validity import gravity_of_doubts

CASES = Path(__file__).parents[4] / "studies" / "cases" / "advice"
PRACTICE = {"narrow-passage", "bank", "long-body", "beyond-99.99"}
RESEARCH = {"service": None, "constraints": ["zhu-lee"]}  # no rule that keeps a warning away


def advice(name, **changes):
    changes["optimize"] = {"designs": 6, **changes.get("optimize", {})}
    return cyclonelab.load_case(CASES / f"{name}.toml").replace(**changes)


def codes(result):
    return [caution.code for caution in result.cautions]


def test_a_retrofit_mends_a_short_finder_and_never_advises_shortening_it():
    front = cyclonelab.optimize(advice("short_finder"))
    assert (front.table["finder_length_m"] >= 0.75 - 1e-6).all()
    assert "short-circuit" not in codes(front)
    assert "inlet_height <= finder_length" in front.holding
    assert not any("finder_length" in price["limit"] for price in front.limit_costs)


def test_a_fault_that_cannot_be_mended_gets_no_worse():
    front = cyclonelab.optimize(
        advice("short_finder", optimize={"ratios": {"finder_length": [0.2, 0.48]}})
    )
    assert (front.table["finder_length_m"] >= 0.7 - 1e-6).all()


def test_a_fault_stays_if_the_users_limits_leave_no_way_to_mend_it():
    limits = {"change": ["inlet_height", "finder_diameter"], "inlet_velocity": [10, 18.5]}
    front = cyclonelab.optimize(advice("short_finder", optimize=limits))
    assert front.recommended["inlet_height_m"] <= 0.75 + 1e-6
    assert "short-circuit" in codes(front)


def test_no_limit_is_priced_whose_relaxing_makes_a_warning_graver():
    front = cyclonelab.optimize(advice("dryer", optimize=RESEARCH))
    assert {"saltation", "bank"} <= set(codes(front))
    assert "count <= 16" in front.holding
    [section] = (each for each in front.sections("si") if each.title == "Limiting constraints")
    listed = section.sentences
    assert sum(1 + line.count(";") for line in listed) == len(front.holding)
    assert "number of cyclones at most 16" in front.summary()
    assert "Your limits: pressure drop at most 200 mmH2O." in listed  # in the case's own unit
    assert "count <= 16" not in [price["limit"] for price in front.limit_costs]
    fewer, more = (
        gravity_of_doubts(take(line, slice(1)), front.case.duty, front.case.models)
        for line in (front.pick().case.line.with_cyclones(count=n) for n in (16, 17))
    )
    assert np.any(more > fewer)


def test_a_fan_keeps_nine_tenths_of_its_flow_unless_told_otherwise():
    case = advice("woodshop_fan", optimize=RESEARCH)
    built = cyclonelab.rate(case)["flow_m3_s"]
    assert cyclonelab.optimize(case).table["flow_m3_s"].min() >= 0.9 * built
    choked = cyclonelab.optimize(case.replace(optimize={"min_flow": "450 cfm"}))
    assert choked.recommended["flow_m3_s"] < 0.7 * built
    assert "slow-duct" in codes(choked)


def test_a_winning_family_is_recommended_drawn_and_rounded(cli):
    advice("woodshop_fan", optimize=RESEARCH).write("case.toml")
    found = cli("optimize", "case.toml", "--json").json
    row = found["recommended"]
    assert found["recommended_family"] == "swift-he"
    assert row["finder_length_m"] / row["diameter_m"] == pytest.approx(0.5)
    efficiencies = [each["efficiency"] for each in found["front"]]
    assert efficiencies == sorted(efficiencies)
    assert cyclonelab.pick("case.toml", "results/pareto.csv")["diameter_m"] == pytest.approx(
        row["diameter_m"]
    )
    rounded = cyclonelab.pick("case.toml", "results/pareto.csv", step="5 mm")
    assert rounded["finder_length_m"] / rounded["diameter_m"] == pytest.approx(0.5, abs=0.01)
    assert cli("draw", "case.toml", "--front", "results/pareto.csv", "--out", "shop").status == 0


def test_a_free_count_takes_no_small_tubes_unless_a_diameter_is_given():
    case = advice("boiler_bank", emission=None, operating_points=None, optimize=RESEARCH)
    front = cyclonelab.optimize(case)
    assert front.table["diameter_m"].min() >= 0.15
    assert PRACTICE.intersection(codes(front)) == {"bank"}
    small = cyclonelab.optimize(case.replace(optimize={"diameter": ["50 mm", "1 m"]}))
    assert small.recommended["diameter_m"] < 0.15
    assert codes(small).count("narrow-passage") == 1


def test_a_limit_that_no_bank_can_meet_is_said_to_need_another_stage():
    with pytest.raises(
        cyclonelab.InfeasibleError, match=r"(?s)at turndown .*: missed by a.*second stage"
    ):
        cyclonelab.optimize(advice("boiler_bank"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("boiler_bank", ["bank", "long-body"]),
        ("regenerator", ["bank", "beyond-99.99"]),
        ("short_finder", []),
        ("sampler", []),
    ],
)
def test_each_rule_of_thumb_gets_one_caution(name, expected):
    case = advice(name, **({"cyclone": {"diameter": "25 mm"}} if name == "sampler" else {}))
    assert [code for code in codes(cyclonelab.rate(case)) if code in PRACTICE] == expected


@pytest.mark.parametrize("name", ["dryer", "regenerator", "short_finder", "woodshop_fan"])
def test_the_summary_compares_existing_and_recommended_on_one_screen(cli, name):
    advice(name).write("case.toml")
    lines = cli("optimize", "case.toml").out.splitlines()
    assert len(lines) <= 30
    assert sum(line.split()[:2] == ["Existing", "Recommended"] for line in lines) == 1
    rows = [line for line in lines if re.match(r" (Inlet|Stage \d, inlet) velocity", line)]
    figures = 3 if name == "woodshop_fan" else 2  # a fan's flow has a bound and a best estimate
    assert [row.count("m/s") for row in rows] == [figures] * len(advice(name).line.cyclone_stages)


@pytest.mark.parametrize(
    ("column", "value"), [("efficiency_consensus", 0.9999), ("cut_size_um_consensus", 0.1)]
)
def test_a_design_that_only_the_default_likes_gets_a_warning(column, value):
    front = cyclonelab.optimize(advice("short_finder"))
    assert "default-flatters" not in codes(front)
    flattered = replace(front._choice, table=front.table.assign(**{column: value}))
    (caution,) = about_models(front.search, flattered, front.case.shown_models)
    assert (caution.code, value) == ("default-flatters", next(iter(caution.figures.values())))
