"""Lines of several stages: the time of a search, and of a rating, over that of one stage."""

from importlib.resources import files

import numpy as np
from timing import seconds

import cyclonelab
from physics import Cyclones, Geometry, Line, rate_designs

two = cyclonelab.load_case(files("cyclonelab") / "case/starters/two-stage.toml")
one = two.replace(stages=two.data["stages"][:1])
first, second = (seconds(lambda case=case: cyclonelab.optimize(case)) for case in (one, two))
print(f"A search of two stages takes {second / first:.1f} times that of one ({first:.2f} s)")

stage = Cyclones(Geometry.from_family("stairmand-he", np.linspace(1.5, 2, 20_000)))
times = {
    count: seconds(
        lambda count=count: rate_designs(
            Line((stage,) * count), two.duty, two.models, ["efficiency", "pressure_drop"]
        )
    )
    for count in (1, 2, 4, 8)
}
for count, time in times.items():
    print(f"Rating {count} stages: {time / times[1]:.1f} times one")
