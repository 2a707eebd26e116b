"""Commands on a case's cyclones."""

from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
from cyclonelab import jobs
from cyclonelab.cli.common import (
    DEFAULT_CASE,
    DEFAULT_FOLDER,
    AsJson,
    CaseFile,
    Decimal,
    Folder,
    OptionalFolder,
    Seed,
    Sheet,
    Shown,
    UnitSystem,
    Verbose,
    deliver,
    numbers,
    option,
    print_json,
)
from cyclonelab.present.terminal import command_line, print_sections, printable

app = typer.Typer()

Row = Annotated[int | None, option("The front's row; by default the recommended one.")]
Step = Annotated[str | None, option('Round the dimensions to multiples of this: "10 mm".')]


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = DEFAULT_CASE,
    example: Annotated[str | None, option("wood-shop, boiler, two-stage or retrofit.")] = None,
) -> None:
    """Write a commented starter case."""
    path = cyclonelab.init(file, example=example)
    print(f"Wrote {path}. Edit it, then run 'cyclonelab optimize' on it.")


@app.command()
def rate(
    case: CaseFile = DEFAULT_CASE,
    sizes: Annotated[
        list[str] | None, typer.Option(help="Particle sizes in µm for the grade efficiency: 1,2,5.")
    ] = None,
    all_models: Annotated[
        bool, typer.Option("--all-models", help="Compare every model that fits the inlet.")
    ] = False,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Rate the case's design, with the models side by side."""
    rating = cyclonelab.rate(case, numbers("--sizes", sizes), all_models=all_models)
    deliver(rating, as_json, out, units, verbose)


@app.command()
def size(
    case: CaseFile = DEFAULT_CASE,
    stage: Annotated[int | None, option("Which of the [[stages]] to size.")] = None,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Find the diameter, flow or number of cyclones that meets the case's [size] table."""
    deliver(cyclonelab.size(case, stage=stage), as_json, out, units, verbose)


@app.command()
def optimize(
    case: CaseFile = DEFAULT_CASE,
    out: Folder = DEFAULT_FOLDER,
    seed: Seed = 1,
    runs: Annotated[Path | None, option("Search on a table of your own rig or CFD runs.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Find the designs with the highest efficiency at each pressure drop."""
    front = cyclonelab.optimize(case, runs=runs, seed=seed, sheet=sheet, decimal=decimal)
    written = deliver(front, as_json, out, units, verbose)
    if not as_json:
        table = next(path for path in written if path.match("pareto*.csv"))
        page = next(path for path in written if path.match("report*.html"))
        words = ["cyclonelab", "draw", str(case), "--front", str(table)]
        print(
            printable(f"Next: read {page.name}, then {command_line([*words, '--out', 'workshop'])}")
        )


@app.command()
def pick(
    case: CaseFile,
    front: Annotated[Path, typer.Argument(help="The pareto.csv of that case.")],
    row: Row = None,
    step: Step = None,
    save: Annotated[Path | None, option("Write the design as a new case file.")] = None,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Rate one row of a front, round it, or turn it into a case."""
    rating = cyclonelab.pick(case, front, row, step=step)
    if save:
        rating.case.write(save)
    deliver(rating, as_json, out, units, verbose)


@app.command()
def draw(
    case: CaseFile = DEFAULT_CASE,
    front: Annotated[Path | None, option("Draw a row of this pareto.csv.")] = None,
    row: Row = None,
    step: Step = None,
    thickness: Annotated[str, typer.Option(help='Of the sheet: "3 mm".')] = "0 mm",
    seam: Annotated[str, typer.Option(help='The lap of each rolled plate: "15 mm".')] = "0 mm",
    hopper: Annotated[str | None, option('Add a hopper, emptied this often: "8 h".')] = None,
    openfoam: Annotated[bool, typer.Option("--openfoam", help="Add an OpenFOAM case.")] = False,
    cells: Annotated[int | None, option("Its cells across the barrel; default 30.")] = None,
    inputs: Annotated[Path | None, option("Draw the run of simulate in this JSON file.")] = None,
    out: Folder = DEFAULT_FOLDER,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
) -> None:
    """Write a drawing, flat patterns, a cutting list, solids and a CFD case."""
    if front is None and (row is not None or step):
        raise ValueError("--row and --step need --front, the pareto.csv to pick from")
    design = cyclonelab.pick(case, front, row, step=step) if front else case
    drawings = cyclonelab.draw(
        design,
        thickness=thickness,
        seam=seam,
        hopper=hopper,
        openfoam=openfoam,
        cells=cells,
        inputs=inputs,
    )
    deliver(drawings, as_json, out, units)


@app.command()
def models(
    as_json: AsJson = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print a Markdown table.")] = False,
) -> None:
    """List the models, how far each is checked, and where it holds."""
    if as_json:
        print_json(cyclonelab.models())
    elif markdown:
        print(jobs.catalogue.markdown_table())
    else:
        print_sections(jobs.catalogue.model_sections())
