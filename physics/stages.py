"""What is built: stages that the gas passes one after another."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from physics.arrays import Values
from physics.families import DIMENSIONS
from physics.filter import Filter, Filtration
from physics.geometry import Geometry
from physics.operation import Duty, Operation


@dataclass(frozen=True)
class Cyclones:
    """Identical cyclones in parallel, which share the flow evenly."""

    geometry: Geometry
    count: Values = 1

    def under(self, duty: Duty) -> Operation:
        return Operation(self.geometry, duty.flow / self.count, duty.gas, duty.dust)

    def described(self, flow: Values) -> dict[str, Values]:
        extra = {"axial": ("finder_wall", "turns"), "round": ("inlet_diameter",)}
        names = ("diameter", *DIMENSIONS, *extra.get(self.geometry.inlet, ()))
        values = {name: getattr(self.geometry, name) for name in names}
        return values | {"count": self.count, "flow": flow}


Stage: TypeAlias = Cyclones | Filter


@dataclass(frozen=True)
class Line:
    """Stages in the order of the flow. Each is rated on the dust that the one before lets by."""

    stages: tuple[Stage, ...]

    @property
    def has_cyclones(self) -> bool:
        return any(isinstance(stage, Cyclones) for stage in self.stages)

    @property
    def cyclones(self) -> Cyclones:
        """Return the first stage of cyclones."""
        for stage in self.stages:
            if isinstance(stage, Cyclones):
                return stage
        raise ValueError("the design has no cyclones; a case needs a [cyclone] table")

    @property
    def filter(self) -> Filter | None:
        return next((stage for stage in self.stages if isinstance(stage, Filter)), None)

    def with_cyclones(self, **changes: Any) -> "Line":
        """Return the line with another `geometry` or `count` in its first stage of cyclones."""
        first = self.cyclones
        return Line(tuple(replace(s, **changes) if s is first else s for s in self.stages))

    def described(self, flow: Values) -> dict[str, Values]:
        """Return what is built, and the flow through it."""
        return {n: value for stage in self.stages for n, value in stage.described(flow).items()}


@dataclass(frozen=True)
class Design:
    """The usual line, by its parts: cyclones in parallel, a filter behind them, or both."""

    geometry: Geometry
    count: Values = 1
    filter: Filter | None = None

    @classmethod
    def filter_alone(cls, filter: Filter) -> "Design":
        """Return a design of no cyclones. Its `geometry` is blank, and is no part of `stages`."""
        return cls(Geometry.from_family("lapple", np.nan), 0, filter)

    @classmethod
    def of(cls, line: Line) -> "Design":
        """Return a line's first cyclones and its filter."""
        if line.filter and not line.has_cyclones:
            return cls.filter_alone(line.filter)
        return cls(line.cyclones.geometry, line.cyclones.count, line.filter)

    @property
    def stages(self) -> tuple[Stage, ...]:
        cyclones = Cyclones(self.geometry, self.count) if self.has_cyclones else None
        return tuple(stage for stage in (cyclones, self.filter) if stage)

    @property
    def has_cyclones(self) -> bool:
        return bool(np.any(self.count))

    def filtration(self, duty: Duty) -> Filtration | None:
        return self.filter.under(duty) if self.filter else None

    def under(self, duty: Duty) -> Operation:
        return Line(self.stages).cyclones.under(duty)
