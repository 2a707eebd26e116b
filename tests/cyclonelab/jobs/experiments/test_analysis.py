"""What `analyze` and `doe` say and write, on sheets filled in with generated results."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import cyclonelab
import doe


def filled(runs, formula, file="runs.csv"):
    """Write a sheet whose empty results are a formula of its columns, and some noise."""
    results = runs.eval(formula) + np.random.default_rng(len(runs)).normal(0, 0.2, len(runs))
    runs = runs.assign(y=runs["y"].fillna(results))
    runs.to_csv(file, index=False)
    return runs


def sheet(names, *design, **options):
    factors = dict.fromkeys(names, (-1, 1))
    return cyclonelab.sheet(factors, ["y"], plan=doe.Plan(*design, **options)).runs


def follow(cli, step):
    """Run the command in a piece of advice, and return the sheet that it writes."""
    words = shlex.split(step.partition(": cyclonelab ")[2])
    assert cli(*words).status == 0
    return pd.read_csv(words[2])


def test_the_advice_leads_from_centre_points_to_the_optimum(cli):
    truth, file = "50 - 4 * (A - 0.3)**2 - 2 * (B + 0.4)**2", "my $runs.csv"
    filled(sheet("AB", levels=2, centre_points=4), truth, file)
    (step,) = cyclonelab.analyze(file, ["A", "B"], "y").to_dict()["y"]["next_runs"]
    filled(follow(cli, step), f"{truth} + 3 * block")
    assert cyclonelab.analyze("runs.csv", ["A", "B"], "y").cautions[0].code == "unused-blocks"
    analysis = cyclonelab.analyze("runs.csv", ["A", "B"], "y", block="block")
    assert analysis["y"].stationary_point.location == approx({"A": 0.3, "B": -0.4}, abs=0.06)
    assert "and passes the diagnostic checks" in analysis.summary()
    assert "Confirm the maximum of y" in analysis.summary()


def test_a_fold_over_is_advised_and_frees_the_main_effects(cli):
    names, truth = list("ABCDEFG"), "20 + 3 * A + 2 * B"
    filled(sheet(names, "fractional", runs=8), truth)
    first = cyclonelab.analyze("runs.csv", names, "y")
    assert "confounded" in [caution.code for caution in first.cautions]
    filled(follow(cli, first.to_dict()["y"]["next_runs"][0]), truth)
    second = cyclonelab.analyze("runs.csv", names, "y", block="block", goals={"y": "min"})
    assert not second.cautions
    assert second.summary().splitlines()[1].startswith("y depends on A (")
    assert "To lower y, follow the path of steepest descent: try A = -1.6" in second.summary()


def test_a_split_plot_sheet_is_tested_between_its_whole_plots(cli):
    filled(sheet("ABC", levels=2, replicates=3, whole_plot=("A",)), "9 + B + whole_plot % 3")
    command = ["analyze", "runs.csv", "--factors", "A,B,C", "--response", "y", "--json"]
    assert "Add --whole-plot A." in cli(*command).err
    anova = cli(*command, "--whole-plot", "A").json["y"]["anova"]
    # 6 plots less 2 settings; and 24 runs less 6 plots less 5 terms.
    assert [row["error_df"] for row in anova[:3]] == [4, 13, 13]


def test_an_array_with_text_levels_gives_its_best_levels(cli):
    factors = {"wall": ["steel", "glass", "rubber"], **dict.fromkeys("ABCD", (1, 2, 3))}
    runs = cyclonelab.sheet(factors, ["y"], plan=doe.Plan("orthogonal-array")).runs
    filled(runs, "10 + 2 * (wall == 'glass') - 3 * (A - 2)**2")
    analysis = cyclonelab.analyze("runs.csv", list(factors), "y", goals={"y": "max"})
    assert analysis.best_settings["wall"] == "glass"
    assert analysis.best_settings["A"] == approx(2, abs=0.05)
    assert "highest at wall = glass" in analysis.summary()


def test_the_report_names_its_file_and_puts_an_outlier_beside_its_figures(cli):
    runs = filled(sheet("AB", replicates=2), "20 + 3 * A + B + 5 * (order == 7)")
    Path("<b>.csv").write_text("# a remark\n" + runs.to_csv(index=False))
    words = "--factors A,B --response y --out out"
    status, out, _ = cli("analyze", "<b>.csv", *words.split())
    assert (status, out.splitlines()[0]) == (0, "Findings")
    assert "Check the value of y at line 9" in out
    page = Path("out/report.html").read_text("utf-8")
    assert "<p>&lt;b&gt;.csv, cyclonelab" in page
    assert "outlier at line 9" in page.partition("y: diagnostics")[2].partition("</section>")[0]
    assert pd.read_csv("out/influence.csv").query("outlier")["line"].tolist() == [9]
    for kind in ("half_normal", "run_order", "predicted", "box_cox"):
        assert f'alt="y {kind.replace("_", " ")}"' in page


def test_residuals_are_drawn_in_the_order_of_the_runs(cli):
    filled(sheet("AB", replicates=2).sort_values("run"), "A + order")
    fit = cyclonelab.analyze("runs.csv", ["A", "B"], "y", "linear")["y"]
    line = cyclonelab.plot_run_order(fit, Figure().subplots()).lines[1]
    assert np.corrcoef(*line.get_data())[0, 1] > 0.8


def test_a_faulty_column_that_was_not_asked_for_stops_nothing(cli):
    Path("t.csv").write_text("order,x,y\n1,1,2\n2,2,4.1\n3b,3,5.8\n4,4,8.3\n")
    assert cyclonelab.analyze("t.csv", ["x"], "y", "linear")["y"].residual_df == 2


def test_limits_out_of_reach_are_said_to_be_so(cli):
    runs = filled(sheet("AB"), "10 + 2 * A + B")
    analysis = cyclonelab.analyze(runs, ["A", "B"], "y", "linear", goals={"y": (50, 60)})
    assert [caution.code for caution in analysis.cautions] == ["unmet-goals"]
    assert analysis.best_run[["A", "B"]].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--transform sqrt", "Choose from: log, box-cox"),
        ("--transform log", "needs positive values"),
        ("--categorical C", 'factor "C". Choose from: A, B'),
        ("--whole-plot A,B", "not a split plot"),
        ("--goal y=3,3", "two different limits"),
        ("--goal y=500", "must lie within"),
        ("--weight y=2", "has a weight but no goal"),
        ("--goal y=max --weight y=0", "above zero"),
        ("--terms A*", "cannot read the term"),
    ],
)
def test_a_bad_option_is_exit_2(cli, flags, words):
    filled(sheet("AB"), "A + B")
    outcome = cli("analyze", "runs.csv", "--factors", "A,B", "--response", "y", *flags.split())
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_doe_takes_the_same_options_from_the_case(cli, shipped):
    table = {"factors": ["inlet_width", "flow"], "spread": "20 %", "transform": "log"}
    table |= {
        "reduce": True,
        "goals": {"pressure_drop": [3000, 1000]},
        "weights": {"efficiency": 2},
    }
    experiment = cyclonelab.doe(shipped("problem1", doe=table))
    found = experiment.to_dict()["responses"]["pressure_drop_pa"]
    assert experiment.summary().startswith("Findings")
    # The pressure drop is a product of powers, so its logarithm has no interaction.
    assert [row["term"] for row in found["dropped"]] == ["inlet_width_ratio:flow_m3_s"]
    assert found["steepest_ascent"]["flow_m3_s"] > 0 > found["steepest_ascent"]["inlet_width_ratio"]
    assert (found["influence"][0]["run"], found["influence"][0]["line"]) == (1, 2)
    assert experiment.goals["pressure_drop_pa"] == [3000, 1000]
    bad = cli("doe", shipped("problem1", doe={"goals": {"pressure_drop": "2 kPa"}}))
    assert (bad.status, "plain numbers" in bad.err) == (2, True)
