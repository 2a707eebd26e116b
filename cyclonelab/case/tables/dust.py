"""The [dust] table."""

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from caution import Caution
from caution.errors import InputError, about
from cyclonelab.io import dusts
from cyclonelab.io.dusts.options import ROUNDING, FileOptions, Reading, aerodynamic_note, resized
from cyclonelab.io.fields import (
    DustDensity,
    Loading,
    Number,
    ParticleSize,
    Positive,
    Share,
    key,
    refuse,
    toml_line,
)
from physics.dust import (
    Binned,
    Distribution,
    LogNormal,
    RosinRammler,
    UnknownSizes,
    at_sizes,
    size_per_aerodynamic,
)

_FORMS = (
    ("edges_um", "mass_percent"),
    ("sizes_um", "mass_percent"),
    ("sizes_um", "cumulative"),
    ("median", "gsd"),
    ("rosin_rammler_size", "rosin_rammler_exponent"),
    ("d10", "d50", "d90"),
    ("file",),
)
_NINETIETH = 1.2815515655  # the normal score of 90 %
_WORST_MISS = 0.15  # of d10 and d90, by the log-normal


class DustTable(FileOptions):
    density: DustDensity = key("The particle density, not the bulk density.", "2000 kg/m3", ...)
    bulk_density: DustDensity | None = key("The density of the settled powder.", "900 kg/m3")
    loading: Loading | None = key(
        "The dust loading at the inlet: per volume of gas, per mass of gas, or as a mass flow.",
        "5 g/m3",
    )
    edges_um: list[Annotated[Share, Field(le=1e6)]] | None = key(
        "The edges of the size classes, in µm.", [0, 5, 10, 20, 50]
    )
    mass_percent: list[Share] | None = key(
        "The share of the mass in each class, or at each of sizes_um, in %.", [10, 20, 40, 30]
    )
    sizes_um: list[Annotated[Positive, Field(le=1e6)]] | None = key(
        "The sizes at which the mass_percent lie, or those of a cumulative curve, in µm.",
        [5, 10, 20, 50],
    )
    cumulative: list[Annotated[Share, Field(le=100)]] | None = key(
        "The cumulative mass in %: undersize if the values rise, oversize if they fall.",
        [10, 30, 70, 100],
    )
    median: ParticleSize | None = key("The mass median size of a log-normal dust.", "10 um")
    gsd: Annotated[Number, Field(ge=1, le=20)] | None = key(
        "The geometric standard deviation; 1 for a dust of one size.", 2.5
    )
    rosin_rammler_size: ParticleSize | None = key(
        "The size with 63.2 % of the mass below it.", "20 um"
    )
    rosin_rammler_exponent: Annotated[Number, Field(ge=0.3, le=20)] | None = key(
        "The Rosin-Rammler exponent, n.", 1.2
    )
    d10: ParticleSize | None = key("The size with 10 % of the mass below it.", "3 um")
    d50: ParticleSize | None = key("The mass median size, with gsd or with d10 and d90.", "10 um")
    d90: ParticleSize | None = key("The size with 90 % of the mass below it.", "35 um")
    file: str | None = key("A table of sizes, as CSV, text or .xlsx.", "sizes.csv")

    @model_validator(mode="after")
    def _one_distribution(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[str | InputError]:
        given = list(dict.fromkeys(name for form in _FORMS for name in self.given(*form)))
        if given and set(given) not in map(set, _FORMS):
            yield self._mixed_forms(given)
        of_files = [name for name in FileOptions.model_fields if name != "aerodynamic"]
        for stray in self.given(*of_files) if self.file is None else ():
            if stray != "top_size" or not self.cumulative:
                text = f"{stray} says how to read a file; give file, or remove it"
                yield InputError(text, "conflict")
        if self.d10 and self.d50 and self.d90 and not self.d10 < self.d50 < self.d90:
            yield (
                "d10, d50 and d90 are the sizes below which 10, 50 and 90 % of the mass "
                "lies, so they must rise"
            )
        try:
            if self.edges_um is not None and self.mass_percent is not None:
                _check_classes(self.edges_um, self.mass_percent)
            elif self.sizes_um is not None and self.mass_percent is not None:
                _check_sizes(self.sizes_um, self.mass_percent)
            if self.sizes_um is not None and self.cumulative is not None:
                _from_cumulative(self.sizes_um, self.cumulative, self.top_size)
        except ValueError as error:
            yield str(error)

    def _mixed_forms(self, given: list[str]) -> InputError:
        for form in _FORMS:
            if set(given) < set(form):
                lacking = [name for name in form if name not in given]
                if given == ["d50"]:
                    lacking = ["gsd"]
                examples = {name: DustTable.model_fields[name].examples or [] for name in lacking}
                lines = " and ".join(f"`{toml_line(n, each[0])}`" for n, each in examples.items())
                text = f"{given[0]} alone does not define a size distribution; add your own {lines}"
                return InputError(text, "missing")
        choices = "; ".join(" with ".join(form) for form in _FORMS)
        text = f"give the sizes in one of these ways: {choices}. Found: {', '.join(given)}"
        return InputError(text, "conflict")

    @property
    def has_sizes(self) -> bool:
        return any(self.given(*form) for form in _FORMS)

    def read(self, folder: Path) -> Reading[Distribution]:
        """Return the distribution and, from a file, how it was read and any warnings."""
        if not self.has_sizes:
            return Reading(UnknownSizes(), [], [])
        if self.file is None and self.aerodynamic:
            typed, factor = self._typed_in(), float(size_per_aerodynamic(self.density))
            real = resized(typed, factor) if isinstance(typed, Binned) else typed.scaled(factor)
            return Reading(real, [aerodynamic_note(self.density)], self._misfit())
        if self.file is None:
            return Reading(self._typed_in(), [], self._misfit())
        with about("[dust] file"):
            reading = dusts.read_dust(folder / self.file.replace("\\", "/"), self, self.density)
        notes = [f"{Path(self.file).name}: {' '.join(reading.notes)}"]
        if self.aerodynamic is None and reading.was_aerodynamic:
            notes.append("Cut sizes are physical; for aerodynamic ones, set aerodynamic = true.")
        return reading._replace(notes=notes)

    def _misfit(self) -> list[Caution]:
        if not (self.d10 and self.d50 and self.d90):
            return []
        low, high = (float(self._typed_in().percentile(share)) for share in (0.1, 0.9))
        if abs(math.log(low / self.d10)) <= _WORST_MISS:
            return []
        remedy = "Give the size classes, or a dust file."
        text = (
            "d10, d50 and d90 do not fit a log-normal distribution. The one used has a d10 "
            f"of {1e6 * low:.3g} µm and a d90 of {1e6 * high:.3g} µm. The outlet dust is "
            f"sensitive to this difference. {remedy}"
        )
        return [Caution("not-log-normal", text, remedy, figures={"d10_um": 1e6 * low})]

    def _typed_in(self) -> Distribution:
        if self.d10 and self.d50 and self.d90:
            return LogNormal(self.d50, (self.d90 / self.d10) ** (1 / (2 * _NINETIETH)))
        if self.median and self.gsd:
            return LogNormal(self.median, self.gsd)
        if self.rosin_rammler_size and self.rosin_rammler_exponent:
            return RosinRammler(self.rosin_rammler_size, self.rosin_rammler_exponent)
        if self.sizes_um and self.cumulative:
            return _from_cumulative(self.sizes_um, self.cumulative, self.top_size).distribution
        if self.sizes_um and self.mass_percent:
            return at_sizes((size * 1e-6 for size in self.sizes_um), self.mass_percent)
        assert self.edges_um and self.mass_percent
        return Binned(tuple(edge * 1e-6 for edge in self.edges_um), tuple(self.mass_percent))

    def notes(self) -> list[str]:
        notes = []
        if self.sizes_um and self.cumulative:
            notes += _from_cumulative(self.sizes_um, self.cumulative, self.top_size).notes
        if self.sizes_um and self.mass_percent:
            notes.append("The mass is rated at the stated sizes. For size classes, give edges_um.")
        if self.mass_percent and abs(sum(self.mass_percent) - 100) > 1e-6:
            notes.append(
                f"The shares add up to {sum(self.mass_percent):g} % and are scaled to 100."
            )
        if self.loading and self.loading.reference and self.has_sizes:
            notes.append(f"The loading is converted from {self.loading.reference.name}.")
        return notes


def _check_classes(edges: list[float], percents: list[float]) -> None:
    if len(edges) != len(percents) + 1:
        raise ValueError(
            f"edges_um has {len(edges)} values and mass_percent {len(percents)}; give one more "
            "edge than shares, starting with the lower edge of the first class. If they are the "
            "classes' mean sizes, write sizes_um in place of edges_um"
        )
    for lower, upper in pairwise(edges):
        if upper <= lower:
            raise ValueError(f"edges_um has {upper:g} after {lower:g}; the edges must rise")
    _check_total(percents)


def _check_sizes(sizes: list[float], percents: list[float]) -> None:
    if len(sizes) != len(percents):
        raise ValueError(
            f"sizes_um has {len(sizes)} values and mass_percent {len(percents)}; give one share "
            "for each size. If they are the edges of classes, write edges_um in place of sizes_um"
        )
    if len(set(sizes)) < len(sizes):
        raise ValueError("sizes_um has a size twice; give each size once")
    _check_total(percents)


def _check_total(percents: list[float]) -> None:
    if abs((total := sum(percents)) - 100) > ROUNDING:
        hint = "multiply fractions by 100" if total < 1.1 else "give each class's own share"
        raise ValueError(f"mass_percent adds up to {total:g}, not 100; {hint}")


def _from_cumulative(sizes: list[float], sums: list[float], top: float | None) -> Reading[Binned]:
    """Return the classes of a typed curve, whose open ends are closed as a dust file's are."""
    if len(sizes) != len(sums) or len(set(sizes)) < max(2, len(sizes)):
        raise ValueError(
            f"sizes_um has {len(set(sizes))} different values and cumulative {len(sums)}; give two "
            "or more sizes, with one value for each"
        )
    whole = 1 if max(sums) <= 1 else 100
    edges = [1e-6 * size for size in sorted(sizes)]
    below = [value / whole for _, value in sorted(zip(sizes, sums, strict=True))]
    if oversize := below[0] > below[-1]:
        below = [1 - value for value in below]
    if below != sorted(below) or below[0] == below[-1]:
        raise ValueError(
            "cumulative must rise or fall steadily with the size; give each class's own share as "
            "mass_percent, with edges_um"
        )
    notes = [f"The cumulative values are the mass {'above' if oversize else 'below'} each size."]
    if below[0] > 0:
        edges, below = [0.0, *edges], [0.0, *below]
    if below[-1] < 1:
        if top and top <= edges[-1]:
            raise ValueError(f"top_size must lie above the last size, {max(sizes):g} µm")
        edges, below = [*edges, top or 2 * edges[-1]], [*below, 1.0]
        notes.append(
            f"The top class, {100 * (1 - below[-2]):.3g} % above {max(sizes):g} µm, is taken to "
            f"end at {1e6 * edges[-1]:g} µm{'' if top else ', unless top_size is given'}."
        )
    return Reading(Binned(tuple(edges), tuple(b - a for a, b in pairwise(below))), notes, [])
