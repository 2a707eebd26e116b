"""A duty's passage through a line: each stage's feed, penetration and pressure drop."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import reduce, wraps
from operator import add, mul
from typing import TypeAlias, TypeVar, TypeVarTuple

import numpy as np

from physics.arrays import Array, Values, as_row
from physics.grade import GradeCurve, grade_interval
from physics.operation import Duty, Operation
from physics.registry import EfficiencyModel, Models, PressureDropModel
from physics.stages import Cyclones, Line, Vendor

# A filter has one theory and a vendor's unit its quotation, so neither is rated by a model.
ByModel: TypeAlias = EfficiencyModel | None
ALL = slice(None)
_ROUNDS = 4  # a fixed number keeps the flow smooth in the design
FAN_TRIALS = 2 * _ROUNDS + 1  # the most flows at which a design with a fan is rated

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


def _once(method: Callable[["Passage", *Arguments], T]) -> Callable[["Passage", *Arguments], T]:
    @wraps(method)
    def remembered(self: "Passage", *arguments: *Arguments) -> T:
        if (key := (method, arguments)) not in self._known:
            self._known[key] = method(self, *arguments)
        return self._known[key]  # type: ignore[return-value]

    return remembered


def _through_all(curves: list[GradeCurve], sizes: Array) -> Array:
    return reduce(mul, (curve.penetration(sizes) for curve in curves), np.ones_like(sizes))


def _least_through_all(curves: list[GradeCurve], sizes: Array) -> Array:
    """Return the least penetration that an interval allows. More cyclones do not catch fume."""
    each = (curve.uncertainty.least_penetration(sizes) for curve in curves if curve.uncertainty)
    sure = _through_all([curve for curve in curves if not curve.uncertainty], sizes)
    return np.asarray(sure * reduce(np.minimum, each, np.ones_like(sizes)))


class Passage:
    """One chunk of designs. Nothing is computed until it is asked for, and then only once.

    Stages are named by their index, and a part of the line by a slice.
    """

    def __init__(self, line: Line, duty: Duty, models: Models) -> None:
        self.line, self.duty, self.models = line, duty, models
        self.dust = duty.dust.distribution
        self.indices = range(len(line.stages))
        self.chosen: tuple[ByModel, ...] = models.efficiency or (None,)
        self._known: dict[Hashable, object] = {}

    def duty_at(self, index: int, model: ByModel) -> Duty:
        """Return the duty in front of a stage."""
        return self.duty.behind(self.passing(model, slice(index))) if index else self.duty

    def operation(self, index: int, model: ByModel) -> Operation:
        return self._operation(index, model if index else None)  # the feed is no model's

    def operations(self, index: int) -> list[Operation]:
        """Return a stage's operation on the dust that reaches it under each chosen model."""
        return [self.operation(index, model) for model in (self.chosen if index else (None,))]

    @_once
    def _operation(self, index: int, model: ByModel) -> Operation:
        stage = self.line.stages[index]
        assert isinstance(stage, Cyclones)
        return stage.under(self.duty_at(index, model))

    def _model_of(self, index: int, model: ByModel) -> ByModel:
        return model if isinstance(self.line.stages[index], Cyclones) else None

    @_once
    def curve(self, index: int, model: ByModel) -> GradeCurve:
        stage = self.line.stages[index]
        if isinstance(stage, Vendor):
            return stage.under(self.duty).curve
        if not isinstance(stage, Cyclones):
            return GradeCurve(stage.under(self.duty).penetration)  # when clean, it feels no dust
        assert model
        return model.at_stage(index)(self.operation(index, model))

    @_once
    def _through(self, index: int, model: ByModel) -> Array:
        return self.curve(index, model).penetration(self.dust.sizes)

    def passing(self, model: ByModel, part: slice = ALL) -> Array:
        """Return the penetration of each size class."""
        indices = self.indices[part]
        return self._passing(model, indices) if indices else np.ones_like(self.dust.sizes)

    @_once
    def _passing(self, model: ByModel, indices: range) -> Array:
        last = self._through(indices[-1], self._model_of(indices[-1], model))
        return self._passing(model, indices[:-1]) * last if len(indices) > 1 else last

    def curves(self, model: ByModel) -> list[GradeCurve]:
        return [self.curve(index, self._model_of(index, model)) for index in self.indices]

    def passing_at(self, model: ByModel, sizes: Array, part: slice = ALL) -> Array:
        """Return the penetration at any sizes, which run down a column."""
        return _through_all(self.curves(model)[part], sizes)

    def grade_interval(self, model: ByModel, sizes: Array) -> tuple[Array, Array]:
        """Return the 90 % interval of the efficiency at some sizes."""
        bounding = self.alternatives(model, "extremes") + self.alternatives(model, "ends")
        each = np.array(np.broadcast_arrays(*(1 - _through_all(c, sizes) for c in bounding)))
        curves = self.curves(model)
        sure = _through_all([curve for curve in curves if not curve.uncertainty], sizes)
        scatter = max(curve.uncertainty.scatter for curve in curves if curve.uncertainty)
        least = _least_through_all(curves, sizes)
        low, high = grade_interval(1 - _through_all(curves, sizes), each, scatter * sure, least)
        return np.maximum(low, 1 - sure), high

    @_once
    def penetration_interval(self, model: ByModel) -> tuple[Values, Values]:
        bounding = self.alternatives(model, "ends")
        if len(self.indices) > 1:
            bounding += self.alternatives(model, "sides")
        sizes = self.dust.sizes
        least = np.minimum(_least_through_all(self.curves(model), sizes), self.passing(model))
        ends = [self.dust.mean(np.maximum(_through_all(end, sizes), least)) for end in bounding]
        return reduce(np.minimum, ends), reduce(np.maximum, ends)

    def alternatives(self, model: ByModel, kind: str) -> list[list[GradeCurve]]:
        """Return the stages' curves at each of a model's `ends` or `extremes`.

        The stages err together: they are rated by one model, on one dust.
        """
        curves = self.curves(model)
        each = [getattr(curve.uncertainty, kind, [curve]) for curve in curves]
        return [[ring[place % len(ring)] for ring in each] for place in range(max(map(len, each)))]

    @_once
    def _resistance(self, index: int, model: PressureDropModel | None, reach: float) -> Values:
        stage = self.line.stages[index]
        if not isinstance(stage, Cyclones):
            return stage.under(self.duty).pressure_drop
        assert model
        own = model.at_stage(index)

        def drop(at: Operation) -> Values:
            best = own(at) * at.velocity_head
            return best * np.exp(reach * own.error(at)) if reach and own.error else best

        return reduce(np.maximum, map(drop, self.operations(index)))

    def pressure_drop(
        self, model: PressureDropModel | None, part: slice = ALL, reach: float = 0
    ) -> Values:
        """Return the pressure drop; a `reach` of -1 or 1 gives the ends of its interval."""
        return reduce(add, (self._resistance(index, model, reach) for index in self.indices[part]))

    def worst_pressure_drop(self, part: slice = ALL) -> Values:
        models = self.models.pressure_drop or (None,)
        return reduce(np.maximum, (self.pressure_drop(model, part) for model in models))

    @_once
    def duct_pressure_drop(self) -> Values:
        return self.duty.duct_pressure_drop()

    def system_pressure_drop(self) -> Values:
        return self.worst_pressure_drop() + self.duct_pressure_drop()

    def by_worst(self, figure: Callable[[ByModel], Values]) -> Values:
        """Return a figure by whichever chosen model lets most dust through the whole line."""
        if len(self.chosen) == 1:
            return figure(self.chosen[0])
        passing = np.broadcast_arrays(*(self.dust.mean(self.passing(m)) for m in self.chosen))
        worst = np.argmax(passing, axis=0)
        return sum(np.where(worst == i, figure(model), 0) for i, model in enumerate(self.chosen))


def passage_of(line: Line, duty: Duty, models: Models) -> Passage:
    """Return the passage at the fan's operating point, with sizes fine enough for any filter."""
    if line.filter:
        duty = replace(duty, dust=replace(duty.dust, distribution=duty.dust.distribution.refined()))
    return Passage(line, settled(line, duty, models), models)


def settled(line: Line, duty: Duty, models: Models) -> Duty:
    """Return the duty at the flow that its fan drives through each design, if a fan does.

    Each round fits a Q² + b Q to the resistance at the last flow, and meets the curve with that.
    """
    if not (duty.fan and duty.fan.drives):
        return duty
    # The scatter between two solved flows would swamp the slope over a short step.
    flow, step = as_row(duty.flow), 0.1 if models.are_slow else 0.001
    for _ in range(_ROUNDS):
        low, high = (
            Passage(line, duty.at_flow(at), models).system_pressure_drop() / at
            for at in (flow, (1 + step) * flow)
        )
        square = np.maximum((high - low) / (step * flow), 1e-6 * low / flow)
        flow = duty.fan.meets(square, low - square * flow, duty.gas.density)
    return duty.at_flow(flow * duty.fan.share)
