"""Why no design meets a case, or keeps a default rule, in words."""

from dataclasses import replace

import numpy as np

from caution import Caution
from cyclonelab.case.case import Case
from cyclonelab.io.columns import Units, as_arrays
from cyclonelab.jobs.search.lifting import lifting_lines
from cyclonelab.present import design as parts
from cyclonelab.present.constraints import Limit, Typed, Wording
from cyclonelab.present.diagnosis import repair_first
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
    assumed = dict(case.assumed)
    for index, part in search.space.cyclones.items():  # a search may free the count by itself
        if case.service and part.ranges["count"] == (1, case.most_cyclones):
            assumed[index] = {**assumed[index], "count": (1, case.most_cyclones)}
    return Wording(diameters, stated, units, assumed, rules, search.constraints.kept_flow)


def given_up(case: Case, search: Search, design: Line) -> list[Caution]:
    """Return a note on the default rules that had to yield, and that a design does not keep."""
    if not search.allowed:
        return []
    words, strict = wording(case, search, design), replace(search, allowed={})
    broken = [rule for rule in strict.broken(design) if rule in search.allowed]
    phrases = [
        words.phrase(rule) + (" (Zhu and Lee)" if rule.kind is Kind.ZHU_LEE else "")
        for rule in broken
        if rule.yields or words.service_key(rule)
    ]
    if not phrases:
        return []
    remedy = "To keep it, relax your limits or let more dimensions vary."
    if case.service:
        remedy = (
            "To keep it, relax a limit of yours or of the service, or let more dimensions vary."
        )
    if search.unchosen.intersection(broken):
        remedy = "To keep it, add runs that do, or relax your limits."
    text = (
        "No design within the other limits keeps this default rule, so the search gave it up: "
        f"{'; '.join(dict.fromkeys(phrases))}. {remedy}"
    )
    return [Caution("rule-given-up", text, remedy, "note")]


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
    cautions = case.models.cautions  # a doubtful calibration may be all that stands in the way
    doubts = [each.text for each in cautions if each.severity == "warning"]
    if first := [f"{section.title}." for section in repair_first(cautions)]:
        return "\n".join([*first, *doubts, *lines])  # more steel would not mend a leak
    lines.append(_remedy(conflict, search, on_runs))
    if case.service and not on_runs:
        lines += _about_service(case, lifting_lines(case, search, conflict, words))
    return "\n".join([*doubts, *lines])


def _remedy(conflict: ConflictError, search: Search, on_runs: bool) -> str:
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
    missed_at = {rule.point for rule in conflict.broken if rule.kind is Kind.TARGET}
    is_bank = any(part.ranges["count"][1] > 1 for part in search.space.cyclones.values())
    if is_bank and missed_at and "" not in missed_at:
        remedy += (
            ". To shut some cyclones off at a low flow, set count in "
            f"[operating_points.{min(missed_at)}]"
        )
    if Kind.PLUGGING in kinds:
        remedy += ". To switch off the rules of thumb, give a range for [optimize] diameter"
    return f"{remedy}."


def _about_service(case: Case, lifting: list[str]) -> list[str]:
    start = f'The service "{case.service}"'
    if case.assumed_confidence:
        start += f", which also asks for {100 * case.assumed_confidence:g} % confidence,"
    if not lifting:
        return [f"{start} sets only defaults, but easing them did not give a design."]
    return [
        f"{start} sets only rules of thumb. A design exists if you override them with:",
        *(f"  {line}" for line in lifting),
    ]
