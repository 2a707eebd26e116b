"""The user's simulator and how to run it, as `simulate` and `optimize --budget` take them."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from caution import Caution
from caution.names import quoted, unknown
from cyclonelab.io.text import files_of
from cyclonelab.present.terminal import track
from doe.arguments import require_text
from doe.runner.command import PLACEHOLDER, RUN_FILES, Command
from doe.runner.identity import Simulator


@dataclass(frozen=True)
class Running:
    """The arguments of `simulate` that say what to run, and where."""

    command: Sequence[str] = ()
    function: str | Callable[[dict[str, Any]], Any] | None = None
    timeout: float = 3600.0
    workers: int | None = None
    scheduler: str | None = None
    executor: Executor | None = None
    retry_failed: bool = False

    @property
    def has_simulator(self) -> bool:
        return bool(self.command or self.function)

    @cached_property
    def simulator(self) -> Simulator:
        command, function = self.command, self.function
        if bool(command) == bool(function):
            raise ValueError("give either a command or a function")
        if callable(function):
            return function
        require_text(function=function)
        if function:
            file, _, name = function.rpartition(":")
            if not (Path(file).is_file() and name.isidentifier()):
                raise ValueError(
                    f"function = {quoted(function)}: name a file that exists and its function, "
                    "as in model.py:run"
                )
            command = [sys.executable, "-m", "doe.call", file, name]
        # Each run starts in its own folder, so files named here must be found from there.
        words = [
            str(Path(word).absolute()) if _is_shared_file(word) else word
            for word in Command(command).arguments
        ]
        return Command(words, self.timeout)

    @property
    def files(self) -> frozenset[Path]:
        """Return the files that the simulator names, which no result may overwrite."""
        simulator = self.simulator if self.has_simulator else None
        words = simulator.arguments if isinstance(simulator, Command) else ()
        return files_of(*filter(_is_shared_file, words))

    def require_inputs(self, names: list[str]) -> None:
        """Catch a misspelt {name} before any run; other braces may be the program's own."""
        for name in PLACEHOLDER.findall(" ".join(self.command)):
            if name not in names and get_close_matches(
                name.lower(), [n.lower() for n in names], cutoff=0.75
            ):
                raise unknown("input in the command", name, names)

    @contextmanager
    def options(self) -> Iterator[dict[str, Any]]:
        """Yield the runner's keywords, while any cluster is connected."""
        options = {
            "executor": self.executor,
            "workers": self.workers,
            "retry_failed": self.retry_failed,
            "progress": partial(track, label="Running"),
        }
        if self.scheduler is None:
            yield options
            return
        if self.executor:
            raise ValueError("give either a scheduler or an executor")
        try:
            from distributed import Client
        except ImportError:
            raise ValueError(
                'a scheduler needs Dask: install cyclonelab with its extra "cluster"'
            ) from None
        with Client(self.scheduler, timeout=10, set_as_default=False) as client:
            workers = self.workers or sum(client.nthreads().values()) or None
            yield options | {"executor": client.get_executor(pure=False), "workers": workers}


def _is_shared_file(word: str) -> bool:
    """Return whether a word names a file here, other than those that each run has of its own."""
    if os.path.normpath(word).lower() in RUN_FILES:
        return False
    return len(word) < 250 and Path(word).is_file()  # a longer word can be an error as a name


def about_runs(table: pd.DataFrame) -> list[Caution]:
    """Return the warnings about a table that the runner made."""
    warnings = []
    if len(errors := table["error"][table["error"] != ""]):
        warnings.append(
            Caution(
                "failed-runs",
                f"{len(errors)} runs failed, the first with {errors.iloc[0]}. Add --retry-failed "
                "to run them again.",
                "Correct the cause, then use --retry-failed.",
                figures={"failed": len(errors)},
            )
        )
    if len(names := table.attrs["simulators"]) > 1:
        warnings.append(
            Caution(
                "mixed-simulators",
                f"The record mixes results of {len(names)} simulators: {'; '.join(names)}.",
                "Give each simulator its own folder.",
            )
        )
    if changed := table.attrs["changed"]:
        warnings.append(
            Caution(
                "changed-simulator",
                f"{', '.join(changed)} changed after runs were started, so the recorded results "
                "may be out of date. To run everything again, choose another output folder. If "
                "the simulator itself writes such a file, first remove it from the current "
                "folder, because all runs share it.",
                "Choose another folder, if the change affects the results.",
            )
        )
    return warnings
