"""The learned models with other weights than the shipped ones."""

from dataclasses import replace
from functools import partial

from physics.correlations.consensus import consensus_curve
from physics.correlations.hybrid import hybrid_curve
from physics.correlations.regressions import regression_curve
from physics.registry import DILUTE, EfficiencyModel, registered
from physics.weights import Weights

LEARNED = {"hybrid": hybrid_curve, "bpnn": regression_curve, "svr": regression_curve}


def with_weights(weights: Weights) -> EfficiencyModel:
    function = partial(LEARNED[weights.model], weights=weights)
    base = registered("efficiency")[weights.model]
    return replace(base, function=function, ranges={**weights.ranges, **DILUTE})


def consensus_on(weights: Weights) -> EfficiencyModel:
    """Return `consensus` with other weights of `hybrid` inside it."""
    function = partial(consensus_curve, weights=weights)
    return replace(registered("efficiency")["consensus"], function=function)
