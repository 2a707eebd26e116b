"""`flow --mesh-study`. The real solver would take a minute, so made-up flows stand in for it."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.jobs.flow import result, solving
from cyclonelab.jobs.flow.mesh_study import resolutions_about
from physics.flow.inlet import ports_of
from physics.flow.mesh import mesh_of
from physics.flow.operators import Operators
from physics.flow.solution import Solution
from physics.flow.solver import TOLERANCE
from physics.flow.start import carried_over

STAGE = {"family": "stairmand-he", "diameter": "290 mm"}


class MadeUp(Solution):
    """Its Euler number is of second order, with the limit 6. Its peak swirl drifts for ever."""

    euler_number = property(lambda self: 6 + 200 / self.mesh.size)
    peak_swirl = property(lambda self: (1.5 + self.mesh.size / 1e4, 0.4))


@pytest.fixture
def case(coarse_flow):
    return coarse_flow.default.case


@pytest.fixture(autouse=True)
def solver(monkeypatch, coarse_flow):
    """Return the calls, and a list of the resolutions and Reynolds numbers that are to fail."""
    real, calls, failing = coarse_flow._solved.solutions[0], [], []

    @cache
    def made_up(resolution):
        mesh = mesh_of(real.mesh.shape, resolution)
        ports = ports_of(mesh)
        state = carried_over(real.mesh, real.state, Operators(mesh), ports)
        return MadeUp(**vars(real) | {"mesh": mesh, "ports": ports, "state": state})

    def solve(shape, reynolds, resolution, start, progress, tolerance):
        calls.append((resolution, tolerance, start))
        fails = any(resolution == at and reynolds < below for at, below in failing)
        return replace(made_up(resolution), converged=not fails)

    monkeypatch.setattr(solving, "solve", solve)
    monkeypatch.setattr(result, "stage_pictures", lambda *_: {})  # they take seconds
    return calls, failing


def test_the_table_gives_an_index_only_where_the_results_converge(cli, case, solver):
    data = cli("flow", case.data, "--resolution", 0.3, "--mesh-study", "--json", "--out", "o").json
    euler, drop, _, swirl = data["mesh_study"]
    assert (euler["observed_order"], euler["extrapolated"]) == approx((2, 6))
    assert euler["gci_fine"] == approx(1.25 * (1 - 6 / euler["value_fine"]))
    assert drop["gci_fine"] == approx(euler["gci_fine"])
    assert (drop["value_medium"], drop["cells_medium"]) == (data["pressure_drop_pa"], data["cells"])
    assert (swirl["verdict"], swirl["observed_order"], swirl["gci_fine"]) == (
        "diverges",
        None,
        None,
    )
    assert "mesh-not-converged" in [caution["code"] for caution in data["cautions"]]
    assert pd.read_csv("o/mesh_study.csv")["gci_fine"][0] == approx(euler["gci_fine"])
    assert "Celik" in Path("o/report.html").read_text("utf-8")
    resolutions, tolerances, starts = zip(*solver[0][1:], strict=True)
    assert resolutions == (0.15, 0.3, 0.6) and max(tolerances) < TOLERANCE / 10 and all(starts)


def test_a_mesh_that_fails_costs_only_its_own_stage_the_index(case, solver):
    solver[1].append((0.6, 2e5))  # the smaller cyclones, on the fine mesh
    line = case.replace(cyclone=None, stages=[STAGE, STAGE | {"diameter": "145 mm", "count": 4}])
    flow = cyclonelab.flow(line, resolution=0.3, mesh_study=True)
    rows = flow.to_dict()["mesh_study"]
    assert (rows[0]["stage"], rows[0]["observed_order"]) == (1, approx(2))
    assert {(r["stage"], r["verdict"], r["value_fine"], r["gci_fine"]) for r in rows[4:]} == {
        (2, "unsolved", None, None)
    }
    assert rows[6]["value_medium"] == flow["stage_2_cut_size_um"]
    assert "Mesh study of stage 2" in flow.summary("us")


def test_the_meshes_stay_within_the_limits():
    assert resolutions_about(0.1) == [0.1, 0.2, 0.4]
    assert resolutions_about(5) == resolutions_about(10) == [2.5, 5, 10]
