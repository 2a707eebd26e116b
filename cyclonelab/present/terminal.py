"""Summaries in a terminal. Users' text is never read as markup or as a control code."""

import io
import re
import shlex
import subprocess
import sys
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from cyclonelab.present.section import Section

if TYPE_CHECKING:
    from rich.console import Console

T = TypeVar("T")

_SCREEN = 30  # lines
BY_FLAG = "Add --verbose"
_FOOTER = 3  # a blank line, the files that were written, and the next command


def printable(text: object) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text))


def command_line(words: list[str]) -> str:
    """Return a command as the user's shell would need it typed."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _is_wordy(cell: str) -> bool:
    return len(cell) > 24 and " × " not in cell


def _show(sections: Iterable[Section], console: "Console") -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    def literal(text: object, style: str = "") -> Text:
        return Text(printable(text), style=style)

    for section in sections:
        if not section.sentences and section.table is None and not section.warnings:
            continue
        console.print(literal(section.title, "bold"))
        for sentence in section.sentences:
            console.print(literal(sentence), soft_wrap=not console.is_terminal)
        if cells := section.cells:
            headings = cells.columns
            titled = any(heading.strip() for heading in headings)
            table = Table(box=box.SIMPLE_HEAD if titled else None, show_header=titled)
            table.show_edge = False
            for position, heading in enumerate(headings):
                wordy = position == 0 or any(_is_wordy(str(row[position])) for row in cells.rows)
                stacked = literal(heading.replace(" (", "\n(").replace(", ", ",\n"))
                table.add_column(stacked, justify="left" if wordy else "right", overflow="fold")
            for row in cells.rows:
                table.add_row(*map(literal, row))
            console.print(table)
        for warning in section.warnings:
            console.print(literal(f"! {warning}", "yellow"), soft_wrap=not console.is_terminal)
        console.print()


def print_sections(sections: Iterable[Section]) -> None:
    from rich.console import Console

    _show(sections, Console(width=None if sys.stdout.isatty() else 120))


def as_text(sections: Iterable[Section]) -> str:
    from rich.console import Console

    buffer = io.StringIO()
    _show(sections, Console(file=buffer, width=110, force_jupyter=False, force_terminal=False))
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines()).rstrip()


def on_one_screen(sections: list[Section], kept: Collection[str] = ()) -> list[Section]:
    """Return as many sections as fit on a screen. The first stays, as do those titled `kept`.

    A note names those left out, unless a section already points to the full summary.
    """
    points_on = any(BY_FLAG in line for section in sections for line in section.sentences)
    spare = [s for s in sections[1:] if s.title not in kept and (s.sentences or s.cells)]
    left: list[str] = []
    shown = sections
    while spare and len(as_text(shown).splitlines()) > _SCREEN - _FOOTER:
        left.insert(0, spare.pop().title)
        note = Section("More", [f"{BY_FLAG} to see these sections too: {'; '.join(left)}."])
        shown = [section for section in sections if section.title not in left]
        shown += [] if points_on else [note]
    return shown


def for_python(section: Section) -> Section:
    """Return a section that names the argument, not the flag, which shows the other sections."""
    call = "Call summary(verbose=True)"
    return replace(section, sentences=[s.replace(BY_FLAG, call) for s in section.sentences])


def track(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Return the items of some long work, with a progress bar if there is a terminal."""
    from rich import progress
    from rich.console import Console

    if not sys.stderr.isatty():
        return items
    return progress.track(items, label, total=total, console=Console(stderr=True), transient=True)
