"""A user's table of rig or CFD runs: which columns are settings and results, in SI units."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from caution import Caution
from caution.names import quoted
from cyclonelab.case.case import Case
from cyclonelab.case.measured.columns import Column, Table, is_size_unit, one_of, read_columns
from cyclonelab.case.measured.headings import OUTLETS, RESULTS, unit_of
from cyclonelab.case.measured.stack_test import (
    at_reference_oxygen,
    caught,
    emitted,
    outlet_notes,
    per_actual_volume,
    with_own_gas,
)
from cyclonelab.case.measured.unused_columns import instead, numbers_in, possible_settings
from cyclonelab.case.tables.gas import volume_flow
from cyclonelab.case.tables.settings import SETTINGS, settings_of
from cyclonelab.io.tables import ReadOptions, TableLike
from physics.arrays import Array, Values
from physics.cyclone.families import ANY_DIMENSIONS
from physics.dust import size_per_aerodynamic
from physics.faults import problems
from physics.operation import Duty
from physics.stages import Line

_AGREEMENT = 0.03  # of what the table states with what follows from its settings
_WIDEST_BARREL = 5.0  # m; in a column "diameter" with no unit, more suggests micrometres
_OF_THE_GAS = ("gas_density", "viscosity")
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
    table: TableLike, options: ReadOptions | None = None, case: Case | None = None
) -> Measurements:
    """Read columns named as in `runs.csv`, or by a usual name and a unit: `flow rate (cfm)`.

    With a `case`, the table may be a stack test: flows and dust in any unit that a case takes,
    and the dust at the outlet in place of the efficiency.
    """
    read = read_columns(table, options)
    quantities = dict.fromkeys(each.heading.quantity for each in read.columns)
    if not quantities.keys() & {*RESULTS, *OUTLETS}:
        unknown = ", ".join(map(quoted, list(read.unknown)[:12]))
        raise ValueError(
            "the table holds no result; name a column cut_size_um, efficiency or pressure_drop_pa, "
            'or give its unit, as in "pressure drop (inH2O)" or "outlet dust (mg/Nm3)"'
            + (f". These columns are not understood: {unknown}" if unknown else "")
        )
    rows = _Rows(read, case)
    later = ("oxygen", "flow", "loading", "size", "cut_size", *OUTLETS)  # need the gas or dust
    for name in (name for name in quantities if name not in later):
        rows.add(name)
    rows.add("oxygen", lambda each: each.values / (1 - rows.duty().gas.moisture))
    rows.add("flow", lambda each: each.values * volume_flow(each.basis, rows.duty().gas))
    rows.keep_flow_or_velocity()
    rows.add("loading", rows.loading)
    for name in ("size", "cut_size"):
        rows.add(name, lambda each: each.values * size_per_aerodynamic(rows.duty().dust.density))
    outlets = [name for name in OUTLETS if name in quantities]
    if outlets and not quantities.keys() & {"efficiency", "cut_size"}:
        rows.add_efficiency(outlets)
    values = _with_curves(rows.values, read)
    values = values[_independent(list(values))]
    values = values if read.rigs is None else values.assign(rig=read.rigs)
    return Measurements(values, [*read.cautions, *rows.cautions, *rows.unused()])


class _Rows:
    """The table's quantities as they are converted, since later ones depend on earlier ones."""

    def __init__(self, table: Table, case: Case | None) -> None:
        self.values, self.cautions = pd.DataFrame(index=table.lines), list[Caution]()
        self._table, self._case = table, case
        self._restated: dict[str, pd.Series] = {}  # what follows from the settings, as a check

    def add(self, name: str, convert: Callable[[Column], Array] | None = None) -> None:
        """Take a quantity's columns, converting any that is on another basis."""

        def converted(each: Column) -> Column:
            other_basis = each.basis.reference or each.basis.form or name in OUTLETS
            if not (convert and (other_basis or {"aerodynamic", "wet"} & each.heading.traits)):
                return each
            values = convert(each)
            scale = values / np.where(each.values == 0, np.nan, each.values)
            return each._replace(values=values, step=each.step * scale)

        if columns := self._table.holding(name):
            best, cautions = one_of(list(map(converted, columns)), self._table.lines)
            self.values[name] = best.values
            self.cautions += cautions

    def keep_flow_or_velocity(self) -> None:
        """Of the two, keep the flow, unless only the velocity has its name from `runs.csv`."""
        if {"flow", "inlet_velocity"} <= set(self.values):
            own = {each.heading.quantity for each in self._table.columns if each.heading.is_own}
            spare = "flow" if "inlet_velocity" in own and "flow" not in own else "inlet_velocity"
            self._restated[spare] = self.values.pop(spare)

    def _plant(self, **more: Array) -> tuple[Line, Duty]:
        """Return every row's plant. An empty cell has a stand-in, as its row is left out later."""
        if self._case is None:
            raise ValueError("converting the table's units needs a case, for its gas and dust")
        values = self.values.assign(**more)
        settings = values[[name for name in _independent(list(values)) if name in SETTINGS]]
        return Measurements(settings.ffill().bfill(), []).plant(self._case)

    def duty(self, **more: Array) -> Duty:
        duty = self._plant(**more)[1]
        is_dry = bool(self._case and self._case.emission_basis.startswith("dry"))
        return with_own_gas(duty, self.values, is_dry)

    def loading(self, column: Column) -> Array:
        loading = per_actual_volume(column.values, column.basis, self.duty())
        for _ in range(3 * (column.basis.form == "mass flow")):  # a fan's flow follows it a little
            loading = per_actual_volume(column.values, column.basis, self.duty(loading=loading))
        return loading

    def add_efficiency(self, outlets: list[str]) -> None:
        name, duty = outlets[0], self.duty()
        convert = emitted if name == "emission" else per_actual_volume

        def actual(each: Column) -> Array:
            own = at_reference_oxygen(duty, self.values, each.heading.reference_oxygen)
            return convert(each.values, each.basis, own)

        self.add(name, actual)
        gaps = self.values[[name for name in self.values if name in SETTINGS]].isna().any(axis=1)
        outlet = self.values.pop(name).mask(gaps.to_numpy()).to_numpy()
        self.values["efficiency"] = caught(duty, outlet, self.values.index)
        first = self._table.holding(name)[0]
        has_basis = bool(duty.permit) or first.heading.reference_oxygen is not None
        self.cautions += outlet_notes(outlets, "loading" in self.values, has_basis, first.basis)

    def unused(self) -> Iterator[Caution]:
        """Yield what to say of the columns that have no part in the result."""
        table, given = self._table, [name for name in self.values if name in SETTINGS]
        maybe = {str(t): possible_settings(str(t), c, given) for t, c in table.unknown.items()}
        stated = self._restated | {n: self.values[n] for n in _OF_THE_GAS if n in self.values}
        idle = [title for title, settings in maybe.items() if not (settings and self._case)]
        if self._case and (stated or any(maybe.values())):
            line, duty = self._plant()
            used = settings_of(line, duty)
            used |= {"gas_density": duty.gas.density, "viscosity": duty.gas.viscosity}
            yield from (instead(title, names, used) for title, names in maybe.items() if names)
            for name, values in stated.items():
                yield from _contradiction(table.holding(name)[0], values, used[name])
        idle += [each.title for each in table.columns if self._is_idle(each.heading.quantity)]
        if idle:
            text = f"These columns were not used: {', '.join(map(quoted, idle[:12]))}."
            yield Caution("ignored-column", text, "Name them as in runs.csv.", "note")

    def _is_idle(self, name: str) -> bool:
        basis = self._case.emission_basis if self._case else ""
        has_emission = bool(self._table.holding("emission"))
        if any(each.heading.reference_oxygen is not None for each in self._table.columns):
            basis = "dry, at a reference oxygen content"
        is_dry = any(
            c.basis.basis == "dry" or "wet" in c.heading.traits for c in self._table.columns
        )
        idle = {
            "moisture": not (is_dry or (has_emission and basis.startswith("dry"))),
            "oxygen": not (has_emission and "oxygen" in basis),
            "size": "efficiency" not in self.values,
        }
        outranked = any(map(self._table.holding, ("efficiency", "cut_size")))
        return idle.get(name, name in OUTLETS and outranked)


def _contradiction(column: Column, stated: pd.Series, used: Values) -> Iterator[Caution]:
    ratios = stated.to_numpy() / used
    is_normal_density = column.heading.quantity == "gas_density" and column.basis.reference
    if not is_normal_density and (apart := np.abs(ratios - 1) > _AGREEMENT).any():
        remedy = _FOLLOWING[column.heading.quantity]
        text = (
            f"The column {quoted(column.title)} is not used. On line {stated.index[apart][0]} "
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
    said = {trait for each in columns for trait in each.heading.traits}
    if "size" in values and ("overall" in said or not (columns or "loading" in values)):
        raise ValueError(
            f"{title} is given beside a particle size. If that is the dust's median, call it "
            '"median size (µm)"; for a grade curve, call the result "grade efficiency"'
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
            raise ValueError(
                f"the efficiency rises with {quoted(name)}. If that is the particle size of a "
                f'grade curve, call it "particle size ({unit_of(name)})"; if it is the dust\'s '
                f'median, "median size ({unit_of(name)})"'
            )
    for each in table.holding("diameter"):
        if each.heading.unit == "" and values["diameter"].max() > _WIDEST_BARREL:
            raise ValueError(
                f"{quoted(each.title)} may be the barrel's or the particles'; give its unit, as "
                'in "diameter (m)" or "particle size (µm)"'
            )
    return values


def _rises(first: pd.Series, second: pd.Series) -> bool:
    ranks = pd.DataFrame({0: first.to_numpy(), 1: second.to_numpy()}).dropna().rank()
    return bool(ranks.corr().to_numpy()[0, 1] > 0.5)


def _independent(values: list[str]) -> list[str]:
    """Drop what other columns already fix, as when `runs.csv` gives a length and its ratio."""
    repeats = [name for name in ANY_DIMENSIONS if f"{name}_ratio" in values]
    repeats += ["face_velocity"] if "filter_area" in values else []
    if {"turns", "inlet_diameter", "inlet_diameter_ratio"} & set(values):  # the inlet then follows
        repeats += ["inlet_height", "inlet_width", "inlet_height_ratio", "inlet_width_ratio"]
    return [name for name in values if name not in repeats]
