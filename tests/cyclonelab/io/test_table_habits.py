"""Thousands, initials, units in cells and close headings. All files are generated.

The figures for `table_files/` were computed without cyclonelab; the others are those written.
"""

from pathlib import Path

import pytest
from pytest import approx

import cyclonelab
from caution.errors import InputError
from cyclonelab.io.tables import ReadOptions, read_table

FILES = Path(__file__).parent / "table_files"
CASE = {"family": "stairmand-he", "dust_density": 2700}


@pytest.fixture
def text(tmp_path):
    def write(content):
        (tmp_path / "t.txt").write_text(content.replace("|", "\n"), "utf-8")
        return tmp_path / "t.txt"

    return write


def code_of(function, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return caught.value.code


@pytest.mark.parametrize(
    ("name", "options", "r_squared", "rmse"),
    [
        ("thousands_a.tsv", ["--factors", "speed", "--decimal", "comma"], 0.990337, 62.6281),
        ("initials_a.csv", ["--factors", "finder,speed"], 0.990266, 27.6042),
        ("dakota_heading_a.dat", ["--factors", "finder,speed"], 0.987878, 41.9975),
    ],
)
def test_analyze(cli, name, options, r_squared, rmse):
    out = cli("analyze", FILES / name, *options, "--response", "dp", "--model", "linear", "--json")
    fit = out.json["dp"]
    assert (fit["r_squared"], fit["rmse"]) == approx((r_squared, rmse), rel=1e-4)


def test_calibrate_with_a_unit_in_each_cell(cli):
    out = cli("calibrate", FILES / "rig_a.toml", FILES / "unit_in_cell_a.csv", "--json")
    assert out.json["pressure_drop"]["factor"] == approx(1.17294, rel=0.003)


def test_the_refusal_of_thousands_names_the_option(cli):
    out = cli("analyze", FILES / "thousands_a.tsv", "--factors", "speed", "--response", "dp")
    assert out.status == 2
    assert "--decimal" in out.err


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ("x,y|1,800|2,950|3,1.200", 1200),
        ("x\ty|1\t80|2\t0|3\t1.200", 1200),
        ("x y|1 -800|2 -950|3 -1.200", -1200),
        ("x,y|1,500|2,2.125|3,12.500", 12500),
        ("x;y|1;800 Pa|2;1.200 Pa", 1200),
    ],
)
def test_thousands_are_refused_until_the_mark_is_given(text, content, last):
    if ";" not in content:
        assert code_of(read_table, text(content), ["y"]) == "ambiguous-number"
    table, notes = read_table(text(content), ["y"], options=ReadOptions(decimal="comma"))
    assert (table["y"].iloc[-1], notes) == (last, [])


@pytest.mark.parametrize("content", ["x,y|0.4,800|0.5,1.200", "x;y|0,4;800|0,5;1,200"])
def test_another_column_does_not_make_thousands_decimals(text, content):
    assert code_of(read_table, text(content), ["y"]) == "ambiguous-number"


@pytest.mark.parametrize(
    "cells",
    ["0.950 1.200 1.450", "1.200 1.450", "1 1.125 2", "1.234 45.312 100", "100 150.125 200"],
)
def test_ordinary_decimals_stay(text, cells):
    table, notes = read_table(text("x,y|" + "|".join(f"7,{y}" for y in cells.split())), ["y"])
    assert (table["y"].tolist(), notes) == (list(map(float, cells.split())), [])


def test_a_file_that_never_shows_its_mark_gets_a_warning(text):
    table, [note] = read_table(text("x\ty|1\t1.200|2\t1.450"), ["y"])
    assert table["y"].tolist() == [1.2, 1.45]
    assert (note.code, note.severity) == ("ambiguous-number", "warning")


RUNS = "who,speed,dp|JK,12,1107.9|AB,16,1306.3|JK,20,1585.2|TR,12,976.7"


@pytest.mark.parametrize("initials", ["MW", "SD", "S.D.", "CV", "SE", "AV", "CI", "N"])
@pytest.mark.parametrize("factors", [[], ["who"]])
def test_initials_never_drop_a_run(text, initials, factors):
    path = text(f"{RUNS}|{initials},16,1076.8")
    table, notes = read_table(path, [*factors, "speed", "dp"], text=factors)
    assert (len(table), notes) == (5, [])


@pytest.mark.parametrize("mean", ["MW,15,1244.0", "Mean,15,1244.08", "MW,,1244"])
def test_a_true_mean_is_left_out(text, mean):
    table, [note] = read_table(text(f"{RUNS}|{mean}"), ["speed", "dp"])
    assert (len(table), note.figures["lines"]) == (4, [6])


def test_a_mean_that_is_none_is_kept_with_a_warning(text):
    table, [note] = read_table(text(f"{RUNS}|Mean,15,1300"), ["speed", "dp"])
    assert (len(table), note.code, note.figures["line"]) == (5, "summary-label", 6)


@pytest.mark.parametrize(
    "content",
    [
        "diameter,flow,temperature|500 mm,1800 m3/h,20 °C|750 mm,3600 m3/h,80 °C",
        "diameter,flow,temperature|500mm,1800m3/h,20°C|0.75m,1 m3/s,176 F",
        "diameter;flow;temperature|0,5 m;0,5 m³/s;293,15 K|0,75 m;1,0 m³/s;353,15 K",
        "Rig 2|Height,2 m||n,diameter,flow,temperature|1,500 mm,0.5 m3/s,20 C|2,750 mm,1 m3/s,80 C",
        "diameter_m,flow (m3/h),temperature|0.5 m,1800 m3/h,20 C|0.75 m,3600,80 C",
        "diameter  flow  temperature|500mm  1800m3/h  20C|750mm  3600m3/h  80C",
        "body diameter  gas flow  gas temperature|500 mm  1800 m3/h  20 C|750 mm  3600 m3/h  80 C",
        "diameter flow temperature|500 mm 1800 m3/h 20 C|750 mm 3600 m3/h 80 C",
    ],
)
def test_a_unit_in_each_cell(text, content):
    rated = cyclonelab.evaluate(table=text(content), **CASE)
    typed = {"diameter": [0.5, 0.75], "flow": [0.5, 1], "temperature": [293.15, 353.15]}
    clean = cyclonelab.evaluate(**typed, **CASE)
    assert rated["pressure_drop_pa"].tolist() == approx(clean["pressure_drop_pa"].tolist())


@pytest.mark.parametrize(
    "content",
    [
        "x,y (Pa)|1,1.2 kPa|2,1.5 kPa",
        "x,y (Pa)|1,800 Pa|2,1.5 kPa",
        "x,y|-,Pa|1,1.2 kPa|2,1.5 kPa",
        "x,y|1,800 Pa|2,900 Pa|3,15 m/s",
        "x,y|1,800 m3/h|2,900 Nm3/h",
        "x,y|12 m/s,519 Pa|13,881|16,1325|19,1854",
        "x,y|1,2 bar|2,3 barg",
        "x,y|1,800 Pa|2,900 Pa|3,1.1",
    ],
)
def test_units_that_disagree_are_refused(text, content):
    assert code_of(read_table, text(content), ["x", "y"]) == "two-units"


def test_a_mean_of_cells_with_units_is_left_out(text):
    path = text("run,y|A,800 Pa|B,1.2 kPa|C,1600 Pa|Mean,1.2 kPa")
    assert read_table(path, ["y"])[0]["y"].tolist() == [800, 1200, 1600]


@pytest.mark.parametrize("levels", ["none|5 mm|10 mm", "1st|2nd|3rd", "1D3D|2D2D|1D2D", "2D|3D|2D"])
def test_levels_that_begin_with_a_digit_stay_labels(text, levels):
    path = text("kind,y|" + levels.replace("|", ",1 Pa|") + ",1 Pa")
    assert read_table(path, ["kind", "y"], text=["kind"])[0]["kind"].tolist() == levels.split("|")


@pytest.mark.parametrize(
    ("unit", "levels", "codes"), [("", ["5 mm", "1 cm"], ["unit-in-level"]), (" Pa", [5, 10], [])]
)
def test_a_factor_is_a_number_if_the_results_have_units_too(text, unit, levels, codes):
    path = text(f"gap,y|5 mm,1{unit}|1 cm,2{unit}")
    table, notes = read_table(path, ["gap", "y"], text=["gap"])
    assert (table["gap"].tolist(), [note.code for note in notes]) == (levels, codes)


def test_a_column_that_is_passed_on_keeps_its_units(text):
    path = text("diameter,flow,probe|0.5 m,1 m3/s,5 mm|0.6 m,1 m3/s,1 cm")
    assert cyclonelab.evaluate(table=path, **CASE)["probe"].tolist() == ["5 mm", "1 cm"]


@pytest.mark.parametrize(
    "content",
    [
        "%eval_id interface inlet_velocity     dp|1   NO_ID   10   500|2   NO_ID   12   700",
        "inlet_velocity dp     status|10             500    ok|12             700    ok",
        "inlet velocity   dp|10               500   ok|12               700   ok",
        "# inlet_velocity dp|10 500|12 700",
        "#   inlet_velocity   dp|10 500|12 700",
        "run inlet_velocity     dp|- m/s     Pa|1   10   500|2   12   700",
    ],
)
def test_headings_one_space_apart(text, content):
    table, _ = read_table(text(content), ["inlet_velocity", "dp"])
    assert table.to_numpy().tolist() == [[10, 500], [12, 700]]
