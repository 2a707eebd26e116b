"""A case as a search."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from caution.errors import Fault, refuse
from cyclonelab.case.service import Assumed
from cyclonelab.case.stages import Stages
from cyclonelab.case.tables.emission import Permit
from cyclonelab.case.tables.optimize import MOST_UNASKED, STAGE_LIMITS, OptimizeTable
from cyclonelab.io.errors import about
from optimize.defaults import (
    keeping_flow,
    no_worse_than,
    restoring,
    yielding_on_plugging,
    yielding_on_saltation,
)
from optimize.search import Effort as Effort
from optimize.search import OperatingPoint, Search
from optimize.space import CycloneSpace, GivenStage, Space
from physics.operation import Duty
from physics.passage import settled
from physics.registry import Models


def search_for(
    table: OptimizeTable,
    stages: Stages,
    duties: Mapping[str, Duty],
    models: Models,
    permit: Permit | None,
    assumed: Assumed,
) -> Search:
    stages.require_dimensions("optimize", [number - 1 for number in table.stages or ()])
    duty, by_cost = duties["nominal"], table.objective == "cost"
    refuse(Fault("missing", text) for text in _lacking(table, stages, duty, permit))
    parts = []
    for index in range(len(stages.tables)):
        with stages.about(index):
            keys = assumed.get(index, {})
            parts.append(_part(table, stages, index, list(duties.values()), models, keys))
    space = Space(tuple(parts), stages.numbered)
    if not space.cyclones:
        raise ValueError("[optimize] needs a stage of cyclones to vary")
    retrofits = [part.retrofit for part in space.cyclones.values()]
    preferred = table.preferred(duty, models)
    points = tuple(
        OperatingPoint(
            each,
            replace(table.limits(each, permit, all(retrofits)), preferred=preferred),
            "" if each is duty else name,
        )
        for name, each in duties.items()
    )
    search = yielding_on_plugging(
        Search(space, points, models, by_cost, table.refine, service=table.service)
    )
    if all(stage.diameter for stage in stages.cyclones.values()):
        built = stages.vary({}, duty)[0]
        search = keeping_flow(search, built)
        if any(retrofits):
            search = restoring(search, built)
        of_service = {
            (index, quantity)
            for index, part in space.cyclones.items()
            for key, (quantity, _) in STAGE_LIMITS.items()
            if part.retrofit and key in assumed[index]
        }
        if table.service:
            search = no_worse_than(search, built, of_service)
    return yielding_on_saltation(search)


def _lacking(
    table: OptimizeTable, stages: Stages, duty: Duty, permit: Permit | None
) -> Iterator[str]:
    prices, last = duty.prices, len(stages.tables) - 1
    if table.objective == "cost" and not (prices and (prices.electricity or prices.steel)):
        yield (
            '[optimize] objective = "cost" needs [cost], with electricity and steel; add your own '
            '`electricity = "0.15 /kWh"` under [cost] and `steel = "9 /kg"` under [cost]'
        )
    needing = [f"[emission] {key}" for key in permit.limits] if permit else []
    for each in (table, *(stage.optimize for stage in stages.cyclones.values())):
        needing += ["[optimize] max_solids_flux"] if each.max_solids_flux else []
    needing += ["[optimize] max_outlet_concentration"] if table.max_outlet_concentration else []
    if needing and not duty.dust.loading:
        key = needing[0]
        yield f'{key} needs [dust] loading; add your own `loading = "5 g/m3"` under [dust]'
    if (table.filter.model_fields_set and not stages.filters) or (
        table.min_cyclone_efficiency and list(stages.filters) != [last]
    ):
        yield "[optimize.filter] and min_cyclone_efficiency need a [filter] table"
    if strays := [number for number in table.stages or () if number > last + 1]:
        yield f"[optimize] stages: there is no stage {strays[0]}"


def _part(
    table: OptimizeTable,
    stages: Stages,
    index: int,
    duties: list[Duty],
    models: Models,
    assumed: Mapping[str, Any],
) -> CycloneSpace | GivenStage:
    duty, searched = duties[0], table.stages is None or index + 1 in table.stages
    if mat := stages.filters.get(index):
        ranges = mat.optimize if mat.optimize.model_fields_set else table.filter
        if ranges.face_velocity and duty.is_driven:
            raise ValueError("the fan sets the flow, so give a range for the filter's area instead")
        spans = ranges.ranges(float(duty.flow)) if searched else {}
        return GivenStage(stages.filter(index, {}, duty), spans)
    if index in stages.vendors:
        return GivenStage(stages.vendor(index, {}))
    own = stages.cyclones[index]
    if not searched:
        return GivenStage(own.stage({}))
    ranges_here = own.optimize.over(table).model_copy(update=assumed)
    flows = (float(duty.flow),) * 2
    if duty.fan and duty.is_driven:
        flows = max(duty.fan.span[0], duty.fan.span[1] / 20), duty.fan.span[1]
    # Only a cost can settle the number of cyclones; else more and smaller ones always win.
    most = MOST_UNASKED if table.objective == "cost" else 1
    space = ranges_here.space(stages.shapes[index], (own.count or 1, own.count or most), flows)
    space = replace(space, turns_down="inlet_velocity" in assumed)
    if not ranges_here.change:
        return space
    with about("[optimize] change needs the dimensions of the existing cyclone"):
        line = stages.vary({}, duty)[0]
    at_work = [settled(line, each, models) for each in duties]
    return ranges_here.retrofit(space, line.cyclone_stages[index], at_work)
