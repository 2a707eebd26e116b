"""A simulator that is another program."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from doe.arguments import listed, require_numbers

PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
RUN_FILES = ("inputs.json", "outputs.json", "stdout.txt", "stderr.txt")
_GLANCE = 0.2  # s between looks at whether to stop
_GRACE = 2  # s in which a program may end its own processes, as mpirun does
_TAIL = 100_000  # bytes of a log in which the results or the error are sought


@dataclass(frozen=True)
class Command:
    """A simulator that is another program, for `run_design`.

    Each run has a folder of its own, which holds `inputs.json`. The program writes `outputs.json`
    there, or prints a JSON object on a line.

    Parameters
    ----------
    arguments : list of str
        The program and its arguments, started without a shell. `{name}` stands for that input.
    timeout : float, default 3600
        The time limit of one run, in s.
    """

    arguments: Sequence[str]
    timeout: float = 3600.0

    def __post_init__(self) -> None:
        if isinstance(self.arguments, str) or not (words := listed(self.arguments)):
            raise ValueError('give the program and its arguments as a list: ["python", "model.py"]')
        row = tuple if isinstance(self.arguments, tuple) else list
        object.__setattr__(self, "arguments", row(map(str, words)))
        require_numbers(timeout=self.timeout)
        if not 0 < self.timeout < 1e9:
            raise ValueError(f"timeout = {self.timeout:g}: give a positive number of seconds")

    def __str__(self) -> str:
        return " ".join(self.arguments)

    def run(
        self, inputs: Mapping[str, Any], folder: Path, stop: Callable[[], bool] = lambda: False
    ) -> Any:
        """Return one run's outputs. The program is ended early once `stop()` is true."""
        folder = _new_folder(folder)
        (folder / "inputs.json").write_text(json.dumps(inputs, indent=1, default=str), "utf-8")
        words = [
            PLACEHOLDER.sub(lambda m: str(inputs.get(m[1], m[0])), word) for word in self.arguments
        ]
        with (folder / "stdout.txt").open("wb") as out, (folder / "stderr.txt").open("wb") as err:
            process = subprocess.Popen(
                words,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        try:
            status = self._wait(process, stop)
        finally:
            _stop(process)
        if status:
            reason = "".join(_last_lines(folder / "stderr.txt")[:1])
            raise RuntimeError(f"exit status {status}: {reason}")
        if (folder / "outputs.json").exists():
            return json.loads((folder / "outputs.json").read_bytes())
        for line in _last_lines(folder / "stdout.txt"):
            if line.startswith("{") and line.endswith("}"):
                return json.loads(line)
        raise RuntimeError("it wrote no outputs.json and printed no JSON object")

    def _wait(self, process: "subprocess.Popen[bytes]", stop: Callable[[], bool]) -> int:
        deadline = time.monotonic() + self.timeout
        while (left := deadline - time.monotonic()) > 0:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(min(left, _GLANCE))
            if stop():
                raise InterruptedError("stopped on request")
        raise TimeoutError(f"stopped after {self.timeout:g} s")


def _new_folder(folder: Path) -> Path:
    """Return an empty folder; an earlier attempt's files are kept and never read as results."""
    names = (folder.with_name(f"{folder.name}.{n}") if n > 1 else folder for n in count(1))
    unused = next(name for name in names if not name.exists())
    unused.mkdir(parents=True)
    return unused


def _last_lines(log: Path) -> list[str]:
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - _TAIL, 0))
        lines = file.read().decode(errors="replace").splitlines()
    return [line.strip() for line in reversed(lines) if line.strip()]


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End a program that is still running, and whatever it started."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        subprocess.run(
            ["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False
        )
    else:
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGTERM)
            process.wait(_GRACE)
        with suppress(ProcessLookupError, PermissionError):  # macOS, when none is left
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
