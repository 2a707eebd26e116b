"""One curve from a fan file, which may be a map of several speeds."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

from caution import Caution
from caution.names import quoted
from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.errors import about
from cyclonelab.io.fans.columns import Points
from cyclonelab.io.fans.headings import Column, column_of, has_curve, names_power, stated_speed
from cyclonelab.io.grids import Grid, Row, is_number, number_and_unit
from cyclonelab.io.tables.bodies import read_body
from cyclonelab.io.tables.headers import Header, Wanted, find_header
from cyclonelab.io.tables.reading import ReadOptions, only_table, sheets_of
from cyclonelab.io.tables.rows import is_word, text_of
from cyclonelab.io.tables.unit_cells import require_units
from physics.plant.fan import Curve

MOST_POINTS = 10_000
_MOST_LINES = 30_000
_MOST_TABLES = 100
_SLIP = 0.03  # by which the measured speeds of one curve differ
_WANTED = Wanted(serves=has_curve)
_SHEET = 'Choose with sheet = "NAME" under [fan]'
_DENSITY = re.compile(r"(?<![\d.,])([01][.,]\d+) ?(kg|lbs?) ?/ ?(?:m|ft|cu)", re.IGNORECASE)
_DECIMAL = 'Say which mark is decimal, with decimal = "point" or "comma" under [fan]'


def read_fan(
    path: Path, options: ReadOptions, rpm: float | None, density: float, with_power: bool
) -> tuple[Curve, list[Caution]]:
    """Return the file's curve, or the one at `rpm`, with flows at the curve's `density`."""
    grids = sheets_of(path, options.sheet, _MOST_LINES)
    if rpm and (named := [grid for grid in grids if stated_speed(grid.sheet) == rpm]):
        grids = named
    header = only_table(grids, _WANTED, _SHEET)
    if header.matches(_WANTED):
        return _read(header, options, rpm, density, with_power)
    turned = only_table([_transposed(grid) for grid in grids], _WANTED, _SHEET)
    if turned.matches(_WANTED):
        with about("with its columns counted as lines"):
            return _read(turned, options, rpm, density, with_power)
    titles = ", ".join(quoted(header.names(column)[0]) for column in header.columns[:12])
    raise ValueError(
        "needs a column of a volume flow and one of a pressure, each with its unit in the "
        f'heading or under it, as in "flow (m3/h)" and "pressure (Pa)"; it has {titles}'
    )


def _transposed(grid: Grid) -> Grid:
    """Return a catalogue's table, which has a row for each quantity, with a column for each."""
    counts = [sum(bool(is_number(c) or number_and_unit(c)) for c in row.cells) for row in grid.rows]
    least = max(*counts, 2) / 2
    rows = [row for row, count in zip(grid.rows, counts, strict=True) if count > least]
    if not 1 < len(rows) <= _MOST_TABLES:
        return grid
    width = min(max(len(row.cells) for row in rows), _MOST_LINES)
    lines = (Row(column + 1, [row.cell(column) for row in rows]) for column in range(width))
    return grid._replace(rows=[line for line in lines if set(line.cells) != {""}])


def _read(
    header: Header, options: ReadOptions, rpm: float | None, density: float, with_power: bool
) -> tuple[Curve, list[Caution]]:
    reader = NumberReader(header.grid, options.decimal, _DECIMAL)
    curves, skipped = _curves(header, reader, density)
    points = _chosen(curves, rpm)
    if len(points.rows) > MOST_POINTS:
        raise ValueError(f"has more than the limit of {MOST_POINTS:,} points")
    _require_one_curve(points)
    curve = points.curve(with_power)
    if points.rpm:
        points.assume(f"The fan's curve is that at {points.rpm:g} rpm.")
    cautions = [note.at("Fan file") for note in skipped] + points.cautions
    cautions += _other_density(header.grid, density)
    if with_power and not (points.having("power") or points.having("efficiency")):
        cautions += _unread_power(header)
    return curve, cautions


def _other_density(grid: Grid, density: float) -> list[Caution]:
    """Warn where a title or a note gives the curve's gas a density that the case does not."""
    found = (_DENSITY.search(_text(row)[:300]) for row in grid.rows if any(map(is_word, row.cells)))
    stated = [
        float(x[1].replace(",", ".")) * (1 if x[2].lower() == "kg" else 16.0185) for x in found if x
    ]
    if not stated or any(abs(value / density - 1) < 0.02 for value in stated):
        return []
    text = (
        f"The fan file mentions a density of {stated[0]:.3g} kg/m³, but its curve is taken to be "
        f"for {density:.3g} kg/m³."
    )
    remedy = f'If that is the curve\'s gas, write density = "{stated[0]:.3g} kg/m3" under [fan].'
    return [Caution("fan-density", text, remedy)]


def _unread_power(header: Header) -> list[Caution]:
    titles = [header.names(column)[0] for column in header.columns if column in header.numeric]
    remedy = 'Give its unit, as in "Power (kW)", or state [fan] efficiency.'
    text = "The fan file's column {} is not used, as its unit is not known."
    unread = filter(names_power, titles)
    return [Caution("ignored-column", text.format(quoted(t)), remedy, subject=t) for t in unread]


def _curves(
    header: Header, reader: NumberReader, density: float
) -> tuple[list[Points], list[Caution]]:
    """Return the curves of every table from this one down, and what else was skipped."""
    curves, notes, grid = list[Points](), list[Caution](), header.grid
    above = grid.rows[: header.start]
    labels = set[int]()
    for _ in range(_MOST_TABLES):
        columns = [found for c in header.columns if (found := column_of(c, header.title(c)))]
        used = [column.position for column in columns if column.holds in ("flow", "pressure")]
        body = read_body(header, used)
        for position in used:
            require_units(header, position, body.rows)
        has_speeds = any(column.holds == "speed" for column in columns)
        headings = header.grid.rows[header.start : header.end]
        for titles, rows in _sections(header, body.rows, [] if has_speeds else above):
            labels |= {row.line for row in titles if stated_speed(_text(row))}
            for speed, own in _side_by_side(columns, titles, headings[0], grid.sheet):
                filled = [r for r in rows if any(not is_missing(r.cell(c.position)) for c in own)]
                curves += _by_speed_column(Points(filled, own, reader, density, speed))
        below = find_header(grid._replace(rows=body.others), _WANTED) if body.others else header
        is_last = not (body.others and below.matches(_WANTED))
        other = {row.line for row in body.others if not is_last}
        notes += [n for n in body.notes if not {*n.figures.get("lines", [0])} <= other | labels]
        if is_last:
            return curves, notes
        header, lines = below, range(body.rows[-1].line + 1, below.row.line)
        above = [row for row in grid.rows if row.line in lines]
    raise ValueError(f"has more than the limit of {_MOST_TABLES} tables")


def _text(row: Row) -> str:
    return " ".join(text_of(cell) for cell in row.cells if cell != "")


def _sections(
    header: Header, rows: list[Row], above: list[Row]
) -> Iterator[tuple[list[Row], list[Row]]]:
    """Yield the rows under each line that states a speed, with the titles above them."""
    data, titles, section = {row.line for row in rows}, list(above), list[Row]()
    for row in header.grid.rows[header.end :]:
        if row.line in data:
            section.append(row)
        elif row.line < rows[-1].line and stated_speed(_text(row)):
            if section:
                yield titles, section
            titles, section = [row], []
    yield titles, section


def _side_by_side(
    columns: list[Column], titles: list[Row], heading: Row, sheet: str
) -> Iterator[tuple[float | None, list[Column]]]:
    """Yield each speed's columns. A column of no speed, such as the flow, serves them all."""
    speeds = {column: stated_speed(column.title) for column in columns}
    pressures = [column for column in columns if column.holds == "pressure"]
    if not any(speeds.values()) and len(pressures) > 1:
        speeds = {column: _speed_above(column, titles[-1:], heading) for column in columns}
    stated = list(dict.fromkeys(filter(None, (speeds[column] for column in pressures))))
    if len(stated) < 2:
        texts = [*(column.title for column in columns), *map(_text, reversed(titles)), sheet]
        yield next(filter(None, map(stated_speed, texts)), None), columns
        return
    for speed in stated:
        own = [column for column in columns if speeds[column] == speed]
        shared = [c for c in columns if not speeds[c] and c.holds not in {o.holds for o in own}]
        if not any(column.holds == "flow" for column in own + shared):
            shared += [column for column in columns if column.holds == "flow"][:1]
        elif len(flows := [c for c in shared if c.holds == "flow"]) == len(stated):
            mine = flows[stated.index(speed)]
            shared = [c for c in shared if c.holds != "flow" or c == mine]
        yield speed, own + shared


def _speed_above(column: Column, titles: list[Row], heading: Row) -> float | None:
    """Return a speed that is a bare number in the heading, or stands in a merged cell above."""
    if bare := re.search(
        r"(?<![\d.,^x×])(?<![x×*] )\d{3,5}(?!\d)", text_of(heading.cell(column.position))
    ):
        return float(bare[0]) if column.holds != "flow" else None
    cells = [cell for row in titles for cell in row.cells[: column.position + 1] if cell != ""]
    text = text_of(cells[-1]) if cells else ""
    return float(text) if re.fullmatch(r"[0-9]{3,5}", text) else stated_speed(text)


def _by_speed_column(points: Points) -> Iterator[Points]:
    """Yield a curve for each speed in a column, where an empty cell means "as above"."""
    columns = points.having("speed")
    columns = [column for column in columns if "motor" not in column.title.lower()] or columns
    speeds = list[float]()
    for speed in points.numbers(columns[0]) if columns else ():
        speeds.append(speeds[-1] if math.isnan(speed) and speeds else speed)
    if all(map(math.isnan, speeds)):
        yield points
        return
    if math.isnan(speeds[0]):
        line = points.rows[0].line
        raise ValueError(f"line {line} has no {quoted(columns[0].title)}; fill it in")
    for group in _speed_groups(speeds, points.flows[1]):
        own = [(row, s) for row, s in zip(points.rows, speeds, strict=True) if s in group]
        mean = sum(speed for _, speed in own) / len(own)
        mean = round(mean) if len(group) > 1 else min(group)
        yield replace(points, rows=[row for row, _ in own], rpm=mean, cautions=[])


def _speed_groups(speeds: list[float], flows: list[float]) -> list[set[float]]:
    """Return the speeds of each curve. In a test, the motor slows a little as its load grows."""
    counts = Counter(speeds)
    if len(counts) == 1 or (min(counts.values()) > 1 and _turns(flows)):
        return [{speed} for speed in sorted(counts)]
    groups: list[list[float]] = []
    for speed in sorted(counts):
        if groups and speed <= groups[-1][-1] * (1 + _SLIP) and speed <= 1.1 * groups[-1][0]:
            groups[-1].append(speed)
        else:
            groups.append([speed])
    return [set(group) for group in groups]


def _chosen(curves: list[Points], rpm: float | None) -> Points:
    speeds = sorted({curve.rpm for curve in curves if curve.rpm})
    listed = ", ".join(f"{speed:g}" for speed in speeds[:30])
    if rpm is None and len(speeds) > 1:
        raise ValueError(
            f"has several curves, at {listed} rpm. Choose one under [fan], "
            f"as in rpm = {speeds[0]:g}"
        )
    if rpm is not None:
        if not speeds:
            raise ValueError(
                "states no speed, so rpm has no curve to choose; remove it. For another speed than "
                "the curve's, give their ratio, as in speed = 1.1"
            )
        nearest = min(speeds, key=lambda speed: abs(speed - rpm))
        if abs(nearest / rpm - 1) > 0.005:
            ratio = rpm / nearest
            scaled = f"; for {rpm:g} rpm write rpm = {nearest:g} and speed = {ratio:.4g}"
            raise ValueError(
                f"has no curve at {rpm:g} rpm, only at {listed}{scaled * (0.1 <= ratio <= 3)}"
            )
        curves = [curve for curve in curves if curve.rpm == nearest]
    if len(curves) > 1:
        starts = ", ".join(str(row.line) for curve in curves[:12] for row in curve.rows[:1])
        raise _several(f"they start in lines {starts}")
    return curves[0]


def _several(sign: str) -> ValueError:
    return ValueError(
        f"has several curves, but no speed to identify each: {sign}. Keep one curve in the file, "
        'or give each its speed in a column "rpm"'
    )


def _turns(values: list[float], least: float = 0.0) -> int:
    """Return how often a series changes its direction, by steps of more than `least`."""
    steps = (b - a for a, b in pairwise(x for x in values if not math.isnan(x)))
    return max(len(list(groupby(step > 0 for step in steps if abs(step) > least))) - 1, 0)


def _require_one_curve(points: Points) -> None:
    """Refuse rows that make a saw-toothed curve; small teeth count if the flow starts anew."""
    flows, pressures = points.flows[1], points.pressures[1]
    pairs = sorted(pair for pair in zip(flows, pressures, strict=True) if not math.isnan(sum(pair)))
    along, top = [p for _, p in pairs], max((p for _, p in pairs), default=0)
    if _turns(along, 0.1 * top) > 4 or (_turns(flows) and _turns(along, 0.02 * top) > 2):
        raise _several("the pressure jumps up and down along the flow")
