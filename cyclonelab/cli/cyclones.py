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
    Function,
    OptionalFolder,
    Program,
    RetryFailed,
    Row,
    Scheduler,
    Seed,
    Sheet,
    Shown,
    Timeout,
    UnitSystem,
    Verbose,
    Workers,
    deliver,
    numbers,
    option,
    print_json,
    words_of,
)
from cyclonelab.present.terminal import command_line, print_sections, printable

app = typer.Typer()

Step = Annotated[str | None, option('Round the dimensions to multiples of this, as in "10 mm".')]
Save = Annotated[Path | None, option("Write the design as a new case file.")]


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = DEFAULT_CASE,
    example: Annotated[
        str | None, option("An example to write: wood-shop, boiler, two-stage or retrofit.")
    ] = None,
) -> None:
    """Write a case file to start from, with comments that explain it."""
    path = cyclonelab.init(file, example=example)
    print(f"Wrote {path}. Edit it, then run 'cyclonelab optimize' on it.")


@app.command()
def rate(
    case: CaseFile = DEFAULT_CASE,
    sizes: Annotated[
        list[str] | None, option("Add the grade efficiency at these sizes in µm, as in 1,2,5.")
    ] = None,
    all_models: Annotated[
        bool, typer.Option("--all-models", help="Compare all models that apply to the inlet.")
    ] = False,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Predict the efficiency, cut size and pressure drop of a design."""
    rating = cyclonelab.rate(case, numbers("--sizes", sizes), all_models=all_models)
    deliver(rating, as_json, out, units, verbose)


@app.command()
def size(
    case: CaseFile = DEFAULT_CASE,
    stage: Annotated[int | None, option("The number of the stage to size, counted from 1.")] = None,
    step: Step = None,
    save: Save = None,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Find the diameter, flow or count that meets the [size] targets."""
    sizing = cyclonelab.size(case, stage=stage, step=step)
    if save:
        sizing.write_case(save)
    deliver(sizing, as_json, out, units, verbose)
    if save and not as_json:
        print(printable(f"The sized case is saved as {save}."))


@app.command()
def optimize(
    case: CaseFile = DEFAULT_CASE,
    out: Folder = DEFAULT_FOLDER,
    seed: Seed = 1,
    runs: Annotated[
        Path | None, option("Optimize on models fitted to your own test or CFD runs.")
    ] = None,
    budget: Annotated[
        int | None, option("Search in this many runs of cfd, or of your own simulator.")
    ] = None,
    command: Program = None,
    function: Function = None,
    timeout: Timeout = 3600,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Find the most efficient design at each pressure drop."""
    front = cyclonelab.optimize(
        case,
        runs=runs,
        budget=budget,
        folder=None if budget is None else out,
        command=words_of(command),
        function=function,
        timeout=timeout,
        workers=workers,
        scheduler=scheduler,
        retry_failed=retry_failed,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
    )
    written = deliver(front, as_json, out, units, verbose)
    if not as_json:
        table = next(path for path in written if path.match("pareto*.csv"))
        page = next(path for path in written if path.match("report*.html"))
        words = ["cyclonelab", "draw", str(case), "--front", str(table)]
        then = f"For drawings, run: {command_line([*words, '--out', 'workshop'])}"
        if front.keep_existing:
            rating = command_line(["cyclonelab", "rate", str(case), "--out", "rating"])
            then = f"There is nothing to build. For the cyclone's own report, run: {rating}"
        print(printable(f"Next, open {page.name}. {then}"))


@app.command()
def pick(
    case: CaseFile,
    front: Annotated[Path, typer.Argument(help="The pareto.csv of optimize or analyze.")],
    row: Row = None,
    step: Step = None,
    save: Save = None,
    out: OptionalFolder = None,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Rate, round or save one design from pareto.csv."""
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
    thickness: Annotated[
        str, typer.Option(help='The sheet thickness or gauge, as in "3 mm" or "14 ga".')
    ] = "0 mm",
    seam: Annotated[
        str, typer.Option(help='The seam allowance of each rolled plate, as in "15 mm".')
    ] = "0 mm",
    hopper: Annotated[
        str | None, option('Add a hopper that is emptied at this interval, as in "8 h".')
    ] = None,
    hand: Annotated[
        str, typer.Option(help="The gas turns clockwise or counterclockwise, seen from above.")
    ] = "clockwise",
    title: Annotated[str | None, option("The drawing's title; by default the case's name.")] = None,
    openfoam: Annotated[bool, typer.Option("--openfoam", help="Add an OpenFOAM case.")] = False,
    axisymmetric: Annotated[
        bool, typer.Option("--axisymmetric", help="Add an axisymmetric OpenFOAM case instead.")
    ] = False,
    cells: Annotated[
        int | None,
        option("OpenFOAM cells across the barrel; default 30, or about 70 if axisymmetric."),
    ] = None,
    inputs: Annotated[
        Path | None, option("Draw one run of simulate, from its inputs.json.")
    ] = None,
    out: Folder = DEFAULT_FOLDER,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
) -> None:
    """Write a drawing, flat patterns, solids and an OpenFOAM case."""
    if front is None and row is not None:
        raise ValueError("--row needs --front, the pareto.csv to pick from")
    design = cyclonelab.pick(case, front, row, step=step) if front else case
    drawings = cyclonelab.draw(
        design,
        thickness=thickness,
        seam=seam,
        hopper=hopper,
        openfoam=openfoam,
        cells=cells,
        inputs=inputs,
        axisymmetric=axisymmetric,
        step=None if front else step,
        title=title,
        hand=hand,
    )
    deliver(drawings, as_json, out, units)


@app.command()
def models(
    as_json: AsJson = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print a Markdown table.")] = False,
) -> None:
    """List the models, with their sources and ranges of validity."""
    if as_json:
        print_json(cyclonelab.models())
    elif markdown:
        print(jobs.catalogue.markdown_table())
    else:
        print_sections(jobs.catalogue.model_sections())
