"""Commands that need no case."""

from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
from cyclonelab.cli.common import AsJson, Decimal, OptionalFolder, Sheet, deliver, option
from cyclonelab.io.write import json_text, write_file

app = typer.Typer()


@app.command()
def schema(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it to this file instead, in UTF-8.")
    ] = None,
) -> None:
    """Print the JSON Schema that lets an editor check a case file."""
    text = json_text(cyclonelab.case_schema())
    if out is None:
        print(text, end="")
    else:  # an older schema is replaced, but never a case that was named by mistake
        print(f"Wrote {write_file(out, text.encode(), overwrite=out.suffix == '.json')}.")


@app.command()
def dust(
    file: Annotated[Path, typer.Argument(help="A CSV, text or .xlsx file.")],
    sample: Annotated[
        str | None, option("The name or number of the sample, if the file has several.")
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    unit: Annotated[str | None, option("The unit of the sizes: um, mm, nm, cm, in or m.")] = None,
    form: Annotated[
        str | None,
        option("The form of the amounts: shares (per class), undersize, oversize or density."),
    ] = None,
    sizes: Annotated[
        str | None,
        option(
            "What each size is: the upper or lower edge of its class, or its midpoint (mean size)."
        ),
    ] = None,
    basis: Annotated[
        str | None, option("What the amounts measure: mass, volume, surface, length or number.")
    ] = None,
    top_size: Annotated[
        str | None, option('The upper edge of an open top class, as in "200 um".')
    ] = None,
    aerodynamic: Annotated[
        bool | None, option("Whether the sizes are aerodynamic; by default, as the file says.")
    ] = None,
    density: Annotated[
        str | None, option('The particle density, to convert aerodynamic sizes: "2700 kg/m3".')
    ] = None,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Read a particle size distribution, and show how it was read."""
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
    packing: Annotated[float, option("The fraction of the filter's volume that is fiber.")],
    scheme: Annotated[
        str, typer.Option(help="The numerical scheme: marching or topus.")
    ] = "marching",
    beta: Annotated[
        float | None, option("The topus scheme's parameter, from -2 to 2; by default 2.")
    ] = None,
    cells: Annotated[int, typer.Option(help="The number of grid cells in each direction.")] = 64,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Compute the efficiency of a single filter fiber by diffusion."""
    deliver(cyclonelab.fiber(peclet, packing, scheme=scheme, beta=beta, cells=cells), as_json, out)
