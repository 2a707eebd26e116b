"""How `cfd` is run. A formula stands in for the solver, which has tests of its own."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import cyclonelab as cl
from physics.flow import batch
from physics.flow.outcome import FAILED, STOKES, Outcome

CFD = {"efficiency": "cfd", "pressure_drop": "cfd"}
CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "0.5 m3/s"},
    "dust": {"density": 2500, "median": "5 um", "gsd": 2.0},
    "cyclone": {"family": "stairmand-he", "diameter": 0.5},
    "models": CFD,
}


@pytest.fixture(autouse=True)
def solved(monkeypatch, tmp_path):
    """Return the runs that were solved. One with a finder under 0.3 D does not converge."""
    runs = []

    def solve(shape, reynolds, resolution, start):
        if shape.total_height == 4.44 and len(runs) < 3:
            runs.append(None)
            raise KeyboardInterrupt
        runs.append((shape, start))
        fine = shape.finder_diameter >= 0.3
        return SimpleNamespace(mesh=SimpleNamespace(shape=shape), reynolds=reynolds, converged=fine)

    def outcome_of(solution):
        a, b, finder = solution.mesh.shape[:3]
        log_odds = tuple(np.log(STOKES / (2e-3 * finder)).tolist())
        return Outcome(15 * a * b / finder**2, 4, 2, log_odds) if solution.converged else FAILED

    monkeypatch.setenv("CYCLONELAB_CACHE", str(tmp_path / "cache"))
    for name, value in {"solve": solve, "outcome_of": outcome_of, "cpu_count": lambda: 1}.items():
        monkeypatch.setattr(batch, name, value)
    return runs


def test_a_rating_solves_once_and_states_the_limits(cli, solved):
    cl.load_case(CASE | {"tolerances": {"diameter": "2 %"}}).write("case.toml")
    outcome = cli("rate", "case.toml", "--out", "results", "--json")
    assert outcome.json["euler_number"] == approx(6) and len(solved) == 1
    assert 0.85e-3 < outcome.json["stokes_number"] < 1e-3  # the rest is slip
    assert "benefit of a small vortex finder" in outcome.err and "1 of 1 done" in outcome.err
    assert "[tolerances]" in outcome.err


def test_it_is_never_run_unasked(solved):
    case = CASE | {"models": {}}
    assert "efficiency_cfd" not in cl.rate(case, all_models=True).values and not solved


def test_each_shape_and_reynolds_number_is_solved_once_and_from_a_neighbour(solved):
    rated = cl.evaluate(
        CASE, grid=True, inlet_width_ratio=[0.2, 0.21], dust_density=[1e3, 2e3, 3e3]
    )
    assert list(rated.euler_number) == approx([6] * 3 + [6.3] * 3)
    assert [start is None for _, start in solved] == [True, False]
    assert rated.cut_size_um[:3].is_monotonic_decreasing


def test_an_interruption_loses_no_finished_run(solved):
    with pytest.raises(KeyboardInterrupt):
        cl.evaluate(CASE, total_height_ratio=[4.1, 4.2, 4.44])
    batch._recent.clear()  # as in a new process
    assert cl.evaluate(CASE, total_height_ratio=[4.1, 4.2, 4.44]).efficiency.notna().all()
    assert [run[0].total_height for run in solved if run] == [4.1, 4.2, 4.44]


def test_a_flow_that_did_not_converge_gives_no_figure():
    rated = cl.evaluate(CASE, finder_diameter_ratio=[0.25, 0.5, 1.2])
    assert list(rated.cut_size_um.isna()) == [True, False, True]
    assert "did not converge" in rated.problem[0] and "finder_diameter" in rated.problem[2]
    case = cl.load_case(CASE)
    with pytest.raises(ValueError) as error:
        cl.rate(case.replace(cyclone={"finder_diameter": 0.12}))
    assert error.value.code == "not-converged"
    factors = {"finder_diameter_ratio": [0.25, 0.4, 0.5], "inlet_width_ratio": [0.2, 0.22, 0.24]}
    experiment = cl.doe(case.replace(doe={"factors": factors}))
    assert experiment.runs.efficiency.isna().sum() == 3
    assert "did not converge" in experiment.warnings[0]


def test_a_search_goes_through_an_experiment(solved, tmp_path):
    for search in (cl.optimize, cl.size, cl.Problem):
        with pytest.raises(ValueError, match="cyclonelab doe"):
            search(CASE)
    assert not solved
    cl.doe(CASE).save(tmp_path)
    front = cl.optimize(CASE | {"optimize": {"constraints": []}}, runs=tmp_path / "runs.csv")
    front.save(tmp_path / "front")
    table = front.table
    formula = (
        15 * table.inlet_height_ratio * table.inlet_width_ratio / table.finder_diameter_ratio**2
    )
    assert list(table.euler_number) == approx(list(formula), rel=0.01) and len(solved) == 27


def test_a_fan_and_two_stages_need_few_flows(solved, root, tmp_path):
    case = cl.load_case(root / "cyclonelab/case/starters/wood-shop.toml").replace(models=CFD)
    rating = cl.rate(case)
    rating.save(tmp_path)
    assert rating["fan_pressure_pa"] == approx(rating["system_pressure_drop_pa"], rel=1e-3)
    assert len(solved) <= 8 * len(case.duties)
    stages = [
        CASE["cyclone"] | {"models": CFD},
        CASE["cyclone"] | {"pressure_drop": "shepherd-lapple"},
    ]
    line = {"gas": CASE["gas"], "dust": CASE["dust"], "stages": stages}
    assert cl.rate(line)["euler_number"] == approx(6 + 6.4)


@pytest.mark.parametrize("inlet", ["scroll", "half-scroll"])
def test_an_inlet_that_it_cannot_model_is_refused_by_name(inlet):
    with pytest.raises(ValueError, match=f"this {inlet} inlet"):
        cl.load_case(CASE).replace(cyclone={"inlet": inlet})
