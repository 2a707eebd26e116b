"""The parts from which a terminal's summary, a notebook's display and a report are all made."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Section:
    """A titled part of a summary: sentences, then a table. A blank heading row is not shown.

    A report adds the `pictures` of these names, and puts its warnings before a `closing` section.
    """

    title: str
    sentences: list[str] = field(default_factory=list)
    table: "pd.DataFrame | None" = None
    pictures: list[str] = field(default_factory=list)
    closing: bool = False
    detail: bool = False  # left off the first screen
    warnings: list[str] = field(default_factory=list)  # that concern this section's figures


def as_details(sections: Iterable[Section]) -> list[Section]:
    return [replace(section, detail=True) for section in sections]
