"""The columns of a table of measurements: what each holds, judged also by the others."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import InputError, about
from caution.names import quoted
from cyclonelab.case.measured.columns import Column, check, column_of
from cyclonelab.case.measured.headings import (
    OUTLETS,
    OWN_NAMES,
    OXYGENS,
    RESULTS,
    Meaning,
    in_si,
    level_of,
    likely_quantities,
    meaning_of,
    size_in,
    takes,
    unit_of,
    without_spares,
)
from cyclonelab.case.tables.settings import SETTINGS, TABLE
from cyclonelab.io.dusts.labels import size_label
from cyclonelab.io.numbers import parse_number
from cyclonelab.io.tables import ReadOptions, TableLike, plain_name, read_table, text_of
from doe.failed_runs import failure_codes, without_failed
from physics.arrays import Array

_BOOKKEEPING = {"run", "order", "block", "row", "problem", "curve", "error", "rig"}
_BOOKKEEPING |= {"batch", "feasible", plain_name("on_front")}  # of a search with a budget
_SIZES = ("size", "lower_size", "upper_size")
_LARGEST_PARTICLE = 1e-2  # m
_SCATTER = 0.1  # by which a measured grade efficiency may stray beyond 0 and 1
_AGREEMENT = 0.01
_LOOSE_AGREEMENT = 0.05  # between bases, as standard conditions differ from one trade to the next


class Table(NamedTuple):
    """The known `columns`, the cells of the `unknown` ones, and any labels of rigs."""

    lines: pd.Index
    columns: list[Column]
    unknown: pd.DataFrame
    rigs: np.ndarray | None
    cautions: list[Caution]

    def holding(self, quantity: str) -> list[Column]:
        return [each for each in self.columns if each.name == quantity]


def read_columns(table: TableLike, options: ReadOptions | None) -> Table:
    try:
        cells, notes = _cells(table, options, ())
    except InputError as error:
        if error.code != "not-a-number":
            raise
        cells, notes = _cells(table, options, _SIZES)  # they may be classes, such as 2-5
    percent = cells.attrs.get("percent", ())
    cells = cells.rename(columns=str).dropna(axis=1, how="all")
    cells, failed = without_failed(cells, [title for title in cells if _measured(str(title))])
    cells, meanings = _stacked(cells, without_spares(_meanings(cells)))
    is_curve = any(meaning.name in _SIZES for meaning in meanings.values())
    if not is_curve:  # whose efficiency may well be 0
        settings, results = (
            [t for t in meanings if meanings[t].name in some] for some in (SETTINGS, RESULTS)
        )
        failed += failure_codes(cells, settings, results)
    columns = []
    for title, meaning in meanings.items():
        meaning = meaning.in_percent() if title in percent else meaning
        with about(f"column {quoted(title)}"):
            columns.append(_column(title, meaning, cells[title], is_curve))
    used = {*meanings, *(caution.subject for caution in failed)}
    others = [t for t in cells if t not in used and plain_name(str(t)) not in _BOOKKEEPING]
    rigs = next((cells[t].to_numpy() for t in cells if plain_name(str(t)) == "rig"), None)
    return Table(cells.index, columns, cells[others], rigs, notes + failed)


def _cells(
    table: TableLike, options: ReadOptions | None, as_text: tuple[str, ...]
) -> tuple[pd.DataFrame, list[Caution]]:
    def is_numeric(title: str) -> bool:
        meaning = _measured(title) or _result_without_unit(title)
        return bool(level_of(title) or (meaning and meaning.name not in as_text))

    text = [name for name in OWN_NAMES if not is_numeric(name)]
    return read_table(
        table, [], OWN_NAMES, text=text, options=options, everything=True, numeric=is_numeric
    )


def _measured(title: str) -> Meaning | None:
    """A rig has one stage, and its "Flow rate" without a unit is unlikely to be in SI."""
    meaning = meaning_of(title)
    if not meaning or meaning.name not in TABLE:
        return None
    return meaning if meaning.is_own or meaning.unit or not meaning.kind.si_unit else None


def _result_without_unit(title: str) -> Meaning | None:
    """A result is not left out for want of a unit, since no value of the case can stand in."""
    likely = [
        name
        for name in likely_quantities(title)
        if name in (*OUTLETS, "pressure_drop", "outlet_median")
    ]
    return Meaning(likely[0], unit_of(title)) if likely else None


def _meanings(cells: pd.DataFrame) -> dict[str, Meaning]:
    """Return what the columns hold, by their headings and by what else the table has."""
    titles = [title for title in map(str, cells) if not level_of(title)]
    found = {title: meaning for title in titles if (meaning := _measured(title))}
    quantities = {meaning.name for meaning in found.values()}
    for title in titles:
        if title in found:
            found[title] = _by_its_numbers(found[title], cells[title])
        elif title in ("dp", "Dp") and "efficiency" in quantities and "size" not in quantities:
            raise ValueError(
                f"{quoted(title)} may be a particle size or a pressure drop; give its unit, as "
                f'in "{title} (µm)" or "{title} (Pa)"'
            )
        elif (result := _result_without_unit(title)) and result.name not in quantities:
            found[title] = result
    return _as_curve({title: each for title, each in found.items() if each.name}, cells)


def _as_curve(found: dict[str, Meaning], cells: pd.DataFrame) -> dict[str, Meaning]:
    """Return the meanings as they are in a table of grade efficiencies; others stay unchanged."""
    sizes = {title: each for title, each in found.items() if each.name in _SIZES}
    efficiencies = {
        title: each.traits for title, each in found.items() if each.name == "efficiency"
    }
    if not sizes and any("grade" in traits for traits in efficiencies.values()):
        fine = [title for title in map(str, cells) if title not in found and is_size_unit(title)]
        return found | {title: size_in(title, unit_of(title)) for title in fine if len(fine) == 1}
    overall = [title for title, traits in efficiencies.items() if "overall" in traits]
    if sizes and len(overall) < len(efficiencies):  # a curve says more than its overall efficiency
        found = {title: each for title, each in found.items() if title not in overall}
    # If one edge of the classes is aerodynamic, both are.
    edges = {title: each for title, each in sizes.items() if each.name != "size"}
    traits = frozenset[str]().union(*(each.traits for each in edges.values()))
    return found | {title: each._replace(traits=traits) for title, each in edges.items()}


def is_size_unit(title: str) -> bool:
    return bool(re.fullmatch(r"[µμun]m|microns?", unit_of(title)))


def _by_its_numbers(meaning: Meaning, cells: pd.Series) -> Meaning:
    """A tiny diameter is a particle's, and a small `air pressure` is not an absolute one."""
    quantity, unit = meaning.name, meaning.unit
    if quantity not in ("diameter", "pressure") or unit is None:
        return meaning
    largest = cells.astype(float).max()
    if unit and takes(quantity, unit):
        largest = in_si(largest, quantity, unit)
    if largest >= meaning.kind.plausible[0]:
        return meaning
    if quantity == "diameter":
        return meaning._replace(name="size")
    return meaning if meaning.is_own else meaning._replace(name="")


def _stacked(
    cells: pd.DataFrame, meanings: dict[str, Meaning]
) -> tuple[pd.DataFrame, dict[str, Meaning]]:
    """Put curves that stand side by side, as under `10 m/s` and `15 m/s`, one below another."""
    levels = {t: level for t in map(str, cells) if t not in meanings and (level := level_of(t))}
    if not levels or any(meaning.name == "efficiency" for meaning in meanings.values()):
        return cells, meanings
    result, setting, _ = next(iter(levels.values()))
    if any(level[:2] != (result, setting) for level in levels.values()):
        raise ValueError(
            f"the columns {', '.join(map(quoted, levels))} differ in their wording or units; "
            'write them alike, as in "efficiency at 15 m/s (%)"'
        )
    first = next(iter(levels))
    name = f"{setting.name.replace('_', ' ')} in the headings"
    shared = cells.drop(columns=list(levels))
    parts = [
        shared.assign(**{first: cells[title], name: parse_number(value)})[cells[title].notna()]
        for title, (*_, value) in levels.items()
    ]
    return pd.concat(parts), meanings | {first: result, name: setting}


def _column(title: str, meaning: Meaning, cells: pd.Series, is_curve: bool) -> Column:
    """Return a column in SI, each value checked as a case's is."""
    name, unit = meaning.name, meaning.unit
    if name in _SIZES:
        cells, unit = _sizes(cells, unit)
    numbers = cells.astype(float)
    if numbers.isna().all():
        raise ValueError("it holds no class that has both edges")
    if not unit and name in OUTLETS:
        raise ValueError('give its unit, as in "outlet dust (mg/Nm3)"')
    if not unit and name == "outlet_median":
        raise ValueError('give its unit, as in "outlet d50 (µm)"')
    if not unit and name in ("efficiency", "moisture", *OXYGENS) and numbers.max() > 1.5:
        unit = "%"
    meaning, typed = meaning._replace(unit=unit), numbers.to_numpy()
    column = column_of(title, meaning, typed)
    step = column_of(title, meaning, typed + _last_digit(typed)).values - column.values
    values = 1 - column.values if "penetration" in meaning.traits else column.values
    column = column._replace(values=values, step=step)
    for place in np.flatnonzero((numbers.notna() & ~numbers.duplicated()).to_numpy()):
        with about(f"line {numbers.index[place]}, {typed[place]:g}"):
            _check(column, values[place], is_curve)
    return column


def _check(column: Column, value: float, is_curve: bool) -> None:
    if column.name == "efficiency" and is_curve:
        if not -_SCATTER <= value <= 1 + _SCATTER:
            raise ValueError("the efficiency must lie from 0 to 100 %")
    elif value or column.name != "lower_size":
        try:
            check(column, value)
        except InputError as error:
            if error.code != "no-unit":
                raise
            heading = f"{column.title} ({error.offers[0].partition(' ')[2]})"
            raise InputError(
                f"is implausible without a unit. Did you mean the heading {quoted(heading)}?",
                error.code,
                [heading],
            ) from None
    if column.name in ("size", "cut_size") and value > _LARGEST_PARTICLE:
        raise ValueError('is too large for a particle; if it is the barrel, write "diameter"')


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
    numbers, steps = numbers[~np.isnan(numbers)], 10.0 ** -np.arange(10)
    return float(next((s for s in steps if np.allclose(numbers / s, np.round(numbers / s), 0)), 0))


def one_of(columns: list[Column], lines: pd.Index) -> tuple[Column, list[Caution]]:
    """Return the most exact of some columns of one quantity, once they are seen to agree."""

    def rank(each: Column) -> tuple[bool, bool, bool, float]:
        is_converted = bool(each.basis.reference or each.basis.form or each.meaning.traits)
        rounding = float(np.max(np.nan_to_num(each.step)))
        return not each.meaning.is_own, "overall" in each.meaning.traits, is_converted, rounding

    best, *others = sorted(columns, key=rank)
    cautions = []
    for other in others:
        if other.name == "pressure_drop" and "overall" in (
            other.meaning.traits - best.meaning.traits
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
            f"{best.name.replace('_', ' ')}, but disagree on line {lines[apart][0]}"
        )
        if other.meaning.is_own or not best.meaning.is_own:
            raise ValueError(f"the columns {text}; correct or remove one of them")
        remedy = "If the second is the right one, remove the first."
        text = f"The columns {text}, so only the first is used. {remedy}"
        cautions.append(Caution("ignored-column", text, remedy, subject=other.title))
    return best, cautions
