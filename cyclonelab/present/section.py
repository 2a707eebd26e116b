"""The parts from which a terminal's summary, a notebook's display and a report are all made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

OTHER_DESIGNS = "Other Pareto-optimal designs"


class Cells(NamedTuple):
    """A small table of text, which needs no pandas."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Section:
    """A titled part of a summary: sentences, then a table. A blank heading row is not shown.

    A report adds the `pictures` of these names, and puts its warnings before a `closing` section.
    """

    title: str
    sentences: list[str] = field(default_factory=list)
    table: "pd.DataFrame | Cells | None" = None
    pictures: list[str] = field(default_factory=list)
    closing: bool = False
    detail: bool = False  # left off the first screen
    warnings: list[str] = field(default_factory=list)  # that concern this section's figures

    @property
    def cells(self) -> Cells | None:
        if self.table is None or isinstance(self.table, Cells):
            return self.table
        return Cells(list(map(str, self.table.columns)), list(self.table.itertuples(index=False)))


def as_details(sections: Iterable[Section]) -> list[Section]:
    return [replace(section, detail=True) for section in sections]
