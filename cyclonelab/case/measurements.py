"""A user's table of rig or CFD runs: which columns are settings and results, in SI units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cyclonelab.case.case import Case
from cyclonelab.case.cyclone import build_faults
from cyclonelab.case.settings import SETTINGS
from cyclonelab.io import units
from cyclonelab.io.columns import column, column_scale
from cyclonelab.io.errors import about, quoted
from cyclonelab.io.tables import ReadOptions, TableLike, plain_name, read_table
from physics.arrays import Array
from physics.caution import Caution
from physics.families import ANY_DIMENSIONS, SYMBOLS
from physics.operation import Duty
from physics.stages import Line

RESULTS = {
    "cut_size": units.PARTICLE_SIZE,
    "efficiency": units.SHARE,
    "pressure_drop": units.PRESSURE_DROP,
}
_KINDS = SETTINGS | RESULTS | {"size": units.PARTICLE_SIZE}
_PUBLIC = {plain_name(column(name)): name for name in _KINDS}
_BARE = {plain_name(name): name for name in _KINDS} | {"d50": "cut_size", "particle size": "size"}
_RATIOS = {f"{symbol}/D": f"{name}_ratio" for name, symbol in SYMBOLS.items()}  # b is not B
_BOOKKEEPING = {"run", "order", "block", "row", "problem", "curve", "error"}


@dataclass(frozen=True)
class Measurements:
    """`values` has a column for each quantity found, indexed by the file's lines."""

    values: pd.DataFrame
    cautions: list[Caution]

    @property
    def settings(self) -> list[str]:
        return [name for name in self.values if name in SETTINGS]

    def having(self, *results: str) -> "Measurements":
        """Return the rows that have every setting and these results."""
        kept = self.values.dropna(subset=[*self.settings, *results])
        lost = ", ".join(map(str, self.values.index.difference(kept.index)[:30]))
        note = f"For {' and '.join(results)}, left out the lines with an empty cell: {lost}."
        return Measurements(kept, [Caution("empty-cells", note, "Fill them in.")] if lost else [])

    def plant(self, case: Case) -> tuple[Line, Duty]:
        """Return a design and a duty for each row; the case gives whatever the table does not."""
        settings = {name: self.values[name].to_numpy() for name in self.settings}
        design, duty = case.vary(settings)
        for line, fault in zip(
            self.values.index, build_faults(design, len(self.values)), strict=True
        ):
            if fault:
                raise ValueError(f"line {line} is an impossible geometry: it {fault}")
        return design, duty


def read_measurements(table: TableLike, options: ReadOptions | None = None) -> Measurements:
    """Read columns named as in `runs.csv`, or with their unit: `inlet velocity (ft/min)`."""
    raw, notes = read_table(
        table,
        [],
        [*_PUBLIC, *_BARE],
        options=options,
        everything=True,
        numeric=lambda title: bool(_meaning(title)),
    )
    values, ignored = dict[str, Array](), []
    for title in map(str, raw):
        if plain_name(title) == "rig":
            values["rig"] = raw[title].to_numpy()
        elif not (meaning := _meaning(title)):
            ignored += [quoted(title)] * (plain_name(title) not in _BOOKKEEPING)
        elif meaning[0] in values:
            raise ValueError(f"two columns hold {meaning[0]}; remove or rename {quoted(title)}")
        elif raw[title].notna().any():
            with about(f"column {quoted(title)}"):
                numbers, (quantity, unit) = raw[title].astype(float), meaning
                shares = _KINDS[quantity] in (units.SHARE, units.NUMBER_ALONE)
                if shares and title in raw.attrs.get("percent", ()):  # whatever the heading says
                    numbers, unit = numbers / 100, ""
                values[quantity] = _in_si(numbers, quantity, unit)
    if not set(values) & set(RESULTS):
        raise ValueError(
            "the table holds no result; name a column cut_size_um, efficiency or pressure_drop_pa, "
            'or give its unit, as in "pressure drop (inH2O)"'
        )
    if ignored:
        text = f"These columns name no known quantity and were ignored: {', '.join(ignored[:12])}."
        notes.append(Caution("ignored-column", text, "Name them as in runs.csv.", "note"))
    return Measurements(pd.DataFrame(_independent(values), index=raw.index), notes)


def _meaning(title: str) -> tuple[str, str | None] | None:
    """Return a column's quantity and typed unit; None for the unit of a public column name."""
    if plain_name(title) in _PUBLIC:
        return _PUBLIC[plain_name(title)], None
    name, unit = units.split_heading(title)
    quantity = _RATIOS.get(name) or _BARE.get(plain_name(re.sub(r"(?<=\w)-", " ", name)))
    return (quantity, unit) if quantity else None


def _in_si(numbers: pd.Series, quantity: str, unit: str | None) -> Array:
    kind = _KINDS[quantity]
    if unit is None:
        numbers = numbers / column_scale(quantity)
    if quantity == "efficiency" and not unit and numbers.max() > 1.5:
        unit = "%"
    typed = unit if kind is not units.NUMBER_ALONE else ""
    converted = {}
    for line, number in numbers.dropna().drop_duplicates().items():
        with about(f"line {line}, {number:g}"):
            converted[number] = units.parse_quantity(
                f"{number!r} {typed}" if typed else number, kind
            )
    return np.asarray(numbers.map(converted), dtype=float)


def _independent(values: Mapping[str, Array]) -> dict[str, Array]:
    """Drop what other columns already fix, as when `runs.csv` gives a length and its ratio."""
    repeats = [name for name in ANY_DIMENSIONS if f"{name}_ratio" in values]
    repeats += ["inlet_velocity"] * ("flow" in values)
    repeats += ["face_velocity"] * ("filter_area" in values)
    if {"turns", "inlet_diameter", "inlet_diameter_ratio"} & set(values):  # the inlet then follows
        repeats += ["inlet_height", "inlet_width"]
    return {name: numbers for name, numbers in values.items() if name not in repeats}
