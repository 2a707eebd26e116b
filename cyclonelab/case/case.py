"""A validated case, and the physical objects that it describes."""

import copy
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from pydantic import ValidationError

from cyclonelab.case.cyclone import require_buildable
from cyclonelab.case.doe import DoeTable
from cyclonelab.case.duty import DataSheet
from cyclonelab.case.emission import EmissionTable, Permit
from cyclonelab.case.file import path_from, read_toml, toml_bytes
from cyclonelab.case.limits import Stated, stated_limits
from cyclonelab.case.plant import RoundingTable, half_widths
from cyclonelab.case.search import search_for
from cyclonelab.case.settings import settings_of
from cyclonelab.case.size import SizeTable
from cyclonelab.case.stages import Stages
from cyclonelab.case.tables import Tables
from cyclonelab.io.dusts.account import Reading
from cyclonelab.io.errors import about
from cyclonelab.io.fields import describe
from cyclonelab.io.units import Amount
from cyclonelab.io.write import write_file
from optimize.search import Effort, Search
from physics.arrays import Values
from physics.caution import Caution, at_points
from physics.dust import Distribution
from physics.families import Inlet
from physics.gas import Gas
from physics.geometry import Shape
from physics.operation import Duty
from physics.passage import settled
from physics.registry import Models, by_stage
from physics.stages import Design, Line


@dataclass(frozen=True, repr=False)
class Case:
    """A case that has been read and checked. `data` holds its tables as the user wrote them.

    Of its other members, those that the manual does not list are for the jobs, and may change.
    """

    name: str
    data: dict[str, Any]
    _folder: Path
    _tables: Tables
    _fitted: Models | None = None  # surrogates of the user's runs, in place of [models]

    def __repr__(self) -> str:
        return f"<Case {self.name}>"

    def replace(self, **tables: Mapping[str, Any] | list[Any] | None) -> "Case":
        """Return a copy with some keys changed; None removes a key or a whole table.

        A list, as for `stages` or `ducts`, replaces the whole list.
        """
        data = copy.deepcopy(self.data)
        for name, changes in tables.items():
            old = data.pop(name, {})
            if changes is not None:
                data[name] = (
                    copy.deepcopy(changes) if isinstance(changes, list) else _merged(old, changes)
                )
        return replace(_validate(data, self.name, self._folder), _fitted=self._fitted)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the case as a new file, from which the files that it names are still found."""
        content = toml_bytes(self.data, self._folder, Path(path).parent)
        return write_file(Path(path), content, overwrite=False)

    def file_from(self, folder: Path) -> str:
        """Return how a command in some folder names this case's file."""
        file = self._folder / self.name
        return path_from(folder, file) if file.is_file() else "case.toml"

    def with_stages(self, changes: Mapping[int, Mapping[str, Any]]) -> "Case":
        """Return the case with some keys changed in some stages, which count from zero."""
        if not self.stages.numbered:
            names = {i: "cyclone" if i in self.stages.cyclones else "filter" for i in changes}
            return self.replace(**{names[index]: keys for index, keys in changes.items()})
        each = enumerate(self.data["stages"])
        return self.replace(
            stages=[_merged(table, changes.get(index, {})) for index, table in each]
        )

    def with_design(self, row: Mapping[str, Any]) -> "Case":
        """Return the case with the dimensions of a row of results as its own."""
        return self.with_stages(self.stages.built_as(row))

    def with_models(self, models: Models) -> "Case":
        return replace(self, _fitted=models)

    def with_cyclones(self) -> "Case":
        """A search needs no [cyclone] table, and yet always has cyclones."""
        return self if self.has_cyclones or self.stages.numbered else self.replace(cyclone={})

    @cached_property
    def _sizes(self) -> Reading[Distribution]:
        return self._tables.dust.read(self._folder)

    @cached_property
    def _permit(self) -> Permit | None:
        table, outlet = self._tables.emission, self._tables.optimize.max_outlet_concentration
        if table is None and outlet and outlet.reference:  # its basis then gives the column
            table = EmissionTable(dry=outlet.reference.dry)
        with about("[emission]"):
            return table.permit(self._tables.gas.mole_fractions) if table else None

    @cached_property
    def _sheet(self) -> DataSheet:
        tables = self._tables
        plant = {
            "fan_efficiency": tables.fan.efficiency,
            "ducts": tuple(table.duct() for table in tables.ducts),
            "fan": tables.fan.fan(self._folder),
            "permit": self._permit and self._permit.basis,
            "prices": tables.cost.prices() if tables.cost else None,
        }
        return DataSheet(tables.gas, tables.dust, self._sizes.distribution, plant)

    @cached_property
    def duty(self) -> Duty:
        """Return the gas, dust and flow in SI units; with a fan, at the operating point."""
        duty = self.duties["nominal"]
        if not (duty.is_driven and self.is_sized):
            return duty
        return duty.at_flow(np.ravel(settled(self.line, duty, self.models).flow)[0])

    @cached_property
    def duties(self) -> dict[str, Duty]:
        """Return the case's own duty, and each operating point's, before a fan settles them."""
        points = self._tables.operating_points
        if "nominal" in points:
            raise ValueError('[operating_points] "nominal" is the case itself; choose another name')
        others = {name: self._sheet.duty_at(point) for name, point in points.items()}
        return {"nominal": self._sheet.duty({})} | others

    @cached_property
    def stages(self) -> Stages:
        return self._tables.line()

    @property
    def has_cyclones(self) -> bool:
        return bool(self.stages.cyclones)

    @property
    def has_filter(self) -> bool:
        return bool(self.stages.filters)

    @property
    def shape(self) -> Shape:
        """Return the shape of the first stage of cyclones."""
        return next(iter(self.stages.shapes.values()), Shape())

    @property
    def is_sized(self) -> bool:
        return all(table.diameter for table in self.stages.cyclones.values())

    @cached_property
    def line(self) -> Line:
        """Return the case's own stages."""
        line = self.stages.vary({}, self.duties["nominal"])[0]
        for index, stage in line.cyclone_stages.items():
            with self.stages.about(index):
                require_buildable(stage.geometry)
        return line

    @cached_property
    def design(self) -> Design:
        """Return the case's first cyclones, and its first filter; `line` has every stage."""
        return Design.of(self.line)

    def vary(self, settings: Mapping[str, Values]) -> tuple[Line, Duty]:
        """Return a batch of lines and duties around the case's."""
        line, duty = self.stages.vary(settings, self._sheet.duty(settings))
        return line, settled(line, duty, self.models)

    @cached_property
    def models(self) -> Models:
        table, each = self._tables.models, dict[int, Models]()
        made: dict[str, Models] = {}  # stages alike share their models, and so their columns
        for index, shape in self.stages.shapes.items():
            with self.stages.about(index):
                own = self.stages.cyclones[index].models
                best = (own.over(table) if own else table).best(shape, self._folder)
            each[index] = made.setdefault(repr([(m.name, m.constants) for m in best.every]), best)
        if not each:
            return Models((), ())
        if len(made) > 1:
            best = by_stage([each.get(index) for index in range(len(self.stages.tables))])
        return self._fitted or table.headline(best if len(made) > 1 else each[min(each)])

    def beside(self, others: Callable[[Inlet, bool], Models]) -> Models:
        """Return the chosen models, and some others that fit the inlet."""
        own = self.models | self.models.best
        # The columns of consensus hold the interval of the headline, so they follow a calibration.
        own |= own.best.each(
            lambda m: replace(m, name="consensus") if m.name.startswith("consensus") else m
        )
        if not self.has_cyclones:
            return own
        fitting = others(self.shape.inlet_type, bool(self.shape.vanes))
        for shape in self.stages.shapes.values():
            fitting = fitting.for_inlet(shape.inlet_type, bool(shape.vanes))
        return own | fitting

    @cached_property
    def compared_models(self) -> Models:
        """Return the chosen models and those that cross-check them."""
        return self.beside(Models.standard)

    @cached_property
    def shown_models(self) -> Models:
        """Return the compared models, those made for plants, and those that give an interval."""
        others = self.beside(Models.for_plants) | self.beside(Models.with_interval)
        return self.compared_models | others

    @property
    def confidence(self) -> float | None:
        return self._tables.models.confidence

    @property
    def limits(self) -> dict[str, Stated]:
        duty, permit = self.duties["nominal"], self._permit
        limits = self._tables.optimize.limits(duty, permit and permit.limit)
        if not duty.dust.loading:  # only a search needs these
            limits = replace(limits, max_outlet_concentration=None, max_emission=None)
        return stated_limits(limits, self.data, permit.words if permit else "")

    @property
    def notes(self) -> list[str]:
        tables = self._tables
        notes = tables.gas.notes() + self._sizes.notes + tables.dust.notes()
        notes += [note for table in self.stages.cyclones.values() for note in table.notes()]
        return list(dict.fromkeys(notes + (tables.cost.notes() if tables.cost else [])))

    @property
    def cautions(self) -> list[Caution]:
        each = {name: self.gas_cautions(duty.gas) for name, duty in self.duties.items()}
        costs = self._tables.cost.cautions() if self._tables.cost else []
        return at_points(each) + self._sizes.cautions + costs

    def gas_cautions(self, gas: Gas) -> list[Caution]:
        return self._tables.gas.cautions(gas)

    @cached_property
    def search(self) -> Search:
        limit = self._permit.limit if self._permit else None
        return search_for(self._tables.optimize, self.stages, self.duties, self.models, limit)

    @property
    def search_effort(self) -> Effort:
        table = self._tables.optimize
        return Effort(table.designs, table.population, table.generations)

    @property
    def leaves_size_open(self) -> bool:
        stages = self.stages.cyclones.values()
        tables = self._tables.optimize, *stages, *(stage.optimize for stage in stages)
        return not any(table.given("count", "diameter") for table in tables)

    @property
    def states_ratios(self) -> bool:
        return self._tables.optimize.ratios is not None

    @property
    def size_targets(self) -> SizeTable:
        return self._tables.size

    @property
    def states_flow(self) -> bool:
        return self._tables.gas.flow is not None

    @property
    def unit_duty(self) -> Duty:
        """Return the gas and dust at 1 m³/s, for a case whose flow is still to be found."""
        return self._sheet.duty_of(self._tables.gas.gas(), Amount(1.0))

    @property
    def tolerances(self) -> dict[str, float]:
        """Return how far each toleranced quantity may stray either way."""
        own = settings_of(self.line, self.duty)
        return half_widths(self._tables.tolerances, own, self.stages.lengths)

    @property
    def rounding(self) -> RoundingTable:
        return self._tables.rounding

    @property
    def experiment(self) -> DoeTable:
        return self._tables.doe


def _merged(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in {**table, **changes}.items() if value is not None}


CaseLike: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(case: CaseLike) -> Case:
    """Return a checked case from a TOML file, or from a dictionary of the same tables."""
    if isinstance(case, Case):
        return case
    if isinstance(case, Mapping):
        return _validate(copy.deepcopy(dict(case)), "case", Path.cwd())
    path = Path(case)
    with about(str(path)):
        return _validate(read_toml(path), path.name, path.absolute().parent)


def _validate(data: dict[str, Any], name: str, folder: Path) -> Case:
    try:
        case = Case(name, data, folder, Tables.model_validate(data))
    except ValidationError as invalid:
        raise ValueError(describe(invalid)) from None
    case.models  # noqa: B018 - a misspelt model is an error for every command
    return case
