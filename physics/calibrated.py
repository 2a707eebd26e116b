"""Models fitted to a user's measurements: scaled by a factor, or given other weights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from physics.arrays import Values
from physics.correlations.consensus import consensus_curve, consensus_of_0_2
from physics.correlations.consensus_drop import blended_euler
from physics.correlations.estimate import Estimate, bypassed
from physics.correlations.hybrid import hybrid_curve
from physics.correlations.regressions import regression_curve
from physics.grade import GradeCurve
from physics.operation import Operation
from physics.registry import (
    CONDITIONS,
    DILUTE,
    EfficiencyModel,
    Model,
    PressureDropModel,
    registered,
)
from physics.weights import Weights

_NEAR = 0.5  # judgement: a measurement tells little of conditions this far off, in logarithms
_TRACE = 1e-4  # keeps the logarithm of no loading finite
LEARNED = {"hybrid": hybrid_curve, "bpnn": regression_curve, "svr": regression_curve}


def as_in_0_2(consensus: Model[Any]) -> Model[Any]:
    """Return either `consensus` as release 0.2.0 had it, for the factors that were fitted to it."""
    return replace(consensus, function=blended_euler if consensus.error else consensus_of_0_2)


def with_cut_size_factor(
    model: EfficiencyModel, factor: float, bypass: float = 0.0
) -> EfficiencyModel:
    """Return a model whose penetration is bypass + (1 - bypass) P(d/factor)."""

    def moved(operation: Operation, **constants: float) -> GradeCurve:
        curve = model.function(operation, **constants)
        known = None if curve.known_cut_size is None else curve.known_cut_size * factor
        shifted = GradeCurve(
            lambda size: curve.vortex_penetration(size / factor), known, curve.carried
        )
        return bypassed(shifted, bypass)

    return replace(model, function=moved, has_interval=False)


def with_pressure_drop_factor(model: PressureDropModel, factor: float) -> PressureDropModel:
    def scaled(operation: Operation, **constants: float) -> Values:
        return factor * model.function(operation, **constants)

    return replace(model, function=scaled, has_interval=False)


@dataclass(frozen=True)
class Measured:
    """Where a `quantity` was measured, and what share of its interval is `left` there."""

    quantity: str
    ranges: Mapping[str, tuple[float, float]]
    left: float

    def narrowing(self, operation: Operation) -> Values:
        """Return the share of the interval that is left; far from the points, all of it."""
        distance: Values = 0.0
        for name, (low, high) in self.ranges.items():
            value = CONDITIONS[name](operation) + _TRACE
            distance = distance + np.log(value / np.clip(value, low + _TRACE, high + _TRACE)) ** 2
        return np.asarray(np.sqrt(1 - np.exp(-distance / _NEAR**2) * (1 - self.left**2)))


def with_measurements(
    model: Model[Any], factor: float, measured: Measured, bypass: float | None = None
) -> Model[Any]:
    """Return `consensus` moved by a factor, with its interval narrowed near the measurements."""
    if error := model.error:
        scaled = with_pressure_drop_factor(model, factor)
        return replace(
            scaled, error=lambda at: error(at) * measured.narrowing(at), has_interval=True
        )

    def moved(operation: Operation) -> GradeCurve:
        estimate: Estimate = replace(model(operation).uncertainty, factor=factor)
        if bypass is not None:  # the curve is then only shifted, so its limit loading must stay
            loading = estimate.loading and estimate.loading.coarser(1 / factor)
            estimate = replace(estimate, bypass=bypass, loading=loading)
        if measured.quantity == "efficiency" and not operation.dust.has_sizes:
            return estimate.curve()  # there is no efficiency to narrow
        left = measured.narrowing(operation)
        if measured.quantity == "cut_size":
            errors = estimate.errors()._replace(cut_size=estimate.errors().cut_size * left)
            return replace(estimate, errors=lambda: errors).curve()
        return replace(estimate, narrowing=left).curve()  # many curves give one efficiency

    return replace(model, function=moved)


def with_weights(weights: Weights) -> EfficiencyModel:
    function = partial(LEARNED[weights.model], weights=weights)
    base = registered("efficiency")[weights.model]
    return replace(base, function=function, ranges={**weights.ranges, **DILUTE})


def consensus_on(weights: Weights) -> EfficiencyModel:
    """Return `consensus` with other weights of `hybrid` inside it."""
    function = partial(consensus_curve, weights=weights)
    return replace(registered("efficiency")["consensus"], function=function)
