"""The flow solver beside 0.3.0 and its OpenFOAM wedge, from a neighbour, and on finer meshes.

The cyclone is Stairmand's, of 0.29 m at 16.1 m/s. Times are CPU times. The comparison with 0.3.0
needs the git history, and takes the best of three; every other time is of one run.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from timing import peak_megabytes

import cyclonelab
from physics.cyclone.proportions import Proportions
from physics.flow.outcome import STOKES, outcome_of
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
RELEASE = "7ebc18d"  # 0.3.0
PLAIN_SOLVE = f"""
import time
from physics.flow.outcome import outcome_of
from physics.flow.solver import Proportions, solve
began = time.process_time()
assert outcome_of(solve(Proportions(*{SHAPE[:7]}), {REYNOLDS})).converged
print(time.process_time() - began)
"""


def beside_release():
    """Return the time of a solve and its grade curve, over that in the release."""
    root = Path(__file__).parent.parent
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=root)
        subprocess.run(["tar", "-x"], input=archive, cwd=old, check=True)
        command = [sys.executable, "-c", PLAIN_SOLVE]
        times = [
            [float(subprocess.check_output(command, cwd=at)) for at in (root, old)]
            for _ in range(3)
        ]
    now, before = map(min, zip(*times, strict=True))
    return now / before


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
print(f"{beside_release():.2f} times as long as in 0.3.0")
if shutil.which("simpleFoam"):
    theirs, peer = wedge()
    print(f"wedge: {peer:.0f} s, {peer / seconds:.0f} times ours;", compared(theirs, figures(ours)))
else:
    print("wedge: skipped, since OpenFOAM is not on PATH")

neighbour = SHAPE._replace(finder_diameter=0.48, inlet_width=0.21)
(cold, alone), (warm, helped) = timed(neighbour), timed(neighbour, start=ours)
print(f"from a neighbour: {helped / alone:.2f} of the time;", compared(*map(figures, (warm, cold))))

last = None
for resolution in (0.5, 1, 2, 4):
    last, _ = timed(SHAPE, resolution=resolution, start=last, tolerance=1e-4)
    log_odds = outcome_of(last).log_odds
    stokes = np.exp(np.interp(0, log_odds, np.log(STOKES)))
    print(f"resolution {resolution}, {last.mesh.size} cells: Eu {last.euler_number:.3f},", end=" ")
    print(f"Stk50 {stokes:.4g}, peak swirl {last.peak_swirl[0]:.3f}")

# tracemalloc sees NumPy's arrays, but not the factors that SuperLU holds.
for resolution in (0.5, 1, 2):
    megabytes = peak_megabytes(partial(solve, SHAPE, REYNOLDS, resolution, start=ours))
    print(f"memory at resolution {resolution}: {megabytes:.1f} MB")
