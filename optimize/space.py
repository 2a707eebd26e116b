"""What a search may vary, and the design that a choice of values stands for."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

from optimize.problem import Variable
from physics.arrays import Values
from physics.families import ANY_DIMENSIONS
from physics.filter import Filter
from physics.geometry import Shape
from physics.stages import Cyclones, Line

Range = tuple[float, float]

# Wide enough to hold every slot-inlet family and the Zhu and Lee ratios.
DEFAULT_RATIOS: dict[str, Range] = {
    "inlet_height": (0.3, 0.8),
    "inlet_width": (0.12, 0.35),
    "inlet_diameter": (0.15, 0.45),
    "finder_diameter": (0.3, 0.75),
    "finder_length": (0.5, 1.5),
    "barrel_height": (1.0, 2.5),
    "total_height": (3.0, 5.0),
    "dust_outlet_diameter": (0.2, 0.5),
}
DEFAULT_VELOCITY: Range = (10.0, 30.0)
_UNITS = {"diameter": " m", "fiber_diameter": " m", "thickness": " m", "area": " m²"}
_INLET_AREAS: Range = (0.01, 0.8)  # over D²: beyond any cyclone, so that velocity sets the size


def default_diameters(flow: float, counts: Range, velocities: Range) -> Range:
    """Return a range of diameters that rules out no design within the velocities."""
    return (
        (flow / (counts[1] * velocities[1] * _INLET_AREAS[1])) ** 0.5,
        (flow / (counts[0] * velocities[0] * _INLET_AREAS[0])) ** 0.5,
    )


@dataclass(frozen=True)
class Space:
    """Ranges for `diameter`, `count`, any ratios and any of the filter's fields.

    `shape`, which needs a family, and `filter` give the rest. A range with equal ends fixes its
    quantity.
    """

    shape: Shape
    ranges: Mapping[str, Range]
    filter: Filter | None = None
    retrofit: bool = False  # whatever has no range is already built

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        low, high = self.ranges["diameter"]
        standard = replace(self.shape, ratios={}, lengths={}).at((low * high) ** 0.5)
        return tuple(
            Variable(
                name,
                *span,
                whole=name == "count",
                preferred=float(standard.ratio(name)) if name in ANY_DIMENSIONS else None,
                unit=" D" if name in ANY_DIMENSIONS else _UNITS.get(name, ""),
            )
            for name, span in self.ranges.items()
            if span[0] < span[1]
        )

    def design(self, free: Mapping[str, Values]) -> Line:
        values = {name: low for name, (low, _) in self.ranges.items()} | dict(free)
        ratios = {name: values[name] for name in ANY_DIMENSIONS if name in values}
        mat = {part.name: values[part.name] for part in fields(Filter) if part.name in values}
        geometry = self.shape.changed(ratios, {}).at(values["diameter"])
        behind = [replace(self.filter, **mat)] if self.filter else []
        return Line((Cyclones(geometry, values["count"]), *behind))
