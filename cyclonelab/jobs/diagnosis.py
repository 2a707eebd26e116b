"""Why a tested cyclone lets more dust through than it should."""

from dataclasses import replace
from typing import Any

import numpy as np

from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements
from cyclonelab.case.stored_models.adjustment import Adjustment
from cyclonelab.case.stored_models.points import MEASURING_ERRORS, WORST_FACTOR
from cyclonelab.present.diagnosis import Diagnosis, Finding
from physics.arrays import Array, bisect
from physics.grade import logistic_curve
from physics.plant.emission import OXYGEN_IN_AIR

# All these thresholds are judgement.
_BYPASS, _LEAST_BYPASS = 0.03, 0.005  # the lesser counts if it is half of the escaping dust
_COARSER = 0.1  # in logarithms, than the dust that a sound cyclone of that efficiency lets through
_COARSE_CUT = 1.3  # as a factor on the cut size
_LOW = 0.8  # of the predicted pressure drop, or of the case's flow
_FLUE_GAS, _OXYGEN_RISE = 0.19, 0.003  # closer to air, or with less rise, analysers show no leak


def diagnose(
    case: Case,
    rows: Measurements,
    fitted: Adjustment,
    predicted: Array,
    drop_ratio: float | None,
    is_far_below: bool,
) -> Diagnosis:
    """`predicted` is the efficiency, and `drop_ratio` is over the pressure drop, before the fit."""
    points = fitted.points
    assert points
    flows = rows.values.get("flow") if case.states_flow else None
    efficiency, loading = float(np.mean(points.measured)), points.dust.loading
    figures: dict[str, Any] = {
        "efficiency": efficiency,
        "predicted_efficiency": float(np.mean(predicted)),
        "bypass": fitted.bypass,
        "factor": fitted.factor,
        "pressure_drop_ratio": drop_ratio,
        "flow_ratio": None if flows is None else float(flows.max() / np.max(case.duty.flow)),
        "air_ingress": _air_ingress(rows),
    }
    excess = None
    if points.outlet_median:
        median = float(np.nanmean(np.array(points.outlet_median, float)))
        excess = _excess_size(fitted)
        figures |= {
            "outlet_d50_um": 1e6 * median,
            "sound_outlet_d50_um": 1e6 * median / np.exp(excess),
        }
    found = Diagnosis(finding="as-predicted", loading=float(np.mean(loading or 0)), **figures)
    found = replace(found, finding=_finding(found, fitted, excess, is_far_below))
    if found.cause == "leak" and fitted.bypass:
        sealed = fitted.model_copy(update={"bypass": 0.0}).applied("efficiency")
        return replace(found, repaired_efficiency=float(np.mean(points.rated(sealed))))
    is_fault = found.cause in ("leak", "slow-vortex")
    return replace(found, repaired_efficiency=found.predicted_efficiency if is_fault else None)


def _finding(
    test: Diagnosis, fitted: Adjustment, excess: float | None, is_far_below: bool
) -> Finding:
    ratio, bypass = test.pressure_drop_ratio, test.bypass or 0.0
    is_slow = ratio is not None and ratio < _LOW
    if bypass >= np.clip((1 - test.efficiency) / 2, _LEAST_BYPASS, _BYPASS):
        if test.air_ingress:
            return "air-leak"
        if excess is not None and excess > _COARSER:
            return "holed-finder" if is_slow else "bypass"
        is_dustier = 1 - test.efficiency > 1.25 * (1 - test.predicted_efficiency)
        if (is_dustier or is_far_below) and not (is_slow and test.factor >= _COARSE_CUT):
            return "unclear-bypass"
    if not (is_far_below or (excess is not None and test.factor >= _COARSE_CUT)):
        return "low-flow" if test.flow_ratio and test.flow_ratio < _LOW else "as-predicted"
    if excess is None:
        return "air-leak" if test.air_ingress else "no-outlet-size"
    if is_slow:
        return "slow-vortex"
    assert fitted.points
    finer = fitted.points.median_misses(fitted.applied("efficiency")).mean()
    is_told = ratio is not None or finer > MEASURING_ERRORS["cut_size"]
    return "other-dust" if is_told else "no-pressure-drop"


def _excess_size(fitted: Adjustment) -> float:
    """Return how much coarser the escaping dust is than a sound cyclone's, in logarithms.

    That cyclone has the measured efficiency, and either the model's curve or Lapple's flat one,
    whichever lets the coarser dust through. So a flat curve is not mistaken for a leak.
    """
    points = fitted.points
    assert points
    at, escaping = points.operation(), 1 - np.array(points.measured)
    sizes, own = (
        at.dust.distribution,
        fitted.model_copy(update={"bypass": 0.0}).applied("efficiency"),
    )
    medians = []
    for curve in own(at), logistic_curve(own(at).cut_size):

        def passing(factor: Array, curve: Any = curve) -> Array:
            return np.asarray(curve.penetration(sizes.sizes / factor))

        factor = bisect(lambda k: sizes.mean(passing(k)) - escaping, 1e-3, 1e3)
        # What drops out at the inlet may be too much for any credible cut size to make up.
        is_credible = curve.carried is None or factor * fitted.factor < 2 * WORST_FACTOR
        medians.append(points.escaping_median(passing(factor)) * is_credible)
    return float(np.nanmean(np.log(np.array(points.outlet_median, float) / np.maximum(*medians))))


def _air_ingress(rows: Measurements) -> float | None:
    """Return the air that leaks in over the dry gas that enters, if the oxygen can tell."""
    both = rows.values.reindex(columns=["inlet_oxygen", "outlet_oxygen"]).dropna()
    before, after = both.mean()
    if not (
        before < _FLUE_GAS
        and after - before > -_OXYGEN_RISE
        and after < OXYGEN_IN_AIR - _OXYGEN_RISE
    ):
        return None
    return (
        float((after - before) / (OXYGEN_IN_AIR - after)) if after - before > _OXYGEN_RISE else 0.0
    )
