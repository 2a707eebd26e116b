"""A duty's passage through a line: what each stage sees, lets by, and costs in pressure."""

from collections.abc import Callable, Hashable
from functools import reduce, wraps
from operator import add, mul
from typing import TypeAlias, TypeVar, TypeVarTuple

import numpy as np

from physics.arrays import Array, Values
from physics.grade import GradeCurve, grade_interval
from physics.operation import Duty, Operation
from physics.registry import EfficiencyModel, Models, PressureDropModel
from physics.stages import Cyclones, Line

# A filter has one theory, so a line without cyclones is rated by no model.
ByModel: TypeAlias = EfficiencyModel | None
ALL = slice(None)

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
        if not isinstance(stage, Cyclones):
            return GradeCurve(stage.under(self.duty).penetration)  # when clean, it feels no dust
        assert model
        return model(self.operation(index, model))

    @_once
    def _through(self, index: int, model: ByModel) -> Array:
        return self.curve(index, model).penetration(self.dust.sizes)

    def passing(self, model: ByModel, part: slice = ALL) -> Array:
        """Return the penetration of each size class."""
        each = [self._through(i, self._model_of(i, model)) for i in self.indices[part]]
        return reduce(mul, each) if each else np.ones_like(self.dust.sizes)

    def curves(self, model: ByModel) -> list[GradeCurve]:
        return [self.curve(index, self._model_of(index, model)) for index in self.indices]

    def passing_at(self, model: ByModel, sizes: Array, part: slice = ALL) -> Array:
        """Return the penetration at any sizes, which run down a column."""
        return _through_all(self.curves(model)[part], sizes)

    def grade_interval(self, model: ByModel, sizes: Array) -> tuple[Array, Array]:
        """Return the 90 % interval of the efficiency at some sizes."""
        each = np.array([1 - _through_all(c, sizes) for c in self.alternatives(model, "extremes")])
        curves = self.curves(model)
        sure = _through_all([curve for curve in curves if not curve.uncertainty], sizes)
        scatter = max(curve.uncertainty.scatter for curve in curves if curve.uncertainty)
        low, high = grade_interval(1 - _through_all(curves, sizes), each, scatter * sure)
        return np.maximum(low, 1 - sure), high

    @_once
    def penetration_interval(self, model: ByModel) -> tuple[Values, Values]:
        ends = [
            self.dust.mean(_through_all(c, self.dust.sizes))
            for c in self.alternatives(model, "ends")
        ]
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
        operation = self.operation(index, self.chosen[0])
        drop = model(operation) * operation.velocity_head
        return drop * np.exp(reach * model.error(operation)) if reach and model.error else drop

    def pressure_drop(
        self, model: PressureDropModel | None, part: slice = ALL, reach: float = 0
    ) -> Values:
        """Return the pressure drop; a `reach` of -1 or 1 gives the ends of its interval."""
        return reduce(add, (self._resistance(index, model, reach) for index in self.indices[part]))
