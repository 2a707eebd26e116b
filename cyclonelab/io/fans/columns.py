"""The columns of one curve as numbers in SI, and the choice among columns of one quantity."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property

from caution import Caution, assumption
from caution.names import quoted
from cyclonelab.io.cells import NumberReader, is_missing
from cyclonelab.io.fans.headings import Column, Holds
from cyclonelab.io.grids import Row
from cyclonelab.io.tables.rows import lines_text, text_of
from physics.plant.fan import Curve

_LARGEST = {"flow": 100.0, "pressure": 3e4, "power": 2e6, "speed": 1e5}  # of usual fans, in SI


@dataclass
class Points:
    """The rows and columns of one curve, and what the user should know of their reading."""

    rows: list[Row]
    columns: list[Column]
    reader: NumberReader
    density: float  # of the curve's gas
    cautions: list[Caution] = field(default_factory=list)

    def assume(self, text: str) -> None:
        self.cautions.append(assumption("fan-file", text))

    def having(self, holds: Holds) -> list[Column]:
        return [column for column in self.columns if column.holds == holds]

    def numbers(self, column: Column) -> list[float]:
        """Return a column in SI, with NaN for an empty cell. A flow is at the curve's density."""
        cells = [row.cell(column.position) for row in self.rows]
        lines, largest = [row.line for row in self.rows], _LARGEST.get(column.holds, 0)
        numbers = self.reader.column(cells, lines, column.title, largest / column.scale)
        scale = column.scale * (column.density or self.density) / self.density
        return [scale * number for number in numbers]

    def _one_of(self, columns: list[Column]) -> tuple[Column, list[float]]:
        """Return the fullest and finest of the columns of one quantity, which must agree."""

        def fineness(column: Column) -> tuple[int, int]:
            cells = [row.cell(column.position) for row in self.rows]
            texts = [text_of(cell) for cell in cells if not is_missing(cell)]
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
        for column, values in ((flow, flows), (pressure, pressures)):
            self._check(column, values, {"flow": 5e5, "pressure": 1e8}[column.holds])
        self._explain(flow, pressure)
        kept = {flows[i]: i for i in whole}
        for i in whole:
            if pressures[i] != pressures[other := kept[flows[i]]]:
                raise ValueError(
                    f"{lines_text([self.rows[i].line, self.rows[other].line])} give two pressures "
                    "at one flow; keep one curve, with its points at different flows"
                )
        order = [kept[value] for value in sorted(kept)]
        air = [q * p for q, p in zip(flows, pressures, strict=True)]
        powers = self._powers(air) if with_power else []
        shares = self._efficiencies(pressure, pressures) if with_power and not powers else []
        if not with_power and (unused := self.having("power") or self.having("efficiency")):
            self.assume(f"[fan] efficiency is used, and not {quoted(unused[0].title)}.")

        def pairs(values: list[float]) -> tuple[tuple[float, float], ...]:
            return tuple(
                (flows[i], values[i]) for i in order if values and not math.isnan(values[i])
            )

        return Curve(pairs(pressures), pairs(powers), pairs(shares))

    def _check(self, column: Column, values: list[float], most: float) -> None:
        for row, value in zip(self.rows, values, strict=True):
            if value < 0 or value > most:
                fault = (
                    "may not be negative"
                    if value < 0
                    else "is implausible for a fan; check its unit"
                )
                place = f"line {row.line}, column {quoted(column.title)}"
                raise ValueError(f"{place}: {text_of(row.cell(column.position))} {fault}")
        self._report_gaps(
            column, values, "The curve is interpolated linearly between the other points."
        )

    def _report_gaps(self, column: Column, values: list[float], outcome: str) -> None:
        if lines := [row.line for row, x in zip(self.rows, values, strict=True) if math.isnan(x)]:
            text = f"The fan file has no {quoted(column.title)} in {lines_text(lines)}. {outcome}"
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

    def _not_used(self, column: Column, why: str) -> list[float]:
        text = f"The fan file's column {quoted(column.title)} is not used: {why}."
        remedy = "Correct the column, or state [fan] efficiency."
        self.cautions.append(Caution("ignored-column", text, remedy, subject=column.title))
        return []

    def _optional(self, column: Column) -> list[float]:
        """Return a column that the curve can do without; nothing if it cannot be read."""
        try:
            values = self.numbers(column)
        except ValueError as error:
            return self._not_used(column, str(error))
        if sum(not math.isnan(value) for value in values) < 2:
            return self._not_used(column, "it has fewer than two numbers")
        return values

    def _powers(self, air: list[float]) -> list[float]:
        for column in sorted(self.having("power"), key=lambda column: column.kind):
            values = self._optional(column)
            sizes = {value for value in values if not math.isnan(value)}
            if values and len(sizes) == 1 and len(values) > 2:
                self._not_used(column, "it never changes, so it is taken for the motor's size")
            elif values and any(a > b or b < 0 for a, b in zip(air, values, strict=True)):
                self._not_used(column, "it is below the air power, which is flow times pressure")
            elif values:
                self._report_gaps(column, values, "The power is taken from the other points.")
                self.assume(f"The fan's power is from the column {quoted(column.title)}.")
                return values
        return []

    def _efficiencies(self, pressure: Column, pressures: list[float]) -> list[float]:
        """Return the efficiency on the pressure that is used."""
        totals = [column for column in self.having("pressure") if column.kind == "total"]
        for column in sorted(self.having("efficiency"), key=lambda c: c.kind != pressure.kind):
            if not (values := self._optional(column)):
                continue
            largest = max(value for value in values if not math.isnan(value))
            if not 0 < largest <= 100 or any(value < 0 for value in values):
                self._not_used(column, "an efficiency lies between 0 and 100 %")
                continue
            self._report_gaps(column, values, "The efficiency is taken from the other points.")
            self.assume(f"The fan's power follows from the column {quoted(column.title)}.")
            values = [value / (100 if largest > 1 else 1) for value in values]
            if column.kind == "total" != pressure.kind and totals:
                each = zip(values, pressures, self.numbers(totals[0]), strict=True)
                return [share * static / (total or 1) for share, static, total in each]
            return values
        return []


def _rounding(row: Row, column: Column) -> float:
    """Return half of a cell's last place, in SI."""
    places = re.search(r"[.,](\d+)$", text_of(row.cell(column.position)))
    return 0.5 * column.scale * 10.0 ** -(len(places[1]) if places else 0)
