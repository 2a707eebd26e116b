"""Whole commands on the starter case, start-up included, beside bare scripts."""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

import stock
from timing import seconds

import cyclonelab


def command(*arguments: object, repeats: int = 3) -> float:
    words = [sys.executable, *map(str, arguments)]
    return seconds(lambda: subprocess.run(words, capture_output=True, check=True), repeats)


# As pip does on installing, and Python on a first run unless PYTHONDONTWRITEBYTECODE is set.
for package in ("caution", "cyclonelab", "doe", "optimize", "physics"):
    compileall.compile_dir(Path(cyclonelab.__file__).parents[1] / package, quiet=1)

with tempfile.TemporaryDirectory() as folder:
    case = cyclonelab.init(Path(folder, "case.toml"))
    ours, peer = (
        command("-m", "cyclonelab", "optimize", case, "--out", folder),
        command(stock.__file__),
    )
    print(f"optimize: {ours:.2f} s, {ours / peer:.2f} of a bare pymoo script of 100 × 1000")
    ours, peer = (
        command("-m", "cyclonelab", "rate", case, repeats=9),
        command("-c", "import numpy, pandas", repeats=9),
    )
    print(f"rate: {ours:.2f} s, {ours / peer:.2f} of importing numpy and pandas")
