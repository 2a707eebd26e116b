"""A case file's tables."""

from pydantic import Field

from cyclonelab.case.cyclone import CycloneTable
from cyclonelab.case.doe import DoeTable
from cyclonelab.case.dust import DustTable
from cyclonelab.case.filter import FilterTable
from cyclonelab.case.gas import FanTable, GasTable
from cyclonelab.case.models import ModelsTable
from cyclonelab.case.optimize import OptimizeTable
from cyclonelab.case.plant import OperatingPoint, RoundingTable, Tolerances
from cyclonelab.case.size import SizeTable
from cyclonelab.io.fields import Table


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
