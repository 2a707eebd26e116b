"""Generated files in instruments' layouts. Their right values were computed without cyclonelab."""

import json
from pathlib import Path

import pytest
from pytest import approx

FOLDER = Path(__file__).parent / "instrument_files"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"][1])
def test_each_file_gives_its_right_values(cli, case):
    command, file, *options = case["command"]
    # A file that says what it holds needs no --form.
    for given in (options, [word for word in options if word not in ("--form", "shares")]):
        run = cli(command, FOLDER / file, *given)
        assert run.out, run.err
        found = {key: run.json[key] for key in case["right"]}
        assert found == approx(case["right"], rel=case["tolerance"])
        assert command == "rate" or all(
            "aerodynamic" in w or "place" in w for w in run.json["warnings"]
        )
