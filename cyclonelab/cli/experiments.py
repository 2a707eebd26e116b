"""Commands for designed experiments."""

from pathlib import Path
from typing import Annotated, Any

import typer

import cyclonelab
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
    Scheduler,
    Seed,
    Sheet,
    Shown,
    TableFile,
    Timeout,
    UnitSystem,
    Verbose,
    Workers,
    assignments,
    deliver,
    numbers,
    option,
    split,
    words_of,
)

app = typer.Typer()


@app.command()
def doe(
    case: CaseFile = DEFAULT_CASE,
    out: Folder = DEFAULT_FOLDER,
    seed: Seed = 1,
    units: Shown = UnitSystem.si,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Run a designed experiment on the case's models, and analyse it."""
    deliver(cyclonelab.doe(case, seed=seed), as_json, out, units, verbose)


@app.command()
def analyze(
    table: TableFile,
    factors: Annotated[list[str], option("The columns of the factors, as in A,B.")],
    response: Annotated[
        list[str] | None, option("The columns of the responses, as in Y,Z. Each has its own model.")
    ] = None,
    repeats: Annotated[
        list[str] | None,
        option("Columns of repeated measurements, to pool as replicates, as in Y=Y1,Y2,Y3."),
    ] = None,
    signal_to_noise: Annotated[
        str | None,
        option(
            "Analyse Taguchi's signal-to-noise ratio of --repeats or of replicated rows: "
            "larger, smaller or nominal."
        ),
    ] = None,
    model: Annotated[
        str | None, option("The model to fit: linear, interaction, quadratic or factorial.")
    ] = None,
    terms: Annotated[
        list[str] | None, option("The terms of your own model, as in A,B,A:B,A^2 or A*B.")
    ] = None,
    order: Annotated[int | None, option("The highest order of interaction.")] = None,
    block: Annotated[str | None, option("The column of blocks, or none to ignore blocks.")] = None,
    categorical: Annotated[
        list[str] | None, option("Numeric factors to treat as categorical.")
    ] = None,
    whole_plot: Annotated[
        list[str] | None,
        option("The hard-to-change factors of a split plot, or none to ignore them."),
    ] = None,
    transform: Annotated[str | None, option("Transform the responses: log or box-cox.")] = None,
    log: Annotated[
        list[str] | None,
        option("Fit the logarithms of these factors, as in A,B. Add the response for a power law."),
    ] = None,
    reduce: Annotated[
        bool,
        typer.Option("--reduce", help="Remove terms with p above 0.05, by backward elimination."),
    ] = False,
    goal: Annotated[
        list[str] | None,
        option(
            "A goal for a response: Y=max, Y=min, Y=TARGET, Y=WORST,BEST or Y=LOW,TARGET,HIGH. "
            "Repeat the option for each response."
        ),
    ] = None,
    weight: Annotated[
        list[str] | None, option("The importance of a goal, as in Y=2. Repeat it for each goal.")
    ] = None,
    front: Annotated[
        bool, typer.Option("--front", help="Find the Pareto front of two or more goals.")
    ] = False,
    constraints: Annotated[
        list[str] | None, option("The rules of a cyclone that the front keeps, as in zhu-lee.")
    ] = None,
    case: Annotated[
        Path | None, option("The case that gives the front the dimensions that the table lacks.")
    ] = None,
    predict: Annotated[
        list[str] | None, option("Predict the responses at these settings, as in A=1,B=2.")
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Analyse your own results by ANOVA and regression."""
    if not response and not repeats:
        raise ValueError("name what was measured, with --response Y or --repeats Y=Y1,Y2,Y3")
    if (constraints or case) and not front:
        raise ValueError("--constraints and --case apply to the Pareto front; add --front")
    goals = {name: _goal(aim) for name, aim in assignments("--goal", goal).items()}
    analysis = cyclonelab.analyze(
        table,
        split(factors),
        split(response),
        model,
        repeats=_repeats(repeats or []),
        signal_to_noise=signal_to_noise,
        terms=split(terms),
        order=order,
        block=block,
        categorical=split(categorical),
        whole_plot=split(whole_plot),
        transform=transform,
        log=split(log),
        reduce=reduce,
        goals=goals,
        weights={name: _weight(x) for name, x in assignments("--weight", weight).items()},
        front=front,
        constraints=split(constraints),
        case=case,
        predict=[assignments("--predict", split(text)) for text in predict or ()],
        sheet=sheet,
        decimal=decimal,
    )
    deliver(analysis, as_json, out)


def _repeats(texts: list[str]) -> dict[str, list[str]] | list[str]:
    """Return the repeats by response. Those of a single response need no name."""
    if len(texts) == 1 and "=" not in texts[0]:
        return split(texts)
    return {name: split(columns) for name, columns in assignments("--repeats", texts).items()}


def _goal(aim: str) -> Any:
    if aim in ("max", "min"):
        return aim
    limits = numbers("--goal", aim)
    return limits[0] if len(limits) == 1 else tuple(limits)


def _weight(text: str) -> float:
    weight, *more = numbers("--weight", text)
    if more:
        raise ValueError(f"--weight {text}: give one number, with a point for its decimals")
    return weight


@app.command()
def simulate(
    design: Annotated[Path, typer.Argument(help="A run sheet, or a case with a [doe] table.")],
    command: Program = None,
    function: Function = None,
    timeout: Timeout = 3600,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    seed: Seed = 1,
    out: Folder = DEFAULT_FOLDER,
    as_json: AsJson = False,
) -> None:
    """Run a design through your own simulator. Repeat the command to resume it."""
    result = cyclonelab.simulate(
        design,
        out,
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
    deliver(result, as_json, out)
