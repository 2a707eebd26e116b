"""The equipment: stages that the gas passes one after another."""

import re
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from caution.errors import InputError
from physics.arrays import Batch, Values
from physics.cyclone.geometry import Geometry, dimensions_of
from physics.fiber.filter import Filter, Filtration
from physics.operation import Duty, Operation, in_service
from physics.vendor import Vendor as Vendor


@dataclass(frozen=True)
class Cyclones(Batch):
    """One stage of identical cyclones in parallel, which share the flow evenly.

    Parameters
    ----------
    geometry : Geometry
        The dimensions of each cyclone.
    count : float or array_like, default 1
        The number of cyclones.
    """

    geometry: Geometry
    count: Values = 1

    def under(self, duty: Duty) -> Operation:
        flow = duty.flow / in_service(self.count, duty)
        return Operation(self.geometry, flow, duty.gas, duty.dust)

    def described(self, flow: Values) -> dict[str, Values]:
        of_cell = ("finder_wall", "turns") if self.geometry.inlet == "axial" else ()
        names = ("diameter", *dimensions_of(self.geometry), *of_cell)
        values = {name: getattr(self.geometry, name) for name in names}
        return values | {"count": self.count, "flow": flow}


Stage: TypeAlias = Cyclones | Vendor | Filter


def staged(index: int, name: str) -> str:
    """Return the name of one stage's own quantity."""
    return f"stage_{index + 1}_{name}"


def unstaged(name: str) -> tuple[int | None, str]:
    """Return the index of the stage that a name is of, if any, and the rest of the name.

    >>> unstaged("stage_2_diameter"), unstaged("flow")
    ((1, 'diameter'), (None, 'flow'))
    """
    parts = re.fullmatch(r"stage_([1-9]\d?)_(.+)", name)
    return (int(parts[1]) - 1, parts[2]) if parts else (None, name)


@dataclass(frozen=True)
class Line:
    """Stages in series. Each stage is rated on the dust that escapes from the one before.

    Parameters
    ----------
    stages : sequence of Cyclones or Filter
        The stages in the order of the flow. A filter comes last.
    numbered : bool, default False
        Whether a rating also gives each stage's own quantities, such as `stage_2_efficiency`.
    """

    stages: tuple[Stage, ...]
    numbered: bool = False  # whether each stage has columns of its own

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", tuple(self.stages))

    @property
    def cyclone_stages(self) -> dict[int, Cyclones]:
        return {i: stage for i, stage in enumerate(self.stages) if isinstance(stage, Cyclones)}

    @property
    def has_cyclones(self) -> bool:
        return any(isinstance(stage, Cyclones) for stage in self.stages)

    @property
    def cyclones(self) -> Cyclones:
        """Return the first stage of cyclones."""
        for stage in self.stages:
            if isinstance(stage, Cyclones):
                return stage
        if vendor_stages(self):
            raise no_dimensions("this use")
        raise ValueError("the design has no cyclones; a case needs a [cyclone] table")

    @property
    def filter(self) -> Filter | None:
        return next((stage for stage in self.stages if isinstance(stage, Filter)), None)

    def with_stage(self, index: int, **changes: Any) -> "Line":
        stages = (replace(s, **changes) if i == index else s for i, s in enumerate(self.stages))
        return replace(self, stages=tuple(stages))

    def with_cyclones(self, **changes: Any) -> "Line":
        """Return the line with another `geometry` or `count` in its first stage of cyclones."""
        return self.with_stage(min(self.cyclone_stages), **changes)

    def described(self, flow: Values) -> dict[str, Values]:
        """Return what is built and its flow. Plain names are of the first stage of each kind."""
        stages = (self.cyclone_stages or vendor_stages(self)).values()
        values = next((stage.described(flow) for stage in stages), {})
        values |= self.filter.described(flow) if self.filter else {}
        for index, stage in enumerate(self.stages if self.numbered else ()):
            values |= {staged(index, n): v for n, v in stage.described(flow).items() if n != "flow"}
        return values


def vendor_stages(line: Line) -> dict[int, Vendor]:
    return {i: stage for i, stage in enumerate(line.stages) if isinstance(stage, Vendor)}


def separators(line: Line) -> dict[int, Cyclones | Vendor]:
    """Return the stages that have a cut size and a count: all but the filters."""
    return {i: stage for i, stage in enumerate(line.stages) if not isinstance(stage, Filter)}


def no_dimensions(purpose: str) -> InputError:
    return InputError(
        f"{purpose} needs dimensions, but a vendor's unit is rated by its quoted figures alone. "
        "Use 'rate', 'size' or 'compare' on it, or write a case with the "
        "dimensions and without those figures",
        "no-dimensions",
    )


@dataclass(frozen=True)
class Design(Batch):
    """One stage of cyclones in parallel, with an optional filter after them.

    For several stages of cyclones, use `Line`.

    Parameters
    ----------
    geometry : Geometry
        The dimensions of each cyclone.
    count : float or array_like, default 1
        The number of cyclones in parallel.
    filter : Filter, optional
        A fibrous filter after the cyclones.
    """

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
        if line.filter and not separators(line):
            return cls.filter_alone(line.filter)
        return cls(line.cyclones.geometry, line.cyclones.count, line.filter)

    @property
    def line(self) -> Line:
        return Line(self.stages)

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
        return self.line.cyclones.under(duty)


def as_line(design: Design | Line) -> Line:
    return design.line if isinstance(design, Design) else design
