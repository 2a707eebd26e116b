"""Several rated cases side by side: the answer in sentences, and one table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import isclose

from caution.names import joined
from cyclonelab.io.columns import column, entry
from cyclonelab.present import design as parts
from cyclonelab.present import trust
from cyclonelab.present.display import heading, noun_of, rough
from cyclonelab.present.line import money
from cyclonelab.present.performance import (
    NOMINAL,
    Performance,
    Prediction,
    Record,
    at_point,
    in_stage,
)
from cyclonelab.present.rating_summary import RatingSummary
from cyclonelab.present.section import Cells, Section

_FIGURES = ("efficiency", "cut_size", "pressure_drop", "fan_power", "outlet_concentration")
_CLAIMED = " by the vendor's figures"
_COSTS = ("capital_cost", "annual_energy_cost", "annual_cost")


@dataclass(frozen=True)
class Candidate:
    """One case of a comparison."""

    summary: RatingSummary
    is_priced: bool  # or else its capital leaves out a vendor's unit

    @property
    def is_quoted(self) -> bool:
        """Return whether a stage's figures are its vendor's."""
        return bool(parts.vendor_rows(self.summary.values))

    @cached_property
    def shown(self) -> Performance:
        """Return the figures in the usual units, and not in those of this case's limits."""
        return replace(self.summary.shown, limits=())

    @property
    def source(self) -> str:
        models = self.summary.models
        every = {
            "the vendor": self.is_quoted,
            parts.named(models.efficiency): models.efficiency,
            parts.named(models.pressure_drop): models.pressure_drop,
            "single-fiber theory": "packing" in self.summary.values,
        }
        return "; ".join(name for name, is_used in every.items() if is_used)

    @property
    def meets_limits(self) -> bool | None:
        shown = self.summary.shown
        return not trust.unmet(shown) if shown.limits or shown.rules else None

    def figure(self, quantity: str) -> Prediction | None:
        if quantity in _COSTS:
            cost = self.summary.values.get(quantity)
            is_whole = self.is_priced or quantity == "annual_energy_cost"
            return Prediction(cost) if cost is not None and is_whole else None
        return self.shown.points[NOMINAL].get(column(quantity))

    def text(self, quantity: str, best: float) -> str:
        if quantity in _COSTS:
            return money(best)
        return self.shown.text(column(quantity), NOMINAL, best) + _CLAIMED * self.is_quoted

    def cell(self, quantity: str) -> str:
        if not (own := self.figure(quantity)):
            return ""
        if quantity in _COSTS:
            return money(own.best)
        best = self.shown.number(column(quantity), NOMINAL, own.best)
        return f"{best} ({self.shown.span(column(quantity), NOMINAL)})" if own.interval else best

    def second_opinion(self, quantity: str) -> str:
        """Return our own estimate of a figure that a vendor claims, for the bid's dimensions."""
        units, each = self.shown.units, []
        for claim in self.summary.claims:
            if claim.column == column(quantity):
                best = rough(claim.column, claim.estimate, units)
                span = " to ".join(rough(claim.column, end, units) for end in claim.interval or ())
                each.append(best + f" ({span})" * bool(span) + in_stage(claim.stage))
        return ", ".join(each)


Candidates = Mapping[str, Candidate]


def _quoted(names: Iterable[str]) -> str:
    return joined(f'"{name}"' for name in names)


def _figures(cases: Candidates, quantity: str) -> dict[str, Prediction]:
    return {name: own for name, case in cases.items() if (own := case.figure(quantity))}


def _leader(cases: Candidates, quantity: str) -> str:
    """Say which case does best, and which others our intervals cannot tell from it."""
    figures = _figures(cases, quantity)
    if len(figures) < 2:
        return ""
    is_more_better, noun = entry(quantity).goal == "max", noun_of(quantity)
    first = (max if is_more_better else min)(figures, key=lambda name: figures[name].best)
    best, text = figures[first], cases[first].text(quantity, figures[first].best)
    level = [name for name, own in figures.items() if isclose(own.best, best.best, rel_tol=1e-5)]
    side = "highest" if is_more_better else "lowest"
    sentence = f"{_quoted(level)} {'have' if level[1:] else 'has'} the {side} {noun}, {text}"
    if len(level) == len(figures):
        sentence = f"{_quoted(level)} have the same {noun}, {text}"
    if len(figures) < len(cases):
        sentence += f" (it is not known for {_quoted(n for n in cases if n not in figures)})"
    near = [
        name
        for name, own in figures.items()
        if name not in level and (_holds(own, best.best) or _holds(best, own.best))
    ]
    if near:
        sentence += f", but the difference from {_quoted(near)} lies within our 90 % interval"
    return f"{sentence}."


def _holds(figure: Prediction, value: float) -> bool:
    return figure.interval is not None and figure.interval[0] <= value <= figure.interval[1]


def _standing(case: Candidate) -> tuple[str, str, str]:
    """Return a verb for one case and for several, and the rest of the sentence on its limits."""
    shown, claimed = case.summary.shown, _CLAIMED * case.is_quoted
    if case.meets_limits is None:
        return "has", "have", "no limits"
    if not case.meets_limits:
        return "misses", "miss", joined(trust.unmet(shown)) + claimed
    if any(limit["cautious_meets"] is False for limit in shown.limits):
        claimed += f" at the best estimate, but not at the {shown.bound}"
    return "meets", "meet", f"every limit{claimed}"


def _verdicts(cases: Candidates) -> str:
    if all(case.meets_limits is None for case in cases.values()):
        return ""
    groups: dict[tuple[str, str, str], list[str]] = {}
    for name in sorted(cases, key=lambda name: not cases[name].meets_limits):
        groups.setdefault(_standing(cases[name]), []).append(name)
    return " ".join(
        f"{_quoted(names)} {several if names[1:] else one} {rest}."
        for (one, several, rest), names in groups.items()
    )


def _is_at_risk(limit: Record, shown: Performance) -> bool:
    return limit["best_meets"] and limit["cautious_meets"] is False and not shown.confidence


def _kept(limit: Record, shown: Performance) -> str:
    word = "Met" if limit["best_meets"] and limit["cautious_meets"] is not False else "Not met"
    word = "At risk" if _is_at_risk(limit, shown) else word
    name, point = limit["column"], limit["point"]
    text = f"{word}: {shown.number(name, point, limit['best'])}"
    if limit["cautious"] is not None:
        text += f" (bound {shown.number(name, point, limit['cautious'])})"
    return text if point == NOMINAL else f"{text} {at_point(point)}"


def _limit_rows(cases: Candidates) -> list[list[str]]:
    rows: dict[str, dict[str, str]] = {}
    for name, case in cases.items():
        shown = case.summary.shown
        for limit in shown.own_limits:
            rows.setdefault(trust.limit_words(limit, shown), {})[name] = _kept(limit, shown)
    for name, case in cases.items():
        shown = case.summary.shown
        rules = replace(shown, limits=[limit for limit in shown.limits if "service" in limit])
        if rules.limits or rules.rules:
            broken = ", ".join(trust.unmet(rules))
            rows.setdefault("Design rules", {})[name] = f"Not met: {broken}" if broken else "Met"
    return [[label, *(own.get(name, "not set") for name in cases)] for label, own in rows.items()]


def _table(cases: Candidates) -> Cells:
    each = list(cases.values())
    units = each[0].shown.units
    fans = ["flow", "system_pressure_drop"] * any(case.summary.is_driven for case in each)

    def rows(quantities: Iterable[str]) -> list[list[str]]:
        found = []
        for quantity in quantities:
            found.append([heading(column(quantity), units), *(c.cell(quantity) for c in each)])
            found.append(["Our estimate of it", *(c.second_opinion(quantity) for c in each)])
        return [row for row in found if any(row[1:])]

    return Cells(
        ["", *cases],
        [
            ["Equipment", *(parts.built(case.summary.values, units) for case in each)],
            ["Figures from", *(case.source for case in each)],
            *rows([*_FIGURES, "emission", *fans, "total_height"]),
            *_limit_rows(cases),
            *rows(_COSTS),
        ],
    )


def _key(cases: Candidates) -> list[str]:
    """Say how to read the table."""
    each, sentences = [case.summary.shown for case in cases.values()], []
    if any(own.interval for shown in each for own in shown.points[NOMINAL].values()):
        sentences.append("Our figures are best estimates, with the 90 % interval in brackets.")
    if any(case.is_quoted for case in cases.values()):
        sentences.append("A vendor's figures are a claim, and have no interval of ours.")
    if any(shown.drops_out for shown in each):
        sentences.append("Our cut size is that of the vortex alone; dust also drops out before it.")
    if any(shown.has_points for shown in each):
        sentences.append("Figures are for the nominal operating point, and limits for the worst.")
    if any(_is_at_risk(limit, shown) for shown in each for limit in shown.own_limits):
        sentences.append("A limit is at risk if the best estimate meets it but the bound does not.")
    bounds: dict[str, list[str]] = {}
    for name, shown in zip(cases, each, strict=True):
        sentences += trust.capped(shown, _quoted([name]))
        if shown.confidence:
            bounds.setdefault(shown.bound, []).append(name)
    for bound, names in bounds.items():
        sentences.append(f"For {_quoted(names)}, limits, costs and the CSV file use the {bound}.")
    return [" ".join(sentences)] if sentences else []


def comparison_sections(cases: Candidates, topics: list[str]) -> list[Section]:
    """Return the answer and the table. `topics` are those in which the duties differ."""
    caught = "efficiency" if len(_figures(cases, "efficiency")) > 1 else "cut_size"
    leaders = (_leader(cases, quantity) for quantity in (caught, "pressure_drop", "annual_cost"))
    answer = [sentence for sentence in (_verdicts(cases), *leaders) if sentence]
    if topics:
        answer.insert(1, f"This is not like for like: the duties differ in {joined(topics)}.")
    else:
        answer.append("The cases have the same duty.")
    return [
        Section("Result", answer),
        Section("Side by side", _key(cases), _table(cases)),
    ]
