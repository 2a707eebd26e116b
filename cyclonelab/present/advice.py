"""The parts of a search's summary that say why a design is recommended, and what limits it."""

from collections.abc import Mapping, Sequence
from typing import Any

from cyclonelab.io.columns import Units, column
from cyclonelab.present.constraints import Limit, Wording
from cyclonelab.present.display import figure, points, with_unit
from cyclonelab.present.line import money
from cyclonelab.present.performance import NOMINAL, Performance
from cyclonelab.present.section import Cells, Section
from optimize.pick import TIE, Rule
from optimize.prices import EASED, ZHU_LEE, Price

_MOST_PRICES = 2  # on the first screen

REASONS = {
    Rule.CHEAPEST: "the cheapest design that meets the limits",
    Rule.MEETS_EMISSION: "the design with the lowest pressure drop that meets the emission limit",
    Rule.MEETS_OUTLET: "the design with the lowest pressure drop that meets the outlet dust limit",
    Rule.MEETS_EFFICIENCY: "the design with the lowest pressure drop that is efficient enough",
    Rule.WITHIN_PRESSURE_DROP: "the most efficient design within the pressure drop limit",
    Rule.KEEPS_FLOW: "the most efficient design that allows the required flow",
    Rule.KNEE: "the knee point, beyond which more pressure drop adds little efficiency",
}


def comparison(existing: Performance | None, recommended: Performance, most: int) -> Cells:
    """Return the main figures of the recommended design, beside those of any existing one."""
    inlet = column("inlet_velocity")
    of_stages = [name for name in recommended.points[NOMINAL] if name.endswith(f"_{inlet}")]
    inlets = [(name, NOMINAL) for name in (of_stages if len(of_stages) > 1 else [inlet])]
    keys = list(dict.fromkeys([*recommended.rows(most - len(inlets)), *inlets]))
    table = recommended.table(keys)
    if existing is None:
        return table
    before = [existing.text(*key) for key in keys]
    rows = [(row[0], old, *row[1:]) for row, old in zip(table.rows, before, strict=True)]
    return Cells(["", "Existing", "Recommended", *table.columns[2:]], rows)


def _more_or_less(gain: float) -> str:
    return f"{points(abs(gain), sign='')} {'more' if gain > 0 else 'less'} efficient"


def _pressure(value: float, shown: Performance) -> str:
    unit, scale = shown.unit("pressure_drop_pa")
    return f"{figure(float(f'{value * scale:.2g}'), 2)} {unit}"


def method_name(refined: bool, population: int, generations: int) -> str:
    if refined:
        return "NSGA-II, refined by SQP"
    return f"NSGA-II alone, with a population of {population} for {generations} generations"


def own_gain_sentence(gain: Mapping[str, Any], refined: bool, shown: Performance) -> str:
    if (saving := gain.get("saving")) is not None:
        amount = f"{money(abs(saving))} a year {'less' if saving > 0 else 'more'}"
        return f"The recommended design costs {amount} than the existing design."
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


def limits_section(
    title: str, binding: Sequence[Limit], prices: Sequence[Price], words: Wording
) -> Section:
    worthwhile = [price for price in prices if price.efficiency_gain > 1e-7]
    shown = [p for rank, p in enumerate(worthwhile) if rank < _MOST_PRICES or p.limit == ZHU_LEE]
    sentences = words.by_source(binding) or ["No constraint limits this design."]
    for price in shown:
        gain = points(price.efficiency_gain, sign="")
        sentences.append(f"{words.relaxing(price.limit)} would add {gain} of efficiency.")
    return Section(title, sentences)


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
