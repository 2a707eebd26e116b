"""What users stored with 0.3.0 still opens whole."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import cyclonelab

pytestmark = pytest.mark.usefixtures("stored")

KINDS = ["efficiency", "pressure_drop"]
STACK = {"gas": {"flow": "1000 Nm3/h", "temperature": "80 C"}, "dust": {"loading": "12 g/Nm3"}}
DILUTE = {"dust": {"loading": "5 g/m3"}}
# Each file's one test: how it differs from rig.toml, and what was measured.
POINTS = {
    "efficiency-consensus": (DILUTE, {"efficiency": 0.84, "pressure_drop_pa": 820}),
    "efficiency-lapple": (DILUTE, {"efficiency": 0.84, "pressure_drop_pa": 820}),
    "cut-size-consensus": (DILUTE, {"cut_size_um": 3.1, "pressure_drop_pa": 820}),
    "stack-consensus": (STACK, {"efficiency": 1 - 1.8 / 12, "pressure_drop_pa": 750}),
}


def toml(path):
    return tomllib.loads(Path(path).read_text("utf-8"))


def rig(name, changes):
    """Return the calibrated rig with some keys changed."""
    case = toml("calibrated/rig.toml")
    case |= {table: case[table] | keys for table, keys in changes.items()}
    return case | {"models": dict.fromkeys(KINDS, f"calibrated/{name}.json")}


def edit(name, change):
    """Change both parts of a stored calibration."""
    path = Path(f"calibrated/{name}.json")
    data = json.loads(path.read_text("utf-8"))
    for kind in KINDS:
        change(data[kind])
    path.write_text(json.dumps(data), "utf-8")


@pytest.mark.parametrize("name", POINTS)
def test_calibration_meets_its_point(name):
    """The expected values are the made-up measurements. Reading leaves the file as it is."""
    changes, measured = POINTS[name]
    path = Path(f"calibrated/{name}.json")
    before = path.read_bytes()
    assert json.loads(before)["format_version"] == 3
    values = cyclonelab.rate(rig(name, changes)).values
    assert {column: values[column] for column in measured} == pytest.approx(measured, rel=1e-5)
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", POINTS)
def test_calibration_is_fitted_to_its_points_again(name):
    """A wrong factor stands in for a corrected model; the stored points must put it right."""
    changes, measured = POINTS[name]
    edit(name, lambda part: part.update(factor=1.2 * part["factor"]))
    values = cyclonelab.rate(rig(name, changes)).values
    assert {column: values[column] for column in measured} == pytest.approx(measured, rel=1e-5)


def test_a_factor_set_by_hand():
    """The manual of 0.3.0 says that a file without points keeps its factor."""
    edit("efficiency-lapple", lambda part: part.update(factor=2 * part["factor"]))
    edit("efficiency-lapple", lambda part: part.pop("points"))
    rating = cyclonelab.rate(rig("efficiency-lapple", DILUTE))
    assert rating.pressure_drop_pa == pytest.approx(2 * 820)


def test_calibration_still_narrows_the_interval():
    """As in 0.3.0, the interval at the point is narrower than with all of it left."""
    case = rig("cut-size-consensus", DILUTE)
    narrow = cyclonelab.rate(case).values
    edit("cut-size-consensus", lambda part: (part.pop("points"), part["near"].update(left=1.0)))
    wide = cyclonelab.rate(case).values
    for column in ("cut_size_um", "pressure_drop_pa"):
        low, high = f"{column}_consensus_low", f"{column}_consensus_high"
        assert wide[high] / wide[low] > 1.2 * narrow[high] / narrow[low], column
        assert narrow[low] < narrow[column] < narrow[high], column


# A corrected consensus is fitted to the points again, and may then pass between them differently.
@pytest.mark.parametrize(("model", "rel"), [("modified-lapple", 1e-6), ("consensus", 0.05)])
def test_calibration_keeps_its_fit(model, rel):
    """The expected values are the fitted ones that 0.3.0 stored in the file."""
    name = f"several-{model}"
    stored = json.loads(Path(f"calibrated/{name}.json").read_text("utf-8"))
    points = pd.read_csv("calibrated/several.csv").to_numpy()
    for number, (flow, loading, *_) in enumerate(points):
        changes = {"gas": {"flow": f"{flow} m3/h"}, "dust": {"loading": f"{loading} g/m3"}}
        rating = cyclonelab.rate(rig(name, changes))
        fitted = [stored[kind]["points"]["fitted"][number] for kind in KINDS]
        assert [rating.cut_size_um / 1e6, rating.pressure_drop_pa] == pytest.approx(fitted, rel=rel)


def test_calibration_keeps_its_grade_curve():
    """The expected values are the fitted ones that 0.3.0 stored, with room for a new fit."""
    file = "calibrated/grade-consensus.json"
    points = json.loads(Path(file).read_text("utf-8"))["efficiency"]["points"]
    case = toml("calibrated/rig.toml") | {"models": {"efficiency": file}}
    found = cyclonelab.rate(case, [1, 2, 4, 8]).to_dict()["grade_efficiency"]
    assert found == pytest.approx(points["fitted"], abs=0.02)


@pytest.mark.parametrize("name", ["starter", "wood-shop", "boiler", "two-stage", "retrofit"])
def test_starter(name, holds, earlier):
    """The keys, and the figures by Lapple's models, are recorded from 0.3.0."""
    earlier.test_starter(name, holds)


def test_front(cli):
    """The expected values are those that 0.3.0 wrote into pareto.csv and picked.toml."""
    front = pd.read_csv("front/pareto.csv", index_col="row")
    pinned = front.filter(regex=r"(_m|_ratio|count|efficiency|pressure_drop_pa|_number)$")
    for row, expected in pinned.to_dict("index").items():
        values = cyclonelab.pick("search.toml", "front/pareto.csv", row).values
        assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-8)
    found = cli("pick", "search.toml", "front/pareto.csv", "--json").json
    assert found["efficiency"] == pytest.approx(front.query("recommended == 1").efficiency.item())
    assert cyclonelab.rate("picked.toml").efficiency == pytest.approx(front.loc[2, "efficiency"])


def test_sized_case():
    """Two inlets of 0.5 m by 0.2 m share 6000 m³/h in the file that size wrote."""
    assert cyclonelab.load_case("sized.toml").data == toml("sized.toml")
    velocity = cyclonelab.rate("sized.toml").values["inlet_velocity_m_s"]
    assert velocity == pytest.approx(6000 / 3600 / 2 / 0.1)


@pytest.mark.parametrize("folder", ["front", "rated"])
def test_run_json_gives_its_case_back(folder, earlier):
    """The expected values are those that 0.3.0 wrote into rating.csv."""
    earlier.test_run_json_gives_its_case_back(folder)


def test_saving_again(cli, helpers, holds):
    """The files that .cyclonelab-files records are replaced, and an edited one is kept."""
    rating, run = Path("rated/rating.csv"), Path("rated/run.json")
    edited = rating.read_text("utf-8") + "checked by me\n"
    rating.write_text(edited, "utf-8")
    case = toml("search.toml")
    case["dust"]["median"] = "12 um"
    assert cli("rate", case, "--out", "rated").status == 0
    assert rating.read_text("utf-8") == edited
    assert json.loads(run.read_text("utf-8"))["case"]["dust"]["median"] == "12 um"
    assert not Path("rated/earlier").exists()  # where files go that are not recorded
    rating.unlink()
    holds(helpers.written("rated"))


@pytest.mark.parametrize("sheet", ["sheet.csv", "sheet.xlsx"])
def test_record_resumes(sheet, cli, helpers, holds, earlier):
    """0.3.0 recorded five of eight runs of y = a b elsewhere; the keys are recorded from it."""
    earlier.test_record_resumes(sheet, cli, helpers, holds)


@pytest.mark.parametrize("model", ["bpnn", "hybrid"])
def test_weights(model, holds):
    """The figures are recorded from 0.3.0, which trained these weights."""
    models = {"efficiency": f"weights/{model}.json", "pressure_drop": "shepherd-lapple"}
    case = toml("calibrated/rig.toml") | {"models": models}
    del case["dust"]["loading"]
    found = cyclonelab.rate(case, [1, 2, 4]).to_dict()
    names = ["efficiency", "cut_size_um", "grade_efficiency"]
    holds({name: found[name] for name in names}, figures="", rel=1e-6)
