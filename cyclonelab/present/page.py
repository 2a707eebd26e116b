"""Summaries as HTML: a report that stands alone, and a fragment for Jupyter."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from importlib.util import find_spec
from math import ceil
from pathlib import Path
from textwrap import wrap
from typing import Any

from cyclonelab.io.frames import pd
from cyclonelab.present.display import signature
from cyclonelab.present.section import Cells, Section

_MEDIA = {"png": "image/png", "svg": "image/svg+xml"}
_PAGE_WIDTH = 88  # characters of a table across a printed page
_LONG_WORD = 20  # characters; a longer word may be broken
_SHEET_HEIGHT, _SHEET_WIDTH = 450, 900  # the type's size in points, times lines or characters
_ONE_PAGE_WIDTH = 136  # characters, in the smaller type of a report on one page
_ROOM = 690, 530  # points down and across, under its title, on A4 or Letter paper


@cache
def _templates() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("cyclonelab.present"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"page_wide": _page_wide, "longest_word": _longest_word}
    environment.globals |= {"long_word": _LONG_WORD, "page_width": _PAGE_WIDTH}
    return environment


def _longest_word(cell: object) -> int:
    return max(map(len, str(cell).split()), default=0)


def _page_wide(table: Cells, width: float = _PAGE_WIDTH) -> list[Cells]:
    """Return a table in parts that each fit across a page, and each repeat its first column."""
    widths = [
        2 + min(max(map(_longest_word, column)), _LONG_WORD)
        for column in zip(table.columns, *table.rows, strict=True)
    ]
    groups = [[0]]
    for place in range(1, len(widths)):
        if sum(widths[i] for i in (*groups[-1], place)) > width:
            groups.append([0])
        groups[-1].append(place)
    return [
        Cells([table.columns[i] for i in group], [[row[i] for i in group] for row in table.rows])
        for group in groups
    ]


def _sheet_type(sheet: Sequence[Section]) -> float:
    """Return the size of type, in points, at which a data sheet fits on one printed page."""
    tables = [table for part in sheet if part.cells for table in _page_wide(part.cells)]
    rows = sum(len(table.rows) for table in tables)
    lines = rows + 2 * len(tables) + sum(2 + len(part.sentences) for part in sheet) or 1
    widths = (
        sum(2 + max(len(str(cell)) for cell in column) for column in zip(*table.rows, strict=True))
        for table in tables
    )
    unwrapped = min(_SHEET_HEIGHT / lines, _SHEET_WIDTH / max(widths, default=1))
    return round(min(9.0, max(unwrapped, _SHEET_HEIGHT / (lines + rows))), 1)


def _one_page_type(sections: Sequence[Section], warnings: Sequence[str]) -> float:
    """Return the largest type, in points, at which a report is likely to fit on one page."""
    parts = [part for part in sections if part.sentences or part.cells or part.pictures]
    texts = [*(text for part in parts for text in part.sentences), *warnings]
    tables = [t for part in parts if part.cells for t in _page_wide(part.cells, _ONE_PAGE_WIDTH)]
    rows = [row for table in tables for row in (table.columns, *table.rows)]

    def height(size: float) -> float:
        across = _ROOM[1] / (0.6 * size)
        lines = sum(2.4 + 20 * len(part.pictures) for part in parts) + 4 * bool(warnings)
        lines += sum(0.2 + ceil(len(text) / (0.9 * across)) for text in texts)
        for row in rows:
            lines += 0.2 + max(len(wrap(str(cell), int(across / len(row)) - 1)) for cell in row)
        return 1.25 * size * lines

    return next((size / 4 for size in range(38, 22, -1) if height(size / 4) <= _ROOM[0]), 5.5)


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
    ours = files("cyclonelab.present").joinpath("templates/explorer.js").read_text("utf-8")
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
    *,
    sheet: Sequence[Section] = (),
    one_page: bool = False,
) -> bytes:
    """Return one page with its pictures inside it. A run's `record` adds every input.

    It opens with any data `sheet`, then any `explorer` of a front, which alone needs scripts.
    With `one_page`, the whole report is set as a sheet, in type that fits it on a printed page.
    """
    if record:
        inputs = pd.DataFrame(_inputs(record["case"]), columns=["Key", "Value"])
        sections = [*sections, Section("Inputs", table=inputs, closing=True)]
    template = _templates().get_template("report.html")
    page: str = template.render(
        title=title,
        signed=signature(record) if record else subtitle,
        sections=sections,
        warnings=warnings,
        pictures=_sources(pictures),
        sheet=sheet,
        sheet_type=_one_page_type(sections, warnings) if one_page else _sheet_type(sheet),
        one_page=one_page,
        table_width=_ONE_PAGE_WIDTH if one_page else _PAGE_WIDTH,
        explorer=explorer,
        scripts=_scripts() if explorer else None,
    )
    return page.encode()
