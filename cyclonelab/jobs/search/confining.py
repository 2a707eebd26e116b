"""Keeping a search within the user's runs, and letting the case's defaults yield to them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from caution import Caution
from cyclonelab.case.case import Case
from cyclonelab.jobs.search.surrogate import DUTY, FLOW, OWN_RUNS, varies
from optimize.problem import Constraint, Kind
from optimize.search import Search
from optimize.space import CycloneSpace, Range
from physics.arrays import as_row
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import Geometry, optional_dimensions
from physics.operation import Operation

# The key of [optimize] that sets the limit on each quantity, which otherwise has a default.
_KEYS = {
    "inlet_velocity": "inlet_velocity",
    "outlet_velocity": "max_outlet_velocity",
    "solids_flux": "max_solids_flux",
    "flow": "min_flow",
}


def searches_within(case: Case, runs: Operation) -> Iterator[tuple[Search, list[Caution]]]:
    """Yield the search within the runs, then one with more cyclones, to try if that fails."""
    own = case.stages.cyclones[0].optimize
    stated = {*case.data.get("optimize", {}), *own.given(*type(own).model_fields)}
    part = _within(case.search.space.first, runs.geometry, stated)
    is_open = not ("count" in stated or case.stages.cyclones[0].count or part.retrofit)
    for counts in _counts(case.search, runs) if is_open else [part.ranges["count"]]:
        counted = replace(part, ranges={**part.ranges, "count": counts})
        if not counted.variables:
            raise ValueError("the runs vary no dimension, so there is no geometry to search")
        search = replace(case.search, space=case.search.space.with_part(0, counted))
        search, cautions = _yielding(search, stated, "model-range" in case.rule_sets)
        if counts != part.ranges["count"]:
            remedy = "Set [optimize] count to choose the number yourself."
            text = f"To suit the runs, up to {counts[1]:g} cyclones in parallel were allowed."
            cautions.append(Caution("count-freed", f"{text} {remedy}", remedy))
        yield search, cautions


def _within(part: CycloneSpace, runs: Geometry, stated: set[str]) -> CycloneSpace:
    """Return the ranges of the runs. Those that the case states narrow them."""
    ranges, lengths, optional = dict(part.ranges), dict[str, Any](), optional_dimensions(runs)
    if lacking := set(ranges) & set(OPTIONAL_DIMENSIONS) - set(optional):
        raise ValueError(f"[optimize] has a range for {min(lacking)}, which the runs lack")
    for name in ("diameter", *part.shape.dimensions, *optional):
        values = as_row(runs.diameter if name == "diameter" else runs.ratio(name))
        low, high = values.min(), values.max()
        is_built = part.retrofit and (name not in ranges or np.ptp(ranges[name]) == 0)
        if not varies(values):
            ranges[name] = (low, low)
        elif name != "diameter" and not varies(getattr(runs, name)):
            lengths[name] = as_row(getattr(runs, name))[0]
            ranges.pop(name, None)
        elif not is_built and ("diameter" if name == "diameter" else "ratios") not in stated:
            ranges[name] = (low, high)
        elif name in ranges:
            ranges[name] = (max(low, ranges[name][0]), min(high, ranges[name][1]))
            if ranges[name][0] > ranges[name][1]:
                raise ValueError(
                    f"[optimize] {name} lies outside the runs' {low:.4g} to {high:.4g}"
                )
    return replace(part, ranges=ranges, shape=part.shape.changed({}, lengths), tubes=False)


def _counts(search: Search, runs: Operation) -> list[Range]:
    """Return the default numbers of cyclones if they give the runs' flows, then those that do."""
    duty, default = search.duties[0], search.space.first.ranges["count"]
    flow = duty.fan.span[1] if duty.fan and duty.is_driven else duty.flow
    fewest, most = float(flow / np.max(runs.flow)), float(flow / np.min(runs.flow))
    widest = (1, max(int(np.ceil(most - 0.01)), 1))
    is_near = duty.is_driven or round(fewest) <= default[1]
    first = default if is_near else (round(fewest), round(most))
    return [first] if widest[1] <= first[1] and first[0] == 1 else [first, widest]


def _yielding(search: Search, stated: set[str], is_strict: bool) -> tuple[Search, list[Caution]]:
    """Return the search within the models' ranges, in which every default rule may yield.

    Unless the case names `model-range`, the fits carry over to a duty that no design can change.
    """
    search = search.limited(lambda each: replace(each, rule_sets=(*each.rule_sets, "model-range")))
    with np.errstate(all="ignore"):
        excesses = dict(search.rated(search.space.sample, [])[1])
    is_flow_fixed = not (search.duties[0].is_driven or np.ptp(search.space.first.ranges["count"]))
    unchosen = {rule for rule in excesses if _is_default(rule, stated)}
    carried, outside = [], []
    for rule in (r for r in excesses if r.kind is Kind.MODEL_RANGE and not is_strict):
        assert isinstance(rule.key, tuple)
        model, condition, *_ = rule.key
        is_given = condition in DUTY and (condition != FLOW or is_flow_fixed)
        if model == OWN_RUNS and (is_given or rule.point):
            carried.append(rule)
            if condition in DUTY and np.max(excesses[rule]) > 0:
                outside.append(condition + (f" at {rule.point}" if rule.point else ""))
        elif model != OWN_RUNS or condition == FLOW:
            unchosen.add(rule)
    search = replace(search.allowing(dict.fromkeys(carried, np.inf)), unchosen=frozenset(unchosen))
    remedy = "Confirm the design by a run at the case's conditions."
    text = (
        f"The case lies outside the runs in: {', '.join(dict.fromkeys(outside))}. The results are "
        f"carried over at constant Stokes and Euler numbers. {remedy}"
    )
    return search, [Caution("carried-over", text, remedy)] if outside else []


def _is_default(rule: Constraint, stated: set[str]) -> bool:
    if rule.kind is Kind.ZHU_LEE:
        return "constraints" not in stated
    key = _KEYS.get(rule.threshold.quantity) if rule.threshold else None
    return rule.kind is Kind.SOUND or (key is not None and key not in stated)
