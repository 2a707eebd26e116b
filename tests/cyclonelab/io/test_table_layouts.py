"""Run tables as people lay them out. All are generated; expected values are those written."""

import statistics

import pytest
from openpyxl import Workbook

import cyclonelab
from caution import held_back
from caution.errors import InputError
from cyclonelab.io import units
from cyclonelab.io.tables import ReadOptions, read_table

RUNS = [[12, 90, 776.9], [12, 130, 417.3], [16, 110, 917.1], [20, 90, 1339.8], [20, 130, 1018.0]]
NAMES = ["speed", "finder", "dp"]
DROPS = [run[2] for run in RUNS]
MEAN, SD = round(statistics.mean(DROPS), 1), round(statistics.stdev(DROPS), 1)
HEAD = ["Run", *NAMES]
BODY = [[number, *run] for number, run in enumerate(RUNS, 1)]
LETTERED = [[f"R{number}", *run] for number, *run in BODY]
_ = None


def book(path, **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    def save(rows):
        path = tmp_path / f"t.{request.param}"
        if request.param == "xlsx":
            return book(path, Runs=rows)
        lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
        path.write_text("\n".join(lines), "utf-8")
        return path

    return save


def beside(rows, extra):
    return [[*row, *more] for row, more in zip(rows, [*extra, *[[]] * 9], strict=False)]


LAYOUTS = {
    "units": [HEAD, [_, "m/s", "mm", "Pa"], *BODY],
    "units in brackets": [HEAD, ["[-]", "[m/s]", "(mm)", "-"], *BODY],
    "title": [["Model", "XY-200"], HEAD, *BODY],
    "keys above": [["Date", "2024-03-01"], ["Temperature", 21], [], HEAD, *BODY],
    "table above": [["Gas", "T", "p"], ["air", 20, 101], [], HEAD, *BODY],
    "summaries": [HEAD, *BODY, [], ["Mean", 16, 110, MEAN], ["Std. dev.", _, _, SD], ["N", 5]],
    "summary in a factor": [HEAD, *BODY, [_, _, "Mittelwert", MEAN], [_, _, "Écart-type", SD]],
    "summary of a block": [HEAD, *BODY[:2], ["Avg", 12, 110, 597.1], [], *BODY[2:]],
    "summary above": [HEAD, ["Max", 20, 130, 1339.8], *BODY],
    "summary among labels": [HEAD, *LETTERED, ["Min", 12, 90, 417.3], ["Max", 20, 130, 1339.8]],
    "summary in a phrase": [HEAD, *LETTERED, ["Mean of all runs", 16, 110, MEAN]],
    "summary in the margin": [[_, *NAMES], *[[_, *r] for r in RUNS], ["Median", 16, 110, 917.1]],
    "summary in the first factor": [NAMES, *RUNS, ["Mean", 110, MEAN], ["SD", 20, SD]],
    "summary without labels": [HEAD, *BODY, [_, 16, 110, MEAN], [_, 4, 20, SD]],
    "summary in Hungarian": [HEAD, *LETTERED, ["Átlag", 16, 110, MEAN], ["Szórás", 4, 20, SD]],
    "summary labelled on the right": [NAMES, *RUNS, [16, 110, MEAN, "Mean"]],
    "more statistics": [HEAD, *BODY, ["Mean", 16, 110, MEAN], ["Q1", 12, 90, 776.9]],
    "confidence": [HEAD, *LETTERED, ["95% CI", 5, 25, 420]],
    "numbered notes": [HEAD, *BODY, [], ["Notes"], [1, "Run 4 was repeated"], [2, "By hand"]],
    "notes below": [HEAD, *BODY, [], ["Checked by QA"], ["Density", 2700, "kg/m3"], ["T:", 21]],
    "note directly below": [HEAD, *BODY, ["Humidity", 45]],
    "number below": [HEAD, *BODY, [], [_, _, _, MEAN]],
    "table below": [HEAD, *BODY, [], ["Size", "Share"], [2, 10], [5, 50], [], [10, 90]],
    "wide table below": [HEAD, *BODY, [], ["t", "T", "p", "rh", "wind"], *[[1, 2, 3, 4, 5]] * 7],
    "table directly below": [HEAD, *BODY, ["Size", "Share"], [2, 10], [5, 50]],
    "blocks": [HEAD, ["Day 1"], *BODY[:2], [], ["Day 2"], *BODY[2:4], [], [], HEAD, BODY[4]],
    "blocks with a key": [HEAD, *BODY[:2], [], ["Operator:", "B"], *BODY[2:]],
    "empty line after each": [row for each in [HEAD, *BODY] for row in (each, [])],
    "helper cells": beside([HEAD, *BODY], [[_, "rho", 1.2], [_, "Mean", MEAN], [_, "Max", 1339.8]]),
    "table beside": beside([HEAD, *BODY], [[_, "speed", "mean dp"], [_, 12, 597], [_, 20, 1179]]),
    "remark beside": beside([HEAD, *BODY], [[], ["check this"], [], ["max"]]),
    "cells on the left": [["rho", 1.2, _, *HEAD], *[[_, _, _, *row] for row in BODY]],
}


@pytest.mark.parametrize("rows", LAYOUTS.values(), ids=list(LAYOUTS))
def test_the_runs_are_found_and_nothing_else(saved, rows):
    path = saved(rows)
    assert read_table(path, NAMES, text=NAMES[:2])[0].to_numpy().tolist() == RUNS
    whole = read_table(path, [], everything=True, verbatim=True)[0]
    assert [name for name in whole if name != "Run"] == NAMES
    assert whole[NAMES].to_numpy().tolist() == RUNS


def test_summaries_get_one_note(saved):
    [note] = read_table(saved(LAYOUTS["summaries"]), NAMES)[1]
    assert note.figures["lines"] == [8, 9, 10]
    assert '"Mean", "Std. dev.", "N"' in note.text


@pytest.mark.parametrize(
    "levels",
    [
        ["Min", "Min", "Mean", "Max", "Max"],
        ["Low", "Low", "Mid", "Mid", "Max"],
        ["Y", "Y", "Y", "Y", "N"],
        ["Low", "High", "Low", "High", "Mean"],
        ["Total", "PM10", "Total", "PM10", "Total"],
    ],
)
@pytest.mark.parametrize("below", [[], [["SD", _, SD]]])
def test_a_level_stays_a_run(saved, levels, below):
    rows = [[level, *run[1:]] for level, run in zip(levels, RUNS, strict=True)]
    path = saved([["load", "finder", "dp"], *rows, *below])
    assert read_table(path, ["load", "dp"], text=["load"])[0]["load"].tolist() == levels


@pytest.mark.parametrize(("rows", "label"), [(BODY, 6), (LETTERED, "Centre")])
def test_a_centre_point_that_equals_the_mean_stays_a_run(saved, rows, label):
    assert len(read_table(saved([HEAD, *rows, [label, 16, 110, MEAN]]), NAMES)[0]) == 6


def test_a_summary_is_known_by_its_numbers_with_decimal_commas(tmp_path):
    rows = [HEAD, *BODY, ["", 16, 110, "893,820"], ["", "4,000", 20, SD]]
    text = "\n".join(";".join(map(str, row)) for row in rows).replace(".", ",")
    (tmp_path / "t.csv").write_text(text)
    assert read_table(tmp_path / "t.csv", NAMES)[0].to_numpy().tolist() == RUNS


def test_a_factor_of_design_expert_is_found_without_its_letter(saved):
    rows = [["", "Factor 1", "Factor 2", "Response 1"], ["Run", "A:speed", "B:finder", "dp"]]
    assert read_table(saved([*rows, *BODY]), NAMES)[0].to_numpy().tolist() == RUNS


def test_levels_of_a_design_without_results_stay(saved):
    rows = [["Min", 10], ["Min", 20], ["Max", 10], ["Max", 20], ["Mean", 15]]
    table, _ = read_table(saved([["load", "speed"], *rows]), [], everything=True, verbatim=True)
    assert table.to_numpy().tolist() == rows


@pytest.mark.parametrize("gap", [[], [[]]])
@pytest.mark.parametrize("typo", [["1O", 90, 700], [12, "ninety", 700], ["x12", 90, 700]])
@pytest.mark.parametrize("after", [[], RUNS])
def test_a_typo_in_a_run_is_an_error(saved, gap, typo, after):
    with pytest.raises(InputError, match=rf"line {7 + len(gap)}\b") as caught:
        read_table(saved([NAMES, *RUNS, *gap, typo, *after]), NAMES)
    assert caught.value.code == "not-a-number"


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([["flow_m3_s", "y"], ["cfm", "Pa"], [1, 2]], "two-units"),
        ([["flow (cfm)", "y"], ["m3/h", "Pa"], [1, 2]], "two-units"),
        ([["x", "y"], [1, 2], [], ["y", "x"], [3, 4]], "headings-reordered"),
        ([["x", "y"], ["m", "Pa"], [1, 2], [], ["x", "y"], ["m", "kPa"], [3, 4]], "two-units"),
    ],
)
def test_contradictions_are_refused(saved, rows, code):
    with pytest.raises(InputError) as caught:
        read_table(saved(rows), [], everything=True)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("below", "titles"),
    [
        ([["m³/s", "°C", "mmH2O"]], ["flow_m3_s", "T_in (°C)", "dp (mmH2O)"]),
        ([[_, _, "[1000 Pa]"]], ["flow_m3_s", "T_in", "dp (1000 Pa)"]),
        ([["Q", "theta", "delta"], ["-", "K", "Pa"]], ["flow_m3_s", "T_in (K)", "dp (Pa)"]),
        ([[_, "Réaumur", _]], ["flow_m3_s", "T_in (Réaumur)", "dp"]),
    ],
)
def test_a_row_of_units_joins_the_headings(saved, below, titles):
    path = saved([["flow_m3_s", "T_in", "dp"], *below, *RUNS])
    table, notes = read_table(path, [], everything=True, numeric=lambda title: "_" in title)
    assert (list(table), notes) == (titles, [])


def test_evaluate_takes_units_and_passes_the_rest_on(saved):
    rows = [["id", "diameter", "inlet_velocity", "noise"], [_, "mm", "ft/min", "dB"]]
    path = saved([*rows, ["007", 290, 3000, 81], ["012", 290, 4000, "88 / 79"], ["Mean", _, 3500]])
    with held_back() as held:
        table = cyclonelab.evaluate(table=path, family="stairmand-he", dust_density=2700)
    assert [note.figures["lines"] for note in held if note.code == "skipped-line"] == [[5]]
    assert table["inlet_velocity_m_s"].tolist() == pytest.approx([15.24, 20.32])
    assert table[["id", "noise (dB)"]].to_numpy().tolist() == [["007", "81"], ["012", "88 / 79"]]


def test_a_number_shown_with_zeros_is_a_label(tmp_path):
    workbook = Workbook()
    for row in (["batch", "y"], [7, 1], [120, 2]):
        workbook.active.append(row)
        workbook.active.cell(workbook.active.max_row, 1).number_format = "000"
    workbook.save(tmp_path / "t.xlsx")
    table, _ = read_table(tmp_path / "t.xlsx", ["y"], everything=True)
    assert table["batch"].tolist() == ["007", "120"]


@pytest.mark.parametrize("names", [NAMES, []])
def test_of_two_sheets_that_would_do_neither_is_taken(tmp_path, names):
    cover = [["Project", "Kiln 2"], ["Engineer", "A. B."], ["Job", 4711], ["Revision", 2]]
    sheets = {"Cover": cover, "Notes": [["All runs were cold."]], "May": [HEAD, *BODY]}
    path = book(tmp_path / "t.xlsx", **sheets)
    assert len(read_table(path, names, everything=True)[0]) == 5
    book(path, **sheets, June=[[*NAMES, "block"], [1, 2, 3, 4]])
    with pytest.raises(ValueError, match=r'suitable data: "May", "June"\. Choose with --sheet'):
        read_table(path, names, ["block"], options=ReadOptions())
    with pytest.raises(ValueError, match="file of its own"):
        read_table(path, names)


@pytest.mark.parametrize(
    "typed",
    ["1.8 × 10-5", "1.8×10^-5", "1.8x10⁻⁵", "1.8*10^-5", "1,8·10-5", "1.8 X 10^(−5)", "1.8*10**-5"],
)
def test_times_ten(tmp_path, typed):
    assert units.parse_quantity(f"{typed} Pa s", units.VISCOSITY) == 1.8e-5
    (tmp_path / "t.csv").write_text(f"x;mu\n1;{typed}\n2;2 × 10³", "utf-8")
    assert read_table(tmp_path / "t.csv", ["mu"])[0]["mu"].tolist() == [1.8e-5, 2000]


@pytest.mark.parametrize("step", [1, -1])
def test_a_heading_of_three_rows_keeps_its_multiplier(saved, step):
    below = [["×1000", _, "drop"], ["m3/h", "oC", "Pa"]][::step]
    table, _notes = read_table(
        saved([["Flow", "T", "Pressure"], *below, *RUNS]), [], everything=True
    )
    assert list(table) == ["Flow (×1000 m3/h)", "T (oC)", "Pressure drop (Pa)"]
    assert units.convert(1.8, "×1000 m3/h", units.FLOW).value == pytest.approx(0.5)
    assert units.convert(20, "oC", units.TEMPERATURE).value == pytest.approx(293.15)
