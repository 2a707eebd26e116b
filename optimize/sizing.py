"""Sizing: the diameter, flow and number of cyclones of one shape that meet some facts.

A fact is one specified quantity, such as the flow or the cut size.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from optimize.nearest import Misses
from physics.arrays import Array, Values, as_row, bisect
from physics.cyclone.geometry import Geometry, Shape, optional_dimensions
from physics.cyclone.rules import buildable
from physics.operation import Duty
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Design, Line, staged, vendor_stages

DIAMETERS = (0.005, 20.0)  # m
VELOCITIES = (0.5, 150.0)  # m/s
# Of two facts, the earlier one is held and the later one is solved for.
FACTS = ("diameter", "inlet_velocity", "flow", "pressure_drop", "cut_size", "efficiency")
TARGETS = ("efficiency", "cut_size", "pressure_drop")  # the facts that may be bettered
# At one shape, each of a pair fixes the other: exactly under most models, nearly under the rest.
TWINS = (("cut_size", "efficiency"), ("inlet_velocity", "pressure_drop"))
_USUAL_VELOCITY = 15.0  # of several solutions, the one nearest this is taken
_COUNT_SLACK = 0.005  # rounded inputs may put a whole number of cyclones this far off
_EXACT = 1e-7


class UnreachableError(Exception):
    """No cyclone of this shape meets a fact; `span` is what it can reach, if anything."""

    def __init__(self, fact: str, span: tuple[float, float] | None) -> None:
        super().__init__(f"{fact} is out of reach")
        self.fact, self.span = fact, span


class Size(NamedTuple):
    """One cyclone, or a batch."""

    diameter: Values
    velocity: Values


def meets(fact: str, reached: float, wanted: float) -> bool:
    """Return whether a value is at least as good as a target."""
    return reached >= wanted - _EXACT if fact == "efficiency" else reached <= wanted * (1 + _EXACT)


@dataclass(frozen=True)
class Sizer:
    """Sizes a shape for a gas and a dust. A `flow` among the facts is that of one cyclone.

    A `cut_size` is aerodynamic if the dust says so.
    """

    shape: Shape
    duty: Duty
    models: Models
    velocities: tuple[float, float] = VELOCITIES  # which rounding does not leave

    def plant(self, size: Size, count: int = 1) -> tuple[Design, Duty]:
        geometry = self.shape.at(size.diameter)
        flow = size.velocity * geometry.inlet_area * count
        return Design(geometry, count), replace(self.duty, flow=flow)

    def value(self, fact: str, size: Size) -> Array:
        design, duty = self.plant(size)
        direct = {"diameter": size.diameter, "inlet_velocity": size.velocity, "flow": duty.flow}
        if fact in direct:
            return as_row(direct[fact])
        quantity = duty.dust.as_stated(fact)
        with np.errstate(all="ignore"):  # the scan also passes through impossible geometries
            return rate_designs(design, duty, self.models, [quantity], check=False)[quantity]

    def solve(self, facts: Mapping[str, float]) -> Size:
        """Return the cyclone that meets two facts. Of twins, the more demanding one counts."""
        from scipy.optimize import brentq

        for twins in TWINS:
            if set(twins) <= set(facts):
                return self._solve_twins(facts, twins)
        held, sought = sorted(facts, key=FACTS.index)
        line = self._line(held, facts[held])
        grid = np.geomspace(*(VELOCITIES if held == "diameter" else DIAMETERS), 300)
        if held == "diameter" and sought in ("inlet_velocity", "flow"):
            unit = self.value(sought, Size(facts[held], 1.0)).item()
            return Size(facts[held], facts[sought] / unit)

        def miss(step: float) -> float:
            return float(self.value(sought, line(as_row(step)))[0] - facts[sought])

        sizes = line(grid)
        values = np.where(self._sensible(sizes, held), self.value(sought, sizes), np.nan)
        reached = values[np.isfinite(values)]
        if len(reached) > 1 and np.ptp(reached) < _EXACT * min(reached[0], abs(1 - reached[0])):
            raise ValueError(
                f"with these models, {held} determines {sought} at any diameter, so the two cannot "
                "size a cyclone; replace one of them by the diameter, or by the flow and count"
            )
        misses = values - facts[sought]
        crossings = np.flatnonzero(misses[:-1] * misses[1:] <= 0)
        oddness = np.abs(
            np.log(np.broadcast_to(sizes.velocity, grid.shape)[crossings] / _USUAL_VELOCITY)
        )
        for index in crossings[np.argsort(oddness)]:
            # A little wider, lest rounding put a root on a grid point outside.
            ends = grid[index] * (1 - 1e-9), grid[index + 1] * (1 + 1e-9)
            root = brentq(miss, *ends, xtol=1e-15, rtol=1e-13)
            if abs(miss(root)) <= _EXACT * facts[sought]:  # and not a jump in a learned model
                return Size(*(as_row(part).item() for part in line(as_row(root))))
        raise UnreachableError(sought, (reached.min(), reached.max()) if len(reached) else None)

    def in_parallel(self, flow: float, facts: Mapping[str, float]) -> tuple[Size, int, float]:
        """Return the size, the whole count and the exact count that share a flow and meet facts.

        A whole count cannot meet both facts exactly, so one is kept and the other bettered.
        """
        exact = flow / self.value("flow", self.solve(facts)).item()
        order = ("diameter", "inlet_velocity", "cut_size", "efficiency")
        first = next(name for name in order if name in facts)
        partners = next((twins for twins in TWINS if first in twins), (first,))
        kept = {name: value for name, value in facts.items() if name in partners}
        loose = {name: value for name, value in facts.items() if name not in partners}

        nearest = max(round(exact), 1)
        counts = [nearest]
        if abs(exact / nearest - 1) > _COUNT_SLACK:
            counts.append(max(nearest + (1 if exact > nearest else -1), 1))
        sizes = [self.solve(kept | {"flow": flow / count}) for count in counts]
        size = next((size for size in sizes if self._meets(size, loose)), sizes[0])
        return size, counts[sizes.index(size)], exact

    def misses(self, facts: Mapping[str, float], velocity: float, geometry: Geometry) -> Misses:
        """Return how some rounded cyclones miss the facts: at their flow, or else at a velocity."""
        names = (*self.shape.dimensions, *optional_dimensions(self.shape))
        lengths = {name: getattr(geometry, name) for name in names}
        rounded = replace(self, shape=self.shape.changed({}, lengths))
        speed = facts["flow"] / geometry.inlet_area if "flow" in facts else velocity
        shortfall, deviation = np.zeros((2, np.size(geometry.diameter)))
        if np.isclose(velocity, np.clip(velocity, *self.velocities)):
            shortfall += np.abs(np.log(speed / np.clip(speed, *self.velocities)))
        for fact, wanted in facts.items():
            reached = rounded.value(fact, Size(geometry.diameter, speed))
            if fact == "efficiency":
                reached, wanted = np.maximum(1 - reached, 1e-300), 1 - wanted
            excess = np.log(reached / wanted)
            deviation += np.abs(excess)
            if fact in TARGETS:
                shortfall += np.maximum(excess - _EXACT, 0)
        return Misses(shortfall, deviation)

    def _solve_twins(self, facts: Mapping[str, float], twins: tuple[str, str]) -> Size:
        sizes, errors = [], []
        for dropped in twins:
            try:
                sizes.append(self.solve({n: value for n, value in facts.items() if n != dropped}))
            except UnreachableError as error:  # perhaps only because every size betters it
                errors.append(error)
        meeting = [size for size in sizes if self._meets(size, {n: facts[n] for n in twins})]
        if errors and not meeting:
            raise errors[0]

        def excess(size: Size) -> float:
            return sum(abs(self.value(name, size).item() / facts[name] - 1) for name in twins)

        return min(meeting or sizes, key=excess)

    def _meets(self, size: Size, targets: Mapping[str, float]) -> bool:
        return all(meets(n, self.value(n, size).item(), goal) for n, goal in targets.items())

    def _line(self, fact: str, value: float) -> Callable[[Array], Size]:
        """Return the cyclones that keep a fact, by their diameter or else their velocity."""
        if fact == "diameter":
            return lambda velocity: Size(value, velocity)
        if fact == "inlet_velocity":
            return lambda diameter: Size(diameter, value)
        if fact == "flow":
            return lambda diameter: Size(diameter, value / self.shape.at(diameter).inlet_area)
        return lambda diameter: Size(
            diameter, bisect(lambda v: self.value(fact, Size(diameter, v)) - value, 1e-2, 1e4)
        )

    def _sensible(self, sizes: Size, held: str) -> np.ndarray:
        usual = (VELOCITIES[0] <= sizes.velocity) & (sizes.velocity <= VELOCITIES[1])
        return np.asarray(
            buildable(self.shape.at(sizes.diameter)) & (usual | (held == "inlet_velocity"))
        )


def units_needed(
    line: Line, duty: Duty, models: Models, index: int, targets: Mapping[str, float]
) -> tuple[float, int]:
    """Return the exact and the whole number of a vendor's units for one stage of a line.

    More units lower both the pressure drop and the efficiency, so the pressure drop decides.
    """
    at_quoted = float(duty.flow / vendor_stages(line)[index].quoted.flow)

    def exactly(fact: str) -> float:
        name, sign = staged(index, duty.dust.as_stated(fact)), 1 if fact == "cut_size" else -1

        def excess(count: Array) -> Array:
            each = replace(line.with_stage(index, count=count), numbered=True)
            return sign * (rate_designs(each, duty, models, [name])[name] - targets[fact])

        return float(bisect(excess, 1e-3, 1e6)[0])

    if targets and "pressure_drop" not in targets:
        exact = min(map(exactly, targets))
        return exact, int(exact + 1e-6)
    exact = exactly("pressure_drop") if targets else at_quoted
    return exact, max(int(np.ceil(exact - 1e-6)), 1)
