"""In words: whether a design meets its limits, and what its intervals are based on."""

from collections.abc import Mapping, Sequence
from typing import Any

from cyclonelab.io.columns import Units, column, quantity_in
from cyclonelab.present.design import vendor_rows
from cyclonelab.present.display import (
    figure,
    label_of,
    listing,
    noun_of,
    number,
    percent,
    rough,
    shown_unit,
)
from cyclonelab.present.performance import (
    OF_SERVICE,
    Claim,
    Performance,
    Record,
    RuleCheck,
    at_point,
    in_stage,
)
from cyclonelab.present.section import Cells, Section
from physics.practice import LEAST_PENETRATION
from physics.registry import Models
from physics.stages import unstaged

Row = Mapping[str, Any]

_FURTHER = ("outlet_pm10", "outlet_pm2_5", "flow", *OF_SERVICE)
_ABOVE_CEILING = 1 - 0.99 * LEAST_PENETRATION  # by enough to show in the figures
_BOUND_IS_AN_END = "A 95 % bound is one end of the 90 % interval."
_RULE_SETS = {
    "zhu-lee": "Zhu and Lee's ratios",
    "saltation": "the saltation limit",
    "natural-vortex": "the natural vortex length",
    "finder-depth": "the least depth of the vortex finder",
    "model-range": "the ranges of the models",
}


def further_section(values: Row, units: Units) -> Section:
    return Section("Other results", table=listing(values, map(column, _FURTHER), units))


def second_opinion(values: Row, models: Models, units: Units) -> list[str]:
    """Return what consensus says, where the case's own models have no interval."""
    has_interval = any(model.has_interval for model in models.best.efficiency)
    if has_interval or "efficiency_consensus_low" not in values:
        return []
    best, low, high = (
        rough("efficiency", values[f"efficiency_consensus{end}"], units)
        for end in ("", "_low", "_high")
    )
    return [
        f"For comparison, the default model (consensus) gives an efficiency of {best} % "
        f"(90 % interval: {low} to {high} %)."
    ]


def claims_section(claims: Sequence[Claim], units: Units) -> Section:
    rows = [
        (
            f"{label_of(name)}{in_stage(stage)} ({shown_unit(name, units)[0]})",
            number(name, vendor, units),
            rough(name, estimate, units),
            " to ".join(rough(name, end, units) for end in interval or ()),
        )
        for stage, name, vendor, estimate, interval in claims
    ]
    table = Cells(["", "Vendor", "Our estimate", "90 % interval"], rows) if rows else None
    return Section("The vendor's figures beside our estimate", table=table)


def trust_section(values: Row, models: Models) -> Section:
    title = "Basis of the 90 % intervals"
    if "cut_size_um_consensus_low" not in values:
        return Section(title)
    sentences = [
        "The intervals of the default model (consensus) are based on the cut sizes and grade curve "
        "slopes measured in 11 laboratory rigs of up to 0.9 m diameter, and on the pressure drops "
        "of six reference cyclones.",
        "The effect of dust loading follows Smolik's rule (recalled, unchecked) up to 0.1 kg of "
        "dust per kg of gas, and Muschelknautz's methods from 3 kg/kg. Between those loadings the "
        "two are blended.",
        "The intervals are widened for plant size, hot or dense gas, other inlets, dust loading "
        "and disagreement between the models. These allowances are judgement: they are not based "
        "on efficiencies measured at a plant.",
    ]
    if any(caution.severity == "warning" for caution in models.best.cautions):
        sentences.append("Your calibration is in doubt, so it does not narrow the interval.")
    elif any(model.status == "calibrated" and model.has_interval for model in models.best.every):
        sentences.append("Your calibration narrows the interval near the measured conditions.")
    else:
        sentences.append(
            "Even one measurement of your own narrows the interval: see 'cyclonelab calibrate'."
        )
    if vendor_rows(values):
        sentences.append("The interval takes the vendor's figures as exact.")
    if "packing" in values:
        sentences.append(
            "The interval covers the cyclones only. The error of the filter model is not known."
        )
    return Section(title, sentences)


def bound_in_words(shown: Performance) -> str:
    """Say how the bound at which limits are checked relates to the 90 % interval."""
    if not shown.confidence:
        return _BOUND_IS_AN_END
    return (
        f"The real cyclone has a {100 * shown.confidence:g} % chance of doing better than that, "
        "and a 90 % chance of lying in the interval around the best estimate."
    )


def capped(shown: Performance, subject: str = "the cyclones") -> list[str]:
    """Say so, if the figures use 99.99 % in place of a higher estimate."""
    name = "cyclone_efficiency" if "cyclone_efficiency" in shown else "efficiency"
    each = (own[name].modelled for own in shown.points.values() if name in own)
    if not (modelled := [share for share in each if share and share > _ABOVE_CEILING]):
        return []
    return [
        f"The models rate {subject} at {'up to ' if shown.has_points else ''}"
        f"{percent(max(modelled))} %, but leave out attrition and leaks, so the efficiency, the "
        "escaping dust and their limits here count on 99.99 %."
    ] + ["PM10 and PM2.5 leave out the fines that attrition makes, so they may be far higher."] * (
        any(limit["column"].startswith("pm") for limit in shown.limits)
    )


def verdicts(shown: Performance) -> list[str]:
    """Say of each limit whether it is met."""
    sentences = [_verdict(limit, shown) for limit in shown.judged]
    if safe := [limit for limit in shown.own_limits if limit not in shown.judged]:
        where = " at every operating point" if shown.has_points else ""
        if any(limit["cautious"] is not None for limit in safe):
            where += f", even at the {shown.bound}"
        nouns = ", ".join(dict.fromkeys(_noun(limit) for limit in safe))
        sentences.append(f"The {'other ' if sentences else ''}limits ({nouns}) are met{where}.")
    if not shown.confidence and (naming := [s for s in sentences if shown.bound in s]):
        sentences[sentences.index(naming[0])] += f" {_BOUND_IS_AN_END}"
    broken = [
        _breach(rule, shown) for rule in shown.rules if rule.broken_at and not rule.of_service
    ]
    if broken:
        sentences.append(
            f"The design does not meet these [optimize] constraints: {'; '.join(broken)}."
        )
    return [*sentences, _service_verdict(shown)] if shown.service else sentences


def _service_verdict(shown: Performance) -> str:
    missed = [limit for limit in shown.limits if "service" in limit and not limit["best_meets"]]
    broken = [_excess(limit, shown) for limit in missed]
    broken += [_breach(rule, shown) for rule in shown.rules if rule.broken_at and rule.of_service]
    rules = f'the rules of thumb for the service "{shown.service}"'
    return f"It breaks {rules}: {'; '.join(broken)}." if broken else f"It keeps {rules}."


def _excess(limit: Record, shown: Performance) -> str:
    name, point = limit["column"], limit["point"]
    place = in_stage(unstaged(name)[0]) + (f" {at_point(point)}" if shown.has_points else "")
    side = "below" if limit["kind"] == "min" else "above"
    allowed = figure(limit["value"] * shown.unit(name, point)[1], 3)
    best = shown.text(name, point, limit["best"])
    return f"the {_noun(limit)}{place} is {best}, {side} {allowed}"


def unmet(shown: Performance) -> list[str]:
    """Name each limit that is missed at the case's confidence, and each rule that is broken."""
    missed = [
        f"the limit on the {_noun(limit)}"
        for limit in shown.limits
        if not limit["best_meets"] or (shown.confidence and limit["cautious_meets"] is False)
    ]
    return [*dict.fromkeys(missed), *(rule_words(rule) for rule in shown.rules if rule.broken_at)]


def rule_words(rule: RuleCheck) -> str:
    """Return a set of rules in words, with its name and any stage."""
    return f"{_RULE_SETS[rule.name]} ({rule.name}){in_stage(rule.stage)}"


def _breach(rule: RuleCheck, shown: Performance) -> str:
    if len(rule.broken_at) == len(shown.points):
        return rule_words(rule)
    return f"{rule_words(rule)} {' and '.join(map(at_point, rule.broken_at))}"


def _noun(limit: Record) -> str:
    quantity = quantity_in(limit["column"])
    return noun_of(quantity.base) if quantity else str(limit["column"])


def limit_words(limit: Record, shown: Performance) -> str:
    """Return a limit in words, in the unit in which the case states it."""
    name, side = limit["column"], "Minimum" if limit["kind"] == "min" else "Maximum"
    if "stated" in limit:
        amount = f"{limit['stated']:g} {limit['unit']}"
    else:
        unit, scale = shown.unit(name, limit["point"])
        amount = f"{figure(float(limit['value'] * scale), 3 if 'service' in limit else 5)} {unit}"
    side = "Target" if limit["limit"] in shown.targets else side
    return f"{side} {_noun(limit)} of {amount}{in_stage(unstaged(name)[0])}"


def _verdict(limit: Record, shown: Performance) -> str:
    name, point, is_floor = limit["column"], limit["point"], limit["kind"] == "min"
    is_length = unstaged(name)[1] == column("total_height")
    best, misses = shown.text(name, point, limit["best"]), "is below" if is_floor else "exceeds"
    opening = limit_words(limit, shown)
    opening += f", {at_point(point)}: " if shown.has_points and not is_length else ": "
    if limit["cautious"] is None:
        return f"{opening}the design {'meets' if limit['best_meets'] else misses} it, with {best}."
    bound = f"the {'lower' if is_floor else 'upper'} {shown.bound}, "
    bound += shown.text(name, point, limit["cautious"])
    if not limit["best_meets"]:
        return f"{opening}the best estimate, {best}, {misses} it."
    if limit["cautious_meets"]:
        return f"{opening}the best estimate, {best}, and {bound}, meet it."
    return f"{opening}the best estimate, {best}, meets it, but {bound}, {misses} it."
