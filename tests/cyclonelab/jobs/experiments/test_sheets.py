from pathlib import Path

import pandas as pd
import pytest

import cyclonelab

FOUR = [word for name in "ABCD" for word in ("--factor", f"{name}=-1,1")]


def test_aliases_keep_their_sign_and_every_response_has_a_column(cli):
    request = ["--design", "fractional", "--generators", "a b c -abc", *FOUR]
    shown = cli("sheet", "s.csv", *request, "--response", "Y", "--response", "Z").out
    assert "A:B = -C:D" in shown  # since D = -ABC
    assert list(pd.read_csv("s.csv"))[-2:] == ["Y", "Z"]


def test_a_split_plot_in_text_levels_asks_for_replicates(cli):
    request = ["--factor", "liner=steel,rubber", "--factor", "Q=1,2", "--whole-plot", "liner"]
    found = cli("sheet", "s.csv", *request, "--json").json
    assert [caution["code"] for caution in found["cautions"]] == ["few-whole-plots"]
    runs = pd.read_csv("s.csv")
    assert runs["whole_plot"].tolist() == [1, 1, 1, 2, 2, 2]
    assert set(runs["liner"]) == {"steel", "rubber"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--factor A=1,2O", "mixes numbers and text"),
        ("--factor A=Steel,steel", "different levels"),
        ("--factor A=a,b --centre-points 1", "no centre"),
        ("--factor A=1,2 --whole-plot B", 'factor "B". Choose from: A'),
        ("--factor A=1,2 --alpha 5", "between 0 and 1"),
    ],
)
def test_bad_requests_are_named(cli, words, cause):
    outcome = cli("sheet", "s.csv", *words.split())
    assert outcome.status == 2 and cause in outcome.err


def test_augment_keeps_what_was_typed(cli):
    typed = "A;B;y;eta;note\n1;5;1,25;85%;leak\n3;5;2,5;86%;\n1;7;;;failed\n3;7;4,125;90,5%;ok\n"
    Path("old.csv").write_text(typed)
    request = ["--factors", "A,B", "--add", "star"]
    assert cli("augment", "old.csv", "old.csv", *request).status == 2
    assert cli("augment", "old.csv", "new.csv", *request).status == 0
    assert Path("old.csv").read_text() == typed
    assert Path("new.csv").read_text().splitlines()[1:5] == [
        "1,1,1,1,5,1.25,85%,leak",
        "2,2,1,3,5,2.5,86%,",
        "3,3,1,1,7,,,failed",
        "4,4,1,3,7,4.125,90.5%,ok",
    ]


def test_a_case_keeps_d_optimal_runs_buildable_and_names_whole_plots(tmp_path):
    factors = {
        "inlet_width_ratio": [0.15, 0.3],
        "finder_diameter_ratio": [0.4, 0.6],
        "count": [1, 2],
    }
    table = {"design": "d-optimal", "factors": factors, "whole_plot": "inlet_width"}
    case = cyclonelab.load_case(cyclonelab.init(tmp_path / "case.toml")).replace(doe=table)
    first = cyclonelab.sheet(case=case).runs
    runs = cyclonelab.augment(first, "d-optimal", case=case).runs
    assert len(runs) > len(first) and runs["diameter_m"].notna().all()
    assert (runs["inlet_width_ratio"] <= (1 - runs["finder_diameter_ratio"]) / 2 + 1e-9).all()
    assert (runs.groupby("whole_plot")["inlet_width_ratio"].nunique() == 1).all()
