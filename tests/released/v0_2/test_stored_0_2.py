"""What users stored with 0.2.0 still opens whole."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import cyclonelab

pytestmark = pytest.mark.usefixtures("stored")

CALIBRATED = ["short-finder", "mid-size", "dense", "scroll"]
MEASURED = {"efficiency": "efficiency", "cut-size": "cut_size_um"}
CLASSICAL = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}


def toml(path):
    return tomllib.loads(Path(path).read_text("utf-8"))


@pytest.mark.parametrize("name", ["starter", "wood-shop", "boiler", "two-stage", "retrofit"])
def test_starter(name, holds):
    """The keys, and the figures by Lapple's models, are recorded from 0.2.0."""
    loaded = cyclonelab.load_case(f"starters/{name}.toml")
    assert loaded.data == toml(f"starters/{name}.toml")
    data = loaded.data
    if name == "boiler":  # it leaves the size to a search
        data = data | {"cyclone": data["cyclone"] | {"diameter": "1.2 m"}}
    named = cyclonelab.rate(data | {"models": CLASSICAL}).values
    figures = "^named/(efficiency|pressure_drop_pa|flow_m3_s|emission_mg_nm3|annual_cost)$"
    holds(cyclonelab.rate(data).to_dict() | {"named": named}, figures, rel=1e-6)


def test_two_stage_front(cli):
    """The expected values are those that 0.2.0 wrote into pareto.csv and picked.toml."""
    front = pd.read_csv("front/pareto.csv", index_col="row")
    pinned = front.filter(regex=r"(_m|count|efficiency|pressure_drop_pa)$")
    for row, expected in pinned.iloc[[0, len(front) // 2, -1]].to_dict("index").items():
        values = cyclonelab.pick("line.toml", "front/pareto.csv", row).values
        assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-8)
    found = cli("pick", "line.toml", "front/pareto.csv", "--save", "new.toml", "--json").json
    assert found["efficiency"] == pytest.approx(front.query("recommended == 1").efficiency.item())
    assert cyclonelab.rate("new.toml").efficiency == pytest.approx(found["efficiency"])
    assert cyclonelab.rate("picked.toml").efficiency == pytest.approx(front.loc[2, "efficiency"])


@pytest.mark.parametrize("folder", ["front", "rated"])
def test_run_json_gives_its_case_back(folder):
    """The expected values are those that 0.2.0 wrote into rating.csv."""
    run = json.loads(Path(folder, "run.json").read_text("utf-8"))
    rating, old = cyclonelab.rate(run["case"]), pd.read_csv("rated/rating.csv").iloc[0]
    assert set(old.index) <= set(rating.values)
    assert rating.efficiency == pytest.approx(old["efficiency"], rel=1e-9)
    assert rating.pressure_drop_pa == pytest.approx(old["pressure_drop_pa"], rel=1e-9)


def test_saving_a_line_again(cli, helpers, holds):
    """A recorded file is replaced and an edited one kept. The names are recorded from 0.2.0."""
    streams, rating = Path("rated/streams.csv"), Path("rated/rating.csv")
    old = {path: set(pd.read_csv(path)) for path in (streams, rating)}
    edited = rating.read_text("utf-8") + "checked by me\n"
    rating.write_text(edited, "utf-8")
    before, case = streams.read_bytes(), toml("line.toml")
    case["dust"]["median"] = "12 um"
    assert cli("rate", case, "--out", "rated").status == 0
    assert rating.read_text("utf-8") == edited
    assert streams.read_bytes() != before
    assert not Path("rated/earlier").exists()  # where files go that are not recorded
    assert old[streams] <= set(pd.read_csv(streams))
    assert old[rating] <= set(pd.read_csv("rated/rating.new.csv"))
    files = helpers.written("rated")
    holds(dict.fromkeys(files) | {"run.json": files["run.json"]})


@pytest.mark.parametrize("sheet", ["sheet.csv", "sheet.xlsx"])
def test_record_resumes(sheet, cli, helpers, holds):
    """0.2.0 recorded five of eight runs of y = a b elsewhere; the keys are recorded from it."""
    record = Path("runs/record.jsonl")
    before = record.read_bytes()
    found = cli("simulate", sheet, "--function", "model.py:run", "--out", "runs", "--json").json
    assert found["cautions"] == []
    assert record.read_bytes().startswith(before)
    entries = [json.loads(line) for line in record.read_text("utf-8").splitlines()[6:]]
    assert sorted(entry["run"] for entry in entries) == [2, 4, 7]
    runs = pd.read_csv("runs/results.csv")
    assert sorted(runs["liner"]) == ["rubber"] * 4 + ["steel"] * 4
    assert (runs["y"] == runs["a"] * runs["b"]).all()
    holds(found | {"entry": entries[0]} | helpers.written("runs"))


def at_points(name, file):
    """Return a calibration's points, and the ratings there by that file."""
    points = pd.read_csv(f"calibrated/{name}.csv")
    ratings = []
    for point in points.to_dict("records"):
        case = toml(f"calibrated/{name}.toml") | {"models": dict.fromkeys(CLASSICAL, file)}
        case["gas"]["flow"] = f"{point['flow (m3/h)']} m3/h"
        case["dust"]["loading"] = f"{point['loading (g/m3)']} g/m3"
        ratings.append(cyclonelab.rate(case).values)
    return points, pd.DataFrame(ratings)


def compared(table, measured):
    """Return the two calibrated results; an efficiency as the share that escapes."""
    first = 1 - table["efficiency"] if measured == "efficiency" else table[MEASURED[measured]]
    return {measured: first.tolist(), "pressure_drop_pa": table["pressure_drop_pa"].tolist()}


@pytest.mark.parametrize("measured", MEASURED)
@pytest.mark.parametrize("name", CALIBRATED)
def test_calibration_meets_its_point(name, measured):
    """The expected values are the made-up points to which 0.2.0 fitted consensus."""
    points, rated = at_points(name, f"calibrated/{name}-{measured}.json")
    for result, expected in compared(points, measured).items():
        assert compared(rated, measured)[result] == pytest.approx(expected, rel=1e-6), result


@pytest.mark.parametrize("measured", MEASURED)
def test_calibration_keeps_its_fit(measured, holds):
    """The expected values are the fitted ones, recorded from 0.2.0."""
    _, rated = at_points("several", f"calibrated/several-{measured}.json")
    holds(compared(rated, measured), figures="", rel=1e-6)


@pytest.mark.parametrize("measured", MEASURED)
def test_calibration_still_narrows_the_interval(measured):
    """As in 0.2.0, the interval at the point is narrower than with all of it left."""
    file = f"calibrated/mid-size-{measured}.json"
    data = json.loads(Path(file).read_text("utf-8"))
    for kind in CLASSICAL:
        data[kind]["near"]["left"] = 1.0
    Path("wide.json").write_text(json.dumps(data), "utf-8")
    narrow, wide = (at_points("mid-size", path)[1].iloc[0] for path in (file, "wide.json"))
    for column in (MEASURED[measured], "pressure_drop_pa"):
        low, high = f"{column}_consensus_low", f"{column}_consensus_high"
        assert wide[low] < narrow[low] < narrow[column] < narrow[high] < wide[high], column
