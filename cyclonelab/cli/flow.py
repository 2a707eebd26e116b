"""The command that solves the flow."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
from cyclonelab.cli.common import (
    DEFAULT_CASE,
    AsJson,
    CaseFile,
    OptionalFolder,
    Row,
    Shown,
    UnitSystem,
    deliver,
    numbers,
    option,
)

app = typer.Typer()

_LOG_INTERVAL = 5  # seconds between two lines of progress, where they cannot replace each other


@app.command()
def flow(
    case: CaseFile = DEFAULT_CASE,
    sizes: Annotated[
        list[str] | None, option("Particle sizes in µm for the grade efficiency, as in 1,2,5.")
    ] = None,
    front: Annotated[Path | None, option("Solve a row of this pareto.csv.")] = None,
    row: Row = None,
    resolution: Annotated[
        float | None,
        option(
            "Multiplies the number of cells (about 3000); 0.1 to 10. Default: the case's, or 1."
        ),
    ] = None,
    mesh_study: Annotated[
        bool,
        typer.Option("--mesh-study", help="Solve three meshes, for the grid convergence index."),
    ] = False,
    tracks: Annotated[
        bool, typer.Option("--tracks", help="Follow particles through the field, and draw them.")
    ] = False,
    measured: Annotated[
        Path | None, option("Compare with this table of measured velocities.")
    ] = None,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
) -> None:
    """Solve the flow of gas and dust by axisymmetric CFD."""
    sizes_um = numbers("--sizes", sizes)
    with _status() as progress:
        solved = cyclonelab.flow(
            case,
            sizes_um,
            front=front,
            row=row,
            resolution=resolution,
            mesh_study=mesh_study,
            tracks=tracks,
            measured=measured,
            progress=progress,
        )
    deliver(solved, as_json, out, units)


@contextmanager
def _status() -> Iterator[Callable[[str], object]]:
    """Yield a function that shows the latest progress on standard error."""
    from rich.console import Console

    due = 0.0

    def log(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_INTERVAL
            print(text, file=sys.stderr)

    if sys.stderr.isatty():
        with Console(stderr=True).status("Reading the case") as status:
            yield status.update
    else:
        yield log
