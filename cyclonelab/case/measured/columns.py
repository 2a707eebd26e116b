"""The columns of a table of measurements, each with its quantity and in SI units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from caution import Caution
from caution.names import quoted
from cyclonelab.case.measured.headings import (
    KINDS,
    OUTLETS,
    OWN_NAMES,
    Heading,
    fits,
    heading_of,
    in_si,
    level_of,
    likely_quantities,
    takes,
    unit_of,
)
from cyclonelab.io import units
from cyclonelab.io.columns import column_scale
from cyclonelab.io.dusts.labels import size_label
from cyclonelab.io.errors import about
from cyclonelab.io.numbers import parse_number
from cyclonelab.io.tables import ReadOptions, TableLike, plain_name, read_table, text_of
from physics.arrays import Array

_BOOKKEEPING = {"run", "order", "block", "row", "problem", "curve", "error", "rig"}
_SIZES = ("size", "lower_size", "upper_size")
_ON_ANY_BASIS = ("flow", "loading", *OUTLETS)
_LARGEST_PARTICLE = 1e-2  # m
_SCATTER = 0.1  # by which a measured grade efficiency may stray beyond 0 and 1
_AGREEMENT = 0.01
_LOOSE_AGREEMENT = 0.05  # between bases, as standard conditions differ from one trade to the next


class Column(NamedTuple):
    """`values` are in SI on the `basis` of the unit, and `step` is that of their last digit."""

    title: str
    heading: Heading
    values: Array
    basis: units.Amount
    step: Array


class Table(NamedTuple):
    """The known `columns`, the cells of the `unknown` ones, and any labels of rigs."""

    lines: pd.Index
    columns: list[Column]
    unknown: pd.DataFrame
    rigs: np.ndarray | None
    cautions: list[Caution]

    def holding(self, quantity: str) -> list[Column]:
        return [each for each in self.columns if each.heading.quantity == quantity]


def read_columns(table: TableLike, options: ReadOptions | None) -> Table:
    def read(as_text: Sequence[str]) -> tuple[pd.DataFrame, list[Caution]]:
        def is_numeric(title: str) -> bool:
            heading = heading_of(title) or _result_without_unit(title)
            return bool(level_of(title) or (heading and heading.quantity not in as_text))

        text = [name for name in OWN_NAMES if not is_numeric(name)]
        return read_table(
            table, [], OWN_NAMES, text=text, options=options, everything=True, numeric=is_numeric
        )

    try:
        cells, notes = read(())
    except ValueError as error:
        if "is not a number" not in str(error):
            raise
        cells, notes = read(_SIZES)  # they may be classes, such as 2-5
    percent = cells.attrs.get("percent", ())
    cells = cells.rename(columns=str).dropna(axis=1, how="all")
    headings = _headings(cells)
    cells, headings = _stacked(cells, headings)
    is_curve = any(heading.quantity in _SIZES for heading in headings.values())
    columns = []
    for title, heading in headings.items():
        with about(f"column {quoted(title)}"):
            columns.append(_column(title, heading, cells[title], title in percent, is_curve))
    others = [t for t in cells if t not in headings and plain_name(str(t)) not in _BOOKKEEPING]
    rigs = next((cells[t].to_numpy() for t in cells if plain_name(str(t)) == "rig"), None)
    return Table(cells.index, columns, cells[others], rigs, notes)


def _result_without_unit(title: str) -> Heading | None:
    """A result is not left out for want of a unit, since no value of the case can stand in."""
    likely = [name for name in likely_quantities(title) if name in (*OUTLETS, "pressure_drop")]
    return Heading(likely[0], unit_of(title)) if likely else None


def _headings(cells: pd.DataFrame) -> dict[str, Heading]:
    """Return what the columns hold, by their headings and by what else the table has."""
    titles = [title for title in map(str, cells) if not level_of(title)]
    found = {title: heading for title in titles if (heading := heading_of(title))}
    quantities = {heading.quantity for heading in found.values()}
    for title in titles:
        if title in found:
            found[title] = _by_its_numbers(found[title], cells[title])
        elif title in ("dp", "Dp") and "efficiency" in quantities and "size" not in quantities:
            raise ValueError(
                f"{quoted(title)} may be a particle size or a pressure drop; give its unit, as "
                f'in "{title} (µm)" or "{title} (Pa)"'
            )
        elif (result := _result_without_unit(title)) and result.quantity not in quantities:
            found[title] = result
    if {"size", "lower_size"} & quantities and any(
        heading.quantity == "efficiency" and "overall" not in heading.traits
        for heading in found.values()
    ):  # a grade curve says more than its overall efficiency
        found = {
            title: heading
            for title, heading in found.items()
            if heading.quantity != "efficiency" or "overall" not in heading.traits
        }
    found = {title: heading for title, heading in found.items() if heading.quantity}
    is_grade = any("grade" in heading.traits for heading in found.values())
    if is_grade and not any(heading.quantity in _SIZES for heading in found.values()):
        fine = [title for title in map(str, cells) if title not in found and is_size_unit(title)]
        found |= {title: Heading("size", unit_of(title)) for title in fine if len(fine) == 1}
    return found


def is_size_unit(title: str) -> bool:
    return bool(re.fullmatch(r"[µμun]m|microns?", unit_of(title)))


def _by_its_numbers(heading: Heading, cells: pd.Series) -> Heading:
    """A tiny diameter is a particle's, and a small `air pressure` is not an absolute one."""
    quantity, unit = heading.quantity, heading.unit
    if quantity not in ("diameter", "pressure") or unit is None:
        return heading
    largest = cells.astype(float).max()
    if unit and takes(quantity, unit):
        largest = in_si(largest, quantity, unit)
    if largest >= KINDS[quantity].plausible[0]:
        return heading
    if quantity == "diameter":
        return heading._replace(quantity="size")
    return heading if heading.is_own else heading._replace(quantity="")


def _stacked(
    cells: pd.DataFrame, headings: dict[str, Heading]
) -> tuple[pd.DataFrame, dict[str, Heading]]:
    """Put curves that stand side by side, as under `10 m/s` and `15 m/s`, one below another."""
    levels = {t: level for t in map(str, cells) if t not in headings and (level := level_of(t))}
    if not levels or any(heading.quantity == "efficiency" for heading in headings.values()):
        return cells, headings
    result, setting, _ = next(iter(levels.values()))
    if any(level[:2] != (result, setting) for level in levels.values()):
        raise ValueError(
            f"the columns {', '.join(map(quoted, levels))} differ in their wording or units; "
            'write them alike, as in "efficiency at 15 m/s (%)"'
        )
    first = next(iter(levels))
    name = f"{setting.quantity.replace('_', ' ')} in the headings"
    shared = cells.drop(columns=list(levels))
    parts = [
        shared.assign(**{first: cells[title], name: parse_number(value)})[cells[title].notna()]
        for title, (*_, value) in levels.items()
    ]
    return pd.concat(parts), headings | {first: result, name: setting}


def _column(
    title: str, heading: Heading, cells: pd.Series, is_percent: bool, is_curve: bool
) -> Column:
    quantity, unit = heading.quantity, heading.unit
    kind = KINDS[quantity]
    if quantity in _SIZES:
        cells, unit = _sizes(cells, unit)
    numbers = cells.astype(float)
    step = _last_digit(numbers.dropna().to_numpy())
    if not kind.si_unit:
        if kind is units.SHARE and unit and not (fits(quantity, unit) or takes(quantity, unit)):
            raise ValueError(f"{quoted(unit)} is not a unit of a share; write % or leave it out")
        is_share = kind is not units.NUMBER_ALONE
        in_percent = is_percent or (is_share and bool(re.search("(?i)%|per ?cent|pct", unit or "")))
        guessed = quantity != "packing" and is_share and not unit and numbers.max() > 1.5
        if in_percent or guessed:
            numbers, step = numbers / 100, step / 100
        unit = unit if unit and is_share and not in_percent and takes(quantity, unit) else ""
    elif unit is None:
        numbers, step = numbers / column_scale(quantity), step / column_scale(quantity)
    elif not unit and quantity in OUTLETS:
        raise ValueError('give its unit, as in "outlet dust (mg/Nm3)"')
    if "penetration" in heading.traits:
        numbers = 1 - numbers
    if quantity == "efficiency" and is_curve and not unit:
        if len(wrong := numbers[(numbers - 0.5).abs() > 0.5 + _SCATTER]):
            raise ValueError(f"line {wrong.index[0]}: the efficiency must lie from 0 to 100 %")
        return Column(title, heading, numbers.to_numpy(), units.Amount(1.0), np.array(step))
    amounts = {}
    for line, number in numbers.dropna().drop_duplicates().items():
        with about(f"line {line}, {number:g}"):
            amounts[number] = _amount(number, unit, quantity, title)
    values = numbers.map({number: amount.value for number, amount in amounts.items()})
    if not amounts:
        raise ValueError("it holds no class that has both edges")
    amount = amounts[max(amounts)]
    if unit:
        step = in_si(step, quantity, unit) - in_si(0.0, quantity, unit)
    return Column(
        title, heading, values.to_numpy(float), amount._replace(value=1.0), np.array(step)
    )


def _amount(number: float, unit: str | None, quantity: str, title: str) -> units.Amount:
    """Return a cell in SI, checked as a case's value is."""
    kind = KINDS[quantity]
    if quantity == "lower_size" and not number:
        return units.Amount(0.0)
    if not unit:
        try:
            return units.parse_amount(number, kind)
        except ValueError as error:  # a cell takes no unit, so the advice must be for the heading
            advice = rf'Did you mean the heading "{title.replace(chr(92), "")} (\1)"?'
            raise ValueError(re.sub(r'Did you mean "\S+ (.+)"\?', advice, str(error))) from None
    amount = units.convert(number, unit, kind)
    units.parse_amount(f"{amount.value!r} {kind.si_unit}", kind)
    if quantity in ("size", "cut_size") and amount.value > _LARGEST_PARTICLE:
        raise ValueError('is too large for a particle; if it is the barrel, write "diameter"')
    if (amount.reference or amount.form) and quantity not in (*_ON_ANY_BASIS, "gas_density"):
        raise ValueError("give this at actual conditions, not at normal or standard ones")
    return amount


def _sizes(cells: pd.Series, unit: str | None) -> tuple[pd.Series, str | None]:
    """Return sizes as numbers. A class stands for its midpoint; an open top class has none."""
    if cells.dtype.kind in "iuf":
        return cells, unit
    middles, beside = dict[str, float](), set[str]()
    for line, cell in cells.dropna().drop_duplicates().items():
        if not (label := size_label(str(cell))) or label.kind == "pan":
            raise ValueError(
                f"line {line}: {quoted(cell)} is not a size; write a number, or a class like 2-5"
            )
        with about(f"line {line}"):
            edges = [parse_number(text_of(number)) for number in label.numbers]
        middles[cell] = {"below": 0.5, "above": np.nan}.get(label.kind, 1) * float(np.mean(edges))
        beside |= {label.unit} if label.unit else set()
    if len(beside) > 1:
        raise ValueError(f"its sizes are in {' and '.join(sorted(beside))}; give all in one unit")
    return cells.map(middles), beside.pop() if beside else unit


def _last_digit(numbers: Array) -> float:
    """Return the step to which numbers were rounded, from 1 down."""
    steps = 10.0 ** -np.arange(10)
    return float(next((s for s in steps if np.allclose(numbers / s, np.round(numbers / s), 0)), 0))


def one_of(columns: list[Column], lines: pd.Index) -> tuple[Column, list[Caution]]:
    """Return the most exact of some columns of one quantity, once they are seen to agree."""

    def rank(each: Column) -> tuple[bool, bool, bool, float]:
        is_converted = bool(each.basis.reference or each.basis.form or each.heading.traits)
        rounding = float(np.nan_to_num(each.step).max())
        return not each.heading.is_own, "overall" in each.heading.traits, is_converted, rounding

    best, *others = sorted(columns, key=rank)
    cautions = []
    for other in others:
        if other.heading.quantity == "pressure_drop" and "overall" in (
            other.heading.traits - best.heading.traits
        ):
            text = (
                f"{quoted(best.title)} is used and not {quoted(other.title)}, since the models "
                "give the drop in static pressure."
            )
            remedy = "To fit the total pressure drop, remove the other column."
            cautions.append(Caution("ignored-column", text, remedy, "note", subject=other.title))
            continue
        share = _AGREEMENT if other.basis == best.basis else _LOOSE_AGREEMENT
        allowed = share * np.abs(best.values) + (best.step + other.step) / 2
        if not (apart := np.abs(other.values - best.values) > allowed).any():
            best = best._replace(values=np.where(np.isnan(best.values), other.values, best.values))
            continue
        text = (
            f"{quoted(best.title)} and {quoted(other.title)} both name the "
            f"{best.heading.quantity.replace('_', ' ')}, but disagree on line {lines[apart][0]}"
        )
        if other.heading.is_own or not best.heading.is_own:
            raise ValueError(f"the columns {text}; correct or remove one of them")
        remedy = "If the second is the right one, remove the first."
        text = f"The columns {text}, so only the first is used. {remedy}"
        cautions.append(Caution("ignored-column", text, remedy, subject=other.title))
    return best, cautions
