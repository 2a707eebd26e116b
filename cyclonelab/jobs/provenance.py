"""The record of what made a result."""

from importlib.metadata import version
from typing import Any

from cyclonelab.case.case import Case

RECORD_FORMAT = 1


def provenance(command: str, case: Case, **settings: Any) -> dict[str, Any]:
    """Return the content of `run.json`. It holds no time or path, so one seed gives one file."""
    return {
        "format": "cyclonelab-run",
        "format_version": RECORD_FORMAT,
        "command": command,
        "version": version("cyclonelab"),
        **settings,
        "case_name": case.name,
        "case": case.data,
    }
