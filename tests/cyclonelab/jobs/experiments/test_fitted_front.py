"""`analyze --front` on generated runs, whose front is known by hand."""

from itertools import product

import pandas as pd
import pytest
from pytest import approx

import cyclonelab

BOTH = {"Eu": "min", "x50": "min"}


@pytest.fixture(scope="module")
def runs():
    """The front is the line from Dx = 0 to 2 at a = 0.5, with the short body."""
    table = pd.DataFrame(
        product([-1, 1, 3], [0, 1, 2], ["long", "short"]), columns=["Dx", "a", "body"]
    )
    both = 1 + (table.a - 0.5) ** 2 + (table.body == "long")
    return table.assign(Eu=table.Dx**2 + both, x50=(table.Dx - 2) ** 2 + both)


def analysed(runs, goals):
    return cyclonelab.analyze(
        runs, ["Dx", "a", "body"], ["Eu", "x50"], "quadratic", goals=goals, front=True
    )


def test_the_command_writes_the_front_under_the_tables_own_names(cli, runs, tmp_path):
    runs.to_csv("runs.csv", index=False)
    words = "runs.csv --factors Dx,a,body --response Eu,x50 --model quadratic --front --goal Eu=min"
    assert "two or more" in cli("analyze", *words.split()).err
    done = cli("analyze", *words.split(), "--goal", "x50=min", "--out", "out")
    assert done.out.startswith("Pareto front")
    front = pd.read_csv("out/pareto.csv")
    assert list(front) == ["Dx", "a", "body", "Eu", "x50"]
    assert len(front) > 50
    assert front.Dx.iloc[[0, -1]].tolist() == approx([0, 2], abs=2e-3)
    assert front.a.to_numpy() == approx(0.5, abs=5e-3)
    assert set(front.body) == {"short"}
    assert (tmp_path / "out" / "pareto.png").exists()


def test_a_goals_limits_cut_the_front(runs, tmp_path):
    front = analysed(runs, BOTH | {"Eu": (2, 1)}).front
    assert front.Dx.max() == approx(1, abs=1e-4)
    nothing = analysed(runs, BOTH | {"Eu": (0.5, 0)})
    nothing.save(tmp_path)
    assert pd.read_csv(tmp_path / "pareto.csv").empty
    assert "No settings were found" in nothing.summary()


def test_a_maximum_stays_within_the_runs(runs):
    front = analysed(runs, {"Eu": "max", "x50": "max"}).front
    assert front.round(4).to_numpy().tolist() == [
        [-1, 2, "long", 5.25, 13.25],
        [3, 2, "long", 13.25, 5.25],
    ]


@pytest.mark.parametrize("kept", ["Dx <= 1", "Dx == 1", "body == 'long'", "Dx >= 1 and a > 0"])
def test_no_search_leaves_the_runs_of_a_response(runs, kept):
    own = runs.query(kept)
    analysis = analysed(runs.assign(Eu=own.Eu), BOTH)
    problem = cyclonelab.Problem(analysis.fits)
    corners = problem.table([problem.xl, problem.xu])
    for table in (analysis.front, pd.DataFrame([analysis.best_settings]), corners):
        assert len(table)
        assert table.query(kept).equals(table)
        assert table.a.min() >= own.a.min()


def test_a_response_without_a_goal_is_blank_beyond_its_runs(runs):
    table = runs.assign(wear=(runs.Dx + runs.a).where(runs.Dx <= 1))
    responses = [*BOTH, "wear"]
    front = cyclonelab.analyze(table, ["Dx", "a", "body"], responses, goals=BOTH).front
    assert front.Dx.max() == approx(2, abs=2e-3)
    assert front.wear.isna().equals(front.Dx > 1)


@pytest.mark.parametrize(
    "changed",
    [
        lambda t: t.assign(Eu=t.Eu.where(t.body == "long"), x50=t.x50.where(t.body == "short")),
        lambda t: t.assign(Eu=1.0),
        lambda t: pd.concat([t.assign(Eu=x, x50=x) for x in (1.0, 2.0)], ignore_index=True),
    ],
    ids=["no overlap", "constant", "noise"],
)
def test_the_analysis_is_kept_without_a_front(runs, changed, tmp_path):
    analysis = cyclonelab.analyze(
        changed(runs), ["Dx", "a", "body"], list(BOTH), goals=BOTH, front=True, reduce=True
    )
    assert "no-front" in [caution.code for caution in analysis.cautions]
    assert analysis.to_dict()["x50"]["front"] == []
    assert {"anova.csv", "report.html"} <= {path.name for path in analysis.save(tmp_path)}


def test_a_bound_of_zero_is_shown_as_zero():
    table = pd.DataFrame(product([0, 0.35, 0.7], [-3, -1, 0]), columns=["a", "b"])
    table = table.eval("Eu = a - b / 7").eval("x50 = (1 - a)**2 - b / 3")
    front = cyclonelab.analyze(table, ["a", "b"], list(BOTH), goals=BOTH).front
    assert front.iloc[0, :3].tolist() == [0, 0, 0]
    assert set(front.b) == {0}


def test_an_analysis_is_a_problem(runs):
    analysis = cyclonelab.analyze(runs, ["Dx", "a", "body"], ["Eu", "x50"], "quadratic")
    problem = cyclonelab.Problem(analysis, ["Eu", "x50"])
    assert problem.variables == {"Dx": (-1, 3), "a": (0, 2), "body": (0, 1)}
    assert problem.table([2, 0.5, 1])[["Eu", "x50"]].iloc[0].tolist() == approx([5, 1])
