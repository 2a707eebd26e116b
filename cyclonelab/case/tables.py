"""A case file's tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cyclonelab.case.cost import CostTable
from cyclonelab.case.cyclone import CycloneTable
from cyclonelab.case.doe import DoeTable
from cyclonelab.case.dust import DustTable
from cyclonelab.case.emission import EmissionTable
from cyclonelab.case.fan import DuctTable, FanTable
from cyclonelab.case.filter import FilterTable
from cyclonelab.case.gas import GasTable
from cyclonelab.case.models import ModelsTable
from cyclonelab.case.optimize import OptimizeTable
from cyclonelab.case.plant import OperatingPoint, RoundingTable, Tolerances
from cyclonelab.case.settings import MOST_STAGES
from cyclonelab.case.size import SizeTable
from cyclonelab.case.stages import CycloneStage, FilterStage, Stages, StageTable
from cyclonelab.io.fields import Table


class Tables(Table):
    gas: GasTable
    dust: DustTable
    cyclone: CycloneTable = Field(default_factory=CycloneTable)
    filter: FilterTable | None = None
    fan: FanTable = Field(default_factory=FanTable)
    stages: Annotated[list[StageTable], Field(min_length=1, max_length=MOST_STAGES)] | None = None
    ducts: list[DuctTable] = []
    emission: EmissionTable | None = None
    cost: CostTable | None = None
    models: ModelsTable = Field(default_factory=ModelsTable)
    operating_points: dict[str, OperatingPoint] = {}
    tolerances: Tolerances = {}
    rounding: RoundingTable = Field(default_factory=RoundingTable)
    size: SizeTable = Field(default_factory=SizeTable)
    doe: DoeTable = Field(default_factory=DoeTable)
    optimize: OptimizeTable = Field(default_factory=OptimizeTable)

    @model_validator(mode="after")
    def _one_line(self) -> Self:
        if self.stages and {"cyclone", "filter"} & self.model_fields_set:
            raise ValueError("[[stages]] takes the place of [cyclone] and [filter]; keep one form")
        return self

    def line(self) -> Stages:
        if self.stages:
            return Stages(tuple(self.stages), numbered=True)
        tables: list[CycloneStage | FilterStage] = []
        if "cyclone" in self.model_fields_set or not self.filter:
            given = self.cyclone.model_fields_set
            tables.append(CycloneStage.model_construct(given, **dict(self.cyclone)))
        if self.filter:
            tables.append(FilterStage.model_construct(**dict(self.filter)))
        return Stages(tuple(tables), numbered=False)
