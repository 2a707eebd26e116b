"""The record of finished runs: one line of JSON for each, on disk before the next is awaited."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from caution.errors import InputError

FORMAT, VERSION = "cyclonelab-run-record", 1
Entry = dict[str, Any]  # run, simulator, inputs, outputs, error, seconds and, if known, digests


def inputs_by_run(runs: pd.DataFrame) -> dict[int, dict[str, Any]]:
    numbers = runs["run"] if "run" in runs else range(1, len(runs) + 1)
    return dict(zip(map(int, numbers), runs.to_dict("records"), strict=True))


def fingerprint_of(runs: pd.DataFrame) -> str:
    """Return a digest of a design that survives a trip through a spreadsheet."""

    def plain(value: Any) -> str:
        return f"{value:.9g}" if isinstance(value, int | float) else str(value)

    inputs = inputs_by_run(runs).items()
    rows = sorted((run, sorted((n, plain(v)) for n, v in row.items())) for run, row in inputs)
    return hashlib.sha256(json.dumps(rows).encode()).hexdigest()


def recorded_design(folder: str | os.PathLike[str]) -> str | None:
    """Return the fingerprint of a folder's record. `open_record` names what is wrong with one."""
    try:
        with Path(folder, "record.jsonl").open("rb") as file:
            return str(json.loads(file.readline())["design"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


class Record:
    """`entries` holds each run's latest outcome."""

    def __init__(self, path: Path, design: str) -> None:
        self.path, self.entries = path, dict[int, Entry]()
        content = path.read_bytes() if path.exists() else b""
        *lines, unfinished = content.split(b"\n")
        if lines:
            self._read(lines, design)
        elif not b'{"format"'.startswith(unfinished[:9]):
            raise ValueError(f"{path} is not a run record; choose another folder")
        if unfinished:  # the writer was killed within this line, so that run is done again
            os.truncate(path, len(content) - len(unfinished))
        if not lines:
            self._append({"format": FORMAT, "format_version": VERSION, "design": design})

    def _read(self, lines: list[bytes], design: str) -> None:
        header = self._parse(lines[0], 1, "format", "format_version", "design")
        if (header["format"], header["format_version"]) != (FORMAT, VERSION):
            raise ValueError(
                f"{self.path} is not a run record of format {VERSION}; upgrade cyclonelab, or "
                "choose another folder"
            )
        if header["design"] != design:
            raise InputError(
                f"{self.path} records a different design, and was left as it is; "
                "choose another folder",
                "other-design",
            )
        for number, line in enumerate(lines[1:], start=2):
            if line.strip():
                entry = self._parse(line, number, "run", "simulator", "outputs", "error")
                self.entries[entry["run"]] = entry

    def _parse(self, line: bytes, number: int, *keys: str) -> Entry:
        try:
            entry = json.loads(line)
        except ValueError:
            entry = None
        if not isinstance(entry, dict) or not set(keys) <= set(entry):
            remedy = (
                "choose another folder" if number == 1 else "delete that line to repeat its run"
            )
            raise ValueError(f"{self.path}, line {number}, is damaged; {remedy}")
        return entry

    def add(self, entry: Entry) -> None:
        self._append(entry)
        self.entries[entry["run"]] = entry

    def _append(self, entry: Entry) -> None:
        with self.path.open("ab") as file:
            file.write(json.dumps(entry, default=str).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def open_record(folder: Path, design: str) -> Iterator[Record]:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock", timeout=0).acquire()
    except Timeout:
        raise ValueError(f"another process is running a design in {folder}; wait for it") from None
    with lock:
        yield Record(folder / "record.jsonl", design)
