"""Commands that plan an experiment."""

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
    str | None, option("linear, interaction or quadratic: for d-optimal runs, and for the power.")
]
Effect = Annotated[float, typer.Option(help="The effect to find, in standard deviations.")]
Alpha = Annotated[float, typer.Option(help="The tests' significance level.")]


@app.command()
def sheet(
    file: NewSheet,
    case: Annotated[Path | None, option("Take the design from this case's [doe] table.")] = None,
    factor: Annotated[
        list[str] | None, option("NAME=low,high or all levels, even text; repeat it.")
    ] = None,
    response: Annotated[list[str] | None, option("The columns to leave empty: Y,Z.")] = None,
    design: Annotated[
        str,
        typer.Option(
            help="factorial, fractional, plackett-burman, definitive-screening, "
            "orthogonal-array, "
            "central-composite, box-behnken, latin-hypercube, sobol or d-optimal."
        ),
    ] = "factorial",
    levels: Annotated[int | None, option("Of each range: 3, or 2 in an orthogonal array.")] = None,
    runs: Annotated[int | None, option("Before replicates and added centre points.")] = None,
    resolution: Annotated[
        int | None, option("Of a fractional design: 4, or what --runs allows.")
    ] = None,
    generators: Annotated[str | None, option('Of a fractional design: "a b c abc".')] = None,
    star: Annotated[str, typer.Option(help="inscribed, faced or circumscribed.")] = "inscribed",
    centre_points: int | None = None,
    replicates: int = 1,
    blocks: int = 1,
    whole_plot: Annotated[
        list[str] | None, option("The factors that are hard to change: A,B.")
    ] = None,
    model: Model = None,
    effect: Effect = 1.0,
    alpha: Alpha = 0.05,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Write a run sheet, in random order, to type results into."""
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

    return [level(word) for word in split(text)]


@app.command()
def augment(
    table: TableFile,
    file: NewSheet,
    add: Annotated[str, option("fold-over, star or d-optimal.")],
    factors: Annotated[list[str] | None, option("The columns that were set: A,B.")] = None,
    case: Annotated[Path | None, option("Or the case that the sheet came from.")] = None,
    fold: Annotated[list[str] | None, option("The factors to reverse; else all.")] = None,
    star: Annotated[str, typer.Option(help="faced or circumscribed.")] = "faced",
    runs: Annotated[int | None, option("How many d-optimal runs to add.")] = None,
    centre_points: int | None = None,
    model: Model = None,
    effect: Effect = 1.0,
    alpha: Alpha = 0.05,
    sheet: Sheet = None,
    decimal: Decimal = None,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Copy a finished run sheet, results and all, and add the runs to make next."""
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
