"""Commands that plan an experiment."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import cyclonelab
import doe as designs
from cyclonelab.cli.common import (
    AsJson,
    Decimal,
    Seed,
    Sheet,
    TableFile,
    assignments,
    deliver,
    option,
    split,
)

app = typer.Typer()

NewSheet = Annotated[Path, typer.Argument(help="The .csv or .xlsx file to write.")]
Model = Annotated[
    str | None,
    option("The model for d-optimal runs and the power: linear, interaction or quadratic."),
]
Effect = Annotated[
    float, typer.Option(help="The size of effect to detect, in standard deviations.")
]
Alpha = Annotated[float, typer.Option(help="The significance level of the tests.")]
CentrePoints = Annotated[int | None, option("The number of centre points.")]
_STARS = "faced, circumscribed (rotatable), orthogonal, or a distance such as 1.5."


@app.command()
def sheet(
    file: NewSheet,
    case: Annotated[Path | None, option("Take the design from this case's [doe] table.")] = None,
    factor: Annotated[
        list[str] | None,
        option("A factor, as NAME=low,high or with all its levels. Repeat it for each factor."),
    ] = None,
    response: Annotated[
        list[str] | None, option("The responses, which get empty columns, as in Y,Z.")
    ] = None,
    design: Annotated[
        str,
        typer.Option(
            help="The type of design: factorial, fractional, plackett-burman, "
            "definitive-screening, orthogonal-array, central-composite, "
            "box-behnken, latin-hypercube, sobol or d-optimal."
        ),
    ] = "factorial",
    levels: Annotated[
        int | None,
        option("The number of levels in each range; by default 3, or 2 in an orthogonal array."),
    ] = None,
    runs: Annotated[
        int | None, option("The number of runs, before replicates and added centre points.")
    ] = None,
    resolution: Annotated[
        int | None,
        option(
            "The resolution of a fractional design; by default 4, or the best that --runs allows."
        ),
    ] = None,
    generators: Annotated[
        str | None, option('The generators of a fractional design, as in "a b c abc".')
    ] = None,
    star: Annotated[
        str,
        typer.Option(help=f"The star points of a central composite design: inscribed, {_STARS}"),
    ] = "inscribed",
    centre_points: CentrePoints = None,
    replicates: Annotated[int, typer.Option(help="How many times the design is run.")] = 1,
    blocks: Annotated[int, typer.Option(help="The number of blocks.")] = 1,
    whole_plot: Annotated[
        list[str] | None, option("The hard-to-change factors of a split plot, as in A,B.")
    ] = None,
    model: Model = None,
    effect: Effect = 1.0,
    alpha: Alpha = 0.05,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Plan an experiment, and write its run sheet in random order."""
    pairs = assignments("--factor", factor).items()
    factors = {name: _levels(values) for name, values in pairs}
    plan = designs.Plan(
        design,
        levels,
        runs,
        resolution,
        generators,
        star,
        centre_points,
        replicates,
        blocks,
        seed,
        tuple(split(whole_plot)),
        model,
    )
    result = cyclonelab.sheet(
        factors, split(response), case=case, plan=plan, effect=effect, alpha=alpha
    )
    result.write(file)
    deliver(result, as_json)


def _levels(text: str) -> list[Any]:
    def level(word: str) -> float | str:
        try:
            return float(word)
        except ValueError:
            return word

    words = split(text)
    if any(re.fullmatch(r"0\d+", word) for word in words):  # labels, such as 007
        return list(words)
    return [level(word) for word in words]


@app.command()
def augment(
    table: TableFile,
    file: NewSheet,
    add: Annotated[str, option("The runs to add: fold-over, star or d-optimal.")],
    factors: Annotated[list[str] | None, option("The columns of the factors, as in A,B.")] = None,
    case: Annotated[
        Path | None, option("The case that the sheet came from, in place of --factors.")
    ] = None,
    fold: Annotated[
        list[str] | None, option("The factors that a fold-over reverses; by default, all.")
    ] = None,
    star: Annotated[
        str, typer.Option(help=f"The position of added star points: {_STARS}")
    ] = "faced",
    runs: Annotated[int | None, option("How many d-optimal runs to add.")] = None,
    centre_points: CentrePoints = None,
    model: Model = None,
    effect: Effect = 1.0,
    alpha: Alpha = 0.05,
    sheet: Sheet = None,
    decimal: Decimal = None,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Copy a run sheet with its results, and add a block of new runs."""
    plan = designs.Plan(runs=runs, star=star, centre_points=centre_points, seed=seed, model=model)
    result = cyclonelab.augment(
        table,
        add,
        split(factors),
        case=case,
        plan=plan,
        fold=split(fold),
        effect=effect,
        alpha=alpha,
        sheet=sheet,
        decimal=decimal,
    )
    result.write(file)
    deliver(result, as_json)
