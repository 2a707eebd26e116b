"""Summaries as HTML: a report that stands alone, and a fragment for Jupyter."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cyclonelab.io.frames import pd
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
        if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
            yield from _inputs({f"{key} {n}": item for n, item in enumerate(value, start=1)}, path)
        elif isinstance(value, Mapping):
            yield from _inputs(value, f"{path}.{key}" if path else key)
        else:
            shown = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
            yield f"[{path}] {key}", shown


@cache
def _scripts() -> dict[str, str]:
    """Return our script, plotly's packed to half its size, and a policy that admits only those."""
    plotly = find_spec("plotly")  # its script is all that we need, so it is not imported
    assert plotly
    assert plotly.origin
    theirs = Path(plotly.origin).with_name("package_data").joinpath("plotly.min.js").read_bytes()
    ours = files(__package__).joinpath("templates/explorer.js").read_text("utf-8")
    digests = (base64.b64encode(sha256(text).digest()).decode() for text in (theirs, ours.encode()))
    return {
        "ours": ours,
        "plotly": base64.b64encode(zlib.compress(theirs, 1)).decode(),
        "policy": " ".join(f"'sha256-{digest}'" for digest in digests),
    }


def _sources(pictures: Mapping[str, bytes]) -> dict[str, str]:
    return {
        name: f"data:{_MEDIA[name[-3:]]};base64,{base64.b64encode(content).decode()}"
        for name, content in pictures.items()
    }


def fragment(
    sections: Sequence[Section],
    warnings: Sequence[str],
    pictures: Mapping[str, bytes] | None = None,
) -> str:
    template, sources = _templates().get_template("sections.html"), _sources(pictures or {})
    return str(template.render(sections=sections, warnings=warnings, pictures=sources))


def report(
    title: str,
    sections: Sequence[Section],
    warnings: Sequence[str],
    pictures: Mapping[str, bytes],
    record: dict[str, Any] | None = None,
    explorer: dict[str, Any] | None = None,
    subtitle: str = "cyclonelab",
) -> bytes:
    """Return one page with its pictures inside it. A run's `record` adds every input.

    With the `explorer`'s data it opens on the front, and only then has it any script.
    """
    if record:
        inputs = pd.DataFrame(_inputs(record["case"]), columns=["Key", "Value"])
        sections = [*sections, Section("Inputs", table=inputs, closing=True)]
    page = _templates().get_template("report.html")
    signed = signature(record) if record else subtitle
    return str(
        page.render(
            title=title,
            signed=signed,
            sections=sections,
            warnings=warnings,
            pictures=_sources(pictures),
            explorer=explorer,
            scripts=_scripts() if explorer else None,
        )
    ).encode()
