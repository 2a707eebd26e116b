"""Whether a design meets the case's limits, by the best estimate and at its bound."""

from collections.abc import Mapping, Sequence
from operator import methodcaller
from typing import Any

import numpy as np

from caution import Caution
from cyclonelab.case.case import Case
from cyclonelab.case.limits import Stated
from cyclonelab.io.columns import Units, column, column_scale, entry
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.jobs.predictions import Points, predictions
from cyclonelab.present.performance import Performance, Prediction, RuleCheck, keeps
from optimize.constraints import Constraints
from optimize.problem import TOLERANCE, Constraint
from optimize.space import DEFAULT_VELOCITY
from physics.arrays import Values
from physics.fan_crossing import crossing_fault
from physics.operation import Duty, in_service
from physics.passage import settled
from physics.plant.emission import LIMIT_KEYS
from physics.rating import rate_designs


def check_limits(
    case: Case, limits: Mapping[str, Stated], points: Points | None = None
) -> list[dict[str, Any]]:
    """Return a record for each limit that applies, at its worst `point` and in its column's unit.

    That point is where the best estimate misses most, or else where the bound has least room.
    The `margin` is the share of the limit that the best estimate leaves to spare.
    """
    points, records = points or predictions(case, case.line)[0], []
    for key, limit in limits.items():
        name, scale = column(limit.quantity), column_scale(limit.quantity)
        if name not in points["nominal"]:  # as a limit on the outlet, without a loading
            continue
        kind = limit.kind or ("min" if entry(limit.quantity).role.worse == "lower" else "max")
        values = limit.points or dict.fromkeys(points, limit.value)
        figures = {p: points[p][name] for p in values}
        if limit.service:  # a rule of thumb is too rough to check at a bound
            figures = {p: Prediction(own.best) for p, own in figures.items()}
        each = {p: _checked(figures[p], value * scale, kind) for p, value in values.items()}
        by_bound = all(own["best_meets"] and own["cautious"] is not None for own in each.values())
        use = {p: own["cautious" if by_bound else "best"] / own["value"] for p, own in each.items()}
        worst = (min if kind == "min" else max)(use, key=use.__getitem__)
        record = {"limit": key, "column": name, "kind": kind, "point": worst, **each[worst]}
        if limit.typed:
            record["stated"], record["unit"] = limit.typed
        if limit.service:
            record["service"] = limit.service
        records.append(record | {"points": each})
    return records


def _checked(figure: Prediction, limit: float, kind: str) -> dict[str, Any]:
    bound = None
    if figure.interval:
        low, high = figure.interval
        bound = high if kind == "max" else low
        # The case's own bound counts where it lies on the limit's side of the best estimate.
        if figure.cautious is not None and (figure.cautious > figure.best) == (kind == "max"):
            bound = figure.cautious
    return {
        "value": limit,
        "best": figure.best,
        "best_meets": keeps(figure.best, limit, kind),
        "cautious": bound,
        "cautious_meets": None if bound is None else keeps(bound, limit, kind),
        "margin": (1 - figure.best / limit) * (-1 if kind == "min" else 1),
    }


def check_rules(case: Case) -> list[RuleCheck]:
    """Return each rule set of the case or its service, and the points at which it is broken."""

    def excesses(rule_sets: tuple[str, ...], index: int, duty: Duty) -> dict[Constraint, Values]:
        limits, stage = Constraints(rule_sets), case.line.cyclone_stages[index]
        models = case.models.each(methodcaller("at_stage", index))
        at_work = limits.on_duty(stage.under(duty), models, DEFAULT_VELOCITY)
        return dict([*limits.on_shape(stage.geometry), *at_work])

    def breaks(rule: str, index: int, duty: Duty) -> bool:
        own, always = excesses((rule,), index, duty), excesses((), index, duty)
        return any(np.max(own[name]) > 10 * TOLERANCE for name in own.keys() - always)

    of_service = "constraints" not in case.data.get("optimize", {})
    # The service asks that depth of a new shape only; Stairmand's proven one is shallower.
    rules = [rule for rule in case.rule_sets if not (of_service and rule == "finder-depth")]
    if not rules:
        return []
    duties = {name: settled(case.line, duty, case.models) for name, duty in case.duties.items()}
    return [
        RuleCheck(
            rule,
            index if case.line.numbered else None,
            [name for name, duty in duties.items() if breaks(rule, index, duty)],
            of_service,
        )
        for rule in rules
        for index in case.line.cyclone_stages
    ]


def performance_in(
    case: Case,
    points: Points,
    units: Units,
    limits: Sequence[Mapping[str, Any]],
    drops_out: bool,
    rules: Sequence[RuleCheck] = (),
) -> Performance:
    """Return a design's figures and checked limits, with what the case says of showing them."""
    stated = case.limits
    return Performance(
        points,
        units,
        limits,
        case.emission_basis,
        drops_out,
        case.confidence,
        rules,
        targets={limit["limit"] for limit in limits} - stated.keys(),
        bare_units={key: limit.bare_unit for key, limit in stated.items()},
        service=case.service,
    )


def check_counts(case: Case) -> list[Caution]:
    """Refuse a point's impossible count; advise one where a bank misses a permit at low flow."""
    case._require_installed({})  # noqa: SLF001
    installed = max(getattr(stage, "count", 1) for stage in case.line.stages)
    if installed == 1 or len(case.duties) == 1 or not case.emission_basis:
        return []
    permit = {key: limit for key, limit in case.limits.items() if key in LIMIT_KEYS.values()}
    missed, worse = set(), set()  # the points that miss a limit, and those worse than the nominal
    for limit in check_limits(case, permit) if permit else ():
        for name, own in limit["points"].items():
            if not own["best_meets"] or (case.confidence and own["cautious_meets"] is False):
                missed.add(name)
                worse |= {name} if own["margin"] < limit["points"]["nominal"]["margin"] else set()
    found = []
    for name, duty in case.duties.items():
        flow = np.ravel(settled(case.line, duty, case.models).flow)[0]
        count = max(round(float(installed * flow / case.duty.flow)), 1)
        if name in worse and count < in_service(installed, duty):
            remedy = f"To rate that, set count = {count} in [operating_points.{name}]."
            too = ", though the permit is missed there too" if "nominal" in missed else ""
            text = (
                f"The permit is missed at {name}, where the gas is slower. With {count} of the "
                f"{installed:g} cyclones in service and the rest shut off, the inlet velocity "
                f"would be about that of the nominal point{too}. {remedy}"
            )
            found.append(Caution("shut-off-cells", text, remedy, figures={"count": count}))
    return found


def check_fan(case: Case) -> list[Caution]:
    """Raise InfeasibleError if a fan has no one operating point; warn if it is too weak."""
    found = []
    for name, duty in case.duties.items():
        place = "" if name == "nominal" else f"At {name}: "
        if duty.is_driven and (fault := crossing_fault(case.line, duty, case.models)):
            raise InfeasibleError(place + fault)
        if duty.fan and not duty.is_driven:
            rated = rate_designs(
                case.line, duty, case.models, ["fan_pressure", "system_pressure_drop"]
            )
            given, needed = (float(values[0]) for values in rated.values())
            if given < needed * (1 - 1e-6) or duty.flow > duty.fan.span[1]:
                remedy = "Remove [gas] flow to find the flow that the fan does deliver."
                short = f"it develops {given:.0f} Pa, but the system needs {needed:.0f} Pa"
                why = short if given < needed else "its curve ends at a lower flow"
                text = f"{place}The fan cannot deliver this flow: {why}. {remedy}"
                found.append(
                    Caution(
                        "weak-fan", text, remedy, figures={"given_pa": given, "needed_pa": needed}
                    )
                )
    return found
