"""Each constraint of a search is said in words, in the case's units, with its source."""

from pathlib import Path

import pytest

import cyclonelab
from cyclonelab.jobs.search.conflict import wording
from optimize.problem import Bound

CASES = Path(__file__).parents[3] / "studies" / "cases"
RULES = ["zhu-lee", "saltation", "natural-vortex", "model-range"]


def described(case, units="si"):
    """Return the wording, and each constraint and bound, for a search's design of 1 m."""
    search = case.search
    design = search.space.design({"diameter": 1.0})
    bounds = [Bound(each, upper) for each in search.space.variables for upper in (False, True)]
    return wording(case, search, design, units), [*search.problem.constraints, *bounds]


@pytest.mark.parametrize("name", ["train", "advice/boiler_bank", "advice/woodshop_fan"])
def test_no_constraint_is_left_as_a_formula(name):
    case = cyclonelab.load_case(CASES / f"{name}.toml").replace(optimize={"constraints": RULES})
    words, limits = described(case)
    assert [line for line in words.by_source(limits) if set(line) & set("_<>=")] == []


def test_amounts_are_lengths_or_in_the_unit_that_was_typed():
    limits = {"max_pressure_drop": "8 inH2O", "inlet_velocity": None}
    case = cyclonelab.load_case(CASES / "boiler.toml").replace(optimize=limits)
    words, limits = described(case, "us")
    lines = dict(line.split(": ") for line in words.by_source(limits))
    # By hand: half of 1 m is 19.7 in, and 30 m/s is 5906 ft/min.
    assert "at least 19.7 in (0.5 D) below the vortex finder" in lines["Zhu and Lee's ratios"]
    assert "inlet velocity at most 5906 ft/min" in lines["Default limits"]
    assert lines["Your limits"] == "total height at most 5 m; pressure drop at most 8 inH2O."
    drop = next(limit for limit in limits if limit.text.startswith("max_pressure_drop"))
    assert words.relaxing(drop).endswith("pressure drop to 8.8 inH2O")
