"""What the commands share: options, and how a result is printed."""

import csv
import os
import re
import shlex
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from caution import as_records, held_back
from caution.errors import about
from cyclonelab import jobs
from cyclonelab.io.write import json_text
from cyclonelab.present.terminal import print_sections, printable

if TYPE_CHECKING:
    from cyclonelab.io.columns import Units
    from cyclonelab.jobs.result import Result


class UnitSystem(StrEnum):
    si = "si"
    us = "us"


DEFAULT_CASE = Path("case.toml")
DEFAULT_FOLDER = Path("results")

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file.")]
TableFile = Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, text or .xlsx file.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet to read, if a workbook has several.")]
Decimal = Annotated[
    str | None,
    typer.Option(help="The decimal separator, point or comma, if it is ambiguous in the file."),
]
Folder = Annotated[Path, typer.Option("--out", help="The folder for the result files.")]
OptionalFolder = Annotated[
    Path | None, typer.Option("--out", help="Also write the result files to this folder.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a summary.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every section of the report.")]
Seed = Annotated[
    int,
    typer.Option(
        min=0, max=2**32 - 1, help="The random seed; the same seed gives the same results."
    ),
]
Shown = Annotated[
    UnitSystem,
    typer.Option(
        case_sensitive=False, help="The units of summaries and plots. CSV and JSON are in SI."
    ),
]


def option(text: str) -> Any:
    return typer.Option(help=text, show_default=False)


Row = Annotated[int | None, option("The row of pareto.csv to use; by default the recommended one.")]
Program = Annotated[str | None, option('The program to run, as in "python model.py {diameter_m}".')]
Function = Annotated[str | None, option("A Python function to run instead, as in model.py:run.")]
Timeout = Annotated[float, typer.Option(help="The time limit of one run, in seconds.")]
Workers = Annotated[
    int | None, typer.Option(min=1, help="The number of parallel runs; by default, one per core.")
]
Scheduler = Annotated[str | None, option("The address of a Dask scheduler, to use a cluster.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Repeat the runs that failed.")]


def words_of(command: str | None) -> list[str]:
    """Split a command as a shell would; on Windows a backslash is part of a path."""
    with about("--command"):
        return (_windows_words if os.name == "nt" else shlex.split)(command or "")


def _windows_words(command: str) -> list[str]:
    """Double quotes may open anywhere in a word, and within them two stand for one."""
    if command.count('"') % 2:
        raise ValueError("a quotation mark is never closed")
    in_quotes = r'"((?:[^"]|"")*)"'
    words = [found[0] for found in re.finditer(rf'(?:{in_quotes}|[^\s"])+', command)]
    return [re.sub(in_quotes, lambda part: part[1].replace('""', '"'), word) for word in words]


def split(given: str | list[str] | None) -> list[str]:
    """Return the items of a comma-separated option, however often it was given.

    Quotes protect a comma within an item.
    """
    texts = [given] if isinstance(given, str) else given or []
    items = [item for text in texts for item in next(csv.reader([text], skipinitialspace=True), [])]
    return [item.strip() for item in items if item.strip()]


def numbers(flag: str, given: str | list[str] | None) -> list[float]:
    try:
        return [float(item) for item in split(given)]
    except ValueError:
        text = ",".join(split(given))
        raise ValueError(
            f"{flag} {text}: give numbers separated by commas, as in 1,2.5,10"
        ) from None


def assignments(flag: str, texts: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value.strip(","):
            raise ValueError(f"{flag} {text}: write it as NAME=VALUE")
        if values.setdefault(name, value) != value:
            raise ValueError(f"{flag} names {name} twice; keep one of them")
    return values


def complain(label: str, message: object) -> None:
    print(f"{label}: {printable(message)}", file=sys.stderr)


def print_json(data: object) -> None:
    print(json_text(data), end="")


def deliver(
    result: "Result",
    as_json: bool,
    out: Path | None = None,
    units: UnitSystem = UnitSystem.si,
    verbose: bool = False,
) -> list[Path]:
    """Save a result's files, then print it, with its warnings last where they will be seen."""
    system: Units = "us" if units is UnitSystem.us else "si"
    with held_back() as held:
        written = result.save(out, system) if out else []
    own = result.warnings if verbose or as_json else jobs.result.first_warnings(result)
    warnings = [*own, *(caution.text for caution in held)]
    if as_json:
        data = result.to_dict()
        if held:
            data |= {"warnings": warnings, "cautions": data.get("cautions", []) + as_records(held)}
        print_json(data)
    else:
        sections = result.sections(system) if verbose else result.first_screen(system)
        print_sections(sections)
        if sys.stdout.isatty() and sys.stderr.isatty():  # on one screen, once is enough
            shown = {warning for section in sections for warning in section.warnings}
            warnings = [warning for warning in warnings if warning not in shown]
        if out and written:
            names = dict.fromkeys(path.relative_to(out).parts[0] for path in written)
            print(f"Written to {out}: {', '.join(names)}")
    sys.stdout.flush()
    for warning in warnings:
        complain("Warning", warning)
    return written
