"""Commands for designed experiments."""

import os
import re
import shlex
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
    OptionalFolder,
    Seed,
    Sheet,
    Shown,
    TableFile,
    UnitSystem,
    Verbose,
    assignments,
    deliver,
    numbers,
    option,
    split,
)
from cyclonelab.io.errors import about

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
    factors: Annotated[list[str], option("The columns that were set: A,B.")],
    response: Annotated[list[str], option("The columns that were measured: Y,Z.")],
    model: Annotated[str | None, option("linear, interaction, quadratic or factorial.")] = None,
    terms: Annotated[list[str] | None, option("The model by hand: A,B,A:B,A^2, or A*B.")] = None,
    order: Annotated[int | None, option("The most factors in one interaction.")] = None,
    block: Annotated[str | None, option("The column of blocks.")] = None,
    categorical: Annotated[
        list[str] | None, option("Numeric factors to take as categories.")
    ] = None,
    whole_plot: Annotated[
        list[str] | None, option("A split plot's hard-to-change factors.")
    ] = None,
    transform: Annotated[str | None, option("Of the responses: log or box-cox.")] = None,
    reduce: Annotated[bool, typer.Option("--reduce", help="Drop terms with p over 0.05.")] = False,
    goal: Annotated[
        list[str] | None,
        option("Y=max, Y=min, Y=TARGET, Y=WORST,BEST or Y=LOW,TARGET,HIGH; repeat it."),
    ] = None,
    weight: Annotated[list[str] | None, option("How much a goal counts: Y=2; repeat it.")] = None,
    predict: Annotated[list[str] | None, option("Settings to predict at: A=1,B=2.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    out: OptionalFolder = None,
    as_json: AsJson = False,
) -> None:
    """Run ANOVA and regression on your own results."""
    goals = {name: _goal(aim) for name, aim in assignments("--goal", goal).items()}
    analysis = cyclonelab.analyze(
        table,
        split(factors),
        split(response),
        model,
        terms=split(terms),
        order=order,
        block=block,
        categorical=split(categorical),
        whole_plot=split(whole_plot),
        transform=transform,
        reduce=reduce,
        goals=goals,
        weights={name: _weight(x) for name, x in assignments("--weight", weight).items()},
        predict=[assignments("--predict", split(text)) for text in predict or ()],
        sheet=sheet,
        decimal=decimal,
    )
    deliver(analysis, as_json, out)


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
    command: Annotated[str | None, option('The program: "python model.py {diameter_m}".')] = None,
    function: Annotated[str | None, option("Or a Python function: model.py:run.")] = None,
    timeout: Annotated[float, typer.Option(help="Seconds for one run.")] = 3600,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Runs at once; else one a core.")
    ] = None,
    scheduler: Annotated[str | None, option("A Dask scheduler's address.")] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Do failed runs again.")
    ] = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    seed: Seed = 1,
    out: Folder = DEFAULT_FOLDER,
    as_json: AsJson = False,
) -> None:
    """Run a design through your own simulator; the same command resumes it."""
    result = cyclonelab.simulate(
        design,
        out,
        command=_words(command or ""),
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


def _words(command: str) -> list[str]:
    """Split a command as a shell would; on Windows a backslash is part of a path."""
    with about("--command"):
        return _windows_words(command) if os.name == "nt" else shlex.split(command)


def _windows_words(command: str) -> list[str]:
    """Double quotes may open anywhere in a word, and within them two stand for one."""
    if command.count('"') % 2:
        raise ValueError("a quotation mark is never closed")
    in_quotes = r'"((?:[^"]|"")*)"'
    words = [found[0] for found in re.finditer(rf'(?:{in_quotes}|[^\s"])+', command)]
    return [re.sub(in_quotes, lambda part: part[1].replace('""', '"'), word) for word in words]
