"""What every command's result can do: print itself, give its JSON, and save its files."""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from caution import Caution, as_records, held_back, warn, without_assumptions
from cyclonelab import io, present
from cyclonelab.io.columns import Units
from cyclonelab.present.section import OTHER_DESIGNS, Section
from cyclonelab.present.terminal import as_text, for_python

if TYPE_CHECKING:
    from cyclonelab.case.case import Case

RECORD_FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    cautions: list[Caution] = field(default_factory=list)
    _inputs: frozenset[Path] = frozenset()  # the files it was made from, which `save` spares
    # Patterns for the files that only some results of a kind have.
    _occasional: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "cautions", without_assumptions(self.cautions))

    @cached_property
    def warnings(self) -> list[str]:
        """Return the sentence of each caution."""
        return [caution.text for caution in self.cautions]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, as the command's `--json` prints it.

        Returns
        -------
        dict
            The figures under their column names, which end in their units, and any warnings.
        """

    @abstractmethod
    def sections(self, units: Units) -> list[Section]: ...

    @abstractmethod
    def _files(self, units: Units) -> dict[str, bytes]: ...

    def _files_in(self, folder: Path, units: Units) -> dict[str, bytes]:
        """Return the files for a folder, where they depend on it."""
        return self._files(units)

    @property
    def _warned(self) -> dict[str, Any]:
        return {"warnings": self.warnings, "cautions": as_records(self.cautions)}

    def first_screen(self, units: Units) -> list[Section]:
        return [section for section in self.sections(units) if not section.detail]

    def summary(self, units: Units = "si", verbose: bool = False) -> str:
        """Return the text that the command prints, including the warnings.

        Parameters
        ----------
        units : {"si", "us"}, default "si"
            The units shown.
        verbose : bool, default False
            Whether to include every section of the report.

        Returns
        -------
        str
            The summary.
        """
        shown = self.sections(units) if verbose else self.first_screen(units)
        warnings = self.warnings if verbose else first_warnings(self)
        return as_text([*map(for_python, shown), Section("Warnings", warnings)])

    def save(self, folder: str | os.PathLike[str], units: Units = "si") -> list[Path]:
        """Write the result's files into a folder, as the command's `--out` does.

        If any file cannot be written, none is. An input file, or an earlier result that you have
        edited, is not overwritten: the new file gets another name.

        Parameters
        ----------
        folder : str or path
            The folder, which is created if necessary.
        units : {"si", "us"}, default "si"
            The units of the report and the plots. CSV and JSON files are always in SI.

        Returns
        -------
        list of Path
            The files that were written.
        """
        with held_back() as held:
            files, kind = self._files_in(Path(folder), units), type(self).__name__
            written = io.folders.save_result(
                Path(folder), kind, files, self._inputs, self._occasional
            )
        for caution in held:
            warn([caution], stacklevel=2)
        return written

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return present.page.fragment(self.sections("si"), self.warnings)


def first_warnings(result: Result) -> list[str]:
    """Return the warnings for the first screen: those on a front's other designs are left out."""
    return [
        caution.text
        for caution in result.cautions
        if caution.code != "short-front" and not caution.text.startswith(OTHER_DESIGNS)
    ]


def provenance(command: str, case: "Case", **settings: Any) -> dict[str, Any]:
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
