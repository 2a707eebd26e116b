"""Print each dependency in pyproject.toml, pinned to the lowest version that it allows."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for dependency in project["project"]["dependencies"]:
    if ">=" not in dependency:
        sys.exit(f"{dependency} states no lowest version; add one with >=")
    print(dependency.replace(">=", "=="))
