"""The search on a budget, on functions whose fronts are known in closed form."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import doe
from caution.errors import InputError
from optimize.budget import function_task, search_on_budget
from optimize.budget.volume import by_gain, growth

BOX = {"x": (1, 4), "y": (1, 4), "z": (1, 4)}


def bowl(run):
    """Its front has y = 2 and z = 1, where a b = 1."""
    waste = run["z"] * (1 + np.log(run["y"] / 2) ** 2)
    return {"a": run["x"] * waste, "b": waste / run["x"], "heat": run["x"] ** 2}


class Counted:
    def __init__(self, function=bowl):
        self.function, self.calls, self.__qualname__ = function, [], "counted"

    def __call__(self, run):
        self.calls.append(run)
        return self.function(run)


def search(folder, budget, simulator=bowl, variables=BOX, goals="ab", constraints=(), **options):
    task = function_task(variables, list(goals) if goals == "ab" else goals, constraints)
    with ThreadPoolExecutor(1) as executor:
        options = {"workers": 4, "executor": executor} | options
        return search_on_budget(task, simulator, folder, budget=budget, **options)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        search(*arguments, **options)
    return caught.value


def test_the_runs_reach_the_front_and_keep_to_the_budget(tmp_path):
    simulator, totals = Counted(), []
    found = search(tmp_path, 18, simulator, progress=lambda x, total: totals.append(total) or x)
    runs, front = found.runs, found.runs.query("on_front")
    assert len(simulator.calls) == 18
    assert totals == [18]
    assert runs.groupby("batch").size().tolist() == [5, 4, 4, 4, 1]
    assert not runs.duplicated(list(BOX)).any()
    assert ((front.a * front.b) < 1.1).sum() >= 6
    assert front.x.max() / front.x.min() > 3
    assert found.history.run.tolist() == list(range(1, 19))
    assert found.history.hypervolume.is_monotonic_increasing
    assert found.history.hypervolume.iloc[-1] == 1


@pytest.mark.parametrize(("budget", "batches"), [(1, [1]), (3, [3]), (14, [7, 7])])
def test_small_budgets_and_many_workers(tmp_path, budget, batches):
    assert search(tmp_path, budget, workers=64).runs.groupby("batch").size().tolist() == batches


def test_an_interrupted_search_goes_on_as_it_would_have(tmp_path):
    whole = search(tmp_path / "whole", 12, Counted()).runs

    def interrupting(items, total):
        for count, item in enumerate(items, start=1):
            if count == 7:
                os.kill(os.getpid(), signal.SIGINT)
            yield item

    with pytest.raises(KeyboardInterrupt):
        search(tmp_path / "cut", 12, Counted(), progress=interrupting)
    record = tmp_path / "cut" / "record.jsonl"
    header, *lines = record.read_text().splitlines(keepends=True)
    kept = [line for line in lines if json.loads(line)["run"] not in (7, 9)]  # as if killed
    record.write_text("".join([header, *kept]))
    rest = Counted()
    pd.testing.assert_frame_equal(search(tmp_path / "cut", 12, rest).runs, whole)
    assert len(rest.calls) == 12 - len(kept)

    more = Counted()
    runs = search(tmp_path / "cut", 14, more, workers=3, seed=5).runs
    assert (len(more.calls), runs.attrs["resumed"]) == (2, 12)
    assert not runs.duplicated(list(BOX)).any()
    assert len(search(tmp_path / "cut", 5, more).runs) == 14


def test_a_folder_of_something_else_is_refused(tmp_path):
    search(tmp_path, 2)
    assert refusal(tmp_path, 4, Counted()).code == "other-simulator"
    assert refusal(tmp_path, 4, variables=BOX | {"x": (1, 5)}).code == "other-design"
    assert refusal(tmp_path, 4, goals={"a": "min", "b": "max"}).code == "other-design"


def test_rules_that_leave_a_sliver_are_met_exactly(tmp_path):
    rules = [lambda t: abs(t.x - t.y) - 1e-3, lambda t: abs(t.z - 2) - 1e-2]  # 4e-6 of the box
    runs = search(tmp_path, 12, constraints=rules).runs
    assert len(runs) == 12
    assert all((rule(runs) <= 0).all() for rule in rules)
    assert np.ptp(runs.x[:8]) > 2


def test_bad_requests_cost_no_run(tmp_path):
    simulator = Counted()
    for code, budget, options in [
        ("bad-budget", 0, {}),
        ("bad-budget", 2.5, {}),
        ("objective-count", 9, {"goals": ["a"]}),
        ("not-a-goal", 9, {"goals": {"a": "min", "b": "most"}}),
        ("no-design-meets-rules", 9, {"constraints": [lambda t: 5 - t.x]}),
        ("constraint-not-a-number", 9, {"constraints": [lambda t: t.x < 2]}),
        ("runs-lack-variable", 9, {"runs": pd.DataFrame({"x": [1.0], "a": 1, "b": 1})}),
    ]:
        assert refusal(tmp_path, budget, simulator, **options).code == code
    assert not simulator.calls


def test_a_narrow_limit_on_a_response_is_found(tmp_path):
    limits = [lambda t: t.heat - 4.4, lambda t: 4 - t["heat"]]
    runs = search(tmp_path, 16, constraints=limits).runs
    assert (runs.feasible == runs.heat.between(4, 4.4)).all()
    assert runs.feasible[8:].sum() >= 5
    assert runs.feasible[runs.on_front].all()


def test_a_limit_that_nothing_meets_is_approached(tmp_path):
    found = search(tmp_path, 12, constraints=[lambda t: t.a - 0.5])
    assert not found.runs.feasible.any()
    assert not found.history.hypervolume.any()
    assert found.runs.a.min() < 1.2  # the least is 1


def test_a_failing_region_is_steered_around(tmp_path):
    runs = search(tmp_path, 24, lambda run: bowl(run) if run["x"] < 2.5 else 1 / 0).runs
    assert ((runs.error != "") == (runs.x >= 2.5)).all()
    assert (runs.error[8:] != "").sum() <= 4  # without steering, most would fail


def test_failing_everywhere_stops_early_and_can_be_retried(tmp_path):
    broken = Counted(lambda run: run["licence"])
    error = refusal(tmp_path, 30, broken)
    assert (error.code, len(broken.calls)) == ("all-runs-failed", 9)
    assert "licence" in str(error)
    assert search(tmp_path, 9, retry_failed=True).runs.error.tolist() == [""] * 9


def test_levels_a_target_and_three_objectives(tmp_path):
    def plant(run):
        assert type(run["count"]) is int
        price = {"steel": 1, "alloy": 3}[run["metal"]]
        return {"cost": price * run["count"], "life": price * run["x"], "gap": run["x"] - run["k"]}

    variables = {"x": (-1, 1), "count": range(1, 6), "metal": ["steel", "alloy"], "k": 0.5}
    goals = {"cost": "min", "life": "max", "gap": 0}
    runs = search(tmp_path, 12, plant, variables, goals).runs
    assert runs.error.tolist() == [""] * 12
    assert runs["count"][8:].tolist() == [1] * 4
    assert runs.gap.abs().min() < 0.2


def test_few_levels_are_each_run_once(tmp_path):
    variables = {"x": [1, 2, 4], "y": range(1, 4), "z": 1}
    runs = search(tmp_path, 20, variables=variables, constraints=[lambda t: t.x + t.y - 6]).runs
    assert len(runs) == len(runs.drop_duplicates(["x", "y"])) == 8


def test_earlier_runs_replace_the_start_and_a_lucky_one_stops_nothing(tmp_path):
    earlier = pd.DataFrame(np.random.default_rng(1).uniform(1, 4.5, (25, 3)), columns=list(BOX))
    earlier = earlier.assign(**bowl(earlier))
    earlier.loc[0, ["a", "b"]] *= 0.5
    found = search(tmp_path, 4, runs=earlier)
    given, new = found.runs[:25], found.runs[25:]
    assert (given.feasible == (earlier[list(BOX)] <= 4).all(axis=1)).all()
    assert found.history.run.tolist() == [0, 1, 2, 3, 4]
    assert (new.z < 1.05).all()


def test_local_processes_serve_every_batch(tmp_path):
    def reporting(run):
        return {"a": run["x"], "b": 1 / run["x"], "process": os.getpid()}

    runs = search(tmp_path, 6, reporting, {"x": (1, 2)}, executor=None, workers=1).runs
    assert (runs.batch.max(), runs.process.nunique()) == (4, 1)


def test_a_command_is_a_simulator(tmp_path):
    code = "import json; print(json.dumps(dict(a={x}, b=-{x})))"
    runs = search(tmp_path, 5, doe.Command([sys.executable, "-c", code]), {"x": (0, 1)}).runs
    assert runs.a.tolist() == runs.x.tolist()


def test_the_hypervolume_is_in_logarithms():
    # Scaled, these are (0, 1), (1, 0) and (0.5, 0.5), which dominate 0.11, 0.21 and 0.46.
    objectives = np.array([[1, 100], [0.1, 0.1], [100, 1], [10, 10]])
    shares = growth(objectives, np.array([True, False, True, True]))
    assert shares == pytest.approx(np.array([0.11, 0.11, 0.21, 0.46]) / 0.46)
    assert list(by_gain(np.array([[2, 50.0], [10, 10], [100, 100]]), objectives[[0, 2]])) == [1, 0]
