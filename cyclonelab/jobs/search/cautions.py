"""The warnings about a front and its recommended design."""

from dataclasses import replace

import pandas as pd

from caution import Caution
from cyclonelab.case.case import Case
from cyclonelab.io.columns import column
from cyclonelab.jobs.rating import cautions_at_each_point
from cyclonelab.jobs.search.choice import Choice
from cyclonelab.jobs.search.cross_check import by_consensus, checking_models
from cyclonelab.present.display import percent
from optimize.pick import TIE
from optimize.search import Search
from physics.quantities import Quantity
from physics.registry import Models
from physics.validity import doubts

_ENOUGH_DESIGNS = 50
_MARGIN = 0.005  # of efficiency: a smaller excess of disagreement is not worth a warning


def about_designs(case: Case, search: Search, choice: Choice) -> list[Caution]:
    """Return the doubts about the recommended design, then other kinds found on the front."""
    found: dict[tuple[str, str], Caution] = {}
    for caution in cautions_at_each_point(choice.design, case.duties, search.models):
        found.setdefault(caution.kind, caution)
    for duty in search.duties:
        for caution in doubts(choice.designs, duty, search.models, in_service=False):
            if all(caution.code != code for code, _ in found):
                note = caution.at("Other Pareto-optimal designs")
                found[caution.kind] = replace(note, severity="note")
    return case.applicable(list(found.values()))


def about_search(search: Search, found: int, asked: int) -> list[Caution]:
    """`found` and `asked` are numbers of designs."""
    cautions, line = [], search.space.sample
    if line.filter is line.stages[-1] and not search.constraints.min_cyclone_efficiency:
        remedy = "Set [optimize] min_cyclone_efficiency."
        text = (
            "The filter is rated clean, without a dust cake, so the search may leave most of the "
            f"dust to the filter and choose inefficient cyclones. {remedy}"
        )
        cautions.append(Caution("idle-cyclones", text, remedy))
    if search.refine and found < min(asked, _ENOUGH_DESIGNS):
        remedy = "Relax a limit to get more designs."
        designs = f"{found} Pareto-optimal design{'s' if found > 1 else ''}"
        text = f"The limits allow only {designs}. {remedy}"
        cautions.append(Caution("short-front", text, remedy, "note"))
    return cautions


def about_saving(search: Search, choice: Choice, own: pd.Series | None) -> list[Caution]:
    """Return a note if a new cyclone saves only the capital already spent on the existing one."""
    if own is None or not search.by_cost or search.space.first.retrofit:
        return []
    if not 0 < own["annual_cost"] - choice.row["annual_cost"] < own["annual_capital_cost"]:
        return []
    remedy = "If the existing cyclone is paid for and sound, it is cheaper to keep it."
    text = f"The saving prices the existing cyclone as if it were bought new. {remedy}"
    return [] if choice.keeps_existing else [Caution("capital-spent", text, remedy, "note")]


def about_models(search: Search, choice: Choice, compared: Models) -> list[Caution]:
    if by_consensus(search):
        return _flattery(search, choice.row, compared)
    return _disagreement(search, choice.table, choice.row) if "model_spread" in choice.table else []


def _flattery(search: Search, pick: pd.Series, compared: Models) -> list[Caution]:
    """Return a warning if the default rates a design better than every other model does."""
    own = search.models.best.efficiency[0]
    others = [model for model in compared.efficiency if not model.is_default]
    others = [model for model in others if model.name != own.name and not model.best]
    if not others or own.status == "calibrated":
        return []
    line, claims, figures = search.space.sample, [], dict[str, float]()
    caught = "cyclone_efficiency" if line.filter is line.stages[-1] else "efficiency"
    efficiency, *rest = (pick[column(Quantity(caught, model.key))] for model in (own, *others))
    if 1 - efficiency < (1 - max(rest)) * (1 - TIE):
        claims.append(f"{percent(efficiency)} % efficiency against at most {percent(max(rest))} %")
        figures |= {"efficiency": efficiency, "efficiency_by_others": max(rest)}
    size, *rest = (pick[column(Quantity("cut_size", model.key))] for model in (own, *others))
    if size < min(rest) * (1 - TIE):
        claims.append(f"a cut size of {size:.3g} µm against at least {min(rest):.3g} µm")
        figures |= {"cut_size_um": size, "cut_size_um_by_others": min(rest)}
    remedy = "Design to the less favourable end of the 90 % interval, or test a unit first."
    text = (
        "The default model is more optimistic about the recommended design than any other model "
        "shown: "
        f"{', and '.join(claims)}. {remedy}"
    )
    return [Caution("default-flatters", text, remedy, figures=figures)] if claims else []


def _disagreement(search: Search, front: pd.DataFrame, pick: pd.Series) -> list[Caution]:
    """Return a warning if the models disagree by more than they do on the standard families."""
    columns = checking_models(search)
    if len(columns) < 2:
        return [
            Caution(
                "no-cross-check",
                "Only one model applies to this inlet, so the result cannot be cross-checked. A "
                "search on one model tends to favour designs that the model overrates. "
                "Test a cell before you build.",
                "Test a cell before you build.",
            )
        ]
    hedged = set(columns) <= {model.name for model in search.models.efficiency}
    excess = front["model_spread"] - front["family_spread"]
    if excess[pick.name] > _MARGIN:
        design, which = pick, "the recommended design"
    elif excess.max() > _MARGIN and not hedged:
        design, which = front.loc[excess.idxmax()], f"row {excess.idxmax() + 1}"
    else:
        return []
    figures = ", ".join(f"{n} {percent(design[c])} %" for n, c in columns.items())
    advice = "The lowest of these is reported, but the shape is unusual, so test it first."
    if not hedged:
        advice = "Do not rely on one model: search with the default model (consensus)."
    own, usual = 100 * design["model_spread"], 100 * design["family_spread"]
    return [
        Caution(
            "models-disagree",
            f"The models disagree on the efficiency of {which}: {figures}. That is a spread of "
            f"{own:.0f} percentage points, against at most {usual:.0f} for the standard families. "
            f"{(excess > _MARGIN).sum()} of the {len(front)} designs have a wider spread than the "
            f"families. {advice}",
            advice,
            figures={"spread": own / 100, "family_spread": usual / 100},
        )
    ]
