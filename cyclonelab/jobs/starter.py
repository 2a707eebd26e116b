"""`init`: a commented case to start from."""

import os
from importlib.resources import files
from pathlib import Path

from cyclonelab.io.write import write_file


def init(path: str | os.PathLike[str] = "case.toml") -> Path:
    """Write a starter case, unless the file exists."""
    starter = files("cyclonelab").joinpath("case/starters/starter.toml").read_bytes()
    return write_file(Path(path), starter, overwrite=False)
