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

import numpy as np
import tomli_w
from pydantic import Field, ValidationError

from cyclonelab.case.cyclone import CycloneTable, require_buildable, require_complete
from cyclonelab.case.doe import DoeTable
from cyclonelab.case.dust import DustTable
from cyclonelab.case.filter import FilterTable
from cyclonelab.case.gas import FanTable, GasTable
from cyclonelab.case.models import ModelsTable
from cyclonelab.case.optimize import OptimizeTable
from cyclonelab.case.plant import OperatingPoint, RoundingTable, Tolerances
from cyclonelab.case.size import SizeTable
from cyclonelab.case.vary import duty_at
from cyclonelab.io.dusts.reading import Reading
from cyclonelab.io.errors import about
from cyclonelab.io.fields import Table, describe
from cyclonelab.io.text import decode, read_bytes
from cyclonelab.io.units import Amount
from cyclonelab.io.write import json_text, write_file
from physics.dust import Distribution, Dust
from physics.families import Inlet
from physics.filter import Filter
from physics.gas import Gas
from physics.geometry import Shape
from physics.operation import Design, Duty
from physics.registry import Models

_MAX_BYTES = 2_000_000


class Tables(Table):
    gas: GasTable
    dust: DustTable
    cyclone: CycloneTable = Field(default_factory=CycloneTable)
    filter: FilterTable | None = None
    fan: FanTable = Field(default_factory=FanTable)
    models: ModelsTable = Field(default_factory=ModelsTable)
    operating_points: dict[str, OperatingPoint] = {}
    tolerances: Tolerances = {}
    rounding: RoundingTable = Field(default_factory=RoundingTable)
    size: SizeTable = Field(default_factory=SizeTable)
    doe: DoeTable = Field(default_factory=DoeTable)
    optimize: OptimizeTable = Field(default_factory=OptimizeTable)


@dataclass(frozen=True, repr=False)
class Case:
    """A case that has been read and checked. `data` holds its tables as the user wrote them."""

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

    @cached_property
    def duty(self) -> Duty:
        """Return the gas, dust and flow in SI units."""
        if self._tables.gas.flow is None:
            raise ValueError('[gas] flow is missing; add flow = "9000 m3/h", for example')
        return self._duty_in(self._tables.gas.gas(), self._tables.gas.flow)

    @cached_property
    def _duties(self) -> dict[str, Duty]:
        """Return the case's own duty, and that of each operating point."""
        points = self._tables.operating_points
        if "nominal" in points:
            raise ValueError('[operating_points] "nominal" is the case itself; choose another name')
        return {"nominal": self.duty} | {
            name: duty_at(self, point) for name, point in points.items()
        }

    @cached_property
    def design(self) -> Design:
        """Return the case's own cyclones, and its filter."""
        cyclone = self._tables.cyclone
        if self._filter and self._filter_alone:
            return Design.filter_alone(self._filter)
        if cyclone.diameter is None:
            raise ValueError('[cyclone] diameter is missing; add diameter = "1 m", for example')
        require_complete(self._shape)
        geometry = self._shape.at(cyclone.diameter)
        require_buildable(geometry)
        return Design(geometry, cyclone.count or 1, self._filter)

    @cached_property
    def models(self) -> Models:
        chosen = self._tables.models.models(self._shape.inlet_type, self._folder)
        return Models((), ()) if self._filter_alone else self._fitted or chosen

    @cached_property
    def _shape(self) -> Shape:
        return self._tables.cyclone.shape()

    @cached_property
    def _filter(self) -> Filter | None:
        return self._tables.filter.filter(self.duty.flow) if self._tables.filter else None

    @property
    def _filter_alone(self) -> bool:
        return "filter" in self.data and "cyclone" not in self.data

    @cached_property
    def _sizes(self) -> Reading[Distribution]:
        return self._tables.dust.read(self._folder)

    @cached_property
    def _compared(self) -> Models:
        """Return the chosen models and those that cross-check them."""
        return self._beside(Models.standard)

    @cached_property
    def _shown(self) -> Models:
        """Return the compared models, and the one that gives an interval."""
        return self._compared | self._beside(Models.with_interval)

    def _beside(self, others: Callable[[Inlet], Models]) -> Models:
        return self.models if self._filter_alone else self.models | others(self._shape.inlet_type)

    @property
    def _notes(self) -> list[str]:
        tables = self._tables
        return tables.gas.notes() + self._sizes.notes + tables.dust.notes() + tables.cyclone.notes()

    @property
    def _warnings(self) -> list[str]:
        return self._tables.gas.warnings() + self._sizes.warnings

    def _duty_in(self, gas: Gas, flow: Amount) -> Duty:
        table = self._tables.dust
        if np.any(table.density <= gas.density):
            raise ValueError(
                f"[dust] density = {table.density:g} kg/m3: must exceed the gas's density; give "
                "the density of the particles, not their concentration"
            )
        dust = Dust(table.density, self._sizes.distribution, bulk_density=table.bulk_density)
        if table.loading:
            dust = replace(dust, loading=table.loading.value / table.loading.expansion(gas))
        return Duty(gas, dust, flow.value * flow.expansion(gas), self._tables.fan.efficiency)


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
