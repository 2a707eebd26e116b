"""Telling one simulator from another, wherever its files and its Python have been moved."""

import hashlib
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from doe.runner.command import Command

Simulator: TypeAlias = Command | Callable[[dict[str, Any]], Any]

_ROOT = r"(?:[A-Za-z]:)?[/\\]"
_PATH = re.compile(rf"((?:[-\w]+=)?)({_ROOT}(?:.*[/\\])?([^/\\]+)[/\\]?)")
_ANY_FOLDER = rf"(?:(?={_ROOT})(?:(?! {_ROOT}| -\S).)*[/\\])?"  # up to the next path or option
_PYTHON = r"python[\d.]*(?:\.exe)?"
_SAMPLE = 20_000_000  # bytes of a file that are compared


def name_of(simulator: Simulator) -> str:
    return getattr(simulator, "__qualname__", str(simulator))


def is_named(simulator: Simulator, recorded: str) -> bool:
    """Return whether a name in a record is this simulator's.

    >>> moved = Command(["/new/bin/python3", "/new/model.py", "fine"])
    >>> [is_named(moved, f"/old/python /my runs/model.py {mesh}") for mesh in ("fine", "coarse")]
    [True, False]
    """
    if isinstance(simulator, Command):
        return bool(re.fullmatch(" ".join(map(_anywhere, simulator.arguments)), recorded))
    return _bare(name_of(simulator)) == _bare(recorded)


def _anywhere(word: str) -> str:
    path = _PATH.fullmatch(word)
    option, name = (path[1], path[3]) if path else ("", word)
    if re.fullmatch(_PYTHON, name):
        return re.escape(option) + _ANY_FOLDER + _PYTHON
    return re.escape(option) + _ANY_FOLDER + re.escape(name) + r"[/\\]?"


def _bare(name: str) -> str:
    """Return a callable's name without its scope, or its address in memory."""
    return re.sub(r" at 0x\w+|[\w.]+\.<locals>\.", "", name)


def digests(simulator: Simulator) -> dict[str, str]:
    """Return a digest of each file that a command names, or of a function's source."""
    if not isinstance(simulator, Command):
        try:
            source = inspect.getsource(simulator).strip()
        except (OSError, TypeError):
            return {}
        return {_bare(name_of(simulator)): _digest(source.encode())}
    found = {}
    for path in filter(None, map(_PATH.fullmatch, simulator.arguments)):
        try:
            if Path(path[2]).is_file() and not re.fullmatch(_PYTHON, path[3]):
                with Path(path[2]).open("rb") as file:
                    found[path[3]] = _digest(file.read(_SAMPLE))
        except OSError:  # the run itself will report it, if it matters
            continue
    return found


def _digest(content: bytes) -> str:
    """A script's first line names its environment, and its line ends its system: neither counts."""
    plain = re.sub(rb"\A#!.*", b"", content).replace(b"\r\n", b"\n")
    return hashlib.sha256(plain).hexdigest()[:16]
