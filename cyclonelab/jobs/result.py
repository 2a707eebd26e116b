"""What every command's result can do: print itself, give its JSON, and save its files."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cyclonelab.io.write import write_files

if TYPE_CHECKING:
    import pandas as pd

    from cyclonelab.io.columns import Units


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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    warnings: list[str] = field(default_factory=list)

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""

    @abstractmethod
    def _sections(self, units: "Units") -> list[Section]: ...

    @abstractmethod
    def _files(self, units: "Units") -> dict[str, bytes]: ...

    def summary(self, units: "Units" = "si") -> str:
        """Return what the command prints, warnings included."""
        from cyclonelab.present.terminal import as_text

        sections = self._sections(units)
        return as_text([*sections, Section("Warnings", self.warnings)])

    def save(self, folder: str | os.PathLike[str], units: "Units" = "si") -> list[Path]:
        """Write the result's files into a folder: all of them, or on failure none."""
        return write_files(Path(folder), self._files(units))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from cyclonelab.present.page import fragment

        return fragment(self._sections("si"), self.warnings)
