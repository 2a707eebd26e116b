"""Numbers for people: labelled, rounded, and in SI or US units."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cyclonelab.io.columns import PERCENT, PLAIN, QUANTITIES, Measure, Units, column, quantity_in
from cyclonelab.io.frames import pd
from cyclonelab.present.section import Cells


def figure(value: Any, digits: int = 4) -> str:
    """Return a number to some significant digits, in plain notation where that is readable.

    >>> [figure(x) for x in (1614.3, 160000.0, 0.012346, 2.5e-9, math.nan)]
    ['1614', '160000', '0.01235', '2.5e-09', '']
    """
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"


def length_figure(value: float, digits: int = 4) -> str:
    """Return a length in mm or inches; a whole number of sixteenths keeps all its digits.

    >>> length_figure(186.25, 3), length_figure(186.27, 3)
    ('186.25', '186')
    """
    is_round = abs(16 * value - np.round(16 * value)) < 1e-6
    return f"{value:.9g}" if is_round else figure(value, digits)


def percent(share: float) -> str:
    """Return a share in per cent, with the digits that tell it from 100.

    >>> percent(0.6829), percent(0.999871)
    ('68.3', '99.987')
    """
    rest = 1 - share
    decimals = min(max(1, -math.floor(math.log10(rest)) - 1), 6) if rest > 0 else 1
    return f"{100 * share:.{decimals}f}"


def _meaning(name: str) -> tuple[str, Measure]:
    """Return a column's label and measure; a column of one model takes its quantity's."""
    if not (quantity := quantity_in(name)):
        return name, PLAIN
    label, measure = QUANTITIES[quantity.base].label, QUANTITIES[quantity.base].measure
    if quantity.stage is not None:
        label = f"Stage {quantity.stage + 1}, {label[0].lower()}{label[1:]}"
    return (f"{label}, {quantity.model.replace('_', '-')}" if quantity.model else label), measure


def shown_unit(name: str, units: Units) -> tuple[str, float]:
    """Return the unit in which people see a column, and the factor that leads to it."""
    measure = _meaning(name)[1]
    unit, scale = measure.us if units == "us" else measure.si
    return unit, scale / measure.scale


def heading(name: str, units: Units) -> str:
    label, unit = _meaning(name)[0], shown_unit(name, units)[0]
    return f"{label} ({unit})" if unit else label


def number(name: str, value: Any, units: Units) -> str:
    measure = _meaning(name)[1]
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if measure is PLAIN:
        return figure(value)
    if measure is PERCENT:
        return percent(value)
    unit, scale = shown_unit(name, units)
    if unit == "in":
        return length_figure(float(value) * scale)
    return figure(float(value) * scale, 3 if measure.suffix == "_um" else 4)


def with_unit(name: str, value: Any, units: Units = "si") -> str:
    return f"{number(name, value, units)} {shown_unit(name, units)[0]}".strip()


def rough(name: str, value: float, units: Units, finer: bool = False) -> str:
    """Return an estimate with no more digits than a model's interval supports.

    >>> [rough("efficiency", share, "si") for share in (0.8537, 0.99672)]
    ['85', '99.7']
    """
    if _meaning(name)[1] is PERCENT:
        decimals = max(-math.floor(math.log10(max(100 * (1 - value), 1e-6))), 0)
        return f"{100 * value:.{decimals + finer}f}"
    digits = 2 + finer
    return figure(float(f"{value * shown_unit(name, units)[1]:.{digits}g}"), digits)


def points(gain: float, sign: str = "+") -> str:
    """Return a difference of efficiency.

    >>> points(0.0234), points(-0.000123)
    ('+2.3 percentage points', '-0.01 percentage points')
    """
    decimals = max(-math.floor(math.log10(abs(100 * gain))), 1) if abs(gain) > 1e-7 else 1
    return f"{100 * gain:{sign}.{decimals}f} percentage points"


def label_of(name: str) -> str:
    return _meaning(name)[0]


def noun_of(quantity: str) -> str:
    """Return what a sentence calls a quantity.

    >>> noun_of("finder_length"), noun_of("count")
    ('vortex finder length', 'number of cyclones')
    """
    own = QUANTITIES[quantity].noun if quantity in QUANTITIES else ""
    return own or quantity.replace("_", " ").replace("finder", "vortex finder")


def dust_sentences(values: Mapping[str, Any], units: Units) -> list[str]:
    """Say which kind of size is printed, and why an efficiency is missing, where either applies."""
    sentences = []
    if column("aerodynamic_cut_size") in values:
        name = column("cut_size")
        size = f"{rough(name, values[name], units)} {shown_unit(name, units)[0]}"
        sentences.append(
            f"The physical cut size is {size}. Sizes are physical unless marked as aerodynamic."
        )
    if "efficiency" not in values:
        sentences.append("For an overall efficiency, add a size distribution to [dust].")
    return sentences


def listing(values: Mapping[str, Any], names: Iterable[str], units: Units) -> Cells:
    """Return some of a design's values, one to a line."""
    rows = [(_meaning(n)[0], with_unit(n, values[n], units)) for n in names if n in values]
    return Cells(["", ""], rows)


def readable(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """Return a table of public columns with labels for headings and rounded text for numbers."""
    return pd.DataFrame(
        {heading(name, units): [number(name, v, units) for v in table[name]] for name in table}
    )


def figures(table: pd.DataFrame, digits: int = 4) -> pd.DataFrame:
    """Return any table with its numbers as rounded text."""
    return table.astype(object).map(lambda value: figure(value, digits))


def signature(record: dict[str, Any]) -> str:
    seed = f", seed {record['seed']}" if "seed" in record else ""
    return f"{record['case_name']}{seed}, cyclonelab {record['version']}"


def needs_log_axis(front: pd.DataFrame, own: pd.Series | None, cost: str) -> bool:
    """Return whether a plain axis would squeeze the cheap designs into its corner."""
    values = np.append(front[cost], [] if own is None else own[cost])
    return bool(0 < 15 * values.min() < values.max())
