"""Commands that compare models with measurements."""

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
        str | None, option("The efficiency model to fit; by default the case's first.")
    ] = None,
    pressure_drop: Annotated[
        str | None, option("The pressure drop model to fit; by default the case's first.")
    ] = None,
    constants: Annotated[
        list[str] | None,
        option("The efficiency model's constants to fit, as in width,velocity or factor."),
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: Folder = DEFAULT_FOLDER,
    as_json: AsJson = False,
) -> None:
    """Calibrate the models on a stack test or other measurements."""
    models = {"efficiency": efficiency, "pressure_drop": pressure_drop}
    result = cyclonelab.calibrate(
        case, table, **models, constants=split(constants), sheet=sheet, decimal=decimal
    )
    deliver(result, as_json, out)


Beside = Annotated[Path | None, option("A case with the test conditions that the table lacks.")]
Tune = Annotated[bool, typer.Option(help="Tune the settings of bpnn and svr, which takes minutes.")]


@app.command()
def validate(
    table: Annotated[
        Path | None,
        typer.Argument(
            help="A table of measured grade efficiencies. Without one, points are generated from "
            "our fits to published curves."
        ),
    ] = None,
    case: Beside = None,
    models: Annotated[
        list[str] | None,
        option("Score only these models, as in lapple,hybrid. cfd is scored only if named here."),
    ] = None,
    retrain: Annotated[
        bool,
        typer.Option(
            "--retrain", help="Score the learned models on each rig after training on the others."
        ),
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
    """Train the models bpnn, svr and hybrid on measured grade curves."""
    result = cyclonelab.train(table, case=case, tune=tune, seed=seed, sheet=sheet, decimal=decimal)
    deliver(result, as_json, out)
