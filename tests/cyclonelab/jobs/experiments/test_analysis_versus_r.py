"""`analyze` against R 4.2. Expected values are those of ../shared/data/versus_r/README.md."""

import pandas as pd
import pytest
from pytest import approx


def five_digits(expected):
    return approx(expected, rel=5e-5)


@pytest.fixture
def analyze(cli, outside_data):
    def run(words):
        table, factors, response, *flags = words.split()
        file = outside_data / "versus_r" / f"{table}.csv"
        command = ["analyze", file, "--factors", factors, "--response", response, *flags]
        return cli(*command, "--json").json[response]

    return run


def by_term(rows):
    return pd.DataFrame(rows).set_index("term")


def test_a_goal_finds_the_fitted_maximum(analyze):
    best = analyze("peak A,B y --goal y=max")["best_settings"]
    assert [best[name] for name in "yAB"] == five_digits([90.01309, 0.48994, -0.38688])


def test_limits(analyze):
    best = analyze("peak A,B y --goal y=80,95")["best_settings"]
    assert best["desirability"] == five_digits(0.66754)


@pytest.mark.parametrize("factors", ["A,B,C", "C,B,A"])
def test_shares_are_means_over_orders(analyze, factors):
    shares = by_term(analyze(f"lhs {factors} y --model linear")["anova"])["share"]
    assert shares[list("ABC")].tolist() == five_digits([0.53997, 0.42877, 0.027089])


@pytest.mark.parametrize("flags", ["", "--model quadratic", "--model interaction"])
def test_curvature_has_its_own_row(analyze, flags):
    found = analyze(f"centre Time,Temp Yield {flags}")
    anova = by_term(found["anova"])
    row = anova.loc["Curvature", ["sum_sq", "f", "p"]]
    assert row.tolist() == five_digits([8.2344, 190.02, 0.0052213])
    assert "Time^2" not in anova.index
    assert not found.get("stationary_point")
    assert found["steepest_ascent"] == five_digits({"Time": 0.81373, "Temp": 0.58124})
    assert "--add star" in found["next_runs"][0]


@pytest.mark.parametrize(("table", "level"), [("empty", "H"), ("empty_x", "X")])
def test_an_empty_cell(analyze, table, level):
    found = analyze(f"{table} wool,tension breaks --predict wool=B,tension={level}")
    sums = by_term(found["anova"])["sum_sq"]
    assert sums.iloc[:3].tolist() == five_digits([300.44, 1467.13, 1002.78])
    (predicted,) = found["predictions"]
    assert (predicted["estimate"], predicted["estimable"]) == (None, False)
    assert (
        f"wool = B, tension = {level}, so the mean there is not estimable" in found["warnings"][0]
    )


def test_listed_terms(analyze):
    nested = analyze("whiteside Insul,Temp Gas --terms Insul,Insul:Temp")
    crossed = analyze("whiteside Insul,Temp Gas --terms Insul*Temp")
    assert [nested["r_squared"], crossed["r_squared"]] == five_digits([0.92768] * 2)
    slopes = by_term(nested["coefficients"])["estimate"]
    names = ["Insul[=Before]:Temp", "Insul[=After]:Temp"]
    assert slopes[names].tolist() == five_digits([-0.393239, -0.277935])


def test_screening(analyze):
    p = by_term(analyze("screen A,B,C,D y")["anova"])["p"]
    assert p[["A", "B"]].tolist() == five_digits([2.6521e-5, 3.2253e-4])
    found = analyze("res3 A,B,C,D,E,F y")
    assert by_term(found["lenth"])["p"][["A", "B"]].tolist() == five_digits([0.0029457, 0.015674])
    assert found["active_terms"] == ["A", "B"]


@pytest.mark.parametrize("factors", ["A,B,C", "C,B,A"])
def test_no_lenth_where_the_design_is_not_orthogonal(analyze, factors):
    found = analyze(f"seven {factors} y --model interaction")
    assert "lenth" not in found
    assert 2 * by_term(found["coefficients"])["coded_estimate"]["B"] == five_digits(3.11)


def test_backward_reduction(analyze):
    found = analyze("stackloss air,water,acid loss --model quadratic --reduce")
    order = "water^2 water:acid air:acid acid^2 acid air^2 air:water"
    assert [row["term"] for row in found["dropped"]] == order.split()
    assert found["r_squared"] == five_digits(0.90876)


def test_influence_and_vif(analyze):
    found = analyze("stackloss air,water,acid loss --model linear")
    expected = {"line": 22, "cooks_distance": 0.692, "leverage": 0.28453, "studentized": -3.3305}
    assert {name: found["influence"][20][name] for name in expected} == five_digits(expected)
    assert "outlier at line 22" in found["warnings"][0]
    vif = by_term(found["coefficients"])["vif"]
    assert vif.iloc[1:].tolist() == five_digits([2.9065, 2.5726, 1.3336])


def test_mixed_factors(analyze, cli, outside_data):
    anova = by_term(analyze("whiteside Insul,Temp Gas --model interaction")["anova"])
    assert anova["f"]["Insul:Temp"] == five_digits(12.893)
    table = pd.read_csv(outside_data / "versus_r" / "whiteside.csv")
    table.assign(Insul=table["Insul"].map({"Before": 1, "After": 2})).to_csv("numbers.csv")
    words = "--factors Insul,Temp --response Gas --model interaction --categorical Insul --json"
    found = cli("analyze", "numbers.csv", *words.split()).json["Gas"]
    assert by_term(found["anova"])["f"]["Insul:Temp"] == five_digits(12.893)
    assert found["comparisons"][0]["first"] == 1


def test_canonical_and_ridge_analysis(analyze):
    found = analyze("reaction Time,Temp Yield --block Block")
    assert found["coded_unit"] == approx({"Time": 5, "Temp": 5})
    assert found["eigenvalues"] == five_digits([-0.92330, -1.3187])
    (step,) = (step for step in found["path"] if step["distance"] == 1)
    assert step["estimate"] == five_digits(81.882)
    assert step["settings"] == five_digits({"Time": 88.201, "Temp": 178.84})


def test_box_cox_and_tukey(analyze):
    found = analyze("poisons poison,treat time")
    power = {"lambda": -0.81574, "low": -1.2941, "high": -0.34116}
    assert found["box_cox"] == five_digits(power)
    pair = pd.DataFrame(found["comparisons"]).set_index(["first", "second"]).loc["D", "A"]
    assert pair.iloc[1:].tolist() == five_digits([0.22, 0.056021, 0.38398, 0.0048556])
    transformed = analyze("poisons poison,treat time --transform box-cox")
    assert transformed["transform"]["lambda"] == five_digits(power["lambda"])


def test_a_split_plot(analyze):
    anova = by_term(analyze("oats V,N Y --block B --whole-plot V")["anova"])
    columns = ["f", "df", "error_df", "p"]
    assert anova.loc["V", columns].tolist() == five_digits([1.4853, 2, 10, 0.27239])
    assert anova.loc["N", columns[:3]].tolist() == five_digits([37.686, 3, 45])
