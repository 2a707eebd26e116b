"""A vendor's figures beside our own estimate, where the bid also gives the dimensions."""

from caution import Caution
from cyclonelab.case.case import Case
from cyclonelab.case.tables.optimize import STAGE_LIMITS
from cyclonelab.case.tables.vendor import CLAIMS
from cyclonelab.io.columns import column
from cyclonelab.jobs.predictions import predictions
from cyclonelab.present.display import label_of, number, rough, shown_unit
from cyclonelab.present.performance import NOMINAL, Claim, in_stage
from physics.stages import staged

_OF_DIMENSIONS = ("max_height", "constraints", *STAGE_LIMITS)


def check_claims(case: Case) -> tuple[list[Claim], list[Caution]]:
    """Return each figure that we can check, at the nominal point, and the cautions on the bids."""
    claims, cautions = list[Claim](), list[Caution]()
    for index, table in case.stages.vendors.items():
        cautions += case.stages.quoted_curves[index][1]
        if not table.model_fields_set - {*CLAIMS, "count"}:
            continue
        try:
            claims += _claims(case, index)
        except ValueError as error:
            text = f"We have no estimate to set beside the vendor's figures: {error}."
            remedy = "Ask the vendor for all the dimensions."
            cautions.append(Caution("no-estimate", f"{text} {remedy}", remedy, "note"))
    if not case.has_cyclones and (
        keys := [key for key in case.data.get("optimize", ()) if key in _OF_DIMENSIONS]
    ):
        remedy = "Check it against the vendor's drawing."
        text = f"[optimize] {keys[0]} is not checked for a vendor's unit. {remedy}"
        cautions.append(Caution("limit-unchecked", text, remedy))
    if "cost" in case.data and "per_cyclone" not in case.data["cost"]:
        remedy = "Give its price as [cost] per_cyclone."
        text = f"The capital cost does not have the price of the vendor's unit. {remedy}"
        cautions.append(Caution("vendor-unpriced", text, remedy))
    return claims, cautions + [_outside(claim) for claim in claims if not claim.is_inside]


def _claims(case: Case, index: int) -> list[Claim]:
    own = case.with_stages({index: dict.fromkeys(CLAIMS)})
    if case.duties[NOMINAL].is_driven:  # both are rated at one flow
        own = own.replace(gas={"flow": f"{float(case.duty.flow)!r} m3/s"})
    theirs, ours = (predictions(each, each.line)[0][NOMINAL] for each in (case, own))
    stage = index if len(case.stages.tables) > 1 and case.stages.numbered else None
    found = []
    for quantity in ("efficiency", case.duty.dust.as_stated("cut_size"), "pressure_drop"):
        name = column(quantity)
        names = [staged(index, name)] * (stage is not None) + [f"cyclone_{name}", name]
        if known := next((each for each in names if each in theirs), None):
            found.append(Claim(stage, name, theirs[known].best, *ours[known][:2]))
    return found


def _outside(claim: Claim) -> Caution:
    assert claim.interval
    name, unit = claim.column, shown_unit(claim.column, "si")[0]
    stated = number(name, claim.vendor, "si")
    low, high = (rough(name, end, "si") for end in claim.interval)
    remedy = "Ask the vendor for test data and a guarantee."
    text = (
        f"The vendor's {label_of(name).lower()}{in_stage(claim.stage)}, {stated} {unit}, lies "
        f"outside our 90 % interval for these dimensions, {low} to {high} {unit}. {remedy}"
    )
    figures = {"vendor": claim.vendor, "low": claim.interval[0], "high": claim.interval[1]}
    subject = name + in_stage(claim.stage)
    return Caution("claim-outside-interval", text, remedy, figures=figures, subject=subject)
