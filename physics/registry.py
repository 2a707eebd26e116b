"""The record of every model: its source, how far it is checked, and its range of validity."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache
from importlib import import_module
from inspect import cleandoc
from itertools import chain, count, product
from pkgutil import iter_modules
from statistics import NormalDist
from typing import Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from caution import Caution, distinct
from caution.names import choose, name_of
from physics.arrays import Values
from physics.cyclone.dimensions import (
    ANY_DIMENSIONS,
    DIMENSIONS,
    INLETS,
    OPTIONAL_DIMENSIONS,
    Inlet,
)
from physics.functions import as_efficiency, as_pressure_drop
from physics.grade import GradeCurve
from physics.operation import Operation

Status: TypeAlias = Literal[
    "checked", "partly checked", "reconstructed", "unchecked", "learned", "calibrated"
]
Prediction = TypeVar("Prediction")


class Condition(NamedTuple):
    """Something on which a range of validity may be stated."""

    noun: str
    value: Callable[[Operation], Values]
    unit: str = ""
    is_ratio: bool = False  # of a dimension to the diameter

    @property
    def name(self) -> str:
        return f"{self.noun} ({self.unit})" if self.unit else self.noun

    def __call__(self, operation: Operation) -> Values:
        return self.value(operation)


def _ratio_of(dimension: str) -> Condition:
    symbol = ANY_DIMENSIONS[dimension].symbol
    return Condition(f"{symbol}/D", lambda op: op.geometry.ratio(dimension), is_ratio=True)


def _median_um(operation: Operation) -> Values:
    dust = operation.dust
    return 1e6 * dust.distribution.percentile(0.5) if dust.has_sizes else np.nan


# Stored weights and calibrations hold these names.
CONDITIONS = {
    condition.name: condition
    for condition in (
        *map(_ratio_of, (*DIMENSIONS, *OPTIONAL_DIMENSIONS)),
        Condition("diameter", lambda op: op.geometry.diameter, "m"),
        Condition("inlet velocity", lambda op: op.inlet_velocity, "m/s"),
        Condition("flow per cyclone", lambda op: op.flow, "m³/s"),
        Condition("temperature", lambda op: op.gas.temperature, "K"),
        Condition("pressure", lambda op: op.gas.pressure, "Pa"),
        Condition("median size", _median_um, "µm"),
        Condition("turns", lambda op: op.geometry.turns),
        Condition("Reynolds number", lambda op: op.reynolds),
        Condition("dust density", lambda op: op.dust.density, "kg/m³"),
        Condition("density ratio", lambda op: op.dust.density / op.gas.density),
        Condition("loading", lambda op: op.mass_loading, "kg/kg"),
    )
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
    digest: str = ""  # of the content, where the model was read from a file
    cautions: tuple[Caution, ...] = ()  # about that file
    is_default: bool = False  # `consensus`, or a calibration or cautious bound of it
    is_slow: bool = False  # it solves the flow, so it runs only where the user names it
    is_correlation: bool = True  # it rates the plain cyclone, whatever the optional dimensions

    @property
    def identity(self) -> tuple[object, ...]:
        """Return a key that is equal only for models that rate alike, which a name is not."""
        return self.name, sorted(self.constants.items()), self.digest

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
        if inlet != "axial":
            return dict(self.ranges)
        return {name: span for name, span in self.ranges.items() if not CONDITIONS[name].is_ratio}

    def computes(self, inlet: Inlet, vanes: bool = False) -> bool:
        """Return whether the model can rate an inlet; a scroll may be rated as a slot."""
        if inlet == "axial":
            return inlet in self.inlets and (vanes or not self.needs_vanes)
        return inlet in self.inlets or ("slot" in self.inlets and not self.is_slow)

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
ModelLike: TypeAlias = str | Callable[..., Any]  # a name, a `Model` or a plain function
Function = TypeVar("Function", bound=Callable[..., Any])

_REGISTRY: dict[str, dict[str, Model[Any]]] = {"efficiency": {}, "pressure_drop": {}}
_SELDOM_USED = ("cfd", "regressions")  # modules that a rating loads only if it names their models


def _notes_on(model: Model[Any]) -> str:
    """Return the section of a model's docstring that gives its status and its range."""
    lines = ["Notes", "-----", f"Status: {model.status}. {model.note}", "", "It holds for:", ""]
    lines += [f"- {name} from {low:g} to {high:g}" for name, (low, high) in model.ranges.items()]
    return "\n".join([*lines, f"- these inlets: {', '.join(model.inlets)}"])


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
    is_default: bool = False,
    is_slow: bool = False,
) -> Callable[[Function], Function]:
    """Enter a function in the registry. Its keyword-only defaults are the model's constants."""

    def enter(function: Function) -> Function:
        record = Model(name, function, source, status, note, ranges, inlets)
        if is_ours := str(function.__module__).startswith("physics.correlations."):
            function.__doc__ = f"{cleandoc(function.__doc__ or '')}\n\n{_notes_on(record)}"
        else:
            _load_correlations()  # first, so that ours never replaces a user's of the same name
        _REGISTRY[kind][name] = replace(
            record,
            constants=function.__kwdefaults__ or {},
            has_interval=has_interval,
            needs_vanes=needs_vanes,
            error=error,
            is_default=is_default,
            is_slow=is_slow,
            is_correlation=is_ours and not is_slow,
        )
        return function

    return enter


@cache
def _load_correlations(skipped: tuple[str, ...] = ()) -> None:
    for module in iter_modules(import_module("physics.correlations").__path__):
        if module.name not in skipped:
            import_module(f"physics.correlations.{module.name}")


def registered(kind: str, *, with_slow: bool = False) -> dict[str, Model[Any]]:
    """Return the `efficiency` or the `pressure_drop` models by name."""
    _load_correlations()
    return {
        n: model for n, model in sorted(_REGISTRY[kind].items()) if with_slow or not model.is_slow
    }


def model_of(kind: str, given: ModelLike, taken: Collection[str] = ()) -> Model[Any]:
    """Return a model by its name, or one for a plain function, under a name not yet `taken`."""
    if isinstance(given, Model):
        return given
    _load_correlations(_SELDOM_USED)
    if isinstance(given, str) and given in _REGISTRY[kind]:
        return _REGISTRY[kind][given]
    known = registered(kind, with_slow=True)
    if not callable(given):
        return known[choose(f"{kind.replace('_', ' ')} model", given, known)]
    if ours := [model for model in known.values() if model.function is given]:
        return ours[0]
    used = {name.replace("-", "_") for name in (*known, *taken)}
    names = chain([name_of(given)], (f"{name_of(given)}_{number}" for number in count(2)))
    defaults = getattr(given, "__kwdefaults__", None) or {}
    return Model(
        next(name for name in names if name not in used),
        (as_efficiency if kind == "efficiency" else as_pressure_drop)(given),
        "your own function",
        "unchecked",
        "",
        {},
        INLETS,
        {key: value for key, value in defaults.items() if isinstance(value, int | float)},
        digest=str(id(given)),
        is_correlation=False,
    )


def _models_of(kind: str, given: ModelLike | Iterable[ModelLike]) -> tuple[Model[Any], ...]:
    found: list[Model[Any]] = []
    for one in [given] if isinstance(given, str) or callable(given) else given:
        found.append(model_of(kind, one, [model.name for model in found]))
    return tuple(found)


@dataclass(frozen=True)
class Models:
    """The efficiency and pressure drop models that a rating uses.

    Make one with `Models.default()` or `Models.named`. If there are several models of one kind, a
    rating gives the worst value: the lowest efficiency and the highest pressure drop.

    Attributes
    ----------
    efficiency, pressure_drop : tuple
        The models of each kind. Each has a `name`, a `source`, a `status` and its `ranges`.
    """

    efficiency: tuple[EfficiencyModel, ...]
    pressure_drop: tuple[PressureDropModel, ...]

    @classmethod
    def named(
        cls,
        efficiency: ModelLike | Iterable[ModelLike],
        pressure_drop: ModelLike | Iterable[ModelLike],
    ) -> "Models":
        """Return models by their names, or from plain functions.

        Parameters
        ----------
        efficiency : str, callable or a list of them
            A function `f(operation, size_m)` returns the fraction that is collected.
        pressure_drop : str, callable or a list of them
            A function `f(operation)` returns the Euler number on the inlet velocity.

        Returns
        -------
        Models
            Those models. `cyclonelab.models()` lists the names.
        """
        return cls(_models_of("efficiency", efficiency), _models_of("pressure_drop", pressure_drop))

    @classmethod
    def default(cls, inlet: Inlet = "slot", vanes: bool = False) -> "Models":
        """Return the default model, `consensus`, for efficiency and for pressure drop.

        Parameters
        ----------
        inlet : str, default "slot"
            The kind of inlet.
        vanes : bool, default False
            Whether an axial cell's vanes are given. If not, `consensus` cannot rate the cell, and
            `lapple` and `shepherd-lapple` are returned.

        Returns
        -------
        Models
            One model of each kind.
        """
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
        """Return the models with any confidence bound replaced by its best estimate."""
        return self.each(lambda model: model.best or model)

    def cautious(self, confidence: float) -> "Models":
        """Return models that give a one-sided confidence bound in place of the best estimate.

        Parameters
        ----------
        confidence : float
            The confidence as a fraction, such as 0.9.

        Returns
        -------
        Models
            Models with a lower efficiency and a higher pressure drop. A model that has no
            interval is unchanged.
        """
        return self.best.each(lambda model: model.cautious(confidence))

    @property
    def every(self) -> tuple[Model[Any], ...]:
        return (*self.efficiency, *self.pressure_drop)

    @property
    def _members(self) -> list[Model[Any]]:
        """Return every model, with the stages' own in place of a combination of them."""
        members: list[Model[Any]] = []
        for model in self.every:
            members += filter(None, model.per_stage or (model,))
        return members

    @property
    def are_slow(self) -> bool:
        return any(member.is_slow for member in self._members)

    @property
    def cautions(self) -> list[Caution]:
        """Return the cautions about the files that the models were read from."""
        return distinct(caution for member in self._members for caution in member.cautions)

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
            name = f"by-stage-{number}" if number > 1 else "by-stage"
            interval = any(model.has_interval for model in members)
            mixed = replace(
                members[0], name=name, per_stage=choice, has_interval=interval, is_default=False
            )
            found.append(members[0] if len(set(members)) == 1 else mixed)
        return tuple(found)

    return Models(combined("efficiency"), combined("pressure_drop"))
