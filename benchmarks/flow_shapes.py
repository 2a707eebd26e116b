"""How many of 60 random cyclones the flow solver brings to a steady flow.

Each ratio is drawn from its usual range. Each of the bent cone, the tapered vortex finder, the
dipleg and the dustbin is present in four of five. The Reynolds number runs from 5e4 to 2e6.
"""

import sys
import time

import numpy as np

from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.cyclone.geometry import Shape
from physics.cyclone.proportions import Proportions
from physics.cyclone.rules import BUILDABLE, SOUND, buildable
from physics.flow.solver import solve

SHAPES, SEED = 60, 1
PARTS = (
    ["mid_cone_diameter"],
    ["finder_lip_diameter"],
    ["dipleg_length"],
    ["dustbin_diameter", "dustbin_height"],
)


def random_shape(random):
    while True:
        absent = [name for part in PARTS if random.random() < 0.2 for name in part]
        names = [name for name in Proportions._fields if name not in absent]
        ratios = {name: random.uniform(*ANY_DIMENSIONS[name].usual_ratios) for name in names}
        if buildable(geometry := Shape(ratios=ratios).at(1.0), BUILDABLE + SOUND):
            return Proportions.of(geometry)


resolution = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
random, converged, seconds = np.random.default_rng(SEED), 0, []
for _ in range(SHAPES):
    shape, reynolds = random_shape(random), np.exp(random.uniform(*np.log([5e4, 2e6])))
    began = time.process_time()
    solution = solve(shape, reynolds, resolution)
    seconds.append(time.process_time() - began)
    converged += solution.converged
    if not solution.converged:
        print(f"not converged at Re {reynolds:.2g}:", *np.round(shape, 2))
print(f"{converged} of {SHAPES} converge at resolution {resolution:g};", end=" ")
print(f"median {np.median(seconds):.1f} s, longest {max(seconds):.0f} s")
