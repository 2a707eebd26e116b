import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from physics.cyclone.proportions import Proportions
from physics.flow.mesh import mesh_of

CASE = Path("cfd/openfoam")
GAS = {"flow": "2 m3/s", "density": "1.2 kg/m3", "viscosity": "1.8e-5 Pa s"}
needs_openfoam = pytest.mark.skipif(not shutil.which("simpleFoam"), reason="needs OpenFOAM on PATH")
ODD_SHAPES = {
    "all": {"mid_cone_diameter": 0.9, "finder_lip_diameter": 0.35, "dipleg_length": 0.8}
    | {"dustbin_diameter": 1.5, "dustbin_height": 1},
    "concave and flared": {"mid_cone_diameter": 0.3, "finder_lip_diameter": 0.6},
    "dipleg": {"dipleg_length": 1.5},
    "dustbin": {"dustbin_diameter": 1, "dustbin_height": 0.5},
    "narrow dustbin": {"dipleg_length": 0.3, "dustbin_diameter": 0.25, "dustbin_height": 1},
}


def added_volume(changes):
    """Return what they add to Lapple's cyclone of 1 m, whose cone narrows to 0.25 m in 2 m."""
    middle = changes.get("mid_cone_diameter", 0.625)
    cone = (2 * middle**2 + 1.25 * middle + 1.0625) / 3 - 0.875
    dustbin = changes.get("dustbin_diameter", 0) ** 2 * changes.get("dustbin_height", 0)
    return math.pi / 4 * (cone + 0.25**2 * changes.get("dipleg_length", 0) + dustbin)


def lapple(**changes):
    dust = {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5}
    return {"gas": GAS, "dust": dust, "cyclone": {"family": "lapple", "diameter": "1 m"} | changes}


def stop_after(iterations, case=CASE):
    control = case / "system/controlDict"
    control.write_text(control.read_text().replace("endTime 8000", f"endTime {iterations}"))


@needs_openfoam
def test_simulate_solves_each_runs_own_wedge(cli, shipped, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    case = shipped("problem1", gas=GAS)
    assert cli("draw", case, "--axisymmetric", "--cells", 30, "--out", "cfd").status == 0
    stop_after(20)
    Path("runs.csv").write_text("diameter_m,flow_m3_s\n0.5,0.4\n")
    command = "cfd/openfoam/Allrun case.toml"
    outcome = cli("simulate", "runs.csv", "--command", command, "--out", "Ann's runs", "--json")
    assert outcome.json["failed"] == 0, outcome.err

    [run] = Path("Ann's runs").rglob("openfoam")
    [row] = pd.read_csv("Ann's runs/results.csv").to_dict("records")
    # The same figures from OpenFOAM's own histories, by NumPy.
    inlet = np.loadtxt(next(run.glob("postProcessing/inletPressure/0/*.dat")))[-1, 1]
    inlet += float(re.search(r"ductPressure (\S+);", (run / "system/probes").read_text())[1])
    outlet = np.loadtxt(probed := run / "postProcessing/outletPressure/0/p")[-1, 1:]
    edges = [0]
    for middle in re.findall(r"# Probe \d+ \((\S+)", probed.read_text()):
        edges.append(2 * float(middle) - edges[-1])
    mean = np.average(outlet, weights=np.diff(np.square(edges)))
    last = (run / "postProcessing/swirl/0/U").read_text().splitlines()[-1]
    swirl = np.array([each.split() for each in re.findall(r"\((.*?)\)", last)], float)[:, 1]
    assert row["pressure_drop_pa"] == approx(1.2 * (inlet - mean), rel=1e-4)
    assert row["wall_pressure_drop_pa"] == approx(1.2 * (inlet - outlet[-1]), rel=1e-4)
    assert row["peak_swirl_m_s"] == approx(np.abs(swirl).max(), rel=1e-4)


@needs_openfoam
@pytest.mark.parametrize(
    ("changes", "body"),  # its volume over pi/4, by hand
    [
        ({"finder_length": 2.5, "inlet_width": 0.1}, 2.875),
        ({"barrel_height": 4, "dust_outlet_diameter": 1, "inlet": "round"}, 4),
        *(
            (changes, 2.875 + added_volume(changes) * 4 / math.pi)
            for changes in ODD_SHAPES.values()
        ),
    ],
)
def test_odd_shapes_are_meshed_and_solved(tmp_path, changes, body):
    cyclonelab.draw(lapple(**changes), axisymmetric=True, cells=30).save(tmp_path)
    stop_after(10, case := tmp_path / "openfoam")
    done = subprocess.run([case / "Allrun"], capture_output=True, text=True, check=False)
    assert (done.returncode, "has not settled" in done.stderr) == (0, True), done.stderr
    mesh = (case / "log.checkMesh").read_text()
    assert "Mesh OK" in mesh
    volume = float(re.search(r"Total volume = ([\d.]+\d)", mesh)[1])
    assert volume == approx(math.pi / 4 * (body + 0.5**2 * 1.25) * 5 / 360, rel=0.002)


@needs_openfoam
def test_the_cells_are_those_of_our_solver_at_the_cases_resolution(tmp_path):
    case = lapple(**ODD_SHAPES["all"]) | {"models": {"constants": {"cfd": {"resolution": 0.3}}}}
    (drawings := cyclonelab.draw(case, axisymmetric=True)).save(tmp_path)
    stop_after(1, folder := tmp_path / "openfoam")
    control = folder / "system/controlDict"
    control.write_text(control.read_text().replace("binary", "ascii"))
    subprocess.run([folder / "Allrun"], capture_output=True, check=False)
    assert re.search(r"Ceps2 +1.83;", (folder / "log.simpleFoam").read_text())
    points = re.findall(r"\((\S+) \S+ (\S+)\)", (folder / "constant/polyMesh/points").read_text())
    r, z = np.array(points, float).T

    mesh = mesh_of(Proportions.of(drawings.rating.case.line.cyclones.geometry), 0.3)
    assert int(re.search(r"cells: +(\d+)", (folder / "log.checkMesh").read_text())[1]) == mesh.size
    rows = np.abs(z[:, None] + mesh.z_nodes).argmin(axis=1)
    assert -z == approx(mesh.z_nodes[rows], abs=1e-5)
    off = np.abs(r[:, None] - mesh.r_nodes[rows]).min(axis=1)
    finder, wall = mesh.r_nodes[rows][:, [mesh.finder_columns, mesh.body_columns]].T
    # Between the two, the columns shift by up to half a cell, so that one bounds the inlet's ring.
    assert off[(r < finder + 1e-5) | (r > wall - 1e-5)].max() < 1e-5
    assert off.max() < 0.015


def test_the_shares_of_a_blocks_cells_add_up_exactly(tmp_path):
    cyclonelab.draw(lapple(dipleg_length=3), axisymmetric=True).save(tmp_path)
    text = (tmp_path / "openfoam/system/blockMeshDict").read_text()
    gradings = [re.findall(r"\((\S+) 1 1\)", line) for line in re.findall(r"\( \(.*", text)]
    sizes = [np.array(grading, float) for grading in gradings]
    assert {np.cumsum(each / each.sum())[-1] for each in sizes} == {1}


def test_the_ring_brings_the_inlets_flow_and_angular_momentum(tmp_path):
    cyclonelab.draw(lapple(inlet_width=0.2), axisymmetric=True).save(tmp_path)
    text = (tmp_path / "openfoam/0/U").read_text()
    _, swirl, axial = map(float, re.search(r"fixedValue; value uniform \((.*?)\)", text)[1].split())
    # By hand, for 20 m/s and a ring from 0.3 to 0.5 m, whose mean radius by area is 0.40833 m.
    assert -axial * math.pi * (0.5**2 - 0.3**2) == approx(2)
    assert -swirl * 0.40833 == approx(20 * 0.4 / (1 - 0.4 * math.sqrt(0.4)), rel=1e-4)


def test_another_inlet_is_refused_by_name():
    with pytest.raises(ValueError, match=r'slot or round inlet.*"scroll"'):
        cyclonelab.draw(lapple(inlet="scroll"), openfoam=True, axisymmetric=True)


def test_a_slow_flow_is_warned_of():
    slow = lapple() | {"gas": GAS | {"flow": "0.01 m3/s"}}
    for case, is_warned in ((slow, True), (lapple(), False)):
        codes = [each.code for each in cyclonelab.draw(case, axisymmetric=True).cautions]
        assert ("wedge-reynolds" in codes) == is_warned
