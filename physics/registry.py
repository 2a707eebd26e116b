"""The record of every model: its source, how far it is checked, and where it holds."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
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

    @property
    def key(self) -> str:
        """Return the name as it appears in columns."""
        return self.name.replace("-", "_")

    def __call__(self, operation: Operation) -> Prediction:
        return self.function(operation, **self.constants)

    def ranges_for(self, inlet: Inlet) -> dict[str, tuple[float, float]]:
        """Return the range of validity; the ratios in it describe tangential inlets alone."""
        ranges = self.ranges.items()
        return {name: span for name, span in ranges if inlet != "axial" or "/D" not in name}

    def computes(self, inlet: Inlet) -> bool:
        """Return whether the equations mean anything for an inlet; a scroll passes for a slot."""
        return inlet in self.inlets or (inlet == "scroll" and "slot" in self.inlets)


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
) -> Callable[[Function], Function]:
    """Enter a function in the registry. Its keyword-only defaults are the model's constants."""

    def enter(function: Function) -> Function:
        constants = function.__kwdefaults__ or {}
        record = Model(
            name, function, source, status, note, ranges, inlets, constants, has_interval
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
    def standard(cls, inlet: Inlet = "slot") -> "Models":
        """Return the defaults, which also cross-check every result: three unrelated theories."""
        efficiency = ["lapple", "iozia-leith", "barth-muschelknautz"]
        return cls.named(efficiency, ["shepherd-lapple", "barth-muschelknautz"]).for_inlet(inlet)

    @classmethod
    def with_interval(cls, inlet: Inlet) -> "Models":
        """Return the model whose interval accompanies a rating, if it fits the inlet."""
        return cls.named(["hybrid"], []).for_inlet(inlet)

    @classmethod
    def fitting(cls, inlet: Inlet) -> "Models":
        """Return every model that can rate an inlet."""
        return cls.named([*registered("efficiency")], [*registered("pressure_drop")]).for_inlet(
            inlet
        )

    def for_inlet(self, inlet: Inlet) -> "Models":
        return Models(
            tuple(model for model in self.efficiency if model.computes(inlet)),
            tuple(model for model in self.pressure_drop if model.computes(inlet)),
        )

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
