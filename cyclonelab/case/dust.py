"""The [dust] table."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from cyclonelab.io import dusts
from cyclonelab.io.dusts.account import Reading, aerodynamic_note
from cyclonelab.io.dusts.options import MAX_CLASSES, ROUNDING, FileOptions
from cyclonelab.io.errors import about
from cyclonelab.io.fields import DustDensity, Loading, Number, ParticleSize, Share
from physics.caution import Caution
from physics.dust import Binned, Distribution, LogNormal, RosinRammler, size_per_aerodynamic

_FORMS = (
    ("edges_um", "mass_percent"),
    ("median", "gsd"),
    ("rosin_rammler_size", "rosin_rammler_exponent"),
    ("d10", "d50", "d90"),
    ("file",),
)
_NINETIETH = 1.2815515655  # the normal score of 90 %
_WORST_MISS = 0.15  # of d10 and d90, by the log-normal


class DustTable(FileOptions):
    density: DustDensity
    bulk_density: DustDensity | None = None
    loading: Loading | None = None
    edges_um: list[Annotated[Share, Field(le=1e6)]] | None = None
    mass_percent: list[Share] | None = None
    median: ParticleSize | None = None
    gsd: Annotated[Number, Field(gt=1, le=20)] | None = None
    rosin_rammler_size: ParticleSize | None = None
    rosin_rammler_exponent: Annotated[Number, Field(ge=0.3, le=20)] | None = None
    d10: ParticleSize | None = None
    d50: ParticleSize | None = None
    d90: ParticleSize | None = None
    file: str | None = None

    @model_validator(mode="after")
    def _one_distribution(self) -> Self:
        forms = [form for form in _FORMS if self.given(*form)]
        if len(forms) != 1 or len(self.given(*forms[0])) != len(forms[0]):
            given = ", ".join(key for form in forms for key in self.given(*form)) or "none"
            choices = "; ".join(" with ".join(form) for form in _FORMS)
            raise ValueError(f"give the sizes in one of these ways: {choices}. Found: {given}")
        of_files = [key for key in FileOptions.model_fields if key != "aerodynamic"]
        if self.file is None and (strays := self.given(*of_files)):
            raise ValueError(f"{strays[0]} says how to read a file; give file, or remove it")
        if self.d10 and self.d50 and self.d90 and not self.d10 < self.d50 < self.d90:
            raise ValueError(
                "d10, d50 and d90 are the sizes below which that share lies, so must rise"
            )
        if self.edges_um is not None and self.mass_percent is not None:
            _check_classes(self.edges_um, self.mass_percent)
        return self

    def read(self, folder: Path) -> Reading[Distribution]:
        """Return the distribution and, from a file, how it was read and any warnings."""
        if self.file is None and self.aerodynamic:
            real = _resized(self._typed_in(), float(size_per_aerodynamic(self.density)))
            return Reading(real, [aerodynamic_note(self.density)], self._misfit())
        if self.file is None:
            return Reading(self._typed_in(), [], self._misfit())
        with about("[dust] file"):
            reading = dusts.read_dust(folder / self.file.replace("\\", "/"), self, self.density)
        return reading._replace(notes=[f"{Path(self.file).name}: {' '.join(reading.notes)}"])

    def _misfit(self) -> list[Caution]:
        if not (self.d10 and self.d50 and self.d90):
            return []
        low, high = (float(self._typed_in().percentile(share)) for share in (0.1, 0.9))
        if abs(math.log(low / self.d10)) <= _WORST_MISS:
            return []
        remedy = "Give the size classes, or a dust file."
        text = (
            f"d10, d50 and d90 fit no log-normal: the one used has a d10 of {1e6 * low:.3g} µm and "
            f"a d90 of {1e6 * high:.3g} µm, and the fines decide the outlet. {remedy}"
        )
        return [Caution("not-log-normal", text, remedy, figures={"d10_um": 1e6 * low})]

    def _typed_in(self) -> Distribution:
        if self.d10 and self.d50 and self.d90:
            return LogNormal(self.d50, (self.d90 / self.d10) ** (1 / (2 * _NINETIETH)))
        if self.median and self.gsd:
            return LogNormal(self.median, self.gsd)
        if self.rosin_rammler_size and self.rosin_rammler_exponent:
            return RosinRammler(self.rosin_rammler_size, self.rosin_rammler_exponent)
        assert self.edges_um and self.mass_percent
        return Binned(tuple(edge * 1e-6 for edge in self.edges_um), tuple(self.mass_percent))

    def notes(self) -> list[str]:
        notes = []
        if self.mass_percent and abs(sum(self.mass_percent) - 100) > 1e-6:
            notes.append(
                f"The shares add up to {sum(self.mass_percent):g} % and are scaled to 100."
            )
        if self.loading and self.loading.reference:
            notes.append(f"The loading is converted from {self.loading.reference.name}.")
        return notes


def _resized(dust: Distribution, factor: float) -> Distribution:
    if isinstance(dust, Binned):  # its `edges` are read without its scale
        return Binned(tuple(edge * factor for edge in dust.edges), dust.fractions)
    return dust.scaled(factor)


def _check_classes(edges: list[float], percents: list[float]) -> None:
    if len(percents) > MAX_CLASSES:
        raise ValueError(f"mass_percent has {len(percents)} classes; the limit is {MAX_CLASSES}")
    if len(edges) != len(percents) + 1:
        raise ValueError(
            f"edges_um has {len(edges)} values and mass_percent {len(percents)}; give one more "
            "edge than shares, starting with the lower edge of the first class"
        )
    for lower, upper in pairwise(edges):
        if upper <= lower:
            raise ValueError(f"edges_um has {upper:g} after {lower:g}; the edges must rise")
    if abs((total := sum(percents)) - 100) > ROUNDING:
        hint = "multiply fractions by 100" if total < 1.1 else "give each class's own share"
        raise ValueError(f"mass_percent adds up to {total:g}, not 100; {hint}")
