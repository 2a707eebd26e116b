"""The analysis against published and certified results."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import doe

NUMBER = r"-?\d+\.\d+(?:E[+-]\d+)?"


@pytest.fixture
def experiment(outside_data):
    return lambda name: pd.read_csv(outside_data / "experiments" / f"{name}.csv")


def test_syrup_loss_matches_jasp(experiment):
    fit = doe.fit(
        experiment("syrup_loss"), ["nozzle", "speed", "pressure"], "syrup_loss", "factorial"
    )
    anova = fit.anova.set_index("term")
    published = [993.778, 61190.333, 69105.333, 6300.889, 7513.889, 12854.333, 4628.778, 11515.5]
    assert anova["sum_sq"].iloc[:8].tolist() == approx(published, abs=1e-3)
    assert anova.loc["Residual", "df"] == 27
    assert anova.loc["speed", "p"] == approx(1.5708e-11, rel=1e-4, abs=0)


def test_ceramic_strength_matches_the_nist_handbook(experiment):
    factors = ["speed", "rate", "grit", "direction", "batch"]
    fit = doe.fit(experiment("ceramic_strength"), factors, "strength", "factorial", order=3)
    assert (fit.r_squared, fit.rmse) == approx((0.995127, 17.81632), rel=1e-6)
    sums = fit.anova.set_index("term")["sum_sq"]
    assert (sums["direction"], sums["speed"]) == approx((315132.65, 894.33), abs=0.005)


def test_chemical_reaction_matches_rsm(experiment):
    fit = doe.fit(
        experiment("chemical_reaction"), ["Time", "Temp"], "Yield", "quadratic", block="Block"
    )
    assert fit.r_squared == approx(0.9981, abs=5e-5)
    assert fit.stationary_point.location == approx({"Time": 86.86148, "Temp": 176.67190}, abs=1e-5)
    assert (fit.stationary_point.kind, fit.stationary_point.inside) == ("maximum", True)
    anova = fit.anova.set_index("term")
    assert anova.loc["Lack of fit", "f"] == approx(0.5307, abs=5e-5)
    assert anova.loc[["Lack of fit", "Pure error"], "df"].tolist() == [3, 4]


def test_enujekwu_and_kuyes_regressions_follow_from_their_table(experiment):
    table, factors = experiment("stairmand_factorial"), ["a", "b", "De"]
    cut_size = doe.fit(table, factors, "cut_size_um", terms=["a", "b", "De", "a:b"])
    equation_5 = [1.219, 2.436, 6.090, -0.005, 12.191]
    assert cut_size.coefficients["estimate"].tolist() == approx(equation_5, abs=6e-4)
    terms = ["a", "b", "De", "a:b", "a:De", "a:b:De"]  # no b:De, so centring would change the model
    pressure = doe.fit(table, factors, "pressure_drop_pa", terms=terms)
    assert 100 * pressure.mean_relative_deviation == approx(0.046, abs=5e-4)
    assert 100 * pressure.max_relative_deviation == approx(0.097, abs=5e-4)
    assert pressure.r_squared == approx(0.9991, abs=5e-5)


@pytest.mark.parametrize("name", ["SiRstv", "AtmWtAg", "SmLs04"])
def test_nist_anova_to_nine_digits(nist, name):
    header, data = nist(name)
    between, within = (
        [float(x) for x in re.findall(NUMBER, re.search(rf"^{row} .*", header, re.M)[0])]
        for row in ("Between", "Within")
    )
    anova = doe.fit(data, [data.columns[0]], data.columns[1], "factorial").anova
    ours = [anova["sum_sq"][0], anova["f"][0], anova["sum_sq"][1]]
    assert ours == approx([between[0], between[2], within[0]], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("name", "powers", "digits"), [("Longley", 1, 9), ("Pontius", 2, 9), ("Filip", 10, 7)]
)
def test_nist_regressions(nist, name, powers, digits):
    header, data = nist(name)
    certified = np.array(re.findall(rf"B\d+ +({NUMBER}) +({NUMBER})", header), dtype=float)
    factors = list(data.columns[1:])
    terms = [f"{factor}^{power}" for factor in factors for power in range(1, powers + 1)]
    ours = doe.fit(data, factors, "y", terms=terms).coefficients[["estimate", "std_error"]]
    assert ours.to_numpy() == approx(certified, rel=10**-digits, abs=0)
