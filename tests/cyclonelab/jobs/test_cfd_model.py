"""How `cfd` is run. A formula stands in for the solver, which has tests of its own."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab as cl
import physics
from physics import rating
from physics.cyclone.proportions import Proportions
from physics.flow import Run, batch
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
        runs.append((shape, start, resolution))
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
    assert [start is None for _, start, _ in solved] == [True, False]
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
        with pytest.raises(ValueError, match="--budget"):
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


def at_resolution(resolution, **models):
    return CASE | {"models": CFD | models | {"constants": {"cfd": {"resolution": resolution}}}}


def test_each_resolution_is_solved_once_for_both_models(solved):
    cl.compare(at_resolution(0.5), at_resolution(2), CASE)
    cl.evaluate(CASE, models=at_resolution(3)["models"], diameter=[0.5])
    cl.rate(at_resolution(0.5))
    assert [resolution for *_, resolution in solved] == [0.5, 2, 1, 3]


def test_validate_takes_the_resolution_of_a_case_that_names_other_models(solved):
    case = at_resolution(0.3, efficiency="lapple", pressure_drop="shepherd-lapple")
    table = pd.DataFrame({"size_um": [1, 2, 3, 5], "efficiency": [0.1, 0.4, 0.6, 0.9], "rig": "A"})
    cl.validate(table, case=case, models=["cfd"])
    assert {resolution for *_, resolution in solved} == {0.3}


@pytest.mark.parametrize("resolution", [0, 0.09, 11, -1])
def test_a_resolution_out_of_range_is_refused(solved, resolution):
    with pytest.raises(ValueError, match=r"0\.1 to 10"):
        cl.rate(at_resolution(resolution))
    assert not solved


def test_a_start_comes_only_from_a_shape_with_the_same_parts_and_mesh(solved):
    plain = Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375)
    with_dipleg = plain._replace(dipleg_length=1.0)  # ln 1 = 0: only its parts tell it apart
    with_bin = with_dipleg._replace(dustbin_diameter=1.0, dustbin_height=1.0)
    unlike = [Run(shape, 1e5) for shape in (plain, with_dipleg, with_bin)] + [Run(plain, 1e5, 2)]
    batch.outcomes([*unlike, Run(plain._replace(mid_cone_diameter=0.7), 1e5)])
    started = [shape for shape, start, _ in solved if start]
    assert len(solved) == 5 and [shape.mid_cone_diameter for shape in started] == [0.7]


def test_far_below_its_reynolds_range_nothing_is_solved(solved):
    # Re = rho Q D/(a b mu) = 1.204 * 1e-4 * 0.5/(0.025 * 1.81e-5) = 133
    with pytest.raises(ValueError, match=r"of 13\d\b.*10,000") as error:
        cl.rate(CASE | {"operating_points": {"idle": {"flow": "1e-4 m3/s"}}})
    assert error.value.code == "low-reynolds" and not solved
    flows = [1e-4, 0.0018, 0.5]  # the second gives the lowest Reynolds number of the measured rigs
    rated = cl.evaluate(CASE, flow=flows)
    assert list(rated.efficiency.isna()) == [True, False, False] and len(solved) == 2
    assert "Reynolds number of 13" in rated.problem[0]
    factors = {"flow": flows, "inlet_width_ratio": [0.16, 0.18, 0.2]}
    runs = cl.doe(CASE | {"doe": {"factors": factors}}).runs
    assert runs.problem.str.contains("Reynolds").sum() == 3


def two_stages_by_rate_designs():
    case = cl.load_case(CASE)
    first, second = (
        physics.Cyclones(physics.Geometry.from_family("stairmand-he", diameter))
        for diameter in ([0.3, 0.4, 0.5], [0.6, 0.7, 0.8])
    )
    physics.rate_designs(physics.Line((first, second)), case.duty, case.models)


SIX_FLOWS = {
    "chunks and stages": two_stages_by_rate_designs,
    "families": lambda: cl.evaluate(
        CASE, grid=True, family=["lapple", "stairmand-he"], flow=[0.4, 0.5, 0.6]
    ),
    "runs": lambda: cl.doe(
        CASE
        | {
            "doe": {
                "design": "latin-hypercube",
                "runs": 6,
                "factors": {"inlet_width_ratio": [0.2, 0.22]},
            }
        }
    ),
    "operating points": lambda: cl.rate(
        CASE | {"operating_points": {f"at {n}": {"flow": f"{n / 10} m3/s"} for n in range(6, 11)}}
    ),
}


@pytest.mark.parametrize("call", SIX_FLOWS.values(), ids=SIX_FLOWS)
def test_the_limit_and_the_progress_count_the_whole_call(solved, monkeypatch, caplog, call):
    monkeypatch.setattr(rating, "_CELLS_PER_CHUNK", 1)
    monkeypatch.setattr(batch, "MOST_RUNS", 5)
    with pytest.raises(ValueError, match="6 flows"):
        call()
    assert not solved
    monkeypatch.setattr(batch, "MOST_RUNS", 6)
    with caplog.at_level("INFO", "physics.flow"):
        call()
    assert [record.args for record in caplog.records] == [(done, 6) for done in range(7)]


def test_a_fans_trials_count_to_the_limit(solved, monkeypatch, root):
    case = cl.load_case(root / "cyclonelab/case/starters/wood-shop.toml").replace(models=CFD)
    monkeypatch.setattr(batch, "MOST_RUNS", 10)
    with pytest.raises(ValueError, match="up to 18 flows"):
        cl.evaluate(case, inlet_width_ratio=[0.2, 0.21])
    assert not solved


def test_a_quantity_that_needs_no_flow_solves_none(solved):
    case = cl.load_case(CASE | {"models": {"efficiency": "cfd"}})
    physics.rate_designs(case.line, case.duty, case.models, ["pressure_drop"])
    assert not solved
