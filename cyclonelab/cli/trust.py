"""Commands that hold models against measurements."""

from pathlib import Path
from typing import Annotated

import typer

import cyclonelab
from cyclonelab.cli.common import (
    DEFAULT_FOLDER,
    AsJson,
    CaseFile,
    Decimal,
    Folder,
    OptionalFolder,
    Seed,
    Sheet,
    TableFile,
    deliver,
    option,
    split,
)

app = typer.Typer()


@app.command()
def calibrate(
    case: CaseFile,
    table: TableFile,
    efficiency: Annotated[
        str | None, option("The efficiency model; else the case's first.")
    ] = None,
    pressure_drop: Annotated[str | None, option("The pressure drop model, likewise.")] = None,
    constants: Annotated[
        list[str] | None,
        option("The efficiency model's constants to fit: width,velocity, or factor."),
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: Folder = DEFAULT_FOLDER,
    as_json: AsJson = False,
) -> None:
    """Fit a model to your measurements, and save it for a case to name."""
    models = {"efficiency": efficiency, "pressure_drop": pressure_drop}
    result = cyclonelab.calibrate(
        case, table, **models, constants=split(constants), sheet=sheet, decimal=decimal
    )
    deliver(result, as_json, out)


Beside = Annotated[Path | None, option("A case that gives whatever the table's columns do not.")]
Tune = Annotated[bool, typer.Option(help="Search the grids of bpnn and svr, which takes minutes.")]


@app.command()
def validate(
    table: Annotated[
        Path | None, typer.Argument(help="Measured grade efficiencies; else the shipped fits.")
    ] = None,
    case: Beside = None,
    models: Annotated[list[str] | None, option("Score only these: lapple,hybrid.")] = None,
    retrain: Annotated[
        bool, typer.Option("--retrain", help="Train on the table's other rigs, not ours.")
    ] = False,
    tune: Tune = True,
    seed: Seed = 1,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Score every efficiency model against measured grade curves."""
    result = cyclonelab.validate(
        table,
        case=case,
        models=split(models),
        retrain=retrain,
        tune=tune,
        seed=seed,
        sheet=sheet,
        decimal=decimal,
    )
    deliver(result, as_json, out)


@app.command()
def train(
    table: TableFile,
    case: Beside = None,
    tune: Tune = True,
    seed: Seed = 1,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: Folder = DEFAULT_FOLDER,
    as_json: AsJson = False,
) -> None:
    """Train bpnn, svr and hybrid on measured grade curves."""
    deliver(
        cyclonelab.train(table, case=case, tune=tune, seed=seed, sheet=sheet, decimal=decimal),
        as_json,
        out,
    )
