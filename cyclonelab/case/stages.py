"""A case's stages, from [[stages]] or from [cyclone] and [filter], as a line."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from math import isnan
from pathlib import Path
from typing import Annotated, Any

from pydantic import Discriminator, Tag, model_validator

from caution import Caution
from caution.names import loosely
from cyclonelab.case.tables.cyclone import CycloneTable
from cyclonelab.case.tables.filter import FilterRanges, FilterTable
from cyclonelab.case.tables.models import EfficiencyModels, ModelsTable, PressureDropModels
from cyclonelab.case.tables.optimize import StageRanges
from cyclonelab.case.tables.settings import OF_CYCLONES, OF_FILTER, plain_key
from cyclonelab.case.tables.vendor import OTHER_NAMES, Points, VendorTable
from cyclonelab.io.columns import column, column_scale, of_stage
from cyclonelab.io.errors import about
from cyclonelab.io.fields import key, one_of
from physics.arrays import Values
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import Shape, optional_dimensions
from physics.operation import Duty
from physics.stages import Line, Stage, no_dimensions, staged, unstaged
from physics.vendor import Vendor

Kind = Annotated[str, one_of("kind", ("cyclone", "vendor", "filter"))]
_KIND = "Whether the stage is a cyclone, a vendor's unit or a filter."


class CycloneStage(CycloneTable):
    kind: Kind = key(_KIND, "cyclone", "cyclone")
    efficiency: EfficiencyModels | None = key(
        "The efficiency model: a name, a model file, or a list of these.", "consensus"
    )
    pressure_drop: PressureDropModels | None = key(
        "The pressure drop model: a name, a model file, or a list of these.", "consensus"
    )
    models: ModelsTable | None = key("The stage's own models.", {"efficiency": "consensus"})
    optimize: StageRanges = key("What may vary in this stage.", {"count": [1, 4]}, StageRanges)

    @model_validator(mode="before")
    @classmethod
    def _models_in_place(cls, data: Any) -> Any:
        """A stage may name its models directly, without a table."""
        if not isinstance(data, dict) or not (named := {"efficiency", "pressure_drop"} & set(data)):
            return data
        if not isinstance(table := data.get("models", {}), dict):
            return data
        return data | {"models": table | {name: data[name] for name in named}}


class FilterStage(FilterTable):
    kind: Kind = key(_KIND, "filter", "filter")
    optimize: FilterRanges = key(
        "What may vary in this stage.", {"thickness": ["1 mm", "5 mm"]}, FilterRanges
    )


class VendorStage(VendorTable):
    kind: Kind = key(_KIND, "vendor", "vendor")


def is_quoted(table: Any) -> bool:
    """Return whether a table is a vendor's. A cut size beside a shape alone may be a target."""
    if not isinstance(table, dict):
        return isinstance(table, VendorStage)
    keys = {OTHER_NAMES.get(name, name) for name in map(plain_key, table)}
    if loosely(table.get("kind")) == "vendor" or keys & {"grade_efficiency", "quoted_at"}:
        return True
    has_shape = keys & {"family", "ratios", "diameter"}
    return "cut_size" in keys and (not has_shape or {"diameter", "pressure_drop"} <= keys)


def kind_of(table: Any) -> str:
    kind = table.get("kind") if isinstance(table, dict) else getattr(table, "kind", None)
    return "kind filter" if loosely(kind) == "filter" else _kind_of_cyclone(table)


def _kind_of_cyclone(table: Any) -> str:
    return "kind vendor" if is_quoted(table) else "kind cyclone"


_Vendor = Annotated[VendorStage, Tag("kind vendor")]
StageTable = Annotated[
    Annotated[CycloneStage, Tag("kind cyclone")]
    | _Vendor
    | Annotated[FilterStage, Tag("kind filter")],
    Discriminator(kind_of),
]
CycloneOrVendor = Annotated[
    Annotated[CycloneTable, Tag("kind cyclone")] | _Vendor, Discriminator(_kind_of_cyclone)
]


@dataclass(frozen=True)
class Stages:
    """A plain setting, such as `diameter`, is of the first stage of its kind."""

    tables: tuple[CycloneStage | VendorStage | FilterStage, ...]
    numbered: bool
    folder: Path = Path()  # of the files that the stages name
    nominal: Callable[[], Duty] | None = None  # the duty that a quotation is for by default

    @cached_property
    def cyclones(self) -> dict[int, CycloneStage]:
        return {i: table for i, table in enumerate(self.tables) if isinstance(table, CycloneStage)}

    @cached_property
    def filters(self) -> dict[int, FilterStage]:
        return {i: table for i, table in enumerate(self.tables) if isinstance(table, FilterStage)}

    @cached_property
    def vendors(self) -> dict[int, VendorStage]:
        return {i: table for i, table in enumerate(self.tables) if isinstance(table, VendorStage)}

    @cached_property
    def quoted_curves(self) -> dict[int, tuple[Points, list[Caution]]]:
        found = {}
        for index, table in self.vendors.items():
            with self.about(index):
                found[index] = table.points(self.folder)
        return found

    def vendor(self, index: int, settings: Mapping[str, Values]) -> Vendor:
        if set(settings) - {"count"}:
            raise no_dimensions(f"varying {min(set(settings) - {'count'})}")
        assert self.nominal
        table = self.vendors[index]
        quoted = table.quoted(self.quoted_curves[index][0], self.nominal())
        return Vendor(quoted, settings.get("count", table.count or 1))

    def vendor_notes(self) -> Iterator[Caution]:
        return (note for table in self.vendors.values() for note in table.notes())

    def require_dimensions(self, command: str, indices: Collection[int] = ()) -> None:
        """Refuse a command on a vendor's unit: one of some stages, or in place of all cyclones."""
        if self.vendors and (not self.cyclones or self.vendors.keys() & indices):
            raise no_dimensions(command if " " in command else f"'{command}'")

    @cached_property
    def shapes(self) -> dict[int, Shape]:
        shapes = {}
        for index, table in self.cyclones.items():
            with self.about(index):
                shapes[index] = table.shape()
        return shapes

    def about(self, index: int) -> Any:
        """Name the stage in any error raised inside."""
        return about(f"stage {index + 1}") if self.numbered else nullcontext()

    def name_of(self, index: int, name: str) -> str:
        return staged(index, name) if self.numbered else name

    @property
    def lengths(self) -> list[str]:
        return [
            self.name_of(index, name)
            for index, shape in self.shapes.items()
            for name in ("diameter", *shape.dimensions, *optional_dimensions(shape))
        ]

    @property
    def optional_quantities(self) -> list[str]:
        """Return what a row of results may also hold; without them, the case's own stay."""
        names = [name + end for name in OPTIONAL_DIMENSIONS for end in ("", "_ratio")]
        return [self.name_of(index, name) for index in self.cyclones for name in names]

    @property
    def built_quantities(self) -> list[str]:
        """Return what a row of results must hold to be built."""
        mat = ("fiber_diameter", "packing", "filter_thickness", "filter_area")
        counts = [self.name_of(index, "count") for index in self.cyclones]
        lengths = [name for name in self.lengths if name not in self.optional_quantities]
        return [*lengths, *counts, *(self.name_of(i, n) for i in self.filters for n in mat)]

    def built_as(self, row: Mapping[str, Any]) -> dict[int, dict[str, Any]]:
        """Return, for each stage, the keys that state a row's dimensions."""
        own = (of_stage(row, i) if self.numbered else row for i in range(len(self.tables)))
        return {
            i: {} if i in self.vendors else _built_keys(self.shapes.get(i), values)
            for i, values in enumerate(own)
        }

    def _settings_by_stage(self, settings: Mapping[str, Values]) -> list[dict[str, Values]]:
        each: list[dict[str, Values]] = [{} for _ in self.tables]
        for setting, value in settings.items():
            index, name = unstaged(setting)
            if name in OF_CYCLONES or name in OF_FILTER:
                kind = "cyclone" if name in OF_CYCLONES else "filter"
                fitting = [*self.cyclones, *self.vendors] if kind == "cyclone" else [*self.filters]
                index = next(iter(fitting), None) if index is None else index
                if index is None or index not in fitting:
                    where = f"such a {kind} stage" if self.numbered else f"a [{kind}] table"
                    raise ValueError(f"{setting} can vary only in a case with {where}")
                each[index][name] = value
        return each

    def vary(self, settings: Mapping[str, Values], duty: Duty) -> tuple[Line, Duty]:
        """Return a batch of lines. An inlet velocity sets the flow."""
        each, built = self._settings_by_stage(settings), dict[int, Stage]()
        for index, table in self.cyclones.items():
            with self.about(index):
                stage = built[index] = table.stage(each[index])
            if (velocity := each[index].get("inlet_velocity")) is not None:
                duty = duty.at_flow(velocity * stage.geometry.inlet_area * stage.count)
        built |= {index: self.vendor(index, each[index]) for index in self.vendors}
        for index in self.filters:
            built[index] = self.filter(index, each[index], duty)
        return Line(tuple(built[index] for index in sorted(built)), self.numbered), duty

    def filter(self, index: int, settings: Mapping[str, Values], duty: Duty) -> Stage:
        table = self.filters[index]
        if duty.is_driven and (table.face_velocity or "face_velocity" in settings):
            raise ValueError(
                "the fan sets the flow, so give the filter's area, not its face_velocity"
            )
        return table.stage(settings, duty.flow)


def _built_keys(shape: Shape | None, row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that state a stage's dimensions, each as a length. A filter has no shape."""

    def stated(quantity: str, unit: str = "m") -> str:
        return f"{row[column(quantity)] / column_scale(quantity):.12g} {unit}"

    if shape is None:
        return {
            "fiber_diameter": stated("fiber_diameter"),
            "packing": float(row["packing"]),
            "thickness": stated("filter_thickness"),
            "area": stated("filter_area", "m2"),
            "face_velocity": None,
        }
    keys: dict[str, Any] = {name: stated(name) for name in ("diameter", *shape.dimensions)}
    for name in OPTIONAL_DIMENSIONS:
        ratio = row.get(f"{name}_ratio", shape.ratios.get(name))
        length = row.get(column(name), None if ratio is None else ratio * row["diameter_m"])
        if length is not None:  # an empty cell is of a design that lacks the part
            keys[name] = None if isnan(length) else f"{length:.12g} m"
    keys |= {"count": int(row["count"]), "family": None, "ratios": None}
    if shape.inlet_type == "axial" and "turns" in row:
        keys["finder_wall"] = stated("finder_wall")
        if shape.turns is not None:  # else they follow from the vanes
            keys["turns"] = float(row["turns"])
    return keys | {"inlet": None if shape.inlet_type == "slot" else shape.inlet_type}
