"""Finished solutions' figures on disk, so that none is lost to an interruption or solved twice.

A file's name is a digest of the problem and of this folder's source, so a changed model never meets
an old result. The folder may be deleted at any time.
"""

import json
import os
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from physics.cyclone.proportions import Proportions
from physics.flow.outcome import STOKES, Outcome


class Run(NamedTuple):
    """All that a flow depends on."""

    shape: Proportions
    reynolds: float
    resolution: float = 1.0

    @classmethod
    def near(cls, *values: float, resolution: float = 1.0) -> "Run":
        """Return the run of a shape's ratios and a Reynolds number, without their idle digits."""
        *ratios, reynolds = values
        shape = Proportions(*(float(f"{x:.5g}") for x in ratios))
        return cls(shape, float(f"{reynolds:.3g}"), float(resolution))


def folder() -> Path:
    return Path(os.environ.get("CYCLONELAB_CACHE") or user_cache_path("cyclonelab"), "flow")


@cache
def _source() -> str:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def file_of(run: Run) -> Path:
    return folder() / f"{sha256(f'{_source()} {run}'.encode()).hexdigest()[:32]}.json"


def load(file: Path) -> Outcome | None:
    """Return a stored outcome; a file that is missing or damaged just means another solve."""
    with suppress(OSError, ValueError, TypeError):
        *figures, log_odds = json.loads(file.read_bytes())
        if len(log_odds) == len(STOKES):
            return Outcome._make([*map(float, figures), tuple(map(float, log_odds))])
    return None


def store(file: Path, outcome: Outcome) -> None:
    draft = file.with_suffix(f".{os.getpid()}.tmp")
    with suppress(OSError):  # a rating does not fail for want of a cache
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(json.dumps(outcome), "utf-8")
        draft.replace(file)
