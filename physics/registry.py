"""The record of every model: its source, how far it is checked, and where it holds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache
from importlib import import_module
from itertools import product
from pkgutil import iter_modules
from statistics import NormalDist
from typing import Any, Generic, Literal, TypeAlias, TypeVar

import numpy as np

from physics.arrays import Values
from physics.families import Inlet
from physics.grade import GradeCurve
from physics.operation import Operation

Status: TypeAlias = Literal[
    "checked", "partly checked", "reconstructed", "unchecked", "learned", "calibrated"
]
Prediction = TypeVar("Prediction")

# What a range of validity may be stated on.
CONDITIONS: dict[str, Callable[[Operation], Values]] = {
    "a/D": lambda op: op.geometry.ratio("inlet_height"),
    "b/D": lambda op: op.geometry.ratio("inlet_width"),
    "De/D": lambda op: op.geometry.ratio("finder_diameter"),
    "S/D": lambda op: op.geometry.ratio("finder_length"),
    "h/D": lambda op: op.geometry.ratio("barrel_height"),
    "B/D": lambda op: op.geometry.ratio("dust_outlet_diameter"),
    "H/D": lambda op: op.geometry.ratio("total_height"),
    "diameter (m)": lambda op: op.geometry.diameter,
    "inlet velocity (m/s)": lambda op: op.inlet_velocity,
    "flow per cyclone (m³/s)": lambda op: op.flow,
    "temperature (K)": lambda op: op.gas.temperature,
    "pressure (Pa)": lambda op: op.gas.pressure,
    "median size (µm)": lambda op: 1e6 * op.dust.distribution.percentile(0.5),
    "turns": lambda op: op.geometry.turns,
    "Reynolds number": lambda op: op.reynolds,
    "dust density (kg/m³)": lambda op: op.dust.density,
    "density ratio": lambda op: op.dust.density / op.gas.density,
    "loading (kg/kg)": lambda op: op.mass_loading,
}

# Where we know no published range, we state our own: the span of the standard slot-inlet
# families, usual velocities, and for models without a loading effect a dilute dust.
STANDARD_SHAPES = {"a/D": (0.44, 0.583), "b/D": (0.2, 0.25), "De/D": (0.4, 0.5)}
USUAL_VELOCITY = {"inlet velocity (m/s)": (6.0, 30.0)}
DILUTE = {"loading (kg/kg)": (0.0, 0.01)}


def spanned(
    operation: Operation, names: Iterable[str], reach: float = 1.0
) -> dict[str, tuple[float, float]]:
    """Return the range of some conditions in a batch, widened by `reach` and to three digits."""
    down, up = (Context(3, rounding) for rounding in (ROUND_FLOOR, ROUND_CEILING))
    ranges = {}
    for name in names:
        values = CONDITIONS[name](operation)
        low, high = f"{np.min(values) / reach:.9g}", f"{np.max(values) * reach:.9g}"
        ranges[name] = float(down.create_decimal(low)), float(up.create_decimal(high))
    return ranges


@dataclass(frozen=True, eq=False)
class Model(Generic[Prediction]):
    """A correlation. Efficiency models return a grade curve, the others an Euler number."""

    name: str
    function: Callable[..., Prediction]
    source: str
    status: Status
    note: str
    ranges: Mapping[str, tuple[float, float]]
    inlets: tuple[Inlet, ...] = ("slot",)
    constants: Mapping[str, float] = field(default_factory=dict)
    has_interval: bool = False
    needs_vanes: bool = False  # to rate an axial cell, in place of its turns
    error: Callable[[Operation], Values] | None = None  # of an Euler number's logarithm, at 90 %
    best: "Model[Prediction] | None" = None  # the best estimate, of which this is a cautious bound
    per_stage: "tuple[Model[Prediction] | None, ...]" = ()  # where the stages have their own

    @property
    def key(self) -> str:
        """Return the name as it appears in columns."""
        return self.name.replace("-", "_")

    def at_stage(self, index: int) -> "Model[Prediction]":
        return (self.per_stage[index] if self.per_stage else None) or self

    def __call__(self, operation: Operation) -> Prediction:
        return self.function(operation, **self.constants)

    def ranges_for(self, inlet: Inlet) -> dict[str, tuple[float, float]]:
        """Return the range of validity; the ratios in it describe tangential inlets alone."""
        ranges = self.ranges.items()
        return {name: span for name, span in ranges if inlet != "axial" or "/D" not in name}

    def computes(self, inlet: Inlet, vanes: bool = False) -> bool:
        """Return whether the equations mean anything for an inlet; a scroll passes for a slot."""
        if inlet == "axial":
            return inlet in self.inlets and (vanes or not self.needs_vanes)
        return inlet in self.inlets or "slot" in self.inlets

    def cautious(self, confidence: float) -> "Model[Any]":
        """Return the one-sided bound of a model that has an interval, and any other as it is."""
        if not self.has_interval:
            return self
        name = f"{self.name}-cautious"
        if self.per_stage:
            each = tuple(model and model.cautious(confidence) for model in self.per_stage)
            return replace(self, name=name, per_stage=each, has_interval=False, best=self)
        reach = NormalDist().inv_cdf(confidence) / NormalDist().inv_cdf(0.95)

        def bound(operation: Operation, **constants: float) -> Any:
            best: Any = self.function(operation, **constants)
            if self.error:
                return best * np.exp(reach * self.error(operation))
            return best.uncertainty.cautious(reach)

        return replace(self, name=name, function=bound, has_interval=False, best=self)


EfficiencyModel: TypeAlias = Model[GradeCurve]
PressureDropModel: TypeAlias = Model[Values]
Function = TypeVar("Function", bound=Callable[..., Any])

_REGISTRY: dict[str, dict[str, Model[Any]]] = {"efficiency": {}, "pressure_drop": {}}


def register(
    kind: Literal["efficiency", "pressure_drop"],
    name: str,
    *,
    source: str,
    status: Status,
    note: str,
    ranges: Mapping[str, tuple[float, float]],
    inlets: tuple[Inlet, ...] = ("slot",),
    has_interval: bool = False,
    needs_vanes: bool = False,
    error: Callable[[Operation], Values] | None = None,
) -> Callable[[Function], Function]:
    """Enter a function in the registry. Its keyword-only defaults are the model's constants."""

    def enter(function: Function) -> Function:
        constants = function.__kwdefaults__ or {}
        record = Model(
            name,
            function,
            source,
            status,
            note,
            ranges,
            inlets,
            constants,
            has_interval,
            needs_vanes,
            error,
        )
        _REGISTRY[kind][name] = record
        return function

    return enter


@cache
def registered(kind: str) -> dict[str, Model[Any]]:
    """Return the `efficiency` or the `pressure_drop` models by name."""
    for module in iter_modules(import_module("physics.correlations").__path__):
        import_module(f"physics.correlations.{module.name}")
    return dict(sorted(_REGISTRY[kind].items()))


@dataclass(frozen=True)
class Models:
    """The models of a rating. Of several, the worst value counts."""

    efficiency: tuple[EfficiencyModel, ...]
    pressure_drop: tuple[PressureDropModel, ...]

    @classmethod
    def named(cls, efficiency: list[str], pressure_drop: list[str]) -> "Models":
        return cls(
            tuple(registered("efficiency")[name] for name in efficiency),
            tuple(registered("pressure_drop")[name] for name in pressure_drop),
        )

    @classmethod
    def default(cls, inlet: Inlet = "slot", vanes: bool = False) -> "Models":
        """Return `consensus`, or for an axial cell without vanes the only models that fit."""
        chosen = cls.named(["consensus"], ["consensus"]).for_inlet(inlet, vanes)
        return chosen if chosen.every else cls.standard(inlet)

    @classmethod
    def standard(cls, inlet: Inlet = "slot", vanes: bool = False) -> "Models":
        """Return three unrelated classical theories, which are shown beside every result."""
        efficiency = ["lapple", "iozia-leith", "barth-muschelknautz"]
        drops = ["shepherd-lapple", "barth-muschelknautz"]
        return cls.named(efficiency, drops).for_inlet(inlet, vanes)

    @classmethod
    def for_plants(cls, inlet: Inlet, vanes: bool = False) -> "Models":
        """Return the two methods made for plants, which `consensus` follows there."""
        return cls.named(["muschelknautz", "vdi"], []).for_inlet(inlet, vanes)

    @classmethod
    def with_interval(cls, inlet: Inlet, vanes: bool = False) -> "Models":
        """Return the models whose intervals accompany a rating, if they fit the inlet."""
        return cls.named(["hybrid", "consensus"], ["consensus"]).for_inlet(inlet, vanes)

    @classmethod
    def fitting(cls, inlet: Inlet, vanes: bool = False) -> "Models":
        """Return every model that can rate an inlet."""
        every = cls.named([*registered("efficiency")], [*registered("pressure_drop")])
        return every.for_inlet(inlet, vanes)

    def for_inlet(self, inlet: Inlet, vanes: bool = False) -> "Models":
        return Models(
            tuple(model for model in self.efficiency if model.computes(inlet, vanes)),
            tuple(model for model in self.pressure_drop if model.computes(inlet, vanes)),
        )

    def each(self, changed: Callable[[Model[Any]], Model[Any]]) -> "Models":
        return Models(tuple(map(changed, self.efficiency)), tuple(map(changed, self.pressure_drop)))

    @property
    def best(self) -> "Models":
        """Return the best estimates behind any cautious bounds."""
        return self.each(lambda model: model.best or model)

    def cautious(self, confidence: float) -> "Models":
        return self.best.each(lambda model: model.cautious(confidence))

    @property
    def every(self) -> tuple[Model[Any], ...]:
        return (*self.efficiency, *self.pressure_drop)

    def __or__(self, other: "Models") -> "Models":
        def union(*models: Model[Any]) -> tuple[Model[Any], ...]:
            first_by_name: dict[str, Model[Any]] = {}
            for model in models:
                first_by_name.setdefault(model.name, model)
            return tuple(first_by_name.values())

        return Models(
            union(*self.efficiency, *other.efficiency),
            union(*self.pressure_drop, *other.pressure_drop),
        )


def by_stage(each: Sequence[Models | None]) -> Models:
    """Return models for a line whose stages have their own; of lists, every combination."""

    def combined(kind: str) -> tuple[Model[Any], ...]:
        choices = product(*(getattr(models, kind) if models else [None] for models in each))
        found = []
        for number, choice in enumerate(choices, start=1):
            members = [model for model in choice if model]
            name = "by-stage" + f"-{number}" * (number > 1)
            interval = any(model.has_interval for model in members)
            mixed = replace(members[0], name=name, per_stage=choice, has_interval=interval)
            found.append(members[0] if len(set(members)) == 1 else mixed)
        return tuple(found)

    return Models(combined("efficiency"), combined("pressure_drop"))
