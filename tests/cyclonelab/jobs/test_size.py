from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import cyclonelab
from physics import FAMILIES
from physics.registry import registered

FACTS = ["flow", "diameter", "cut_size", "efficiency", "pressure_drop", "inlet_velocity"]
TWINS = [{"cut_size", "efficiency"}, {"pressure_drop", "inlet_velocity"}]
COLUMNS = [
    "flow_m3_s",
    "diameter_m",
    "cut_size_um",
    "efficiency",
    "pressure_drop_pa",
    "inlet_velocity_m_s",
]


def independent(facts):
    return len(facts) - sum(twins <= set(facts) for twins in TWINS)


DETERMINING = [
    facts
    for size in (2, 3, 4)
    for facts in combinations(FACTS, size)
    if independent(facts) == 2 or (independent(facts) == 3 and "flow" in facts)
]


def request(case, values, facts):
    known = {name: values[column] for name, column in zip(FACTS, COLUMNS, strict=True)}
    known = {
        name: value
        for name, value in (known | {"cut_size": known["cut_size"] / 1e6}).items()
        if name in facts
    }
    gas, cyclone = (
        {"flow": known.pop("flow", None)},
        {"diameter": known.pop("diameter", None), "count": None},
    )
    return case.replace(gas=gas, cyclone=cyclone, size=known)


@pytest.mark.parametrize("seed", range(3 * len(FAMILIES) * 2))
def test_size_then_rate_returns_the_request(shipped, seed):
    """Each family, model and combination comes up several times, on a random duty."""
    random, facts = np.random.default_rng(seed), DETERMINING[seed % len(DETERMINING)]
    family = list(FAMILIES)[seed % len(FAMILIES)]
    cyclone = {"family": family, "diameter": random.uniform(0.1, 0.5)}
    cyclone["count"] = int(random.integers(2, 30)) if independent(facts) == 3 else 1
    models = {}
    if FAMILIES[family].inlet == "axial":
        cyclone |= {"turns": 2.0, "finder_wall": "2 mm"}
    else:
        models = {
            kind: [*registered(kind)][seed % len(registered(kind))]
            for kind in ("efficiency", "pressure_drop")
        }
        if (
            models["efficiency"] == "ytucut"
        ):  # it ignores the diameter, so it needs that or the flow
            facts = ("diameter" if cyclone["count"] > 1 or seed % 2 else "flow", "cut_size")
            cyclone["count"] = 1
    case = shipped("problem1", cyclone=cyclone, models=models or None, dust={"loading": "3 g/m3"})
    case = cyclonelab.load_case(case)
    flow = random.uniform(10, 22) * case.design.geometry.inlet_area * cyclone["count"]
    wanted = cyclonelab.rate(case.replace(gas={"flow": flow})).values

    sized = cyclonelab.size(request(case, wanted, facts))
    built = {"diameter": sized["diameter_m"], "count": sized["count"]}
    rated = cyclonelab.rate(case.replace(gas={"flow": sized["flow_m3_s"]}, cyclone=built))
    for name in facts:
        column = COLUMNS[FACTS.index(name)]
        assert rated[column] == approx(wanted[column], rel=1e-6), name


def test_a_whole_count_keeps_the_pressure_drop(cli, shipped):
    result = cli("size", shipped("problem2"), "--json").json
    assert (result["count"], result["diameter_m"]) == (2, 0.52)
    assert result["pressure_drop_pa"] == approx(643, abs=0.5)  # independently computed
    assert 1.9 < result["exact_count"] < 2


@pytest.mark.parametrize("target", [0.86, 0.87, 0.88, 0.89])
def test_a_whole_count_keeps_the_efficiency(shipped, target):
    sized = cyclonelab.size(shipped("problem2", size={"pressure_drop": None, "efficiency": target}))
    more = cyclonelab.rate(shipped("problem2", cyclone={"count": sized["count"] + 1}))
    assert more.efficiency < target <= sized.efficiency


def test_a_target_that_no_whole_count_meets_is_a_warning(shipped):
    sized = cyclonelab.size(shipped("problem2", size={"pressure_drop": None, "efficiency": 0.93}))
    assert "No whole number" in sized.warnings[0]


def test_twins_that_disagree_meet_the_stricter(shipped):
    facts = {"cut_size": "5 um", "efficiency": 0.6}
    sized = cyclonelab.size(shipped("problem1", cyclone={"diameter": None}, size=facts))
    assert sized.cut_size_um == approx(5)
    assert "do not agree" in sized.warnings[0]


NO_FLOW, NO_DIAMETER = {"gas": {"flow": None}}, {"cyclone": {"diameter": None}}


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        (NO_FLOW, 2, "Add one of: [size] inlet_velocity, [gas] flow"),
        (
            NO_FLOW | NO_DIAMETER | {"size": {"cut_size": 6e-6, "efficiency": 0.7}},
            2,
            "determine each other",
        ),
        ({"size": {"cut_size": 6e-6, "pressure_drop": 800}}, 2, "Remove 1 of them"),
        (NO_FLOW | {"size": {"cut_size": 6e-6, "pressure_drop": 800}}, 2, "Remove 1 of them"),
        ({"size": {"pressure_drop": 800}, "cyclone": {"count": 2}}, 2, "[cyclone] count"),
        (NO_DIAMETER | {"size": {"efficiency": "99.99 %"}}, 3, "this shape can reach"),
        (
            NO_FLOW
            | NO_DIAMETER
            | {
                "size": {"cut_size": 3e-6, "inlet_velocity": 15},
                "models": {"efficiency": "ytucut"},
            },
            2,
            "at any diameter",
        ),
        ({"size": {"efficiency": 95}}, 2, '"95 %"'),
    ],
)
def test_a_request_without_one_answer_says_why(cli, shipped, changes, status, words):
    outcome = cli("size", shipped("problem1", **changes))
    assert outcome.status == status
    assert words in outcome.err


@pytest.mark.parametrize(
    "changes",
    [
        NO_DIAMETER | {"size": {"cut_size": "5 um"}},
        NO_FLOW | {"size": {"pressure_drop": "900 Pa"}},
        NO_DIAMETER | {"size": {"cut_size": "3 um", "inlet_velocity": "15 m/s"}},
    ],
)
def test_a_saved_case_gives_the_same_figures(cli, shipped, tmp_path, changes):
    saved = tmp_path / "elsewhere" / "sized.toml"
    sized = cli("size", shipped("problem1", **changes), "--save", saved, "--json").json
    rated = cyclonelab.rate(saved)
    assert rated.values == approx({name: sized[name] for name in rated.values}, rel=1e-9)
    assert "size" not in rated.case.data


def test_saving_overwrites_nothing(cli, shipped, tmp_path):
    (saved := tmp_path / "mine.toml").write_text("mine")
    outcome = cli("size", shipped("problem2"), "--save", saved)
    assert (outcome.status, saved.read_text()) == (2, "mine")
    assert "mine.toml" in outcome.err


def test_a_saved_case_keeps_the_filter(shipped, tmp_path):
    mat = {"fiber_diameter": "10 um", "packing": 0.05, "thickness": "2 mm", "area": "50 m2"}
    sized = cyclonelab.size(shipped("problem2", filter=mat))
    rated = cyclonelab.rate(sized.write_case(tmp_path / "line.toml"))
    assert rated["cyclone_pressure_drop_pa"] == approx(sized.pressure_drop_pa)
    assert rated.efficiency > sized.efficiency
