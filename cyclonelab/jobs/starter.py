"""`init`: a commented case to start from."""

import os
from importlib.resources import files
from pathlib import Path

from cyclonelab.io.errors import choose
from cyclonelab.io.write import write_file

EXAMPLES = ("wood-shop", "boiler", "two-stage", "retrofit")


def init(path: str | os.PathLike[str] = "case.toml", *, example: str | None = None) -> Path:
    """Write a starter case, or one of the examples, unless the file exists."""
    name = "starter" if example is None else choose("example", example, EXAMPLES)
    starter = files("cyclonelab").joinpath(f"case/starters/{name}.toml").read_bytes()
    return write_file(Path(path), starter, overwrite=False)
