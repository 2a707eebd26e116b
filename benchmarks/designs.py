"""A D-optimal sheet of 10 factors in 80 runs, as a whole command, beside importing pandas."""

import subprocess
import sys
import tempfile

from timing import seconds

FACTORS = [word for name in "ABCDEFGHJK" for word in ("--factor", f"{name}=-1,1")]


def python(*words: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, *words], cwd=folder, check=True, capture_output=True)


request = ["sheet", "runs.csv", "--design", "d-optimal", "--runs", "80", *FACTORS]
ours = seconds(lambda: python("-m", "cyclonelab", *request))
pandas = seconds(lambda: python("-c", "import pandas"))
print(f"10 factors in 80 runs: {ours:.1f} s, {ours / pandas:.1f} times the import of pandas.")
if ours > 20 * pandas:
    sys.exit("That is over the limit of 20 times.")
