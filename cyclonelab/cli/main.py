"""The `cyclonelab` command and its exit status: 0 done, 2 bad input, 3 no feasible design."""

import gc
import io
import logging
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cyclonelab import cli
from cyclonelab.cli.common import complain
from cyclonelab.io.errors import InfeasibleError

_GROUPS = {
    "Rate and design a cyclone": ("init", "rate", "compare", "size", "optimize", "pick", "draw"),
    "Plan and analyse experiments": ("doe", "analyze", "sheet", "augment", "simulate"),
    "Fit and test the models": ("models", "calibrate", "validate", "train"),
    "Simulate the flow": ("flow", "fiber"),
    "Check your input": ("dust", "schema"),
}
_MODULES = {
    "cyclones": ("init", "rate", "size", "optimize", "pick", "draw", "models"),
    "comparison": ("compare",),
    "flow": ("flow",),
    "sheets": ("sheet", "augment"),
    "experiments": ("doe", "analyze", "simulate"),
    "trust": ("calibrate", "validate", "train"),
    "inputs": ("schema", "dust", "fiber"),
}


def _refuse_repeats(parameters: list[Any], arguments: list[str]) -> None:
    """An option that takes one value must not silently drop another."""
    options = {
        flag: option
        for option in parameters
        for flag in (*option.opts, *option.secondary_opts)
        if flag.startswith("--")
    }
    given: dict[str, str] = {}
    words = iter(arguments)
    for word in words:
        if word == "--":
            return
        flag, joined, value = word.partition("=")
        if (option := options.get(flag)) is None:
            continue
        typed = flag if option.is_flag else f"{flag} {value if joined else next(words, '')}"
        if not option.multiple and given.setdefault(option.name, typed) != typed:
            raise ValueError(f"{given[option.name]} and {typed} were both given; keep one of them")


class Commands(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, words = super().resolve_command(ctx, args)
        if command:
            _refuse_repeats(command.params, words)
        return name, command, words

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands by job, and wrap a summary that is too long for its line."""
        width = max(map(len, self.commands))
        summaries = {
            name: command.get_short_help_str(sys.maxsize) for name, command in self.commands.items()
        }
        for title, names in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summaries[name]) for name in names])


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"cyclonelab {version('cyclonelab')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Rate, size and optimize gas cyclones. Start with 'cyclonelab init'."""


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """Return the program with only the command that is asked for, or else with all of them."""
    app = typer.Typer(
        cls=Commands,
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module, names in _MODULES.items():
        if arguments and arguments[0] in names:
            app.command()(getattr(getattr(cli, module), arguments[0]))
            return app
    for module in _MODULES:
        app.add_typer(getattr(cli, module).app)
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every symbol
    flows = logging.getLogger("physics.flow")  # they take seconds each, so their count is shown
    flows.handlers = [logging.StreamHandler()]
    flows.setLevel(logging.INFO)
    words = sys.argv[1:] if arguments is None else arguments
    try:
        application(words)(arguments, prog_name="cyclonelab")
    except InfeasibleError as error:
        complain("Error", error)
        sys.exit(3)
    except ValueError as error:
        complain("Error", error)
        sys.exit(2)
    except OSError as error:
        complain(
            "Error", f"cannot use {error.filename}: {error.strerror}" if error.filename else error
        )
        sys.exit(2)


def run() -> None:
    """Run as a program, whose collector need not walk the libraries as they load, nor at exit."""
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
