"""The parts of a search's summary that say why a design is recommended, and what limits it."""

from collections.abc import Mapping, Sequence
from typing import Any

from cyclonelab.io.columns import Units
from cyclonelab.present.constraints import Limit, Wording
from cyclonelab.present.display import figure, points, with_unit
from cyclonelab.present.line import money
from cyclonelab.present.performance import Performance
from cyclonelab.present.section import Cells, Section
from cyclonelab.present.terminal import BY_FLAG
from optimize.constraints import SHAPE_LIMITS
from optimize.pick import TIE, Rule
from optimize.prices import EASED, ZHU_LEE, Price
from optimize.problem import Bound
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.stages import unstaged

AT_CEILING = "the design with the lowest {} that reaches 99.99 %; more cannot be counted on"
SERVICE_OFFER = (
    "For a design to build, set [optimize] service: general, abrasive, food, wood, conveying or "
    "fluid-bed."
)
REASONS = {
    Rule.CHEAPEST: "the cheapest design that meets the limits",
    Rule.MEETS_EMISSION: "the design with the lowest pressure drop that meets the emission limit",
    Rule.MEETS_OUTLET: "the design with the lowest pressure drop that meets the outlet dust limit",
    Rule.MEETS_EFFICIENCY: "the design with the lowest pressure drop that is efficient enough",
    Rule.WITHIN_PRESSURE_DROP: "the most efficient design within the pressure drop limit",
    Rule.KEEPS_FLOW: "the most efficient design that allows the required flow",
    Rule.KNEE: "the knee point, beyond which more pressure drop adds little efficiency",
}


def _more_or_less(gain: float) -> str:
    return f"{points(abs(gain), sign='')} {'more' if gain > 0 else 'less'} efficient"


def _pressure(value: float, shown: Performance) -> str:
    unit, scale = shown.unit("pressure_drop_pa")
    return f"{figure(float(f'{value * scale:.2g}'), 2)} {unit}"


def method_name(refined: bool, population: int, generations: int) -> str:
    if refined:
        return "NSGA-II, refined by SQP"
    return f"NSGA-II alone, with a population of {population} for {generations} generations"


def _about(amount: float) -> str:
    return money(float(f"{amount:.2g}"))


def saving_sentence(gain: Mapping[str, Any], shown: Performance) -> str:
    saving, ends = gain["saving_estimate"], gain["saving_interval"]
    sign, side = (1, "less") if saving > 0 else (-1, "more")
    amount = (_about if ends else money)(abs(saving))
    sentence = f"It costs {amount} a year {side} than the existing design"
    if not ends:
        return f"{sentence}."
    low, high = map(_about, sorted(sign * end for end in ends))
    sentence += f", by the best estimate (90 % interval: {low} to {high})."
    return sentence + (f" The table's costs are at the {shown.bound}." if shown.confidence else "")


def ruled_out_sentence(broken: Sequence[Limit], words: Wording) -> str:
    """Say what rules out the existing design, and what would allow it."""
    sentence = "The existing design is ruled out, as it does not meet these limits: "
    sentence += f"{'; '.join(dict.fromkeys(map(words.phrase, broken)))}."
    if keys := ", ".join(dict.fromkeys(filter(None, map(words.service_key, broken)))):
        sentence += f" To override the service's rules of thumb, set [optimize] {keys}."
    return sentence


def given_up_sentence(given_up: Mapping[str, Any], shown: Performance) -> str:
    """Say how the search's best design differs from the simpler one that is recommended."""
    differences = []
    if abs(dust := 1 - 1 / (1 + given_up["escaping_dust"])) >= 0.005:
        differences.append(
            f"{100 * abs(dust):.0f} % {'less' if dust > 0 else 'more'} escaping dust "
            f"({points(given_up['efficiency'])})"
        )
    if abs(drop := given_up["pressure_drop_pa"]) >= 1:
        more = "less" if drop > 0 else "more"
        differences.append(f"{_pressure(abs(drop), shown)} {more} pressure drop")
    if cost := given_up["annual_cost"]:
        differences.append(
            f"an annual cost that is {_about(abs(cost))} {'lower' if cost > 0 else 'higher'}"
        )
    *most, last = differences or ["the same performance"]
    rival = {
        "existing": "The best new design",
        "fewer": f"The best design with {given_up['count']:.0f} cyclones",
        "family": "The best custom shape",
    }[given_up["for"]]
    listed = f"{', '.join(most)} and {last}" if most else last
    return f"{rival} (row {given_up['row']}) would have {listed}."


def own_gain_sentence(gain: Mapping[str, Any], refined: bool, shown: Performance) -> str:
    more, drop = gain["more_pressure_drop_pa"], gain["pressure_drop_pa"]
    place = f"at the same pressure drop ({_pressure(drop, shown)})"
    if abs(more) > 0.01 * drop:
        place = f"with {_pressure(abs(more), shown)} {'more' if more > 0 else 'less'} pressure drop"
    change, tie = gain["efficiency_gain"], TIE * (1 - gain["efficiency"])
    row = f"Row {gain['row']} of the front"
    if abs(change) < max(tie, 1e-6):
        return f"{row} is as efficient as the existing design, {place}."
    sentence = f"{row} is {_more_or_less(change)} than the existing design, {place}."
    if change < 0 and refined:
        sentence += " The existing design lies outside the limits of the search."
    return sentence


def family_gain_sentence(gain: Mapping[str, Any], won: bool, units: Units) -> str:
    change = gain["efficiency_gain"]
    if won:
        return (
            f"At the same pressure drop, {gain['over']} is {_more_or_less(-change)} than the "
            "best design within the search ranges."
        )
    family = f"{gain['over']}, {with_unit('diameter_m', gain['diameter_m'], units)}"
    if not gain["fits_site"]:
        family += ", which does not meet your limits"
    return (
        f"The recommended design is {_more_or_less(change)} than the best standard family "
        f"({family})."
    )


def easing(price: Price) -> str:
    return "altogether" if price.limit == ZHU_LEE else f"by {100 * EASED:g} %"


def limits_section(title: str, binding: Sequence[Limit], words: Wording, brief: bool) -> Section:
    """Return the limiting constraints. If `brief`, those on the shape are named only by source."""
    shaping = [limit for limit in binding if brief and _is_on_shape(limit)]
    sentences = words.by_source(limit for limit in binding if limit not in shaping)
    if sources := dict.fromkeys(map(words.source, shaping)):
        named = (s if s.startswith("Zhu") else s[0].lower() + s[1:] for s in sources)
        sentences.append(f"The shape is limited by: {'; '.join(named)}. {BY_FLAG} to see more.")
    return Section(title, sentences or ["No constraint limits this design."])


def _is_on_shape(limit: Limit) -> bool:
    if isinstance(limit, Bound):
        return unstaged(limit.variable.name)[1] in ANY_DIMENSIONS
    return limit.kind in SHAPE_LIMITS


def prices_section(prices: Sequence[Price], words: Wording) -> Section:
    title = "Effect of relaxing each constraint"
    if not prices:
        return Section(title)
    rows = [(words.relaxing(price.limit), points(price.efficiency_gain)) for price in prices]
    sentence = (
        "The search was repeated with one constraint relaxed at a time. A constraint is not listed "
        "if relaxing it would cause a warning, or make one more serious."
    )
    return Section(title, [sentence], Cells(["Change", "Efficiency gained"], rows))
