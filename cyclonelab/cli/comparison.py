"""The command that takes several cases."""

from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
from cyclonelab.cli.common import AsJson, OptionalFolder, Shown, UnitSystem, Verbose, deliver

app = typer.Typer()


@app.command()
def compare(
    cases: Annotated[
        list[Path], typer.Argument(metavar="CASES...", help="Two or more case files.")
    ],
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Put the performance, limits and cost of several cases side by side."""
    deliver(cyclonelab.compare(cases), as_json, out, units, verbose)
