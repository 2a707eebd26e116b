"""The columns of one curve as numbers in SI, and the choice among columns of one quantity."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property

from caution import Caution, assumption
from caution.names import quoted
from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.fans.headings import Column, Holds, stated_speed
from cyclonelab.io.grids import Cell, Row
from cyclonelab.io.tables.rows import lines_text, text_of
from physics.plant.fan import Curve

_LARGEST = {"flow": 100.0, "pressure": 3e4, "power": 2e6, "speed": 1e5}  # of usual fans, in SI
_POSSIBLE = {"flow": 5e5, "pressure": 1e8, "efficiency": 100.0}


@dataclass
class Points:
    """The rows and columns of one curve, and what the user should know of their reading."""

    rows: list[Row]
    columns: list[Column]
    reader: NumberReader
    density: float  # of the curve's gas
    rpm: float | None
    cautions: list[Caution] = field(default_factory=list)

    def assume(self, text: str) -> None:
        self.cautions.append(assumption("fan-file", text))

    def having(self, holds: Holds) -> list[Column]:
        return [column for column in self.columns if column.holds == holds]

    def cells(self, column: Column) -> list[Cell]:
        cells = [row.cell(column.position) for row in self.rows]
        return [stated_speed(text_of(c)) or c for c in cells] if column.holds == "speed" else cells

    def numbers(self, column: Column) -> list[float]:
        """Return a column in SI, with NaN for an empty cell. A flow is at the curve's density."""
        lines, largest = [row.line for row in self.rows], _LARGEST.get(column.holds, 0)
        numbers = self.reader.column(
            self.cells(column), lines, column.title, largest / column.scale
        )
        scale = column.scale * (column.density or self.density) / self.density
        return [scale * number for number in numbers]

    def _one_of(self, columns: list[Column]) -> tuple[Column, list[float]]:
        """Return the fullest and finest of the columns of one quantity, which must agree."""

        def fineness(column: Column) -> tuple[int, int]:
            texts = [text_of(cell) for cell in self.cells(column) if not is_missing(cell)]
            return len(texts), sum(len(re.sub(r"\D", "", text).lstrip("0")) for text in texts)

        best = max(columns, key=fineness)
        values = self.numbers(best)
        slack = 0.03 * max((value for value in values if not math.isnan(value)), default=0)
        for other in (column for column in columns if column != best):
            for row, one, two in zip(self.rows, values, self.numbers(other), strict=True):
                if abs(one - two) > slack + _rounding(row, other):
                    raise ValueError(
                        f"line {row.line}: the columns {quoted(best.title)} and "
                        f"{quoted(other.title)} give different values of the {best.holds}; "
                        "correct the line, or keep only the column of this fan"
                    )
        return best, values

    @cached_property
    def flows(self) -> tuple[Column, list[float]]:
        columns = self.having("flow")
        return self._one_of([column for column in columns if not column.density] or columns)

    @cached_property
    def pressures(self) -> tuple[Column, list[float]]:
        """Return the static pressure if there is one, since no loss is added for the exit."""
        columns = self.having("pressure")
        kinds = ([each for each in columns if each.kind == kind] for kind in ("static", ""))
        return self._one_of(next(filter(None, kinds), columns))

    def curve(self, with_power: bool) -> Curve:
        (flow, flows), (pressure, pressures) = self.flows, self.pressures
        whole = [i for i in range(len(self.rows)) if not math.isnan(flows[i] + pressures[i])]
        self._accept(flow, flows)
        self._accept(pressure, pressures)
        self._explain(flow, pressure)
        kept = {flows[i]: i for i in whole}
        for i in whole:
            if pressures[i] != pressures[other := kept[flows[i]]]:
                raise ValueError(
                    f"{lines_text([self.rows[i].line, self.rows[other].line])} give two pressures "
                    "at one flow; keep one curve, with its points at different flows"
                )
        order = [kept[value] for value in sorted(kept)]
        powers, shares = self._powers_or_efficiencies() if with_power else ([], [])
        if not with_power and (unused := self.having("power") or self.having("efficiency")):
            self.assume(f"[fan] efficiency is used, and not {quoted(unused[0].title)}.")

        def pairs(values: list[float]) -> tuple[tuple[float, float], ...]:
            return tuple(
                (flows[i], values[i]) for i in order if values and not math.isnan(values[i])
            )

        return Curve(pairs(pressures), pairs(powers), pairs(shares))

    def _accept(self, column: Column, values: list[float]) -> None:
        """Refuse a value that no fan can have, and report the empty cells."""
        for row, value in zip(self.rows, values, strict=True):
            if value < 0 or value > _POSSIBLE.get(column.holds, math.inf):
                fault = "is negative" if value < 0 else "is implausible for a fan; check its unit"
                place = f"line {row.line}, column {quoted(column.title)}"
                raise ValueError(f"{place}: {text_of(row.cell(column.position))} {fault}")
        if lines := [row.line for row, x in zip(self.rows, values, strict=True) if math.isnan(x)]:
            text = (
                f"The fan file has no {quoted(column.title)} in {lines_text(lines)}. "
                "The curve is interpolated linearly between the other points."
            )
            remedy = "Fill in the empty cells."
            self.cautions.append(Caution("empty-cells", text, remedy, subject=column.title))

    def _explain(self, flow: Column, pressure: Column) -> None:
        self.assume(f"Fan curve: {quoted(pressure.title)} against {quoted(flow.title)}.")
        if flow.density:
            self.assume(
                f"The fan's flow is read as a volume of standard air, of {flow.density:.3g} kg/m³."
            )
        if pressure.kind == "total":
            self.assume(
                "The fan's total pressure includes the velocity pressure at its outlet, so count "
                "the exit as a loss_coefficient of 1 in the last of the [[ducts]]."
            )
        elif any(column.kind == "total" for column in self.having("pressure")):
            self.assume(
                "The fan's static pressure is used and not its total pressure, as the velocity "
                "pressure at its outlet is lost."
            )

    def _powers_or_efficiencies(self) -> tuple[list[float], list[float]]:
        """Return the first column that can give the fan's power, and warn of those that cannot."""
        powers = sorted(self.having("power"), key=lambda column: column.kind)
        shares = sorted(self.having("efficiency"), key=lambda c: c.kind != self.pressures[0].kind)
        for column in powers + shares:
            try:
                values = self._usable(column)
            except ValueError as error:
                text = f"The fan file's column {quoted(column.title)} is not used: {error}."
                remedy = "Correct the column, or state [fan] efficiency."
                self.cautions.append(Caution("ignored-column", text, remedy, subject=column.title))
                continue
            self.assume(f"The fan's power is from the column {quoted(column.title)}.")
            return (values, []) if column in powers else ([], self._efficiencies(column, values))
        return [], []

    def _usable(self, column: Column) -> list[float]:
        values = self.numbers(column)
        filled = [value for value in values if not math.isnan(value)]
        if len(filled) < 2 or (column.holds == "efficiency" and not any(filled)):
            raise ValueError("it has fewer than two numbers, or only zeros")
        if column.holds == "power":
            if len(set(filled)) == 1 and len(values) > 2:
                raise ValueError("it never changes, so it is taken for the motor's size")
            points = zip(self.flows[1], self.pressures[1], values, strict=True)
            if any(flow * pressure > power for flow, pressure, power in points):
                raise ValueError("it is below the air power, which is flow times pressure")
        self._accept(column, values)
        return values

    def _efficiencies(self, column: Column, values: list[float]) -> list[float]:
        """Return the efficiencies as fractions, and on the pressure that is used."""
        whole = 100 if any(value > 1 for value in values) else 1
        shares, (pressure, pressures) = [value / whole for value in values], self.pressures
        totals = [each for each in self.having("pressure") if each.kind == "total"]
        if column.kind == "total" and pressure.kind != "total" and totals:
            points = zip(shares, pressures, self.numbers(totals[0]), strict=True)
            return [share * static / (total or 1) for share, static, total in points]
        return shares


def _rounding(row: Row, column: Column) -> float:
    """Return half of a cell's last place, in SI."""
    places = re.search(r"[.,](\d+)$", text_of(row.cell(column.position)))
    return 0.5 * column.scale * 10.0 ** -(len(places[1]) if places else 0)
