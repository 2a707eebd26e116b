"""A case file's tables."""

from typing import Annotated

from pydantic import Field

from caution.errors import Fault, refuse
from cyclonelab.case.stages import (
    CycloneOrVendor,
    CycloneStage,
    FilterStage,
    Stages,
    StageTable,
    VendorStage,
)
from cyclonelab.case.tables.cost import CostTable
from cyclonelab.case.tables.cyclone import CycloneTable
from cyclonelab.case.tables.doe import DoeTable
from cyclonelab.case.tables.dust import DustTable
from cyclonelab.case.tables.emission import EmissionTable
from cyclonelab.case.tables.fan import DuctTable, FanTable
from cyclonelab.case.tables.filter import FilterTable
from cyclonelab.case.tables.gas import GasTable
from cyclonelab.case.tables.models import ModelsTable
from cyclonelab.case.tables.optimize import OptimizeTable
from cyclonelab.case.tables.plant import OperatingPoint, RoundingTable, SizeTable, Tolerances
from cyclonelab.io.fields import Table, key
from physics.dust import NoSizesError


class Tables(Table):
    gas: GasTable = key("The gas and its flow.", {"name": "air", "temperature": "20 C"}, ...)
    dust: DustTable = key(
        "The dust.", {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5}, ...
    )
    cyclone: CycloneOrVendor = key(
        "The existing design: the cyclone to rate, or to compare optimized designs with.",
        {"family": "stairmand-he", "diameter": "1 m"},
        CycloneTable,
    )
    filter: FilterTable | None = key(
        "A fibrous filter after the cyclones.",
        {"fiber_diameter": "5 um", "packing": 0.08, "thickness": "2 mm", "area": "12 m2"},
    )
    fan: FanTable = key(
        "The fan.", {"curve": [["0 m3/h", "3500 Pa"], ["14000 m3/h", "1000 Pa"]]}, FanTable
    )
    stages: Annotated[list[StageTable], Field(min_length=1)] | None = key(
        "Cyclones, vendors' units and filters in series, in the order of the flow.",
        [{"family": "stairmand-he", "diameter": "1 m"}],
    )
    ducts: list[DuctTable] = key(
        "Ducts, each of which carries the whole flow.",
        [{"diameter": "450 mm", "length": "10 m"}],
        [],
    )
    emission: EmissionTable | None = key("An emission limit and its basis.", {"dry": True})
    cost: CostTable | None = key(
        "Prices, in any one currency.", {"electricity": "0.15 /kWh", "steel": "9 /kg"}
    )
    models: ModelsTable = key(
        "The models that rate the cyclones.", {"efficiency": "consensus"}, ModelsTable
    )
    operating_points: dict[str, OperatingPoint] = key(
        "Further operating points, each under its own name.", {"turndown": {"flow": "70 %"}}, {}
    )
    tolerances: Tolerances = key(
        "The tolerance of each quantity, as an amount or in %.", {"flow": "10 %"}, {}
    )
    rounding: RoundingTable = key(
        "How to round the dimensions for fabrication.", {"step": "10 mm"}, RoundingTable
    )
    size: SizeTable = key("Targets for 'cyclonelab size'.", {"cut_size": "5 um"}, SizeTable)
    doe: DoeTable = key("A designed experiment.", {"design": "factorial"}, DoeTable)
    optimize: OptimizeTable = key(
        "The limits that a design must meet, and what a search may vary.",
        {"max_pressure_drop": "1800 Pa"},
        OptimizeTable,
    )

    def require_agreement(self) -> None:
        """Refuse tables that contradict each other."""
        found = []
        if self.stages and {"cyclone", "filter"} & self.model_fields_set:
            text = "[[stages]] takes the place of [cyclone] and [filter]; keep one form"
            found.append(Fault("conflict", text, ("stages",)))
        cyclones = self.line().cyclones.values()
        stating = [stage for stage in cyclones if stage.inlet_velocity]
        if len(stating) > 1:
            text = "inlet_velocity sets the flow of the whole line; keep it in one stage"
            found.append(Fault("conflict", text, ("stages",)))
        elif stating and stating[0].diameter and self.gas.flow:
            text = (
                "[gas] flow and inlet_velocity determine each other in a cyclone of a given size; "
                "keep one. A range of velocities for a search belongs under [optimize], and a "
                "target for 'cyclonelab size' under [size]"
            )
            found.append(Fault("conflict", text, ("gas", "flow")))
        for index, unit in self.line().vendors.items():
            if not (unit.quoted_at.flow or self.gas.flow or stating):
                text = (
                    "the case states no [gas] flow, so give the flow through one unit for which "
                    'the vendor quotes; add your own `quoted_at = { flow = "15000 m3/h" }`'
                )
                place = ("stages", index) if self.stages else ("cyclone",)
                heading = f"stage {index + 1}:" if self.stages else "[cyclone]"
                found.append(Fault("missing", text, (*place, "quoted_at"), heading=heading))
        keys = ("min_efficiency", "min_cyclone_efficiency", "max_outlet_concentration")
        needing = [f"[optimize] {name}" for name in self.optimize.given(*keys)]
        needing += [f"[emission] {name}" for name in self.emission.limits] if self.emission else []
        if needing and not self.dust.has_sizes:
            found.append(Fault("missing", str(NoSizesError(needing[0])), ("dust",)))
        refuse(found)

    def line(self) -> Stages:
        if self.stages:
            return Stages(tuple(self.stages), numbered=True)
        tables: list[CycloneStage | VendorStage | FilterStage] = []
        if isinstance(self.cyclone, VendorStage):
            tables.append(self.cyclone)
        elif "cyclone" in self.model_fields_set or not self.filter:
            given = self.cyclone.model_fields_set
            tables.append(CycloneStage.model_construct(given, **dict(self.cyclone)))
        if self.filter:
            tables.append(FilterStage.model_construct(**dict(self.filter)))
        return Stages(tuple(tables), numbered=False)
