"""A validated case, and the physical objects that it describes."""

import copy
import json
import os
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import tomli_w
from pydantic import ValidationError

from cyclonelab.case.built import built_tables
from cyclonelab.case.cyclone import require_buildable
from cyclonelab.case.doe import DoeTable
from cyclonelab.case.duty import DataSheet
from cyclonelab.case.plant import RoundingTable, half_widths
from cyclonelab.case.settings import OF_CYCLONES, OF_FILTER, settings_of
from cyclonelab.case.tables import Tables
from cyclonelab.io.dusts.reading import Reading
from cyclonelab.io.errors import about
from cyclonelab.io.fields import describe
from cyclonelab.io.text import decode, read_bytes
from cyclonelab.io.units import Amount
from cyclonelab.io.write import json_text, write_file
from optimize.search import Effort, Search
from physics.arrays import Values
from physics.caution import Caution, at_points
from physics.dust import Distribution
from physics.families import Inlet
from physics.gas import Gas
from physics.geometry import Shape
from physics.operation import Duty
from physics.registry import Models
from physics.stages import Design, Line, Stage

_MAX_BYTES = 2_000_000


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

    def replace(self, **tables: Mapping[str, Any] | None) -> "Case":
        """Return a copy with some keys changed; None removes a key or a whole table."""
        data = copy.deepcopy(self.data)
        for name, changes in tables.items():
            merged = {**data.pop(name, {}), **(changes or {})}
            if changes is not None:
                data[name] = {key: value for key, value in merged.items() if value is not None}
        return replace(_validate(data, self.name, self._folder), _fitted=self._fitted)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the case as a new file, from which the files that it names are still found."""
        return write_file(Path(path), self._toml(Path(path).parent), overwrite=False)

    def _toml(self, folder: Path) -> bytes:
        def moved(name: Any) -> Any:
            if isinstance(name, list):
                return [moved(item) for item in name]
            if not (file := self._folder / name).is_file():
                return name
            same_drive = file.drive == folder.absolute().drive
            return Path(os.path.relpath(file, folder) if same_drive else file).as_posix()

        data = json.loads(json_text(self.data))  # plain numbers and lists
        for table, key in (("dust", "file"), ("models", "efficiency"), ("models", "pressure_drop")):
            if key in data.get(table, {}):
                data[table][key] = moved(data[table][key])
        return tomli_w.dumps(data).encode()

    def with_design(self, row: Mapping[str, Any]) -> "Case":
        """Return the case with the dimensions of a row of results as its own."""
        return self.replace(**built_tables(self.shape, row))

    def with_models(self, models: Models) -> "Case":
        return replace(self, _fitted=models)

    def with_cyclones(self) -> "Case":
        """A search needs no [cyclone] table, and yet always has cyclones."""
        return self if self.has_cyclones else self.replace(cyclone={})

    @cached_property
    def _sizes(self) -> Reading[Distribution]:
        return self._tables.dust.read(self._folder)

    @cached_property
    def _sheet(self) -> DataSheet:
        tables = self._tables
        return DataSheet(tables.gas, tables.dust, tables.fan, self._sizes.distribution)

    @cached_property
    def duty(self) -> Duty:
        """Return the gas, dust and flow in SI units."""
        return self._sheet.duty({})

    @cached_property
    def duties(self) -> dict[str, Duty]:
        """Return the case's own duty, and that of each operating point."""
        points = self._tables.operating_points
        if "nominal" in points:
            raise ValueError('[operating_points] "nominal" is the case itself; choose another name')
        return {"nominal": self.duty} | {n: self._sheet.duty_at(p) for n, p in points.items()}

    @property
    def has_cyclones(self) -> bool:
        return "cyclone" in self.data or not self.has_filter

    @property
    def has_filter(self) -> bool:
        return self._tables.filter is not None

    @cached_property
    def shape(self) -> Shape:
        return self._tables.cyclone.shape()

    @property
    def stated_count(self) -> int | None:
        return self._tables.cyclone.count

    @property
    def stated_diameter(self) -> float | None:
        return self._tables.cyclone.diameter

    @cached_property
    def line(self) -> Line:
        """Return the case's own stages."""
        line = self.vary({})[0]
        if line.has_cyclones:
            require_buildable(line.cyclones.geometry)
        return line

    @cached_property
    def design(self) -> Design:
        """Return the case's own cyclones, and its filter."""
        return Design.of(self.line)

    def vary(self, settings: Mapping[str, Values]) -> tuple[Line, Duty]:
        """Return a batch of lines and duties around the case's. An inlet velocity sets the flow."""
        duty, stages = self._sheet.duty(settings), list[Stage]()
        if self.has_cyclones:
            stages.append(cyclones := self._tables.cyclone.stage(settings))
            if "inlet_velocity" in settings:
                flow = settings["inlet_velocity"] * cyclones.geometry.inlet_area * cyclones.count
                duty = replace(duty, flow=flow)
        elif strays := [name for name in settings if name in OF_CYCLONES]:
            raise ValueError(f"{strays[0]} can vary only in a case with a [cyclone] table")
        if self._tables.filter:
            stages.append(self._tables.filter.stage(settings, duty.flow))
        elif set(settings) & set(OF_FILTER):
            raise ValueError("the filter can vary only in a case with a [filter] table")
        return Line(tuple(stages)), duty

    @cached_property
    def models(self) -> Models:
        chosen = self._tables.models.models(self.shape, self._folder)
        return self._fitted or chosen if self.has_cyclones else Models((), ())

    def beside(self, others: Callable[[Inlet, bool], Models]) -> Models:
        """Return the chosen models, and some others that fit the inlet."""
        own = self.models | self.models.best
        # The columns of consensus hold the interval of the headline, so they follow a calibration.
        own |= own.best.each(
            lambda m: replace(m, name="consensus") if m.name.startswith("consensus") else m
        )
        fitting = others(self.shape.inlet_type, bool(self.shape.vanes))
        return own | fitting if self.has_cyclones else own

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
    def limits(self) -> dict[str, tuple[str, float]]:
        """Return the quantity and the value of each limit on the performance, by its key."""
        table = self._tables.optimize
        if not self.duty.dust.loading:  # only a search needs that limit
            table = table.model_copy(update={"max_outlet_concentration": None})
        stated = table.limits(self.duty)
        keys = ("min_efficiency", "max_cut_size", "max_outlet_concentration", "max_pressure_drop")
        return {key: (key[4:], limit) for key in keys if (limit := getattr(stated, key))}

    @property
    def notes(self) -> list[str]:
        tables = self._tables
        return tables.gas.notes() + self._sizes.notes + tables.dust.notes() + tables.cyclone.notes()

    @property
    def cautions(self) -> list[Caution]:
        each = {name: self.gas_cautions(duty.gas) for name, duty in self.duties.items()}
        return at_points(each) + self._sizes.cautions

    def gas_cautions(self, gas: Gas) -> list[Caution]:
        return self._tables.gas.cautions(gas)

    @cached_property
    def search(self) -> Search:
        table, mat, flow = self._tables.optimize, self._tables.filter, float(self.duty.flow)
        space = table.space(
            self.shape, self.stated_count or 1, flow, mat.stage({}, flow) if mat else None
        )
        labels = tuple("" if name == "nominal" else f" at {name}" for name in self.duties)
        duties = tuple(self.duties.values())
        search = Search(space, duties, self.models, table.limits(self.duty), labels)
        if not table.change:
            return search
        with about("[optimize] change needs the cyclone as built"):
            built = self.line.cyclones
        return table.retrofit(search, built)

    @property
    def search_effort(self) -> Effort:
        table = self._tables.optimize
        return Effort(table.designs, table.population, table.generations)

    @property
    def leaves_size_open(self) -> bool:
        tables = self._tables.cyclone, self._tables.optimize
        return not any(table.given("count", "diameter") for table in tables)

    @property
    def states_ratios(self) -> bool:
        return self._tables.optimize.ratios is not None

    @property
    def sizing_facts(self) -> dict[str, float]:
        known = dict(self._tables.size) | {"diameter": self.stated_diameter}
        known["flow"] = float(self.duty.flow) if self._tables.gas.flow else None
        return {name: value for name, value in known.items() if value is not None}

    @property
    def unit_duty(self) -> Duty:
        """Return the gas and dust at 1 m³/s, for a case whose flow is still to be found."""
        return self._sheet.duty_of(self._tables.gas.gas(), Amount(1.0))

    @property
    def tolerances(self) -> dict[str, float]:
        """Return how far each toleranced quantity may stray either way."""
        own = settings_of(self.line, self.duty)
        return half_widths(self._tables.tolerances, own, self.shape.dimensions)

    @property
    def rounding(self) -> RoundingTable:
        return self._tables.rounding

    @property
    def experiment(self) -> DoeTable:
        return self._tables.doe


CaseLike: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(case: CaseLike) -> Case:
    """Return a checked case from a TOML file, or from a dictionary of the same tables."""
    if isinstance(case, Case):
        return case
    if isinstance(case, Mapping):
        return _validate(copy.deepcopy(dict(case)), "case", Path.cwd())
    path = Path(case)
    with about(str(path)):
        text = decode(read_bytes(path, _MAX_BYTES)).replace("\xa0", " ")
        try:
            data = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise ValueError(
                f"not valid TOML: {error}. Put names and quantities in straight quotes, as in "
                'diameter = "1 m", and a Windows path in single quotes'
            ) from None
        return _validate(data, path.name, path.absolute().parent)


def _validate(data: dict[str, Any], name: str, folder: Path) -> Case:
    try:
        case = Case(name, data, folder, Tables.model_validate(data))
    except ValidationError as invalid:
        raise ValueError(describe(invalid)) from None
    case.models  # noqa: B018 - a misspelt model is an error for every command
    return case
