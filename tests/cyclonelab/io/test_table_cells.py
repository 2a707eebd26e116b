"""Tables that were once altered silently. All are generated; expected values are those written."""

import zipfile

import pytest
from openpyxl import Workbook

import cyclonelab
from caution.errors import InputError
from cyclonelab.case.measured.table import read_measurements
from cyclonelab.io.tables import ReadOptions, read_table


@pytest.fixture
def book(tmp_path):
    """Write a workbook, with a number format for column B and some of its XML replaced."""

    def write(rows, number_format="General", replace=(b"", b"")):
        workbook, path = Workbook(), tmp_path / "t.xlsx"
        for row in rows:
            workbook.active.append(row)
        for cell in workbook.active["B"][:5]:
            cell.number_format = number_format
        workbook.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part.replace(b"<v />", b"<v></v>").replace(*replace))
        return path

    return write


@pytest.fixture
def text(tmp_path):
    def write(content):
        (tmp_path / "t.csv").write_text(content, "utf-8")
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize("decimal", [None, "comma"])
@pytest.mark.parametrize(
    ("number_format", "shown"),
    [("0%", 62.125), ("[Red]0.0 %", 62.125), ('0.0"%"', 0.62125), (r"0\%", 0.62125)],
)
def test_a_cell_is_read_as_it_is_shown(book, number_format, shown, decimal):
    path = book([["x", "y"], [1, 0.62125]], number_format)
    assert read_table(path, ["y"], options=ReadOptions(decimal=decimal))[0]["y"].item() == shown


@pytest.mark.parametrize("title", ["efficiency", "efficiency (%)", "efficiency (-)"])
@pytest.mark.parametrize("share", [0.62, 0.012])
def test_per_cent_cells_whatever_the_heading(book, title, share):
    path = book([["inlet velocity (m/s)", title], [10, share]], "0.0%")
    assert read_measurements(path).values["efficiency"].item() == pytest.approx(share)


@pytest.mark.parametrize("number_format", ["General", "0%"])
@pytest.mark.parametrize("number", [b"9" * 400, b"1e999"], ids=["long", "infinite"])
def test_a_number_beyond_any_float_is_refused(book, number_format, number):
    path = book([["x", "y"], [1, 77]], number_format, (b">77<", b">%s<" % number))
    with pytest.raises(InputError, match="line 2") as caught:
        read_table(path, ["y"])
    assert caught.value.code == "not-a-number"


def test_a_fraction_among_per_cent_cells_is_refused(book):
    with pytest.raises(ValueError, match=r"line 6.*0\.7 % or 70 %"):
        read_table(book([["x", "y"], *[[1, 0.7]] * 5], "0%"), ["y"])


@pytest.mark.parametrize(
    ("title", "shares"),
    [
        ("Undersize (%)", [0.1, 0.5, 0.9, 1]),
        ("Passing", [0.1, 0.5, 0.9, 1]),
        ("Mass fraction", [0.1, 0.4, 0.4, 0.1]),
    ],
)
def test_a_dust_in_per_cent_cells(book, cli, title, shares):
    rows = [["Size (µm)", title], *zip([2, 5, 10, 20], shares, strict=True)]
    assert cli("dust", book(rows, "0%"), "--json").json["d50_um"] == pytest.approx(5)


@pytest.mark.parametrize("stored", [b"<v></v>", b"<v>0</v>"])
def test_a_formula_without_a_value_is_named_where_it_is_needed(book, stored):
    path = book([["x", "y"], [1, 2], [2, "=A3*2"]], replace=(b"<v></v>", stored))
    with pytest.raises(ValueError, match=r"line 3.*=A3.2.* has no stored value"):
        read_table(path, ["x", "y"])
    assert read_table(path, ["x"])[0]["x"].tolist() == [1, 2]


def test_a_formula_with_a_value_is_read(book):
    path = book([["x", "y"], [2, "=A2*2"]], replace=(b"<v></v>", b"<v>4</v>"))
    assert read_table(path, ["y"])[0]["y"].item() == 4


def test_a_formula_that_gave_empty_text_is_an_empty_cell(book):
    path = book([["x", "y"], [1, 2], [2, '=""']], replace=(b'r="B3"', b'r="B3" t="str"'))
    assert read_table(path, ["x", "y"])[0]["y"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    "rows",
    [
        [[2, "=10"], [5, "=50"], [10, "=90"], [20, "=100"]],
        [[2, 10], [5, 50], [10, 90], [20, "=100"]],
        [["=2", 10], ["=5", 50], ["=10", 90], ["=20", 100]],
        [[2, 10], [5, 50], [10, 90], ["=20", 100]],
    ],
)
def test_a_dust_of_formulas_without_values(book, rows):
    with pytest.raises(ValueError, match="no stored value"):
        cyclonelab.dust(book([["Size (µm)", "Undersize (%)"], *rows]))


def test_a_dust_beside_formulas_without_values(book, cli):
    rows = [[size, share, "=B2/100"] for size, share in [(2, 10), (5, 50), (10, 90), (20, 100)]]
    path = book([["Size (µm)", "Undersize (%)", "Undersize"], *rows])
    assert "--sample" in cli("dust", path).err
    assert cli("dust", path, "--sample", "Undersize (%)", "--json").json["d50_um"] == pytest.approx(
        5
    )


@pytest.mark.parametrize(
    "labels",
    [("# 1", "# 2", "# 3"), ("old", "# 2", "#3"), ("# A", "# B", "# C"), ("a", "---", "b")],
)
def test_a_label_that_looks_like_a_comment(text, labels):
    rows = "".join(f"{label},{y}\n" for y, label in enumerate(labels))
    table, notes = read_table(text(f"rig,y\n# 2 rigs were new, we hear\n{rows}"), ["y"])
    assert (table["y"].tolist(), notes) == ([0, 1, 2], [])


def test_a_run_that_is_commented_out_is_noted(text):
    table, notes = read_table(text("x,y\n1,5\n# 2,6\n3,7\n"), ["x", "y"])
    assert (table["y"].tolist(), [note.figures["line"] for note in notes]) == ([5, 7], [3])


LEGEND = "P1 - inlet_velocity [m s^-1],P12 - Pressure Drop [kPa],P3 - turns made"
POINTS = "DP 0,12,0.5,3\nDP 1,16,1.25,4\n"
EXPORT = f"# \n# 03/04/2024 10:12:45\n# ,{LEGEND}\n#\n# A remark.\nName,P1,P12,P3\n{POINTS}"


@pytest.mark.parametrize(
    "content",
    [
        EXPORT,
        EXPORT.replace(",", ";").replace(".", ","),
        EXPORT.replace(",", "\t"),
        f"# {LEGEND.replace(',', ' ')}\nName,P1,P12,P3\n{POINTS}",
        f"Name,{LEGEND}\nUnits,m s^-1,kPa,\n{POINTS}",
    ],
)
def test_ansys_design_points(text, content):
    for names in (["inlet_velocity", "pressure_drop", "turns made"], ["P1", "P12", "P3"]):
        table, _ = read_table(text(content), names)
        assert table.to_numpy().tolist() == [[12, 0.5, 3], [16, 1.25, 4]]
    values = read_measurements(text(content)).values
    assert values.to_dict("list") == {"inlet_velocity": [12, 16], "pressure_drop": [500, 1250]}


def test_a_label_is_one_however_its_accent_is_stored(tmp_path):
    (file := tmp_path / "runs.csv").write_text("liner,y\nTrefl\u00e9,1\nTrefle\u0301,2\n", "utf-8")
    table, _ = read_table(file, ["liner", "y"], text=["liner"])
    assert table["liner"].tolist() == ["Trefl\u00e9"] * 2


def test_a_gauge_pressure_under_a_plain_heading_is_refused(tmp_path):
    (file := tmp_path / "runs.csv").write_text("pressure (bar),y\nbarg,Pa\n2,1\n3,2\n")
    with pytest.raises(ValueError) as refused:
        read_table(file, ["pressure", "y"])
    assert refused.value.code == "two-units"
