"""`optimize --budget`. The simulator is a pair of correlations, written out by hand."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from physics.flow import batch

CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "0.14 m3/s"},
    "dust": {"density": "2700 kg/m3", "median": "3 um", "gsd": 2.2},
    "cyclone": {"family": "stairmand-he", "diameter": "290 mm"},
    "optimize": {
        "diameter": "290 mm",
        "constraints": [],
        "designs": 6,
        "max_pressure_drop": "1200 Pa",
        "ratios": {"finder_diameter": [0.35, 0.6], "total_height": [3, 5]},
    },
}
FIGURES = ["cut_size_um", "efficiency", "pressure_drop_pa"]


def changed(**tables):
    return cyclonelab.load_case(CASE).replace(**tables)


def rig(run):
    area = run["inlet_height_m"] * run["inlet_width_m"]
    head = 0.6 * (run["flow_m3_s"] / area) ** 2
    cut = 12 * run["finder_diameter_m"] / run["total_height_m"] ** 0.3
    drop = 16 * area / run["finder_diameter_m"] ** 2 * head * run["total_height_m"] ** 0.2
    return {"cut_size_um": cut, "efficiency": 1 / (1 + (cut / 3) ** 1.5), "pressure_drop_pa": drop}


def search(case=CASE, function=rig, **options):
    """Return the front, and the inputs of each run that was made."""
    made = []

    def counted(run):
        made.append(run)
        return function(run)

    with ThreadPoolExecutor(3) as pool:
        return cyclonelab.optimize(case, function=counted, executor=pool, **options), made


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("budget")
    front, made = search(budget=8, folder=folder)
    front.save(folder)
    return front, made, folder


def test_the_recommended_design_was_run_and_has_its_figures(first):
    front, made, _ = first
    best = front.recommended
    assert len(made) == len(front.runs) == len(front.history) == 8
    [run] = [each for each in made if each["run"] == best["run"]]
    assert [best[name] for name in FIGURES] == approx(list(rig(run).values()), rel=1e-7)
    assert [front.pick()[name] for name in FIGURES] == approx(list(rig(run).values()), rel=1e-7)
    allowed = front.runs.query("pressure_drop_pa <= 1200")
    assert best["efficiency"] == approx(allowed["efficiency"].max())
    assert set(front.table["was_run"]) == {0, 1}
    assert front.history["hypervolume"].is_monotonic_increasing


def test_the_files_go_to_the_other_commands(first):
    front, _, folder = first
    assert {"convergence.png", "history.csv", "report.html"} < {f.name for f in folder.iterdir()}
    picked = cyclonelab.pick(CASE, folder / "pareto.csv")
    assert picked["total_height_m"] == approx(front.recommended["total_height_m"])
    assert "other-figures" in [caution.code for caution in picked.cautions]
    factors = ["finder_diameter_ratio", "total_height_ratio"]
    analysis = cyclonelab.analyze(folder / "runs.csv", factors, ["efficiency"], model="linear")
    assert len(analysis.runs) == 8


def test_a_second_call_repeats_no_run_and_rounding_is_the_same_in_pick(first):
    front, _, folder = first
    case = changed(rounding={"step": "5 mm"})
    again, made = search(case, budget=8, folder=folder)
    assert not made and again.recommended == approx(front.recommended)
    picked = cyclonelab.pick(case, again.table)
    for name in ("finder_diameter_m", "total_height_m"):
        assert again.rounded[name] == approx(picked[name])
        assert again.rounded[name] == approx(front.recommended[name], abs=0.005)
    assert "not run" in again.summary().partition("Rounded")[2]
    with pytest.raises(ValueError) as refused:
        search(changed(dust={"density": "1000 kg/m3"}), budget=8, folder=folder)
    assert refused.value.code == "other-design"


def test_earlier_runs_cost_no_budget_and_those_of_another_flow_are_not_recommended(first):
    earlier = pd.read_csv(first[2] / "runs.csv")
    other = earlier[:1].assign(flow_m3_s=0.13, pressure_drop_pa=300.0, efficiency=0.95)
    front, made = search(budget=1, runs=pd.concat([earlier, other]))
    assert len(made) == 1 and len(front.runs) == 10
    assert front.runs["feasible"].tolist()[:9] == [*earlier["feasible"], False]
    assert front.recommended["efficiency"] >= first[0].recommended["efficiency"] - 1e-9


def test_the_models_give_what_the_simulator_does_not_and_failures_are_listed():
    def only_drop(run):
        if run["run"] == 2:
            raise RuntimeError("diverged")
        sign = -1 if run["run"] == 3 else 1
        return {"pressure drop (kPa)": sign * rig(run)["pressure_drop_pa"] / 1000}

    front, _ = search(function=only_drop, budget=7)
    best, runs = front.recommended, front.runs.set_index("run")
    assert "diverged" in runs["error"][2] and "positive" in runs["error"][3]
    assert best["pressure_drop_pa"] == approx(1000 * runs["pressure drop (kPa)"][best["run"]])
    assert best["efficiency"] == approx(cyclonelab.pick(CASE, front.table).efficiency)


def test_the_runs_are_kept_if_none_meets_the_limits(tmp_path):
    with pytest.raises(cyclonelab.InfeasibleError, match="larger budget"):
        search(changed(optimize={"max_pressure_drop": "10 Pa"}), budget=4, folder=tmp_path)
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 4


def test_every_run_keeps_zhu_and_lees_ratios():
    case = changed(optimize={"constraints": None, "ratios": None, "diameter": None})
    runs = pd.DataFrame(search(case.replace(optimize={"designs": 2}), budget=10)[1])
    problem = cyclonelab.Problem(
        case.replace(optimize={"max_pressure_drop": None}), constraints=["zhu-lee"]
    )
    assert (problem.scores(runs[list(problem.variables)].to_numpy())[1] <= 1e-6).all()


@pytest.mark.parametrize(
    ("tables", "options", "error"),
    [
        ({}, {"budget": 3}, "needs 4 runs"),
        ({}, {"budget": 2.5}, "whole number"),
        ({}, {}, "--budget"),
        ({}, {"budget": 9, "objectives": ["a", "b"]}, "no case"),
        ({"dust": {"median": None, "gsd": None}}, {"budget": 9}, "size"),
        ({"models": {"confidence": "90 %"}}, {"budget": 9}, "confidence"),
        ({"optimize": {"max_height": "0.5 m"}}, {"budget": 9}, "height"),
        ({"optimize": {"min_efficiency": "99.999 %"}}, {"budget": 9}, "99.99 %"),
    ],
)
def test_what_can_be_refused_is_refused_before_any_run(tables, options, error, tmp_path):
    with pytest.raises((ValueError, cyclonelab.InfeasibleError), match=error):
        search(changed(**tables), folder=tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_cfd_is_solved_once_for_each_run_and_for_nothing_else(monkeypatch, tmp_path):
    solved, solve = [], batch.solve
    monkeypatch.setattr(batch, "solve", lambda *run, start: solved.append(run) or solve(*run))
    case = changed(
        models={"pressure_drop": "cfd", "constants": {"cfd": {"resolution": 0.1}}},
        optimize={"ratios": {"finder_diameter": [0.5, 0.6]}, "max_pressure_drop": None},
    )
    with pytest.raises(ValueError, match="--budget"):
        cyclonelab.optimize(case)
    with ThreadPoolExecutor(1) as pool:
        front = cyclonelab.optimize(case, budget=3, executor=pool)
    front.save(tmp_path)
    picked = cyclonelab.pick(case, tmp_path / "pareto.csv")
    assert len(solved) == 3
    assert [front.recommended[name] for name in FIGURES] == approx([picked[n] for n in FIGURES])
    assert [caution.code for caution in front.cautions].count("cfd-limits") == 1


def test_the_command_runs_a_function_in_a_file(cli):
    Path("model.py").write_text(
        "def run(x):\n    return {'cut_size_um': 12 * x['finder_diameter_m']}\n", "utf-8"
    )
    outcome = cli("optimize", CASE, "--budget", 4, "--function", "model.py:run", "--json")
    best = json.loads(outcome.out)["recommended"]
    assert best["cut_size_um"] == approx(12 * best["finder_diameter_m"])
    assert Path("results/record.jsonl").is_file()


def test_a_function_needs_no_case(tmp_path):
    front, made = search(
        None,
        lambda run: {"cost": run["x"] + run["y"], "gain": np.sqrt(run["x"])},
        variables={"x": (1, 9), "y": (1, 2)},
        objectives={"cost": "min", "gain": "max"},
        constraints=[lambda table: table.x - 8],
        budget=8,
    )
    assert len(made) == 8 and max(run["x"] for run in made) <= 8
    assert front.table["y"].min() == approx(1, abs=0.01)  # it adds only cost
    assert front.table["gain"].is_monotonic_increasing
    assert front.recommended["run"] in set(front.runs["run"])
    assert len(cyclonelab.plot_convergence(front).lines[0].get_xdata()) == 8
    assert {"pareto.csv", "runs.csv", "pareto.png"} < {path.name for path in front.save(tmp_path)}
