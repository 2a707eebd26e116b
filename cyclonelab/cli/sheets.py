"""The command that plans an experiment."""

from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
import doe as designs
from cyclonelab.cli.common import AsJson, Seed, assignments, deliver, numbers, option, split

app = typer.Typer()


@app.command()
def sheet(
    file: Annotated[Path, typer.Argument(help="The .csv or .xlsx file to write.")],
    case: Annotated[Path | None, option("Take the design from this case's [doe] table.")] = None,
    factor: Annotated[list[str] | None, option("NAME=low,high or all levels; repeat it.")] = None,
    response: Annotated[list[str] | None, option("The columns to leave empty: Y,Z.")] = None,
    design: Annotated[
        str,
        typer.Option(
            help="factorial, fractional, plackett-burman, definitive-screening, "
            "central-composite, box-behnken, latin-hypercube, sobol or d-optimal."
        ),
    ] = "factorial",
    levels: Annotated[int, typer.Option(help="Of a factorial or d-optimal design.")] = 3,
    runs: Annotated[int | None, option("Of a space-filling or d-optimal design.")] = None,
    resolution: Annotated[int, typer.Option(help="Of a fractional design.")] = 4,
    generators: Annotated[str | None, option('Of a fractional design: "a b c abc".')] = None,
    star: Annotated[str, typer.Option(help="inscribed, faced or circumscribed.")] = "inscribed",
    centre_points: int | None = None,
    replicates: int = 1,
    blocks: int = 1,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Write a run sheet, in random order, to type results into."""
    pairs = assignments("--factor", factor).items()
    factors = {name: numbers(f"--factor {name}", values) for name, values in pairs}
    plan = designs.Plan(
        design, levels, runs, resolution, generators, star, centre_points, replicates, blocks, seed
    )
    result = cyclonelab.sheet(factors, split(response), case=case, plan=plan)
    result.write(file)
    deliver(result, as_json)
