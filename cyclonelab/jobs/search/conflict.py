"""Why no design meets a case, in words."""

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units, as_arrays
from cyclonelab.present import design as parts
from cyclonelab.present.constraints import Limit, Typed, Wording
from optimize.feasibility import ConflictError
from optimize.problem import Constraint, Kind
from optimize.search import Search
from physics.arrays import as_row
from physics.passage import settled
from physics.stages import Line

_RATIOS = (Kind.TARGET, Kind.PRESSURE_DROP, Kind.SITE)  # whose excess is a ratio's logarithm


def wording(case: Case, search: Search, design: Line, units: Units = "si") -> Wording:
    """Return what describes the constraints on one design of a search."""
    diameters = {
        index: float(as_row(design.cyclone_stages[index].geometry.diameter)[0])
        for index in search.space.cyclones
    }
    stated = [
        Typed(each.quantity, [each.value, *(each.points or {}).values()], each.typed)
        for each in case.limits.values()
        if not each.service
    ]
    rules = case.rule_sets if case.service else ()
    return Wording(diameters, stated, units, case.assumed, rules, search.constraints.kept_flow)


def _nearest(search: Search, design: Line) -> list[str]:
    duty = settled(design, search.duties[0], search.models)
    values = {name: each.item() for name, each in as_arrays(design.described(duty.flow), 1).items()}
    speeds = " and ".join(
        f"{as_row(stage.under(duty).inlet_velocity)[0]:.3g} m/s"
        for stage in design.cyclone_stages.values()
    )
    efficiency, pressure_drop = search.performance(design)
    worst = " (each at the worst operating point)" if len(search.points) > 1 else ""
    return [
        f"Nearest design: {parts.built(values, 'si')}, with an inlet velocity of {speeds}.",
        *parts.dimensions_line(values, "si"),
        f"Its efficiency is {100 * efficiency[0]:.1f} % and its pressure drop is "
        f"{pressure_drop[0]:.0f} Pa{worst}.",
    ]


def explain(conflict: ConflictError, case: Case, search: Search, on_runs: bool) -> str:
    design = search.space.design(conflict.nearest)
    words, excesses = wording(case, search, design), search.broken(design)

    def item(limit: Limit) -> str:
        text = f"  - {words.phrase(limit)} ({words.key(limit)})"
        if isinstance(limit, Constraint) and limit.kind in _RATIOS and limit in excesses:
            is_share = limit.threshold and limit.threshold.quantity.endswith("efficiency")
            miss = "the escaping dust is too high" if is_share else "missed"
            text += f": {miss} by a factor of {np.exp(excesses[limit]):.3g}"
        return text

    lines = ["No feasible design. The nearest design does not meet:", *map(item, conflict.broken)]
    if conflict.opposed:
        lines += ["These limits conflict with that:", *map(item, conflict.opposed)]
    lines += _nearest(search, design)
    remedy = "Relax one of these limits"
    kinds = {limit.kind for limit in conflict.limits if isinstance(limit, Constraint)}
    if any(rule.kind is Kind.ZHU_LEE for rule in conflict.broken):
        remedy += (
            ", give ranges for the dimensions in Zhu and Lee's ratios, or set constraints = []"
        )
    elif Kind.BUILT_FLOW in kinds:
        remedy += ", or set [optimize] min_flow to the least flow that you can accept"
    elif on_runs and Kind.MODEL_RANGE in kinds:
        remedy += ", or add runs at this case's conditions"
    elif not search.problem.whole.any():
        remedy += ", or allow cyclones in parallel with [optimize] count = [1, 16]"
    if any(rule.kind is Kind.TARGET for rule in conflict.broken):
        remedy += ". If that is not possible, add a second stage or a filter to collect more dust"
    if Kind.PLUGGING in kinds:
        remedy += ". To switch off the rules of thumb, give a range for [optimize] diameter"
    return "\n".join([*lines, f"{remedy}."])
