"""A unit in each cell of a column, as in `10 m/s`, which counts as if it stood in the heading."""

from collections.abc import Sequence
from dataclasses import replace

from caution.errors import InputError, about
from caution.names import quoted
from cyclonelab.io.cells import is_missing
from cyclonelab.io.grids import Cell, Grid, Measured, Row, is_number, number_and_unit
from cyclonelab.io.tables.headers import Header, Wanted, find_header, fitness, is_above_numbers
from cyclonelab.io.tables.rows import is_word, text_of
from cyclonelab.io.tables.unit_rows import conversion, is_multiplier, is_unit, own_unit, unit_text

_SEARCHED = 400  # rows


def find_header_with_units(grid: Grid, wanted: Wanted) -> Header:
    """Return a table's header. Units beside the numbers move from its grid to its `cell_units`."""
    header = find_header(grid, wanted)
    if grid.delimiter == " ":
        grid = _with_joined_units(header)
    top = grid._replace(rows=grid.rows[:_SEARCHED])
    if not any(number_and_unit(cell) for row in top.rows for cell in row.cells):
        return header
    marked = find_header(top.with_figures(lambda cell: bool(number_and_unit(cell))), wanted)
    is_as_fit = is_above_numbers(header) and fitness(header, wanted) >= fitness(marked, wanted)
    if header.start != marked.start and is_as_fit:  # a list such as "Height, 1.2 m" is no table
        marked = replace(header, grid=marked.grid)
    lines = {row.line for row in marked.block()}
    first = [row for row in top.rows if row.line in lines]
    if header.end > marked.end and first and _is_run(first[0], marked.columns):
        first = first[:1]  # it alone has units, and would be lost as a row of units
    usual = {c: unit for c in marked.columns if (unit := _usual_unit([r.cell(c) for r in first]))}
    if not usual:
        return header
    rows = [Row(row.line, list(row.cells)) for row in grid.rows]
    units = {c: _take_units(rows[marked.end :], c, unit) for c, unit in usual.items()}
    return replace(marked, grid=grid._replace(rows=rows), cell_units=units)


def _is_run(row: Row, columns: list[int]) -> bool:
    """Return whether each cell is a number with a unit, and not all are like `1000 m3/h`."""
    numbers = [parts[0] for column in columns if (parts := number_and_unit(row.cell(column)))]
    return len(numbers) == len(columns) and not all(map(is_multiplier, numbers))


def _with_joined_units(header: Header) -> Grid:
    """Return a grid that spaces delimit, with `10 m/s` as one cell if the headings then fit."""

    def joined(row: Row) -> Row:
        if len(row.cells) <= len(header.typed):
            return row
        cells = row.cells[:1]
        for cell in row.cells[1:]:
            if is_number(cells[-1]) and is_word(cell) and is_unit(text_of(cell)):
                cells[-1] = f"{cells[-1]} {cell}"
            else:
                cells.append(cell)
        return Row(row.line, cells) if len(cells) == len(header.typed) else row

    rows = header.grid.rows
    return header.grid._replace(rows=[*rows[: header.end], *map(joined, rows[header.end :])])


def require_units(header: Header, column: int, rows: Sequence[Row]) -> None:
    """Refuse a unit that is not like the column's others, and a number that has none."""
    if column not in header.cell_units:
        return
    units, name = header.cell_units[column], header.typed[column]
    is_stated = column in header.units or own_unit(name, units[0])
    for row in rows:
        cell = row.cell(column)
        if number_and_unit(cell):
            fault = f"cannot be converted to {units[0]}; give the whole column in one unit"
        elif not is_stated and _is_bare(cell):
            fault = f"has no unit, and other cells have {' or '.join(units)}; add it"
        else:
            continue
        with about(f"line {row.line}, column {quoted(name)}"):
            raise InputError(f"{quoted(text_of(cell))} {fault}", "two-units")


def _is_bare(cell: Cell) -> bool:
    return is_number(cell) and not isinstance(cell, Measured) and text_of(cell) != "0"


def _usual_unit(cells: Sequence[Cell]) -> str:
    """Return the first unit of a column in which at least half of the cells have one."""
    units = [unit_text(parts[1]) for cell in cells if (parts := number_and_unit(cell))]
    filled = sum(not is_missing(cell) for cell in cells)
    return units[0] if units and 2 * len(units) >= filled and all(map(is_unit, set(units))) else ""


def _take_units(rows: list[Row], column: int, usual: str) -> list[str]:
    """Leave only the numbers in a column, and return the units that were typed, in their order.

    A cell whose unit cannot be converted to the usual one stays a word, and so is no number.
    """
    units = {usual: conversion(usual, usual)}
    for row in rows:
        if parts := number_and_unit(typed := row.cell(column)):
            if (unit := unit_text(parts[1])) not in units:
                units[unit] = conversion(unit, usual)
            if change := units[unit]:
                row.cells[column] = cell = Measured(parts[0])
                cell.typed, (cell.scale, cell.shift) = str(typed), change
    return [unit for unit, change in units.items() if change]
