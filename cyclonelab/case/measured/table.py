"""A user's table of rig or CFD runs: which columns are settings and results, in SI units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import InputError
from caution.names import quoted
from cyclonelab.case.case import Case
from cyclonelab.case.measured.columns import Column, on_actual_basis
from cyclonelab.case.measured.headings import OUTLETS, RESULTS, SYMPTOMS, unit_of
from cyclonelab.case.measured.results import Table, is_size_unit, one_of, read_columns
from cyclonelab.case.measured.stack_test import at_outlet, caught, outlet_notes, with_own_gas
from cyclonelab.case.measured.unused_columns import (
    instead,
    like_a_key,
    numbers_in,
    possible_settings,
)
from cyclonelab.case.measured.variants import deciding
from cyclonelab.case.tables.settings import SETTINGS, settings_of
from cyclonelab.io.headings import is_aerodynamic
from cyclonelab.io.tables import ReadOptions, TableLike
from physics.arrays import Values
from physics.faults import problems
from physics.operation import Duty
from physics.stages import Line

_AGREEMENT = 0.03  # of what the table states with what follows from its settings
_WIDEST_BARREL = 5.0  # m; in a column "diameter" with no unit, more suggests micrometres
_MOST_HEADS = 30  # a judgement; on the barrel's velocity, an Euler number is ten times more or so
_OF_THE_GAS = ("gas_density", "viscosity")
_LAST = ("flow", "loading", "size", "cut_size")  # the order is that of a fit's variables
_FOLLOWING = {
    "flow": "It follows from the inlet's velocity and dimensions; check these.",
    "inlet_velocity": "It follows from the flow and the inlet's dimensions; check these.",
    "gas_density": "It follows from [gas], or from columns of the temperature and pressure.",
    "viscosity": "It follows from [gas], or from a column of the temperature.",
}


@dataclass(frozen=True)
class Measurements:
    """`values` has a column for each quantity found, indexed by the file's lines.

    An efficiency beside a particle size is called `grade_efficiency`.
    """

    values: pd.DataFrame
    cautions: list[Caution]
    has_euler_number: bool = False  # which `values` holds as a pressure drop

    @property
    def settings(self) -> list[str]:
        return [name for name in self.values if name in SETTINGS]

    def having(self, *results: str) -> "Measurements":
        """Return the rows that have every setting and these results."""
        needed = [*self.settings, *results]
        needed += ["size"] if "grade_efficiency" in results else []
        lost = self.values[needed].isna().any(axis=1).to_numpy()
        kept = self.values[~lost]
        if "grade_efficiency" in self.values and "size" not in needed:
            # Such a result is given once for each curve, or again at each of its sizes.
            lost = lost & self.values[results[0]].notna().to_numpy()
            kept = kept.drop_duplicates(needed)
        lines = ", ".join(map(str, self.values.index[lost].unique()[:30]))
        why = "an empty cell or an open size class" if "size" in self.values else "an empty cell"
        named = " and ".join(results).replace("_", " ")
        note = f"For the {named}, the lines with {why} are left out: {lines}."
        return Measurements(kept, [Caution("empty-cells", note, "Fill them in.")] if lines else [])

    def plant(self, case: Case) -> tuple[Line, Duty]:
        """Return a design and a duty for each row; the case gives whatever the table does not."""
        settings = {name: self.values[name].to_numpy() for name in self.settings}
        design, duty = case.vary(settings)
        for line, fault in zip(
            self.values.index, problems(design, None, len(self.values)), strict=True
        ):
            if fault:
                raise ValueError(f"line {line} is an impossible geometry: it {fault}")
        return design, duty


def read_measurements(
    table: TableLike,
    options: ReadOptions | None = None,
    case: Case | None = None,
    diagnosing: bool = False,
) -> Measurements:
    """Read columns named as in `runs.csv`, or by a usual name and a unit: `flow rate (cfm)`.

    With a `case`, the table may be a stack test: flows and dust in any unit that a case takes,
    and the dust at the outlet in place of the efficiency. Only `diagnosing` has a use for the
    outlet's median size and the oxygen on both sides.
    """
    read = read_columns(table, options)
    names = {each.name for each in read.columns}
    if not names & {*RESULTS, *OUTLETS}:
        unknown = ", ".join(map(quoted, list(read.unknown)[:12]))
        raise InputError(
            "the table holds no result; name a column cut_size_um, efficiency, "
            "pressure_drop_pa or euler_number, "
            'or give its unit, as in "pressure drop (inH2O)" or "outlet dust (mg/Nm3)"'
            + (f". These columns are not understood: {unknown}" if unknown else ""),
            "no-result",
        )
    actual = on_actual_basis(read.columns, lambda some: _Rows(read, case, some).duty())
    rows = _Rows(read, case, actual)
    outlets = [name for name in OUTLETS if name in names]
    if outlets and not names & {"efficiency", "cut_size"}:
        rows.add_efficiency(outlets)
    if "euler_number" in names:
        rows.add_pressure_drop()
    values = _with_curves(rows.values, read)
    values = values if read.rigs is None else values.assign(rig=read.rigs)
    cautions = [*read.cautions, *rows.cautions, *rows.unused(diagnosing)]
    return Measurements(values, cautions, "euler_number" in names)


class _Rows:
    """Some of a table's columns, with one set of values for each quantity."""

    def __init__(self, table: Table, case: Case | None, columns: list[Column]) -> None:
        self._table, self._case, self.cautions = table, case, list[Caution]()
        names = dict.fromkeys(each.name for each in columns if each.name not in OUTLETS)
        in_order = [
            *(name for name in names if name not in _LAST),
            *(n for n in _LAST if n in names),
        ]
        best = {name: self._best([c for c in columns if c.name == name]) for name in in_order}
        settings = [each for each in best.values() if each.name in SETTINGS]
        chosen = deciding(case, settings, by_ratio=True).values() if case else settings
        spare = {each.name for each in settings} - {each.name for each in chosen}
        # What follows from the settings serves as a check.
        self._restated = [best.pop(name) for name in in_order if name in (*spare, *_OF_THE_GAS)]
        self.values = pd.DataFrame({name: each.values for name, each in best.items()}, table.lines)

    def _best(self, columns: list[Column]) -> Column:
        best, cautions = one_of(columns, self._table.lines)
        self.cautions += cautions
        return best

    def _plant(self) -> tuple[Line, Duty]:
        """Return every row's plant. An empty cell has a stand-in, as its row is left out later."""
        if self._case is None:
            raise ValueError("converting the table's units needs a case, for its gas and dust")
        return Measurements(self.values.ffill().bfill(), []).plant(self._case)

    def duty(self) -> Duty:
        is_dry = bool(self._case and self._case.emission_basis.startswith("dry"))
        return with_own_gas(self._plant()[1], self.values, is_dry)

    def add_efficiency(self, outlets: list[str]) -> None:
        duty, columns = self.duty(), self._table.holding(outlets[0])
        outlet = self._best([c.converted(at_outlet(c, duty, self.values)) for c in columns])
        gaps = self.values.filter(SETTINGS).isna().any(axis=1)
        leaving = np.where(gaps, np.nan, outlet.values)
        self.values["efficiency"] = caught(duty, leaving, self.values.index)
        has_basis = bool(duty.permit) or outlet.meaning.reference_oxygen is not None
        self.cautions += outlet_notes(outlets, "loading" in self.values, has_basis, outlet.basis)

    def add_pressure_drop(self) -> None:
        """An Euler number is the pressure drop in velocity heads of the inlet, as in a rating."""
        line, duty = self._plant()
        numbers = self.values.pop("euler_number")
        self.values["pressure_drop"] = numbers * line.cyclones.under(duty).velocity_head
        if numbers.median() > _MOST_HEADS:
            title = self._table.holding("euler_number")[0].title
            remedy = "If it refers to the velocity in the barrel, give the pressure drop instead."
            text = (
                f"The column {quoted(title)} is taken as the pressure drop in velocity heads of "
                f"the inlet, but {numbers.median():.3g} is unusually many. {remedy}"
            )
            self.cautions.append(Caution("implausible-value", text, remedy, subject=title))

    def unused(self, diagnosing: bool) -> Iterator[Caution]:
        """Yield what to say of the columns that have no part in the result."""
        table, given = self._table, [name for name in self.values if name in SETTINGS]
        maybe = {str(t): possible_settings(str(t), c, given) for t, c in table.unknown.items()}
        idle = [title for title, settings in maybe.items() if not (settings and self._case)]
        if self._case and (self._restated or any(maybe.values())):
            line, duty = self._plant()
            used = settings_of(line, duty)
            used |= {"gas_density": duty.gas.density, "viscosity": duty.gas.viscosity}
            for title in (title for title, names in maybe.items() if names):
                is_length = SETTINGS[maybe[title][0]].si_unit == "m"  # its name tells which
                named = like_a_key(title, given) if is_length else None
                yield named or instead(title, maybe[title], used)
            for each in self._restated:
                yield from _contradiction(each, used.get(each.name), table.lines)
        idle += [each.title for each in table.columns if self._is_idle(each.name)]
        results = set(self.values) & {"efficiency", "cut_size", "size"}
        if not (diagnosing and results == {"efficiency"}):
            idle += [each.title for each in table.columns if each.name in SYMPTOMS]
        if idle:
            text = f"These columns were not used: {', '.join(map(quoted, idle[:12]))}."
            yield Caution("ignored-column", text, "Name them as in runs.csv.", "note")

    def _is_idle(self, name: str) -> bool:
        basis = self._case.emission_basis if self._case else ""
        has_emission = bool(self._table.holding("emission"))
        if any(each.meaning.reference_oxygen is not None for each in self._table.columns):
            basis = "dry, at a reference oxygen content"
        is_dry = any(
            c.basis.basis == "dry" or "wet" in c.meaning.traits for c in self._table.columns
        )
        idle = {
            "moisture": not (is_dry or (has_emission and basis.startswith("dry"))),
            "oxygen": not (has_emission and "oxygen" in basis),
            "size": "efficiency" not in self.values,
        }
        outranked = any(map(self._table.holding, ("efficiency", "cut_size")))
        return idle.get(name, name in OUTLETS and outranked)


def _contradiction(column: Column, used: Values | None, lines: pd.Index) -> Iterator[Caution]:
    if used is None:
        raise ValueError(f"the case's inlet has no {column.name}; remove {quoted(column.title)}")
    with np.errstate(all="ignore"):  # a dipleg may be zero
        ratios = column.values / used
    is_normal_density = column.name == "gas_density" and column.basis.reference
    if not is_normal_density and (apart := np.abs(ratios - 1) > _AGREEMENT).any():
        remedy = _FOLLOWING.get(column.name, "It follows from the other columns; check these.")
        text = (
            f"The column {quoted(column.title)} is not used. On line {lines[apart][0]} "
            f"it is {ratios[apart][0]:.3g} times the value that is used. {remedy}"
        )
        yield Caution("ignored-column", text, remedy, subject=column.title)


def _with_curves(values: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Tell grade efficiencies from overall ones, or refuse a table that may hold either."""
    if "size" not in values and {"lower_size", "upper_size"} <= set(values):
        values = values.assign(size=(values["lower_size"] + values["upper_size"]) / 2)
    if "efficiency" not in values:
        return values
    columns = table.holding("efficiency")
    title = quoted(columns[0].title if columns else "overall efficiency")
    said = {trait for each in columns for trait in each.meaning.traits}
    if "size" in values and ("overall" in said or not (columns or "loading" in values)):
        sort = "aerodynamic " if any(is_aerodynamic(each.title) for each in table.columns) else ""
        raise ValueError(
            f"{title} is given beside a particle size. If that is the dust's median, call it "
            f'"{sort}median size (µm)"; for a grade curve, call the result "grade efficiency"'
        )
    if "size" in values:
        return values.rename(columns={"efficiency": "grade_efficiency"})
    if "grade" in said:
        raise ValueError(f'{title} needs a column of sizes, such as "particle size (µm)"')
    doubtful = {str(t): numbers_in(c) for t, c in table.unknown.items() if is_size_unit(str(t))}
    edges = [*table.holding("lower_size"), *table.holding("upper_size")]
    doubtful |= {each.title: pd.Series(each.values) for each in edges}
    settings = [name for name in values if name in SETTINGS]
    repeated = not settings or values.duplicated(settings).any()
    for name, sizes in doubtful.items():
        if repeated and _rises(sizes, values["efficiency"]):
            sort = "aerodynamic " if is_aerodynamic(name) else ""
            raise ValueError(
                f"the efficiency rises with {quoted(name)}. If that is the particle size of a "
                f'grade curve, call it "{sort}particle size ({unit_of(name)})"; if it is the '
                f'dust\'s median, "{sort}median size ({unit_of(name)})"'
            )
    for each in table.holding("diameter"):
        if each.meaning.unit == "" and values["diameter"].max() > _WIDEST_BARREL:
            raise ValueError(
                f"{quoted(each.title)} may be the barrel's or the particles'; give its unit, as "
                'in "diameter (m)" or "particle size (µm)"'
            )
    return values


def _rises(first: pd.Series, second: pd.Series) -> bool:
    ranks = pd.DataFrame({0: first.to_numpy(), 1: second.to_numpy()}).dropna().rank()
    return bool(ranks.corr().to_numpy()[0, 1] > 0.5)
