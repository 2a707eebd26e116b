"""The constraints of a search in words, each with its source."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from math import isclose
from typing import Any, NamedTuple

from cyclonelab.io.columns import Units, column, column_scale
from cyclonelab.present.display import figure, noun_of, shown_unit, with_unit
from optimize.constraints import KEPT_FLOW, RULES_IN_WORDS, SHAPE_LIMITS
from optimize.prices import relaxed
from optimize.problem import Bound, Constraint, Kind, Threshold
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.plant.emission import LIMIT_KEYS
from physics.stages import unstaged

Limit = Constraint | Bound

_STATED, _DEFAULT, _RANGE = "Your limits", "Default limits", "Search ranges"
_SERVICE, _PREFERRED = "The service's rules of thumb", "Default rules that avoid a warning"
_SOURCES = {
    Kind.BUILDABLE: "Geometry",
    Kind.SOUND: "Good practice",
    Kind.ZHU_LEE: "Zhu and Lee's ratios",
    Kind.WARNING: "Your constraints",
    Kind.MODEL_RANGE: "Ranges of the models",
    Kind.PLUGGING: "Rules of thumb against plugging",
    Kind.FAN: "Fan curve",
    Kind.FINITE: "Ranges of the models",
}
# The case's key of a limit, by its quantity, where that is not the constraint's own key.
_CASE_KEYS = {
    "total_height": "max_height",
    "aerodynamic_cut_size": "max_cut_size",
    "inlet_velocity": "inlet_velocity",
    **LIMIT_KEYS,
}
_BY_KEY = {
    **{(Kind.WARNING, name): words for name, words in RULES_IN_WORDS.items()},
    (Kind.FAN, "flow"): "the flow must lie within the curve",
    (Kind.FAN, "pressure"): "the fan must deliver the pressure that the system needs",
    (Kind.FINITE, "results"): "every model must give a finite result",
}
_OF_FILTER = {"thickness": "filter_thickness", "area": "filter_area"}


class Typed(NamedTuple):
    """A limit that the case states: its SI values, and its number and unit as typed."""

    quantity: str
    values: Iterable[float]
    typed: tuple[float, str] | None


def _side(upper: bool) -> str:
    return "at most" if upper else "at least"


@dataclass(frozen=True)
class Wording:
    """Describes the limits on one design, whose searched stages have these `diameters` in m."""

    diameters: Mapping[int, float]
    stated: list[Typed]
    units: Units = "si"
    assumed: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)  # by the service
    service_rules: Container[str] = ()
    kept_flow: float = KEPT_FLOW

    def by_source(self, limits: Iterable[Limit]) -> list[str]:
        """Return one line for each source, with the case's own limits first."""
        groups: dict[str, dict[str, None]] = {_STATED: {}}
        for limit in limits:
            source, phrase = self.source(limit), self.phrase(limit)
            if isinstance(limit, Bound):  # there are many, so their stage is named once
                source, phrase = source + self._place(limit), self._rule(limit)
            groups.setdefault(source, {})[phrase] = None
        return [f"{source}: {'; '.join(each)}." for source, each in groups.items() if each]

    def source(self, limit: Limit) -> str:
        if self.service_key(limit):
            return _SERVICE
        if isinstance(limit, Bound):
            return _RANGE
        if limit.yields:
            return _PREFERRED
        return _SOURCES.get(limit.kind) or (_STATED if self._stated(limit) else _DEFAULT)

    def stage(self, limit: Limit) -> int:
        """Return the index of the stage of cyclones that a limit is on."""
        return min(self.diameters) if (stage := _stage_of(limit)) is None else stage

    def service_key(self, limit: Limit) -> str | None:
        """Return the key of [optimize] that overrides a limit, if the service set that limit."""
        if isinstance(limit, Bound):
            key = unstaged(limit.variable.name)[1]
            key = "ratios" if key in ANY_DIMENSIONS else key
        elif limit.kind is Kind.BUILT_FLOW:
            return "min_flow" if self.kept_flow != KEPT_FLOW else None
        elif limit.yields:
            return "constraints" if limit.key in self.service_rules else None
        else:
            key = "inlet_velocity" if str(limit.key).endswith("inlet_velocity") else str(limit.key)
        return key if key in self.assumed.get(self.stage(limit), ()) else None

    def key(self, limit: Limit) -> str:
        """Return where a case file sets a limit, or else the limit's source."""
        if key := self.service_key(limit):
            return f"the service's rule of thumb; key {key}"
        if isinstance(limit, Bound):
            name = unstaged(limit.variable.name)[1]
            return f"search range of {name}"
        if limit.kind is Kind.WARNING and not limit.yields:
            return f'constraint "{limit.key}"'
        if self._stated(limit):
            return _CASE_KEYS.get(self.threshold(limit).quantity, str(limit.key))
        source = self.source(limit)
        return source if limit.kind is Kind.ZHU_LEE else source.lower()

    def phrase(self, limit: Limit) -> str:
        """Return a limit as in "pressure drop at most 1800 Pa at turndown"."""
        return self._rule(limit) + self._place(limit)

    def relaxing(self, limit: Limit) -> str:
        """Return the change that `optimize.prices` tries on a limit."""
        if isinstance(limit, Constraint) and limit.kind is Kind.ZHU_LEE:
            return "Dropping Zhu and Lee's ratios (zhu-lee)"
        noun, value = noun_of(self.threshold(limit).quantity), self._amount(limit, relaxed(limit))
        change = "Widening the range of" if isinstance(limit, Bound) else "Relaxing the limit on"
        return f"{change} the {noun}{self._place(limit)} to {value}"

    def _rule(self, limit: Limit) -> str:
        if isinstance(limit, Bound) or limit.threshold:
            quantity, value, upper = self.threshold(limit)
            if isinstance(limit, Constraint) and quantity == "passage":
                return f"{limit.key} at least {self._shown('diameter', value)} wide"
            text = f"{noun_of(quantity)} {_side(upper)} {self._amount(limit, value)}"
            if isinstance(limit, Constraint) and limit.kind is Kind.BUILT_FLOW:
                text += f" ({100 * self.kept_flow:g} % of the existing flow)"
            return text
        if limit.kind in SHAPE_LIMITS and isinstance(limit.key, int):
            rule = SHAPE_LIMITS[limit.kind][limit.key]
            if rule.ratio is None:
                return rule.in_words
            return rule.in_words.format(self._length(rule.ratio, limit.stage))
        if limit.kind is Kind.MODEL_RANGE and isinstance(limit.key, tuple):
            model, condition, end, value = limit.key
            return f"{condition} {_side(end == 'max')} {value:g} for {model}"
        return _BY_KEY.get((limit.kind, str(limit.key)), limit.wording)

    def threshold(self, limit: Limit) -> Threshold:
        if isinstance(limit, Bound):
            name = unstaged(limit.variable.name)[1]
            return Threshold(_OF_FILTER.get(name, name), limit.value, limit.upper)
        assert limit.threshold
        return limit.threshold

    def _place(self, limit: Limit) -> str:
        stage = _stage_of(limit)
        place = "" if stage is None else f" in stage {stage + 1}"
        if isinstance(limit, Constraint) and limit.point:
            place += f" at {limit.point}"
        return place

    def _stated(self, limit: Limit) -> Typed | None:
        if isinstance(limit, Bound) or not limit.threshold:
            return None
        quantity, value, _ = limit.threshold
        alike = (each for each in self.stated if unstaged(each.quantity)[1] == quantity)
        return next((each for each in alike if any(isclose(value, v) for v in each.values)), None)

    def _amount(self, limit: Limit, value: float) -> str:
        """Return a value of a limit's quantity, in the unit in which the case states the limit."""
        quantity, own, _ = self.threshold(limit)
        if isinstance(limit, Bound) and quantity in ANY_DIMENSIONS:
            return self._length(value, _stage_of(limit))
        if (stated := self._stated(limit)) and stated.typed:
            number, unit = stated.typed
            return f"{figure(number * value / own, 5 if value == own else 3)} {unit}"
        return self._shown(quantity, value)

    def _length(self, ratio: float, stage: int | None) -> str:
        diameter = self.diameters[min(self.diameters) if stage is None else stage]
        unit, scale = shown_unit("diameter_m", self.units)
        return f"{figure(ratio * diameter * scale, 3)} {unit} ({ratio:.3g} D)"

    def _shown(self, quantity: str, value: float) -> str:
        return with_unit(column(quantity), float(value * column_scale(quantity)), self.units)


def _stage_of(limit: Limit) -> int | None:
    return unstaged(limit.variable.name)[0] if isinstance(limit, Bound) else limit.stage
