"""A case as a search."""

from cyclonelab.case.case import Case
from optimize.search import Search


def search_for(case: Case) -> Search:
    table, count = case._tables.optimize, case._tables.cyclone.count or 1
    space = table.space(case._shape, count, float(case.duty.flow), case._filter)
    outlet = table.max_outlet_concentration
    if outlet and not case.duty.dust.loading:
        raise ValueError("[optimize] max_outlet_concentration needs [dust] loading")
    limits = table.limits(outlet and float(outlet.value / outlet.expansion(case.duty.gas)))
    labels = tuple("" if name == "nominal" else f" at {name}" for name in case._duties)
    return Search(space, tuple(case._duties.values()), case.models, limits, labels)


def with_cyclones(case: Case) -> Case:
    """A search needs no [cyclone] table, and yet always has cyclones."""
    return case.replace(cyclone={}) if case._filter_alone else case
