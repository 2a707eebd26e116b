from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import cyclonelab


def test_table_6_of_enujekwu_and_kuye(shipped, outside_data):
    printed = pd.read_csv(outside_data / "experiments" / "stairmand_factorial.csv", index_col="run")
    experiment = cyclonelab.doe(shipped("stairmand_factorial"))
    for name in ("pressure_drop_pa", "cut_size_um"):  # its run 23 is a misprint
        ours = experiment.runs[name].drop(23).tolist()
        assert ours == approx(printed[name].drop(23).tolist(), rel=5e-4)
    assert experiment.best_run.name == 19


def test_doe_writes_its_files_and_says_what_it_holds(cli, shipped):
    case = shipped("problem1", doe={"responses": "pressure_drop"})
    status, out, _ = cli("doe", case, "--out", "out")
    assert status == 0
    assert "flow is held at 2.5 m3/s" in out
    assert "so p-values mean little" in out
    runs = pd.read_csv("out/runs.csv")
    assert (len(runs), set(runs["flow_m3_s"])) == (27, {2.5})
    assert runs["cut_size_um"][13] == approx(cyclonelab.rate("case.toml").cut_size_um)
    kinds = "effects half_normal main_effects interactions contour predicted residuals box_cox"
    expected = {"trade_off", "solid", *(f"pressure_drop_pa_{kind}" for kind in kinds.split())}
    assert {path.stem for path in Path("out").glob("*.png")} == expected
    assert {"term", "df", "sum_sq", "share"} <= set(pd.read_csv("out/anova.csv"))
    assert "coded_estimate" in pd.read_csv("out/coefficients.csv")


def test_operating_factors_give_what_rate_gives(shipped):
    factors = {"temperature": ["20 C", "300 C"], "count": [1, 2], "loading": ["1 g/m3", "50 g/m3"]}
    factors |= {"median": "20 %", "total_height": ["3.5 m", "4.5 m"], "inlet_velocity": [12, 18]}
    dust = {"edges_um": None, "mass_percent": None, "median": "10 um", "gsd": 2}
    table = {"factors": factors, "levels": 2, "responses": ["outlet_pm10", "efficiency_lapple"]}
    last = cyclonelab.doe(shipped("worst_of_three", dust=dust, doe=table)).runs.iloc[-1]
    same = shipped(
        "worst_of_three",
        gas={"temperature": "300 C", "flow": 2 * 18 * 0.125},
        dust=dust | {"median": "12 um", "loading": "50 g/m3"},
        cyclone={"count": 2, "total_height": 4.5},
    )
    expected = cyclonelab.rate(same).values
    shown_only = ("hybrid", "consensus", "vdi", "y_muschelknautz", "m_muschelknautz")
    expected = {n: v for n, v in expected.items() if not any(word in n for word in shown_only)}
    assert last[list(expected)].to_dict() == approx(expected)


def test_impossible_runs_are_reported_and_kept_in_the_table(shipped):
    ratios = {"finder_diameter": [0.4, 0.6, 1.1], "inlet_width": [0.1, 0.2]}
    experiment = cyclonelab.doe(shipped("problem1", doe={"ratios": ratios}))
    assert (
        "3 of 9 runs are impossible and are left out of the analysis: 3, 6, 9"
        in experiment.warnings[0]
    )
    assert experiment.runs.loc[3, "problem"].startswith("needs finder_diameter < diameter")
    assert experiment.runs["efficiency"].isna().sum() == 3


def test_d_optimal_runs_meet_the_geometric_constraints(shipped):
    ratios = {"finder_diameter": [0.3, 0.8], "inlet_width": [0.1, 0.3]}
    runs = cyclonelab.doe(shipped("problem1", doe={"ratios": ratios, "design": "d-optimal"})).runs
    assert (2 * runs["inlet_width_m"] + runs["finder_diameter_m"]).max() <= 1 + 1e-9


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"factors": ["inlet_hight"]}, "Did you mean"),
        ({"factors": ["flow", "inlet_velocity"]}, "vary only one"),
        ({"factors": ["loading"]}, "no value to vary around"),
        ({"factors": {"diameter": [1, 1]}}, "different"),
        ({"responses": ["eficiency"]}, 'mean "efficiency"'),
        ({"design": "taguchi"}, "Choose from"),
        ({"levels": 200}, "over the limit"),
    ],
)
def test_a_bad_doe_table_is_exit_2(cli, shipped, table, words):
    status, _, err = cli("doe", shipped("problem1", doe=table))
    assert (status, words in err) == (2, True), err


@pytest.mark.parametrize("file", ["runs.csv", "runs.xlsx"])
def test_a_sheet_goes_out_and_comes_back(cli, file):
    arguments = ["--factor", "=a/D=1,3", "--factor", "Q=10,20", "--response", "yield"]
    assert cli("sheet", file, *arguments, "--design", "central-composite").status == 0
    if file.endswith("xlsx"):
        book = openpyxl.load_workbook(file)
        assert (book.active["C1"].value, book.active["C1"].data_type) == ("=a/D", "s")
        for _, _, a, q, result in book.active["A3:E13"]:
            result.value = 50 - (a.value - 2.5) ** 2 - (q.value - 14) ** 2
        book.save(file)
    else:
        table = pd.read_csv(file)
        table.loc[1:, "yield"] = 50 - (table["'=a/D"] - 2.5) ** 2 - (table["Q"] - 14) ** 2
        table.to_csv(file, index=False)
    outcome = cli("analyze", file, "--factors", "=a/D,Q", "--response", "yield", "--json")
    assert outcome.json["yield"]["stationary_point"] == approx({"=a/D": 2.5, "Q": 14})
    assert "Left out line 2, with no value for yield" in outcome.err

    typed = Path(file).read_bytes()
    assert cli("sheet", file, *arguments).status == 2
    assert Path(file).read_bytes() == typed


def test_a_sheet_from_a_case_holds_each_runs_geometry(shipped):
    runs = cyclonelab.sheet(case=shipped("problem1")).runs
    assert runs["order"].is_monotonic_increasing
    assert sorted(set(runs["finder_diameter_m"].round(9))) == [0.475, 0.5, 0.525]
    assert runs["efficiency"].isna().all()


def test_analyze_leads_with_f_tests_and_draws(cli):
    rows = [
        f"{a},{wall},{a * (1 + (wall == 'x')) + e}"
        for a in (1, 2, 3)
        for wall in "xy"
        for e in (0, 0.1)
    ]
    Path("t.csv").write_text("\n".join(["$a$,[wall],y", *rows]))
    command = ["analyze", "t.csv", "--factors", "$a$,[wall]", "--response", "y", "--out", "out"]
    status, out, _ = cli(*command, "--goal", "y=max", "--predict", "$a$=2.5,[wall]=x")
    assert status == 0
    assert all(words in out for words in ("ANOVA (type III)", "$a$:[wall]", "line 11", "5.05"))
    assert Path("out/y_interactions.png").exists()
    assert 'Did you mean "y"' in cli(*command, "--response", "yy").err
