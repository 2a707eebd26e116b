"""A stored calibration must give its measured points, whatever becomes of the model."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from physics.correlations import consensus
from physics.registry import registered

pytestmark = pytest.mark.usefixtures("cli")  # for its empty folder

GAS = {"name": "air", "temperature": "120 C", "flow": "18000 m3/h"}
DUST = {"density": 2600, "loading": "30 g/m3"}
SIZES = {"median": "18 um", "gsd": 2.8}
CYCLONE = {"family": "lapple", "diameter": 1.5, "finder_length": 0.7}
CASE = {"gas": GAS, "dust": DUST | SIZES, "cyclone": CYCLONE}
FROM_FILE = {"models": dict.fromkeys(["efficiency", "pressure_drop"], "fit.json")}
POINT = pd.DataFrame({"efficiency": [0.85], "pressure_drop_pa": [750]})


def codes(case):
    return [caution.code for caution in cyclonelab.load_case(case).models.cautions]


def change_the_model(monkeypatch):
    monkeypatch.setattr(consensus, "SLOPE", 3.5)
    drop = registered("pressure_drop")["consensus"]
    changed = replace(drop, function=lambda at: 1.3 * drop(at))
    monkeypatch.setitem(registered("pressure_drop"), "consensus", changed)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"dust": DUST | {"edges_um": [0, 5, 20, 80], "mass_percent": [20, 30, 50]}},
        {"dust": DUST | {"rosin_rammler_size": "25 um", "rosin_rammler_exponent": 1.2}},
        {"cyclone": CYCLONE | {"inlet": "scroll", "count": 2, "wall_roughness": "2 mm"}},
    ],
)
def test_the_points_survive_a_change_of_the_model(changes, monkeypatch):
    case = CASE | changes
    result = cyclonelab.calibrate(case, POINT)
    result.write("fit.json")
    before = cyclonelab.rate(case)
    doubts = [each["code"] for each in result.to_dict().get("doubts", [])]
    assert codes(case | FROM_FILE) == doubts
    change_the_model(monkeypatch)
    assert cyclonelab.rate(case).efficiency != approx(before.efficiency, abs=1e-3)
    rated = cyclonelab.rate(case | FROM_FILE)
    assert (rated.efficiency, rated.pressure_drop_pa) == approx((0.85, 750))
    assert codes(case | FROM_FILE) == [*doubts, "refitted"]


def test_a_refit_is_what_calibrate_would_give(monkeypatch):
    table = pd.DataFrame({"flow_m3_s": [4, 5, 6], "efficiency": [0.82, 0.86, 0.87]})
    cyclonelab.calibrate(CASE, table).write("old.json")
    change_the_model(monkeypatch)
    cyclonelab.calibrate(CASE, table).write("new.json")
    old, new = (
        cyclonelab.rate(CASE | {"models": {"efficiency": name}}).to_dict()
        for name in ("old.json", "new.json")
    )
    for name in "efficiency", "efficiency_consensus_low":
        assert old[name] == approx(new[name])


def test_a_calibration_of_0_2_gives_its_point():
    """The factors are those that release 0.2.0 fitted to POINT."""
    stored = {"format": "cyclonelab-calibration", "format_version": 2}
    for kind, factor in ("efficiency", 2.819916944), ("pressure_drop", 0.930650095):
        near = {"quantity": kind, "ranges": {}, "left": 0.3}
        stored[kind] = {"model": "consensus", "factor": factor, "near": near}
    Path("fit.json").write_text(json.dumps(stored))
    rated = cyclonelab.rate(CASE | FROM_FILE)
    assert (rated.efficiency, rated.pressure_drop_pa) == approx((0.85, 750))
    assert codes(CASE | FROM_FILE) == ["old-calibration"]


def test_reading_the_points_loads_no_large_library():
    cyclonelab.calibrate(CASE, POINT).write("fit.json")
    script = (
        f"import sys, cyclonelab; cyclonelab.rate({CASE | FROM_FILE});"
        "assert not {'pandas', 'scipy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    "damage", [{"flow": [1, 2]}, {"flow": 0}, {"gas": {}}, {"quantity": "pressure_drop"}]
)
def test_damaged_points_are_refused(damage):
    stored = cyclonelab.calibrate(CASE, POINT).to_dict()
    del stored["warnings"], stored["cautions"]
    stored["efficiency"]["points"] |= damage
    Path("fit.json").write_text(json.dumps(stored))
    with pytest.raises(ValueError, match="points"):
        cyclonelab.load_case(CASE | FROM_FILE)
