"""A constraint is known by its record, whatever its words."""

from dataclasses import replace

import cyclonelab
from optimize import constraints
from optimize.problem import Constraint, Kind


def test_stage_and_operating_point_tell_constraints_apart():
    limit = Constraint(Kind.SITE, "max_height", "max_height = 5 m")
    placed = replace(limit, stage=1, point="turndown")
    assert len({limit, replace(limit, stage=0), replace(limit, stage=1), placed}) == 4
    assert placed.text == "max_height = 5 m in stage 2 at turndown"


def test_rewording_changes_neither_a_constraint_nor_what_is_allowed(shipped, monkeypatch):
    rules = ["zhu-lee", "saltation", "natural-vortex", "model-range"]
    search = cyclonelab.load_case(shipped("worst_of_three", optimize={"constraints": rules})).search
    before = search.problem.constraints
    assert len(set(before)) == len({limit.text for limit in before})

    monkeypatch.setattr(
        constraints, "Constraint", lambda kind, key, _, **__: Constraint(kind, key, "?")
    )
    dropped = next(limit for limit in before if limit.kind is Kind.ZHU_LEE)
    after = search.allowing({dropped: float("inf")}).problem.constraints
    assert after[0].text == "?"
    assert after == [limit for limit in before if limit != dropped]
