"""Commands on a dust or a fiber, which need no case."""

from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
from cyclonelab.cli.common import AsJson, Decimal, OptionalFolder, Sheet, deliver, option

app = typer.Typer()


@app.command()
def dust(
    file: Annotated[Path, typer.Argument(help="A CSV, text or .xlsx file.")],
    sample: Annotated[str | None, option("Its name or number, if there are several.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    unit: Annotated[str | None, option("Of the sizes: um, mm, nm or m.")] = None,
    form: Annotated[str | None, option("shares, undersize, oversize or density.")] = None,
    sizes: Annotated[str | None, option("Beside shares: upper, lower or midpoint.")] = None,
    basis: Annotated[str | None, option("mass, volume, surface, length or number.")] = None,
    top_size: Annotated[str | None, option('Where an open top class ends: "200 um".')] = None,
    aerodynamic: Annotated[
        bool | None, option("Whether the sizes are aerodynamic; by default, as the file says.")
    ] = None,
    density: Annotated[
        str | None, option('Of the particles, to convert aerodynamic sizes: "2700 kg/m3".')
    ] = None,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Show how a size distribution is read, and fit it."""
    reading = {"unit": unit, "form": form, "sizes": sizes, "basis": basis, "top_size": top_size}
    result = cyclonelab.dust(
        file,
        sample=sample,
        sheet=sheet,
        decimal=decimal,
        aerodynamic=aerodynamic,
        density=density,
        **reading,
    )
    deliver(result, as_json, out)


@app.command()
def fiber(
    peclet: Annotated[float, option("Face velocity × fiber diameter / diffusivity.")],
    packing: Annotated[float, option("The share of the filter's volume that is fiber.")],
    scheme: Annotated[str, typer.Option(help="marching or topus.")] = "marching",
    beta: Annotated[float | None, option("Of the topus scheme, -2 to 2; by default 2.")] = None,
    cells: Annotated[int, typer.Option(help="Of the grid, in each direction.")] = 64,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Solve for a single fiber's efficiency by diffusion."""
    deliver(cyclonelab.fiber(peclet, packing, scheme=scheme, beta=beta, cells=cells), as_json, out)
