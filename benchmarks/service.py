"""The processor time of a search with a service, over that of the same case without one."""

import time
from functools import partial

from timing import CASES, seconds

import cyclonelab

for path in sorted((CASES / "advice").glob("*.toml")):
    if (case := cyclonelab.load_case(path)).service:
        served, plain = (
            seconds(partial(cyclonelab.optimize, each), clock=time.process_time)
            for each in (case, case.replace(optimize={"service": None}))
        )
        print(f"{path.stem}: {served / plain:.2f} times the search without one ({plain:.2f} s)")
