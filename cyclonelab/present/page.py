"""Summaries as HTML: a report that stands alone, and a fragment for Jupyter."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import pandas as pd

from cyclonelab.present.display import signature
from cyclonelab.present.section import Section

_MEDIA = {"png": "image/png", "svg": "image/svg+xml"}


@cache
def _templates() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("cyclonelab.present"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _inputs(tables: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, str]]:
    for key, value in tables.items():
        if isinstance(value, Mapping):
            yield from _inputs(value, f"{path}.{key}" if path else key)
        else:
            shown = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
            yield f"[{path}] {key}", shown


def fragment(sections: Sequence[Section], warnings: Sequence[str]) -> str:
    template = _templates().get_template("sections.html")
    return str(template.render(sections=sections, warnings=warnings, pictures={}))


def report(
    title: str,
    sections: Sequence[Section],
    warnings: Sequence[str],
    pictures: Mapping[str, bytes],
    record: dict[str, Any] | None = None,
) -> bytes:
    """Return one page with its pictures inside it. A run's `record` adds every input."""
    if record:
        inputs = pd.DataFrame(_inputs(record["case"]), columns=["Key", "Value"])
        sections = [*sections, Section("Inputs", table=inputs, closing=True)]
    sources = {
        name: f"data:{_MEDIA[name[-3:]]};base64,{base64.b64encode(content).decode()}"
        for name, content in pictures.items()
    }
    page = _templates().get_template("report.html")
    signed = signature(record) if record else "cyclonelab"
    return str(
        page.render(
            title=title, signed=signed, sections=sections, warnings=warnings, pictures=sources
        )
    ).encode()
