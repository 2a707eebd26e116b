"""Rating many designs, beside a hand-written NumPy expression of the same models."""

from functools import partial

import numpy as np
import stock
from timing import CASES, peak_megabytes, seconds

import cyclonelab
from physics import Design, Geometry, Models, rate_designs

duty = cyclonelab.load_case(CASES / "worst_of_three.toml").duty
models = Models.named(["lapple"], ["shepherd-lapple"])
# A vortex finder of at most 1 D clears every cone, so all the designs can be built.
spans = list(zip(stock.LOWER, stock.UPPER, strict=True))
spans[4] = (0.5, 1.0)
times = {}
for count in (10**6, 10**7):
    random = np.random.default_rng(1)
    diameter, *ratios = (random.uniform(*span, count) for span in spans)
    g = Geometry(diameter, *(diameter * ratio for ratio in ratios))
    ours = partial(rate_designs, Design(g), duty, models, ["efficiency", "pressure_drop"])

    times[count] = seconds(ours, 5)
    working = peak_megabytes(ours) - 2 * 8 * count / 1e6
    print(f"{count:,} designs: {times[count]:.3f} s, {working:.1f} MB beyond the results")
    if count == 10**6:
        lengths = g.inlet_height, g.inlet_width, g.finder_diameter, g.barrel_height, g.total_height
        np.testing.assert_allclose(list(ours().values()), stock.rate(*lengths), rtol=1e-4)
        by_hand = seconds(lambda lengths=lengths: stock.rate(*lengths), 5)
        print(f"  {times[count] / by_hand:.2f} of the hand-written expression")
        unchecked = seconds(partial(ours, check=False), 5)
        print(f"  {unchecked / by_hand:.2f} without the check that each design can exist")
print(f"Ten times the designs take {times[10**7] / times[10**6]:.1f} times as long")
