"""The flow solver beside its OpenFOAM wedge, from a neighbour's start, and on finer meshes.

The cyclone is Stairmand's, of 0.29 m at 16.1 m/s. Times are CPU times, each of one run.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from timing import peak_megabytes

import cyclonelab
from physics.cyclone.proportions import Proportions
from physics.flow.solver import solve

DIAMETER, SPEED, DENSITY, VISCOSITY = 0.29, 16.1, 1.2, 1.8e-5
SHAPE = Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4.0, 0.375)
REYNOLDS = DENSITY * SPEED * DIAMETER / VISCOSITY
FLOW = SPEED * SHAPE.inlet_height * SHAPE.inlet_width * DIAMETER**2
CASE = {
    "gas": {"density": DENSITY, "viscosity": VISCOSITY, "flow": FLOW},
    "dust": {"density": 2700, "median": "10 um", "gsd": 2.5},
    "cyclone": {"family": "stairmand-he", "diameter": DIAMETER},
}


def timed(shape, **options):
    began = time.process_time()
    solution = solve(shape, REYNOLDS, **options)
    if not solution.converged:
        raise SystemExit(f"The flow did not converge: {shape}")
    return solution, time.process_time() - began


def figures(solution):
    return solution.euler_number, solution.wall_euler_number, solution.peak_swirl[0]


def compared(these, those):
    names = "Eu", "Eu to the wall", "peak swirl"
    each = zip(names, these, those, strict=True)
    return ", ".join(f"{name} {this:.3f} ({this / that - 1:+.1%})" for name, this, that in each)


def wedge():
    with tempfile.TemporaryDirectory() as folder:
        cyclonelab.draw(CASE, axisymmetric=True).save(folder)
        before = os.times()
        printed = json.loads(subprocess.check_output(Path(folder, "openfoam", "Allrun")))
        after = os.times()
    head = DENSITY * SPEED**2 / 2
    drops = printed["pressure_drop_pa"] / head, printed["wall_pressure_drop_pa"] / head
    spent = after.children_user + after.children_system
    spent -= before.children_user + before.children_system
    return (*drops, printed["peak_swirl_m_s"] / SPEED), spent


ours, seconds = timed(SHAPE)
print(f"flow: {ours.mesh.size} cells in {seconds:.1f} s;", *(f"{x:.3f}" for x in figures(ours)))
if shutil.which("simpleFoam"):
    theirs, peer = wedge()
    print(f"wedge: {peer:.0f} s, {peer / seconds:.0f} times ours;", compared(theirs, figures(ours)))
else:
    print("wedge: skipped, since OpenFOAM is not on PATH")

neighbour = SHAPE._replace(finder_diameter=0.48, inlet_width=0.21)
(cold, alone), (warm, helped) = timed(neighbour), timed(neighbour, start=ours)
print(f"from a neighbour: {helped / alone:.2f} of the time;", compared(*map(figures, (warm, cold))))

fine, longer = timed(SHAPE, resolution=2)
print(f"{fine.mesh.size} cells: {longer / seconds:.1f} times as long;", end=" ")
print(compared(figures(fine), figures(ours)))

# tracemalloc sees NumPy's arrays, but not the factors that SuperLU holds.
for resolution in (0.5, 1, 2):
    megabytes = peak_megabytes(partial(solve, SHAPE, REYNOLDS, resolution, start=ours))
    print(f"memory at resolution {resolution}: {megabytes:.1f} MB")
