"""Run tables from other programs, repeats side by side, and limits. The results are generated."""

from concurrent.futures import ThreadPoolExecutor
from math import log10
from pathlib import Path
from statistics import mean, variance

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import cyclonelab
import doe
from caution.errors import InputError

ABC, YS = list("ABC"), ["Y1", "Y2", "Y3", "Y4"]
RATIOS = {
    "larger": lambda ys: -10 * log10(mean(1 / y**2 for y in ys)),
    "smaller": lambda ys: -10 * log10(mean(y**2 for y in ys)),
    "nominal": lambda ys: 10 * log10(mean(ys) ** 2 / variance(ys)),
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def grouped():
    """Return a 2³ made twice, in which each four runs share A and an error."""
    runs = pd.DataFrame(
        [(a, b, c) for a in (-1, 1, -1, 1) for b in (-1, 1) for c in (-1, 1)], columns=ABC
    )
    noise = np.random.default_rng(1).normal(size=16) + np.repeat([0, 3, 9, 7], 4)
    return runs.assign(y=(runs["B"] + noise).round(3))


def wide():
    array = doe.make_design(dict.fromkeys(ABC, (1, 2, 3)), doe.Plan("orthogonal-array"))[ABC]
    array[YS] = np.random.default_rng(2).normal(20, 2, (9, 4)).round(1) + array[["A"]].to_numpy()
    array.loc[2, "Y3"] = np.nan
    return array


@pytest.mark.parametrize("title", ["Blocks", "Block", "Random Block"])
def test_another_programs_blocks_are_taken_out(title):
    runs = grouped().assign(day=np.repeat([1, 2], 8))
    runs.rename(columns={"day": title}).to_csv("runs.csv", index=False)
    analysis = cyclonelab.analyze("runs.csv", ABC, "y", "linear")
    runs = runs.rename(columns={"C": "c"})
    assert analysis["y"].rmse == approx(ols("y ~ day + A + B + c", runs).fit().scale ** 0.5)
    assert f"The column {title} gives 2 blocks" in analysis.summary()
    assert cyclonelab.analyze("runs.csv", ABC, "y", block="none")["y"].block is None


@pytest.mark.parametrize("title", ["WP", "Whole Plots", "Group"])
@pytest.mark.parametrize("hard", [[], ["A"]])
def test_another_programs_whole_plots_are_tested_between(title, hard):
    numbers = {"Run": range(1, 17), "Blocks": 1, title: np.repeat([1, 2, 3, 4], 4)}
    grouped().assign(**numbers).to_csv("runs.csv", index=False)
    analysis = cyclonelab.analyze("runs.csv", ABC, "y", "linear", whole_plot=hard)
    # 4 plots less 2 settings; and 16 runs less 4 plots less 2 terms.
    assert analysis["y"].anova["error_df"][:3].tolist() == [2, 10, 10]
    assert analysis["y"].block is None
    assert not {"constant-factor", "unused-blocks"} & {c.code for c in analysis.cautions}
    assert f"The column {title} gives the whole plots, with A" in analysis.summary()
    assert not cyclonelab.analyze("runs.csv", ABC, "y", whole_plot="none")["y"].is_split_plot


def test_a_group_that_holds_no_factor_is_no_whole_plot():
    runs = grouped().assign(Run=range(16), Group=np.arange(16) % 3)
    assert not cyclonelab.analyze(runs, ABC, "y")["y"].is_split_plot


def test_augment_continues_minitabs_columns():
    numbers = {"StdOrder": range(1, 17), "RunOrder": range(16, 0, -1), "PtType": 1, "Blocks": 1}
    old = pd.DataFrame(numbers | {"WP": np.repeat([1, 2, 3, 4], 4)}).join(grouped())
    old.to_csv("runs.csv", index=False)
    sheet = cyclonelab.augment("runs.csv", "star", ABC)
    new = sheet.runs[16:]
    assert list(new) == list(old)
    assert sorted(new["StdOrder"]) == list(new["RunOrder"]) == list(range(17, 25))
    assert (set(new["Blocks"]), set(new["WP"])) == ({2}, {5, 6, 7})
    assert list(new["PtType"]) == list(-new[ABC].abs().sum(axis=1))
    assert "analyze --block Blocks --whole-plot A" in sheet.summary()


def test_augment_continues_labels():
    labels = {"Std": range(1, 17), "Block": "Day 1", "Run": [f"{n:03}" for n in range(1, 17)]}
    runs = doe.augment(pd.DataFrame(labels).join(grouped()), ABC, "star")
    assert list(runs["Run"]) == [f"{n:03}" for n in range(1, 25)]
    assert set(runs["Block"][16:]) == {"Day 2"}


def test_a_label_with_leading_zeros_stays_as_typed(cli):
    Path("runs.csv").write_text("run,lot,x,y\n01,007,1,2\n02,012,1,3\n03,007,2,5\n04,012,2,6.5\n")
    analysis = cyclonelab.analyze("runs.csv", ["lot", "x"], "y", "linear")
    assert "lot[012]" in analysis["y"].equation()
    assert cli("augment", "runs.csv", "more.csv", "--factors", "lot,x", "--add", "star").status == 0
    more = pd.read_csv("more.csv", dtype=str)
    assert set(more["lot"]) == {"007", "012"}
    assert sorted(more["run"])[3:5] == ["04", "05"]
    with ThreadPoolExecutor(1) as pool:
        done = cyclonelab.simulate(
            "runs.csv", "out", function=lambda x: len(x["lot"]), executor=pool
        )
    assert done.runs[["run", "lot", "response"]].iloc[0].tolist() == ["01", "007", 3]


def test_repeats_are_pooled_as_replicates(cli):
    wide().to_csv("runs.csv", index=False)
    command = ["analyze", "runs.csv", "--factors", "A,B", "--model", "linear", "--json"]
    found = cli(*command, "--repeats", "Y1,Y2,Y3,Y4").json["Y"]
    expected = ols("value ~ A + B", wide().melt(ABC).dropna()).fit()
    assert [row["estimate"] for row in found["coefficients"]] == approx(list(expected.params))
    assert found["rmse"] == approx(expected.scale**0.5)
    assert "empty-cells" not in [caution["code"] for caution in found["cautions"]]
    assert list(cli(*command, "--response", "Y1,Y2,Y3,Y4").json) == YS


def test_another_response_is_not_repeated_with_them():
    analysis = cyclonelab.analyze(wide(), ["A"], "Y4", repeats={"Y": YS[:3]}, goals={"Y": "max"})
    assert (len(analysis["Y4"].runs), len(analysis["Y"].runs)) == (9, 26)
    assert analysis.best_run["Y"] == approx(wide()[YS[:3]].mean(axis=1).max())


@pytest.mark.parametrize("kind", RATIOS)
def test_signal_to_noise_ratios_from_columns_and_from_rows(kind):
    runs = wide().rename(columns={"C": "c"})
    runs["sn"] = [RATIOS[kind](row.dropna().tolist()) for _, row in runs[YS].iterrows()]
    sums = anova_lm(ols("sn ~ C(A) + C(B) + C(c)", runs).fit())["sum_sq"]
    means = [runs.groupby(name)["sn"].mean() for name in "ABc"]
    deltas = [np.ptp(each) for each in means]
    rows = wide().melt(ABC, value_name="Y")
    for analysis in (
        cyclonelab.analyze(wide(), ABC, repeats=YS, signal_to_noise=kind),
        cyclonelab.analyze(rows, ABC, "Y", signal_to_noise=kind),
    ):
        table = analysis.response_tables["SN_Y"]
        assert list(analysis.runs["SN_Y"]) == approx(list(runs["sn"]))
        assert list(table["mean"]) == approx(list(pd.concat(means)))
        assert list(table["delta"][::3]) == approx(deltas)
        assert list(table["rank"][::3]) == [sum(x >= own for x in deltas) for own in deltas]
        assert list(analysis["SN_Y"].anova["sum_sq"][:4]) == approx(list(sums))
        best = analysis.to_dict()["SN_Y"]["signal_to_noise"]["best_levels"]
        assert list(best.values()) == [each.idxmax() for each in means]


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        ("larger", [1, 0, 2, 3], "every value to be above zero"),
        ("smaller", [0, 0, 0, 0], "some value above zero"),
        ("nominal", [1, np.nan, np.nan, np.nan], "two or more repeats"),
        ("nominal", [0.1, 0.1, 0.1, np.nan], "repeats that differ"),
        ("nominal", [1, -1, 2, -2], "a mean other than zero"),
    ],
)
def test_an_undefined_ratio_is_refused(kind, values, message):
    runs = wide()
    runs.loc[4, YS] = values
    with pytest.raises(ValueError, match=f"row 4: it needs {message}"):
        cyclonelab.analyze(runs, ABC, repeats=YS, signal_to_noise=kind)


def test_a_ratio_of_single_values_points_to_the_repeats():
    analysis = cyclonelab.analyze(wide(), ABC, YS[:2], signal_to_noise="larger")
    assert "--repeats" in analysis.warnings[0]


def test_a_case_takes_a_stars_distance(cli):
    assert cli("init", "case.toml").status == 0
    with Path("case.toml").open("a") as file:
        file.write('[doe]\ndesign = "central-composite"\nstar = 2\n')
    assert "lie 2 coded units" in cli("sheet", "runs.csv", "--case", "case.toml").out


@pytest.mark.parametrize(
    "plan",
    [
        doe.Plan("sobol", runs=4_000_000),
        doe.Plan(levels=1500),
        doe.Plan(replicates=10**6),
        doe.Plan("d-optimal", levels=1500),
        doe.Plan("orthogonal-array", levels=10**10),
    ],
)
def test_too_large_a_sheet_is_refused(plan):
    with pytest.raises(InputError) as refusal:
        cyclonelab.sheet(dict.fromkeys(ABC, (1, 2)), plan=plan)
    assert refusal.value.code == "too-large"


@pytest.mark.parametrize("option", [{"categorical": "g"}, {"block": "g"}])
def test_too_many_levels_are_refused(option):
    runs = pd.DataFrame({"g": np.arange(3000) // 2, "x": np.arange(3000) % 2, "y": range(3000)})
    with pytest.raises(InputError) as refusal:
        cyclonelab.analyze(runs, ["x"] if "block" in option else ["g"], "y", **option)
    assert refusal.value.code == "too-large"
