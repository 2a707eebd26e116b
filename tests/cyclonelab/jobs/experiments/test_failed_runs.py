"""Failed runs, codes in place of results, and mistyped levels. All the data are generated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.formula.api import ols

import cyclonelab
import doe
from caution.errors import InputError

FACTORS, BAD = ["finder", "speed"], [1, 6, 11]
FILES = Path(__file__).with_name("failed_runs")
CODES = {"failed-runs", "doubtful-status", "failure-code", "near-level"}


def sound(count=16):
    random = np.random.default_rng(3)
    finder, speed = random.uniform([0.35, 12], [0.6, 24], (count, 2)).round(3).T
    dp = 800 - 2600 * finder + 96 * speed + random.normal(0, 20, count)
    cut = 3 + 6 * finder - 0.1 * speed + random.normal(0, 0.05, count)
    return pd.DataFrame({"finder": finder, "speed": speed, "dp": dp.round(1), "cut": cut.round(2)})


def marked(title, good, bad):
    runs = sound()
    runs.loc[BAD, "dp"] *= 0.4
    return runs.assign(**{title: [bad if row in BAD else good for row in runs.index]})


def found(cautions):
    return {each.code: each.figures["rows"] for each in cautions if each.code in CODES}


@pytest.mark.parametrize(
    "status",
    [
        ("state", "COMPLETE", "PRUNED"),
        ("state", "TrialState.COMPLETE", "TrialState.FAIL"),
        ("trial_status", "COMPLETED", "EARLY_STOPPED"),
        ("trial_status", "COMPLETED", "RUNNING"),
        ("Solver status", "converged", "did not converge"),
        ("Status", None, "failed: no mesh"),
        ("converged", True, False),
        ("isValid", 1, 0),
        ("OK?", "yes", "no"),
        ("failed", 0, 1),
        ("exit_code", 0, 137),
        ("error", None, "RuntimeError: the solver stopped"),
    ],
    ids=str,
)
def test_a_run_that_is_marked_as_failed_is_left_out(status, tmp_path):
    runs = marked(*status)
    expected = ols("dp ~ finder + speed", runs.drop(BAD)).fit().rsquared
    fitted = doe.fit(runs, FACTORS, "dp", "linear")
    assert (fitted.r_squared, found(fitted.doubts)) == (approx(expected), {"failed-runs": BAD})
    runs.to_csv(tmp_path / "runs.csv", index=False)
    runs.to_excel(tmp_path / "runs.xlsx", index=False)
    for name in ("runs.csv", "runs.xlsx"):
        analysis = cyclonelab.analyze(tmp_path / name, FACTORS, "dp", "linear", goals={"dp": "min"})
        assert analysis["dp"].r_squared == approx(expected)
        assert found(analysis.cautions) == {"failed-runs": [row + 2 for row in BAD]}
        assert analysis.best_run["dp"] == approx(runs["dp"].drop(BAD).min())


@pytest.mark.parametrize(
    "status",
    [
        ("status", 0, 1),
        ("status", 1, 0),
        ("status", True, False),
        ("status", "ok", "max iterations"),
        ("result", "pass", "fail"),
        ("notes", None, "pump failed"),
    ],
    ids=str,
)
def test_a_doubtful_mark_is_named_and_its_run_is_kept(status):
    fitted = doe.fit(marked(*status), FACTORS, "dp", "linear")
    assert (len(fitted.runs), found(fitted.doubts)) == (16, {"doubtful-status": BAD})


@pytest.mark.parametrize(
    "status",
    [
        ("state", "Ohio", "Texas"),
        ("state", "running", "stopped"),
        ("status", "ok", "OK"),
        ("error", 0.5, 1),
        ("error", 0, 1.5),
        ("error", "none", None),
        ("notes", None, "no errors"),
        ("insulated", True, False),
    ],
    ids=str,
)
def test_other_columns_mark_no_run(status):
    fitted = doe.fit(marked(*status), FACTORS, "dp", "linear")
    assert (len(fitted.runs), found(fitted.doubts)) == (16, {})


def test_a_status_that_is_a_factor_marks_no_run():
    runs = marked("state", "ok", "failed")
    assert len(cyclonelab.analyze(runs, ["speed", "state"], "dp")["dp"].runs) == 16


def test_a_table_of_failed_runs_is_refused():
    with pytest.raises(InputError) as refusal:
        cyclonelab.analyze(sound().assign(converged=False), FACTORS, "dp")
    assert refusal.value.code == "failed-runs"


@pytest.mark.parametrize("add", ["d-optimal", "star"])
def test_augment_keeps_failed_runs_but_plans_without_them(add):
    runs = marked("state", "COMPLETE", "FAIL")
    runs.loc[BAD, FACTORS] = runs[FACTORS].median().to_numpy()  # the ranges stay the same
    plan = doe.Plan(runs=4) if add == "d-optimal" else None
    sheet, peer = (cyclonelab.augment(t, add, FACTORS, plan=plan) for t in (runs, runs.drop(BAD)))
    assert sheet.runs["dp"][:16].tolist() == runs["dp"].tolist()
    assert found(sheet.cautions) == {"failed-runs": BAD}
    assert list(sheet.power.terms["power"]) == approx(list(peer.power.terms["power"]))


@pytest.mark.parametrize("code", [-1, 0, -999, -9999.9, 99999, 1e6])
@pytest.mark.parametrize("rows", [[4], BAD], ids=str)
def test_a_code_is_named_and_not_dropped(code, rows):
    runs = sound()
    runs.loc[rows, ["dp", "cut"]] = code
    for name in ("dp", "cut"):
        fitted = doe.fit(runs, FACTORS, name, "linear")
        assert (len(fitted.runs), found(fitted.doubts)) == (16, {"failure-code": rows})
    assert found(cyclonelab.augment(runs, "star", FACTORS).cautions) == {"failure-code": rows}


def test_a_ratio_hides_no_code():
    runs = sound().assign(A=[1, 2, 3, 4] * 4)
    runs.loc[BAD, "dp"] = 9999
    analysis = cyclonelab.analyze(runs, ["A"], "dp", signal_to_noise="smaller")
    assert found(analysis.cautions) == {"failure-code": BAD}


@pytest.mark.parametrize("code", [1e30, -9.99e37, 1.7976931348623157e308])
def test_a_huge_code_is_refused(code):
    runs = sound()
    runs.loc[BAD, "dp"] = code
    with pytest.raises(InputError) as refusal:
        cyclonelab.analyze(runs, FACTORS, "dp")
    assert refusal.value.code == "failure-code"


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([-1, -1, 0, 0, 1, 1], [-1, -1, 2, 3, 5, 6]),
        ([-1, -1, -1, 1, 1, 1], [-1, -1, -1, 20.1, 20.4, 19.8]),
        ([-1, -1, 0, 0, 1, 1], [0, 0, 1, 3, 4, 9]),
        ([0, 5, 10, 15, 20, 25], [0, 81, 90, 93, 95, 99]),
        ([1, 2, 3, 4, 5, 6], [510, 620, 700, 790, 910, 999]),
        ([1, 2, 3, 4, 5, 6], [1e20, 2.1e20, 2.9e20, 4e20, 5.2e20, 6e20]),
    ],
)
def test_a_real_result_is_no_code(x, y):
    assert not found(doe.fit({"x": x, "y": y}, ["x"], "y", "linear").doubts)


def with_levels(usual, odd):
    return sound().assign(kind=[odd if row == 2 else [usual, "z"][row % 2] for row in range(16)])


@pytest.mark.parametrize(
    "pair",
    [
        *(("steel", odd) for odd in ("steel.", "steel ", "Steel", "'steel", "steel*", "st eel")),
        *(("mild steel", "mild-steel"), ("A", "A,"), ("A+", "A+."), ("10", "10'")),
    ],
    ids=str,
)
def test_a_stray_mark_is_named_and_not_merged(pair):
    runs = with_levels(*pair)
    fitted = doe.fit(runs, ["speed", "kind"], "dp", "linear")
    assert (fitted.anova["df"][1], found(fitted.doubts)) == (2, {"near-level": [2]})


def test_augment_names_a_stray_mark():
    sheet = cyclonelab.augment(with_levels("steel", "steel."), "star", ["speed", "kind"])
    assert found(sheet.cautions) == {"near-level": [2]}


@pytest.mark.parametrize(
    "pair",
    [
        *(("A", odd) for odd in ("A+", "A-", "A'", "A*", "a")),
        *(("1.5", "15"), ("1", "-1"), ("5", ".5"), ("1-2", "12"), ("<100", ">100"), ("+", "-")),
        ("1D2D", "1D3D"),
    ],
    ids=str,
)
def test_different_levels_are_not_doubted(pair):
    assert not found(doe.fit(with_levels(*pair), ["speed", "kind"], "dp", "linear").doubts)


def test_optunas_pruned_trials():
    factors = ["params_finder", "params_speed"]
    fitted = cyclonelab.analyze(FILES / "pruned_trials_a.csv", factors, "value", "linear")["value"]
    # Computed without cyclonelab, from the 16 complete trials.
    assert (fitted.r_squared, fitted.rmse) == approx((0.991112, 30.3406), rel=1e-5)


@pytest.mark.parametrize(
    ("file", "factors", "expected"),
    [
        ("failure_code_a.csv", FACTORS, {"failure-code": list(range(2, 27, 4))}),
        ("near_level_a.tsv", ["kind", *FACTORS], {"near-level": [2]}),
    ],
)
def test_a_files_lines_are_named(file, factors, expected):
    assert found(cyclonelab.analyze(FILES / file, factors, "dp", "linear").cautions) == expected
