"""A case as a search."""

from collections.abc import Mapping

from cyclonelab.case.optimize import MOST_UNASKED, OptimizeTable
from cyclonelab.case.stages import Stages
from cyclonelab.io.errors import about
from optimize.search import Search
from optimize.space import CycloneSpace, GivenStage, Space
from physics.operation import Duty
from physics.passage import settled
from physics.registry import Models


def search_for(
    table: OptimizeTable,
    stages: Stages,
    duties: Mapping[str, Duty],
    models: Models,
    max_emission: float | None,
) -> Search:
    duty, by_cost = duties["nominal"], table.objective == "cost"
    if by_cost and not (duty.prices and (duty.prices.electricity or duty.prices.steel)):
        raise ValueError('[optimize] objective = "cost" needs [cost], with electricity and steel')
    if (table.max_outlet_concentration or max_emission) and not duty.dust.loading:
        key = "[emission] limit" if max_emission else "[optimize] max_outlet_concentration"
        raise ValueError(f"{key} needs [dust] loading")
    last = len(stages.tables) - 1
    if (table.filter.model_fields_set and not stages.filters) or (
        table.min_cyclone_efficiency and list(stages.filters) != [last]
    ):
        raise ValueError("[optimize.filter] and min_cyclone_efficiency need a [filter] table")
    if strays := [number for number in table.stages or () if number > last + 1]:
        raise ValueError(f"[optimize] stages: there is no stage {strays[0]}")
    parts = []
    for index in range(last + 1):
        with stages.about(index):
            parts.append(_part(table, stages, index, list(duties.values()), models))
    space = Space(tuple(parts), stages.numbered)
    if not space.cyclones:
        raise ValueError("[optimize] needs a stage of cyclones to vary")
    limits = table.limits(duty, max_emission, all(p.retrofit for p in space.cyclones.values()))
    labels = tuple("" if name == "nominal" else f" at {name}" for name in duties)
    return Search(space, tuple(duties.values()), models, limits, labels, by_cost)


def _part(
    table: OptimizeTable, stages: Stages, index: int, duties: list[Duty], models: Models
) -> CycloneSpace | GivenStage:
    duty, searched = duties[0], table.stages is None or index + 1 in table.stages
    if mat := stages.filters.get(index):
        ranges = mat.optimize if mat.optimize.model_fields_set else table.filter
        if ranges.face_velocity and duty.is_driven:
            raise ValueError("the fan sets the flow, so give a range for the filter's area")
        spans = ranges.ranges(float(duty.flow)) if searched else {}
        return GivenStage(stages.filter(index, {}, duty), spans)
    own = stages.cyclones[index]
    if not searched:
        return GivenStage(own.stage({}))
    ranges_here = own.optimize.over(table)
    flows = (float(duty.flow),) * 2
    if duty.fan and duty.is_driven:
        flows = max(duty.fan.span[0], duty.fan.span[1] / 20), duty.fan.span[1]
    # Only a cost can settle the number of cyclones; else more and smaller ones always win.
    most = MOST_UNASKED if table.objective == "cost" else 1
    space = ranges_here.space(stages.shapes[index], (own.count or 1, own.count or most), flows)
    if not ranges_here.change:
        return space
    with about("[optimize] change needs the cyclone as built"):
        line = stages.vary({}, duty)[0]
    at_work = [settled(line, each, models) for each in duties]
    return ranges_here.retrofit(space, line.cyclone_stages[index], at_work)
