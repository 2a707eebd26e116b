"""What a search may vary, and the design that a choice of values stands for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from caution.errors import InputError
from optimize.problem import Variable
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS, OPTIONAL_DIMENSIONS
from physics.cyclone.geometry import Shape
from physics.registry import Models
from physics.stages import Cyclones, Line, Stage, staged, unstaged

Range = tuple[float, float]

DEFAULT_VELOCITY: Range = (10.0, 30.0)
_UNITS = {"diameter": " m", "fiber_diameter": " m", "thickness": " m", "area": " m²"}
_INLET_AREAS: Range = (0.01, 0.8)  # over D²: beyond any cyclone, so that velocity sets the size


def default_diameters(flow: float, counts: Range, velocities: Range) -> Range:
    """Return a range of diameters that rules out no design within the velocities."""
    return (
        (flow / (counts[1] * velocities[1] * _INLET_AREAS[1])) ** 0.5,
        (flow / (counts[0] * velocities[0] * _INLET_AREAS[0])) ** 0.5,
    )


def _variables(ranges: Mapping[str, Range], preferred: Mapping[str, float]) -> list[Variable]:
    return [
        Variable(
            name,
            low or high / 100,  # the solvers work in logarithms, so a dipleg is never quite zero
            high,
            whole=name == "count",
            preferred=preferred.get(name),
            unit=" D" if name in ANY_DIMENSIONS else _UNITS.get(name, ""),
        )
        for name, (low, high) in ranges.items()
        if low < high
    ]


def require_seen(variables: Iterable[str], models: Models, first: int) -> None:
    """Refuse to vary what no model sees. A name without a stage is of the `first` cyclones."""
    for variable in variables:
        index, name = unstaged(variable)
        own = (model.at_stage(first if index is None else index) for model in models.every)
        if name.removesuffix("_ratio") in OPTIONAL_DIMENSIONS and all(
            m.is_correlation for m in own
        ):
            raise InputError(
                f"a search cannot vary {variable}, because the correlations cannot see it. Give it "
                "one value, or search on the model cfd with 'optimize --budget 30', or give your "
                "own runs to 'optimize --runs'",
                "unseen-dimensions",
            )


@dataclass(frozen=True)
class CycloneSpace:
    """Ranges for `diameter`, `count` and any ratios; `shape`, which needs a family, gives the rest.

    A range with equal ends fixes its quantity.
    """

    shape: Shape
    ranges: Mapping[str, Range]
    inlet_velocity: Range = DEFAULT_VELOCITY
    retrofit: bool = False  # whatever has no range is already built
    tubes: bool = False  # whether the rules of thumb for a bank's tubes hold
    max_outlet_velocity: float | None = None
    max_solids_flux: float | None = None
    turns_down: bool = False  # whether the least inlet velocity holds at the design flow alone

    @property
    def variables(self) -> list[Variable]:
        low, high = self.ranges["diameter"]
        standard = replace(self.shape, ratios={}, lengths={}).at((low * high) ** 0.5)
        usual = [name for name, record in ANY_DIMENSIONS.items() if not record.optional]
        return _variables(self.ranges, {name: float(standard.ratio(name)) for name in usual})

    def stage(self, values: Mapping[str, Values]) -> Cyclones:
        ratios = {name: values[name] for name in ANY_DIMENSIONS if name in values}
        return Cyclones(self.shape.changed(ratios, {}).at(values["diameter"]), values["count"])


@dataclass(frozen=True)
class GivenStage:
    """A stage as it is, but for any ranges of a filter's fields."""

    given: Stage
    ranges: Mapping[str, Range] = field(default_factory=dict)

    @property
    def variables(self) -> list[Variable]:
        return _variables(self.ranges, {})

    def stage(self, values: Mapping[str, Any]) -> Stage:
        return replace(self.given, **values) if values else self.given


@dataclass(frozen=True)
class Space:
    """A part for each stage. In a `numbered` line, each variable's name starts with its stage's."""

    parts: tuple[CycloneSpace | GivenStage, ...]
    numbered: bool = False

    def name_of(self, index: int, name: str) -> str:
        return staged(index, name) if self.numbered else name

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(
            replace(variable, name=self.name_of(index, variable.name))
            for index, part in enumerate(self.parts)
            for variable in part.variables
        )

    @cached_property
    def cyclones(self) -> dict[int, CycloneSpace]:
        """Return the stages of cyclones that are searched, by their index."""
        return {i: part for i, part in enumerate(self.parts) if isinstance(part, CycloneSpace)}

    @property
    def first(self) -> CycloneSpace:
        return next(iter(self.cyclones.values()))

    @cached_property
    def sample(self) -> Line:
        with np.errstate(all="ignore"):
            return self.design({})

    def with_part(self, index: int, part: CycloneSpace | GivenStage) -> "Space":
        return replace(self, parts=(*self.parts[:index], part, *self.parts[index + 1 :]))

    def design(self, free: Mapping[str, Values]) -> Line:
        stages = (
            part.stage(
                {n: free.get(self.name_of(index, n), low) for n, (low, _) in part.ranges.items()}
            )
            for index, part in enumerate(self.parts)
        )
        return Line(tuple(stages), self.numbered)
