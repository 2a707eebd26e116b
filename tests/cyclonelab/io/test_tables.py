from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import cyclonelab
from cyclonelab.io.tables import read_table
from cyclonelab.io.write import csv_bytes, workbook_bytes


@pytest.mark.parametrize(
    "content",
    [
        "Größe, März\n".encode() + b"\xa7\nspeed,dp\n10.5,400\n20,1600.25\n",
        b"speed,dp\n10.5,400\n20,1600.25\n",
        "Rig 2, März\r\n\r\n SPEED ;Dp\r\n10,5 ; 400\r\n;\r\n20;1.600,25\r\n".encode("cp1252"),
        "speed\tdp\r10.5\t400\r20\t1600.25".encode("utf-16"),
        '\ufeffsep=|\nspeed|dp\nm/s|Pa\n10.5|400\n20|"1,600.25"\nTotal|2000.25'.encode(),
    ],
)
def test_a_table_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    table, _ = read_table(tmp_path / "t.csv", ["speed", "dp"])
    assert table.to_numpy().tolist() == [[10.5, 400], [20, 1600.25]]


@pytest.mark.parametrize("write", [csv_bytes, workbook_bytes])
@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9, allow_subnormal=False)] * 2), min_size=2, max_size=20)
)
def test_what_is_written_is_read_back(tmp_path_factory, write, rows):
    table, path = (
        pd.DataFrame(rows, columns=["=SUM(A1)", "µ, <b>"]),
        tmp_path_factory.mktemp("t") / "t",
    )
    path.write_bytes(write(table))
    assert read_table(path, list(table))[0].to_numpy() == pytest.approx(table.to_numpy(), rel=1e-11)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_by_notepad(root, tmp_path, encoding):
    text = (
        (root / "studies" / "cases" / "problem1.toml")
        .read_text("utf-8")
        .replace("350 K", "76,85 °C")
    )
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cyclonelab.rate(tmp_path / "case.toml").pressure_drop_pa == pytest.approx(
        814.1, abs=0.05
    )


def test_users_text_is_inert_in_what_we_write(cli):
    names = ["=SUM(A1)", "<b>$\\frac$"]
    factors = [word for name in names for word in ("--factor", f"{name}=1,2")]
    assert cli("sheet", "runs.xlsx", *factors, "--response", "@y").status == 0
    book = load_workbook("runs.xlsx")
    assert [cell.data_type for cell in book.active[1]] == ["s"] * 5
    for row in book.active.iter_rows(min_row=2):
        row[-1].value = row[2].value * 3 + row[3].value + row[0].value % 2
    book.save("runs.xlsx")
    outcome = cli(
        "analyze", "runs.xlsx", "--factors", ",".join(names), "--response", "@y", "--out", "out"
    )
    assert outcome.status == 0, outcome.err
    anova = pd.read_csv("out/anova.csv")
    assert (anova["response"][0], anova["term"][0]) == ("'@y", "'=SUM(A1)")
    assert Path("out/y_contour.png").exists()
