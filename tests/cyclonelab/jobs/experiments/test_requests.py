"""What users ask of the experiment jobs: logarithms, default goals, and ordinary slips."""

import json
import shlex

import pandas as pd
import pytest
from pytest import approx

import cyclonelab
import doe
from cyclonelab.cli.common import split
from cyclonelab.jobs.experiments.grouping import analyze_flags

RANGES = {"a": (1, 4), "b": (2, 8)}
RUNS = doe.make_design(RANGES).eval("y = 5 * a**2 / b").eval("z = 20 - a")
CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "450 m3/h"},
    "dust": {"density": 1500, "median": "10 um", "gsd": 2.5},
    "cyclone": {"family": "lapple", "diameter": 0.29},
    "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
}


def test_log_takes_a_response_alone_and_the_front_is_in_the_tables_units(cli):
    RUNS.to_csv("runs.csv", index=False)
    words = "runs.csv --factors a,b --response y,z --log a,b,y --goal y=min --goal z=min --front"
    data = json.loads(cli("analyze", *words.split(), "--json").out)
    assert data["y"]["equation"] == "y = 5 × a^2 × b^-1"
    assert data["z"]["transform"] is None
    front = pd.DataFrame(data["y"]["front"])
    assert (front.a.min(), front.a.max(), front.b.median()) == (1, 4, 8)
    assert front.y.to_numpy() == approx(5 * front.a**2 / front.b)


@pytest.mark.parametrize(
    ("response", "best"),
    [("cut_size", "min"), ("stokes_number", "min"), ("euler_number", "min"), ("efficiency", "max")],
)
def test_the_best_run_is_best_in_its_response(response, best):
    experiment = cyclonelab.doe(CASE | {"doe": {"responses": [response]}})
    (name,) = experiment.fits
    assert experiment.best_run[name] == experiment.runs[name].agg(best)


def test_separation_counts_once_among_the_goals():
    assert list(cyclonelab.doe(CASE).goals) == ["efficiency", "pressure_drop_pa"]
    sizes = cyclonelab.doe(CASE | {"doe": {"responses": ["cut_size", "pressure_drop"]}})
    assert sizes.goals == {"cut_size_um": "min", "pressure_drop_pa": "min"}


def test_doe_gives_each_warning_of_the_geometry_once():
    experiment = cyclonelab.doe(CASE | {"doe": {"spread": "15 %"}})
    text = " ".join(experiment.summary().split())
    (jet,) = (each.text for each in experiment.cautions if each.code == "jet-on-finder")
    assert text.count(jet) == 1


def test_suggested_options_survive_the_shell():
    hard = ["T(K)", "$a,b"]
    plan = doe.Plan(levels=2, replicates=2, whole_plot=hard)
    runs = doe.make_design(dict.fromkeys([*hard, "c"], (1, 2)), plan)
    flag, value = shlex.split(analyze_flags(runs, [*hard, "c"]))
    assert (flag, split([value])) == ("--whole-plot", hard)


def test_records_are_a_table(tmp_path):
    records = RUNS.to_dict("records")
    assert cyclonelab.analyze(records, ["a", "b"], "z")["z"].equation() == "z = 20 - 1 a"
    assert cyclonelab.augment(records, "d-optimal", ["a", "b"], plan=doe.Plan(runs=2)).kept == 9
    done = cyclonelab.simulate(records[:2], tmp_path, function=lambda run: {"w": 1}, workers=1)
    assert done.runs.w.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: cyclonelab.analyze(None, ["a"], "y"), "not a table"),
        (lambda: cyclonelab.analyze(RUNS, [["a", "b"]], "y"), "factors"),
        (lambda: cyclonelab.analyze(RUNS, ["a"], "y", goals="min"), "goals"),
        (lambda: cyclonelab.analyze(RUNS, ["a"], "y", goals={"y": min}), "goal for y"),
        (lambda: cyclonelab.analyze(RUNS, ["a"], "y", block=["b"]), "block"),
        (lambda: doe.fit(RUNS, ["a"], "y", order="2"), "order"),
        (lambda: cyclonelab.sheet(["a", "b"]), "each factor"),
        (lambda: cyclonelab.sheet(RANGES, plan="box-behnken"), "Plan"),
        (lambda: cyclonelab.sheet(RANGES, alpha="5 %"), "alpha"),
        (lambda: cyclonelab.sheet({"a": range(10**10)}), "fewer"),
        (lambda: cyclonelab.simulate(RUNS, None, function=dict), "folder"),
    ],
)
def test_a_slip_is_named(slip, words):
    with pytest.raises(ValueError, match=words):
        slip()
