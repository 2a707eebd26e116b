"""The processor time of a search with a service, over that of the same case without one."""

import time
from importlib.resources import files

from timing import seconds

import cyclonelab

for starter in sorted((files("cyclonelab") / "case/starters").iterdir(), key=str):
    if "\nservice =" not in starter.read_text(encoding="utf-8"):
        continue
    case = cyclonelab.load_case(starter)
    served, plain = (
        seconds(lambda each=each: cyclonelab.optimize(each), clock=time.process_time)
        for each in (case, case.replace(optimize={"service": None}))
    )
    print(
        f"{starter.name}: {served / plain:.2f} times the search without a service ({plain:.2f} s)"
    )
