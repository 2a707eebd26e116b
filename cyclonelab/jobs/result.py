"""What every command's result can do: print itself, give its JSON, and save its files."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from cyclonelab.io import reads
from cyclonelab.io.columns import Units
from cyclonelab.io.folders import save_result
from cyclonelab.io.write import output_warnings
from cyclonelab.present.page import fragment
from cyclonelab.present.section import Section
from cyclonelab.present.terminal import as_text
from doe.doubt import Doubt
from physics.caution import Caution


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    cautions: list[Caution] = field(default_factory=list)
    _inputs: frozenset[Path] = field(default_factory=reads.claim)
    # Patterns for the files that only some results of a kind have.
    _occasional: ClassVar[tuple[str, ...]] = ()

    @cached_property
    def warnings(self) -> list[str]:
        """Return the sentence of each caution."""
        return [caution.text for caution in self.cautions]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""

    @abstractmethod
    def sections(self, units: Units) -> list[Section]: ...

    @abstractmethod
    def _files(self, units: Units) -> dict[str, bytes]: ...

    def _files_in(self, folder: Path, units: Units) -> dict[str, bytes]:
        """Return the files for a folder, where they depend on it."""
        return self._files(units)

    @property
    def _warned(self) -> dict[str, Any]:
        keys = ("code", "severity", "text", "remedy", "subject", "figures")
        cautions = [{key: getattr(caution, key) for key in keys} for caution in self.cautions]
        return {"warnings": self.warnings, "cautions": cautions}

    def first_screen(self, units: Units) -> list[Section]:
        return [section for section in self.sections(units) if not section.detail]

    def summary(self, units: Units = "si", verbose: bool = False) -> str:
        """Return what the command prints, warnings included."""
        shown = self.sections(units) if verbose else self.first_screen(units)
        return as_text([*shown, Section("Warnings", self.warnings)])

    def save(self, folder: str | os.PathLike[str], units: Units = "si") -> list[Path]:
        """Write the result's files into a folder: all of them, or on failure none.

        A file that was read or edited is left as it is, and the new one takes another name.
        """
        with output_warnings() as held:
            files, kind = self._files_in(Path(folder), units), type(self).__name__
            written = save_result(Path(folder), kind, files, self._inputs, self._occasional)
        for warning in held:
            warnings.warn(warning, stacklevel=2)
        return written

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return fragment(self.sections("si"), self.warnings)


def as_cautions(doubts: Iterable[Doubt]) -> list[Caution]:
    """`doe` imports nothing of `physics`, so it has a record of its own."""
    return [Caution(*doubt) for doubt in doubts]
