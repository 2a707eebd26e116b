import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.jobs.experiments.sheets import case_runs

CASE = Path("cfd/openfoam")


def entry(file, key):
    return float(re.search(rf"{key} (\S+);", file.read_text())[1])


@pytest.mark.skipif(not shutil.which("snappyHexMesh"), reason="needs OpenFOAM on PATH")
def test_simulate_meshes_and_solves_each_runs_own_cyclone(cli, shipped, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    assert cli("draw", shipped("problem1"), "--openfoam", "--cells", 10, "--out", "cfd").status == 0
    control = CASE / "system/controlDict"
    control.write_text(control.read_text().replace("endTime 2000", "endTime 40"))
    Path("runs.csv").write_text("diameter_m,flow_m3_s\n0.5,0.4\n")
    command = "cfd/openfoam/Allrun case.toml"
    outcome = cli("simulate", "runs.csv", "--command", command, "--out", "Ann's runs", "--json")
    assert outcome.json["failed"] == 0, outcome.err

    [run] = Path("Ann's runs").rglob("openfoam")
    mesh = (run / "log.checkMesh").read_text()
    assert "Mesh OK" in mesh
    assert set(re.findall(r"(\w+) +\d+ +\d+ +ok", mesh)) == {"inlet", "outlet", "walls"}
    # Lapple's body, outlet and inlet, by hand: (2.258 + 0.638 + 0.292) D³.
    assert float(re.search(r"Total volume = ([\d.]+\d)", mesh)[1]) == approx(3.188 / 8, rel=0.04)
    assert "Selecting RAS turbulence model SSG" in (run / "log.simpleFoam").read_text()
    [history] = run.glob("postProcessing/*/0/*.dat")
    pressures = pd.read_csv(history, sep=r"\s+", comment="#", header=None)[1]
    density = cyclonelab.load_case("case.toml").duty.gas.density
    [drop] = pd.read_csv("Ann's runs/results.csv")["pressure_drop_pa"]
    assert (len(pressures), drop) == (40, approx(density * pressures[20:].mean(), rel=1e-4))
    assert drop > 0

    (run / "0/U").write_text("another flow")
    stale = subprocess.run([run / "pressure-drop"], capture_output=True, text=True, check=False)
    assert (stale.returncode, stale.stdout) == (1, "")


def test_the_case_has_one_cyclones_flow_and_the_gas(cli, shipped):
    gas = {"flow": "6 m3/s", "density": "0.8 kg/m3", "viscosity": "2.4e-5 Pa s"}
    cli("draw", shipped("problem1", gas=gas, cyclone={"count": 4}), "--openfoam", "--out", "cfd")
    assert entry(CASE / "0/U", "volumetricFlowRate") == 1.5
    assert [entry(CASE / "constant/transportProperties", k) for k in ("nu", "rho")] == [3e-5, 0.8]
    assert all(os.access(CASE / name, os.X_OK) for name in ("Allrun", "pressure-drop"))


@pytest.mark.parametrize("inlet", ["slot", "round"])
def test_the_inputs_of_a_run_are_drawn(shipped, tmp_path, inlet):
    factors = {"inlet_velocity": [10, 20], "temperature": [300, 400], "diameter": [0.5, 2]}
    case = shipped("problem1", cyclone={"inlet": inlet}) | {"doe": {"factors": factors}}
    run = case_runs(cyclonelab.load_case(case), seed=1)[0].to_dict("records")[0]
    (file := tmp_path / "inputs.json").write_text(json.dumps(run))
    rating = cyclonelab.draw(case, inputs=file).rating
    for name in ("inlet_velocity_m_s", "diameter_m", "inlet_width_m", "flow_m3_s"):
        assert rating[name] == approx(run[name])
    assert rating.duty.gas.temperature == run["temperature_k"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"diameter": 1}', 'Did you mean "diameter_m"'),
        ('{"diameter_m": "1"}', "plain number"),
        ('{"finder_diameter_m": 2}', "impossible geometry"),
        ("[1]", "one object"),
        ("{", "not valid JSON"),
    ],
)
def test_bad_inputs(cli, shipped, text, reason):
    Path("inputs.json").write_text(text)
    outcome = cli("draw", shipped("problem1"), "--inputs", "inputs.json")
    assert (outcome.status, reason in outcome.err) == (2, True), outcome.err
