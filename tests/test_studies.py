import runpy
from pathlib import Path

import pytest

STUDIES = sorted((Path(__file__).parent.parent / "studies").glob("*.py"))

# A figure that each study must arrive at.
EXPECTED = {
    "cut_size_formulas": "lapple +25.9 %",
    "multicyclone": "The pick is shape 2 at 105 mm",
    "validation": "not the measured points",
    "fiber": "marching 0.19547 topus 0.19548",
    "permit": "The cheaper line has one stage",
    "wood_shop": "the most efficient that leaves enough air",
    "sizing": "643 Pa",
    "factorial": "12.19",
    "search_lapple": "iozia-leith 51.7 %",
    "search_worst_case": "74.6",
}


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: path.stem)
def test_study_runs_without_arguments(study, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(study)])
    runpy.run_path(str(study), run_name="__main__")
    assert EXPECTED[study.stem] in capsys.readouterr().out
    written = {path.suffix for path in (tmp_path / "results" / study.stem).rglob("*")}
    assert {".csv", ".png"} <= written
